from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime

import pytest

from dtdp_xl import read_book, solving, write_book
from dtdp_xl.advice.verdict.comparison import verdict_of
from dtdp_xl.books.adapters import open_book
from dtdp_xl.errors import InputError
from dtdp_xl.model.forecast import Forecast
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.planned_order import PlannedOrder
from dtdp_xl.model.settings import Contract
from dtdp_xl.solving import solve_problem
from dtdp_xl.studies.sweep import run_sweep
from dtdp_xl.studies.sweep_cases import parse_variations
from dtdp_xl.studies.sweep_page import sweep_page
from dtdp_xl.studies.sweep_result import PlanFigures, SweepCase, SweepResult
from tests.books import samples
from tests.input_grids import book, read
from tests.test_season_shipments import ROUTING, march
from tests.test_season_shipments import book as season_book

PENALTIES = [0.002, 0.004, 0.003]
EXACT = {"Gap": 0, "Due dates": 4}


def sweep(*variations, columns=None, **options):
    grids = book({"Tardiness cost": PENALTIES} | (columns or {}), EXACT)
    with ThreadPoolExecutor(1) as executor:
        return run_sweep(grids, variations, executor=executor, **options)


def cells(page, area):
    return [page.rows[row][area.left] for row in range(area.top, area.bottom + 1)]


def test_units_made_keep_the_line_of_the_last_plan_as_in_a_solve():
    tables = season_book(settings={"Today": march(1)}, order={"Line": "Hired"}, Routing=ROUTING)
    write_book(solve_problem(read_book(tables)), tables)
    tables["Orders"][0] |= {"Line": None, "Units made": 900}
    result = run_sweep(open_book(tables).read_grids(), ["Hours per day=8,16"], jobs=1)
    assert [case.dtdp.profit for case in result.cases] == pytest.approx([900 * (12 - 9) + 100 * (12 - 6)] * 2)


def test_a_late_shipment_pays_the_penalty_of_each_case():
    grids = open_book(season_book([march(18), 1000, None])).read_grids()
    result = run_sweep(grids, ["Tardiness cost=0.1,0.5"], jobs=1)
    assert [case.dtdp.profit for case in result.cases] == pytest.approx([6000 - 3 * 100, 6000 - 3 * 500])


def test_each_case_equals_the_workbook_edited_by_hand():
    calls = []
    result = sweep("tardiness cost=300%,50%", "Production end=1600,2000", progress=lambda *call: calls.append(call))
    edits = [(factor, end) for end in (1600, 2000) for factor in (0.5, 3)]
    for case, (factor, end) in zip(result.cases, edits, strict=True):
        problem = read({"Tardiness cost": [factor * cost for cost in PENALTIES]}, EXACT | {"Production end": end})
        assert [case.dtdp.profit, case.fwpt.profit] == pytest.approx([p.profit for p in solve_problem(problem).plans])
    assert len({case.fwpt.profit for case in result.cases}) > 1
    assert calls == [(done, 4) for done in range(5)]

    page = sweep_page(result)
    (chart,) = page.charts
    assert (page.name, chart.kind) == ("Sweep", "scatter")
    assert [(series.name, cells(page, series.x), cells(page, series.y)) for series in chart.series] == [
        (f"{name.upper()}, Production end {end}", [0.5, 3], [getattr(case, name).profit for case in run])
        for end, run in zip((1600, 2000), result.runs, strict=True)
        for name in ("dtdp", "fwpt")
    ]
    assert page.rows[-2:] == [
        [x, result.cases[n].advantage, result.cases[n + 2].advantage] for n, x in enumerate((0.5, 3))
    ]


def test_it_says_where_dtdp_starts_to_win():
    result = sweep("Tardiness cost=0,0.000001,1")
    assert [case.advantage > 0 for case in result.cases] == [False, False, True]
    assert result.findings == ["DTDP starts to win between Tardiness cost 0.000001 and 1."]


def test_a_bad_case_stops_no_other():
    result = sweep("Production end=100,2000,9000,soon", columns={"Must accept": ["yes", None, None]})
    assert [bool(case.winner) for case in result.cases] == [False, True, False, False]
    assert "no later than Season end" in result.cases[2].error
    page = sweep_page(result)
    assert page.charts[0].kind == "column"
    assert page.rows[-1][0].startswith('Production end soon: Production end: found "soon"')


def test_a_bad_workbook_is_reported_as_usual_unless_the_sweep_mends_it():
    broken = {"Unit cost": [5, "?", 6]}
    with pytest.raises(InputError) as caught:
        sweep("Due dates=2,3", columns=broken)
    assert [issue.cell for issue in caught.value.issues] == ["D3"]
    assert not sweep("Unit cost=5", columns=broken).failures


def test_an_input_cannot_be_both_set_and_varied():
    with pytest.raises(InputError, match="both set and varied"):
        sweep("Gap=0,1%", overrides={"gap": 0})


