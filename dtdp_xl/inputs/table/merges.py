"""Cells merged down over several rows of a table. A file holds the value in the first row alone."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import replace

from dtdp_xl.cells.grid import Cell, Grid
from dtdp_xl.inputs.table.findings import Findings, Place, rows_named
from dtdp_xl.inputs.text.names import Match
from dtdp_xl.inputs.text.parse import describe, is_blank

# Merged, one of these may be each row's amount or the rows' total.
_AMOUNTS = ("mean_demand", "std_dev", "agreed_quantity", "setup_time", "setup_cost", "share", "sales")


def with_merges_filled(grid: Grid, first_row: int, matches: Mapping[int, Match], findings: Findings) -> Grid:
    """The grid with each merged value of a known column repeated in the rows of data that it covers."""
    merges = sorted((at, last) for at, last in grid.merged_down.items() if at[0] >= first_row and at[1] in matches)
    if not merges:
        return grid
    data = [row for row in grid.rows if not all(is_blank(grid.cell(row, number)) for number in matches)]
    filled: dict[int, list[Cell]] = {}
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
            cells = filled.setdefault(row, list(grid.rows[row]))
            cells += [None] * (number + 1 - len(cells))
            cells[number] = value
    for number, rows in repeated.items():
        message = f"{matches[number].field.label}: a merged cell holds for each row it covers, in {rows_named(rows)}."
        findings.warn(Place(grid.name, rows[0], number), message)
    return replace(grid, rows={row: filled.get(row, cells) for row, cells in grid.rows.items()})
