"""Every bound is true, and every plan valid, however poor the prices and however short the search."""

from dataclasses import replace

import numpy as np
import pytest
from dtdp_xl.solve.plant.assignment import Assignments
from dtdp_xl.solve.plant.beam import beam_search
from dtdp_xl.solve.plant.greedy import greedy_sequence
from dtdp_xl.solve.plant.incumbent import Incumbent
from dtdp_xl.solve.plant.merging import Merged
from dtdp_xl.solve.plant.neighbourhoods import Neighbourhoods
from dtdp_xl.solve.plant.relaxation import price_time
from dtdp_xl.solve.plant.smoothing import smoothed_prices
from dtdp_xl.solve.plant.stages import PricedSteps
from dtdp_xl.solve.plant.time_prices import flat_prices

from dtdp_xl.solve.common.control import Clock, Effort
from tests.solve.plant.workloads import KINDS, CountingClock, random_workload, searched, solved_workload

SEEDS = range(15)
EXACT_KINDS = ("whole", "split", "penalty")


def cases(kind):
    """Random falling prices, a maker of incumbents that hold only the commitments, and the optimum."""
    for seed in SEEDS:
        workload, start, optimum = solved_workload(seed, kind)
        merged, rng = Merged(workload), np.random.default_rng(seed)
        if merged.backlog.job_count:
            backlog, sequence, flat = merged.backlog, merged.from_workload(start), flat_prices(merged.backlog)
            rates = [-np.sort(-rng.uniform(-1, 3, len(own)).clip(0)) for own in flat.periods.by_line(flat.rates)]

            def incumbent(backlog=backlog, sequence=sequence):
                return Incumbent(backlog, sequence, backlog.profit(sequence), Effort(Clock(60)))

            yield replace(flat, rates=np.concatenate(rates)), incumbent, optimum


@pytest.mark.parametrize("kind", KINDS)
def test_any_falling_prices_give_a_true_bound_and_a_valid_greedy_plan(kind):
    for prices, incumbent, optimum in cases(kind):
        best = incumbent()
        solved = price_time(prices, best)
        assert optimum - 1e-6 <= solved.bound <= prices.bound + 1e-6
        for own in (prices, solved):
            assert best.backlog.profit(greedy_sequence(own, best.sequence)) > -np.inf


@pytest.mark.parametrize("kind", KINDS)
def test_a_narrow_beam_over_few_steps_keeps_a_true_bound(kind):
    for prices, incumbent, optimum in cases(kind):
        for size, width in ((1, 100), (4, 2), (1000, 1)):
            best = incumbent()
            beam_search(PricedSteps(prices).restrict(size, best.sequence, best.profit), width, best)
            assert best.profit - 1e-6 <= optimum <= best.bound + 1e-6


@pytest.mark.parametrize("kind", EXACT_KINDS)
def test_a_wide_beam_keeps_the_optimum_under_any_prices_even_with_a_close_rival(kind):
    for prices, incumbent, optimum in cases(kind):
        best = incumbent()
        best.profit = optimum - 1e-4
        beam_search(PricedSteps(prices).restrict(1000, best.sequence, best.profit), 10_000, best)
        assert (best.profit, best.bound) == pytest.approx((optimum, optimum), abs=1e-6)


@pytest.mark.parametrize("kind", EXACT_KINDS)
def test_assignments_keep_a_true_bound_and_reach_a_proof_on_their_own(kind):
    for prices, incumbent, optimum in cases(kind):
        best = incumbent()
        assignments = Assignments(prices, best)
        for count, work in ((1, 0), (2, 1), (3, 1e9)):
            assignments.search(count, work)
            assert best.profit - 1e-6 <= optimum <= best.bound + 1e-6
        assignments.search(10_000, 1e9)
        assert (best.profit, best.bound) == pytest.approx((optimum, optimum), abs=1e-6)


@pytest.mark.parametrize("kind", EXACT_KINDS)
def test_neighbourhoods_alone_improve_on_the_commitments_and_claim_no_bound(kind):
    found = optima = 0
    for prices, incumbent, optimum in cases(kind):
        best = incumbent()
        Neighbourhoods(prices, best).search(1e5)
        assert (best.backlog.profit(best.sequence), best.bound) == (best.profit, np.inf)
        found, optima = found + best.profit, optima + optimum
    assert 0.9 * optima < found <= optima + 1e-6


@pytest.mark.parametrize("kind", KINDS)
def test_a_search_cut_short_anywhere_gives_a_valid_plan_and_a_true_bound(kind):
    for seed in SEEDS[:5]:
        workload, start, optimum = solved_workload(seed, kind)
        for looks in (0, 1, 3, 8, 15):
            answer = searched(workload, start, CountingClock(looks))
            assert workload.profit(start) <= workload.profit(answer.sequence) <= optimum + 1e-6 <= answer.bound + 2e-6


@pytest.mark.parametrize("kind", EXACT_KINDS)
def test_smoothing_comes_close_to_the_lp(kind):
    workload, start = random_workload(1, kind, orders=150, most_options=30)
    backlog = Merged(workload).backlog
    best = Incumbent(backlog, start[:0], -1e9, Effort(Clock(60)))
    smoothed = smoothed_prices(flat_prices(backlog), best)
    assert smoothed.bound == pytest.approx(price_time(smoothed, best).bound, rel=2e-3)
