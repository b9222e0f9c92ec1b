"""Orders seen from a due date: the retailer as it will then stand, and what it must be left with."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, Numbers
from dtdp_xl.model.newsvendor import Newsvendor
from dtdp_xl.model.problem import Problem

# Keeps formulas finite once all demand has passed.
_LEAST_SHARE = 1e-30


@dataclass(frozen=True)
class Prospects:
    """Cases of (order, due date) with demand of one family.

    `rows` are their places in the arrays they were made from. `required` is the floor, raised by the
    retailer's gain when the date is late. `missed_cost` is the shortage cost on demand before delivery.
    """

    rows: Ints
    order: Ints
    due: Floats
    share: Floats
    retailer: Newsvendor
    required: Floats
    missed_cost: Floats

    def retailer_profit(self, quantity: Numbers, price: Numbers) -> Numbers:
        return self.retailer.profit(quantity, price) - self.missed_cost

    def take(self, index: Numbers) -> Self:
        return type(self)(
            self.rows[index],
            self.order[index],
            self.due[index],
            self.share[index],
            self.retailer.take(index),
            self.required[index],
            self.missed_cost[index],
        )


def prospects(problem: Problem, order: Ints, due: Floats) -> Iterator[Prospects]:
    """Each order in `order` delivered at its time in `due`, a demand family at a time."""
    book, settings = problem.arrays, problem.settings
    share = book.share_left(problem.timeline, order, due)
    floor = book.floor[order]
    required = floor + settings.retailer_gain * np.abs(floor) * (due > problem.timeline.season_start)
    missed = book.shortage_cost[order] * book.mean_demand[order] * (1 - share) * settings.charge_missed_demand
    for rows, retailers in book.newsvendors(order):
        left = retailers.left(np.maximum(share[rows], _LEAST_SHARE))
        yield Prospects(rows, order[rows], due[rows], share[rows], left, required[rows], missed[rows])


def retailer_profits(problem: Problem, order: Ints, due: Floats, quantity: Floats, price: Floats) -> Floats:
    """Each retailer's expected profit on the given terms, before any penalty."""
    profit = np.empty(len(order))
    for cases in prospects(problem, order, due):
        profit[cases.rows] = cases.retailer_profit(quantity[cases.rows], price[cases.rows])
    return profit
