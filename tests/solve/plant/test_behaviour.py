"""Effort, repeatability, dual prices, refusals, and books of an awkward shape."""

import threading
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from dtdp_xl.solve.plant import stopping
from dtdp_xl.solve.plant.backends import PlantBackend
from dtdp_xl.solve.plant.incumbent import Incumbent

from benchmarks.random_books import random_plant
from dtdp_xl.errors import InputError
from dtdp_xl.model.plan import relative_gap
from dtdp_xl.model.settings import Contract, Method
from dtdp_xl.planning.typed.best_plan import workload_for
from dtdp_xl.solve.common.control import Clock, Effort
from dtdp_xl.solve.common.workload import Options, Workload
from tests.solve.plant.workloads import NOTHING, CountingClock, searched, solved_workload


@cache
def plant(orders=40, split=True, contract=Contract.DTDP):
    return workload_for(random_plant(orders, 8, 3, 7, split), contract)


def workload_of(rows, season_start):
    """Rows of order, line, length, first length, deadline, value and penalty rate."""
    order, line, *amounts = np.array(rows, dtype=float).T
    orders = np.arange(int(order.max()) + 1)
    options = Options(order.astype(np.intp), line.astype(np.intp), *amounts)
    return Workload(options, orders < 0, orders, np.array(season_start, dtype=float), 1e-9)


def gap_of(workload, answer):
    return relative_gap(workload.profit(answer.sequence), answer.bound)


@pytest.mark.parametrize(("split", "contract"), [(True, Contract.DTDP), (False, Contract.DTDP), (False, Contract.FWPT)])
def test_the_search_meets_a_loose_gap_and_stops_there(split, contract):
    workload = plant(40, split, contract)
    answer = searched(workload, gap=0.01)
    assert 1e-6 < gap_of(workload, answer) <= 0.01
    assert not answer.has_stalled


def test_the_plan_does_not_depend_on_the_order_of_the_rows():
    workload = plant()
    options, last = workload.options, len(workload.rank) - 1
    rows = np.argsort(-options.order, kind="stable")
    mirrored = replace(options.take(rows), order=last - options.order[rows])
    other = replace(workload, options=mirrored, rank=workload.rank[::-1])
    assert rows[searched(other, gap=0.01).sequence].tolist() == searched(workload, gap=0.01).sequence.tolist()


def test_less_patience_does_less_work_whatever_the_gap():
    workload, clocks = plant(), [CountingClock(10**9), CountingClock(10**9)]
    greedy, hurried = searched(workload, clock=clocks[0], patience=0), searched(workload, clock=clocks[1], patience=0.1)
    assert clocks[0].looks_left > clocks[1].looks_left
    assert gap_of(workload, greedy) > gap_of(workload, hurried) > 0
    assert len(greedy.dual_prices) == 3


@pytest.mark.parametrize(
    ("gap", "profits", "stalls"), [(1e-4, (99, 99, 99), True), (1e-4, (98, 99, 99), False), (0, (99, 99, 99), False)]
)
def test_a_search_stalls_when_rounds_gain_nothing_unless_its_gap_is_0(gap, profits, stalls):
    effort = Effort(Clock(60), gap)
    watch, best = stopping.StallWatch(100, effort), Incumbent(None, NOTHING, 0.0, effort)
    best.bound, best.work = 110.0, 1e9
    assert [watch.has_stalled(best) for best.profit in profits] == [False, False, stalls]


def test_stop_gives_the_last_plan_that_was_reported():
    workload, stop, reports = plant(), threading.Event(), []

    def report(profit, bound):
        reports.append((profit, bound))
        if len(reports) == 500:
            stop.set()

    answer = searched(workload, clock=Clock(60, stop), report=report)
    profits, bounds = np.array(reports).T
    assert stop.is_set()
    assert (profits[-1], bounds[-1]) == pytest.approx((workload.profit(answer.sequence), answer.bound))
    assert np.diff(profits).min() >= 0 >= np.diff(bounds).max()


def test_no_time_gives_a_plan_and_no_dual_prices():
    answer = searched(plant(), clock=Clock(0))
    assert 0 < plant().profit(answer.sequence) < answer.bound
    assert not answer.dual_prices


def test_a_line_is_worth_the_earnings_of_the_order_that_it_turns_away():
    rows = [(0, 0, 6, 0, 10, 30, 0), (1, 0, 6, 0, 10, 18, 0), (2, 1, 4, 0, 10, 8, 0), (2, 2, 4, 0, 0, 9, 0)]
    full, slack, closed = searched(workload_of(rows, [10, 10, 0])).dual_prices
    assert (full.marks.tolist(), full.rates.tolist()) == ([0, 10], pytest.approx([3]))
    assert slack.rates.tolist() == pytest.approx([0])
    assert not len(closed.rates)


def test_thousands_of_equal_orders_fill_the_lines():
    offers = [(0, 2, 0, 500, 10, 0), (0, 2, 0, 1000, 8, 0), (1, 1, 1, 1000, 9, 0)]
    workload = workload_of([(order, *offer) for order in range(2000) for offer in offers], [500, 300])
    answer = searched(workload)
    assert workload.profit(answer.sequence) == answer.bound == pytest.approx(250 * 10 + 250 * 8 + 300 * 9)


@pytest.mark.parametrize(("time", "money"), [(1e-6, 1e9), (1e7, 1e-5)])
def test_the_units_of_time_and_money_do_not_matter(time, money):
    for seed, kind in enumerate(("whole", "split", "penalty") * 2):
        workload, start, best = solved_workload(seed, kind)
        order, line, length, first, deadline, value, rate = vars(workload.options).values()
        options = Options(order, line, length * time, first * time, deadline * time, value * money, rate * money / time)
        scaled = replace(
            workload, options=options, season_start=workload.season_start * time, tolerance=workload.tolerance * time
        )
        answer = searched(scaled, start)
        assert (scaled.profit(answer.sequence) / money, answer.bound / money) == pytest.approx((best, best))


def test_nothing_worth_making_gives_an_empty_plan_and_no_model():
    workload = workload_of([(0, 0, 1, 0, 5, -1, 0), (1, 1, 9, 0, 5, 4, 0), (2, 1, 1, 3, 5, 4, 0)], [2, 2])
    answer = searched(workload)
    assert (answer.sequence.tolist(), answer.bound) == ([], 0)
    assert PlantBackend(Method.MODEL_3).model(workload) is None


def test_model_three_is_solved_by_highs():
    workload = plant(6)
    answer = PlantBackend(Method.MODEL_3).solve(workload, NOTHING, Effort(Clock(60)))
    assert workload.profit(answer.sequence) == answer.bound == pytest.approx(searched(workload).bound)


def test_a_model_with_too_many_deadlines_is_refused_with_the_reason():
    workload = workload_of([(order, 0, 1, 0, 10 + order, 5, 1) for order in range(4000)], [5, 5])
    with pytest.raises(InputError, match="different latest or agreed dates"):
        PlantBackend(Method.MODEL_3).model(workload)


def test_model_two_is_refused_with_the_reason():
    with pytest.raises(InputError, match="Model II is for one line and whole deliveries"):
        PlantBackend(Method.MODEL_2)
