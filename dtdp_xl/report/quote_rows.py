"""What a quote says of each order: terms only, and never a cost, a line or a reason."""

from typing import NamedTuple

from dtdp_xl.advice.orders.outlook import gain_after_waiting
from dtdp_xl.advice.orders.standing import OPEN_OFFERS, Standing, standings
from dtdp_xl.cells.page import Value
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.order import Order
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.planned_order import PlannedOrder
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.report.stages import expected_arrival

ALTERNATIVE, NOT_QUOTED = "Alternative", "Not quoted"
# What has shipped or is lost has no place on a quote.
_OPTIONS = {
    Standing.ACCEPTED: "Our offer",
    Standing.COUNTER_TAKEN: "Your offer, accepted",
    Standing.HELD: "Quoted earlier",
    Standing.AGREED: "Agreed",
    Standing.BROKEN: "Agreed, delayed",
    Standing.REJECTED: NOT_QUOTED,
}
_NEW = (Standing.ACCEPTED, Standing.COUNTER_TAKEN)


class QuoteRow(NamedTuple):
    """A field that does not apply is None. `ready` and `first_ready` are when a late delivery is expected.

    A quantity is `guaranteed` unless it is late, or may be at a penalty.
    """

    product: str | None
    option: str
    price: float | None = None
    due: Value = None
    quantity: float | None = None
    profit: float | None = None
    floor: float | None = None
    value: float | None = None
    first_quantity: float | None = None
    first_due: Value = None
    guaranteed: float | None = None
    penalty: float | None = None
    ready: Value = None
    valid_until: Value = None
    order_id: str | None = None
    first_ready: Value = None
    asked_quantity: float | None = None
    asked_due: Value = None
    asked_price: float | None = None
    extra: float | None = None

    @property
    def is_open(self) -> bool:
        """Whether it is an offer that awaits a reply, and is planned on time."""
        return self.option in map(_OPTIONS.get, OPEN_OFFERS) and self.ready is self.first_ready is None

    @property
    def has_terms(self) -> bool:
        """Whether it is an offer or an agreement, and so counts in the total."""
        return self.price is not None and self.option != ALTERNATIVE


def quote_blocks(problem: Problem, plan: Plan, alternatives: Menu | None) -> dict[str, list[QuoteRow]]:
    """Each retailer's rows, which may be none. Retailers come in the order of the book, those with no offer last."""
    standing, rows_of = standings(problem, plan), {}
    for planned in plan.accepted:
        if standing[planned.order] in _OPTIONS:
            rows_of[planned.order] = [_row(problem, plan, planned, standing[planned.order])]
    if problem.settings.show_retailer_profit:
        for planned, gain in zip(plan.accepted, gain_after_waiting(problem, plan).tolist(), strict=True):
            if standing[planned.order] in OPEN_OFFERS and not problem.arrays.is_firm[planned.order]:
                profit = planned.floor + gain if planned.lateness else planned.retailer_profit
                rows_of[planned.order][0] = rows_of[planned.order][0]._replace(profit=profit, floor=planned.floor)
    if alternatives is not None:
        _add_alternatives(problem, rows_of, alternatives)

    blocks: dict[str, list[QuoteRow]] = {order.retailer: [] for order in problem.orders}
    for number, order in enumerate(problem.orders):
        if standing[number] in _OPTIONS:
            option = "Your offer, not accepted" if order.counter else NOT_QUOTED
            option = "To be confirmed" if standing[number] is Standing.BROKEN else option
            blocks[order.retailer] += rows_of.get(number) or [_request(problem, order, option)]
    return dict(sorted(blocks.items(), key=lambda own: (not any(row.has_terms for row in own[1]), is_idle(own[1]))))


def is_idle(rows: list[QuoteRow]) -> bool:
    """Whether a retailer's rows have nothing in them to send."""
    return all(row.option == NOT_QUOTED for row in rows)


def _request(problem: Problem, order: Order, option: str) -> QuoteRow:
    """A row with what the retailer has asked for, and no terms yet."""
    has_asked = order.order_quantity or order.requested_date is not None
    return QuoteRow(
        order.product,
        option,
        order_id=order.order_id,
        asked_quantity=order.wanted_quantity or order.order_quantity,
        asked_due=None if order.requested_date is None else problem.timeline.shown(order.requested_date),
        asked_price=order.market_price if has_asked else None,
    )


def _row(problem: Problem, plan: Plan, planned: PlannedOrder, standing: Standing) -> QuoteRow:
    order, timeline, first_due = problem.orders[planned.order], problem.timeline, planned.lots[0].due
    has_penalty = order.agreed_with_penalty or (plan.contract is Contract.FWPT and standing is Standing.ACCEPTED)
    *first_ready, ready = (
        timeline.shown(expected_arrival(problem, planned, lot)) if lot.lateness and lot.to_ship else None
        for lot in planned.lots
    )
    is_held = problem.arrays.is_held[planned.order]
    option = "Quoted earlier, delayed" if is_held and standing is Standing.BROKEN else _OPTIONS[standing]
    last_day = order.quote.valid_until if order.quote and is_held else None
    last_day = problem.valid_until(first_due) if standing in _NEW else last_day
    return _request(problem, order, option)._replace(
        price=planned.price,
        due=timeline.shown(planned.due),
        quantity=planned.quantity,
        value=planned.price * planned.quantity,
        guaranteed=None if has_penalty or planned.lateness else planned.quantity,
        first_quantity=planned.first_quantity or None,
        first_due=timeline.shown(first_due) if planned.first_quantity else None,
        penalty=(order.tardiness_cost or None) if has_penalty else None,
        ready=ready,
        first_ready=next(iter(first_ready), None),
        valid_until=None if last_day is None else timeline.shown(last_day),
        extra=planned.extra or None,
    )


def _add_alternatives(problem: Problem, rows_of: dict[int, list[QuoteRow]], others: Menu) -> None:
    columns = (others.order, others.price, others.due, others.quantity, others.retailer_profit)
    shown = problem.timeline.shown
    for number, price, due, quantity, profit in zip(*(column.tolist() for column in columns), strict=True):
        offer = rows_of[number][0]
        row = QuoteRow(offer.product, ALTERNATIVE, price, shown(due), quantity, value=price * quantity)
        if offer.profit is not None:
            row = row._replace(profit=profit, floor=offer.floor)
        rows_of[number].append(row._replace(order_id=offer.order_id))
