"""The whole search and the exact models, on workloads: against brute force, each other, and awkward shapes."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.deadlines import with_latest_dates
from benchmarks.random_books import random_plant, random_problem, random_runs
from dtdp_xl.errors import InputError
from dtdp_xl.model.plan import relative_gap
from dtdp_xl.model.settings import Contract, Method
from dtdp_xl.planning.typed.best_plan import plan_as_typed, workload_for
from dtdp_xl.solve.backends import Backend, backend_for
from dtdp_xl.solve.common.control import Clock, Effort
from dtdp_xl.solve.common.highs import run_highs
from dtdp_xl.solve.common.merging import Merged
from dtdp_xl.solve.common.parameters import Tuning
from dtdp_xl.solve.common.steps import step_list
from dtdp_xl.solve.common.workload import Answer
from dtdp_xl.solve.mip.lots_model import LotsModel
from dtdp_xl.solve.mip.model_three import model_three
from dtdp_xl.solve.search import work_branches
from tests.solve.workloads import KINDS, LISTED, random_workload, searched, solved_workload, workload_of


def model_optimum(workload):
    """The model's own objective, and what its solution earns as a sequence of the workload."""
    merged = Merged(workload)
    if not merged.backlog.job_count:
        return 0.0, 0.0
    stated = model_three(merged.backlog)
    outcome = run_highs(stated.model, Clock(60))
    return outcome.bound, workload.profit(Answer(merged.to_workload(stated.sequence())))


@pytest.mark.parametrize("kind", KINDS)
def test_the_search_finds_and_proves_the_optimum_of_brute_force(kind):
    for seed in range(15 if kind == "dated" else 30):
        workload, start, best = solved_workload(seed, kind)
        answer = searched(workload, start)
        assert (workload.profit(answer), answer.bound) == pytest.approx((best, best), abs=1e-6), seed


@pytest.mark.parametrize("kind", KINDS)
def test_both_statements_of_the_model_have_the_optimum_of_brute_force(kind):
    for seed in range(12):
        workload, _, best = solved_workload(seed, kind)
        assert model_optimum(workload) == pytest.approx((best, best), abs=1e-6), seed
        by_lots = LotsModel(workload)
        bound = run_highs(by_lots.model, Clock(60)).bound
        assert (bound, workload.profit(Answer(by_lots.sequence()))) == pytest.approx((best, best), abs=1e-6), seed


@pytest.mark.parametrize("kind", LISTED)
def test_the_search_agrees_with_the_model_on_larger_workloads(kind):
    for seed in range(3):
        workload, start = random_workload(seed, kind, orders=10, most_options=4)
        answer = searched(workload, start)
        assert (workload.profit(answer), answer.bound) == pytest.approx(model_optimum(workload)), seed


def test_a_tolerance_near_that_of_highs_does_not_lead_it_to_a_false_proof():
    for seed in range(1, 30, 2):
        workload, _, best = solved_workload(seed, "mixed")
        assert model_optimum(replace(workload, tolerance=3e-10)) == pytest.approx((best, best), abs=1e-6), seed


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_branching_on_work_loses_no_plan(seed, monkeypatch):
    """With narrow beams and no other search, the branches must lead to the optimum and prove it."""
    workload = workload_for(random_plant(7, 6, 1, seed, split=True), Contract.DTDP)
    optimum, branches, branch_rows = searched(workload).bound, [], work_branches._branch_rows
    monkeypatch.setattr(work_branches, "_branch_rows", lambda *given: branches.append(1) or branch_rows(*given))
    answer = searched(workload, tuning=Tuning(without=("beam",), tries_before_branching=0, branch_width=1))
    assert (workload.profit(answer), answer.bound) == pytest.approx((optimum, optimum))
    assert branches


@pytest.mark.parametrize("tuning", [{"most_lots_to_anneal": 0}, {"fewest_orders_to_bundle": 60}, {}])
def test_annealing_makes_runs_that_come_near_the_bound(tuning):
    workload = workload_for(random_runs(60, 6, 6, 1, 5), Contract.DTDP)
    greedy, answer = (searched(workload, patience=each, tuning=Tuning(**tuning)) for each in (0, 0.3))
    assert workload.profit(answer) > max(1.01 * workload.profit(greedy), 0.93 * answer.bound)


