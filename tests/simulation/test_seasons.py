"""The simulated season against a plain one, and what its draws promise."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from benchmarks.normal_seasons import normal_seasons
from benchmarks.random_books import random_problem
from dtdp_xl.errors import CommitmentError
from dtdp_xl.model.calendar import Calendar
from dtdp_xl.model.forecast import Errors
from dtdp_xl.model.offers import market_menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import planned_terms
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.replies import Shipment, Terms
from dtdp_xl.model.schedule import schedule
from dtdp_xl.model.settings import Contract, Settings
from dtdp_xl.model.timeline import Timeline, day_number
from dtdp_xl.planning.typed.best_plan import plan_as_typed
from dtdp_xl.simulation import seasons
from dtdp_xl.simulation.draws import Purpose
from dtdp_xl.simulation.forecasts import forecast, judging_population, stress_test
from dtdp_xl.simulation.population import Population
from dtdp_xl.solve.common.control import Clock, Effort
from tests.builders import thesis_order
from tests.plants import varied_works
from tests.quick_plans import first_come_solution, haphazard_plan
from tests.simulation.plain_season import answer, plain_season
from tests.simulation.rough_books import ERRORS, rough_problem, with_settings


def typed_plan(problem, contract=Contract.DTDP):
    return plan_as_typed(problem, contract, Effort(Clock(20), 1e-4))[1]


def typed_plans(problem):
    for contract in Contract:
        try:
            yield typed_plan(problem, contract)
        except CommitmentError:
            continue


def judged(problem, plan):
    return forecast(judging_population(problem), plan)


def assert_seasons_are_the_plain_ones(problem, plan, count=4):
    population = Population(problem, Purpose.JUDGING, count)
    true, result, own = (
        population.retailers,
        forecast(population, plan),
        population.answers(planned_terms(problem, plan)),
    )
    accepted, late, supplied, wanted = np.zeros((4, len(plan.accepted)))
    for season in range(count):
        ordered = []
        for place, planned in enumerate(plan.accepted):
            cell = planned.order, season
            first, total, room = answer(
                problem, planned, (true.demand[cell], true.retail_price[cell], true.waiting[cell])
            )
            accepts = room is None or room > -1e-9
            # The plain sum for a split delivery is too coarse to settle a close call.
            if planned.first_quantity and room is not None and abs(room) < 2e-3:
                accepts = own.accepts[place, season]
            ordered.append((first * accepts, total * accepts))
            accepted[place] += accepts
        profit, deliveries = plain_season(problem, plan, ordered)
        late += [each.is_late for each in deliveries]
        supplied += [each.total for each in deliveries]
        wanted += [total for _, total in ordered]
        assert result.profits[season] == pytest.approx(profit, abs=1e-8)
        assert not any(each.is_late and not each.is_soft and not each.planned.lateness for each in deliveries)
    assert result.chance_accepted == pytest.approx(accepted / count)
    assert result.chance_on_time == pytest.approx(1 - late / np.maximum(accepted, 1))
    assert result.order_fills == pytest.approx(1 - (wanted - supplied) / np.maximum(wanted, 1))
    assert sum(result.order_profits) + plan.left_out_profit == pytest.approx(result.expected_profit)


@pytest.mark.parametrize("seed", range(24))
def test_each_season_is_the_plain_one(seed):
    problem = rough_problem(seed)
    for plan in typed_plans(problem):
        assert_seasons_are_the_plain_ones(problem, plan)


@pytest.mark.parametrize("seed", range(40))
def test_so_it_is_with_requests_runs_materials_and_stock(seed):
    problem = with_settings(varied_works(seed, 7, under_way=seed % 3 == 0), **ERRORS | {"demand_error": 0.6})
    for contract in Contract:
        assert_seasons_are_the_plain_ones(problem, haphazard_plan(problem, contract, seed))


def test_a_refusal_does_not_move_a_changeover_to_a_lot_that_has_no_time_for_it():
    run = {"product": "P", "setup_time": 50}
    refused = thesis_order("A", reply="held", agreed_price=0.9, agreed_due=140, agreed_quantity=80, **run)
    agreed = thesis_order("B", agreed_price=0.75, agreed_due=160, agreed_quantity=10, earliest_start=150, **run)
    problem = Problem([refused, agreed], Timeline(0, 100, 300, 2000, 3), Settings(setups="per run", **ERRORS))
    accepted = schedule(problem, Contract.DTDP, market_menu(problem), np.arange(2))
    result = judged(problem, Plan(Contract.DTDP, accepted, 0))
    assert result.chance_accepted == (0, 1)
    assert result.chance_on_time == (1, 1)


def test_a_retailer_that_asked_for_a_quantity_takes_it_in_any_season():
    order = thesis_order(mean_demand=None, std_dev=None, order_quantity=87, cv=0.2)
    problem = Problem([order], Timeline(0, 100, 300, 2000, 3), Settings(**ERRORS))
    plan = typed_plan(problem)
    assert judged(problem, plan).profits == pytest.approx([plan.profit] * 4096)


def test_orders_that_share_a_turn_at_the_extras_lose_next_to_nothing(monkeypatch):
    problem = random_problem(60, 6, 1, **ERRORS | {"demand_error": 1.0})
    plan, population = first_come_solution(problem, [Contract.DTDP]).dtdp, Population(problem, Purpose.JUDGING, 256)
    exact = forecast(population, plan).expected_profit
    monkeypatch.setattr(seasons, "_WORK", 0)
    assert 0.998 * exact < forecast(population, plan).expected_profit < exact


@pytest.mark.parametrize("seed", range(24))
def test_without_errors_every_season_is_the_plan(seed):
    problem = rough_problem(seed)
    if any(order.reply == "held" for order in problem.orders):
        orders = [replace(order, reply="accepted") if order.reply == "held" else order for order in problem.orders]
        problem = replace(problem, orders=orders)
    population = Population(problem, Purpose.JUDGING, 4, Errors(0, 0, 0))
    for plan in typed_plans(problem):
        result = forecast(population, plan)
        assert result.profits == pytest.approx([plan.profit] * 4)
        assert result.chance_on_time == tuple(float(not planned.lateness) for planned in plan.accepted)
        assert result.refused_share == 0
        assert result.retailer_floor == pytest.approx(sum(planned.floor for planned in plan.accepted))
        if not any(planned.lateness for planned in plan.accepted):
            assert result.retailer_profit == pytest.approx(sum(planned.retailer_profit for planned in plan.accepted))


def test_the_factors_are_independent_lognormals_with_mean_one():
    true = Population(random_problem(2, 2, 1, **ERRORS | {"season_error": 0}), Purpose.JUDGING, 4096).retailers
    factors = np.array([true.demand, true.retail_price, true.waiting])
    assert factors.mean(axis=2) == pytest.approx(np.ones((3, 2)), abs=1e-3)
    assert pytest.approx(np.array([[0.2, 0.05, 0.2]] * 2), rel=0.01) == factors.std(axis=2).T
    assert np.median(true.waiting, axis=1) == pytest.approx([1.04**-0.5] * 2, abs=1e-3)
    assert np.abs(np.corrcoef(factors.reshape(6, -1)) - np.eye(6)).max() < 0.05


def test_the_season_error_is_common_to_all_orders():
    demand = Population(random_problem(3, 2, 1, season_error=0.3), Purpose.JUDGING, 4096).retailers.demand
    assert (demand == demand[0]).all()
    assert (demand.mean(), demand.std()) == pytest.approx((1, 0.3), rel=0.005)


@pytest.mark.parametrize("contract", Contract)
def test_the_claims_hold_in_an_independent_simulation(contract):
    problem = random_problem(9, 8, 5, **ERRORS | {"demand_error": 0.7, "season_error": 0.2})
    plan = typed_plan(problem, contract)
    result, (profit, fill, accepted) = judged(problem, plan), normal_seasons(problem, plan)
    assert (result.expected_profit, result.expected_fill) == pytest.approx((profit, fill), rel=0.005)
    assert result.chance_accepted == pytest.approx(accepted, abs=0.012)
    assert result.low < result.expected_profit < result.high
    assert (min(result.chance_on_time) == 1) == (contract is Contract.DTDP)


def test_the_stress_test_is_a_rough_forecast_under_ordinary_errors():
    problem = random_problem(12, 12, 1)
    plans = list(typed_plans(problem))
    result = stress_test(problem, plans)
    for rough, plan in zip((result.dtdp, result.fwpt), plans, strict=True):
        fine = judged(with_settings(problem, **ERRORS), plan)
        assert rough.expected_profit == pytest.approx(fine.expected_profit, abs=2 * rough.standard_error)
        assert rough.orders_late == pytest.approx(fine.orders_late, abs=0.2)
    assert stress_test(problem, plans[1:]) == replace(result, dtdp=None)


def test_the_order_of_the_rows_has_no_effect():
    problem = random_problem(8, 6, 3, **ERRORS)
    backwards = replace(problem, orders=problem.orders[::-1])
    assert judged(problem, typed_plan(problem)).profits == judged(backwards, typed_plan(backwards)).profits


def test_a_retailer_that_waits_loses_sales():
    order = thesis_order(std_dev=0, tardiness_cost=0.001)
    problem = Problem([order], Timeline(0, 50, 200, 550, 2))
    population = Population(problem, Purpose.JUDGING, 2, Errors(0, 0, 0))
    result = forecast(population, typed_plan(problem, Contract.FWPT))
    # It gets 100 units at 0.75 a tenth of the season late, sells 90 of them at 1, and is paid 0.001 × 100 × 50.
    assert (result.retailer_profit, result.retailer_floor) == pytest.approx((90 - 75 + 5, 25))


def test_goods_that_are_ready_pay_for_past_days_until_they_have_shipped():
    start = day_number(date(2027, 3, 1))
    timeline = Timeline(start, start + 7, start + 28, start + 70, 2, Calendar(), today=start + 10)
    terms = {"agreed_price": 0.75, "agreed_due": start + 7, "agreed_quantity": 10, "units_made": 10, "holding_cost": 0}
    orders = [thesis_order("A", **terms), thesis_order("B", agreed_with_penalty=True, **terms)]
    orders.append(thesis_order("C", shipments=[Shipment(start + 7, 6), Shipment(start + 9, 4)], **terms))
    problem = Problem(orders, timeline, Settings(lateness="calendar days", **ERRORS))
    result = judged(problem, typed_plan(problem))
    assert result.order_profits == pytest.approx((5.5 - 0.0003 * 10 * 3, 5.5 - 0.0003 * 10 * 3, 5.5 - 0.0003 * 4 * 2))
    assert result.chance_on_time[:2] == (0, 0)


def held_quote(price, **changes):
    order = thesis_order(reply="held", agreed_price=price, agreed_due=280, agreed_quantity=84, **changes)
    problem = Problem([order], Timeline(0, 0, 480, 2000, (280,)), Settings(**ERRORS))
    return judged(problem, typed_plan(problem)).chance_accepted[0]


def test_a_refusal_lowers_what_a_retailer_is_believed_to_pay():
    takes_high, takes_low = held_quote(0.70), held_quote(0.68)
    assert 0.5 < takes_high < takes_low < 0.99
    declined = (Terms(0.70, 280),)
    assert held_quote(0.70, declined=declined) < 0.02
    by_bayes = (takes_low - takes_high) / (1 - takes_high)
    assert held_quote(0.68, declined=declined) == pytest.approx(by_bayes, abs=0.02)


def test_a_surprising_refusal_leaves_the_demand_as_uncertain_as_it_was():
    assert 0.998 < held_quote(0.65) < 1
    order = thesis_order(reply="declined", declined=(Terms(0.65, 280),))
    problem = Problem([order], Timeline(0, 0, 480, 2000, (280,)), Settings(**ERRORS))
    true = Population(problem, Purpose.JUDGING, 4096).retailers
    assert len(np.unique(true.demand)) > 3000
    assert (true.demand.mean(), true.demand.std()) == pytest.approx((1, 0.2), abs=0.03)
    assert true.waiting.mean() > 1.4
    assert held_quote(0.65, declined=order.declined) < 0.03


def test_a_refusal_that_the_errors_cannot_explain_changes_no_belief():
    assert held_quote(0.68, declined=(Terms(0.75, 0), Terms(0.1, 280))) == held_quote(0.68)
