"""Orders seen from a due date: the retailer as it will then stand, and what it must be left with."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, Numbers
from dtdp_xl.model.newsvendor import Newsvendor
from dtdp_xl.model.order_arrays import LEAST_SHARE
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.split_delivery import split_profit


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
    share = book.windows.share_left(order, due)
    required, passed = required_profit(problem, order, due), np.maximum(book.market_share[order] - share, 0.0)
    missed = book.shortage_cost[order] * book.mean_demand[order] * passed * settings.charge_missed_demand
    for rows, retailers in book.newsvendors(order):
        left = retailers.left(np.maximum(share[rows], LEAST_SHARE))
        yield Prospects(rows, order[rows], due[rows], share[rows], left, required[rows], missed[rows])


def required_profit(problem: Problem, order: Ints, due: Floats) -> Floats:
    """What an offer must leave the retailer: its floor, and the Retailer gain if it comes later than market terms."""
    book = problem.arrays
    floor = book.floor[order]
    return np.asarray(floor + problem.settings.retailer_gain * np.abs(floor) * (due > book.market_due[order]))


def retailer_profits(
    problem: Problem, order: Ints, due: Floats, quantity: Floats, price: Floats, first_quantity: Numbers = 0.0
) -> Floats:
    """Each retailer's expected profit on the given terms, before any penalty. It is 0 for a firm order."""
    book, profit = problem.arrays, np.empty(len(order))
    first = np.broadcast_to(first_quantity, len(order))
    whole, split = np.flatnonzero(first == 0), np.flatnonzero(first > 0)
    for cases in prospects(problem, order[whole], due[whole]):
        rows = whole[cases.rows]
        profit[rows] = cases.retailer_profit(quantity[rows], price[rows])
    for places, retailers in book.newsvendors(order[split]):
        rows = split[places]
        share = book.windows.share_left(order[rows], due[rows])
        profit[rows] = split_profit(retailers, share, first[rows], quantity[rows], price[rows])
    return np.where(book.is_firm[order], 0.0, profit)
