"""Machine times whose cells state their own unit: a time such as 1:30, or a number such as 2.5 min."""

import re

from dtdp_xl.cells.grid import Cell
from dtdp_xl.cells.notation import FormattedNumber, HoursAndMinutes
from dtdp_xl.inputs.table.column_cells import ColumnCells
from dtdp_xl.inputs.table.findings import Findings
from dtdp_xl.inputs.text.names import DAYS, LONG_PERIODS, SECONDS_IN, unit_words
from dtdp_xl.inputs.text.parse import Convention, Span, UnreadableError, describe, is_blank, span_of
from dtdp_xl.inputs.text.units import period_in

_MINUTE, _HOUR, _DAY = 60, 3600, 86_400
_NAMES = {1: "seconds", _MINUTE: "minutes", _HOUR: "hours"}


def unit_of_cells(column: ColumnCells) -> str | None:
    """A unit for a header that states none, if every cell states its own."""
    if column.field.unit or column.seconds_per_unit or DAYS.intersection(column.units):
        return None
    units = set()
    for cell in column.cells:
        if not (is_blank(cell) or cell in (0, "0")):
            try:
                span = span_of(cell, Convention("."))
            except UnreadableError:
                span = None
            if span is None:
                return None
            units.add(span.unit if isinstance(cell, FormattedNumber) else None)
    if len(units) == 1 and (unit := next(iter(units))):
        return _NAMES[unit]
    return ("minutes" if column.field.target == "time_per_unit" else "hours") if units else None


def is_duration(cell: Cell) -> bool:
    """Whether it is a length of real time, which a numeric clock cannot take."""
    return not isinstance(cell, float) and (span := span_of(cell, Convention("."))) is not None and span.amount != 0


class Durations:
    """Reads such cells into their column's unit. Each doubt is warned of once for the column."""

    def __init__(self, column: ColumnCells, convention: Convention, findings: Findings) -> None:
        self._column, self._convention, self._findings = column, convention, findings
        field = column.field
        self._is_per_unit, self._is_speed = field.target == "time_per_unit", field.unit == "per hour"
        self._in_days = not DAYS.isdisjoint(column.units)
        stated = SECONDS_IN.get(field.unit or "") or column.seconds_per_unit
        self._unit = stated or (None if self._is_per_unit or self._in_days else _HOUR)
        self._doubts: set[str] = set()

    def read(self, index: int) -> float | None:
        """None if the cell is a bare number, or no number."""
        cell = self._column.cells[index]
        if isinstance(cell, FormattedNumber):
            self._check_label(cell)
        span = span_of(cell, self._convention)
        if span is None or (isinstance(cell, float) and (self._is_speed or not (self._unit or self._in_days))):
            return None
        if self._is_speed and span.amount:
            raise UnreadableError("a number of units")
        if self._in_days and span.amount:
            raise UnreadableError("a number of working days, as the header says")
        # With no unit at all, the header is refused.
        value = span.amount * span.unit / (self._unit or _MINUTE) if span.unit != self._unit else span.amount
        if doubt := span.amount and self._doubt(cell, span):
            self._warn(index, value, doubt)
        return value

    def _check_label(self, cell: FormattedNumber) -> None:
        label = unit_words(cell.notation.label) if cell else []
        period = period_in(label)
        if self._is_speed and period and SECONDS_IN.get(period) != _HOUR:
            raise UnreadableError("the units made in an hour")
        is_long = LONG_PERIODS.intersection(label) or (DAYS.intersection(label) and not self._in_days)
        if not self._is_speed and self._unit and (period or is_long):
            raise UnreadableError(f"a time in {_NAMES[self._unit]}, as in the rest of the column")

    def _doubt(self, cell: Cell, span: Span) -> str | None:
        if isinstance(cell, FormattedNumber):
            return "Its number format and the header give different units." if span.unit != self._unit else None
        seconds = span.amount * span.unit
        has_two_parts = isinstance(cell, HoursAndMinutes) or (
            isinstance(cell, str) and re.fullmatch(r"\s*\d+:\d+\s*", cell)
        )
        if has_two_parts and self._unit != _HOUR:
            if self._is_per_unit and (seconds >= _HOUR or isinstance(cell, str)):
                raise UnreadableError(
                    "a time with one meaning, and this may be hours and minutes or minutes and seconds: "
                    "write all three, as in 0:02:30"
                )
            return "For minutes and seconds, write all three parts, as in 0:02:30."
        if not isinstance(cell, str) and seconds >= _DAY:
            return "A number typed into a cell with a time format counts days."
        return None

    def _warn(self, index: int, value: float, doubt: str) -> None:
        if doubt not in self._doubts:
            self._doubts.add(doubt)
            column = self._column
            reading = f"{describe(column.cells[index])} is read as {value:,.10g} {_NAMES[self._unit or _MINUTE]}"
            self._findings.warn(column.place(index), f"{column.field.label}: {reading}. {doubt}")
