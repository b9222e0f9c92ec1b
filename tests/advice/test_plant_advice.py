"""Reasons and alternatives on plants with every feature, against a schedule made by plain loops."""

import math
from dataclasses import replace
from functools import cache
from itertools import accumulate

import numpy as np
import pytest

from dtdp_xl.advice.orders.reasons import Cause, rejection_reasons
from dtdp_xl.advice.quoting import alternatives
from dtdp_xl.errors import CommitmentError
from dtdp_xl.model.forecast import Forecast
from dtdp_xl.model.offers import market_menu
from dtdp_xl.solving import solve_problem
from tests.plants import pays_penalty, shops_of, varied_plant


@cache
def solutions():
    found = []
    for seed in range(36):
        problem = varied_plant(seed, orders=5, under_way=seed % 3 > 0)
        problem = replace(problem, settings=replace(problem.settings, time_limit=0.05, gap=0.01))
        try:
            found.append(solve_problem(problem))
        except CommitmentError:
            continue
    return found


def jobs_on(shop, accepted):
    """(deadline, work) in production sequence. A late lot may not become later."""
    lots = sorted((lot for each in accepted for lot in each.lots if lot.line == shop.name), key=lambda lot: lot.load)
    return [(max(shop.until(lot.due), lot.load), lot.machine_time) for lot in lots]


def all_in_time(jobs):
    loads = accumulate(work for _, work in jobs)
    return all(load <= max(deadline, 0) + 1e-7 for (deadline, _), load in zip(jobs, loads, strict=True))


def rows_of(problem, menu, number):
    """The line, terms and profit of each of an order's rows."""
    own, shops = menu.take(menu.order == number), list(shops_of(problem).values())
    lines = [shops[line] for line in problem.arrays.routes.line[own.route]]
    return zip(lines, own.due, own.quantity, own.first_quantity, own.price, own.profit, strict=True)


def gains_from_adding(problem, plan, menu, number, accepted):
    """What each row that fits beside `accepted` would earn, by line."""
    order = problem.orders[number]
    for shop, due, quantity, first, price, profit in rows_of(problem, menu, number):
        jobs, lots = jobs_on(shop, accepted), shop.lots(order, due, quantity, first)
        if pays_penalty(order, plan.contract, due, price):
            load = lots[0][2] and lots[0][2] + sum(work for _, work in jobs)
            if load <= shop.until(order.latest_due or math.inf) + 1e-7:
                yield shop.name, profit - order.tardiness_cost * quantity * shop.charged_lateness(load, due)
        elif all_in_time(sorted(jobs + [(shop.until(by), work) for _, by, work in lots])):
            yield shop.name, profit


def test_each_reason_holds_and_an_order_that_could_be_added_is_never_given_another():
    seen = set()
    for solution in solutions():
        problem = solution.problem
        for whole in solution.plans:
            menu = solution.menu if whole is solution.dtdp else market_menu(problem)
            last = whole.accepted[-1:]
            is_free = last and len(last[0].lots) == 1 and not problem.orders[last[0].order].is_committed
            for plan in (whole, replace(whole, accepted=whole.accepted[:-1]))[: 1 + bool(is_free)]:
                for number, reason in rejection_reasons(problem, plan, solution.menu).items():
                    seen.add(reason.cause)
                    if reason.cause is not Cause.BROKEN_PROMISE:
                        assert_true(problem, plan, menu, number, reason)
    assert seen >= {Cause.LOST, Cause.LEFT_OUT, Cause.NO_ROOM, Cause.TOO_LARGE, Cause.OUTEARNED, Cause.DECLINED}


def test_a_plan_with_a_forecast_has_the_same_reasons_whatever_its_menu_leaves_out():
    forecast = Forecast((0.0,), (), (), (), 0, 0, 0, 0, 0, draws=1)
    for solution in (solution for solution in solutions() if solution.dtdp):
        problem, plan, menu = solution.problem, solution.dtdp, solution.menu
        expected = {
            number: replace(reason, cause=Cause.NOT_WORTH_THE_RISK) if reason.cause is Cause.LEFT_OUT else reason
            for number, reason in rejection_reasons(problem, plan, menu).items()
        }
        assert rejection_reasons(problem, replace(plan, forecast=forecast), menu.take(slice(0))) == expected


def assert_true(problem, plan, menu, number, reason):
    order, rows = problem.orders[number], list(rows_of(problem, menu, number))
    beside, alone = (
        [(gain, line) for line, gain in gains_from_adding(problem, plan, menu, number, accepted) if gain > 1e-9]
        for accepted in (plan.accepted, ())
    )
    assert bool(beside) == (reason.cause is Cause.LEFT_OUT)
    assert bool(alone) == (reason.cause in (Cause.LEFT_OUT, Cause.NO_ROOM, Cause.OUTEARNED, Cause.PENALTY))
    assert (order.reply == "lost") == (reason.cause is Cause.LOST)
    match reason.cause:
        case Cause.LEFT_OUT:
            assert reason.own == pytest.approx(max(gain for gain, _ in beside))
            assert (pytest.approx(reason.own), reason.line) in beside
        case Cause.LOSES_MONEY:
            assert reason.own == max(row[-1] for row in rows) <= 1e-9
        case Cause.TOO_LARGE:
            assert reason.own > reason.other == pytest.approx(max(shops_of(problem)[reason.line].until(reason.due), 0))
        case Cause.NO_ROOM:
            assert reason.own > reason.other
        case Cause.DECLINED:
            assert order.declined
            assert not rows


def test_every_alternative_fits_its_line_and_was_not_declined(monkeypatch):
    monkeypatch.setattr(alternatives, "MOST_GIVEN_UP", 1.0)
    listed = 0
    for solution in (solution for solution in solutions() if solution.dtdp):
        problem, plan = solution.problem, solution.dtdp
        others = alternatives.alternatives(problem, plan)
        for number in set(others.order.tolist()):
            order, rest = problem.orders[number], [each for each in plan.accepted if each.order != number]
            assert not order.is_agreed
            assert len(list(gains_from_adding(problem, plan, others, number, rest))) == np.sum(others.order == number)
            for _, due, _, _, price, _ in rows_of(problem, others, number):
                assert not any(price >= terms.price and due >= terms.due for terms in order.declined)
                listed += 1
    assert listed > 20
