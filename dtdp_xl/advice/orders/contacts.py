"""Whom to contact after a solve, and why."""

from collections import defaultdict
from enum import StrEnum
from typing import NamedTuple

from dtdp_xl.advice.orders.standing import Standing, answered_counter_offers, standings
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.planned_order import PlannedOrder
from dtdp_xl.model.problem import Problem

# A planner who solves once a week must see each quote before it lapses.
_DAYS_OF_NOTICE = 7


class News(StrEnum):
    """The most urgent first."""

    BROKEN = "Promise broken"
    NEW_QUOTE = "New quote"
    RENEWED_QUOTE = "Renewed quote"
    COUNTER = "Answer to a counter-offer"
    EXTRAS = "Extras granted"
    EXPIRING = "Quote about to expire"


_URGENCY = {news: place for place, news in enumerate(News)} | {News.RENEWED_QUOTE: list(News).index(News.NEW_QUOTE)}


class Matter(NamedTuple):
    """What there is to say of one order. `date` is the first that is at stake: missed, offered, or the last valid."""

    news: News
    date: float
    order: int
    standing: Standing
    planned: PlannedOrder | None


def contacts(problem: Problem, plan: Plan) -> dict[str, list[Matter]]:
    """Each retailer's matters. Both retailers and matters come by urgency, then by date, then by name."""
    accepted, countered = {each.order: each for each in plan.accepted}, answered_counter_offers(problem, plan)
    missed = {promise.order: promise.due for promise in plan.broken_promises}
    matters = []
    for number, standing in enumerate(standings(problem, plan)):
        order, planned = problem.orders[number], accepted.get(number)
        dates = {}
        if standing is Standing.BROKEN:
            late = [lot.due for lot in planned.lots if lot.lateness] if planned else []
            dates[News.BROKEN] = min(late, default=missed[number])
        elif number in countered:
            dates[News.COUNTER] = planned.lots[0].due if planned else countered[number].due
        elif planned and standing is Standing.ACCEPTED:
            dates[News.RENEWED_QUOTE if order.quote or order.declined else News.NEW_QUOTE] = planned.lots[0].due
        if planned and planned.extra:
            dates[News.EXTRAS] = planned.due
        last_day = order.quote.valid_until if order.quote and standing is Standing.HELD else None
        if last_day is not None and last_day <= _end_of_notice(problem):
            dates[News.EXPIRING] = last_day
        matters += [Matter(news, date, number, standing, planned) for news, date in dates.items()]
    by_retailer = defaultdict(list)
    for matter in sorted(matters, key=lambda each: (_URGENCY[each.news], each.date, problem.orders[each.order].key)):
        by_retailer[problem.orders[matter.order].retailer].append(matter)
    return by_retailer


def _end_of_notice(problem: Problem) -> float:
    """A quote is about to expire in the second half of its time and, with dates, in its last week."""
    today = problem.quote_date
    half = (problem.valid_until(float("inf")) - today) / 2
    return today + (min(half, _DAYS_OF_NOTICE) if problem.timeline.calendar else half)
