"""The sheets and the JSON record of books with lines, splits, replies and errors."""

import json
from dataclasses import replace
from datetime import date, datetime

import pytest

from dtdp_xl.errors import CommitmentError
from dtdp_xl.model.calendar import Calendar
from dtdp_xl.model.fingerprint import reference_of
from dtdp_xl.model.order import Order
from dtdp_xl.model.plant import ProductionLine, Route
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.replies import Terms
from dtdp_xl.model.settings import Contract, Settings
from dtdp_xl.model.timeline import Timeline, day_number
from dtdp_xl.report.quotes import quote_pages
from dtdp_xl.report.records import solution_record
from dtdp_xl.solving import solve_problem
from tests.builders import thesis_order
from tests.plants import varied_plant
from tests.report.sheets import assert_writable, pages_of, points, records, summary_of

CLOCK = Timeline(0, 200, 480, 2200, 3)
ERRORS = {"demand_error": 0.1, "retail_price_error": 0.05, "waiting_error": 0.2}


def table(solution, name):
    return {row["Retailer"]: row for row in records(pages_of(solution)[name].rows[2:])}


def quoted(page):
    """A quote's rows by column title, and the details under them."""
    rows = [
        {key: cell for key, cell in zip(page.rows[1], row, strict=True) if key} for row in page.rows[2:] if len(row) > 2
    ]
    return rows, {row[0]: row[1] for row in page.rows if len(row) == 2}


@pytest.fixture(scope="module")
def plant():
    """North makes one order by season start. South is slower, and has to split its own."""
    orders = [
        thesis_order("A", routes=[Route("North")]),
        thesis_order("B", routes=[Route("South", time_per_unit=3)], holding_cost=0, split_delivery=True),
        thesis_order("C", routes=[Route("South", time_per_unit=9)], holding_cost=0),
    ]
    return solve_problem(Problem(orders, CLOCK, lines=[ProductionLine("North"), ProductionLine("South")]))


@pytest.fixture(scope="module")
def season():
    def agreed(name, reply, due, quantity):
        return thesis_order(name, reply=reply, agreed_price=0.7, agreed_due=due, agreed_quantity=quantity)

    firm = {"agreed_price": 2, "agreed_due": 400, "agreed_quantity": 10, "unit_cost": 1, "time_per_unit": 1}
    orders = [
        agreed("Shipped", "shipped", 200, 97),
        agreed("Broken", "accepted", 220, 30),
        agreed("Held", "held", 480, 20),
        Order(retailer="Firm", order_id="PO-1", **firm),
        thesis_order("Lost", reply="lost"),
        thesis_order("Taken", reply="counter", counter=Terms(0.9, 480, 80)),
        thesis_order("Answered", reply="counter", counter=Terms(0.3, 480, 50)),
        thesis_order("Refused", reply="counter", counter=Terms(0.1, 480, 50), unit_cost=0.9),
    ]
    return solve_problem(Problem(orders, replace(CLOCK, today=210), Settings(show_retailer_profit=True)))


@pytest.mark.parametrize("seed", range(12))
def test_any_plant_gives_pages_that_an_adapter_can_write(seed):
    problem = varied_plant(seed, under_way=seed % 3 > 0)
    shown = {"quote_alternatives": True, "show_retailer_profit": seed % 2 > 0} | (ERRORS if seed % 4 == 0 else {})
    try:
        solution = solve_problem(replace(problem, settings=replace(problem.settings, time_limit=0.05, **shown)))
    except CommitmentError:
        solution = solve_problem(replace(problem, timeline=replace(problem.timeline, today=problem.timeline.now)))
    pages = pages_of(solution)
    for page in (*pages.values(), *quote_pages(solution, Contract.FWPT).values()):
        assert_writable(page)
    if solution.dtdp:
        chosen = [row for row in records(pages["Menu"].rows[2:]) if row["Chosen"]]
        assert len(chosen) == len(solution.dtdp.accepted)
    json.dumps(solution_record(solution), allow_nan=False)


def test_new_columns_go_to_the_right_and_a_plain_book_has_none(plant, season):
    plain = pages_of(solve_problem(Problem([thesis_order()], CLOCK)))
    for name, released in (("Plan", 19), ("Baseline", 22), ("Menu", 11)):
        assert plain[name].rows[2][released:] == ([] if name == "Menu" else ["Stage", "Remark"])
        assert all(
            pages_of(other)[name].rows[2][:released] == plain[name].rows[2][:released] for other in (plant, season)
        )


