"""New cells for a sheet of the user's, in which nothing else may change."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from dtdp_xl.books.excel.areas import flattened, halves
from dtdp_xl.books.excel.automation import ExcelError
from dtdp_xl.books.excel.painting import Look, cell_looks, write_values
from dtdp_xl.books.excel.reading import read_grid
from dtdp_xl.books.excel.sheet import LiveSheet
from dtdp_xl.books.ooxml.cells import format_over
from dtdp_xl.cells.additions import added_values, cell_in_the_way
from dtdp_xl.cells.page import Area, Page, Style

_FORMAT = "NumberFormatLocal"


class LiveAddition:
    """Making one checks that it can be written, and changes nothing."""

    def __init__(self, live: LiveSheet, page: Page) -> None:
        self.live, self._page = live, page
        if live.excel.get(live.sheet.api, "ProtectContents"):
            raise ExcelError(
                f"The sheet {live.sheet.name} is protected, so nothing can be added to it. "
                "Use Review > Unprotect Sheet and try again."
            )
        self._grid = read_grid(live)
        self._values = added_values(page, self._grid)
        cells = [(Area(row, column, row, column), True) for row, column in self._values]
        self._blocks = [block for block, _ in flattened(cells)]
        for block in self._blocks:
            # Such a cell may look empty.
            for path in ("HasFormula", "MergeCells"):
                if found := next(self._parts_that_differ(block, path, False), None):
                    raise cell_in_the_way(self._grid.name, found[0].top, found[0].left)

    def write_values(self) -> None:
        for block in self._blocks:
            self._clear_unfit_formats(block)
            rows, columns = _rows_and_columns(block)
            write_values(self.live, [[self._values[row, column] for column in columns] for row in rows], *block[:2])

    def looks(self) -> Iterator[Look]:
        """Cells that held something, or that have a number format, keep their looks."""
        kept = [Area(row, 0, row, len(cells) - 1) for row, cells in self._grid.rows.items()]
        for area in (*self._blocks, *(area for area, _ in self._page.styles)):
            kept += [part for part, _ in self._formatted_parts(area)]
        return cell_looks(self.live, self._page, kept)

    def _clear_unfit_formats(self, block: Area) -> None:
        """A format of the user's gives way where the new value would be read back from it as something else."""
        excel = self.live.excel
        for part, code in self._formatted_parts(block):
            for row, column in product(*_rows_and_columns(part)):
                if format_over(excel.language.to_english(code), self._values[row, column], Style()):
                    excel.set(self.live.cells(Area(row, column, row, column)), _FORMAT, excel.language.general)

    def _formatted_parts(self, area: Area) -> Iterator[tuple[Area, Any]]:
        return self._parts_that_differ(area, _FORMAT, self.live.excel.language.general)

    def _parts_that_differ(self, area: Area, path: str, usual: object) -> Iterator[tuple[Area, Any]]:
        """Blocks in which a property has one value other than the usual, with that value."""
        found = self.live.excel.get(self.live.cells(area), path)
        if found is None:
            for half in halves(area):
                yield from self._parts_that_differ(half, path, usual)
        elif found != usual:
            yield area, found


def _rows_and_columns(area: Area) -> tuple[range, range]:
    return range(area.top, area.bottom + 1), range(area.left, area.right + 1)
