"""Each contract's menu: all the terms that the manufacturer may quote."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, runs
from dtdp_xl.model.menu import Menu, check_menu_size
from dtdp_xl.model.negotiation import counter_offers, declined_price
from dtdp_xl.model.pricing import Pairs, acceptable_pairs
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.prospects import prospects
from dtdp_xl.model.split_offers import may_split, split_offers

_CASES_AT_ONCE = 100_000
# The sizes of extra that are weighed: for one order, and for all of them unless that leaves each too few.
_MOST_SIZES, _FEWEST_SIZES, _SIZES_IN_ALL = 400, 20, 200_000


def market_menu(problem: Problem) -> Menu:
    """FWPT's terms: market terms, what was agreed, and counter-offers. An order of no units has no row."""
    return _standing_terms(problem, _may_have_market_terms(problem)).sorted()


def dtdp_menu(problem: Problem, *, splits: bool = True) -> Menu:
    """The market menu and every other acceptable pair. An agreed order has its agreed terms, and their extras."""
    book = problem.arrays
    check_menu_size(len(book.routes) * len(problem.timeline.due_times))
    on_market = _may_have_market_terms(problem) & _can_arrive(problem, book.market_due)
    batches = [_standing_terms(problem, on_market)]
    count, cure = len(batches[0]), ("allow fewer split deliveries",) * bool(splits and may_split(problem).any())
    for batch in chain(_discounts(problem, on_market), split_offers(problem) if splits else ()):
        batches.append(batch)
        count += len(batch)
        check_menu_size(count, *cure)
    menu = Menu.joined(batches)
    batches.clear()
    return menu.sorted()


def _may_have_market_terms(problem: Problem) -> Bools:
    book = problem.arrays
    is_declined = book.market_price >= declined_price(problem, np.arange(len(problem.orders)), book.market_due)
    is_in_time = book.market_due <= book.latest_due + problem.timeline.tolerance
    return np.asarray(~book.is_agreed & ~book.is_lost & ~is_declined & is_in_time & (book.market_quantity > 0))


def _standing_terms(problem: Problem, on_market: Bools) -> Menu:
    """The rows that need no pricing."""
    book = problem.arrays
    market = np.array([book.market_due, book.market_quantity, book.market_price, np.zeros(len(on_market))])
    agreed = np.array([book.column(f"agreed_{name}") for name in ("due", "quantity", "price", "first_quantity")])
    countered = counter_offers(problem)
    has_counter = (countered[1] > 0) & _can_arrive(problem, np.where(countered[3] > 0, book.first_due, countered[0]))
    on_market = on_market & ~(has_counter & np.all(countered == market, axis=0))
    kinds = (market, on_market), (agreed, book.is_agreed), (countered, has_counter)
    parts = [_on_every_route(problem, terms, has_them & ~book.is_lost) for terms, has_them in kinds]
    return Menu.joined([*parts, _extras(problem, agreed)])


def _can_arrive(problem: Problem, due: Floats) -> Bools:
    """Whether goods that were ready now would be in time. The last axis of `due` is by order."""
    return np.asarray(problem.arrays.ready_by(np.arange(len(problem.orders)), due) >= problem.timeline.now)


def _extras(problem: Problem, agreed: Floats) -> Menu:
    """Agreed terms for each larger number of whole cases that is wanted, or for an even choice of them."""
    book, pack = problem.arrays, problem.arrays.column("case_pack")
    has, wants = agreed[1] // pack, book.column("wanted_quantity") // pack
    is_in_time = _can_arrive(problem, agreed[0]) | book.flags("agreed_with_penalty")
    order = np.flatnonzero((wants > has) & is_in_time & ~book.is_shipped & ~book.is_lost)
    place, route = book.routes_of(order)
    order, most = order[place], np.clip(_SIZES_IN_ALL // max(len(route), 1), _FEWEST_SIZES, _MOST_SIZES)
    more = (wants - has)[order]
    sizes = np.minimum(more, most).astype(np.intp)
    place, size = runs(np.ones_like(sizes), sizes)
    due, _, price, first = agreed[:, order[place]]
    quantity = (has[order[place]] + np.ceil(more[place] * size / sizes[place])) * pack[order[place]]
    return Menu.of(problem, route[place], due, quantity, price, first)


def _on_every_route(problem: Problem, terms: Floats, has_them: Bools) -> Menu:
    route = np.flatnonzero(has_them[problem.arrays.routes.order])
    menu = Menu.of(problem, route, *terms[:, problem.arrays.routes.order[route]])
    # An order that is all made stays on the line that made it.
    made_on = problem.arrays.progress.made_on
    home = np.array([problem.plant.number_of(made_on[order]) for order in menu.order.tolist()], dtype=np.intp)
    home = problem.arrays.route_on(menu.order, home)
    return menu.take((menu.machine_time > 0) | (home < 0) | (menu.route == home))


def _discounts(problem: Problem, on_market: Bools) -> Iterator[Menu]:
    book, times = problem.arrays, problem.timeline.due_times
    is_open = ~book.is_agreed & ~book.is_lost & (book.mean_demand > 0)
    is_in_time = is_open[:, None] & (times <= book.latest_due[:, None] + problem.timeline.tolerance)
    is_in_time &= _can_arrive(problem, times[:, None]).T
    is_in_time &= (times > book.market_due[:, None]) | ~book.has_asked[:, None]
    routes, dates = np.nonzero(is_in_time[book.routes.order])
    for first in range(0, len(routes), _CASES_AT_ONCE):
        route, due = routes[first : first + _CASES_AT_ONCE], times[dates[first : first + _CASES_AT_ONCE]]
        batches, count = [], 0
        for cases in prospects(problem, book.routes.order[route], due):
            cases = cases.take(cases.share > 0)
            for pairs in acceptable_pairs(problem, cases, route[cases.rows]):
                batches.append(pairs)
                check_menu_size(count := count + len(pairs.route))
        if batches:
            pairs = Pairs(*(np.concatenate(column) for column in zip(*batches, strict=True)))
            menu = Menu.of(problem, *pairs)
            yield menu.take(~_is_beaten_by_market_terms(problem, menu, on_market))


def _is_beaten_by_market_terms(problem: Problem, menu: Menu, on_market: Bools) -> Bools:
    book, order = problem.arrays, menu.order
    market_quantity = book.market_quantity[order]
    no_better = menu.profit <= book.profit(menu.route, market_quantity, book.market_price[order])
    is_beaten = (menu.quantity == market_quantity) | ((menu.quantity > market_quantity) & no_better)
    return np.asarray(is_beaten & (menu.due == book.market_due[order]) & on_market[order])
