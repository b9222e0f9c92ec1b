"""Branching on which order of a set first departs from its usual amount of work.

A set that just overflows its line needs some order to take a smaller quantity. The LP pays for a sliver of that
change, and a plan for all of it, so the bound stays high and the beam fills with labels that will not fit. In each
branch one order has to make such a change, which brings the bound down to the plans.
"""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from dtdp_xl.model.arrays import Ints, best_rows
from dtdp_xl.solve.bounds.linear_programme import price_time
from dtdp_xl.solve.bounds.time_prices import TimePrices
from dtdp_xl.solve.common.incumbent import Incumbent
from dtdp_xl.solve.search.beam import beam_search
from dtdp_xl.solve.search.stages import PricedSteps

# A search may look at as many branches as have this many times its width among them.
_WIDTHS_IN_ALL = 8


class _Branch(NamedTuple):
    """`rows` are its options among the set's. The heap gives the highest bound first."""

    negated_bound: float
    arrival: int
    rows: Ints
    prices: TimePrices
    width: int


def search_by_branches(prices: TimePrices, size: int, width: int, best: Incumbent) -> None:
    """For one line, on which each job is one order that must be made. The effort grows with `width`.

    Each branch gets its own prices and a narrow beam. One that stays open is split again or, if it cannot be, searched
    with a wider beam.
    """
    arrivals, budget = count(), _WIDTHS_IN_ALL * width
    heap = [
        _Branch(-best.bound, next(arrivals), np.arange(len(best.backlog.options)), prices, best.tuning.branch_width)
    ]
    while heap and budget > 0 and best.is_worth_more_work:
        branch = heapq.heappop(heap)
        found, own = _searched(branch, size, best)
        budget -= branch.width * bool(found.work)
        parts = list(_branch_rows(own, best.profit)) if found.bound > best.cutoff else []
        for rows in parts:
            backlog, is_smaller = own.backlog, len(parts) > 1
            part = own.for_part(backlog.part(rows, [0], backlog.copies, backlog.is_committed), [0])
            next_width = best.tuning.branch_width if is_smaller else branch.width * best.tuning.set_width_growth
            heapq.heappush(
                heap, _Branch(-min(found.bound, part.bound), next(arrivals), branch.rows[rows], part, next_width)
            )
        best.offer(bound=-heap[0].negated_bound if heap else -np.inf)


def _searched(branch: _Branch, size: int, best: Incumbent) -> tuple[Incumbent, TimePrices]:
    """What a beam finds in the branch, and the branch's own prices."""
    prices = branch.prices
    found = best.of_part(prices.backlog, branch.rows[:0], best.profit)
    found.offer(bound=-branch.negated_bound)
    if found.is_worth_more_work:
        prices = price_time(prices, found, is_near=True)
    if found.is_worth_more_work:
        beam_search(PricedSteps(prices).restrict(size, found), branch.width, found)
    best.work += found.work + len(branch.rows)
    best.offer(branch.rows[found.sequence] if found.has_improved else None)
    return found, prices


def _branch_rows(prices: TimePrices, profit: float) -> Iterator[Ints]:
    """The options of each branch. Every plan that beats `profit` lies in exactly one."""
    backlog, options = prices.backlog, prices.backlog.options
    reduced_cost = np.full(len(options), np.inf)
    np.minimum.at(reduced_cost, prices.placements.option, prices.reduced_cost)
    could_beat = reduced_cost <= prices.bound - profit + 1e-12 * abs(prices.bound)
    work = options.length + options.first_length
    usual_work = work[best_rows(options.order, -reduced_cost)]
    is_usual = np.abs(work - usual_work[options.order]) <= backlog.tolerance
    cheapest_change = np.minimum.reduceat(np.where(is_usual, np.inf, reduced_cost), backlog.first_option[:-1])
    turn = np.argsort(np.argsort(cheapest_change, kind="stable"), kind="stable")[options.order]
    for first_to_change in range(backlog.job_count + 1):
        is_allowed = np.where(turn == first_to_change, ~is_usual, is_usual | (turn > first_to_change))
        rows = np.flatnonzero(is_allowed & could_beat)
        if len(np.unique(options.order[rows])) == backlog.job_count:
            yield rows
