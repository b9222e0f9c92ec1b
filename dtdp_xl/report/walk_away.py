"""The Walk-away sheet, for the phone call. It is the manufacturer's own, and none of it goes on a quote."""

import math

import numpy as np

from dtdp_xl.advice.time_value.walk_away import open_orders, walk_away_prices
from dtdp_xl.cells.page import Area, Page, Style, Value
from dtdp_xl.model.arrays import Ints
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.problem import Problem
from dtdp_xl.report import layout
from dtdp_xl.report.layout import TableColumn
from dtdp_xl.report.names import name_columns, order_id_columns
from dtdp_xl.report.wording import Units, price_format

_MOST_PRICES = 300_000
_NOTE = (
    "For your eyes only. Each figure is an estimate of the lowest price at which the order, delivered whole by that "
    "date, earns more than its machine time would earn from your other orders. It counts the quantity that the "
    "retailer would order at that price, and holds for one change at a time: solve again "
    "before you agree to a price near it. A blank means that no price would do, and the planned date is marked."
)
_WITH_RUNS = (
    " With set-ups per run the figures are rough: some are a tenth or more too high or too low. A later date can need "
    "a higher price, since fewer units then bear the set-up."
)


def walk_away_rows(problem: Problem, menu: Menu, plan: Plan, orders: Ints | None = None) -> list[list[Value]]:
    """The header, then a row for each open order, or for those of `orders` that are open."""
    listed = open_orders(problem)
    columns = _columns(problem, menu, plan, listed if orders is None else listed[np.isin(listed, orders)])
    rows = layout.table_rows(columns)
    rows[0][-len(problem.timeline.due_times) :] = Units(problem.timeline).times(problem.timeline.due_times.tolist())
    return rows


def walk_away_page(problem: Problem, menu: Menu, plan: Plan) -> Page:
    dates, orders, units = problem.timeline.due_times, open_orders(problem), Units(problem.timeline)
    listed, note = orders[: _MOST_PRICES // len(dates)], _NOTE
    if problem.arrays.has_asked.any():
        note += " Dates before the one that an order asked for are blank too."
    if problem.arrays.routes.changeover_time.any() or problem.arrays.routes.changeover_cost.any():
        note += _WITH_RUNS
    if len(listed) < len(orders):
        note += f" The first {len(listed):,} of {len(orders):,} open orders are shown."
    columns = _columns(problem, menu, plan, listed)
    is_blank = all(value is None for each in columns[-len(dates) :] for value in each.values)
    if not len(listed):
        note = "No order is open, so there is no price to talk about."
    elif is_blank and not plan.time_values:
        note = "The search had no time to price the machine's time, so there are no estimates. Raise the Time limit."
    page = layout.table_page("Walk-away", "Walk-away prices (estimates)", note, columns)
    page.frozen_columns, header, left = 2, page.frozen_rows - 1, len(columns) - len(dates)
    page.rows[header][left:] = units.times(dates.tolist())
    page.styles.append((Area(header, left, header, len(columns) - 1), Style(units.date_format)))
    page.widths[left:] = [max(width, len(columns[-1].title) + 4) for width in page.widths[left:]]
    row_of = {order: row for row, order in enumerate(listed.tolist(), page.frozen_rows)}
    column_of = {date: column for column, date in enumerate(dates.tolist(), left)}
    for planned in (planned for planned in plan.accepted if planned.order in row_of):
        has_own_date = problem.orders[planned.order].requested_date is not None
        is_as_requested = has_own_date and planned.due == problem.arrays.market_due[planned.order]
        if column := left - 1 if is_as_requested else column_of.get(planned.due):
            row = row_of[planned.order]
            page.styles.append((Area(row, column, row, column), layout.HIGHLIGHT))
    return page


def _columns(problem: Problem, menu: Menu, plan: Plan, orders: Ints) -> list[TableColumn]:
    dates, units = problem.timeline.due_times, Units(problem.timeline)
    own_date = np.where(np.isnan(problem.arrays.column("requested_date")), np.nan, problem.arrays.market_due)[orders]
    due = np.vstack([own_date, np.repeat(dates[:, None], len(orders), axis=1)])
    prices, is_date = np.full(due.shape, np.nan), ~np.isnan(due)
    prices[is_date] = walk_away_prices(problem, menu, plan, np.broadcast_to(orders, due.shape)[is_date], due[is_date])
    as_requested, *by_date = ([price if math.isfinite(price) else None for price in row] for row in prices.tolist())
    planned = {each.order: each for each in plan.accepted}
    offers = [planned.get(order) for order in orders.tolist()]
    market_prices = problem.arrays.market_price[orders].tolist()
    number_format = price_format([problem.settings.price_step, *market_prices])
    return [
        *name_columns(problem, orders.tolist()),
        *order_id_columns(problem, orders.tolist()),
        TableColumn("Market price", market_prices, number_format),
        TableColumn("Planned price", [offer.price if offer else None for offer in offers], number_format),
        TableColumn(
            "Planned date",
            [problem.timeline.shown(offer.due) if offer else None for offer in offers],
            units.date_format,
        ),
        *_on_requested_dates(problem, orders, as_requested, number_format),
        *(
            TableColumn(problem.timeline.describe_time(date), own, number_format)
            for date, own in zip(dates.tolist(), by_date, strict=True)
        ),
    ]


def _on_requested_dates(
    problem: Problem, orders: Ints, prices: list[float | None], number_format: str
) -> list[TableColumn]:
    if np.isnan(requested := problem.arrays.column("requested_date")).all():
        return []
    units = Units(problem.timeline)
    return [
        TableColumn("Requested date", units.times(requested[orders].tolist()), units.date_format),
        TableColumn("On the requested date", prices, number_format),
    ]
