"""A workload whose commitments are known to fit, or the reason that they do not."""

import threading
from dataclasses import replace

import numpy as np

from dtdp_xl.errors import CommitmentError, Issue
from dtdp_xl.model.arrays import Floats
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.printing import list_names
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.schedule import finish_by, is_overdue
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.typed.earlier_plan import quoted_plans
from dtdp_xl.planning.typed.promises import keeping_most_promises
from dtdp_xl.planning.typed.workloads import MenuWorkload, menu_workload
from dtdp_xl.solve.commitments import Overrun, heaviest, nearest_miss, plain_fit
from dtdp_xl.solve.common.control import Clock

# Without a schedule for the commitments there is no plan at all, so finding one may overrun a very short time limit.
_LEAST_SECONDS = 10.0
_NAMES_LISTED = 40


def committed_workload(
    problem: Problem,
    contract: Contract,
    menu: Menu,
    stop: threading.Event | None = None,
    value: Floats | None = None,
) -> MenuWorkload:
    """Raises `CommitmentError` if they cannot all be met, unless the season is under way. `value` is by menu row."""
    posed = menu_workload(problem, contract, menu, value)
    workload, clock = posed.workload, Clock(max(problem.settings.time_limit, _LEAST_SECONDS), stop)
    has_missed = problem.is_under_way and is_overdue(problem, contract, menu).any()
    if not has_missed and (start := plain_fit(workload, quoted_plans(posed))):
        return replace(posed, start=start)
    if problem.is_under_way:
        return keeping_most_promises(posed, menu.profit if value is None else value, clock)
    if unwilling := np.setdiff1d(np.flatnonzero(workload.is_committed), workload.options.order).tolist():
        names = list_names(problem, unwilling, _NAMES_LISTED)
        message = f"Under {contract.name}, {names} must be accepted but would order nothing on any terms on offer."
        raise CommitmentError([Issue(message)])
    weight = workload.is_committed[workload.options.order].astype(float)
    most = heaviest(workload, weight, clock)
    if workload.profit(most) > -np.inf:
        return replace(posed, start=most)
    miss = nearest_miss(workload, most, Clock(max(clock.left, 1.0), stop))
    if not isinstance(miss, Overrun):
        return replace(posed, start=miss)
    raise CommitmentError([Issue(_say_conflict(posed, miss, most.bound < workload.is_committed.sum()))])


def _say_conflict(posed: MenuWorkload, overrun: Overrun, is_proven: bool) -> str:
    problem, timeline = posed.problem, posed.problem.timeline
    first_limit, limit = finish_by(problem, posed.contract, posed.menu.take(posed.menu_row[[overrun.row]]))
    time = min(float((first_limit if overrun.is_first_lot else limit)[0]), timeline.production_end)
    verdict = "cannot all be met" if is_proven else "were not all met in the time allowed"
    line = problem.plant.names[overrun.line]
    waits = ", with the waits for their earliest starts" * bool(posed.workload.options.release[overrun.row])
    return (
        f"Under {posed.contract.name} the commitments {verdict}: "
        f"{list_names(problem, overrun.orders.tolist(), _NAMES_LISTED)} "
        f"need {timeline.describe_work(overrun.available + overrun.missing)} "
        f"before {timeline.describe_time(time)}{waits}, "
        f"and {f'line {line}' if line else 'the machine'} has {timeline.describe_work(overrun.available)}. "
        f"Missing: {timeline.describe_work(overrun.missing)}. "
        "Add that capacity, or release or postpone one of these orders. "
        "In a season that is under way, set Today, and enter what has been delivered on Shipments."
    )
