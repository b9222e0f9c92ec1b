"""Which dates are worth pricing with care, in a book that has too many to price them all."""

from collections.abc import Sequence

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints, best_rows
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.problem import Problem
from dtdp_xl.planning.expected.cases import Cases
from dtdp_xl.planning.expected.offers import HURRIED_DRAWS, PRICES_TRIED, price_room
from dtdp_xl.planning.expected.time_charges import time_charges
from dtdp_xl.simulation.draws import affordable
from dtdp_xl.simulation.population import Population, blocks
from dtdp_xl.simulation.retailers import SPLIT_COST, answer_cost
from dtdp_xl.solve.control import Clock
from dtdp_xl.solve.workload import DualPrices

# Work is counted in answers of one true retailer to one whole offer. Whole and split offers each get this much.
_BOOK_SIZES, _WORK_BY_SIZE = (0, 200, 10_000, 50_000), (3e6, 9e6, 16e6, 60e6)
_FEWEST_DRAWS, _MOST_DRAWS, _MOST_ROUGH_DRAWS = 64, 512, 64
_FEWEST_CASES, _USUAL_CASES, _FEWEST_DATES = 3, 12, 45
# The best price and the refusals that remain cost about this many standard deviations of what retailers would pay.
_PREMIUM = 2.0


class Shortlist:
    """How many `draws` judge each offer, and which cases get them. All the lines for a date come or go together."""

    def __init__(self, population: Population, typed: Menu, cases: Cases) -> None:
        problem = population.problem
        self._population, self._cases, self._top = population, cases, typed.take(cases.top)
        self._work = float(np.interp(len(problem.orders), _BOOK_SIZES, _WORK_BY_SIZE))
        top, self._cost = self._top, answer_cost(problem)
        draws = affordable(self._work, self._cost.sum() * _USUAL_CASES * PRICES_TRIED, _FEWEST_DRAWS, _MOST_DRAWS)
        self.draws = min(draws, population.sample.draws)
        self._is_split = top.first_quantity > 0
        # A case as the retailer sees it, whatever the line.
        by_terms = np.lexsort((top.due, top.first_quantity, top.order))
        terms = np.array([top.order, top.first_quantity, top.due])[:, by_terms]
        self._offer = np.empty(len(top), dtype=np.intp)
        self._offer[by_terms] = np.cumsum(np.diff(terms, prepend=-1).any(axis=0))

    def is_needed(self) -> bool:
        """Whether some case must be left out."""
        return not self._best(np.zeros(len(self._top)), self._work / self.draws).all()

    def premiums(self, clock: Clock) -> Floats:
        """By case: roughly what the errors take from the profit at its highest price. Infinite if there is no time."""
        is_weighed = self._best(self._spread_over_dates(), self._work / HURRIED_DRAWS * PRICES_TRIED)
        rows = np.flatnonzero(is_weighed & ~self._cases.is_fixed)
        cost = self._cost[self._top.order[rows]] @ np.where(self._is_split[rows], SPLIT_COST, 1)
        draws = affordable(self._work, cost, HURRIED_DRAWS, _MOST_ROUGH_DRAWS)
        premium = np.where(self._cases.is_fixed, 0.0, np.inf)
        for part in blocks(len(rows), draws):
            if not clock.left:
                break
            top = self._top.take(rows[part])
            room = price_room(self._population.answers(top, draws))
            premium[rows[part]] = top.quantity * np.maximum(_PREMIUM * room.std(axis=1) - room.mean(axis=1), 0.0)
            clock.tick()
        return premium

    def chosen(self, value: Floats, prices: Sequence[DualPrices]) -> Bools:
        """Each order's cases with the most `value` left after paying for machine time; without prices, a spread."""
        if not prices:
            return self._best(self._spread_over_dates(), self._work / self.draws)
        return self._best(value - _time_cost(self._population.problem, self._top, prices), self._work / self.draws)

    def _best(self, merit: Floats, work: float) -> Bools:
        """The cases that so much work on each draw pays for, and those that are not priced."""
        is_kept = self._cases.is_fixed.copy()
        for is_kind, cost in ((~self._is_split, PRICES_TRIED), (self._is_split, SPLIT_COST + PRICES_TRIED)):
            rows = np.flatnonzero(is_kind & ~self._cases.is_fixed)
            offers = rows[best_rows(self._offer[rows], merit[rows])]
            order = self._top.order[offers]
            work_up_to_rank = cost * np.cumsum(np.bincount(_rank_in_group(order, merit[offers]), self._cost[order]))
            quota = max(int(np.searchsorted(work_up_to_rank, work)), _FEWEST_CASES)
            rank = _rank_in_group(order, np.where(self._is_on_stride(offers, quota), merit[offers], -np.inf))
            is_kept |= np.isin(self._offer, self._offer[offers[rank < quota]])
        return is_kept

    def _is_on_stride(self, cases: Ints, quota: int) -> Bools:
        """Where dates are close, an order's best few would be near twins. So each weighs every second, or third."""
        top, dates = self._top.take(cases), self._population.problem.timeline.due_times
        stride = max(len(dates) // max(_FEWEST_DATES, quota), 1)
        offset = (self._population.own_number[top.order] * stride).astype(np.intp)
        return np.asarray((np.searchsorted(dates, top.due) + offset) % stride == 0)

    def _spread_over_dates(self) -> Floats:
        """A merit whose best few are far apart, and differ from order to order: multiples of the golden ratio."""
        top = self._top
        turn = self._offer - self._offer[np.searchsorted(top.order, top.order)]
        return np.asarray((turn * (np.sqrt(5) - 1) / 2 + self._population.own_number[top.order]) % 1)


def _rank_in_group(group: Ints, merit: Floats) -> Ints:
    """0 for the highest merit of each group, 1 for the next, and so on."""
    ranked, rank = np.lexsort((-merit, group)), np.empty(len(group), dtype=np.intp)
    rank[ranked] = np.arange(len(group)) - np.searchsorted(group[ranked], group[ranked])
    return rank


def _time_cost(problem: Problem, menu: Menu, prices: Sequence[DualPrices]) -> Floats:
    plant, line = problem.plant, problem.arrays.routes.line[menu.route]
    first, last = problem.arrays.lot_times(menu.route, menu.quantity, menu.first_quantity)
    for_first = time_charges(prices, line, first, plant.capacity(line, problem.timeline.season_start), plant.tolerance)
    return for_first + time_charges(prices, line, last, plant.capacity(line, menu.due), plant.tolerance)
