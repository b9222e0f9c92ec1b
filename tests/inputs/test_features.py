from datetime import date, datetime, timedelta

import pytest

from dtdp_xl.inputs.reader import read_problem
from dtdp_xl.model.demand import Distribution
from dtdp_xl.model.season_curve import SeasonCurve
from dtdp_xl.model.settings import Settings
from dtdp_xl.model.timeline import Timeline, day_number
from dtdp_xl.solving import solve_problem
from tests.input_grids import DATES, NUMBERS, book, faults, field, grid, read, table


def march(day):
    return datetime(2027, 3, 1) + timedelta(day - 1)


def due_days(problem):
    return (problem.timeline.due_times - day_number(march(0))).tolist()


def test_defaults():
    problem = read()
    assert (problem.timeline, problem.settings) == (Timeline(0, 1000, 2000, 5000, 12), Settings())
    assert vars(problem.orders[0]).items() >= {"product": None, "salvage_value": 0, "case_pack": 1}.items()


def test_every_setting():
    settings = {"Pricing": "Algorithm 1", "Price step": "0,05", "Time limit (min)": 2, "Gap": "0.1%"}
    assert read(None, settings | {"Retailer's gain": 0.03, "Charge missed demand": True}).settings == Settings(
        pricing="algorithm-1", price_step=0.05, time_limit=120, gap=0.001, retailer_gain=0.03, charge_missed_demand=True
    )


def test_each_row_may_use_std_dev_or_cv():
    problem = read({"Std dev": [150, None, 50], "CV": [None, "25%", 0.1]})
    assert field(problem, "std_dev") == [150, 200, 50]


@pytest.mark.parametrize(
    ("cells", "warned"), [([10, 25, 0.5], True), ([0.1, 0.25, 0.005], True), (["10%", "25%", "0.5%"], False)]
)
def test_a_header_with_a_per_cent_sign_says_how_it_was_read(cells, warned):
    problem = read({"Std dev": None, "CV (%)": cells})
    assert field(problem, "std_dev") == [120, 200, 2.5]
    assert any("is read as 25%" in warning for warning in problem.warnings) == warned


@pytest.mark.parametrize(
    ("columns", "settings", "words"),
    [
        ({"Unit cost": ["€5", "$7", 6]}, {}, "mixes € (Orders!D2) and $ (Orders!D3)"),
        ({"Std dev": None, "CV": [15, 20, 25]}, {}, "read as 1500%"),
        ({"Retailer": ["A b", "a\xa0B", "C"]}, {}, "Orders!A3: This order differs from row 2 in case or spacing"),
        ({"Std dev": None, "CV (%)": [0.3, 1.2, 0]}, {}, "read as 120%"),
        ({}, {"Retailer gain": 5}, "read as 500%"),
        ({}, {"Hours per day": 16}, "not used, since the times are not dates"),
        ({"Distribution": ["Poisson", None, None]}, {}, "Orders!F2: Std dev or CV is not used in row 2"),
    ],
)
def test_a_doubtful_reading_is_stated(columns, settings, words):
    (warning,) = read(columns, settings).warnings
    assert words in warning


def test_poisson_needs_no_deviation():
    problem = read({"Std dev": None, "Mean demand": [4, 9, 16], "Distribution": ["poisson"] * 3})
    assert (field(problem, "std_dev"), problem.warnings) == ([2, 3, 4], ())


def test_ends_include_their_day():
    problem = read(dated=True)
    assert due_days(problem) == [15, 22, 29, 32]
    assert problem.timeline.season_end == day_number(date(2027, 6, 1))
    assert problem.timeline.total_capacity == 23


@pytest.mark.parametrize(
    ("header", "value"),
    [
        *[("Minutes per unit", 30), ("Hours per unit", 0.5), ("Units per hour", 2), ("Time per unit (min)", 30)],
        *[("Time per unit [s]", 1800), ("Cycle time (hours/unit)", 0.5), ("Time per unit (days)", 0.05)],
    ],
)
def test_machine_time_is_in_working_days(header, value):
    problem = read({"Minutes per unit": None, header: [value] * 3}, {"Hours per day": timedelta(hours=10)}, dated=True)
    assert field(problem, "time_per_unit") == [0.05] * 3


@pytest.mark.parametrize(
    "columns",
    [
        {"Minutes per unit": None, "Time per unit": [1] * 3},
        {"Minutes per unit": None, "Time per unit (units/h)": [1] * 3},
        {"Minutes per unit": None, "Minutes per unit (h)": [1] * 3},
        {"Std dev": None, "CV": [0] * 3, "Holding cost (per year)": [1] * 3},
    ],
)
def test_a_unit_is_never_guessed(columns):
    ((place, message),) = faults(book(columns, dated=True)).items()
    assert place in ("Orders!G1", "Orders!H1")
    assert "unit" in message


