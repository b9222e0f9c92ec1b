"""Varied books, and valid plans for them that no solver made: what a report must cope with after any time limit."""

from dataclasses import replace
from datetime import date

import numpy as np

from benchmarks.random_books import random_problem
from dtdp_xl.model.account import left_out_profit
from dtdp_xl.model.audit import audit
from dtdp_xl.model.calendar import Calendar
from dtdp_xl.model.demand import Distribution
from dtdp_xl.model.offers import dtdp_menu, market_menu
from dtdp_xl.model.plan import BrokenPromise, Plan, Solution
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.schedule import schedule
from dtdp_xl.model.season_curve import SeasonCurve
from dtdp_xl.model.settings import Contract, Settings
from dtdp_xl.model.timeline import Timeline, day_number
from tests.plants import pays_penalty, shops_of, units_made


def first_come_solution(problem, contracts=tuple(Contract)):
    """Each order in turn, committed ones first, gets its most profitable pair that still fits."""
    menu = dtdp_menu(problem) if Contract.DTDP in contracts else None
    dtdp, fwpt = (
        _first_come(problem, contract, menu if contract is Contract.DTDP else market_menu(problem))
        if contract in contracts
        else None
        for contract in Contract
    )
    return Solution(problem, dtdp, fwpt, menu, problem.warnings)


def _first_come(problem, contract, menu):
    book, timeline = problem.arrays, problem.timeline
    capacity = timeline.capacity(menu.due)
    load, rows, bound = 0.0, [], 0.0
    for order in np.lexsort((~book.is_committed, ~book.is_agreed)):
        own = np.arange(*menu.rows_of(order).indices(len(menu)))
        bound += menu.profit[own].max(initial=0)
        finish = load + menu.machine_time[own]
        may_be_late = contract is Contract.FWPT and not book.is_agreed[order]
        fits = finish <= (timeline.capacity(book.latest_due[order]) if may_be_late else capacity[own])
        penalty = book.tardiness_cost[order] * menu.quantity[own] * np.maximum(finish - capacity[own], 0)
        profit = np.where(fits, menu.profit[own] - penalty, -np.inf)
        if profit.max(initial=-np.inf) > (-np.inf if book.is_committed[order] else 0):
            rows.append(own[profit.argmax()])
            load = finish[profit.argmax()]
    plan = Plan(contract, schedule(problem, contract, menu, np.array(rows, dtype=np.intp)), bound, problem=problem)
    audit(problem, plan)
    return plan


def varied_problem(seed, orders=8):
    """A book that draws on every option: families, trade terms, commitments, a season curve and a calendar."""
    rng = np.random.default_rng(seed)
    plain = random_problem(orders, 7, seed, tightness=rng.uniform(0.5, 1.2))
    timeline, per_day = plain.timeline, 1.0
    if seed % 2:
        start = day_number(date(2027, 2, 1))
        timeline = Timeline(start, start + 42, start + 84, start + 168, "weekly", Calendar(16))
        per_day = timeline.total_capacity / plain.timeline.total_capacity
    curve = SeasonCurve(tuple(np.linspace(timeline.season_start, timeline.season_end, 4)), (1, 3, 2))

    def sometimes(value, otherwise):
        return value if rng.random() < 0.3 else otherwise

    book = [
        replace(
            order,
            retailer=f"Shop {number // 2}",
            product=f"Item {number}",
            unit_cost=order.unit_cost * sometimes(rng.uniform(1.5, 2.8), 1),
            time_per_unit=order.time_per_unit * per_day,
            holding_cost=order.holding_cost / per_day,
            tardiness_cost=order.tardiness_cost / per_day * sometimes(4, 1),
            distribution=list(Distribution)[rng.integers(len(Distribution))],
            std_dev=max(order.std_dev, 1.1 * order.mean_demand**0.5),
            history=tuple(np.round(order.mean_demand * rng.uniform(0.6, 1.4, 5))),
            season=sometimes(curve, None),
            case_pack=sometimes(12, 1),
            minimum_quantity=sometimes(int(0.7 * order.mean_demand), 0),
            setup_time=sometimes(0.02 * timeline.total_capacity, 0),
            setup_cost=sometimes(500, 0),
            latest_due=sometimes(float(timeline.due_times[3]), None),
        )
        for number, order in enumerate(plain.orders)
    ]
    if seed % 3 == 0:
        terms = {
            "agreed_price": book[0].market_price,
            "agreed_due": float(timeline.due_times[2]),
            "agreed_quantity": 60,
        }
        book[0] = replace(book[0], **terms)
    settings = Settings(
        pricing=sometimes("algorithm-1", "best"),
        price_step=sometimes(0.25, 0.01),
        retailer_gain=sometimes(0.03, 0),
        charge_missed_demand=sometimes(True, False),
        time_limit=2,
    )
    return Problem(book, timeline, settings)


def haphazard_plan(problem, contract, seed):
    """Orders in a random sequence, each with random terms and stock, as far as the plain judge finds them in time."""
    rng, shops = np.random.default_rng(seed), list(shops_of(problem).values())
    menu = dtdp_menu(problem) if contract is Contract.DTDP else market_menu(problem)
    state, stock = [(0.0, shop.set_up_for) for shop in shops], dict(problem.stock)
    lots, from_stock = {}, np.zeros(len(problem.orders))
    for row in rng.permutation(len(menu)).tolist():
        number, line = menu.order[row], problem.arrays.routes.line[menu.route[row]]
        order, shop, (load, made_last) = problem.orders[number], shops[line], state[line]
        units = min(rng.integers(2 * stock.get(order.product, 0) + 1), stock.get(order.product, 0))
        units = max(min(units, menu.quantity[row] - units_made(order)), 0)
        is_soft = pays_penalty(order, contract, menu.due[row], menu.price[row])
        jobs = shop.jobs(order, menu.due[row], menu.quantity[row], menu.first_quantity[row], units, is_soft)
        is_in_time = number not in lots
        for job in jobs:
            if job.work:
                load, made_last = shop.make(job, load, made_last)[0], order.product
            is_in_time &= job.limit >= shop.now and (not job.work or load <= shop.until(job.limit))
        if is_in_time:
            lots[number], from_stock[number] = [(row, not job.is_last) for job in jobs], units
            state[line], stock[order.product] = (load, made_last), stock.get(order.product, 0) - units
    rows, is_first = np.array([lot for own in lots.values() for lot in own], dtype=np.intp).reshape(-1, 2).T
    left_out = np.setdiff1d(np.flatnonzero(problem.arrays.is_committed), list(lots)).tolist()
    broken = tuple(BrokenPromise(number, problem.timeline.production_end, 0.0) for number in left_out)
    accepted = schedule(problem, contract, menu, rows, is_first > 0, from_stock)
    return Plan(
        contract,
        accepted,
        1e9,
        broken_promises=broken,
        problem=problem,
        left_out_profit=left_out_profit(problem, accepted),
    )
