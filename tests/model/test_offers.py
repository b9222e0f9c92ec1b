from dataclasses import replace

import numpy as np
import pytest

from dtdp_xl.errors import InputError
from dtdp_xl.model.demand import Distribution, Normal
from dtdp_xl.model.newsvendor import Newsvendor
from dtdp_xl.model.offers import dtdp_menu, market_menu
from dtdp_xl.model.pricing import least_acceptable_quantity
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.prospects import prospects
from dtdp_xl.model.season_curve import SeasonCurve
from dtdp_xl.model.settings import Settings
from dtdp_xl.model.timeline import Timeline
from tests import reference
from tests.builders import thesis_order, thesis_problem, varied_order

TIMELINE = Timeline(0, 200, 700, 2200, 4)


def pairs_at(menu, due):
    return [
        (q, pytest.approx(w, abs=1e-9)) for d, q, w in zip(menu.due, menu.quantity, menu.price, strict=True) if d == due
    ]


def with_market_pair(order, pairs):
    market = reference.Retailer(order).quantity(order.market_price), order.market_price
    if not market[0]:
        return pairs
    earns = reference.manufacturer_profit
    larger = [pair for pair in pairs if pair[0] > market[0] and earns(order, *pair) > earns(order, *market)]
    return [*(pair for pair in pairs if pair[0] < market[0]), market, *larger]


@pytest.mark.parametrize(("sd", "quantity", "floor"), [(5, 97, 23.406636), (30, 80, 15.466411)])
def test_worked_market_terms(sd, quantity, floor):
    book = thesis_problem(sd).arrays
    assert book.market_quantity[0] == quantity
    assert book.floor[0] == pytest.approx(floor, abs=1e-6)


@pytest.mark.parametrize(
    ("sd", "delay", "pricing", "expected"),
    [
        (5, 0, "algorithm-1", (97, 0.75, 43.844)),
        (5, 0, "best", (97, 0.75, 43.844)),
        (5, 140, "algorithm-1", (91, 0.660849, 33.565238)),
        (5, 140, "best", (91, 0.73, 39.858)),
        (5, 280, "algorithm-1", (84, 0.666886, 32.078439)),
        (5, 280, "best", (84, 0.70, 34.86)),
        (30, 140, "algorithm-1", (76, 0.721602, 33.789721)),
        (30, 140, "best", (76, 0.73, 34.428)),
        (30, 280, "algorithm-1", (71, 0.705113, 30.751030)),
        (30, 280, "best", (72, 0.70, 30.744)),
    ],
)
def test_worked_pairs(sd, delay, pricing, expected):
    menu = dtdp_menu(thesis_problem(sd, orders=1, dates=3, pricing=pricing))
    (row,) = np.flatnonzero(menu.due == 200 + delay)
    assert (menu.quantity[row], menu.price[row], menu.profit[row]) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(80))
def test_algorithm_one_equals_the_printed_loops(seed):
    smooth = (Distribution.NORMAL, Distribution.NORMAL, Distribution.GAMMA, Distribution.POISSON)
    order = varied_order(np.random.default_rng(seed), "A", terms=False, families=smooth)
    # The printed loop has no end for known demand, or for a salvage value at or above cost.
    order = replace(order, std_dev=order.std_dev or 3, salvage_value=min(order.salvage_value, order.unit_cost / 2))
    problem = Problem([order], TIMELINE, Settings(pricing="algorithm-1"))
    menu = dtdp_menu(problem)
    for due in TIMELINE.due_times:
        share = (2200 - due) / 2000
        # Step B3 can return one pair under cost. No plan could use it, so the product leaves it out.
        printed = [pair for pair in reference.algorithm_one(order, share, due == 200) if pair[1] >= order.unit_cost]
        assert pairs_at(menu, due) == (with_market_pair(order, printed) if due == 200 else printed)

        (cases,) = prospects(problem, np.array([0]), np.array([due]))
        least = reference.algorithm_two(order, reference.Retailer(order, share), problem.arrays.floor[0], due == 200)
        if least is None or printed:
            np.testing.assert_equal(least_acceptable_quantity(problem, cases), np.nan if least is None else least)


