"""Which files a batch reads, and names for what it writes that never collide."""

import glob
import os
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from dtdp_xl.books.file.read.formats import open_package
from dtdp_xl.books.file.write.targets import SOLVED_MARK, AnyPath, solved_name
from dtdp_xl.books.ooxml.workbook_part import global_names, sheets_of
from dtdp_xl.cells.ownership import our_sheets
from dtdp_xl.errors import DtdpError

QUOTE_SUFFIX = ".quote.xlsx"
_BOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".csv", ".tsv")
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]) *(\..*)?", re.IGNORECASE)
# File systems allow 255 bytes, and Excel about 218 characters for the whole path.
_LONGEST_NAME_BYTES = 100


def identity(path: Path) -> str:
    """Equal for two paths that would be one file on Windows or a Mac."""
    return unicodedata.normalize("NFC", os.path.realpath(path)).upper().casefold()


def find_books(arguments: Iterable[str | os.PathLike[str]], leave_out: Iterable[Path] = ()) -> list[Path]:
    """Files as named, and the workbooks in folders and patterns, each once.

    An argument that leads to nothing comes back as it is, so that it can fail on its own.
    """
    named, unwanted = [Path(argument) for argument in arguments], {os.path.realpath(path) for path in leave_out}
    # A shell expands *.xlsx before we see it, lock files and earlier outputs included.
    outputs = {identity(path.with_name(solved_name(path))) for path in named if os.path.isfile(path)}
    found: dict[str, Path] = {}
    for path in named:
        if os.path.isfile(path):
            is_stray = path.name.startswith("~$") or identity(path) in outputs or os.path.realpath(path) in unwanted
            books = [] if is_stray and len(named) > 1 else [path]
        else:
            books = [book for book in _expand(path) if os.path.realpath(book) not in unwanted] or [path]
        for book in books:
            found.setdefault(os.path.realpath(book), book)
    return list(found.values()) or named


def _expand(path: Path) -> list[Path]:
    pattern = os.path.join(glob.escape(str(path)), "*") if os.path.isdir(path) else str(path)
    matches = sorted(map(Path, glob.glob(pattern, recursive=True)))
    # A pattern that spells out .solved asks for those files.
    wants_solved = SOLVED_MARK in Path(pattern).name.lower()
    return [
        match
        for match in matches
        if match.suffix.lower() in (*_BOOK_SUFFIXES, Path(pattern).suffix.lower() or None)
        and not match.name.startswith("~$")
        and (wants_solved or not match.stem.lower().endswith((SOLVED_MARK, ".sweep")))
        and os.path.isfile(match)
        and not _is_all_ours(match)
    ]


def _is_all_ours(path: Path) -> bool:
    """An overview, a quote or the like, under whatever name."""
    with suppress(DtdpError), open_package(path) as package:
        root = package.tree(package.main_part)
        titles = [sheet.title for sheet in sheets_of(package, root)]
        return 0 < len(our_sheets(titles, global_names(root))) == len(titles)
    return False


def means_folder(out: AnyPath) -> bool:
    """An output is a folder if it is one already, has no suffix, or ends in a slash."""
    return os.path.isdir(out) or not Path(out).suffix or os.fspath(out).endswith(("/", os.sep))


def solved_paths(books: Sequence[Path], folder: Path | None = None) -> list[Path]:
    """Beside each book, or in `folder`. No two are the same, and none is one of the books."""
    taken, paths = {identity(book) for book in books}, {}
    # An .xlsx gets the plain name, whatever else of that name has joined it since the last run.
    for position in sorted(range(len(books)), key=lambda position: books[position].suffix.lower() != ".xlsx"):
        book = books[position]
        paths[position] = _claim(((folder or book.parent) / solved_name(book, mark) for mark in _marks()), taken)
    return [paths[position] for position in range(len(books))]


def distinct_paths(folder: Path, names: Iterable[str], suffix: str = "") -> list[Path]:
    """A path in `folder` for each name, which may be any text at all."""
    taken: set[str] = set()
    return [_claim((folder / f"{_safe(name)}{mark}{suffix}" for mark in _marks()), taken) for name in names]


def _marks() -> Iterable[str]:
    return (f" ({number})" if number > 1 else "" for number in count(1))


def _claim(candidates: Iterable[Path], taken: set[str]) -> Path:
    path = next(candidate for candidate in candidates if identity(candidate) not in taken)
    taken.add(identity(path))
    return path


def _safe(name: str) -> str:
    """A name that is valid and visible on Windows, Mac and Linux."""
    name = "".join(letter if letter.isprintable() and letter not in '<>:"/\\|?*[]' else "_" for letter in name)
    name = name.encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore").strip(" .") or "_"
    return f"_{name}" if _WINDOWS_DEVICES.fullmatch(name) or name.startswith("~$") else name
