"""The thesis's Model II, Eqs. (18) to (28), for both contracts.

It orders every two pairs, so it suits only small books. It shares nothing with the search but the menu,
which makes it a cross-check. Deadlines, releases and commitments are added to it as printed.
"""

from dataclasses import dataclass
from itertools import combinations, permutations
from typing import Any

import numpy as np
import pulp

from dtdp_xl.errors import InputError, Issue
from dtdp_xl.model.arrays import Ints, runs
from dtdp_xl.solve.common.backlog import Backlog
from dtdp_xl.solve.common.highs import margin_for

MOST_PAIRS = 120


@dataclass(frozen=True, eq=False)
class PairModel:
    model: Any
    option: Ints
    chosen: list[Any]
    finish: list[Any]

    def sequence(self) -> Ints:
        """The solution that the variables hold."""
        rows = [row for row, chosen in enumerate(self.chosen) if chosen.value() > 0.5]
        return self.option[sorted(rows, key=lambda row: self.finish[row].value())]


def model_two(backlog: Backlog) -> PairModel:
    """Each of a job's orders has pairs of its own."""
    order, row = runs(
        np.repeat(backlog.first_option[:-1], backlog.copies), np.repeat(np.diff(backlog.first_option), backlog.copies)
    )
    options, margin = backlog.options.take(row), margin_for(backlog.tolerance)
    if len(options) > MOST_PAIRS:
        message = f"Model II takes at most {MOST_PAIRS} pairs of price and date, and this book has {len(options):,}."
        raise InputError([Issue(f"{message} Use fewer orders or due dates, or the default method.")])
    pairs, due, release = range(len(options)), options.due.tolist(), options.release.tolist()
    deadline, rate = options.deadline.tolist(), options.penalty_rate.tolist()
    length, profit, capacity = options.length.tolist(), options.value.tolist(), max(deadline)
    # Pairs that are not chosen also take a place in the sequence, after all the others.
    big_m = sum(length) + capacity + max(release)

    model = pulp.LpProblem("model_two", pulp.LpMaximize)
    y = [model.add_variable(f"y{i}", cat=pulp.LpBinary) for i in pairs]  # (28)
    x = {(i, j): model.add_variable(f"x{i}_{j}", cat=pulp.LpBinary) for i, j in permutations(pairs, 2)}  # (27)
    v = [model.add_variable(f"v{i}", lowBound=0) for i in pairs]  # (26)
    finish = [model.add_variable(f"C{i}", lowBound=release[i] + length[i]) for i in pairs]  # (23)

    model += pulp.lpSum(profit[i] * y[i] - rate[i] * v[i] for i in pairs)  # (18)
    model += pulp.lpSum(length[i] * y[i] for i in pairs) <= capacity + margin  # (19)
    for number, is_committed in enumerate(np.repeat(backlog.is_committed, backlog.copies)):
        accepted = pulp.lpSum(y[i] for i in np.flatnonzero(order == number))
        model += accepted == 1 if is_committed else accepted <= 1  # (20)
    for i, j in combinations(pairs, 2):
        model += x[i, j] + x[j, i] == 1  # (21)
    for i, j in x:
        model += finish[j] - finish[i] >= length[j] * x[i, j] - big_m * (1 - x[i, j])  # (22)
    for i in pairs:
        model += v[i] <= big_m * y[i]  # (24)
        model += v[i] >= finish[i] - due[i] - big_m * (1 - y[i])  # (25)
        # For DTDP the thesis makes the tardiness cost "very large". This is its limit, which needs no guess.
        model += finish[i] <= deadline[i] + margin + big_m * (1 - y[i])
    return PairModel(model, row, y, finish)
