"""The result sheets and the JSON record."""

import json
from dataclasses import replace
from datetime import date, datetime

import pytest

from benchmarks.random_books import random_problem
from dtdp_xl.cells.ownership import RESULT_PAGES
from dtdp_xl.errors import DtdpError
from dtdp_xl.model.calendar import Calendar
from dtdp_xl.model.plan import TimeValue
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.model.timeline import Timeline, day_number
from dtdp_xl.report import charts, menu, schedule_chart
from dtdp_xl.report.pages import result_pages
from dtdp_xl.report.records import solution_record
from dtdp_xl.report.tables import menu_rows, plan_rows
from tests.builders import thesis_order, thesis_problem
from tests.quick_plans import first_come_solution, varied_problem
from tests.report.sheets import assert_writable, pages_of, points, records, summary_of

CLOCK = Timeline(0, 200, 480, 2200, 3)
MONDAY = day_number(date(2027, 3, 1))
ODD_BOOKS = {
    "nothing pays": Problem([thesis_order(unit_cost=0.9)], CLOCK),
    "no demand": Problem([thesis_order(mean_demand=0, std_dev=0)], CLOCK),
    "forced loss": Problem([thesis_order(unit_cost=0.9, must_accept=True)], CLOCK),
    "agreed without demand": Problem(
        [thesis_order(mean_demand=0, std_dev=0, agreed_price=0, agreed_due=50, agreed_quantity=5)], CLOCK
    ),
    "one date": Problem([thesis_order()], Timeline(-500, 0, -100, 2000)),
    "no time before the season": Problem([thesis_order()], Timeline(0, 0, 480, 2200)),
    "production to the season's end": Problem([thesis_order()], Timeline(0, 200, 2200, 2200)),
    "plant closed": Problem(
        [thesis_order()], Timeline(MONDAY, MONDAY + 2, MONDAY + 4, MONDAY + 50, "daily", Calendar(8, frozenset()))
    ),
    "huge": Problem([thesis_order(retail_price=1e6, market_price=7e5, mean_demand=5e6, time_per_unit=1e-5)], CLOCK),
    **{f"varied {seed}": varied_problem(seed) for seed in range(4)},
}


@pytest.fixture(scope="module")
def solution():
    """Two orders on time, two late, and one that loses money."""
    orders = [thesis_order("=Dear", unit_cost=0.9), *(thesis_order(name) for name in "ABCD")]
    return first_come_solution(Problem(orders, CLOCK))


@pytest.fixture(scope="module")
def calendar_solution():
    """Two orders of 97 units at 15 minutes each, with 32 hours before the season starts on Friday."""
    timeline = Timeline(MONDAY, MONDAY + 4, MONDAY + 11, MONDAY + 104, "weekly", Calendar())
    return first_come_solution(Problem([thesis_order(name, time_per_unit=1 / 32) for name in "AB"], timeline))


@pytest.mark.parametrize("contracts", [tuple(Contract), (Contract.DTDP,), (Contract.FWPT,)])
@pytest.mark.parametrize("book", ODD_BOOKS)
def test_any_solution_gives_pages_that_an_adapter_can_write(book, contracts):
    solution = first_come_solution(ODD_BOOKS[book], contracts)
    absent = {"Baseline"} if not solution.fwpt else {"Plan", "Menu", "Walk-away"} if not solution.dtdp else set()
    absent |= {"Changes", "Alternatives"}
    pages = result_pages(solution)
    assert [page.name for page in pages] == [name for name in RESULT_PAGES if name not in absent]
    for page in pages:
        assert_writable(page)
    record = json.loads(json.dumps(solution_record(solution), allow_nan=False))
    assert list(record) == [*contracts, "warnings"]


def test_plan_has_the_worked_values_in_sequence_and_rejected_orders_last(solution):
    rows = records(plan_rows(solution, Contract.DTDP))
    assert [row["Retailer"] for row in rows] == ["A", "B", "C", "D", "=Dear"]
    expected = {"Price": 0.73, "Discount": 2 / 75, "Due date": 340, "Quantity": 91, "Start": 194, "Finish": 285}
    expected |= {"Manufacturer's profit": 39.858, "Retailer's floor": 23.406636, "Profit per time unit": 0.438}
    assert {name: rows[2][name] for name in expected} == pytest.approx(expected)
    assert rows[2]["Demand served"] < rows[2]["Demand served on market terms"] == rows[0]["Demand served"]
    assert {name: value for name, value in rows[-1].items() if value is not None} == {
        "Retailer": "=Dear",
        "Status": "Rejected",
        "Reason": "Loses money at any price that the retailer would take: 24.06 at best.",
    }


def test_baseline_adds_the_penalty_to_the_floor_and_says_what_that_ignores(solution):
    page = pages_of(solution)["Baseline"]
    late = records(page.rows[2:])[2]
    assert (late["Lateness (time units)"], late["Penalty"]) == (91, pytest.approx(0.0003 * 97 * 91))
    assert late["Retailer's profit"] == pytest.approx(23.406636 + late["Penalty"])
    assert late["Retailer's profit after waiting"] < late["Retailer's profit"] - 1
    assert "ignores the sales it loses while waiting" in page.rows[1][0]
    assert any("ignores the sales it loses while waiting" in text for text in summary_of(solution))