@pytest.mark.parametrize("seed", range(120))
def test_best_rule_equals_trying_every_price(seed):
    rng = np.random.default_rng(seed)
    order = replace(varied_order(rng, "A"), must_accept=seed % 5 == 0)
    gain, charged, step = rng.choice([0, 0.1]), seed % 2 == 0, rng.choice([0.01, 0.07])
    menu = dtdp_menu(
        Problem([order], TIMELINE, Settings(price_step=step, retailer_gain=gain, charge_missed_demand=charged))
    )
    floor = reference.Retailer(order).floor
    for due in TIMELINE.due_times:
        share = (2200 - due) / 2000
        missed = order.shortage_cost * order.mean_demand * (1 - share) * charged
        tried = reference.best_rule(order, share, step, floor + gain * abs(floor) * (due > 200) + missed)
        assert pairs_at(menu, due) == (with_market_pair(order, tried) if due == 200 else tried)


def test_algorithm_ones_price_gives_its_quantity_back():
    for mean in (100, 5_000_000):
        shop = Newsvendor(Normal(mean, 0.3 * mean), retail_price=19.99, salvage_value=1, shortage_cost=0.5)
        quantities = np.unique(np.linspace(0.2 * mean, 2 * mean, 500).round())
        assert np.array_equal(shop.quantity(shop.lowest_price(quantities)), quantities)


@pytest.mark.parametrize(("pricing", "price"), [("best", 0.73), ("algorithm-1", 1 - 25 / 93)])
def test_known_demand_gets_the_highest_price_that_keeps_the_floor(pricing, price):
    menu = dtdp_menu(thesis_problem(0, orders=1, dates=3, pricing=pricing))
    assert pairs_at(menu, 200) == [(100, 0.75)]
    assert pairs_at(menu, 340) == [(93, price)]


@pytest.mark.parametrize("pricing", ["best", "algorithm-1"])
def test_millions_of_units_scale_like_a_hundred(pricing):
    order = thesis_order(mean_demand=5_000_000, std_dev=1_500_000, holding_cost=0)
    menu = dtdp_menu(Problem([order], Timeline(0, 200, 480, 2200, 80), Settings(pricing=pricing)))
    assert len(np.unique(menu.due)) == 80
    assert menu.quantity[0] == 3_988_266
    assert 0.69 <= menu.price[-1] <= 0.71
    assert np.all(menu.retailer_profit >= menu.retailer_profit[0] - 1e-5)


def test_a_delay_costs_little_before_the_peak_and_much_after():
    peaked = SeasonCurve((200, 400, 600, 2200), (2, 30, 68))
    timeline = Timeline(0, 200, 600, 2200, 3)
    flat, curved = (dtdp_menu(Problem([thesis_order(season=season)], timeline)).profit for season in (None, peaked))
    assert curved[1] > flat[1]
    assert curved[2] < flat[2]


def test_commitments_shape_the_menu():
    orders = [
        thesis_order("latest", latest_due=400),
        thesis_order("agreed", agreed_price=0.6, agreed_due=150, agreed_quantity=50),
    ]
    problem = Problem(orders, TIMELINE)
    menu = dtdp_menu(problem)
    assert menu.due[menu.rows_of(0)].tolist() == pytest.approx([200, 200 + 500 / 3])
    for terms in (menu, market_menu(problem)):
        assert pairs_at(terms.take(terms.rows_of(1)), 150) == [(50, 0.6)]


def test_too_many_pairs_are_refused():
    with pytest.raises(InputError, match="fewer due dates"):
        dtdp_menu(thesis_problem(orders=5001, dates=1000))
