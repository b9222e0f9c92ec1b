"""Slow and plain versions of the model, written from the thesis and sharing no formula with the product."""

import math
from functools import cache
from itertools import count

import numpy as np
from scipy import stats


def distribution_of(order, share=1.0):
    """scipy's version of the demand left, or the equally likely outcomes where there are only a few."""
    mean, sd = order.mean_demand * share, order.std_dev * math.sqrt(share)
    if sd == 0:
        return np.array([round(mean, 9)])
    if order.distribution == "history":
        return np.round(mean + math.sqrt(share) * (np.array(order.history) - order.mean_demand), 9)
    spread = math.log(1 + (sd / mean) ** 2)
    return {
        "normal": lambda: stats.norm(mean, sd),
        "lognormal": lambda: stats.lognorm(math.sqrt(spread), scale=mean * math.exp(-spread / 2)),
        "gamma": lambda: stats.gamma((mean / sd) ** 2, scale=sd**2 / mean),
        "uniform": lambda: stats.uniform(mean - math.sqrt(3) * sd, math.sqrt(12) * sd),
        "poisson": lambda: stats.poisson(mean),
        "negative binomial": lambda: stats.nbinom(mean**2 / (sd**2 - mean), mean / sd**2),
    }[order.distribution]()


class Retailer:
    """F and the expected shortfall, tabulated for each whole quantity by summing or integrating."""

    def __init__(self, order, share=1.0):
        self.order, self.mean = order, order.mean_demand * share
        self.stake = order.retail_price - order.salvage_value + order.shortage_cost
        demand = distribution_of(order, share)
        if isinstance(demand, np.ndarray):
            units = np.arange(demand.max() + 200)[:, None]
            self.cdf, self.shortfall = (demand <= units).mean(axis=1), np.maximum(demand - units, 0).mean(axis=1)
            return
        units = np.arange(demand.isf(1e-13) + 200)
        self.cdf = demand.cdf(units)
        if hasattr(demand.dist, "pmf"):
            by_unit = demand.sf(units)
        elif order.distribution == "uniform":
            low, high = demand.support()
            opens, closes = np.clip(units, low, high), np.clip(units + 1, low, high)
            by_unit = (closes - opens) * demand.sf((opens + closes) / 2) + np.clip(low - units, 0, 1)
        else:
            nodes, weights = np.polynomial.legendre.leggauss(32)
            by_unit = demand.sf(units[:, None] + (nodes + 1) / 2) @ weights / 2
        self.shortfall = np.cumsum(by_unit[::-1])[::-1]
        if order.distribution in ("gamma", "lognormal"):
            self.shortfall[0] = self.mean

    def profit(self, quantity, price):
        order = self.order
        unsold = (price - order.salvage_value) * quantity
        return (order.retail_price - order.salvage_value) * self.mean - unsold - self.stake * self.shortfall[quantity]

    def price(self, quantity):
        return self.order.retail_price + self.order.shortage_cost - self.stake * self.cdf[quantity]

    def quantity(self, price, most=math.inf):
        order = self.order
        wanted = int(np.argmax(self.cdf >= (order.retail_price - price + order.shortage_cost) / self.stake - 1e-12))
        wanted = min(wanted, most)

        def is_allowed(quantity):
            return quantity in (0, most) or (quantity % order.case_pack == 0 and quantity >= order.minimum_quantity)

        below, above = (next(filter(is_allowed, count(wanted, step))) for step in (-1, 1))
        return above if self.profit(above, price) > self.profit(below, price) + 1e-9 else below

    @property
    def floor(self):
        return self.profit(self.quantity(self.order.market_price), self.order.market_price)


def manufacturer_profit(order, quantity, price):
    holding = order.holding_cost * order.time_per_unit * quantity * (quantity + 1) / 2
    return quantity * (price - order.unit_cost) - holding - order.setup_cost


def algorithm_two(order, retailer, floor, is_first_date):
    quantity = retailer.quantity(order.market_price)
    if is_first_date:  # B1
        return quantity
    if retailer.profit(quantity, order.market_price) >= floor:  # B2
        while quantity > 1:  # B3
            if retailer.profit(quantity - 1, retailer.price(quantity - 1)) < floor:
                break
            quantity -= 1
        return max(quantity, 1)
    while retailer.price(quantity) >= order.unit_cost:  # B4
        if quantity and retailer.profit(quantity, retailer.price(quantity)) >= floor:
            return quantity
        quantity += 1
    return None


def algorithm_one(order, share, is_first_date):
    """The pairs (quantity, price) of one date, one unit at a time."""
    retailer = Retailer(order, share)
    quantity = algorithm_two(order, retailer, Retailer(order).floor, is_first_date)  # A2
    if quantity is None:
        return []
    pairs = [(quantity, retailer.price(quantity))] if quantity else []
    while retailer.price(quantity := quantity + 1) > order.unit_cost:  # A3
        pair = quantity, retailer.price(quantity)
        if not pairs or manufacturer_profit(order, *pair) > manufacturer_profit(order, *pairs[-1]):
            pairs.append(pair)
    return pairs


def best_rule(order, share, step, required, most=math.inf):
    """The pairs of one date, from trying every price. An order for `most` units gets none above the market's."""
    retailer, pairs = Retailer(order, share), []
    for ticks in range(int((order.retail_price + order.shortage_cost) / step) + 1, -1, -1):
        price = round(ticks * step, 10)
        if price <= order.salvage_value or (price < order.unit_cost and not order.must_accept):
            break
        if price > order.market_price and most < math.inf:
            continue
        pair = retailer.quantity(price, most), price
        is_better = not pairs or manufacturer_profit(order, *pair) > manufacturer_profit(order, *pairs[-1])
        if pair[0] and retailer.profit(*pair) >= required - 1e-10 and is_better:
            pairs.append(pair)
    return pairs


def brute_force(problem, contract, menu):
    """The best profit over every choice of pairs in every sequence; minus infinity if there is none."""
    timeline = problem.timeline
    offers = [[] for _ in problem.orders]
    for number, due, quantity, price in zip(menu.order, menu.due, menu.quantity, menu.price, strict=True):
        order = problem.orders[number]
        may_be_late = contract == "fwpt" and order.agreed_due is None
        limit = (math.inf if order.latest_due is None else order.latest_due) if may_be_late else due
        work = order.setup_time + order.time_per_unit * quantity
        earns, rate = manufacturer_profit(order, quantity, price), order.tardiness_cost * quantity * may_be_late
        offers[number].append((work, earns, rate, timeline.capacity(due), timeline.capacity(limit)))

    @cache
    def best_from(load, waiting):
        best = -math.inf if any(problem.orders[number].is_committed for number in waiting) else 0.0
        for number in waiting:
            for work, earns, rate, due, limit in offers[number]:
                if load + work <= limit + 1e-9:
                    rest = best_from(round(load + work, 10), waiting - {number})
                    best = max(best, earns - rate * max(load + work - due, 0) + rest)
        return best

    return best_from(0.0, frozenset(range(len(problem.orders))))
