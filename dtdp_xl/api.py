"""The Python door: read a workbook, solve it, write the results.

    problem = read_book("book.xlsx")
    solution = solve_problem(problem)
    write_book(solution, "book.xlsx")

Bad input raises `InputError`, whose `issues` name each cell. Every deliberate error is a `DtdpError`.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, overload

from dtdp_xl import solving
from dtdp_xl.arguments import checked
from dtdp_xl.books.adapters import AnyBook, Target, read_inputs, save_pages
from dtdp_xl.books.common.values import python_cell
from dtdp_xl.books.file.book import file_of, write_pages
from dtdp_xl.books.file.write.atomic import check_writable
from dtdp_xl.books.file.write.targets import AnyPath
from dtdp_xl.cells.grid import Grid
from dtdp_xl.cells.ownership import READ_BACK_PAGES
from dtdp_xl.cells.page import Page
from dtdp_xl.errors import ArgumentError, DtdpError
from dtdp_xl.inputs.reader import read_problem
from dtdp_xl.inputs.text.parse import as_text
from dtdp_xl.model.plan import Solution
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.paths import QUOTE_SUFFIX, distinct_paths, identity
from dtdp_xl.planning import export
from dtdp_xl.report import quote_files, sent_quotes
from dtdp_xl.report.pages import result_pages
from dtdp_xl.report.quotes import quote_pages
from dtdp_xl.report.wording import say_count

solve_problem = checked()(solving.solve_problem)
export_model = checked(paths=["path"])(export.export_model)
# An executor finds a function by its module and name.
solve_problem.__module__ = export_model.__module__ = __name__


@checked()
def read_book(
    source: AnyBook = None,
    *,
    settings: AnyBook | None = None,
    overrides: Mapping[str, object] | None = None,
    encoding: str | None = None,
    path: AnyBook = None,
) -> Problem:
    """Read the orders, the plant and the settings of a workbook. The workbook is not changed.

    Args:
        source: The path of a workbook in any supported format or of a CSV of orders, a binary file object that
            holds one, an `openpyxl.Workbook`, an `xlwings.Book`, a mapping from sheet names to DataFrames or lists
            of rows, or any `Book`.
        settings: Another such workbook, whose input sheets other than Orders, Replies and Shipments are used instead.
        overrides: Values for settings or for whole columns of Orders, by label: `{"Due dates": 26}`.
        encoding: That of a CSV, for when it is detected wrongly.
        path: Another name for `source`.

    Returns:
        The problem to give to `solve_problem`. Its `warnings` say what was odd but usable.

    Raises:
        InputError: The workbook cannot be used. Its `issues` name each cell that is wrong.
        ArgumentError: An argument is of the wrong type.
    """
    if source is not None and path is not None:
        raise ArgumentError("read_book was given both a source and a path; expected one.")
    return _read(path if source is None else source, settings, overrides, encoding)[1]


@overload
def write_book(solution: Solution, source: AnyPath, out: AnyPath | None = None) -> Path: ...
@overload
def write_book(solution: Solution, source: AnyBook | None, out: Target | None = None) -> Any: ...
@checked()
def write_book(solution: Solution, source: AnyBook | None, out: Target | None = None) -> Any:
    """Add the result sheets to a workbook, in place of those of an earlier solve.

    Args:
        solution: What `solve_problem` returned.
        source: Anything that `read_book` takes, or None. A file is copied with the results, and stays as it is.
            A Workbook, an `xlwings.Book`, a mapping or another `Book` takes the sheets itself.
        out: The path or binary file object to save to, which may be `source`. For a path the default is
            `NAME.solved.xlsx` beside it. It holds the results alone if `source` is None or a file that is not
            .xlsx or .xlsm. For a mapping it gets the results, and keeps any other sheets that it has.

    Returns:
        The path that was saved, or else the object that now holds the results.

    Raises:
        DtdpError: The results cannot be written there. A file on disk is then unchanged.
        ArgumentError: An argument is of the wrong type, or `out` is needed and missing.
    """
    return save_pages(result_pages(solution), _unless_empty(source), out)


@checked()
def write_quotes(solution: Solution, folder: AnyPath, contract: Contract | str | None = None) -> dict[str, Path]:
    """Save each retailer's quote as a workbook of its own, which shows nothing of the others.

    Args:
        solution: What `solve_problem` returned.
        folder: Where to put each `RETAILER.quote.xlsx`. It is made if it is missing.
        contract: Whose plan to quote. By default it is that of the setting Quote under, or the only one.

    Returns:
        The path for each retailer's name.

    Raises:
        DtdpError: That contract has no plan, or a file cannot be saved.
    """
    if contract and not any(plan.contract == contract for plan in solution.plans):
        raise DtdpError(f"There is no {Contract(contract).name} plan to quote.")
    return _save_quotes(quote_pages(solution, Contract(contract) if contract else None), Path(folder), solution.problem)


@checked()
def write_quote_files(
    source: AnyBook,
    folder: AnyPath | None = None,
    *,
    everyone: bool = False,
    settings: AnyBook | None = None,
    overrides: Mapping[str, object] | None = None,
    encoding: str | None = None,
) -> dict[str, Path]:
    """Save a quote file for each retailer on the sheet To do of a solved workbook, without solving it again.

    Args:
        source: A workbook that holds the result sheets, before or after `record_quotes`. It is not changed.
        folder: Where to put each `RETAILER.quote.xlsx`. For a path the default is `NAME quotes REFERENCE` beside it.
        everyone: Whether to include the retailers that have a quote and are not on To do.
        settings, overrides, encoding: Those that `read_book` was given for that solve.

    Returns:
        The path for each retailer's name, the most urgent first.

    Raises:
        InputError: The workbook is not solved, or has changed since it was.
        DtdpError: A file cannot be saved.
    """
    path = file_of(source)
    if not (folder or isinstance(path, Path)):
        raise ArgumentError("write_quote_files needs a folder, since this workbook has no path.")
    grids, problem = _read(source, settings, overrides, encoding, quote_files.PAGES_READ)
    return save_quote_files(grids, problem, path, folder, everyone=everyone)


def save_quote_files(
    grids: Sequence[Grid], problem: Problem, book: Any, folder: AnyPath | None = None, *, everyone: bool = False
) -> dict[str, Path]:
    """What `write_quote_files` does once it has read a workbook. Without a `folder`, `book` is that one's path."""
    pages, reference = quote_files.solved_quotes(grids, problem, everyone=everyone)
    return _save_quotes(pages, Path(folder) if folder else book.with_name(f"{book.stem} quotes {reference}"), problem)


