"""The cells of an open workbook as the reader wants them, equal to what the file adapter would give."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise

from dtdp_xl.books.common.number_formats import number_format
from dtdp_xl.books.excel.sheet import LiveSheet, area_of
from dtdp_xl.cells.grid import Cell, Grid, address
from dtdp_xl.cells.page import Area
from dtdp_xl.errors import InputError, Issue
from dtdp_xl.limits import MAX_CELLS

# One Apple event cannot carry much more.
_CELLS_AT_ONCE = 200_000


def read_grid(live: LiveSheet, *, is_result: bool = False) -> Grid:
    """The whole sheet, with unsaved edits. Of a result, Excel is not asked what is merged or hidden."""
    area = filled_area(live)
    values = read_cells(live, area)
    merged = {} if is_result else merged_down(live, area, values)
    rows: dict[int, Sequence[Cell]] = {}
    for number, cells in enumerate(values, area.top):
        while cells and cells[-1] is None:
            cells.pop()
        if cells:
            rows[number] = [*[None] * area.left, *cells]
    hidden = rows.keys() & (() if is_result else live.excel.hidden_rows(live.sheet, area))
    return Grid(live.sheet.name, rows, frozenset(hidden), merged)


def read_cells(live: LiveSheet, area: Area) -> list[list[Cell]]:
    """The area's rows, with what their number formats say."""
    height, width = _size(area)
    if height * width > MAX_CELLS:
        message = (
            f"this cell makes the table {height:,} rows by {width:,} columns; expected at most {MAX_CELLS:,} cells. "
            "Clear the stray cells in the last row and column."
        )
        raise InputError([Issue(message, live.sheet.name, address(area.bottom, area.right))])
    step = max(_CELLS_AT_ONCE // width, 1)
    rows: list[list[Cell]] = []
    for top in range(area.top, area.bottom + 1, step):
        rows += live.excel.values(live.sheet, area._replace(top=top, bottom=min(top + step - 1, area.bottom)))

    for block, code in _format_blocks(live, area, rows):
        if meaning := number_format(live.excel.language.to_english(code)):
            columns = slice(block.left - area.left, block.right - area.left + 1)
            for row in rows[block.top - area.top : block.bottom - area.top + 1]:
                row[columns] = [meaning.read(value, live.dates) for value in row[columns]]
    return rows


def merged_down(live: LiveSheet, area: Area, rows: Sequence[Sequence[Cell]]) -> dict[tuple[int, int], int]:
    """A grid's `merged_down` for the area whose cells are `rows`."""
    found: dict[tuple[int, int], int] = {}
    if len(rows) < 2 or live.excel.get(live.cells(area), "MergeCells") is False:
        return found
    pending = [(area.left + at, _rows_above_a_blank(rows, at, area.top)) for at in range(len(rows[0]))]
    # A range with some merged cells answers neither true nor false, so it is halved.
    while pending:
        column, tops = pending.pop()
        if not tops:
            continue
        cells = live.cells(Area(tops[0], column, tops[-1], column))
        if live.excel.get(cells, "MergeCells") is False:
            continue
        if len(tops) > 1:
            pending += [(column, tops[: len(tops) // 2]), (column, tops[len(tops) // 2 :])]
        elif (height := live.excel.count(live.excel.part(cells, "MergeArea"), "Rows")) > 1:
            found[tops[0], column] = tops[0] + height - 1
    return found


def _rows_above_a_blank(rows: Sequence[Sequence[Cell]], column: int, top: int) -> list[int]:
    pairs = enumerate(pairwise(row[column] for row in rows), top)
    return [number for number, (cell, below) in pairs if cell is not None and below is None]


def filled_area(live: LiveSheet) -> Area:
    """Formats alone can stretch the used range to the sheet's end, so a large one is cut back to its values.

    Find would be quicker, but misses filtered rows and changes the user's search options.
    """
    used = area_of(live.sheet.used_range)
    height, width = _size(used)
    if height * width <= _CELLS_AT_ONCE:
        return used

    def is_empty(area: Area) -> bool:
        return live.excel.is_empty(live.sheet, area)

    rows, columns = range(used.top + 1, used.bottom + 1), range(used.left + 1, used.right + 1)
    more_rows = bisect_left(rows, True, key=lambda row: is_empty(used._replace(top=row)))
    more_columns = bisect_left(columns, True, key=lambda column: is_empty(used._replace(left=column)))
    return used._replace(bottom=used.top + more_rows, right=used.left + more_columns)


def _format_blocks(live: LiveSheet, area: Area, rows: Sequence[Sequence[Cell]]) -> Iterator[tuple[Area, str]]:
    """Blocks of one number format that cover the filled cells, with its code in the user's language.

    A range of mixed formats has none, so it is divided. A usual column takes three questions.
    """

    def code_of(block: Area) -> str | None:
        code: str | None = live.excel.get(live.cells(block), "NumberFormatLocal")
        return code

    if code := code_of(area):
        yield area, code
        return
    for column in range(area.left, area.right + 1):
        filled = [number for number, row in enumerate(rows, area.top) if row[column - area.left] is not None]
        pending = [filled] if filled else []
        while pending:
            stretch = pending.pop()
            block = Area(stretch[0], column, stretch[-1], column)
            if code := code_of(block):
                yield block, code
            elif len(stretch) > 1:
                # The odd one out is most often the header.
                cut = 1 if stretch is filled else len(stretch) // 2
                pending += [stretch[:cut], stretch[cut:]]


def _size(area: Area) -> tuple[int, int]:
    return area.bottom - area.top + 1, area.right - area.left + 1
