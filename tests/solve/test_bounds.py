"""Every bound that the search can report is true, however it was cut short."""

import numpy as np
import pytest
from dtdp_xl.solve.beam import beam_search
from dtdp_xl.solve.duals import Duals, flat_duals, sloped_duals
from dtdp_xl.solve.jobs import jobs_of
from dtdp_xl.solve.packing import packing_bound
from dtdp_xl.solve.restriction import restrict
from dtdp_xl.solve.time_grid import time_grid
from dtdp_xl.solve.tree import Tree

from benchmarks.random_books import random_problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.typed.best_plan import menu_for, workload_for
from dtdp_xl.solve import relaxation, smoothing
from dtdp_xl.solve.common.control import Clock
from tests.builders import varied_problem
from tests.reference import brute_force

NOTHING = np.array([], dtype=np.intp)


def jobs_for(problem, contract):
    return jobs_of(workload_for(problem, contract))


def random_duals(jobs, rng):
    grid = time_grid(jobs)
    typical = jobs.steps.value.sum() / jobs.steps.length.sum()
    duals = Duals(grid, np.sort(rng.uniform(0, 1.5 * typical, len(grid.marks) - 1))[::-1])
    return sloped_duals(duals, rng.uniform(0.5, 1)) if jobs.steps.penalty_rate.any() else duals


@pytest.mark.parametrize("contract", Contract)
@pytest.mark.parametrize("seed", range(40))
def test_bounds_hold_for_any_prices_restriction_grid_and_beam(seed, contract):
    problem, rng = varied_problem(seed, orders=5, dates=3, commitments=False), np.random.default_rng(seed)
    jobs, clock = jobs_for(problem, contract), Clock(600)
    optimum = brute_force(problem, contract, menu_for(problem, contract))
    if not len(jobs.steps):
        assert optimum == 0
        return
    flat = flat_duals(jobs)
    for duals in (flat, random_duals(jobs, rng), *relaxation.better_duals(flat, clock)):
        assert duals.bound >= optimum - 1e-7
        assert packing_bound(duals, 0.0, clock) >= optimum - 1e-7
        for size, cells, width in ((2, 1000, 50), (1000, 30, 1), (1000, 5000, 3), (1000, 300, 10**6)):
            restriction = restrict(duals, size, 0.0, NOTHING)
            result = beam_search(restriction, 0.0, width, clock, cells)
            assert max(result.bound, 0.0) >= optimum - 1e-7
        # The last beam was unlimited, so even this coarse grid must have led to the optimum.
        assert jobs.profit(NOTHING if result.sequence is None else result.sequence) == pytest.approx(optimum)


@pytest.mark.parametrize("contract", Contract)
@pytest.mark.parametrize("seed", range(15))
def test_branching_never_loses_the_optimum(seed, contract, monkeypatch):
    # With no beam to settle a branch early, the splits alone must keep the bound true.
    monkeypatch.setattr("dtdp_xl.solve.tree.beam_search", lambda *_: None)
    problem, clock = random_problem(5, 3, seed), Clock(600)
    jobs = jobs_for(problem, contract)
    optimum = brute_force(problem, contract, menu_for(problem, contract))
    *_, duals = relaxation.better_duals(flat_duals(jobs), clock)
    tree = Tree(duals, 0.9 * optimum, clock, offer=None)
    for _ in range(12):
        if tree.can_improve:
            tree.explore(0.9 * optimum, 1000, 1)
        assert optimum - 1e-6 <= tree.bound <= duals.bound


def test_a_steps_net_earnings_are_its_most_at_any_finish():
    jobs = jobs_for(random_problem(300, 2, 1), Contract.FWPT)
    grid = time_grid(jobs)
    *_, duals = relaxation.better_duals(flat_duals(jobs), Clock(600))
    assert duals.drops is not None
    step = np.unique(grid.placements.step[jobs.steps.penalty_rate[grid.placements.step] > 0])
    finishes = np.linspace(jobs.steps.earliest[step], jobs.steps.latest[step], 2000)
    sampled = duals.net_at(step, finishes).max(axis=0)
    assert np.all(sampled <= duals.step_net[step] + 1e-6)
    assert sampled == pytest.approx(duals.step_net[step], abs=1.0)


@pytest.mark.parametrize("contract", Contract)
def test_sifting_reaches_the_bound_of_the_whole_lp(contract, monkeypatch):
    flat = flat_duals(jobs_for(random_problem(25, 30, 2), contract))
    bounds = []
    for columns in (10**6, 60):
        monkeypatch.setattr(relaxation, "_COLUMNS_AT_ONCE", columns)
        bounds.append(min(p.bound for p in relaxation.better_duals(flat, Clock(600)) if p.drops is None))
    assert bounds[1] == pytest.approx(bounds[0], rel=2e-6)


@pytest.mark.parametrize("may_slope", [False, True])
def test_the_smoothed_bound_has_the_gradient_that_it_claims(may_slope):
    jobs, rng = jobs_for(random_problem(8, 2, 1), Contract.FWPT), np.random.default_rng(0)
    grid = time_grid(jobs)
    falls = smoothing._Falls(grid, jobs.steps.value.sum() / jobs.steps.length.sum(), may_slope)
    bound = smoothing._SmoothBound(falls, grid.placements, heat=np.full(8, 500.0))
    point = rng.uniform(0, 1, len(falls.of(Duals(grid, np.ones(len(grid.marks) - 1)))))
    slopes = [(bound(point + nudge)[0] - bound(point - nudge)[0]) / 2e-5 for nudge in 1e-5 * np.eye(len(point))]
    assert bound(point)[1] == pytest.approx(slopes, rel=1e-5, abs=1e-6)
