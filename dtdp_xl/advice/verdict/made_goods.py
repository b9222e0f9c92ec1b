"""Questions about goods that are made or shipped, where the workbook cannot tell what they cost."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from dtdp_xl.advice.orders.standing import Standing
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.printing import list_names, some
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Setups

_MOST_LISTED = 40
_WAITING = (
    "made and overdue, but not on Shipments, so any penalty is counted up to Today. If the goods have left, enter the "
    "date there"
)
_UNDATED = "marked as shipped with no date, so no penalty is counted. If the goods left late, enter them on Shipments"
_UNPLACED = (
    "the units that are made are costed on the line that this plan chose. Enter the line that made them as Made on"
)
_MOVED = (
    "made or shipped, and costed on another line than the last plan had. If that line made the units, enter it as "
    "Made on, on Replies or Orders"
)
_WRITTEN_OFF = (
    "lost, so the cost of the units that were made is written off. If they go to stock, enter them on Products"
)
_STOCK_GONE = (
    "units have left that the last plan took from stock, and this plan gives that stock out again. If they came from "
    "stock, lower Stock on Products"
)
_STOCKED = "lost, but units that were made are taken to be in the product's Stock, and those are not written off"


def progress_warnings(problem: Problem, plans: Sequence[Plan]) -> Iterator[str]:
    """Of the plan that is quoted."""
    done, now = problem.arrays.progress, problem.timeline.now
    yield from _setup_warnings(problem)
    yield from _lost_progress(problem)
    if not (plans and done.made.any()):
        return
    plan = next((plan for plan in plans if plan.contract is problem.settings.quote_under), plans[0])
    waiting, undated = [], []
    for planned in plan.accepted:
        order = problem.orders[planned.order]
        overdue = [lot for lot in planned.lots if order.is_agreed and lot.due - order.transit_days < now]
        if any(lot.to_ship and not lot.to_make for lot in overdue) and done.made[planned.order]:
            waiting.append(planned.order)
        elif overdue and order.tardiness_cost and order.units_shipped < done.shipped[planned.order]:
            undated.append(planned.order)
    unplaced = [
        planned.order
        for planned in plan.accepted
        if done.made[planned.order] and not done.made_on[planned.order] and _costs_differ(problem, planned.order)
    ]
    for orders, words in (
        (waiting, _WAITING),
        (undated, _UNDATED),
        (unplaced, _UNPLACED),
        (_moved(problem, plan), _MOVED),
        (_shipped_from_stock(problem, plan), _STOCK_GONE),
        (np.flatnonzero(done.written_off).tolist(), _WRITTEN_OFF),
        (np.flatnonzero(done.stocked).tolist(), _STOCKED),
    ):
        if orders:
            yield f"{list_names(problem, orders)}: {words}."


def _setup_warnings(problem: Problem) -> Iterator[str]:
    done, typed = problem.arrays.progress, problem.settings.setups_paid
    if typed is None and done.runs:
        yield (
            "The account counts one set-up for each product and line that has made units: "
            f"{done.runs:,} so far, for {done.setups_paid.sum():,.2f}. If there were more runs or fewer, enter what "
            "their set-ups cost in all as Set-ups paid, on Settings."
        )
    elif typed and problem.settings.setups is Setups.PER_ORDER:
        yield "Set-ups paid is not used, since every order pays its own set-up. Set Set-ups to per run."
    elif typed and not done.runs:
        yield "Set-ups paid is not used, since no units of an accepted or lost order are made or shipped."


def _lost_progress(problem: Problem) -> Iterator[str]:
    """The new plan no longer shows the figures, so the warning gives them."""
    shown = next(iter(problem.last_solved.plans.values())).orders if problem.last_solved else {}
    if not (started := {key: row for key, row in shown.items() if row.made > row.shipped}):
        return
    made = dict(zip((order.key for order in problem.orders), problem.arrays.progress.made.tolist(), strict=True))
    fewer = [
        f"{' / '.join(filter(None, key))} ({row.made:,.0f})"
        for key, row in started.items()
        if row.made > made.get(key, 0)
    ]
    if fewer:
        yield (
            f"The last plan had more Units made, and those no longer count: {some(fewer, _MOST_LISTED)}. "
            "If a paste has wiped them, enter them under Units made on Replies, where they outlast the next one."
        )


def _costs_differ(problem: Problem, order: int) -> bool:
    book = problem.arrays
    return bool(np.ptp(book.routes.unit_cost[book.routes_of(np.array([order]))[1]]))


def _shipped_from_stock(problem: Problem, plan: Plan) -> list[int]:
    """Orders that have shipped since the last plan gave them stock, if the product seems to have as much as before."""
    shown = problem.last_solved.plans.get(plan.contract) if problem.last_solved else None
    rows = {
        number: row for number, order in enumerate(problem.orders) if shown and (row := shown.orders.get(order.key))
    }
    given: dict[str | None, float] = defaultdict(float)
    for number, row in rows.items():
        given[problem.orders[number].product] += row.from_stock
    in_use = {problem.orders[planned.order].product for planned in plan.accepted if planned.from_stock}
    return [
        number
        for number, row in rows.items()
        if row.from_stock
        and problem.arrays.progress.shipped[number] > row.shipped
        and (product := problem.orders[number].product) in in_use
        and problem.stock[product or ""] >= given[product]
    ]


def _moved(problem: Problem, plan: Plan) -> list[int]:
    """Replies has the line on which an order was quoted, and a later plan or a paste may have moved it. Said once."""
    shown = problem.last_solved.plans.get(plan.contract) if problem.last_solved else None
    done = problem.arrays.progress
    return [
        number
        for number, (order, made_on) in enumerate(zip(problem.orders, done.made_on, strict=True))
        if shown
        and made_on
        and not order.made_on
        and done.made[number] > sum(each.quantity for each in order.shipments if each.line)
        and (before := shown.orders.get(order.key))
        and (before.made_on or before.status != Standing.SHIPPED)
        and (before.made_on or before.line) not in (None, made_on)
    ]
