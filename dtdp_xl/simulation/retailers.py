"""True retailers, and how they answer an offer. Tables have a row for each case and a column for each draw."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dtdp_xl.model.arrays import Bools, Columns, Floats, Ints
from dtdp_xl.model.demand import Demand, Distribution, NegativeBinomial, Poisson
from dtdp_xl.model.implied_demand import still_asking
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.negotiation import is_counter_offer
from dtdp_xl.model.newsvendor import Newsvendor
from dtdp_xl.model.order_arrays import LEAST_SHARE
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.split_delivery import lost_sales

# The work of one answer, where that to a whole delivery under normal demand is 1.
SPLIT_COST = 20
_FAMILY_COST = {
    Distribution.GAMMA: 5,
    Distribution.POISSON: 5,
    Distribution.NEGATIVE_BINOMIAL: 10,
    Distribution.HISTORY: 3,
}
_SPLITS_AT_ONCE = 4_000
# Negative binomial demand cannot be narrower than Poisson's, and is held just above that.
_LEAST_DISPERSION = 1 + 1e-6


@dataclass(frozen=True, eq=False)
class TrueRetailers(Columns):
    """The factors m (`demand`), f (`retail_price`) and k (`waiting`), and what each retailer has on market terms."""

    order: Ints
    demand: Floats
    retail_price: Floats
    waiting: Floats
    market_quantity: Floats
    floor: Floats

    @classmethod
    def of(cls, problem: Problem, order: Ints, factors: Floats) -> Self:
        """`factors` has the three tables. A retailer that has asked for a quantity has the demand that leads to it."""
        book, (demand, retail_price, waiting) = problem.arrays, factors
        asked, price = book.most_quantity[order, None], book.market_price[order, None]
        retailers = cls(
            order, np.where(asked < np.inf, 1.0, demand), retail_price, waiting, *np.empty((2, *demand.shape))
        )
        share = retailers.share_left(problem, book.market_due[order])
        for rows, typed in retailers.newsvendors(problem):
            family = still_asking(typed, price[rows])
            if family is not typed:
                retailers.demand[rows] *= family.demand.mean / typed.demand.mean
            supplied = family.left(share[rows])
            quantity = np.where(asked[rows] < np.inf, asked[rows], supplied.quantity(price[rows]))
            retailers.market_quantity[rows] = quantity = quantity * (share[rows] > LEAST_SHARE)
            retailers.floor[rows] = supplied.profit(quantity, price[rows]) * ~book.is_firm[order[rows], None]
        return retailers

    def in_seasons(self, rows: Ints, seasons: Ints) -> Self:
        """Each of these rows in its own one season."""
        tables = {name: table[rows, seasons, None] for name, table in vars(self).items() if name != "order"}
        return type(self)(self.order[rows], **tables)

    def share_left(self, problem: Problem, time: Floats) -> Floats:
        """s^k, where the typed figures have s."""
        share = problem.arrays.windows.share_left(self.order, time)
        return np.asarray(np.maximum(share[:, None] ** self.waiting, LEAST_SHARE))

    def newsvendors(self, problem: Problem) -> Iterator[tuple[Ints, Newsvendor]]:
        """With the whole season ahead, a demand family at a time, and the rows that each stands for."""
        for rows, family in problem.arrays.newsvendors(self.order):
            typed = family.take(np.arange(len(rows))[:, None])
            # A retailer can always sell at the salvage value.
            price = np.maximum(typed.retail_price * self.retail_price[rows], typed.salvage_value * (1 + 1e-9))
            yield rows, replace(typed, demand=_scaled(typed.demand, self.demand[rows]), retail_price=price)

    def profit(self, problem: Problem, arrival: Floats, price: Floats, quantity: Floats, first: Floats) -> Floats:
        """Eq. (3) for goods that come at `arrival`, but for the `first` units, which come on market terms' date."""
        book, profit = problem.arrays, np.empty(quantity.shape)
        share, is_split = self.share_left(problem, arrival), first.any(axis=1)
        for rows, family in self.newsvendors(problem):
            profit[rows] = family.left(share[rows]).profit(quantity[rows], price[rows, None])
        if problem.settings.charge_missed_demand:
            passed = np.maximum(self.share_left(problem, book.market_due[self.order]) - share, 0.0)
            profit -= (book.shortage_cost * book.mean_demand)[self.order, None] * self.demand * passed
        split = np.flatnonzero(is_split)
        for places, family in self.take(split).newsvendors(problem):
            rows = split[places]
            lost = _lost_sales(family.demand, share[rows], first[rows], quantity[rows])
            profit[rows] = family.profit(quantity[rows], price[rows, None], lost)
        return np.where(book.is_firm[self.order, None], 0.0, profit)


