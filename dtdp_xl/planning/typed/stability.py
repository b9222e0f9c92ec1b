"""Between plans of equal worth within the Gap, keep the offers of the plan that was last solved."""

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints, best_rows, first_of_each
from dtdp_xl.model.plan import relative_gap
from dtdp_xl.planning.typed.workloads import MenuWorkload
from dtdp_xl.solve.common.control import Effort
from dtdp_xl.solve.common.workload import Answer, by_deadline, lots_of

# Of the time limit: what the search for the best plan leaves for this one.
STABILITY_SHARE = 0.25
# A smaller reward for an unchanged offer would be lost in the solver's tolerances.
_LEAST_REWARD = 1e-7
_ROUNDING = 1e-12


class _EarlierOffers:
    """The last plan, seen from a workload. An order that it does not list is neither kept nor changed."""

    def __init__(self, posed: MenuWorkload) -> None:
        problem, workload = posed.problem, posed.workload
        self._workload = workload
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

    def kept(self, answer: Answer) -> int:
        rows = np.unique(answer.sequence)
        return int(self.is_same[rows].sum() - self._was_rejected[self._workload.options.order[rows]].sum())

    @property
    def most_kept(self) -> int:
        return len(np.unique(self._workload.options.order[self.is_same]))

    def plans(self, orders: Bools) -> list[Answer]:
        """The earlier plan of these orders, as far as its offers can still be made: as shown, and by deadline.

        They need not be valid.
        """
        options = self._workload.options
        rows = np.flatnonzero(self.is_same & orders[options.order])
        # By calendar days an offer has an option for each day, and the last fits wherever any does.
        rows = rows[np.argsort(-options.deadline[rows], kind="stable")]
        rows = rows[best_rows(options.order[rows], self._is_on_same_line[rows] * 1.0)]
        as_shown = rows[np.argsort(self._place[options.order[rows]], kind="stable")]
        for row in as_shown[options.first_length[as_shown] > 0].tolist():
            is_later = (options.line[as_shown] == options.line[row]) & (
                options.deadline[as_shown] >= options.first_deadline[row]
            )
            as_shown = np.insert(as_shown, is_later.argmax(), row)
        by_date = by_deadline(options, as_shown[np.sort(first_of_each(as_shown))])
        return [Answer(self._on_best_days(sequence)) for sequence in (as_shown, by_date)]

    def _on_best_days(self, sequence: Ints) -> Ints:
        """Each offer with the most valuable of its options whose deadline it meets."""
        workload, options = self._workload, self._workload.options
        finish, line = np.zeros(len(workload.rank)), np.full(len(workload.rank), -1)
        for lots in lots_of(options, sequence, workload.set_up_for):
            np.maximum.at(finish, options.order[lots.row], lots.finish)
        line[options.order[sequence]] = options.line[sequence]
        rows = np.flatnonzero(self.is_same & (options.line == line[options.order]))
        is_met = options.deadline[rows] + workload.tolerance >= finish[options.order[rows]]
        rows = rows[best_rows(options.order[rows], np.where(is_met, options.value[rows], -np.inf))]
        return rows[np.searchsorted(options.order[rows], options.order[sequence])]


def has_earlier_offers(posed: MenuWorkload) -> bool:
    last_solved = posed.problem.last_solved
    return bool(last_solved and posed.contract in last_solved.plans)


def earlier_commitments(posed: MenuWorkload) -> list[Answer]:
    """The commitments as the last plan had them, which is the likeliest way for them to fit."""
    is_committed = posed.workload.is_committed
    return _EarlierOffers(posed).plans(is_committed) if has_earlier_offers(posed) and is_committed.any() else []


def keeping_earlier_offers(posed: MenuWorkload, best: Answer, effort: Effort) -> Answer:
    """An answer that changes fewer offers than `best`, if one is found that is worth as much within the Gap."""
    if not has_earlier_offers(posed):
        return best
    workload, earlier = posed.workload, _EarlierOffers(posed)
    profit, changes = workload.profit(best), earlier.most_kept - earlier.kept(best)
    if not changes:
        return best
    # A plan that meets the Gap must still meet it afterwards.
    yardstick = best.bound if relative_gap(profit, best.bound) <= effort.gap else profit
    least = min(yardstick - effort.gap * abs(yardstick), profit) - _ROUNDING * abs(profit)

    def in_place_of_best(answer: Answer) -> Answer | None:
        worth = workload.profit(answer)
        if worth < least or posed.kept(answer) < posed.kept(best) or earlier.kept(answer) <= earlier.kept(best):
            return None
        return best._replace(sequence=answer.sequence, from_stock=answer.from_stock, bound=max(best.bound, worth))

    for unchanged in earlier.plans(workload.rank >= 0):
        if found := in_place_of_best(unchanged):
            return found
    # A large reward keeps the most offers but may cost too much; the last is too small to cost more than the Gap.
    allowance = max(profit - least, _LEAST_REWARD * abs(profit))
    shares = sorted({1.0, 1 / min(3, changes), 1 / changes}, reverse=True)
    for left, share in zip(range(len(shares), 0, -1), shares, strict=True):
        if not effort.clock.left:
            break
        attempt = Effort(effort.clock.share(1 / left), effort.gap * share / 2)
        if found := in_place_of_best(posed.solved(attempt, best, share * allowance * earlier.rewards())):
            return found
    return best
