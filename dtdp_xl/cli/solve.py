"""`dtdp-xl solve` and `dtdp-xl check`."""

import argparse
from pathlib import Path
from typing import Any

from dtdp_xl.cli.flags import add_input_flags, add_solver_flags, add_target_flags, inputs_of, solver_settings_of


def register(commands: Any) -> None:
    solve = commands.add_parser(
        "solve",
        help="quote prices and delivery dates for each workbook",
        description="Solve each workbook and save it with the result sheets added, as NAME.solved.xlsx beside it.",
    )
    _add_inputs(solve)
    add_target_flags(
        solve, "the file to write, or a folder for the solved copies", "add the result sheets to the workbook itself"
    )
    solve.add_argument("--quotes", metavar="FOLDER", help="also write each retailer's quote to a file of its own")
    solve.add_argument("--overview", metavar="PATH", help="also write a workbook with a row for each input")
    solve.add_argument("--contract", type=str.lower, choices=("dtdp", "fwpt", "both"), default="both")
    add_solver_flags(solve, "workbooks")
    solve.set_defaults(run=_solve)

    check = commands.add_parser(
        "check",
        help="list what is wrong with each workbook",
        description="Read each workbook and list everything wrong with it. Nothing is written.",
    )
    _add_inputs(check)
    check.set_defaults(run=_check)


def _add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("books", metavar="BOOK", nargs="+", help="a workbook, a CSV of orders, a folder or a pattern")
    add_input_flags(parser)
    parser.add_argument("--json", action="store_true", help="print a line of JSON for each workbook")


def _solve(options: argparse.Namespace) -> int:
    if options.overview and Path(options.overview).suffix.lower() not in (".xlsx", ".xlsm"):
        options.usage_error("--overview needs a name that ends in .xlsx")

    from dtdp_xl.batch.run import UsageError, solve_books
    from dtdp_xl.cli.progress import Display, print_record
    from dtdp_xl.model.settings import Contract

    inputs, books = inputs_of(options), _books(options, options.overview)
    try:
        with Display(len(books)) as display:
            results = solve_books(
                books,
                out=options.out,
                in_place=options.in_place,
                quotes=options.quotes,
                overview=options.overview,
                contracts=[contract for contract in Contract if options.contract in (contract, "both")],
                jobs=options.jobs,
                on_result=display.solved,
                on_record=print_record if options.json else None,
                progress=display.searching,
                **inputs,
                **solver_settings_of(options),
            )
    except UsageError as error:
        options.usage_error(str(error))
    display.sum_up(results, "solved", {"Quotes": options.quotes, "Overview": options.overview})
    return int(any(result.issues for result in results))


def _check(options: argparse.Namespace) -> int:
    from dtdp_xl.api import read_book
    from dtdp_xl.batch.overview import BookResult
    from dtdp_xl.batch.run import failure
    from dtdp_xl.cli.progress import Display, print_record
    from dtdp_xl.solving import check_problem

    inputs, books, results = inputs_of(options), _books(options), []
    with Display(len(books)) as display:
        for book in books:
            try:
                problem = read_book(book, **inputs)
                warnings = check_problem(problem)
                result = BookResult(book, orders=len(problem.orders), warnings=warnings)
                record = {"orders": result.orders, "warnings": list(warnings)}
            except Exception as error:
                result, record = failure(book, error)
            results.append(result)
            display.checked(result)
            if options.json:
                print_record({"workbook": str(book), **record})
    display.sum_up(results, "ready to solve", {})
    return int(any(result.issues for result in results))


def _books(options: argparse.Namespace, overview: str | None = None) -> list[Path]:
    from dtdp_xl.paths import find_books

    return find_books(options.books, leave_out=[Path(path) for path in (options.settings, overview) if path])
