"""The cell references in a formula's text, in A1 style, and what becomes of them when cells move."""

import re
from collections.abc import Callable
from typing import NamedTuple

from dtdp_xl.cells.grid import column_letters
from dtdp_xl.cells.page import MOST_COLUMNS, MOST_ROWS, Area

_COLUMN, _ROW = r"\$?[A-Z]{1,3}", r"\$?\d{1,7}"
# Texts, a table's brackets and other words are matched only so that nothing in them is taken for a reference.
_TOKEN = re.compile(
    rf"""
      "(?:[^"]|"")*"
    | (?P<sheet>(?:'(?:[^']|'')+'|(?:\[[^\]]*\])?[\w.]+(?::[\w.]+)?)!)?
      (?P<cells>{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_ROW}:{_ROW}|{_COLUMN}:{_COLUMN})(?![\w.(\[!])
    | \[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*\])*\]
    | '(?:[^']|'')+'
    | [\w.\\]+
    """,
    re.VERBOSE,
)
_CORNER = re.compile(r"(?:(\$?)([A-Z]+))?(?:(\$?)(\d+))?")


class Reference(NamedTuple):
    """`sheet` is None for the formula's own. `is_fixed` says which of the area's four sides have a `$`."""

    sheet: str | None
    area: Area
    is_fixed: tuple[bool, ...]
    is_range: bool


def rewritten(formula: str, change: Callable[[Reference], Area]) -> str:
    """The formula with each reference pointing where `change` says, written as it was."""

    def replace(token: re.Match[str]) -> str:
        if not token["cells"] or not _is_on_a_sheet(area := Area.at(token["cells"])):
            return token[0]
        corners = [match for text in token["cells"].split(":") if (match := _CORNER.fullmatch(text))]
        # A whole column has no row that could move.
        is_fixed = tuple(corner[side] != "" for corner in (corners[0], corners[-1]) for side in (3, 1))
        sheet = token["sheet"] and re.sub("^'|'$", "", token["sheet"][:-1]).replace("''", "'")
        new = change(Reference(sheet, area, is_fixed, len(corners) > 1))
        if not _is_on_a_sheet(new):
            return "#REF!"
        return (token["sheet"] or "") + ":".join(map(_written, corners, new[::2], new[1::2]))

    return _TOKEN.sub(replace, formula)


def copied(formula: str, down: int, across: int = 0) -> str:
    """The formula as it reads when it is copied to another cell."""

    def shifted(reference: Reference) -> Area:
        sides = zip(reference.area, (down, across) * 2, reference.is_fixed, strict=True)
        return Area(*(side if is_fixed else side + step for side, step, is_fixed in sides))

    return rewritten(formula, shifted)


def with_table_name(total: str, table: str) -> str:
    """The formula of a totals row as Excel saves it. Some programs leave the name out, and LibreOffice needs it."""
    return re.sub(r"^(=?SUBTOTAL\(\d+,)\[", lambda start: f"{start[1]}{table}[", total)


def _is_on_a_sheet(area: Area) -> bool:
    return min(area) >= 0 and area.bottom < MOST_ROWS and area.right < MOST_COLUMNS


def _written(corner: re.Match[str], row: int, column: int) -> str:
    letters = f"{corner[1]}{column_letters(column)}" if corner[2] else ""
    return letters + (f"{corner[3]}{row + 1}" if corner[4] else "")
