"""The file adapter: grids from a workbook on disk, and pages into one."""

from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

from dtdp_xl.books.formats import Format, identify, open_package
from dtdp_xl.books.read.builder import MAX_ROWS
from dtdp_xl.books.read.xlsx import read_xlsx
from dtdp_xl.books.write.atomic import SaveError, atomic_save, check_writable
from dtdp_xl.books.write.graft import WORKBOOK_TYPES, graft
from dtdp_xl.sheets.grid import Grid
from dtdp_xl.sheets.page import Page


def read_grids(path: Path) -> list[Grid]:
    """A grid for every sheet. Only the input sheets have their cells."""
    from dtdp_xl.sheets.reader import is_input_sheet

    identify(path)
    with open_package(path) as package:
        return read_xlsx(package, lambda name: MAX_ROWS * is_input_sheet(name))


def write_pages(pages: Iterable[Page], out: Path, source: Path | None = None) -> None:
    """Save `source` with the pages added as `out`, which may be `source` itself.

    Without a source, or with one whose format cannot take our sheets, `out` is a new workbook.
    """
    out, source = Path(out), Path(source) if source else None
    base = source if check_target(out, source) else None
    # The source closes first, since Windows cannot replace a file that is open.
    with atomic_save(out) as stream, open_package(base) if base else nullcontext() as package:
        graft(list(pages), package, out.suffix.lower()).save(stream)


def check_target(out: Path, source: Path | None = None) -> bool:
    """Refuse a save that would fail or lose something. True if `out` will hold the source's own sheets."""
    found = identify(source) if source else None
    if source and found and not found.takes_pages and out.exists() and out.samefile(source):
        raise SaveError(
            f"{source.name} is {found.description}, which cannot take the result sheets in place. "
            "Save the results to another file, or save the book as an ordinary .xlsx first."
        )
    if out.suffix.lower() not in WORKBOOK_TYPES:
        raise SaveError(f"{out.name} cannot be written; expected a name that ends in .xlsx or .xlsm.")
    if source and found is Format.XLSM and out.suffix.lower() != ".xlsm":
        raise SaveError(f"{source.name} has macros, which {out.name} cannot hold. Give it a name that ends in .xlsm.")
    check_writable(out)
    return bool(found and found.takes_pages)
