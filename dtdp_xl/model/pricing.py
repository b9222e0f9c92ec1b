"""Algorithms I and II and the `best` rule, for many orders and dates at once.

The thesis walks up one unit at a time. Here bisection finds where the walk starts, quantities are tried a
block at a time, and the walk leaps over those that could not beat the best profit even at the last price.
Nothing assumes that profit has a single peak, so the pairs are those of the walk for any demand family.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, Numbers, least_whole
from dtdp_xl.model.demand import Known
from dtdp_xl.model.money import price_of_ticks, price_up_to
from dtdp_xl.model.negotiation import highest_price
from dtdp_xl.model.newsvendor import RATIO_TOLERANCE, Newsvendor
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.prospects import Prospects
from dtdp_xl.model.settings import Pricing

# At the salvage value a retailer would order without end, so prices stay this share of r − g + b above it.
_SALVAGE_MARGIN = 1e-6
_BLOCK_CELLS = 500_000


class Pairs(NamedTuple):
    route: Ints
    due: Floats
    quantity: Floats
    price: Floats


def least_acceptable_quantity(problem: Problem, cases: Prospects) -> Floats:
    """Algorithm II: the least quantity whose lowest price keeps the floor; NaN if that price is under cost.

    It is for a plant of one line, where an order's route has the order's own place.
    """
    book = problem.arrays
    quantity = _first_quantity(problem, cases, cases.order, as_printed=True)
    at_market = (cases.due <= book.market_due[cases.order]) | isinstance(cases.retailer.demand, Known)
    price = cases.retailer.lowest_price(np.nan_to_num(quantity))
    return np.where(at_market | (price >= book.routes.unit_cost[cases.order]), quantity, np.nan)


def acceptable_pairs(problem: Problem, cases: Prospects, route: Ints) -> Iterator[Pairs]:
    """In batches: the pairs that keep the floor and earn more than each smaller one of their date and route."""
    book = problem.arrays
    quantity = _first_quantity(problem, cases, route, as_printed=problem.settings.pricing is Pricing.ALGORITHM_1)
    record = np.full(len(quantity), -np.inf)
    highest, rounds = _highest_price(problem, cases), 0
    while (going := np.isfinite(quantity)).any():
        cases, quantity, record = cases.take(going), quantity[going], record[going]
        route, highest = route[going], highest[going]
        block = max(1, min(2 ** (rounds // 2), _BLOCK_CELLS // len(quantity)))
        rounds += 1

        cheapest = cheapest_price(problem, cases.retailer, route)
        prices = np.minimum(_next_prices(problem, cases, quantity, block), highest)
        ordered = cases.retailer.quantity(np.maximum(prices, cheapest))
        needed = cases.required - book.money_tolerance[cases.order]
        acceptable = (prices >= cheapest) & (ordered > 0) & (cases.retailer_profit(ordered, prices) >= needed)
        profits = np.where(acceptable, book.profit(route, ordered, prices), -np.inf)
        records = np.maximum.accumulate(np.vstack([record, profits]))
        step, case = np.nonzero(profits > records[:-1])
        yield Pairs(route[case], cases.due[case], ordered[step, case], prices[step, case])

        record, pack, most = records[-1], cases.retailer.case_pack, cases.retailer.most_quantity
        is_done = (quantity >= most) | (prices[-1] <= cheapest) | ((ordered[-1] >= most) & acceptable[-1])
        quantity = np.maximum(quantity + pack, ordered[-1] + pack * acceptable[-1])
        promising = _least_to_beat(problem, route, record, prices[-1])
        quantity = np.maximum(quantity, np.floor(promising / pack) * pack)
        quantity = np.where(is_done | (promising > most), np.inf, np.minimum(quantity, most))


def cheapest_price(problem: Problem, retailer: Newsvendor, route: Ints) -> Numbers:
    """No offer goes under cost, unless the order must be accepted."""
    book = problem.arrays
    cost = book.routes.unit_cost[route] * ~book.is_committed[book.routes.order[route]]
    return np.maximum(cost, retailer.salvage_value + _SALVAGE_MARGIN * retailer.stake)


def _highest_price(problem: Problem, cases: Prospects) -> Floats:
    book, settings = problem.arrays, problem.settings
    market = np.where(book.has_asked, book.market_price, np.inf)[cases.order]
    if settings.pricing is Pricing.BEST:
        market = price_up_to(market, settings.price_step)
    return np.asarray(np.minimum(highest_price(problem, cases.order, cases.due), market))


def _first_quantity(problem: Problem, cases: Prospects, route: Ints, *, as_printed: bool) -> Floats:
    """Bisection, which Proposition 1 allows: at its lowest price, a larger quantity leaves the retailer more."""
    book, retailer = problem.arrays, cases.retailer
    needed = cases.required - book.money_tolerance[cases.order]
    pack, most = retailer.case_pack, retailer.most_quantity

    def keeps_floor(packs: Numbers) -> Numbers:
        quantity = np.minimum(packs * pack, most)
        # A retailer takes no more than Q̄ however low the price, so some price keeps the floor there.
        return (cases.retailer_profit(quantity, retailer.lowest_price(quantity)) >= needed) | (quantity == most)

    low = retailer.least_quantity
    if as_printed:
        # Steps B1 and B4 never look below the quantity ordered at the market price.
        market_price = book.market_price[cases.order]
        at_market = retailer.quantity(market_price)
        is_late = cases.due > book.market_due[cases.order]
        looks_below = is_late & (cases.retailer_profit(at_market, market_price) >= needed)
        low = np.where(looks_below, low, np.maximum(low, at_market))
    high = np.maximum(retailer.quantity(cheapest_price(problem, cases.retailer, route)), low)
    packs = least_whole(keeps_floor, np.ceil(low / pack), np.ceil(high / pack))
    return np.where(keeps_floor(packs), np.minimum(packs * pack, most), np.nan)


def _next_prices(problem: Problem, cases: Prospects, quantity: Floats, block: int) -> Numbers:
    """`block` falling prices for each case, which miss no offer from `quantity` up to where they end."""
    retailer, settings = cases.retailer, problem.settings
    steps = np.arange(block)[:, None]
    quantities = np.minimum(quantity + steps * retailer.case_pack, retailer.most_quantity)
    spare = cases.retailer_profit(quantities, 0.0) - cases.required
    if settings.pricing is Pricing.ALGORITHM_1 and not isinstance(retailer.demand, Known):
        at_floor = np.where(quantities == retailer.most_quantity, spare / quantities, np.inf)
        return np.minimum(retailer.lowest_price(quantities), at_floor)

    slack = RATIO_TOLERANCE * retailer.stake
    too_high = retailer.lowest_price(retailer.allowed_up_to(quantities - 1)) - slack
    if settings.pricing is Pricing.ALGORITHM_1:
        return np.minimum(too_high - slack, spare / quantities)

    at_floor = (spare + problem.arrays.money_tolerance[cases.order] / 2) / quantities
    by_quantity = np.minimum(np.ceil(too_high / settings.price_step) - 1, np.floor(at_floor / settings.price_step))
    # A large order has many quantities to a price, a small one many prices to a quantity: take the faster walk.
    by_price = by_quantity[0] - steps
    ticks = np.where(by_price[-1] < by_quantity[-1], by_price, by_quantity)
    return price_of_ticks(ticks, settings.price_step)


def _least_to_beat(problem: Problem, route: Ints, record: Floats, price: Floats) -> Floats:
    """No smaller quantity earns over `record` at `price` or less: a root of Eq. (4). Infinite if none does."""
    routes = problem.arrays.routes
    costs = problem.arrays.progress.least_costs(routes.order[route], routes.costs(route))
    curve = costs.holding / 2
    slope = price - costs.unit_cost - curve
    target = record + costs.setup_cost
    with np.errstate(invalid="ignore", divide="ignore"):
        root = 2 * target / (slope + np.sqrt(slope * slope - 4 * curve * target))
    # A loss only deepens with more units at a lower price.
    return np.where(np.isinf(record), 0.0, np.where((target >= 0) & (root >= 0), root, np.inf))
