from dataclasses import replace

import numpy as np
import pytest

from dtdp_xl.advice.verdict.warnings import plan_warnings
from dtdp_xl.errors import AuditError
from dtdp_xl.model.audit import audit
from dtdp_xl.model.offers import dtdp_menu, market_menu
from dtdp_xl.model.plan import Plan, Status
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.schedule import schedule
from dtdp_xl.model.settings import Contract, Settings
from dtdp_xl.model.timeline import Timeline
from tests.builders import asked_order, thesis_problem
from tests.plants import recount, varied_works
from tests.quick_plans import haphazard_plan

PROBLEM = thesis_problem(dates=3)


def plan_of(rows, contract=Contract.DTDP, problem=PROBLEM):
    menu = dtdp_menu(problem) if contract is Contract.DTDP else market_menu(problem)
    return Plan(contract, schedule(problem, contract, menu, np.array(rows)), bound=1000)


def with_first_order(**changes):
    return replace(PROBLEM, orders=[replace(PROBLEM.orders[0], **changes), *PROBLEM.orders[1:]])


@pytest.mark.parametrize(
    ("changes", "finding"),
    [
        ({"price": 0.74}, "under its floor"),
        ({"price": 0.725}, "off the price step"),
        ({"price": 0.5}, "would not order"),
        ({"due": 341.0}, "not on offer"),
        ({"load": 250.0}, "overlaps"),
        ({"machine_time": 90.0}, "machine time"),
        ({"start": 0.0}, "wrong start"),
        ({"finish": 290.0}, "wrong finish"),
        ({"profit": 40.0}, "wrong profit"),
        ({"retailer_profit": 30.0}, "wrong retailer profit"),
        ({"floor": 1.0}, "wrong floor"),
        ({"penalty": 1.0}, "wrong penalty"),
        ({"order": 0}, "planned twice"),
        ({"order": 6}, "not in the book"),
    ],
)
def test_a_tampered_line_fails(changes, finding):
    plan = plan_of([0, 3, 7])
    audit(PROBLEM, plan)
    with pytest.raises(AuditError, match=finding):
        audit(PROBLEM, replace(plan, lines=(*plan.accepted[:2], replace(plan.accepted[2], **changes, lots=()))))


@pytest.mark.parametrize(
    ("problem", "plan", "finding"),
    [
        (PROBLEM, plan_of([0, 3, 6]), "R3 is late"),
        (PROBLEM, plan_of([0, 1, 2, 3, 4], Contract.FWPT), "R5 ends after production does"),
        (PROBLEM, replace(plan_of([0]), bound=1), "bound is below"),
        (PROBLEM, replace(plan_of([1]), contract=Contract.FWPT), "not on market terms"),
        (with_first_order(must_accept=True), plan_of([3]), "R1 is committed but not planned"),
        (with_first_order(latest_due=250), plan_of([1, 2, 0], Contract.FWPT), "R1 ends after its latest"),
        (with_first_order(latest_due=250), plan_of([1]), "R1 is due after its latest"),
        (with_first_order(agreed_price=0.7, agreed_due=200, agreed_quantity=97), plan_of([0]), "agreed terms"),
    ],
)
def test_a_plan_that_breaks_a_rule_fails(problem, plan, finding):
    with pytest.raises(AuditError, match=finding):
        audit(problem, plan)


def test_lateness_under_fwpt_is_paid_to_the_retailer():
    late = plan_of([0, 1, 2], Contract.FWPT).accepted[2]
    assert (late.lateness, late.penalty) == pytest.approx((91, 0.0003 * 97 * 91))
    assert (late.profit, late.retailer_profit) == pytest.approx((43.844 - late.penalty, 23.406636 + late.penalty))


def test_only_a_closed_gap_is_optimal():
    plan = plan_of([0])
    assert replace(plan, bound=43.844).status is Status.OPTIMAL
    assert replace(plan, bound=43.84401).status is Status.FEASIBLE


