"""Ranges laid out like the sheets, through the one reader, with messages that name the real cells."""

import re
from dataclasses import replace
from typing import Any

from dtdp_xl.books.excel.values import cell_of
from dtdp_xl.cells.grid import Cell, ErrorCell, Grid
from dtdp_xl.cells.page import Value
from dtdp_xl.errors import InputError, Issue
from dtdp_xl.inputs.reader import read_problem
from dtdp_xl.inputs.text.names import identity
from dtdp_xl.inputs.text.parse import as_text, describe, is_blank
from dtdp_xl.model.problem import Problem
from dtdp_xl.udfs.block import Block
from dtdp_xl.udfs.declare import BadArgumentError


def read_ranges(overrides: dict[str, Cell] | None = None, **ranges: Any) -> Problem:
    """Each keyword is the name of the sheet that its range stands for."""
    given = {name.capitalize(): value for name, value in ranges.items() if value is not None}
    blocks = {title: Block.of_table(value, title) for title, value in given.items()}
    grids = [grid for name, block in blocks.items() if (grid := _grid(name, block)).rows or name == "Orders"]
    # Values that are not in a range are named as if they began at A1 of a sheet called after the argument.
    sheets = {name: block.sheet or name for name, block in blocks.items()}
    try:
        problem = read_problem(grids, overrides)
    except InputError as error:
        issues = (Issue(one.message, sheets.get(one.sheet or "", one.sheet), one.cell) for one in error.issues)
        raise InputError(issues) from None
    place = re.compile(rf"^({'|'.join(sheets)})(?=[!:])")
    return replace(problem, warnings=tuple(place.sub(lambda m: sheets[m[1]], text) for text in problem.warnings))


def single(name: str, value: Any) -> Cell:
    """An argument that must be one value."""
    cells = list(Block.of(value).cells())
    if len(cells) != 1:
        raise BadArgumentError(f"{name}: found {len(cells):,} cells; expected one.")
    if isinstance(cells[0], ErrorCell):
        raise BadArgumentError(f"{name}: found {describe(cells[0])}; expected a value.", cells[0].code)
    return None if is_blank(cells[0]) else cells[0]


def orders_of(problem: Problem, retailer: Any) -> list[int]:
    """The positions of that retailer's orders, or of all if none is named."""
    name = single("retailer", retailer)
    if name is None:
        return list(range(len(problem.orders)))
    wanted = identity(as_text(name))
    positions = [at for at, order in enumerate(problem.orders) if identity(order.retailer) == wanted]
    if not positions:
        raise BadArgumentError(f"retailer: found {describe(name)}; expected a retailer that is in orders.", "#N/A")
    return positions


def with_warnings(rows: list[list[Value]], warnings: tuple[str, ...]) -> list[list[Value]]:
    """A last column, only if there is something to say: a mistyped header must not pass unseen."""
    if not warnings:
        return rows
    rows = rows if len(rows) > 1 else [*rows, [None] * len(rows[0])]
    last = len(rows) - 2
    notes: list[Value] = ["Warnings", *warnings[:last], " ".join(warnings[last:]) or None, *[None] * last]
    return [[*row, note] for row, note in zip(rows, notes, strict=False)]


def _grid(name: str, block: Block) -> Grid:
    rows = [[cell_of(value) for value in row] for row in block.rows]
    if len(rows) == len(rows[0]) == 1 and rows[0][0] is not None:
        # A broken reference must not pass for a sheet that is not there.
        found = rows[0][0]
        code = found.code if isinstance(found, ErrorCell) else "#VALUE!"
        raise BadArgumentError(
            f"{name.lower()}: found {describe(found)}; expected a range like the {name} sheet.", code
        )
    margin = [None] * block.left
    filled = {at: [*margin, *cells] for at, cells in enumerate(rows, block.top) if any(c is not None for c in cells)}
    return Grid(name, filled, merged_down=block.merged_down)
