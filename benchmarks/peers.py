"""General solvers on the same model: Model III for DTDP, and the exact model for FWPT.

Each runs in a process of its own, since OR-Tools and highspy carry clashing copies of HiGHS. Its time limit
starts after the model is built, and it may use two cores; both favour the peer.
"""

import math
import multiprocessing
from typing import Any

import numpy as np
from dtdp_xl.solve.jobs import Jobs

from dtdp_xl.model.arrays import Ints

PEERS = ("PuLP + HiGHS", "PuLP + CBC", "CP-SAT")
_CORES = 2
_TICKS_PER_UNIT = 100


def peer_profit(peer: str, jobs: Jobs, seconds: float, gap: float) -> float | None:
    """The profit of the peer's plan, recomputed. None if it has no valid plan, even given ample extra time."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            sequence = pool.apply_async(_solve, (peer, jobs, seconds, gap)).get(2 * seconds + 60)
        except multiprocessing.TimeoutError:
            return None
    profit = -math.inf if sequence is None else jobs.profit(sequence)
    return profit if profit > 0 else None


def _solve(peer: str, jobs: Jobs, seconds: float, gap: float) -> Ints | None:
    if peer == "CP-SAT":
        return _by_cp_sat(jobs, seconds, gap)
    import pulp
    from dtdp_xl.solve.model_three import model_three

    # PuLP 3 brings its own CBC, and PuLP 4 looks for one on the PATH.
    kind = pulp.HiGHS if "HiGHS" in peer else getattr(pulp, "PULP_CBC_CMD", pulp.COIN_CMD)
    solver = kind(msg=False, timeLimit=seconds, gapRel=gap, threads=_CORES)
    stated = model_three(jobs, np.arange(len(jobs.steps)))
    stated.model.solve(solver)
    return None if any(take.value() is None for take in stated.takes) else stated.sequence()


def _by_cp_sat(jobs: Jobs, seconds: float, gap: float) -> Ints | None:
    """Time is in hundredths, in which the lengths of the numeric books are whole."""
    from ortools.sat.python import cp_model

    steps, model = jobs.steps, cp_model.CpModel()
    length = np.ceil(steps.length * _TICKS_PER_UNIT - 1e-6).astype(int).tolist()
    latest = np.floor(steps.latest * _TICKS_PER_UNIT + 1e-6).astype(int).tolist()
    takes = [model.new_bool_var("") for _ in length]
    by_job: dict[int, list[Any]] = {}
    for job, take in zip(steps.job.tolist(), takes, strict=True):
        by_job.setdefault(job, []).append(take)
    for job, own in by_job.items():
        model.add(sum(own) <= int(jobs.copies[job]))

    earnings = [float(value) * take for value, take in zip(steps.value, takes, strict=True)]
    work: list[Any] = []
    for step, take in enumerate(takes):
        work.append(length[step] * take)
        is_timed = steps.penalty_rate[step] > 0
        if not is_timed and step + 1 < len(takes) and latest[step + 1] == latest[step]:
            continue
        load = model.new_int_var(0, max(latest) if is_timed else latest[step], "")
        model.add(load == sum(work))
        work = [load]
        if is_timed:
            lateness = model.new_int_var(0, latest[step], "")
            model.add(load <= latest[step]).only_enforce_if(take)
            model.add(lateness >= load - round(jobs.late_after * _TICKS_PER_UNIT)).only_enforce_if(take)
            earnings.append(-float(steps.penalty_rate[step]) / _TICKS_PER_UNIT * lateness)
    model.maximize(sum(earnings))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, _CORES
    solver.parameters.relative_gap_limit = gap
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return np.flatnonzero([solver.value(take) for take in takes])
