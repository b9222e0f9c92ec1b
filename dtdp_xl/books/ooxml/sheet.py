"""A page as a worksheet part. Its elements come in the order of the schema, which Excel enforces."""

from collections.abc import Iterator, Mapping

from dtdp_xl.books.common.markup import DECLARATION, RELATIONSHIPS, SPREADSHEET, escape_text
from dtdp_xl.books.common.page_cells import extent
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.books.ooxml.drop_downs import RULE, drop_down_lists
from dtdp_xl.books.ooxml.sheet_data import FOLDED, sheet_data
from dtdp_xl.books.ooxml.styles import StyleSheet
from dtdp_xl.cells.grid import address
from dtdp_xl.cells.page import MOST_COLUMNS, MOST_ROWS, Area, Page
from dtdp_xl.errors import DtdpError

FILTER_NAME, PRINT_AREA_NAME, PRINT_TITLES_NAME = "_xlnm._FilterDatabase", "_xlnm.Print_Area", "_xlnm.Print_Titles"
MARGINS = {"left": 0.5, "right": 0.5, "top": 0.6, "bottom": 0.6, "header": 0.3, "footer": 0.3}
_WIDEST = 255
# The file counts a column's margins in its width, and a user does not.
_PADDING = 5 / 7


def used_area(page: Page) -> Area:
    height, width = extent(page)
    if height > MOST_ROWS or width > MOST_COLUMNS:
        raise DtdpError(f"{page.name} needs {height:,} rows and {width:,} columns, which is more than a sheet holds.")
    return Area(0, 0, height - 1, width - 1)


def stored_width(characters: float) -> float:
    return round(min(characters and characters + _PADDING, _WIDEST), 2)


def sheet_xml(
    page: Page, styles: StyleSheet, dates: DateSystem, *, drawing_id: str | None, is_active: bool, code_name: str | None
) -> Iterator[bytes]:
    """`code_name` ties the sheet to its module of VBA."""
    used = used_area(page).address
    identity = _attributes({"codeName": code_name} if code_name else {})
    columns = "".join(
        f'<col min="{number}" max="{number}" width="{stored_width(size):.2f}" customWidth="1"'
        f"{FOLDED * (number - 1 in page.folded_columns)}/>"
        for number, size in enumerate(page.widths, 1)
    )
    levels = ' outlineLevelRow="1"' * bool(page.folded_rows) + ' outlineLevelCol="1"' * bool(page.folded_columns)
    # Only the active tab may be selected: two are a group, and typing into one would type into both.
    view = ("" if page.gridlines else ' showGridLines="0"') + (' tabSelected="1"' if is_active else "")
    yield (
        f'{DECLARATION}<worksheet xmlns="{SPREADSHEET}" xmlns:r="{RELATIONSHIPS}">'
        f'<sheetPr{identity}><pageSetUpPr fitToPage="1"/></sheetPr><dimension ref="{used}"/>'
        f'<sheetViews><sheetView{view} workbookViewId="0">{_pane(page)}</sheetView></sheetViews>'
        f'<sheetFormatPr defaultRowHeight="15"{levels}/>{columns and f"<cols>{columns}</cols>"}'
    ).encode()
    yield from sheet_data(page, styles, dates)
    merges = [f'<mergeCell ref="{area.address}"/>' for area in page.merges if area[:2] != area[2:]]
    rows = page.printed_breaks
    breaks = "".join(f'<brk id="{row}" max="{MOST_COLUMNS - 1}" man="1"/>' for row in rows)
    yield "".join(
        (
            f'<autoFilter ref="{page.filter.address}"/>' if page.filter else "",
            f'<mergeCells count="{len(merges)}">{"".join(merges)}</mergeCells>' if merges else "",
            _validations(page),
            f"<pageMargins{_attributes(MARGINS)}/>",
            f'<pageSetup fitToHeight="0" orientation="{"landscape" if page.landscape else "portrait"}"/>',
            f'<rowBreaks count="{len(rows)}" manualBreakCount="{len(rows)}">{breaks}</rowBreaks>' if rows else "",
            f'<ignoredErrors><ignoredError sqref="{used}" numberStoredAsText="1"/></ignoredErrors>',
            f'<drawing r:id="{drawing_id}"/>' if drawing_id else "",
            "</worksheet>",
        )
    ).encode()


def layout_names(page: Page, title: str) -> dict[str, str]:
    """The sheet-level names in which a workbook keeps a sheet's filter and print setup."""
    references = {
        FILTER_NAME: [absolute_reference(title, page.filter)] if page.filter else [],
        PRINT_AREA_NAME: [absolute_reference(title, area) for area in page.print_areas],
        PRINT_TITLES_NAME: [f"'{title}'!{cells}" for cells in (page.repeated_columns, page.repeated_rows) if cells],
    }
    return {name: ",".join(parts) for name, parts in references.items() if parts}


def absolute_reference(title: str, area: Area) -> str:
    return "'" + title.replace("'", "''") + f"'!{area.absolute}"


def _attributes(values: Mapping[str, object]) -> str:
    return "".join(f' {name}="{escape_text(str(value))}"' for name, value in values.items())


def _validations(page: Page) -> str:
    rules = [
        f'<dataValidation{_attributes(RULE)} sqref="{cells}"><formula1>{escape_text(formula)}</formula1>'
        "</dataValidation>"
        for cells, formula in drop_down_lists(page)
    ]
    return f'<dataValidations count="{len(rules)}">{"".join(rules)}</dataValidations>' if rules else ""


def _pane(page: Page) -> str:
    rows, columns = page.frozen_rows, page.frozen_columns
    if not rows and not columns:
        return ""
    splits = (f' xSplit="{columns}"' if columns else "") + (f' ySplit="{rows}"' if rows else "")
    pane = ("bottom" if rows else "top") + ("Right" if columns else "Left")
    return (
        f'<pane{splits} topLeftCell="{address(rows, columns)}" activePane="{pane}" state="frozen"/>'
        f'<selection pane="{pane}"/>'
    )
