"""Bounds and pruning where the best plan is ahead by a hair, which a slack tolerance would give away."""

from dataclasses import replace

import numpy as np
import pytest
from dtdp_xl.solve.beam import beam_search
from dtdp_xl.solve.duals import Duals, flat_duals
from dtdp_xl.solve.jobs import jobs_of
from dtdp_xl.solve.packing import packing_bound
from dtdp_xl.solve.relaxation import better_duals
from dtdp_xl.solve.restriction import restrict
from dtdp_xl.solve.tallies import undominated
from dtdp_xl.solve.time_grid import grid_with
from dtdp_xl.solve.tree import Tree

from dtdp_xl.solve.common.control import Clock
from tests.solve.workloads import mixed_workload, optimum_of, workload_with

HAIR = 1e-8


def books(count):
    for seed in range(count):
        workload = mixed_workload(seed)
        yield seed, jobs_of(workload), optimum_of(workload)


def test_a_full_beam_finds_a_plan_that_is_better_by_a_hair():
    for seed, jobs, optimum in books(60):
        to_beat = optimum - HAIR * abs(optimum)
        for duals in (flat_duals(jobs), flat_duals(jobs, rate=20.0)):
            result = beam_search(restrict(duals, None, to_beat), to_beat, 10**6, Clock(600), cells=20_000)
            assert (jobs.profit(result.sequence), result.bound) == pytest.approx((optimum, optimum)), seed


def test_branching_keeps_a_branch_that_is_better_by_a_hair(monkeypatch):
    monkeypatch.setattr("dtdp_xl.solve.tree.beam_search", lambda *_: None)
    for seed, jobs, optimum in books(15):
        to_beat, clock = optimum - HAIR * abs(optimum), Clock(600)
        *_, duals = better_duals(flat_duals(jobs), clock)
        tree = Tree(duals, to_beat, clock, offer=None)
        for _ in range(20):
            if tree.can_improve:
                tree.explore(to_beat, 1000, 1)
        assert tree.bound > to_beat, seed


def test_idle_time_under_a_slope_is_charged_at_the_lowest_price():
    jobs = jobs_of(workload_with([[(6, 10, 100, 0)], [(6, 10, 90, 0)]], season_start=10))
    duals = Duals(grid_with(jobs, np.array([0.0, 10.0])), rates=np.array([5.0]), drops=np.array([10.0]))
    assert packing_bound(duals, 0.0, Clock(600)) == pytest.approx(50 + 100 - 18)


@pytest.mark.parametrize("deadlines", [(20,), (4, 20), (4, 8)])
def test_every_copy_of_a_commitment_is_made_even_at_a_loss(deadlines):
    twin = [(2, due, -1 - due, 0) for due in deadlines]
    workload = workload_with([twin] * 4 + [[(13, 20, 50, 0)]], season_start=20, committed=range(4))
    jobs = jobs_of(workload)
    result = beam_search(restrict(flat_duals(jobs), None, -1000.0), -1000.0, 100, Clock(600))
    assert jobs.profit(result.sequence) == result.bound == optimum_of(workload)


def test_a_step_that_cannot_hold_every_copy_is_not_fixed():
    jobs = jobs_of(workload_with([[(2, 4, 9, 0), (2, 20, 1, 0)]] * 3, season_start=20))
    only_early = replace(jobs, steps=jobs.steps.take(jobs.steps.latest == 4))
    assert not any(move.is_fixed for move in restrict(flat_duals(only_early, rate=0.0), 0, 0.0).moves)


@pytest.mark.parametrize("spacing", [1e-2, 1e-6, 1e-12])
def test_no_label_is_dropped_unless_another_is_as_good(spacing):
    rng = np.random.default_rng(0)
    made = rng.integers(0, 2, (2, 300)).astype(np.uint64)
    load = rng.choice([0.0, 0.5], 300) + spacing * rng.integers(0, 30, 300)
    profit = (load > 0.4) * 100 + np.round(load % 0.5 / spacing) + rng.integers(0, 4, 300)
    kept = undominated(made, load, profit)
    for label in range(300):
        has_equal_tallies = (made[:, kept] == made[:, [label]]).all(axis=0)
        assert np.any(has_equal_tallies & (load[kept] <= load[label]) & (profit[kept] >= profit[label]))
    assert len(kept) < 300
