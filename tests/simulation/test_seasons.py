"""The simulated season against a plain one, and what its draws promise."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from benchmarks.random_books import random_problem
from dtdp_xl.errors import CommitmentError
from dtdp_xl.model.calendar import Calendar
from dtdp_xl.model.forecast import Errors
from dtdp_xl.model.plan_arrays import planned_terms
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.replies import Terms
from dtdp_xl.model.settings import Contract, Settings
from dtdp_xl.model.timeline import Timeline, day_number
from dtdp_xl.planning.typed.best_plan import plan_as_typed
from dtdp_xl.simulation.draws import Purpose, Sample
from dtdp_xl.simulation.forecasts import forecast, forecast_on, stress_test
from dtdp_xl.simulation.population import Population
from dtdp_xl.solve.control import Clock, Effort
from tests.builders import thesis_order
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


@pytest.mark.parametrize("seed", range(24))
def test_each_season_is_the_plain_one(seed):
    problem, seasons = rough_problem(seed), 4
    population = Population(problem, Sample(Purpose.JUDGING, seasons, seasons))
    true = population.retailers
    for plan in typed_plans(problem):
        result, own = forecast_on(population, plan), population.answers(planned_terms(problem, plan))
        accepted, late = np.zeros((2, len(plan.accepted)))
        for season in range(seasons):
            ordered = []
            for place, planned in enumerate(plan.accepted):
                cell = planned.order, population.draw_in_season[planned.order, season]
                factors = true.demand[cell], true.retail_price[cell], true.waiting[cell]
                first, total, room = answer(problem, planned, factors)
                accepts = room is None or room > -1e-9
                # The plain sum for a split delivery is too coarse to settle a close call.
                if planned.first_quantity and room is not None and abs(room) < 2e-3:
                    accepts = own.accepts[place, cell[1]]
                ordered.append((first * accepts, total * accepts))
                accepted[place] += accepts
            profit, is_late = plain_season(problem, plan, ordered)
            late += is_late
            assert result.profits[season] == pytest.approx(profit, abs=1e-8)
        assert result.chance_accepted == pytest.approx(accepted / seasons)
        assert result.chance_on_time == pytest.approx(1 - late / np.maximum(accepted, 1))
        assert sum(result.order_profits) == pytest.approx(result.expected_profit)


@pytest.mark.parametrize("seed", range(24))
def test_without_errors_every_season_is_the_plan(seed):
    problem = rough_problem(seed)
    if any(order.reply == "held" for order in problem.orders):
        orders = [replace(order, reply="accepted") if order.reply == "held" else order for order in problem.orders]
        problem = replace(problem, orders=orders)
    population = Population(problem, Sample(Purpose.JUDGING, 2, 4), Errors(0, 0, 0))
    for plan in typed_plans(problem):
        result = forecast_on(population, plan)
        assert result.profits == pytest.approx([plan.profit] * 4)
        assert result.chance_on_time == tuple(float(not planned.lateness) for planned in plan.accepted)
        assert result.refused_share == 0
        assert result.retailer_floor == pytest.approx(sum(planned.floor for planned in plan.accepted))
        if not any(planned.lateness for planned in plan.accepted):
            assert result.retailer_profit == pytest.approx(sum(planned.retailer_profit for planned in plan.accepted))


def test_the_factors_are_independent_lognormals_with_mean_one():
    population = Population(random_problem(2, 2, 1, **ERRORS), Sample(Purpose.JUDGING, 4096, 8192))
    true = population.retailers
    factors = np.array([true.demand, true.retail_price, true.waiting])
    assert factors.mean(axis=2) == pytest.approx(np.ones((3, 2)), abs=1e-3)
    assert pytest.approx(np.array([[0.1, 0.05, 0.2]] * 2), rel=0.01) == factors.std(axis=2).T
    assert np.median(true.waiting, axis=1) == pytest.approx([1.04**-0.5] * 2, abs=1e-3)
    by_season = np.take_along_axis(factors, population.draw_in_season[None].astype(int), axis=2).reshape(6, -1)
    assert np.abs(np.corrcoef(by_season) - np.eye(6)).max() < 0.04


def test_plans_on_the_floor_fare_as_an_earlier_simulation_found():
    problem = random_problem(12, 12, 1, **ERRORS)
    dtdp, fwpt = (forecast(problem, plan) for plan in typed_plans(problem))
    assert (dtdp.expected_profit, fwpt.expected_profit) == pytest.approx((162_884, 179_876), rel=0.005)
    assert (dtdp.refused_share, fwpt.refused_share) == pytest.approx((0.45, 0), abs=0.01)
    assert dtdp.low < dtdp.expected_profit < dtdp.high
    assert 0 < fwpt.noise_against(dtdp) < 0.005 * fwpt.expected_profit
    assert dtdp.noise_against(dtdp) == 0
    assert fwpt.chance_ahead_of(dtdp) > 0.5


def test_the_stress_test_is_a_rough_forecast_under_ordinary_errors():
    problem = random_problem(12, 12, 1)
    plans = list(typed_plans(problem))
    result = stress_test(problem, plans)
    for rough, plan in zip((result.dtdp, result.fwpt), plans, strict=True):
        fine = forecast(with_settings(problem, **ERRORS), plan)
        assert rough.expected_profit == pytest.approx(fine.expected_profit, abs=2 * rough.standard_error)
        assert rough.orders_late == pytest.approx(fine.orders_late, abs=0.2)
    assert stress_test(problem, plans[1:]) == replace(result, dtdp=None)


def test_the_order_of_the_rows_has_no_effect():
    problem = random_problem(8, 6, 3, **ERRORS)
    backwards = replace(problem, orders=problem.orders[::-1])
    assert forecast(problem, typed_plan(problem)).profits == forecast(backwards, typed_plan(backwards)).profits


def test_a_retailer_that_waits_loses_sales():
    order = thesis_order(std_dev=0, tardiness_cost=0.001)
    problem = Problem([order], Timeline(0, 50, 200, 550, 2))
    population = Population(problem, Sample(Purpose.JUDGING, 2, 2), Errors(0, 0, 0))
    result = forecast_on(population, typed_plan(problem, Contract.FWPT))
    # It gets 100 units at 0.75 a tenth of the season late, sells 90 of them at 1, and is paid 0.001 × 100 × 50.
    assert (result.retailer_profit, result.retailer_floor) == pytest.approx((90 - 75 + 5, 25))


def test_goods_that_are_ready_pay_for_past_days_only_if_their_date_was_no_promise():
    start = day_number(date(2027, 3, 1))
    timeline = Timeline(start, start + 7, start + 28, start + 70, 2, Calendar(), today=start + 10)
    terms = {"agreed_price": 0.75, "agreed_due": start + 7, "agreed_quantity": 10, "units_made": 10, "holding_cost": 0}
    orders = [thesis_order("A", **terms), thesis_order("B", agreed_with_penalty=True, **terms)]
    problem = Problem(orders, timeline, Settings(lateness="calendar days", **ERRORS))
    result = forecast(problem, typed_plan(problem))
    assert result.order_profits == pytest.approx((5.5, 5.5 - 0.0003 * 10 * 3))
    assert result.chance_on_time == (1, 0)


def held_quote(price, **changes):
    order = thesis_order(reply="held", agreed_price=price, agreed_due=280, agreed_quantity=84, **changes)
    problem = Problem([order], Timeline(0, 0, 480, 2000, (280,)), Settings(**ERRORS))
    return forecast(problem, typed_plan(problem)).chance_accepted[0]


def test_a_refusal_lowers_what_a_retailer_is_believed_to_pay():
    takes_high, takes_low = held_quote(0.70), held_quote(0.68)
    assert 0.5 < takes_high < takes_low < 0.99
    declined = (Terms(0.70, 280),)
    assert held_quote(0.70, declined=declined) == 0
    by_bayes = (takes_low - takes_high) / (1 - takes_high)
    assert held_quote(0.68, declined=declined) == pytest.approx(by_bayes, abs=0.02)


def test_a_surprising_refusal_leaves_the_demand_as_uncertain_as_it_was():
    assert 0.998 < held_quote(0.65) < 1
    order = thesis_order(reply="declined", declined=(Terms(0.65, 280),))
    problem = Problem([order], Timeline(0, 0, 480, 2000, (280,)), Settings(**ERRORS))
    true = Population(problem, Sample(Purpose.JUDGING, 4096, 4096)).retailers
    assert len(np.unique(true.demand)) > 3000
    assert (true.demand.mean(), true.demand.std()) == pytest.approx((1, 0.1), abs=0.02)
    assert true.waiting.mean() > 1.4
    assert held_quote(0.65, declined=order.declined) == 0


def test_a_refusal_that_the_errors_cannot_explain_changes_no_belief():
    assert held_quote(0.68, declined=(Terms(0.75, 0), Terms(0.1, 280))) == held_quote(0.68)