def test_plan_menu_and_json_name_the_line_and_the_split(plant):
    rows, (first, second) = table(plant, "Plan"), plant.dtdp.accepted[1].lots
    assert [(rows[name]["Line"], rows[name]["First quantity"]) for name in "AB"] == [
        ("North", None),
        ("South", first.quantity),
    ]
    assert (rows["B"]["Quantity"], rows["B"]["First lot's finish"]) == (97, 3 * first.quantity)
    assert rows["C"]["Reason"].endswith("on line South by the end of production, and that line has 480 time units.")
    chosen = [row for row in records(pages_of(plant)["Menu"].rows[2:]) if row["Chosen"]]
    assert [(row["Line"], row["First quantity"]) for row in chosen] == [("North", None), ("South", first.quantity)]
    lots = solution_record(plant)["dtdp"]["orders"][1]["lots"]
    assert [lot.pop("setup") for lot in lots] == [0, 0]
    assert lots == [
        {"line": "South", "due": 200, "quantity": first.quantity, "start": 0, "finish": 3 * first.quantity},
        {"line": "South", "due": second.due, "quantity": 97 - first.quantity, "start": first.finish, "finish": 291},
    ]


def test_summary_and_charts_go_by_line(plant):
    summary, page = summary_of(plant), pages_of(plant)["Charts"]
    assert [summary[f"{name}time units used"][0] for name in ("North: ", "South: ")] == [97, 291]
    assert (summary["Machine use"][0], summary["South: use"][0]) == (388 / 960, 291 / 480)
    assert summary["Gain from splitting"][0] == pytest.approx(plant.dtdp.profit - plant.unsplit.profit)
    drawn = {series.name: [y for _, y in points(page, series) if y is not None] for series in page.charts[0].series}
    north, south = sorted(set(drawn["Start of a line's band"]))
    assert north < drawn["By season start"][0] < south < drawn["By season start"][-1] < drawn["Later"][0]
    assert [chart.title.rpartition(", ")[2] for chart in page.charts[-2:]] == ["line North", "line South"]


def test_a_quote_shows_a_split_and_never_the_line(plant):
    page = quote_pages(plant)["B"]
    ((row,), _), planned = quoted(page), plant.dtdp.accepted[1]
    assert (row["Units in first delivery"], row["First delivery due"]) == (planned.first_quantity, 200)
    assert not any(word in str(page.rows).lower() for word in ("south", "line", "profit", "cost"))


def test_each_order_of_a_season_has_its_status(season):
    rows = table(season, "Plan")
    statuses = ["Shipped", "Promise broken", "Held", "Agreed", "Lost", "Counter taken", "Accepted", "Rejected"]
    assert [rows[order.retailer]["Status"] for order in season.problem.orders] == statuses
    assert (rows["Broken"]["Time units missing"], rows["Broken"]["Penalty"]) == (20, pytest.approx(0.0003 * 30 * 20))
    assert [rows["Shipped"][name] for name in ("Start", "Machine time units", "Profit per time unit")] == [
        None,
        0,
        None,
    ]
    firm = [rows["Firm"][name] for name in ("Order ID", "Discount", "Retailer's profit", "Chance of a loss")]
    assert firm == ["PO-1", None, None, None]
    record = solution_record(season)["dtdp"]["orders"][3]
    assert (record["order_id"], record["profit"], record["retailer_profit"]) == ("PO-1", 10, None)


def test_the_plan_says_what_it_does_with_each_counter_offer_and_what_that_is_worth(season):
    rows = [table(season, "Plan")[name] for name in ("Taken", "Answered", "Refused")]
    assert [row["Counter-offer"] for row in rows] == ["Taken", "Answered with another offer", "Rejected"]
    profits = [80 * 0.7 - 0.001 * 80 * 81, 50 * 0.1 - 0.001 * 50 * 51, -50 * 0.8 - 0.001 * 50 * 51]
    assert [row["Profit on the counter-offer"] for row in rows] == pytest.approx(profits)
    assert 0 < rows[0]["Counter-offer's worth (estimate)"] <= profits[0] + 1e-9


