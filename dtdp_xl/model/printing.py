"""Orders in plain forms: as records, as a few printed lines, and as a list of names."""

from collections.abc import Sequence
from typing import Any

from dtdp_xl.model.forecast import Forecast
from dtdp_xl.model.planned_order import PlannedOrder
from dtdp_xl.model.problem import Problem

_TERMS = ("price", "due", "quantity", "first_quantity", "line", "start", "finish", "penalty", "profit")
_UNITS = ("from_stock", "extra")
_RETAILER_FIGURES = ("retailer_profit", "floor")
_TIMES = ("due", "start", "finish")
_ORDERS_PRINTED = 5
_NAMES_LISTED = 8


def order_records(
    problem: Problem, accepted: Sequence[PlannedOrder], forecast: Forecast | None
) -> list[dict[str, Any]]:
    chances = {name: getattr(forecast, name) for name in ("chance_accepted", "chance_on_time")} if forecast else {}
    records: list[dict[str, Any]] = [
        {"retailer": order.retailer, "product": order.product, "order_id": order.order_id, "accepted": False}
        | dict.fromkeys((*_TERMS, *_RETAILER_FIGURES, *chances, *_UNITS))
        | {"requested": None if order.requested_date is None else problem.timeline.shown(order.requested_date)}
        for order in problem.orders
    ]
    for place, planned in enumerate(accepted):
        known = _TERMS if problem.orders[planned.order].is_firm else (*_TERMS, *_RETAILER_FIGURES)
        record = records[planned.order]
        record |= {name: getattr(planned, name) for name in (*known, *_UNITS)}
        record |= {name: problem.timeline.shown(record[name]) for name in _TIMES}
        record |= {name: values[place] for name, values in chances.items()}
        record["accepted"] = True
    return records


def printed_orders(problem: Problem, accepted: Sequence[PlannedOrder]) -> list[str]:
    rows = [
        f"  {problem.orders[planned.order].name}: {planned.quantity:,} at {planned.price:,.6g}, "
        f"due {problem.timeline.describe_time(planned.due)}"
        + (f" ({planned.first_quantity:,} by {_first_date(problem, planned)})" if planned.first_quantity else "")
        + (f", on {planned.line}" if planned.line else "")
        for planned in accepted[:_ORDERS_PRINTED]
    ]
    more = len(accepted) - len(rows)
    return [*rows, f"  and {more:,} more; see .records()"] if more else rows


def _first_date(problem: Problem, planned: PlannedOrder) -> str:
    timeline, due = problem.timeline, planned.lots[0].due
    return "the season start" if due == timeline.season_start else timeline.describe_time(due)


def list_names(problem: Problem, orders: Sequence[int], most: int = _NAMES_LISTED) -> str:
    """The names of the orders at these positions, in book order, cut short if there are many."""
    return some([problem.orders[number].name for number in sorted(set(orders))], most)


def some(items: Sequence[str], most: int = _NAMES_LISTED) -> str:
    """The items with commas between, cut short if there are many."""
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
