"""Between plans of equal worth within the Gap, keep the offers of the plan that was last solved."""

from dataclasses import replace

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints, best_rows
from dtdp_xl.model.plan import relative_gap
from dtdp_xl.planning.typed.workloads import MenuWorkload
from dtdp_xl.solve.backends import backend_for
from dtdp_xl.solve.control import Clock, Effort
from dtdp_xl.solve.workload import Answer, Workload

# Of the time limit: what the search for the best plan leaves for this one.
STABILITY_SHARE = 0.25
# A smaller reward for an unchanged offer would be lost in the solver's tolerances.
_LEAST_REWARD = 1e-7
_ROUNDING = 1e-12


class _EarlierOffers:
    """The last plan, seen from a workload. An order that it does not list is neither kept nor changed."""

    def __init__(self, posed: MenuWorkload, workload: Workload) -> None:
        problem, self._workload = posed.problem, workload
        assert problem.last_solved
        shown = problem.last_solved.plans[posed.contract].orders
        count = len(workload.is_committed)
        terms, self._place, line = np.full((4, count), np.nan), np.full(count, -1), np.full(count, -1)
        for number, order in enumerate(problem.orders):
            if earlier := shown.get(order.key):
                self._place[number], line[number] = earlier.row, problem.plant.number_of(earlier.line)
                if own := earlier.terms:
                    terms[:, number] = own.price, own.due, own.quantity, own.first_quantity
        self._was_rejected = (self._place >= 0) & np.isnan(terms[0])
        order_of, rows = workload.options.order, posed.menu_row
        self.is_same: Bools = np.ones(len(rows), dtype=bool)
        for name, earlier_values in zip(("price", "due", "quantity", "first_quantity"), terms, strict=True):
            self.is_same &= np.isclose(getattr(posed.menu, name)[rows], earlier_values[order_of], _ROUNDING, 0.0)
        self._is_on_same_line = workload.options.line == line[order_of]

    def rewards(self) -> Floats:
        """By option: how many more offers are unchanged if it is taken than if its order is rejected."""
        was_rejected = self._was_rejected[self._workload.options.order]
        return np.asarray(self.is_same * (1 + 0.1 * self._is_on_same_line) - was_rejected)

    def kept(self, sequence: Ints) -> int:
        return int(self.is_same[sequence].sum() - self._was_rejected[self._workload.options.order[sequence]].sum())

    @property
    def most_kept(self) -> int:
        return len(np.unique(self._workload.options.order[self.is_same]))

    def sequence(self) -> Ints:
        """The earlier plan, as far as its offers can still be made. It need not be valid."""
        workload, rows = self._workload, np.flatnonzero(self.is_same)
        rows = rows[best_rows(workload.options.order[rows], self._is_on_same_line[rows] * 1.0)]
        as_shown = rows[np.argsort(self._place[workload.options.order[rows]], kind="stable")]
        return max(as_shown, workload.by_deadline(rows), key=workload.profit)


def has_earlier_offers(posed: MenuWorkload) -> bool:
    last_solved = posed.problem.last_solved
    return bool(last_solved and posed.contract in last_solved.plans)


def keeping_earlier_offers(posed: MenuWorkload, workload: Workload, best: Answer, effort: Effort) -> Answer:
    """An answer that changes fewer offers than `best`, if one is found that is worth as much within the Gap.

    `workload` is the one that `best` answers: `posed`'s own, or one with the same options at other values.
    """
    if not has_earlier_offers(posed):
        return best
    earlier, profit = _EarlierOffers(posed, workload), workload.profit(best.sequence)
    changes = earlier.most_kept - earlier.kept(best.sequence)
    if not changes:
        return best
    # A plan that meets the Gap must still meet it afterwards.
    yardstick = best.bound if relative_gap(profit, best.bound) <= effort.gap else profit
    least = min(yardstick - effort.gap * abs(yardstick), profit) - _ROUNDING * abs(profit)
    if workload.profit(unchanged := earlier.sequence()) >= least:
        return best._replace(sequence=unchanged)

    # A large reward keeps the most offers but may cost too much; the last is too small to cost more than the Gap.
    allowance = max(profit - least, _LEAST_REWARD * abs(profit))
    shares = sorted({1.0, 1 / min(3, changes), 1 / changes}, reverse=True)
    for left, share in zip(range(len(shares), 0, -1), shares, strict=True):
        if not effort.clock.left:
            break
        values = workload.options.value + share * allowance * earlier.rewards()
        rewarded = replace(workload, options=replace(workload.options, value=values))
        attempt = Effort(Clock(effort.clock.left / left, effort.clock.stop), effort.gap * share / 2)
        sequence = backend_for(posed.problem.settings.method, rewarded).solve(rewarded, best.sequence, attempt).sequence
        if workload.profit(sequence) >= least and earlier.kept(sequence) > earlier.kept(best.sequence):
            return best._replace(sequence=sequence)
    return best
