"""Small plants that draw on every feature, and a plain judge of their plans that shares no formula with the product."""

import math
from dataclasses import replace
from datetime import date
from itertools import permutations, product

import numpy as np

from dtdp_xl.model.calendar import Calendar
from dtdp_xl.model.plant import ProductionLine, Route
from dtdp_xl.model.replies import Terms
from tests.builders import varied_problem


def varied_plant(seed, orders=4, dates=3, under_way=False):
    rng = np.random.default_rng([seed, 7])
    problem = varied_problem(seed, orders, dates, commitments=not under_way)
    timeline, lines = problem.timeline, []
    for name in "AB"[: rng.choice([0, 2, 2])]:
        own = timeline.calendar and rng.random() < 0.6
        lines.append(ProductionLine(name, Calendar(rng.choice([4, 12]), frozenset(range(6))) if own else None))
    if under_way:
        today = timeline.production_start + rng.uniform(0, 0.8) * (timeline.production_end - timeline.production_start)
        timeline = replace(timeline, today=math.floor(today) if timeline.calendar else today)
    book = [_in_plant(order, lines, rng) for order in problem.orders]
    book = [_in_season(order, timeline, rng) for order in book] if under_way else book
    settings = replace(problem.settings, lateness=rng.choice(["machine time", "calendar days"]), price_step=0.05)
    return replace(problem, orders=book, timeline=timeline, settings=settings, lines=lines)


def _in_plant(order, lines, rng):
    routes = [
        Route(
            line.name,
            time_per_unit=order.time_per_unit * rng.choice([1.5, 2, 3]),
            unit_cost=order.unit_cost * rng.choice([1, 1.2]),
        )
        for line in lines
        if rng.random() < 0.7
    ]
    split = {"split_delivery": True, "second_delivery_cost": rng.choice([0, 0.3])} if rng.random() < 0.3 else {}
    return replace(order, routes=routes, **split)


def _in_season(order, timeline, rng):
    due = float(rng.choice(timeline.due_times))
    price, quantity = round(order.market_price * 0.95, 2), int(rng.integers(4, 16))
    agreed = {"agreed_price": price, "agreed_due": due, "agreed_quantity": quantity}
    if not timeline.production_start < due < timeline.season_end:
        return order
    choices = [
        {},
        {"units_made": int(rng.choice([3, 500]))},
        {"enquiry_date": timeline.today},
        {"reply": "lost"},
        {"reply": "declined", "declined": (Terms(price, due),)},
        {"reply": "counter", "counter": Terms(price, due, rng.choice([None, quantity]))},
        {"reply": "held", **agreed},
        {"reply": "accepted", **agreed, "units_made": int(rng.choice([0, 2, 500]))},
        {"reply": "accepted", **agreed, "agreed_due": timeline.latest_market_due, "agreed_with_penalty": True},
        {"reply": "accepted", **agreed, "agreed_first_quantity": 2 * (due > timeline.season_start)},
        {"reply": "shipped", **agreed},
    ]
    changes = choices[rng.integers(len(choices))]
    return order if changes.get("agreed_due", due) <= timeline.production_start else replace(order, **changes)


class Shop:
    """One line, counted hour by hour."""

    def __init__(self, problem, line):
        self.timeline, self.settings, self.name = problem.timeline, problem.settings, line and line.name
        self.calendar = (line and line.calendar) or self.timeline.calendar
        self.counts_days = bool(self.calendar) and problem.settings.lateness == "calendar days"
        self.day = self.calendar.hours_per_day / self.timeline.calendar.hours_per_day if self.calendar else 1
        self.now = max(self.timeline.today or -math.inf, self.timeline.production_start)

    def worked_by(self, time):
        time = min(max(time, self.timeline.production_start), self.timeline.production_end)
        if not self.calendar:
            return time - self.timeline.production_start
        days = range(int(self.timeline.production_start), int(time))
        return sum(self.calendar.hours_on(date.fromordinal(day)) for day in days) / self.timeline.calendar.hours_per_day

    def until(self, time):
        return self.worked_by(time) - self.worked_by(self.now)

    def charged_lateness(self, load, due):
        if not self.counts_days:
            return max(load - self.until(due), 0) / self.day
        day = self.now
        while self.until(day) < load - 1e-9:
            day += 1
        return max(day - due, 0)

    def figure(self, order, name):
        own = next((getattr(route, name) for route in order.routes if route.line == self.name), None)
        return getattr(order, name) if own is None else own

    def lots(self, order, due, quantity, first):
        """Each lot's units, due date and work."""
        made, lots = math.inf if order.reply == "shipped" else order.units_made, []
        for units, by in ((first, self.timeline.season_start), (quantity - first, due)):
            if units:
                left, made = max(units - made, 0), max(made - units, 0)
                lots.append(
                    (units, by, left and self.figure(order, "setup_time") + left * self.figure(order, "time_per_unit"))
                )
        return lots

    def margin(self, order, price, sizes):
        pace, cost = self.figure(order, "time_per_unit"), self.figure(order, "unit_cost")
        setup_cost = self.figure(order, "setup_cost")
        second = (
            self.settings.second_delivery_cost if order.second_delivery_cost is None else order.second_delivery_cost
        )
        earned = [
            units * (price - cost) - order.holding_cost / self.day * pace * units * (units + 1) / 2 - setup_cost
            for units in sizes
        ]
        return sum(earned) - second * (len(sizes) > 1)


