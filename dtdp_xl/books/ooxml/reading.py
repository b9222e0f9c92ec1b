"""Reads .xlsx, .xlsm and Strict OOXML as a stream, by the cells' own addresses and cached values."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress

from dtdp_xl.books.common.grid_builder import MAX_ROWS, MAX_TEXT, GridBuilder, RowLimit, column_index
from dtdp_xl.books.common.markup import Element, is_true, stream, unescape_text
from dtdp_xl.books.common.number_formats import NumberFormat, code_of, number_format
from dtdp_xl.books.common.refusals import UNREADABLE, refusal
from dtdp_xl.books.common.saved_results import check_zeros, discard_zeros, has_results
from dtdp_xl.books.common.serials import DateSystem, iso_value
from dtdp_xl.books.ooxml.package import Package
from dtdp_xl.books.ooxml.workbook_part import SheetEntry, date_system, global_names, refuse_newer_format, sheets_of
from dtdp_xl.cells.grid import Cell, ErrorCell, Grid, UncachedFormula, address
from dtdp_xl.cells.ownership import FORMAT_NAME
from dtdp_xl.limits import MAX_CELLS

# The calculation engine that XlsxWriter, and so pandas, names.
_XLSXWRITER = "124519"
_AREA = re.compile(r"([A-Za-z]{1,3})(\d{1,7}):[A-Za-z]{1,3}(\d{1,7})")


def read_xlsx(package: Package, row_limit: RowLimit, spare: Collection[str] = ()) -> list[Grid]:
    """The sheets in `spare` are read too, and come empty if they cannot be."""
    root = package.tree(package.main_part)
    refuse_newer_format(root)
    strings, formats, dates = _SharedStrings(package), _number_formats(package), date_system(root)

    def read(sheet: SheetEntry, limit: int) -> GridBuilder:
        reader = _SheetReader(GridBuilder(sheet.title, limit), strings, formats, dates)
        if limit and sheet.part:
            if sheet.part not in package:
                raise refusal("The file lists this sheet, but has lost its cells. Get a fresh copy.", sheet.title)
            for _ in stream(_without_empty_rows(package.chunks(sheet.part)), reader.start, reader.end, reader.text):
                pass
        return reader.cells

    entries = sheets_of(package, root)
    sheets = [read(sheet, row_limit(sheet.title)) for sheet in entries]
    _judge_zeros(package, root, sheets)
    for position, sheet in enumerate(entries):
        if sheet.title in spare:
            with suppress(*UNREADABLE):
                sheets[position] = read(sheet, MAX_ROWS)
    strings.verify()
    return [sheet.grid() for sheet in sheets]


def _judge_zeros(package: Package, root: Element, sheets: list[GridBuilder]) -> None:
    """A program that cannot calculate saves 0 for every formula, and most ask Excel to calculate on opening."""
    calculation = root.find("{*}calcPr")
    marks = {} if calculation is None else dict(calculation.attrib)
    asks, is_xlsxwriter = is_true(marks.get("fullCalcOnLoad")), marks.get("calcId") == _XLSXWRITER
    if asks and is_xlsxwriter and not has_results(sheets):
        discard_zeros(sheets)
    # With "precision as displayed", a true result may be rounded to 0.
    elif marks.get("fullPrecision") not in ("0", "false"):
        # We ask for it too, for the formulas that point at our sheets. Only Excel saves a calculation chain.
        is_ours = FORMAT_NAME in global_names(root) and not is_xlsxwriter
        is_calculated = has_results(sheets) or package.linked(package.main_part, "calcChain")
        is_suspect = asks or marks.get("calcCompleted") in ("0", "false") or not is_calculated
        check_zeros(sheets, is_suspect=is_suspect and not is_ours)


def _number_formats(package: Package) -> dict[str, NumberFormat]:
    """By the index of each style whose format says something."""
    part = package.linked(package.main_part, "styles")
    if part is None or part not in package:
        return {}
    root = package.tree(part)
    codes = {int(code.get("numFmtId", 0)): code.get("formatCode") for code in root.iterfind("{*}numFmts/{*}numFmt")}
    ids = [int(style.get("numFmtId", 0)) for style in root.iterfind("{*}cellXfs/{*}xf")]
    formats = (number_format(code_of(format_id, codes.get(format_id))) for format_id in ids)
    return {str(index): found for index, found in enumerate(formats) if found}


def _without_empty_rows(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut out runs of rows that hold only formats, which a byte search finds far faster than a parser."""
    for chunk in chunks:
        first, last = chunk.find(b"<row "), chunk.rfind(b'<row r="')
        is_empty = 0 <= first < last and all(chunk.find(tag, first, last) < 0 for tag in (b"<v", b"<f", b"<i", b"<!"))
        yield chunk[:first] + chunk[last:] if is_empty else chunk


