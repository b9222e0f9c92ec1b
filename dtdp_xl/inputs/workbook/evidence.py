"""How a file as a whole writes its numbers and dates, for a column that does not show it by itself."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache

from dtdp_xl.cells.grid import Cell, Grid
from dtdp_xl.inputs.schema.fields import Kind, Sheet
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.table.findings import Evidence, Findings, Proof
from dtdp_xl.inputs.table.labels import figures_of, find_entries
from dtdp_xl.inputs.table.table import find_table
from dtdp_xl.inputs.text.dates import day_orders
from dtdp_xl.inputs.text.numbers import decimal_marks
from dtdp_xl.inputs.text.parse import Convention
from dtdp_xl.inputs.workbook.lookup import find_sheets


def evidence_of(grids: Sequence[Grid], left_out: Collection[Sheet] = ()) -> Evidence:
    """Nothing is looked at until a cell with two meanings calls for it."""

    @cache
    def of_file(file: str | None) -> Proof:
        read: set[str] = set()
        unused: set[str] = set()
        sheets = find_sheets(grids, Findings()).items()
        for cell, is_read in _figures({s: grid for s, grid in sheets if grid.file == file and s not in left_out}):
            if isinstance(cell, str):
                (read if is_read else unused).add(cell)
        # An unused column may hold codes, such as 1.10, so it speaks only where the others are silent.
        return Proof(
            Convention.of(read),
            Convention(
                None if decimal_marks(read) else Convention.of(unused).decimal_mark,
                None if day_orders(read) else Convention.of(unused).day_first,
            ),
        )

    files = {grid.name: grid.file for grid in grids}
    return lambda sheet: of_file(files.get(sheet))


def _figures(sheets: dict[Sheet, Grid]) -> Iterator[tuple[Cell, bool]]:
    """The cells of the input sheets that are not names, each with whether its column is read."""
    for sheet, grid in sheets.items():
        if sheet is SETTINGS:
            entries, more_dates = find_entries(grid, Findings())
            yield from ((cell, True) for cell in figures_of([*entries.values(), *more_dates]))
        elif table := find_table(grid, sheet, Findings()):
            figures = [number for number, match in table.matches.items() if match.field.kind is not Kind.TEXT]
            for row in table.body(table.others):
                yield from ((grid.cell(row, number), True) for number in figures)
                yield from ((grid.cell(row, number), False) for number in table.others)
