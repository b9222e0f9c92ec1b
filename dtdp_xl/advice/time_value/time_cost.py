"""What the other orders lose when one takes machine time on a line by a date. Both ways to tell are estimates.

On a line with few orders the loss comes in steps, as whole orders are pushed out or back, so it is found by dynamic
programming over the others. On a full line with many it is smooth, and the LP's dual prices give it.
"""

from dataclasses import dataclass

import numpy as np

from dtdp_xl.advice.time_value.displacement import Changeover, DisplacementTable, Rival
from dtdp_xl.model.arrays import Bools, Columns, Floats, Ints, Numbers, rows_by_group
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import LotArrays, planned_column, planned_routes
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.room import Room, lot_deadlines
from dtdp_xl.model.time_values import price_of_time

_MOST_ORDERS_BY_STEPS, _MOST_PAIRS_BY_STEPS = 24, 1_500


@dataclass(frozen=True, eq=False)
class Berths(Columns):
    """Where some lots would be made. Each has `space` beside the agreed terms, and may have to start a run."""

    route: Ints
    due: Floats
    deadline: Floats
    space: Floats
    starts_run: Bools


class TimeCost:
    """For a DTDP plan. Where nothing can be said, as after a search that had no time for its LP, the cost is NaN.

    At dual prices, a lot pays a changeover unless its line is set up for its product, or makes it for another order
    before its date. Stock that another order would take is worth the time that it saves, so only the rest is free.
    """

    def __init__(self, problem: Problem, menu: Menu, plan: Plan) -> None:
        self._problem, self._menu, self._plan = problem, menu, plan
        self._lots, self._room = LotArrays.of(problem, plan), Room(problem, plan)
        book, accepted = problem.arrays, planned_column(plan, "order").astype(np.intp)
        everyone, self._may_yield = np.arange(len(problem.orders)), ~book.is_agreed[accepted]
        self._from_stock = np.bincount(accepted, planned_column(plan, "from_stock"), len(everyone))
        self._most_stock = np.maximum(self._room.stock(everyone, self._may_yield), self._from_stock)
        wanted = np.where(book.is_agreed, self._from_stock, book.market_quantity * ~book.is_lost)
        by_others = np.bincount(book.product + 1, wanted)[book.product + 1] - wanted
        unwanted, unused = np.append(0.0, book.stock)[book.product + 1] - by_others, self._room.stock(everyone)
        self._free_stock = np.maximum(unwanted, (unused + self._from_stock) * (unused > 0))
        self._lot_route = planned_routes(problem, plan)[self._lots.place]
        self._lot_work = self._lots.machine_time - self._lots.setup + book.routes.setup_time[self._lot_route]
        self._table_row = np.zeros(len(book.routes.line), dtype=np.intp)
        self._tables = [self._table_of(line) for line in range(len(problem.plant))]

    def berths(self, route: Ints, due: Floats) -> Berths:
        book = self._problem.arrays
        deadline = self._deadline(route, due)
        space = self._space(route, due)
        space[book.ready_by(book.routes.order[route], due) < self._problem.timeline.now] = -np.inf
        return Berths(route, due, deadline, space, self._starts_run(route, deadline))

    def __call__(self, berths: Berths, quantity: Floats, first_quantity: Numbers = 0.0, lot: int = 1) -> Floats:
        """The cost of one lot of each order, with its changeover. It is infinite where promises leave no such room."""
        book, route = self._problem.arrays, berths.route
        routes, order = book.routes, book.routes.order[route]
        work, least_work = (
            book.lot_times(route, quantity, first_quantity, stock[order])[lot]
            for stock in (self._free_stock, self._most_stock)
        )
        cost = np.empty(len(route))
        for line, rows in rows_by_group(routes.line[route]):
            if (table := self._tables[line]) is None:
                own, starts_run = route[rows], berths.starts_run[rows]
                length = work[rows] + routes.changeover_time[own] * starts_run
                cost[rows] = price_of_time(self._problem, self._plan, own, berths.due[rows], length)
                cost[rows] += routes.changeover_cost[own] * starts_run
            else:
                cost[rows] = table.loss(self._table_row[route[rows]], berths.deadline[rows], work[rows])
        cost = np.where(work > 0, cost, 0.0)
        return np.where(least_work > berths.space + self._problem.plant.tolerance, np.inf, cost)

    def has_estimate(self, route: Ints) -> Bools:
        plant, priced = self._problem.plant, {value.line for value in self._plan.time_values}
        by_line = [table is not None or name in priced for table, name in zip(self._tables, plant.names, strict=True)]
        return np.asarray(np.array(by_line)[self._problem.arrays.routes.line[route]])

    def _space(self, route: Ints, due: Floats) -> Floats:
        """Beside the agreed terms of the other orders. A quote that is held gives its own time back."""
        book, lots, room = self._problem.arrays, self._lots, self._room
        space, order = room.space(route, due, without=self._may_yield), book.routes.order[route]
        is_held = book.is_held[lots.order] & (lots.machine_time > 0)
        own_work = np.bincount(self._lot_route[is_held], self._lot_work[is_held], len(book.routes.line))[route]
        planned_due, own_due = planned_column(self._plan, "due"), np.zeros(len(book.is_held))
        own_due[lots.order] = planned_due[lots.place]
        held = np.flatnonzero(own_work)
        dates, date_of = np.unique(own_due[order[held]], return_inverse=True)
        # That time comes free at the held date. A lot that is due sooner must also fit among those due before then.
        for date, group in rows_by_group(date_of):
            rows = held[group]
            from_then = room.space(route[rows], np.maximum(due[rows], dates[date]), without=self._may_yield)
            sooner = room.space(route[rows], due[rows], without=self._may_yield | (planned_due >= dates[date]))
            space[rows] = np.minimum(from_then + own_work[rows], sooner)
        return space

    def _deadline(self, route: Ints, due: Floats) -> Floats:
        book = self._problem.arrays
        return self._problem.plant.capacity(book.routes.line[route], book.ready_by(book.routes.order[route], due))

    def _starts_run(self, route: Ints, deadline: Floats) -> Bools:
        book, lots = self._problem.arrays, self._lots.take(self._lots.machine_time > 0)
        order, line = book.routes.order[route], book.routes.line[route]
        starts = book.family[order] != book.set_up_family[line]
        made = dict(rows_by_group(book.family[lots.order] * len(book.set_up_family) + lots.line))
        for run, rows in rows_by_group(book.family[order] * len(book.set_up_family) + line):
            if run >= 0 and run in made:
                own = made[run]
                start, leader = lots.load[own] - lots.machine_time[own], lots.order[own[0]]
                second = start[lots.order[own] != leader].min(initial=np.inf)
                starts[rows] &= np.where(order[rows] == leader, second, start[0]) >= deadline[rows]
        return np.asarray(starts)

    def _table_of(self, line: int) -> DisplacementTable | None:
        """Over the line's orders and the rejected ones that it could make. None if it is not a line with few."""
        problem, lots, menu = self._problem, self._lots, self._menu
        is_small = len(problem.orders) <= _MOST_ORDERS_BY_STEPS * len(problem.plant)
        book, is_split = problem.arrays, np.bincount(lots.place)[lots.place] > 1
        # An agreed split stays as it is. One that is still open could take more shapes than a rival can.
        splits = np.flatnonzero(is_split & (lots.line == line))
        are_settled = (book.is_agreed & ~book.is_held)[lots.order[splits]].all()
        if not (is_small and are_settled and problem.plant.total_capacity[line]):
            return None
        is_out = book.is_agreed.copy()
        is_out[lots.order] = (lots.line != line) | is_split
        is_here = (book.routes.line[menu.route] == line) & ~is_out[menu.order]
        menu = menu.take(is_here & (menu.first_quantity == 0))
        menu = menu.take(np.isin(menu.order, menu.order[menu.machine_time > 0]))
        if len(np.unique(menu.order)) > _MOST_ORDERS_BY_STEPS or len(menu) > _MOST_PAIRS_BY_STEPS:
            return None
        rivals = {route: self._rival(menu.take(rows)) for route, rows in rows_by_group(menu.route)}
        self._table_row[list(rivals)] = np.arange(len(rivals))
        everyone = [*rivals.values(), *map(self._fixed_rival, splits[lots.machine_time[splits] > 0])]
        others: dict[Changeover, int] = {}
        for route in np.setdiff1d(np.flatnonzero(book.routes.line == line), list(rivals)).tolist():
            self._table_row[route] = len(everyone) + others.setdefault(self._changeover(route), len(others))
        if not (everyone or others):
            return None
        capacity = float(problem.plant.total_capacity[line])
        table = DisplacementTable(everyone, list(others), int(book.set_up_family[line]), capacity)
        return table if table.keeps_commitments else None

    def _changeover(self, route: int) -> Changeover:
        book, routes = self._problem.arrays, self._problem.arrays.routes
        figures = (float(column[route]) for column in (routes.changeover_time, routes.changeover_cost, routes.release))
        return Changeover(int(book.family[routes.order[route]]), *figures)

    def _fixed_rival(self, lot: int) -> Rival:
        own, changeover = self._lots.take([lot]), self._changeover(self._lot_route[lot])
        deadline = lot_deadlines(self._problem, own)
        return Rival(float(own.load[0]), True, changeover, self._lot_work[[lot]], deadline, np.zeros(1))

    def _rival(self, own: Menu) -> Rival:
        """From one order's pairs on one line. If it is in the plan, it keeps its stock."""
        book, order, deadline = self._problem.arrays, own.order[0], self._deadline(own.route, own.due)
        finish = next(iter(self._lots.load[self._lots.order == order].tolist()), None)
        stock = (self._free_stock if finish is None else self._from_stock)[order]
        if finish is not None and book.is_agreed[order]:
            deadline = np.maximum(deadline, finish)
        is_committed = bool(book.is_committed[order]) and finish is not None
        work = book.lot_times(own.route, own.quantity, 0.0, stock)[1]
        return Rival(finish, is_committed, self._changeover(own.route[0]), work, deadline, own.profit)
