"""A page's values and styles in the cells of an openpyxl worksheet."""

import html
import math
from copy import copy
from datetime import datetime
from typing import Any

from openpyxl.styles import Alignment, Font, PatternFill

from dtdp_xl.books.common.markup import escape_text
from dtdp_xl.books.common.page_cells import cut_to_fit
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.cells.page import Style


def put_value(cell: Any, value: str | float | datetime, dates: DateSystem) -> None:
    if isinstance(value, datetime):
        if dates.serial(value) >= 0:
            cell.value = value.replace(tzinfo=None)
        else:
            put_value(cell, value.isoformat(" ", "minutes"), dates)
    elif isinstance(value, str):
        # openpyxl escapes what XML needs, but refuses control characters and would take "=1" for a formula.
        cell.value = html.unescape(escape_text(cut_to_fit(value)))
        cell.data_type = "s"
    else:
        cell.value = float(value) + 0.0 if math.isfinite(value) else "#NUM!"


class Painter:
    """Gives cells our styles. Each is built once, since openpyxl is slow to look one up."""

    def __init__(self, workbook: Any) -> None:
        # Column widths are measured in the workbook's first font, so our text uses it too.
        self._font = workbook._fonts[0]
        self._built: dict[tuple[Style, bool], Any] = {}

    def paint(self, cell: Any, style: Style, is_quoted: bool) -> None:
        if (built := self._built.get((style, is_quoted))) is not None:
            cell._style = copy(built)
            return
        color = f"FF{style.color}" if style.color else None
        size = style.size or self._font.sz
        cell.font = Font(name=self._font.name, sz=size, b=style.bold, i=style.italic, color=color)
        if style.fill:
            cell.fill = PatternFill("solid", fgColor=f"FF{style.fill}")
        cell.alignment = Alignment(horizontal=style.align, vertical=style.vertical, wrap_text=style.wrap)
        cell.number_format, cell.quotePrefix = style.number_format or "General", is_quoted
        self._built[style, is_quoted] = copy(cell._style)
