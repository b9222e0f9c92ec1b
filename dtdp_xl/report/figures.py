"""The figures that Summary sets side by side, a section at a time."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dtdp_xl.advice.orders.outlook import gain_after_waiting, plan_outlook
from dtdp_xl.advice.orders.standing import Standing, standings
from dtdp_xl.model.forecast import Forecast
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import LotArrays, planned_column
from dtdp_xl.model.problem import Problem
from dtdp_xl.report.layout import COUNT, MONEY, PERCENT
from dtdp_xl.report.wording import Units

_MEAN_COUNT = "#,##0.0"


class Figure(NamedTuple):
    """A row of the comparison. Without a format it is a heading."""

    label: str
    value: float | None = None
    number_format: str | None = None
    has_difference: bool = True


def typed_figures(problem: Problem, plan: Plan) -> Iterator[Figure]:
    """Rows 5 to 31, which never move. A plan that is chosen for its expected profit has no bound on that."""
    book, timeline, accepted, units = problem.arrays, problem.timeline, plan.accepted, Units(problem.timeline)
    late = _count_later(problem, plan)
    discounts = (planned.quantity * (book.market_price[planned.order] - planned.price) for planned in accepted)
    yield Figure("Manufacturer" + ", on the typed figures" * bool(plan.forecast))
    yield Figure("Profit", plan.profit, MONEY)
    yield Figure("Most that any plan could earn (bound)", None if plan.forecast else plan.bound, MONEY, False)
    yield Figure("Gap to the bound", None if plan.forecast else plan.gap, "0.000%", False)
    yield Figure("Discounts given", math.fsum(discounts), MONEY)
    yield Figure("Penalties paid", math.fsum(planned.penalty for planned in accepted), MONEY)

    yield Figure("Orders")
    yield Figure("Accepted", len(accepted), COUNT)
    has_requests = not np.isnan(book.column("requested_date")).all()
    yield Figure(
        "Delivered by the date asked for" if has_requests else "Delivered by season start", len(accepted) - late, COUNT
    )
    yield Figure("Delivered later", late, COUNT)
    yield Figure("Rejected", len(problem.orders) - len(accepted), COUNT)
    yield Figure("Units made", sum(planned.quantity for planned in accepted), COUNT)

    load, capacity = math.fsum(planned.machine_time for planned in accepted), float(problem.plant.total_capacity.sum())
    since = ", from today on" if timeline.now > timeline.production_start else ""
    yield Figure(f"Machine{', all lines' if len(problem.lines) > 1 else ''}{since}")
    yield Figure(f"{units.work_unit.capitalize()}s used", units.work(load), units.work_format)
    yield Figure(f"{units.work_unit.capitalize()}s available", units.work(capacity), units.work_format)
    yield Figure("Machine use", load / capacity if capacity else None, PERCENT)
    yield from _retailer_figures(problem, plan)


def _retailer_figures(problem: Problem, plan: Plan) -> Iterator[Figure]:
    book, order = problem.arrays, planned_column(plan, "order").astype(np.intp)
    is_known, demand = ~book.is_firm[order], book.mean_demand[order]
    outlook, gain = plan_outlook(problem, plan), gain_after_waiting(problem, plan)
    served = float(np.nansum(outlook.share_served * demand) / demand.sum()) if demand.any() else None
    yield Figure("Retailers, on accepted orders" + " that are not firm" * (not is_known.all()))
    yield Figure("Expected profit", math.fsum(planned_column(plan, "retailer_profit")[is_known]), MONEY)
    yield Figure("Floor: expected profit on market terms", math.fsum(book.floor[order]), MONEY)
    yield Figure("Expected profit after waiting", math.fsum(outlook.profit[is_known]), MONEY)
    yield Figure("Gain over the floor after waiting", math.fsum(gain), MONEY)
    yield Figure("Orders under their floor after waiting", int(np.sum(gain < 0)), COUNT)
    yield Figure("Share of the season's demand served", served, PERCENT)
    yield Figure("Highest chance of a loss", max(outlook.loss_chance[is_known].tolist(), default=None), PERCENT)


def joint_figures(problem: Problem, plan: Plan) -> Iterator[Figure]:
    """The contracts may accept different orders, so the fair total counts the retailers' gain, not their profit."""
    gain = gain_after_waiting(problem, plan)
    together = plan.profit + math.fsum(gain)
    yield Figure("Both parties, after waiting")
    yield Figure("Profit of both together", together + math.fsum(planned_column(plan, "floor")), MONEY)
    yield Figure("The same, less the retailers' floor", together, MONEY)
    yield Figure("Retailers' shortfall under their floor", math.fsum(-gain[gain < 0]), MONEY)