class _SharedStrings:
    """Parsed only as far as the input sheets reach into it, since other sheets may hold far more text."""

    def __init__(self, package: Package) -> None:
        part = package.linked(package.main_part, "sharedStrings")
        self._chunks: Iterator[bytes] = iter(())
        self._steps: Iterator[None] = iter(())
        if part and part in package:
            self._chunks = package.chunks(part)
            self._steps = stream(self._chunks, self._start, self._end, self._text)
        self._strings: list[str] = []
        self._current, self._in_text, self._in_phonetic = "", False, False

    def __getitem__(self, index: int) -> str:
        while index >= len(self._strings) and next(self._steps, True) is None:
            if len(self._strings) > MAX_CELLS:
                raise refusal(
                    f"The workbook holds more than the limit of {MAX_CELLS:,} different texts. "
                    "Copy the input sheets to a workbook of their own."
                )
        return self._strings[index]

    def verify(self) -> None:
        for _ in self._chunks:
            pass

    def _start(self, tag: str, _: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self._in_phonetic |= tag == "rPh"
        self._in_text = tag == "t" and not self._in_phonetic

    def _text(self, text: str) -> None:
        if self._in_text and len(self._current) <= MAX_TEXT:
            self._current += text

    def _end(self, tag: str) -> None:
        self._in_text = False
        if tag.rpartition(":")[2] == "si":
            self._strings.append(unescape_text(self._current))
            self._current, self._in_phonetic = "", False


class _SheetReader:
    def __init__(
        self, cells: GridBuilder, strings: _SharedStrings, formats: dict[str, NumberFormat], dates: DateSystem
    ) -> None:
        self.cells, self._strings, self._formats, self._dates = cells, strings, formats, dates
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._value: str | None = None
        self._in_value = self._in_phonetic = self._in_formula = self._is_hidden = False
        self._formula: str | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self._cell, self._value, self._formula, self._in_phonetic = attributes, None, None, False
            place = attributes.get("r")
            self._column = column_index(place.rstrip("0123456789")) if place else self._column + 1
        elif tag == "v" or tag == "t":
            self._in_value, self._value = not self._in_phonetic, self._value or ""
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            self._is_hidden = is_true(attributes.get("hidden"))
        elif tag == "f":
            self._formula, self._in_formula = "", True
        elif tag == "is":
            self._value = ""
        elif tag == "rPh":
            self._in_phonetic = True
        elif tag == "mergeCell" and (area := _AREA.fullmatch(attributes.get("ref", ""))):
            self.cells.merge(int(area[2]) - 1, column_index(area[1]), int(area[3]) - 1)
        elif ":" in tag:
            self.start(tag.rpartition(":")[2], attributes)

    def text(self, text: str) -> None:
        if self._in_value:
            self._value = self._value + text if self._value else text
            self.cells.check_text(self._value, self._row, self._column)
        elif self._in_formula:
            self._formula = f"{self._formula}{text}"[:MAX_TEXT]

    def end(self, tag: str) -> None:
        self._in_value = self._in_formula = False
        if tag == "c":
            value = self._content()
            if self._formula is not None:
                self.cells.note_formula(self._row, self._column, value, self._formula)
            if found := self._formats.get(self._cell.get("s", "0")):
                value = found.read(value, self._dates)
            self.cells.put(self._row, self._column, value)
        elif tag == "row" and self._is_hidden:
            self.cells.hide(self._row)
        elif ":" in tag:
            self.end(tag.rpartition(":")[2])

    def _content(self) -> Cell:
        text, kind = self._value, self._cell.get("t", "n")
        if kind == "e":
            return ErrorCell(text or "#ERROR!")
        if not text:
            is_empty_text = text is not None and kind in ("str", "inlineStr")
            return UncachedFormula() if self._formula is not None and not is_empty_text else None
        if kind == "s":
            try:
                shared = self._strings[int(text)]
            except IndexError:
                message = "The file has lost this cell's text. Export it again, or retype the cell in Excel."
                raise refusal(message, self.cells.name, address(self._row, self._column)) from None
            self.cells.check_text(shared, self._row, self._column)
            return shared
        try:
            if kind == "n":
                return float(text)
            if kind == "d":
                return iso_value(text)
        except (ValueError, OverflowError):
            # As text, the reader can name the cell that is wrong.
            return text
        return is_true(text.strip()) if kind == "b" else unescape_text(text)
