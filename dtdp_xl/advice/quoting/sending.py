"""The offers that Send quotes records: those on the sheet that the planner is looking at, if it is still true."""

from typing import NamedTuple

import numpy as np

from dtdp_xl.errors import InputError, Issue
from dtdp_xl.model.fingerprint import reference_of
from dtdp_xl.model.last_solved import ShownOrder, ShownPlan
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.negotiation import is_counter_offer
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.replies import Terms
from dtdp_xl.model.settings import Contract

_EDITED = (
    "This row is no longer as it was solved, so no quotes were recorded. Solve again. "
    "To quote other terms, record the plan's first and then change them on Replies."
)


class Offer(NamedTuple):
    """`takes_counter` says that these are the retailer's own terms, so that sending them closes the deal."""

    order: int
    terms: Terms
    line: str | None
    takes_counter: bool


def offers_to_send(problem: Problem, contract: Contract) -> list[Offer]:
    """In the order of the book. Terms that are agreed or held already are not among them."""
    shown = _current_plan(problem, contract)
    rows = {
        number: row
        for number, order in enumerate(problem.orders)
        if (row := shown.orders.get(order.key)) and row.terms and not order.is_agreed
    }
    keys = {order.key for order in problem.orders}
    _refuse_edits(shown, [*shown.unreadable, *(row.row for key, row in shown.orders.items() if key not in keys)])
    menu = _as_menu(problem, shown, rows)
    countered = is_counter_offer(problem, menu.order, menu.due, menu.quantity, menu.price, menu.first_quantity)
    return [
        Offer(number, row.terms, row.line, is_counter)
        for (number, row), is_counter in zip(rows.items(), countered.tolist(), strict=True)
        if row.terms
    ]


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
    is_edited = ~np.isclose(menu.profit - penalty, profit, 1e-9, noise)
    is_edited |= ~np.isclose(menu.retailer_profit + penalty, retailer_profit, 1e-9, noise) & ~np.isnan(retailer_profit)
    _refuse_edits(shown, places[is_edited].tolist())
    return menu


def _refuse_edits(shown: ShownPlan, rows: list[int]) -> None:
    if rows:
        raise InputError(Issue(_EDITED, shown.sheet, f"A{row + 1}") for row in sorted(rows))
