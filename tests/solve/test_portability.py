"""The same plan on every platform, and no need of threads."""

import sys
import threading
import time
from itertools import permutations

import numpy as np
import pytest
from dtdp_xl.solve.canonical import canonical_rows
from dtdp_xl.solve.indexing import is_among_highest
from dtdp_xl.solve.jobs import jobs_of

from benchmarks.random_books import random_problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.typed.best_plan import workload_for
from dtdp_xl.solve.common.control import Clock
from tests.solve.workloads import answer_to, mixed_workload, workload_with


def forms_of(workload, rows):
    """The canonical forms of every sequence of `rows` that earns the most."""
    sequences = [np.array(sequence, dtype=np.intp) for sequence in permutations(rows)]
    best, jobs = max(map(workload.profit, sequences)), jobs_of(workload)
    tied = [sequence for sequence in sequences if workload.profit(sequence) == best]
    assert len(tied) > 1
    return {tuple(canonical_rows(jobs, sequence).tolist()) for sequence in tied}


def test_orders_due_together_go_by_earnings_for_their_time_and_then_by_name():
    workload = workload_with([[(2, 20, 4, 0)], [(1, 20, 2, 0)], [(1, 20, 9, 0)], [(1, 9, 1, 0)]], season_start=9)
    assert forms_of(workload, range(4)) == {(3, 2, 0, 1)}


def test_late_orders_that_tie_on_smiths_rule_go_by_name():
    offers = [[(2, 30, 40, 1)], [(4, 30, 40, 2)], [(1, 30, 1, 0)], [(1, 30, 50, 9)], [(2, 30, 40, 9)]]
    assert forms_of(workload_with(offers, season_start=3), range(5)) == {(3, 4, 0, 1, 2)}


def test_an_order_is_given_the_best_and_first_date_that_it_meets():
    days = [(2, 1, 9, 0), (2, 3, 8, 0), (2, 5, 7, 0), (2, 6, 7, 0), (2, 7, 7, 0), (2, 9, 5, 0)]
    jobs = jobs_of(workload_with([days, [(2, 2, 5, 0)]], season_start=1))
    assert [canonical_rows(jobs, np.array([6, day])).tolist() for day in (2, 3, 4, 5)] == [[6, 2]] * 4


def test_the_canonical_form_of_any_valid_sequence_is_valid_and_no_worse():
    checked = 0
    for seed in range(60):
        workload, rng = mixed_workload(seed), np.random.default_rng(seed)
        jobs = jobs_of(workload)
        for _ in range(25):
            rows = rng.permutation(len(workload.options))
            rows = rows[np.sort(np.unique(workload.options.order[rows], return_index=True)[1])][: rng.integers(7)]
            if (profit := workload.profit(rows)) > -np.inf:
                assert workload.profit(canonical_rows(jobs, rows)) >= profit
                checked += 1
    assert checked > 200


def test_every_method_gives_the_same_sequence():
    workload = workload_with([[(length, 30, 20 + length**2, 0.5)] for length in (4, 2, 2, 3, 1)], season_start=20)
    sequences = [answer_to(workload, method).sequence.tolist() for method in ("search", "model-3", "model-2")]
    assert sequences == [[4, 1, 2, 3, 0]] * 3


def test_ties_at_the_edge_of_the_beam_go_to_the_earlier_label():
    assert np.flatnonzero(is_among_highest(np.array([1.0, 5, 2, 2, 7, 2, 2]), 4)).tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("contract", Contract)
def test_the_plan_does_not_depend_on_how_an_unstable_sort_breaks_ties(contract, monkeypatch):
    workload = workload_for(random_problem(40, 6, 3), contract)
    expected, argsort = answer_to(workload, gap=0.004), np.argsort

    def last_first(keys, kind=None):
        return argsort(keys, kind=kind) if kind else len(keys) - 1 - argsort(keys[::-1], kind="stable")

    monkeypatch.setattr(np, "argsort", last_first)
    monkeypatch.delattr(np, "argpartition")
    answer = answer_to(workload, gap=0.004)
    assert (answer.sequence.tolist(), answer.bound) == (expected.sequence.tolist(), expected.bound)


@pytest.mark.parametrize("method", ["search", "model-3"])
def test_no_thread_is_needed(method, monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    workload = workload_for(random_problem(6, 12, 1), Contract.FWPT)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    answer = answer_to(workload, method)
    assert answer.dual_prices
    assert (workload.profit(answer.sequence), answer.bound) == pytest.approx((41919.7331, 41919.7331), abs=1e-4)


def test_the_clock_stands_still_while_a_module_loads(tmp_path, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(time, "now_for_test", now, raising=False)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "slow_to_load.py").write_text("import time\ntime.now_for_test[0] += 7\n")
    clock = Clock(10)
    now[0] += 1
    clock.load("slow_to_load")
    del sys.modules["slow_to_load"]
    assert (now[0], clock.left) == (8, 9)


def test_only_a_large_book_loads_the_optimiser_and_does_so_off_the_clock(monkeypatch):
    loaded = set()
    monkeypatch.setattr(Clock, "load", lambda _, *modules: loaded.update(modules))
    answer_to(workload_for(random_problem(12, 12, 1), Contract.DTDP))
    assert not loaded
    answer_to(workload_for(random_problem(200, 26, 1), Contract.DTDP), gap=0.5)
    assert loaded == {"scipy.optimize", "scipy.sparse", "threadpoolctl"}