def test_wide_normal_demand_is_warned_of_at_the_quoted_date():
    problem = thesis_problem(49, dates=3)
    latest = np.flatnonzero(dtdp_menu(problem).due == 480)[0]
    assert list(plan_warnings(problem, [plan_of([0], problem=problem)])) == []
    *_, warning = plan_warnings(problem, [plan_of([latest], problem=problem)])
    assert warning.startswith("R1: at the quoted date the standard deviation is over half the mean")


@pytest.mark.parametrize("contract", Contract)
@pytest.mark.parametrize("seed", range(40))
def test_any_sequence_with_runs_waits_and_stock_earns_what_the_plain_judge_counts(seed, contract):
    problem = varied_works(seed, orders=6, under_way=True)
    plan = haphazard_plan(problem, contract, seed)
    audit(problem, plan)
    assert plan.profit == pytest.approx(recount(problem, plan))


def works(stock=30, setups="per run", **changes):
    """A is made for 150, and B, which is the one to change, for 300."""
    setup = {"setup_time": 10, "setup_cost": 2}
    second = {"units": 87, "requested": 300} | setup | changes
    orders = [asked_order(87, 150, **setup), asked_order(retailer="B", **second)]
    return Problem(orders, Timeline(0, 200, 1200, 1200, [300, 390]), Settings(setups=setups), stock={"Tent": stock})


def works_plan(problem, row=-2):
    menu = dtdp_menu(problem)
    rows = np.array([0, np.flatnonzero(menu.due == np.unique(menu.due)[row])[-1]])
    return Plan(Contract.DTDP, schedule(problem, Contract.DTDP, menu, rows, from_stock=[10, 20]), bound=1000)


def test_a_run_shares_its_set_up_and_may_wait():
    first, second = works_plan(works(earliest_start=200)).accepted
    assert (first.start, first.lots[0].setup, first.finish, first.profit) == (0, 10, 87, pytest.approx(87 * 0.55 - 2))
    assert (second.start, second.lots[0].setup, second.finish, second.profit) == (200, 0, 267, pytest.approx(87 * 0.55))


AGREED = {"agreed_price": 0.7, "agreed_due": 300, "agreed_quantity": 50, "wanted_quantity": 60}


@pytest.mark.parametrize(
    ("planned_for", "row", "true", "finding"),
    [
        (works(), -2, works(stock=29), "more stock than there is"),
        (works(), -2, works(units_made=80), "stock that it does not need"),
        (works(), -2, works(setups="per order"), "B / Tent has the wrong set-up"),
        (works(), -2, works(product="Stove"), "B / Stove has the wrong set-up"),
        (works(), -2, works(earliest_start=90), "before its earliest start"),
        (works(), -2, works(transit_days=150), "B / Tent is late"),
        (works(), -1, works(requested=400), "no later than it asked for"),
        (works(), -1, works(units=70), "more than it asked for"),
        (works(), -1, works(market_price=0.7), "above the market price"),
        (works(**AGREED), -2, works(**AGREED | {"wanted_quantity": 59}), "extras that it may not have"),
    ],
)
def test_a_plan_for_other_dates_runs_or_stock_fails(planned_for, row, true, finding):
    plan = works_plan(planned_for, row)
    audit(planned_for, plan)
    with pytest.raises(AuditError, match=finding):
        audit(true, plan)


def test_a_plan_that_forgets_a_write_off_or_an_overdue_promise_fails():
    with pytest.raises(AuditError, match="leaves out have the wrong profit"):
        audit(problem := with_first_order(reply="lost", units_made=5), plan_of([0], problem=problem))
    agreed = {"agreed_price": 0.7, "agreed_due": 200, "agreed_quantity": 9, "product": "Tent"}
    problem = replace(with_first_order(**agreed), timeline=replace(PROBLEM.timeline, today=210), stock={"Tent": 9})
    accepted = schedule(problem, Contract.DTDP, market_menu(problem), np.array([0]), from_stock=[9, 0, 0, 0, 0, 0])
    with pytest.raises(AuditError, match="overdue but not named"):
        audit(problem, Plan(Contract.DTDP, accepted, 1000))
