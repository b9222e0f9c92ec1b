"""The search for the best way to make one given set of orders on one line."""

from dataclasses import dataclass

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints
from dtdp_xl.solve.bounds.linear_programme import price_time
from dtdp_xl.solve.common.incumbent import Incumbent
from dtdp_xl.solve.mip.model_three import hand_to_highs
from dtdp_xl.solve.search.beam import beam_search
from dtdp_xl.solve.search.cuts import Cuts
from dtdp_xl.solve.search.stages import PricedSteps
from dtdp_xl.solve.search.work_branches import search_by_branches

_MOST_LABELS_BY_ORDERS = 1_500_000
# After the usual tries there is one more, if the last closed this share of the set's gap.
_CLOSING = 0.25


@dataclass
class SetSearch:
    """What is known of one set of orders on one line: a `bound`, and the best `sequence` found, if any."""

    bound: float = np.inf
    sequence: Ints | None = None
    profit: float = -np.inf
    _rates: Floats | None = None
    _tries: int = 0
    _last_work: float = 0.0
    _is_beam_spent: bool = False
    _is_spent: bool = False

    def search(self, cuts: Cuts, counts: Ints, needed: float, whole: Incumbent, work: float) -> bool:
        """Look harder than before for a sequence that earns more than `needed`. Returns whether there was any point.

        `counts` is the set, by job of the `whole` backlog, which is charged for the work. Unless the book is small, a
        try that would take more than `work` is put off until a larger round, if there will be one.
        """
        backlog, profit = whole.backlog, max(self.profit, needed)
        rows = backlog.rows_on[cuts.line]
        rows = rows[counts[backlog.options.order[rows]] > 0]
        if not len(rows):
            self.bound, self.profit, self.sequence = 0.0, 0.0, rows
        is_small = backlog.copies.sum() <= whole.tuning.small_book
        is_too_dear = work < min(self._last_work * whole.tuning.set_width_growth, whole.tuning.most_round_work)
        if self.bound <= max(self.profit, needed) or self._is_spent or (is_too_dear and not is_small):
            return False
        start = rows[:0] if self.sequence is None else np.searchsorted(rows, self.sequence)
        found = whole.of_part(backlog.part(rows, [cuts.line], counts, counts > 0), start, profit)
        if self._is_beam_spent:
            # What stops the beam is mostly a set that just overflows its line, which no dual price can see.
            hand_to_highs(found)
            self._is_spent = True
        else:
            self._search_by_beam(cuts, counts, found, len(backlog.used_lines))
            is_closing = found.bound - found.profit < (1 - _CLOSING) * (self.bound - profit)
            self._is_beam_spent = self._tries >= whole.tuning.set_tries + is_closing
            self._is_spent = self._is_beam_spent and (not is_small or whole.most_work < np.inf)
        whole.work += found.work + 5000 + len(rows)
        self.bound, self._last_work = min(self.bound, found.bound), found.work
        if found.has_improved:
            self.sequence, self.profit = rows[found.sequence], found.profit
        return True

    def _search_by_beam(self, cuts: Cuts, counts: Ints, found: Incumbent, lines: int) -> None:
        orders, tuning = int(counts.sum()), found.tuning
        rates = cuts.rates[int(cuts.bounds(counts).argmin())] if self._rates is None else self._rates
        prices = cuts.prices.for_part(found.backlog, [0], rates)
        found.offer(bound=prices.bound)
        if found.is_worth_more_work and self._rates is None and orders >= tuning.orders_worth_an_lp:
            prices = price_time(prices, found, is_near=True)
            self._rates = prices.levels
            cuts.add(prices.levels)
        if found.is_worth_more_work:
            # Where an assignment has several sets, it pays to try more assignments with fewer choices.
            first_size = tuning.set_choices * (1 + (lines == 1)) + tuning.set_choices_for_an_order * orders
            size = int(first_size * tuning.set_choices_growth**self._tries)
            width = min(tuning.set_width * tuning.set_width_growth**self._tries, _MOST_LABELS_BY_ORDERS // orders)
            # Splits keep an order's work as it is, so only with them does an order have a usual amount.
            can_branch = (
                found.backlog.job_count == orders <= tuning.small_book and found.backlog.options.first_length.any()
            )
            if self._tries >= tuning.tries_before_branching and can_branch:
                search_by_branches(prices, size, width, found)
            else:
                beam_search(PricedSteps(prices).restrict(size, found), width, found)
        self._tries += 1
