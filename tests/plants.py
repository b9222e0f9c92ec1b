"""Small plants that draw on every feature, and a plain judge of their plans that shares no formula with the product."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import date
from functools import cache
from itertools import accumulate, product
from typing import NamedTuple

import numpy as np

from dtdp_xl.model.calendar import Calendar
from dtdp_xl.model.order import Order
from dtdp_xl.model.plant import ProductionLine, Route
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.replies import Shipment, Terms
from dtdp_xl.model.settings import Settings
from dtdp_xl.model.timeline import Timeline, day_number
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
    if under_way:
        book = [with_shipments(_in_season(order, timeline, rng), timeline, lines, seed) for order in book]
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


def varied_works(seed, orders=4, dates=3, under_way=False):
    """Few units of few products, with requested dates, transit, runs, earliest starts, stock and wishes for more."""
    rng = np.random.default_rng([seed, 11])

    def sometimes(chance, value, otherwise=None):
        return value if rng.random() < chance else otherwise

    calendar = sometimes(0.5, Calendar(exceptions={date(2027, 3, 3): 0, date(2027, 3, 6): 11}))
    start, days = day_number(date(2027, 3, 1)) if calendar else 0.0, int(rng.integers(3 * orders, 7 * orders))
    end = start + sometimes(0.2, days, 4 * days)
    today = start + int(rng.integers(days // 3)) if under_way else None
    timeline = Timeline(start, start + days // 3, start + days, end, dates, calendar, today)
    own_hours = calendar and Calendar(12, frozenset(range(6)))
    lines = [
        ProductionLine(name, sometimes(0.4, own_hours), sometimes(0.4, str(rng.choice(["P", "Q"]))))
        for name in "AB"[: rng.choice([0, 0, 2])]
    ]
    book = []
    for number in range(orders):
        units, cv = int(rng.integers(3, 15)), rng.choice([0, 0.2, 0.3])
        requested = sometimes(0.7, start + int(rng.integers(-2, days)))
        demand = sometimes(0.7, {"order_quantity": units, "cv": cv}, {"mean_demand": units, "std_dev": cv * units})
        first_due = timeline.season_start if requested is None else max(requested, start)
        order = Order(
            retailer=f"R{number}",
            product=sometimes(0.9, str(rng.choice(["P", "P", "Q"]))),
            retail_price=2,
            market_price=rng.choice([1, 1.2, 1.43]),
            unit_cost=rng.choice([0.2, 0.5]),
            time_per_unit=rng.choice([0.3, 0.5, 0.8]) * max(len(lines), 1) * (0.7 if calendar else 1),
            holding_cost=rng.choice([0, 0.002]),
            tardiness_cost=rng.choice([0, 0.02, 0.08]),
            setup_time=sometimes(0.8, 2, rng.choice([0, 3.5])),
            setup_cost=sometimes(0.8, 0.6, rng.choice([0, 2])),
            case_pack=sometimes(0.15, 2, 1),
            requested_date=requested,
            sell_by=sometimes(0.2, min(max(first_due, timeline.season_start) + days, end)),
            transit_days=sometimes(0.3, int(rng.integers(1, 4)), 0),
            earliest_start=sometimes(0.3, start + int(rng.integers(days // 2))),
            latest_due=sometimes(0.15, first_due + days // 2),
            must_accept=not under_way and rng.random() < 0.1,
            routes=[Route(line.name, setup_time=sometimes(0.3, 1)) for line in lines if rng.random() < 0.7],
            split_delivery=rng.random() < 0.15,
            **demand,
        )
        book.append(_with_reply(order, timeline, first_due, rng) if under_way else order)
    book = [with_shipments(order, timeline, lines, seed) for order in book] if under_way else book
    settings = Settings(
        price_step=0.05,
        gap=0,
        time_limit=60,
        lateness=rng.choice(["machine time", "calendar days"]),
        setups=sometimes(0.75, "per run", "per order"),
        set_up_for=None if lines else sometimes(0.3, "P"),
    )
    stock = {name: int(rng.integers(1, 10)) for name in "PQ" if rng.random() < 0.35}
    return Problem(book, timeline, settings, lines=lines, stock=stock)


def _with_reply(order, timeline, first_due, rng):
    due, quantity = min(float(rng.choice(timeline.due_times)), timeline.season_end - 1), int(rng.integers(3, 9))
    agreed = {"agreed_price": 0.9, "agreed_due": due, "agreed_quantity": quantity, "latest_due": None}
    accepted = agreed | {"reply": "accepted", "wanted_quantity": rng.choice([None, quantity + 4])}
    choices = [
        {},
        {},
        {"units_made": 2},
        {"reply": "counter", "counter": Terms(0.9, due, rng.choice([None, quantity]))},
        agreed | {"reply": "held"},
        accepted | {"units_made": int(rng.choice([0, 2, 500]))},
        accepted | {"agreed_due": first_due, "agreed_with_penalty": True},
        accepted | {"agreed_first_quantity": 2 * (due > first_due > timeline.production_start)},
    ]
    return replace(order, **choices[rng.integers(len(choices))])


def with_shipments(order, timeline, lines, seed):
    """Now and then some of it is made on a known line, and some of that has left, or the order is lost since."""
    rng = np.random.default_rng([seed, *order.retailer.encode()])
    makers = [route.line for route in order.routes] or [line.name for line in lines] or [None]
    changes = {"made_on": rng.choice(makers)} if rng.random() < 0.7 else {}
    if changes and order.reply == "accepted" and rng.random() < 0.6:
        sizes = [units for units in (order.agreed_quantity // 2, int(rng.integers(2))) if units]
        dates = (timeline.now - int(rng.integers(3)) for _ in sizes)
        changes["shipments"] = [Shipment(*each, rng.choice([None, *makers])) for each in zip(dates, sizes, strict=True)]
    if changes and rng.random() < 0.1:
        changes |= {"reply": "lost", "counter": None}
    return replace(order, **changes)


class Job(NamedTuple):
    """A lot. `work` has no changeover in it. It must end by `limit`, and pays `rate` from `due` on."""

    order: Order
    is_last: bool
    work: float
    due: float
    limit: float
    rate: float


class Shop:
    """One line, counted hour by hour."""

    def __init__(self, problem, line):
        self.timeline, self.settings, self.name = problem.timeline, problem.settings, line and line.name
        self.calendar = (line and line.calendar) or self.timeline.calendar
        self.counts_days = bool(self.calendar) and problem.settings.lateness == "calendar days"
        self.day = self.calendar.hours_per_day / self.timeline.calendar.hours_per_day if self.calendar else 1
        self.now = max(self.timeline.today or -math.inf, self.timeline.production_start)
        self.set_up_for = (line and line.set_up_for) or problem.settings.set_up_for
        self.until = cache(self._until)

    def _until(self, time):
        """Minus the machine time since, for a time that has passed."""
        now = self.now
        time = min(time, max(self.timeline.production_end, now))
        if not self.calendar:
            return time - now
        days = range(int(min(now, time)), int(max(now, time)))
        hours = sum(self.calendar.hours_on(date.fromordinal(day)) for day in days)
        return math.copysign(hours, time - now) / self.timeline.calendar.hours_per_day

    def charged_lateness(self, load, due):
        if not self.counts_days:
            return max(load - self.until(due), 0) / self.day
        day = self.now
        while self.until(day) < load - 1e-9:
            day += 1
        return max(day - due, 0)

    def figure(self, order, name):
        routes = order.routes + order.former_routes
        own = next((getattr(route, name) for route in routes if route.line == self.name), None)
        return getattr(order, name) if own is None else own

    def shares_setups(self, order):
        return self.settings.setups == "per run" and bool(order.product)

    def jobs(self, order, due, quantity, first, from_stock, is_soft):
        on_hand, gone, jobs = units_made(order) + from_stock, units_shipped(order), []
        first_due = self.timeline.season_start if order.requested_date is None else order.requested_date
        setup = 0 if self.shares_setups(order) else self.figure(order, "setup_time")
        for is_last, units, by in ((False, first, first_due), (True, quantity - first, due)):
            if units:
                left, on_hand = max(units - on_hand, 0), max(on_hand - units, 0)
                limit = (math.inf if order.latest_due is None else order.latest_due) if is_soft else by
                work, transit = left and setup + left * self.figure(order, "time_per_unit"), order.transit_days
                to_ship, gone = max(units - gone, 0), max(gone - units, 0)
                jobs.append(Job(order, is_last, work, by - transit, limit - transit, order.tardiness_cost * to_ship))
        return jobs

    def margin(self, order, price, quantity, first):
        """Before changeovers and penalties, if this line made all the units."""
        pace, cost = self.figure(order, "time_per_unit"), self.figure(order, "unit_cost")
        setup_cost = 0 if self.shares_setups(order) else self.figure(order, "setup_cost")
        second = (
            self.settings.second_delivery_cost if order.second_delivery_cost is None else order.second_delivery_cost
        )
        earned = [
            units * (price - cost) - order.holding_cost / self.day * pace * units * (units + 1) / 2 - setup_cost
            for units in (first, quantity - first)
            if units
        ]
        return sum(earned) - second * (first > 0)

    def make(self, job, load, made_last):
        """When the job ends if it comes next, and what its changeover costs."""
        order = job.order
        if order.earliest_start is not None:
            load = max(load, self.until(order.earliest_start))
        if self.shares_setups(order) and order.product != made_last:
            return load + self.figure(order, "setup_time") + job.work, self.figure(order, "setup_cost")
        return load + job.work, 0.0

    def least_cost(self, jobs, load, made_last):
        """Of changeovers and penalties, over every sequence of these jobs with work; infinite if none is in time."""
        least = math.inf if jobs else 0.0
        by_limit = sorted(jobs, key=lambda job: job.limit)
        ends = accumulate(job.work for job in by_limit)
        if any(load + end > self.until(job.limit) + 1e-9 for job, end in zip(by_limit, ends, strict=True)):
            return least
        for job in jobs:
            if job.is_last and any(other.order is job.order and not other.is_last for other in jobs):
                continue
            end, cost = self.make(job, load, made_last)
            if end <= self.until(job.limit) + 1e-9:
                cost += job.rate and job.rate * self.charged_lateness(end, job.due)
                rest = [other for other in jobs if other is not job]
                least = min(least, cost + self.least_cost(rest, end, job.order.product))
        return least


def shops_of(problem):
    return {shop.name: shop for shop in (Shop(problem, line) for line in problem.lines or [None])}


def units_shipped(order):
    return order.agreed_quantity if order.reply == "shipped" else sum(each.quantity for each in order.shipments)


def units_made(order):
    return max(order.units_made, units_shipped(order))


def maker(order):
    return order.made_on or (order.quote and (order.quote.made_on or order.quote.line)) or order.planned_line


def margin(shops, line, order, price, quantity, first):
    """Unit by unit, each on the line that made it or else on `line`, less the penalties on those that have left."""
    lines = [each.line or maker(order) for each in order.shipments for _ in range(each.quantity)]
    lines += [maker(order)] * (min(units_made(order), int(quantity)) - len(lines))
    shares = Counter(own or line for own in lines) + Counter({line: quantity - len(lines)})
    earned = sum(units / quantity * shops[own].margin(order, price, quantity, first) for own, units in shares.items())
    return earned - paid(shops, order)


def paid(shops, order):
    penalty, shop = 0.0, next(iter(shops.values()))
    first_due = shop.timeline.season_start if order.requested_date is None else order.requested_date
    units = [shipment for shipment in order.shipments for _ in range(shipment.quantity)]
    for number, each in enumerate(units):
        shop = shops[each.line or maker(order)]
        due = (first_due if number < order.agreed_first_quantity else order.agreed_due) - order.transit_days
        late = each.date - due if shop.counts_days else (shop.until(each.date) - shop.until(due)) / shop.day
        penalty += order.tardiness_cost * max(late, 0)
    return penalty


def setups_paid(problem):
    """A set-up for each product and line that has made units that were sold or lost. Each unit bears its share."""
    shops, runs, typed = shops_of(problem), defaultdict(list), problem.settings.setups_paid
    for order in problem.orders if problem.settings.setups == "per run" else ():
        if order.reply == "lost" or (order.is_agreed and order.reply != "held"):
            lines = [each.line or maker(order) for each in order.shipments for _ in range(each.quantity)]
            for line in lines + [maker(order)] * (units_made(order) - len(lines)):
                shop = shops[line or (None if None in shops else cheapest_line(shops, order))]
                if typed is not None:
                    return typed
                if cost := shop.figure(order, "setup_cost") * shop.shares_setups(order):
                    runs[order.product, shop.name].append(cost)
    return sum(sum(costs) / len(costs) for costs in runs.values())


def cheapest_line(shops, order):
    lines = [route.line for route in order.routes] or shops
    figures = {line: [shops[line].figure(order, name) for name in ("unit_cost", "time_per_unit")] for line in lines}
    return min(
        lines, key=lambda line: (figures[line][0], figures[line][1] * order.holding_cost / shops[line].day, line)
    )


def left_out_profits(problem):
    """What each order earns if it is not planned: its shipments, less the units made in vain if it is lost."""
    shops, stock, profits = shops_of(problem), Counter(problem.stock), {}
    for order in sorted(problem.orders, key=lambda order: order.key):
        terms = order.agreed_price, order.agreed_quantity, order.agreed_first_quantity
        shares = [(shops[each.line or maker(order)], each.quantity / terms[1]) for each in order.shipments]
        profits[order.key] = sum(share * shop.margin(order, *terms) for shop, share in shares) - paid(shops, order)
        if order.reply == "lost" and (unsold := units_made(order) - units_shipped(order)):
            stocked = min(unsold, stock[order.product])
            stock[order.product] -= stocked
            profits[order.key] -= (unsold - stocked) * shops[maker(order)].figure(order, "unit_cost")
    return [profits[order.key] for order in problem.orders]


def pays_penalty(order, contract, due, price):
    is_counter = order.counter and (order.counter.due, order.counter.price) == (due, price)
    if order.is_agreed:
        return order.agreed_with_penalty and order.reply != "shipped"
    return contract == "fwpt" and not is_counter


def best_profit(problem, contract, menu):
    """Over every choice of menu rows, every way to share the stock, and every sequence on each line.

    It is minus infinity if a promise cannot be kept.
    """
    by_name, left_out = shops_of(problem), left_out_profits(problem)
    shops = list(by_name.values())
    orders = [problem.orders[number] for number in menu.order]
    line_of = problem.arrays.routes.line[menu.route].tolist()
    terms = list(zip(*(column.tolist() for column in (menu.due, menu.quantity, menu.first_quantity)), strict=True))
    margins = [
        margin(by_name, shops[line_of[row]].name, order, menu.price[row], *terms[row][1:]) - left_out[menu.order[row]]
        for row, order in enumerate(orders)
    ]

    @cache
    def cost_on(line, taken):
        shop, jobs, cost = shops[line], [], 0.0
        for row, from_stock in taken:
            order = orders[row]
            is_soft = pays_penalty(order, contract, terms[row][0], menu.price[row])
            if problem.is_under_way and any(
                job.work and job.limit < shop.now for job in shop.jobs(order, *terms[row], 0, is_soft)
            ):
                return math.inf
            for job in shop.jobs(order, *terms[row], from_stock, is_soft):
                if job.work:
                    jobs.append(job._replace(rate=job.rate * is_soft))
                elif job.limit < shop.now and not order.is_agreed:
                    return math.inf
                else:
                    cost += job.rate * shop.charged_lateness(0.0, job.due)
        return cost + shop.least_cost(jobs, 0.0, shop.set_up_for)

    choices = [[] if order.is_committed else [None] for order in problem.orders]
    for row, order in enumerate(orders):
        most = min(problem.stock.get(order.product, 0), _to_make(order, terms[row][1]))
        if _could_be_on_time(shops[line_of[row]], order, contract, menu.price[row], terms[row], most):
            choices[menu.order[row]].append(row)
    plans = [[row for row in rows if row is not None] for rows in product(*choices)]
    best = -math.inf
    for most, rows in sorted(((sum(margins[row] for row in rows), rows) for rows in plans), reverse=True):
        if most <= best:
            break
        for taken in _ways_to_share(problem.stock, [(row, orders[row], terms[row][1]) for row in rows]):
            by_line = (tuple(each for each in taken if line_of[each[0]] == line) for line in range(len(shops)))
            best = max(best, most - sum(cost_on(*each) for each in enumerate(by_line)))
    return best + sum(left_out) - setups_paid(problem)


def _could_be_on_time(shop, order, contract, price, terms, from_stock):
    """Made first, with no changeover and all the stock."""
    jobs = shop.jobs(order, *terms, from_stock, pays_penalty(order, contract, terms[0], price))
    return shop.least_cost([job for job in jobs if job.work], 0.0, order.product) < math.inf


def _ways_to_share(stock, wants):
    if not wants:
        yield ()
        return
    (row, order, quantity), on_hand = wants[0], stock.get(wants[0][1].product, 0)
    for units in range(int(min(on_hand, _to_make(order, quantity))) + 1):
        for rest in _ways_to_share(stock | {order.product: on_hand - units}, wants[1:]):
            yield (row, units), *rest


def _to_make(order, quantity):
    return max(quantity - units_made(order), 0)


def recount(problem, plan):
    """The plan's profit, from its terms and the sequence of its lots. No hour and no unit of stock is used twice."""
    planned_orders, shops, stock = {each.order for each in plan.accepted}, shops_of(problem), dict(problem.stock)
    profit = sum(own for number, own in enumerate(left_out_profits(problem)) if number not in planned_orders)
    broken = {promise.order for promise in plan.broken_promises}
    for name, shop in shops.items():
        lots = []
        for planned in (planned for planned in plan.accepted if planned.line == name):
            order, sizes = problem.orders[planned.order], (planned.quantity, planned.first_quantity)
            stock[order.product] = stock.get(order.product, 0) - planned.from_stock
            assert stock[order.product] >= 0
            assert 0 <= planned.from_stock <= _to_make(order, planned.quantity)
            is_soft = pays_penalty(order, plan.contract, planned.due, planned.price)
            jobs = shop.jobs(order, planned.due, *sizes, planned.from_stock, is_soft)
            profit += margin(shops, name, order, planned.price, *sizes)
            lots += [(lot.load, job, planned.order) for lot, job in zip(planned.lots, jobs, strict=True)]
        load, made_last = 0.0, shop.set_up_for
        for _, job, number in sorted(lots, key=lambda lot: lot[0]):
            if job.work:
                (load, cost), made_last = shop.make(job, load, made_last), job.order.product
                profit -= cost
                assert load <= shop.until(math.inf if number in broken else job.limit) + 1e-7
            profit -= job.rate * shop.charged_lateness(load if job.work else 0.0, job.due)
    return profit - setups_paid(problem)