def forecast_figures(forecast: Forecast, other: Forecast | None) -> Iterator[Figure]:
    """`other` is the forecast of the other contract's plan."""
    gain = forecast.retailer_profit - forecast.retailer_floor
    chance_ahead = forecast.chance_ahead_of(other) if other else None
    yield Figure("With the errors that are set")
    yield Figure("Manufacturer's expected profit", forecast.expected_profit, MONEY)
    yield Figure("Low (5%): one season in twenty earns less", forecast.low, MONEY)
    yield Figure("High (95%): one season in twenty earns more", forecast.high, MONEY)
    yield Figure("Standard error of the expected profit", forecast.standard_error, MONEY, False)
    yield Figure("Seasons in which it earns more than the other", chance_ahead, "0%", False)
    yield Figure("Share of late offers refused", forecast.refused_share if forecast.late_offers else None, PERCENT)
    yield Figure("Orders late in an average season", forecast.orders_late, _MEAN_COUNT)
    yield Figure("Retailers' expected gain over their floor", gain, MONEY)
    yield Figure("Expected profit and that gain together", forecast.expected_profit + gain, MONEY)


def brief_figures(problem: Problem, plan: Plan) -> Iterator[Figure]:
    """The few figures that a planner looks for after the profit."""
    count, capacity = Counter(standings(problem, plan)), float(problem.plant.total_capacity.sum())
    load = math.fsum(planned.machine_time for planned in plan.accepted)
    yield Figure("The plans in brief")
    yield Figure("Orders in the plan", len(plan.accepted), COUNT)
    yield Figure("Of those, delivered later than asked", _count_later(problem, plan), COUNT)
    yield Figure("Orders rejected by us", count[Standing.REJECTED], COUNT)
    if count[Standing.LOST]:
        yield Figure("Orders marked as lost", count[Standing.LOST], COUNT)
    yield Figure("Share of the machine time used", load / capacity if capacity else None, PERCENT)
    if forecast := plan.forecast:
        yield Figure("Fill: share of the units wanted that we supply", forecast.expected_fill, PERCENT)
        yield Figure("Lowest fill of any order", min(forecast.order_fills, default=None), PERCENT)


def account_figures(plans: Sequence[Plan], plan: Plan) -> Iterator[Figure]:
    """The first three add up to the profit on the typed figures. All of `plans` get the same rows."""
    account = plan.account
    yield Figure("The account")
    yield Figure("Earned so far, on what has shipped", account.earned, MONEY)
    yield Figure("Agreed, and still to ship", account.agreed, MONEY)
    yield Figure("Still open, if every offer is taken", account.open, MONEY)
    yield Figure("Together, on the typed figures" if plan.forecast else "Together", plan.profit, MONEY)
    yield Figure("Penalties paid so far (taken off Earned)", account.penalties_paid, MONEY)
    if any(each.account.written_off for each in plans):
        yield Figure("Made for lost orders (taken off Earned)", account.written_off, MONEY)
    if any(each.account.setups_paid for each in plans):
        yield Figure("Set-ups of runs made (taken off Earned)", account.setups_paid, MONEY)


def _count_later(problem: Problem, plan: Plan) -> int:
    first_due = problem.arrays.first_due
    return int(sum(planned.lateness > 0 or planned.due > first_due[planned.order] for planned in plan.accepted))


def stress_figures(plan: Plan, forecast: Forecast) -> Iterator[Figure]:
    """From few seasons, so in round figures."""
    money = COUNT if abs(plan.profit) >= 1000 else MONEY
    yield Figure("Stress test: if the figures are a little off")
    yield Figure("Share of late offers refused", forecast.refused_share if forecast.late_offers else None, "0%")
    yield Figure("Profit left", forecast.expected_profit, money)
    yield Figure(
        "As a share of the plan's profit", forecast.expected_profit / plan.profit if plan.profit > 0 else None, "0%"
    )
    yield Figure("Orders late in an average season", forecast.orders_late, _MEAN_COUNT)


def season_figures(problem: Problem, plan: Plan) -> Iterator[Figure]:
    """For a season that is under way."""
    standing = standings(problem, plan)
    count = Counter(standing)
    yield Figure("The season so far")
    for label, kind in (
        ("Orders shipped", Standing.SHIPPED),
        ("Orders agreed", Standing.AGREED),
        ("Promises that cannot be kept", Standing.BROKEN),
        ("Quotes held for a reply", Standing.HELD),
        ("Counter-offers taken", Standing.COUNTER_TAKEN),
        ("New offers", Standing.ACCEPTED),
        ("Orders lost", Standing.LOST),
    ):
        yield Figure(label, count[kind], COUNT)
    settled = (Standing.SHIPPED, Standing.AGREED, Standing.BROKEN)
    profits = (planned.profit for planned in plan.accepted if standing[planned.order] in settled)
    yield Figure("Profit on shipped and agreed orders", math.fsum(profits), MONEY)


def line_figures(problem: Problem, plan: Plan) -> Iterator[Figure]:
    """Each line's load, capacity and use."""
    plant, units, lots = problem.plant, Units(problem.timeline), LotArrays.of(problem, plan)
    loads = np.bincount(lots.line, lots.machine_time, len(plant)).tolist()
    yield Figure("By line")
    for name, load, capacity in zip(plant.names, loads, plant.total_capacity.tolist(), strict=True):
        yield Figure(f"{name}: {units.work_unit}s used", units.work(load), units.work_format)
        yield Figure(f"{name}: {units.work_unit}s available", units.work(capacity), units.work_format)
        yield Figure(f"{name}: use", load / capacity if capacity else None, PERCENT)
