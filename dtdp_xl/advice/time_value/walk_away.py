"""The lowest price at which an order beats giving its machine time to others. It is an estimate."""

import numpy as np

from dtdp_xl.advice.time_value.time_cost import TimeCost
from dtdp_xl.model.arrays import Bools, Floats, Ints, Numbers, least_whole
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.money import price_of_ticks
from dtdp_xl.model.negotiation import is_counter_offer
from dtdp_xl.model.offers import market_menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.prospects import Prospects, prospects

# Prices are first tried at intervals, since a higher one may mean fewer units and no more profit.
_TRIALS_IN_ALL, _FEWEST_TRIALS, _MOST_TRIALS = 30_000, 4, 64
_CASES_AT_ONCE = 100_000


def open_orders(problem: Problem) -> Ints:
    """Those whose terms may still be talked about: all but the agreed, the shipped and the lost."""
    book = problem.arrays
    return np.flatnonzero((~book.is_agreed | book.is_held) & ~book.is_lost & (book.mean_demand > 0))


def walk_away_prices(problem: Problem, menu: Menu, plan: Plan, order: Ints, due: Floats) -> Floats:
    """For each order at its date, in one lot on its best line, and for the quantity that it would then order.

    It is infinite where no price would do, and NaN where there is no estimate or the retailer asked for a later date.
    """
    book = problem.arrays
    wanted = np.flatnonzero((due >= book.market_due[order]) | ~book.has_asked[order])
    place, route = book.routes_of(order[wanted])
    place = wanted[place]
    time_cost, lowest = TimeCost(problem, menu, plan), np.empty(len(route))
    trials = int(np.clip(_TRIALS_IN_ALL // max(len(route), 1), _FEWEST_TRIALS, _MOST_TRIALS))
    for first in range(0, len(route), _CASES_AT_ONCE):
        part = np.arange(first, min(first + _CASES_AT_ONCE, len(route)))
        for cases in prospects(problem, order[place[part]], due[place[part]]):
            rows = part[cases.rows]
            lowest[rows] = _lowest_paying_price(problem, time_cost, cases, route[rows], trials)
    prices = np.full(len(order), np.nan)
    np.fmin.at(prices, place, lowest)
    return np.asarray(np.minimum(prices, _price_chosen_freely(problem, plan, order, due)))


def counter_worth(problem: Problem, menu: Menu, plan: Plan) -> dict[int, tuple[float, float]]:
    """For each order with a counter-offer that could be made: its profit, and that less what its time costs others."""
    if not any(order.counter for order in problem.orders):
        return {}
    terms = market_menu(problem)
    terms = terms.take(
        is_counter_offer(problem, terms.order, terms.due, terms.quantity, terms.price, terms.first_quantity)
    )
    time_cost, sizes = TimeCost(problem, menu, plan), (terms.quantity, terms.first_quantity)
    first, last = (time_cost.berths(terms.route, due) for due in (problem.arrays.first_due[terms.order], terms.due))
    for_first = np.where(terms.first_quantity > 0, time_cost(first, *sizes, lot=0), 0.0)
    net = terms.profit - for_first - time_cost(last, *sizes)
    rising = np.argsort(np.nan_to_num(net, nan=-np.inf), kind="stable").tolist()
    return {int(terms.order[row]): (float(terms.profit[row]), float(net[row])) for row in rising}


def _price_chosen_freely(problem: Problem, plan: Plan, order: Ints, due: Floats) -> Floats:
    """The plan's own price is known to be good enough for its date, which an estimate must not contradict."""
    price, date = np.full((2, len(problem.orders)), np.inf)
    for planned in plan.accepted:
        if not (planned.first_quantity or problem.orders[planned.order].is_committed):
            price[planned.order], date[planned.order] = planned.price, planned.due
    return np.where(date[order] == due, price[order], np.inf)


def _lowest_paying_price(problem: Problem, time_cost: TimeCost, cases: Prospects, route: Ints, trials: int) -> Floats:
    book, retailer, step = problem.arrays, cases.retailer, problem.settings.price_step
    berths = time_cost.berths(route, cases.due)

    def pays(ticks: Numbers) -> Bools:
        price = price_of_ticks(ticks, step)
        quantity = retailer.quantity(price) * (cases.share > 0)
        cost = time_cost(berths.take(np.arange(quantity.size) % len(route)), quantity.ravel()).reshape(quantity.shape)
        return np.asarray((quantity > 0) & (book.profit(route, quantity, price) >= cost))

    low = np.floor(np.maximum(book.routes.unit_cost[route] - step / 2, retailer.salvage_value) / step + 1e-9) + 1
    high = np.maximum(np.floor((retailer.retail_price + retailer.shortage_cost) / step), low)
    tried = np.round(low + (high - low) * np.arange(trials)[:, None] / trials)
    is_paying, case = pays(tried), np.arange(len(route))
    first = is_paying.argmax(axis=0)
    ticks = least_whole(pays, np.where(first > 0, tried[first - 1, case] + 1, low), tried[first, case])
    is_unknown = ~time_cost.has_estimate(route)
    return np.where(is_paying.any(axis=0), price_of_ticks(ticks, step), np.where(is_unknown, np.nan, np.inf))
