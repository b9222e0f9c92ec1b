"""A contract's menu in the solver's terms, and the solver's answer as an audited plan."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from dtdp_xl.model.account import left_out_profit
from dtdp_xl.model.arrays import Bools, Floats, Ints
from dtdp_xl.model.audit import audit
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import PROOF_TOLERANCE, BrokenPromise, Plan, TimeValue
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.schedule import schedule
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.typed.options import options_of, stock_of
from dtdp_xl.solve.backends import backend_for
from dtdp_xl.solve.common.control import Effort
from dtdp_xl.solve.common.workload import Answer, DualPrices, Workload, first_lots


class Hastened(Answer):
    """An answer that would be within the Gap of its bound, but for making its broken promises first."""


@dataclass(frozen=True, eq=False)
class MenuWorkload:
    """`workload`'s option i stands for row `menu_row[i]` of the menu. `start` is a valid plan of the commitments.

    `is_typed` says that a plan's profit on the figures as typed is exactly what the solver makes of it.
    """

    problem: Problem
    contract: Contract
    menu: Menu
    workload: Workload
    menu_row: Ints
    is_typed: bool
    start: Answer = field(default_factory=Answer)

    def solved(self, effort: Effort, start: Answer | None = None, reward: Floats | float = 0.0) -> Answer:
        """The best answer that the problem's method finds, with a `reward` by option on top of the values."""
        options = replace(self.workload.options, value=self.workload.options.value + reward)
        workload = replace(self.workload, options=options)
        return self.searched(workload, start or self.start, effort)

    def searched(self, workload: Workload, start: Answer, effort: Effort) -> Answer:
        """What the problem's method makes of any workload."""
        return backend_for(self.problem.settings.method, workload).solve(workload, start, effort)

    @property
    def weights(self) -> Floats:
        """By option: how much of a promise it keeps, where they cannot all be kept."""
        return np.zeros(len(self.menu_row))

    def serves_promises(self, answer: Answer, *, as_well_as: Answer) -> bool:
        return True

    def plan(self, answer: Answer) -> Plan:
        """Raises `AuditError` unless the answer is valid on the figures as typed."""
        problem, bound = self.problem, answer.bound
        accepted = schedule(problem, self.contract, self.menu, *self._lots(answer), answer.from_stock)
        time_values = [
            value
            for line, prices in enumerate(answer.dual_prices)
            for value in _time_values(problem, line, self._meaningful(prices))
        ]
        plan = Plan(self.contract, accepted, bound, tuple(time_values), problem=problem)
        plan = replace(plan, left_out_profit=left_out_profit(problem, accepted))
        if not self.is_typed:
            # The solver saw other values, so only its gap carries over.
            bound = plan.profit + max(bound - self.workload.profit(answer), 0.0)
        is_proven = abs(bound - plan.profit) <= PROOF_TOLERANCE * max(abs(bound), abs(answer.bound))
        plan = replace(
            plan,
            bound=plan.profit if is_proven else bound,
            has_stalled=answer.has_stalled and not is_proven,
            broken_promises=self.broken_promises(answer),
            gap_is_haste=isinstance(answer, Hastened) and not is_proven,
        )
        audit(problem, plan)
        return plan

    def broken_promises(self, answer: Answer) -> tuple[BrokenPromise, ...]:
        return ()

    def _meaningful(self, prices: DualPrices) -> DualPrices:
        """No order can bid for time that commitments fill entirely, so its dual price is arbitrary. An hour there
        frees one after it, and is given that price. Such time is dearer than any order could pay.
        """
        options = self.workload.options
        shortest_lot = np.where(
            options.first_length > 0, np.minimum(options.first_length, options.length), options.length
        )
        is_open = (options.length > 0) & ~self.problem.arrays.is_agreed[options.order]
        bids = (options.value - options.value[is_open].min(initial=0.0))[is_open] / shortest_lot[is_open]
        is_arbitrary = prices.rates > (bids.max(initial=0.0) + options.penalty_rate[is_open].sum()) * (1 + 1e-6)
        first_free = int(np.flatnonzero(is_arbitrary).max(initial=-1)) + 1
        rates = prices.rates.copy()
        rates[:first_free] = np.minimum(rates, np.append(rates, 0.0)[first_free])[:first_free]
        return prices._replace(rates=rates)

    def _lots(self, answer: Answer) -> tuple[Ints, Bools]:
        """Each lot's menu row, in production sequence, and whether it is a first lot. What is ready comes first."""
        options, rows = self.workload.given(answer.from_stock).options, self.menu_row[answer.sequence]
        ready_first = rows[(self.menu.first_quantity[rows] > 0) & (options.first_length[answer.sequence] == 0)]
        is_first = np.append(np.ones(len(ready_first), dtype=bool), first_lots(options, answer.sequence))
        return np.append(ready_first, rows), is_first


def menu_workload(problem: Problem, contract: Contract, menu: Menu, value: Floats | None = None) -> MenuWorkload:
    """With no `start` yet. `value` takes the place of the menu's profit as what each row is worth before penalties."""
    book = problem.arrays
    options, menu_row = options_of(problem, contract, menu, menu.profit if value is None else value)
    # Going by name makes the plan, ties and all, independent of the order of the rows.
    rank = np.argsort(sorted(range(len(problem.orders)), key=lambda number: problem.orders[number].name))
    stock = stock_of(problem, menu.take(menu_row)) if book.stock.any() else None
    base = math.fsum(book.progress.if_left_out.tolist())
    workload = Workload(options, book.is_committed, rank, book.set_up_family, problem.plant.tolerance, stock, base)
    return MenuWorkload(problem, contract, menu, workload, menu_row, value is None)


def _time_values(problem: Problem, line: int, prices: DualPrices) -> list[TimeValue]:
    timeline, dates = problem.plant.timelines[line], problem.timeline.due_times
    period = np.maximum(np.searchsorted(prices.marks, timeline.capacity(dates) - timeline.tolerance) - 1, 0)
    rates = np.append(prices.rates, [0.0, 0.0])
    rates[rates < 1e-9 * rates.max()] = 0.0
    # Dates with no working time between them share a limit, and the first of them speaks for it.
    following = np.append(period[1:], len(prices.rates))
    following = np.where(following > period, following, period + 1)
    binds = (rates[period] - rates[following] > 1e-6 * rates.max()) & (np.diff(period, prepend=-1) > 0)
    if timeline.now > timeline.production_start:
        binds &= dates > timeline.now
    columns = (dates.tolist(), rates[period].tolist(), binds.tolist())
    return [TimeValue(*values, line=problem.plant.names[line]) for values in zip(*columns, strict=True)]
