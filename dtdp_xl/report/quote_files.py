"""A page for each retailer from the sheets Quotes and To do of a solved workbook, with no new solve."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import count, takewhile
from typing import Any, NamedTuple

from dtdp_xl.cells.grid import Grid, address
from dtdp_xl.cells.page import Page
from dtdp_xl.errors import InputError, Issue
from dtdp_xl.inputs.schema.season import REPLIES
from dtdp_xl.inputs.table.findings import Findings
from dtdp_xl.inputs.text.parse import as_text
from dtdp_xl.inputs.workbook.lookup import find_grid
from dtdp_xl.model.fingerprint import reference_of
from dtdp_xl.model.problem import Problem
from dtdp_xl.report.quote_rows import QuoteRow
from dtdp_xl.report.quotes import DATES, TEXTS, TITLES, QuoteWriter
from dtdp_xl.report.to_do import to_do_title

PAGES_READ = ("Summary", "Plan", "Baseline", "Quotes", "To do")
_FIELDS = {title: name for name, title in TITLES.items()}
_DETAIL_ROWS = 7
_EDITED = "This is no longer as it was solved, so no quote files were written. Solve again."


class SolvedQuotes(NamedTuple):
    """`pages` is by retailer, and `reference` is the one that they bear."""

    pages: dict[str, Page]
    reference: str


def solved_quotes(grids: Sequence[Grid], problem: Problem, *, everyone: bool = False) -> SolvedQuotes:
    """For the retailers on To do or, with `everyone`, for all that have a quote. `problem` is read from `grids`."""
    sheets = {grid.page: grid for grid in grids if grid.page and grid.rows}
    reference = problem.last_solved.reference if problem.last_solved else None
    if not (reference and {"Quotes", "To do"} <= sheets.keys()):
        message = "This workbook has no sheets Quotes and To do. Solve it, and use the workbook that has the results."
        raise InputError([Issue(message)])
    quotes, to_do, writer = sheets["Quotes"], sheets["To do"], QuoteWriter(problem, reference)
    _refuse_stale(grids, problem, reference, to_do)
    retailers = {writer.title(order.retailer): order.retailer for order in problem.orders}
    tops = {
        retailers[title]: row
        for row in quotes.rows
        if (title := as_text(quotes.cell(row, 0))) in retailers and quotes.cell(row + 1, 1) == TITLES["option"]
    }
    header = next((row for row in to_do.rows if to_do.cell(row, 0) == "Retailer"), -1)
    listed = {as_text(name): row for row in to_do.rows if row > header and (name := to_do.cell(row, 0))}
    if unknown := [row for name, row in listed.items() if name not in tops]:
        message = f"{quotes.name} has no quote for this retailer, so no quote files were written. Solve again."
        raise InputError(Issue(message, to_do.name, address(row, 0)) for row in unknown)
    chosen = tops if everyone else listed
    return SolvedQuotes(
        {name: writer.page({name: _rows(quotes, tops[name] + 1, problem)}) for name in chosen}, reference
    )


def _refuse_stale(grids: Sequence[Grid], problem: Problem, reference: str, to_do: Grid) -> None:
    """Send quotes changes the inputs too, but the quotes that it has recorded stand for the rest of that day."""
    if reference == reference_of(problem):
        return
    replies = find_grid(grids, REPLIES, Findings())
    is_recorded = replies and any(reference in cells for cells in replies.rows.values())
    if not (is_recorded and any(to_do_title(problem) in cells for cells in to_do.rows.values())):
        message = "The inputs have changed since the last solve, so its quotes may no longer hold. Solve again first."
        raise InputError([Issue(message)])


def _rows(grid: Grid, header: int, problem: Problem) -> list[QuoteRow]:
    """Those under a header, as far as they have an Option."""
    columns = {
        _FIELDS[title]: place for place, cell in enumerate(grid.rows[header]) if (title := as_text(cell)) in _FIELDS
    }
    if "guaranteed" in columns:
        columns.setdefault("quantity", columns["guaranteed"])
    end = next(row for row in count(header + 1) if grid.cell(row, columns["option"]) is None)
    if end == header + 1 or "product" not in columns:
        raise InputError([Issue(_EDITED, grid.name, address(header, 0))])
    rows = [_row(grid, row, columns, problem) for row in range(header + 1, end)]
    # A last day that is the same for all its offers stands among the details, after a total and a gap.
    details = takewhile(lambda row: grid.cell(row + 1, 1) != TITLES["option"], range(end, end + _DETAIL_ROWS))
    last_day = next((row for row in details if grid.cell(row, 0) == TITLES["valid_until"]), None)
    if last_day is not None and "valid_until" not in columns:
        rows[0] = rows[0]._replace(valid_until=_value(grid, last_day, 1, "valid_until", problem))
    return rows


def _row(grid: Grid, row: int, columns: Mapping[str, int], problem: Problem) -> QuoteRow:
    found = QuoteRow(**{name: _value(grid, row, column, name, problem) for name, column in columns.items()})
    # Replies gets its terms from Plan, so a price that was typed over here would be promised and never planned.
    if not math.isclose((found.price or 0) * (found.quantity or 0), found.value or 0, rel_tol=1e-9):
        raise InputError([Issue(_EDITED, grid.name, address(row, 0))])
    return found


def _value(grid: Grid, row: int, column: int, name: str, problem: Problem) -> Any:
    cell = grid.cell(row, column)
    kind = str if name in TEXTS else datetime if name in DATES and problem.timeline.calendar else float
    if cell is not None and not isinstance(cell, kind):
        raise InputError([Issue(_EDITED, grid.name, address(row, column))])
    return cell
