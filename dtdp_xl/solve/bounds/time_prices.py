"""Dual prices for each line's time, and the Lagrangian bound that any such prices prove.

Charge each lot for the time that it occupies. No plan earns more than the price of all the time plus, for each order,
the most that it can earn net of that charge. The bound is computed here from the prices, so it is true however
roughly they were found. It knows no changeovers, and puts a first lot as late as it can be; see `relaxations`.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, Numbers
from dtdp_xl.solve.bounds.periods import Periods, Placements
from dtdp_xl.solve.common.backlog import Backlog
from dtdp_xl.solve.common.selection import first_of_highest
from dtdp_xl.solve.common.steps import option_steps
from dtdp_xl.solve.common.workload import DualPrices


@dataclass(frozen=True, eq=False)
class TimePrices:
    """`levels` are prices of a unit of time, as `periods` lays them out.

    After an LP, `taken` has the placements of its solution, and how many orders it puts on each.
    """

    backlog: Backlog
    periods: Periods
    placements: Placements
    levels: Floats
    taken: tuple[Placements, Floats] | None = None

    @classmethod
    def of(cls, backlog: Backlog, periods: Periods, levels: Floats) -> "TimePrices":
        steps = option_steps(backlog, np.arange(len(backlog.options)))
        return cls(backlog, periods, Placements.of(backlog, periods, steps), levels)

    @cached_property
    def rates(self) -> Floats:
        """The mean price in each period."""
        return (self.levels[::2] + self.levels[1::2]) / 2 if self.periods.slopes else self.levels

    def cost_until(self, line: Numbers, time: Numbers) -> Numbers:
        """The price of all the time on the axis up to a time on a line."""
        if not self.periods.slopes:
            return np.interp(self.periods.origin[line] + time, self.periods.axis, self._costs)
        return self._cost_at(self.periods.place(line, time))

    def time_value(self, line: int, time: Numbers) -> Numbers:
        """The price of a line's time from `time` on."""
        horizon = self.periods.marks[line][-1]
        return self._costs[self.periods.first_period[line + 1]] - self.cost_until(line, np.minimum(time, horizon))

    def rate_at(self, line: Numbers, time: Numbers) -> Numbers:
        """The mean price in the period that ends at or after each time."""
        period = np.ceil(self.periods.place(line, time)).astype(np.intp) - 1
        return self.rates[np.clip(period, self.periods.first_period[line], self.periods.first_period[line + 1] - 1)]

    def net_of(self, placements: Placements) -> Floats:
        """What each placement earns after paying for its time."""
        net = placements.value.copy()
        for start, end in placements.spans:
            net -= self._cost_at(end) - self._cost_at(start)
        return net

    def peaks_of(self, placements: Placements) -> tuple[Floats, Floats]:
        """The most that a step earns net from each placement up to its next, and the finish at which it does."""
        net, finish = self.net_of(placements), placements.finish
        if not self.periods.slopes:
            return net, finish
        rise = np.diff(net)
        slope = np.append((self.levels[::2] - self.levels[1::2]) / self.periods.widths, 0.0)
        at_start, at_end = (
            slope[((place[1:] + place[:-1]) / 2).astype(np.intp)] for place in (placements.start, placements.end)
        )
        width = np.diff(finish)
        bulge = (at_start - at_end) * width**2 / 8
        left = np.flatnonzero((np.abs(rise) < 4 * bulge) & (np.diff(placements.step) == 0))
        # Where a mark lies between two placements, no peak does.
        left = left[np.floor(placements.end[left] + 1e-6) + 1 >= placements.end[left + 1] - 1e-6]
        share, finish = 0.5 + rise[left] / (8 * bulge[left]), finish.copy()
        net[left] += 4 * bulge[left] * share**2
        finish[left] += share * width[left]
        return net, finish

    @property
    def net(self) -> Floats:
        return self._peaks[0]

    @property
    def finish(self) -> Floats:
        return self._peaks[1]

    def peak_placements(self, rows: Ints) -> Placements:
        """These placements, each moved to its peak."""
        option = self.placements.option[rows]
        return Placements.at(self.backlog, self.periods, option, option, self._peaks[1][rows])

    @cached_property
    def first_placement(self) -> Ints:
        """Job j's placements run from `first_placement[j]` to `first_placement[j + 1]`."""
        return np.searchsorted(self.placements.option, self.backlog.first_option)

    @cached_property
    def best_placement(self) -> Ints:
        """By job."""
        return first_of_highest(self.net, self.first_placement)

    @cached_property
    def option_net(self) -> Floats:
        """The most that each option can earn net."""
        return np.maximum.reduceat(self.net, np.flatnonzero(np.diff(self.placements.option, prepend=-1)))

    @cached_property
    def best_net(self) -> Floats:
        """The most that an order of each job can earn net, if it is made."""
        return np.maximum.reduceat(self.net, self.first_placement[:-1])

    @cached_property
    def surplus(self) -> Floats:
        """The same where rejection, if it is allowed, earns 0."""
        return np.maximum(self.best_net, self.backlog.rejection_value)

    @property
    def reduced_cost(self) -> Floats:
        """A plan that uses a placement earns at most the bound less this."""
        return np.repeat(self.surplus, np.diff(self.first_placement)) - self.net

    @cached_property
    def bound(self) -> float:
        # A dot product would be added up in an order that depends on the platform's BLAS.
        return float(self.backlog.base + self.price_of_all_time + (self.backlog.copies * self.surplus).sum())

    @property
    def price_of_all_time(self) -> float:
        return float(self._costs[-1])

    def for_part(self, part: Backlog, lines: list[int], levels: Floats | None = None) -> "TimePrices":
        """Prices for a part of the backlog that has these `lines`: the same as here, unless `levels` are given."""
        if levels is None:
            levels = np.concatenate([self.periods.by_line(self.levels)[line] for line in lines])
        return TimePrices.of(part, self.periods.of_lines(lines), levels)

    def at_levels(self, levels: Floats) -> "TimePrices":
        return replace(self, levels=levels, taken=None)

    def for_each_line(self) -> list[DualPrices]:
        return list(map(DualPrices, self.periods.marks, self.periods.by_line(self.rates)))

    @cached_property
    def _peaks(self) -> tuple[Floats, Floats]:
        return self.peaks_of(self.placements)

    @cached_property
    def _costs(self) -> Floats:
        return np.append(0.0, np.cumsum(self.rates * self.periods.widths))

    @cached_property
    def _terms(self) -> tuple[Floats, Floats]:
        """By period: the linear and the square term of the cost within it."""
        at_start = self.levels[::2] if self.periods.slopes else self.levels
        linear = np.append(at_start * self.periods.widths, 0.0)
        return linear, np.append((self.rates - at_start) * self.periods.widths, 0.0)

    def _cost_at(self, place: Numbers) -> Numbers:
        period, (linear, square) = np.asarray(place).astype(np.intp), self._terms
        share = place - period
        rate = linear[period] + share * square[period] if self.periods.slopes else linear[period]
        return self._costs[period] + share * rate


def flat_prices(backlog: Backlog, periods: Periods) -> TimePrices:
    """One rate for all time: the earnings per unit of time at which the plant fills up."""
    options, firsts = backlog.options, backlog.first_option[:-1]
    work = options.length + options.first_length
    density = np.maximum.reduceat(options.value / work, firsts)
    ranked = np.argsort(-density, kind="stable")
    demand = np.cumsum((np.minimum.reduceat(work, firsts) * backlog.copies)[ranked])
    rate = np.append(density[ranked], 0.0)[np.searchsorted(demand, backlog.horizon.sum())]
    return TimePrices.of(backlog, periods, np.full(len(periods.level_widths), max(rate, 0.0)))
