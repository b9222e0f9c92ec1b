"""Every bound is true, and every plan valid, however poor the prices and however short the search."""

from functools import partial

import numpy as np
import pytest

from benchmarks.random_books import random_problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.typed.best_plan import workload_for
from dtdp_xl.solve.bounds import smoothing
from dtdp_xl.solve.bounds.linear_programme import price_time
from dtdp_xl.solve.bounds.periods import Placements, periods_of
from dtdp_xl.solve.bounds.relaxations import relaxed_prices
from dtdp_xl.solve.bounds.time_prices import flat_prices
from dtdp_xl.solve.common.control import Clock, Effort
from dtdp_xl.solve.common.incumbent import Incumbent
from dtdp_xl.solve.common.merging import Merged
from dtdp_xl.solve.common.parameters import Tuning
from dtdp_xl.solve.common.workload import NO_LOTS
from dtdp_xl.solve.search.assignment import Assignments
from dtdp_xl.solve.search.beam import beam_search
from dtdp_xl.solve.search.greedy import greedy_sequence
from dtdp_xl.solve.search.neighbourhoods import Neighbourhoods
from dtdp_xl.solve.search.sequencing import Sequencing
from dtdp_xl.solve.search.stages import PricedSteps
from dtdp_xl.solve.search.subsets import search_subsets
from dtdp_xl.solve.search.tallies import undominated
from dtdp_xl.solve.search.tolls import tuned_tolls
from tests.solve.workloads import KINDS, LISTED, CountingClock, random_workload, searched, solved_workload, workload_of

HAIR = 1e-6
SLOPED = Tuning(fewest_lots_for_slopes=0)


def incumbent(backlog, sequence=NO_LOTS, tuning=SLOPED):
    return Incumbent(backlog, sequence, backlog.profit(sequence), Effort(Clock(60), tuning=tuning))


def flat(backlog, tuning=SLOPED):
    return flat_prices(backlog, periods_of(backlog, tuning))


def cases(kind, seeds=range(20)):
    """Random falling prices, a maker of incumbents that hold only the commitments, and the optimum."""
    for seed in seeds:
        workload, start, optimum = solved_workload(seed, kind)
        merged, rng = Merged(workload), np.random.default_rng(seed)
        if merged.backlog.job_count:
            tuning = SLOPED if seed % 4 < 2 else Tuning()
            fresh = partial(incumbent, merged.backlog, merged.from_workload(start.sequence), tuning)
            prices = relaxed_prices(merged.backlog, fresh())
            levels = [-np.sort(-rng.uniform(-1, 3, len(own)).clip(0)) for own in prices.periods.by_line(prices.levels)]
            yield prices.at_levels(np.concatenate(levels)), fresh, optimum


def assert_brackets(best, optimum):
    assert best.backlog.profit(best.sequence) == best.profit
    assert best.profit - HAIR <= optimum <= best.bound + HAIR


@pytest.mark.parametrize("kind", KINDS)
def test_any_falling_prices_and_the_best_ones_give_true_bounds(kind):
    for prices, fresh, optimum in cases(kind, range(30)):
        best = fresh()
        solved = relaxed_prices(best.backlog, best)
        assert optimum - HAIR <= min(prices.bound, best.bound)
        for own in (prices, solved) * best.backlog.has_list:
            assert best.backlog.profit(greedy_sequence(best.backlog, own, best.sequence)) > -np.inf


@pytest.mark.parametrize("kind", [*LISTED, "mixed"])
def test_a_narrow_beam_over_few_steps_keeps_a_true_bound(kind):
    for prices, fresh, optimum in cases(kind):
        for size, width in ((1, 100), (4, 2), (1000, 1)):
            best = fresh()
            beam_search(PricedSteps(prices).restrict(size, best), width, best)
            assert_brackets(best, optimum)


@pytest.mark.parametrize("kind", LISTED)
def test_a_wide_beam_finds_the_optimum_under_any_prices_even_against_a_close_rival(kind):
    for prices, fresh, optimum in cases(kind):
        best = fresh()
        best.profit = optimum - 1e-8 * abs(optimum)
        beam_search(PricedSteps(prices).restrict(1000, best), 10_000, best)
        assert (best.backlog.profit(best.sequence), best.bound) == pytest.approx((optimum, optimum), abs=1e-9)


def test_repeats_that_a_small_search_cuts_still_count_in_its_bound():
    # Few of the equal orders seem likely to need the last date, as the dates before it come so close together.
    backlog = Merged(workload_of([[(1, 20, 5, 0)]] * 20 + [[(18, 18, 1, 0), (18, 19, 1, 0)]])).backlog
    best = incumbent(backlog)
    beam_search(PricedSteps(flat(backlog)).restrict(15, best), 1000, best)
    assert best.profit < 100 <= best.bound


@pytest.mark.parametrize("deadlines", [(20,), (4, 20), (4, 8)])
def test_every_copy_of_a_commitment_is_made_even_at_a_loss(deadlines):
    twin = [(2, due, -1 - due, 0) for due in deadlines]
    backlog = Merged(workload_of([twin] * 4 + [[(13, 20, 50, 0)]], committed=range(4))).backlog
    best = incumbent(backlog)
    best.profit = -1000.0
    beam_search(PricedSteps(flat(backlog)).restrict(1000, best), 100, best)
    assert best.profit == best.bound == {(20,): -84, (4, 20): -52, (4, 8): -28}[deadlines]


