"""A page's cells as the `sheetData` of a worksheet. Text is inline, so the workbook's string table is left alone."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import cache, lru_cache
from itertools import zip_longest

from dtdp_xl.books.common.markup import escape_text
from dtdp_xl.books.common.page_cells import TALLEST_ROW, cut_to_fit, date_format_for, extent, is_quoted, paint
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.books.ooxml.styles import StyleSheet
from dtdp_xl.cells.grid import column_letters
from dtdp_xl.cells.page import Page

FOLDED = ' hidden="1" outlineLevel="1"'
_ROWS_PER_CHUNK = 1_000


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


@lru_cache(maxsize=4096)
def _inline(text: str) -> str:
    text = cut_to_fit(text)
    space = ' xml:space="preserve"' if text != text.strip() or "\n" in text else ""
    return f' t="inlineStr"><is><t{space}>{escape_text(text)}</t></is></c>'


def sheet_data(page: Page, styles: StyleSheet, dates: DateSystem) -> Iterator[bytes]:
    """The XML in chunks. Styles are added to the style sheet as they are met."""
    height, width = extent(page)
    canvas, looks = paint(page, height, width)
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
        pieces.append(f'<row r="{number}"{size}{FOLDED * (row in page.folded_rows)}>')
        values = page.rows[row] if row < len(page.rows) else ()
        for letter, look, value in zip_longest(letters, canvas[row * width : (row + 1) * width], values):
            if value is None or value == "":
                if look:
                    pieces.append(f'<c r="{letter}{number}" s="{index(look)}"/>')
            else:
                date_format = date_format_for(value) if isinstance(value, datetime) else None
                style_index = index(look, is_quoted(value), date_format)
                pieces.append(f'<c r="{letter}{number}" s="{style_index}"{cell_content(value, dates)}')
        pieces.append("</row>")
        if row % _ROWS_PER_CHUNK == 0:
            yield "".join(pieces).encode()
            pieces.clear()
    yield "".join([*pieces, "</sheetData>"]).encode()
