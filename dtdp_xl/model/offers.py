"""The menu: every (price, due date) pair that the manufacturer may quote."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from dtdp_xl.errors import InputError, Issue
from dtdp_xl.limits import MAX_PAIRS
from dtdp_xl.model.arrays import Columns, Floats, Ints
from dtdp_xl.model.pricing import Pairs, acceptable_pairs
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.prospects import prospects, retailer_profits

_CASES_AT_ONCE = 100_000


@dataclass(frozen=True, eq=False)
class Menu(Columns):
    """Columns with a row per pair, sorted by order, due date and quantity.

    `order` is a position in the book, and `profit` is the manufacturer's before any penalty.
    """

    order: Ints
    due: Floats
    quantity: Floats
    price: Floats
    machine_time: Floats
    profit: Floats
    retailer_profit: Floats

    def rows_of(self, order: int) -> slice:
        return slice(*np.searchsorted(self.order, [order, order + 1]).tolist())


def market_menu(problem: Problem) -> Menu:
    """FWPT's terms: the market price at season start, or what was agreed. An order of no units has no row."""
    return _menu(problem, _standing_pairs(problem))


def dtdp_menu(problem: Problem) -> Menu:
    """The market menu and every other acceptable pair. An agreed order has its agreed terms alone."""
    _check_size(len(problem.orders) * len(problem.timeline.due_times))
    standing = _standing_pairs(problem)
    book, season_start = problem.arrays, problem.timeline.season_start
    market_profit = book.profit(np.arange(len(problem.orders)), book.market_quantity, book.market_price)

    batches, count = [standing], len(standing.order)
    for pairs in _discounted_pairs(problem):
        order, market_quantity = pairs.order, book.market_quantity[pairs.order]
        no_better = book.profit(order, pairs.quantity, pairs.price) <= market_profit[order]
        beaten = (pairs.quantity == market_quantity) | ((pairs.quantity > market_quantity) & no_better)
        keep = ~(beaten & (pairs.due == season_start) & (market_quantity > 0))
        batches.append(Pairs(order[keep], pairs.due[keep], pairs.quantity[keep], pairs.price[keep]))
        count += int(keep.sum())
        _check_size(count)
    return _menu(problem, _joined(batches))


def _standing_pairs(problem: Problem) -> Pairs:
    book = problem.arrays
    terms = np.array(
        [
            np.full(len(problem.orders), float(problem.timeline.season_start)),
            book.market_quantity,
            book.market_price,
        ]
    )
    for number in np.flatnonzero(book.is_agreed).tolist():
        order = problem.orders[number]
        terms[:, number] = order.agreed_due, order.agreed_quantity, order.agreed_price
    wanted = np.flatnonzero(terms[1] > 0)
    return Pairs(wanted, *terms[:, wanted])


def _discounted_pairs(problem: Problem) -> Iterator[Pairs]:
    book, times = problem.arrays, problem.timeline.due_times
    is_open = ~book.is_agreed & (book.mean_demand > 0)
    order, date = np.nonzero(is_open[:, None] & (times <= book.latest_due[:, None] + problem.timeline.tolerance))
    for first in range(0, len(order), _CASES_AT_ONCE):
        part = slice(first, first + _CASES_AT_ONCE)
        for cases in prospects(problem, order[part], times[date[part]]):
            yield from acceptable_pairs(problem, cases.take(cases.share > 0))


def _joined(batches: Iterable[Pairs]) -> Pairs:
    return Pairs(*(np.concatenate(column) for column in zip(*batches, strict=True)))


def _menu(problem: Problem, pairs: Pairs) -> Menu:
    rows = np.lexsort((pairs.quantity, pairs.due, pairs.order))
    order, due, quantity, price = pairs.order[rows], pairs.due[rows], pairs.quantity[rows], pairs.price[rows]
    return Menu(
        order=order,
        due=due,
        quantity=quantity,
        price=price,
        machine_time=problem.arrays.machine_time(order, quantity),
        profit=problem.arrays.profit(order, quantity, price),
        retailer_profit=retailer_profits(problem, order, due, quantity, price),
    )


def _check_size(pairs: int) -> None:
    if pairs > MAX_PAIRS:
        message = (
            f"There are more than {MAX_PAIRS:,} pairs of price and date to weigh. "
            "Use fewer due dates, or Pricing = best with a larger Price step."
        )
        raise InputError([Issue(message)])
