"""What is taken on trust from HiGHS: its proofs, and its schedules for the commitments."""

from itertools import product

import numpy as np
import pulp
import pytest
from dtdp_xl.solve.highs import Outcome, linear, run_highs

from dtdp_xl.solve import backends, commitments, search
from dtdp_xl.solve.commitments import committed_sequence, heaviest_sequence
from dtdp_xl.solve.common.control import Clock
from tests.solve.workloads import answer_to, mixed_workload, optimum_of, workload_with


def test_a_proof_over_some_of_the_steps_is_no_proof_over_all(monkeypatch):
    monkeypatch.setattr(search, "_MOST_WORK", -1)
    monkeypatch.setattr(search, "_FIRST_SIZE", 0)
    missed = 0
    for seed in range(25):
        workload = mixed_workload(seed)
        answer, optimum = answer_to(workload), optimum_of(workload)
        assert answer.bound >= optimum - 1e-7, seed
        missed += workload.profit(answer.sequence) < optimum - 1e-7
    assert missed, "Only a book whose optimum is missed can show a false bound."


@pytest.mark.parametrize(("method", "module"), [("model-3", search), ("model-2", backends)])
@pytest.mark.parametrize(
    ("excess", "is_finished", "is_proof"), [(1e-8, True, True), (1e-6, True, False), (1e-8, False, False)]
)
def test_only_a_finished_run_within_rounding_is_a_proof(method, module, excess, is_finished, is_proof, monkeypatch):
    # The greedy plan takes the better of two orders that do not fit together. The LP takes a part of the other too.
    workload = workload_with([[(6, 10, 100, 0)], [(6, 10, 90, 0)]], season_start=10)
    bound = 100 * (1 + excess)
    monkeypatch.setattr(module, "run_highs", lambda *_, **__: Outcome(is_finished=is_finished, bound=bound))
    answer = answer_to(workload, method)
    assert (workload.profit(answer.sequence), answer.bound) == (100, 100 if is_proof else bound)


def commitments_with_a_choice(seed):
    """Each order can be short and early, or long and late, so taking every latest option seldom works."""
    rng = np.random.default_rng(seed)
    offers = [
        [(rng.integers(1, 5), rng.integers(2, 12), 1, 0), (rng.integers(5, 9), rng.integers(12, 19), 1, 0)]
        for _ in range(5)
    ]
    return offers, workload_with(offers, season_start=0, committed=range(5))


def time_missing(options):
    length, deadline, *_ = np.array(sorted(options, key=lambda option: option[1])).T
    return max((np.cumsum(length) - deadline).max(), 0)


def test_commitments_are_met_or_missed_by_the_least_possible(monkeypatch):
    runs, least_missing = [], set()
    monkeypatch.setattr(commitments, "run_highs", lambda *given: runs.append(given) or run_highs(*given))
    for seed in range(25):
        offers, workload = commitments_with_a_choice(seed)
        least = min(map(time_missing, product(*offers)))
        sequence, overrun, is_proven = committed_sequence(workload, Clock(600))
        assert (overrun.missing if overrun else 0, is_proven) == (least, True), seed
        assert workload.profit(sequence) == (-np.inf if least else 5)
        least_missing.add(least)
    assert len(runs) == 25
    assert {0, 1, 2} <= least_missing


def test_a_conflict_found_with_no_time_is_not_called_proven():
    attempt = committed_sequence(commitments_with_a_choice(0)[1], Clock(0))
    assert attempt.overrun
    assert not attempt.is_proven


def test_the_heaviest_set_of_commitments_that_fits_is_kept():
    for seed in range(25):
        offers, _ = commitments_with_a_choice(seed)
        weight = np.random.default_rng(seed).integers(1, 9, 5).astype(float)
        valued = [[(*option[:2], worth, 0) for option in own] for own, worth in zip(offers, weight, strict=True)]
        workload = workload_with(valued, season_start=0)
        assert workload.profit(heaviest_sequence(workload, weight, Clock(600))) == optimum_of(workload), seed


def test_a_run_that_is_stopped_is_not_finished_and_its_bound_is_true():
    # A market split problem: tiny, with a planted solution, and far too hard to solve in one poll of the clock.
    rng = np.random.default_rng(0)
    weights, planted = rng.integers(0, 100, (6, 50)), rng.integers(0, 2, 50)
    model = pulp.LpProblem("market_split", pulp.LpMaximize)
    takes = [model.add_variable(f"take{number}", cat=pulp.LpBinary) for number in range(50)]
    model += pulp.lpSum(takes)
    for row in weights:
        model += linear(list(zip(takes, row.tolist(), strict=True))) == int(row @ planted)
    clock = Clock(600)
    clock.tick = clock.stop.set
    outcome = run_highs(model, clock)
    assert not outcome.is_finished
    assert outcome.bound >= planted.sum()


def test_a_run_with_no_bound_of_its_own_claims_none():
    model = pulp.LpProblem("linear", pulp.LpMaximize)
    model += 2 * model.add_variable("share", lowBound=0, upBound=3)
    assert run_highs(model, Clock(600)).bound >= 6
