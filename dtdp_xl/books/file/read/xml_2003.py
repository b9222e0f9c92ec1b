"""Reads XML Spreadsheet 2003, which many systems export under the name .xls."""

import re
from collections.abc import Iterator
from datetime import datetime

from dtdp_xl.books.common.grid_builder import GridBuilder, RowLimit
from dtdp_xl.books.common.markup import is_true, local_names, stream
from dtdp_xl.books.common.number_formats import cell_value
from dtdp_xl.books.common.saved_results import check_zeros, has_results
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.books.common.source import Source
from dtdp_xl.cells.grid import Cell, ErrorCell, Grid, UncachedFormula, address

_NAMED_FORMATS = {
    **dict.fromkeys(("General Number", "Fixed", "Standard", "Scientific", "Currency"), "General"),
    **dict.fromkeys(("Yes/No", "True/False", "On/Off"), "General"),
    **dict.fromkeys(("General Date", "Long Date", "Medium Date", "Short Date"), "yyyy-mm-dd"),
    **{"Long Time": "h:mm:ss", "Medium Time": "h:mm", "Short Time": "h:mm"},
    **{"Percent": "0.00%", "Euro Currency": "[$€] 0.00"},
}
_R1C1 = re.compile(r"\bR(?:\[(-?\d+)\]|(\d+))?C(?:\[(-?\d+)\]|(\d+))?(?![\w(])")


def read_xml_2003(path: Source, row_limit: RowLimit) -> list[Grid]:
    reader = _Reader(row_limit)
    for _ in stream(_chunks(path), reader.start, reader.end, reader.text):
        pass
    check_zeros(reader.sheets, is_suspect=not has_results(reader.sheets))
    return [sheet.grid() for sheet in reader.sheets]


def _chunks(path: Source) -> Iterator[bytes]:
    """A page template often leaves blank lines before the declaration, which XML forbids."""
    with path.open("rb") as file:
        yield file.read(4096).removeprefix(b"\xef\xbb\xbf").lstrip()
        while chunk := file.read(1 << 18):
            yield chunk


class _Reader:
    def __init__(self, row_limit: RowLimit) -> None:
        self._row_limit, self._dates = row_limit, DateSystem()
        self.sheets: list[GridBuilder] = []
        self._codes: dict[str, str | None] = {}
        self._column_styles: dict[int, str] = {}
        self._style = ""
        self._skipped_depth = self._row = self._column = 0
        self._row_attributes: dict[str, str] = {}
        self._cell: dict[str, str] = {}
        self._text: str | None = None
        self._in_data = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag, given = name.rpartition(":")[2], local_names(attributes)
        if self._skipped_depth or tag in ("Comment", "WorksheetOptions", "PivotTable", "SupBook"):
            self._skipped_depth += 1
        elif tag == "Cell":
            self._cell, self._text, self._column = given, None, int(given.get("Index", self._column + 1)) - 1
        elif tag == "Data":
            self._cell, self._text, self._in_data = self._cell | given, "", True
        elif tag == "Row":
            self._row_attributes, self._row, self._column = given, int(given.get("Index", self._row + 1)) - 1, 0
        elif tag == "Column":
            first = int(given.get("Index", self._column + 1)) - 1
            self._column = first + min(int(given.get("Span", 0)), 16_384) + 1
            self._column_styles |= dict.fromkeys(range(first, self._column), given.get("StyleID", ""))
        elif tag == "Worksheet":
            title = given.get("Name", "")
            self.sheets.append(GridBuilder(title, limit := self._row_limit(title)))
            self._row, self._column, self._column_styles, self._skipped_depth = 0, 0, {}, 0 if limit else 1
        elif tag == "Style":
            self._style = given.get("ID", "")
            self._codes[self._style] = self._codes.get(given.get("Parent", ""))
        elif tag == "NumberFormat":
            code = given.get("Format", "General")
            self._codes[self._style] = _NAMED_FORMATS.get(code, code)
        elif tag == "Date1904":
            self._dates = DateSystem(is_1904=True)

    def text(self, text: str) -> None:
        if self._in_data:
            self._text = (self._text or "") + text
            self.sheets[-1].check_text(self._text, self._row, self._column)

    def end(self, name: str) -> None:
        tag = name.rpartition(":")[2]
        if self._skipped_depth:
            self._skipped_depth -= 1
        elif tag == "Data":
            self._in_data = False
        elif tag == "Cell":
            self._put_cell()
            self._column += 1 + int(self._cell.get("MergeAcross", 0))
        elif tag == "Row":
            if is_true(self._row_attributes.get("Hidden")):
                self.sheets[-1].hide(self._row)
            self._row += 1 + int(self._row_attributes.get("Span", 0))

    def _put_cell(self) -> None:
        sheet, row, column, value = self.sheets[-1], self._row, self._column, self._value()
        style = self._cell.get("StyleID") or self._row_attributes.get("StyleID") or self._column_styles.get(column)
        shown = cell_value(value, self._codes.get(style or "Default"), self._dates)
        # Exports often give a date no format, and its type says enough.
        if self._cell.get("Type") == "DateTime" and isinstance(shown, float):
            shown = self._dates.value(shown, "date" if shown >= 1 else "duration")
        sheet.put(row, column, shown)
        sheet.merge(row, column, row + int(self._cell.get("MergeDown", 0)))
        if formula := self._cell.get("Formula"):
            sheet.note_formula(row, column, value, _R1C1.sub(self._in_a1_style, formula))

    def _in_a1_style(self, reference: re.Match[str]) -> str:
        down, row, across, column = reference.groups()
        return address(
            int(row) - 1 if row else self._row + int(down or 0),
            int(column) - 1 if column else self._column + int(across or 0),
        )

    def _value(self) -> Cell:
        text, kind = self._text, self._cell.get("Type", "String")
        if kind == "Error":
            return ErrorCell(text or "#ERROR!")
        if text is None or (not text.strip() and kind != "String"):
            return UncachedFormula() if "Formula" in self._cell else None
        try:
            if kind == "Number":
                return float(text)
            if kind == "DateTime":
                return self._dates.serial(datetime.fromisoformat(text.strip()))
        except ValueError:
            # As text, the reader can name the cell that is wrong.
            return text
        return is_true(text.strip()) if kind == "Boolean" else text
