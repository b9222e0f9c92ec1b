"""One season, played out an order and a case at a time. It shares no formula with the product."""

import math
from itertools import groupby, pairwise
from types import SimpleNamespace

import numpy as np
from scipy.optimize import brentq

from tests.plants import left_out_profits, margin, pays_penalty, setups_paid, shops_of, units_made, units_shipped
from tests.reference import Retailer, distribution_of

_GRID = (np.arange(600) + 0.5) / 600


def season_left(problem, order, time):
    timeline, curve = problem.timeline, order.season
    edges, weights = (curve.edges, curve.weights) if curve else ((timeline.season_start, timeline.season_end), (1,))
    parts = (min(max((end - time) / (end - start), 0), 1) for start, end in pairwise(edges))
    return sum(part * weight for part, weight in zip(parts, weights, strict=True)) / sum(weights)


def window(problem, planned):
    """The part of the season's demand that the order is for, and its shares left on market terms and on the offer."""
    order, market_due = problem.orders[planned.order], problem.arrays.market_due[planned.order]
    if order.requested_date is None and order.sell_by is None and not order.order_quantity:
        return 1, season_left(problem, order, market_due), season_left(problem, order, planned.due)
    start = max(market_due, problem.timeline.season_start)
    after = season_left(problem, order, order.sell_by or problem.timeline.season_end)
    whole = season_left(problem, order, start) - after
    return whole, 1, max(season_left(problem, order, start + max(planned.due - market_due, 0)) - after, 1e-20) / whole


def true_order(order, part, demand, retail):
    true = SimpleNamespace(**vars(order) | {"retail_price": order.retail_price * retail})
    if order.order_quantity:
        worth = true.retail_price + order.shortage_cost
        ratio = (worth - order.market_price) / (worth - order.salvage_value)

        def excess(mean):
            true.mean_demand, true.std_dev = mean, mean * order.cv
            return distribution_of(true).cdf(order.order_quantity) - ratio

        true.mean_demand = brentq(excess, 0.01, 1e4, xtol=1e-13) if order.cv else order.order_quantity
        true.std_dev = true.mean_demand * order.cv
        return true
    true.mean_demand, true.std_dev = order.mean_demand * demand * part, order.std_dev * demand * math.sqrt(part)
    if order.distribution == "negative binomial" and true.std_dev:
        true.std_dev = max(true.std_dev, math.sqrt(true.mean_demand * 1.000001))
    true.history = [sales * demand for sales in order.history]
    return true


def outcomes(order, share):
    demand = distribution_of(order, share)
    return demand if isinstance(demand, np.ndarray) else demand.ppf(_GRID)


def ordered(retailer, price):
    """The quantity that was asked for is allowed, whole cases or not, and no larger one is."""
    order, most = retailer.order, retailer.order.order_quantity
    if not most:
        return retailer.quantity(price)
    wanted = min(np.argmax(retailer.cdf >= (order.retail_price - price + order.shortage_cost) / retailer.stake), most)
    allowed = [*range(0, most, order.case_pack), most]
    nearest = max(each for each in allowed if each <= wanted), min(each for each in allowed if each >= wanted)
    return max(nearest, key=lambda quantity: round(retailer.profit(quantity, price), 9))