@pytest.mark.parametrize(
    ("rows", "days"),
    [
        ([["Due dates", "Daily"]], list(range(15, 33))),
        ([["Due dates", 2]], [15, 32]),
        ([["Due dates", march(20)]], [15, 20]),
        ([["Due dates", "2027-03-20; 25 March 2027"]], [15, 20, 25]),
        ([["Due dates", "20/03/2027,01/04/2027"]], [15, 20, 32]),
        ([["Due dates", march(20), march(25), "agreed with sales"]], [15, 20, 25]),
        ([["Due dates", march(20)], [None, march(25)], ["Gap", 0]], [15, 20, 25]),
        ([["Due dates", 2, 12], ["Gap", 0, 0.01]], [15, 32]),
    ],
)
def test_due_dates(rows, days):
    assert (
        due_days(read_problem([grid("Orders", table(dated=True)), grid("Settings", [*DATES.items(), *rows])])) == days
    )


def test_listed_due_times_on_a_numeric_clock():
    assert read(None, {"Due dates": "1200, 1500.5"}).timeline.due_times.tolist() == [1000, 1200, 1500.5]


def test_calendar():
    rows = [["Date", "To", "Hours", "Note"], [march(6), None, 4, "overtime"], ["26/03/2027", "29/03/2027", 0]]
    problem = read(None, {"Working days": "Mon-Fri"}, dated=True, Calendar=[*rows, [date(2027, 12, 25), None, 0]])
    assert (problem.timeline.total_capacity, problem.warnings) == (23 + 0.5 - 2, ())
    wrong = [[march(6), None, 5], [march(8), None, 25], [march(9)], [None, None, 0], [march(12), march(11), 0]]
    assert list(faults(book(dated=True, Calendar=rows + wrong))) == [
        f"Calendar!{c}" for c in ("A4", "C5", "C6", "A7", "B8")
    ]
    after_production = read(dated=True, Calendar=[rows[0], [date(2027, 4, 2), None, 0]]).timeline.calendar
    assert after_production.exceptions == {date(2027, 4, 2): 0}
    assert "not used" in read(Calendar=rows).warnings[0]
    assert "Hours is missing" in faults(book(dated=True, Calendar=[["Date"], [march(8)]]))["Calendar!B1"]


def test_a_plant_that_never_stops_matches_the_numeric_clock_exactly():
    costs = {"Holding cost": [0.01, 0.02, 0.01], "Tardiness cost": [0.3, 0.2, 0.4], "Latest due date": None}
    hours = [0.25, 0.4, 0.7]
    clock = {"Production start": 0, "Season start": 14, "Production end": 31, "Season end": 92, "Due dates": 18}
    numeric = read(costs | {"Time per unit": [each / 24 for each in hours]}, clock | {"Gap": 0})
    week = {"Hours per day": 24, "Working days": "Mon-Sun", "Due dates": "daily", "Gap": 0}
    dated = read(costs | {"Minutes per unit": None, "Hours per unit": hours}, week, dated=True)
    origin = day_number(march(1))
    for plain, real in zip(solve_problem(numeric).plans, solve_problem(dated).plans, strict=True):
        assert real.profit == plain.profit
        assert [(line.order, line.price, line.quantity, line.due - origin) for line in real.accepted] == [
            (line.order, line.price, line.quantity, line.due) for line in plain.accepted
        ]
        assert [line.finish - origin for line in real.accepted] == pytest.approx(
            [line.finish for line in plain.accepted]
        )
        assert plain.accepted[-1].finish > 14


def test_commitments_and_trade_terms():
    columns = {
        "Must accept": ["Yes", False, None],
        "Latest due date": [march(22), None, None],
        "Agreed price": [None, 17, None],
        "Agreed due date": [None, "2027-03-24", None],
        "Agreed quantity": [None, 700, None],
        "Case pack": [None, None, 24],
        "Minimum order quantity": ["-", None, 240],
        "Set-up time": [None, None, 2],
        "Set-up minutes": [30, None, None],
        "Set-up cost": [None, None, 450],
    }
    problem = read(columns, dated=True)
    a, b, c = problem.orders
    assert (a.must_accept, a.latest_due, a.setup_time) == (True, day_number(march(22)), 1 / 16)
    assert (b.must_accept, b.agreed_price, b.agreed_due, b.agreed_quantity) == (False, 17, day_number(march(24)), 700)
    assert (c.case_pack, c.minimum_quantity, c.setup_time, c.setup_cost) == (24, 240, 0.25, 450)
    assert "Set-up time is read as hours" in problem.warnings[0]


@pytest.mark.parametrize(
    "rows",
    [
        [["Retailer", "Year", "Sales"], ["a", 2024, 90], ["B", 2024, 10], ["A ", 2025, 110], ["Total", None, 210]],
        [["Past sales"], ["Customer", 2024, "FY25", 2026, "Average"], ["A", 90, 110, None, 100], ["B", None, 10]],
        [["Retailer", "Sales (2024)", "Sales (2025)"], ["A", 90, 110], ["B", 10]],
    ],
    ids=["long", "wide", "wide with brackets"],
)
def test_history(rows):
    columns = {"Mean demand": [None, None, 500], "Std dev": [None, None, 0], "Distribution": ["History", None, None]}
    problem = read(columns, History=rows)
    assert field(problem, "history") == [(90, 110), (10,), ()]
    assert field(problem, "distribution") == [Distribution.HISTORY, Distribution.HISTORY, Distribution.NORMAL]
    assert (problem.orders[0].mean_demand, problem.orders[0].std_dev) == (100, 10)


