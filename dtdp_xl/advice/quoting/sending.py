"""The offers that Send quotes records: those on the sheet that the planner is looking at, if it is still true."""

from typing import NamedTuple

import numpy as np

from dtdp_xl.errors import InputError, Issue
from dtdp_xl.model.fingerprint import reference_of
from dtdp_xl.model.last_solved import ShownOrder, ShownPlan
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.negotiation import is_counter_offer
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.replies import Reply, Terms
from dtdp_xl.model.settings import Contract

_EDITED = (
    "This row is no longer as it was solved, so no quotes were recorded. Solve again. "
    "To quote other terms, record the plan's first and then change them on Replies."
)


class Offer(NamedTuple):
    """A row for Replies. `takes_counter` says that the retailer named these terms, so that they close the deal.

    `extra` is the units granted beyond earlier terms, which `terms` include, and `wanted` a wish that is still open.
    """

    order: int
    terms: Terms
    line: str | None
    takes_counter: bool
    with_penalty: bool
    extra: int = 0
    wanted: int | None = None


def offers_to_send(problem: Problem, contract: Contract) -> list[Offer]:
    """In the order of the book. Terms that are agreed or held already are among them only if extras are granted."""
    shown = _current_plan(problem, contract)
    rows = {
        number: row
        for number, order in enumerate(problem.orders)
        if (row := shown.orders.get(order.key))
        and row.terms
        and (not order.is_agreed or (order.wanted_quantity and row.terms.quantity != order.agreed_quantity))
    }
    keys = {order.key for order in problem.orders}
    _refuse_edits(shown, [*shown.unreadable, *(row.row for key, row in shown.orders.items() if key not in keys)])
    menu = _as_menu(problem, shown, rows)
    countered = is_counter_offer(problem, menu.order, menu.due, menu.quantity, menu.price, menu.first_quantity)
    offers = []
    for (number, row), is_counter in zip(rows.items(), countered.tolist(), strict=True):
        order, terms = problem.orders[number], row.terms
        assert terms
        assert terms.quantity
        if order.agreed_quantity:
            extra, wanted = terms.quantity - order.agreed_quantity, order.wanted_quantity
            flags = order.reply is not Reply.HELD, order.agreed_with_penalty
            offers.append(Offer(number, terms, row.line, *flags, extra, None if wanted == terms.quantity else wanted))
        else:
            offers.append(Offer(number, terms, row.line, is_counter, contract is Contract.FWPT and not is_counter))
    return offers


def _current_plan(problem: Problem, contract: Contract) -> ShownPlan:
    last = problem.last_solved
    if not last or contract not in last.plans:
        sheet = "Plan" if contract is Contract.DTDP else "Baseline"
        message = f"This workbook has no {sheet} sheet with {contract.name} offers to record. Solve it first"
        cure = "send the quotes from the .xlsx or .xlsm workbook that holds both the inputs and the results"
        raise InputError([Issue(f"{message}, and {cure}.")])
    if last.reference is None:
        raise InputError([Issue("Summary does not say which inputs were solved. Solve again, then send the quotes.")])
    if last.reference != reference_of(problem):
        message = "The inputs have changed since the last solve, so its offers may no longer hold. Solve again first."
        raise InputError([Issue(message)])
    return last.plans[contract]


def _as_menu(problem: Problem, shown: ShownPlan, rows: dict[int, ShownOrder]) -> Menu:
    """Works out each row's profits afresh. One whose terms were overwritten no longer matches its own."""
    order = np.array(list(rows), dtype=np.intp)
    line = np.array([problem.plant.number_of(row.line) for row in rows.values()], dtype=np.intp)
    route = problem.arrays.route_on(order, line)
    places = np.array([row.row for row in rows.values()], dtype=np.intp)
    _refuse_edits(shown, places[route < 0].tolist())
    terms = [(own.due, own.quantity, own.price, own.first_quantity) for row in rows.values() if (own := row.terms)]
    menu = Menu.of(problem, route, *np.array(terms, dtype=float).reshape(-1, 4).T)
    figures = [(row.profit, row.retailer_profit, row.penalty) for row in rows.values()]
    profit, retailer_profit, penalty = np.array(figures, dtype=float).reshape(-1, 3).T
    noise = 1e3 * problem.arrays.money_tolerance[order]
    # Each of an order's two lots may have paid for a changeover.
    changeovers = np.arange(3)[:, None] * problem.arrays.routes.changeover_cost[route]
    is_edited = ~np.isclose(menu.profit - changeovers - penalty, profit, 1e-9, noise).any(axis=0)
    is_edited |= ~np.isclose(menu.retailer_profit + penalty, retailer_profit, 1e-9, noise) & ~np.isnan(retailer_profit)
    _refuse_edits(shown, places[is_edited].tolist())
    return menu


def _refuse_edits(shown: ShownPlan, rows: list[int]) -> None:
    if rows:
        raise InputError(Issue(_EDITED, shown.sheet, f"A{row + 1}") for row in sorted(rows))
