"""What was asked, runs, stock and extras on Plan, the chart and in JSON."""

from datetime import date, datetime

import numpy as np
import pytest

from dtdp_xl import Calendar, Contract, Plan, Problem, Settings, Solution, Timeline, day_number
from dtdp_xl.model.offers import dtdp_menu
from dtdp_xl.model.schedule import schedule
from dtdp_xl.report.charts import charts_page
from dtdp_xl.report.pages import result_pages
from dtdp_xl.report.records import solution_record
from dtdp_xl.report.tables import plan_rows
from tests.builders import asked_order
from tests.plants import varied_works
from tests.quick_plans import haphazard_plan

MONDAY = day_number(date(2027, 3, 1))


@pytest.fixture(scope="module")
def solution():
    """A starts a run, B joins it with stock and extras, and C cannot be made by the day that it insists on."""
    works = {"time_per_unit": 1 / 80, "setup_time": 0.25, "setup_cost": 3}
    agreed = {"agreed_price": 0.7, "agreed_due": MONDAY + 9, "agreed_quantity": 60, "wanted_quantity": 70}
    orders = [
        asked_order(80, MONDAY + 2, **works),
        asked_order(60, MONDAY + 8, "B", **works, **agreed),
        asked_order(400, MONDAY + 1, "C", **works, latest_due=MONDAY + 1),
    ]
    timeline = Timeline(MONDAY, MONDAY + 1, MONDAY + 28, MONDAY + 28, "weekly", Calendar())
    problem = Problem(orders, timeline, Settings(setups="per run"), stock={"Tent": 30})
    menu = dtdp_menu(problem)
    rows = np.array([0, menu.rows_of(1).stop - 1])
    accepted = schedule(problem, Contract.DTDP, menu, rows, from_stock=[0, 30, 0])
    return Solution(problem, Plan(Contract.DTDP, accepted, 100, problem=problem), None, menu, ())


def test_plan_shows_what_was_asked_and_where_the_units_come_from(solution):
    header, *rows = plan_rows(solution, Contract.DTDP)
    column = dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))
    assert column["Order quantity"] == [80, 60, 400]
    assert column["Requested date"] == [datetime(2027, 3, day) for day in (3, 9, 2)]
    assert column["Market price"] == [0.75] * 3
    assert (column["Quantity"], column["Extra units"]) == ([80, 70, None], [None, 10, None])
    assert (column["From stock"], column["Set-up hours"]) == ([None, 30, None], [2, None, None])
    # After A, its five days end on Tuesday of the next week, and B is still in time.
    assert column["Reason"][2].endswith("Earliest date for the full order: 10 Mar 2027.")


def test_json_and_records_have_the_same(solution):
    first, second, third = solution_record(solution)["dtdp"]["orders"]
    assert [order["requested"] for order in (first, second, third)] == ["2027-03-03", "2027-03-09", "2027-03-02"]
    assert [order["lots"][0]["setup"] for order in (first, second)] == [2, 0]
    record = solution.dtdp.records()[1]
    assert (second["from_stock"], second["extra"]) == (record["from_stock"], record["extra"]) == (30, 10)


def test_the_schedule_marks_the_set_up(solution):
    page = charts_page(solution)
    (series,) = (series for series in page.charts[0].series if series.name == "Set-up")
    times = [page.rows[row][series.x.left] for row in range(series.x.top, series.x.bottom + 1)]
    assert times == [datetime(2027, 3, 1, 8), datetime(2027, 3, 1, 10), None]


@pytest.mark.parametrize("seed", range(10))
def test_any_works_has_all_its_pages(seed):
    problem = varied_works(seed, orders=6, under_way=True)
    plans = (haphazard_plan(problem, contract, seed) for contract in Contract)
    pages = result_pages(Solution(problem, *plans, dtdp_menu(problem), ()))
    assert {"Plan", "Baseline", "Menu", "Walk-away", "Charts"} <= {page.name for page in pages}
    assert not any(value != value for page in pages for row in page.rows for value in row)
