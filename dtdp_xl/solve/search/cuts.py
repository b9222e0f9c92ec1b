"""Bounds on what a line can earn from a given set of orders, and the assignments of orders to lines that they favour.

Any prices for a line's time give such a bound (a *cut*), so the least over many different prices is a close one. Dear
prices rule out the sets that are too much for the line, and cheap prices those that leave it idle.
"""

from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtdp_xl.model.arrays import Floats, Ints
from dtdp_xl.solve.bounds.time_prices import TimePrices
from dtdp_xl.solve.common.incumbent import Incumbent
from dtdp_xl.solve.common.parameters import Tuning
from dtdp_xl.solve.common.selection import is_among_least

# Of two orders whose choices are equally close, the larger is decided first, since the smaller can make up for it.
_LEAD_FOR_SIZE = 0.05


class Cuts:
    """No set of orders earns more on `line` than `constant[k]` plus their `net[job, k]`. Cut 0 has the LP's prices."""

    def __init__(self, prices: TimePrices, line: int, tuning: Tuning) -> None:
        backlog, rows = prices.backlog, prices.backlog.rows_on[line]
        part = backlog.part(rows, [line], backlog.copies, backlog.is_committed)
        self.line, self.prices, self._jobs = line, prices.for_part(part, [line]), np.unique(backlog.options.order[rows])
        self.rates: list[Floats] = []
        self.constant, self.net = np.zeros(0), np.zeros((backlog.job_count, 0))
        rates, self._most_cuts = self.prices.levels, tuning.most_cuts
        typical = rates.mean() or np.abs(part.options.value).sum() / part.options.length.sum()
        # The prices are tried shifted by shares of a typical rate, and with their fall stretched.
        for stretch, shift in product(tuning.cut_stretches, tuning.cut_shifts):
            self.add(np.maximum(rates[-1] + shift * typical + stretch * (rates - rates[-1]), 0.0))
        self.work = len(self.rates) * (1000 + len(self.prices.placements))

    def add(self, rates: Floats) -> None:
        """Add the cut of these rates, unless there are enough."""
        if len(self.rates) < self._most_cuts:
            prices, net = self.prices.at_levels(rates), np.full(len(self.net), -np.inf)
            net[self._jobs] = prices.best_net
            self.rates.append(rates)
            self.constant = np.append(self.constant, prices.price_of_all_time)
            self.net = np.column_stack([self.net, net])

    def bounds(self, counts: Ints, first_cut: int = 0) -> Floats:
        """The bound of each cut from `first_cut` on, for a set of orders or for each row of sets. A set counts jobs."""
        return np.asarray(self.constant[first_cut:] + counts[..., self._jobs] @ self.net[self._jobs, first_cut:])


class Listing(NamedTuple):
    """Assignment a gives an order of `job[i]` to the line of `cuts[choice[a, i]]`, or rejects it if there is none.

    No plan under an assignment that is not listed beats both the best plan and `outside_bound`.
    """

    job: Ints
    choice: NDArray[np.int16]
    outside_bound: float


def best_assignments(cuts: list[Cuts], count: int, best: Incumbent) -> Listing | None:
    """About the `count` assignments of the highest bounds, by a beam over the orders; None if time runs out."""
    backlog, rejected = best.backlog, len(cuts)
    net = np.column_stack([*(line.net[:, 0] for line in cuts), backlog.rejection_value])
    runner_up, surplus = np.sort(net, axis=1)[:, -2:].T
    clear_cases_first = np.argsort(runner_up - surplus - _LEAD_FOR_SIZE * backlog.stake, kind="stable")
    jobs = np.repeat(clear_cases_first, backlog.copies[clear_cases_first])

    # An order not yet decided counts at its surplus, and each cut may buy it at that price if it pays.
    bargain = [np.maximum(line.net - surplus[:, None], 0.0) for line in cuts]
    sums = [(line.constant + backlog.copies @ own)[None, :] for line, own in zip(cuts, bargain, strict=True)]
    undecided, outside_bound = backlog.base + backlog.copies @ surplus, -np.inf
    choices = np.zeros((1, len(jobs)), dtype=np.int16)
    pairs = combinations(range(len(cuts)), 2)
    twins = {later: earlier for earlier, later in pairs if backlog.are_twins(cuts[earlier].line, cuts[later].line)}
    for turn, job in enumerate(jobs.tolist()):
        if not best.clock.left:
            return None
        undecided -= surplus[job]
        sums = [own - line[job] for own, line in zip(sums, bargain, strict=True)]
        without = [own.min(axis=1) for own in sums]
        bound = np.full((rejected + 1, len(choices)), -np.inf)
        bound[rejected] = total = undecided + np.sum(without, axis=0)
        bound[rejected] += net[job, rejected]
        for place in np.flatnonzero(net[job, :rejected] > -np.inf).tolist():
            bound[place] = total - without[place] + (sums[place] + cuts[place].net[job]).min(axis=1)
        # Equal orders take their lines in rising order, and twin lines get their first orders in turn. That leaves
        # out assignments that only mirror others.
        for place, twin in twins.items():
            bound[place, ~(choices[:, :turn] == twin).any(axis=1)] = -np.inf
        if turn and jobs[turn - 1] == job:
            bound[np.arange(rejected + 1)[:, None] < choices[:, turn - 1]] = -np.inf

        choice, parent = np.nonzero(bound > best.cutoff)
        is_kept = is_among_least(-bound[choice, parent], count)
        outside_bound = max(outside_bound, bound[choice, parent][~is_kept].max(initial=-np.inf))
        choice, parent = choice[is_kept], parent[is_kept]
        choices, sums = choices[parent], [own[parent] for own in sums]
        choices[:, turn] = choice
        for place, own in enumerate(sums):
            own[choice == place] += cuts[place].net[job]
        best.work += sum(500 + own.size / 10 for own in sums)
    return Listing(jobs, choices, outside_bound)
