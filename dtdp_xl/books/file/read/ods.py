"""Reads .ods as a stream. A repeated row or cell costs nothing while it is empty."""

import re

from dtdp_xl.books.common.grid_builder import MAX_TEXT, GridBuilder, RowLimit, error_in
from dtdp_xl.books.common.markup import local_names, stream
from dtdp_xl.books.common.saved_results import check_zeros, has_results
from dtdp_xl.books.common.serials import iso_value
from dtdp_xl.books.file.read.shown_text import as_shown
from dtdp_xl.books.ooxml.package import Package
from dtdp_xl.cells.grid import Cell, ErrorCell, Grid, UncachedFormula

_CELLS = ("table-cell", "covered-table-cell")
# What a sheet or a cell may contain that is no cell's value: notes, shapes and copies of linked data.
_ASIDES = ("annotation", "shapes", "dde-links", "tracked-changes", "detective")
_SPACING = {"s": " ", "tab": "\t", "line-break": "\n"}


def read_ods(package: Package, row_limit: RowLimit) -> list[Grid]:
    reader = _Reader(row_limit)
    for _ in stream(package.chunks("content.xml"), reader.start, reader.end, reader.text):
        pass
    check_zeros(reader.sheets, is_suspect=not has_results(reader.sheets))
    return [sheet.grid() for sheet in reader.sheets]


def _local(attributes: dict[str, str]) -> dict[str, str]:
    """Without prefixes. LibreOffice's own `value-type` is the only one that tells an error from text."""
    return local_names(attributes) | (
        {"value-type": "error"} if attributes.get("calcext:value-type") == "error" else {}
    )


class _Reader:
    def __init__(self, row_limit: RowLimit) -> None:
        self._row_limit = row_limit
        self.sheets: list[GridBuilder] = []
        self._skipped_depth = self._row = self._column = 0
        self._row_attributes: dict[str, str] = {}
        self._cell: dict[str, str] | None = None
        self._shown: str | None = None
        self._in_paragraph = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        in_cell = self._cell is not None
        if self._skipped_depth or tag in _ASIDES or (in_cell and not self._in_paragraph and tag not in ("p", "h")):
            self._skipped_depth += 1
        elif in_cell and tag in ("p", "h"):
            self._shown, self._in_paragraph = "" if self._shown is None else self._shown + "\n", True
        elif in_cell and tag in _SPACING:
            self.text(_SPACING[tag] * min(int(_local(attributes).get("c", 1)), MAX_TEXT))
        elif tag in _CELLS:
            self._cell, self._shown = _local(attributes), None
        elif tag == "table-row":
            self._row_attributes, self._column = _local(attributes), 0
        elif tag == "table":
            title = _local(attributes).get("name", "")
            self.sheets.append(GridBuilder(title, limit := self._row_limit(title)))
            self._row, self._skipped_depth = 0, 0 if limit else 1

    def text(self, text: str) -> None:
        if self._in_paragraph and not self._skipped_depth:
            self._shown = (self._shown or "") + text
            self.sheets[-1].check_text(self._shown, self._row, self._column)

    def end(self, name: str) -> None:
        tag = name.rpartition(":")[2]
        if self._skipped_depth:
            self._skipped_depth -= 1
        elif tag in ("p", "h"):
            self._in_paragraph = False
        elif tag in _CELLS and self._cell is not None:
            width = int(self._cell.get("number-columns-repeated", 1))
            value = _value(self._cell, self._shown)
            if formula := self._cell.get("formula"):
                self.sheets[-1].note_formula(self._row, self._column, value, _in_excel_style(formula))
            self._put(value if self._shown == self._cell.get("value") else as_shown(value, self._shown), width)
            last_row = self._row + int(self._cell.get("number-rows-spanned", 1)) - 1
            self.sheets[-1].merge(self._row, self._column, last_row)
            self._cell, self._column = None, self._column + width
        elif tag == "table-row":
            self._row += self._height

    @property
    def _height(self) -> int:
        return int(self._row_attributes.get("number-rows-repeated", 1))

    def _put(self, value: Cell, width: int) -> None:
        for row in range(self._row, self._row + self._height) if value not in (None, "") else ():
            for column in range(self._column, self._column + width):
                self.sheets[-1].put(row, column, value)
            if self._row_attributes.get("visibility", "visible") != "visible":
                self.sheets[-1].hide(row)


def _in_excel_style(formula: str) -> str:
    """`of:=SUM([.A1:.A2];[$Costs.B1])` as `SUM(A1:A2,Costs!B1)`."""
    formula = re.sub(r"\[\$?(\w+|'[^']+')\.", r"\1!", formula.partition("=")[2])
    return formula.replace("[.", "").replace(":.", ":").replace("]", "").replace(";", ",")


def _value(cell: dict[str, str], shown: str | None) -> Cell:
    kind = cell.get("value-type")
    # Other writers give an error the value 0, or none, and only its text tells.
    if kind == "error" or ("formula" in cell and error_in(shown or "")):
        return ErrorCell(shown or "#ERROR!")
    try:
        if kind in ("float", "percentage", "currency") and cell.get("value"):
            return float(cell["value"])
        if kind in ("date", "time") and cell.get(f"{kind}-value"):
            return iso_value(cell[f"{kind}-value"])
    except (ValueError, OverflowError):
        # As text, the reader can name the cell that is wrong.
        return shown or cell.get("value") or cell.get(f"{kind}-value")
    if kind == "boolean" and "boolean-value" in cell:
        return cell["boolean-value"].lower() == "true"
    text = cell.get("string-value", shown) or shown
    return UncachedFormula() if "formula" in cell and text is None and kind != "string" else text
