"""Words for the promises that a plan does not keep."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from dtdp_xl.model.plan import BrokenPromise, Plan
from dtdp_xl.model.planned_order import PlannedOrder
from dtdp_xl.model.printing import list_names
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract

_MOST_NAMED = 25


def promise_warnings(
    problem: Problem, broken: Mapping[Contract, Sequence[BrokenPromise]], plans: Sequence[Plan] = ()
) -> Iterator[str]:
    """One for each promise. With the `plans`, it also says what they do about it."""
    accepted = {plan.contract: {planned.order: planned for planned in plan.accepted} for plan in plans}
    contracts_of: dict[str, list[Contract]] = defaultdict(list)
    for contract, promises in broken.items():
        for promise in promises:
            outcome = _say_outcome(problem, accepted[contract].get(promise.order)) if contract in accepted else ""
            contracts_of[_say_broken(problem, promise) + outcome].append(contract)
    for text, contracts in list(contracts_of.items())[:_MOST_NAMED]:
        yield text if len(contracts) == len(broken) else f"Under {contracts[0].name}, {text}"
    if len(contracts_of) > _MOST_NAMED:
        yield f"{len(contracts_of) - _MOST_NAMED:,} more promises are not kept. Plan and Baseline mark each."
    if contracts_of and (idle := _not_recorded(problem)):
        yield (
            f"{list_names(problem, idle)}: the last plan had finished these by Today, but nothing is recorded as made. "
            "If that work was done, enter it as Units made on Replies, or on Shipments."
        )


def _not_recorded(problem: Problem) -> list[int]:
    shown = problem.last_solved.plans.get(problem.settings.quote_under) if problem.last_solved else None
    rows = [shown.orders.get(order.key) if shown and order.is_agreed else None for order in problem.orders]
    return [
        number
        for number, row in enumerate(rows)
        if row
        and not problem.arrays.progress.made[number]
        and any(time is not None and time <= problem.timeline.now for time in row.finishes)
    ]


def _say_broken(problem: Problem, promise: BrokenPromise) -> str:
    order, timeline = problem.orders[promise.order], problem.timeline
    if not (promise.missing or order.is_agreed):
        return f"{order.name} must be accepted, but no terms are left that it would take."
    what = "the promise for" if order.is_agreed else "the commitment to deliver by"
    where = f" on line {promise.line}" if promise.line else ""
    what += f" {timeline.describe_time(promise.due)}"
    news = f"{what} can no longer be kept" if promise.is_proven else f"no way was found in the time to keep {what}"
    text = f"{order.name}: {news}."
    if promise.missing:
        text += f" Missing{where}: {timeline.describe_work(promise.missing)}."
    if order.is_agreed and promise.due <= timeline.now:
        text += " If it has been made or delivered, enter its Units made, or its date on Shipments."
    return text


def _say_outcome(problem: Problem, planned: PlannedOrder | None) -> str:
    if planned is None:
        return " The plan leaves it out."
    timeline = problem.timeline
    *first, last = (
        f"{'on' if timeline.calendar else 'at'} {timeline.describe_time(lot.finish)}" for lot in planned.lots
    )
    if first and planned.lots[0].lateness:
        return f" The plan finishes its first part {first[0]}, and the rest {last}."
    # A due date means the morning, so goods that are finished during that day are late.
    arrival = math.ceil(planned.finish) + problem.orders[planned.order].transit_days
    if timeline.calendar and planned.finish // 1 <= planned.due < arrival:
        last += f", for delivery on {timeline.describe_time(arrival)}"
    return f" The plan finishes it {last}."
