from dataclasses import replace

import numpy as np
import pytest

from dtdp_xl.errors import AuditError
from dtdp_xl.model.audit import audit
from dtdp_xl.model.demand import Distribution
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.offers import dtdp_menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plant import ProductionLine, Route
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.schedule import schedule
from dtdp_xl.model.season_curve import SeasonCurve
from dtdp_xl.model.settings import Contract
from dtdp_xl.model.split_delivery import lost_sales
from dtdp_xl.model.timeline import Timeline
from tests.builders import thesis_order
from tests.reference import distribution_of

TIMELINE = Timeline(0, 200, 800, 2200, 2)


def product_lost_sales(order, share, first, quantity):
    ((_, retailer),) = Problem([order], TIMELINE).arrays.newsvendors(np.array([0]))
    return lost_sales(retailer.demand, np.array([share]), np.array(first, dtype=float)[:, None], np.array([quantity]))[
        :, 0
    ]


def draws(order, share, rng, count):
    demand = distribution_of(order, share)
    return rng.choice(demand, count) if isinstance(demand, np.ndarray) else demand.rvs(count, random_state=rng)


@pytest.mark.parametrize("share", [0.03, 0.6, 0.98])
@pytest.mark.parametrize(("mean", "sd"), [(12, 5), (100, 0), (100, 90), (3000, 500)])
@pytest.mark.parametrize("family", Distribution)
def test_lost_sales_agree_with_simulation(family, mean, sd, share):
    order = thesis_order(mean_demand=mean, std_dev=sd, distribution=family, history=(mean - sd, mean, mean + 2 * sd))
    rng, quantity = np.random.default_rng(mean), float(round(0.95 * mean))
    first = np.ceil(quantity * np.array([0.1, 0.4, 0.9]))
    before, after = draws(order, 1 - share, rng, 200_000), draws(order, share, rng, 200_000)
    lost = np.maximum(0, np.maximum(before - first[:, None], before + after - quantity))
    noise = 4.5 * lost.std(axis=1) / np.sqrt(lost.shape[1]) + 1e-9
    assert np.all(np.abs(product_lost_sales(order, share, first, quantity) - lost.mean(axis=1)) <= noise)


@pytest.mark.parametrize(
    ("family", "mean", "sd"), [("poisson", 40, 0), ("poisson", 9000, 0), ("negative binomial", 900, 250)]
)
def test_lost_sales_in_whole_units_agree_with_the_full_sum(family, mean, sd):
    order, quantity = thesis_order(mean_demand=mean, std_dev=sd, distribution=family), float(mean)
    first, units = np.ceil(quantity * np.array([0.2, 0.3, 0.5])), np.arange(6 * mean)
    before, after = distribution_of(order, 0.3), distribution_of(order, 0.7)
    shortfall = np.cumsum(after.sf(units)[::-1])[::-1]
    exact = [
        before.pmf(units) @ (np.maximum(units - q, 0) + shortfall[(mean - np.minimum(units, q)).astype(int)])
        for q in first
    ]
    assert product_lost_sales(order, 0.7, first, quantity) == pytest.approx(exact, abs=1e-5)


def test_the_worked_example():
    order = thesis_order(std_dev=20, split_delivery=True, setup_cost=0.5, setup_time=3, second_delivery_cost=2)
    menu = dtdp_menu(Problem([order], TIMELINE))
    offers = {first: row for row, first in enumerate(menu.first_quantity) if first}
    assert list(offers) == [9, 18, 27, 35, 44, 53, 61, 70, 79]
    for first, price, at_market_price in ((18, 0.70, 15.117997), (35, 0.74, 18.445419)):
        row, rest = offers[first], 87 - first
        assert (menu.price[row], menu.quantity[row], menu.machine_time[row]) == (price, 87, 93)
        assert menu.retailer_profit[row] == pytest.approx(at_market_price + (0.75 - price) * 87, abs=1e-6)
        holding = 0.002 * (first * (first + 1) + rest * (rest + 1)) / 2
        assert menu.profit[row] == pytest.approx(87 * (price - 0.2) - holding - 2 * 0.5 - 2)


@pytest.mark.parametrize("family", ["normal", "gamma", "poisson", "uniform"])
@pytest.mark.parametrize("spread", [0.1, 0.22, 0.35])
def test_a_first_lot_that_surely_lasts_needs_no_discount(family, spread):
    order = thesis_order(mean_demand=800, std_dev=800 * spread, distribution=family, split_delivery=True)
    menu = dtdp_menu(Problem([order], Timeline(0, 200, 260, 2200, 2)))
    # The two parts of a uniform demand add up to a narrower one, which only helps the retailer.
    assert menu.price[menu.first_quantity.argmax()] == 0.75


def test_first_lots_are_whole_cases_and_a_season_curve_counts():
    order = thesis_order(std_dev=20, split_delivery=True, case_pack=12)
    even = dtdp_menu(Problem([order], TIMELINE))
    assert set(even.first_quantity) == {0, 12, 24, 36, 48, 60, 72}
    slow_start = dtdp_menu(Problem([replace(order, season=SeasonCurve((200, 800, 2200), (1, 19)))], TIMELINE))
    assert slow_start.price[slow_start.first_quantity == 12] > even.price[even.first_quantity == 12]


@pytest.mark.parametrize(
    ("changes", "first", "price", "finding"),
    [
        ({"split_delivery": False}, 35, 0.74, "may not be split"),
        ({}, 36, 0.74, "first lot that is not on offer"),
        ({}, 35, 0.75, "under its floor"),
        ({}, 79, 0.76, "above the market price"),
        ({"time_per_unit": 6}, 35, 0.74, "is late"),
        ({"routes": [Route("B")]}, 35, 0.74, "on a line that cannot make it"),
        ({"reply": "lost"}, 35, 0.74, "is lost"),
    ],
)
def test_the_audit_covers_splits_and_lines(changes, first, price, finding):
    def plan(problem, first, price):
        menu = Menu.of(problem, np.array([0]), np.array([800.0]), np.array([87.0]), np.array([price]), first)
        return Plan(
            Contract.DTDP, schedule(problem, Contract.DTDP, menu, np.array([0, 0]), np.array([True, False])), 99
        )

    order = thesis_order(std_dev=20, split_delivery=True)
    sound = Problem([order], TIMELINE, lines=[ProductionLine("A"), ProductionLine("B")])
    audit(sound, plan(sound, 35, 0.74))
    problem = replace(sound, orders=[replace(order, **changes)])
    with pytest.raises(AuditError, match=finding):
        audit(problem, plan(sound if "routes" in changes else problem, first, price))
