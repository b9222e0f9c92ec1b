"""The days, weeks, months or quarters of Sales history's rows."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from dtdp_xl.cells.grid import Cell
from dtdp_xl.inputs.schema.demand import HISTORY
from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.findings import REFUSED, Findings
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.text.dates import dateline, packed_date
from dtdp_xl.inputs.text.names import Match, key
from dtdp_xl.inputs.text.parse import Convention, as_text
from dtdp_xl.inputs.text.periods import Period, period_named

# What a bare number counts, by its column's header.
_COUNTS = {"week": "w", "quarter": "q"}


def find_dates(table: Table, rows: Sequence[int]) -> None:
    """With nothing else to say when, a column of dates or months becomes the Date, whatever its header."""
    if table.number_of("season") is not None or table.number_of("date") is not None:
        return
    for number in table.others:
        cells = (table.grid.cell(row, number) for row in rows)
        # An invoice may well be numbered 202504.
        if 2 * sum(bool(period_of(cell)) for cell in cells if not as_text(cell).isdecimal()) > len(rows):
            table.matches[number] = Match(HISTORY["date"])
            del table.others[number]
            return


def period_of(cell: Cell, convention: Convention | None = None) -> Period | None:
    """A look at one cell, which takes a date with two meanings as either."""
    found = dateline(cell) if isinstance(cell, str) else None
    day = found.value(day_first=not convention or convention.day_first is not False) if found else cell
    return _one_day(day) if isinstance(day, date) else period_named(as_text(cell))


def read_periods(column: Column, header: Cell, years: Sequence[Any], findings: Findings) -> list[Any]:
    """A `Period` for each cell, or None, or REFUSED. A month that has no year of its own takes that of `years`."""
    counts = _COUNTS.get(key(as_text(header)), "m")
    periods: list[Any] = []
    for cell, year in zip(column.cells, years, strict=True):
        text = as_text(cell)
        if text.isdecimal():
            # 202504 is April, or under Week the fourth week.
            text = f"{text[:-2] or year} {counts}{text[-2:]}"
        periods.append(None if isinstance(cell, date) else period_named(text) or period_named(f"{year} {text}"))
    rest = [None if period else cell for period, cell in zip(periods, column.cells, strict=True)]
    for index, value in enumerate(replace(column, cells=rest).read(findings)):
        day = packed_date(value) if isinstance(value, float) else value
        if day is not None:
            periods[index] = REFUSED if day is REFUSED else _one_day(day)
    return periods


def _one_day(day: date) -> Period:
    return Period(day.toordinal(), day.toordinal() + 1)
