"""A problem goes in, and each contract's audited plan comes out."""

import math
import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import NamedTuple

from dtdp_xl.errors import CommitmentError
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import PROOF_TOLERANCE, BrokenPromise, Plan, Solution, Status
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.model.split_offers import may_split
from dtdp_xl.planning.expected.expected_profit import merit, plan_for_errors, with_planned_terms
from dtdp_xl.planning.side_by_side import side_by_side
from dtdp_xl.planning.typed.best_plan import menu_for, plan_as_typed
from dtdp_xl.planning.typed.commitments import committed_workload
from dtdp_xl.solve.backends import backend_for
from dtdp_xl.solve.common.control import Clock, Effort, Progress, Reporter, stop_on_ctrl_c

_REPORT_SECONDS = 0.1
# Of FWPT's time limit, where the rest goes to DTDP without splits.
_FWPT_SHARE = 0.6


class _Planned(NamedTuple):
    menu: Menu
    plan: Plan
    unsplit: Plan | None


def plan_contracts(
    problem: Problem, contracts: Sequence[Contract], progress: Reporter | None, stop: threading.Event
) -> Solution:
    """Its only warning is for a contract whose commitments cannot be met. If none's can, that is raised."""
    with stop_on_ctrl_c(stop):
        # Or else loading it would make a small book look slow enough for a second process.
        import_module("scipy.special")
        planner = partial(_plan_contract, compares=len(contracts) > 1)
        outcomes = side_by_side(planner, problem, contracts, progress, stop)
    conflicts = [outcome for outcome in outcomes if isinstance(outcome, CommitmentError)]
    _refuse_if_all_fail(conflicts, len(contracts))
    solved = {outcome.plan.contract: outcome for outcome in outcomes if isinstance(outcome, _Planned)}
    plans = {contract: replace(outcome.plan, problem=problem) for contract, outcome in solved.items()}
    dtdp, fwpt = plans.get(Contract.DTDP), plans.get(Contract.FWPT)
    menu = solved[Contract.DTDP].menu if dtdp else None
    unsplit = next((replace(each.unsplit, problem=problem) for each in solved.values() if each.unsplit), None)
    if dtdp and menu is not None and unsplit and _is_better(problem, unsplit, dtdp):
        dtdp = replace(
            unsplit, bound=max(dtdp.bound, unsplit.profit), has_stalled=dtdp.has_stalled, gap_is_haste=dtdp.gap_is_haste
        )
        menu = with_planned_terms(problem, menu, dtdp) if problem.has_errors else menu
    warnings = tuple(map(str, conflicts))
    return Solution(problem, dtdp, fwpt, menu, warnings, unsplit if fwpt and dtdp and _splits_any(dtdp) else None)


def check_contracts(problem: Problem) -> tuple[list[CommitmentError], dict[Contract, tuple[BrokenPromise, ...]]]:
    """What can be found without solving: the contracts that cannot be planned, and the promises that others break."""
    conflicts, broken = [], {}
    for contract in Contract:
        try:
            posed = committed_workload(problem, contract, menu_for(problem, contract))
        except CommitmentError as conflict:
            conflicts.append(conflict)
        else:
            backend_for(problem.settings.method, posed.workload)
            broken[contract] = posed.broken_promises(posed.start)
    _refuse_if_all_fail(conflicts, len(Contract))
    return conflicts, broken


def _refuse_if_all_fail(conflicts: list[CommitmentError], contracts: int) -> None:
    if conflicts and len(conflicts) == contracts:
        raise CommitmentError(issue for conflict in conflicts for issue in conflict.issues)


def _is_better(problem: Problem, rival: Plan, plan: Plan) -> bool:
    """Where there are earlier offers to keep, it must be so by more than the Gap."""
    return merit(problem, rival, less=max(problem.settings.gap * bool(problem.last_solved), PROOF_TOLERANCE)) > merit(
        problem, plan
    )


def _splits_any(plan: Plan) -> bool:
    return any(planned.first_quantity for planned in plan.accepted)


def _plan_contract(
    problem: Problem, contract: Contract, progress: Reporter | None, stop: threading.Event, *, compares: bool
) -> _Planned | CommitmentError:
    """FWPT is the quicker to solve, so its turn also finds what DTDP would earn with whole deliveries alone."""
    # Loading it takes longer than a small book's whole search, and must not count against the time limit.
    import_module("scipy.special")
    limit = problem.settings.time_limit
    needs_unsplit = compares and contract is Contract.FWPT and bool(may_split(problem).any())
    clock = Clock(limit * (_FWPT_SHARE if needs_unsplit else 1), stop)
    reported_at = -math.inf

    def report(profit: float, bound: float) -> None:
        nonlocal reported_at
        if progress and clock.elapsed - reported_at >= _REPORT_SECONDS:
            reported_at = clock.elapsed
            progress(Progress(contract, profit, bound, reported_at))

    try:
        menu, plan = _plan(problem, contract, Effort(clock, problem.settings.gap, report))
    except CommitmentError as conflict:
        return conflict
    if progress:
        progress(Progress(contract, plan.profit, plan.bound, clock.elapsed))
    # Alone, DTDP looks for that plan itself where its own has no bound that rules out a better one.
    if not compares and contract is Contract.DTDP and (plan.forecast or plan.broken_promises) and clock.left:
        needs_unsplit = bool(may_split(problem).any()) and plan.status is not Status.OPTIMAL
    return _Planned(menu, plan, _unsplit(problem, Clock(limit - clock.elapsed, stop)) if needs_unsplit else None)


def _unsplit(problem: Problem, clock: Clock) -> Plan | None:
    try:
        return _plan(problem, Contract.DTDP, Effort(clock, problem.settings.gap), splits=False)[1]
    except CommitmentError:
        return None


def _plan(problem: Problem, contract: Contract, effort: Effort, *, splits: bool = True) -> tuple[Menu, Plan]:
    """The plan comes without its problem, which a helper process need not send back."""
    planner = plan_for_errors if problem.has_errors else plan_as_typed
    menu, plan = planner(problem, contract, effort, splits=splits)
    interrupted = effort.clock.stop.is_set() and plan.status is not Status.OPTIMAL
    return menu, replace(plan, interrupted=interrupted, problem=None)
