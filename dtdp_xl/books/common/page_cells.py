"""A page cell by cell: the style that each ends up with, and what every adapter does to keep a value as it is."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, time
from functools import cache
from itertools import zip_longest

from dtdp_xl.books.common.number_formats import cell_value
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.cells.page import Page, Style, Value

TALLEST_ROW = 409
_LONGEST_TEXT = 32_767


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


def paint(page: Page, height: int, width: int) -> tuple[list[int], list[Style]]:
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
    canvas, looks = paint(page, height, width)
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
        return replace(style, number_format=date_format_for(value))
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


def date_format_for(moment: datetime) -> str:
    return "yyyy-mm-dd" if moment.time() == time() else "yyyy-mm-dd hh:mm"
