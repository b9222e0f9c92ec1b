"""A workload whose commitments are known to fit, or the reason that they do not."""

import threading
from dataclasses import replace

import numpy as np

from dtdp_xl.errors import CommitmentError, Issue
from dtdp_xl.model.arrays import Floats
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.printing import list_names
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.schedule import may_be_late
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.typed.promises import keeping_most_promises
from dtdp_xl.planning.typed.workloads import MenuWorkload, menu_workload
from dtdp_xl.solve.commitments import Overrun, committed_sequence
from dtdp_xl.solve.control import Clock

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
    clock = Clock(max(problem.settings.time_limit, _LEAST_SECONDS), stop)
    if problem.is_under_way:
        return keeping_most_promises(posed, clock)
    workload = posed.workload
    if unwilling := np.setdiff1d(np.flatnonzero(workload.is_committed), workload.options.order).tolist():
        names = list_names(problem, unwilling, _NAMES_LISTED)
        message = f"Under {contract.name}, {names} must be accepted but would order nothing on any terms on offer."
        raise CommitmentError([Issue(message)])
    sequence, overrun, is_proven = committed_sequence(workload, clock)
    if overrun:
        raise CommitmentError([Issue(_say_conflict(posed, overrun, is_proven))])
    return replace(posed, start=sequence)


def _say_conflict(posed: MenuWorkload, overrun: Overrun, is_proven: bool) -> str:
    problem, timeline = posed.problem, posed.problem.timeline
    terms = posed.menu.take(posed.menu_row[[overrun.row]])
    limit = problem.arrays.latest_due[terms.order] if may_be_late(problem, posed.contract, terms)[0] else terms.due
    time = min(timeline.season_start if overrun.is_first_lot else float(limit[0]), timeline.production_end)
    verdict = "cannot all be met" if is_proven else "were not all met in the time allowed"
    line = problem.plant.names[overrun.line]
    return (
        f"Under {posed.contract.name} the commitments {verdict}: "
        f"{list_names(problem, overrun.orders.tolist(), _NAMES_LISTED)} "
        f"need {timeline.describe_work(overrun.available + overrun.missing)} before {timeline.describe_time(time)}, "
        f"and {f'line {line}' if line else 'the machine'} has {timeline.describe_work(overrun.available)}. "
        f"Missing: {timeline.describe_work(overrun.missing)}. "
        "Add that capacity, or release or postpone one of these orders. "
        "In a season that is under way, set Today, and mark what has been delivered as shipped on Replies."
    )
