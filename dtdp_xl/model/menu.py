"""A table of terms that could be quoted, with what each takes and earns."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dtdp_xl.errors import InputError, Issue
from dtdp_xl.limits import MAX_PAIRS
from dtdp_xl.model.arrays import Columns, Floats, Ints, Numbers
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.prospects import retailer_profits


@dataclass(frozen=True, eq=False)
class Menu(Columns):
    """Columns with a row per pair of price and due date, for each route.

    `order` is a position in the book and `route` a row of its routes. `first_quantity` is the part of a split delivery
    that comes first, and 0 for a whole one. `profit` is the manufacturer's before any penalty. Both it and
    `machine_time` leave out changeovers and stock, which depend on the rest of the plan.
    """

    order: Ints
    due: Floats
    quantity: Floats
    price: Floats
    machine_time: Floats
    profit: Floats
    retailer_profit: Floats
    route: Ints
    first_quantity: Floats

    @classmethod
    def of(
        cls,
        problem: Problem,
        route: Ints,
        due: Floats,
        quantity: Floats,
        price: Floats,
        first_quantity: Numbers = 0.0,
        retailer_profit: Floats | None = None,
    ) -> Self:
        """The rows for these terms, in the order given. `retailer_profit` is worked out unless it is known."""
        book = problem.arrays
        order, first = book.routes.order[route], first_quantity + np.zeros(len(route))
        if retailer_profit is None:
            retailer_profit = retailer_profits(problem, order, due, quantity, price, first)
        work, profit = book.machine_time(route, quantity, first), book.profit(route, quantity, price, first)
        return cls(order, due, quantity, price, work, profit, retailer_profit, route, first)

    def sorted(self) -> Self:
        """By order, due date, route, first quantity and quantity, as the solver and the sheets need it."""
        return self.take(np.lexsort((self.quantity, self.first_quantity, self.route, self.due, self.order)))

    def rows_of(self, order: int) -> slice:
        """In a sorted menu."""
        return slice(*np.searchsorted(self.order, [order, order + 1]).tolist())


def check_menu_size(pairs: int, cure: str = "Pricing = best with a larger Price step") -> None:
    if pairs > MAX_PAIRS:
        message = f"There are more than {MAX_PAIRS:,} pairs of price and date to weigh. Use fewer due dates, or {cure}."
        raise InputError([Issue(message)])
