"""`dtdp-xl setup`: a workbook from an export."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dtdp_xl.cli.flags import add_encoding_flag, add_target_flags, target_of
from dtdp_xl.errors import DtdpError

if TYPE_CHECKING:
    from dtdp_xl.cells.page import Page


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "setup",
        help="make a workbook from an export of your orders",
        description="Add Columns, Products and Settings to an export, for you to check and fill in. "
        "Nothing that the export holds is changed, and no other file is replaced.",
    )
    parser.add_argument("export", type=Path, metavar="EXPORT", help="a workbook or a CSV with a row for each order")
    add_target_flags(
        parser, "the file or folder to write (default: NAME.setup.xlsx)", "add the sheets to EXPORT itself"
    )
    parser.add_argument("--settings", metavar="BOOK", help="copy the input sheets of this workbook, set up earlier")
    add_encoding_flag(parser)
    parser.set_defaults(run=_set_up)


def _set_up(options: argparse.Namespace) -> int:
    from dtdp_xl.books.adapters import open_book, save_pages
    from dtdp_xl.books.file.read.formats import identify
    from dtdp_xl.books.file.write.targets import solved_name
    from dtdp_xl.inputs.schema.settings import SETTINGS
    from dtdp_xl.starters.copies import copied_page
    from dtdp_xl.starters.export_setup import set_up

    export: Path = options.export
    grids = open_book(export, options.encoding).read_grids()
    earlier = open_book(options.settings, options.encoding, [SETTINGS]).read_grids() if options.settings else None
    out = target_of(options, export, f"{export.stem}.setup{Path(solved_name(export)).suffix}")
    if not options.in_place and out.exists():
        raise DtdpError(f"{out} exists already, and is left as it is. Choose another name with --out.")
    pages, message = set_up(grids, earlier)
    if not identify(export).takes_pages:
        pages = _with_copies([copied_page(grid) for grid in grids if grid.rows], pages)
    print(f"Wrote {save_pages(pages, export, out)}. {message}", file=sys.stderr)
    return 0


def _with_copies(copies: list["Page"], pages: list["Page"]) -> list["Page"]:
    """A file that cannot take sheets is copied, and rows that are added to one of its sheets join the copy."""
    by_name = {copy.name: copy for copy in copies}
    for page in pages:
        if (copy := by_name.setdefault(page.name, page)) is not page:
            copy.rows += filter(None, page.rows)
    return list(by_name.values())