def test_history_that_is_unused_overriding_or_wrong():
    rows = [["Retailer", "Season", "Sales"], ["A", 1, 90], ["B", 1, 10]]
    columns = {"Distribution": ["history", None, None]}
    warnings = read(columns, History=rows).warnings
    assert [warning.partition(":")[0] for warning in warnings] == ["Orders!E2", "Orders!F2", "History!A3"]
    wrong = [["A", 1, 5], ["A", 2, -5], ["A", 3, "?"], [None, 4, 5], ["A", 5]]
    assert list(faults(book(columns, History=rows + wrong))) == [f"History!{c}" for c in ("B4", "C5", "C6", "A7", "C8")]


@pytest.mark.parametrize(
    "rows",
    [
        [["From", "Share", "SKU"], [2000, "75%"], [1000, "25%"], [1000, 0.5, "hat"], [2000, 0.5, "hat"]],
        [["From", "To", "Share", "Hat"], [1000, 2000, 0.25, 0.5], [2000, 5000, 0.75, 0.5], ["Total", None, 1, 1]],
        [["To", "All", "Hat"], [2000, 0.25, 0.5], [5000, 0.75, 0.5]],
    ],
    ids=["long", "wide", "by ends"],
)
def test_season(rows):
    problem = read({"Product": ["Hat", "Cap", None]}, Season=rows)
    own, general = (SeasonCurve((1000, 2000, 5000), weights) for weights in ((0.5, 0.5), (0.25, 0.75)))
    assert (field(problem, "season"), problem.warnings) == ([own, general, general], ())


def test_a_dated_period_includes_its_last_day_and_a_gap_has_no_demand():
    problem = read(dated=True, Season=[["From", "To", "Share"], [march(15), march(21), 1], [march(29), None, 3]])
    share_left = problem.orders[0].season.share_left
    assert [share_left(day_number(march(day))) for day in (15, 22, 29)] == [1, 0.75, 0.75]
    assert [("add up to 4" in text, "no demand" in text) for text in problem.warnings] == [(True, False), (False, True)]


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        ([[900, 2000, 1]], "A2"),
        ([[1000, 5001, 1]], "B2"),
        ([[1000, 3000, 1], [2000, 5000, 1]], "A3"),
        ([[2000, 1500, 1]], "B2"),
        ([[1000, 5000, 0]], "C2"),
        ([[1000, 2000, 1], [2000, 5000, -1]], "C3"),
        ([[1000, 2000, 1], [2000, 5000]], "C3"),
    ],
)
def test_faults_in_a_season(rows, cell):
    assert list(faults(book(Season=[["From", "To", "Share"], *rows]))) == [f"Season!{cell}"]


def test_overrides_take_the_place_of_settings_and_columns():
    overrides = {"gap": "1%", "Price step": "0.125", "CV": "10%", "tardiness_cost": 0.5}
    problem = read_problem(book(None, {"Gap": "nonsense"}), overrides)
    assert (problem.settings.gap, problem.settings.price_step) == (0.01, 0.125)
    assert (field(problem, "std_dev"), field(problem, "tardiness_cost")) == ([120, 80, 50], [0.5] * 3)
    assert read_problem(book()[:1], {label: str(value) for label, value in NUMBERS.items()}) == read()


def test_a_wrong_override_is_reported_once():
    assert faults(book(), {"Unit cost": "-1"}) == {"": 'Unit cost: found "-1"; expected a number of 0 or more.'}
    assert "nearest known name is Time limit" in faults(book(), {"Time limt": 1})[""]
    assert "with Season end" in faults(book()[:1], dict(list(NUMBERS.items())[:3]))["Settings"]


def test_factors_multiply_what_is_there():
    problem = read_problem(book(), factors={"Mean demand": 1.1, "CV": 2, "Due dates": 0.5, "Production end": 1.5})
    assert (field(problem, "mean_demand"), field(problem, "std_dev")) == ([1320, 880, 550], [300, 200, 0])
    assert problem.timeline == Timeline(0, 1000, 3000, 5000, 6)
    faster = read_problem(book(dated=True), factors={"Units per hour": 2})
    assert field(faster, "time_per_unit") == pytest.approx([0.25 / 480, 0.5 / 480, 1 / 480])
    with_cv = read_problem(book({"Std dev": None, "CV": [0.1] * 3}), factors={"Mean demand": 2})
    assert field(with_cv, "std_dev") == [240, 160, 100]


@pytest.mark.parametrize("label", ["Tardiness cost", "Season end", "Due dates", "Pricing", "Retailer gain"])
def test_a_factor_needs_a_number_to_multiply(label):
    assert "expected values" in faults(book(dated=True), factors={label: 2})[""]
