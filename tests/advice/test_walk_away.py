import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.random_books import random_problem
from benchmarks.season import price_by_solving_again, walk_away_errors
from dtdp_xl import Problem, ProductionLine, Route, Settings, Terms, Timeline, solve_problem
from dtdp_xl.advice.time_value import time_cost
from dtdp_xl.advice.time_value.walk_away import counter_worth, walk_away_prices
from dtdp_xl.model.offers import dtdp_menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.schedule import schedule
from dtdp_xl.model.settings import Contract
from dtdp_xl.report.walk_away import walk_away_page
from tests.builders import asked_order, thesis_order
from tests.plants import varied_plant, varied_works
from tests.quick_plans import haphazard_plan

ONE_DATE = Timeline(0, 200, 200, 2200)


def estimate(problem, order, due):
    solution = solve_problem(problem, ["dtdp"])
    return walk_away_prices(problem, solution.menu, solution.dtdp, np.array([order]), np.array([float(due)]))[0]


def test_estimates_are_near_what_solving_again_gives():
    errors = walk_away_errors(lambda seed: random_problem(7, 5, seed), range(30, 34), 3, steps=7)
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


def beside_a_promise(product, promised=100, stock=0, **changes):
    """The price for 50 units by 200, when a run of tents is promised by then and a changeover costs 5."""
    setup = {"setup_time": 30, "setup_cost": 5, "cv": 0}
    tents = asked_order(promised, agreed_price=0.7, agreed_due=200, agreed_quantity=promised, **setup)
    orders = [tents, asked_order(50, 200, "B", product=product, **setup | changes)]
    problem = Problem(orders, ONE_DATE, Settings(setups="per run"), stock={"Stove": stock})
    menu = dtdp_menu(problem)
    plan = Plan(Contract.DTDP, schedule(problem, Contract.DTDP, menu, np.array([0])), 100)
    return walk_away_prices(problem, menu, plan, np.array([1]), np.array([200.0]))[0]


def test_an_order_that_joins_a_run_or_comes_from_stock_is_spared_the_changeover():
    assert beside_a_promise("Tent", promised=60) == beside_a_promise("Stove", stock=50) == 0.2
    assert beside_a_promise("Stove", promised=60) == pytest.approx(0.2 + 5 / 50, abs=0.011)
    assert (beside_a_promise("Tent"), beside_a_promise("Stove")) == (0.2, math.inf)
    assert beside_a_promise("Stove", stock=10) == pytest.approx(0.2 + 5 / 50, abs=0.011)


def test_no_price_buys_time_before_the_materials_come_or_after_the_goods_must_leave():
    assert beside_a_promise("Tent", earliest_start=150) == beside_a_promise("Tent", transit_days=120) == 0.2
    assert beside_a_promise("Tent", earliest_start=151) == beside_a_promise("Tent", transit_days=121) == math.inf


@pytest.mark.parametrize("seed", range(12))
def test_any_works_gives_prices_above_cost_and_none_before_the_requested_date(seed):
    problem = varied_works(seed, orders=6, under_way=seed % 2)
    plan, dates = haphazard_plan(problem, Contract.DTDP, seed), problem.timeline.due_times
    order, due = np.repeat(np.arange(6), len(dates)), np.tile(dates, 6)
    prices = walk_away_prices(problem, dtdp_menu(problem), plan, order, due)
    assert not np.any(prices < problem.arrays.column("unit_cost")[order])
    assert not np.isfinite(prices[due < problem.arrays.column("requested_date")[order]]).any()


def test_an_order_that_is_made_and_wants_more_than_fits_spoils_no_estimate():
    made = asked_order(100, agreed_price=0.7, agreed_due=10, agreed_quantity=100, units_made=100, wanted_quantity=900)
    problem = Problem([made, thesis_order("B")], ONE_DATE)
    assert estimate(problem, 1, 200) == 0.31


def test_an_agreed_split_keeps_its_time_and_the_rest_is_priced_in_whole_orders():
    terms = {"agreed_price": 0.7, "agreed_due": 400, "agreed_quantity": 180, "agreed_first_quantity": 90}
    problem = Problem([thesis_order("A", **terms), *map(thesis_order, "BC")], Timeline(0, 200, 400, 2200, 2))
    assert estimate(problem, 2, 200) == pytest.approx(price_by_solving_again(problem, 2, 200.0), abs=0.015)


@pytest.mark.parametrize("most_by_steps", [24, 0])
def test_a_quote_that_is_held_does_not_stand_in_its_own_way(most_by_steps, monkeypatch):
    monkeypatch.setattr(time_cost, "_MOST_ORDERS_BY_STEPS", most_by_steps)
    early = asked_order(150, 200, "A", cv=0, agreed_price=0.7, agreed_due=200, agreed_quantity=150)
    held = asked_order(200, 200, "B", cv=0, agreed_price=0.7, agreed_due=400, agreed_quantity=200, reply="held")
    problem = Problem([early, held], Timeline(0, 200, 400, 2200, 2))
    assert (estimate(problem, 1, 200), estimate(problem, 1, 400)) == (math.inf, 0.2)
