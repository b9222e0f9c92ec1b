"""Grids of cells to a `Problem`: the one reader behind the command line, the button and the cell functions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from dtdp_xl.cells.grid import Cell, Grid
from dtdp_xl.inputs.orders.builder import OrderBuilder
from dtdp_xl.inputs.orders.routes import OrderRoutes
from dtdp_xl.inputs.orders.rows import order_rows
from dtdp_xl.inputs.schema.demand import HISTORY, SEASON
from dtdp_xl.inputs.schema.fields import Kind, Sheet
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.plant import CALENDAR, LINES, ROUTING
from dtdp_xl.inputs.schema.season import REPLIES
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.sheets.calendar import read_calendar
from dtdp_xl.inputs.sheets.evidence import evidence_of
from dtdp_xl.inputs.sheets.history import read_history
from dtdp_xl.inputs.sheets.last_solved import read_last_solved
from dtdp_xl.inputs.sheets.line_names import LineNames
from dtdp_xl.inputs.sheets.lines import production_lines, read_weeks
from dtdp_xl.inputs.sheets.lookup import NEEDED_SHEETS, OPTIONAL_SHEETS, find_grid, optional_table, refuse_missing
from dtdp_xl.inputs.sheets.order_columns import OrderColumns
from dtdp_xl.inputs.sheets.overrides import Overrides, read_overrides, scaled
from dtdp_xl.inputs.sheets.reply_rows import Replies
from dtdp_xl.inputs.sheets.routing import Routing, read_routing
from dtdp_xl.inputs.sheets.season_curves import read_curves
from dtdp_xl.inputs.sheets.settings import TIMES, Setup, read_settings
from dtdp_xl.inputs.table.findings import Findings, Place
from dtdp_xl.inputs.table.table import Table, find_table
from dtdp_xl.inputs.text.names import key
from dtdp_xl.limits import MAX_ORDERS
from dtdp_xl.model.order import Order
from dtdp_xl.model.plant import ProductionLine
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.timeline import Timeline


def read_problem(
    grids: Sequence[Grid], overrides: Mapping[str, Cell] | None = None, *, factors: Mapping[str, float] | None = None
) -> Problem:
    """Raises InputError with everything that is wrong, each fault at its cell.

    `overrides` and `factors` are by the label of a setting or of a column of Orders. An override takes the
    place of the setting or of the whole column, and a factor multiplies what is there.
    """
    findings = Findings(evidence_of(grids))
    changes = read_overrides(overrides or {}, factors or {}, findings)
    orders_grid, settings_grid = (find_grid(grids, sheet, findings) for sheet in NEEDED_SHEETS)
    if not orders_grid:
        refuse_missing(grids, ORDERS, "a header row and then a row for each order", findings)
    given = {match.field.name for match in changes.values}
    if not settings_grid and (missing := [SETTINGS[name].label for name in TIMES if name not in given]):
        refuse_missing(grids, SETTINGS, ", ".join(missing), findings)

    setup = read_settings(settings_grid, changes, findings)
    tables = {sheet: table for sheet in OPTIONAL_SHEETS if (table := optional_table(grids, sheet, findings))}
    names = LineNames()
    weeks = read_weeks(tables[LINES], names, setup, changes, findings) if LINES in tables else {}
    routing = read_routing(tables[ROUTING], names, setup, changes, findings) if ROUTING in tables else Routing()
    orders = _read_orders(orders_grid, tables, routing, names, setup, changes, findings) if orders_grid else []
    days = read_calendar(tables[CALENDAR], setup, names, findings) if CALENDAR in tables else {}
    findings.raise_issues()

    assert setup.timeline
    assert setup.settings
    timeline = setup.timeline
    if timeline.calendar:
        timeline = replace(timeline, calendar=replace(timeline.calendar, exceptions=days.get(None, {})))
    lines = production_lines(names.names, timeline.calendar, weeks, days)
    _question_idle_plant(timeline, lines, findings)
    last_solved = read_last_solved(grids, timeline)
    return Problem(orders, timeline, setup.settings, findings.warnings, lines=lines, last_solved=last_solved)


def _question_idle_plant(timeline: Timeline, lines: list[ProductionLine], findings: Findings) -> None:
    timelines = [line.timeline(timeline) for line in lines] or [timeline]
    starts_early = timeline.today is None and timeline.production_start < timeline.season_start
    if not any(each.total_capacity for each in timelines):
        start = "Today" if timeline.now > timeline.production_start else "Production start"
        findings.warn(Place(), f"The machine has no working hours between {start} and Production end.")
    elif starts_early and not any(each.capacity(timeline.season_start) for each in timelines):
        message = (
            "The machine has no working hours before Season start. If those days have passed, set Today "
            "instead of closing them, so that lateness so far still counts."
        )
        findings.warn(Place(), message)


def _question_stray_routes(routing: Routing, orders: OrderColumns, findings: Findings) -> None:
    """Routing may list products that nobody has ordered, but one that is all but an ordered one is a slip."""
    if not routing.columns:
        return
    ordered = orders.identities("product")
    keys = set(map(key, ordered))
    for (product, _), index in routing.index_of.items():
        if product not in ordered and key(product) in keys:
            message = "No order is for this product, so the row is not used. Orders has one that is spelt much like it."
            findings.warn(routing.columns.place("product", index), message)


def _read_orders(
    grid: Grid,
    tables: Mapping[Sheet, Table],
    routing: Routing,
    names: LineNames,
    setup: Setup,
    changes: Overrides,
    findings: Findings,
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
    changes.refuse_idle_factors(findings)
    _question_stray_routes(routing, columns, findings)
    routes = OrderRoutes(columns, routing, names, findings)
    replies = Replies(tables[REPLIES], setup, names, findings) if REPLIES in tables else None
    return OrderBuilder(table, rows, columns, routes, findings).build(setup.timeline, curves, history, replies)
