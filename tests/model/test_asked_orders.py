"""Orders by quantity and requested date: their demand, their windows and their menus, against plain versions."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from dtdp_xl import Calendar, InputError, Problem, SeasonCurve, Settings, Timeline, day_number
from dtdp_xl.model.demand import Distribution
from dtdp_xl.model.fingerprint import reference_of
from dtdp_xl.model.implied_demand import still_asking
from dtdp_xl.model.offers import dtdp_menu, market_menu
from dtdp_xl.model.schedule import schedule
from dtdp_xl.model.settings import Contract
from tests import reference
from tests.builders import asked_order, thesis_order, thesis_problem, varied_order

TIMELINE = Timeline(0, 200, 1200, 1200, [300, 500])


def terms_of(order, timeline=TIMELINE, **settings):
    menu = dtdp_menu(Problem([order], timeline, Settings(**settings)))
    return list(zip(menu.due.tolist(), menu.quantity.tolist(), menu.price.tolist(), strict=True))


def test_worked_values():
    book = Problem([asked_order(87)], TIMELINE).arrays
    assert (book.mean_demand[0], book.floor[0]) == pytest.approx((100.566170, 18.750028), abs=1e-6)
    assert terms_of(asked_order(87)) == [(200, 87, 0.75), (300, 80, 0.72), (500, 65, 0.64)]


def test_a_date_before_the_season_shifts_the_window_and_a_later_one_shortens_it():
    assert terms_of(asked_order(87, 100))[:2] == [(100, 87, 0.75), (200, 80, 0.72)]
    late = asked_order(87, 270, sell_by=570)
    assert terms_of(late)[:2] == [(270, 87, 0.75), (300, 80, 0.72)]
    assert terms_of(asked_order(87, 500)) == [(500, 87, 0.75)]


def test_a_mean_demand_is_cut_to_its_window_by_the_season_curve():
    curve = SeasonCurve((200, 400, 1200), (3, 1))
    problem = Problem([thesis_order(requested_date=300, sell_by=800, season=curve)], TIMELINE)
    assert (problem.arrays.mean_demand[0], problem.arrays.std_dev[0]) == pytest.approx((50, 5 * 0.5**0.5))
    shares = problem.arrays.windows.share_left(np.zeros(4, dtype=int), np.array([250.0, 400, 600, 900]))
    assert shares == pytest.approx([1, 0.25, 0.125, 0])


def test_a_date_that_has_passed_counts_as_today_and_goods_must_be_able_to_arrive():
    under_way = replace(TIMELINE, today=280)
    assert terms_of(asked_order(87, 100), under_way)[0] == (280, 87, 0.75)
    assert {due for due, _, _ in terms_of(asked_order(87, 100, transit_days=30), under_way)} == {500}
    assert terms_of(asked_order(87, 100, sell_by=250), under_way) == []


def varied_request(rng):
    order = varied_order(rng, "A")
    cv = order.std_dev / order.mean_demand
    return replace(order, order_quantity=int(rng.integers(1, 70)), cv=cv, mean_demand=None, std_dev=None)


def plain_twin(order, book):
    """The same retailer by its demand."""
    scale = book.mean_demand[0] / np.mean(order.history or 1)
    demand = {"mean_demand": book.mean_demand[0], "std_dev": book.std_dev[0]}
    return replace(order, order_quantity=None, cv=None, history=tuple(scale * np.array(order.history)), **demand)


def requests(seeds):
    for seed in seeds:
        try:
            yield varied_request(np.random.default_rng(seed))
        except InputError:
            continue


@pytest.mark.parametrize("order", list(requests(range(90))))
def test_the_quantity_sits_on_the_ratio_and_the_menu_is_that_of_trying_every_price(order):
    problem, asked = Problem([order], TIMELINE), order.order_quantity
    twin = plain_twin(order, problem.arrays)
    whole = reference.Retailer(twin)
    ratio = (order.retail_price - order.market_price + order.shortage_cost) / whole.stake
    assert whole.cdf[asked - 1] < ratio <= whole.cdf[asked] + 1e-9
    if twin.std_dev and order.distribution is not Distribution.HISTORY:
        assert whole.cdf[asked] == pytest.approx(ratio)
    expected = [(200, asked, order.market_price)]
    for due in (300, 500):
        pairs = reference.best_rule(twin, (1200 - due) / 1000, 0.01, whole.profit(asked, order.market_price), asked)
        expected += [(due, *pair) for pair in pairs]
    assert terms_of(order) == expected


@pytest.mark.parametrize("order", list(requests(range(100, 130))))
def test_algorithm_one_keeps_the_floor_and_the_limits(order):
    problem = Problem([order], TIMELINE, Settings(pricing="algorithm-1"))
    menu, twin = dtdp_menu(problem), plain_twin(order, problem.arrays)
    floor = reference.Retailer(twin).profit(order.order_quantity, order.market_price)
    for due, quantity, price in zip(menu.due[1:], menu.quantity[1:], menu.price[1:], strict=True):
        shop = reference.Retailer(twin, (1200 - due) / 1000)
        assert quantity == shop.quantity(price + 1e-9, order.order_quantity) or not twin.std_dev
        assert price <= order.market_price
        assert shop.profit(int(quantity), price) >= floor - 1e-7


@pytest.mark.parametrize("order", list(requests(range(30))))
def test_a_retailer_with_another_retail_price_still_asks_for_its_quantity(order):
    ((_, typed),) = Problem([order], TIMELINE).arrays.newsvendors(np.array([0]))
    dearer = replace(order, retail_price=order.retail_price * 1.02)
    true = still_asking(replace(typed, retail_price=typed.retail_price * 1.02), order.market_price)
    assert true.demand.mean == pytest.approx(Problem([dearer], TIMELINE).arrays.mean_demand)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cv": None}, "cv is None; expected a number"),
        ({"cv": 1.6}, "expected a smaller CV"),
        ({"retail_price": 0.75}, "more than the market price"),
        ({"mean_demand": 90}, "Order quantity takes its place"),
        ({"distribution": "negative binomial", "cv": 0.05}, "a CV above 10.3%"),
        ({"distribution": "history", "history": (0, 0, 40, 50)}, "on its past sales"),
        ({"requested_date": 1200}, "before the season ends"),
        ({"requested_date": 400, "sell_by": 400}, "after the Requested date"),
        ({"sell_by": 1300}, "no later than Season end"),
        ({"requested_date": 400, "latest_due": 300}, "no earlier than the Requested date"),
    ],
)
def test_what_cannot_be_inferred_or_placed_is_a_fault(changes, words):
    with pytest.raises(InputError, match=words):
        Problem([asked_order(87, **changes)], TIMELINE)


@pytest.mark.parametrize(("lateness", "days"), [("machine time", 5), ("calendar days", 7)])
def test_transit_counts_as_lateness_even_before_production_starts(lateness, days):
    monday = day_number(date(2027, 3, 1))
    timeline = Timeline(monday, monday, monday + 28, monday + 28, "weekly", Calendar())
    order = asked_order(20, monday - 9, time_per_unit=0.1, transit_days=5, tardiness_cost=0.01)
    problem = Problem([order], timeline, Settings(lateness=lateness))
    (late,) = schedule(problem, Contract.FWPT, market_menu(problem), np.array([0]))
    # To arrive on Monday it had to leave the Wednesday before. It is finished on Tuesday evening.
    assert (late.due, late.days_late, late.penalty) == (monday, 7, pytest.approx(0.01 * 20 * days))


def test_a_wish_for_more_adds_whole_cases_on_the_agreed_terms():
    agreed = {"agreed_price": 0.7, "agreed_due": 300, "agreed_quantity": 50, "reply": "accepted"}
    assert terms_of(thesis_order(**agreed, wanted_quantity=75, case_pack=12)) == [(300, q, 0.7) for q in (50, 60, 72)]
    assert len(terms_of(thesis_order(**agreed | {"reply": "shipped"}, wanted_quantity=75))) == 1
    assert len(terms_of(thesis_order(**agreed, wanted_quantity=75), replace(TIMELINE, today=301))) == 1
    many = terms_of(thesis_order(**agreed, wanted_quantity=10**6))
    assert (len(set(many)), many[0][1], many[-1][1]) == (401, 50, 10**6)


def test_the_reference_code_follows_the_new_inputs_and_is_otherwise_that_of_earlier_releases():
    problem = thesis_problem()
    assert reference_of(problem) == reference_of(replace(problem, stock={"Tent": 0})) == "Q-7F8858438F"
    others = [
        replace(problem, stock={"Tent": 5}),
        replace(problem, settings=Settings(setups="per run")),
        replace(problem, orders=[replace(problem.orders[0], transit_days=1), *problem.orders[1:]]),
    ]
    assert len({reference_of(each) for each in (problem, *others)}) == 4
