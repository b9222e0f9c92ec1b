"""Where each order stands in a plan, and what the plan does with each counter-offer."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from dtdp_xl.model.arrays import best_rows
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.negotiation import counter_offers, is_counter_offer
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import planned_column
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.replies import Reply


class Standing(StrEnum):
    """The Status column of Plan and Baseline."""

    ACCEPTED = "Accepted"
    COUNTER_TAKEN = "Counter taken"
    HELD = "Held"
    AGREED = "Agreed"
    SHIPPED = "Shipped"
    BROKEN = "Promise broken"
    REJECTED = "Rejected"
    LOST = "Lost"


# Offers to which the retailer has yet to reply.
OPEN_OFFERS = (Standing.ACCEPTED, Standing.HELD)
_BY_REPLY = {Reply.HELD: Standing.HELD, Reply.SHIPPED: Standing.SHIPPED}


class CounterAnswer(StrEnum):
    """What a plan does with a counter-offer."""

    TAKEN = "Taken"
    ANOTHER_OFFER = "Answered with another offer"
    REJECTED = "Rejected"


class CounterOffer(NamedTuple):
    """`profit` is the manufacturer's on the retailer's terms. It is NaN if the retailer would order nothing."""

    answer: CounterAnswer
    price: float
    due: float
    quantity: float
    profit: float


def standings(problem: Problem, plan: Plan) -> list[Standing]:
    """For each order of the book."""
    standing = [Standing.LOST if order.reply is Reply.LOST else Standing.REJECTED for order in problem.orders]
    number = planned_column(plan, "order").astype(np.intp)
    terms = (planned_column(plan, name) for name in ("due", "quantity", "price", "first_quantity"))
    for place, is_counter in zip(number.tolist(), is_counter_offer(problem, number, *terms).tolist(), strict=True):
        order = problem.orders[place]
        if order.is_agreed:
            standing[place] = _BY_REPLY.get(order.reply or Reply.ACCEPTED, Standing.AGREED)
        else:
            standing[place] = Standing.COUNTER_TAKEN if is_counter else Standing.ACCEPTED
    for promise in plan.broken_promises:
        if problem.orders[promise.order].is_agreed:
            standing[promise.order] = Standing.BROKEN
    return standing


def answered_counter_offers(problem: Problem, plan: Plan) -> dict[int, CounterOffer]:
    """By position in the book. One that is not taken is valued on the line where it would earn the most."""
    book, (due, quantity, price, first_quantity) = problem.arrays, counter_offers(problem)
    countered = np.flatnonzero(~np.isnan(price) & ~book.is_lost)
    if not len(countered):
        return {}
    route = book.routes_of(countered[quantity[countered] > 0])[1]
    order = book.routes.order[route]
    menu = Menu.of(problem, route, due[order], quantity[order], price[order], first_quantity[order])
    best, profit = menu.take(best_rows(menu.order, menu.profit)), np.full(len(price), np.nan)
    profit[best.order] = best.profit

    standing = standings(problem, plan)
    for planned in plan.accepted:
        if standing[planned.order] is Standing.COUNTER_TAKEN:
            profit[planned.order] = planned.profit
    answers = {Standing.COUNTER_TAKEN: CounterAnswer.TAKEN, Standing.ACCEPTED: CounterAnswer.ANOTHER_OFFER}
    return {
        number: CounterOffer(
            answers.get(standing[number], CounterAnswer.REJECTED),
            *(float(column[number]) for column in (price, due, quantity, profit)),
        )
        for number in countered.tolist()
    }
