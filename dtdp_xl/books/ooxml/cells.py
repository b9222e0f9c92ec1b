"""A page's cells as the `sheetData` of a worksheet. Text is inline, so the workbook's string table is left alone."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, time
from functools import cache, lru_cache
from itertools import zip_longest

from dtdp_xl.books.common.markup import escape_text
from dtdp_xl.books.common.number_formats import cell_value
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.books.ooxml.styles import StyleSheet
from dtdp_xl.cells.grid import column_letters
from dtdp_xl.cells.page import Page, Style, Value

TALLEST_ROW = 409
_LONGEST_TEXT = 32_767
_ROWS_PER_CHUNK = 1_000


def extent(page: Page) -> tuple[int, int]:
    """How many rows and columns hold a value or a style."""
    areas = [area for area, _ in page.styles]
    height = max(len(page.rows), *(area.bottom + 1 for area in areas), *(row + 1 for row in page.heights), 1)
    return height, max(*map(len, page.rows), *(area.right + 1 for area in areas), 0, 1)


class _Overlay(dict[int, int]):
    """What each look becomes under one more style. A look is a position in `looks`."""

    def __init__(self, style: Style, looks: dict[Style, int]) -> None:
        self._changes = {name: value for name, value in vars(style).items() if value is not None}
        self._looks = looks

    def __missing__(self, look: int) -> int:
        merged = replace(list(self._looks)[look], **self._changes)
        self[look] = self._looks.setdefault(merged, len(self._looks))
        return self[look]


def _paint(page: Page, height: int, width: int) -> tuple[list[int], list[Style]]:
    """Every cell's look, row after row, and the style of each look. The cost is the areas' total size."""
    canvas, looks = [0] * (height * width), {Style(): 0}
    overlay = cache(lambda style: _Overlay(style, looks).__getitem__)
    for (top, left, bottom, right), style in page.styles:
        if bottom - top > right - left:
            strips = [slice(top * width + column, (bottom + 1) * width, width) for column in range(left, right + 1)]
        else:
            strips = [slice(row * width + left, row * width + right + 1) for row in range(top, bottom + 1)]
        over = overlay(style)
        for strip in strips:
            canvas[strip] = map(over, canvas[strip])
    return canvas, list(looks)


def painted_cells(page: Page) -> Iterator[tuple[int, int, Value, Style]]:
    """The row, column, value and style of each cell that has a value or a style."""
    height, width = extent(page)
    canvas, looks = _paint(page, height, width)
    for row in range(height):
        values = page.rows[row] if row < len(page.rows) else ()
        for column, (look, value) in enumerate(zip_longest(canvas[row * width : (row + 1) * width], values)):
            value = None if value == "" else value
            if look or value is not None:
                yield row, column, value, looks[look]


def is_quoted(value: Value) -> bool:
    """Whether it is text that Excel would take for a formula once someone edits the cell."""
    return isinstance(value, str) and value.startswith(("=", "+", "-", "@"))


def style_for(value: Value, style: Style) -> Style:
    """A date needs a number format, or it shows as a count of days."""
    if isinstance(value, datetime) and style.number_format in (None, "General"):
        return replace(style, number_format=_date_format(value))
    return style


def format_over(code: str | None, value: Value, style: Style) -> str | None:
    """The number format for a cell that has this one of the user's, or None to keep theirs.

    Theirs gives way only if it says nothing, or if the value would be read back from it as something else.
    """
    if code == "General":
        return style.number_format
    if value is None or isinstance(value, str):
        return None
    dates, is_date = DateSystem(), isinstance(value, datetime)
    read_back = cell_value(dates.serial(value) if isinstance(value, datetime) else float(value), code, dates)
    suits = code != "@" and isinstance(read_back, datetime if is_date else float)
    return None if suits else style.number_format or "General"


def cut_to_fit(text: str) -> str:
    """Excel counts a cell's length in UTF-16 code units."""
    if len(text) <= _LONGEST_TEXT // 2:
        return text
    return text.encode("utf-16-le", "surrogatepass")[: 2 * _LONGEST_TEXT].decode("utf-16-le", "ignore")


def cell_content(value: str | float | datetime, dates: DateSystem) -> str:
    """The XML of a cell, from after its address and style to its end."""
    if isinstance(value, str):
        return _inline(value)
    if isinstance(value, datetime):
        serial = dates.serial(value)
        return _inline(value.isoformat(" ", "minutes")) if serial < 0 else f"><v>{serial!r}</v></c>"
    if math.isfinite(value):
        return f"><v>{repr(float(value) + 0.0).removesuffix('.0')}</v></c>"
    return ' t="e"><v>#NUM!</v></c>'


def _date_format(moment: datetime) -> str:
    return "yyyy-mm-dd" if moment.time() == time() else "yyyy-mm-dd hh:mm"


@lru_cache(maxsize=4096)
def _inline(text: str) -> str:
    text = cut_to_fit(text)
    space = ' xml:space="preserve"' if text != text.strip() or "\n" in text else ""
    return f' t="inlineStr"><is><t{space}>{escape_text(text)}</t></is></c>'


def sheet_data(page: Page, styles: StyleSheet, dates: DateSystem) -> Iterator[bytes]:
    """The XML in chunks. Styles are added to the style sheet as they are met."""
    height, width = extent(page)
    canvas, looks = _paint(page, height, width)
    letters = [column_letters(column) for column in range(width)]

    @cache
    def index(look: int, has_quote: bool = False, date_format: str | None = None) -> int:
        style = looks[look]
        if date_format and style.number_format in (None, "General"):
            style = replace(style, number_format=date_format)
        return styles.index(style, is_quoted=has_quote)

    pieces = ["<sheetData>"]
    for row in range(height):
        number = str(row + 1)
        size = f' ht="{min(page.heights[row], TALLEST_ROW):g}" customHeight="1"' if row in page.heights else ""
        pieces.append(f'<row r="{number}"{size}>')
        values = page.rows[row] if row < len(page.rows) else ()
        for letter, look, value in zip_longest(letters, canvas[row * width : (row + 1) * width], values):
            if value is None or value == "":
                if look:
                    pieces.append(f'<c r="{letter}{number}" s="{index(look)}"/>')
            else:
                date_format = _date_format(value) if isinstance(value, datetime) else None
                style_index = index(look, is_quoted(value), date_format)
                pieces.append(f'<c r="{letter}{number}" s="{style_index}"{cell_content(value, dates)}')
        pieces.append("</row>")
        if row % _ROWS_PER_CHUNK == 0:
            yield "".join(pieces).encode()
            pieces.clear()
    yield "".join([*pieces, "</sheetData>"]).encode()
