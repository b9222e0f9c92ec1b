"""Plans for retailers who are known only roughly."""

import threading
from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.normal_seasons import normal_seasons
from benchmarks.random_books import random_problem
from dtdp_xl.errors import CommitmentError
from dtdp_xl.model.audit import audit
from dtdp_xl.model.last_solved import LastSolved, ShownOrder, ShownPlan
from dtdp_xl.model.plan import Status
from dtdp_xl.model.plan_arrays import planned_column, planned_terms
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.prospects import prospects
from dtdp_xl.model.replies import Terms
from dtdp_xl.model.schedule import may_be_late
from dtdp_xl.model.settings import Contract, Settings
from dtdp_xl.model.timeline import Timeline
from dtdp_xl.planning.expected import expected_profit, valuing
from dtdp_xl.planning.expected.expected_profit import plan_for_errors
from dtdp_xl.planning.typed.best_plan import plan_as_typed
from dtdp_xl.simulation.forecasts import forecast, judging_population
from dtdp_xl.solve.common.control import Clock, Effort
from tests.builders import thesis_order
from tests.plants import recount, varied_works
from tests.simulation.rough_books import ERRORS, rough_problem, with_settings


def planned(problem, contract=Contract.DTDP, seconds=60, stop=None):
    return plan_for_errors(problem, contract, Effort(Clock(seconds, stop), 1e-4))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("contract", Contract)
def test_every_feature_gives_a_sound_plan(seed, contract):
    problem = rough_problem(seed)
    try:
        best_as_typed = plan_as_typed(problem, contract, Effort(Clock(60)))[1]
    except CommitmentError:
        with pytest.raises(CommitmentError):
            planned(problem, contract)
        return
    menu, plan = planned(problem, contract)
    audit(problem, plan)
    assert plan.status is Status.FEASIBLE
    assert plan.bound >= best_as_typed.profit - 1e-7
    terms = planned_terms(problem, plan)
    rows = set(zip(menu.route, menu.due, menu.price, menu.quantity, menu.first_quantity, strict=True))
    assert set(zip(terms.route, terms.due, terms.price, terms.quantity, terms.first_quantity, strict=True)) <= rows
    is_promise = ~may_be_late(problem, contract, terms) & (planned_column(plan, "lateness") == 0)
    assert (np.array(plan.forecast.chance_on_time)[is_promise] == 1).all()
    assert plan.expected_profit >= judged(problem, best_as_typed).expected_profit - 0.01 * abs(best_as_typed.profit)


def judged(problem, plan):
    return replace(plan, forecast=forecast(judging_population(problem), plan))


def offers_of(problem, plan):
    return {problem.orders[each.order].name: (each.price, each.due, each.quantity) for each in plan.accepted}


def test_planning_for_the_errors_pays_in_an_independent_simulation():
    problem = random_problem(9, 8, 5, **ERRORS)
    as_typed = plan_as_typed(problem, Contract.DTDP, Effort(Clock(60)))[1]
    assert normal_seasons(problem, planned(problem)[1])[0] > 1.02 * normal_seasons(problem, as_typed)[0]


def test_no_prices_and_dates_for_two_orders_earn_much_more():
    orders = [thesis_order("A", std_dev=20), thesis_order("B", std_dev=10, unit_cost=0.3)]
    problem = Problem(orders, Timeline(0, 115, 260, 900, (185, 215)), Settings(**ERRORS))
    best, book = 0, problem.arrays
    for (first, second), due, cents in product([(0, 1), (1, 0)], (185, 215), range(60, 73)):
        (case,) = prospects(problem, np.array([second]), np.array([due]))
        units = book.market_quantity[first], case.retailer.quantity(cents / 100)[0]
        accepted = [
            SimpleNamespace(order=first, due=115, price=0.75, quantity=units[0]),
            SimpleNamespace(order=second, due=due, price=cents / 100, quantity=units[1]),
        ]
        if sum(units) <= due and case.retailer_profit(units[1], cents / 100) >= book.floor[second]:
            best = max(best, normal_seasons(problem, SimpleNamespace(contract="dtdp", accepted=accepted), 3000)[0])
    assert normal_seasons(problem, planned(problem)[1], 3000)[0] == pytest.approx(best, rel=0.01)


