"""The cells of one field, read under one convention and with the unit that their header states."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from dtdp_xl.cells.grid import Cell
from dtdp_xl.cells.notation import FormattedNumber
from dtdp_xl.inputs.schema.fields import Field, Kind
from dtdp_xl.inputs.table import plausible
from dtdp_xl.inputs.table.column_cells import ColumnCells
from dtdp_xl.inputs.table.durations import Durations, unit_of_cells
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place, is_given, rows_named
from dtdp_xl.inputs.table.markings import read_markings
from dtdp_xl.inputs.text.dates import packed_date, time_of_day
from dtdp_xl.inputs.text.names import DAYS, FLOAT_CODE, LONG_PERIODS, words
from dtdp_xl.inputs.text.numbers import numeral
from dtdp_xl.inputs.text.parse import Convention, UnreadableError, describe, is_percentage, parse_cell, span_of
from dtdp_xl.inputs.text.placeholders import is_placeholder
from dtdp_xl.inputs.text.units import period_in
from dtdp_xl.model.timeline import day_number

LARGEST_USUAL_CV = 3
AMOUNTS = (Kind.NUMBER, Kind.MONEY, Kind.RATE, Kind.WHOLE, Kind.WORK)

# Systems stamp a whole day with its first or its last minute. Excel shows the last half second as the next day.
_FIRST_MINUTE, _LAST_MINUTE, _LAST_MOMENT = 60, 86_340, 86_399.5


class Column(ColumnCells):
    """Reads the cells to values."""

    @classmethod
    def given(cls, field: Field, units: tuple[str, ...], cell: Cell, count: int = 1) -> "Column":
        """An override, which is in no sheet."""
        return cls(field, Place(), units, -1, [-1] * count, [cell] * count)

    def convention(self) -> Convention:
        return Convention.of(self.cells) if self.header.sheet is not None else Convention.typed(self.cells[0])

    def with_units_of_cells(self) -> "Column":
        """The column with the units that its cells state, where a header could have stated them as well."""
        if self.field.kind is Kind.WORK and (unit := unit_of_cells(self)):
            return replace(self, units=(*self.units, unit))
        if self.field.kind not in AMOUNTS or FormattedNumber not in self.cell_types:
            return self
        notations = dict.fromkeys(cell.notation for cell in self.cells if isinstance(cell, FormattedNumber) and cell)
        labels = [words(notation.label) for notation in notations]
        if self.field.kind is Kind.WORK:
            # Days are the one unit of time that cannot be read cell by cell.
            is_all = all(isinstance(cell, FormattedNumber) for cell in self.cells if cell)
            in_days = labels and is_all and all(DAYS.intersection(label[:1]) for label in labels)
            return replace(self, units=(*self.units, "days")) if in_days else self
        periods = [word for label in labels if (period := period_in(label)) for word in ("per", period)]
        return replace(self, units=(*self.units, *periods))

    def read(
        self, findings: Findings, convention: Convention | None = None, *, base: Sequence[Any] | None = None
    ) -> list[Any]:
        """A value for each cell: None for a blank, and REFUSED for one that has been reported.

        `base` has what a percentage in each cell would be a share of, if the column may hold any.
        """
        kind = self.field.kind
        values = self._values(findings, self._settled(findings, convention))
        if kind in AMOUNTS:
            read_markings(self, values, base, findings)
        elif kind is Kind.SHARE and "%" in self.units:
            self._read_per_cents(findings, values)
        elif kind in (Kind.HOURS, Kind.SECONDS):
            self._read_in_stated_unit(findings, values)
        elif kind in (Kind.MORNING, Kind.EVENING):
            self._warn_of_times_of_day(findings, values)

        if kind is Kind.HOURS:
            plausible.question_hours(self, values, findings)
        elif kind is Kind.WORK:
            plausible.question_machine_times(self, values, findings)
        elif self.field.name == "cv":
            plausible.question_cv(self, values, findings)
        elif self.field.name == "std_dev" and base and not self.depth:
            plausible.question_deviations(self, values, base, findings)
        elif self.field.name == "currency" and is_given(values[0]):
            findings.note_currency(self.place(0), [values[0].lower()])
        return values

    def figures(self, findings: Findings) -> list[float]:
        """The numbers as they stand, with 0 for all else, to tell totals by. Nothing is reported."""
        convention = self._settled(findings.aside(), None).or_else(Convention("."))
        kind = Kind.HOURS if self.field.kind in (Kind.WORK, Kind.HOURS) else Kind.NUMBER
        figures = []
        for cell in self.cells:
            try:
                figures.append(cell if isinstance(cell, float) else parse_cell(cell, kind, convention) or 0.0)
            except UnreadableError:
                figures.append(0.0)
        return figures

    def read_times(self, findings: Findings, dated: bool | None) -> list[Any]:
        """As `read`, on the clock. While the kind of clock is not known, no time can be used."""
        return [self.on_clock(findings, index, value, dated) for index, value in enumerate(self.read(findings))]

    def on_clock(self, findings: Findings, index: int, value: Any, dated: bool | None) -> Any:
        if not is_given(value):
            return value
        if dated is None:
            return REFUSED
        if dated and value == 0 and not self.field.is_needed:
            findings.warn(self.header, f"{self.field.label}: 0 is no date, and is read as a blank.")
            return None
        if dated and isinstance(value, float):
            value = packed_date(value) or value
        if isinstance(value, date) != dated:
            self.expect(findings, index, expected_time(dated))
            return REFUSED
        return day_number(value) + (self.field.kind is Kind.EVENING) if dated else value

    def _settled(self, findings: Findings, convention: Convention | None) -> Convention:
        if self.field.kind is Kind.TEXT or self.cell_types <= {float}:
            return Convention()
        convention = convention or self.convention()
        is_time = self.field.kind in (Kind.MORNING, Kind.EVENING)
        if convention.decimal_mark and not is_time:
            return convention
        return findings.settled(convention, (cell for cell in self.cells if isinstance(cell, str)), self.header)

    def _values(self, findings: Findings, convention: Convention) -> list[Any]:
        field, values = self.field, list[Any](self.cells)
        takes_numbers = field.kind in AMOUNTS or field.kind is Kind.SHARE
        if takes_numbers and self.cell_types <= {float} and math.isfinite(sum(filter(None, values))):
            return values
        durations = Durations(self, convention, findings) if field.kind is Kind.WORK else None
        placeholders = []
        for index, cell in enumerate(self.cells):
            if cell is None or (takes_numbers and type(cell) is float and math.isfinite(cell)):
                continue
            if (
                takes_numbers
                and not durations
                and type(cell) is FormattedNumber
                and not cell.notation.prints_percent
                and math.isfinite(cell)
            ):
                values[index] = float(cell)
                continue
            if takes_numbers and isinstance(cell, str) and (number := numeral(cell)):
                values[index] = number.value(convention.decimal_mark)
                if values[index] is not None:
                    continue
            if is_placeholder(cell, field):
                placeholders.append(index)
                values[index] = None
                continue
            try:
                span = durations.read(index) if durations else None
                values[index] = parse_cell(cell, field.kind, convention, field.choices) if span is None else span
            except UnreadableError as error:
                self.expect(findings, index, str(error))
                values[index] = REFUSED
        if field.kind is Kind.TEXT and all(FLOAT_CODE.fullmatch(name) for name in values if is_given(name)):
            values = [
                name.removesuffix(".0") if isinstance(cell, str) and is_given(name) else name
                for cell, name in zip(self.cells, values, strict=True)
            ]
        if placeholders:
            first, rows = placeholders[0], [self.rows[index] for index in placeholders]
            where = f" (likewise in {rows_named(rows[1:])})" if len(set(rows)) > 1 else ""
            findings.warn(self.place(first), f"{field.label}: {describe(self.cells[first])} is read as a blank{where}.")
        return values

    def _read_per_cents(self, findings: Findings, values: list[Any]) -> None:
        """Under a header with %, 15 is 15%. But 0.15 may be too, so the reading is stated."""
        bare = [index for index, value in enumerate(values) if is_given(value) and not is_percentage(self.cells[index])]
        largest = max(bare, key=values.__getitem__, default=None)
        if largest is None or values[largest] == 0:
            return
        # A CV of 120% is met with, and one of 1.2% hardly.
        if values[largest] >= (LARGEST_USUAL_CV if self.field.name == "cv" else 1):
            for index in bare:
                values[index] = float(f"{values[index] / 100:.15g}")
        message = f"{self.field.label}: {describe(self.cells[largest])} is read as {values[largest] * 100:.10g}%."
        findings.warn(self.place(largest), message)

    def _read_in_stated_unit(self, findings: Findings, values: list[Any]) -> None:
        """The header's unit holds for the cells that state none."""
        is_hours = self.field.kind is Kind.HOURS
        if seconds := self.seconds_per_unit:
            for index, cell in enumerate(self.cells):
                if is_given(values[index]) and not span_of(cell, Convention(".")):
                    values[index] *= seconds / (3600 if is_hours else 1)
        if unused := [word for word in self.units if word in LONG_PERIODS or word in ("%", "shift", "shifts", "ms")]:
            reading = "the hours of one whole day" if is_hours else "seconds"
            findings.warn(
                self.header, f'{self.field.label}: "{unused[0]}" in its unit is not used. It is read as {reading}.'
            )

    def _warn_of_times_of_day(self, findings: Findings, values: list[Any]) -> None:
        for index, value in enumerate(values):
            time = time_of_day(self.cells[index]) if isinstance(value, date) else 0
            if _FIRST_MINUTE <= time < _LAST_MINUTE or time >= _LAST_MOMENT:
                message = f"{self.field.label}: times of day are not used. This is read as {value}."
                findings.warn(self.place(index), message)
                return


def expected_time(dated: bool) -> str:
    if dated:
        return "a date, since the season is given in dates (a date shown as a number needs a date format)"
    return "a number, since the season is given in numbers"
