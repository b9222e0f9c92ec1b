"""Reads a CSV or other delimited text. Every field stays text; the reader decides what it means."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from dtdp_xl.books.faults import refusal
from dtdp_xl.books.read.builder import GridBuilder, error_in
from dtdp_xl.books.read.encoding import Encoding, detect_encoding
from dtdp_xl.sheets.grid import Cell, Grid, address

_SEPARATORS = ",;\t|"
_SAMPLE_LINES, _SAMPLE_BYTES, _LONGEST_LINE = 100, 1 << 14, 1 << 20
# One more line after the last. It is an empty row, unless a quote is still open and swallows it.
_END = "\r\r\r\n"
# Exports write ="007" so that Excel keeps the zeros.
_KEPT_TEXT = re.compile(r'="([^"]*)"')


def read_delimited(path: Path, name: str, max_rows: int, encoding: str | None = None) -> tuple[Grid, list[str]]:
    """The file as a grid called `name`, and warnings."""
    found = Encoding(encoding) if encoding else _encoding_of(path)
    cells = GridBuilder(name, max_rows)
    try:
        with path.open(encoding=found.name, newline="") as stream:
            _read_rows(_lines(stream, path), cells)
    except (UnicodeError, LookupError) as error:
        raise refusal(
            f"{path.name} is not text in the encoding {found.name}. Save it as CSV UTF-8, "
            "or name its encoding with --encoding."
        ) from error
    grid = cells.grid()
    if not found.is_guess:
        return grid, []
    texts = (cell for row in grid.rows.values() for cell in row if isinstance(cell, str) and not cell.isascii())
    return grid, [
        f'{path.name} does not state its encoding and was read as {found.name}, which gives "{next(texts, "")[:40]}". '
        "If names look wrong, save it as CSV UTF-8, or name its encoding with --encoding."
    ]


def _encoding_of(path: Path) -> Encoding:
    decoder, sample = codecs.getincrementaldecoder("utf-8")(), b""
    with path.open("rb") as stream:
        head = chunk = stream.read(_LONGEST_LINE)
        try:
            while chunk:
                decoder.decode(chunk)
                chunk = stream.read(_LONGEST_LINE)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            sample = b"\n".join(line for line in chunk.splitlines() if not line.isascii())[:_SAMPLE_BYTES] or b"?"
    return detect_encoding(head, sample)


def _lines(stream: io.TextIOBase, path: Path) -> Iterator[str]:
    while line := stream.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise refusal(f"{path.name} has a line of over a million characters; expected a row on each line.")
        # A file joined from several has a byte-order mark on later lines, and a DOS file ends in Ctrl-Z.
        yield line.lstrip("\ufeff").rstrip("\x1a\0")


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _labels(fields: list[str]) -> int:
    return sum(bool(re.search(r"[^\W\d]{2}", field)) for field in fields)


def _layout(sample: list[str], separators: str) -> tuple[str, int, int]:
    """The separator, and the position and width of the header: the row with most words, of those like the rest."""
    choices = []
    for separator in separators:
        rows = list(_split(sample, separator))
        for position, fields in enumerate(rows):
            is_filled = [len(row) >= len(fields) / 2 for row in rows[position + 1 :] if any(row)]
            equals = sum(len(row) == len(fields) for row in rows)
            rank = len(fields) > 1, any(is_filled), _labels(fields), equals, -position
            choices.append((rank, (separator, position, len(fields))))
    return max(choices, key=lambda choice: choice[0])[1] if choices else (",", 0, 0)


def _read_rows(lines: Iterator[str], cells: GridBuilder) -> None:
    sample, row = list(islice(lines, _SAMPLE_LINES)), -1
    # Excel hides this line too, so row numbers match what the user sees.
    declared = re.fullmatch(r'"?sep=(.)"?[,;\s]*', sample[0], re.IGNORECASE) if sample else None
    sample = sample[1:] if declared else sample
    try:
        separator, header, width = _layout(sample, declared[1] if declared else _SEPARATORS)
        rows = _split(chain(sample, lines, [_END]), separator)
        for row, fields in enumerate(rows):
            if fields and fields[-1].endswith(_END):
                raise csv.Error
            if row > header and _is_shifted(fields, width):
                raise refusal(
                    f"This row has {len(fields)} fields and the header has {width}, so its values may be in the wrong "
                    f"columns. Put quotes round any name or number that holds the separator {separator!r}.",
                    cells.name,
                    address(row, width),
                )
            for column, field in enumerate(fields):
                cells.put(row, column, _value(field))
    except csv.Error:
        raise refusal(
            'A quotation mark (") in or just after this row is never closed. Close it, or remove it.',
            cells.name,
            address(max(row, 0), 0),
        ) from None


def _is_shifted(fields: list[str], width: int) -> bool:
    """A sentence with many commas is a note, not a row of the table."""
    return any(field.strip() for field in fields[width:]) and _labels(fields) < len(fields) - 1 and width > 2


def _value(field: str) -> Cell:
    if field.startswith("=") and (kept := _KEPT_TEXT.fullmatch(field)):
        return kept[1]
    return (field.startswith(("#", "Err:")) and error_in(field.strip())) or field
