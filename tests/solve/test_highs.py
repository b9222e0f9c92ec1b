"""What is taken on trust from HiGHS."""

import numpy as np
import pulp
import pytest

from dtdp_xl.solve.common.control import Clock
from dtdp_xl.solve.common.highs import Outcome, linear, run_highs
from dtdp_xl.solve.mip import model_three
from tests.solve.workloads import searched, workload_of


@pytest.mark.parametrize("method", ["model-3", "model-2"])
@pytest.mark.parametrize(
    ("excess", "is_finished", "is_proof"), [(1e-8, True, True), (1e-6, True, False), (1e-8, False, False)]
)
def test_only_a_finished_run_within_rounding_is_a_proof(method, excess, is_finished, is_proof, monkeypatch):
    # The greedy plan takes the better of two orders that do not fit together. The LP takes a part of the other too.
    workload, bound = workload_of([[(6, 10, 100, 0)], [(6, 10, 90, 0)]]), 100 * (1 + excess)
    monkeypatch.setattr(model_three, "run_highs", lambda *_, **__: Outcome(is_finished=is_finished, bound=bound))
    answer = searched(workload, method=method)
    assert (workload.profit(answer), answer.bound) == (100, 100 if is_proof else bound)


@pytest.mark.parametrize("nodes", [None, 1])
def test_a_run_that_is_stopped_is_not_finished_and_its_bound_is_true(nodes):
    # A market split problem: tiny, with a planted solution, and far too hard to solve in one poll of the clock.
    rng = np.random.default_rng(0)
    weights, planted = rng.integers(0, 100, (6, 50)), rng.integers(0, 2, 50)
    model = pulp.LpProblem("market_split", pulp.LpMaximize)
    takes = [model.add_variable(f"take{number}", cat=pulp.LpBinary) for number in range(50)]
    model += pulp.lpSum(takes)
    for row in weights:
        model += linear(list(zip(takes, row.tolist(), strict=True))) == int(row @ planted)
    clock = Clock(600)
    clock.tick = clock.tick if nodes else clock.stop.set
    outcome = run_highs(model, clock, nodes=nodes)
    assert not outcome.is_finished
    assert outcome.bound >= planted.sum()


def test_a_run_with_no_bound_of_its_own_claims_none():
    model = pulp.LpProblem("linear", pulp.LpMaximize)
    model += 2 * model.add_variable("share", lowBound=0, upBound=3)
    assert run_highs(model, Clock(600)).bound >= 6
