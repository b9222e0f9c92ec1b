"""What the other orders lose when one takes machine time on a line by a date. Both ways to tell are estimates.

On a line with few orders the loss comes in steps, as whole orders are pushed out or back, so it is found by dynamic
programming over the others. On a full line with many it is smooth, and the LP's dual prices give it.
"""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from dtdp_xl.advice.time_value.displacement import DisplacementTable, Rival
from dtdp_xl.model.arrays import Floats, Ints, least_from_here_on, rows_by_group
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import LotArrays, planned_column
from dtdp_xl.model.problem import Problem

_MOST_ORDERS_BY_STEPS, _MOST_PAIRS_BY_STEPS = 24, 1_500


class TimeCost:
    """For a DTDP plan. Where nothing can be said, as after a search that had no time for its LP, the cost is NaN."""

    def __init__(self, problem: Problem, menu: Menu, plan: Plan) -> None:
        self._problem, self._menu, self._plan = problem, menu, plan
        self._lots = LotArrays.of(problem, plan)
        self._order_of_lot = planned_column(plan, "order").astype(np.intp)[self._lots.place]
        self._tables = [self._table_of(line) for line in range(len(problem.plant))]

    def __call__(self, route: Ints, due: Floats, length: Floats) -> Floats:
        """The cost of each `length` on its route by its date. It is infinite where promises leave no such room."""
        routes, cost = self._problem.arrays.routes, np.empty(len(route))
        for line, rows in rows_by_group(routes.line[route]):
            timeline = self._problem.plant.timelines[line]
            deadline, own_length = timeline.capacity(due[rows]), length[rows]
            if (table := self._tables[line]) is None:
                cost[rows] = self._by_dual_prices(line, deadline, own_length)
            else:
                cost[rows] = table.loss(routes.order[route[rows]], self._usable(line, deadline), own_length)
            cost[rows[own_length > self._room(line, deadline) + timeline.tolerance]] = np.inf
        return np.where(length > 0, cost, 0.0)

    def _usable(self, line: int, deadline: Floats) -> Floats:
        """A plan made for the errors keeps time in reserve for larger orders, which no rival may count on."""
        if not self._problem.has_errors:
            return deadline
        book, is_here = self._problem.arrays, self._lots.line == line
        lots, order = self._lots.take(is_here), self._order_of_lot[is_here]
        spread = lots.machine_time * book.column("demand_error")[order] * (~book.is_agreed | book.is_held)[order]
        deviations = NormalDist().inv_cdf(max(self._problem.settings.delivery_confidence, 0.5))
        reserve = np.interp(
            deadline, np.append(0.0, lots.load), deviations * np.sqrt(np.cumsum(np.append(0, spread**2)))
        )
        limits = self._problem.plant.capacity(lots.line, lots.due)
        planned_load = np.append(0.0, lots.load)[np.searchsorted(np.sort(limits), deadline, side="right")]
        return np.asarray(np.maximum(deadline - reserve, np.minimum(planned_load, deadline)))

    def _room(self, line: int, deadline: Floats) -> Floats:
        """What agreed terms leave by each deadline."""
        is_promised = (self._lots.line == line) & self._problem.arrays.is_agreed[self._order_of_lot]
        lots = self._lots.take(is_promised)
        limits = np.maximum(
            self._problem.plant.capacity(lots.line, lots.due), np.where(lots.lateness > 0, lots.load, 0)
        )
        in_order = np.argsort(limits, kind="stable")
        limits, load = limits[in_order], np.cumsum(lots.machine_time[in_order])
        spare_later = least_from_here_on(np.append(limits - load, np.inf))
        place = np.searchsorted(limits, deadline, side="right")
        return np.asarray(np.minimum(deadline - np.append(0.0, load)[place], spare_later[place]))

    def _by_dual_prices(self, line: int, deadline: Floats, length: Floats) -> Floats:
        plant = self._problem.plant
        values = [value for value in self._plan.time_values if value.line == plant.names[line]]
        if not values:
            return np.full(len(length), np.nan)
        marks = np.append(0.0, plant.timelines[line].capacity(np.array([value.due for value in values])))
        charge = np.append(0.0, np.cumsum(np.diff(marks) * [value.value for value in values]))
        return np.asarray(np.interp(deadline, marks, charge) - np.interp(deadline - length, marks, charge))

    def _table_of(self, line: int) -> DisplacementTable | None:
        """Over the line's orders and the rejected ones that it could make. None if it is not a line with few."""
        problem, lots, menu = self._problem, self._lots, self._menu
        is_small = len(problem.orders) <= _MOST_ORDERS_BY_STEPS * len(problem.plant)
        if not is_small or len(lots) > len(self._plan.accepted) or not problem.plant.total_capacity[line]:
            return None
        is_elsewhere = np.zeros(len(problem.orders), dtype=bool)
        is_elsewhere[self._order_of_lot[lots.line != line]] = True
        is_here = (problem.arrays.routes.line[menu.route] == line) & ~is_elsewhere[menu.order]
        menu = menu.take(is_here & (menu.first_quantity == 0) & (menu.machine_time > 0))
        if len(np.unique(menu.order)) > _MOST_ORDERS_BY_STEPS or len(menu) > _MOST_PAIRS_BY_STEPS:
            return None
        rivals = list(self._each_rival(line, menu))
        return DisplacementTable(rivals, float(problem.plant.total_capacity[line]))

    def _each_rival(self, line: int, menu: Menu) -> Iterator[Rival]:
        book, timeline = self._problem.arrays, self._problem.plant.timelines[line]
        finish_of = dict(zip(self._order_of_lot.tolist(), self._lots.load.tolist(), strict=True))
        for order, rows in rows_by_group(menu.order):
            own, deadline, finish = menu.take(rows), timeline.capacity(menu.due[rows]), finish_of.get(order)
            if book.is_agreed[order]:
                if finish is None:
                    continue
                deadline = np.maximum(deadline, finish)
            else:
                deadline = self._usable(line, deadline)
            is_committed = bool(book.is_committed[order]) and finish is not None
            yield Rival(order, finish, is_committed, own.machine_time, deadline, own.profit)
