"""Plans of the commitments alone, against trying every choice."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from dtdp_xl.solve.commitments import heaviest, nearest_miss, plain_fit
from dtdp_xl.solve.common.control import Clock
from dtdp_xl.solve.common.workload import Answer
from tests.solve.workloads import KINDS, brute_force, random_workload, workload_of


def commitments_with_a_choice(seed):
    """Each order can be short and early, or long and late, so taking every latest option seldom works."""
    rng = np.random.default_rng(seed)
    offers = [
        [(rng.integers(1, 5), rng.integers(2, 12), 1, 0), (rng.integers(5, 9), rng.integers(12, 19), 1, 0)]
        for _ in range(5)
    ]
    return offers, workload_of(offers, committed=range(5))


def time_missing(options):
    length, deadline, *_ = np.array(sorted(options, key=lambda option: option[1])).T
    return max((np.cumsum(length) - deadline).max(), 0)


def test_commitments_are_met_or_missed_by_the_least_possible():
    least_missing = set()
    for seed in range(25):
        offers, workload = commitments_with_a_choice(seed)
        least, found = min(map(time_missing, product(*offers))), nearest_miss(workload, Answer(), Clock(600))
        assert plain_fit(workload) is None
        assert (found.missing == least) if least else (workload.profit(found) == 5), seed
        least_missing.add(least)
    assert {0, 1, 2} <= least_missing


@pytest.mark.parametrize("kind", KINDS)
def test_the_heaviest_set_of_commitments_that_fits_is_found_and_proven(kind):
    for seed in range(12):
        workload, _ = random_workload(seed, kind)
        weight = np.random.default_rng(seed).integers(1, 9, 5).astype(float)[workload.options.order]
        options = workload.options.changed(value=weight, penalty_rate=0, first_rate=0, changeover_cost=0)
        weighed = replace(workload, options=options, is_committed=np.zeros(5, dtype=bool))
        answer = heaviest(replace(workload, is_committed=np.ones(5, dtype=bool), base=-7.5), weight, Clock(600))
        assert weighed.profit(answer) == answer.bound == brute_force(weighed), seed


def test_with_no_time_it_is_not_claimed_that_no_more_would_fit():
    _, workload = commitments_with_a_choice(0)
    answer = heaviest(workload, np.ones(10), Clock(0))
    assert len(answer.sequence) < answer.bound


def test_a_plan_that_still_fits_is_taken_before_any_search():
    workload = workload_of([[(1, 2, 1, 0), (9, 9, 1, 0)]] * 2, committed=range(2))
    outdated, fitting = Answer(np.array([1, 2])), Answer(np.array([0, 2]))
    assert plain_fit(workload, [outdated, fitting]) is fitting
