"""Lines, splits, calendar days and seasons in progress, against brute force."""

import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from dtdp_xl import (
    Calendar,
    CommitmentError,
    Problem,
    ProductionLine,
    Route,
    Settings,
    Terms,
    Timeline,
    day_number,
    solve_problem,
)
from dtdp_xl.model.offers import dtdp_menu
from dtdp_xl.model.plan import Status
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.typed.best_plan import menu_for, workload_for
from dtdp_xl.solve.common.control import Clock
from dtdp_xl.solve.common.highs import run_highs
from dtdp_xl.solve.mip.lots_model import LotsModel
from dtdp_xl.solving import check_problem
from tests.builders import thesis_order, thesis_problem
from tests.plants import best_profit, recount, varied_plant, varied_works
from tests.reference import Retailer

MOST_CHOICES = 2_000
TIMELINE = Timeline(0, 200, 480, 2200, 3)


def check_against_brute_force(problem, contract):
    menu = menu_for(problem, contract)
    is_small = np.prod(np.bincount(menu.order, minlength=len(problem.orders)) + 1.0) <= MOST_CHOICES
    best = best_profit(problem, contract, menu) if is_small else None
    try:
        (plan,) = solve_problem(problem, [contract]).plans
    except CommitmentError:
        assert not problem.is_under_way
        assert best in (None, -math.inf)
        return
    assert plan.profit == pytest.approx(recount(problem, plan), abs=1e-7)
    if best is not None:
        assert bool(plan.broken_promises) == (best == -math.inf)
        if not plan.broken_promises:
            assert (plan.profit, plan.status) == (pytest.approx(best, abs=1e-7), Status.OPTIMAL)


