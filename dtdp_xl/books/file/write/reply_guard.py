"""Keeps a new copy of a workbook from replacing an earlier one in which replies or shipments were recorded."""

from contextlib import suppress
from pathlib import Path

from dtdp_xl.books.common.grid_builder import MAX_ROWS
from dtdp_xl.books.common.source import Source
from dtdp_xl.books.file.read.formats import open_package
from dtdp_xl.books.file.write.atomic import SaveError
from dtdp_xl.books.ooxml.reading import read_xlsx
from dtdp_xl.books.ooxml.workbook_part import global_names, sheets_of
from dtdp_xl.cells.grid import Cell
from dtdp_xl.errors import InputError
from dtdp_xl.inputs.schema.season import REPLIES, SHIPMENTS
from dtdp_xl.inputs.text.names import match_sheet
from dtdp_xl.model.fingerprint import code_of

# A hidden name in a copy. It holds a code of the rows that the copy was given, so that later typing shows.
_COPIED_NAME = "dtdp_xl.replies"

# The filled cells of a row, by column.
_Row = frozenset[tuple[int, str]]


def names_for_copy(source: Source | None) -> dict[str, str]:
    """The names to define in a copy of `source`."""
    rows, _ = _replies_in(source)
    return {_COPIED_NAME: _code(source, rows)} if rows else {}


def refuse_to_lose_replies(out: Path, source: Source | None) -> None:
    """`out` is about to be replaced by a copy of another file, `source`, or by a new workbook."""
    rows, code = _replies_in(out)
    if not rows or code == _code(source, rows):
        return
    kept, _ = _replies_in(source)
    if not all(any(row <= other for other in kept) for row in set(rows) - set(kept)):
        raise SaveError(
            f"{out.name} holds quotes or replies, or shipments, that replacing it would lose. Go on with "
            f"{out.name} itself, using --in-place; or, if you do not need them, delete it or save under another name."
        )


def _replies_in(file: Source | None) -> tuple[list[_Row], str | None]:
    """The rows, and the code that the file was given as a copy. What is no readable workbook has neither."""
    if file is None:
        return [], None
    with suppress(InputError), open_package(file) as package:
        root = package.tree(package.main_part)
        titles = [sheet.title for sheet in sheets_of(package, root) if match_sheet(sheet.title) in (REPLIES, SHIPMENTS)]
        grids = read_xlsx(package, lambda title: MAX_ROWS if title in titles else 0) if titles else []
        rows = [
            frozenset((column, _text(cell)) for column, cell in enumerate(cells) if cell is not None)
            for grid in grids
            # A header alone records nothing.
            if len(grid.rows) > 1
            for cells in grid.rows.values()
        ]
        return rows, global_names(root).get(_COPIED_NAME)
    return [], None


def _text(cell: Cell) -> str:
    """Without the last digits of a number, which another program may save differently."""
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell)


def _code(source: Source | None, rows: list[_Row]) -> str:
    return '"' + code_of([source.name if source else "", *(repr(sorted(row)) for row in rows)]) + '"'
