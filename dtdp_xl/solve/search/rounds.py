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
from dtdp_xl.solve.mip.lots_model import is_within_reach, needs_sequence
from dtdp_xl.solve.mip.model_three import hand_to_highs
from dtdp_xl.solve.search.assignment import Assignments
from dtdp_xl.solve.search.beam import beam_search
from dtdp_xl.solve.search.greedy import greedy_sequence
from dtdp_xl.solve.search.neighbourhoods import Neighbourhoods
from dtdp_xl.solve.search.sequencing import Sequencing, can_anneal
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
        self._steps = self._wanted_steps()
        if not backlog.has_list or "annealing" in self._steps:
            self._sequencing = Sequencing(self.prices, rough, best)

    def run(self) -> None:
        """Search until the gap is met, time is up or more work has ceased to pay."""
        best, tuning, history = self.best, self._tuning, []
        if best.effort.patience < 1:
            usual = max(tuning.hurried_work, tuning.hurried_work_for_an_order * min(self._orders, 200))
            best.most_work = best.work + best.effort.patience * usual
        first_work = np.clip(tuning.first_work_for_an_order * self._orders, *tuning.first_work)
        for number in (min(each, _LARGEST_ROUND) for each in count()):
            work = min(first_work * tuning.work_growth**number, tuning.most_round_work)
            for step in self._steps.values():
                if best.is_worth_more_work:
                    step(number, min(work, (best.most_work - best.work) / 2))
            history.append((best.profit, best.gap))
            if not (best.is_worth_more_work and self._steps) or self._has_stalled(history):
                self.has_stalled = bool(best.clock.left > 0 and best.gap > best.effort.gap)
                return

    def _wanted_steps(self) -> dict[str, Callable[[int, float], None]]:
        """Those that have something to offer on this backlog, by name. Each takes a round's number and its work."""
        backlog, tuning, options, orders = self._backlog, self._tuning, self._backlog.options, self._orders
        has_splits, has_lines = options.first_length.any(), len(backlog.used_lines) > 1
        has_no_equals, has_few_jobs = backlog.job_count == orders, backlog.job_count <= tuning.small_book
        is_listed = backlog.has_list and step_count(backlog) <= tuning.most_steps + len(options)
        # On a huge plant, a beam that had choices enough to mend every line would take longer than they do alone.
        is_too_wide = has_lines and len(options) > tuning.most_options_for_one_beam
        can_assign = (
            orders <= tuning.most_orders_to_assign and len(self.prices.placements) <= tuning.most_placements_to_assign
        )
        is_for_the_beam_alone = has_few_jobs and not (has_lines or has_splits)
        has_subsets = not (is_listed or has_splits) and has_no_equals and self._is_small
        # The beam cannot tell how late first lots make the others, so with both it would never reach a proof.
        has_own_proof = has_subsets or (is_listed and not (has_splits and options.penalty_rate.any()))
        suits_highs = not has_own_proof and is_within_reach(
            options, orders, is_listed or not needs_sequence(options), self.best.effort
        )
        self._may_be_proven = has_few_jobs and (has_own_proof or suits_highs)
        steps = {
            "annealing": (self._search_sequences, not is_listed and has_no_equals and can_anneal(backlog, tuning)),
            "beam": (self._search_by_beam, is_listed and not is_too_wide),
            "assignment": (self._search_assignments, is_listed and can_assign and not is_for_the_beam_alone),
            "neighbourhoods": (self._search_neighbourhoods, is_listed and has_lines and not self._is_small),
            "subsets": (self._search_subsets, has_subsets),
            "HiGHS": (self._hand_to_highs, suits_highs),
        }
        return {name: step for name, (step, is_wanted) in steps.items() if is_wanted and name not in tuning.without}

    def _has_stalled(self, history: list[tuple[float, float]]) -> bool:
        """Whether the last rounds gained next to nothing, and did little to close the gap."""
        best, tuning = self.best, self._tuning
        least_work = tuning.least_work_for_a_proof if self._may_be_proven else tuning.least_work
        is_simple = len(self._steps) == 1 or len(self._backlog.used_lines) == 1
        is_steady = best.gap <= tuning.wide_gap and is_simple and best.work >= tuning.work_for_one_round
        rounds = 1 if is_steady else 2
        if len(history) <= rounds or best.work < least_work:
            return False
        # Whoever asks for a finer gap cares about finer gains, and with no gap at all the search never gives up.
        least_gain, (profit, gap) = min(tuning.least_gain, best.effort.gap), history[-1 - rounds]
        is_closing = gap - best.gap > max(tuning.least_closing * gap, 3 * least_gain)
        return relative_gap(profit, best.profit) < least_gain and not is_closing

    def _choices(self, number: int) -> int:
        by_lines = float(np.interp(len(self._backlog.used_lines), *self._tuning.choices_by_lines))
        first = self._tuning.first_choices * by_lines
        if self._backlog.options.first_length.any():
            first = max(first, self._tuning.choices_for_a_split_order * self._orders)
        return int(min(first * self._tuning.choices_growth**number, self._tuning.most_choices))

    def _width(self, number: int, work: float, size: int) -> int:
        width = min(self._tuning.first_width * self._tuning.width_growth**number, work / (size + 1))
        return int(np.clip(width, *self._tuning.widths))

    def _search_by_beam(self, number: int, work: float) -> None:
        restriction, tuning = self._priced_steps.restrict(self._choices(number), self.best), self._tuning
        lines, width, trusts = len(self._backlog.used_lines), self._width(number, work, restriction.size), [1.0]
        has_few_lots = lines >= tuning.fewest_lines_for_tolls and self._orders <= tuning.most_lots_for_tolls * lines
        if has_few_lots and not (self._is_small or self._backlog.options.first_length.any()):
            self._tolls = tuned_tolls(restriction, self._tolls, work, self.best)
            width, trusts = width * tuning.widening_with_tolls, [1.0, tuning.low_trust]
        for trust in trusts:
            if self.best.is_worth_more_work:
                beam_search(restriction, width, self.best, self._tolls, trust)

    def _search_assignments(self, number: int, work: float) -> None:
        listed = min(work / self._tuning.work_for_an_assigned_order / self._orders, self._tuning.most_assignments)
        self._assignments.search(int(listed / len(self._backlog.used_lines)) + 1, work * self._tuning.assignment_share)

    def _search_neighbourhoods(self, number: int, work: float) -> None:
        self._neighbourhoods.search(work * float(np.interp(self._orders, *self._tuning.neighbourhood_share)))

    def _search_sequences(self, number: int, work: float) -> None:
        self._sequencing.search(work)

    def _search_subsets(self, number: int, work: float) -> None:
        search_subsets(self.prices, int(work / 30), self.best)

    def _hand_to_highs(self, number: int, work: float) -> None:
        hand_to_highs(self.best, self.best.effort.gap, self._tuning.highs_nodes * 4**number)
        self.best.work += self._tuning.least_work_for_a_proof / 2

    @cached_property
    def _priced_steps(self) -> PricedSteps:
        return PricedSteps(self.prices)

    @cached_property
    def _assignments(self) -> Assignments:
        return Assignments(self.prices, self.best)

    @cached_property
    def _neighbourhoods(self) -> Neighbourhoods:
        return Neighbourhoods(self.prices, self.best)
