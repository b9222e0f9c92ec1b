"""One season, played out an order and a day at a time. It shares no formula with the product."""

import math
from datetime import date
from itertools import count, pairwise
from types import SimpleNamespace

import numpy as np

from tests.reference import Retailer, distribution_of

_GRID = (np.arange(600) + 0.5) / 600


def share_left(problem, order, time):
    timeline, curve = problem.timeline, order.season
    edges, weights = (curve.edges, curve.weights) if curve else ((timeline.season_start, timeline.season_end), (1,))
    parts = (min(max((end - time) / (end - start), 0), 1) for start, end in pairwise(edges))
    return sum(part * weight for part, weight in zip(parts, weights, strict=True)) / sum(weights)


def true_order(order, demand, retail):
    mean, sd = order.mean_demand * demand, order.std_dev * demand
    if order.distribution == "negative binomial" and sd:
        sd = max(sd, math.sqrt(mean * 1.000001))
    changes = {"mean_demand": mean, "std_dev": sd, "history": [sales * demand for sales in order.history]}
    return SimpleNamespace(**vars(order) | changes | {"retail_price": order.retail_price * retail})


def outcomes(order, share):
    demand = distribution_of(order, share)
    return demand if isinstance(demand, np.ndarray) else demand.ppf(_GRID)


def answer(problem, planned, factors):
    """The units of the first lot and of both, and the retailer's surplus for each unit; None where it cannot refuse."""
    order, (demand, retail, waiting) = problem.orders[planned.order], factors
    counter = order.counter
    is_counter = counter and (counter.price, counter.due) == (planned.price, planned.due)
    if is_counter or order.is_firm or (order.is_agreed and order.reply != "held"):
        return planned.first_quantity, planned.quantity, None
    true, market_due = true_order(order, demand, retail), max(order.enquiry_date or 0, problem.timeline.season_start)
    market_share, share = (share_left(problem, order, time) ** waiting for time in (market_due, planned.due))
    market = Retailer(true, market_share)
    if planned.first_quantity:
        quantity = market.quantity(order.market_price)
        first = -(-quantity * planned.first_quantity // (planned.quantity * order.case_pack)) * order.case_pack
        before, after = outcomes(true, 1 - share)[:, None], outcomes(true, share)
        lost = np.maximum(np.maximum(before - first, before + after - quantity), 0).mean()
        profit = market.profit(quantity, planned.price) - market.stake * (lost - market.shortfall[quantity])
    elif (planned.price, planned.due) == (order.market_price, market_due):
        return 0, market.quantity(order.market_price), None
    else:
        late = Retailer(true, share)
        first, quantity = 0, late.quantity(planned.price)
        missed = order.shortage_cost * true.mean_demand * max(market_share - share, 0)
        profit = late.profit(quantity, planned.price) - missed * problem.settings.charge_missed_demand
    return first, quantity, (profit - market.floor) / max(quantity, 1)


class Line:
    def __init__(self, problem, name):
        self.timeline = timeline = problem.timeline
        own = next((line.calendar for line in problem.lines if line.name == name), None)
        self.calendar, self.load = own or timeline.calendar, 0.0
        self.day = self.calendar.hours_per_day / timeline.calendar.hours_per_day if self.calendar else 1
        self.now = max(timeline.production_start, timeline.today or 0)

    def time_until(self, time):
        """Machine time from now; negative for a time that has passed."""
        start, end = self.timeline.production_start, self.timeline.production_end
        low, high = sorted(min(max(each, start), end) for each in (self.now, time))
        span = high - low
        if self.calendar:
            hours = sum(self.calendar.hours_on(date.fromordinal(day)) for day in range(int(low), int(high)))
            span = hours / self.timeline.calendar.hours_per_day
        return span if time >= self.now else -span

    def days_late(self, load, due):
        return max(next(day for day in count(int(self.now)) if self.time_until(day) >= load - 1e-9) - due, 0)


def plain_season(problem, plan, answers):
    """The manufacturer's profit, and whether each order is late. `answers` has each one's two quantities."""
    profit, is_late = 0.0, [False] * len(plan.accepted)
    lines = {lot.line: Line(problem, lot.line) for planned in plan.accepted for lot in planned.lots}
    lots = [(lot, place) for place, planned in enumerate(plan.accepted) for lot in planned.lots]
    for lot, place in sorted(lots, key=lambda each: each[0].load):
        planned, line, (first, total) = plan.accepted[place], lines[lot.line], answers[place]
        order, is_last = problem.orders[planned.order], lot is planned.lots[-1]
        route = next((route for route in order.routes if route.line == lot.line), order)
        pace, cost, setup_time, setup_cost = (
            getattr(order, name) if getattr(route, name) is None else getattr(route, name)
            for name in ("time_per_unit", "unit_cost", "setup_time", "setup_cost")
        )
        units = total - first if is_last else first
        in_stock = total if order.reply == "shipped" else order.units_made
        sold = ready = min(max(in_stock - (first if is_last else 0), 0), units)
        finish, end = 0.0, max(line.time_until(problem.timeline.production_end), 0)
        if ready < units:
            sold += sum(line.load + setup_time + pace * (made + 1) <= end + 1e-9 for made in range(units - ready))
            line.load += setup_time + pace * (units - ready)
            finish = min(line.load, end)
        is_counter = order.counter and (order.counter.price, order.counter.due) == (planned.price, planned.due)
        has_penalty = order.agreed_with_penalty if order.is_agreed else plan.contract == "fwpt" and not is_counter
        if units and (ready < units or (has_penalty and order.reply != "shipped")):
            lateness = max(finish - line.time_until(lot.due), 0)
            is_late[place] |= lateness > 1e-9 or sold < units
            by_days = problem.settings.lateness == "calendar days" and line.calendar
            profit -= (
                order.tardiness_cost * sold * (line.days_late(finish, lot.due) if by_days else lateness / line.day)
            )
        if sold:
            holding = sum(order.holding_cost / line.day * pace * (unit + 1) for unit in range(sold))
            fee = order.second_delivery_cost
            fee = (problem.settings.second_delivery_cost if fee is None else fee) * (is_last and first > 0)
            profit += sold * (planned.price - cost) - holding - setup_cost - fee
    return profit, is_late
