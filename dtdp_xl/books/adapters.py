"""The `Book` for whatever a caller holds, and the two things that every door does with one."""

import os
import sys
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType
from typing import IO, Any, TypeAlias

from dtdp_xl.books.common.refusals import refusal
from dtdp_xl.books.file.book import Contents, FileBook, file_of, saving
from dtdp_xl.books.file.read.formats import identify
from dtdp_xl.books.file.write.targets import AnyPath, earlier_file, solved_name
from dtdp_xl.books.frames import TableBook, is_frame
from dtdp_xl.cells.book import Book
from dtdp_xl.cells.grid import Grid
from dtdp_xl.cells.ownership import READ_BACK_PAGES
from dtdp_xl.cells.page import Page
from dtdp_xl.errors import ArgumentError
from dtdp_xl.inputs.schema.fields import Sheet
from dtdp_xl.inputs.schema.joined import COLUMNS
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.table.findings import Findings
from dtdp_xl.inputs.text.names import match_sheet
from dtdp_xl.inputs.workbook.lookup import NEEDED_SHEETS, find_sheets, lent_sheets

# A path, a binary file object, an openpyxl.Workbook, an xlwings.Book, a mapping of tables, or any `Book`.
AnyBook: TypeAlias = Any
Target: TypeAlias = AnyPath | IO[bytes]

_SOURCES = (
    "a path, a binary file object, an openpyxl.Workbook, an xlwings.Book, "
    "or a mapping from sheet names to DataFrames or lists of rows"
)


def open_book(
    source: AnyBook,
    encoding: str | None = None,
    needed: Sequence[Sheet] = NEEDED_SHEETS,
    *,
    reads_back: Collection[str] = READ_BACK_PAGES,
) -> Book:
    """The adapter for a source. A CSV or a lone DataFrame stands for the first of the `needed` sheets.

    Of our own sheets, only the pages in `reads_back` are read.
    """
    if _is_file(source):
        return FileBook(file_of(source), encoding=encoding, needed=needed, reads_back=reads_back)
    if _is_instance(source, "openpyxl", "Workbook"):
        from dtdp_xl.books.openpyxl.book import LoadedBook

        return LoadedBook(source, needed, reads_back)
    if _is_instance(source, "xlwings", "Book"):
        from dtdp_xl.books.excel.book import open_book as open_live_book

        return open_live_book(source, reads_back)
    if is_frame(source):
        return TableBook(MappingProxyType({needed[0].name: source}), needed)
    if isinstance(source, Book) and not isinstance(source, type):
        return source
    if isinstance(source, Mapping):
        return TableBook(source, needed, reads_back)
    advice = " Wrap bytes in io.BytesIO." if isinstance(source, bytes | bytearray) else ""
    raise ArgumentError(f"The workbook is of type {type(source).__name__}; expected {_SOURCES}.{advice}")


def read_inputs(
    source: AnyBook,
    settings: AnyBook | None = None,
    encoding: str | None = None,
    *,
    reads_back: Collection[str] = READ_BACK_PAGES,
) -> Contents:
    """The grids of `source`. The input sheets of `settings`, but its orders and their news, replace its own."""
    if settings is None:
        return _contents(open_book(source, encoding, reads_back=reads_back))
    own = _contents(open_book(source, encoding, [ORDERS], reads_back=reads_back))
    other = _contents(open_book(settings, encoding, [SETTINGS], reads_back=()))
    name = Path(settings).name if isinstance(settings, str | os.PathLike) else "the other workbook"
    borrowed = {sheet: replace(grid, file=name) for sheet, grid in lent_sheets(other.grids).items()}
    if SETTINGS not in borrowed:
        raise refusal(f"The settings cannot be taken: {name} has no sheet {SETTINGS.name}.")
    # The other book's Columns may be what tells which sheet has the orders.
    others = [grid for grid in own.grids if COLUMNS not in borrowed or match_sheet(grid.name) is not COLUMNS]
    found = find_sheets([*others, *filter(None, [borrowed.get(COLUMNS)])], Findings())
    displaced = [grid.name for sheet, grid in found.items() if sheet in borrowed]
    kept = [grid for grid in others if grid.name not in displaced]
    note = f"Taken from {name}: {', '.join(grid.name for grid in borrowed.values())}."
    # Otherwise the solved copy would show settings that its results did not come from.
    replaced = [note] if len(kept) < len(own.grids) else []
    return Contents([*kept, *borrowed.values()], own.warnings + other.warnings + replaced)


def save_pages(pages: Sequence[Page], source: AnyBook | None, out: Target | None = None) -> Any:
    """Put the pages where `write_book` says. Returns the path that was saved, or else the object that holds them."""
    if out is None and isinstance(path := file_of(source), Path):
        # It says what is wrong with a path that has no name, such as a folder's.
        identify(path)
        out = path.with_name(solved_name(path))
    if out is None:
        if source is None:
            raise ArgumentError("write_book needs a source or an out.")
        if _is_file(source):
            raise ArgumentError("A file object needs an out: a path, another file object, or itself to be rewritten.")
        _write(open_book(source), pages)
        return source
    target = file_of(out)
    if source is None or _is_file(source):
        file = None if source is None else file_of(source)
        FileBook(file, out=target).write_pages(pages)
    elif isinstance(book := open_book(source), TableBook) and not any(page.is_addition for page in pages):
        # It may be the very file that the tables were read from, so its other sheets stay.
        FileBook(earlier_file(target) if isinstance(target, Path) else None, out=target).write_pages(pages)
    elif _is_instance(source, "openpyxl", "Workbook"):
        with saving(target, ".xlsx" if source.vba_archive is None else ".xlsm") as stream:
            _write(book, pages)
            source.save(stream)
    else:
        raise ArgumentError("This workbook takes the results itself. Leave out `out`, and save it in its own way.")
    return target


def _is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) or (hasattr(source, "read") and not is_frame(source))


def _is_instance(source: object, package: str, name: str) -> bool:
    """Whoever holds such an object has imported its package, so nobody else need wait for that."""
    kind = getattr(sys.modules.get(package), name, None)
    return isinstance(kind, type) and isinstance(source, kind)


def _contents(book: Book) -> Contents:
    grids = book.read_grids()
    if not isinstance(grids, Collection) or not all(isinstance(grid, Grid) for grid in grids):
        raise ArgumentError(f"{type(book).__name__}.read_grids gave something other than a list of Grid.")
    return Contents(list(grids), book.warnings if isinstance(book, FileBook) else [])


def _write(book: Book, pages: Sequence[Page]) -> None:
    for lost in book.write_pages(pages) or ():
        warnings.warn(lost, stacklevel=2)
