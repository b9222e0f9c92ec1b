"""One-line workloads that no contract shapes, and their optimum by trying everything."""

import math
from functools import cache

import numpy as np

from dtdp_xl.model.settings import Method
from dtdp_xl.solve.backends import backend_for
from dtdp_xl.solve.commitments import committed_sequence
from dtdp_xl.solve.common.control import Clock, Effort
from dtdp_xl.solve.common.workload import Options, Workload


def workload_with(offers, season_start, committed=()):
    """`offers` lists each order's options as (length, deadline, value, penalty rate)."""
    order = np.repeat(np.arange(len(offers)), [len(own) for own in offers])
    length, deadline, value, rate = np.array([option for own in offers for option in own], dtype=float).T
    options = Options(order, 0 * order, length, 0 * length, deadline, value, rate)
    orders = np.arange(len(offers))
    return Workload(options, np.isin(orders, committed), orders, np.array([float(season_start)]), 1e-9)


def mixed_workload(seed, orders=6):
    """Penalties beside deadlines, menus of equal lengths, twins and commitments. Small whole numbers make ties."""
    rng = np.random.default_rng(seed)
    horizon = int(orders * rng.integers(3, 7))
    offers = []
    for _ in range(orders):
        length, value, kind = rng.integers(1, 10), rng.integers(5, 40), rng.integers(6)
        deadlines = np.sort(rng.integers(horizon // 3, horizon + 1, 3))
        if kind == 0 and offers:
            offers.append(offers[-1])
        elif kind == 1:
            offers.append([(length, due, value - day * rng.integers(3), 0) for day, due in enumerate(deadlines)])
        elif kind == 2:
            offers.append([(rng.integers(1, 10), due, rng.integers(-5, 40), rng.integers(2)) for due in deadlines])
        else:
            offers.append([(length, rng.choice([*deadlines, horizon]), value, rng.choice([0, 0.25, 0.5, 1, 3]))])
    workload = workload_with(
        offers, rng.choice([0, 2, horizon // 3, horizon // 2]), np.flatnonzero(rng.random(orders) < 0.25)
    )
    can_commit = committed_sequence(workload, Clock(60)).overrun is None
    return workload if can_commit else workload_with(offers, workload.season_start[0])


def optimum_of(workload):
    options, season_start = workload.options, float(workload.season_start[0])
    columns = (options.order, options.length, options.deadline, options.value, options.penalty_rate)
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    committed = frozenset(np.flatnonzero(workload.is_committed).tolist())

    @cache
    def best_from(load, made):
        best = 0.0 if committed <= made else -math.inf
        for order, length, deadline, value, rate in rows:
            if order not in made and load + length <= deadline:
                earnings = value - rate * max(load + length - season_start, 0)
                best = max(best, earnings + best_from(load + length, made | {order}))
        return best

    return best_from(0.0, frozenset())


def start_of(workload):
    return committed_sequence(workload, Clock(60)).sequence


def answer_to(workload, method="search", gap=0.0, seconds=600):
    return backend_for(Method(method), workload).solve(workload, start_of(workload), Effort(Clock(seconds), gap))
