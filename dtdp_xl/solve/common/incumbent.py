"""What a search knows so far, and whether it should go on."""

import numpy as np

from dtdp_xl.model.arrays import Ints
from dtdp_xl.model.plan import PROOF_TOLERANCE, relative_gap
from dtdp_xl.solve.common.backlog import Backlog
from dtdp_xl.solve.common.control import Effort


class Incumbent:
    """The best `sequence` of a backlog, the lowest true `bound`, and the `work` done to find them.

    A search of a part may have a `profit` to beat that no known plan earns; `has_improved` says whether it found one.
    Work is counted in labels of the beam, of which some ten million take a second. Once the gap is met, the search
    goes on for a proof until it has done `proof_work`. It never goes on after `most_work`.
    """

    def __init__(self, backlog: Backlog, sequence: Ints, profit: float, effort: Effort) -> None:
        self.backlog, self.sequence, self.profit, self.effort = backlog, sequence, profit, effort
        self.clock, self.tuning = effort.clock, effort.tuning
        self.bound, self.has_improved = np.inf, False
        self.work, self.proof_work, self.most_work = 0.0, 0.0, np.inf

    def of_part(self, part: Backlog, sequence: Ints, profit: float) -> "Incumbent":
        """For a search that shares this one's clock and tuning, asks for no gap and reports nothing."""
        return Incumbent(part, sequence, profit, Effort(self.clock, tuning=self.tuning))

    def offer(self, sequence: Ints | None = None, bound: float = np.inf) -> None:
        """`bound` need hold only for plans better than the best."""
        if sequence is not None and (profit := self.backlog.profit(sequence)) > self.cutoff:
            self.sequence, self.profit, self.has_improved = sequence, profit, True
        self.bound = max(min(self.bound, bound), self.profit)
        self.effort.report(self.profit, self.bound)

    @property
    def cutoff(self) -> float:
        """A plan must earn more than this to be worth finding."""
        return self.profit + PROOF_TOLERANCE / 10 * abs(self.profit) if self.profit > -np.inf else -np.inf

    @property
    def gap(self) -> float:
        return relative_gap(self.profit, self.bound) if self.bound - self.profit < np.inf else np.inf

    @property
    def is_worth_more_work(self) -> bool:
        gap = self.effort.gap if self.work >= self.proof_work else 0.0
        return self.gap > max(gap, PROOF_TOLERANCE) and self.work < self.most_work and self.clock.left > 0
