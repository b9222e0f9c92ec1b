"""Adds a page's cells to a worksheet part of the user's, in which nothing else changes."""

from bisect import bisect
from datetime import datetime

from dtdp_xl.books.common.markup import (
    Element,
    add_child,
    child_in_order,
    escape_text,
    is_true,
    parse_tree,
    unescape_text,
)
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.books.ooxml.cells import cell_content, format_over, is_quoted, painted_cells, style_for
from dtdp_xl.books.ooxml.drop_downs import RULE, drop_down_lists
from dtdp_xl.books.ooxml.edit import PackageEdit
from dtdp_xl.books.ooxml.sheet import stored_width
from dtdp_xl.books.ooxml.styles import StyleSheet
from dtdp_xl.cells.additions import Values, cell_in_the_way, grown, refuse_merged, widths_for_dates
from dtdp_xl.cells.grid import address
from dtdp_xl.cells.page import Area, Page, Style, Value

_BEFORE_COLUMNS = ("sheetPr", "dimension", "sheetViews", "sheetFormatPr")
_BEFORE_VALIDATIONS = (
    *("sheetData", "sheetCalcPr", "sheetProtection", "protectedRanges", "scenarios", "autoFilter", "sortState"),
    *("dataConsolidate", "customSheetViews", "mergeCells", "phoneticPr", "conditionalFormatting"),
)


class _Numbered:
    """The rows of a sheet, or the cells of a row, which a file keeps in order. Some programs leave out addresses."""

    def __init__(self, parent: Element, row: int | None = None) -> None:
        self._parent, self._row, self._tag = parent, row, "row" if row is None else "c"
        self.children: dict[int, Element] = {}
        number = -1
        for child in parent.iterfind(f"{{*}}{self._tag}"):
            place = child.get("r")
            number = number + 1 if not place else int(place) - 1 if row is None else Area.at(place).left
            child.set("r", self._address(number))
            self.children[number] = child
        self._numbers = sorted(self.children)

    def __getitem__(self, number: int) -> Element:
        if number not in self.children:
            child = self.children[number] = add_child(self._parent, self._tag, r=self._address(number))
            place = bisect(self._numbers, number)
            if place:
                self.children[self._numbers[place - 1]].addnext(child)
            else:
                self._parent.insert(0, child)
            self._numbers.insert(place, number)
        return self.children[number]

    def _address(self, number: int) -> str:
        return str(number + 1) if self._row is None else address(self._row, number)


