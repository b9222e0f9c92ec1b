"""Collects a sheet's cells into a grid, and refuses a sheet that is too large while it is still small."""

import re
from collections.abc import Callable
from functools import cache
from typing import TypeAlias

from dtdp_xl.books.common.refusals import refusal
from dtdp_xl.cells.grid import Cell, ErrorCell, Grid, UncachedFormula, address
from dtdp_xl.limits import MAX_CELLS, MAX_ORDERS

# A sheet's name to the most rows it may fill, or to 0 if its cells are not wanted.
RowLimit: TypeAlias = Callable[[str], int]

# Room for titles, subtotals and notes among the orders.
MAX_ORDER_ROWS = 2 * MAX_ORDERS
MAX_ROWS = 10 * MAX_ORDERS
# Excel's own limit is 32,767, and an escaped character takes seven.
MAX_TEXT = 250_000

_ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# As Excel shows them in several languages, and as LibreOffice does. A name such as `#1 Stores` is none.
_ERROR_TEXT = re.compile(
    r"#(N/A|NV|N/D|N/B|YOK|DIV/0!|SAYI/0!|GETTING_DATA|¡?(VALUE|WERT|VALEUR|VALOR|VALORE|WAARDE|DEĞER|REF|BEZUG|BAŞV"
    r"|NUM|ZAHL|NOMBRE|SAYI|NULL|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|ERROR)!|¿?(NAME|NOM|NOMBRE|NOME|AD)\?)"
    r"|Err:\d{3}"
)

# Exports write ="007" so that Excel keeps the zeros.
_KEPT_TEXT = re.compile(r'="([^"]*)"')


@cache
def column_index(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"{letters!r} is not a column")
    return sum(26**place * (ord(letter) - 64) for place, letter in enumerate(reversed(letters.upper()))) - 1


def text_cell(text: str) -> Cell:
    """A cell of a format that has nothing but text."""
    if text.startswith("=") and (kept := _KEPT_TEXT.fullmatch(text)):
        return kept[1]
    return (text.startswith(("#", "Err:")) and error_in(text.strip())) or text


def error_in(text: str) -> ErrorCell | None:
    """An error, in a format that keeps only its text."""
    return ErrorCell(text) if _ERROR_TEXT.fullmatch(text) else None


def binary_error(code: int) -> ErrorCell:
    """An error as .xls and .xlsb files number it."""
    return ErrorCell(_ERROR_CODES.get(code, "#ERROR!"))


class GridBuilder:
    """`zero_formulas` has the formula of each cell whose saved result is 0 or empty, or "" where it is not known."""

    def __init__(self, name: str, max_rows: int) -> None:
        self.name, self._max_rows = name, max_rows
        self._rows: dict[int, list[Cell]] = {}
        self._hidden: set[int] = set()
        self._merged_down: dict[tuple[int, int], int] = {}
        self._size = 0
        self.zero_formulas: dict[tuple[int, int], str] = {}
        self.unproven: set[tuple[int, int]] = set()
        self.has_results = False

    @property
    def is_wanted(self) -> bool:
        return self._max_rows > 0

    def cell(self, row: int, column: int) -> Cell:
        cells = self._rows.get(row, ())
        return cells[column] if column < len(cells) else None

    def note_formula(self, row: int, column: int, result: Cell, formula: str) -> None:
        """`result` is as saved, before any number format."""
        # A formula with a text in it may well give the empty one.
        if result in (0, "0") or (not result and '"' not in formula and formula):
            self.zero_formulas[row, column] = formula
        elif result and not isinstance(result, UncachedFormula):
            self.has_results = True

    def put(self, row: int, column: int, value: Cell) -> None:
        if value is None or value == "":
            return
        cells = self._rows.get(row)
        if cells is None:
            if len(self._rows) >= self._max_rows:
                limit = f"{MAX_ORDERS:,} orders" if self._max_rows == MAX_ORDER_ROWS else "that many"
                message = f"The sheet fills more than {self._max_rows:,} rows; the limit is {limit}. Split the book."
                raise refusal(message, self.name, address(row, column))
            cells = self._rows[row] = []
        gap = column - len(cells)
        if gap < 0:
            cells[column] = value
            return
        # Blank cells to the left of a filled one count too, since they take memory.
        self._size += gap + 1
        if self._size > MAX_CELLS:
            raise refusal(
                f"The sheet spans more than the limit of {MAX_CELLS:,} cells. Delete the columns that are not needed.",
                self.name,
                address(row, column),
            )
        if gap:
            cells.extend([None] * gap)
        cells.append(value)

    def hide(self, row: int) -> None:
        """Call it once the row's cells are in. An empty row is not worth remembering."""
        if row in self._rows:
            self._hidden.add(row)

    def merge(self, row: int, column: int, last_row: int) -> None:
        """Call it once the merged area's first cell is in."""
        if last_row > row and self.cell(row, column) is not None:
            self._merged_down[row, column] = last_row

    def check_text(self, text: str, row: int, column: int) -> None:
        if len(text) > MAX_TEXT:
            raise refusal("The cell holds more text than Excel allows. Shorten it.", self.name, address(row, column))

    def grid(self) -> Grid:
        rows = dict(sorted(self._rows.items()))
        return Grid(self.name, rows, frozenset(self._hidden), self._merged_down, unproven=frozenset(self.unproven))
