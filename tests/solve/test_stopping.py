"""Stopping when more work has ceased to pay."""

import pytest
from dtdp_xl.solve.stopping import StoppingRule

from benchmarks.random_books import random_problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.typed.best_plan import workload_for
from dtdp_xl.solve import stopping
from dtdp_xl.solve.backends import SearchBackend
from dtdp_xl.solve.common.control import Clock, Effort
from tests.solve.workloads import start_of

PROFIT = 1e6


def after_a_round(work_done, *, gain=0.0, gap_left=5e-4, jobs=100, gap=1e-4):
    """The rule, once it has been asked for another round of a million units."""
    rule = StoppingRule(Effort(clock := Clock(600), gap), jobs)
    assert rule.allows_round(PROFIT * (1 - gain), PROFIT * (1 + gap_left), 1e6)
    clock.work += work_done
    return rule.allows_round(PROFIT, PROFIT * (1 + gap_left), 1e6), rule.has_stalled


def test_a_search_that_gains_nothing_stalls_once_its_free_work_is_done():
    assert after_a_round(1e7) == (True, False)
    assert after_a_round(2e7) == (False, True)


@pytest.mark.parametrize(
    ("work_done", "reason"),
    [
        (1e12, {"gap": 0}),
        (1e12, {"jobs": 30}),
        (1e12, {"gap_left": 0.003}),
        (1e12, {"gain": 1e-4}),
        (1e8, {"gap": 1e-5}),
        (2e7, {"gap_left": 0.002}),
    ],
)
def test_reasons_to_go_on(work_done, reason):
    assert after_a_round(work_done, **reason) == (True, False)


def test_a_search_that_has_met_its_gap_has_not_stalled():
    assert after_a_round(2e7, gap_left=5e-5) == (False, False)


def solve(workload, seconds=600, **effort):
    return SearchBackend().solve(workload, start_of(workload), Effort(Clock(seconds), **effort))


def test_a_stalled_search_says_so_and_repeats_under_any_time_limit(monkeypatch):
    monkeypatch.setattr(stopping, "_FREE_WORK", 1e6)
    workload = workload_for(random_problem(60, 4, 1), Contract.FWPT)
    first, second = solve(workload, 600, gap=1e-4), solve(workload, 6000, gap=1e-4)
    assert first.has_stalled
    assert 1e-4 < 1 - workload.profit(first.sequence) / first.bound < 2.5e-3
    assert (first.sequence.tolist(), first.bound) == (second.sequence.tolist(), second.bound)
    assert not solve(workload, 0, gap=1e-4).has_stalled


def test_patience_caps_the_work_even_for_a_small_book_and_no_gap():
    workload = workload_for(random_problem(12, 26, 1), Contract.DTDP)
    hasty, quick = solve(workload, patience=0), solve(workload, patience=0.02)
    assert hasty.dual_prices
    assert 0 < workload.profit(hasty.sequence) < workload.profit(quick.sequence) < quick.bound <= hasty.bound