def answer(problem, planned, factors):
    """The units of the first lot and of both, and the retailer's surplus for each unit; None where it cannot refuse."""
    order, (demand, retail, waiting) = problem.orders[planned.order], factors
    is_counter = order.counter and (order.counter.price, order.counter.due) == (planned.price, planned.due)
    if is_counter or order.is_firm or (order.is_agreed and order.reply != "held"):
        return planned.first_quantity, planned.quantity, None
    part, *shares = window(problem, planned)
    true, (market_share, share) = true_order(order, part, demand, retail), (each**waiting for each in shares)
    market = Retailer(true, market_share)
    usual = order.order_quantity or market.quantity(order.market_price)
    if planned.first_quantity:
        first = min(-(-usual * planned.first_quantity // (planned.quantity * order.case_pack)) * order.case_pack, usual)
        before, after = outcomes(true, 1 - share)[:, None], outcomes(true, share)
        quantity, lost = usual, np.maximum(np.maximum(before - first, before + after - usual), 0).mean()
        profit = market.profit(quantity, planned.price) - market.stake * (lost - market.shortfall[quantity])
    elif (planned.price, planned.due) == (order.market_price, problem.arrays.market_due[planned.order]):
        return 0, usual, None
    else:
        late = Retailer(true, share)
        first, quantity = 0, ordered(late, planned.price)
        missed = order.shortage_cost * true.mean_demand * max(market_share - share, 0)
        profit = late.profit(quantity, planned.price) - missed * problem.settings.charge_missed_demand
    return first, quantity, (profit - market.profit(usual, order.market_price)) / max(quantity, 1)


class Delivery:
    """An order in this season. `total` is what it gets so far, and `ready` what of that needs no work."""

    def __init__(self, problem, plan, planned, first, wanted):
        self.planned, self.shop = planned, shops_of(problem)[planned.line]
        self.order = order = problem.orders[planned.order]
        self.is_soft = pays_penalty(order, plan.contract, planned.due, planned.price)
        self.margin = planned.price - self.shop.figure(order, "unit_cost")
        self.made = units_made(order)
        self.first = min(first, planned.first_quantity)
        self.total = min(wanted, max(planned.quantity, self.made - self.made % order.case_pack))
        self.wanted = wanted if self.is_soft or self.margin > 0 else self.total
        self.ready = min(self.total, self.made + planned.from_stock)
        self.is_late = False

    def units(self, lot, total):
        return total - self.first if lot is self.planned.lots[-1] else self.first

    def to_make(self, lot, total):
        return max(total - max(self.first, self.ready) if lot is self.planned.lots[-1] else self.first - self.ready, 0)

    def next_case(self):
        return min((self.total // self.order.case_pack + 1) * self.order.case_pack, self.wanted)


def finishes(shop, lots, counts):
    """When each lot ends, and what changeovers cost. `counts` says which lots hold their place on the line."""
    load, made_last, ends, cost = 0.0, shop.set_up_for, {}, 0.0
    for _, run in groupby(lots, lambda each: each[0].order.product if shop.shares_setups(each[0].order) else id(each)):
        run = list(run)
        head = run[0][0].order
        if not any(counts(*each) for each in run):
            continue
        if shop.shares_setups(head) and head.product != made_last:
            load = max(load, shop.until(head.earliest_start or shop.now)) + shop.figure(head, "setup_time")
            cost += shop.figure(head, "setup_cost")
        made_last = head.product
        for delivery, lot in (each for each in run if counts(*each)):
            order, units = delivery.order, delivery.to_make(lot, delivery.total)
            setup = shop.figure(order, "setup_time") * (units > 0 and not shop.shares_setups(order))
            load = max(load, shop.until(order.earliest_start or shop.now))
            ends[id(lot)] = load = load + setup + units * shop.figure(order, "time_per_unit")
    return ends, cost


def grant(shop, lots, deliveries, deadlines):
    for delivery in deliveries:
        while (before := delivery.total) < delivery.wanted:
            delivery.total = delivery.next_case()
            ends, _ = finishes(shop, lots, lambda each, lot: each.to_make(lot, each.wanted))
            if any(end > deadlines[lot] + 1e-9 for lot, end in ends.items()):
                delivery.total = before
                break


def make(shop, lots):
    """Grants what fits on one line. Returns when each lot ends, and what changeovers cost."""
    limits, last = {}, [delivery for delivery, lot in lots if lot is delivery.planned.lots[-1]]
    for delivery, lot in lots:
        order = delivery.order
        latest = (order.latest_due or math.inf) if delivery.is_soft else lot.due
        limits[id(lot)] = max(shop.until(latest - order.transit_days), lot.load)
        if delivery.is_soft and not order.is_committed and order.latest_due is None:
            delivery.total = delivery.ready
    grant(shop, lots, [each for each in last if each.is_soft], limits)
    ends, _ = finishes(shop, lots, lambda each, lot: each.to_make(lot, each.total))
    dates = {id(lot): max(shop.until(lot.due - each.order.transit_days), ends.get(id(lot), 0)) for each, lot in lots}
    last.sort(key=lambda each: -each.margin / shop.figure(each.order, "time_per_unit"))
    grant(shop, lots, [each for each in last if not each.is_soft], dates)
    return finishes(shop, lots, lambda each, lot: each.to_make(lot, each.total))


def share_out(stock, deliveries):
    for product, left in stock.items():
        own = [each for each in deliveries if each.order.product == product]
        left -= sum(max(each.ready - each.made, 0) for each in own)
        for each in sorted(own, key=lambda each: -each.margin):
            extra = min(each.wanted - each.total, left - left % each.order.case_pack)
            each.total, each.ready, left = each.total + extra, each.ready + extra, left - extra


def plain_season(problem, plan, answers):
    """The manufacturer's profit, and each order's `Delivery`. `answers` has the two quantities that each orders."""
    deliveries = [Delivery(problem, plan, each, *own) for each, own in zip(plan.accepted, answers, strict=True)]
    share_out(problem.stock, deliveries)
    products, planned = {order.product for order in problem.orders}, {each.order for each in plan.accepted}
    profit = sum(own for number, own in enumerate(left_out_profits(problem)) if number not in planned)
    profit -= setups_paid(problem)
    for name, shop in shops_of(problem).items():
        lots = [(each, lot) for each in deliveries for lot in each.planned.lots if lot.line == name]
        lots.sort(key=lambda each: each[1].load)
        starts_with_run = problem.settings.setups == "per run" and shop.set_up_for in products - {None}
        with_place = [
            (each, lot)
            for each, lot in lots
            if lot.machine_time
            or not (
                starts_with_run
                or shop.shares_setups(each.order)
                or shop.until(each.order.earliest_start or shop.now) > 0
            )
        ]
        ends, cost = make(shop, with_place)
        profit -= cost
        for each, lot in lots:
            units, end, due = each.units(lot, each.total), ends.get(id(lot), 0.0), lot.due - each.order.transit_days
            gone = units_shipped(each.order) - each.first * (lot is each.planned.lots[-1])
            if units := max(units - max(gone, 0), 0):
                each.is_late |= end > shop.until(due) + 1e-8
                profit -= each.order.tardiness_cost * units * shop.charged_lateness(end, due)
    for each in (each for each in deliveries if each.total):
        sizes = each.total, each.first * (each.first < each.total)
        profit += margin(shops_of(problem), each.planned.line, each.order, each.planned.price, *sizes)
    return profit, deliveries
