from dataclasses import replace

import numpy as np
import pytest

from dtdp_xl.advice.verdict.warnings import plan_warnings
from dtdp_xl.errors import AuditError
from dtdp_xl.model.audit import audit
from dtdp_xl.model.offers import dtdp_menu, market_menu
from dtdp_xl.model.plan import Plan, Status
from dtdp_xl.model.schedule import schedule
from dtdp_xl.model.settings import Contract
from tests.builders import thesis_problem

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