def say_quote_files(paths: Collection[Path]) -> str:
    """For a door that shows a message."""
    if not paths:
        return "There is nobody to contact, so no quote files were written."
    folder = next(iter(paths)).parent
    older = len({identity(path) for path in folder.glob(f"*{QUOTE_SUFFIX}")} - set(map(identity, paths)))
    news = f"Wrote {say_count(len(paths), 'quote file')} to {folder}\nNothing has been mailed."
    caution = f"That folder also holds {say_count(older, 'older quote file')}, which may be out of date."
    return f"{news}\n{caution}" if older else news


def _save_quotes(pages: Mapping[str, Page], folder: Path, problem: Problem) -> dict[str, Path]:
    # All retailers are named, so that a file keeps its name whoever else is on To do.
    retailers = dict.fromkeys(order.retailer for order in problem.orders)
    named = dict(zip(retailers, distinct_paths(folder, retailers, QUOTE_SUFFIX), strict=True))
    paths = {retailer: named[retailer] for retailer in pages}
    # One file left open in Excel must not leave the folder with quotes from two different plans.
    for path in paths.values():
        check_writable(path)
    for retailer, path in paths.items():
        write_pages([pages[retailer]], path)
    return paths


@checked()
def record_quotes(
    source: AnyBook,
    out: Target | None = None,
    *,
    contract: Contract | str | None = None,
    settings: AnyBook | None = None,
    overrides: Mapping[str, object] | None = None,
    encoding: str | None = None,
) -> Any:
    """Add a row to the sheet Replies for each new offer of the plan that a solved workbook shows. Nothing is mailed.

    Args:
        source: A workbook that holds the result sheets, of any kind that `read_book` takes.
        out: As for `write_book`. Give a file's own path to add the rows in place.
        contract: Whose offers to record. By default they are those that the sheet Quotes shows.
        settings, overrides, encoding: Those that `read_book` was given for that solve.

    Returns:
        The path that was saved, or else the object that now holds the rows.

    Raises:
        InputError: The workbook is not solved, has changed since it was, or has no new offers.
        DtdpError: The rows cannot be written there.
    """
    return save_pages([quotes_to_record(source, contract, settings, overrides, encoding).page], source, out)


def quotes_to_record(
    source: AnyBook,
    contract: Contract | str | None,
    settings: AnyBook | None,
    overrides: Mapping[str, object] | None,
    encoding: str | None,
) -> sent_quotes.Recording:
    """What `record_quotes` writes, with a message for a door that shows one."""
    grids, problem = _read(source, settings, overrides, encoding)
    return sent_quotes.record_quotes(grids, problem, Contract(contract) if contract else None)


def _read(
    source: AnyBook,
    settings: AnyBook | None,
    overrides: Mapping[str, object] | None,
    encoding: str | None,
    reads_back: Collection[str] = READ_BACK_PAGES,
) -> tuple[list[Grid], Problem]:
    values = {label: python_cell(value) for label, value in (overrides or {}).items()}
    grids, notes = read_inputs(source, _unless_empty(settings), encoding, reads_back=reads_back)
    problem = read_problem(grids, values)
    if values and len(grids) > 1:
        # The solved copy still shows the workbook's own values.
        given = "; ".join(f"{label} = {as_text(value)}" for label, value in values.items())
        notes = [*notes, f"Solved with values that were given from outside the workbook: {given}."]
    return grids, replace(problem, warnings=(*notes, *problem.warnings)) if notes else problem


def _unless_empty(source: AnyBook) -> AnyBook:
    """An empty path, as from a variable that is not set, means none."""
    return None if isinstance(source, str) and not source else source
