"""Who gets the stock. A relaxation hands it out, the search plans the rest, and then other shares are tried."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, best_rows
from dtdp_xl.model.plan import PROOF_TOLERANCE, relative_gap
from dtdp_xl.solve.bounds.relaxations import stock_relaxation
from dtdp_xl.solve.common.control import Clock, Effort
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
        # Ties go by position, so the orders are numbered by rank here.
        self._rank, self._rows = workload.rank, np.argsort(workload.rank[workload.options.order], kind="stable")
        in_turn, options = np.argsort(workload.rank), workload.options.take(self._rows)
        self._stock = replace(stock.take(self._rows), product=stock.product[in_turn])
        self._workload = replace(
            workload,
            options=replace(options, order=workload.rank[options.order]),
            is_committed=workload.is_committed[in_turn],
            rank=np.arange(len(in_turn)),
            stock=self._stock,
        )
        self._effort, self._solve, self._was_cut_short, self._tolerance = effort, solve, False, PROOF_TOLERANCE
        self._units = self._stock.first_units + self._stock.units
        self._given = np.zeros(len(in_turn)) if start.from_stock is None else start.from_stock[in_turn]
        self.best = start._replace(sequence=np.argsort(self._rows)[start.sequence], from_stock=self._given)
        self.bound, wished = stock_relaxation(self._workload, replace(effort, clock=effort.clock.share(_BOUND_SHARE)))
        self._is_small = len(wished) <= effort.tuning.small_book
        self._suits_highs = is_within_reach(options, len(wished), False, effort)
        self._is_tiny = self._suits_highs and len(wished) <= effort.tuning.most_orders_for_a_loose_model
        self._try_wishes(wished, 0 if self._is_tiny else self._patience)

    def run(self) -> None:
        """Hands out what the plan leaves over and, in a small book, lets HiGHS or other orders have the first pick."""
        effort, tuning = self._effort, self._effort.tuning
        tries = tuning.stock_tries if len(self._given) <= tuning.most_orders_for_stock_tries else 0
        if self._is_tiny:
            self.hand_to_highs(0.0, 2 * tuning.highs_nodes)
        if is_within_reach(self._workload.options, len(self._given), True, effort) and self._is_open(effort.gap):
            relaxed = LotsModel(self._workload, is_relaxed=True)
            if self._bound_by(relaxed, effort.clock.share(_BOUND_SHARE), 0.0, tuning.highs_nodes):
                self._try_wishes(relaxed.from_stock(), self._patience)
        for order in (None, *islice(self._first_picks(), int(tries * effort.patience)), None):
            if not self._is_open(effort.gap):
                break
            shares = self._topped_up(self._used() if order is None else self._with_first_pick(order))
            if np.any(shares != self._given):
                self._try(shares, effort.patience if order is None and not tries else tuning.stock_patience)
        if self._suits_highs and not effort.gap:
            self.hand_to_highs(0.0)

    def hand_to_highs(self, gap: float, nodes: int | None = None) -> None:
        if self._is_open(gap):
            self._bound_by(LotsModel(self._workload), self._effort.clock, gap, nodes)

    def answer(self) -> Answer:
        has_stalled = self._is_open(self._effort.gap) and not self._was_cut_short
        bound = self.bound if self._gap > self._tolerance else self._workload.profit(self.best)
        sequence, from_stock = self._rows[self.best.sequence], self._used()[self._rank]
        return self.best._replace(sequence=sequence, bound=bound, has_stalled=has_stalled, from_stock=from_stock)

    @property
    def _gap(self) -> float:
        return relative_gap(self._workload.profit(self.best), self.bound)

    @property
    def _patience(self) -> float:
        """For the likeliest shares. A small book leaves most of it for others."""
        return min(self._effort.patience, 4 * self._effort.tuning.stock_patience if self._is_small else 1)

    def _is_open(self, gap: float) -> bool:
        return self._gap > max(gap, self._tolerance) and self._effort.clock.left > 0

    def _bound_by(self, stated: LotsModel, clock: Clock, gap: float, nodes: int | None) -> bool:
        """Takes HiGHS's bound, and its plan if that is valid and no worse. Returns whether it has a solution."""
        outcome = run_highs(stated.model, clock, gap=gap, nodes=nodes)
        if outcome.has_solution:
            self._offer(self.best._replace(sequence=stated.sequence()), stated.from_stock())
        if outcome.bound > -np.inf:
            self.bound = min(self.bound, outcome.bound + self._workload.base)
        if outcome.is_finished:
            self._tolerance = HIGHS_PROOF_TOLERANCE
        return outcome.has_solution

    def _try_wishes(self, wished: Floats, patience: float) -> None:
        # The commitments may need the shares that they came with.
        for shares in (self._topped_up(wished), self._topped_up(self._raised(self._given, wished)), self._given):
            if self._try(shares, patience):
                break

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

                # A proof for one set of shares is not worth HiGHS's time.
                tuning = replace(effort.tuning, without=(*effort.tuning.without, "HiGHS"))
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
        rows, (wished, worth) = best_rows(options.order, options.value), np.zeros((2, len(self._given)))
        turn = np.full(len(wished), np.inf)
        wished[options.order[rows]] = self._units[rows] * (options.value[rows] > 0)
        worth[options.order[rows]] = options.value[rows] / np.maximum(self._units[rows], 1.0)
        wished[options.order[self.best.sequence]] = self._units[self.best.sequence]
        for lots in lots_of(workload.given(self._given).options, self.best.sequence, workload.set_up_for):
            np.minimum.at(turn, options.order[lots.row], lots.finish)
        return wished, np.lexsort((-worth, turn))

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
        return self._raised(self._raised(0 * used, wished), used, np.argsort(used, kind="stable"))

    def _topped_up(self, given: Floats) -> Floats:
        return self._raised(given, *self._wishes())

    def _raised(self, given: Floats, wished: Floats, turns: Ints | None = None) -> Floats:
        """The shares `given`, raised in turn to those `wished` for as long as the stock lasts."""
        product, shares = self._stock.product, given.copy()
        left = self._stock.on_hand - np.bincount(product + 1, given, len(self._stock.on_hand) + 1)[1:]
        turns = np.arange(len(given)) if turns is None else turns
        for order in turns[(product[turns] >= 0) & (wished[turns] > given[turns])].tolist():
            more = max(min(wished[order] - shares[order], left[product[order]]), 0.0)
            shares[order] += more
            left[product[order]] -= more
        return shares
