"""The plant's side of the simulated seasons: what each retailer is supplied, when, and what that earns."""

import numpy as np

from dtdp_xl.model.arrays import Floats, rows_by_group
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.money import tardiness_penalty
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import LotArrays, planned_column
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.schedule import finish_by, may_be_late
from dtdp_xl.simulation.draws import affordable
from dtdp_xl.simulation.line import Line, LineLots
from dtdp_xl.simulation.retailers import Answers

# The work of granting extras. Where it does not pay for a turn for each order, orders of like margin share a turn.
_WORK, _FEWEST_TURNS, _MOST_TURNS = 4e6, 8, 64


class Seasons:
    """What becomes of a plan. Tables have a row for each accepted order, as `terms` does, and a column for each season.

    `supplied` is the units that the order gets, and `profit` the manufacturer's after the `penalty`. `arrival` is when
    the order's last lot reaches the retailer, where `is_late`.
    """

    def __init__(self, problem: Problem, plan: Plan, terms: Menu, answers: Answers) -> None:
        book, lots = problem.arrays, LotArrays.of(problem, plan)
        self._problem, self._terms = problem, terms
        self._is_soft = may_be_late(problem, plan.contract, terms)
        self._finish_by = finish_by(problem, plan.contract, terms)
        self._margin = terms.price - book.routes.unit_cost[terms.route]
        self._turns = affordable(_WORK, answers.quantity.size, _FEWEST_TURNS, _MOST_TURNS)

        wanted, pack = answers.quantity * answers.accepts, book.column("case_pack")[terms.order, None]
        made = book.progress.made[terms.order, None]
        self._first = np.minimum(answers.first_quantity * answers.accepts, terms.first_quantity[:, None])
        self.supplied = np.minimum(wanted, np.maximum(terms.quantity[:, None], made // pack * pack))
        self._wanted = np.where((self._is_soft | (self._margin > 0))[:, None], wanted, self.supplied)
        self._ready = np.minimum(self.supplied, made + planned_column(plan, "from_stock")[:, None])
        self._share_out_stock(np.maximum(self._ready - made, 0.0))

        self._changeover_cost, self.penalty, self.arrival = np.zeros((3, *wanted.shape))
        self.penalty += book.progress.paid[terms.order, None]
        self.is_late = np.zeros(wanted.shape, dtype=bool)
        units, finish = self._of_lots(self.supplied, lots), np.zeros((len(lots), wanted.shape[1]))
        # A lot with no work in the plan can be given some only at the head of a line, and only if that breaks no run.
        may_open = (book.family[lots.order] < 0) & (book.set_up_family[lots.line] < 0)
        has_place = np.flatnonzero(
            (lots.machine_time > 0) | (may_open & (book.routes.release[terms.route[lots.place]] == 0))
        )
        for line, rows in rows_by_group(lots.line[has_place]):
            units[has_place[rows]], finish[has_place[rows]] = self._make(line, lots.take(has_place[rows]))
        self._charge_lateness(lots, units, finish)

        last = lots.place[~lots.is_first]
        self.supplied[last] = self._first[last] + units[~lots.is_first]
        first = self._first * (self._first < self.supplied)
        sales = book.profit(terms.route[:, None], self.supplied, terms.price[:, None], first) * (self.supplied > 0)
        self.profit: Floats = sales - self._changeover_cost - self.penalty

    def _share_out_stock(self, taken: Floats) -> None:
        """The stock that is left goes to extras, the best margin first."""
        book = self._problem.arrays
        product, pack = book.product[self._terms.order], book.column("case_pack")[self._terms.order]
        stocked = np.flatnonzero(np.append(book.stock, 0.0)[product] > 0)
        for number, rows in rows_by_group(product[stocked]):
            places = stocked[rows]
            left = book.stock[number] - taken[places].sum(axis=0)
            for place in places[np.argsort(-self._margin[places], kind="stable")].tolist():
                extra = np.minimum(self._wanted[place] - self.supplied[place], left // pack[place] * pack[place])
                self.supplied[place] += extra
                self._ready[place] += extra
                left -= extra

    def _make(self, number: int, lots: LotArrays) -> tuple[Floats, Floats]:
        """The units of these lots of one line, and the machine time at which each ends."""
        book, plant = self._problem.arrays, self._problem.plant
        routes, is_soft = book.routes.take(self._terms.route[lots.place]), self._is_soft[lots.place]
        units, wanted, ready = (self._of_lots(table, lots) for table in (self.supplied, self._wanted, self._ready))
        # What FWPT has not promised has no claim on the line until its turn comes.
        is_open = is_soft & ~book.is_committed[lots.order] & np.isinf(book.latest_due[lots.order])
        units[is_open] = ready[is_open]
        pack, family = book.column("case_pack")[lots.order], book.family[lots.order]
        table = LineLots(routes.time_per_unit, routes.setup_time, routes.release, pack, family, routes.changeover_time)
        line = Line(table, book.set_up_family[number], plant.tolerance, ready, units, wanted)

        first_limit, last_limit = (limit[lots.place] for limit in self._finish_by)
        limit = np.maximum(plant.capacity(lots.line, np.where(lots.is_first, first_limit, last_limit)), lots.load)
        if is_soft.any():
            line.grant([np.flatnonzero(is_soft)], limit[:, None])
        # Extras make no lot late, or later than it is.
        on_time = np.maximum(plant.capacity(lots.line, book.ready_by(lots.order, lots.due))[:, None], line.finishes())
        rows = np.flatnonzero(~is_soft & ~lots.is_first)
        rows = rows[np.argsort(-(self._margin[lots.place] / routes.time_per_unit)[rows], kind="stable")]
        line.grant([np.sort(turn) for turn in np.array_split(rows, self._turns) if len(turn)], on_time)
        np.add.at(self._changeover_cost, lots.place, line.changeovers(units > ready) * routes.changeover_cost[:, None])
        return units, line.finishes()

    def _of_lots(self, table: Floats, lots: LotArrays) -> Floats:
        """An order's units go to its first lot, as far as that takes them."""
        total, first = table[lots.place], self._first[lots.place]
        return np.where(lots.is_first[:, None], np.minimum(total, first), np.maximum(total - first, 0.0))

    def _charge_lateness(self, lots: LotArrays, units: Floats, finish: Floats) -> None:
        book, plant = self._problem.arrays, self._problem.plant
        ready_by = book.ready_by(lots.order, lots.due)
        limit = plant.signed_capacity(lots.line, ready_by)[:, None] + 2 * plant.tolerance
        shipped = self._of_lots(book.progress.shipped[self._terms.order, None], lots)
        units = units - np.minimum(shipped, units)
        has_passed = ready_by[:, None] < self._problem.timeline.now
        late = lot, season = np.nonzero((units > 0) & ((finish > limit) | has_passed))
        cell, line = (lots.place[lot], season), lots.line[lot]
        rate = book.tardiness_cost[lots.order[lot]] * units[late]
        np.add.at(
            self.penalty, cell, tardiness_penalty(rate, plant.charged_lateness(line, finish[late], ready_by[lot]))
        )
        np.logical_or.at(self.is_late, cell, finish[late] > limit[lot, 0])
        arrival = plant.time_at(line, finish[late], "finish") + (lots.due - ready_by)[lot]
        np.maximum.at(self.arrival, cell, np.maximum(arrival, self._terms.due[lots.place[lot]]))
