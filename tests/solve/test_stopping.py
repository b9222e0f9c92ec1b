"""When a search stops, and what it has to show then."""

import threading
from functools import cache

import numpy as np
import pytest

from benchmarks.random_books import random_plant, random_problem
from dtdp_xl.model.plan import relative_gap
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.typed.best_plan import workload_for
from dtdp_xl.solve.common.control import Clock
from dtdp_xl.solve.common.parameters import Tuning
from tests.solve.workloads import CountingClock, searched

# Rounds so small that they soon cease to pay.
FEEBLE = Tuning(first_work=(1e4, 1e4), work_growth=1, choices_growth=1, least_work=0, without=("assignment",))


@cache
def plant(split=True, contract=Contract.DTDP):
    return workload_for(random_plant(40, 8, 3, 7, split), contract)


def gap_of(workload, answer):
    return relative_gap(workload.profit(answer), answer.bound)


@pytest.mark.parametrize(("split", "contract"), [(True, Contract.DTDP), (False, Contract.DTDP), (False, Contract.FWPT)])
def test_the_search_meets_a_loose_gap_and_stops_there(split, contract):
    answer = searched(plant(split, contract), gap=0.01)
    assert 1e-6 < gap_of(plant(split, contract), answer) <= 0.01
    assert not answer.has_stalled


def test_a_stalled_search_says_so_and_repeats_under_any_time_limit():
    workload = workload_for(random_problem(60, 4, 1), Contract.FWPT)
    first, second, none = (searched(workload, clock=Clock(limit), gap=1e-4, tuning=FEEBLE) for limit in (600, 6000, 0))
    assert (first.has_stalled, none.has_stalled) == (True, False)
    assert 1e-4 < gap_of(workload, first) < 1e-2
    assert (first.sequence.tolist(), first.bound) == (second.sequence.tolist(), second.bound)


@pytest.mark.parametrize(("gap", "stalls"), [(1e-4, True), (0, False)])
def test_with_a_gap_of_0_only_the_clock_ends_the_search(gap, stalls):
    workload, clock = workload_for(random_problem(60, 4, 1), Contract.FWPT), CountingClock(3000)
    answer = searched(workload, clock=clock, gap=gap, tuning=FEEBLE)
    assert (answer.has_stalled, clock.looks_left > 0) == (stalls, stalls)


def test_less_patience_does_less_work_whatever_the_gap():
    workload, clocks = plant(), [CountingClock(10**9), CountingClock(10**9)]
    greedy, hurried = searched(workload, clock=clocks[0], patience=0), searched(workload, clock=clocks[1], patience=0.1)
    assert clocks[0].looks_left > clocks[1].looks_left
    assert gap_of(workload, greedy) > gap_of(workload, hurried) > 0
    assert len(greedy.dual_prices) == 3


def test_stop_gives_a_plan_no_worse_than_the_last_that_was_reported():
    workload, stop, reports = plant(), threading.Event(), []

    def report(profit, bound):
        reports.append((profit, bound))
        if len(reports) == 500:
            stop.set()

    answer = searched(workload, clock=Clock(60, stop), report=report)
    profits, bounds = np.array(reports).T
    assert stop.is_set()
    assert profits[-1] - 1e-6 <= workload.profit(answer) < answer.bound == bounds[-1]
    assert np.all(profits[1:] >= profits[:-1])
    assert np.all(bounds[1:] <= bounds[:-1])


def test_no_time_gives_a_plan_and_no_dual_prices():
    answer = searched(plant(), clock=Clock(0))
    assert 0 < plant().profit(answer) < answer.bound
    assert not answer.dual_prices