def test_quotes_in_a_season_say_how_each_order_stands_and_nothing_of_agreed_profits(season):
    rows = {name: row for name, page in quote_pages(season).items() for row in quoted(page)[0]}
    assert quote_pages(season)["Lost"].rows[0] == ["Lost: not quoted"]
    assert {name: row["Option"] for name, row in rows.items()} == {
        "Broken": "Agreed, delayed",
        "Held": "Quoted earlier",
        "Firm": "Agreed",
        "Taken": "Your offer, accepted",
        "Answered": "Our offer",
        "Refused": "Your offer, not accepted",
    }
    assert rows["Broken"]["Expected delivery"] == 240
    assert [name for name, row in rows.items() if row["Your expected profit"]] == ["Held", "Answered"]


def test_a_quote_is_a_commercial_document_under_either_contract():
    """Each order takes 24.25 hours, and the first has its Friday morning. The second ends on Tuesday at 08:30."""
    monday = day_number(date(2027, 3, 1))
    timeline = Timeline(monday, monday + 4, monday + 11, monday + 104, "weekly", Calendar())
    settings = Settings(company_name="Acme", currency="EUR", quote_valid_for=2, lateness="calendar days")
    problem = Problem([thesis_order("Shop", product=name, time_per_unit=1 / 32) for name in "AB"], timeline, settings)
    solution = solve_problem(problem)
    page = quote_pages(solution, Contract.FWPT)["Shop"]
    (on_time, late, total), details = quoted(page)
    dates = {"Date": datetime(2027, 3, 1), "Valid until": datetime(2027, 3, 3)}
    assert details == {"From": "Acme", "Reference": reference_of(problem), "Currency": "EUR", **dates}
    assert summary_of(solution)["Plan reference"] == [details["Reference"]]
    assert (on_time["Order value"], total["Order value"]) == (97 * 0.75, 2 * 97 * 0.75)
    assert (on_time["Expected delivery"], late["Expected delivery"]) == (None, datetime(2027, 3, 10))
    assert late["Penalty for lateness"] == 0.0003
    assert "each calendar day" in page.rows[-2][0]
    assert pages_of(solve_problem(problem, ["fwpt"]))["Quotes"].rows == page.rows != quote_pages(solution)["Shop"].rows
    assert quote_pages(solve_problem(problem, ["fwpt"]), Contract.DTDP) == {}


def test_a_forecast_is_shown_and_no_gap_is():
    solution = solve_problem(Problem([thesis_order(name) for name in "ABC"], CLOCK, Settings(**ERRORS)))
    dtdp, fwpt, own = *solution.plans, solution.dtdp.forecast
    summary, page, record = summary_of(solution), pages_of(solution)["Summary"], solution_record(solution)["dtdp"]
    assert summary["Manufacturer's expected profit"][:2] == [own.expected_profit, fwpt.expected_profit]
    assert [row[0] for label, row in summary.items() if str(label).startswith(("Low (", "High ("))] == [
        own.low,
        own.high,
    ]
    assert summary["Gap to the bound"] == [None] * 3
    assert "optimal" not in str(page.rows)
    curve = points(page, page.charts[0].series[0])
    assert sum(profit * share for profit, share in curve) == pytest.approx(own.expected_profit, rel=0.02)
    for planned, *chances in zip(dtdp.accepted, own.chance_accepted, own.chance_on_time, strict=True):
        row, order = table(solution, "Plan")["ABC"[planned.order]], record["orders"][planned.order]
        assert [row["Chance accepted"], row["Chance on time"]] == chances
        assert [order["chance_accepted"], order["chance_on_time"]] == chances
    assert (record["expected_profit"], record["status"]) == (own.expected_profit, "feasible")


def test_the_stress_test_gives_its_figures_and_the_cure():
    solution = solve_problem(Problem([thesis_order(name) for name in "ABC"], CLOCK))
    test, summary = solution.stress_test, summary_of(solution)
    assert summary["Share of late offers refused"][:2] == [test.dtdp.refused_share, None]
    assert summary["Profit left"][:2] == [test.dtdp.expected_profit, test.fwpt.expected_profit]
    assert summary["Orders late in an average season"][0] == test.dtdp.orders_late
    assert any("Demand error 20%, Retail price error 5%, Waiting error 20% and Season" in str(text) for text in summary)
