"""What earlier rounds say of the orders, and can be told only once the whole book is read."""

import math
from dataclasses import replace

import numpy as np

from dtdp_xl.model.fingerprint import reference_of
from dtdp_xl.model.order import Order
from dtdp_xl.model.printing import some
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.replies import Reply
from dtdp_xl.model.split_delivery import first_quantities


def with_earlier_rounds(problem: Problem) -> Problem:
    return _with_planned_lines(_with_resized_splits(problem))


def _with_resized_splits(problem: Problem) -> Problem:
    """A split delivery keeps its proportion when its Quantity is overwritten on Replies and its First quantity not."""
    orders, notes = list(problem.orders), []
    for number, order in enumerate(problem.orders):
        if order.agreed_first_quantity and (first := _resized(problem, number)) != order.agreed_first_quantity:
            orders[number] = replace(order, agreed_first_quantity=first)
            notes.append(f"{order.name} ({first:,} of {order.agreed_quantity:,})")
    if not notes:
        return problem
    message = (
        f"Replies: Quantity has changed since the quote, so the first delivery follows in proportion: {some(notes)}. "
        "If another was agreed, type it under First quantity, and copy Quantity to Quoted quantity."
    )
    return replace(problem, orders=orders, warnings=(*problem.warnings, message))


def _resized(problem: Problem, number: int) -> int:
    order = problem.orders[number]
    first, quantity, pack, quote = order.agreed_first_quantity, order.agreed_quantity, order.case_pack, order.quote
    if not (quote and quantity and (quote.quantity or (quote.reference and not order.is_firm))):
        return first

    def is_sized_for(units: float) -> bool:
        return first in first_quantities(np.array([units], dtype=float), pack)

    # A row of release 0.2.0 has no Quoted quantity. Its split was of the market quantity, unless that has changed.
    # Where its first lot has been made as typed, that is what both sides went by.
    quoted = quote.quantity or problem.arrays.market_quantity[number]
    stands = quoted == quantity or (not quote.quantity and (is_sized_for(quantity) or order.units_made == first))
    if stands or not is_sized_for(quoted):
        return first
    cases = math.ceil(quantity / pack * first / quoted * (1 - 1e-12))
    return min(cases, (quantity - 1) // pack) * pack or first


def _with_planned_lines(problem: Problem) -> Problem:
    """Units that are made stay on the line that the last plan had for them."""
    last, started = problem.last_solved, [number for number, order in enumerate(problem.orders) if _has_begun(order)]
    if not (last and started and len(problem.lines) > 1):
        return problem
    shown = last.plans.get(problem.settings.quote_under) or next(iter(last.plans.values()))
    # With nothing changed, that plan chose its lines for these very units, and may do so again.
    is_repeat, orders = last.reference == reference_of(problem), list(problem.orders)
    for number in started:
        row = shown.orders.get(orders[number].key)
        if row and (line := row.made_on or (None if is_repeat else row.line)):
            orders[number] = replace(orders[number], planned_line=line)
    return replace(problem, orders=orders)


def _has_begun(order: Order) -> bool:
    return bool(order.units_made or order.shipments) or order.reply is Reply.SHIPPED
