"""Adds a page's cells to an openpyxl worksheet of the user's, by the rules of `cells.additions`."""

from copy import copy
from itertools import product
from typing import Any

from openpyxl.cell import MergedCell
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import TableColumn

from dtdp_xl.books.common.growth import Growth, growth_for
from dtdp_xl.books.common.page_cells import format_over, is_quoted, painted_cells, style_for
from dtdp_xl.books.common.references import copied, with_table_name
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.books.ooxml.sheet import stored_width
from dtdp_xl.books.openpyxl.cells import Painter, put_value
from dtdp_xl.books.openpyxl.moving import cell_formulas, check_movable, make_room, validated_areas
from dtdp_xl.books.openpyxl.sheet import add_drop_downs
from dtdp_xl.cells.additions import added_values, grown, refuse_merged, widths_for_dates
from dtdp_xl.cells.grid import Grid, column_letters
from dtdp_xl.cells.page import Area, Page, Style, Value


class LoadedAddition:
    """It is checked when it is created, and changes the workbook only in `make`. `grid` has the sheet's cells."""

    def __init__(self, sheet: Any, page: Page, grid: Grid, dates: DateSystem) -> None:
        self._sheet, self._page, self._dates = sheet, page, dates
        self._merges = [Area.at(merge.coord) for merge in sheet.merged_cells.ranges]
        self._growth = None
        if page.new_rows:
            tables = [(Area.at(table.ref), bool(table.totalsRowCount)) for table in sheet.tables.values()]
            self._growth = growth_for(page, grid, cell_formulas(sheet), self._merges, tables)
            check_movable(sheet, self._growth)
            grid, self._merges = self._growth.moved_grid(grid), list(map(self._growth.moved, self._merges))
        self._values = added_values(page, grid)
        refuse_merged(sheet.title, self._values, self._merges)
        self._painter = Painter(sheet.parent)

    def make(self) -> None:
        sheet = self._sheet
        if self._growth:
            make_room(sheet, self._growth)
            self._take_after_model(self._growth)
            self._fill_tables(self._growth)
        for row, column, _, style in painted_cells(self._page):
            value = self._values.get((row, column))
            self._put(row + 1, column + 1, value, style_for(value, style))
        for column, width in widths_for_dates(self._page, self._values).items():
            if not self._spans_over(column + 1):
                sheet.column_dimensions[column_letters(column)].width = stored_width(width)
        add_drop_downs(sheet, self._page, validated_areas(sheet))
        for table in sheet.tables.values():
            self._grow(table)
        if sheet.auto_filter.ref:
            tables = [Area.at(table.ref) for table in sheet.tables.values()]
            sheet.auto_filter.ref = grown(Area.at(sheet.auto_filter.ref), self._values, tables).address

    def _take_after_model(self, growth: Growth) -> None:
        sheet, formulas = self._sheet, cell_formulas(self._sheet)
        for row in range(growth.rows.area.top, growth.rows.area.bottom + 1):
            sheet.row_dimensions[row + 1].hidden = False
        for row, column in product(growth.followers, growth.columns):
            model, cell = sheet.cell(growth.model + 1, column + 1), sheet.cell(row + 1, column + 1)
            if model.has_style:
                cell._style = copy(model._style)
            formula = None if column in growth.rows.stated else formulas.get((growth.model, column))
            if formula and cell.value is None and not isinstance(cell, MergedCell):
                text = copied(formula, row - growth.model)
                if isinstance(model.value, str):
                    cell.value = text
                # An array over several cells cannot be repeated in each.
                elif ":" not in model.value.ref:
                    cell.value = ArrayFormula(cell.coordinate, text)

    def _fill_tables(self, growth: Growth) -> None:
        sheet = self._sheet
        for table in sheet.tables.values():
            area = Area.at(table.ref)
            own = {at: column.calculatedColumnFormula for at, column in enumerate(table.tableColumns, area.left)}
            calculated = {at: one.attr_text for at, one in own.items() if one and one.attr_text and not one.array}
            for row, column, text in growth.table_formulas(area, calculated):
                if (cell := sheet.cell(row + 1, column + 1)).value is None:
                    cell.value = f"={text}"
            for column in range(area.left, area.right + 1) if table.totalsRowCount else ():
                cell = sheet.cell(area.bottom + 1, column + 1)
                if cell.data_type == "f" and isinstance(cell.value, str):
                    cell.value = with_table_name(cell.value, table.displayName)

    def _put(self, row: int, column: int, value: Value, style: Style) -> None:
        cell = self._sheet.cell(row, column)
        if isinstance(cell, MergedCell) or (value is None and cell.value is not None):
            return
        if not cell.has_style and (giver := self._styled_row_or_column(row, column)):
            cell._style = copy(giver._style)
        if cell.has_style:
            cell.number_format = format_over(cell.number_format, value, style) or cell.number_format
            cell.quotePrefix = cell.quotePrefix or is_quoted(value)
        else:
            self._painter.paint(cell, style, is_quoted(value))
        if value is not None:
            put_value(cell, value, self._dates)

    def _styled_row_or_column(self, row: int, column: int) -> Any:
        """What gives its format to a cell that has none."""
        dimensions = (self._sheet.row_dimensions.get(row), *self._spans_over(column))
        return next((each for each in dimensions if each is not None and each.has_style), None)

    def _spans_over(self, column: int) -> list[Any]:
        """A file may give several columns one width and format, which openpyxl keeps under the first."""
        spans = self._sheet.column_dimensions.values()
        for span in spans:
            span.reindex()
        return [span for span in spans if span.min <= column <= span.max]

    def _grow(self, table: Any) -> None:
        if table.tableType not in (None, "worksheet"):
            return
        others = [Area.at(other.ref) for other in self._sheet.tables.values() if other is not table]
        old = Area.at(table.ref)
        new = grown(old, self._values, [*self._merges, *others])
        new = new._replace(bottom=old.bottom) if table.totalsRowCount else new
        if not any(new.overlaps(Area(*spot, *spot)) for spot in self._values):
            return
        headers = [str(self._sheet.cell(new.top + 1, column + 1).value) for column in range(new.left, new.right + 1)]
        # Excel takes two columns of one name for damage.
        if new.right > old.right and len({header.casefold() for header in headers}) < len(headers):
            return
        # A table that was built in memory gets its columns when it is saved.
        for header in headers[old.right + 1 - old.left :] if table.tableColumns else ():
            table.tableColumns.append(TableColumn(max(column.id for column in table.tableColumns) + 1, name=header))
        table.ref, table.insertRow, table.insertRowShift = new.address, None, None
        if table.autoFilter:
            table.autoFilter.ref = new._replace(bottom=new.bottom - bool(table.totalsRowCount)).address
