"""The thesis's Model II, Eqs. (18) to (28), for both contracts.

It orders every two pairs, so it suits only small books. It shares nothing with the search but the menu,
which makes it a cross-check. Deadlines and commitments are added to it as printed.
"""

from dataclasses import dataclass
from itertools import combinations, permutations
from typing import Any

import numpy as np
import pulp

from dtdp_xl.errors import InputError, Issue
from dtdp_xl.model.arrays import Ints
from dtdp_xl.model.offers import Menu
from dtdp_xl.model.plan import Contract
from dtdp_xl.model.problem import Problem
from dtdp_xl.solve.jobs import deadlines_and_rates

MOST_PAIRS = 120


@dataclass(frozen=True, eq=False)
class PairModel:
    model: Any
    chosen: list[Any]
    finish: list[Any]

    def rows(self) -> Ints:
        """The chosen rows of the menu, in production sequence."""
        rows = [row for row, chosen in enumerate(self.chosen) if chosen.value() > 0.5]
        return np.array(sorted(rows, key=lambda row: self.finish[row].value()), dtype=np.intp)


def model_two(problem: Problem, contract: Contract, menu: Menu) -> PairModel:
    if len(menu) > MOST_PAIRS:
        message = f"Model II takes at most {MOST_PAIRS} pairs of price and date, and this book has {len(menu):,}."
        raise InputError([Issue(f"{message} Use fewer orders or due dates, or the default method.")])
    timeline, pairs = problem.timeline, range(len(menu))
    deadline, rate = (column.tolist() for column in deadlines_and_rates(problem, contract, menu))
    length, profit, due = menu.machine_time.tolist(), menu.profit.tolist(), timeline.capacity(menu.due).tolist()
    # Pairs that are not chosen also take a place in the sequence, after all the others.
    big_m = sum(length) + timeline.total_capacity

    model = pulp.LpProblem("model_two", pulp.LpMaximize)
    y = [model.add_variable(f"y{i}", cat=pulp.LpBinary) for i in pairs]  # (28)
    x = {(i, j): model.add_variable(f"x{i}_{j}", cat=pulp.LpBinary) for i, j in permutations(pairs, 2)}  # (27)
    v = [model.add_variable(f"v{i}", lowBound=0) for i in pairs]  # (26)
    finish = [model.add_variable(f"C{i}", lowBound=length[i]) for i in pairs]  # (23)

    model += pulp.lpSum(profit[i] * y[i] - rate[i] * v[i] for i in pairs)  # (18)
    model += pulp.lpSum(length[i] * y[i] for i in pairs) <= timeline.total_capacity + timeline.tolerance  # (19)
    for order in np.unique(menu.order).tolist():
        accepted = pulp.lpSum(y[menu.rows_of(order)])
        model += accepted == 1 if problem.orders[order].is_committed else accepted <= 1  # (20)
    for i, j in combinations(pairs, 2):
        model += x[i, j] + x[j, i] == 1  # (21)
    for i, j in x:
        model += finish[j] - finish[i] >= length[j] * x[i, j] - big_m * (1 - x[i, j])  # (22)
    for i in pairs:
        model += v[i] <= big_m * y[i]  # (24)
        model += v[i] >= finish[i] - due[i] - big_m * (1 - y[i])  # (25)
        # For DTDP the thesis makes the tardiness cost "very large". This is its limit, which needs no guess.
        model += finish[i] <= deadline[i] + timeline.tolerance + big_m * (1 - y[i])
    return PairModel(model, y, finish)
