"""Better plans from planning a line or two afresh while the others keep what they have."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from dtdp_xl.model.arrays import Ints
from dtdp_xl.solve.bounds.linear_programme import price_time
from dtdp_xl.solve.bounds.time_prices import TimePrices
from dtdp_xl.solve.common.incumbent import Incumbent
from dtdp_xl.solve.common.selection import is_among_least
from dtdp_xl.solve.search.assignment import Assignments
from dtdp_xl.solve.search.beam import beam_search
from dtdp_xl.solve.search.stages import PricedSteps, scaled_costs

_MOST_LABELS_BY_OPTIONS = 30_000_000


class Neighbourhoods:
    """Improves `best` in sweeps over the lines: each alone, then each with one that shares its orders, and so on.

    Lines that make only a few lots are taken more at a time.
    """

    def __init__(self, prices: TimePrices, best: Incumbent) -> None:
        self._prices, self._best, self._tuning = prices, best, best.tuning
        self._turns = self._all_turns()

    def search(self, work: float) -> None:
        """Take up the sweeps where they were left, for about this much work."""
        end_of_work = self._best.work + work
        while self._best.is_worth_more_work and self._best.work < end_of_work:
            self._replan(*next(self._turns))

    def _all_turns(self) -> Iterator[tuple[list[int], float]]:
        backlog, random = self._best.backlog, np.random.default_rng(0)
        can_make = np.zeros((backlog.line_count, backlog.job_count), dtype=np.float32)
        can_make[backlog.options.line, backlog.options.order] = 1
        shared = (can_make @ can_make.T).astype(float)
        for sweep in count():
            for line in backlog.used_lines:
                lines = [line]
                while (odds := shared[lines].sum(axis=0) * ~np.isin(np.arange(backlog.line_count), lines)).any():
                    lots = np.count_nonzero(np.isin(backlog.options.line[self._best.sequence], lines))
                    if lots >= self._tuning.fewest_lots and (len(lines) > 1 or sweep % 3 == 0):
                        break
                    lines.append(int(random.choice(backlog.line_count, p=odds / odds.sum())))
                yield sorted(lines), self._tuning.neighbourhood_growth ** min(sweep, 20)

    def _replan(self, lines: list[int], scale: float) -> None:
        best, backlog, tuning = self._best, self._best.backlog, self._tuning
        is_inside = np.isin(backlog.options.line[best.sequence], lines)
        own, others = best.sequence[is_inside], best.sequence[~is_inside]
        copies = backlog.copies - backlog.made(others)
        size = tuning.neighbourhood_options + tuning.neighbourhood_options_for_a_lot * len(own)
        rows = np.union1d(own, self._likely_options(lines, copies, size))
        best.work += 10_000 + len(best.sequence) + sum(len(backlog.rows_on[line]) for line in lines) / 2
        if not len(rows):
            return
        part = backlog.part(rows, lines, copies, backlog.is_committed)
        found = best.of_part(part, np.searchsorted(rows, own), backlog.earnings(own))
        # With many lots, the plant's prices are too far off for an LP of a few columns.
        has_few_lots = len(own) <= tuning.most_orders_to_assign
        prices = price_time(self._prices.for_part(part, lines), found, is_near=has_few_lots)
        if found.is_worth_more_work:
            choices = max(tuning.neighbourhood_choices, tuning.neighbourhood_choices_for_a_lot * len(own) * scale)
            width = min(tuning.neighbourhood_width * scale, _MOST_LABELS_BY_OPTIONS / len(rows))
            beam_search(PricedSteps(prices).restrict(int(min(choices, 2 * len(rows))), found), int(width), found)
        if found.is_worth_more_work and part.options.first_length.any() and has_few_lots:
            Assignments(prices, found).search(tuning.neighbourhood_assignments, found.work / 2)
        best.work += found.work
        if found.has_improved:
            best.offer(np.concatenate([others, rows[found.sequence]]))

    def _likely_options(self, lines: list[int], copies: Ints, size: int) -> Ints:
        """Those that fall least short of the best that their orders can do on these lines."""
        backlog = self._best.backlog
        rows = np.concatenate([backlog.rows_on[line] for line in lines])
        rows = rows[copies[backlog.options.order[rows]] > 0]
        costs, _ = scaled_costs(backlog, rows, self._prices.option_net[rows], self._tuning.weight_of_the_line)
        return np.asarray(rows[is_among_least(costs, size)])