@pytest.mark.parametrize("most_steps", [-(10**9), 10**9])
def test_many_latest_dates_and_commitments_are_planned_well_with_or_without_a_list(most_steps):
    problem = with_latest_dates(random_problem(600, 2, 5), dates=20, must_accept=0.3)
    effort = Effort(Clock(600), patience=0.02, tuning=Tuning(most_steps=most_steps))
    assert plan_as_typed(problem, Contract.FWPT, effort)[1].gap < 0.003


def test_an_order_is_made_at_a_loss_if_its_changeover_lets_a_better_one_start_in_time():
    small = {"length": 1, "deadline": 20, "value": -1, "changeover_time": 5}
    workload = workload_of([[small], [small | {"length": 8, "value": 30, "release": 10}]])
    answer = searched(workload)
    assert (answer.sequence.tolist(), answer.bound) == ([0, 1], 29)


def test_an_option_without_a_penalty_is_listed_once():
    menu = [(2, due, 50 - due, 0) for due in range(10, 40)]
    backlog = Merged(workload_of([menu, [(3, 39, 20, 1)]], pivot=10)).backlog
    assert np.count_nonzero(backlog.options.order[step_list(backlog, 0).row] == 0) == len(menu)


def test_a_line_is_worth_the_earnings_of_the_order_that_it_turns_away():
    third = [{"line": 1, "length": 4, "deadline": 10, "value": 8}, {"line": 2, "length": 4, "value": 9}]
    full, slack, closed = searched(workload_of([[(6, 10, 30, 0)], [(6, 10, 18, 0)], third], lines=3)).dual_prices
    assert (full.marks.tolist(), full.rates.tolist()) == ([0, 10], pytest.approx([3]))
    assert slack.rates.tolist() == pytest.approx([0])
    assert not len(closed.rates)


def test_thousands_of_equal_orders_fill_the_lines():
    split = {"line": 1, "length": 1, "first_length": 1, "deadline": 1000, "value": 9}
    workload = workload_of([[(2, 500, 10, 0), (2, 1000, 8, 0), split]] * 2000, pivot=300, lines=2)
    answer = searched(workload)
    assert workload.profit(answer) == answer.bound == pytest.approx(250 * 10 + 250 * 8 + 300 * 9)


@pytest.mark.parametrize(("time", "money"), [(1e-6, 1e9), (1e7, 1e-5)])
def test_the_units_of_time_and_money_do_not_matter(time, money):
    times = ("length", "deadline", "due", "first_length", "first_deadline", "release", "changeover_time")
    scales = dict.fromkeys(times, time) | {"value": money, "changeover_cost": money, "penalty_rate": money / time}
    for seed, kind in enumerate((*LISTED, "runs") * 2):
        workload, start, best = solved_workload(seed, kind)
        options = workload.options.changed(
            **{name: getattr(workload.options, name) * by for name, by in scales.items()}
        )
        scaled = replace(workload, options=options, tolerance=workload.tolerance * time)
        answer = searched(scaled, start)
        assert (scaled.profit(answer) / money, answer.bound / money) == pytest.approx((best, best))


def test_nothing_worth_making_gives_an_empty_plan_and_no_model():
    late_first_lot = {"length": 1, "first_length": 3, "deadline": 5, "value": 4}
    workload = workload_of([[(1, 5, -1, 0)], [(9, 5, 4, 0)], [late_first_lot]], pivot=2)
    answer = searched(workload)
    assert (answer.sequence.tolist(), answer.bound) == ([], 0)
    assert Backend(Method.MODEL_3).model(workload) is None


@pytest.mark.parametrize(
    ("count", "column", "reason"),
    [(3200, "deadline", "different latest or agreed dates"), (400, "due", "pair of lots")],
)
def test_only_the_model_refuses_a_book_that_is_too_large_for_it(count, column, reason):
    option = {"length": 1, "deadline": 5000, "value": 5, "penalty_rate": 1e-4}
    workload = workload_of([[option | {column: 10 + order}] for order in range(count)], pivot=5)
    with pytest.raises(InputError, match=reason):
        Backend(Method.MODEL_3).model(workload)
    answer = searched(workload, gap=0.01)
    assert relative_gap(workload.profit(answer), answer.bound) <= 0.01


@pytest.mark.parametrize("column", ["line", "first_length", "changeover_time"])
def test_model_two_is_refused_with_the_reason(column):
    workload = workload_of([[{"length": 1, "deadline": 9, "value": 1, column: 1}]], lines=1 + (column == "line"))
    with pytest.raises(InputError, match="Model II is for one line and whole deliveries"):
        backend_for(Method.MODEL_2, workload)
