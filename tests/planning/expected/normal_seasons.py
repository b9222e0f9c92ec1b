"""Many seasons of a plain one-line book with normal demand, on its own draws and with none of the product's code."""

import numpy as np
from scipy.stats import norm


def normal_seasons(problem, plan, seasons=20_000):
    """The mean profit, and each order's chances of being accepted and of then being on time."""
    rng, timeline, settings = np.random.default_rng(0), problem.timeline, problem.settings
    load, profit, accepted, on_time = np.zeros(seasons), np.zeros(seasons), [], []
    for planned in plan.accepted:
        order = problem.orders[planned.order]
        variances = np.log1p(np.square([settings.demand_error, settings.retail_price_error, settings.waiting_error]))
        demand, retail, waiting = (rng.lognormal(-each / 2, np.sqrt(each), seasons) for each in variances)
        share = (timeline.season_end - planned.due) / (timeline.season_end - timeline.season_start)
        quantity, earned = _newsvendor(order, demand, retail, share**waiting, planned.price)
        accepts = earned >= _newsvendor(order, demand, retail, 1.0, order.market_price)[1]
        quantity *= accepts
        sold = np.clip(np.floor((timeline.production_end - load) / order.time_per_unit), 0, quantity)
        load += quantity * order.time_per_unit
        lateness = np.maximum(np.minimum(load, timeline.production_end) - planned.due, 0)
        holding = order.holding_cost * order.time_per_unit * (sold + 1) / 2
        profit += sold * (planned.price - order.unit_cost - holding - order.tardiness_cost * lateness)
        accepted.append(accepts.mean())
        on_time.append((load <= planned.due)[accepts].mean())
    return profit.mean(), np.array(accepted), np.array(on_time)


def _newsvendor(order, demand, retail, share, price):
    mean, sd = order.mean_demand * demand * share, order.std_dev * demand * np.sqrt(share)
    margin, leftover = order.retail_price * retail - price, price - order.salvage_value
    under = margin + order.shortage_cost
    quantity = np.ceil(np.maximum(norm.ppf(np.maximum(under / (under + leftover), 0), mean, sd), 0))
    score = (quantity - mean) / sd
    short = sd * (norm.pdf(score) - score * norm.sf(score))
    return quantity, margin * (mean - short) - leftover * (quantity - mean + short) - order.shortage_cost * short
