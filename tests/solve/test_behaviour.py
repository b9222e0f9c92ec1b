"""Properties of solutions, commitments, and runs that are cut short."""

import signal
import threading
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.random_books import random_problem
from dtdp_xl.errors import CommitmentError
from dtdp_xl.model.plan import Status
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.timeline import Timeline
from dtdp_xl.solving import check_problem, solve_problem
from tests.builders import thesis_order, thesis_problem, varied_problem
from tests.reference import Retailer

OPTIMUM_10_80 = 129955.6249


def quotes(problem, plan):
    return [(problem.orders[line.order].name, line.price, line.due, line.quantity) for line in plan.accepted]


@pytest.mark.parametrize("seed", range(10))
def test_more_capacity_never_lowers_profit(seed):
    problem = random_problem(7, 6, seed, gap=0, time_limit=600)
    earlier = replace(problem, timeline=replace(problem.timeline, production_start=-40 * (seed + 1)))
    for less, more in zip(solve_problem(problem).plans, solve_problem(earlier).plans, strict=True):
        assert more.profit >= less.profit - 1e-6


@pytest.mark.parametrize("seed", range(10))
def test_row_order_does_not_matter(seed):
    problem = varied_problem(seed, orders=8, commitments=False)
    shuffled = replace(problem, orders=[problem.orders[i] for i in np.random.default_rng(seed).permutation(8)])
    for one, other in zip(solve_problem(problem).plans, solve_problem(shuffled).plans, strict=True):
        assert quotes(problem, one) == quotes(shuffled, other)


@pytest.mark.parametrize("seed", range(10))
def test_no_retailer_ends_under_its_floor(seed):
    problem = varied_problem(seed, orders=8, commitments=False)
    lines = solve_problem(problem, ["dtdp"]).dtdp.accepted
    assert lines
    for line in lines:
        order = problem.orders[line.order]
        retailer = Retailer(order, problem.timeline.share_left(line.due, order.season))
        assert retailer.quantity(line.price) == line.quantity
        assert retailer.profit(line.quantity, line.price) >= Retailer(order).floor - 1e-7


def test_orders_that_cannot_make_money_are_rejected():
    orders = [thesis_order("dear", unit_cost=0.9), thesis_order("none", mean_demand=0, std_dev=0)]
    for plan in solve_problem(Problem(orders, Timeline(0, 200, 480, 2200))).plans:
        assert (plan.accepted, plan.profit, plan.bound, plan.status) == ((), 0, 0, Status.OPTIMAL)


def test_work_that_exactly_fills_the_machine_fits_despite_rounding():
    order = thesis_order(mean_demand=3, std_dev=0, time_per_unit=0.1)
    for plan in solve_problem(Problem([order], Timeline(0, 0.3, 0.3, 1))).plans:
        assert [(line.quantity, line.penalty) for line in plan.accepted] == [(3, 0)]


def test_a_commitment_is_kept_at_a_loss_with_a_warning():
    solution = solve_problem(Problem([thesis_order(unit_cost=0.9, must_accept=True)], Timeline(0, 200, 200, 2200)))
    for plan in solution.plans:
        assert (plan.profit, plan.status) == (pytest.approx(43.844 - 0.7 * 97), Status.OPTIMAL)
    assert solution.warnings == ("A: accepted at a loss, to keep a commitment.",)


def test_a_conflict_names_its_orders_and_the_missing_time():
    urgent = [thesis_order(name, must_accept=True, latest_due=200) for name in "ABC"]
    problem = Problem([*urgent, thesis_order("D", must_accept=True), thesis_order("E")], Timeline(0, 200, 480, 2200))
    for attempt in (solve_problem, check_problem):
        with pytest.raises(CommitmentError) as caught:
            attempt(problem)
        assert len(caught.value.issues) == 2
        for issue in caught.value.issues:
            assert "A, B, C need 291 time units before 200" in issue.message
            assert "Missing: 91 time units" in issue.message


def test_commitments_that_only_dtdp_can_meet_still_get_that_plan():
    problem = Problem([thesis_order(name, must_accept=True) for name in "ABCDE"], Timeline(0, 200, 480, 2200))
    solution = solve_problem(problem)
    assert (len(solution.dtdp.accepted), solution.fwpt) == (5, None)
    assert "Under FWPT the commitments cannot all be met" in solution.warnings[0]
    assert check_problem(problem) == solution.warnings[:1]


@pytest.mark.parametrize("method", ["search", "model-3"])
@pytest.mark.parametrize("limit", [0, 0.003, 0.03, 0.1])
def test_any_time_limit_gives_a_plan_and_a_true_bound(limit, method):
    plan = solve_problem(random_problem(10, 80, 1, time_limit=limit), ["dtdp"], method=method).dtdp
    assert 0 < plan.profit <= OPTIMUM_10_80 + 1e-4
    assert plan.bound >= OPTIMUM_10_80 - 1e-4
    assert plan.status is Status.FEASIBLE or plan.profit == pytest.approx(OPTIMUM_10_80)


@pytest.mark.parametrize("method", ["search", "model-3"])
def test_ctrl_c_keeps_the_best_plan(method):
    reports = []

    def press_ctrl_c_once(progress):
        reports.append(progress)
        if len(reports) == 6:
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        problem = random_problem(60, 40, 1, gap=0, time_limit=3600)
        solution = solve_problem(problem, method=method, progress=press_ctrl_c_once)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
    assert all(plan.interrupted and plan.status is Status.FEASIBLE for plan in solution.plans)
    assert solution.dtdp.profit >= reports[5].profit - 1e-6


def test_a_stop_event_ends_the_search():
    stop = threading.Event()
    stop.set()
    assert solve_problem(random_problem(60, 40, 1, gap=0, time_limit=3600), stop=stop).dtdp.interrupted


def test_a_run_that_ends_on_its_gap_repeats_exactly():
    problem = random_problem(120, 40, 5, gap=0.002, time_limit=3600)
    first, second = solve_problem(problem), solve_problem(problem)
    assert first.plans == second.plans
    assert all(0 < plan.gap <= 0.002 for plan in first.plans)


def test_time_is_worth_the_margin_of_the_order_that_just_misses():
    problem = replace(thesis_problem(orders=3), timeline=Timeline(0, 200, 200, 2200))
    (worth,) = solve_problem(problem).dtdp.time_values
    assert (worth.due, worth.value, worth.binds) == (200, pytest.approx(43.844 / 97), True)
    (spare,) = solve_problem(replace(problem, orders=problem.orders[:1])).dtdp.time_values
    assert (spare.value, spare.binds) == (0, False)
