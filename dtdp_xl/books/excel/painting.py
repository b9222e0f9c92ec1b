"""A page as calls to Excel: its values in blocks, and its looks in batches."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

from dtdp_xl.books.common.page_cells import TALLEST_ROW, cut_to_fit
from dtdp_xl.books.excel.areas import batched, flattened, halves, runs
from dtdp_xl.books.excel.automation import Automation, Colour, Constant, ExcelError, as_number
from dtdp_xl.books.excel.charts import draw_chart
from dtdp_xl.books.excel.sheet import LiveSheet, area_of
from dtdp_xl.cells.page import Area, Page, Style, Value

# What a look is called in a message, and the step that gives it to a sheet.
Look: TypeAlias = tuple[str, Callable[[], None]]

_CELLS_AT_ONCE = 100_000
_WIDEST_COLUMN = 255
_DATE_STYLE = Style(number_format="yyyy-mm-dd")
_ACROSS = {"left": Constant.LEFT, "center": Constant.CENTER, "right": Constant.RIGHT}
_DOWN = {"top": Constant.TOP, "center": Constant.MIDDLE, "bottom": Constant.BOTTOM}
# For each field of a style but its number format, the property that takes it, and in what form.
_PROPERTIES: dict[str, tuple[str, Callable[[Any], object]]] = {
    "bold": ("Font.Bold", bool),
    "italic": ("Font.Italic", bool),
    "size": ("Font.Size", float),
    "color": ("Font.Color", Colour.of),
    "fill": ("Interior.Color", Colour.of),
    "align": ("HorizontalAlignment", _ACROSS.get),
    "vertical": ("VerticalAlignment", _DOWN.get),
    "wrap": ("WrapText", bool),
}


def write_values(live: LiveSheet, rows: list[list[Value]], top: int = 0, left: int = 0) -> None:
    """A block of values, with its first at that row and column."""
    width = max([1, *map(len, rows)])
    step = max(_CELLS_AT_ONCE // width, 1)
    for first in range(0, len(rows), step):
        padded = [[*row, *[None] * (width - len(row))] for row in rows[first : first + step]]
        block = Area(top + first, left, top + first + len(padded) - 1, left + width - 1)
        # xlwings' own way asks Excel a hundred questions first.
        live.excel.set(live.cells(block), "Value", [[_entry(live, value) for value in row] for row in padded])


def empty_sheet(live: LiveSheet) -> None:
    """No row or column is deleted, so formulas that point here keep their references."""
    excel, sheet = live.excel, live.sheet.api
    if excel.get(sheet, "AutoFilterMode"):
        excel.set(sheet, "AutoFilterMode", False)
    for _ in range(excel.count(sheet, "ChartObjects")):
        excel.call(excel.part(sheet, "ChartObjects", 1), "Delete")
    used = live.cells(area_of(live.sheet.used_range))
    with suppress(excel.native_error):
        excel.call(used, "ClearOutline")
    excel.call(used, "EntireRow.Clear")
    excel.set(used, "EntireRow.Hidden", False)
    excel.call(used, "EntireRow.AutoFit")
    excel.set(used, "EntireColumn.ColumnWidth", excel.get(sheet, "StandardWidth"))


def show_cell(live: LiveSheet, cell: str) -> None:
    live.excel.call(live.sheet.book.api, "Activate")
    # Unlike Activate, this also ends a group of selected sheets.
    live.excel.call(live.sheet.api, "Select")
    live.excel.call(live.excel.cells(live.sheet, cell), "Select")


def cell_looks(live: LiveSheet, page: Page, kept: Sequence[Area] = ()) -> Iterator[Look]:
    """Those that touch only the page's own cells. The `kept` areas get no format."""
    dated = [
        (Area(down, across, down, across), _DATE_STYLE)
        for down, row in enumerate(page.rows)
        for across, value in enumerate(row)
        if isinstance(value, datetime)
    ]
    yield "number formats", partial(_set_number_formats, live, [*dated, *page.styles], kept)
    yield "fonts and colours", partial(_set_styles, live, page.styles, kept)
    yield from (("drop-down list", partial(_add_drop_down, live, *drop_down)) for drop_down in page.drop_downs)


def sheet_looks(live: LiveSheet, page: Page) -> Iterator[Look]:
    """Those that are for a sheet that is all the page's."""
    yield "layout", partial(_lay_out, live, page)
    yield "folds", partial(_fold, live, page)
    yield "view", partial(_set_view, live, page)
    yield from ((f"chart “{chart.title}”", partial(draw_chart, live, chart)) for chart in page.charts if chart.series)
    yield "print setup", partial(_set_printing, live, page)


def refused_looks(title: str, looks: Iterable[Look]) -> list[str]:
    """Give a sheet its looks. Whatever goes wrong with one must not cost the results, or the other looks."""
    refused = []
    for what, step in looks:
        try:
            step()
        except Exception as error:
            refused.append(f"{title}, {what}: {error}")
    return refused


def has_validation(excel: Automation, cells: Any) -> bool:
    """Whether all the cells have the same one."""
    try:
        return bool(excel.get(cells, "Validation.Type"))
    except excel.native_error:
        return False


def _entry(live: LiveSheet, value: Value) -> str | float:
    """The apostrophe, which Excel hides, keeps =1+1 from being a formula and 007 from being 7."""
    if isinstance(value, str):
        return "'" + cut_to_fit(value) if value else ""
    if isinstance(value, datetime):
        return live.dates.serial(value)
    if value is None:
        return ""
    return float(value) if math.isfinite(value) else "#NUM!"


