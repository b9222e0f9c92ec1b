"""Each reason is checked against the order, by plain loops."""

from dataclasses import replace
from datetime import date
from itertools import accumulate

import numpy as np
import pytest

from dtdp_xl.advice.orders.reasons import Cause, rejection_reasons
from dtdp_xl.model.calendar import Calendar
from dtdp_xl.model.forecast import Forecast
from dtdp_xl.model.offers import dtdp_menu, market_menu
from dtdp_xl.model.plan import Plan, Status
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract, Settings
from dtdp_xl.model.timeline import Timeline, day_number
from dtdp_xl.report.reasons import say_reason
from dtdp_xl.report.wording import Units
from dtdp_xl.solving import solve_problem
from tests.builders import asked_order, thesis_order
from tests.insertions import insertions
from tests.plants import shops_of, varied_plant, varied_works
from tests.quick_plans import first_come_solution, haphazard_plan, varied_problem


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
            assert reason.other < 1e-9 or can_add(problem, plan, reason.other - 1e-6, by)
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


def gains_from_adding(problem, plan, menu, number, accepted):
    for row in np.flatnonzero(menu.order == number):
        for place in insertions(problem, plan.contract, accepted, menu, row):
            if place.is_in_time and menu.profit[row] - place.cost > 1e-9:
                yield menu.profit[row] - place.cost, place.line, menu.first_quantity[row] > 0


@pytest.mark.parametrize("contract", Contract)
def test_on_any_plant_a_reason_holds_and_an_order_that_could_be_added_is_given_no_other(contract):
    seen = set()
    for seed in range(50):
        problem = (varied_works if seed % 2 else varied_plant)(seed, orders=6, under_way=seed % 3 > 0)
        plan = haphazard_plan(problem, contract, seed)
        plan = replace(plan, accepted=plan.accepted[: len(plan.accepted) - (seed % 4 == 0)])
        menu = dtdp_menu(problem) if contract is Contract.DTDP else market_menu(problem)
        for number, reason in rejection_reasons(problem, plan, menu).items():
            seen.add(reason.cause)
            order = problem.orders[number]
            assert say_reason(reason, order, contract, Units(problem.timeline)).endswith(".")
            if order.is_agreed:
                continue
            gains = list(gains_from_adding(problem, plan, menu, number, plan.accepted))
            assert (order.reply == "lost") == (reason.cause is Cause.LOST)
            assert reason.cause is Cause.LEFT_OUT or all(is_split for _, _, is_split in gains)
            match reason.cause:
                case Cause.LEFT_OUT:
                    assert 0 < reason.own <= max(gain for gain, line, _ in gains if line == reason.line) + 1e-9
                case Cause.LOSES_MONEY:
                    assert reason.own == menu.profit[menu.order == number].max() <= 1e-9
                case Cause.TOO_LARGE:
                    shop = shops_of(problem)[reason.line]
                    since = max(shop.until(order.earliest_start or shop.now), 0)
                    assert reason.own > reason.other == pytest.approx(max(shop.until(reason.due) - since, 0))
                    assert not list(gains_from_adding(problem, plan, menu, number, ()))
                case Cause.NO_ROOM:
                    assert reason.own > reason.other
                case Cause.DECLINED:
                    assert order.declined
                    assert number not in menu.order
    assert seen >= {Cause.LOST, Cause.LEFT_OUT, Cause.NO_ROOM, Cause.TOO_LARGE, Cause.OUTEARNED}


@pytest.mark.parametrize(("has_stalled", "cause"), [(True, Cause.NOT_WORTH_THE_RISK), (False, Cause.LEFT_OUT)])
def test_the_errors_are_blamed_only_if_the_search_ran_to_its_end(has_stalled, cause):
    problem = Problem([thesis_order()], Timeline(0, 100, 120, 2100))
    forecast = Forecast((0.0,), (), (), (), 0, 0, 0, 0, 0, draws=1)
    plan = Plan(Contract.DTDP, (), 50.0, has_stalled=has_stalled, forecast=forecast)
    assert rejection_reasons(problem, plan)[0].cause is cause


def test_a_rejected_order_is_told_the_first_day_on_which_it_could_arrive():
    monday = day_number(date(2027, 3, 1))
    agreed = {"agreed_price": 0.7, "agreed_due": monday + 3, "agreed_quantity": 30}
    promised = asked_order(30, monday + 3, time_per_unit=0.1, **agreed)
    urgent = asked_order(25, monday + 4, "B", time_per_unit=0.1, latest_due=monday + 4, transit_days=2)
    problem = Problem([promised, urgent], Timeline(monday, monday, monday + 28, monday + 60, "weekly", Calendar()))
    reason = rejection_reasons(problem, first_come_solution(problem, [Contract.DTDP]).dtdp)[1]
    # Five and a half days of work end on the second Monday. It leaves on Tuesday, and is two days on the road.
    assert say_reason(reason, urgent, Contract.DTDP, Units(problem.timeline)) == (
        "Does not fit: it needs 20 hours by 3 Mar 2027, and the machine has 16 hours. "
        "Earliest date for the full order: 11 Mar 2027."
    )


def test_an_order_that_cannot_pay_for_a_changeover_is_told_so_unless_the_line_is_ready_for_it():
    problem = Problem([asked_order(10, 50, setup_cost=8)], Timeline(0, 50, 100, 500), Settings(setups="per run"))
    nothing = Plan(Contract.DTDP, (), 0.0)
    reason = rejection_reasons(problem, nothing)[0]
    assert (reason.cause, reason.own, reason.other) == (Cause.CHANGEOVER, pytest.approx(5.5), 8)
    ready = replace(problem, settings=Settings(setups="per run", set_up_for="Tent"))
    assert rejection_reasons(ready, nothing)[0].cause is Cause.LEFT_OUT
