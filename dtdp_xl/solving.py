"""What every door calls: plans from the planner, with the advice that comes with them."""

import threading
from collections.abc import Iterable
from dataclasses import replace

from dtdp_xl.advice.verdict.broken_promises import promise_warnings
from dtdp_xl.advice.verdict.warnings import plan_warnings
from dtdp_xl.model.plan import Solution, named_contracts
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract, Method
from dtdp_xl.planning.planner import check_contracts, plan_contracts
from dtdp_xl.simulation.forecasts import stress_test
from dtdp_xl.solve.common.control import Reporter

_SHEET_NOT_USED = ": This sheet is not used"


def solve_problem(
    problem: Problem,
    contracts: Iterable[Contract | str] = (Contract.DTDP, Contract.FWPT),
    *,
    method: Method | str | None = None,
    progress: Reporter | None = None,
    stop: threading.Event | None = None,
) -> Solution:
    """Plan the order book under each contract, within the problem's time limit for each.

    `method` takes the place of the problem's setting. `progress` is called with the state of the search.
    Setting `stop`, or a first Ctrl-C, ends the search with the best plans so far. If the commitments can be met under
    only one contract, the other has no plan and a warning says why; if under neither, `CommitmentError` is raised.
    """
    if method is not None and Method(method) is not problem.settings.method:
        problem = replace(problem, settings=replace(problem.settings, method=Method(method)))
    solution = plan_contracts(problem, sorted(named_contracts(contracts)), progress, stop or threading.Event())
    plans = solution.plans
    # A sheet that was passed over may be why a promise seems broken.
    unread = [text for text in problem.warnings if _SHEET_NOT_USED in text]
    warnings = (
        *unread,
        *solution.warnings,
        *promise_warnings(problem, {plan.contract: plan.broken_promises for plan in plans}, plans),
        *(text for text in problem.warnings if text not in unread),
        *plan_warnings(problem, plans),
    )
    return replace(solution, warnings=warnings, stress_test=None if problem.has_errors else stress_test(problem, plans))


def check_problem(problem: Problem) -> tuple[str, ...]:
    """The warnings that a solve would start from. Raises `InputError` where a solve would: for too many pairs, for a
    Method that cannot plan the book, or for commitments that neither contract can meet.
    """
    conflicts, broken = check_contracts(problem)
    return (*map(str, conflicts), *promise_warnings(problem, broken), *problem.warnings)
