"""Prices for machine time, and the upper bound that any such prices prove.

Charge every job for the time it occupies, at rates that fall as time goes on. No plan earns more than the
price of all the time plus, for each order, the most that it can earn net of that charge. The bound is
recomputed here from the rates, so it is true however roughly they were found.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dtdp_xl.model.arrays import Bools, Columns, Floats, Ints, Numbers
from dtdp_xl.solve.jobs import Jobs

_FEWEST_MARKS = 128
_LATE_PERIODS = (12, 48)
_MOST_PLACEMENTS = 700_000


@dataclass(frozen=True, eq=False)
class Placements(Columns):
    """Steps pinned to a finish time, sorted by job, step and finish.

    A step with a penalty has one wherever its start or finish meets a mark. Any other has one, at its
    deadline, where time is cheapest.
    """

    step: Ints
    job: Ints
    start: Floats
    finish: Floats
    value: Floats


@dataclass(frozen=True, eq=False)
class TimeMarket:
    """The jobs, with machine time cut into periods at `marks`. The first mark is 0 and the last the horizon."""

    jobs: Jobs
    marks: Floats
    placements: Placements


def time_market(jobs: Jobs) -> TimeMarket:
    """A mark at each deadline and, where lateness has a price, at even intervals after the season starts."""
    marks = np.unique([0.0, *np.unique(jobs.steps.latest[~jobs.steps.is_straddling]), jobs.horizon])
    most = max(_FEWEST_MARKS, 2 * len(jobs.members))
    if len(marks) > most:
        marks = marks[np.unique([1, *np.linspace(0, len(marks) - 1, most).astype(int)])]
    if jobs.steps.penalty_rate.any():
        periods = int(np.clip(min(len(jobs.members), _MOST_PLACEMENTS / len(jobs.members)) / 2, *_LATE_PERIODS))
        marks = np.union1d(marks, np.linspace(jobs.late_after, jobs.horizon, periods + 1))
    return _market_with(jobs, marks)


def _market_with(jobs: Jobs, marks: Floats) -> TimeMarket:
    steps = jobs.steps
    timed = np.flatnonzero(steps.penalty_rate > 0)
    earliest, latest = steps.earliest[timed], steps.latest[timed]
    step, finish = [np.arange(len(steps)), timed], [steps.latest, np.minimum(earliest, latest)]
    for lead in (np.zeros(len(timed)), steps.length[timed]):
        first = np.searchsorted(marks, earliest - lead, side="right")
        count = np.maximum(np.searchsorted(marks, latest - lead) - first, 0)
        mark = np.arange(count.sum()) + np.repeat(first + count - np.cumsum(count), count)
        step.append(np.repeat(timed, count))
        finish.append(marks[mark] + np.repeat(lead, count))
    at, end = np.concatenate(step), np.concatenate(finish)
    placements = Placements(at, steps.job[at], end - steps.length[at], end, jobs.earnings(at, end))
    return TimeMarket(jobs, marks, placements.take(np.lexsort((end, at, placements.job))))


@dataclass(frozen=True, eq=False)
class Prices:
    """`rates[k]` is the mean price of a unit of time between marks k and k + 1, across which it falls by `slides[k]`.

    The price never rises, and is never negative. Prices from an LP carry its `bookings`: how much of each
    placement in doubt it took.
    """

    market: TimeMarket
    rates: Floats
    slides: Floats | None = None
    bookings: tuple[Placements, Floats] | None = None

    def cost_until(self, time: Numbers) -> Numbers:
        marks = self.market.marks
        cost = np.interp(time, marks, self._costs)
        if self.slides is None:
            return cost
        place = np.interp(time, marks, np.arange(len(marks)))
        period = np.minimum(place.astype(np.intp), len(self.rates) - 1)
        part = place - period
        return cost + (self.slides * np.diff(marks) / 2)[period] * part * (1 - part)

    def net_at(self, step: Ints, finish: Floats) -> Floats:
        """What each step earns after paying for its time, if it ends at `finish`."""
        jobs = self.market.jobs
        charge = self.cost_until(finish) - self.cost_until(finish - jobs.steps.length[step])
        return np.asarray(jobs.earnings(step, finish) - charge)

    @cached_property
    def net(self) -> Floats:
        """The net earnings of each placement."""
        return self.net_at(self.market.placements.step, self.market.placements.finish)

    @cached_property
    def step_net(self) -> Floats:
        """The most that each step can earn net, at any finish time."""
        placements = self.market.placements
        net = np.full(len(self.market.jobs.steps), -np.inf)
        np.maximum.at(net, placements.step, self.net)
        if self.slides is not None:
            # Between a step's placements its net earnings are a parabola, whose top may lie inside.
            left = np.flatnonzero(np.diff(placements.step) == 0)
            middle = self.net_at(placements.step[left], (placements.finish[left] + placements.finish[left + 1]) / 2)
            rise = (self.net[left + 1] - self.net[left]) / 2
            bulge = middle - (self.net[left] + self.net[left + 1]) / 2
            peaks = np.abs(rise) < 2 * bulge
            np.maximum.at(net, placements.step[left[peaks]], middle[peaks] + rise[peaks] ** 2 / (4 * bulge[peaks]))
        return net

    @cached_property
    def surplus(self) -> Floats:
        """The most that one order of each job can earn net. Rejection earns 0, where it is allowed."""
        jobs = self.market.jobs
        surplus = np.where(jobs.is_committed, -np.inf, 0.0)
        np.maximum.at(surplus, jobs.steps.job, self.step_net)
        return surplus

    @cached_property
    def regret(self) -> Floats:
        """Each step's reduced cost: a plan that uses it earns at most the bound less this."""
        return np.asarray(self.surplus[self.market.jobs.steps.job] - self.step_net)

    @cached_property
    def rejection_regret(self) -> Floats:
        return np.where(self.market.jobs.is_committed, np.inf, self.surplus)

    @cached_property
    def bound(self) -> float:
        return float(self._costs[-1] + self.market.jobs.copies @ self.surplus)

    def could_beat(self, profit: float, regret: Floats) -> Bools:
        return regret <= self.bound - profit + 1e-12 * abs(self.bound)

    @cached_property
    def _costs(self) -> Floats:
        return np.append(0.0, np.cumsum(self.rates * np.diff(self.market.marks)))


