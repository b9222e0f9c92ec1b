"""Finding a table's header among a sheet's first rows, and the field that each of its cells names."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from dtdp_xl.cells.grid import Cell, Grid
from dtdp_xl.inputs.schema.fields import Field, Sheet
from dtdp_xl.inputs.table.findings import Place
from dtdp_xl.inputs.text.names import Certainty, MappedHeader, Match, match_field, unit_words
from dtdp_xl.inputs.text.parse import as_text, holds_value, is_blank

ROWS_SEARCHED = 200
# A header that is merged down has data within this many rows of it.
_ROWS_BELOW = (1, 2, 3)


@dataclass
class Headed:
    """A sheet with its header found. By column number, `matches` has the known columns and `others` the rest."""

    grid: Grid
    sheet: Sheet
    header_row: int
    matches: dict[int, Match]
    others: dict[int, Cell]
    first_row: int

    def number_of(self, name: str) -> int | None:
        return next((number for number, match in self.matches.items() if match.field.name == name), None)

    def cells(self, number: int, rows: Iterable[int]) -> list[Cell]:
        return [cells[number] if number < len(cells) else None for cells in map(self.grid.rows.__getitem__, rows)]

    def header_place(self, number: int) -> Place:
        return Place(self.grid.name, self.header_row, number)


class Heading(NamedTuple):
    """One column's header, and the field that it names, if any."""

    cell: Cell
    match: Match | None

    @property
    def certainty(self) -> Certainty:
        return self.match.certainty if self.match else Certainty.EXACT


def find_header_row(grid: Grid, sheet: Sheet, *, guessing: bool = False) -> int | None:
    """The row, near the top, that names the most fields. None if no row names one."""
    named = {row: len(_fields_named(grid.rows[row], sheet, guessing)) for row in islice(grid.rows, ROWS_SEARCHED)}
    if not any(named.values()):
        return None
    # Of a title and a header that name as many, the header is the wider.
    row = max(named, key=lambda row: (named[row], _width(grid.rows[row])))
    # With a header of two rows, the upper one may well name more.
    return row + 1 if _is_lower_header_row(grid, sheet, row + 1, guessing) else row


def widest_row(grid: Grid) -> int | None:
    """The likeliest header of a table none of whose headers is known: the first of the widest rows of words."""
    rows = [row for row in islice(grid.rows, ROWS_SEARCHED) if is_words(grid.rows[row]) and _width(grid.rows[row]) > 1]
    return max(rows, key=lambda row: _width(grid.rows[row]), default=None)


def read_headings(grid: Grid, sheet: Sheet, row: int, *, guessing: bool = False) -> dict[int, Heading]:
    """By column number. The row above may hold groups ("Agreed" over "Price"), or headers merged down."""
    own_fields = _fields_named(grid.rows[row], sheet, guessing)
    headings: dict[int, Heading] = {}
    group = ""
    for number in range(max(len(grid.rows.get(row - 1, ())), len(grid.rows[row]))):
        upper, cell = grid.cell(row - 1, number), grid.cell(row, number)
        if not is_blank(upper):
            group = as_text(upper)
        if isinstance(upper, MappedHeader) and not isinstance(cell, MappedHeader):
            # What Columns says of a header holds, so the cell under it can only be its unit.
            match = upper.match and upper.match._replace(units=(*upper.match.units, *unit_words(as_text(cell))))
            headings[number] = Heading(upper, match)
        elif not is_blank(cell):
            headings[number] = Heading(cell, _match_in_group(cell, group, sheet, guessing))
        elif not is_blank(upper) and _has_data_below(grid, row, number):
            match = match_field(upper, sheet, guessing=guessing)
            headings[number] = Heading(upper, match if match and match.field not in own_fields else None)
    return headings


def is_words(cells: Sequence[Cell]) -> bool:
    """Whether the cells hold some text, and no number or date."""
    return not all(map(is_blank, cells)) and not any(map(holds_value, cells))


def _width(cells: Sequence[Cell]) -> int:
    return sum(not is_blank(cell) for cell in cells)


def _fields_named(cells: Sequence[Cell], sheet: Sheet, guessing: bool) -> set[Field]:
    return {match.field for cell in cells if (match := match_field(cell, sheet, guessing=guessing))}


def _is_lower_header_row(grid: Grid, sheet: Sheet, row: int, guessing: bool) -> bool:
    if not is_words(grid.rows.get(row, ())):
        return False
    headings = read_headings(grid, sheet, row, guessing=guessing)
    return sum(bool(heading.match and grid.cell(row, number)) for number, heading in headings.items()) > 1


def _match_in_group(cell: Cell, group: str, sheet: Sheet, guessing: bool) -> Match | None:
    """The header alone, or with its group before or after it. An exact name beats a loose one."""
    is_open = group and isinstance(cell, str) and not isinstance(cell, MappedHeader)
    names = [cell, f"{group} {cell}", f"{cell} {group}"] if is_open else [cell]
    matches = [match for name in names if (match := match_field(name, sheet, guessing=guessing))]
    return min(matches, key=lambda match: match.certainty, default=None)


def _has_data_below(grid: Grid, row: int, number: int) -> bool:
    return any(not is_blank(grid.cell(row + step, number)) for step in _ROWS_BELOW)
