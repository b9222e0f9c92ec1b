"""Plans for retailers who are known only roughly."""

import threading
from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.random_books import random_problem
from dtdp_xl.errors import CommitmentError
from dtdp_xl.model.audit import audit
from dtdp_xl.model.last_solved import LastSolved, ShownOrder, ShownPlan
from dtdp_xl.model.plan import Status
from dtdp_xl.model.plan_arrays import planned_terms
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.replies import Terms
from dtdp_xl.model.schedule import may_be_late
from dtdp_xl.model.settings import Contract, Settings
from dtdp_xl.model.timeline import Timeline
from dtdp_xl.planning.expected import shortlist
from dtdp_xl.planning.expected.expected_profit import plan_for_errors
from dtdp_xl.planning.typed.best_plan import plan_as_typed
from dtdp_xl.simulation.confidence import confidence_warnings
from dtdp_xl.simulation.forecasts import forecast
from dtdp_xl.solve.control import Clock, Effort
from tests.builders import thesis_order
from tests.planning.expected.normal_seasons import normal_seasons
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
    is_unsure = np.array(plan.forecast.chance_on_time) < problem.settings.delivery_confidence - 0.012
    warnings = "".join(confidence_warnings(problem, [plan]))
    broken = {promise.order for promise in plan.broken_promises}
    for order in terms.order[is_unsure & ~may_be_late(problem, contract, terms)]:
        assert problem.orders[order].is_committed
        assert order in broken or problem.orders[order].name in warnings


def offers_of(problem, plan):
    return {problem.orders[each.order].name: (each.price, each.due, each.quantity) for each in plan.accepted}


@pytest.mark.parametrize(("contract", "confidence"), [("dtdp", 0.95), ("dtdp", 0.99), ("fwpt", 0)])
def test_the_claims_hold_in_an_independent_simulation(contract, confidence):
    problem = random_problem(9, 8, 5, delivery_confidence=confidence, **ERRORS)
    plan = planned(problem, Contract(contract))[1]
    profit, accepted, on_time = normal_seasons(problem, plan)
    assert plan.expected_profit == pytest.approx(profit, rel=0.003)
    assert plan.forecast.chance_accepted == pytest.approx(accepted, abs=0.012)
    assert plan.forecast.chance_on_time == pytest.approx(on_time, abs=0.02)
    assert on_time.min() >= confidence - 0.004
    assert profit >= normal_seasons(problem, plan_as_typed(problem, plan.contract, Effort(Clock(60)))[1])[0] * (
        1.02 if contract == "dtdp" else 0.998
    )


def test_no_prices_and_dates_for_two_orders_earn_more():
    orders = [thesis_order("A", std_dev=20), thesis_order("B", std_dev=10, unit_cost=0.3)]
    problem = Problem(orders, Timeline(0, 115, 260, 900, (185, 215)), Settings(**ERRORS))
    best, late = 0, list(product((185, 215), np.arange(0.6, 0.73, 0.01)))
    for (first, second), (due, price) in product([(0, 1), (1, 0)], late):
        accepted = [
            SimpleNamespace(order=first, due=115, price=0.75),
            SimpleNamespace(order=second, due=due, price=price),
        ]
        with np.errstate(invalid="ignore"):
            profit, chance, on_time = normal_seasons(problem, SimpleNamespace(accepted=accepted), 3000)
        best = max(best, profit * (on_time.min() >= 0.96 and chance.min() > 0.6))
    assert normal_seasons(problem, planned(problem)[1], 3000)[0] == pytest.approx(best, rel=0.002)


def test_dear_lateness_is_made_rarer_than_it_need_be():
    problem = random_problem(8, 6, 2, delivery_confidence=0.5, **ERRORS)
    dear = replace(
        problem, orders=[replace(order, tardiness_cost=order.tardiness_cost * 300) for order in problem.orders]
    )
    careless, careful = planned(problem)[1], planned(dear)[1]
    assert min(careless.forecast.chance_on_time) < 0.7 < min(careful.forecast.chance_on_time)
    assert careful.expected_profit > 1.05 * forecast(dear, careless).expected_profit


