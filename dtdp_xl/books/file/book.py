"""The file adapter: grids from a workbook on disk or in a binary file object, and pages into a copy of it."""

import io
import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeAlias

from dtdp_xl.books.common.source import Source
from dtdp_xl.books.file.read.any_format import read_file
from dtdp_xl.books.file.read.formats import Format, identify, open_package
from dtdp_xl.books.file.streams import name_of, read_stream, write_stream
from dtdp_xl.books.file.write.atomic import SaveError, atomic_save, check_writable
from dtdp_xl.books.file.write.reply_guard import names_for_copy, refuse_to_lose_replies
from dtdp_xl.books.ooxml.graft import WORKBOOK_TYPES, graft
from dtdp_xl.cells.grid import Grid
from dtdp_xl.cells.ownership import READ_BACK_PAGES
from dtdp_xl.cells.page import Page
from dtdp_xl.errors import ArgumentError
from dtdp_xl.inputs.schema.fields import Sheet
from dtdp_xl.inputs.workbook.lookup import NEEDED_SHEETS

File: TypeAlias = Path | IO[bytes]


class Contents(NamedTuple):
    grids: list[Grid]
    warnings: list[str]


@dataclass
class FileBook:
    """Reads `source`, and saves it with the pages added as `out`, which may be `source` itself.

    Without a source, or with one whose format cannot take our sheets, `out` is a new workbook. A CSV is the first of
    the `needed` sheets. Our own sheets come empty, which is quicker, but for the pages in `reads_back`. `warnings` are
    those of the last reading.
    """

    source: File | None
    out: File | None = None
    encoding: str | None = None
    needed: Sequence[Sheet] = NEEDED_SHEETS
    reads_back: Collection[str] = READ_BACK_PAGES
    warnings: list[str] = field(default_factory=list)

    def read_grids(self) -> list[Grid]:
        source = self._opened()
        if source is None:
            return []
        grids, self.warnings = read_file(source, self.needed[0], self.encoding, self.needed, reads_back=self.reads_back)
        return grids

    def write_pages(self, pages: Sequence[Page]) -> list[str]:
        out, source = self.out, self._opened()
        if out is None:
            raise ArgumentError("This workbook was opened only for reading.")
        found = identify(source) if source else None
        base = source if found and found.takes_pages else None
        if source and found and not base and _is_same_file(out, self.source):
            raise _not_in_place(source, found)
        if isinstance(out, Path):
            is_in_place = _is_same_file(out, self.source)
            _check_target(out, source, found, is_in_place=is_in_place)
            names = {} if is_in_place else names_for_copy(base)
            # The source closes first, since Windows cannot replace a file that is open.
            with atomic_save(out) as stream:
                _save(pages, base, stream, out.suffix.lower(), names)
        else:
            _save(pages, base, draft := io.BytesIO(), _stream_suffix(name_of(out), source, found), {})
            write_stream(draft.getvalue(), out, replaces_contents=out is self.source)
        return []

    def _opened(self) -> Source | None:
        return self.source if isinstance(self.source, Path | None) else read_stream(self.source)


def file_of(source: Any) -> File:
    """A path in any of its forms as a Path. A file object stays as it is."""
    return Path(os.fsdecode(source)) if isinstance(source, str | os.PathLike) else source


def read_grids(path: Path) -> list[Grid]:
    return FileBook(Path(path)).read_grids()


def read_contents(path: Path, *, encoding: str | None = None) -> Contents:
    book = FileBook(Path(path), encoding=encoding)
    return Contents(book.read_grids(), book.warnings)


def write_pages(pages: Iterable[Page], out: Path, source: Path | None = None) -> None:
    FileBook(Path(source) if source else None, Path(out)).write_pages(list(pages))


@contextmanager
def saving(out: File, suffix: str) -> Iterator[IO[bytes]]:
    """Where another writer can put a workbook, which Excel opens only under this `suffix`."""
    if not isinstance(out, Path):
        yield (draft := io.BytesIO())
        write_stream(draft.getvalue(), out)
    elif out.suffix.lower() == suffix:
        with atomic_save(out) as stream:
            yield stream
    else:
        raise SaveError(f"{out.name} cannot hold this Workbook; expected a name that ends in {suffix}.")


def check_target(out: Path, source: Path | None = None) -> None:
    """Refuse a save that would fail or lose something."""
    found = identify(source) if source else None
    if source and found and not found.takes_pages and _is_same_file(out, source):
        raise _not_in_place(source, found)
    _check_target(out, source, found, is_in_place=_is_same_file(out, source))


def _check_target(out: Path, source: Source | None, found: Format | None, *, is_in_place: bool) -> None:
    if out.suffix.lower() not in WORKBOOK_TYPES:
        raise SaveError(f"{out.name} cannot be written; expected a name that ends in .xlsx or .xlsm.")
    _refuse_to_drop_macros(out, source, found)
    check_writable(out)
    if not is_in_place:
        refuse_to_lose_replies(out, source if found and found.takes_pages else None)


def _is_same_file(one: File, other: File | None) -> bool:
    """A file object that was opened from disk has its path for a name."""
    paths = [str(file if isinstance(file, Path) else getattr(file, "name", "")) for file in (one, other)]
    return one is other or (all(map(os.path.exists, paths)) and os.path.samefile(*paths))


def _not_in_place(source: Source, found: Format) -> SaveError:
    return SaveError(
        f"{source.name} is {found.description}, which cannot take the result sheets in place. "
        "Save the results to another file, or save the book as an ordinary .xlsx first."
    )


def _refuse_to_drop_macros(out: Path, source: Source | None, found: Format | None) -> None:
    if source and found is Format.XLSM and out.suffix.lower() != ".xlsm":
        raise SaveError(f"{source.name} has macros, which {out.name} cannot hold. Give it a name that ends in .xlsm.")


def _stream_suffix(name: str, source: Source | None, found: Format | None) -> str:
    """That of the file object's own name, or else the one that suits the source."""
    if Path(name).suffix.lower() not in WORKBOOK_TYPES:
        return ".xlsm" if found is Format.XLSM else ".xlsx"
    _refuse_to_drop_macros(Path(name), source, found)
    return Path(name).suffix.lower()


def _save(pages: Sequence[Page], base: Source | None, stream: IO[bytes], suffix: str, names: dict[str, str]) -> None:
    with open_package(base) if base else nullcontext() as package:
        graft(pages, package, suffix, names).save(stream)
