"""`dtdp-xl new`: a workbook to start from."""

import argparse
import sys
from pathlib import Path
from typing import Any

_CONTENTS = {
    "example": "twelve orders of an invented maker",
    "plant": "an invented plant with several lines",
    "thesis": "the thesis's six retailers",
}


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "new",
        help="write a workbook to fill in",
        description="Write an empty workbook with a note on each column. A file that exists is never replaced.",
    )
    parser.add_argument("path", type=Path, metavar="PATH", help="the file to make; .xlsx is added to a bare name")
    kinds = parser.add_mutually_exclusive_group()
    for kind, content in _CONTENTS.items():
        kinds.add_argument(f"--{kind}", dest="kind", action="store_const", const=kind, help=f"fill it with {content}")
    parser.set_defaults(run=_run, kind="template")


def _run(options: argparse.Namespace) -> int:
    from dtdp_xl.starters.writing import write_starter

    path: Path = options.path
    if not path.suffix and not path.is_dir():
        path = path.with_suffix(".xlsx")
    write_starter(path, options.kind)
    step = "Fill in Orders and Settings, then run" if options.kind == "template" else "Now run"
    print(f'Wrote {path}. {step}: dtdp-xl solve "{path}"', file=sys.stderr)
    return 0
