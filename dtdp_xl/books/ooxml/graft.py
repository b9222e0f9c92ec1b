"""Grafts pages into a workbook's package. Ours go last, so that no sheet of the user's changes position."""

import html
import posixpath
import re
from collections.abc import Collection, Mapping, Sequence

from dtdp_xl.books.common.grid_builder import MAX_ROWS
from dtdp_xl.books.common.markup import RELATIONSHIPS, SPREADSHEET, Element, add_child, child_in_order
from dtdp_xl.books.common.refusals import refusal, would_erase
from dtdp_xl.books.ooxml.addition import SheetAddition
from dtdp_xl.books.ooxml.charts import chart_xml, drawing_xml
from dtdp_xl.books.ooxml.edit import PackageEdit, new_package
from dtdp_xl.books.ooxml.package import Package
from dtdp_xl.books.ooxml.reading import read_xlsx
from dtdp_xl.books.ooxml.sheet import (
    FILTER_NAME,
    PRINT_AREA_NAME,
    PRINT_TITLES_NAME,
    absolute_reference,
    layout_names,
    sheet_xml,
)
from dtdp_xl.books.ooxml.styles import StyleSheet
from dtdp_xl.books.ooxml.workbook_part import SheetEntry, date_system, global_names, refuse_newer_format, sheets_of
from dtdp_xl.cells import ownership
from dtdp_xl.cells.additions import title_of
from dtdp_xl.cells.page import Page

_OFFICE = "application/vnd.openxmlformats-officedocument"
WORKBOOK_TYPES = {
    ".xlsx": f"{_OFFICE}.spreadsheetml.sheet.main+xml",
    ".xlsm": "application/vnd.ms-excel.sheet.macroEnabled.main+xml",
}
_NEW_WORKBOOK = f'<workbook xmlns="{SPREADSHEET}" xmlns:r="{RELATIONSHIPS}"><workbookPr/><sheets/></workbook>'
_BEFORE_VIEWS = ("fileVersion", "fileSharing", "workbookPr", "AlternateContent", "revisionPtr", "workbookProtection")
_BEFORE_NAMES = ("sheets", "functionGroups", "externalReferences")
_LAYOUT_NAMES = (FILTER_NAME, PRINT_AREA_NAME, PRINT_TITLES_NAME)
# Formulas and slicers elsewhere refer to these, and would break if they went with the sheet.
_ANCHORED = {"table": "table", "pivotTable": "pivot table", "slicer": "slicer", "timeline": "timeline"}
_CODE_NAME = re.compile(rb"""<(?:\w+:)?sheetPr\b[^>]*\scodeName=["']([^"']+)""")


def graft(pages: Sequence[Page], source: Package | None, suffix: str, hidden_names: Mapping[str, str]) -> PackageEdit:
    """The source, or a new workbook, with the pages in it. `suffix` is that of the file it will be saved as."""
    book = _Workbook(source)
    book.edit.set_type(book.part, WORKBOOK_TYPES[suffix])
    titles, names = [sheet.title for sheet in book.sheets], global_names(book.root)
    ours = ownership.our_sheets(titles, names)
    owned = ownership.pages_to_own(pages, ours)
    chosen = ownership.titles_for([page.name for page in owned], titles, names)
    book.clear([sheet for sheet in book.sheets if sheet.title in chosen.values()])
    for page in pages:
        if page.is_addition:
            book.add(page)
    hides = {chosen[page]: is_hidden for page, is_hidden in ownership.sheets_to_hide(owned, ours, names).items()}
    if hides.get(book.active_title) and (first := next((page for page in owned if not page.is_hidden), None)):
        # A workbook must not open on a hidden sheet.
        book.activate(chosen[first.name])
        hides[chosen[first.name]] = False
    for page in owned:
        book.draw(page, chosen[page.name])
        book.define(ownership.marker_name(page.name), ownership.marker_target(chosen[page.name]))
    book.hide(hides)
    for name, target in {**ownership.workbook_names(owned, names), **hidden_names}.items():
        book.define(name, target)
    # The user's formulas may point at our sheets, and their cached values are now out of date.
    child_in_order(book.root, "calcPr", (*_BEFORE_NAMES, "definedNames")).set("fullCalcOnLoad", "1")
    return book.edit


