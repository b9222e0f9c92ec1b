"""The search for expected profit: solve with reserves, simulate the plan, correct the reserves, and solve again."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from dtdp_xl.model.arrays import Ints, best_rows
from dtdp_xl.planning.expected.effort import share_of
from dtdp_xl.planning.expected.exchanges import Exchanges
from dtdp_xl.planning.expected.offers import Appraisals
from dtdp_xl.planning.expected.reordering import in_sequence, reorderings
from dtdp_xl.planning.expected.reserves import Reserves
from dtdp_xl.planning.expected.time_charges import option_charges
from dtdp_xl.planning.expected.trials import Trial, Trials
from dtdp_xl.planning.typed.stability import has_earlier_offers, keeping_earlier_offers
from dtdp_xl.planning.typed.workloads import MenuWorkload
from dtdp_xl.simulation.population import Population
from dtdp_xl.solve.backends import backend_for
from dtdp_xl.solve.control import Clock, Effort
from dtdp_xl.solve.workload import Answer, DualPrices

# A large book needs few rounds, since one plan's reserves are much like another's.
_BOOK_SIZES, _ROUNDS_BY_SIZE = (16, 32, 300, 2_000), (6, 4, 4, 2)
# Several lines are harder to fill, and a book without promises has only one round.
_PATIENCE, _MORE_PATIENCE = 0.1, 0.25
_EXCHANGES, _REORDERINGS, _NEIGHBOURS = 5, 10, 6
# When a plan comes back, smaller reserves may turn up a better one that happens to need less.
_BOLDER = 0.8
# Where lateness costs more than this share of the profit, it may pay to be late this much less often than allowed.
_DEAR_LATENESS, _RARER = 0.002, 1 / 3
# The search cannot tell plans apart that are closer than this.
_SAME_WORTH = 5e-4


class Rounds:
    """`posed` values its options at their expected profit. `appraisals` are by row of its menu."""

    def __init__(self, population: Population, posed: MenuWorkload, appraisals: Appraisals, effort: Effort) -> None:
        self._posed, self._effort, self._clock = posed, effort, effort.clock
        self._trials, self._appraisals = Trials(population, posed, appraisals), appraisals.take(posed.menu_row)
        self._is_promise = ~self._trials.may_be_late[posed.menu_row]
        self._confidence = posed.problem.settings.delivery_confidence
        self._best_profit = -np.inf
        self.dual_prices: Sequence[DualPrices] = ()

    def best_trial(self) -> Trial:
        """The plan with the highest expected profit that was found to meet the Delivery confidence."""
        confidence = self._confidence
        best = self._search(confidence)
        while self._is_promise.all() and best.lateness_cost > _DEAR_LATENESS * abs(best.profit) and self._clock.left:
            confidence = 1 - (1 - confidence) * _RARER
            surer = self._search(confidence)
            surer = self._trials.run(surer.posed, surer.sequence, self._confidence)
            if surer.merit <= best.merit:
                break
            best = surer
        if not self._is_promise.all():
            return self._reordered(best)
        cheapest_last = in_sequence(self._posed, self._appraisals, best.sequence, surest_last=False)
        if np.array_equal(cheapest_last, best.sequence) or not self._clock.left:
            return best
        return max(best, self._trials.run(best.posed, cheapest_last, self._confidence), key=lambda trial: trial.merit)

    def with_earlier_offers(self, best: Trial, clock: Clock) -> Trial:
        """A plan of the same worth that changes fewer of the offers last solved, if the simulation bears one out."""
        if not has_earlier_offers(self._posed):
            return best
        gap, reserves = max(self._effort.gap, _SAME_WORTH), self._reserves(self._confidence)
        reserves.learn_from(best)
        exchanges = Exchanges(self._posed.workload, reserves.effective_length, self._appraisals.case)
        # First the earlier plan as it stands, which may need other reserves than the best does.
        for posed, own_clock in ((self._posed, Clock(0)), (reserves.posed(keeping=best.sequence), clock)):
            answer = Answer(best.sequence, posed.workload.profit(best.sequence))
            if not np.isfinite(answer.bound):
                continue
            sequence = keeping_earlier_offers(posed, posed.workload, answer, Effort(own_clock, gap)).sequence
            if sequence is best.sequence:
                continue
            trial = self._trial(posed, sequence, self._confidence)
            if trial.promises_in_doubt and self._can_exchange(exchanges):
                mended = exchanges.proposal(trial, self.dual_prices, only_mends=True)
                trial = trial if mended is None else self._trial(posed, mended, self._confidence)
            trial = self._trials.cut_back(trial, self._confidence)
            if trial.merit >= (-best.promises_in_doubt, best.profit - gap * abs(best.profit)):
                return trial
        return best

    def _search(self, confidence: float) -> Trial:
        reserves, problem = self._reserves(confidence), self._posed.problem
        exchanges = Exchanges(self._posed.workload, reserves.effective_length, self._appraisals.case)
        rounds = round(np.interp(len(problem.orders), _BOOK_SIZES, _ROUNDS_BY_SIZE))
        found: list[Trial] = []
        seen: set[frozenset[int]] = set()
        share = 1.0
        for left in range(rounds if self._is_promise.any() else 1, 0, -1):
            posed = reserves.posed(share)
            sequence = self._solve(posed, reserves, [trial.sequence for trial in found], max(1 / left, 0.4))
            if _is_new(sequence, seen):
                trial = self._trial(posed, sequence, confidence)
                reserves.learn_from(trial)
                found.append(self._trials.cut_back(self._exchanged(trial, exchanges, confidence, seen), confidence))
                self._report(found[-1])
            else:
                share *= _BOLDER
            if not self._clock.left:
                break
        return max(found, key=lambda trial: trial.merit)

    def _reserves(self, confidence: float) -> Reserves:
        return Reserves(self._posed, self._appraisals, self._is_promise, confidence)

    def _solve(self, posed: MenuWorkload, reserves: Reserves, earlier: list[Ints], share_of_time: float) -> Ints:
        options = posed.workload.options
        options = replace(options, value=options.value + reserves.credits(self.dual_prices))
        start = max([posed.start, *earlier], key=replace(posed.workload, options=options).profit)
        # The solver gets each case at its best price or two, to spend its work on dates and lines.
        net_value = options.value - option_charges(self.dual_prices, self._posed.workload)
        leaders = (best_rows(self._appraisals.case, merit) for merit in (options.value, net_value))
        rows = np.unique(np.concatenate([*leaders, start, np.flatnonzero(~self._is_promise)]))
        workload = replace(posed.workload, options=options.take(rows))
        patience = _PATIENCE if workload.is_one_line and self._is_promise.any() else _MORE_PATIENCE
        effort = Effort(share_of(self._clock, share_of_time), self._effort.gap, self._tick, patience)
        backend = backend_for(posed.problem.settings.method, workload)
        answer = backend.solve(workload, np.searchsorted(rows, start), effort)
        self.dual_prices = reserves.at_true_deadlines(answer.dual_prices) or self.dual_prices
        return rows[answer.sequence]

    def _exchanged(self, trial: Trial, exchanges: Exchanges, confidence: float, seen: set[frozenset[int]]) -> Trial:
        """The best of the plans that exchanges lead to. Each is simulated, and that corrects the next exchange."""
        best = trial
        for _ in range(_EXCHANGES if self._can_exchange(exchanges) else 0):
            rows = exchanges.proposal(trial, self.dual_prices) if self._clock.left else None
            if rows is None or not _is_new(rows, seen):
                break
            trial = self._trial(self._posed, rows, confidence)
            best = max(best, trial, key=lambda each: each.merit)
        return best

    def _reordered(self, best: Trial) -> Trial:
        """Move to the first neighbour that the simulation finds better, for as long as there is one."""
        for _ in range(_REORDERINGS):
            posed = replace(self._posed, ready_rows=best.posed.ready_rows)
            neighbours = islice(reorderings(posed, self._appraisals, best.sequence), _NEIGHBOURS)
            trials = (
                self._trials.run(posed, sequence, self._confidence) for sequence in neighbours if self._clock.left
            )
            better = next((trial for trial in trials if trial.merit > best.merit), None) if self._clock.left else None
            if better is None:
                break
            best = better
        return best

    def _can_exchange(self, exchanges: Exchanges) -> bool:
        return bool(self._is_promise.all() and exchanges.is_affordable)

    def _trial(self, posed: MenuWorkload, sequence: Ints, confidence: float) -> Trial:
        """Where every date is a promise, the sequence within a date is ours to choose."""
        if self._is_promise.all():
            posed, sequence = self._posed, in_sequence(self._posed, self._appraisals, sequence, surest_last=True)
        return self._trials.run(posed, sequence, confidence)

    def _report(self, trial: Trial) -> None:
        self._best_profit = max(self._best_profit, trial.profit)
        self._tick(trial.profit, np.inf)

    def _tick(self, profit: float, bound: float) -> None:
        """Until a plan has been simulated, the solver's own figure stands in."""
        self._effort.report(self._best_profit if np.isfinite(self._best_profit) else profit, bound)


def _is_new(sequence: Ints, seen: set[frozenset[int]]) -> bool:
    """Whether these options have not been tried together. From now on they have."""
    count = len(seen)
    seen.add(frozenset(sequence.tolist()))
    return len(seen) > count