class SheetAddition:
    """Edits the sheet called `title` in `part`, and the tables on it."""

    def __init__(self, edit: PackageEdit, part: str, title: str, styles: StyleSheet, dates: DateSystem) -> None:
        self._edit, self._part, self._title, self._styles, self._dates = edit, part, title, styles, dates
        self._root = edit.tree(part)
        self._rows = _Numbered(child_in_order(self._root, "sheetData", ()))
        self._cells: dict[int, _Numbered] = {}

    def add(self, page: Page, values: Values) -> Area | None:
        """Put in `values`, which are the page's new ones, with its looks. Returns the area of the sheet's filter."""
        merges = [Area.at(merge.get("ref", "")) for merge in self._root.iterfind("{*}mergeCells/{*}mergeCell")]
        refuse_merged(self._title, values, merges)
        for row, column, _, style in painted_cells(page):
            self._put(row, column, values.get((row, column)), style)
        for column, width in widths_for_dates(page, values).items():
            self._widen(column + 1, width)
        self._grow_dimension()
        self._add_drop_downs(page)
        tables = self._grow_tables(values, merges)
        sheet_filter = self._root.find("{*}autoFilter[@ref]")
        if sheet_filter is None:
            return None
        area = grown(Area.at(sheet_filter.get("ref", "")), values, tables)
        sheet_filter.set("ref", area.address)
        return area

    def _put(self, row: int, column: int, value: Value, style: Style) -> None:
        if row not in self._cells:
            self._cells[row] = _Numbered(self._rows[row], row)
            # A hint at which columns the row fills.
            self._rows[row].attrib.pop("spans", "")
        inherited = 0 if column in self._cells[row].children else self._inherited_style(row, column)
        cell = self._cells[row][column]
        has_formula = cell.find("{*}f") is not None
        if has_formula and value is not None:
            raise cell_in_the_way(self._title, row, column)
        if value is None and len(cell):
            return
        own = int(cell.get("s", inherited))
        cell.set("s", str(self._style_index(own, value, style_for(value, style))))
        if value is not None:
            self._fill(cell, value)

    def _inherited_style(self, row: int, column: int) -> int:
        """A cell that is not in the file shows the format of its row, or else of its column."""
        if is_true(self._rows[row].get("customFormat")):
            return int(self._rows[row].get("s", 0))
        spans = self._root.iterfind("{*}cols/{*}col")
        within = (span for span in spans if int(span.get("min", 0)) <= column + 1 <= int(span.get("max", 0)))
        return next((int(span.get("style", 0)) for span in within), 0)

    def _style_index(self, own: int, value: Value, style: Style) -> int:
        if not own:
            return self._styles.index(style, is_quoted=is_quoted(value))
        number_format = format_over(self._styles.number_format_of(own), value, style)
        return self._styles.variant(own, number_format, is_quoted=is_quoted(value))

    def _fill(self, cell: Element, value: str | float | datetime) -> None:
        namespace = str(cell.tag).rpartition("}")[0].lstrip("{")
        filled = parse_tree(f'<c xmlns="{namespace}"{cell_content(value, self._dates)}'.encode())
        cell.attrib.pop("t", "")
        cell.attrib.update(dict(filled.attrib))
        cell[:] = list(filled)

    def _widen(self, number: int, width: float) -> None:
        spans = child_in_order(self._root, "cols", _BEFORE_COLUMNS)
        earlier = [span for span in spans.iterfind("{*}col") if int(span.get("min", 0)) <= number]
        if all(int(span.get("max", 0)) < number for span in earlier):
            span = add_child(spans, "col", min=number, max=number, width=stored_width(width), customWidth=1)
            spans.insert(len(earlier), span)

    def _grow_dimension(self) -> None:
        dimension = self._root.find("{*}dimension[@ref]")
        if dimension is not None and self._cells:
            old = Area.at(dimension.get("ref", ""))
            rows = [old.top, old.bottom, *self._cells]
            columns = [old.left, old.right, *(column for cells in self._cells.values() for column in cells.children)]
            dimension.set("ref", Area(min(rows), min(columns), max(rows), max(columns)).address)

    def _add_drop_downs(self, page: Page) -> None:
        # A rule that refers to another sheet is kept in an extension, with its addresses in a child.
        rules = self._root.iter("{*}dataValidation")
        places = " ".join(rule.get("sqref") or rule.findtext("{*}sqref", "") for rule in rules)
        for addresses, formula in drop_down_lists(page, [Area.at(place) for place in places.split()]):
            validations = child_in_order(self._root, "dataValidations", _BEFORE_VALIDATIONS)
            add_child(add_child(validations, "dataValidation", **RULE, sqref=addresses), "formula1").text = formula
            validations.set("count", str(len(validations)))

    def _grow_tables(self, values: Values, merges: list[Area]) -> list[Area]:
        parts = [link.target for link in self._edit.source.links(self._part) if link.kind == "table"]
        areas = {part: Area.at(self._edit.source.tree(part).get("ref", "")) for part in parts}
        for part, old in areas.items():
            new = grown(old, values, [*merges, *(area for other, area in areas.items() if other != part)])
            if new != old and _can_grow(self._edit.source.tree(part)):
                headers = [str(values[old.top, column]) for column in range(old.right + 1, new.right + 1)]
                areas[part] = new if _resize(self._edit.tree(part), new, headers) else old
        return list(areas.values())


def _can_grow(table: Element) -> bool:
    """Rows under a totals row are not the table's, and a query would wipe rows that it did not fetch."""
    return table.get("totalsRowCount", "0") == "0" and table.get("tableType", "worksheet") == "worksheet"


def _resize(table: Element, area: Area, new_headers: list[str]) -> bool:
    """False, with nothing changed, if two columns would have one name, which Excel takes for damage."""
    columns = child_in_order(table, "tableColumns", ())
    names = [*(unescape_text(column.get("name", "")) for column in columns), *new_headers]
    if len({name.casefold() for name in names}) < len(names):
        return False
    for header in new_headers:
        column_id = max(int(column.get("id", 0)) for column in columns) + 1
        name = parse_tree(f'<n v="{escape_text(header)}"/>'.replace("\n", "_x000a_").encode()).get("v")
        add_child(columns, "tableColumn", id=column_id, name=name)
    columns.set("count", str(len(columns)))
    for element in (table, *table.iterfind("{*}autoFilter")):
        element.set("ref", area.address)
    return True