@pytest.mark.parametrize("contract", Contract)
@pytest.mark.parametrize("under_way", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_plans_are_the_best_and_earn_what_they_claim(seed, under_way, contract):
    problem = varied_plant(seed, under_way=under_way)
    method = "model-3" if seed % 3 == 0 else "search"
    check_against_brute_force(replace(problem, settings=replace(problem.settings, method=method)), contract)


@pytest.mark.parametrize("contract", Contract)
@pytest.mark.parametrize("under_way", [False, True])
@pytest.mark.parametrize("seed", range(16, 32))
def test_so_are_those_with_requested_dates_runs_waits_and_stock(seed, under_way, contract):
    problem = varied_works(seed, under_way=under_way)
    method = "model-3" if seed % 3 == 0 else "search"
    check_against_brute_force(replace(problem, settings=replace(problem.settings, method=method)), contract)


@pytest.mark.parametrize("contract", Contract)
def test_the_relaxed_model_bounds_every_plan_with_stock_and_is_mostly_exact(contract):
    gaps = []
    for problem in filter(lambda problem: problem.stock, (varied_works(seed, orders=3) for seed in range(24))):
        if (best := best_profit(problem, contract, menu_for(problem, contract))) > -math.inf:
            workload = workload_for(problem, contract)
            gaps.append(run_highs(LotsModel(workload, is_relaxed=True).model, Clock(60)).bound + workload.base - best)
    assert len(gaps) > 8
    assert (min(gaps), np.median(gaps)) == pytest.approx((0, 0), abs=1e-6)


def promised(name, due, quantity, **changes):
    terms = {"agreed_price": 0.7, "agreed_due": due, "agreed_quantity": quantity, "reply": "accepted"}
    return thesis_order(name, **terms | changes)


def test_a_broken_promise_is_named_and_made_as_early_as_the_others_allow():
    orders = [promised("A", 200, 60, tardiness_cost=0.003), promised("B", 220, 90), thesis_order("C")]
    problem = Problem(orders, replace(TIMELINE, today=100))
    solution = solve_problem(problem)
    for plan in solution.plans:
        (broken,) = plan.broken_promises
        assert (broken.order, broken.due, broken.missing) == (1, 220, pytest.approx(30))
        assert [(each.order, each.finish) for each in plan.accepted[:2]] == [(0, 160), (1, 250)]
        assert plan.accepted[1].penalty == pytest.approx(0.0003 * 90 * 30)
        assert plan.accepted[2].order == 2
    said = "B: the promise for 220 can no longer be kept. Missing: 30 time units."
    assert solution.warnings[0] == f"{said} The plan finishes it at 250."
    assert check_problem(problem) == (said,)


def test_agreed_terms_are_kept_before_any_number_of_held_quotes():
    orders = [promised("big", 200, 100), *(promised(name, 200, 30, reply="held") for name in "XYZ")]
    plan = solve_problem(Problem(orders, replace(TIMELINE, today=100))).dtdp
    assert {promise.order for promise in plan.broken_promises} == {1, 2, 3}


def test_a_promise_that_production_ends_before_is_left_out():
    solution = solve_problem(Problem([promised("A", 480, 400), thesis_order("B")], replace(TIMELINE, today=200)))
    assert [each.order for each in solution.dtdp.accepted] == [1]
    assert solution.warnings[0].endswith("Missing: 120 time units. The plan leaves it out.")


def test_only_the_first_lot_of_a_split_promise_need_be_late():
    orders = [promised("A", 480, 100, agreed_first_quantity=40), promised("B", 340, 90)]
    plan = solve_problem(Problem(orders, replace(TIMELINE, today=180))).dtdp
    first, second = next(each.lots for each in plan.accepted if each.order == 0)
    assert (first.finish, first.lateness, second.lateness) == (220, 20, 0)
    assert plan.broken_promises[0].missing == pytest.approx(20)


def test_lateness_so_far_still_counts():
    (late,) = solve_problem(Problem([thesis_order()], replace(TIMELINE, today=300))).fwpt.accepted
    assert (late.start, late.lateness, late.penalty) == pytest.approx((300, 197, 0.0003 * 97 * 197))


def test_an_enquiry_in_the_season_is_measured_against_delivery_on_that_day():
    order = thesis_order(enquiry_date=300)
    solution = solve_problem(Problem([order], replace(TIMELINE, today=300)))
    shop = Retailer(order, share=0.95)
    (market,), (offer,) = solution.fwpt.accepted, solution.dtdp.accepted
    assert (market.due, market.quantity, market.lateness) == (300, shop.quantity(0.75), shop.quantity(0.75))
    assert market.floor == offer.floor == pytest.approx(shop.floor)


@pytest.mark.parametrize("pricing", ["best", "algorithm-1"])
def test_a_declined_price_is_not_offered_for_that_date_or_later(pricing):
    plain = thesis_problem(orders=1, dates=3, pricing=pricing)
    before = dtdp_menu(plain)
    price = before.price[before.due == 340].max()
    menu = dtdp_menu(replace(plain, orders=[thesis_order(declined=[Terms(price, 340)], split_delivery=True)]))
    assert menu.price[menu.due == 200].tolist() == [0.75]
    assert price - 0.06 < menu.price[(menu.due == 340) & (menu.first_quantity == 0)].max() < price
    assert menu.price[menu.due >= 340].max() < price


def test_a_retailer_that_declines_market_terms_is_offered_less():
    problem = Problem([thesis_order(declined=[Terms(0.75, 200)])], TIMELINE)
    solution = solve_problem(problem)
    assert [(each.price, each.due) for each in solution.dtdp.accepted] == [(0.74, 200)]
    assert solution.fwpt.accepted == ()


def dated(**changes):
    first = day_number(date(2027, 3, 1))
    return Timeline(first, first + 4, first + 28, first + 90, "weekly", **{"calendar": Calendar()} | changes)


def test_calendar_days_count_a_closure():
    closed = Calendar(exceptions={date(2027, 3, day): 0 for day in range(8, 13)})
    order = thesis_order(mean_demand=60, std_dev=0, time_per_unit=0.1, tardiness_cost=0.01)
    for lateness, days in (("machine time", 2), ("calendar days", 11)):
        (late,) = solve_problem(Problem([order], dated(calendar=closed), Settings(lateness=lateness))).fwpt.accepted
        assert (late.days_late, late.penalty) == (11, pytest.approx(0.01 * 60 * days))


def test_due_dates_can_be_kept_on_working_days():
    timeline = dated(calendar=Calendar(exceptions={date(2027, 3, 12): 0}), due_on_working_days=True)
    assert [date.fromordinal(int(day)).day for day in timeline.due_times] == [5, 15, 19, 26, 29]


def test_a_lines_own_hours_plan_as_the_plants_would():
    def solved(hours, lines):
        orders = [thesis_order(name, time_per_unit=1.2 / hours, tardiness_cost=0.02) for name in "ABCD"]
        return solve_problem(Problem(orders, dated(calendar=Calendar(hours)), lines=lines)).plans

    for plain, named in zip(solved(16, []), solved(8, [ProductionLine("L", Calendar(16))]), strict=True):
        assert named.profit == pytest.approx(plain.profit)
        assert [each.finish for each in named.accepted] == pytest.approx(
            [each.finish for each in plain.accepted], abs=1e-6
        )


def test_a_conflict_names_its_line():
    orders = [thesis_order(name, must_accept=True, latest_due=200, routes=[Route("Press")]) for name in "ABC"]
    with pytest.raises(CommitmentError, match="need 291 time units before 200, and line Press has 200"):
        solve_problem(Problem(orders, TIMELINE, lines=[ProductionLine("Oven"), ProductionLine("Press")]))
