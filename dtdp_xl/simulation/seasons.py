"""The plant's side of the simulated seasons: each line makes what was ordered, in the planned sequence."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dtdp_xl.model.arrays import Bools, Columns, Floats, Ints, Numbers, rows_by_group
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.money import tardiness_penalty
from dtdp_xl.simulation.population import Population, blocks
from dtdp_xl.simulation.retailers import Answers


@dataclass(frozen=True, eq=False)
class PlannedLots(Columns):
    """In each line's production sequence. `place` is a lot's row of the terms."""

    place: Ints
    is_first: Bools
    may_be_late: Bools


class Seasons:
    """What becomes of a plan in each season of a population.

    `profits` is by season, and `lot_profits` has each lot's mean. `lateness_cost` is what penalties and unmade units
    take from a mean season. `overrun` is by lot and season: the machine time by
    which the lot misses its due date or the end of production. It is negative for a lot with time to spare, and minus
    infinity for one that is not ordered or is ready.

    `sold`, `penalty` and `load` are by lot too, for the first run of seasons, in which each draw turns up once.
    """

    def __init__(self, population: Population, terms: Menu, answers: Answers, lots: PlannedLots) -> None:
        problem, sample = population.problem, population.sample
        self._population, self._answers, self._lots = population, answers, lots
        self._terms = terms.take(lots.place)
        self.line = problem.arrays.routes.line[self._terms.route]
        self.due = np.where(lots.is_first, problem.timeline.season_start, self._terms.due)
        self._limit = problem.plant.signed_capacity(self.line, self.due)
        self.profits, self.lot_profits = np.zeros(sample.seasons), np.zeros(len(lots))
        self.lateness_cost = 0.0
        self.overrun: NDArray[np.float32] = np.empty((len(lots), sample.seasons), dtype=np.float32)
        self.sold, self.penalty, self.load = np.empty((3, len(lots), sample.draws))
        for line, own in rows_by_group(self.line):
            load = np.zeros(sample.seasons)
            for part in blocks(len(own), sample.seasons):
                load = self._make(line, own[part], load)

    def worst_overrun(self) -> NDArray[np.float32]:
        """By row of the terms and season: the larger overrun of an order's lots."""
        lots = self._lots
        worst = np.empty((len(self._answers), self.overrun.shape[1]), dtype=np.float32)
        worst[lots.place[~lots.is_first]] = self.overrun[~lots.is_first]
        split = lots.place[lots.is_first]
        worst[split] = np.maximum(worst[split], self.overrun[lots.is_first])
        return worst

    def _make(self, line: int, lots: Ints, load_before: Floats) -> Floats:
        """Make some lots in every season. Returns the line's load after them."""
        problem, draws = self._population.problem, self._population.sample.draws
        plant, slack = problem.plant, 2 * problem.plant.tolerance
        units_by_draw, work_by_draw, fee_by_draw = self._ordered(lots)
        # Where each season's draw is in a flattened table by lot and draw.
        cell = self._population.draw_in_season[self._terms.order[lots]] + draws * np.arange(len(lots))[:, None]
        units, work = units_by_draw.take(cell), work_by_draw.take(cell)
        profit_by_draw = self._profit(lots[:, None], units_by_draw, fee_by_draw)
        profit = profit_by_draw.take(cell)
        load = _running_total(load_before, work)

        finish = np.where(work > 0, load, 0.0)
        is_due = (work > 0) | ((units > 0) & self._lots.may_be_late[lots, None])
        self.overrun[lots] = overrun = np.where(is_due, finish - (self._limit[lots, None] + slack), -np.inf)

        if load[-1].max() > plant.total_capacity[line] + slack:
            cut = np.nonzero(finish > plant.total_capacity[line] + slack)
            units[cut] -= self._units_unmade(lots[cut[0]], work[cut], finish[cut] - plant.total_capacity[line])
            profit[cut] = self._profit(lots[cut[0]], units[cut], fee_by_draw.take(cell[cut]))
            finish[cut] = plant.total_capacity[line]
        penalty = self._penalty(line, lots, units, finish, overrun > 0)
        profit -= penalty
        self.profits += profit.sum(axis=0)
        self.lot_profits[lots] = profit.mean(axis=1)
        self.lateness_cost += float(profit_by_draw.mean(axis=1).sum() - self.lot_profits[lots].sum())
        self.sold[lots], self.penalty[lots], self.load[lots] = units[:, :draws], penalty[:, :draws], finish[:, :draws]
        return np.asarray(load[-1])

    def _ordered(self, lots: Ints) -> tuple[Floats, Numbers, Floats]:
        """By lot and draw: its units, the work still to do on them, and the cost of a second delivery."""
        book, terms = self._population.problem.arrays, self._terms
        first, last = self._answers.take(self._lots.place[lots]).lots()
        first_work, last_work = book.lot_times(terms.route[lots, None], first + last, first)
        is_first = self._lots.is_first[lots, None]
        fee = book.column("second_delivery_cost")[terms.order[lots], None] * ((first > 0) & ~is_first)
        return np.where(is_first, first, last), np.where(is_first, first_work, last_work), fee

    def _profit(self, lots: Ints, units: Floats, fee: Floats) -> Floats:
        profit = self._population.problem.arrays.profit(self._terms.route[lots], units, self._terms.price[lots])
        return np.where(units > 0, profit - fee, 0.0)

    def _units_unmade(self, lots: Ints, work: Floats, missing: Floats) -> Numbers:
        problem, route = self._population.problem, self._terms.route[lots]
        routes = problem.arrays.routes
        to_make = np.round((work - routes.setup_time[route]) / routes.time_per_unit[route])
        return np.minimum(np.ceil((missing - problem.plant.tolerance) / routes.time_per_unit[route]), to_make)

    def _penalty(self, line: int, lots: Ints, units: Floats, finish: Floats, is_late: Bools) -> Floats:
        problem = self._population.problem
        plant, cost = problem.plant, problem.arrays.tardiness_cost[self._terms.order[lots], None]
        if plant.counts_days:
            late, charged = np.nonzero(is_late | (self.due[lots, None] < problem.timeline.now)), np.zeros(units.shape)
            charged[late] = plant.days_late(np.full(len(late[0]), line), finish[late], self.due[lots[late[0]]])
            charged *= self.overrun[lots] > -np.inf
        else:
            charged = (finish - self._limit[lots, None]) * is_late / plant.day_length[line]
        return np.asarray(tardiness_penalty(cost * units, charged))


def _running_total(start: Floats, table: Floats) -> Floats:
    """Down the rows. Where they are long, adding one after another is several times as quick as `cumsum`."""
    totals = np.empty(table.shape)
    for total, row in zip(totals, table, strict=True):
        start = np.add(start, row, out=total)
    return totals
