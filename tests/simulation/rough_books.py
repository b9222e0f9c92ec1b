"""Books whose retailers are known only roughly."""

from dataclasses import replace

import numpy as np

from dtdp_xl.model.calendar import Calendar
from dtdp_xl.model.forecast import ORDINARY_ERRORS
from dtdp_xl.model.plant import ProductionLine, Route
from dtdp_xl.model.replies import Terms
from tests.builders import varied_problem
from tests.plants import with_shipments

ERRORS = ORDINARY_ERRORS._asdict()


def with_settings(problem, **settings):
    return replace(problem, settings=replace(problem.settings, **settings))


def rough_problem(seed, orders=5):
    """`varied_problem` with errors and, now and then, lines, split deliveries and a season in progress."""
    problem, rng = varied_problem(seed, orders), np.random.default_rng([seed, 11])
    timeline, book, lines = problem.timeline, list(problem.orders), ()
    if rng.random() < 0.35:
        short_week = timeline.calendar and Calendar(hours_per_day=5, working_days=frozenset({0, 2, 5}))
        lines = (ProductionLine("A"), ProductionLine("B", short_week))
        routes = (Route("A", time_per_unit=1.9), Route("B", time_per_unit=2.3, setup_time=1, setup_cost=0.5))
        book = [replace(order, routes=routes[rng.integers(2) :]) for order in book]
    if rng.random() < 0.45:
        span = timeline.production_end - timeline.production_start
        timeline = replace(timeline, today=timeline.production_start + int(rng.uniform(0, 0.7) * span))
        book = [with_shipments(_in_progress(order, timeline, rng), timeline, lines, seed) for order in book]
    book[0] = replace(book[0], demand_error=rng.choice([0, 0.3]))
    return with_settings(
        replace(problem, orders=book, timeline=timeline, lines=lines),
        **ERRORS,
        split_delivery=bool(rng.random() < 0.4),
        second_delivery_cost=0.1,
        lateness=rng.choice(["machine time", "calendar days"]),
    )


def _in_progress(order, timeline, rng):
    due, price = float(rng.choice(timeline.due_times)), round(order.market_price * rng.uniform(0.85, 1), 2)
    if order.is_agreed or order.latest_due is not None or due <= timeline.production_start:
        return order
    agreed = {"agreed_price": price, "agreed_due": due, "agreed_quantity": int(order.mean_demand * 0.7) + 1}
    on_market = agreed | {"agreed_price": order.market_price, "agreed_due": timeline.season_start}
    choices = [
        {"reply": "held", **agreed},
        {"reply": "accepted", **agreed},
        {"reply": "shipped", **agreed},
        {"reply": "counter", "counter": Terms(price, due)},
        {"reply": "declined", "declined": (Terms(price, due),)},
        {"units_made": int(order.mean_demand * rng.uniform(0.3, 1.1))},
        {"enquiry_date": timeline.today},
        {"reply": "held", "agreed_with_penalty": True, **on_market}
        if timeline.season_start > timeline.production_start
        else {},
    ]
    return replace(order, **choices[rng.integers(len(choices))])
