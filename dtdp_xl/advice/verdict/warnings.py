"""What a planner should know before trusting a plan."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from dtdp_xl.advice.orders.reasons import Cause, rejection_reasons
from dtdp_xl.advice.verdict.fairness import closure_warning, price_step_warning
from dtdp_xl.advice.verdict.made_goods import progress_warnings
from dtdp_xl.model.demand import Distribution
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.planned_order import PlannedOrder
from dtdp_xl.model.printing import list_names
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract

_CAN_GO_NEGATIVE = (Distribution.NORMAL, Distribution.UNIFORM, Distribution.HISTORY)
_WIDEST_TRUSTED_SPREAD = 0.5
# What is said of orders with that reason, in a plan that accepts none.
_CAUSES = {
    Cause.LOST: "marked as lost on Replies",
    Cause.BROKEN_PROMISE: "promised, but with too little machine time left",
    Cause.NO_DEMAND: "with no demand",
    Cause.TOO_LATE: "for which it is too late to deliver",
    Cause.DECLINED: "whose terms were declined",
    Cause.NO_ORDER: "for which the retailer would buy nothing (check Retail price, Market price and Minimum quantity)",
    Cause.LOSES_MONEY: "that would make no money (check Market price, Unit cost, Holding cost and the set-up cost)",
    Cause.TOO_LARGE: "too large for the machine time (check the time per unit and its unit, the dates and the hours)",
    Cause.PENALTY_EVEN_FIRST: "whose penalty would take all the profit (check Tardiness cost)",
    Cause.PENALTY: "whose penalty and set-up would take all the profit (check Tardiness cost and the set-up cost)",
    Cause.NOT_WORTH_THE_RISK: "that would add no expected profit (check the errors and the set-up cost)",
    Cause.CHANGEOVER: "that would not pay for their set-up (check the set-up cost)",
    Cause.LEFT_OUT: "that the search stopped before placing (raise Time limit)",
}


def plan_warnings(problem: Problem, plans: Iterable[Plan]) -> Iterator[str]:
    """Those that only a finished plan can give. One for the contract that is not quoted starts "Under FWPT," or so."""
    plans = sorted(plans, key=lambda plan: plan.contract is not problem.settings.quote_under)
    yield from _empty_plan_warnings(problem, plans)
    for plan in plans:
        warning = (price_step_warning if plan.contract is Contract.DTDP else closure_warning)(problem, plan)
        yield from filter(None, [warning])
    named: dict[str, set[int]] = defaultdict(set)
    for plan in plans:
        for orders, words in _order_warnings(problem, plan.accepted):
            if others := set(orders) - named[words]:
                under = f"Under {plan.contract.name}, " * (plan is not plans[0])
                yield f"{under}{list_names(problem, list(others))}: {words}"
            named[words] |= others
    yield from _passed_counter_warnings(problem)
    yield from progress_warnings(problem, plans)


def why_nothing_is_accepted(problem: Problem, plan: Plan, menu: Menu | None = None) -> str:
    """For a plan with no orders: how many have each reason, the commonest first."""
    counts = Counter(reason.cause for reason in rejection_reasons(problem, plan, menu).values())
    return "; ".join(f"{count:,} order{'s' * (count > 1)} {_CAUSES[cause]}" for cause, count in counts.most_common())


def _empty_plan_warnings(problem: Problem, plans: Sequence[Plan]) -> Iterator[str]:
    causes = {plan.contract.name: why_nothing_is_accepted(problem, plan) for plan in plans if not plan.accepted}
    if len(causes) > len(set(causes.values())):
        causes = {"either contract": causes["DTDP"]}
    for name, text in causes.items():
        is_aside = len(plans) > 1 and name == plans[1].contract.name
        news = f"Under {name}, no order is accepted" if is_aside else f"No order is accepted under {name}"
        yield f"{news}. The book has {text}."


def _order_warnings(problem: Problem, accepted: Sequence[PlannedOrder]) -> Iterator[tuple[list[int], str]]:
    book = problem.arrays
    order = np.array([planned.order for planned in accepted], dtype=np.intp)
    share = book.windows.share_left(order, np.array([planned.due for planned in accepted], dtype=float))
    is_wide = book.std_dev[order] > _WIDEST_TRUSTED_SPREAD * book.mean_demand[order] * np.sqrt(share)
    wide = [number for number in order[is_wide] if problem.orders[number].distribution in _CAN_GO_NEGATIVE]
    yield (
        wide,
        "at the quoted date the standard deviation is over half the mean. The demand model then gives weight to "
        "negative demand and understates the retailer's profit. Gamma or lognormal demand avoids this.",
    )
    # Nothing can be done about what has shipped, and a counter-offer is the retailer's own choice.
    accepted = [planned for planned in accepted if not book.is_shipped[planned.order]]
    agreed = [planned for planned in accepted if book.is_agreed[planned.order] and not book.is_held[planned.order]]
    # On market terms or better, the quantity is the retailer's own choice too.
    agreed = [one for one in agreed if one.price > book.market_price[one.order] or one.due > book.market_due[one.order]]
    # So are extras, and any change to terms that we quoted.
    agreed = [
        one for one in agreed if not (one.extra or ((quote := problem.orders[one.order].quote) and quote.reference))
    ]
    least = book.floor - 2 * book.money_tolerance
    under = [planned.order for planned in agreed if planned.retailer_profit < least[planned.order]]
    yield under, "the agreed terms leave the retailer less than market terms would."
    losing = [planned.order for planned in accepted if planned.profit < 0 and book.is_committed[planned.order]]
    yield losing, "accepted at a loss, to keep a commitment."


def _passed_counter_warnings(problem: Problem) -> Iterator[str]:
    book, timeline = problem.arrays, problem.timeline
    counters = {number: order.counter for number, order in enumerate(problem.orders) if order.counter}
    in_transit = " or leaves no time for transit" * bool(book.column("transit_days")[list(counters)].any())
    if passed := [number for number, terms in counters.items() if book.ready_by(number, terms.due) < timeline.now]:
        names = list_names(problem, passed)
        yield f"{names}: the counter-offer is for a date that has passed{in_transit}, so it cannot be taken."
    split = [
        number
        for number, terms in counters.items()
        if terms.first_quantity > problem.orders[number].units_made
        and book.ready_by(number, book.first_due[number]) < timeline.now <= book.ready_by(number, terms.due)
    ]
    if split:
        yield (
            f"{list_names(problem, split)}: the counter-offer has a first delivery whose date has passed{in_transit}, "
            "so it cannot be taken. If the retailer wants one delivery, clear First quantity on Replies."
        )
