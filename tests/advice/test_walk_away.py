import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.random_books import random_problem
from benchmarks.season import price_by_solving_again, walk_away_errors
from dtdp_xl import Problem, ProductionLine, Route, Terms, Timeline, solve_problem
from dtdp_xl.advice.time_value import time_cost
from dtdp_xl.advice.time_value.walk_away import counter_worth, walk_away_prices
from dtdp_xl.report.walk_away import walk_away_page
from tests.builders import thesis_order
from tests.plants import varied_plant

ONE_DATE = Timeline(0, 200, 200, 2200)


def estimate(problem, order, due):
    solution = solve_problem(problem, ["dtdp"])
    return walk_away_prices(problem, solution.menu, solution.dtdp, np.array([order]), np.array([float(due)]))[0]


def test_estimates_are_near_what_solving_again_gives():
    errors = walk_away_errors(7, 5, range(30, 34), 3, steps=7)
    assert len(errors) >= 8
    assert np.median(errors) < 0.05
    assert np.quantile(errors, 0.8) < 0.15


def test_with_time_to_spare_the_price_only_covers_the_costs():
    # At 0.31 the retailer orders 103, whose holding costs 0.104 a unit.
    assert estimate(Problem([thesis_order()], ONE_DATE), 0, 200) == 0.31


@pytest.mark.parametrize("most_by_steps", [24, 0])
def test_on_a_full_line_the_price_must_make_up_for_the_order_pushed_out(most_by_steps, monkeypatch):
    monkeypatch.setattr(time_cost, "_MOST_ORDERS_BY_STEPS", most_by_steps)
    problem = Problem([thesis_order(name) for name in "ABC"], ONE_DATE)
    assert estimate(problem, 2, 200) == pytest.approx(price_by_solving_again(problem, 2, 200.0), abs=0.015)


def test_the_cheapest_line_sets_the_price():
    full = [thesis_order(name, routes=[Route("Own")]) for name in "AB"]
    either = thesis_order("C", routes=[Route("Own"), Route("Hired", unit_cost=0.4)])
    problem = Problem([*full, either], ONE_DATE, lines=[ProductionLine("Own"), ProductionLine("Hired")])
    assert estimate(problem, 2, 200) == pytest.approx(0.51)


def test_no_price_buys_time_that_is_promised():
    promised = thesis_order("A", agreed_price=0.7, agreed_due=200, agreed_quantity=190)
    assert estimate(Problem([promised, thesis_order("B")], ONE_DATE), 1, 200) == math.inf


@pytest.mark.parametrize(("price", "is_taken"), [(0.8, True), (0.7, False)])
def test_a_counter_offer_is_worth_its_profit_less_what_it_pushes_out(price, is_taken):
    counter = thesis_order("C", market_price=0.5, reply="counter", counter=Terms(price, 200, 97))
    solution = solve_problem(Problem([thesis_order("A"), thesis_order("B"), counter], ONE_DATE), ["dtdp"])
    profit, net = counter_worth(solution.problem, solution.menu, solution.dtdp)[2]
    assert (profit, net) == pytest.approx((43.844 + 97 * (price - 0.75), 97 * (price - 0.75)), abs=1e-3)
    assert any(planned.order == 2 for planned in solution.dtdp.accepted) == is_taken


@pytest.mark.parametrize("seed", range(12))
def test_any_season_gives_a_page_of_prices_above_cost(seed):
    problem = varied_plant(seed, under_way=True)
    solution = solve_problem(problem, ["dtdp"])
    page = walk_away_page(problem, solution.menu, solution.dtdp)
    cost_of = {order.retailer: order.unit_cost for order in problem.orders}
    assert all(price is None or price >= cost_of[row[0]] for row in page.rows[3:] for price in row[5:])


def test_a_large_book_with_no_time_for_its_lp_shows_no_estimates():
    problem = random_problem(40, 3, 1)
    solution = solve_problem(problem := replace(problem, settings=replace(problem.settings, time_limit=0)), ["dtdp"])
    assert "no estimates" in walk_away_page(problem, solution.menu, solution.dtdp).rows[1][0]
