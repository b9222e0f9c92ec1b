"""Everything of a page but its cells: views, widths, print setup, drawing and charts.

XlsxWriter makes these, since its output is tested against files saved by Excel itself.
"""

import io
import re
from dataclasses import dataclass
from zipfile import ZipFile

import xlsxwriter

from dtdp_xl.books.package import Package
from dtdp_xl.books.serials import DateSystem
from dtdp_xl.books.write.cells import extent
from dtdp_xl.books.write.charts import draw_charts
from dtdp_xl.errors import DtdpError
from dtdp_xl.sheets.page import Area, Page

SHEET_PART = "xl/worksheets/sheet1.xml"
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384


@dataclass(frozen=True)
class Frame:
    """A workbook of one sheet, and that sheet's XML before and after its cells."""

    package: Package
    head: bytes
    tail: bytes


def blank_workbook() -> Package:
    """One empty sheet, the default styles and the theme."""
    buffer = io.BytesIO()
    xlsxwriter.Workbook(buffer, {"in_memory": True}).close()
    return Package(ZipFile(buffer))


def frame_of(page: Page, title: str, dates: DateSystem, *, is_active: bool) -> Frame:
    height, width = extent(page)
    if height > _MOST_ROWS or width > _MOST_COLUMNS:
        raise DtdpError(f"{title} needs {height:,} rows and {width:,} columns, which is more than a sheet holds.")
    used = Area(0, 0, height - 1, width - 1).address
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet(title)
        for column, characters in enumerate(page.widths):
            sheet.set_column(column, column, min(characters, 254))
        # Only the charts' anchors depend on heights here.
        for row, points in page.heights.items() if page.charts else ():
            sheet.set_row(row, points)
        # The public `merge_range` would also write, and check, every cell of each area.
        sheet.merge.extend(list(area) for area in page.merges if area[:2] != area[2:])
        if page.frozen_rows or page.frozen_columns:
            sheet.freeze_panes(page.frozen_rows, page.frozen_columns)
        if page.filter:
            sheet.autofilter(*page.filter)
        sheet.hide_gridlines(1 if page.gridlines else 2)
        sheet.ignore_errors({"number_stored_as_text": used})
        if page.landscape:
            sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(left=0.5, right=0.5, top=0.6, bottom=0.6)
        if page.frozen_rows:
            sheet.repeat_rows(0, page.frozen_rows - 1)
        if page.print_area:
            sheet.print_area(*page.print_area)
        sheet.set_h_pagebreaks(page.breaks)
        draw_charts(book, sheet, page, dates)
    package = Package(ZipFile(buffer))
    head, tail = re.split(rb"<sheetData/>|<sheetData>.*</sheetData>", package.read(SHEET_PART), flags=re.DOTALL)
    head = re.sub(rb'<dimension ref="[^"]*"', f'<dimension ref="{used}"'.encode(), head)
    # Two selected tabs are a group, and typing into one would type into both.
    return Frame(package, head if is_active else head.replace(b' tabSelected="1"', b""), tail)
