"""`dtdp-xl study thesis`: the thesis's experiment, recomputed."""

import argparse
import sys
from pathlib import Path
from typing import Any

from dtdp_xl.errors import DtdpError


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "study",
        help="recompute the thesis's experiment",
        description="Recompute Tables 1 to 4 and Figures 2 to 7 of the thesis, beside the published values.",
    )
    parser.add_argument("name", choices=["thesis"], help="the study to run")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("thesis-study.xlsx"),
        metavar="PATH",
        help="the workbook to write (default: %(default)s); one that exists keeps its other sheets",
    )
    parser.add_argument("--csv", type=Path, metavar="PATH", help="also write Table 1 as CSV")
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    from dtdp_xl.books.file.book import check_target, write_pages
    from dtdp_xl.books.file.write.atomic import atomic_save, check_writable
    from dtdp_xl.books.file.write.targets import earlier_file
    from dtdp_xl.cli.progress import counting_bar
    from dtdp_xl.studies.thesis.experiment import run_study
    from dtdp_xl.studies.thesis.pages import agreement_columns, study_csv, study_pages

    source = earlier_file(options.out)
    check_target(options.out, source)
    if options.csv:
        if options.csv.suffix.lower().startswith((".xl", ".ods")):
            raise DtdpError(f"--csv is {options.csv.name}, a workbook's name; expected one such as table1.csv.")
        check_writable(options.csv)

    with counting_bar("Table 1", "cell") as show:
        study = run_study(show)

    write_pages(study_pages(study), options.out, source)
    if options.csv:
        with atomic_save(options.csv) as stream:
            stream.write(study_csv(study).encode())
    overall = {column.title: column.values[0] for column in agreement_columns(study)}
    print(
        f"Table 1: {overall['Cells']:,} cells, median error {overall['Median error']:.2f} points, "
        f"{overall['Within 1 point']:.0%} within 1 point.\n"
        f"Wrote {' and '.join(str(path) for path in (options.out, options.csv) if path)}",
        file=sys.stderr,
    )
    return 0