def test_rows_of_a_contract_that_was_not_solved_are_refused(solution):
    with pytest.raises(DtdpError, match="FWPT contract was not solved"):
        plan_rows(replace(solution, fwpt=None), Contract.FWPT)


def test_summary_figures(solution):
    summary = summary_of(solution)
    dtdp, fwpt = 2 * 43.844 + 39.858 + 34.86, 4 * 43.844 - 0.0003 * 97 * (91 + 188)
    assert summary["Profit"] == pytest.approx([dtdp, fwpt, dtdp - fwpt])
    assert summary["Discounts given"] == pytest.approx([91 * 0.02 + 84 * 0.05, 0, 91 * 0.02 + 84 * 0.05])
    assert [summary[name] for name in ("Accepted", "Delivered later", "Rejected")] == [[4, 4, 0], [2, 2, 0], [1, 1, 0]]
    assert summary["Machine use"][:2] == pytest.approx([369 / 480, 388 / 480])
    assert summary["Orders under their floor after waiting"] == [0, 1, -1]


def test_summary_figures_keep_their_cells(solution):
    def labels(solution):
        return [row[0] for row in result_pages(solution)[0].rows[3:31] if row]

    assert labels(solution) == labels(replace(solution, dtdp=None, menu=None, warnings=("One", "Two")))
    assert result_pages(solution)[0].rows[5][:2] == ["Profit", solution.dtdp.profit]


@pytest.mark.parametrize(
    ("dtdp", "fwpt", "verdict"),
    [
        ((110, 110), (100, 100), "DTDP wins: its plan earns 10.00 (10%) more than the FWPT plan."),
        ((100, 105), (110, 200), "FWPT wins: its plan earns 10.00 (10%) more than the DTDP plan."),
        ((110, 110), (100, 111), "No winner is proven: the DTDP plan is ahead by 10.00 (10%), but the best FWPT"),
        ((110, 110), (100, 110), "No winner is proven"),
        ((100, 101), (100, 100), "About the same: the two plans earn the same. A better plan than these may exist."),
        ((100, 100), (100 + 1e-12, 100 + 1e-12), "A tie: each contract earns 100.00."),
        ((100.001, 100.001), (100, 100), "About the same: the DTDP plan is ahead by only 0.001 (0.001%)."),
        ((100, 100), (100.09, 100.09), "About the same: the FWPT plan is ahead by only 0.09 (0.09%)."),
        ((100.11, 100.11), (100, 100), "DTDP wins: its plan earns 0.11 (0.11%) more"),
        ((5, 5), (0, 0), "DTDP wins: its plan earns 5.00 more"),
        ((-9, -9), (-4, -4), "FWPT wins: both contracts lose money, and it loses 5.00 less than DTDP."),
        ((-9, -9), None, "The DTDP plan loses 9.00. The other contract was not solved."),
    ],
)
def test_a_winner_is_named_only_when_the_bounds_prove_it(solution, dtdp, fwpt, verdict):
    def earning(plan, figures):
        return figures and replace(plan, lines=(replace(plan.accepted[0], profit=figures[0]),), bound=figures[1])

    pages = pages_of(replace(solution, dtdp=earning(solution.dtdp, dtdp), fwpt=earning(solution.fwpt, fwpt)))
    assert pages["Summary"].rows[1][0].startswith(verdict)
    assert ("more" in pages["Charts"].charts[-1].title) == (" wins" in verdict)


@pytest.mark.parametrize(
    ("gap", "interrupted", "words"),
    [
        (0, False, "Proven optimal"),
        (0.0000421, False, "Proven within 0.0043% of the best possible, which meets the Gap setting"),
        (0.02, False, "Not proven optimal. It is within 2% of the best possible"),
        (0.02, True, "Interrupted, and not proven optimal"),
    ],
)
def test_status_in_plain_words(solution, gap, interrupted, words):
    plan = replace(solution.dtdp, bound=solution.dtdp.profit / (1 - gap), interrupted=interrupted)
    assert any(text.startswith(f"DTDP: {words}") for text in summary_of(replace(solution, dtdp=plan)))
    assert solution_record(replace(solution, dtdp=plan))["dtdp"]["status"] == ("feasible" if gap else "optimal")


def test_summary_gives_warnings_and_the_worth_of_an_hour_where_capacity_binds(calendar_solution):
    values = TimeValue(MONDAY + 4, 24.0, True), TimeValue(MONDAY + 11, 8.0, False)
    plan = replace(calendar_solution.dtdp, time_values=values)
    summary = summary_of(replace(calendar_solution, dtdp=plan, warnings=("Mind the gap.",)))
    assert "Mind the gap." in summary
    assert {key: row for key, row in summary.items() if isinstance(key, datetime)} == {datetime(2027, 3, 5): [3, None]}
    assert any("estimate from the LP" in str(text) for text in summary)


