"""The split deliveries that the manufacturer may quote."""

from collections.abc import Iterator

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.money import price_of_ticks, price_up_to
from dtdp_xl.model.negotiation import highest_price
from dtdp_xl.model.newsvendor import Newsvendor
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.prospects import required_profit
from dtdp_xl.model.split_delivery import first_quantities, split_profit

_CASES_AT_ONCE = 4_000


def may_split(problem: Problem) -> Bools:
    """The orders that can be offered two lots. None can once it is too late for the first."""
    book = problem.arrays
    is_in_time = book.ready_by(np.arange(len(problem.orders)), book.first_due) >= problem.timeline.now
    is_open = ~book.is_agreed & ~book.is_lost & (book.market_quantity > 0)
    return np.asarray(is_open & book.flags("split_delivery") & is_in_time)


def split_offers(problem: Problem, *, every_date: bool = False) -> Iterator[Menu]:
    """In batches. Unless `every_date` is asked for, a split is left out if a later date has the same lots and price."""
    dates = problem.timeline.due_times[problem.timeline.due_times > problem.arrays.first_due.min()]
    orders = np.flatnonzero(may_split(problem))
    if not len(dates):
        return
    size = max(_CASES_AT_ONCE // len(dates), 1)
    for first in range(0, len(orders), size):
        batch = orders[first : first + size]
        for rows, retailers in problem.arrays.newsvendors(batch):
            yield _offers(problem, batch[rows], retailers, dates, every_date)


def split_price(spare: Floats, quantity: Floats, market_price: Floats, step: float) -> Floats:
    """The highest multiple of `step`, up to the market price, at which `quantity` costs no more than `spare`."""
    at_floor = price_of_ticks(np.floor(spare / quantity / step), step)
    return np.asarray(np.minimum(at_floor, price_up_to(market_price, step)))


def _offers(problem: Problem, orders: Ints, retailers: Newsvendor, dates: Floats, every_date: bool) -> Menu:
    """A case is an order and a date. The tables have a row for each size of first lot, and a column for each case."""
    book = problem.arrays
    place = np.repeat(np.arange(len(orders)), len(dates))
    order, due, retailers = orders[place], np.tile(dates, len(orders)), retailers.take(place)
    quantity = book.market_quantity[order]
    first = first_quantities(quantity, retailers.case_pack)
    share = book.windows.share_left(order, due)
    is_in_time = (due > book.first_due[order]) & (due <= book.latest_due[order] + problem.timeline.tolerance)
    is_in_time &= (share > 0) | ~book.windows.has_own[order]
    if_free, live = np.full(first.shape, -np.inf), np.flatnonzero(is_in_time)
    if len(live):
        if_free[:, live] = split_profit(retailers.take(live), share[live], first[:, live], quantity[live], 0.0)
    spare = if_free - required_profit(problem, order, due) + book.money_tolerance[order] / 2
    price = split_price(spare, quantity, book.market_price[order], problem.settings.price_step)
    price = np.minimum(price, highest_price(problem, order, due))

    is_new_size = (first < quantity) & (np.diff(first, axis=0, prepend=0.0) > 0)
    is_offered = is_new_size & (price >= 0)
    if not every_date:
        is_offered &= _beats_later_dates(np.where(is_offered, price, -np.inf), len(dates))
    size, case = np.nonzero(is_offered)
    offer, route = book.routes_of(order[case])
    size, case = size[offer], case[offer]
    # No offer goes under cost, unless the order must be accepted.
    covers_cost = (price[size, case] >= book.routes.unit_cost[route]) | book.is_committed[order[case]]
    size, case, route = size[covers_cost], case[covers_cost], route[covers_cost]
    retailer_profit = if_free[size, case] - price[size, case] * quantity[case]
    return Menu.of(problem, route, due[case], quantity[case], price[size, case], first[size, case], retailer_profit)


def _beats_later_dates(price: Floats, dates: int) -> Bools:
    from_last = price.reshape(-1, dates)[:, ::-1]
    is_record = np.diff(np.maximum.accumulate(np.maximum(from_last, -1.0), axis=1), axis=1, prepend=-1.0) > 0
    return np.asarray(is_record[:, ::-1].reshape(price.shape))
