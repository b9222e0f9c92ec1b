"""The exact model of any workload in PuLP, stated lot by lot, with one method for each kind of constraint.

All the work that is due by a deadline must fit before it. With no penalty, release or changeover that is enough.
Otherwise each lot also names the one before it, which suits only small books. A table of changeovers from one product
to another would go on those arcs.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import permutations
from typing import Any

import numpy as np
import pulp

from dtdp_xl.errors import InputError, Issue
from dtdp_xl.model.arrays import Bools, Floats, Ints, rows_by_group
from dtdp_xl.solve.common.control import Effort
from dtdp_xl.solve.common.highs import Terms, linear, margin_for
from dtdp_xl.solve.common.workload import Options, Workload

MOST_ARCS = 100_000


def needs_sequence(options: Options) -> bool:
    """Whether it matters in what order the lots that are due together are made."""
    return bool(options.has_changeovers or options.release.any() or options.is_timed.any())


def is_within_reach(options: Options, orders: int, is_tight: bool, effort: Effort) -> bool:
    """Whether HiGHS is likely to prove the optimum soon, or may take its time since no gap is allowed.

    A model `is_tight` if it has neither arcs nor stock.
    """
    tuning, is_quick = effort.tuning, is_tight or not effort.gap
    is_small = orders <= (tuning.small_book if is_quick else tuning.most_orders_for_a_loose_model)
    return is_small and len(options) <= tuning.most_options_for_highs and effort.patience >= 1


@dataclass
class _Lot:
    """An order's first or last lot on one line. Each way to make it has an option, a deadline, its work, and a
    variable that says whether it has any.
    """

    row: int
    is_first: bool
    ways: list[tuple[int, float, Terms, Any]] = field(default_factory=list)
    finish: Any = None

    @property
    def is_made(self) -> Any:
        return pulp.lpSum(has_work for *_, has_work in self.ways)


class LotsModel:
    """Each order is a single one. It maximises what they earn beyond the workload's base.

    With `overtime`, each line may have more time from the start, at a cost of 1 for each unit.
    """

    def __init__(self, workload: Workload, overtime: bool = False) -> None:
        options, is_committed, self._set_up_for = workload.options, workload.is_committed, workload.set_up_for.tolist()
        self.model = pulp.LpProblem("order_acceptance", pulp.LpMaximize)
        self._options, self._stock, self._overtime = options, workload.stock, overtime
        self._margin, self._orders = margin_for(workload.tolerance), len(is_committed)
        self._takes = [self.model.add_variable(f"take{row}", cat=pulp.LpBinary) for row in range(len(options))]
        self._objective: Terms = list(zip(self._takes, options.value.tolist(), strict=True))
        self._from_stock: dict[int, list[Any]] = defaultdict(list)
        self._lines: dict[int, list[_Lot]] = defaultdict(list)
        self._is_sequenced = needs_sequence(options)
        self._state_choices(is_committed)
        self._state_lots()
        if self._is_sequenced and sum(len(lots) ** 2 for lots in self._lines.values()) > MOST_ARCS:
            message = (
                "With shared set-ups, earliest starts, or penalties from different dates, Model III weighs every pair "
                f"of lots on a line, and takes at most {MOST_ARCS:,} such pairs. Use the default method."
            )
            raise InputError([Issue(message)])
        self._state_stock()
        for line, lots in self._lines.items():
            self._state_capacity(line, lots)
            if self._is_sequenced:
                self._state_sequence(line, lots)
        self.model += linear(self._objective)

    def sequence(self) -> Ints:
        """The solution that the variables hold."""
        made = [
            (lot.finish.value() if self._is_sequenced else deadline, not lot.is_first, row)
            for lots in self._lines.values()
            for lot in lots
            for row, deadline, _, has_work in lot.ways
            if has_work.value() > 0.5
        ]
        rows = [row for *_, row in sorted(made)]
        taken = np.flatnonzero([take.value() > 0.5 for take in self._takes])
        return np.append(np.setdiff1d(taken, rows), rows).astype(np.intp)

    def from_stock(self) -> Floats:
        """By order."""
        return np.array(
            [round(pulp.value(pulp.lpSum(self._from_stock[order])) or 0) for order in range(self._orders)], float
        )

    def _state_choices(self, is_committed: Bools) -> None:
        for order, rows in rows_by_group(self._options.order):
            made = linear([(self._takes[row], 1.0) for row in rows])
            self.model += (made == 1 if is_committed[order] else made <= 1), f"once{order}"

    def _state_lots(self) -> None:
        options, stock, lots = self._options, self._stock, dict[tuple[int, int, bool], _Lot]()
        for row, take in enumerate(self._takes):
            order, line, first_has_work = int(options.order[row]), int(options.line[row]), None
            for is_first in (True, False):
                length = float((options.first_length if is_first else options.length)[row])
                if not length:
                    continue
                work, has_work = [(take, length)], take
                if stock and stock.product[order] >= 0:
                    units, pace = (
                        float((stock.first_units if is_first else stock.units)[row]),
                        float(stock.time_per_unit[row]),
                    )
                    made = self.model.add_variable(f"units{row}_{is_first:d}", 0, units, pulp.LpInteger)
                    has_work = self.model.add_variable(f"work{row}_{is_first:d}", cat=pulp.LpBinary)
                    # Stock goes to the first lot first.
                    least = has_work if first_has_work is None else has_work + (units - 1) * first_has_work
                    for rule in (made <= units * has_work, made >= least, has_work <= take):
                        self.model += rule
                    if first_has_work is not None:
                        self.model += has_work >= first_has_work
                    work, first_has_work = [(has_work, max(length - units * pace, 0.0)), (made, pace)], has_work
                    self._from_stock[order].append(units * take - made)
                deadline = float((options.first_deadline if is_first else options.deadline)[row])
                lots.setdefault((order, line, is_first), _Lot(row, is_first)).ways.append(
                    (row, deadline, work, has_work)
                )
        for (_, line, _), lot in lots.items():
            self._lines[line].append(lot)

    def _state_stock(self) -> None:
        for product, orders in rows_by_group(self._stock.product) if self._stock else ():
            if self._stock and (taken := [units for order in orders.tolist() for units in self._from_stock[order]]):
                self.model += pulp.lpSum(taken) <= float(self._stock.on_hand[product]), f"stock{product}"

    def _state_capacity(self, line: int, lots: list[_Lot]) -> None:
        due: dict[float, dict[str, tuple[Any, float]]] = defaultdict(dict)
        for _, deadline, work, _ in (way for lot in lots for way in lot.ways):
            for variable, time in work:
                due[deadline][variable.name] = variable, time + due[deadline].get(variable.name, (None, 0.0))[1]
        for deadline, variable, time in self._first_changeovers(line, lots):
            due[deadline][variable.name] = variable, time
        before: Terms = []
        if self._overtime:
            before.append((self.model.add_variable(f"overtime{line}", lowBound=0), -1.0))
            self._objective += before
        for number, deadline in enumerate(sorted(due)):
            load = self.model.add_variable(f"load{line}_{number}", upBound=deadline + self._margin)
            self.model += linear([*before, *due[deadline].values(), (load, -1.0)]) == 0, f"capacity{line}_{number}"
            before = [(load, 1.0)]

    def _first_changeovers(self, line: int, lots: list[_Lot]) -> Iterator[tuple[float, Any, float]]:
        """Each family's first changeover comes by the deadline of any of its lots. This only tightens the model."""
        options, families = self._options, defaultdict(list)
        for lot in lots:
            families[int(options.family[lot.row])].append(lot)
        for family, members in families.items():
            time = float(min(options.changeover_time[lot.row] for lot in members))
            if not time or family < 0 or family == self._set_up_for[line]:
                continue
            dates = sorted({deadline for lot in members for _, deadline, _, _ in lot.ways})
            is_then = {date: self.model.add_variable(f"run{line}_{family}_{n}", 0, 1) for n, date in enumerate(dates)}
            for lot in members:
                for date in {deadline for _, deadline, _, _ in lot.ways}:
                    made = pulp.lpSum(has_work for _, deadline, _, has_work in lot.ways if deadline <= date)
                    self.model += made <= pulp.lpSum(is_then[own] for own in dates if own <= date)
            yield from ((date, variable, time) for date, variable in is_then.items())

    def _state_sequence(self, line: int, lots: list[_Lot]) -> None:
        """Each lot that is made comes first or follows another, and ends its own work after that one has ended."""
        options, model, places = self._options, self.model, range(len(lots))
        horizon = max(deadline for lot in lots for _, deadline, _, _ in lot.ways) + self._margin
        family = [*(int(options.family[lot.row]) for lot in lots), self._set_up_for[line]]
        # The last place stands for the start of the line.
        arcs = [*permutations(places, 2), *((-1, later) for later in places)]
        follows = {
            (one, later): model.add_variable(f"after{line}_{one + 1}_{later}", cat=pulp.LpBinary) for one, later in arcs
        }
        model += pulp.lpSum(follows[-1, later] for later in places) <= 1
        for place, lot in enumerate(lots):
            lot.finish = model.add_variable(f"finish{line}_{place}", 0, horizon)
        everything = []
        for place, lot in enumerate(lots):
            others = [other for other in places if other != place]
            model += pulp.lpSum(follows[one, place] for one in (*others, -1)) == lot.is_made
            model += pulp.lpSum(follows[place, later] for later in others) <= lot.is_made
            changes = [follows[one, place] for one in (*others, -1) if family[one] != family[place] or family[one] < 0]
            start = model.add_variable(f"start{line}_{place}", lowBound=0)
            work = pulp.lpSum(linear(own) for _, _, own, _ in lot.ways)
            everything.append(work + float(options.changeover_time[lot.row]) * pulp.lpSum(changes))
            model += start >= float(options.release[lot.row]) * lot.is_made
            model += lot.finish == start + everything[-1]
            model += lot.finish <= pulp.lpSum((limit + self._margin) * made for _, limit, _, made in lot.ways)
            for one in others:
                model += start >= lots[one].finish - horizon * (1 - follows[one, place])
            if cost := float(options.changeover_cost[lot.row]):
                self._objective += [(arc, -cost) for arc in changes]
            for first in (other for other in lots if other.is_first and not lot.is_first):
                if options.order[first.row] == options.order[lot.row]:
                    model += start >= first.finish
            self._state_penalties(lot, horizon)
        model += pulp.lpSum(everything) <= horizon

    def _state_penalties(self, lot: _Lot, horizon: float) -> None:
        options = self._options
        rate, due = (options.first_rate, options.first_due) if lot.is_first else (options.penalty_rate, options.due)
        for row, _, _, has_work in lot.ways:
            if rate[row]:
                lateness = self.model.add_variable(f"lateness{row}_{lot.is_first:d}", lowBound=0)
                self.model += lateness >= lot.finish - float(due[row]) - horizon * (1 - has_work)
                self._objective.append((lateness, -float(rate[row])))