def test_a_calendar_shows_dates_and_hours(calendar_solution):
    late = records(plan_rows(calendar_solution, Contract.FWPT))[1]
    times = [datetime(2027, 3, 5), datetime(2027, 3, 4, 8, 15), datetime(2027, 3, 9, 8, 30)]
    assert [late[name] for name in ("Due date", "Start", "Finish")] == times
    assert (late["Machine hours"], late["Lateness (hours)"]) == (24.25, 16.5)
    assert summary_of(calendar_solution)["Hours available"] == [72, 72, 0]
    row = solution_record(calendar_solution)["fwpt"]["orders"][1]
    assert (row["due"], row["start"], row["finish"]) == ("2027-03-05", "2027-03-04T08:15:00", "2027-03-09T08:30:00")


def test_reasons_give_their_figures_in_hours():
    """Each order takes 24.25 of the 32 hours. The second earns 0.1 a unit, or 0.4 an hour, less than the first."""
    timeline = Timeline(MONDAY, MONDAY + 4, MONDAY + 4, MONDAY + 104, 1, Calendar())
    costs = {"A": 0.2, "B": 0.3, "C": 0.2}
    orders = [thesis_order(name, time_per_unit=1 / 32, holding_cost=0, unit_cost=cost) for name, cost in costs.items()]
    rows = records(plan_rows(first_come_solution(Problem(orders, timeline)), Contract.DTDP))
    assert [row["Reason"] for row in rows[1:]] == [
        "Others earn more per machine hour: 2.20 on average, against its 1.80 at best.",
        "Does not fit: it needs 24.2 hours by the end of production, and the other orders leave 7.75 hours.",
    ]


def test_the_record_has_every_order_in_input_order(solution):
    rejected, first, *_ = solution_record(solution)["dtdp"]["orders"]
    terms = {"price": 0.75, "due": 200, "quantity": 97, "start": 0, "finish": 97, "profit": 43.844}
    terms |= {"retailer_profit": 23.406636, "from_stock": 0, "extra": 0}
    names = {"product": None, "order_id": None, "requested": None}
    assert first.pop("lots") == [{"line": None, "due": 200, "quantity": 97, "start": 0, "finish": 97, "setup": 0}]
    assert first == pytest.approx({"retailer": "A", **names, "accepted": True, **terms})
    assert rejected == {"retailer": "=Dear", **names, "accepted": False, "lots": None, **dict.fromkeys(terms)}


def test_a_long_menu_keeps_each_orders_choice_and_nearest_dates_and_says_so(monkeypatch):
    solution = first_come_solution(thesis_problem(std_dev=30, dates=15))
    whole = records(menu_rows(solution.problem, solution.menu, solution.dtdp))
    assert records(pages_of(solution)["Menu"].rows[2:]) == whole
    monkeypatch.setattr(menu, "MAX_MENU_ROWS", 18)
    page = pages_of(solution)["Menu"]
    kept, note = records(page.rows[2:]), f"Menu shows 18 of the {len(solution.menu)} pairs"
    assert page.rows[1][0].startswith(note)
    assert any(text.startswith(note) for text in summary_of(solution))
    assert [row["Retailer"] for row in kept] == [f"R{number}" for number in range(1, 7) for _ in range(3)]
    chosen = [(row["Price"], row["Due date"]) for row in kept if row["Chosen"]]
    assert chosen == [(line.price, line.due) for line in solution.dtdp.accepted]
    assert [row["Due date"] for row in kept[:3] + kept[6:9]] == [200, 220, 240, 220, 240, 260]


def test_the_charts_draw_the_plan(solution):
    page = pages_of(solution)["Charts"]
    drawn = {series.name: points(page, series) for chart in page.charts for series in chart.series}
    assert drawn["By season start"] == [(0, 1), (97, 1), (None, None), (97, 2), (194, 2), (None, None)]
    assert drawn["Due date"] == [(340, 3), (480, 4)]
    assert [time for time, _ in drawn["Season start"]] == [200, 200]
    assert drawn["Chosen"] == [(200, 1), (340, 0.73 / 0.75), (480, 0.7 / 0.75)]
    assert dict(drawn["Work due so far"]) == {0: 0, 200: 194, 340: 285, 480: 369}
    assert dict(drawn["Capacity so far"]) == {0: 0, 480: 480}
    assert drawn["FWPT"][0] == ("Manufacturer's profit", solution.fwpt.profit)
    assert drawn["FWPT"][1][1] == pytest.approx(0.0003 * 97 * (91 + 188))


def test_the_charts_of_a_large_plan_stay_small_and_cover_it():
    solution = first_come_solution(random_problem(700, 6, 1))
    page = charts.charts_page(solution)
    bars = [point for series in page.charts[0].series[:2] for point in points(page, series) if point[0] is not None]
    assert len(bars) <= 2 * schedule_chart.MAX_BARS < len(solution.dtdp.accepted)
    assert (bars[0][0], bars[-1][0]) == (0, solution.dtdp.accepted[-1].finish)
    assert "3 lots to a bar" in page.charts[0].title
    assert not any(series.labels for chart in page.charts[:3] for series in chart.series)
