"""Grids from a workbook that is open in Excel, and pages into it."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import count
from typing import Any

from dtdp_xl.books.common.refusals import refuse_newer_version, would_erase
from dtdp_xl.books.common.wanted import read_wanted
from dtdp_xl.books.excel.addition import LiveAddition, unprotected
from dtdp_xl.books.excel.automation import Constant, ExcelError, Painter
from dtdp_xl.books.excel.painting import cell_looks, empty_sheet, refused_looks, sheet_looks, show_cell, write_values
from dtdp_xl.books.excel.reading import read_grid
from dtdp_xl.books.excel.sheet import LiveSheet, area_of, automation_of, date_system
from dtdp_xl.cells import ownership
from dtdp_xl.cells.additions import title_of
from dtdp_xl.cells.grid import Grid, address
from dtdp_xl.cells.page import MOST_ROWS, Page
from dtdp_xl.inputs.workbook.lookup import NEEDED_SHEETS


def open_book(book: Any, reads_back: Collection[str] = ownership.READ_BACK_PAGES) -> "LiveBook":
    """An `xlwings.Book` as a `Book`."""
    return LiveBook(book, reads_back=reads_back)


class LiveBook:
    """A `Book` that works on the open workbook, unsaved edits included, and never saves it.

    `progress` is told in a few words what is being written. `painter` is the add-in's, if that is at hand.
    """

    def __init__(
        self,
        book: Any,
        progress: Callable[[str], None] = lambda _: None,
        painter: Painter | None = None,
        reads_back: Collection[str] = ownership.READ_BACK_PAGES,
    ) -> None:
        self._book, self._progress, self._reads_back = book, progress, reads_back
        self._excel = automation_of(book)
        self._excel.painter = painter

    def read_grids(self) -> list[Grid]:
        """A grid for every sheet. Only the input sheets, and ours that are read back, have their cells."""
        with self._excel.refusals("the workbook was read"):
            names, titles = self._our_names(), [sheet.name for sheet in self._book.sheets]
            refuse_newer_version(names)
            ours = ownership.our_sheets(titles, names).values()

            def read(title: str, _most_rows: int) -> Grid:
                return read_grid(self.sheet(title), is_result=title in ours)

            return read_wanted(read, titles, names, NEEDED_SHEETS, self._reads_back)

    def check_writable(self, pages: Collection[str]) -> None:
        """Refuse now what would fail after a long solve."""
        excel = self._excel
        with excel.refusals("the workbook was checked"):
            if excel.get(self._book.api, "ProtectStructure"):
                raise ExcelError(
                    "The workbook's structure is protected, so results cannot be written. "
                    "Turn off Review > Protect Workbook and try again."
                )
            for page, title in ownership.our_sheets(excel.titles(self._book), self._our_names()).items():
                if page in pages:
                    self._check_replaceable(title)

    def write_pages(self, pages: Sequence[Page]) -> list[str]:
        """Write the pages and show the first. The answer lists any format, layout or chart that Excel refused.

        All values go to draft sheets first, so the earlier results stand if any of them fails.
        """
        if not pages:
            return []
        with self._excel.refusals("the results were written"), ExitStack() as protections:
            titles, names = self._excel.titles(self._book), self._our_names()
            refuse_newer_version(names)
            ours = ownership.our_sheets(titles, names)
            owned = ownership.pages_to_own(pages, ours)
            targets = ownership.titles_for([page.name for page in owned], titles, names)
            whole, additions = list(owned), []
            for page in (page for page in pages if page.is_addition):
                if title := title_of(page, titles):
                    protections.enter_context(unprotected(live := self.sheet(title)))
                    additions.append(LiveAddition(live, page))
                else:
                    whole.append(page)
                targets[page.name] = title or page.name
            if whole:
                self.check_writable([page.name for page in owned])

            with self._at_rest():
                self._write_whole(whole, targets, ours)
                refused = [message for addition in additions for message in addition.make()]
                hides = ownership.sheets_to_hide(owned, ours, names)
                for page in whole:
                    self._progress(f"laying out {page.name}")
                    live = self.sheet(targets[page.name])
                    looks = [*cell_looks(live, page), *sheet_looks(live, page)] if page.rows or page in pages else []
                    # Its view can be set only while it is shown. The first page stays so, to be looked at.
                    if page is not pages[0] and hides.get(page.name, not live.sheet.visible):
                        looks.append(("hiding", partial(self._excel.set, live.sheet.api, "Visible", Constant.HIDDEN)))
                    refused += refused_looks(targets[page.name], looks)
                for name, target in ownership.workbook_names(owned, names).items() if owned else ():
                    self._define(name, target)
        new = pages[0].new_rows
        self.show(targets[pages[0].name], address(*new.area[:2]) if new else "A1")
        return refused

    def show(self, title: str, cell: str) -> None:
        """Select a cell, unless its sheet is hidden or missing."""
        with suppress(self._excel.native_error):
            show_cell(self.sheet(title), cell)

    def sheet(self, title: str) -> LiveSheet:
        return LiveSheet(self._excel, self._book.sheets[title], date_system(self._excel, self._book))

    def _check_replaceable(self, title: str) -> None:
        excel, sheet = self._excel, self._book.sheets[title].api
        if excel.get(sheet, "ProtectContents") or excel.get(sheet, "ProtectDrawingObjects"):
            raise ExcelError(
                f"The sheet {title} is protected, so it cannot be replaced. "
                "Use Review > Unprotect Sheet, or rename the sheet to keep it."
            )
        if excel.count(sheet, "ListObjects") or excel.count(sheet, "PivotTables"):
            raise would_erase("table or pivot table", title)

    def _write_whole(self, pages: Sequence[Page], targets: dict[str, str], ours: Collection[str]) -> None:
        """The values of pages that each fill a sheet."""
        with self._drafts(len(pages)) as drafts:
            for page, draft in zip(pages, drafts, strict=True):
                self._progress(f"writing {page.name}")
                write_values(self.sheet(draft), page.rows)
            for page, draft in zip(pages, drafts, strict=True):
                if page.name in ours and not page.is_addition:
                    self._take_over(targets[page.name], draft)
                else:
                    self._book.sheets[draft].name = targets[page.name]
                    if not page.is_addition:
                        self._mark(page.name, targets[page.name])

    def _take_over(self, title: str, draft: str) -> None:
        """An earlier sheet stays in place and takes the draft's cells, so formulas that point at it keep working."""
        earlier, new = self.sheet(title), self.sheet(draft)
        empty_sheet(earlier)
        area = area_of(new.sheet.used_range)
        self._excel.call(new.cells(area), "Copy", Destination=earlier.cells(area))

    def _mark(self, page: str, title: str) -> None:
        # An .xls workbook has fewer rows than the marker names.
        rows = self._excel.count(self._book.sheets[title].api, "Rows")
        self._define(ownership.marker_name(page), ownership.marker_target(title).replace(f"${MOST_ROWS}", f"${rows}"))

    def _define(self, name: str, target: str) -> None:
        # On a Mac, xlwings' names lack the usual `api`.
        self._excel.set(self._book.names.add(name, f"={target}").impl.xl, "Visible", False)

    def _our_names(self) -> dict[str, str]:
        """A copied sheet has names of its own with these spellings, but those start with its title."""
        prefixes = ownership.MARKER_PREFIX, ownership.FORMAT_NAME, ownership.HIDDEN_NAME
        return {text: name.refers_to for name in self._book.names if (text := name.name).startswith(prefixes)}

    @contextmanager
    def _at_rest(self) -> Iterator[None]:
        """Excel neither draws, nor runs event macros, nor calculates."""
        keep = self._excel.app.properties
        # One at a time, since xlwings puts none back if it cannot set them all.
        with keep(screen_updating=False), keep(enable_events=False), keep(calculation="manual"):
            yield

    @contextmanager
    def _drafts(self, number: int) -> Iterator[list[str]]:
        """Empty sheets, of which those that still have a draft's title are deleted afterwards."""
        taken = {title.casefold() for title in self._excel.titles(self._book)}
        free = (title for serial in count(1) if (title := f"dtdp draft {serial}") not in taken)
        drafts = [next(free) for _ in range(number)]
        try:
            for draft in drafts:
                self._excel.add_sheet(self._book, draft)
            yield drafts
        finally:
            for draft in set(drafts) & set(self._excel.titles(self._book)):
                self._book.sheets[draft].delete()
