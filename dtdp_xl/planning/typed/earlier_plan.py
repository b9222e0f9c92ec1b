"""The plan that was last solved or quoted, in the terms of today's workload."""

from collections.abc import Iterator

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints, first_of_each, rows_by_group
from dtdp_xl.model.last_solved import ShownPlan
from dtdp_xl.planning.typed.workloads import MenuWorkload
from dtdp_xl.solve.common.workload import Answer, by_deadline, lots_of

_ROUNDING = 1e-12


class EarlierPlan:
    """By option: whether it `is_same` as the earlier offer, and `is_on_same_line`. By order: if it `was_rejected`.

    An order that the plan does not show is on the line that Replies has for it.
    """

    def __init__(self, posed: MenuWorkload, shown: ShownPlan | None) -> None:
        problem, order_of, count = posed.problem, posed.workload.options.order, len(posed.workload.rank)
        self._posed, self.was_rejected = posed, np.zeros(count, dtype=bool)
        terms, line = np.full((4, count), np.nan), np.full(count, -1)
        self._finishes, self._place, self._from_stock = (
            np.full((2, count), np.inf),
            posed.workload.rank.copy(),
            np.zeros(count),
        )
        for number, order in enumerate(problem.orders):
            earlier = shown.orders.get(order.key) if shown else None
            line[number] = problem.plant.number_of(
                (earlier and earlier.line) or (order.quote.line if order.quote else None)
            )
            self.was_rejected[number] = earlier is not None and not earlier.terms
            if earlier and (own := earlier.terms):
                terms[:, number] = own.price, own.due, own.quantity, own.first_quantity
                self._finishes[:, number] = [-np.inf if time is None else time for time in earlier.finishes]
                self._place[number], self._from_stock[number] = earlier.row, earlier.from_stock
        self.is_same: Bools = np.ones(len(order_of), dtype=bool)
        for name, values in zip(("price", "due", "quantity", "first_quantity"), terms, strict=True):
            self.is_same &= np.isclose(getattr(posed.menu, name)[posed.menu_row], values[order_of], _ROUNDING, 0.0)
        self.is_on_same_line: Bools = posed.workload.options.line == line[order_of]

    def whole(self) -> Iterator[Answer]:
        """Its offers, as far as they can still be made, and today's commitments. These answers need not be valid."""
        workload = self._posed.workload
        return self._answers(self.is_same | workload.is_committed[workload.options.order], self.is_same)

    def promises(self, orders: Bools) -> Iterator[Answer]:
        """These committed orders alone, with no extras."""
        order = self._posed.workload.options.order
        return self._answers(orders[order], self.is_same & ~self._posed.problem.arrays.is_agreed[order])

    def _answers(self, is_open: Bools, is_preferred: Bools) -> Iterator[Answer]:
        """In the sequence that was shown, and then by deadline."""
        posed, rows = self._posed, np.flatnonzero(is_open)
        options = posed.workload.options
        work, is_off_line = options.length + options.first_length, ~self.is_on_same_line
        rows = self._best(rows, -options.deadline, -posed.weights, work, is_off_line, ~is_preferred)
        from_stock = self._shares(rows)
        options = posed.workload.given(from_stock).options
        split = rows[options.first_length[rows] > 0]
        lots, is_last = np.append(split, rows), np.arange(len(split) + len(rows)) >= len(split)
        order = options.order[lots]
        as_shown = lots[np.lexsort((self._place[order], is_last, self._finishes[is_last * 1, order]))]
        by_rank = rows[np.argsort(self._place[options.order[rows]])]
        for sequence in (as_shown, by_deadline(options, by_rank)):
            yield self._on_best_days(Answer(sequence, from_stock=from_stock))

    def _best(self, rows: Ints, *keys: Floats | Bools) -> Ints:
        """Of these options, each order's that is least in the last key, and then in the one before."""
        order = self._posed.workload.options.order
        rows = rows[np.lexsort([key[rows] for key in keys])]
        return rows[first_of_each(order[rows])]

    def _shares(self, rows: Ints) -> Floats | None:
        """The stock that each order had, as far as it still needs it and there still is some."""
        workload = self._posed.workload
        if not (stock := workload.stock):
            return None
        order, shares = workload.options.order[rows], np.zeros(len(workload.rank))
        shares[order] = np.clip(self._from_stock[order] // 1, 0, (stock.first_units + stock.units)[rows])
        in_turn = np.argsort(self._place)
        for product, places in rows_by_group(stock.product[in_turn]):
            on_hand, own = stock.on_hand[product] * (product >= 0), in_turn[places]
            shares[own] = np.diff(np.minimum(np.cumsum(shares[own]), on_hand), prepend=0.0)
        return shares

    def _on_best_days(self, answer: Answer) -> Answer:
        """The same terms have an option for each day on which they may end. Each takes the best one that it meets."""
        posed, workload = self._posed, self._posed.workload.given(answer.from_stock)
        options, finish = workload.options, np.zeros((2, len(workload.rank)))
        for lots in lots_of(options, answer.sequence, workload.set_up_for):
            finish[1 - lots.is_first, options.order[lots.row]] = lots.finish
        is_missed = np.any(
            finish[:, options.order] > np.array([options.first_deadline, options.deadline]) + workload.tolerance, axis=0
        )
        rows = np.flatnonzero(np.isin(posed.menu_row, posed.menu_row[answer.sequence]))
        rows = self._best(rows, -options.value, -posed.weights, is_missed)
        return answer._replace(sequence=rows[np.searchsorted(options.order[rows], options.order[answer.sequence])])


def quoted_plans(posed: MenuWorkload) -> Iterator[Answer]:
    """The likeliest ways for the commitments to fit: as either contract's last plan had them, or as on Replies."""
    problem, is_committed = posed.problem, posed.problem.arrays.is_committed
    shown = problem.last_solved.plans if problem.last_solved else {}
    plans = [shown[contract] for contract in sorted(shown, key=lambda contract: contract != posed.contract)]
    for plan in [*plans, None] if is_committed.any() else ():
        earlier = EarlierPlan(posed, plan)
        yield from earlier.promises(is_committed)
        if plan:
            # Without the others, a run's changeover may fall to a lot that has no time for it.
            yield from earlier.whole()
            yield from earlier.promises(is_committed & ~earlier.was_rejected)
