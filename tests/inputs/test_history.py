"""Sales history with dates."""

import random
from datetime import datetime, timedelta

import pytest

from dtdp_xl.inputs.reader import read_problem
from tests.input_grids import book, faults, field

FROM_HISTORY = {
    "Distribution": ["history", "history", None],
    "Mean demand": [None, None, 500],
    "Std dev": [None, None, 0],
}
SUMMER = {
    "Season start": datetime(2027, 4, 1),
    "Production end": datetime(2027, 5, 1),
    "Season end": datetime(2027, 7, 31),
}
YEARS = (2024, 2025, 2026)
MONTHS = [(year, month) for year in YEARS for month in range(1, 13)]
# April to July, of the sales below.
SEASONS = [(420, 820, 1220), (40, 40, 40)]


def sold(name, year, month):
    return 100 * (year - 2023) + (month - 4) * 10 / 3 if name == "A" else 10


def monthly(when, header=("Date",), months=MONTHS):
    return [["Retailer", *header, "Sales"], *([n, *when(y, m), sold(n, y, m)] for n in "AB" for y, m in months)]


def mid_month(year, month):
    return [datetime(year, month, 15)]


def with_history(rows, settings=SUMMER):
    return book(FROM_HISTORY, settings, dated=True, History=rows)


def seasons(rows, settings=SUMMER):
    problem = read_problem(with_history(rows, settings))
    return field(problem, "history")[:2], " ".join(problem.warnings)


@pytest.mark.parametrize(
    ("header", "when"),
    [
        (["Date"], mid_month),
        (["Posted"], mid_month),
        (["Season"], mid_month),
        (["Date"], lambda y, m: [f"15.{m:02}.{y}"]),
        (["Date"], lambda y, m: [y * 10_000 + m * 100 + 15]),
        (["Month"], lambda y, m: [f"{y}-{m:02}"]),
        (["Period"], lambda y, m: [f"{m:02}/{y}"]),
        (["Month"], lambda y, m: [y * 100 + m]),
        (["Season"], lambda y, m: [f"{datetime(y, m, 1):%b-%y}"]),
        (["Year", "Month"], lambda y, m: [y, m]),
        (["Year", "Month"], lambda y, m: [y, f"{datetime(y, m, 1):%B}"]),
        (["Year", "Date"], lambda y, m: [y, *mid_month(y, m)]),
    ],
)
def test_months_are_added_up_by_season(header, when):
    found, warnings = seasons(monthly(when, header))
    assert found == SEASONS
    assert "added up from 1 April to 31 July for 2024, 2025, 2026" in warnings


@pytest.mark.parametrize(
    "header", [lambda y, m: datetime(y, m, 1), lambda y, m: f"{datetime(y, m, 1):%b %Y}", "{1}/15/{0}".format]
)
def test_months_across_the_columns(header):
    rows = [["Retailer", *(header(*at) for at in MONTHS)], *([n, *(sold(n, *at) for at in MONTHS)] for n in "AB")]
    assert seasons(rows)[0] == SEASONS


def test_a_sheet_of_the_season_alone_needs_no_warning():
    assert seasons(monthly(mid_month, months=[(y, m) for y, m in MONTHS if 4 <= m <= 7])) == (SEASONS, "")


@pytest.mark.parametrize(
    ("start", "end"), [((2027, 4, 5), (2027, 9, 5)), ((2027, 11, 10), (2028, 2, 29)), ((2028, 2, 29), (2029, 1, 31))]
)
def test_daily_sales_and_returns_against_a_plain_count(start, end):
    rng, days = random.Random(1), [datetime(start[0] - 3, 1, 1) + timedelta(n) for n in range(3 * 366 + 60)]
    sales = [[name, day, rng.randint(-2, 9)] for day in days for name in "AB"]
    rng.shuffle(sales)

    def season(name, ago):
        first, last = (start[0] - ago, *start[1:]), (end[0] - ago, *end[1:])
        return sum(units for who, day, units in sales if who == name and first <= day.timetuple()[:3] <= last)

    times = {"Season start": datetime(*start), "Production end": datetime(*end), "Season end": datetime(*end)}
    found, _ = seasons([["Customer", "Invoice date", "Qty"], *sales], times)
    assert [own[-3:] for own in found] == [tuple(season(name, ago) for ago in (3, 2, 1)) for name in "AB"]
    assert len(found[0]) == 3


