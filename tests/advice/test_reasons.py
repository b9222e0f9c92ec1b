"""Each reason is checked against the order, by plain loops."""

from dataclasses import replace
from itertools import accumulate

import pytest

from dtdp_xl.advice.orders.reasons import Cause, rejection_reasons
from dtdp_xl.model.offers import market_menu
from dtdp_xl.model.plan import Status
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.model.timeline import Timeline
from dtdp_xl.solving import solve_problem
from tests.builders import thesis_order
from tests.quick_plans import first_come_solution, varied_problem


def pairs_of(solution, plan, number):
    """(profit before penalty, machine time, deadline in machine time, penalty if first, penalty if last)."""
    problem, is_dtdp = solution.problem, plan.contract is Contract.DTDP
    order, capacity = problem.orders[number], problem.timeline.capacity
    menu = solution.menu if is_dtdp else market_menu(problem)
    own = menu.take(menu.order == number)
    load = sum(line.machine_time for line in plan.accepted)
    for due, quantity, work, profit in zip(own.due, own.quantity, own.machine_time, own.profit, strict=True):
        rate = 0 if is_dtdp else order.tardiness_cost * quantity
        penalties = (rate * max(before + work - capacity(due), 0) for before in (0, load))
        yield profit, work, capacity(due if is_dtdp else order.latest_due or 1e18), *penalties


def can_add(problem, plan, work, deadline):
    if plan.contract is Contract.FWPT:
        return sum(line.machine_time for line in plan.accepted) + work <= deadline
    jobs = sorted(
        [(problem.timeline.capacity(line.due), line.machine_time) for line in plan.accepted] + [(deadline, work)]
    )
    return all(load <= job[0] + 1e-9 for job, load in zip(jobs, accumulate(job[1] for job in jobs), strict=True))


def assert_true(solution, plan, number, reason):
    problem, pairs = solution.problem, list(pairs_of(solution, plan, number))
    paying = [pair for pair in pairs if pair[0] > 0]
    fitting = [pair for pair in paying if pair[1] <= pair[2]]
    viable = [pair for pair in fitting if pair[0] > pair[3]]
    addable = [pair for pair in viable if can_add(problem, plan, *pair[1:3])]
    gains = [pair[0] - pair[4] for pair in addable if pair[0] > pair[4]]
    figures, by = pytest.approx((reason.own, reason.other)), problem.timeline.capacity(reason.due)
    assert bool(gains) == (reason.cause is Cause.LEFT_OUT)
    match reason.cause:
        case Cause.NO_ORDER | Cause.NO_DEMAND:
            assert not pairs
        case Cause.LOSES_MONEY:
            assert reason.own == max(pair[0] for pair in pairs) <= 0
        case Cause.TOO_LARGE:
            assert not fitting
            assert any(pair[1:3] == figures for pair in paying)
        case Cause.PENALTY_EVEN_FIRST:
            assert not viable
            assert [(pair[0], pair[3]) for pair in fitting] == [figures]
        case Cause.PENALTY:
            assert [(pair[0], pair[4]) for pair in addable] == [figures]
        case Cause.LEFT_OUT:
            assert plan.status is Status.FEASIBLE
            assert reason.own == pytest.approx(max(gains))
        case Cause.OUTEARNED:
            rivals = [line for line in plan.accepted if line.load - line.machine_time < by - 1e-9]
            rivals = [line for line in rivals if not problem.orders[line.order].is_committed]
            rate = sum(line.profit for line in rivals) / sum(line.machine_time for line in rivals)
            assert (max((pair[0] - pair[3]) / pair[1] for pair in viable), rate) == figures
            assert reason.own < reason.other
        case Cause.NO_ROOM:
            assert not addable
            assert any(pair[1:3] == pytest.approx((reason.own, by)) for pair in viable)
            assert reason.other == 0 or can_add(problem, plan, reason.other - 1e-6, by)
            assert not can_add(problem, plan, reason.other + 1e-6, by)


def test_every_reason_is_true_of_its_order():
    seen = set()
    for seed in range(40):
        solution = (solve_problem if seed < 8 else first_come_solution)(varied_problem(seed))
        for plan in solution.plans:
            if seed % 10 == 9:
                plan = replace(plan, lines=plan.accepted[:-1])
            reasons = rejection_reasons(solution.problem, plan, solution.menu)
            assert sorted([*reasons, *(line.order for line in plan.accepted)]) == list(range(8))
            for number, reason in reasons.items():
                assert_true(solution, plan, number, reason)
                seen.add(reason.cause)
    assert seen >= {Cause.LOSES_MONEY, Cause.OUTEARNED, Cause.NO_ROOM, Cause.PENALTY, Cause.LEFT_OUT}


@pytest.mark.parametrize(
    ("changes", "production_end", "dtdp", "fwpt"),
    [
        ({"mean_demand": 0, "std_dev": 0}, 300, Cause.NO_DEMAND, Cause.NO_DEMAND),
        ({"minimum_quantity": 900}, 300, Cause.NO_ORDER, Cause.NO_ORDER),
        ({"unit_cost": 0.8}, 300, Cause.LOSES_MONEY, Cause.LOSES_MONEY),
        ({"setup_cost": 50}, 300, Cause.LOSES_MONEY, Cause.LOSES_MONEY),
        ({"time_per_unit": 4, "holding_cost": 0}, 300, Cause.TOO_LARGE, Cause.TOO_LARGE),
        ({"time_per_unit": 2, "holding_cost": 0, "tardiness_cost": 0.01}, 300, None, Cause.PENALTY_EVEN_FIRST),
        ({"tardiness_cost": 0.01}, 300, None, Cause.PENALTY),
        ({"unit_cost": 0.4}, 120, Cause.OUTEARNED, Cause.OUTEARNED),
        ({}, 120, Cause.NO_ROOM, Cause.NO_ROOM),
    ],
)
def test_the_cause_that_a_planner_would_give(changes, production_end, dtdp, fwpt):
    problem = Problem([thesis_order("A"), thesis_order("B", **changes)], Timeline(0, 100, production_end, 2100))
    solution = first_come_solution(problem)
    for plan, cause in zip(solution.plans, (dtdp, fwpt), strict=True):
        reasons = rejection_reasons(solution.problem, plan, solution.menu)
        assert [reason.cause for reason in reasons.values()] == [cause] * bool(cause)
        for number, reason in reasons.items():
            assert_true(solution, plan, number, reason)


def test_an_order_is_not_said_to_be_outearned_by_one_that_had_to_be_taken():
    orders = [thesis_order("A", must_accept=True), thesis_order("B", unit_cost=0.4)]
    solution = first_come_solution(Problem(orders, Timeline(0, 100, 120, 2100)))
    assert rejection_reasons(solution.problem, solution.dtdp)[1].cause is Cause.NO_ROOM
