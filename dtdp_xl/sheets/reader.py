"""Grids of cells to a `Problem`: the one reader behind the command line, the button and the cell functions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from dtdp_xl.limits import MAX_ORDERS
from dtdp_xl.model.order import Order
from dtdp_xl.model.problem import Problem
from dtdp_xl.sheets.grid import Cell, Grid
from dtdp_xl.sheets.inputs.calendar import with_calendar
from dtdp_xl.sheets.inputs.changes import Changes, read_changes, scaled
from dtdp_xl.sheets.inputs.findings import Findings, Place, some
from dtdp_xl.sheets.inputs.history import read_history
from dtdp_xl.sheets.inputs.names import match_field, match_sheet, nearest
from dtdp_xl.sheets.inputs.order_columns import OrderColumns
from dtdp_xl.sheets.inputs.order_rows import order_rows
from dtdp_xl.sheets.inputs.orders import OrderBuilder
from dtdp_xl.sheets.inputs.season import read_curves
from dtdp_xl.sheets.inputs.settings import TIMES, Setup, read_settings
from dtdp_xl.sheets.inputs.table import Table, find_table
from dtdp_xl.sheets.parse import describe, is_blank
from dtdp_xl.sheets.schema import CALENDAR, HISTORY, ORDERS, SEASON, SETTINGS, Kind, Sheet, listed

_NEEDED_SHEETS = (ORDERS, SETTINGS)
_OPTIONAL_SHEETS = (CALENDAR, SEASON, HISTORY)
# Sheets that are not read, though their owner may think that they are.
_KIN = {CALENDAR: ("Holidays", "Overtime")}


def is_input_sheet(name: str) -> bool:
    """Whether the reader may want the cells of the sheet with this name."""
    return match_sheet(name) is not None or match_sheet(name, loosely=True) in _NEEDED_SHEETS


def read_problem(
    grids: Sequence[Grid], overrides: Mapping[str, Cell] | None = None, *, factors: Mapping[str, float] | None = None
) -> Problem:
    """Raises InputError with everything that is wrong, each fault at its cell.

    `overrides` and `factors` are by the label of a setting or of a column of Orders. An override takes the
    place of the setting or of the whole column, and a factor multiplies what is there.
    """
    findings = Findings()
    changes = read_changes(overrides or {}, factors or {}, findings)
    orders_grid, settings_grid = (_find_grid(grids, sheet, findings) for sheet in _NEEDED_SHEETS)
    if not orders_grid:
        _refuse_missing(grids, ORDERS, "a header row and then a row for each order", findings)
    given = {match.field.name for match in changes.values}
    if not settings_grid and (missing := [SETTINGS[name].label for name in TIMES if name not in given]):
        _refuse_missing(grids, SETTINGS, ", ".join(missing), findings)

    setup = read_settings(settings_grid, changes, findings)
    tables = {sheet: table for sheet in _OPTIONAL_SHEETS if (table := _optional_table(grids, sheet, findings))}
    if CALENDAR in tables:
        setup = replace(setup, timeline=with_calendar(tables[CALENDAR], setup, findings))
    if setup.timeline and setup.timeline.total_capacity == 0:
        findings.warn(Place(), "The machine has no working hours between Production start and Production end.")
    orders = _read_orders(orders_grid, tables, setup, changes, findings) if orders_grid else []
    findings.raise_issues()
    assert setup.timeline
    assert setup.settings
    return Problem(orders, setup.timeline, setup.settings, findings.warnings)


def _read_orders(
    grid: Grid, tables: Mapping[Sheet, Table], setup: Setup, changes: Changes, findings: Findings
) -> list[Order]:
    table = find_table(grid, ORDERS, findings)
    if not table:
        needed = ", ".join(field.label for field in ORDERS.fields if field.is_needed)
        findings.refuse(Place(grid.name), f"Found no header row; expected one with {needed}.")
        return []
    rows = order_rows(table, findings, most=MAX_ORDERS + 1)
    if len(rows) > MAX_ORDERS:
        message = f"Found more than {MAX_ORDERS:,} orders; expected at most that many: split the book."
        findings.refuse(Place(grid.name, rows[-1], min(table.matches)), message)
        return []
    if not rows:
        message = "Found no orders; expected a row for each, under the header."
        findings.refuse(Place(grid.name, table.first_row, min(table.matches)), message)
        return []
    table.report_unused(findings, rows)
    columns = OrderColumns(table.columns(rows), len(rows), setup, changes, findings)
    curves = read_curves(tables[SEASON], columns.identities("product"), setup, findings) if SEASON in tables else {}
    history = read_history(tables[HISTORY], columns.identities("retailer"), findings) if HISTORY in tables else {}
    if (factor := changes.factors.get(ORDERS["mean_demand"], -1)) >= 0:
        for record in history.values():
            record.sales = [scaled(amount, factor, Kind.NUMBER) for amount in record.sales]
    return OrderBuilder(table, rows, columns, findings).build(setup.timeline, curves, history)


def _find_grid(grids: Sequence[Grid], sheet: Sheet, findings: Findings) -> Grid | None:
    named = [grid for grid in grids if match_sheet(grid.name) is sheet]
    if not named and sheet in _NEEDED_SHEETS:
        named = [grid for grid in grids if match_sheet(grid.name, loosely=True) is sheet]
    if len(named) > 1:
        # A list of addresses called Customers is no rival to Orders.
        named = [grid for grid in named if _looks_like(grid, sheet)] or named[:1]
    for rival in named[1:]:
        message = f'This sheet and "{named[0].name}" both mean {sheet.name}; expected one: rename the other.'
        findings.refuse(Place(rival.name), message)
    return named[0] if named else None


def _looks_like(grid: Grid, sheet: Sheet) -> bool:
    if sheet is SETTINGS:
        return any(match_field(cell, sheet) for cells in grid.rows.values() for cell in cells)
    table = find_table(grid, sheet, Findings())
    return table is not None and len(table.matches) > (2 if sheet is ORDERS else 0) and table.has_body


def _refuse_missing(grids: Sequence[Grid], sheet: Sheet, content: str, findings: Findings) -> None:
    found = f"found {some([describe(grid.name) for grid in grids])}; " if grids else ""
    message = f"The sheet {sheet.name} is missing: {found}expected a sheet of that name with {content}."
    findings.refuse(Place(sheet.name), message)


def _optional_table(grids: Sequence[Grid], sheet: Sheet, findings: Findings) -> Table | None:
    grid = _find_grid(grids, sheet, findings)
    if not grid:
        for other in grids:
            is_near = match_sheet(other.name, loosely=True) is sheet
            if is_near or nearest(other.name, [sheet.name, *listed(sheet.also), *_KIN.get(sheet, ())], cutoff=0.85):
                findings.warn(Place(other.name), f"This sheet is not used. The nearest known name is {sheet.name}.")
        return None
    table = find_table(grid, sheet, findings)
    if not table and not all(is_blank(cell) for cells in grid.rows.values() for cell in cells):
        needed = " and ".join(field.label for field in sheet.fields if field.is_needed)
        findings.warn(Place(grid.name), f"This sheet is not used, since it has no header row with {needed}.")
    return table