@pytest.mark.parametrize("kind", ["whole", "penalty"])
def test_tuned_tolls_and_a_beam_that_follows_them_keep_a_true_bound(kind):
    lowered = 0
    for prices, fresh, optimum in cases(kind):
        best = fresh()
        restriction = PricedSteps(prices).restrict(1000, best)
        toll = tuned_tolls(restriction, None, 0, best)
        lowered += best.bound < prices.bound - HAIR
        beam_search(restriction, 2, best, toll, trust=0.3)
        assert_brackets(best, optimum)
    assert lowered > 10


@pytest.mark.parametrize("kind", LISTED)
def test_assignments_keep_a_true_bound_and_reach_a_proof_on_their_own(kind):
    for prices, fresh, optimum in cases(kind):
        best = fresh()
        assignments = Assignments(prices, best)
        for count, work in ((1, 0), (2, 1), (3, 1e9)):
            assignments.search(count, work)
            assert_brackets(best, optimum)
        assignments.search(10_000, 1e9)
        assert (best.profit, best.bound) == pytest.approx((optimum, optimum), abs=HAIR)


def test_subsets_keep_a_true_bound_and_reach_a_proof_on_their_own():
    for prices, fresh, optimum in cases("runs", range(30)):
        if fresh().backlog.copies.max() == 1:
            for width in (1, 3, 10_000):
                search_subsets(prices, width, best := fresh())
                assert_brackets(best, optimum)
            assert (best.profit, best.bound) == pytest.approx((optimum, optimum), abs=HAIR)


def by_neighbourhoods(prices, best):
    Neighbourhoods(prices, best).search(1e5)


def by_annealing(prices, best):
    if best.backlog.copies.max() == 1:
        Sequencing(prices, greedy_sequence(best.backlog, prices, best.sequence), best).search(3e4)


def by_bundles(prices, best):
    best.tuning = Tuning(fewest_orders_to_bundle=0, lots_in_a_bundle=2, most_lots_to_anneal=0)
    by_annealing(prices, best)


@pytest.mark.parametrize(
    ("kind", "step"),
    [
        *((kind, by_neighbourhoods) for kind in LISTED),
        *((kind, step) for kind in ("runs", "dated") for step in (by_annealing, by_bundles)),
    ],
)
def test_a_heuristic_alone_comes_near_the_optima_and_claims_no_bound(kind, step):
    gained = open_to_it = 0
    for prices, fresh, optimum in cases(kind):
        step(prices, best := fresh())
        assert_brackets(best, optimum)
        assert best.bound == np.inf
        gained, open_to_it = gained + best.profit - fresh().profit, open_to_it + optimum - fresh().profit
    assert gained > 0.7 * open_to_it


@pytest.mark.parametrize("kind", KINDS)
def test_a_search_cut_short_anywhere_gives_a_valid_plan_and_a_true_bound(kind):
    for seed in range(6):
        workload, start, optimum = solved_workload(seed, kind)
        for looks in (0, 1, 3, 8, 15, 25):
            answer = searched(workload, start, CountingClock(looks))
            assert workload.profit(start) - HAIR <= workload.profit(answer) <= optimum + HAIR <= answer.bound + 2 * HAIR


@pytest.mark.parametrize("kind", LISTED)
def test_smoothing_comes_close_to_the_lp(kind):
    backlog = Merged(random_workload(1, kind, orders=150, most_options=30)[0]).backlog
    smoothed = smoothing.smoothed_prices(flat(backlog), incumbent(backlog))
    assert smoothed.bound == pytest.approx(price_time(smoothed, incumbent(backlog)).bound, rel=2e-3)


@pytest.mark.parametrize("contract", Contract)
def test_sifting_reaches_the_bound_of_the_whole_lp(contract):
    backlog = Merged(workload_for(random_problem(25, 30, 2), contract)).backlog
    whole, sifted = Tuning(columns_without_smoothing=10**6), Tuning(columns_without_smoothing=0, columns=60)
    bounds = [price_time(flat(backlog, own), incumbent(backlog, tuning=own)).bound for own in (whole, sifted)]
    assert bounds[1] == pytest.approx(bounds[0], rel=1e-5)


def test_an_options_net_earnings_are_its_most_at_any_finish():
    backlog = Merged(workload_for(random_problem(60, 2, 1), Contract.FWPT)).backlog
    prices, options = price_time(flat(backlog), incumbent(backlog)), backlog.options
    assert prices.periods.slopes
    finishes, rows = np.linspace(options.length, options.deadline, 4000), np.tile(np.arange(len(options)), 4000)
    sampled = prices.net_of(Placements.at(backlog, prices.periods, rows, rows, finishes.ravel())).reshape(4000, -1)
    assert np.all(sampled <= prices.option_net + HAIR)
    assert sampled.max(axis=0) == pytest.approx(prices.option_net, abs=1.0)


@pytest.mark.parametrize("tuning", [Tuning(), SLOPED])
def test_the_smoothed_bound_has_the_gradient_that_it_claims(tuning):
    prices = flat(Merged(workload_for(random_problem(8, 2, 1), Contract.FWPT)).backlog, tuning)
    bound = smoothing._SmoothBound(prices, np.arange(len(prices.placements)), np.full(8, 500.0), 1.0)
    point = np.random.default_rng(0).uniform(0, 1, len(prices.levels))
    slopes = [(bound(point + nudge)[0] - bound(point - nudge)[0]) / 2e-5 for nudge in 1e-5 * np.eye(len(point))]
    assert bound(point)[1] == pytest.approx(slopes, rel=1e-5, abs=1e-5)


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