@pytest.mark.parametrize("splits", [False, True])
@pytest.mark.parametrize("error", [0.25, 1.0])
def test_an_order_that_just_fits_is_quoted_however_large_the_errors(error, splits):
    settings = Settings(**ERRORS | {"demand_error": error}, split_delivery=splits)
    plan = planned(Problem([thesis_order()], Timeline(0, 97, 97, 2000, 3), settings))[1]
    assert [(each.price, each.quantity) for each in plan.accepted] == [(0.75, 97)]
    assert plan.forecast.chance_on_time == (1,)
    assert plan.forecast.expected_fill < 0.95


def test_the_plan_depends_on_the_book_alone_and_not_on_its_row_order():
    problem = random_problem(7, 6, 4, **ERRORS)
    backwards = replace(problem, orders=problem.orders[::-1])
    plan, other = planned(problem)[1], planned(backwards)[1]
    assert offers_of(problem, plan) == offers_of(backwards, other)
    assert plan.forecast == other.forecast


def test_a_shortlist_of_dates_loses_little(monkeypatch):
    problem = random_problem(20, 12, 2, **ERRORS)
    plan = planned(problem)[1]
    monkeypatch.setattr(valuing, "_WORK", 1)
    short_plan = planned(problem)[1]
    assert short_plan.accepted != plan.accepted
    assert short_plan.expected_profit == pytest.approx(plan.expected_profit, rel=0.02)


def test_commitments_keep_the_dates_that_the_shortlist_leaves_out(monkeypatch):
    """Each of these equal orders likes the same dates best, and they fit only if they take different ones."""
    orders = [thesis_order(f"R{number}", must_accept=True) for number in range(6)]
    monkeypatch.setattr(valuing, "_shortlist", lambda problem, offers, plan: np.where(offers.due == 100, 0, np.inf))
    monkeypatch.setitem(expected_profit._SMALL_BOOK, Contract.DTDP, 0)
    plan = planned(Problem(orders, Timeline(0, 100, 600, 9000, 6), Settings(**ERRORS)))[1]
    assert len({each.due for each in plan.accepted}) == 6


@pytest.mark.parametrize("contract", Contract)
@pytest.mark.parametrize("orders", [12, 300])
def test_no_time_still_gives_a_plan_with_a_forecast_and_says_so(contract, orders):
    problem, stop = random_problem(orders, 26, 1, **ERRORS), threading.Event()
    stop.set()
    plan = planned(problem, contract, *((0,) if orders == 12 else (60, stop)))[1]
    audit(problem, plan)
    assert plan.expected_profit > 0.5 * plan.bound
    assert not plan.has_stalled


def solved_before(problem, earlier, plan):
    offers = {
        each.order: (row, Terms(each.price, each.due, each.quantity, each.first_quantity), each.line)
        for row, each in enumerate(plan.accepted)
    }
    shown = {
        order.key: ShownOrder(offers[number][0], "accepted", *offers[number][1:])
        if number in offers
        else ShownOrder(len(offers) + number, "rejected")
        for number, order in enumerate(earlier.orders)
    }
    return replace(problem, last_solved=LastSolved({plan.contract: ShownPlan("Plan", plan.profit, shown)}, None))


@pytest.mark.parametrize("pricing", ["best", "algorithm-1"])
def test_earlier_offers_stay_while_they_are_worth_as_much(pricing):
    problem = random_problem(7, 6, 4, pricing=pricing, **ERRORS)
    plan = planned(problem)[1]
    assert planned(solved_before(problem, problem, plan))[1] == plan

    nudged = with_settings(problem, waiting_error=0.198)
    if pricing == "best":
        assert offers_of(nudged, planned(nudged)[1]) != offers_of(problem, plan)
    assert offers_of(nudged, planned(solved_before(nudged, problem, plan))[1]) == offers_of(problem, plan)

    shaken = with_settings(problem, waiting_error=0.4)
    afresh, again = planned(shaken)[1], planned(solved_before(shaken, problem, plan))[1]
    assert again.expected_profit == pytest.approx(afresh.expected_profit, rel=0.002)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("contract", Contract)
def test_with_runs_stock_and_requests_neither_row_order_nor_solving_again_changes_an_offer(seed, contract):
    problem = with_settings(varied_works(seed, 6, under_way=True), **ERRORS)
    plan, backwards = planned(problem, contract)[1], replace(problem, orders=problem.orders[::-1])
    assert plan.profit == pytest.approx(recount(problem, plan))
    assert offers_of(backwards, planned(backwards, contract)[1]) == offers_of(problem, plan)
    assert offers_of(problem, planned(solved_before(problem, problem, plan), contract)[1]) == offers_of(problem, plan)
