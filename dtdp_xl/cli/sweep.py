"""`dtdp-xl sweep`: what if one or two inputs were different."""

import argparse
import sys
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dtdp_xl.cli.flags import (
    add_input_flags,
    add_solver_flags,
    add_target_flags,
    inputs_of,
    solver_settings_of,
    target_of,
)
from dtdp_xl.errors import InputError

if TYPE_CHECKING:
    from dtdp_xl.studies.sweep_result import PlanFigures, SweepResult

_WRONG_USAGE = 2


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "sweep",
        help="vary one or two inputs and compare the contracts",
        description="Solve a workbook for every value of one or two inputs, and write a table and chart of profit.",
    )
    parser.add_argument("book", type=Path, metavar="BOOK")
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar='"LABEL=V1,V2,..."',
        help="a setting or a column of Orders, with values or with percentages of the present value; once or twice",
    )
    add_target_flags(
        parser, "the file or folder to write (default: NAME.sweep.solved.xlsx)", "add the Sweep sheet to BOOK itself"
    )
    add_input_flags(parser)
    add_solver_flags(parser, "cases")
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    from dtdp_xl.books.adapters import read_inputs
    from dtdp_xl.books.file.book import check_target, write_pages
    from dtdp_xl.books.file.write.targets import solved_name
    from dtdp_xl.cli.progress import counting_bar
    from dtdp_xl.solve.common.control import stop_on_ctrl_c
    from dtdp_xl.studies.sweep import refuse_set_and_varied, run_sweep
    from dtdp_xl.studies.sweep_cases import parse_variations
    from dtdp_xl.studies.sweep_page import sweep_page

    inputs = inputs_of(options)
    overrides = _with_solver_flags(inputs["overrides"], options)
    try:
        refuse_set_and_varied(overrides, parse_variations(options.vary))
    except InputError as error:
        print(f"--vary: {error}", file=sys.stderr)
        return _WRONG_USAGE
    book: Path = options.book
    grids, warnings = read_inputs(book, inputs["settings"], inputs["encoding"])
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    # Named as a solved copy, so that solving the folder later passes over it.
    out = target_of(options, book, solved_name(book, ".sweep"))
    check_target(out, book)

    stop = threading.Event()
    with stop_on_ctrl_c(stop), counting_bar("Sweep", "case") as show:
        result = run_sweep(grids, options.vary, progress=show, overrides=overrides, jobs=options.jobs, stop=stop)

    _print(result)
    if len(result.failures) < len(result.cases):
        write_pages([sweep_page(result)], out, book)
        print(f"Wrote {out}", file=sys.stderr)
    return 1 if result.failures else 0


def _with_solver_flags(overrides: dict[str, Any], options: argparse.Namespace) -> dict[str, Any]:
    """The flags as values of their settings, so that the sheet lists them. As in `solve`, they win over `--set`."""
    from dtdp_xl.inputs.figures.overrides import match_input
    from dtdp_xl.inputs.schema.settings import SETTINGS

    flags = solver_settings_of(options)
    if "gap" in flags:
        flags["gap"] = f"{flags['gap'] * 100:.12f}".rstrip("0").rstrip(".") + "%"
    kept = {
        label: value
        for label, value in overrides.items()
        if not ((match := match_input(label)) and match.field.name in flags)
    }
    return kept | {SETTINGS[name].label: value for name, value in flags.items()}


def _print(result: "SweepResult") -> None:
    """The table comes before the save, so that a save that fails loses nothing."""
    from dtdp_xl.studies.sweep_page import reading_notes

    header = [*(each.name for each in result.variations), "DTDP profit", "gap", "FWPT profit", "gap", "Winner"]
    rows = [header]
    for case in result.cases:
        rows.append(
            [
                *(step.text for step in case.steps),
                *_figures(case.dtdp),
                *_figures(case.fwpt),
                case.winner or "Not solved",
            ]
        )
    # With errors set there are no gaps to show.
    kept = [column for column in zip(*rows, strict=True) if column[0] != "gap" or any(column[1:])]
    rows = list(map(list, zip(*kept, strict=True)))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for *cells, winner in rows:
        print(*(cell.rjust(width) for cell, width in zip(cells, widths, strict=False)), winner, sep="  ")
    print("", *result.findings, *reading_notes(result), sep="\n", flush=True)
    for warning in result.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    for reason in result.reasons:
        print(f"Not solved, {reason}", file=sys.stderr)


def _figures(plan: "PlanFigures | None") -> tuple[str, str]:
    return (f"{plan.profit:,.2f}", "" if plan.gap is None else f"{plan.gap:.3%}") if plan else ("", "")
