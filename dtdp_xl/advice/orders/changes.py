"""How a plan differs from the one that its workbook last showed."""

import math
from typing import NamedTuple

from dtdp_xl.model.last_solved import ShownOrder, ShownPlan
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.planned_order import PlannedOrder
from dtdp_xl.model.problem import Problem


class Change(NamedTuple):
    """One order's. `before` is None for a new order, and `now` for one that is not accepted or no longer there."""

    key: tuple[str, ...]
    what: str
    before: ShownOrder | None
    now: PlannedOrder | None

    @property
    def profit(self) -> float:
        """What it adds to the manufacturer's profit."""
        return (self.now.profit if self.now else 0.0) - (self.before.profit if self.before else 0.0)


def plan_changes(problem: Problem, shown: ShownPlan, plan: Plan) -> list[Change]:
    """In the order of the book, then the orders that have left it. Their profits add up to the plan's change."""
    accepted = {planned.order: planned for planned in plan.accepted}
    changes = []
    for number, order in enumerate(problem.orders):
        before, now = shown.orders.get(order.key), accepted.get(number)
        if what := _what_changed(before, now, bool(problem.arrays.is_lost[number])):
            changes.append(Change(order.key, what, before, now))
    keys = {order.key for order in problem.orders}
    gone = (Change(key, "No longer on Orders", before, None) for key, before in shown.orders.items() if key not in keys)
    return [*changes, *gone]


def _what_changed(before: ShownOrder | None, now: PlannedOrder | None, is_lost: bool) -> str:
    if not before:
        return "New order, accepted" if now else "New order, not accepted"
    if not (before.terms and now):
        return "Now accepted" if now else "" if not before.terms else "Lost" if is_lost else "No longer accepted"
    terms = before.terms
    differences = {
        "price": not _is_same(terms.price, now.price),
        "due date": not _is_same(terms.due, now.due),
        "quantity": terms.quantity != now.quantity,
        "split": terms.first_quantity != now.first_quantity,
        "line": before.line != now.line,
    }
    if changed := [name for name, differs in differences.items() if differs]:
        return "Other " + " and ".join(filter(None, [", ".join(changed[:-1]), changed[-1]]))
    return "" if _is_same(before.profit, now.profit) else "Same terms, other profit"


def _is_same(shown: float, value: float) -> bool:
    return math.isclose(shown, value, rel_tol=1e-11, abs_tol=1e-11)
