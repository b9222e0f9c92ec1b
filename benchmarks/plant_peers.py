"""General solvers on the model of several lines and split deliveries, on the terms of `benchmarks.peers`."""

import math
import multiprocessing
from collections import defaultdict
from typing import Any

import numpy as np
from dtdp_xl.solve.plant.backlog import Backlog
from dtdp_xl.solve.plant.steps import first_lots_place, repeats, steps_of

from dtdp_xl.model.arrays import Ints

_CORES = 2
_TICKS_PER_UNIT = 100


def plant_peer_profit(peer: str, backlog: Backlog, seconds: float, gap: float) -> float | None:
    """The profit of the peer's plan, recomputed. None if it has no valid plan, even given ample extra time."""
    solve = _by_cp_sat if peer == "CP-SAT" else _by_pulp
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            profit = backlog.profit(pool.apply_async(solve, (peer, backlog, seconds, gap)).get(2 * seconds + 30))
        except multiprocessing.TimeoutError:
            return None
    return profit if profit > 0 else None


def _by_pulp(peer: str, backlog: Backlog, seconds: float, gap: float) -> Ints:
    import pulp
    from dtdp_xl.solve.plant.model import plant_model

    stated = plant_model(backlog)
    kind = pulp.HiGHS if "HiGHS" in peer else getattr(pulp, "PULP_CBC_CMD", pulp.COIN_CMD)
    stated.model.solve(kind(msg=False, timeLimit=seconds, gapRel=gap, threads=_CORES))
    return stated.option[:0] if any(take.value() is None for take in stated.takes) else stated.sequence()


def _by_cp_sat(peer: str, backlog: Backlog, seconds: float, gap: float) -> Ints:
    from ortools.sat.python import cp_model

    model, rows, takes, earnings = cp_model.CpModel(), [], [], []
    for line in backlog.used_lines:
        own_rows, own_takes, penalties = _state_line(model, backlog, line)
        rows += own_rows.tolist()
        takes += own_takes
        earnings += penalties
    by_job = defaultdict(list)
    for row, take in zip(rows, takes, strict=True):
        by_job[backlog.options.order[row]].append(take)
        earnings.append(float(backlog.options.value[row]) * take)
    for job, own in by_job.items():
        model.add_linear_constraint(
            sum(own), int(backlog.copies[job] * backlog.is_committed[job]), int(backlog.copies[job])
        )
    model.maximize(sum(earnings))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, _CORES
    solver.parameters.relative_gap_limit = gap
    has_plan = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return np.array(
        [row for row, take in zip(rows, takes, strict=True) if has_plan and solver.value(take)], dtype=np.intp
    )


def _state_line(model: Any, backlog: Backlog, line: int) -> tuple[Ints, list[Any], list[Any]]:
    """One line's capacity chain. Time is in hundredths, in which the lengths of the numeric books are whole."""
    steps = steps_of(backlog, line)
    steps = steps.take(np.repeat(np.arange(len(steps)), repeats(backlog, steps)))
    length, first_length = (
        np.ceil(own * _TICKS_PER_UNIT - 1e-6).astype(int).tolist()
        for own in (steps.length, backlog.options.first_length[steps.row])
    )
    latest = np.floor(steps.latest * _TICKS_PER_UNIT + 1e-6).astype(int).tolist()
    season_start = math.floor(backlog.season_start[line] * _TICKS_PER_UNIT + 1e-6)
    takes, place, top = [model.new_bool_var("") for _ in length], first_lots_place(backlog, line, steps), max(latest)
    work: list[Any] = []
    penalties = []
    for step, take in enumerate(takes):
        if step == place and any(first_length):
            load = model.new_int_var(0, season_start, "")
            model.add(
                load == sum(work) + sum(first * own for first, own in zip(first_length, takes, strict=True) if first)
            )
            work = [load]
        work.append(length[step] * take)
        rate = float(steps.penalty_rate[step])
        if rate or latest[step + 1 : step + 2] != [latest[step]]:
            load = model.new_int_var(0, top if rate else latest[step], "")
            model.add(load == sum(work))
            work = [load]
        if rate:
            lateness = model.new_int_var(0, latest[step], "")
            model.add(load <= latest[step]).only_enforce_if(take)
            model.add(lateness >= load - season_start).only_enforce_if(take)
            penalties.append(-rate / _TICKS_PER_UNIT * lateness)
    return steps.row, takes, penalties