def test_fwpt_allows_for_goods_that_are_not_made_in_time():
    problem = random_problem(6, 12, 1, **ERRORS)
    as_typed = plan_as_typed(problem, Contract.FWPT, Effort(Clock(60)))[1]
    assert planned(problem, Contract.FWPT)[1].expected_profit > 1.005 * forecast(problem, as_typed).expected_profit


def test_the_plan_depends_on_the_book_alone_and_not_on_its_row_order():
    problem = random_problem(7, 6, 4, **ERRORS)
    backwards = replace(problem, orders=problem.orders[::-1])
    plan, other = planned(problem)[1], planned(backwards)[1]
    assert offers_of(problem, plan) == offers_of(backwards, other)
    assert plan.forecast == other.forecast


def test_a_shortlist_of_dates_loses_little(monkeypatch):
    problem = random_problem(20, 12, 2, **ERRORS)
    effort = Effort(Clock(60), 0.03)
    menu, plan = plan_for_errors(problem, Contract.DTDP, effort)
    monkeypatch.setattr(shortlist, "_WORK_BY_SIZE", (3e4,) * 4)
    short_menu, short_plan = plan_for_errors(problem, Contract.DTDP, effort)
    assert len(short_menu) < len(menu) / 2
    assert short_plan.expected_profit == pytest.approx(plan.expected_profit, rel=0.02)


@pytest.mark.parametrize("contract", Contract)
@pytest.mark.parametrize("orders", [12, 300])
def test_no_time_still_gives_a_sure_plan_with_a_forecast(contract, orders):
    problem, stop = random_problem(orders, 26, 1, **ERRORS), threading.Event()
    stop.set()
    plan = planned(problem, contract, *((0,) if orders == 12 else (60, stop)))[1]
    audit(problem, plan)
    assert plan.expected_profit > 0.6 * plan.bound
    assert contract is Contract.FWPT or min(plan.forecast.chance_on_time) > 0.94


def test_commitments_that_leave_no_reserve_are_kept_and_named():
    orders = [thesis_order("Tight", must_accept=True, latest_due=100), thesis_order("Free", mean_demand=2, std_dev=0)]
    problem = Problem(orders, Timeline(0, 100, 300, 2000, 3), Settings(**ERRORS))
    plan = planned(problem)[1]
    assert [each.order for each in plan.accepted] == [0, 1]
    assert plan.forecast.chance_on_time[0] < 0.7 < 0.95 < plan.forecast.chance_on_time[1]
    [warning] = confidence_warnings(problem, [plan])
    assert warning.startswith("Tight: under DTDP the chance of being on time is as low as 6")


def test_an_order_that_must_be_accepted_moves_to_a_date_that_is_sure():
    problem = Problem([thesis_order(must_accept=True)], Timeline(0, 100, 300, 2000, 3), Settings(**ERRORS))
    plan = planned(problem)[1]
    assert plan.accepted[0].due == 200
    assert not list(confidence_warnings(problem, [plan]))


def test_stock_that_covers_the_typed_quantity_alone_is_not_promised_for_today():
    order = thesis_order(units_made=97)
    problem = Problem([order], Timeline(0, 100, 300, 2000, 3, today=100), Settings(**ERRORS))
    assert plan_as_typed(problem, Contract.DTDP, Effort(Clock(60)))[1].accepted[0].due == 100
    assert planned(problem)[1].accepted[0].due == 200


def solved_before(problem, earlier, plan):
    offers = {each.order: (row, Terms(each.price, each.due, each.quantity)) for row, each in enumerate(plan.accepted)}
    shown = {
        order.key: ShownOrder(offers[number][0], "accepted", offers[number][1])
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