def test_a_month_that_the_season_cuts():
    times = SUMMER | {"Season start": datetime(2027, 4, 16)}
    found, warnings = seasons(monthly(lambda y, m: [f"{y}-{m:02}"]), times)
    assert found[1] == (35, 35, 35)
    assert "counts by its share of days" in warnings
    found, warnings = seasons(monthly(mid_month), times)
    assert found[1] == (30, 30, 30)
    assert "The dates look like months" in warnings


def test_a_season_that_the_sheet_covers_in_part_is_not_taken_for_a_poor_one():
    found, warnings = seasons(monthly(mid_month, months=MONTHS[5:-7]))
    assert found == [(820,), (40,)]
    assert "only part of the season of 2024, so that season is not used" in warnings
    assert "of 2026, so" in warnings
    assert "read as the whole season's" in seasons(monthly(mid_month, months=MONTHS[5:12]))[1]


def test_a_season_without_sales_counts_once_the_retailer_has_bought():
    rows = [row for row in monthly(mid_month) if row[0] != "B" or row[1].year == 2025]
    found, warnings = seasons(rows)
    assert found[1] == (40, 0)
    assert "counts as 0" in warnings


def test_subtotals_and_labels_that_are_not_repeated():
    header, *rows = monthly(mid_month)
    outline = [[row[0] if number % 36 == 0 else None, *row[1:]] for number, row in enumerate(rows)]
    assert seasons([header, *outline[:36], ["A Total", None, 7], *outline[36:], ["Total", None, 9]])[0] == SEASONS


def test_cash_sales_and_a_season_of_returns():
    rows = [*monthly(mid_month), [None, datetime(2025, 5, 2), 9], ["B", datetime(2025, 5, 2), -100]]
    found, warnings = seasons(rows)
    assert found == [SEASONS[0], (40, 0, 40)]
    assert "more returns than sales counts as 0" in warnings


def test_dates_that_no_order_needs_stop_nothing():
    problem = read_problem(book(History=monthly(mid_month)))
    assert problem == read_problem(book())
    assert "are not used" in problem.warnings[0]


def test_whole_seasons_keep_their_reading_beside_a_date():
    rows = [["Retailer", "Season", "Date", "Sales"], *([n, y, datetime(y, 12, 31), y] for n in "AB" for y in YEARS)]
    assert seasons(rows)[0] == [YEARS] * 2
    undated = [[name, *rest] for name, _, *rest in rows]
    assert field(read_problem(book(FROM_HISTORY, History=undated)), "history")[0] == YEARS
    assert seasons([["Retailer", "2009-10", "2010-11", "2011-12"], ["A", *YEARS], ["B", *YEARS]])[0] == [YEARS] * 2
    assert "give its year under the header Season" in faults(with_history(undated))["History!B1"]


def test_what_cannot_be_placed_is_refused():
    rows = monthly(mid_month)
    assert "times on Settings are numbers" in faults(book(FROM_HISTORY, History=rows))["History!B1"]
    assert "longer than a year" in faults(with_history(rows, {"Season end": datetime(2028, 6, 1)}))["History!B1"]
    for cell in (None, "spring", 7):
        assert list(faults(with_history([*rows, ["B", cell, 5]]))) == ["History!B74"]
    named = monthly(lambda y, m: [f"{datetime(y, m, 1):%B}"], ["Season"], MONTHS[3:7])
    assert "History!B2" in faults(with_history(named))
    assert "History!B1" in faults(with_history([["Retailer", "4/1/2025", "5/1/2025"], ["A", 1, 2], ["B", 1, 2]]))
    assert list(faults(with_history([*rows[:37], ["B", datetime(2025, 1, 2), 5]]))) == ["Orders!H3"]
    assert set(faults(with_history(monthly(lambda y, m: [m], ["Month"])))) >= {"History!B2"}