def flat_prices(jobs: Jobs, rate: float | None = None) -> Prices:
    """One rate for all time: by default, the earnings per unit of time at which the machine fills up."""
    if rate is None:
        density = np.zeros(len(jobs.members))
        np.maximum.at(density, jobs.steps.job, jobs.steps.value / jobs.steps.length)
        ranked = np.argsort(-density)
        fitting = np.searchsorted(np.cumsum((jobs.longest_step * jobs.copies)[ranked]), jobs.horizon)
        rate = np.append(density[ranked], 0.0)[fitting]
    return Prices(_market_with(jobs, np.array([0.0, jobs.horizon])), np.array([rate]))


def sliding_prices(prices: Prices, lead: float) -> Prices:
    """The same prices with the stairs after the season start made into a slope.

    Under stairs, every short late job claims the start of its period, which flatters the bound. `lead` says
    where each stair's rate holds: 0.5 in the middle of its period, 1 at the start.
    """
    marks, rates = prices.market.marks, prices.rates
    first = int(np.searchsorted(marks, prices.market.jobs.late_after))
    times, late = (marks[1:] - lead * np.diff(marks))[first:], rates[first:]
    beyond = 2 * late[-1] - late[-2]
    knots = np.maximum(np.interp(marks[first:], [*times, 2 * times[-1] - times[-2]], [*late, beyond]), 0.0)
    return Prices(
        prices.market,
        np.append(rates[:first], (knots[:-1] + knots[1:]) / 2),
        np.append(np.zeros(first), -np.diff(knots)),
        prices.bookings,
    )
