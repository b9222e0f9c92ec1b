"""The look that all result sheets share, and a table laid out as a page."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import accumulate
from typing import Literal

from dtdp_xl.cells.page import Area, Page, Style, Value

NAVY, BLUE, ORANGE, GREY, PALE_GREY, RED = "1F3864", "2F6DB5", "E08A1E", "595959", "C4C9D0", "B3261E"
TITLE = Style(bold=True, size=14, color=NAVY)
NOTE = Style(color=GREY, wrap=True, vertical="top", align="left")
HEADER = Style(bold=True, color="FFFFFF", fill=NAVY, wrap=True, vertical="center")
HIGHLIGHT = Style(bold=True, fill="E3EDF9")
MUTED = Style(color=GREY, fill="F2F2F2")
BAND = Style(fill="EEF3FA")
ALARM = Style(color=RED)
TEXT = Style(color="000000", wrap=True, vertical="top", align="left")
MONEY, COUNT, PERCENT = "#,##0.00", "#,##0", "0.0%"

LINE_HEIGHT = 15.0
_TALLEST_ROW = 409.0
_WIDEST_TEXT, _SCREEN_WIDTH = 40, 160

# Widths are counted in digits, and an average letter of a sentence is narrower.
_LETTER_WIDTH = 0.92


@dataclass(frozen=True)
class TableColumn:
    """A column without a number format holds text.

    Text that follows a column of numbers `is_centred`, so that the two do not touch. Sentences are wrapped to the
    width in `wraps_at`.
    """

    title: str
    values: Sequence[Value]
    number_format: str | None = None
    is_centred: bool = False
    wraps_at: int = 0

    @property
    def style(self) -> Style:
        align: Literal["left", "center", "right"] = "right" if self.number_format else "left"
        return Style(self.number_format, align="center" if self.is_centred else align, wrap=bool(self.wraps_at) or None)

    @property
    def width(self) -> float:
        """Wide enough that no number turns into ####, and that the title takes three lines at most."""
        title = max(*map(len, self.title.split()), math.ceil(len(self.title) / 2.4))
        if not self.number_format:
            longest = max((len(str(value)) for value in self.values if value), default=0)
            return max(title + 4, min(longest + 2, self.wraps_at or _WIDEST_TEXT))
        return max(title + 2, number_width(self.values, self.number_format))


def number_width(values: Sequence[Value], number_format: str) -> float:
    """Characters for the widest of the values, in bold, with a margin."""
    distinct = set(values)
    if datetime in set(map(type, distinct)):
        return len(number_format) + 3
    largest = max((abs(value) for value in distinct if isinstance(value, (int, float))), default=0)
    decimals = len(number_format.partition(";")[0].partition(".")[2])
    return len(f"{largest * (100 if '%' in number_format else 1):,.{decimals}f}") + 3


def least_shown(number_format: str) -> float:
    """What the format's last digit stands for."""
    return 10.0 ** -(number_format.partition(".")[2].count("0") + 2 * ("%" in number_format))


def table_rows(columns: Sequence[TableColumn]) -> list[list[Value]]:
    """The header row, then the values."""
    body = zip(*(column.values for column in columns), strict=True)
    return [[column.title for column in columns], *map(list, body)]


def table_page(name: str, title: str, note: str, columns: Sequence[TableColumn], folded: Iterable[int] = ()) -> Page:
    """A title, a note and one table, with its header in row 3, frozen and filtered. `folded` are places of columns."""
    page = Page(name, widths=[column.width for column in columns], frozen_rows=3, folded_columns=set(folded))
    add_title(page, title)
    add_note(page, note)
    page.filter = add_table(page, columns)
    # The filter buttons get a line of their own under titles of one or two.
    page.heights[page.filter.top] += LINE_HEIGHT * (page.heights[page.filter.top] < 3 * LINE_HEIGHT)
    return page


@contextmanager
def folding(page: Page, when: bool = True) -> Iterator[None]:
    """Folds the rows that are added within it."""
    top = len(page.rows)
    yield
    page.folded_rows.update(range(top, len(page.rows)) if when else ())


def add_row(page: Page, values: Sequence[Value], style: Style | None = None) -> Area:
    """Append a row. The style and the area returned span the page's width."""
    area = Area(len(page.rows), 0, len(page.rows), len(page.widths) - 1)
    page.rows.append(list(values))
    if style:
        page.styles.append((area, style))
    return area


def add_title(page: Page, title: str) -> None:
    page.heights[add_row(page, [title], TITLE).top] = 24


def add_note(page: Page, text: str, style: Style = NOTE) -> None:
    """A paragraph within a screen. Excel does not fit a merged row to its text, so we do."""
    shown = (0 if place in page.folded_columns else width for place, width in enumerate(page.widths))
    reach = [width for width in accumulate(shown) if width <= _SCREEN_WIDTH] or page.widths[:1]
    area = add_row(page, [text])._replace(right=reach.index(reach[-1]))
    page.styles.append((area, style))
    page.merges.append(area)
    scale = (style.size or 11) / 11 * (1.08 if style.bold else 1)
    page.heights[area.top] = text_height(text, reach[-1] / scale, scale)


def add_table(page: Page, columns: Sequence[TableColumn]) -> Area:
    top, right = len(page.rows), len(columns) - 1
    page.rows += table_rows(columns)
    bottom = len(page.rows) - 1
    page.styles += [(Area(top, place, bottom, place), column.style) for place, column in enumerate(columns)]
    for column in (column for column in columns if column.wraps_at):
        page.styles.append((Area(top, 0, bottom, right), Style(vertical="top")))
        # A running Excel would fit the rows before their columns have their widths.
        for row, text in enumerate(column.values, top + 1):
            height = text_height(str(text), column.wraps_at / _LETTER_WIDTH) if text else LINE_HEIGHT + 3
            page.heights[row] = max(height, page.heights.get(row, 0))
    # Centred at the top, a title stays clear of the filter button in the corner below.
    page.styles += [(Area(top, 0, top, right), style) for style in (HEADER, Style(align="center", vertical="top"))]
    titles = zip(columns, page.widths, strict=False)
    page.heights[top] = max(text_height(column.title, width - 1) for column, width in titles)
    return Area(top, 0, bottom, right)


# Ten thousand quotes repeat the same few notes.
@lru_cache(maxsize=64)
def text_height(text: str, width: float, scale: float = 1.0) -> float:
    """Points for `text` wrapped to `width` characters."""
    most = max(int(width), 1)
    lines = sum(1 if len(part) <= most else max(len(textwrap.wrap(part, most)), 1) for part in text.split("\n"))
    return min(lines * LINE_HEIGHT * scale + 3, _TALLEST_ROW)
