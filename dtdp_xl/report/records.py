"""A solution as plain data for JSON."""

from datetime import datetime
from typing import Any

from dtdp_xl.model.plan import Plan, Solution
from dtdp_xl.model.planned_order import Lot, PlannedOrder
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.timeline import Timeline

_TERMS = ("price", "due", "quantity", "start", "finish", "profit", "retailer_profit", "from_stock", "extra")
_LOT = ("line", "due", "quantity", "start", "finish", "setup")
_CHANCES = ("chance_accepted", "chance_on_time")


def solution_record(solution: Solution) -> dict[str, Any]:
    """A key for each contract that was solved, with a row for every order in input order, and the warnings."""
    plans = {plan.contract.value: _plan_record(solution.problem, plan) for plan in solution.plans}
    return {**plans, "warnings": list(solution.warnings)}


def _plan_record(problem: Problem, plan: Plan) -> dict[str, Any]:
    timeline, chances = problem.timeline, _CHANCES if plan.forecast else ()
    orders: list[dict[str, Any]] = [
        {"retailer": order.retailer, "product": order.product, "order_id": order.order_id, "accepted": False}
        | {"requested": None if order.requested_date is None else _day(timeline, order.requested_date)}
        | dict.fromkeys((*_TERMS, "lots", *chances))
        for order in problem.orders
    ]
    for place, planned in enumerate(plan.accepted):
        record = orders[planned.order]
        record |= _fields(timeline, planned, _TERMS)
        record |= {"accepted": True, "lots": [_fields(timeline, lot, _LOT) for lot in planned.lots]}
        record |= {name: getattr(plan.forecast, name)[place] for name in chances}
        if problem.orders[planned.order].is_firm:
            record["retailer_profit"] = None
    return {
        "status": plan.status.value,
        "profit": plan.profit,
        **{name: getattr(plan.forecast, name) for name in ("expected_profit", "expected_fill") if plan.forecast},
        "bound": float(plan.bound),
        "account": plan.account._asdict(),
        "interrupted": bool(plan.interrupted),
        "orders": orders,
    }


def _fields(timeline: Timeline, source: PlannedOrder | Lot, names: tuple[str, ...]) -> dict[str, Any]:
    fields = {name: getattr(source, name) for name in names}
    fields["due"] = _day(timeline, source.due)
    for name in ("start", "finish"):
        if isinstance(moment := timeline.shown(fields[name]), datetime):
            fields[name] = moment.isoformat()
    if "setup" in fields and timeline.calendar:
        fields["setup"] *= timeline.calendar.hours_per_day
    return fields


def _day(timeline: Timeline, time: float) -> float | str:
    shown = timeline.shown(time)
    return shown.date().isoformat() if isinstance(shown, datetime) else shown
