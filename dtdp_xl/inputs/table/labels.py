"""Finding the settings in a sheet: labels, each with its value in the cell to the right."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count, islice, takewhile

from dtdp_xl.cells.grid import Cell, ErrorCell, Grid, UncachedFormula
from dtdp_xl.inputs.schema.fields import Field, Kind
from dtdp_xl.inputs.schema.joined import ASSUMED
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.findings import Findings, Place, rows_named
from dtdp_xl.inputs.text.dates import dateline
from dtdp_xl.inputs.text.names import Match, key, match_field, nearest_advice, nearest_field
from dtdp_xl.inputs.text.parse import as_text, describe, holds_value, is_blank

_HEADINGS = ("value", "values", "deger")
_UNKNOWN_LISTED = 30
_LABELS_COMPARED = 300


def find_entries(grid: Grid, findings: Findings) -> tuple[dict[str, Column], list[Column]]:
    """The settings and the figures for all orders by name, and the further cells of a list of due dates."""
    labels: dict[int, dict[int, Match]] = defaultdict(dict)
    for row, cells in grid.rows.items():
        for number, cell in enumerate(cells):
            if match := match_field(cell, SETTINGS):
                labels[number][row] = match
    # Such a word elsewhere on the sheet, away from the labels, is more likely part of a note.
    for number, matches in labels.items():
        matches |= {row: match for row in grid.rows if (match := match_field(grid.cell(row, number), ASSUMED))}
    entries: dict[str, Column] = {}
    more_dates: list[Column] = []
    for number, matches in sorted(labels.items()):
        # Merged labels, or a narrow empty column, put all the values further right.
        filled = (n for n in range(number + 1, number + 4) if any(not is_blank(grid.cell(r, n)) for r in matches))
        value_column = next(filled, number + 1)
        for row, match in matches.items():
            entry = _entry(grid, match, Place(grid.name, row, number), row, value_column)
            twin = entries.get(match.field.name)
            if not twin or (is_blank(twin.cells[0]) and not is_blank(entry.cells[0])):
                entries[match.field.name] = entry
                if match.field.kind is Kind.DUE_DATES:
                    more_dates = list(_more_dates(grid, entry, matches))
            elif not is_blank(entry.cells[0]):
                message = f"{match.field.label} is also given in {twin.header.cell}; expected once: delete one."
                findings.refuse(entry.header, message)
        if any(entry.header.column == number and not is_blank(entry.cells[0]) for entry in entries.values()):
            _report_unused(grid, number, value_column, matches, findings)
    if hidden := sorted({entry.rows[0] for entry in entries.values()} & grid.hidden_rows):
        findings.warn(Place(grid.name), f"Hidden or filtered rows are included: {rows_named(hidden)}.")
    places = {(entry.rows[0], entry.number) for entry in (*entries.values(), *more_dates)}
    findings.warn_unproven(grid.name, places & grid.unproven)
    return entries, more_dates


def figures_of(entries: Iterable[Column]) -> Iterator[Cell]:
    """The settings' values that are not names, with a list of due dates in its parts."""
    for entry in entries:
        if entry.field.kind is not Kind.TEXT:
            yield from list_parts(entry.cells[0]) if entry.field.kind is Kind.DUE_DATES else entry.cells


def list_parts(cell: Cell) -> list[Cell]:
    """A comma parts a list only where it cannot belong to a number or a date."""
    if not isinstance(cell, str):
        return [cell]
    parts = re.split(r"[;\n|]", cell)
    if len(parts) == 1 and not holds_value(cell):
        by_comma = cell.split(",")
        parts = by_comma if all(map(dateline, by_comma)) or "." in cell else re.split(r",\s", cell)
    return [part for part in parts if not is_blank(part)]


def _entry(grid: Grid, match: Match, label: Place, row: int, number: int) -> Column:
    return Column(match.field, label, match.units, number, [row], [grid.cell(row, number)]).with_units_of_cells()


def _more_dates(grid: Grid, first: Column, label_rows: Iterable[int]) -> Iterator[Column]:
    """A list may go on to the right, unless other settings have values there too, or down beside no label."""
    row, number = first.rows[0], first.number
    if not holds_value(first.cells[0]):
        return
    across = takewhile(lambda place: holds_value(grid.cell(*place)), ((row, n) for n in count(number + 1)))
    down = takewhile(
        lambda place: holds_value(grid.cell(*place)) and is_blank(grid.cell(place[0], first.header.column)),
        ((r, number) for r in count(row + 1)),
    )
    is_shared = any(holds_value(grid.cell(other, number + 1)) for other in label_rows if other != row)
    for place in (*(() if is_shared else across), *down):
        yield _entry(grid, Match(first.field), first.header, *place)


def _report_unused(grid: Grid, number: int, value_column: int, matches: dict[int, Match], findings: Findings) -> None:
    unknown = 0
    for row in grid.rows:
        label, value = grid.cell(row, number), grid.cell(row, value_column)
        if row in matches:
            if is_blank(value) and holds_value(stray := grid.cell(row, value_column + 1)):
                message = (
                    f"{describe(stray)} is not used: {matches[row].field.label} is read from the cell to its left."
                )
                findings.warn(Place(grid.name, row, value_column + 1), message)
        elif isinstance(label, ErrorCell | UncachedFormula) and not is_blank(value):
            findings.expect(Place(grid.name, row, number), "Label", label, "a setting's name: type it in")
        elif not is_blank(label) and not is_blank(value) and key(as_text(value)) not in _HEADINGS:
            column = match_field(label, ORDERS)
            if (unknown := unknown + 1) > _UNKNOWN_LISTED:
                findings.warn(Place(grid.name, row, number), "More labels from here down are not used.")
                return
            advice = f" {column.field.label} is a column of {ORDERS.name}." if column else None
            message = (
                f"The label {describe(label)} is not used.{advice or nearest_advice(as_text(label), SETTINGS, ASSUMED)}"
            )
            findings.warn(Place(grid.name, row, number), message)


def refuse_missing(grid: Grid, field: Field, other_cure: str, findings: Findings) -> None:
    """Points at the label that may have been meant, if there is one."""
    cells = (
        (row, n, cell) for row, cells in grid.rows.items() for n, cell in enumerate(cells) if isinstance(cell, str)
    )
    for row, number, cell in islice(cells, _LABELS_COMPARED):
        if not match_field(cell, SETTINGS) and nearest_field(cell, SETTINGS, cutoff=0.75) is field:
            message = f"The setting {field.label} is missing: found {describe(cell)}; expected that label."
            findings.refuse(Place(grid.name, row, number), message)
            return
    expected = f"that label, with its value in the cell to the right{other_cure}"
    findings.refuse(Place(grid.name), f"The setting {field.label} is missing; expected {expected}.")
