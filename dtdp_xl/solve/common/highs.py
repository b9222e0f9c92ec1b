"""Runs a PuLP model on HiGHS within a clock, the same way under PuLP 3 and 4."""

import math
import threading
from dataclasses import dataclass
from typing import Any

import highspy
import pulp

from dtdp_xl.solve.common.control import Clock

Terms = list[tuple[Any, float]]
PulpError = pulp.PulpError

# HiGHS proves optimality to its own tolerances, which are wider than those of a profit recomputed here.
HIGHS_PROOF_TOLERANCE = 1e-7
_FEASIBILITY_TOLERANCE = 1e-9
_POLL_SECONDS = 0.05
# How long HiGHS may take to notice that time is up, before it is left to wind down on its own.
_GRACE_SECONDS = 0.4
_STOPPED = (
    highspy.HighsModelStatus.kTimeLimit,
    highspy.HighsModelStatus.kInterrupt,
    highspy.HighsModelStatus.kSolutionLimit,
)
_PROVED_INFEASIBLE = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible)


@dataclass(frozen=True)
class Outcome:
    """With a solution, the model's variables hold it. `bound` is for a maximised mixed-integer model."""

    has_solution: bool = False
    is_finished: bool = False
    bound: float = math.inf


class _AbandonedError(Exception):
    """HiGHS is still running, so its results must not be read."""


class _Highs(pulp.HiGHS):  # type: ignore[misc]
    def __init__(self, clock: Clock, **options: Any) -> None:
        super().__init__(msg=False, **options)
        self._clock = clock

    def callSolver(self, lp: Any, **_: Any) -> None:
        highs = lp.solverModel
        highs.setOptionValue("time_limit", self._clock.left)
        # Python handles Ctrl-C only between its own instructions, so HiGHS gets a thread of its own.
        highs.HandleUserInterrupt = True
        worker = threading.Thread(target=highs.run)
        try:
            worker.start()
        except RuntimeError:  # There are no threads, so only the time limit can stop it.
            highs.run()
            return
        try:
            while worker.is_alive() and self._clock.left:
                worker.join(_POLL_SECONDS)
                self._clock.tick()
        finally:
            highs.cancelSolve()
        worker.join(_GRACE_SECONDS)
        if worker.is_alive():
            raise _AbandonedError


def linear(terms: Terms) -> Any:
    """The sum of (variable, coefficient) terms, each variable at most once. Far faster than adding them up."""
    return getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)(terms)


def margin_for(tolerance: float) -> float:
    """What a model adds to a limit on time, to allow for a workload's `tolerance`.

    A margin near HiGHS's own tolerance is not needed, and does harm: with whole-number lengths, its presolve then
    takes some limits for whole numbers and others not, and proves a plan that is not the best.
    """
    return tolerance if tolerance >= 100 * _FEASIBILITY_TOLERANCE else 0.0


def run_highs(model: Any, clock: Clock, *, gap: float = 0.0, nodes: int | None = None) -> Outcome:
    """A limit on `nodes` is for a small model, and ends a run alike on every machine."""
    if not clock.left:
        return Outcome()
    options = {"gapRel": gap, "gapAbs": 0.0, "mip_feasibility_tolerance": _FEASIBILITY_TOLERANCE}
    # The feasibility jump has a fixed cost, which is half of all that a small model takes.
    options |= {"mip_max_nodes": nodes, "mip_heuristic_run_feasibility_jump": False} if nodes else {}
    try:
        model.solve(_Highs(clock, **options))
    except _AbandonedError:
        return Outcome()
    except KeyError as error:
        # PuLP 3 has read the solution by the time it finds that it has no name for a limit on nodes.
        if error.args != (highspy.HighsModelStatus.kSolutionLimit,):
            raise
    highs = model.solverModel
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in _PROVED_INFEASIBLE:
        return Outcome(is_finished=True, bound=-math.inf)
    is_finished = status == highspy.HighsModelStatus.kOptimal
    # PuLP 3 hands HiGHS the negated objective, and PuLP 4 the objective as it is.
    sign = 1 if highs.getObjectiveSense()[1] == highspy.ObjSense.kMaximize else -1
    has_bound = (is_finished or status in _STOPPED) and info.mip_node_count >= 0 and math.isfinite(info.mip_dual_bound)
    return Outcome(
        has_solution=info.primal_solution_status == highspy.kSolutionStatusFeasible,
        is_finished=is_finished,
        bound=sign * info.mip_dual_bound if has_bound else math.inf,
    )