def _paint(
    live: LiveSheet,
    path: str,
    layers: list[tuple[Area, Any]],
    form: Callable[[Any], object] = float,
    kept: Sequence[Area] = (),
) -> None:
    """Set one property outside the `kept` areas. A later layer covers an earlier one, unless its setting is None."""
    layers = [(area, setting) for area, setting in layers if setting is not None]
    painted = flattened([*layers, *((area, None) for area in kept)]) if layers else ()
    batches = batched((area, setting) for area, setting in painted if setting is not None)
    _set_ranges(live, path, [(addresses, form(setting)) for addresses, setting in batches])


def _set_ranges(live: LiveSheet, path: str, settings: Sequence[tuple[str, object]]) -> None:
    """Give each list of addresses its value of a property, or merge its areas. The add-in does all in one call."""
    excel = live.excel
    if excel.painter and settings:
        values = ((as_number(int(value) if isinstance(value, bool) else value), cells) for cells, value in settings)
        lines = [live.sheet.book.name, live.sheet.name, path, *map(str, chain.from_iterable(values)), "end"]
        # Should it fail, as when the text is cut on its way, the slow way either works or names the fault.
        with suppress(ExcelError, excel.native_error):
            excel.painter("\n".join(lines))
            return
    for addresses, value in settings:
        cells = excel.cells(live.sheet, addresses.replace(",", excel.separator(live.sheet)))
        if path == "Merge":
            excel.call(cells, path)
        else:
            excel.set(cells, path, value)


def _set_number_formats(live: LiveSheet, styles: list[tuple[Area, Style]], kept: Sequence[Area]) -> None:
    layers = [(area, style.number_format) for area, style in styles]
    _paint(live, "NumberFormatLocal", layers, live.excel.language.from_english, kept)


def _set_styles(live: LiveSheet, styles: list[tuple[Area, Style]], kept: Sequence[Area]) -> None:
    for field, (path, form) in _PROPERTIES.items():
        _paint(live, path, [(area, getattr(style, field)) for area, style in styles], form, kept)


def _add_drop_down(live: LiveSheet, area: Area, choices: Sequence[str] | Area) -> None:
    """A cell that has a validation keeps it. Excel refuses a range with any such cell, so that is halved."""
    excel, cells = live.excel, live.cells(area)
    if has_validation(excel, cells):
        return
    try:
        listed = f"={choices.absolute}" if isinstance(choices, Area) else excel.separator(live.sheet).join(choices)
        # A list has no operator, but with late binding pywin32 drops every argument after one that is skipped.
        rule = {"Type": Constant.LIST, "AlertStyle": Constant.WARNING, "Operator": Constant.BETWEEN}
        excel.call(cells, "Validation.Add", **rule, Formula1=listed)
    except excel.native_error:
        if not halves(area):
            raise
        for half in halves(area):
            _add_drop_down(live, half, choices)


def _lay_out(live: LiveSheet, page: Page) -> None:
    widths = [(Area(0, column, 0, column), min(width, _WIDEST_COLUMN)) for column, width in enumerate(page.widths)]
    heights = [(Area(row, 0, row, 0), min(height, TALLEST_ROW)) for row, height in page.heights.items()]
    _paint(live, "ColumnWidth", widths)
    _paint(live, "RowHeight", heights)
    _set_ranges(live, "Merge", list(batched((area, True) for area in page.merges)))
    if page.filter:
        # Through COM it takes a field, and with no criterion it hides nothing.
        live.excel.call(live.cells(page.filter), "AutoFilter", Field=1)


def _fold(live: LiveSheet, page: Page) -> None:
    excel = live.excel
    rows = [Area(first, 0, last, 0) for first, last in runs(page.folded_rows)]
    columns = [Area(0, first, 0, last) for first, last in runs(page.folded_columns)]
    for areas, whole in ((rows, "EntireRow"), (columns, "EntireColumn")):
        for area in areas:
            excel.set_each(excel.part(live.cells(area), whole), {"OutlineLevel": 2, "Hidden": True})


def _set_view(live: LiveSheet, page: Page) -> None:
    excel = live.excel
    excel.set(live.sheet.api, "Visible", Constant.VISIBLE)
    show_cell(live, "A1")
    view = {"DisplayGridlines": page.gridlines, "FreezePanes": False, "Split": False, "ScrollRow": 1, "ScrollColumn": 1}
    frozen = {"SplitRow": page.frozen_rows, "SplitColumn": page.frozen_columns, "FreezePanes": True}
    window = excel.part(excel.app.api, "ActiveWindow")
    excel.set_each(window, view)
    if page.frozen_rows or page.frozen_columns:
        excel.set_each(window, frozen)


def _set_printing(live: LiveSheet, page: Page) -> None:
    excel, sheet = live.excel, live.sheet.api
    setup = {
        "Orientation": Constant.LANDSCAPE if page.landscape else Constant.PORTRAIT,
        "PrintArea": excel.separator(live.sheet).join(area.address for area in page.print_areas),
        "PrintTitleRows": page.repeated_rows or "",
        "PrintTitleColumns": page.repeated_columns or "",
        **{"Zoom": False, "FitToPagesWide": 1, "FitToPagesTall": False},
    }
    with excel.printer_left_alone():
        excel.call(sheet, "ResetAllPageBreaks")
        excel.set_each(excel.part(sheet, "PageSetup"), setup)
        _set_ranges(live, "PageBreak", [(f"{row + 1}:{row + 1}", Constant.PAGE_BREAK) for row in page.printed_breaks])
    excel.set(sheet, "DisplayPageBreaks", False)
