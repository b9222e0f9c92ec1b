"""Optimal profits for equal orders that take one time unit a unit, for every production start at once."""

import numpy as np

from dtdp_xl.model.arrays import Floats
from dtdp_xl.model.money import tardiness_penalty
from dtdp_xl.model.offers import dtdp_menu, market_menu
from dtdp_xl.model.order import Order
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract, Settings
from dtdp_xl.model.timeline import Timeline


def optimal_profits(order: Order, copies: int, timeline: Timeline, settings: Settings, contract: Contract) -> Floats:
    """Element t is the optimum for `copies` of `order` if production starts t whole time units late.

    A backward dynamic programme over (orders left, start time). Waiting never pays, so the next order starts at once,
    on one of the menu's pairs, or no more are made.
    """
    if order.time_per_unit != 1 or order.setup_time or order.is_committed or order.latest_due is not None:
        raise ValueError("The shortcut needs one time unit a unit, no set-up time and no commitments.")
    problem = Problem([order], timeline, settings)
    menu = dtdp_menu(problem) if contract is Contract.DTDP else market_menu(problem)
    horizon = int(timeline.total_capacity + timeline.tolerance)
    # A row for each pair, a column for each start time.
    finish = np.arange(horizon + 1) + menu.machine_time.astype(np.intp)[:, None]
    lateness = np.maximum(finish - timeline.capacity(menu.due)[:, None], 0.0)
    allowed = (finish <= horizon) & ((lateness <= timeline.tolerance) | (contract is Contract.FWPT))
    penalty = tardiness_penalty(order.tardiness_cost * menu.quantity[:, None], lateness) * (contract is Contract.FWPT)
    profit = np.where(allowed, menu.profit[:, None] - penalty, -np.inf)

    best = np.zeros(horizon + 1)
    for _ in range(copies):
        best = (profit + best.take(finish, mode="clip")).max(axis=0, initial=0.0)
    return best
