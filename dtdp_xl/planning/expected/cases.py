"""The typed menu, cut into the runs of rows that differ in price alone."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dtdp_xl.model.arrays import Bools, Columns, Floats, Ints
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.simulation.retailers import is_certain


@dataclass(frozen=True, eq=False)
class Cases(Columns):
    """Each is an order's date, line and first lot, from the row of its highest price (`top`) to that of its lowest.

    Market terms, agreed terms and a counter-offer are each a case of one row, whose price `is_fixed`.
    `earlier_price` is what the plan last solved offered in this case, and infinite if it did not.
    """

    top: Ints
    bottom: Ints
    is_fixed: Bools
    earlier_price: Floats

    @classmethod
    def of(cls, problem: Problem, contract: Contract, menu: Menu) -> Self:
        """Of a sorted menu."""
        book, order = problem.arrays, menu.order
        is_market = (menu.price == book.market_price[order]) & (menu.due == book.market_due[order])
        is_fixed = (is_market & (menu.first_quantity == 0)) | book.is_agreed[order] | is_certain(problem, menu)
        is_new = is_fixed | np.roll(is_fixed, 1)
        for column in (menu.route, menu.due, menu.first_quantity):
            is_new |= np.diff(column, prepend=np.nan) != 0
        top = np.flatnonzero(is_new)
        price, due, first = _earlier_terms(problem, contract)[:, order[top]]
        was_offered = np.isclose(due, menu.due[top], 1e-12, 0.0) & (first == menu.first_quantity[top])
        return cls(top, np.append(top, len(menu))[1:] - 1, is_fixed[top], np.where(was_offered, price, np.inf))


def _earlier_terms(problem: Problem, contract: Contract) -> Floats:
    """Three rows, for price, due date and first quantity, with a column per order. NaN where there was no offer."""
    terms = np.full((3, len(problem.orders)), np.nan)
    if problem.last_solved and (shown := problem.last_solved.plans.get(contract)):
        for number, order in enumerate(problem.orders):
            if (earlier := shown.orders.get(order.key)) and earlier.terms:
                terms[:, number] = earlier.terms.price, earlier.terms.due, earlier.terms.first_quantity
    return terms
