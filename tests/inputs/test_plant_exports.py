"""Routing, Lines and Calendar as other systems export them."""

import random
from contextlib import suppress
from datetime import date, datetime

import pytest

from dtdp_xl.cells.grid import ErrorCell
from dtdp_xl.errors import InputError
from dtdp_xl.inputs.reader import read_problem
from tests.input_grids import book, faults, field, read

PRODUCTS = {"Product": ["Hat", "Cap", "Hat"], "Minutes per unit": None}
HEAD = ["Product", "Line", "Minutes per unit"]
ROUTES = [["Hat", "P1", 2.5], ["Hat", "P2", 2], ["Cap", "P2", 6.5]]
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
OUTAGE = [datetime(2027, 3, 8), datetime(2027, 3, 21), 0]


def plant(settings=None, **sheets):
    return book(PRODUCTS, settings, dated=True, **{"Routing": [HEAD, *ROUTES]} | sheets)


def planned(settings=None, **sheets):
    return read_problem(plant(settings, **sheets))


def hours(problem, line):
    """In the second week of March."""
    calendar = problem.lines[line].calendar or problem.timeline.calendar
    return [calendar.hours_on(date(2027, 3, day)) for day in range(8, 15)]


@pytest.mark.parametrize(
    "rows",
    [
        [["Item", "Work centre", "Minutes per unit"], *ROUTES],
        [HEAD, ROUTES[0], [None, "P2", 2], ROUTES[2]],
        [HEAD, ["Hat (2)", None, 4.5], *ROUTES[:2], ["Cap (1)", None, 6.5], ROUTES[2]],
        [HEAD, *ROUTES[:2], ["Hat Total", None, 4.5], ROUTES[2], ["Cap Total", None, 6.5], ["Total", None, 11]],
        [HEAD, ["Hat"], [None, "P1", 2.5], [None, "P2", 2], ["Cap"], [None, "P2", 6.5]],
        [[*HEAD, "Step"], *([*route, 10] for route in ROUTES)],
        [[*HEAD, "Batch size"], *([*route, 50] for route in ROUTES)],
        [[*HEAD, "Efficiency", "Scrap %"], *([*route, 1, 0] for route in ROUTES)],
        [
            [*HEAD[:2], "Run time (min)", "Base quantity"],
            ["Hat", "P1", 160, 64],
            ["Hat", "P2", 2],
            ["Cap", "P2", 13, 2],
        ],
    ],
)
def test_a_routing_reads_as_the_clean_one(rows):
    assert planned(Routing=rows) == planned()


def test_the_reading_of_a_batch_size_is_stated():
    rows = [[*route, 50] for route in ROUTES]
    assert "times are for one unit" in planned(Routing=[[*HEAD, "Batch size"], *rows]).warnings[0]
    header = [*HEAD[:2], "Cycle time (s)", "Cavities"]
    assert 'divided by "Cavities"' in planned(Routing=[header, *rows]).warnings[0]
    set_to = {"Minutes per unit": 3}
    assert read_problem(plant(Routing=[header, *rows]), set_to) == read_problem(plant(), set_to)
    assert list(faults(plant(Routing=[header, *rows, ["Cap", "P1", 3, 0]]))) == ["Routing!D5"]


def test_a_batch_size_over_a_row_of_units():
    rows = [[None, None, "min", "pcs", "h"], *([*route[:2], route[2] * 64, 64, 0] for route in ROUTES)]
    header = [*HEAD[:2], "Run time", "Batch size", "Set-up time"]
    clean = planned(Routing=[[*HEAD, "Set-up hours"], *([*route, 0] for route in ROUTES)])
    assert planned(Routing=[header, *rows]) == clean
    mapped = [["Column", "Header", "Sheet"], ["Minutes per unit", "Run time", "Routing"]]
    assert planned(Routing=[header[:4], *([*route, 64] for route in ROUTES)], Columns=mapped) == planned()


def test_steps_are_not_taken_for_alternatives():
    rows = [
        [*HEAD, "Operation"],
        ["Hat", "P1", 2.5, 10],
        ["Hat", "P2", 2, 20],
        ["Hat", "P1", 1, 30],
        ["Cap", "P2", 6, 20],
    ]
    (place, message), *others = faults(plant(Routing=rows)).items()
    assert (place, others) == ("Routing!D3", [])
    assert "would be planned as alternatives" in message


def test_a_route_without_its_line_is_still_a_fault():
    assert list(faults(plant(Routing=[HEAD, *ROUTES, ["Cap", None, 3]]))) == ["Routing!B5"]


@pytest.mark.parametrize(
    ("sheet", "label", "cell", "follows"),
    [
        ("Routing", "Scrap (%)", 3, "count as good"),
        ("Routing", "Active", False, "switched off"),
        ("Lines", "OEE", 0.85, "full speed"),
        ("Lines", "Number of machines", 2, "one machine"),
    ],
)
def test_a_column_that_would_change_the_plan_is_refused(sheet, label, cell, follows):
    header, *rows = [HEAD, *ROUTES] if sheet == "Routing" else [["Line"], ["P1"], ["P2"]]
    rows[0] = [*rows[0], cell]
    (message,) = faults(plant(**{sheet: [[*header, label], *rows]})).values()
    assert follows in message
    assert planned(**{sheet: [[*header, "Note"], *rows]}) == planned()


