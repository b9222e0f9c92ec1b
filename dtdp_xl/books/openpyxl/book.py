"""An `openpyxl.Workbook` as a `Book`."""

import warnings
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.workbook.defined_name import DefinedName

from dtdp_xl.books.common.grid_builder import MAX_ROWS
from dtdp_xl.books.common.refusals import reading, refusal, refuse_newer_version, would_erase
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.books.common.wanted import read_wanted
from dtdp_xl.books.file.read.any_format import read_workbook
from dtdp_xl.books.ooxml.package import Package
from dtdp_xl.books.openpyxl.addition import LoadedAddition
from dtdp_xl.books.openpyxl.reading import may_hide_formulas, read_sheet
from dtdp_xl.books.openpyxl.sheet import draw_page
from dtdp_xl.cells import ownership
from dtdp_xl.cells.additions import title_of
from dtdp_xl.cells.grid import Grid
from dtdp_xl.cells.page import Page
from dtdp_xl.errors import ArgumentError
from dtdp_xl.inputs.schema.fields import Sheet
from dtdp_xl.inputs.workbook.lookup import NEEDED_SHEETS

_HIDDEN_FORMULAS = (
    "This Workbook was loaded with data_only=True from a file that a script saved, so any formula in it may look blank "
    "or 0. Load it without data_only, or pass its path, to have such cells named."
)


class LoadedBook:
    """Reading leaves the workbook exactly as it is, and a write that is refused changes nothing."""

    def __init__(
        self,
        workbook: Any,
        needed: Sequence[Sheet] = NEEDED_SHEETS,
        reads_back: Collection[str] = ownership.READ_BACK_PAGES,
    ) -> None:
        if workbook.write_only:
            raise ArgumentError(
                "A write-only Workbook keeps no cells to read or replace. Save it and pass its path, "
                "or make it without write_only=True."
            )
        self._workbook, self._needed, self._reads_back = workbook, needed, reads_back
        self._dates = DateSystem(workbook.epoch == CALENDAR_MAC_1904)

    def read_grids(self) -> list[Grid]:
        if self._workbook.read_only:
            return _read_archive(self._workbook._archive, self._needed, self._reads_back)
        refuse_newer_version(self._names())
        if may_hide_formulas(self._workbook):
            warnings.warn(_HIDDEN_FORMULAS, stacklevel=2)
        return read_wanted(self._grid, self._workbook.sheetnames, self._names(), self._needed, self._reads_back)

    def write_pages(self, pages: Sequence[Page]) -> list[str]:
        workbook = self._workbook
        if workbook.read_only:
            raise ArgumentError(
                "A read-only Workbook cannot take the results. Load it without read_only=True, or pass its path."
            )
        titles, names = workbook.sheetnames, self._names()
        refuse_newer_version(names)
        ours = ownership.our_sheets(titles, names)
        owned = ownership.pages_to_own(pages, ours)
        chosen = ownership.titles_for([page.name for page in owned], titles, names)
        for title in set(chosen.values()) & set(titles):
            self._refuse_to_erase(title)
        additions = [(page, title_of(page, titles)) for page in pages if page.is_addition]
        checked = [self._addition(page, title) for page, title in additions if title]
        new_sheets = [(page, page.name) for page, title in additions if not title]
        self._draw([*new_sheets, *((page, chosen[page.name]) for page in owned)])
        for addition in checked:
            addition.make()
        for page, title in chosen.items():
            self._define(ownership.marker_name(page), ownership.marker_target(title))
        for name, target in ownership.workbook_names(owned, names).items():
            self._define(name, target)
        for page, is_hidden in ownership.sheets_to_hide(owned, ours, names).items():
            workbook[chosen[page]].sheet_state = "hidden" if is_hidden else "visible"
        self._leave_hidden_sheet([chosen[page.name] for page in owned if not page.is_hidden])
        if workbook.calculation is not None:
            workbook.calculation.fullCalcOnLoad = True
        return []

    def _leave_hidden_sheet(self, shown: Sequence[str]) -> None:
        """A workbook must not open on a hidden sheet."""
        left = self._workbook.active
        if shown and left and left.sheet_state != "visible":
            sheet = self._workbook[shown[0]]
            sheet.sheet_state, sheet.sheet_view.tabSelected, left.sheet_view.tabSelected = "visible", True, False
            self._workbook.active = sheet

    def _names(self) -> dict[str, str]:
        return {name: defined.attr_text or "" for name, defined in self._workbook.defined_names.items()}

    def _define(self, name: str, target: str) -> None:
        names = self._workbook.defined_names
        for old in [old for old in names if old.casefold() == name.casefold()]:
            del names[old]
        names[name] = DefinedName(name, attr_text=target, hidden=True)

    def _grid(self, title: str, most_rows: int) -> Grid:
        sheet = self._workbook[title]
        return read_sheet(sheet, most_rows, self._dates) if sheet in self._workbook.worksheets else Grid(title, {})

    def _worksheet(self, title: str) -> Any:
        if self._workbook[title] not in self._workbook.worksheets:
            raise refusal("This is a chart sheet, which cannot take cells. Rename it.", title)
        return self._workbook[title]

    def _refuse_to_erase(self, title: str) -> None:
        sheet = self._worksheet(title)
        if sheet.tables or sheet._pivots:
            raise would_erase("table" if sheet.tables else "pivot table", title)

    def _addition(self, page: Page, title: str) -> LoadedAddition:
        return LoadedAddition(self._worksheet(title), page, self._grid(title, MAX_ROWS), self._dates)

    def _draw(self, pages: Sequence[tuple[Page, str]]) -> None:
        """All go to drafts first, so that the earlier results stand if one of them fails."""
        drafts = [self._workbook.create_sheet("dtdp draft") for _ in pages]
        try:
            for draft, (page, title) in zip(drafts, pages, strict=True):
                draw_page(draft, page, title, self._dates)
        except BaseException:
            for draft in drafts:
                self._workbook.remove(draft)
            raise
        for draft, (_, title) in zip(drafts, pages, strict=True):
            if title in self._workbook.sheetnames:
                self._take_over(self._workbook[title], draft)
            draft.title = title

    def _take_over(self, old: Any, draft: Any) -> None:
        """The draft gets the old sheet's place, and what ties that sheet to the rest of the workbook."""
        workbook, position = self._workbook, self._workbook.sheetnames.index(old.title)
        draft.sheet_properties.codeName, draft.sheet_state = old.sheet_properties.codeName, old.sheet_state
        draft.sheet_view.tabSelected, draft.defined_names = old.sheet_view.tabSelected, old.defined_names
        workbook.remove(old)
        workbook.move_sheet(draft, position - workbook.sheetnames.index(draft.title))


def _read_archive(archive: ZipFile, needed: Sequence[Sheet], reads_back: Collection[str]) -> list[Grid]:
    """A read-only workbook has its file open. Our reader sees the hidden rows and results that its own would miss."""
    if archive.fp is None or archive.fp.closed:
        raise ArgumentError("This read-only Workbook is closed. Load it again, or pass its path.")
    with reading(Path(archive.filename or "The workbook")):
        return read_workbook(Package(archive), needed, reads_back=reads_back)
