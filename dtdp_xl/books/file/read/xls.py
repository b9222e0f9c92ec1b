"""Reads .xls through xlrd."""

import io
import math
import re
import struct
from typing import Any

import xlrd
from xlrd.formula import FMLA_TYPE_CELL, decompile_formula

from dtdp_xl.books.common.grid_builder import GridBuilder, RowLimit, binary_error
from dtdp_xl.books.common.number_formats import code_of, number_format
from dtdp_xl.books.common.refusals import damaged, encrypted, irregular
from dtdp_xl.books.common.saved_results import check_zeros, has_results
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.books.common.source import Source
from dtdp_xl.books.file.read.compound_file import is_cut_short
from dtdp_xl.cells.grid import Cell, Grid, UncachedFormula

# xlwt, and so older pandas, stores empty text as the result of every formula. This record gives it away.
_XLWT_AUTHOR = b"\x5c\x00\x70\x00None "
_BIFF_8, _FORMULA, _END_OF_SHEET = 80, 0x06, 0x0A
# The start of a formula's record whose result is 0 or empty text. A byte search is far faster than a walk.
_ZERO_RESULT = re.compile(rb"\x06\0.{8}(\0{8}|\x03.{5}\xff\xff)", re.DOTALL)


def read_xls(path: Source, row_limit: RowLimit) -> list[Grid]:
    content = path.read_bytes()
    try:
        # xlrd would print its remarks on standard output, among the JSON.
        book = xlrd.open_workbook(
            file_contents=content, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
        )
        sheets = {title: book.sheet_by_name(title) if row_limit(title) else None for title in book.sheet_names()}
    except Exception as error:
        # Oddities show in xlrd as errors of every kind, assertions included.
        if "encrypted" in str(error):
            raise encrypted(path) from error
        raise (damaged(path) if is_cut_short(content) else irregular(path)) from error
    empty_text = UncachedFormula() if _XLWT_AUTHOR in content[:4096] else None
    builders = [GridBuilder(title, row_limit(title)) for title in sheets]
    may_have_zeros = book.biff_version >= _BIFF_8 and _ZERO_RESULT.search(book.mem)
    for cells, sheet in zip(builders, sheets.values(), strict=True):
        if sheet:
            _put_cells(book, sheet, cells, empty_text)
        if sheet and may_have_zeros:
            _note_formulas(book, sheet, cells)
    check_zeros(builders, is_suspect=not has_results(builders))
    return [cells.grid() for cells in builders]


def _note_formulas(book: Any, sheet: Any, cells: GridBuilder) -> None:
    """xlrd gives a formula's result as it gives a constant, so the sheet's records are searched for formulas."""
    position, kind = book._sh_abs_posn[sheet.number], None
    while kind != _END_OF_SHEET and position + 4 <= len(book.mem):
        kind, size = struct.unpack_from("<HH", book.mem, position)
        if kind == _FORMULA:
            row, column, _, result, length = struct.unpack_from("<HHHd6xH", book.mem, position + 4)
            tokens = book.mem[position + 26 : position + 26 + length]
            # A result that is no number is saved as NaN, and xlrd has decoded it.
            result = cells.cell(row, column) if math.isnan(result) else result
            cells.note_formula(row, column, result, "" if result else _formula(book, tokens, row, column))
        position += 4 + size


def _formula(book: Any, tokens: bytes, row: int, column: int) -> str:
    try:
        return decompile_formula(book, tokens, len(tokens), FMLA_TYPE_CELL, row, column) or ""
    except Exception:
        return ""


def _put_cells(book: Any, sheet: Any, cells: GridBuilder, empty_text: Cell) -> None:
    dates, codes = DateSystem(bool(book.datemode)), {key: entry.format_str for key, entry in book.format_map.items()}
    formats = [number_format(code_of(style.format_key, codes.get(style.format_key))) for style in book.xf_list]
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            value: Cell = None
            if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                value = float(cell.value)
            elif cell.ctype == xlrd.XL_CELL_TEXT:
                value = cell.value or empty_text
            elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                value = bool(cell.value)
            elif cell.ctype == xlrd.XL_CELL_ERROR:
                value = binary_error(cell.value)
            found = formats[cell.xf_index] if value is not None else None
            cells.put(row, column, found.read(value, dates) if found else value)
        if row in sheet.rowinfo_map and sheet.rowinfo_map[row].hidden:
            cells.hide(row)
    for top, below, left, _ in sheet.merged_cells:
        cells.merge(top, left, below - 1)
