"""Reads a CSV or other delimited text. Every field stays text; the reader decides what it means."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from statistics import multimode
from typing import NamedTuple

from dtdp_xl.books.common.grid_builder import GridBuilder, text_cell
from dtdp_xl.books.common.refusals import refusal
from dtdp_xl.books.common.source import Source
from dtdp_xl.books.file.read.encoding import Encoding, encoding_of, guess_warnings, open_text
from dtdp_xl.cells.grid import Grid, address

_SEPARATORS = ",;\t|"
_NUMBERS_IN_A_ROW = 3
_SAMPLE_LINES, _LONGEST_LINE = 100, 1 << 20
# One more line after the last. It is an empty row, unless a quote is still open and swallows it.
_END = "\r\r\r\n"


def read_delimited(path: Source, name: str, max_rows: int, encoding: str | None = None) -> tuple[Grid, list[str]]:
    """The file as a grid called `name`, and warnings."""
    found = Encoding(encoding) if encoding else encoding_of(path)
    cells = GridBuilder(name, max_rows)
    with open_text(path, found) as stream:
        _read_rows(_lines(stream, path), cells)
    grid = cells.grid()
    return grid, guess_warnings(path, found, grid)


def _lines(stream: io.TextIOBase, path: Source) -> Iterator[str]:
    while line := stream.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise refusal(f"{path.name} has a line of over a million characters; expected a row on each line.")
        # A file joined from several has a byte-order mark on later lines, and a DOS file ends in Ctrl-Z.
        yield line.lstrip("\ufeff").rstrip("\x1a\0")


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _labels(fields: list[str]) -> int:
    return sum(bool(re.search(r"[^\W\d]{2}", field)) for field in fields)


class _Layout(NamedTuple):
    """`width` is the header's. The rows under it may be wider, if each ends in a separator."""

    separator: str
    header: int = 0
    width: int = 0
    usual_width: int = 0


def _layout(sample: list[str], separators: str) -> _Layout:
    """The header is the row with the most words in fields of their own, among those that head a table."""
    choices = {}
    for separator in separators:
        rows = list(_split(sample, separator))
        for position, fields in enumerate(rows):
            below = [len(row) for row in rows[position + 1 :] if any(row) and len(row) >= len(fields) / 2]
            layout = _Layout(separator, position, len(fields), max(len(fields), min(multimode(below), default=0)))
            choices[layout] = len(fields) > 1, bool(below), _labels(fields), below.count(len(fields))
    return max(choices, key=choices.__getitem__, default=_Layout(separators[0]))


def _read_rows(lines: Iterator[str], cells: GridBuilder) -> None:
    sample, row = list(islice(lines, _SAMPLE_LINES)), -1
    # Excel hides this line too, so row numbers match what the user sees.
    declared = re.fullmatch(r'"?sep=(.)"?[,;\s]*', sample[0], re.IGNORECASE) if sample else None
    sample = sample[1:] if declared else sample
    try:
        layout = _layout(sample, declared[1] if declared else _SEPARATORS)
        rows = _split(chain(sample, lines, [_END]), layout.separator)
        for row, fields in enumerate(rows):
            if fields and fields[-1].endswith(_END):
                raise csv.Error
            if row > layout.header and _is_shifted(fields, layout):
                raise refusal(
                    f"This row has {len(fields)} fields and the header has {layout.width}, so its values may be in the "
                    f"wrong columns. Put quotes round any name or number that holds {layout.separator!r}.",
                    cells.name,
                    address(row, layout.width),
                )
            for column, field in enumerate(fields):
                cells.put(row, column, text_cell(field.rstrip("\0")))
    except csv.Error:
        raise refusal(
            'A quotation mark (") in or just after this row is never closed. Close it, or remove it.',
            cells.name,
            address(max(row, 0), 0),
        ) from None


def _is_shifted(fields: list[str], layout: _Layout) -> bool:
    """A row with more fields than the others has a separator inside one. A note has few numbers, and may."""
    is_long = len(fields) > layout.usual_width or any(field.strip() for field in fields[layout.width :])
    return is_long and sum(bool(re.search(r"\d", field)) for field in fields) >= _NUMBERS_IN_A_ROW