@pytest.mark.parametrize(
    ("text", "factors", "positions"),
    [
        ("Unit cost=120%, -10%, +10%, x2, 0.5x", [0.5, 0.9, 1.1, 1.2, 2], [0.5, 0.9, 1.1, 1.2, 2]),
        ("CV=20%,10%", [None, None], [0.1, 0.2]),
        ("CV=+10%,x2", [1.1, 2], [1.1, 2]),
        ("Price step=0,5;0,05", [None, None], [0.05, 0.5]),
        ("Unit cost=1.125,50%", [None, 0.5], [1.125, 0.5]),
        ("Season end=2027-09-01", [None], [datetime(2027, 9, 1)]),
        ("Working days=Mon-Fri;Mon, Tue", [None, None], [None, None]),
    ],
)
def test_steps(text, factors, positions):
    (variation,) = parse_variations([text])
    assert [step.factor for step in variation.steps] == factors
    assert [step.position for step in variation.steps] == positions


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["Gap"], "expected a label"),
        (["Gap="], "expected a label"),
        (["Tardines cost=1"], "nearest known name is Tardiness cost"),
        (["Retailer=A,B"], "is a name, which cannot be varied"),
        (["Unit cost=0,5,1,5"], "semicolons"),
        (["Mean demand=1,000,2,500"], "semicolons"),
        (["CV=0.1", "Std dev=5"], "the same thing"),
        (["Gap=0", "CV=0", "Unit cost=1"], "one or two"),
        ([f"{label}={','.join(map(str, range(51)))}" for label in ("CV", "Unit cost")], "2,601 cases"),
    ],
)
def test_what_cannot_be_understood_is_refused(texts, words):
    with pytest.raises(InputError, match=words):
        parse_variations(texts)


def outcomes(*figures):
    """From a profit and a bound under each contract."""
    plans = [
        Plan(contract, (PlannedOrder(0, 1, 0, 1, *[0] * 6, profit, 0, 0),), bound)
        for contract, (profit, bound) in zip(Contract, figures, strict=True)
    ]
    return *map(PlanFigures.of, plans), None, (), verdict_of(*plans)


OUTCOMES = {
    "D": outcomes((110, 112), (100, 105)),
    "F": outcomes((90, 95), (100, 100)),
    "?": outcomes((101, 101), (100, 105)),
    "=": outcomes((100, 100), (100, 100)),
    "~": outcomes((100.05, 100.05), (100, 100)),
    "x": (None, None, "failed"),
}


@pytest.mark.parametrize(
    ("winners", "finding"),
    [
        ("DDD", "DTDP wins at every value of CV that was tried."),
        ("FxF", "FWPT wins at every value of CV that was solved."),
        ("FDF", "DTDP starts to win between CV 1 and 2. DTDP stops winning between CV 2 and 3."),
        ("F?D", "DTDP starts to win between CV 1 and 3. The winner is too close to call at 2."),
        ("F=D", "DTDP starts to win between CV 2 and 3. The contracts earn the same at 2."),
        ("F~D", "DTDP starts to win between CV 2 and 3. The contracts earn about the same at 2."),
        ("FF?", "FWPT wins at 1, 2. The winner is too close to call at 3."),
        ("xxx", "No case was solved."),
    ],
)
def test_a_finding_claims_only_what_the_bounds_prove(winners, finding):
    variations = parse_variations(["CV=1,2,3"])
    cases = [SweepCase((step,), *OUTCOMES[winner]) for step, winner in zip(variations[0].steps, winners, strict=True)]
    result = SweepResult(variations, tuple(cases))
    assert result.findings == [finding]
    assert sweep_page(result).rows[1] == [finding]


def test_commitments_that_only_one_contract_can_meet_are_that_cases_reason():
    units = sum(read({}, EXACT).arrays.machine_time(slice(None), read({}, EXACT).arrays.market_quantity))
    result = sweep(f"Production end={units - 1:.0f},{units + 1:.0f}", columns={"Must accept": ["yes"] * 3})
    assert result.cases[0].error.startswith("Under FWPT the commitments cannot all be met")
    assert not result.cases[1].error


@pytest.mark.parametrize(("lead", "winner"), [(30, "DTDP"), (-30, "FWPT"), (5, "Too close to call")])
def test_with_errors_set_the_expected_profits_decide(monkeypatch, lead, winner):
    """The differences are `lead` ± 50 over 100 seasons, so twice their standard error is about 10."""
    solve = solving.solve_problem

    def with_forecasts(problem, **options):
        solution = solve(problem, **options)
        dtdp = Forecast((1050 + lead, 950 + lead) * 50, (), (), (), 1000 + lead, 0, 0, 0, 0, draws=100)
        fwpt = Forecast((1000,) * 100, (), (), (), 1000, 0, 0, 0, 0, draws=100)
        plans = {"dtdp": replace(solution.dtdp, forecast=dtdp), "fwpt": replace(solution.fwpt, forecast=fwpt)}
        return replace(solution, **{name: replace(plan, has_stalled=True) for name, plan in plans.items()})

    monkeypatch.setattr(solving, "solve_problem", with_forecasts)
    grids = open_book({"Orders": samples.ORDERS, "Settings": samples.SETTINGS}).read_grids()
    result = run_sweep(grids, ["Unit cost=0.1"])
    (case,) = result.cases
    assert (case.advantage, case.dtdp.gap, case.winner) == (lead, None, winner)
    assert "expected one over simulated seasons" in sweep_page(result).rows[2][0]
