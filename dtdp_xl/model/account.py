"""How much of a plan's profit is in hand, how much is promised, and how much is still to be won."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from dtdp_xl.model.planned_order import PlannedOrder
from dtdp_xl.model.problem import Problem


class Account(NamedTuple):
    """`earned`, `agreed` and `open` add up to the plan's profit.

    `earned` is that of the units that have shipped. It is after the `penalties_paid` on them, the cost that is
    `written_off` for lost orders, and the `setups_paid` for shared runs that have begun. `agreed` is the rest of the
    orders with accepted terms, and `open` the offers.
    """

    earned: float
    agreed: float
    open: float
    penalties_paid: float
    written_off: float
    setups_paid: float


def account_of(problem: Problem, accepted: Sequence[PlannedOrder]) -> Account:
    book, done = problem.arrays, problem.arrays.progress
    earned, agreed, offered = done.if_left_out.tolist(), [], []
    for planned in accepted:
        if book.is_shipped[planned.order]:
            earned[planned.order] = planned.profit
        elif book.is_agreed[planned.order] and not book.is_held[planned.order]:
            agreed.append(planned.profit - earned[planned.order])
        else:
            offered.append(planned.profit)
    spent = (own.tolist() for own in (done.paid, done.written_off, done.setups_paid))
    return Account(*map(math.fsum, (earned, agreed, offered, *spent)))


def left_out_profit(problem: Problem, accepted: Sequence[PlannedOrder]) -> float:
    """What the other orders add to the profit of those that are accepted."""
    profit = problem.arrays.progress.if_left_out.copy()
    profit[[planned.order for planned in accepted]] = 0.0
    return math.fsum(profit.tolist())
