"""The room that a plan's promises leave for one more order: machine time, line by line, and stock."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dtdp_xl.model.arrays import Bools, Columns, Floats, Ints, Numbers, rows_by_group
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.money import tardiness_penalty
from dtdp_xl.model.openings import Openings, Slots
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import LotArrays, planned_column, planned_routes
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.schedule import finish_by, may_be_late


@dataclass(frozen=True, eq=False)
class Fit(Columns):
    """How each of some rows of a menu would go into a plan. One that `fits` pays `changeovers` and `penalty` there.

    It `needs` so much machine time by the clock time `by`, when there is `space`. For a split delivery these three are
    of the lot that is harder to fit. `earliest` is the least load at which it could end if it had no deadline.
    """

    fits: Bools
    needs: Floats
    space: Floats
    by: Floats
    changeovers: Floats
    penalty: Floats
    earliest: Floats


class _Lots(NamedTuple):
    """One for each row that is tried. A lot pays `rate` for lateness from the clock time `due` on."""

    route: Ints
    work: Floats
    release: Floats
    deadline: Floats
    due: Floats
    rate: Floats


def lot_deadlines(problem: Problem, lots: LotArrays) -> Floats:
    """The machine time by which each lot must end, if none is to be late, or later than it is already."""
    return np.maximum(problem.plant.capacity(lots.line, problem.arrays.ready_by(lots.order, lots.due)), lots.load)


class Room:
    """A new lot goes between two others, and may put off those after it as far as `lot_deadlines` allow.

    Where a line's lots have no changeovers and wait for nothing, they are taken in order of deadline, and then no
    sequence has more room. Elsewhere they keep the plan's sequence. `without` marks accepted orders that give up their
    lots and their stock: a place in `plan.accepted`, several, or a mask.
    """

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem, self._plan = problem, plan
        routes, lots = problem.arrays.routes, LotArrays.of(problem, plan)
        self._lots = lots = lots.take(lots.machine_time > 0)
        self._route, self._deadline = planned_routes(problem, plan)[lots.place], lot_deadlines(problem, lots)
        self._work = lots.machine_time - lots.setup + routes.setup_time[self._route]
        self._is_pinned = (routes.release + routes.changeover_time + routes.changeover_cost)[self._route] > 0
        self._product = problem.arrays.product[planned_column(plan, "order").astype(np.intp)]
        self._from_stock = planned_column(plan, "from_stock")

    def stock(self, order: Ints, without: Numbers = None) -> Floats:
        """The units of each order's product that the plan has no use for."""
        book = self._problem.arrays
        used = np.bincount(self._product + 1, self._from_stock * self._stays(without), len(book.stock) + 1)
        return np.asarray((np.append(0.0, book.stock) - used)[book.product[order] + 1])

    def space(self, route: Ints, due: Floats, without: Numbers = None) -> Floats:
        """The most work, besides its changeover, that a lot on each route could have if it is to arrive by `due`."""
        book, space = self._problem.arrays, np.zeros(len(route))
        line = book.routes.line[route]
        deadline = self._problem.plant.capacity(line, book.ready_by(book.routes.order[route], due))
        for number, own in rows_by_group(line):
            lots = route[own], np.zeros(len(own)), book.routes.release[route[own]], deadline[own]
            for rows, slots in self._openings(number, without).slots(*lots):
                space[own[rows]] = np.maximum(space[own[rows]], slots.space - slots.needs)
        return space

    def fits(self, menu: Menu, without: Numbers = None) -> Bools:
        return self.fit(menu, without).fits

    def fit(self, menu: Menu, without: Numbers = None) -> Fit:
        """Each row takes what stock is left, and the cheapest of the early places at which it is in time."""
        parts = [(rows, self._fit_on(line, menu.take(rows), without)) for line, rows in self._by_line(menu)]
        return Fit.joined([fit for _, fit in parts]).take(np.argsort(np.concatenate([rows for rows, _ in parts])))

    def _by_line(self, menu: Menu) -> list[tuple[int, Ints]]:
        line = self._problem.arrays.routes.line[menu.route]
        return list(rows_by_group(line)) or [(0, line)]

    def _stays(self, without: Numbers) -> Bools:
        stays = np.ones(len(self._product), dtype=bool)
        if without is not None:
            stays[without] = False
        return stays

    def _openings(self, line: int, without: Numbers) -> Openings:
        lots = np.flatnonzero((self._lots.line == line) & self._stays(without)[self._lots.place])
        if not self._is_pinned[lots].any():
            lots = lots[np.argsort(self._deadline[lots], kind="stable")]
        return Openings(self._problem, line, self._route[lots], self._work[lots], self._deadline[lots])

    def _fit_on(self, line: int, menu: Menu, without: Numbers) -> Fit:
        problem, book, plant = self._problem, self._problem.arrays, self._problem.plant
        openings, lines, contract = self._openings(line, without), np.full(len(menu), line), self._plan.contract
        first_work, last_work = book.lot_times(
            menu.route, menu.quantity, menu.first_quantity, self.stock(menu.order, without)
        )
        first_by, last_by = finish_by(problem, contract, menu)
        first_deadline, last_deadline = plant.capacity(lines, first_by), plant.capacity(lines, last_by)
        due, release = book.ready_by(menu.order, menu.due), book.routes.release[menu.route]
        to_ship = menu.quantity - book.progress.shipped[menu.order]
        rate = book.tardiness_cost[menu.order] * to_ship * may_be_late(problem, contract, menu)

        # As one lot, or two that follow each other.
        first_binds = (first_work > 0) & (first_deadline + last_work < last_deadline)
        deadline = np.where(first_binds, first_deadline + last_work, last_deadline)
        fit, _ = self._best(openings, _Lots(menu.route, first_work + last_work, release, deadline, due, rate), last_by)
        needs, space = (np.maximum(time - last_work * first_binds, 0.0) for time in (fit.needs, fit.space))
        fit.needs[:], fit.space[:], fit.by[:] = needs, space, np.where(first_binds, first_by, last_by)

        # With other lots in between. The second must also find the time by which the first puts those off.
        split = np.flatnonzero((first_work > 0) & ~fit.fits & self._stays(without).any())
        route, due, rate = menu.route[split], due[split], rate[split]
        lots = _Lots(route, first_work[split], release[split], first_deadline[split], due, rate)
        first, slot = self._best(openings, lots, first_by[split])
        after = np.where(first.fits, slot.start, lots.release)
        lots = _Lots(route, last_work[split] + slot.delay, after, last_deadline[split], due, rate)
        last, _ = self._best(openings, lots, last_by[split])
        last.changeovers[:] += first.changeovers
        _put(fit, split, last, first.fits)
        _put(fit, split, first, ~first.fits)
        return fit

    def _best(self, openings: Openings, lots: _Lots, by: Floats) -> tuple[Fit, Slots]:
        """The cheapest slot that is in time, or else the one that lacks the least. A lot with no work needs none."""
        plant, count = self._problem.plant, len(by)
        line = self._problem.arrays.routes.line[lots.route]

        def penalty(rows: Ints, end: Floats) -> Floats:
            paid, late = np.zeros(len(rows)), np.flatnonzero(np.isfinite(end) & (lots.rate[rows] > 0))
            lateness = plant.charged_lateness(line[rows[late]], end[late], lots.due[rows[late]])
            paid[late] = tardiness_penalty(lots.rate[rows[late]], lateness)
            return paid

        made, never = np.flatnonzero(lots.work > 0), np.where(lots.work > 0, np.inf, 0.0)
        best = Slots(lots.work.copy(), np.zeros(count), never.copy(), never.copy(), np.zeros(count), lots.work.copy())
        loss, lack, earliest = never.copy(), never.copy(), never.copy()
        for places, slots in openings.slots(lots.route[made], lots.work[made], lots.release[made], lots.deadline[made]):
            rows, missing = made[places], slots.needs - slots.space
            own_loss = np.where(missing <= plant.tolerance, slots.cost + penalty(rows, slots.end), np.inf)
            is_better = np.where(own_loss == loss[rows], missing < lack[rows], own_loss < loss[rows])
            _put(best, rows, slots, is_better)
            loss[rows[is_better]], lack[rows[is_better]] = own_loss[is_better], missing[is_better]
            earliest[rows] = np.minimum(earliest[rows], slots.end)
        paid = penalty(np.arange(count), best.end)
        return Fit(np.isfinite(loss), best.needs.copy(), best.space, by.copy(), best.cost, paid, earliest), best


def _put(table: Columns, rows: Ints, values: Columns, where: Bools) -> None:
    for name, column in vars(table).items():
        column[rows[where]] = vars(values)[name][where]
