"""The cells of one field as they stand, and how to point at them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from dtdp_xl.cells.grid import Cell
from dtdp_xl.inputs.schema.fields import Field
from dtdp_xl.inputs.table.findings import Findings, Place
from dtdp_xl.inputs.text.names import SECONDS_IN


@dataclass(frozen=True)
class ColumnCells:
    """`cells[i]` is in row `rows[i]` of column `number`. A setting is a column of one cell.

    `depth` is 0 for a table's own column, and rises with each sheet that stands behind it to fill its blanks.
    """

    field: Field
    header: Place
    units: tuple[str, ...]
    number: int
    rows: Sequence[int]
    cells: Sequence[Cell]
    depth: int = 0

    @cached_property
    def cell_types(self) -> set[type]:
        """Those of the cells that are not empty. Most columns hold plain numbers alone, and need no closer look."""
        return set(map(type, self.cells)) - {type(None)}

    def place(self, index: int) -> Place:
        return Place(self.header.sheet, self.rows[index], self.number)

    def expect(self, findings: Findings, index: int, expected: str) -> None:
        findings.expect(self.place(index), self.field.label, self.cells[index], expected)

    @property
    def seconds_per_unit(self) -> int | None:
        return next((SECONDS_IN[word] for word in self.units if word in SECONDS_IN), None)

    def refuse_unit(self, findings: Findings, expected: str) -> None:
        message = f'{self.field.label}: the unit is given as "{" ".join(self.units)}"; expected {expected}.'
        # An empty column is right in any unit.
        if any(self.cells):
            findings.refuse(self.header, message)
