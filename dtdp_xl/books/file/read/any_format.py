"""Hands a file to the reader for its format, and says which of its sheets are worth reading."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial

from dtdp_xl.books.common.grid_builder import RowLimit
from dtdp_xl.books.common.refusals import reading
from dtdp_xl.books.common.source import Source
from dtdp_xl.books.common.wanted import most_rows_of, row_limits
from dtdp_xl.books.file.read.delimited import read_delimited
from dtdp_xl.books.file.read.formats import Format, identify, open_package
from dtdp_xl.books.file.read.ods import read_ods
from dtdp_xl.books.file.read.web_page import read_web_page
from dtdp_xl.books.file.read.xlsb import read_xlsb
from dtdp_xl.books.file.read.xml_2003 import read_xml_2003
from dtdp_xl.books.ooxml.package import Package
from dtdp_xl.books.ooxml.reading import read_xlsx
from dtdp_xl.books.ooxml.workbook_part import global_names, sheets_of
from dtdp_xl.cells.grid import Grid
from dtdp_xl.cells.ownership import READ_BACK_PAGES, our_sheets
from dtdp_xl.errors import InputError
from dtdp_xl.inputs.schema.fields import Sheet
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.workbook.lookup import NEEDED_SHEETS, is_input_sheet, vital_sheets


def read_file(
    source: Source,
    text_sheet: Sheet = ORDERS,
    encoding: str | None = None,
    needed: Collection[Sheet] = NEEDED_SHEETS,
    *,
    reads_back: Collection[str] = READ_BACK_PAGES,
) -> tuple[list[Grid], list[str]]:
    """A grid for every sheet, and warnings. Text and web pages have no sheets, and stand for `text_sheet`.

    Only input sheets have their cells, unless a `needed` one is not there by name. So have the result sheets whose
    pages are in `reads_back`.
    """
    found = identify(source)
    with reading(source):
        if found in (Format.TEXT, Format.WEB_PAGE):
            read_text = read_delimited if found is Format.TEXT else read_web_page
            grid, warnings = read_text(source, text_sheet.name, most_rows_of(text_sheet.name), encoding)
            return [grid], warnings
        if found is Format.XML_2003:
            return _read_wanted(partial(read_xml_2003, source), needed), []
        if found is Format.XLS:
            from dtdp_xl.books.file.read.xls import read_xls

            return _read_wanted(partial(read_xls, source), needed), []
    with open_package(source) as package:
        if found is Format.ODS:
            return _read_wanted(partial(read_ods, package), needed), []
        styles = package.linked(package.main_part, "styles")
        lost = f"{source.name} has lost its number formats, so dates, times and percentages are read as plain numbers."
        warnings = [lost] if styles and styles not in package else []
        if found is Format.XLSB:
            return _read_wanted(partial(read_xlsb, package), needed), warnings
        return read_workbook(package, needed, reads_back=reads_back), warnings


def read_workbook(
    package: Package, needed: Collection[Sheet] = NEEDED_SHEETS, *, reads_back: Collection[str] = READ_BACK_PAGES
) -> list[Grid]:
    """As `read_file`, for an open .xlsx or .xlsm."""
    root = package.tree(package.main_part)
    titles = [sheet.title for sheet in sheets_of(package, root)]
    pages = {title: page for page, title in our_sheets(titles, global_names(root)).items()}
    spare = [title for title, page in pages.items() if page in reads_back]
    grids = _read_wanted(partial(read_xlsx, package, spare=spare), needed, pages)
    return [replace(grid, page=pages.get(grid.name)) for grid in grids]


def _read_wanted(
    read: Callable[[RowLimit], list[Grid]], needed: Collection[Sheet], ours: Collection[str] = ()
) -> list[Grid]:
    """Some formats list their sheets only as they are read, so the search for a missing one is a second pass."""
    grids = read(lambda title: most_rows_of(title) if is_input_sheet(title) else 0)
    titles = [grid.name for grid in grids]
    limit = row_limits(titles, ours, needed)
    if all(is_input_sheet(title) for title in titles if limit(title)):
        return grids
    try:
        return read(limit)
    except InputError:
        # Beside the orders, a sheet that cannot be read is no reason to refuse them.
        if all(map(is_input_sheet, vital_sheets(titles))):
            return grids
        raise