def shops_of(problem):
    return {shop.name: shop for shop in (Shop(problem, line) for line in problem.lines or [None])}


def pays_penalty(order, contract, due, price):
    is_counter = order.counter and (order.counter.due, order.counter.price) == (due, price)
    if order.is_agreed:
        return order.agreed_with_penalty and order.reply != "shipped"
    return contract == "fwpt" and not is_counter


def best_profit(problem, contract, menu):
    """Over every choice of menu rows, and every sequence on each line; minus infinity if a promise cannot be kept."""
    shops, names = shops_of(problem), problem.plant.names
    choices = [[] if order.is_committed else [None] for order in problem.orders]
    for row in range(len(menu)):
        choices[menu.order[row]].append(row)
    line_of, known = problem.arrays.routes.line[menu.route], {}

    def on_line(shop, rows):
        if rows not in known:
            known[rows] = _best_on_line(problem, contract, menu, shop, rows)
        return known[rows]

    return max(
        (
            sum(
                on_line(shops[name], tuple(row for row in rows if row is not None and line_of[row] == number))
                for number, name in enumerate(names)
            )
            for rows in product(*choices)
        ),
        default=-math.inf,
    )


def _best_on_line(problem, contract, menu, shop, rows):
    margin, lots = 0.0, []
    for row in rows:
        order, due, price = problem.orders[menu.order[row]], menu.due[row], menu.price[row]
        own = shop.lots(order, due, menu.quantity[row], menu.first_quantity[row])
        margin += shop.margin(order, price, [units for units, _, _ in own])
        is_soft = pays_penalty(order, contract, due, price)
        for units, by, work in own:
            limit = (math.inf if order.latest_due is None else order.latest_due) if is_soft else by
            if work or is_soft:
                lots.append((max(shop.until(limit), 0), work, by, order.tardiness_cost * units * is_soft))
    best = -math.inf
    for sequence in permutations(lots) if any(lot[3] for lot in lots) else [sorted(lots)]:
        loads = np.cumsum([lot[1] for lot in sequence])
        if all(load <= lot[0] + 1e-9 for load, lot in zip(loads, sequence, strict=True)):
            paid = (
                rate * shop.charged_lateness(load, by)
                for load, (_, _, by, rate) in zip(loads, sequence, strict=True)
                if rate
            )
            best = max(best, margin - sum(paid))
    return best


def recount(problem, plan):
    """The plan's profit, from its terms and the sequence of its lots. No hour may be used twice."""
    shops, profit = shops_of(problem), 0.0
    broken = {promise.order for promise in plan.broken_promises}
    for name, shop in shops.items():
        jobs = []
        for planned in (planned for planned in plan.accepted if planned.line == name):
            order = problem.orders[planned.order]
            own = shop.lots(order, planned.due, planned.quantity, planned.first_quantity)
            profit += shop.margin(order, planned.price, [units for units, _, _ in own])
            jobs += [(lot.load, mine, planned) for lot, mine in zip(planned.lots, own, strict=True)]
        load = 0.0
        for _, (units, due, work), planned in sorted(jobs, key=lambda job: job[0]):
            order, load = problem.orders[planned.order], load + work
            is_soft = pays_penalty(order, plan.contract, planned.due, planned.price)
            assert load <= max(shop.until(math.inf), 0) + 1e-7
            if is_soft or (work and planned.order in broken):
                profit -= order.tardiness_cost * units * shop.charged_lateness(load, due)
            elif work:
                assert load <= shop.until(due) + 1e-7
    return profit
