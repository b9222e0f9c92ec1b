"""Many workbooks at once, on all cores or on any executor. One that fails stops no other."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from dtdp_xl.arguments import checked
from dtdp_xl.batch.overview import BookResult, PlanSummary, overview_page
from dtdp_xl.books.file.book import check_target, write_pages
from dtdp_xl.books.file.write.atomic import check_writable
from dtdp_xl.books.file.write.targets import AnyPath, earlier_file
from dtdp_xl.errors import ArgumentError, DtdpError, Issue, issues_of
from dtdp_xl.model.plan import named_contracts
from dtdp_xl.model.settings import Contract
from dtdp_xl.paths import distinct_paths, find_books, identity, means_folder, solved_paths
from dtdp_xl.report.records import solution_record
from dtdp_xl.report.verdict import say_verdict, side_warnings
from dtdp_xl.solve.common.control import Reporter, stop_on_ctrl_c
from dtdp_xl.workers import run_tasks, task_stop

Record: TypeAlias = dict[str, Any]


class UsageError(ArgumentError):
    """The options contradict each other, so nothing was started."""


@dataclass(frozen=True)
class _Job:
    book: Path
    out: Path
    quotes: Path | None
    settings: Path | None
    overrides: Mapping[str, object]
    encoding: str | None
    contracts: tuple[Contract, ...]
    solver_settings: dict[str, Any]
    wants_record: bool
    progress: Reporter | None


@checked(paths=["out", "settings"])
def solve_books(
    books: AnyPath | Iterable[AnyPath],
    *,
    out: AnyPath | None = None,
    in_place: bool = False,
    quotes: AnyPath | None = None,
    overview: AnyPath | None = None,
    contracts: Iterable[Contract | str] = tuple(Contract),
    method: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    settings: AnyPath | None = None,
    overrides: Mapping[str, object] | None = None,
    encoding: str | None = None,
    executor: Executor | None = None,
    jobs: int | None = None,
    on_result: Callable[[BookResult], None] | None = None,
    on_record: Callable[[Record], None] | None = None,
    progress: Reporter | None = None,
) -> list[BookResult]:
    """Solve and save many workbooks. One that fails has its `issues` in its result, and stops no other.

    Without an executor, several books are solved in fresh processes, which import the calling script again.
    So call this under `if __name__ == "__main__":`, or with `jobs=1`.

    Args:
        books: Files, folders and patterns such as `plants/**/*.xlsx`.
        out: A folder for the solved copies, or the file for one book. By default each goes beside its book.
        in_place: Add the result sheets to the books themselves.
        quotes: A folder for a file for each retailer.
        overview: A workbook to write, with a row for each book.
        contracts: The plans to make.
        method, time_limit, gap: In place of each workbook's own setting.
        settings, overrides, encoding: As for `read_book`, but `settings` must be a path.
        executor: Runs the books in place of our processes. Its workers must see the files at the same paths.
        jobs: How many books to solve at a time, by default one for each core. With 1, no process is started.
        on_result: Called with each book's result as it finishes.
        on_record: Called with what `dtdp-xl solve --json` prints, in the books' order.
        progress: As for `solve_problem`, if there is one book and no executor.

    Returns:
        A result for each book, in order.

    Raises:
        DtdpError: The options contradict each other or are of the wrong type, or the overview cannot be saved.
    """
    arguments = [books] if isinstance(books, str | os.PathLike) else books
    found = find_books(arguments, leave_out=[Path(path) for path in (settings, overview) if path])
    outs = _outputs(found, out, in_place)
    _refuse_clashes(found, outs, settings, overview)
    if overview:
        check_target(Path(overview), earlier_file(Path(overview)))
    folders: Sequence[Path | None] = [Path(quotes) if quotes else None] * len(found)
    if quotes and len(found) > 1:
        folders = distinct_paths(Path(quotes), [book.stem for book in found])

    # An executor's workers may have another working folder.
    place: Callable[[AnyPath], Path] = (lambda path: Path(path).absolute()) if executor else Path
    flags = {"time_limit": time_limit, "gap": gap, "method": method}
    job = partial(
        _Job,
        settings=place(settings) if settings else None,
        overrides=dict(overrides or {}),
        encoding=encoding,
        contracts=named_contracts(contracts),
        solver_settings={name: value for name, value in flags.items() if value is not None},
        wants_record=bool(on_record),
        progress=progress if len(found) == 1 and not executor else None,
    )
    work = [
        job(place(book), place(target), place(folder) if folder else None)
        for book, target, folder in zip(found, outs, folders, strict=True)
    ]
    results: dict[int, BookResult] = {}
    records: dict[int, Record] = {}
    reported, stop = 0, threading.Event()
    with stop_on_ctrl_c(stop):
        for position, outcome in run_tasks(_solve, work, executor=executor, jobs=jobs, stop=stop):
            result, record = failure(found[position], outcome) if isinstance(outcome, Exception) else outcome
            results[position] = replace(result, book=found[position], out=outs[position] if result.out else None)
            records[position] = {"workbook": str(found[position]), **record}
            if on_result:
                on_result(results[position])
            while reported in records:
                record, reported = records.pop(reported), reported + 1
                if on_record:
                    on_record(record)
    ordered = [results[position] for position in range(len(found))]
    if overview:
        write_pages([overview_page(ordered)], Path(overview), earlier_file(Path(overview)))
    return ordered


def failure(book: Path, error: Exception) -> tuple[BookResult, Record]:
    """Any error as a result and a JSON record. Even one that is our fault must not end a batch in a traceback."""
    if isinstance(error, DtdpError):
        issues = issues_of(error)
    elif isinstance(error, MemoryError):
        issues = (Issue("There was not enough memory. Close other programs, or use fewer --jobs."),)
    else:
        issues = (Issue(f"An unexpected fault stopped the work ({type(error).__name__}: {error})."),)
    errors = [{"sheet": issue.sheet, "cell": issue.cell, "message": issue.message} for issue in issues]
    return BookResult(book, issues=issues), {"errors": errors}


def _solve(job: _Job) -> tuple[BookResult, Record]:
    # The solver is slow to import, and the process that hands out a batch never needs it.
    from dtdp_xl.api import read_book, solve_problem, write_book, write_quotes

    stop = task_stop()
    # Ctrl-C at any stage cuts the search short, and the book is still saved.
    with stop_on_ctrl_c(stop):
        problem = read_book(job.book, settings=job.settings, overrides=job.overrides, encoding=job.encoding)
        if job.solver_settings:
            problem = replace(problem, settings=replace(problem.settings, **job.solver_settings))
        check_target(job.out, job.book)
        if job.quotes:
            check_writable(job.quotes / "quote")
        solution = solve_problem(problem, job.contracts, progress=job.progress, stop=stop)
        write_book(solution, job.book, job.out)
        if job.quotes:
            write_quotes(solution, job.quotes)
    plans, verdict = tuple(map(PlanSummary.of, solution.plans)), say_verdict(solution)
    aside = tuple(side_warnings(solution))
    result = BookResult(job.book, job.out, len(problem.orders), plans, verdict, solution.warnings, side_warnings=aside)
    return result, solution_record(solution) if job.wants_record else {}


def _outputs(books: list[Path], out: AnyPath | None, in_place: bool) -> list[Path]:
    if in_place:
        if out:
            raise UsageError("Give an output path or solve in place, not both.")
        return books
    if not out or means_folder(out):
        return solved_paths(books, Path(out) if out else None)
    if len(books) > 1:
        raise UsageError(f"There are {len(books)} workbooks, so the output must be a folder, not the file {out}.")
    if Path(out).suffix.lower() not in (".xlsx", ".xlsm"):
        raise UsageError(f"The output {out} must end in .xlsx or .xlsm, or be a folder.")
    return [Path(out)] * len(books)


def _refuse_clashes(books: list[Path], outs: list[Path], settings: AnyPath | None, overview: AnyPath | None) -> None:
    copies = {identity(out) for book, out in zip(books, outs, strict=True) if identity(out) != identity(book)}
    if settings and identity(Path(settings)) in copies:
        raise UsageError(f"The results would overwrite {settings}, which holds the settings. Choose another output.")
    if overview and identity(Path(overview)) in copies | {identity(book) for book in books}:
        raise UsageError(f"The overview {overview} is also one of the workbooks. Give it a name of its own.")