@dataclass(frozen=True, eq=False)
class Answers(Columns):
    """What each true retailer would order on the terms, and its `surplus` over its own floor if it did."""

    accepts: Bools
    quantity: Floats
    first_quantity: Floats
    surplus: Floats


def answer_cost(problem: Problem) -> Floats:
    """By order: the work of one answer to a whole delivery."""
    return np.array([_FAMILY_COST.get(order.distribution, 1) for order in problem.orders], dtype=float)


def is_certain(problem: Problem, terms: Menu) -> Bools:
    """The terms that are neither refused nor varied: agreed ones, and those that the retailer has named itself."""
    book, order = problem.arrays, terms.order
    # No quantity follows from a held quote without the retailer's figures, or at the salvage value.
    is_open = book.is_held[order] & ~book.is_firm[order] & (terms.price > book.column("salvage_value")[order])
    is_open &= np.isnan(book.column("wanted_quantity"))[order]
    is_counter = is_counter_offer(problem, order, terms.due, terms.quantity, terms.price, terms.first_quantity)
    return np.asarray((book.is_agreed[order] & ~is_open) | is_counter)


def answers_to(problem: Problem, retailers: TrueRetailers, terms: Menu, certain: Bools) -> Answers:
    """Each row of `retailers` answers its row of `terms`."""
    book, order = problem.arrays, terms.order
    quantity, first = retailers.market_quantity.copy(), np.zeros(retailers.floor.shape)
    is_split = terms.first_quantity > 0
    is_market = (terms.price == book.market_price[order]) & (terms.due == book.market_due[order]) & ~is_split

    priced = np.flatnonzero(~(is_split | is_market | certain))
    share = retailers.take(priced).share_left(problem, terms.due[priced])
    for places, family in retailers.take(priced).newsvendors(problem):
        quantity[priced[places]] = family.left(share[places]).quantity(terms.price[priced[places], None])
    pack = book.column("case_pack")[order[is_split], None]
    first_cases = quantity[is_split] / pack * terms.first_quantity[is_split, None] / terms.quantity[is_split, None]
    first[is_split] = np.minimum(np.ceil(first_cases * (1 - 1e-12)) * pack, quantity[is_split])
    quantity[certain], first[certain] = terms.quantity[certain, None], terms.first_quantity[certain, None]

    surplus, rows = np.zeros(quantity.shape), np.flatnonzero(~is_market | certain)
    profit = retailers.take(rows).profit(problem, terms.due[rows], terms.price[rows], quantity[rows], first[rows])
    surplus[rows] = profit - retailers.floor[rows]
    return Answers(keeps_floor(problem, order, surplus) | certain[:, None], quantity, first, surplus)


def keeps_floor(problem: Problem, order: Ints, surplus: Floats) -> Bools:
    """Whether a surplus is 0 or more, but for the rounding of doubles."""
    return np.asarray(surplus >= -2 * problem.arrays.money_tolerance[order, None])


def _scaled(demand: Demand, factor: Floats) -> Demand:
    mean, sd = demand.mean * factor, demand.sd * factor
    if isinstance(demand, Poisson):
        sd = np.sqrt(mean)
    elif isinstance(demand, NegativeBinomial):
        sd = np.maximum(sd, np.sqrt(mean * _LEAST_DISPERSION))
    return replace(demand, mean=mean, sd=sd)


def _lost_sales(demand: Demand, share: Floats, first: Floats, quantity: Floats) -> Floats:
    """`lost_sales` takes a flat list of cases, and much memory for each."""
    lost = np.empty(share.shape)
    for start in range(0, lost.size, _SPLITS_AT_ONCE):
        cells = np.unravel_index(np.arange(start, min(start + _SPLITS_AT_ONCE, lost.size)), lost.shape)
        own = replace(demand.take((cells[0], 0)), mean=demand.mean[cells], sd=demand.sd[cells])
        lost[cells] = lost_sales(own, share[cells], first[cells], quantity[cells])
    return lost
