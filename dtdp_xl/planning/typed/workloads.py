"""A contract's menu in the solver's terms, and the solver's answer as an audited plan."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints, best_rows
from dtdp_xl.model.audit import audit
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import PROOF_TOLERANCE, BrokenPromise, Plan, TimeValue
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.schedule import schedule
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.typed.options import options_of
from dtdp_xl.solve.workload import Answer, DualPrices, Workload


@dataclass(frozen=True, eq=False)
class MenuWorkload:
    """`workload`'s option i stands for row `menu_row[i]` of the menu. `start` is a valid sequence of the commitments.

    An order that can be filled with no more work falls back on its row in `ready_rows`. Those rows earn `ready_value`
    in all, and the order's options are worth only what they add to its row.

    A split promise that is broken has its first lot as an order of its own, after those of the book.
    """

    problem: Problem
    contract: Contract
    menu: Menu
    workload: Workload
    menu_row: Ints
    ready_rows: Ints
    ready_value: float
    start: Ints
    broken_promises: tuple[BrokenPromise, ...] = ()
    # By line: the machine time from now that broken promises, and those made before them, fill entirely.
    backlog: Mapping[int, float] = field(default_factory=dict)

    def plan(self, answer: Answer) -> Plan:
        """Raises `AuditError` unless the answer's sequence is valid on the figures as typed."""
        problem, bound = self.problem, answer.bound + self.ready_value
        accepted = schedule(problem, self.contract, self.menu, *self.lots(answer.sequence))
        time_values = [
            value
            for line, prices in enumerate(answer.dual_prices)
            for value in _time_values(problem, line, self._meaningful(line, prices))
        ]
        plan = Plan(self.contract, accepted, bound, tuple(time_values), problem=problem)
        if self.broken_promises:
            # A late promise was charged for the finish that it was allowed, and may have ended sooner.
            bound += max(plan.profit - self.ready_value - self.workload.profit(answer.sequence), 0.0)
        is_proven = abs(bound - plan.profit) <= PROOF_TOLERANCE * max(abs(bound), abs(answer.bound))
        plan = replace(
            plan,
            bound=plan.profit if is_proven else bound,
            has_stalled=answer.has_stalled and not is_proven,
            broken_promises=self.broken_promises,
        )
        audit(problem, plan)
        return plan

    def _meaningful(self, line: int, prices: DualPrices) -> DualPrices:
        """No order can bid for time that commitments fill entirely, so its dual price is arbitrary. An hour there
        frees one after it, and is given that price. Such time is in the backlog, or dearer than any order could pay.
        """
        options, tolerance = self.workload.options, self.workload.tolerance
        shortest_lot = np.where(
            options.first_length > 0, np.minimum(options.first_length, options.length), options.length
        )
        highest_bid = ((options.value - options.value.min(initial=0.0)) / shortest_lot).max(initial=0.0)
        is_arbitrary = prices.rates > (highest_bid + options.penalty_rate.sum()) * (1 + 1e-6)
        ends = np.append(prices.marks[1:], np.inf)[: len(prices.rates)]
        is_arbitrary |= ends <= self.backlog.get(line, 0.0) + tolerance
        first_free = int(np.flatnonzero(is_arbitrary).max(initial=-1)) + 1
        return prices._replace(rates=np.minimum(prices.rates, np.append(prices.rates, 0.0)[first_free]))

    def lots(self, sequence: Ints) -> tuple[Ints, Bools]:
        """Each lot's menu row, in production sequence, and whether it is a first lot. What is ready comes first."""
        menu, options = self.menu, self.workload.options
        parts = [self.workload.lots(sequence, line) for line in range(self.workload.line_count)]
        option = np.concatenate([part.row for part in parts])
        is_first = np.concatenate([part.is_first for part in parts]) | (
            options.order[option] >= len(self.problem.orders)
        )
        rows = self.menu_row[option]
        ready = self.ready_rows[~np.isin(menu.order[self.ready_rows], menu.order[rows])]
        chosen = np.union1d(rows, ready)
        ready_first = np.setdiff1d(chosen[menu.first_quantity[chosen] > 0], rows[is_first])
        flags = np.ones(len(ready_first), dtype=bool), np.zeros(len(ready), dtype=bool), is_first
        return np.concatenate([ready_first, ready, rows]), np.concatenate(flags)


def menu_workload(problem: Problem, contract: Contract, menu: Menu, value: Floats | None = None) -> MenuWorkload:
    """With no `start` yet. `value` takes the place of the menu's profit as what each row is worth before penalties."""
    plant, count = problem.plant, len(problem.orders)
    options, menu_row = options_of(problem, contract, menu, menu.profit if value is None else value)
    is_committed = problem.arrays.is_committed.copy()

    is_ready = options.length == 0
    ready = np.flatnonzero(is_ready)
    ready = ready[best_rows(options.order[ready], options.value[ready])]
    ready = ready[(options.value[ready] > 0) | is_committed[options.order[ready]]]
    ready_rows, ready_value = menu_row[ready], np.zeros(count)
    ready_value[options.order[ready]] = options.value[ready]
    is_committed[options.order[ready]] = False
    if is_ready.any():
        options = replace(options, value=options.value - ready_value[options.order]).take(~is_ready)
        menu_row = menu_row[~is_ready]

    # Going by name makes the plan, ties and all, independent of the order of the rows.
    rank = np.argsort(sorted(range(count), key=lambda number: problem.orders[number].name))
    season_start = plant.capacity(np.arange(len(plant)), problem.timeline.season_start)
    workload = Workload(options, is_committed, rank, season_start, plant.tolerance)
    nothing = np.zeros(0, dtype=np.intp)
    return MenuWorkload(problem, contract, menu, workload, menu_row, ready_rows, float(ready_value.sum()), nothing)


def _time_values(problem: Problem, line: int, prices: DualPrices) -> list[TimeValue]:
    timeline, dates = problem.plant.timelines[line], problem.timeline.due_times
    period = np.maximum(np.searchsorted(prices.marks, timeline.capacity(dates) - timeline.tolerance) - 1, 0)
    rates = np.append(prices.rates, [0.0, 0.0])
    rates[rates < 1e-9 * rates[0]] = 0.0
    # Dates with no working time between them share a limit, and the first of them speaks for it.
    binds = (rates[period] - rates[period + 1] > 1e-6 * rates[0]) & (np.diff(period, prepend=-1) > 0)
    if timeline.now > timeline.production_start:
        binds &= dates > timeline.now
    columns = (dates.tolist(), rates[period].tolist(), binds.tolist())
    return [TimeValue(*values, line=problem.plant.names[line]) for values in zip(*columns, strict=True)]
