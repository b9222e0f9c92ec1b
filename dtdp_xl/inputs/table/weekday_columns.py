"""A column for each day of the week, as planning systems export a calendar."""

from collections.abc import Sequence
from typing import Any

from dtdp_xl.inputs.schema.fields import Field, Kind
from dtdp_xl.inputs.table.findings import REFUSED, Findings
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.table.unused import header_keys
from dtdp_xl.inputs.text.dates import weekdays
from dtdp_xl.inputs.text.names import Match
from dtdp_xl.inputs.text.parse import as_text, is_number

# Fewer may be other words, since many a short one names a day in some language.
_FEWEST = 5


class WeekdayColumns:
    """Their cells are ticks, or else hours. `days` has the day that each column is for, with Monday as 0."""

    def __init__(self, table: Table) -> None:
        self._table = table
        named = [(number, weekdays(name)) for number in table.others for name in header_keys(table, number)]
        self.days = {number: min(days) for number, days in named if days and len(days) == 1}
        if len(set(self.days.values())) < max(_FEWEST, len(self.days)):
            self.days = {}

    def read(self, rows: Sequence[int], findings: Findings, *, may_be_hours: bool) -> list[Any]:
        """For each row the days that count, each with True or its hours. None if it is blank, or else REFUSED."""
        cells = [self._table.grid.cell(row, number) for row in rows for number in self.days]
        are_hours = any((is_number(cell) and as_text(cell) not in ("0", "1")) or ":" in as_text(cell) for cell in cells)
        kind = Kind.HOURS if are_hours and may_be_hours else Kind.YES_NO
        columns = {}
        for number, day in self.days.items():
            field = Field("weekday", as_text(self._table.others[number]), kind, "", "no")
            columns[day] = self._table.column(number, rows, Match(field)).read(findings)
        weeks = [{day: values[index] for day, values in columns.items()} for index in range(len(rows))]
        return list(map(_days_that_count, weeks))


def _days_that_count(week: dict[int, Any]) -> Any:
    if REFUSED in week.values():
        return REFUSED
    return None if set(week.values()) <= {None} else {day: value for day, value in week.items() if value}
