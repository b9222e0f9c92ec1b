"""The search and the PuLP model against brute force, each other, and optima that other solvers proved."""

from dataclasses import replace

import pytest
from dtdp_xl.solve.highs import run_highs
from dtdp_xl.solve.plant import set_search, work_branches
from dtdp_xl.solve.plant.merging import Merged
from dtdp_xl.solve.plant.model import plant_model
from dtdp_xl.solve.plant.search import PlantSearch

from benchmarks.random_books import random_plant
from dtdp_xl.model.plan import Status
from dtdp_xl.model.settings import Contract
from dtdp_xl.solve.common.control import Clock
from dtdp_xl.solving import solve_problem
from tests.solve.plant.workloads import KINDS, random_workload, searched, solved_workload


def model_optimum(workload):
    """The model's own objective, and what its solution earns as a sequence of the workload."""
    merged = Merged(workload)
    if not merged.backlog.job_count:
        return 0.0, 0.0
    stated = plant_model(merged.backlog)
    outcome = run_highs(stated.model, Clock(60))
    return outcome.bound, workload.profit(merged.to_workload(stated.sequence()))


@pytest.mark.parametrize("kind", KINDS)
def test_the_model_has_the_optimum_of_brute_force(kind):
    for seed in range(15):
        workload, _, best = solved_workload(seed, kind)
        assert model_optimum(workload) == pytest.approx((best, best), abs=1e-6), seed


@pytest.mark.parametrize("kind", KINDS)
def test_the_search_finds_and_proves_the_optimum_of_brute_force(kind):
    for seed in range(15):
        workload, start, best = solved_workload(seed, kind)
        answer = searched(workload, start)
        assert (workload.profit(answer.sequence), answer.bound) == pytest.approx((best, best), abs=1e-6), seed


@pytest.mark.parametrize("kind", ["whole", "split", "penalty"])
def test_the_search_agrees_with_the_model_on_larger_workloads(kind):
    for seed in range(3):
        workload, start = random_workload(seed, kind, orders=10, most_options=4)
        answer = searched(workload, start)
        assert (workload.profit(answer.sequence), answer.bound) == pytest.approx(model_optimum(workload)), seed


@pytest.mark.parametrize("seed", [515, 523, 593])
def test_a_tolerance_near_that_of_highs_does_not_lead_it_to_a_false_proof(seed):
    workload, _ = random_workload(seed, "mixed", orders=8, most_options=6)
    exact, _ = model_optimum(replace(workload, tolerance=0.0))
    assert model_optimum(replace(workload, tolerance=3e-10)) == pytest.approx((exact, exact))


@pytest.mark.parametrize(("lines", "split", "profit"), [(3, False, 163_591), (1, True, 207_702)])
def test_known_optima_of_the_benchmark_books(lines, split, profit):
    (plan,) = solve_problem(random_plant(12, 12, lines, 1, split, time_limit=120), [Contract.DTDP]).plans
    assert (round(plan.profit), plan.status) == (profit, Status.OPTIMAL)


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5])
def test_branching_on_work_loses_no_plan(seed, monkeypatch):
    """With narrow beams and no other search, the branches must lead to the optimum and prove it."""
    problem = random_plant(7, 6, 1, seed, split=True, gap=0, time_limit=600)
    optimum = solve_problem(problem, [Contract.DTDP]).dtdp.profit
    branches, branch_rows = [], work_branches._branch_rows
    monkeypatch.setattr(work_branches, "_branch_rows", lambda *given: branches.append(1) or branch_rows(*given))
    monkeypatch.setattr(work_branches, "_FIRST_WIDTH", 1)
    monkeypatch.setattr(set_search, "_TRIES_BEFORE_BRANCHING", 0)
    monkeypatch.setattr(PlantSearch, "_search_stages", lambda *_: None)
    plan = solve_problem(problem, [Contract.DTDP]).dtdp
    assert (plan.profit, plan.status) == (pytest.approx(optimum), Status.OPTIMAL)
    assert branches
