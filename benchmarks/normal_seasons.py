"""Many seasons of a plain one-line book with normal demand, on its own draws and with none of the product's code."""

import numpy as np
from scipy.stats import norm


def normal_seasons(problem, plan, seasons=20_000):
    """The mean profit, the fill, and each order's chance of being accepted."""
    rng, timeline, settings = np.random.default_rng(0), problem.timeline, problem.settings
    orders = [problem.orders[planned.order] for planned in plan.accepted]

    def factor(error):
        variance = np.log1p(error**2)
        return rng.lognormal(-variance / 2, np.sqrt(variance), seasons)

    season, wanted, accepted = factor(settings.season_error), [], []
    for order, planned in zip(orders, plan.accepted, strict=True):
        demand, retail = factor(settings.demand_error) * season, factor(settings.retail_price_error)
        share = (timeline.season_end - planned.due) / (timeline.season_end - timeline.season_start)
        quantity, earned = _newsvendor(order, demand, retail, share ** factor(settings.waiting_error), planned.price)
        accepts = earned >= _newsvendor(order, demand, retail, 1.0, order.market_price)[1]
        wanted.append(quantity * accepts)
        accepted.append(accepts.mean())
    wanted, pace = np.array(wanted), np.array([[order.time_per_unit] for order in orders])
    if plan.contract == "fwpt":
        sold = _first_come(wanted, pace, timeline.production_end)
    else:
        sold = _guaranteed_and_extra(orders, plan, wanted, pace)
    profit = np.zeros(seasons)
    for order, planned, units, end in zip(orders, plan.accepted, sold, np.cumsum(sold * pace, axis=0), strict=True):
        holding, lateness = order.holding_cost * order.time_per_unit * (units + 1) / 2, np.maximum(end - planned.due, 0)
        profit += units * (planned.price - order.unit_cost - holding - order.tardiness_cost * lateness)
    return profit.mean(), sold.sum() / wanted.sum(), np.array(accepted)


def _first_come(wanted, pace, time):
    sold = []
    for units, own in zip(wanted, pace, strict=True):
        sold.append(np.minimum(units, np.floor(time / own + 1e-9)))
        time = time - sold[-1] * own
    return np.array(sold)


def _guaranteed_and_extra(orders, plan, wanted, pace):
    sold = np.minimum(wanted, [[planned.quantity] for planned in plan.accepted])
    spare = [[planned.due] for planned in plan.accepted] - np.cumsum(sold * pace, axis=0)
    rates = [
        (own.price - order.unit_cost) / order.time_per_unit for order, own in zip(orders, plan.accepted, strict=True)
    ]
    for lot in np.argsort(rates)[::-1]:
        extra = np.minimum(wanted[lot] - sold[lot], np.floor(spare[lot:].min(axis=0) / pace[lot] + 1e-9))
        sold[lot] += extra
        spare[lot:] -= extra * pace[lot]
    return sold


def _newsvendor(order, demand, retail, share, price):
    mean, sd = order.mean_demand * demand * share, order.std_dev * demand * np.sqrt(share)
    margin, leftover = order.retail_price * retail - price, price - order.salvage_value
    under = margin + order.shortage_cost
    quantity = np.ceil(np.maximum(norm.ppf(np.maximum(under / (under + leftover), 0), mean, sd), 0))
    score = (quantity - mean) / sd
    short = sd * (norm.pdf(score) - score * norm.sf(score))
    return quantity, margin * (mean - short) - leftover * (quantity - mean + short) - order.shortage_cost * short
