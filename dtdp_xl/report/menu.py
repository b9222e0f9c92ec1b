"""The Menu sheet: the terms that could be quoted under DTDP."""

import numpy as np

from dtdp_xl.cells.page import Area, Page
from dtdp_xl.model.arrays import Bools, Floats, Ints, best_rows
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import planned_column, planned_routes
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Setups
from dtdp_xl.report import layout
from dtdp_xl.report.layout import COUNT, MONEY, PERCENT, TableColumn
from dtdp_xl.report.names import line_columns, name_columns, order_id_columns
from dtdp_xl.report.wording import Units, price_format, say_market_date

MAX_MENU_ROWS = 50_000
_CHOSEN = "Chosen"


def menu_page(problem: Problem, menu: Menu, plan: Plan) -> Page:
    """The plan's choices are shaded."""
    note = (
        "The pairs of price and due date that leave the retailer at least its floor, with the quantity it would "
        "order. A pair that needs more units for no more profit at the same date is left out."
    )
    if plan.forecast:
        note = (
            "For each order and due date, the price that promises the most once the errors are allowed for. The "
            "quantities and profits are on the figures as typed."
        )
    if menu.first_quantity.any():
        first_due = say_market_date(problem, "by")
        note += f" A row with a First quantity sends that many {first_due}, and the rest by its due date."
    if problem.settings.setups is Setups.PER_RUN:
        note += " Times and profits leave out the set-up, which a run shares."
    if problem.arrays.stock.any():
        note += " Times are for making every unit, with none from stock."
    if problem.is_under_way:
        note += " Agreed terms and counter-offers are listed as they stand."
    if len(menu) > MAX_MENU_ROWS:
        note = f"{menu_cut_note(menu)} {note}"
        menu = menu.take(_most_useful(problem, menu, plan))
    columns = menu_columns(problem, menu, plan)
    page = layout.table_page("Menu", "Menu: what could be quoted under DTDP", note, columns)
    page.frozen_columns = 2
    marks = next(column.values for column in columns if column.title == _CHOSEN)
    chosen = (row for row, mark in enumerate(marks, page.frozen_rows) if mark)
    page.styles += [(Area(row, 0, row, len(columns) - 1), layout.HIGHLIGHT) for row in chosen]
    return page


def menu_cut_note(menu: Menu) -> str:
    """For a menu that is too long for its sheet."""
    return (
        f"Menu shows {MAX_MENU_ROWS:,} of the {len(menu):,} pairs: for each order the chosen one and the most "
        "profitable at the dates nearest to it. The plan was made from all of them."
    )


def best_of_each_date(menu: Menu) -> Ints:
    """The rows that earn the most for their order and date."""
    is_new = (np.diff(menu.order, prepend=-1) != 0) | (np.diff(menu.due, prepend=np.nan) != 0)
    group = np.cumsum(is_new) - 1
    best = np.flatnonzero(menu.profit == np.maximum.reduceat(menu.profit, np.flatnonzero(is_new))[group])
    return best[best_rows(group[best], menu.profit[best])]


def menu_columns(problem: Problem, menu: Menu, plan: Plan | None) -> list[TableColumn]:
    """With a plan, a column marks its choices."""
    book, units, orders = problem.arrays, Units(problem.timeline), menu.order.tolist()
    dates, date_of = np.unique(menu.due, return_inverse=True)
    shown, is_firm = units.times(dates.tolist()), book.is_firm[menu.order]
    discount = 1 - menu.price / book.column("market_price")[menu.order]
    columns = [
        *name_columns(problem, orders),
        TableColumn("Due date", [shown[date] for date in date_of.tolist()], units.date_format),
        TableColumn("Price", menu.price.tolist(), price_format(menu.price, problem.settings.price_step)),
        TableColumn("Discount", _blank_where(np.isnan(discount), discount), PERCENT),
        TableColumn("Quantity", menu.quantity.tolist(), COUNT),
        TableColumn(f"Machine {units.work_unit}s", units.work(menu.machine_time).tolist(), units.work_format),
        TableColumn("Manufacturer's profit", menu.profit.tolist(), MONEY),
        TableColumn("Retailer's profit", _blank_where(is_firm, menu.retailer_profit), MONEY),
        TableColumn("Retailer's floor", _blank_where(is_firm, book.floor[menu.order]), MONEY),
    ]
    if plan:
        marks = ["Yes" if chosen else None for chosen in _is_chosen(problem, menu, plan)]
        columns.append(TableColumn(_CHOSEN, marks, is_centred=True))
    columns += order_id_columns(problem, orders)
    columns += line_columns(problem, [problem.plant.names[line] for line in book.routes.line[menu.route].tolist()])
    if menu.first_quantity.any():
        columns.append(
            TableColumn("First quantity", _blank_where(menu.first_quantity == 0, menu.first_quantity), COUNT)
        )
    if book.has_asked.any():
        asked, requested = (book.column(name)[menu.order] for name in ("order_quantity", "requested_date"))
        columns.append(TableColumn("Order quantity", _blank_where(np.isnan(asked), asked), COUNT))
        columns.append(TableColumn("Requested date", units.times(requested.tolist()), units.date_format))
    return columns


def _blank_where(is_blank: Bools, values: Floats) -> list[float | None]:
    return [None if blank else value for blank, value in zip(is_blank.tolist(), values.tolist(), strict=True)]


def _by_order(problem: Problem, plan: Plan, values: Floats | Ints) -> Floats:
    """From a value for each accepted order to one for each order of the book. A rejected one has NaN."""
    spread = np.full(len(problem.orders), np.nan)
    spread[planned_column(plan, "order").astype(np.intp)] = values
    return spread


def _is_chosen(problem: Problem, menu: Menu, plan: Plan) -> Bools:
    is_chosen = _by_order(problem, plan, planned_routes(problem, plan))[menu.order] == menu.route
    for name in ("due", "quantity", "price", "first_quantity"):
        is_chosen &= _by_order(problem, plan, planned_column(plan, name))[menu.order] == getattr(menu, name)
    return np.asarray(is_chosen)


def _most_useful(problem: Problem, menu: Menu, plan: Plan) -> Ints:
    """Orders take turns to keep a row. A rejected order's dates are counted from that of its market terms."""
    is_chosen, is_best = _is_chosen(problem, menu, plan), np.zeros(len(menu), dtype=bool)
    is_best[best_of_each_date(menu)] = True
    rows = np.flatnonzero(is_chosen | is_best | (is_best.sum() < MAX_MENU_ROWS))
    order, planned_due = menu.order[rows], _by_order(problem, plan, planned_column(plan, "due"))
    distance = np.abs(menu.due[rows] - np.where(np.isnan(planned_due), problem.arrays.market_due, planned_due)[order])
    ranked = rows[np.lexsort((distance, ~is_best[rows], ~is_chosen[rows], order))]
    turn = np.arange(len(rows)) - np.searchsorted(order, order)
    return np.sort(ranked[np.argsort(turn, kind="stable")[:MAX_MENU_ROWS]])
