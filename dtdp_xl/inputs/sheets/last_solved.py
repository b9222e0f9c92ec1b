"""Our own result sheets, read back. Whatever the planner has done to them, they never stop a solve."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from dtdp_xl.cells.grid import Cell, Grid
from dtdp_xl.errors import InputError
from dtdp_xl.inputs.references.siblings import Asked, match_rows
from dtdp_xl.inputs.text.parse import as_text
from dtdp_xl.model.last_solved import LastSolved, ShownOrder, ShownPlan
from dtdp_xl.model.order import Order
from dtdp_xl.model.replies import Terms
from dtdp_xl.model.settings import Contract
from dtdp_xl.model.timeline import Timeline, day_number

# Each contract's page, and its column on Summary.
_HOMES = {Contract.DTDP: ("Plan", 1), Contract.FWPT: ("Baseline", 2)}
QUALIFIER_HEADER = "Which order"
_NAME_HEADERS = ("Retailer", "Product", "Order ID")


def read_last_solved(grids: Sequence[Grid], timeline: Timeline, orders: Sequence[Order]) -> LastSolved | None:
    pages = {grid.page: grid for grid in grids if grid.page}
    summary: dict[str, Sequence[Cell]] = {}
    for cells in pages["Summary"].rows.values() if "Summary" in pages else ():
        summary.setdefault(as_text(cells[0]) if cells else "", [*cells, None, None])
    plans = {}
    for contract, (page, column) in _HOMES.items():
        profit = _number(summary["Profit"][column]) if "Profit" in summary else None
        if page in pages and (plan := _shown_plan(pages[page], profit, timeline, orders)):
            plans[contract.value] = plan
    reference = as_text(summary["Plan reference"][1]) if "Plan reference" in summary else None
    return LastSolved(plans, reference) if plans else None


def _shown_plan(grid: Grid, profit: float | None, timeline: Timeline, book: Sequence[Order]) -> ShownPlan | None:
    header = next((row for row, cells in grid.rows.items() if "Retailer" in cells and "Status" in cells), None)
    if header is None:
        return None
    column_of = {cell: number for number, cell in reversed(list(enumerate(grid.rows[header]))) if isinstance(cell, str)}
    shown, unreadable = [], []
    for row in (row for row in grid.rows if row > header):
        cells = {title: grid.cell(row, number) for title, number in column_of.items()}
        retailer, product, order_id = (as_text(cells.get(title)) for title in _NAME_HEADERS)
        if not (retailer and cells["Status"]):
            continue
        try:
            asked = Asked(
                (retailer, product, order_id),
                _time(cells.get("Requested date"), timeline),
                _number(cells.get("Market price")),
            )
            shown.append((asked, as_text(cells.get(QUALIFIER_HEADER)), _shown_order(row, cells, timeline)))
        except (InputError, ValueError):
            unreadable.append(row)
    orders = _by_key(shown, book)
    total = math.fsum(order.profit for order in orders.values()) if profit is None else profit
    return ShownPlan(grid.name, total, orders, tuple(unreadable))


def _by_key(shown: Sequence[tuple[Asked, str, ShownOrder]], book: Sequence[Order]) -> dict[tuple[str, ...], ShownOrder]:
    """Each row under the key that its order has now, which changes when it gains or loses a sibling."""
    orders = {n: Asked(order.key[:3], order.requested_date, order.market_price) for n, order in enumerate(book)}
    namesakes, keys = defaultdict(list), {order.key for order in book}
    for number, order in orders.items():
        namesakes[order.name].append(number)
    rows = [asked for asked, _, _ in shown]
    # A row that had siblings and fits no order has left the book.
    had_siblings = [bool(qualifier) for _, qualifier, _ in shown]
    matched = match_rows(rows, [namesakes[asked.name] for asked in rows], orders, had_siblings)
    found: dict[tuple[str, ...], ShownOrder] = {}
    for (asked, qualifier, row), matches in zip(shown, matched, strict=True):
        key = (*asked.name, *filter(None, [qualifier]))
        if len(matches) == 1 and not (qualifier and key in keys) and book[matches[0]].key not in found:
            key = book[matches[0]].key
        found[key] = row
    return found


def _time(cell: Cell, timeline: Timeline) -> float | None:
    return day_number(cell) if isinstance(cell, datetime) and timeline.calendar else _number(cell)


def _shown_order(row: int, cells: dict[str, Cell], timeline: Timeline) -> ShownOrder:
    status, due = as_text(cells["Status"]), cells.get("Due date")
    profit, made_on = _number(cells.get("Manufacturer's profit")) or 0.0, as_text(cells.get("Made on")) or None
    shipped, made = (_number(cells.get(title)) or 0.0 for title in ("Units shipped", "Units made"))
    if due is None and cells.get("Price") is None:
        return ShownOrder(row, status, profit=profit, made_on=made_on, shipped=shipped, made=made)
    time = _time(due, timeline)
    price, quantity, first = (_number(cells.get(title)) for title in ("Price", "Quantity", "First quantity"))
    if time is None or price is None or quantity is None or isinstance(due, datetime) != bool(timeline.calendar):
        raise ValueError("The row's terms are not all there.")
    counts: list[Any] = [int(count) if count.is_integer() else count for count in (quantity, first or 0.0)]
    return ShownOrder(
        row,
        status,
        Terms(price, timeline.as_quoted(time), *counts),
        as_text(cells.get("Line")) or None,
        profit,
        _number(cells.get("Penalty")) or 0.0,
        _number(cells.get("Retailer's profit")),
        (_moment(cells.get("First lot's finish")), _moment(cells.get("Finish"))),
        _number(cells.get("From stock")) or 0.0,
        made_on,
        shipped,
        made,
    )


def _moment(cell: Cell) -> float | None:
    if isinstance(cell, datetime):
        return day_number(cell) + (cell - datetime.combine(cell, datetime.min.time())).total_seconds() / 86_400
    return _number(cell)


def _number(cell: Cell) -> float | None:
    return float(cell) if isinstance(cell, int | float) and math.isfinite(cell) else None