def test_cancelled_orders_are_pointed_out():
    assert "cancelled or closed are planned" in read({"Status": ["open", "Cancelled", "open"]}).warnings[0]
    assert "is not used" in read({"Status": ["open"] * 3}).warnings[0]


def test_an_outage_of_one_machine_does_not_close_the_plant():
    problem = planned(Calendar=[["Date", "To", "Hours", "Machine"], [*OUTAGE, "P1"]])
    assert (hours(problem, 0), hours(problem, 1)) == ([0] * 7, [8] * 5 + [0, 0])
    found = faults(plant(Calendar=[["Date", "To", "Hours", "Anlage"], [*OUTAGE, "P1"]]))
    assert "each row would hold for every line" in found["Calendar!D1"]


def test_a_plant_of_one_machine_may_name_it():
    rows = [["Date", "To", "Hours", "Machine"], [*OUTAGE, "Press"]]
    assert read(dated=True, Calendar=rows) == read(dated=True, Calendar=[row[:3] for row in rows])
    assert "Calendar!D3" in faults(book(dated=True, Calendar=[*rows, [*OUTAGE, "Oven"]]))


@pytest.mark.parametrize(("on", "off"), [(True, False), (1, 0), ("x", None), ("yes", "no")])
def test_a_column_for_each_weekday(on, off):
    rows = [["Line", "Hours per day", *WEEKDAYS], ["P1", 7.5, *[on] * 6, off], ["P2"]]
    clean = planned(Lines=[["Line", "Hours per day", "Working days"], ["P1", 7.5, "Mon-Sat"], ["P2"]])
    assert (planned(Lines=rows), planned(Lines=rows).warnings) == (clean, ())
    saturdays = [["Date", "To", "Hours", *WEEKDAYS], [*OUTAGE[:2], 4, *[off] * 5, on, off]]
    assert hours(planned(Calendar=saturdays), 0) == [8] * 5 + [4, 0]


def test_hours_for_each_weekday():
    sheets = {
        "Lines": [["Line", *WEEKDAYS], ["P1", 16, 16, 16, 16, 12, 4, 0], ["P2"]],
        "Calendar": [["Date", "Hours"], [datetime(2027, 3, 13), 0]],
    }
    assert hours(planned(**sheets), 0) == [16, 16, 16, 16, 12, 0, 0]
    assert hours(read_problem(plant(**sheets), factors={"Hours per day": 0.5}), 0) == [8, 8, 8, 8, 6, 0, 0]
    assert hours(read_problem(plant(**sheets), {"Hours per day": 10}), 0) == [10] * 5 + [0, 0]
    assert list(faults(plant(Lines=[["Line", *WEEKDAYS], ["P1", 30, 8], ["P2"]]))) == ["Lines!B2"]


def test_weekdays_that_contradict_the_working_days():
    rows = [["Line", "Working days", *WEEKDAYS], ["P1", "Mon-Fri", *["x"] * 6], ["P2", "Mon-Fri", *["x"] * 5]]
    assert list(faults(plant(Lines=rows))) == ["Lines!B2"]


def test_a_line_may_be_set_up_for_a_product():
    problem = planned({"Set-ups": "per run"}, Lines=[["Line", "Set up for"], ["P1", "HAT"], ["P2"]])
    assert ([line.set_up_for for line in problem.lines], problem.warnings) == (["Hat", None], ())


def test_minutes_that_are_fractions_of_a_day_are_questioned():
    problem = planned(Routing=[HEAD, *([*route[:2], route[2] / 1440] for route in ROUTES)])
    assert "a time that lost its format" in problem.warnings[0]
    assert "type 2.5," in problem.warnings[0]
    for label, times in (("Minutes per unit", [0.125, 0.05, 0.5]), ("Hours per unit", [2.5 / 60, 7 / 3600, 1 / 3])):
        problem = read({"Minutes per unit": None} | {label: times}, dated=True)
        assert (len(field(problem, "time_per_unit")), problem.warnings) == (3, ())


def test_any_damage_gives_a_problem_or_an_input_error():
    rng, solved = random.Random(3), 0
    junk = [None, "x", "Total", "Hat (2)", "2025-04", "Q9 2025", "Apr", "7:30", "Sat", "Machine", "Season", "Month"]
    junk += [True, 0, -1, 0.5, 30, 202513, 1e300, 5e-324, ErrorCell("#N/A"), datetime(1, 1, 2), datetime(9999, 12, 31)]
    for _ in range(250):
        sheets = {
            "Routing": [[*HEAD[:2], "Run time (min)", "Batch size", "Step"], *([*r, 10, 1] for r in ROUTES)],
            "Lines": [["Line", *WEEKDAYS[:6]], ["P1", 8, 8, 8, 8, 6, 0], ["P2", *[8] * 6]],
            "Calendar": [["Date", "To", "Hours", "Machine", *WEEKDAYS[:5]], [*OUTAGE, "P1", *"xxxxx"]],
            "History": [
                ["Retailer", "Product", "Date", "Sales"],
                *(["A", "Hat", datetime(2026, m, 20), 9] for m in (3, 4, 5)),
            ],
        }
        for _ in range(rng.randint(1, 3)):
            cells = rng.choice(rng.choice(list(sheets.values())))
            cells[rng.randrange(len(cells))] = rng.choice(junk)
        with suppress(InputError):
            solved += bool(read(PRODUCTS | {"Mean demand": [None, 8, 5]}, dated=True, **sheets))
    assert 10 < solved < 240
