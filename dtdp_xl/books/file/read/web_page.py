"""Reads the tables of a web page, which many systems export under the name .xls. They make one sheet, as in Excel."""

import codecs
import email
import re
from dataclasses import dataclass, field

from lxml import etree

from dtdp_xl.books.common.grid_builder import GridBuilder, text_cell
from dtdp_xl.books.common.refusals import refusal
from dtdp_xl.books.common.source import Source
from dtdp_xl.books.file.read.encoding import Encoding, encoding_of, guess_warnings, open_text
from dtdp_xl.books.file.read.shown_text import as_shown
from dtdp_xl.cells.grid import Cell, Grid
from dtdp_xl.inputs.text.numbers import numeral

_DECLARED = re.compile(rb"""<(?:meta[^>]*charset|\?xml[^>]*encoding)\s*=\s*["']?([-\w]+)""", re.IGNORECASE)
_HIDDEN = re.compile(r"display\s*:\s*none", re.IGNORECASE)
_WIDEST_SPAN = 1000


def read_web_page(path: Source, name: str, max_rows: int, encoding: str | None = None) -> tuple[Grid, list[str]]:
    """The page as a grid called `name`, and warnings."""
    with path.open("rb") as file:
        head = file.read(4096)
    tables = _Tables(GridBuilder(name, max_rows))
    parser = etree.HTMLParser(target=tables, no_network=True)  # type: ignore[call-overload]
    found = Encoding(encoding) if encoding else _encoding(path, head)
    if head.lstrip().lower().startswith(b"mime-version"):
        found = Encoding(found.name)
        for part in email.message_from_bytes(path.read_bytes().lstrip()).walk():
            if part.get_content_type() == "text/html" and isinstance(page := part.get_payload(decode=True), bytes):
                parser.feed(_without_ends(page.decode(encoding or part.get_content_charset(found.name))))
    else:
        with open_text(path, found) as text:
            while chunk := text.read(1 << 18):
                parser.feed(_without_ends(chunk))
    parser.feed(" ")
    parser.close()
    grid = tables.cells.grid()
    if not grid.rows:
        raise refusal(f"{path.name} is a web page with no table in it. If Excel opens it, save it from there as .xlsx.")
    return grid, guess_warnings(path, found, grid)


def _without_ends(text: str) -> str:
    """Exports join several pages in one file, and the parser would stop at the end of the first."""
    return re.sub(r"</(html|body)\s*>", "", text, flags=re.IGNORECASE)


def _encoding(path: Source, head: bytes) -> Encoding:
    """Bytes that are valid UTF-8 are that, whatever a template's heading says."""
    found, declared = encoding_of(path), _DECLARED.search(head)
    try:
        name = codecs.lookup(declared[1].decode()).name if declared and found.is_guess else "utf"
    except LookupError:
        return found
    # Browsers take Latin-1 for Windows-1252, which has the euro sign.
    return found if name.startswith(("utf", "ascii")) else Encoding("windows-1252" if name == "iso8859-1" else name)


@dataclass
class _OpenCell:
    attributes: dict[str, str]
    text: str = ""

    def span(self, name: str) -> int:
        count = self.attributes.get(name, "").strip()
        return min(max(int(count), 1), _WIDEST_SPAN) if count.isdecimal() else 1

    def value(self) -> Cell:
        """Excel and LibreOffice keep a number's every digit beside the rounded text."""
        text = "\n".join(" ".join(line.split()) for line in self.text.split("\0")).strip()
        exact = self.attributes.get("x:num") or self.attributes.get("sdval") or ""
        if exact and numeral(text) and re.fullmatch(r"-?[\d]*\.?\d+(e[-+]?\d{1,2})?", exact, re.IGNORECASE):
            return as_shown(float(exact), text)
        return text_cell(text)


@dataclass
class _Tables:
    """The parser's target. A table inside a cell, as in a page laid out with tables, gets rows of its own."""

    cells: GridBuilder
    _row: int = -1
    _column: int = 0
    _cell: _OpenCell | None = None
    _is_hidden: bool = False
    _in_code: bool = False
    # The last row that a cell from above covers, by column.
    _covered: dict[int, int] = field(default_factory=dict)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._close_cell()
        if tag == "table":
            self._covered = {}
        elif tag == "tr":
            self._row, self._column = self._row + 1, 0
            self._is_hidden = "hidden" in attributes or bool(_HIDDEN.search(attributes.get("style", "")))
        elif tag in ("td", "th"):
            self._row, self._cell = max(self._row, 0), _OpenCell(dict(attributes))
            while self._covered.get(self._column, -1) >= self._row:
                self._column += 1
        elif tag in ("br", "p", "div") and self._cell:
            self._cell.text += "\0"
        self._in_code = tag in ("script", "style")

    def data(self, text: str) -> None:
        if self._cell and not self._in_code:
            self._cell.text += text
            self.cells.check_text(self._cell.text, self._row, self._column)

    def end(self, tag: str) -> None:
        self._in_code = False
        if tag in ("table", "tr", "td", "th"):
            self._close_cell()

    def close(self) -> None:
        self._close_cell()

    def _close_cell(self) -> None:
        cell, self._cell = self._cell, None
        if cell is None:
            return
        last_row, columns = self._row + cell.span("rowspan") - 1, cell.span("colspan")
        self.cells.put(self._row, self._column, cell.value())
        self.cells.merge(self._row, self._column, last_row)
        if self._is_hidden:
            self.cells.hide(self._row)
        if last_row > self._row:
            self._covered |= dict.fromkeys(range(self._column, self._column + columns), last_row)
        self._column += columns
