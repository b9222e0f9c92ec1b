"""The closed forms against seasons played out with numpy's own generators."""

import numpy as np
import pytest

from dtdp_xl.advice.orders.outlook import market_outlook, plan_outlook
from dtdp_xl.model.demand import Distribution
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract, Settings
from dtdp_xl.model.timeline import Timeline
from dtdp_xl.solving import solve_problem
from tests.builders import thesis_order
from tests.quick_plans import first_come_solution

SEASONS = 200_000


def draw_demand(rng, order, share):
    mean, sd = order.mean_demand * share, order.std_dev * share**0.5
    match order.distribution:
        case Distribution.NORMAL:
            return rng.normal(mean, sd, SEASONS)
        case Distribution.LOGNORMAL:
            variance = np.log(1 + (sd / mean) ** 2)
            return rng.lognormal(np.log(mean) - variance / 2, variance**0.5, SEASONS)
        case Distribution.GAMMA:
            return rng.gamma((mean / sd) ** 2, sd**2 / mean, SEASONS)
        case Distribution.UNIFORM:
            return rng.uniform(mean - 3**0.5 * sd, mean + 3**0.5 * sd, SEASONS)
        case Distribution.POISSON:
            return rng.poisson(mean, SEASONS)
        case Distribution.NEGATIVE_BINOMIAL:
            return rng.negative_binomial(mean**2 / (sd**2 - mean), mean / sd**2, SEASONS)
        case Distribution.HISTORY:
            return mean + (rng.choice(order.history, SEASONS) - order.mean_demand) * share**0.5


def assert_as_simulated(outlook, place, problem, order, arrival, quantity, price, penalty):
    share = min((problem.timeline.season_end - arrival) / 200, 1)
    demand = draw_demand(np.random.default_rng(place), order, share)
    sold = np.minimum(demand, quantity)
    missed = order.mean_demand * (1 - share) * problem.settings.charge_missed_demand
    income = order.retail_price * sold + order.salvage_value * (quantity - sold) + penalty
    profit = income - price * quantity - order.shortage_cost * (demand - sold + missed)
    assert outlook.loss_chance[place] == pytest.approx(np.mean(profit < -1e-9), abs=0.005)
    assert outlook.share_served[place] == pytest.approx(sold.mean() / order.mean_demand, abs=0.003)
    assert outlook.profit[place] == pytest.approx(profit.mean(), abs=0.04)


@pytest.mark.parametrize("distribution", Distribution)
@pytest.mark.parametrize(("shortage_cost", "charge"), [(0, False), (0.6, False), (0.3, True)])
def test_every_family_matches_simulation(distribution, shortage_cost, charge):
    demand = {"mean_demand": 20, "std_dev": 7, "distribution": distribution, "history": (7, 14, 19, 22, 25, 41)}
    costs = {"salvage_value": 0.1, "shortage_cost": shortage_cost, "tardiness_cost": 0.002}
    orders = [thesis_order(name, **demand, **costs) for name in "ABC"]
    problem = Problem(orders, Timeline(0, 25, 85, 225, 7), Settings(charge_missed_demand=charge))
    for plan in first_come_solution(problem).plans:
        outlook, market = plan_outlook(problem, plan), market_outlook(problem, plan)
        assert plan.accepted[-1].finish > 25
        assert outlook.loss_chance.max() > 0.01
        for place, line in enumerate(plan.accepted):
            arrival = line.due if plan.contract is Contract.DTDP else line.finish
            assert_as_simulated(outlook, place, problem, orders[0], arrival, line.quantity, line.price, line.penalty)
        assert_as_simulated(market, 0, problem, orders[0], 25, problem.arrays.market_quantity[0], 0.75, 0)


@pytest.mark.parametrize(
    ("terms", "chance", "served"),
    [
        ({"agreed_price": 0.75, "agreed_quantity": 100}, 0, 1),
        ({"agreed_price": 1, "agreed_quantity": 100}, 0, 1),
        ({"agreed_price": 1.01, "agreed_quantity": 100}, 1, 1),
        ({"agreed_price": 0.8, "agreed_quantity": 125}, 0, 1),
        ({"agreed_price": 0.8, "agreed_quantity": 126}, 1, 1),
        ({"agreed_price": 0.7, "agreed_quantity": 40, "shortage_cost": 0.2}, 0, 0.4),
        ({"agreed_price": 0.7, "agreed_quantity": 39, "shortage_cost": 0.2}, 1, 0.39),
        ({"agreed_price": 0.7, "agreed_quantity": 10, "mean_demand": 0}, 1, np.nan),
    ],
)
def test_known_demand_loses_surely_or_never_and_breaking_even_is_no_loss(terms, chance, served):
    problem = Problem([thesis_order(std_dev=0, agreed_due=200, **terms)], Timeline(0, 200, 480, 2200))
    outlook = plan_outlook(problem, first_come_solution(problem).dtdp)
    assert outlook.loss_chance[0] == chance
    assert outlook.share_served[0] == pytest.approx(served, nan_ok=True)


@pytest.mark.parametrize("distribution", Distribution)
@pytest.mark.parametrize("shortage_cost", [0, 0.6])
def test_a_split_delivery_matches_simulation(distribution, shortage_cost):
    """6 of 18 units come by season start, and the rest when 60% of the season is left."""
    demand = {"mean_demand": 20, "std_dev": 7, "distribution": distribution, "history": (7, 14, 19, 22, 25, 41)}
    terms = {"agreed_price": 0.78, "agreed_due": 105, "agreed_quantity": 18, "agreed_first_quantity": 6}
    order = thesis_order(**demand, **terms, salvage_value=0.1, shortage_cost=shortage_cost)
    problem = Problem([order], Timeline(0, 25, 125, 225, 2))
    outlook = plan_outlook(problem, solve_problem(problem, ["dtdp"]).dtdp)
    rng = np.random.default_rng(1)
    early, later = draw_demand(rng, order, 0.4), draw_demand(rng, order, 0.6)
    lost = np.maximum(np.maximum(early - 6, early + later - 18), 0)
    sold = early + later - lost
    profit = sold + 0.1 * (18 - sold) - 0.78 * 18 - shortage_cost * lost
    assert outlook.loss_chance[0] == pytest.approx(np.mean(profit < -1e-9), abs=0.01)
    assert outlook.share_served[0] == pytest.approx(sold.mean() / order.mean_demand, abs=0.003)
    assert outlook.profit[0] == pytest.approx(profit.mean(), abs=0.04)
