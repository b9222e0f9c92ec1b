"""Who gets the stock. The LP hands it out, the search plans the rest, and then other shares are tried."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, best_rows
from dtdp_xl.model.plan import PROOF_TOLERANCE, relative_gap
from dtdp_xl.solve.bounds.relaxations import stock_relaxation
from dtdp_xl.solve.common.control import Effort
from dtdp_xl.solve.common.highs import HIGHS_PROOF_TOLERANCE, run_highs
from dtdp_xl.solve.common.workload import Answer, Stock, Workload, first_lots, lots_of
from dtdp_xl.solve.mip.lots_model import LotsModel, is_within_reach

# Of the time that is left when each step begins.
_BOUND_SHARE, _SEARCH_SHARE = 0.3, 0.6


class StockSearch:
    """`solve` plans a workload that has no stock. `best` is a valid plan from the start, and `bound` a true bound."""

    def __init__(
        self,
        workload: Workload,
        stock: Stock,
        start: Answer,
        effort: Effort,
        solve: Callable[[Workload, Answer, Effort], Answer],
    ) -> None:
        self._workload, self._stock, self._effort, self._solve = workload, stock, effort, solve
        self._units, self._was_cut_short = stock.first_units + stock.units, False
        self.bound, wished = stock_relaxation(workload, replace(effort, clock=effort.clock.share(_BOUND_SHARE)))
        is_small = len(wished) <= effort.tuning.small_book
        self.best, self._given = start, np.zeros(len(wished)) if start.from_stock is None else start.from_stock
        # The commitments may need the shares that they came with.
        for shares in (self._topped_up(wished), self._topped_up(self._raised(self._given, wished)), self._given):
            if self._try(shares, min(effort.patience, 4 * effort.tuning.stock_patience if is_small else 1)):
                break

    def run(self) -> None:
        """Hands out what the plan leaves over and, in a small book, lets other orders have the first pick."""
        effort, tuning = self._effort, self._effort.tuning
        tries = tuning.stock_tries if len(self._given) <= tuning.most_orders_for_stock_tries else 0
        for order in (None, *islice(self._first_picks(), int(tries * effort.patience)), None):
            shares = self._topped_up(self._used() if order is None else self._with_first_pick(order))
            if self._gap > max(effort.gap, PROOF_TOLERANCE) and effort.clock.left and np.any(shares != self._given):
                self._try(shares, effort.patience if order is None and not tries else tuning.stock_patience)
        if is_within_reach(self._workload.options, len(self._given), False, effort):
            self.hand_to_highs(0.0, tuning.highs_nodes * 2 if effort.gap else None)

    def hand_to_highs(self, gap: float, nodes: int | None = None) -> None:
        if self._gap <= max(gap, PROOF_TOLERANCE) or not self._effort.clock.left:
            return
        stated = LotsModel(self._workload)
        outcome = run_highs(stated.model, self._effort.clock, gap=gap, nodes=nodes)
        if outcome.has_solution:
            self._offer(self.best._replace(sequence=stated.sequence()), stated.from_stock())
        profit, bound = self._workload.profit(self.best), outcome.bound + self._workload.base
        if outcome.is_finished and relative_gap(profit, bound) <= HIGHS_PROOF_TOLERANCE:
            self.bound = profit
        elif bound > -np.inf:
            self.bound = min(self.bound, bound)

    def answer(self) -> Answer:
        has_stalled = self._gap > self._effort.gap and self._effort.clock.left > 0 and not self._was_cut_short
        bound = max(self.bound, self._workload.profit(self.best))
        return self.best._replace(bound=bound, has_stalled=has_stalled, from_stock=self._used())

    @property
    def _gap(self) -> float:
        return relative_gap(self._workload.profit(self.best), self.bound)

    def _try(self, shares: Floats, patience: float) -> bool:
        """Plans with these shares, from the best plan or from its commitments. Returns whether either still fits."""
        workload, effort, sequence = self._workload, self._effort, self.best.sequence
        is_first = first_lots(workload.given(self._given).options, sequence)
        sequence = sequence[~(is_first & (workload.given(shares).options.first_length[sequence] == 0))]
        for lots in (sequence, sequence[workload.is_committed[workload.options.order[sequence]]]):
            if workload.profit(start := Answer(lots, from_stock=shares)) > -np.inf:
                least, clock = workload.profit(self.best), effort.clock.share(_SEARCH_SHARE)

                def report(profit: float, _: float, least: float = least) -> None:
                    effort.report(max(profit, least), max(self.bound, profit))

                # A proof for one set of shares would prove nothing.
                tuning = replace(effort.tuning, without=(*effort.tuning.without, "subsets", "HiGHS"))
                own = replace(effort, clock=clock, report=report, patience=patience, tuning=tuning)
                self._offer(self._solve(workload.given(shares), start, own), shares)
                self._was_cut_short |= not clock.left
                return True
        return False

    def _offer(self, answer: Answer, shares: Floats) -> None:
        answer = answer._replace(from_stock=shares, dual_prices=answer.dual_prices or self.best.dual_prices)
        if self._workload.profit(answer) >= self._workload.profit(self.best):
            self.best, self._given = answer, shares

    def _used(self) -> Floats:
        """By order: the units of its share that the best plan needs."""
        needed = np.zeros(len(self._given))
        needed[self._workload.options.order[self.best.sequence]] = self._units[self.best.sequence]
        return np.minimum(self._given, needed)

    def _wishes(self) -> tuple[Floats, Ints]:
        """The units that each order could use, and their turns: the plan's earliest lots, then those that pay most."""
        workload, options = self._workload, self._workload.options
        rows, (wished, worth), turn = (
            best_rows(options.order, options.value),
            np.zeros((2, len(self._given))),
            self._given + np.inf,
        )
        wished[options.order[rows]] = self._units[rows] * (options.value[rows] > 0)
        worth[options.order[rows]] = options.value[rows] / np.maximum(self._units[rows], 1.0)
        wished[options.order[self.best.sequence]] = self._units[self.best.sequence]
        for lots in lots_of(workload.given(self._given).options, self.best.sequence, workload.set_up_for):
            np.minimum.at(turn, options.order[lots.row], lots.finish)
        return wished, np.lexsort((workload.rank, -worth, turn))

    def _first_picks(self) -> Iterator[int]:
        """The orders that lack some stock, of every product in turn. An order that it would fill needs no set-up."""
        (wished, turns), product = self._wishes(), self._stock.product
        turns = turns[(product[turns] >= 0) & (wished[turns] > self._given[turns])]
        is_too_large = wished[turns] > self._stock.on_hand[product[turns]]
        place = np.array([np.count_nonzero(product[turns[:at]] == product[order]) for at, order in enumerate(turns)])
        yield from turns[np.lexsort((place, is_too_large))].tolist()

    def _with_first_pick(self, order: int) -> Floats:
        """The order takes what it can use. The others keep what they have while there is any, the smallest first."""
        used, wished = self._used(), np.zeros(len(self._given))
        wished[order] = self._wishes()[0][order]
        return self._raised(self._raised(0 * used, wished), used, np.lexsort((self._workload.rank, used)))

    def _topped_up(self, given: Floats) -> Floats:
        return self._raised(given, *self._wishes())

    def _raised(self, given: Floats, wished: Floats, turns: Ints | None = None) -> Floats:
        """The shares `given`, raised in turn to those `wished` for as long as the stock lasts."""
        product, shares = self._stock.product, given.copy()
        left = self._stock.on_hand - np.bincount(product + 1, given, len(self._stock.on_hand) + 1)[1:]
        turns = np.argsort(self._workload.rank) if turns is None else turns
        for order in turns[(product[turns] >= 0) & (wished[turns] > given[turns])].tolist():
            more = max(min(wished[order] - shares[order], left[product[order]]), 0.0)
            shares[order] += more
            left[product[order]] -= more
        return shares
