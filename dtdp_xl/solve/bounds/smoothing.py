"""Near-optimal time prices for a book whose LP is too large to state.

The bound is convex in the prices, but has a kink for every order. Replacing each order's maximum by a log-sum-exp
makes it smooth enough for L-BFGS, and lowering the temperature brings the kinks back. The variables are the falls from
each level to the next, in which the bound is far better conditioned than in the prices.
"""

from functools import cache
from typing import Any

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints
from dtdp_xl.solve.bounds.time_prices import TimePrices
from dtdp_xl.solve.common.control import Clock
from dtdp_xl.solve.common.incumbent import Incumbent


def smoothed_prices(prices: TimePrices, best: Incumbent) -> TimePrices:
    """The best of ever sharper prices, starting from `prices`. Their bounds go to `best` along the way."""
    # These are slow to import, and small books never need them.
    best.clock.load("scipy.optimize", "scipy.sparse", "threadpoolctl")
    backlog, tuning, lowest = prices.backlog, best.tuning, prices
    job = backlog.options.order[prices.placements.option]
    luck = np.random.default_rng(0).random(backlog.job_count)
    is_near = np.ones(len(job), dtype=bool)
    size = max(tuning.smoothing_sample, tuning.sampled_share * len(job))
    for temperature in tuning.temperatures:
        heat = temperature * backlog.stake
        for _ in range(tuning.most_samples):
            if not best.clock.left:
                return lowest
            # Where the placements are too many, some of the jobs stand for all.
            share = min(size / np.count_nonzero(is_near), 1.0)
            smooth = _SmoothBound(prices, np.flatnonzero(is_near & (luck < share)[job]), heat, share)
            falls = _minimise(smooth, smooth.falls(prices.levels), tuning.smoothing_iterations, best.clock)
            found = prices.at_levels(smooth.levels(falls))
            best.work += len(job) / 2 + tuning.smoothing_iterations * (2000 + smooth.size / 5)
            lowest = min(lowest, found, key=lambda own: own.bound)
            best.offer(bound=lowest.bound)
            # Prices that lean on what the sample lacks are found again, from a sample that has it.
            cost = found.reduced_cost / heat[job]
            missed = np.minimum.reduceat(np.where(is_near, cost, np.inf), prices.first_placement[:-1])
            missed = np.minimum(heat * missed, found.surplus - backlog.rejection_value)
            if backlog.copies @ missed <= backlog.copies @ heat / 4:
                prices, is_near = found, cost <= tuning.warm_window
                break
            is_near |= cost <= 1
    return lowest


class _SmoothBound:
    """The smoothed bound and its gradient, as a function of the falls, in units near 1."""

    def __init__(self, prices: TimePrices, sample: Ints, heat: Floats, share: float) -> None:
        from scipy.sparse import csr_array

        backlog, periods, placements = prices.backlog, prices.periods, prices.peak_placements(sample)
        job = backlog.options.order[placements.option]
        jobs, self._first, self._sizes = np.unique(job, return_index=True, return_counts=True)
        self.size, self._periods, self._weight = len(job), periods, (backlog.copies * heat)[jobs] / share
        self._value, self._rejection = placements.value / heat[job], backlog.rejection_value[jobs]
        # A *stretch* is a run of levels that can only fall.
        starts = np.flatnonzero(periods.may_rise)
        counts = np.diff(starts, append=len(periods.may_rise))
        self._stretch_start, self._stretch_end = np.repeat(starts, counts), np.repeat(starts + counts, counts)
        work = backlog.options.length[placements.option] + backlog.options.first_length[placements.option]
        typical_rate = float(backlog.stake[job].sum() / work.sum())
        count = np.repeat(counts, counts)
        self._unit = typical_rate / np.where(np.arange(len(count)) == self._stretch_end - 1, np.sqrt(count), count)
        self._scale = typical_rate * periods.axis[-1] / len(count) / count.max()
        # A lot's charge is linear in the cost of all time up to each mark and, if prices slope, each period's drop.
        marks, columns, weights = len(periods.axis), [], []
        for span in placements.spans:
            for place, sign in zip(span, (-1, 1), strict=True):
                period = np.minimum(place.astype(np.intp), marks - 2)
                part = place - period
                columns += [period, period + 1, marks + period][: 2 + periods.slopes]
                weights += [sign * (1 - part), sign * part]
                weights += [sign * periods.widths[period] / 2 * part * (1 - part)] * periods.slopes
        data = (np.array(weights) / heat[job]).T.ravel()
        rows, shape = np.arange(0, len(data) + 1, len(columns)), (len(job), marks + (marks - 1) * periods.slopes)
        self._charge = csr_array((data, np.array(columns).T.ravel(), rows), shape=shape)
        self._charge.eliminate_zeros()
        self._booking = self._charge.T

    def falls(self, levels: Floats) -> Floats:
        following = np.append(levels[1:] * ~self._periods.may_rise[1:], 0.0)
        return np.asarray(np.maximum(levels - following, 0.0) / self._unit)

    def levels(self, falls: Floats) -> Floats:
        still_to_fall = np.append(_sums_from(falls * self._unit), 0.0)
        return np.asarray(still_to_fall[:-1] - still_to_fall[self._stretch_end])

    def __call__(self, falls: Floats) -> tuple[float, Floats]:
        periods, levels, marks = self._periods, self.levels(falls), len(self._periods.axis)
        costs = np.append(0.0, np.cumsum(levels * periods.level_widths))
        terms = np.append(costs[::2], levels[::2] - levels[1::2]) if periods.slopes else costs
        net = self._value - self._charge @ terms
        best = np.maximum(np.maximum.reduceat(net, self._first), self._rejection)
        odds = np.exp(np.maximum(net - np.repeat(best, self._sizes), -50.0))
        total = np.add.reduceat(odds, self._first) + np.exp(self._rejection - best)
        bound = costs[-1] + (self._weight * (best + np.log(total))).sum()
        by_term = -(self._booking @ (odds * np.repeat(self._weight / total, self._sizes)))
        by_term[marks - 1] += 1
        idle = _sums_from(by_term[1:marks]) * periods.widths
        if periods.slopes:
            idle = np.column_stack([idle / 2 + by_term[marks:], idle / 2 - by_term[marks:]]).ravel()
        idle_until = np.append(0.0, np.cumsum(idle))
        return bound / self._scale, (idle_until[1:] - idle_until[self._stretch_start]) * self._unit / self._scale


def _sums_from(values: Floats) -> Floats:
    return np.cumsum(values[::-1])[::-1]


def _minimise(function: _SmoothBound, start: Floats, iterations: int, clock: Clock) -> Floats:
    """A point with no negative part at which the function is about least."""
    from scipy.optimize import Bounds, minimize

    def stop_if_late(_: Floats) -> None:
        if not clock.left:
            raise StopIteration

    options = {"maxiter": iterations, "maxfun": 2 * iterations, "ftol": 1e-12, "maxcor": 20}
    # BLAS shares out even these tiny matrices, which is far slower when the cores are busy.
    with _thread_pools().limit(limits=1, user_api="blas"):
        result = minimize(function, start, jac=True, bounds=Bounds(0.0), callback=stop_if_late, options=options)
    return np.asarray(np.maximum(result.x, 0.0))


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController  # type: ignore[import-untyped, unused-ignore]

    return ThreadpoolController()
