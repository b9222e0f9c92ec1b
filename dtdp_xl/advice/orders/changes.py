"""How a plan differs from the one that its workbook last showed."""

import math
from typing import NamedTuple

from dtdp_xl.advice.orders.standing import Standing, standings
from dtdp_xl.model.last_solved import ShownOrder, ShownPlan
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.planned_order import PlannedOrder
from dtdp_xl.model.problem import Problem

NEWLY_BROKEN = "Promise broken"


class Change(NamedTuple):
    """One order's. `before` is None for a new order, and `now` for one that is not accepted or no longer there.

    `profit` is what it adds to the manufacturer's. Those of all the changes add up to the plan's.
    """

    key: tuple[str, ...]
    what: str
    before: ShownOrder | None
    now: PlannedOrder | None
    profit: float


def plan_changes(problem: Problem, shown: ShownPlan, plan: Plan) -> list[Change]:
    """Promises that are newly broken, then the book in its order, then the orders that have left it."""
    accepted, changes = {planned.order: planned for planned in plan.accepted}, []
    for number, (order, standing) in enumerate(zip(problem.orders, standings(problem, plan), strict=True)):
        before, now = shown.orders.get(order.key), accepted.get(number)
        profit = now.profit if now else float(problem.arrays.progress.if_left_out[number])
        is_same = _is_same(before.profit if before else 0.0, profit)
        if what := _news(before, now, standing) or _what_changed(before, now, standing, is_same):
            changes.append(Change(order.key, what, before, now, profit - (before.profit if before else 0.0)))
    changes.sort(key=lambda change: not change.what.startswith(NEWLY_BROKEN))
    keys = {order.key for order in problem.orders}
    gone = [(key, before) for key, before in shown.orders.items() if key not in keys]
    return [*changes, *(Change(key, "No longer on Orders", before, None, -before.profit) for key, before in gone)]


def _news(before: ShownOrder | None, now: PlannedOrder | None, standing: Standing) -> str:
    """What has become of a promise, if that matters more than any other change."""
    was_broken = before is not None and before.status == Standing.BROKEN
    if standing is Standing.BROKEN and not was_broken:
        return NEWLY_BROKEN if now else f"{NEWLY_BROKEN}, and left out"
    is_kept = now and not now.lateness and standing not in (Standing.BROKEN, Standing.SHIPPED)
    return "Promise kept after all" if was_broken and is_kept else ""


def _what_changed(before: ShownOrder | None, now: PlannedOrder | None, standing: Standing, is_same: bool) -> str:
    if not before:
        return "New order, accepted" if now else "New order, not accepted"
    if not (before.terms or now):
        return "" if is_same else "Lost, other write-off" if standing is Standing.LOST else "Not accepted, other profit"
    if not (before.terms and now):
        return "Now accepted" if now else "Lost" if standing is Standing.LOST else "No longer accepted"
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
    return "" if is_same else f"Same terms, other {'profit' if _is_same(before.penalty, now.penalty) else 'penalty'}"


def _is_same(shown: float, value: float) -> bool:
    return math.isclose(shown, value, rel_tol=1e-11, abs_tol=1e-11)
