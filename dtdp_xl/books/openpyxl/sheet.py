"""A page as an openpyxl worksheet, laid out as `books.ooxml.sheet` lays out a file's."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from openpyxl.chart.chartspace import ChartSpace
from openpyxl.chart.reader import read_chart
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, OneCellAnchor
from openpyxl.drawing.xdr import XDRPositiveSize2D
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.xml import functions as openpyxl_xml

from dtdp_xl.books.common.page_cells import TALLEST_ROW, is_quoted, painted_cells, style_for
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.books.ooxml.charts import EMU_PER_POINT, chart_xml
from dtdp_xl.books.ooxml.drop_downs import RULE, drop_down_lists
from dtdp_xl.books.ooxml.sheet import MARGINS, stored_width, used_area
from dtdp_xl.books.openpyxl.cells import Painter, put_value
from dtdp_xl.cells.grid import address, column_letters
from dtdp_xl.cells.page import Area, Chart, Page


def draw_page(sheet: Any, page: Page, title: str, dates: DateSystem) -> None:
    """Fill an empty sheet. Its charts refer to it by `title`, which it may not have yet."""
    used_area(page)
    painter = Painter(sheet.parent)
    for row, column, value, style in painted_cells(page):
        cell = sheet.cell(row + 1, column + 1)
        if value is not None:
            put_value(cell, value, dates)
        painter.paint(cell, style_for(value, style), is_quoted(value))
    _lay_out(sheet, page)
    _set_printing(sheet, page)
    add_drop_downs(sheet, page)
    for chart in page.charts:
        if chart.series:
            sheet.add_chart(_chart(chart, page, title, dates))


def add_drop_downs(sheet: Any, page: Page, validated: Sequence[Area] = ()) -> None:
    rule: dict[str, Any] = RULE
    for addresses, formula in drop_down_lists(page, validated):
        sheet.add_data_validation(DataValidation(**rule, sqref=addresses, formula1=formula))


def _lay_out(sheet: Any, page: Page) -> None:
    for column, width in enumerate(page.widths):
        dimension = sheet.column_dimensions[column_letters(column)]
        # openpyxl takes a width of 0 for none.
        dimension.width, dimension.hidden = stored_width(width), not width or column in page.folded_columns
        dimension.outlineLevel = int(column in page.folded_columns)
    for row in page.folded_rows:
        sheet.row_dimensions[row + 1].hidden, sheet.row_dimensions[row + 1].outlineLevel = True, 1
    sheet.sheet_format.outlineLevelRow = 1 if page.folded_rows else None
    sheet.column_dimensions.max_outline = 1 if page.folded_columns else None
    for row, height in page.heights.items():
        sheet.row_dimensions[row + 1].height = min(height, TALLEST_ROW)
    for area in page.merges:
        if area[:2] != area[2:]:
            sheet.merge_cells(area.address)
    sheet.freeze_panes = address(page.frozen_rows, page.frozen_columns)
    sheet.sheet_view.showGridLines = page.gridlines
    if page.filter:
        sheet.auto_filter.ref = page.filter.address


def _set_printing(sheet: Any, page: Page) -> None:
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    sheet.page_setup.orientation = "landscape" if page.landscape else "portrait"
    sheet.page_margins = PageMargins(**MARGINS)
    sheet.print_area = [area.address for area in page.print_areas]
    sheet.print_title_rows, sheet.print_title_cols = page.repeated_rows, page.repeated_columns
    for row in page.printed_breaks:
        sheet.row_breaks.append(Break(row))


def _chart(chart: Chart, page: Page, title: str, dates: DateSystem) -> Any:
    """It is saved as the very XML that a file would get, since openpyxl's classes drop the text of point labels."""
    xml = chart_xml(chart, page, title, dates).encode()
    drawn = read_chart(ChartSpace.from_tree(_tree(xml)))  # type: ignore[no-untyped-call]
    drawn._write = partial(_tree, xml)
    size = XDRPositiveSize2D(round(chart.width * EMU_PER_POINT), round(chart.height * EMU_PER_POINT))
    drawn.anchor = OneCellAnchor(AnchorMarker(col=chart.column, row=chart.row), size)
    return drawn


def _tree(xml: bytes) -> Any:
    """Through whichever XML library openpyxl will save with."""
    return openpyxl_xml.fromstring(xml)
