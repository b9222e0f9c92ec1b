"""The Work sheet, played forwards by the plain judge."""

from datetime import date, datetime
from operator import sub

import pytest

from dtdp_xl import Calendar, Contract, Problem, ProductionLine, Route, Settings, Timeline, day_number, solve_problem
from dtdp_xl.report.work import work_page
from tests.builders import asked_order
from tests.plants import shops_of, varied_works
from tests.quick_plans import haphazard_plan
from tests.report.sheets import assert_writable, records

MONDAY = day_number(date(2027, 3, 1))
# More than the second to which the sheet rounds its times.
NUDGE = 1e-3


def machine_time(shop, shown):
    if not isinstance(shown, datetime):
        return shop.until(shown)
    shift = shop.calendar.hours_on(shown.date())
    hour = shown.hour + shown.minute / 60 + shown.second / 3600
    return shop.until(shown.toordinal()) + (hour - min(8, 24 - shift)) / shop.timeline.calendar.hours_per_day


def finishes(shop, orders, rows, load):
    """When each row ends, if the first starts at `load` and the line waits only for materials."""
    for row in rows:
        order, unit = orders[row["Retailer"]], "hours" if shop.calendar else "time units"
        setup = (row[f"Set-up {unit}"] or 0) / (shop.timeline.calendar.hours_per_day if shop.calendar else 1)
        load = max(load, 0 if order.earliest_start is None else shop.until(order.earliest_start))
        load += setup + row["Units left"] * shop.figure(order, "time_per_unit")
        yield load


@pytest.mark.parametrize("contract", Contract)
def test_the_latest_start_keeps_every_date_and_a_later_one_does_not(contract):
    checked = waited = 0
    for seed in range(60):
        problem = varied_works(seed, orders=7, under_way=seed % 2)
        page = work_page(problem, haphazard_plan(problem, contract, seed))
        assert_writable(page)
        orders = {order.retailer: order for order in problem.orders}
        for line, shop in shops_of(problem).items():
            rows = [row for row in records(page.rows[2:]) if row.get("Line") == line]
            assert [row["No."] for row in rows] == list(range(1, len(rows) + 1))
            planned = list(finishes(shop, orders, rows, 0))
            dates = [row["Due date"].toordinal() if shop.calendar else row["Due date"] for row in rows]
            limits = [
                max(shop.until(due - orders[row["Retailer"]].transit_days), end)
                for row, due, end in zip(rows, dates, planned, strict=True)
            ]
            for place, row in enumerate(rows):
                latest = machine_time(shop, row["Latest start"])
                overruns = [
                    max(map(sub, finishes(shop, orders, rows[place:], start), limits[place:]))
                    for start in (latest - NUDGE, latest + NUDGE)
                ]
                assert overruns[0] <= 1e-9 < overruns[1], (seed, row)
                assert row["Latest start"] >= row["Start"]
                checked, waited = checked + 1, waited + (row["Latest start"] > row["Start"])
    assert checked > waited > 30


def test_each_line_has_a_page_with_what_is_left_and_no_money():
    """A and B share a run on East, where a unit takes a tenth of an hour. C waits for its material on West."""
    works = {"time_per_unit": 1 / 80, "setup_time": 0.25, "must_accept": True}
    east, west = ({"routes": (Route(name),)} for name in ("East", "West"))
    orders = [
        asked_order(100, MONDAY + 4, units_made=20, transit_days=1, **works, **east),
        asked_order(80, MONDAY + 9, "B", **works, **east),
        asked_order(90, MONDAY + 9, "C", product="Mat", earliest_start=MONDAY + 2, **works, **west),
    ]
    timeline = Timeline(MONDAY, MONDAY + 1, MONDAY + 28, MONDAY + 28, "weekly", Calendar())
    lines = [ProductionLine("East"), ProductionLine("West")]
    problem = Problem(orders, timeline, Settings(setups="per run"), lines=lines, stock={"Mat": 10})
    page = work_page(problem, solve_problem(problem, "dtdp").dtdp)
    titles = ("Line", "Retailer", "Set-up hours", "Units left", "Start", "Finish", "Latest start")
    assert [[row[title] for title in titles] for row in records(page.rows[2:])] == [
        ["East", "A", 2, 80, datetime(2027, 3, 1, 8), datetime(2027, 3, 2, 10), datetime(2027, 3, 2, 14)],
        ["East", "B", None, 80, datetime(2027, 3, 2, 10), datetime(2027, 3, 3, 10), datetime(2027, 3, 9, 8)],
        ["West", "C", 2, 80, datetime(2027, 3, 3, 8), datetime(2027, 3, 4, 10), datetime(2027, 3, 8, 14)],
    ]
    assert page.breaks == [5]
    assert not {"price", "profit", "cost", "0.75"} & set(str(page.rows).lower().replace("'", " ").split())
