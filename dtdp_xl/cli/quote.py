"""`dtdp-xl quote` and `dtdp-xl quote-files`."""

import argparse
import sys
from pathlib import Path
from typing import Any

from dtdp_xl.cli.flags import add_input_flags, add_target_flags, inputs_of, target_of


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "quote",
        help="record the offers of a solved workbook on its sheet Replies",
        description="Add a row to Replies for each new offer of the plan that the workbook shows. Nothing is mailed.",
    )
    parser.add_argument("book", type=Path, metavar="BOOK", help="a workbook that has not changed since it was solved")
    add_target_flags(parser, "the file or folder to write (default: NAME.solved.xlsx)", "add the rows to BOOK itself")
    parser.add_argument(
        "--contract", type=str.lower, choices=("dtdp", "fwpt"), help="default: that of the sheet Quotes"
    )
    add_input_flags(parser)
    parser.set_defaults(run=_quote)

    files = commands.add_parser(
        "quote-files",
        help="write a quote file for each retailer on To do",
        description="Write a file to mail to each retailer on the sheet To do, from Quotes. Nothing is solved again.",
    )
    files.add_argument("book", type=Path, metavar="BOOK", help="a solved workbook, before or after dtdp-xl quote")
    files.add_argument("--out", metavar="FOLDER", help='default: "NAME quotes REFERENCE" beside BOOK')
    files.add_argument("--all", action="store_true", help="also for the retailers that are not on To do")
    add_input_flags(files)
    files.set_defaults(run=_quote_files)


def _quote_files(options: argparse.Namespace) -> int:
    from dtdp_xl.api import say_quote_files, write_quote_files

    paths = write_quote_files(options.book, options.out or None, everyone=options.all, **inputs_of(options))
    print(say_quote_files(paths.values()), file=sys.stderr)
    return 0


def _quote(options: argparse.Namespace) -> int:
    from dtdp_xl.api import quotes_to_record
    from dtdp_xl.books.adapters import save_pages
    from dtdp_xl.books.file.write.targets import solved_name

    book: Path = options.book
    page, message = quotes_to_record(book, options.contract, **inputs_of(options))
    out = target_of(options, book, solved_name(book))
    print(f"{message}\nWrote {save_pages([page], book, out)}", file=sys.stderr)
    return 0
