"""The same plan on every platform, and no need of threads."""

import sys
import threading
import time
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from benchmarks.random_books import random_plant, random_problem, random_runs
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.typed.best_plan import workload_for
from dtdp_xl.solve.common.control import Clock
from dtdp_xl.solve.common.merging import Merged
from dtdp_xl.solve.common.selection import is_among_least
from dtdp_xl.solve.search.canonical import canonical
from tests.solve.workloads import KINDS, random_workload, searched, workload_of

BOOKS = {
    "one line": (random_problem(40, 6, 3), Contract.DTDP),
    "penalties": (random_problem(40, 6, 3), Contract.FWPT),
    "lines and splits": (random_plant(40, 8, 3, 7, split=True), Contract.DTDP),
    "runs": (random_runs(40, 4, 5, 2, 1), Contract.DTDP),
}


def forms_of(workload, rows):
    """The canonical forms of every sequence of `rows` that earns the most."""
    sequences, backlog = [np.array(own, dtype=np.intp) for own in permutations(rows)], Merged(workload).backlog
    best = max(map(backlog.profit, sequences))
    tied = [sequence for sequence in sequences if backlog.profit(sequence) == best]
    assert len(tied) > 1
    return {tuple(canonical(backlog, sequence).tolist()) for sequence in tied}


def test_orders_due_together_go_by_earnings_for_their_time_and_then_by_name():
    workload = workload_of([[(2, 20, 4, 0)], [(1, 20, 2, 0)], [(1, 20, 9, 0)], [(1, 9, 1, 0)]], pivot=9)
    assert forms_of(workload, range(4)) == {(3, 2, 0, 1)}


def test_late_orders_that_tie_on_smiths_rule_go_by_name():
    offers = [[(2, 30, 40, 1)], [(4, 30, 40, 2)], [(1, 30, 1, 0)], [(1, 30, 50, 9)], [(2, 30, 40, 9)]]
    assert forms_of(workload_of(offers, pivot=3), range(5)) == {(3, 4, 0, 1, 2)}


def test_an_order_is_given_the_best_and_first_date_that_it_meets():
    days = [(2, 2, 9, 0), (2, 3, 8, 0), (2, 5, 7, 0), (2, 6, 7, 0), (2, 7, 7, 0), (2, 9, 5, 0)]
    backlog = Merged(workload_of([days, [(2, 2, 5, 0)]])).backlog
    assert [canonical(backlog, np.array([6, day])).tolist() for day in (2, 3, 4, 5)] == [[6, 2]] * 4


@pytest.mark.parametrize("kind", KINDS)
def test_the_canonical_form_of_any_valid_sequence_is_valid_and_no_worse(kind):
    checked = 0
    for seed in range(30):
        workload, rng = random_workload(seed, kind)[0], np.random.default_rng(seed)
        backlog = Merged(replace(workload, is_committed=np.zeros(5, dtype=bool))).backlog
        for _ in range(15 * bool(backlog.job_count)):
            rows = rng.permutation(len(backlog.options))[: rng.integers(2, 5)]
            lots = rng.permutation(np.append(rows, rows[backlog.options.first_length[rows] > 0]))
            if (profit := backlog.profit(lots)) > -np.inf:
                assert backlog.profit(canonical(backlog, lots)) >= profit - 1e-9
                checked += 1
    assert checked > 20


def test_every_method_gives_the_same_sequence():
    workload = workload_of([[(length, 30, 20 + length**2, 0.5)] for length in (4, 2, 2, 3, 1)], pivot=20)
    sequences = [searched(workload, method=method).sequence.tolist() for method in ("search", "model-3", "model-2")]
    assert sequences == [[4, 1, 2, 3, 0]] * 3


def test_ties_at_the_edge_of_the_beam_go_to_the_earlier_label():
    assert np.flatnonzero(is_among_least(-np.array([1.0, 5, 2, 2, 7, 2, 2]), 4)).tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("book", BOOKS)
def test_the_plan_does_not_depend_on_how_an_unstable_sort_breaks_ties(book, monkeypatch):
    workload = workload_for(*BOOKS[book])
    expected, argsort = searched(workload, patience=0.1), np.argsort

    def last_first(keys, kind=None, **given):
        return argsort(keys, kind=kind, **given) if kind else len(keys) - 1 - argsort(keys[::-1], kind="stable")

    monkeypatch.setattr(np, "argsort", last_first)
    monkeypatch.delattr(np, "argpartition")
    answer = searched(workload, patience=0.1)
    assert (answer.sequence.tolist(), answer.bound) == (expected.sequence.tolist(), expected.bound)


@pytest.mark.parametrize("book", BOOKS)
def test_the_plan_does_not_depend_on_the_order_of_the_rows(book):
    workload = workload_for(*BOOKS[book])
    options, last = workload.options, len(workload.rank) - 1
    rows = np.argsort(-options.order, kind="stable")
    mirrored = replace(options.take(rows), order=last - options.order[rows])
    other = replace(workload, options=mirrored, rank=workload.rank[::-1])
    assert rows[searched(other, patience=0.1).sequence].tolist() == searched(workload, patience=0.1).sequence.tolist()


@pytest.mark.parametrize("method", ["search", "model-3"])
def test_no_thread_is_needed(method, monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    workload = workload_for(random_problem(6, 12, 1), Contract.FWPT)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    answer = searched(workload, method=method)
    assert answer.dual_prices
    assert (workload.profit(answer), answer.bound) == pytest.approx((41919.7331, 41919.7331), abs=1e-4)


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
    searched(workload_for(random_problem(12, 12, 1), Contract.DTDP))
    assert not loaded
    searched(workload_for(random_problem(200, 26, 1), Contract.DTDP), gap=0.5)
    assert loaded == {"scipy.optimize", "scipy.sparse", "threadpoolctl"}
