"""The search: price each line's time, plan greedily, then take a list of steps in turn, with ever more work."""

from collections.abc import Callable
from functools import cached_property
from itertools import count

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints
from dtdp_xl.model.plan import relative_gap
from dtdp_xl.solve.bounds.relaxations import relaxed_prices
from dtdp_xl.solve.common.backlog import Backlog
from dtdp_xl.solve.common.control import Effort
from dtdp_xl.solve.common.incumbent import Incumbent
from dtdp_xl.solve.common.steps import step_count
from dtdp_xl.solve.mip.model_three import hand_to_highs
from dtdp_xl.solve.search.along import restriction_along
from dtdp_xl.solve.search.assignment import Assignments
from dtdp_xl.solve.search.beam import beam_search
from dtdp_xl.solve.search.greedy import greedy_sequence
from dtdp_xl.solve.search.neighbourhoods import Neighbourhoods
from dtdp_xl.solve.search.sequencing import Sequencing
from dtdp_xl.solve.search.stages import PricedSteps
from dtdp_xl.solve.search.subsets import search_subsets
from dtdp_xl.solve.search.tolls import tuned_tolls

_LARGEST_ROUND = 20


class Search:
    """`best` holds the best sequence and the lowest true bound so far. Both are valid once it is made."""

    def __init__(self, backlog: Backlog, start: Ints, effort: Effort) -> None:
        self._backlog, self._tuning, self._orders = backlog, effort.tuning, int(backlog.copies.sum())
        self._is_small, self.has_stalled = self._orders <= effort.tuning.small_book, False
        self.best = best = Incumbent(backlog, start, backlog.profit(start), effort)
        best.proof_work = effort.tuning.proof_work * effort.patience * self._is_small
        effort.clock.tick = best.offer
        self.prices = relaxed_prices(backlog, best)
        self.has_priced_time = best.clock.left > 0
        rough = greedy_sequence(backlog, self.prices, start)
        best.offer(rough)
        self._tolls: Floats | None = None
        self._step_count = step_count(backlog) if backlog.has_list else 0
        # A list that has each order in many places is a poor guide.
        is_long = self._step_count > effort.tuning.steps_for_an_option * len(backlog.options)
        is_wanted = not backlog.has_list or (is_long and backlog.job_count == self._orders and not self._is_small)
        self._sequencing = Sequencing(self.prices, rough, best) if is_wanted else None

    def run(self) -> None:
        """Search until the gap is met, time is up or more work has ceased to pay."""
        best, tuning, history = self.best, self._tuning, []
        if best.effort.patience < 1:
            usual = max(tuning.hurried_work, tuning.hurried_work_for_an_order * min(self._orders, 200))
            best.most_work = best.work + best.effort.patience * usual
        steps = self._steps()
        for number in (min(each, _LARGEST_ROUND) for each in count()):
            work = (
                np.clip(tuning.first_work_for_an_order * self._orders, *tuning.first_work) * tuning.work_growth**number
            )
            for step in steps:
                if best.is_worth_more_work:
                    step(number, min(work, tuning.most_round_work, (best.most_work - best.work) / 2))
            history.append((best.profit, best.gap))
            if not best.is_worth_more_work or self._has_stalled(history):
                self.has_stalled = best.clock.left > 0 and best.gap > best.effort.gap
                return

    def _steps(self) -> list[Callable[[int, float], None]]:
        """Those that have something to offer on this backlog."""
        backlog, tuning = self._backlog, self._tuning
        has_splits, lines = backlog.options.first_length.any(), len(backlog.used_lines)
        is_listed = backlog.has_list and self._step_count <= tuning.most_steps + len(backlog.options)
        # The beam cannot tell how late first lots make the others, so it would never reach a proof.
        is_exact = is_listed and not (has_splits and backlog.options.penalty_rate.any())
        can_assign = (
            self._orders <= tuning.most_orders_to_assign
            and len(self.prices.placements) <= tuning.most_placements_to_assign
        )
        has_subsets = (
            not (is_listed or has_splits) and backlog.job_count == self._orders <= tuning.most_orders_for_subsets
        )
        wanted = {
            self._search_sequences: self._sequencing is not None,
            self._beam_along_list: is_listed,
            self._beam_along_plan: not (is_listed or self._sequencing),
            self._search_assignments: is_listed and can_assign and (lines > 1 or has_splits),
            self._search_neighbourhoods: is_listed and lines > 1 and not self._is_small,
            self._search_subsets: has_subsets,
            self._hand_to_highs: self._is_small and not (is_exact or has_subsets) and self.best.effort.patience >= 1,
        }
        return [step for step, is_wanted in wanted.items() if is_wanted and step.__name__ not in tuning.without]

    def _has_stalled(self, history: list[tuple[float, float]]) -> bool:
        """Whether the last rounds gained next to nothing, and did little to close the gap."""
        best, tuning = self.best, self._tuning
        least_work = tuning.small_book_least_work if self._is_small else tuning.least_work
        rounds = 1 + (best.gap > tuning.wide_gap or len(self._steps()) > 1)
        if len(history) <= rounds or best.work < least_work:
            return False
        # Whoever asks for a finer gap cares about finer gains, and with no gap at all the search never gives up.
        least_gain, (profit, gap) = min(tuning.least_gain, best.effort.gap), history[-1 - rounds]
        is_closing = gap - best.gap > max(tuning.least_closing * gap, 3 * least_gain)
        return relative_gap(profit, best.profit) < least_gain and not is_closing

    def _choices(self, number: int) -> int:
        first = self._tuning.first_choices * min(len(self._backlog.used_lines), 5) ** 0.6
        return int(min(first * self._tuning.choices_growth**number, self._tuning.most_choices))

    def _width(self, number: int, work: float, size: int) -> int:
        width = min(self._tuning.first_width * self._tuning.width_growth**number, work / (size + 1))
        return int(np.clip(width, *self._tuning.widths))

    def _beam_along_list(self, number: int, work: float) -> None:
        restriction = self._priced_steps.restrict(self._choices(number), self.best)
        lines = len(self._backlog.used_lines)
        has_few_lots = lines > 1 and not self._is_small and self._orders <= self._tuning.most_lots_for_tolls * lines
        if has_few_lots and not self._backlog.options.first_length.any():
            self._tolls = tuned_tolls(restriction, self._tolls, work, self.best)
        trusts = (1.0,) if self._tolls is None else self._tuning.trust_by_round
        if self.best.is_worth_more_work:
            trust = trusts[number % len(trusts)]
            beam_search(restriction, self._width(number, work, restriction.size), self.best, self._tolls, trust)

    def _beam_along_plan(self, number: int, work: float) -> None:
        if len(self.best.sequence):
            restriction = restriction_along(self.prices, self._choices(number), self.best)
            beam_search(restriction, self._width(number, work / 4, restriction.size), self.best)

    def _search_assignments(self, number: int, work: float) -> None:
        listed = min(work / self._tuning.work_for_an_assigned_order / self._orders, self._tuning.most_assignments)
        self._assignments.search(int(listed / len(self._backlog.used_lines)) + 1, work * self._tuning.assignment_share)

    def _search_neighbourhoods(self, number: int, work: float) -> None:
        self._neighbourhoods.search(work * (1 + (self._orders > self._tuning.most_orders_to_assign)))

    def _search_sequences(self, number: int, work: float) -> None:
        assert self._sequencing
        self._sequencing.search(work, self._choices(number))

    def _search_subsets(self, number: int, work: float) -> None:
        search_subsets(self.prices, int(work / 30), self.best)

    def _hand_to_highs(self, number: int, work: float) -> None:
        hand_to_highs(self.best, self.best.effort.gap, self._tuning.highs_nodes * 4**number)
        self.best.work += 20 * work

    @cached_property
    def _priced_steps(self) -> PricedSteps:
        return PricedSteps(self.prices)

    @cached_property
    def _assignments(self) -> Assignments:
        return Assignments(self.prices, self.best)

    @cached_property
    def _neighbourhoods(self) -> Neighbourhoods:
        return Neighbourhoods(self.prices, self.best)