class _Workbook:
    def __init__(self, source: Package | None) -> None:
        self._package = source or new_package("xl/workbook.xml", _NEW_WORKBOOK)
        self.edit, self.part = PackageEdit(self._package), self._package.main_part
        self.root = self.edit.tree(self.part)
        refuse_newer_format(self.root)
        if source is None:
            self._add_theme()
        for link in self._package.links(self.part):
            # Some exporters list a table of texts that they never write.
            if link.kind == "sharedStrings" and link.target not in self._package:
                self.edit.remove(link.target)
                self.edit.unlink(self.part, link.id)
        self.sheets = sheets_of(self._package, self.root)
        self._dates, self._styles = date_system(self.root), StyleSheet(self._style_tree())
        self._names = child_in_order(self.root, "definedNames", _BEFORE_NAMES)
        self._view = child_in_order(child_in_order(self.root, "bookViews", _BEFORE_VIEWS), "workbookView", ())
        self._active = int(self._view.get("activeTab", 0))

    @property
    def active_title(self) -> str:
        return self.sheets[self._active].title if self._active < len(self.sheets) else ""

    def activate(self, title: str) -> None:
        """Between two of our sheets, before they are drawn."""
        titles = [sheet.title for sheet in self.sheets]
        if title not in titles:
            self._add_sheet(title)
        self._active = [*titles, title].index(title)
        self._view.set("activeTab", str(self._active))
        self._view.attrib.pop("firstSheet", None)

    def hide(self, is_hidden: Mapping[str, bool]) -> None:
        """Hide or show the sheets with these titles."""
        for sheet, entry in zip(self.sheets, self.root.iterfind("{*}sheets/{*}sheet"), strict=True):
            if is_hidden.get(sheet.title) and sheet.title != self.active_title:
                entry.set("state", "hidden")
            elif sheet.title in is_hidden:
                entry.attrib.pop("state", None)

    def clear(self, sheets: Sequence[SheetEntry]) -> None:
        """Drop all that hangs on these sheets. They keep their place, so references to them hold."""
        parts = {sheet.part: sheet.title for sheet in sheets if sheet.part}
        for part, title in parts.items():
            for link in self._package.links(part):
                if link.kind in _ANCHORED:
                    raise would_erase(_ANCHORED[link.kind], title)
        self.edit.detach(parts)
        positions, ids = {str(self.sheets.index(sheet)) for sheet in sheets}, {str(sheet.sheet_id) for sheet in sheets}
        for name in list(self._names):
            if name.get("localSheetId") in positions and name.get("name") in _LAYOUT_NAMES:
                self._names.remove(name)
        self._drop_calculation_chain(ids)

    def _drop_calculation_chain(self, sheet_ids: Collection[str]) -> None:
        """Excel rebuilds a missing one, but takes one that lists a formula that has gone or moved for damage."""
        for link in self._package.links(self.part) if sheet_ids else ():
            if link.kind == "calcChain" and link.target in self._package:
                chain_xml = b"".join(self._package.chunks(link.target))
                if any(f' i="{sheet_id}"'.encode() in chain_xml for sheet_id in sheet_ids):
                    self.edit.remove(link.target)
                    self.edit.unlink(self.part, link.id)

    def draw(self, page: Page, title: str) -> None:
        position = next((index for index, sheet in enumerate(self.sheets) if sheet.title == title), len(self.sheets))
        part = self._add_sheet(title) if position == len(self.sheets) else self.sheets[position].part
        if part is None:
            raise refusal("This is a chart sheet, which results cannot replace. Rename it.", title)
        drawing_id, is_active = self._add_drawing(page, title, part), position == self._active
        code_name = self._code_name(part)
        xml = sheet_xml(
            page, self._styles, self._dates, drawing_id=drawing_id, is_active=is_active, code_name=code_name
        )
        self.edit.put(part, xml)
        for name, target in layout_names(page, title).items():
            hidden = {"hidden": 1} if name == FILTER_NAME else {}
            add_child(self._names, "definedName", name=name, localSheetId=position, **hidden).text = target

    def add(self, page: Page) -> None:
        """Add the page's cells to the user's sheet of its name, or make that sheet."""
        titles = [sheet.title for sheet in self.sheets]
        title = title_of(page, titles)
        if title is None:
            self.draw(page, page.name)
            return
        position = titles.index(title)
        part = self.sheets[position].part
        if part is None:
            raise refusal("This is a chart sheet, which cannot take rows. Rename it.", title)
        grid = read_xlsx(self._package, lambda name: MAX_ROWS if name == title else 0)[position]
        filtered = SheetAddition(self.edit, part, title, self._styles, self._dates).add(page, grid)
        self._drop_calculation_chain([str(self.sheets[position].sheet_id)])
        for name in self._names:
            if filtered and name.get("name") == FILTER_NAME and name.get("localSheetId") == str(position):
                name.text = absolute_reference(title, filtered)

    def define(self, name: str, target: str) -> None:
        for old in self._names:
            if old.get("name", "").casefold() == name.casefold() and old.get("localSheetId") is None:
                self._names.remove(old)
        add_child(self._names, "definedName", name=name, hidden=1).text = target

    def _code_name(self, part: str) -> str | None:
        """It stands at the head of a sheet, so the rest need not be unpacked."""
        head = next(self._package.chunks(part), b"") if part in self._package else b""
        found = _CODE_NAME.search(head)
        return html.unescape(found[1].decode(errors="replace")) if found else None

    def _add_sheet(self, title: str) -> str:
        part = self._add_part("worksheets/sheet{}.xml", "spreadsheetml.worksheet")
        sheet_id = max((sheet.sheet_id for sheet in self.sheets), default=0) + 1
        entry = add_child(child_in_order(self.root, "sheets", ()), "sheet", name=title, sheetId=sheet_id)
        entry.set(f"{{{RELATIONSHIPS}}}id", self.edit.link(self.part, "worksheet", part))
        self.sheets.append(SheetEntry(title, sheet_id, part))
        return part

    def _add_part(self, pattern: str, content_type: str) -> str:
        part = self.edit.free_name(posixpath.join(posixpath.dirname(self.part), pattern))
        self.edit.set_type(part, f"{_OFFICE}.{content_type}+xml")
        return part

    def _add_drawing(self, page: Page, title: str, sheet_part: str) -> str | None:
        charts = [chart for chart in page.charts if chart.series]
        if not charts:
            return None
        drawing, link_ids = self._add_part("drawings/drawing{}.xml", "drawing"), []
        for chart in charts:
            part = self._add_part("charts/chart{}.xml", "drawingml.chart")
            self.edit.put(part, [chart_xml(chart, page, title, self._dates).encode()])
            link_ids.append(self.edit.link(drawing, "chart", part))
        self.edit.put(drawing, [drawing_xml(charts, link_ids).encode()])
        return self.edit.link(sheet_part, "drawing", drawing)

    def _add_theme(self) -> None:
        from openpyxl.writer.theme import theme_xml

        part = self._add_part("theme/theme{}.xml", "theme")
        self.edit.put(part, [theme_xml.encode()])
        self.edit.link(self.part, "theme", part)

    def _style_tree(self) -> Element:
        part = self._package.linked(self.part, "styles")
        if part is None:
            part = posixpath.join(posixpath.dirname(self.part), "styles.xml")
            self.edit.set_type(part, f"{_OFFICE}.spreadsheetml.styles+xml")
            self.edit.link(self.part, "styles", part)
        return self.edit.tree(part, f'<styleSheet xmlns="{SPREADSHEET}"/>')
