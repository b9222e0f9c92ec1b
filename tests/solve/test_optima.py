"""Known optima, and the three methods against brute force."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.random_books import random_plant, random_problem, random_runs
from dtdp_xl.errors import CommitmentError, InputError
from dtdp_xl.model.order import Order
from dtdp_xl.model.plan import Status
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract, Settings
from dtdp_xl.model.timeline import Timeline
from dtdp_xl.planning.typed.best_plan import menu_for
from dtdp_xl.solving import solve_problem
from tests.builders import thesis_problem, varied_problem
from tests.reference import brute_force


def assert_proven(plan, profit, tolerance):
    assert plan.status is Status.OPTIMAL
    assert plan.profit == plan.bound == pytest.approx(profit, abs=tolerance)


@pytest.mark.parametrize(
    ("sd", "pricing", "dtdp", "fwpt"),
    [
        (5, "algorithm-1", 201.625474, 167.2571),
        (5, "best", 202.546, 167.2571),
        (30, "algorithm-1", 209.678392, 209.76),
        (30, "best", 210.578, 209.76),
    ],
)
def test_the_thesis_six_retailers(sd, pricing, dtdp, fwpt):
    solution = solve_problem(thesis_problem(sd, pricing=pricing, time_limit=600))
    assert_proven(solution.dtdp, dtdp, 1e-6)
    assert_proven(solution.fwpt, fwpt, 1e-6)


@pytest.mark.parametrize(
    ("book", "dtdp", "fwpt"),
    [
        ((6, 12, 1), 44320.7658, 41919.7331),
        ((8, 12, 2), 176340.0169, 166905.3412),
        ((12, 12, 1), 182500.7117, 180149.5141),
        ((10, 80, 1), 129955.6249, 130535.2619),
    ],
)
def test_published_random_books(book, dtdp, fwpt):
    solution = solve_problem(random_problem(*book, time_limit=600))
    assert_proven(solution.dtdp, dtdp, 1e-4)
    assert_proven(solution.fwpt, fwpt, 1e-4)


@pytest.mark.parametrize(
    ("problem", "profit"),
    [
        (random_plant(12, 12, 3, 1, time_limit=600), 163_591),
        (random_plant(12, 12, 1, 1, split=True, time_limit=600), 207_702),
        (random_runs(12, 6, 4, 1, 1, time_limit=600), 93_300),
    ],
)
def test_plants_whose_optima_other_solvers_proved(problem, profit):
    assert_proven(solve_problem(problem, [Contract.DTDP]).dtdp, profit, 0.5)


def check_against_brute_force(problem, method):
    for contract in Contract:
        optimum = brute_force(problem, contract, menu_for(problem, contract))
        if optimum == -math.inf:
            with pytest.raises(CommitmentError):
                solve_problem(problem, [contract], method=method)
        else:
            assert_proven(solve_problem(problem, [contract], method=method).plans[0], optimum, 1e-6)


@pytest.mark.parametrize("seed", range(150))
def test_search_equals_brute_force(seed):
    check_against_brute_force(varied_problem(seed, orders=5, dates=3), "search")


@pytest.mark.parametrize("seed", range(40))
def test_model_three_equals_brute_force(seed):
    check_against_brute_force(varied_problem(seed), "model-3")


@pytest.mark.parametrize("seed", range(30))
def test_model_two_equals_brute_force(seed):
    problem = varied_problem(seed, orders=3, dates=2)
    coarse = replace(problem.settings, pricing="best", price_step=0.2)
    check_against_brute_force(replace(problem, settings=coarse), "model-2")


def test_model_two_refuses_a_large_book():
    with pytest.raises(InputError, match="Model II takes at most"):
        solve_problem(thesis_problem(), method="model-2")


@pytest.mark.parametrize("kind", ["uncorrelated", "strongly correlated", "subset sum"])
def test_knapsacks_written_as_books(kind):
    rng = np.random.default_rng(3)
    weights = rng.integers(1, 1000, 300)
    values = {"uncorrelated": rng.integers(1, 1000, 300), "strongly correlated": weights + 100}.get(kind, weights)
    capacity = 4001
    best = np.zeros(capacity + 1)
    for weight, value in zip(weights, values, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + value)
    orders = [
        Order(
            retailer=f"R{n}",
            retail_price=v + 2,
            market_price=v + 1,
            unit_cost=1,
            mean_demand=1,
            std_dev=0,
            time_per_unit=w,
        )
        for n, (w, v) in enumerate(zip(weights.tolist(), values.tolist(), strict=True))
    ]
    problem = Problem(orders, Timeline(0, capacity, capacity, 2 * capacity, 1), Settings(gap=0, time_limit=600))
    for plan in solve_problem(problem).plans:
        assert_proven(plan, best[-1], 1e-9)


def test_sixty_equal_orders_are_proven():
    problem = replace(thesis_problem(orders=60, time_limit=600), timeline=Timeline(0, 2000, 4800, 22000, 80))
    menu = menu_for(problem, Contract.DTDP)
    menu = menu.take(menu.rows_of(0))
    # With whole lengths, the best from each load is a plain recursion. Fewer than sixty orders fit.
    best = np.zeros(5000)
    for load in range(4800, -1, -1):
        fits = load + menu.quantity <= menu.due
        best[load] = np.max(menu.profit[fits] + best[load + menu.quantity[fits].astype(int)], initial=0)
    solution = solve_problem(problem)
    assert_proven(solution.dtdp, best[0], 1e-6)
    assert solution.fwpt.status is Status.OPTIMAL
