"""Any mix of penalties and deadlines, with and without a list of steps."""

import numpy as np
import pytest
from dtdp_xl.solve.duals import flat_duals
from dtdp_xl.solve.jobs import jobs_of
from dtdp_xl.solve.rounding import rounded_sequence

from benchmarks.deadlines import with_latest_dates
from benchmarks.random_books import random_problem
from dtdp_xl.errors import InputError
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.typed.best_plan import workload_for
from dtdp_xl.solve import backends, relaxation, search
from dtdp_xl.solve.common.control import Clock, Effort
from tests.solve.workloads import answer_to, mixed_workload, optimum_of, start_of, workload_with


@pytest.mark.parametrize(("method", "seeds"), [("search", range(120)), ("model-3", range(120, 140))])
def test_the_optimum_is_found_and_proven(method, seeds):
    for seed in seeds:
        workload = mixed_workload(seed)
        answer, optimum = answer_to(workload, method), pytest.approx(optimum_of(workload))
        assert (workload.profit(answer.sequence), answer.bound) == (optimum, optimum), seed


def test_without_a_list_the_plan_is_valid_and_the_bound_true(monkeypatch):
    monkeypatch.setattr(backends, "MOST_LATE_STEPS", -1)
    # Two rounds of beams and then HiGHS, none of which may lower the bound.
    monkeypatch.setattr(search, "_LARGEST_WIDTH", 300)
    monkeypatch.setattr(search, "Tree", lambda *_: pytest.fail("A branch's beam proves nothing without a list."))
    missed = 0
    for seed in range(60):
        workload = mixed_workload(seed)
        answer, optimum = answer_to(workload), optimum_of(workload)
        profit = workload.profit(answer.sequence)
        assert workload.profit(start_of(workload)) <= profit <= optimum + 1e-9 <= answer.bound + 1e-7, seed
        missed += profit < optimum - 1e-9
    assert missed, "Only a book whose optimum is missed can show a false bound."


@pytest.mark.parametrize("most_late_steps", [-1, np.inf])
def test_tuned_slopes_and_their_rounding_are_sound(most_late_steps, monkeypatch):
    monkeypatch.setattr(relaxation, "_is_large", lambda grid: True)
    for seed in range(4):
        workload = mixed_workload(seed)
        jobs, optimum = jobs_of(workload, most_late_steps), optimum_of(workload)
        *_, stairs = relaxation.better_duals(flat_duals(jobs), Clock(600))
        for duals in (stairs, *relaxation.tuned_slopes(stairs, Clock(600))):
            assert optimum - 1e-7 <= duals.bound <= stairs.bound
            assert jobs.profit(rounded_sequence(duals, jobs.sequence_of(start_of(workload)))) > -np.inf


@pytest.mark.parametrize("most_late_steps", [-1, np.inf])
def test_many_latest_dates_and_commitments_are_planned_well_before_any_search(most_late_steps):
    workload = workload_for(with_latest_dates(random_problem(600, 2, 5), dates=20, must_accept=0.3), Contract.FWPT)
    jobs = jobs_of(workload, most_late_steps)
    quick = search.Search(jobs, jobs.sequence_of(start_of(workload)), Effort(Clock(600)))
    quick.solve_relaxation()
    assert quick.profit >= 0.998 * quick.bound


def test_only_model_three_refuses_a_list_too_long_to_make(monkeypatch):
    monkeypatch.setattr(backends, "MOST_LATE_STEPS", 10)
    monkeypatch.setattr(backends, "MAX_PAIRS", 50)
    workload = workload_with([[(1, 12 + due, 9 + due, 1e-4)] for due in range(12)], season_start=0)
    assert len(answer_to(workload, gap=0.01).sequence) == 12
    with pytest.raises(InputError, match="Model III would need over 50 variables"):
        answer_to(workload, "model-3")


def test_an_option_without_a_penalty_is_listed_once():
    menu = [(2, due, 50 - due, 0) for due in range(10, 40)]
    jobs = jobs_of(workload_with([menu, [(3, 39, 20, 1)]], season_start=10))
    assert np.count_nonzero(jobs.steps.job == 0) == len(menu)
