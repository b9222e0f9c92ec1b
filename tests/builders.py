"""Small problems that many tests start from."""

from dataclasses import replace
from datetime import date

import numpy as np

from dtdp_xl.model.calendar import Calendar
from dtdp_xl.model.demand import Distribution
from dtdp_xl.model.order import Order
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.season_curve import SeasonCurve
from dtdp_xl.model.settings import Settings
from dtdp_xl.model.timeline import Timeline, day_number


def thesis_order(retailer="A", **changes):
    values = {
        "retail_price": 1,
        "market_price": 0.75,
        "unit_cost": 0.2,
        "mean_demand": 100,
        "std_dev": 5,
        "time_per_unit": 1,
        "holding_cost": 0.002,
        "tardiness_cost": 0.0003,
    }
    return Order(retailer=retailer, **values | changes)


def asked_order(units, requested=None, retailer="A", **changes):
    asked = {"order_quantity": units, "cv": 0.2, "requested_date": requested, "mean_demand": None, "std_dev": None}
    return thesis_order(retailer, **asked | {"product": "Tent", "holding_cost": 0} | changes)


def thesis_problem(std_dev=5, orders=6, dates=80, **settings):
    book = [thesis_order(f"R{number + 1}", std_dev=std_dev) for number in range(orders)]
    return Problem(book, Timeline(0, 200, 480, 2200, dates), Settings(**settings))


def varied_order(rng, retailer, *, terms=True, families=tuple(Distribution)):
    """Small and odd on purpose: thin and wide demand, dear shortages, prices near cost."""
    retail, mean = round(rng.uniform(1, 4), 2), round(rng.uniform(4, 60), int(rng.integers(2)))
    family = families[rng.integers(len(families))]
    sd = mean * rng.choice([0, 0.05, 0.3, 0.6], p=[0.15, 0.25, 0.35, 0.25])
    if family is Distribution.NEGATIVE_BINOMIAL:
        sd = (mean * rng.uniform(1.2, 6)) ** 0.5
    values = {
        "retail_price": retail,
        "market_price": round(retail * rng.uniform(0.45, 0.95), int(rng.choice([2, 3]))),
        "unit_cost": round(retail * rng.uniform(0.05, 0.5), 2),
        "mean_demand": mean,
        "std_dev": sd,
        "time_per_unit": rng.choice([0.1, 0.5, 1, 1.37]),
        "salvage_value": round(retail * rng.choice([0, 0.04, 0.3]), 2),
        "shortage_cost": retail * rng.choice([0, 0.1, 2]),
        "holding_cost": rng.choice([0, 0.001, 0.01]),
        "tardiness_cost": rng.choice([0, 0.002, 0.01, 0.03]),
        "distribution": family,
    }
    if family is Distribution.HISTORY:
        values["history"] = tuple(rng.integers(5, 60, rng.integers(1, 6)).tolist())
    if terms and rng.random() < 0.5:
        values |= {"case_pack": int(rng.choice([1, 4, 12])), "minimum_quantity": int(rng.choice([0, 10, 30]))}
        values |= {"setup_time": rng.choice([0, 3.5]), "setup_cost": rng.choice([0, 2])}
    return Order(retailer=retailer, **values)


def varied_problem(seed, orders=4, dates=4, commitments=True):
    """A small book that draws on every feature, equal orders included."""
    rng = np.random.default_rng(seed)
    book = [varied_order(rng, f"R{number}") for number in range(orders)]
    if rng.random() < 0.4:
        book[1:3] = [replace(book[0], retailer=twin.retailer) for twin in book[1:3]]
    work = sum(order.mean_demand * order.time_per_unit for order in book) * rng.uniform(0.4, 1.3)
    lead = rng.choice([0, 0.3, 0.5, 1.2], p=[0.1, 0.4, 0.4, 0.1]) * work
    timeline = Timeline(0, lead, work, lead + 4 * work, dates)
    if rng.random() < 0.25:
        days, first = max(int(work * 1.4), 2), day_number(date(2027, 3, 1))
        start = first + int(lead * 1.4)
        plant = Calendar(exceptions={date(2027, 3, 3): 0, date(2027, 3, 6): 11})
        timeline = Timeline(first, start, first + days, start + 4 * days, dates, plant)
    start, span = timeline.season_start, timeline.production_end - timeline.production_start
    for number, order in enumerate(book):
        changes = {}
        if rng.random() < 0.2:
            changes["season"] = SeasonCurve((start, start + span / 2, start + span, timeline.season_end), (1, 6, 13))
        if commitments and rng.random() < 0.15:
            changes["must_accept"] = True
        if commitments and rng.random() < 0.2:
            changes["latest_due"] = start + round(rng.uniform(0, 0.6) * span)
        elif commitments and rng.random() < 0.12:
            due = timeline.production_start + max(round(rng.uniform(0.2, 1) * span), 1)
            changes |= {"agreed_price": order.market_price, "agreed_due": due, "agreed_quantity": 9}
        book[number] = replace(order, **changes)
    settings = Settings(
        pricing=rng.choice(["best", "algorithm-1"], p=[0.7, 0.3]),
        price_step=rng.choice([0.01, 0.05]),
        gap=0,
        time_limit=60,
        retailer_gain=rng.choice([0, 0.05]),
        charge_missed_demand=bool(rng.integers(2)),
    )
    return Problem(book, timeline, settings)
