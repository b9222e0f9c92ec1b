"""Adds a page's cells to a worksheet part of the user's, by the rules of `cells.additions`."""

from bisect import bisect
from copy import deepcopy
from functools import cache

from dtdp_xl.books.common.growth import Growth, growth_for
from dtdp_xl.books.common.markup import Element, add_child, child_in_order, is_true, parse_tree
from dtdp_xl.books.common.page_cells import format_over, is_quoted, painted_cells, style_for
from dtdp_xl.books.common.references import copied, with_table_name
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.books.ooxml.drop_downs import RULE, drop_down_lists
from dtdp_xl.books.ooxml.edit import PackageEdit
from dtdp_xl.books.ooxml.moving import cell_formulas, forget_result, make_room, validated_areas
from dtdp_xl.books.ooxml.sheet import stored_width
from dtdp_xl.books.ooxml.sheet_data import cell_content
from dtdp_xl.books.ooxml.styles import StyleSheet
from dtdp_xl.books.ooxml.tables import calculated_columns, grow_tables, has_total
from dtdp_xl.cells.additions import Values, added_values, cell_in_the_way, grown, refuse_merged, widths_for_dates
from dtdp_xl.cells.grid import Grid, address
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
        self._edit, self._part, self._title, self._dates, self._root = edit, part, title, dates, edit.tree(part)
        # Thousands of new cells ask the same few questions.
        self._index_of, self._variant = cache(styles.index), cache(styles.variant)
        self._number_format_of, self._column_style = cache(styles.number_format_of), cache(self._style_of_column)
        self._tables = [link.target for link in edit.source.links(part) if link.kind == "table"]
        self._number_rows()

    def add(self, page: Page, grid: Grid) -> Area | None:
        """Put in those of the page's values that `grid` lacks, with its looks. Returns the sheet's filtered area."""
        if page.new_rows:
            grid = self._grow_list(page, grid)
        values, merges = added_values(page, grid), self._merges()
        refuse_merged(self._title, values, merges)
        for row, column, _, style in painted_cells(page):
            self._give_style(row, column, values.get((row, column)), style)
        self._fill(values)
        for column, width in widths_for_dates(page, values).items():
            self._widen(column + 1, width)
        self._grow_dimension()
        self._add_drop_downs(page)
        tables = grow_tables(self._edit, self._tables, values, merges)
        sheet_filter = self._root.find("{*}autoFilter[@ref]")
        if sheet_filter is None:
            return None
        area = grown(Area.at(sheet_filter.get("ref", "")), values, tables)
        sheet_filter.set("ref", area.address)
        return area

    def _number_rows(self) -> None:
        self._rows = _Numbered(child_in_order(self._root, "sheetData", ()))
        self._cells = {number: _Numbered(row, number) for number, row in self._rows.children.items()}

    def _merges(self) -> list[Area]:
        return [Area.at(merge.get("ref", "")) for merge in self._root.iterfind("{*}mergeCells/{*}mergeCell")]

    def _grow_list(self, page: Page, grid: Grid) -> Grid:
        """Ready the page's new rows. Returns the grid as it then is."""
        formulas = {spot: formula.text or "" for spot, formula in cell_formulas(self._root).items()}
        tables = [(Area.at(table.get("ref", "")), has_total(table)) for table in map(self._edit.peek, self._tables)]
        growth = growth_for(page, grid, formulas, self._merges(), tables)
        make_room(self._edit, self._part, growth)
        self._number_rows()
        for row in range(growth.rows.area.top, growth.rows.area.bottom + 1):
            self._rows[row].attrib.pop("hidden", "")
        for column in growth.columns:
            self._take_after_model(growth, column)
        self._fill_tables(growth)
        return growth.moved_grid(grid)

    def _fill_tables(self, growth: Growth) -> None:
        for table in map(self._edit.peek, self._tables):
            area = Area.at(table.get("ref", ""))
            for row, column, formula in growth.table_formulas(area, calculated_columns(table)):
                if not len(cell := self._cell(row, column)):
                    add_child(cell, "f").text = formula
            for total in self._rows[area.bottom].iterfind("{*}c/{*}f") if has_total(table) else ():
                total.text = with_table_name(total.text or "", table.get("displayName", ""))

    def _take_after_model(self, growth: Growth, column: int) -> None:
        model = self._cell(growth.model, column)
        formula = None if column in growth.rows.stated else model.find("{*}f")
        style = int(model.get("s", 0))
        for row in growth.followers if style or formula is not None else ():
            cell = self._cell(row, column)
            if style:
                cell.set("s", str(style))
            # An array over several cells cannot be repeated in each.
            if formula is not None and not len(cell) and ":" not in formula.get("ref", ""):
                cell.append(own := deepcopy(formula))
                own.text = copied(formula.text or "", row - growth.model)
                if own.get("ref"):
                    own.set("ref", address(row, column))
                if model.get("cm"):
                    cell.set("cm", model.get("cm", ""))
                forget_result(own)

    def _cell(self, row: int, column: int) -> Element:
        """One that is not in the file is made, with the format that it shows."""
        if row not in self._cells:
            self._cells[row] = _Numbered(self._rows[row], row)
        if (cell := self._cells[row].children.get(column)) is None:
            cell, whole_row = self._cells[row][column], self._rows[row]
            # A hint at which columns the row fills.
            whole_row.attrib.pop("spans", "")
            has_format = is_true(whole_row.get("customFormat"))
            if inherited := int(whole_row.get("s", 0)) if has_format else self._column_style(column):
                cell.set("s", str(inherited))
        return cell

    def _style_of_column(self, column: int) -> int:
        spans = self._root.iterfind("{*}cols/{*}col")
        within = (span for span in spans if int(span.get("min", 0)) <= column + 1 <= int(span.get("max", 0)))
        return next((int(span.get("style", 0)) for span in within), 0)

    def _give_style(self, row: int, column: int, value: Value, style: Style) -> None:
        cell, style = self._cell(row, column), style_for(value, style)
        if len(cell) and value is None:
            return
        if len(cell) and cell.find("{*}f") is not None:
            raise cell_in_the_way(self._title, row, column)
        if own := int(cell.get("s", 0)):
            number_format = format_over(self._number_format_of(own), value, style)
            cell.set("s", str(self._variant(own, number_format, is_quoted=is_quoted(value))))
        else:
            cell.set("s", str(self._index_of(style, is_quoted=is_quoted(value))))

    def _fill(self, values: Values) -> None:
        namespace = str(self._root.tag).rpartition("}")[0].lstrip("{")
        contents = {spot: cell_content(value, self._dates) for spot, value in values.items() if value is not None}
        xml = "".join(f"<c{content}" for content in contents.values())
        for spot, filled in zip(contents, parse_tree(f'<row xmlns="{namespace}">{xml}</row>'.encode()), strict=True):
            cell = self._cell(*spot)
            cell.attrib.pop("t", "")
            cell.attrib.update(filled.attrib)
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
        for addresses, formula in drop_down_lists(page, validated_areas(self._root)):
            validations = child_in_order(self._root, "dataValidations", _BEFORE_VALIDATIONS)
            add_child(add_child(validations, "dataValidation", **RULE, sqref=addresses), "formula1").text = formula
            validations.set("count", str(len(validations)))
