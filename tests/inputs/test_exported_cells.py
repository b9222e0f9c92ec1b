"""What business systems write, the evidence of a whole file, and readings that are questioned."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest
from babel.dates import format_date

from dtdp_xl.cells.grid import ErrorCell
from dtdp_xl.inputs.reader import read_problem
from dtdp_xl.inputs.text.dates import dateline
from dtdp_xl.inputs.text.months import LOCALES
from dtdp_xl.inputs.text.numbers import numeral
from tests.input_grids import DATES, NUMBERS, book, faults, field, grid, read, table

DAY = datetime(2027, 3, 22)


def latest(cell):
    return read({"Latest due date": [cell, None, None]}, dated=True)


@pytest.mark.parametrize("language", LOCALES)
def test_every_month_in_words(language):
    for day in (date(2027, month, 17) for month in range(1, 13)):
        texts = [format_date(day, form, locale=language) for form in ("long", "full", "d MMM y")]
        # Without its points, a short Croatian date is a Polish or Czech one of another month.
        for text in texts[:2] if language == "hr" else texts:
            assert dateline(text) == (day, day), text


@pytest.mark.parametrize(
    "cell",
    [
        *[DAY + timedelta(seconds=43), DAY + timedelta(seconds=86_399), "2027-03-22T23:59:59Z", "22.03.2027 00:00:00"],
        *["3/22/2027 11:59 PM", "22-Mrz-27", "22MAR2027", "22MAR2027:00:00:00", "lundi 22 mars 2027", 20270322],
        *["20270322", "2027-03-22-00.00.00.000000", "2027-03-22 00:00:00.000 +01:00", "22 MART 2027 Pazartesi"],
    ],
)
def test_a_day_as_systems_write_it(cell):
    assert (latest(cell), latest(cell).warnings) == (latest(DAY), ())


@pytest.mark.parametrize("cell", [DAY + timedelta(hours=14), "22.03.2027 14:30 Uhr", "March 22, 2027 at 2:30 pm"])
def test_a_time_in_the_day_is_dropped_with_a_warning(cell):
    assert latest(cell) == latest(DAY)
    assert "read as 2027-03-22" in latest(cell).warnings[0]


@pytest.mark.parametrize(
    "cell",
    [
        *["NULL", "\\N", "n/a", "NaT", "None", "#", "00.00.0000", "0000-00-00 00:00:00", "00000000", "00/01/1900", 0],
        *["  .  .    ", "1900-01-01", "01/01/1753", "0001-01-01", datetime(1899, 12, 30), datetime(1970, 1, 1)],
    ],
)
def test_a_placeholder_is_a_blank_with_a_warning(cell):
    assert latest(cell) == latest(None)
    (warning,) = latest(cell).warnings
    assert "read as a blank" in warning


def test_what_is_no_placeholder():
    assert field(read({"SKU": ["NULL", "None", "NA"], "Retailer": ["Null", "B", "C"]}), "product")[1:] == ["None", "NA"]
    columns = {"Unit cost": ["NULL", 7, 6], "Salvage value": [ErrorCell("#N/A"), "tbc", 0]}
    assert list(faults(book(columns))) == ["Orders!D2", "Orders!H2", "Orders!H3"]


@pytest.mark.parametrize(
    ("text", "value"),
    [("5-", -5), ("1.234,50-", -1234.5), ("2,5- €", -2.5), ("€ 2.5 -", -2.5), ("12,-", 12), ("CHF 1'200.–", 1200)],
)
def test_a_trailing_minus(text, value):
    assert numeral(text).value(None) == value


@pytest.mark.parametrize(
    ("demand", "columns", "settings"),
    [
        ("1,200", {"Market price": ["12.50", 18, 15]}, {}),
        ("1.200", {"Time per unit": ["0,5", 1, 2]}, {}),
        ("1.200", {"SKU": None}, {"Price step": "0,01"}),
        ("1200.000", {"Time per unit": ["0.500", "1.000", "2.000"], "Size": ["1,5", None, None]}, {}),
    ],
)
def test_one_column_settles_the_decimal_mark_of_the_others(demand, columns, settings):
    assert read({"Mean demand": [demand, 800, 500]} | columns, settings) == read()


def test_one_column_settles_the_order_of_day_and_month():
    early = {"Production start": "01/03/2027", "Due dates": "01/04/2027; "}
    assert read({"Latest due date": ["22/03/2027"] * 3}, early, dated=True) == read(
        {"Latest due date": [DAY] * 3}, {"Due dates": datetime(2027, 4, 1)}, dated=True
    )
    problem = read({"Latest due date": ["04/01/2027", None, None], "Entered": ["12/31/2026"] * 3}, dated=True)
    assert problem == latest(datetime(2027, 4, 1))
    assert "read as 2027-04-01, going only by a column that is not used" in problem.warnings[1]


def test_what_settles_nothing():
    demand = {"Mean demand": ["1,200", 800, 500]}
    for columns in ({"Market price": ["12.50", 18, 15], "Time per unit": ["0,5", 1, 2]}, {"SKU": ["1.5", "2", "3"]}):
        assert list(faults(book(demand | columns))) == ["Orders!E2"]
    orders, settings = book(demand, {"Price step": "0,01"})
    assert list(faults([orders, replace(settings, file="plant.xlsx")])) == ["Orders!E2"]
    assert list(faults([*book(demand), replace(grid("Plan", table({"Unit cost": ["5.5"] * 3})), page="Plan")]))


def test_sheets_are_found_by_what_they_hold():
    orders, settings = (replace(sheet, name=f"Tabelle{n}") for n, sheet in enumerate(book(), 1))
    prices = grid("Prices", table({"Unit cost": None, "Std dev": None, "Time per unit": None}))
    ours = replace(orders, name="Plan", page="Plan")
    problem = read_problem([prices, ours, settings, orders])
    assert problem == read()
    assert [warning.partition(",")[0] for warning in problem.warnings] == [
        "Tabelle1: This sheet is read as Orders",
        "Tabelle2: This sheet is read as Settings",
    ]
    assert "several could be it" in faults([orders, replace(orders, name="Old"), settings])["Orders"]


def test_formulas_that_may_never_have_been_calculated_are_named_where_they_are_read():
    orders, settings = book({"Notes": [0, 0, 0]})
    problem = read_problem([replace(orders, unproven={(3, 5), (3, 7)}), replace(settings, unproven={(0, 1)})])
    assert [warning.split(": ")[::2] for warning in problem.warnings] == [
        [place, f"{place.partition('!')[2]}. To be sure, open the workbook in Excel and save it."]
        for place in ("Settings!B1", "Orders!F4")
    ]


def clock(*times):
    return dict(zip(NUMBERS, times, strict=True))


SERIALS = clock(46447, 46461, 46477, 46538)


@pytest.mark.parametrize(
    ("columns", "settings", "dated", "words"),
    [
        ({}, SERIALS, False, "46447 would be 2027-03-01"),
        ({}, clock(270301, 270315, 270331, 270531), False, "270301 would be 2027-03-01"),
        ({}, clock(202709, 202711, 202713, 202722), False, "202709 would be 2027-03-01"),
        ({}, {name: f"{day:%Y%m%d}" for name, day in DATES.items()}, True, "read as the date 2027-03-01"),
        ({"Time per unit": None, "Time per unit (min)": [1, 1, 1]}, {}, False, 'unit "min" cannot be used'),
        ({"Holding cost (per week)": [0.1, 0, 0]}, {}, False, 'unit "week" cannot be used'),
        ({"Unit cost": None, "Unit cost (EUR/kg)": [5, 7, 6]}, {}, True, 'unit "kg" is not used'),
        ({"Salvage value (per 10)": [1, 1, 1]}, {}, True, 'unit "per 10" is not used'),
        ({"Salvage value (T€)": [1, 1, 1]}, {}, True, 'unit "t" is not used'),
        ({"Penalty (per calendar day)": [1, 1, 1]}, {}, True, "counted per working day"),
        ({}, {"Hours per day": 1}, True, "type 24"),
        ({"Set-up cost (per hour)": [1, 1, 1]}, {}, True, "counted once"),
        ({"Salvage value (USD)": [1] * 3, "Set-up cost (CAD)": [1] * 3}, {}, True, "mixes USD (Orders!H1) and CAD"),
        ({"Währung": ["EUR", "EUR", "CHF"]}, {}, True, "mixes EUR (Orders!H2) and CHF (Orders!H4)"),
        ({"Std dev": [0.2, 0.2, 0]}, {}, True, "0.2 is very small beside a mean demand of 1,200 (likewise in row 3)"),
        ({"Mean demand": [1.2, 800, 500]}, {}, True, "150 is very large"),
        ({"Std dev": None, "CV": [0.002, 0.2, 0]}, {}, True, "0.2% is very small"),
        ({}, {"Hours per day": 1 / 3}, True, "20 minutes for the whole day. If it is a time"),
    ],
)
def test_an_implausible_reading_is_questioned(columns, settings, dated, words):
    assert words in read(columns, settings, dated=dated).warnings[-1]


@pytest.mark.parametrize("header", ["Holding cost (p.a.)", "Penalty (€/Woche)", "Set-up time (shifts)"])
def test_a_unit_that_would_change_every_figure_is_refused_unless_there_are_none(header):
    assert list(faults(book({header: [1, 1, 1]}, dated=True))) == ["Orders!H1"]
    assert read({header: [0, None, None]}, dated=True) == read(dated=True)


def test_a_route_for_a_product_that_is_all_but_an_ordered_one_is_questioned():
    routing = [["Product", "Line"], ["Kite", "North"], ["Kite.", "South"], ["Tent", "South"]]
    problem = read({"Product": ["Kite"] * 3}, Routing=routing, Routine=[], Supplies=[], Links=[])
    assert [warning.partition(":")[0] for warning in problem.warnings] == ["Routing!A3"]


def test_units_that_agree_are_not_questioned():
    kilos = {"Mean demand": None, "Forecast (kg)": [1200, 800, 500], "Salvage value ($/kg)": [0] * 3}
    assert read(kilos | {"Set-up cost (CAD)": [0] * 3}).warnings == ()
    hours = book({"Time per unit": None, "Time per unit (h)": [0.5, 1, 2]})[0]
    settings = grid("Settings", [[f"{name} (hours)", time] for name, time in NUMBERS.items()])
    assert read_problem([hours, settings]).warnings == ()


@pytest.mark.parametrize("header", ["Time per unit (min)", "Minutes per unit"])
def test_minutes_on_a_clock_of_dates_that_lost_their_format_are_refused_with_that_cause(header):
    assert "lost their format" in faults(book({"Time per unit": None, header: [1, 1, 1]}, SERIALS))["Orders!G1"]
