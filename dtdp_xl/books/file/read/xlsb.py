"""Reads .xlsb by the record layouts of Microsoft's [MS-XLSB]. The libraries for it lose error cells or dates."""

import struct
from collections.abc import Iterable, Iterator
from enum import IntEnum
from itertools import islice

from dtdp_xl.books.common.grid_builder import GridBuilder, RowLimit, binary_error
from dtdp_xl.books.common.number_formats import NumberFormat, code_of, number_format
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.books.ooxml.package import Package
from dtdp_xl.cells.grid import Cell, Grid

_HIDDEN_ROW = 0x10
_LONGEST_RECORD = 16_000_000


class _Record(IntEnum):
    ROW = 0
    PACKED_NUMBER = 2
    ERROR = 3
    BOOLEAN = 4
    NUMBER = 5
    TEXT = 6
    SHARED_TEXT = 7
    FORMULA_TEXT = 8
    FORMULA_NUMBER = 9
    FORMULA_BOOLEAN = 10
    FORMULA_ERROR = 11
    STRING_ITEM = 19
    NUMBER_FORMAT = 44
    STYLE = 47
    RICH_TEXT = 62
    WORKBOOK_PROPERTIES = 153
    SHEET = 156
    MERGED_AREA = 176
    BEGIN_CELL_STYLES = 617
    END_CELL_STYLES = 618


# Each plain cell record has a short twin, numbered 11 higher, whose column is the one after the last.
_SHORT_CELLS, _SHORT_OFFSET = range(12, 19), 11


def read_xlsb(package: Package, row_limit: RowLimit) -> list[Grid]:
    main = package.main_part
    records = list(_records([package.read(main)]))
    dates = DateSystem(any(kind == _Record.WORKBOOK_PROPERTIES and body[0] & 1 for kind, body in records))
    parts = {link.id: link.target for link in package.links(main) if link.kind == "worksheet"}
    strings, formats = _SharedStrings(package), _number_formats(package)
    grids = []
    for body in (body for kind, body in records if kind == _Record.SHEET):
        link_id, end = _text(body, 8)
        title = _text(body, end)[0]
        cells = GridBuilder(title, limit := row_limit(title))
        if limit and link_id in parts:
            _read_cells(_records(package.chunks(parts[link_id])), cells, strings, formats, dates)
        grids.append(cells.grid())
    strings.verify()
    return grids


def _records(chunks: Iterable[bytes]) -> Iterator[tuple[int, bytes]]:
    """Each record is its type and its length, seven bits to a byte, and then its body."""
    data = b""
    for chunk in chunks:
        data, start = data + chunk, 0
        try:
            while True:
                kind, at = _varint(data, start)
                size, at = _varint(data, at)
                if size > _LONGEST_RECORD:
                    raise ValueError("a record without end")
                if at + size > len(data):
                    break
                start = at + size
                yield kind, data[at:start]
        except IndexError:
            pass
        data = data[start:]
    if data:
        raise EOFError("the last record is cut short")


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for shift in (0, 7, 14, 21):
        byte, at = data[at], at + 1
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return value, at


def _whole(body: bytes, at: int, size: int = 4) -> int:
    return int.from_bytes(body[at : at + size], "little")


def _text(body: bytes, at: int) -> tuple[str, int]:
    """A counted UTF-16 string, and where it ends. A count of all ones means no string."""
    end = at + 4 + 2 * (_whole(body, at) % 0xFFFFFFFF)
    return body[at + 4 : end].decode("utf-16-le", "replace"), end


def _packed_number(body: bytes) -> float:
    """30 bits of an integer or of a double's high end, and a flag that says hundredths."""
    bits: int = struct.unpack_from("<i", body)[0]
    number = float(bits >> 2) if bits & 2 else float(struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))[0])
    return number / 100 if bits & 1 else number


def _number_formats(package: Package) -> list[NumberFormat | None]:
    part = package.linked(package.main_part, "styles")
    codes, format_ids, in_cell_styles = {}, [], False
    for kind, body in _records([package.read(part)] if part and part in package else []):
        if kind == _Record.NUMBER_FORMAT:
            codes[_whole(body, 0, 2)] = _text(body, 2)[0]
        elif kind in (_Record.BEGIN_CELL_STYLES, _Record.END_CELL_STYLES):
            in_cell_styles = kind == _Record.BEGIN_CELL_STYLES
        elif kind == _Record.STYLE and in_cell_styles:
            format_ids.append(_whole(body, 2, 2))
    return [number_format(code_of(format_id, codes.get(format_id))) for format_id in format_ids]


class _SharedStrings:
    """Decoded only as far as the input sheets reach into it."""

    def __init__(self, package: Package) -> None:
        part = package.linked(package.main_part, "sharedStrings")
        self._chunks = package.chunks(part) if part and part in package else iter(())
        self._rest = (_text(body, 1)[0] for kind, body in _records(self._chunks) if kind == _Record.STRING_ITEM)
        self._strings: list[str] = []

    def __getitem__(self, index: int) -> str:
        self._strings += islice(self._rest, max(index + 1 - len(self._strings), 0))
        return self._strings[index]

    def verify(self) -> None:
        for _ in self._chunks:
            pass


def _read_cells(
    records: Iterable[tuple[int, bytes]],
    cells: GridBuilder,
    strings: _SharedStrings,
    formats: list[NumberFormat | None],
    dates: DateSystem,
) -> None:
    row, column, is_hidden = -1, -1, False
    for kind, body in records:
        if kind == _Record.ROW:
            row, column, is_hidden = _whole(body, 0), -1, bool(body[11] & _HIDDEN_ROW)
            continue
        if kind == _Record.MERGED_AREA:
            cells.merge(_whole(body, 0), _whole(body, 8), _whole(body, 4))
            continue
        if kind in _SHORT_CELLS:
            kind, column = kind - _SHORT_OFFSET, column + 1
        elif kind <= _Record.FORMULA_ERROR or kind == _Record.RICH_TEXT:
            column, body = _whole(body, 0), body[4:]
        else:
            continue
        value, style = _value(kind, body[4:], strings), _whole(body, 0, 3)
        if style < len(formats) and (found := formats[style]):
            value = found.read(value, dates)
        cells.put(row, column, value)
        if is_hidden:
            cells.hide(row)


def _value(kind: int, body: bytes, strings: _SharedStrings) -> Cell:
    match kind:
        case _Record.PACKED_NUMBER:
            return _packed_number(body)
        case _Record.NUMBER | _Record.FORMULA_NUMBER:
            return float(struct.unpack_from("<d", body)[0])
        case _Record.SHARED_TEXT:
            return strings[_whole(body, 0)]
        case _Record.TEXT | _Record.FORMULA_TEXT | _Record.RICH_TEXT:
            return _text(body, int(kind == _Record.RICH_TEXT))[0]
        case _Record.BOOLEAN | _Record.FORMULA_BOOLEAN:
            return bool(body[0])
        case _Record.ERROR | _Record.FORMULA_ERROR:
            return binary_error(body[0])
    return None
