"""New cells for a sheet of the user's in a running Excel, by the rules of `cells.additions`."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import product
from typing import Any

from dtdp_xl.books.common.growth import growth_for, searched_area
from dtdp_xl.books.common.page_cells import format_over
from dtdp_xl.books.excel.areas import flattened, halves
from dtdp_xl.books.excel.automation import ExcelError
from dtdp_xl.books.excel.moving import cell_formulas, check_movable, following_steps, make_room
from dtdp_xl.books.excel.painting import Look, cell_looks, refused_looks, write_values
from dtdp_xl.books.excel.reading import read_grid
from dtdp_xl.books.excel.sheet import LiveSheet
from dtdp_xl.cells.additions import added_values, cell_in_the_way, grown
from dtdp_xl.cells.page import Area, Page, Style

_FORMAT = "NumberFormatLocal"
# What a protected sheet may allow, in the order in which Protect takes them.
_ALLOWED = (
    *("FormattingCells", "FormattingColumns", "FormattingRows", "InsertingColumns", "InsertingRows"),
    *("InsertingHyperlinks", "DeletingColumns", "DeletingRows", "Sorting", "Filtering", "UsingPivotTables"),
)


@contextmanager
def unprotected(live: LiveSheet) -> Iterator[None]:
    """Protection that has no password is lifted, and then put back as it was."""
    excel, sheet = live.excel, live.sheet.api
    if not excel.get(sheet, "ProtectContents"):
        yield
        return
    paths = {"DrawingObjects": "ProtectDrawingObjects", "Contents": "ProtectContents", "Scenarios": "ProtectScenarios"}
    paths |= {"UserInterfaceOnly": "ProtectionMode"} | {f"Allow{name}": f"Protection.Allow{name}" for name in _ALLOWED}
    options = {name: bool(excel.get(sheet, path)) for name, path in paths.items()}
    try:
        # Without this argument, Excel would ask for a password.
        excel.call(sheet, "Unprotect", Password="")
    except excel.native_error:
        raise ExcelError(
            f"The sheet {live.sheet.name} is protected with a password, so nothing can be added to it. "
            "Use Review > Unprotect Sheet and try again."
        ) from None
    try:
        yield
    finally:
        excel.call(sheet, "Protect", Password="", **options)


class LiveAddition:
    """Making one checks that it can be written, and changes nothing."""

    def __init__(self, live: LiveSheet, page: Page) -> None:
        self._live, self._page, self._grid, self._growth = live, page, read_grid(live), None
        excel, sheet = live.excel, live.sheet.api
        self._tables = [excel.part(sheet, "ListObjects", at + 1) for at in range(excel.count(sheet, "ListObjects"))]
        if page.new_rows:
            searched = searched_area(page.new_rows)
            merges = [area for area, _ in self._parts_that_differ(searched, "MergeCells", False)]
            tables = [(self._area_of(table), bool(excel.get(table, "ShowTotals"))) for table in self._tables]
            self._growth = growth_for(page, self._grid, cell_formulas(live, searched), merges, tables)
            check_movable(live, self._growth)
            self._grid = self._growth.moved_grid(self._grid)
        self._values = added_values(page, self._grid)
        cells = [(Area(row, column, row, column), True) for row, column in self._values]
        self._blocks = [block for block, _ in flattened(cells)]
        for block in self._blocks:
            if self._growth:
                block = block._replace(bottom=min(block.bottom, self._growth.at - 1))
            # Such a cell may look empty.
            for path in ("HasFormula", "MergeCells") if block.top <= block.bottom else ():
                if found := next(self._parts_that_differ(block, path, False), None):
                    raise cell_in_the_way(self._grid.name, found[0].top, found[0].left)

    def make(self) -> list[str]:
        """Returns a message for each look that Excel refused."""
        live, growth = self._live, self._growth
        if growth:
            make_room(live, growth)
        refused = refused_looks(self._grid.name, self._first_steps())
        for block in self._blocks:
            self._clear_unfit_formats(block)
        for block in self._written_blocks():
            rows, columns = _rows_and_columns(block)
            write_values(live, [[self._values.get((row, column)) for column in columns] for row in rows], *block[:2])
        return refused + refused_looks(self._grid.name, self._looks())

    def _first_steps(self) -> Iterator[Look]:
        yield from (("table", partial(self._grow, table, is_wider=False)) for table in self._tables)
        if self._growth:
            yield from following_steps(self._live, self._growth)

    def _written_blocks(self) -> list[Area]:
        """A stated column goes whole, in case a table has filled it, and alone, in case a filtered sheet hides it."""
        cells = [(Area(row, column, row, column), column) for row, column in self._values]
        if new := self._page.new_rows:
            cells += [(new.area._replace(left=column, right=column), column) for column in new.stated]
        return [block for block, _ in flattened(cells)]

    def _looks(self) -> Iterator[Look]:
        """Cells that held something, or that have a number format, keep their looks."""
        yield from (("table", partial(self._grow, table, is_wider=True)) for table in self._tables)
        painted = [*self._blocks, *(area for area, _ in self._page.styles)]
        kept = [part for area in painted for part, _ in self._formatted_parts(area)]
        for area, _ in self._page.styles:
            kept += [Area(*at, *at) for at in product(*_rows_and_columns(area)) if self._grid.cell(*at) is not None]
        yield from cell_looks(self._live, self._page, kept)

    def _grow(self, table: Any, *, is_wider: bool) -> None:
        """It takes in rows before they are written, so that Excel fills them, and columns once they have headers."""
        excel, old = self._live.excel, self._area_of(table)
        new = grown(old, self._values, [self._area_of(other) for other in self._tables if other is not table])
        new = new if is_wider else new._replace(right=old.right)
        new = new._replace(bottom=old.bottom) if excel.get(table, "ShowTotals") else new
        if new != old:
            excel.call(table, "Resize", Range=self._live.cells(new))

    def _area_of(self, table: Any) -> Area:
        return self._live.excel.area_of(self._live.excel.part(table, "Range"))

    def _clear_unfit_formats(self, block: Area) -> None:
        """A format of the user's gives way where the new value would be read back from it as something else."""
        excel = self._live.excel
        for part, code in self._formatted_parts(block):
            english = excel.language.to_english(code)
            unfit = [at for at in product(*_rows_and_columns(part)) if format_over(english, self._values[at], Style())]
            for area, _ in flattened([(Area(*at, *at), True) for at in unfit]):
                excel.set(self._live.cells(area), _FORMAT, excel.language.general)

    def _formatted_parts(self, area: Area) -> Iterator[tuple[Area, Any]]:
        return self._parts_that_differ(area, _FORMAT, self._live.excel.language.general)

    def _parts_that_differ(self, area: Area, path: str, usual: object) -> Iterator[tuple[Area, Any]]:
        """Blocks in which a property has one value other than the usual, with that value."""
        found = self._live.excel.get(self._live.cells(area), path)
        if found is None:
            for half in halves(area):
                yield from self._parts_that_differ(half, path, usual)
        elif found != usual:
            yield area, found


def _rows_and_columns(area: Area) -> tuple[range, range]:
    return range(area.top, area.bottom + 1), range(area.left, area.right + 1)
