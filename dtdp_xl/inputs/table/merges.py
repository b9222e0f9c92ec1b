"""Values that stand once for several rows: cells merged down, and the labels that a pivot table does not repeat."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import replace

from dtdp_xl.cells.grid import Cell, Grid
from dtdp_xl.inputs.table.findings import Findings, Place, rows_named
from dtdp_xl.inputs.table.header import Headed
from dtdp_xl.inputs.table.total_words import TOTAL_WORDS, label_words
from dtdp_xl.inputs.text.names import Match, vocabulary
from dtdp_xl.inputs.text.parse import as_name, describe, is_blank

# Merged, one of these may be each row's amount or the rows' total.
_AMOUNTS = vocabulary(
    "mean_demand std_dev order_quantity agreed_quantity wanted_quantity setup_time setup_cost share sales stock"
)


def with_merges_filled(grid: Grid, first_row: int, matches: Mapping[int, Match], findings: Findings) -> Grid:
    """The grid with each merged value of a known column repeated in the rows of data that it covers."""
    merges = sorted((at, last) for at, last in grid.merged_down.items() if at[0] >= first_row and at[1] in matches)
    if not merges:
        return grid
    data = [row for row in grid.rows if not all(is_blank(grid.cell(row, number)) for number in matches)]
    filled: dict[tuple[int, int], Cell] = {}
    repeated: dict[int, list[int]] = {}
    for (top, number), last in merges:
        field, value = matches[number].field, grid.cell(top, number)
        covered = data[bisect_right(data, top) : bisect_right(data, last)]
        if covered and field.target in _AMOUNTS and value != 0:
            message = (
                f"{field.label}: found {describe(value)} merged over {rows_named([top, *covered])}, which may be "
                "each row's or their total; expected a value in each row: unmerge the cell."
            )
            findings.refuse(Place(grid.name, top, number), message)
        elif covered:
            repeated.setdefault(number, []).extend([top, *covered])
        for row in covered:
            filled[row, number] = value
    for number, rows in repeated.items():
        message = f"{matches[number].field.label}: a merged cell holds for each row it covers, in {rows_named(rows)}."
        findings.warn(Place(grid.name, rows[0], number), message)
    return _with_cells(grid, filled)


def with_labels_repeated(
    table: Headed, rows: Sequence[int], labels: Sequence[str], least: int, findings: Findings
) -> Grid:
    """The grid with labels filled in from above, where a row lacks the first of `labels` and all to the left of it.

    That is only so in an outline, which leaves out at least `least` labels and gives each name just once.
    """
    grid, needed = table.grid, table.number_of(labels[0])
    if needed is None or not any(map(is_blank, table.cells(needed, rows))):
        return grid
    numbers = sorted(number for name in labels if (number := table.number_of(name)) is not None)
    depth = numbers.index(needed) + 1
    filled: dict[tuple[int, int], Cell] = {}
    above: list[Cell] = []
    seen: set[tuple[Cell, ...]] = set()
    for row in rows:
        cells = [None if is_blank(cell := grid.cell(row, number)) else cell for number in numbers]
        first = next((at for at, cell in enumerate(cells) if cell is not None), None)
        if first is None or _is_subtotal(cells):
            continue
        if first >= depth:
            if not above or above[depth - 1] is None:
                return grid
            cells[:first] = above[:first]
            filled |= {(row, numbers[at]): cells[at] for at in range(first) if cells[at] is not None}
        # A subtotal may repeat its group's name and nothing else.
        elif (name := tuple(cells[:depth])) in seen and any(cells[depth:]):
            return grid
        else:
            seen.add(name)
        above = cells
    if len(filled) < least:
        return grid
    for number in numbers:
        if blank := [row for row, column in filled if column == number]:
            message = f"a blank is read as the name above it, as in a pivot table, in {rows_named(blank)}"
            findings.warn(Place(grid.name, blank[0], number), f"{table.matches[number].field.label}: {message}.")
    return _with_cells(grid, filled)


def _is_subtotal(labels: Sequence[Cell]) -> bool:
    given = [label for label in labels if label is not None]
    return len(given) == 1 and not TOTAL_WORDS.isdisjoint(label_words(as_name(given[0])))


def _with_cells(grid: Grid, filled: Mapping[tuple[int, int], Cell]) -> Grid:
    changed = {row: list(grid.rows[row]) for row, _ in filled}
    for (row, number), value in filled.items():
        changed[row] += [None] * (number + 1 - len(changed[row]))
        changed[row][number] = value
    return replace(grid, rows={**grid.rows, **changed})
