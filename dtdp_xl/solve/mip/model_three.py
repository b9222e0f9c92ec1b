"""The exact model of a backlog in PuLP. No user's text goes into a name.

With a list of steps it is the thesis's Model III, with a chain of loads for each line. The first lots of split
deliveries join the chain at the pivot, and a step with a penalty rate carries its lateness.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pulp

from dtdp_xl.errors import InputError, Issue
from dtdp_xl.limits import MAX_PAIRS
from dtdp_xl.model.arrays import Ints
from dtdp_xl.model.plan import relative_gap
from dtdp_xl.solve.common.backlog import Backlog
from dtdp_xl.solve.common.highs import HIGHS_PROOF_TOLERANCE, Terms, linear, margin_for, run_highs
from dtdp_xl.solve.common.incumbent import Incumbent
from dtdp_xl.solve.common.steps import Steps, step_count, step_list
from dtdp_xl.solve.common.workload import Workload
from dtdp_xl.solve.mip.lots_model import LotsModel

_BUILD_SECONDS_PER_STEP = 1e-4


class Stated(Protocol):
    """A PuLP model that maximises what a backlog earns beyond its base."""

    @property
    def model(self) -> Any: ...

    def sequence(self) -> Ints:
        """The solution that the variables hold."""


def model_three(backlog: Backlog) -> Stated:
    """For a backlog that has at least one option. One that has no list is stated lot by lot."""
    if not backlog.has_list:
        rank = np.arange(backlog.job_count)
        return LotsModel(Workload(backlog.options, backlog.is_committed, rank, backlog.set_up_for, backlog.tolerance))
    if backlog.options.penalty_rate.any() and step_count(backlog) > MAX_PAIRS:
        message = f"With so many different latest or agreed dates, Model III would need over {MAX_PAIRS:,} variables."
        raise InputError([Issue(f"{message} Round the dates to weeks, or use the default method.")])
    model = pulp.LpProblem("order_acceptance", pulp.LpMaximize)
    option: list[int] = []
    takes: list[Any] = []
    objective: Terms = []
    for line in backlog.used_lines:
        steps = step_list(backlog, line)
        # Equal orders that pay no penalty share a variable.
        steps = steps.take(np.repeat(np.arange(len(steps)), np.where(steps.is_late, steps.repeats, 1)))
        most = np.where(steps.is_late, 1, steps.repeats).tolist()
        own = [model.add_variable(f"take{line}_{n}", 0, times, pulp.LpInteger) for n, times in enumerate(most)]
        objective += zip(own, backlog.options.value[steps.row].tolist(), strict=True)
        objective += _state_capacity(model, backlog, line, steps, own)
        option += steps.row.tolist()
        takes += own
    by_job = defaultdict(list)
    for job, take in zip(backlog.options.order[option].tolist(), takes, strict=True):
        by_job[job].append((take, 1.0))
    for job, terms in sorted(by_job.items()):
        made, copies = linear(terms), int(backlog.copies[job])
        model += (made == copies if backlog.is_committed[job] else made <= copies), f"once{job}"
    model += linear(objective)
    return _ListModel(model, backlog, np.array(option, dtype=np.intp), takes)


def hand_to_highs(best: Incumbent, gap: float = 0.0, nodes: int | None = None, stated: Stated | None = None) -> None:
    """Offer `best` the plan and the bound that HiGHS finds for the whole model of its backlog."""
    backlog = best.backlog
    # Building the model cannot be stopped halfway, so it is not begun without the time for it.
    size = step_count(backlog) if backlog.has_list else len(backlog.options)
    if stated is None and not (best.is_worth_more_work and best.clock.left > _BUILD_SECONDS_PER_STEP * size):
        return
    stated = stated or model_three(backlog)
    outcome = run_highs(stated.model, best.clock, gap=gap, nodes=nodes)
    if outcome.has_solution:
        best.offer(stated.sequence())
    bound = outcome.bound + backlog.base
    is_proven = outcome.is_finished and relative_gap(best.profit, bound) <= HIGHS_PROOF_TOLERANCE
    if bound > -np.inf:
        best.offer(bound=best.profit if is_proven else bound)


@dataclass(frozen=True, eq=False)
class _ListModel:
    """`takes[i]` says how often the backlog's option `option[i]` is made at that place in its line's list."""

    model: Any
    backlog: Backlog
    option: Ints
    takes: list[Any]

    def sequence(self) -> Ints:
        return self.backlog.with_first_lots(np.repeat(self.option, [round(take.value()) for take in self.takes]))


def _state_capacity(model: Any, backlog: Backlog, line: int, steps: Steps, takes: list[Any]) -> Terms:
    """Add one line's chain, in which each load is the one before plus new work. Returns the penalties."""
    options, pivot, margin = backlog.options.take(steps.row), float(backlog.pivot[line]), margin_for(backlog.tolerance)
    before: Terms = []

    def add_load(name: str, work: Terms, limit: float) -> Any:
        nonlocal model
        load = model.add_variable(f"load{name}", lowBound=0, upBound=limit + margin)
        model += linear([*before, *work, (load, -1.0)]) == 0, f"capacity{name}"
        before[:] = [(load, 1.0)]
        return load

    # The load after a step is limited by the latest deadline so far. Only a stricter limit needs a big M.
    ceiling = np.maximum.accumulate(steps.latest)
    stands_alone = steps.is_late | (steps.latest < ceiling)
    starts_group = (np.diff(ceiling, prepend=np.nan) != 0) | stands_alone | np.roll(stands_alone, 1)
    first_lots = [(takes[step], float(options.first_length[step])) for step in np.flatnonzero(options.first_length)]
    place, penalties = np.count_nonzero(options.deadline < pivot), Terms()
    for group in np.split(np.arange(len(steps)), np.flatnonzero(starts_group)[1:]):
        step, name = group[0], f"{line}_{group[0]}"
        if first_lots and step == place:
            add_load(f"{line}_first_lots", first_lots, pivot)
        take, top = takes[step], float(ceiling[step])
        load = add_load(name, [(takes[member], float(options.length[member])) for member in group], top)
        if (stricter := top - float(steps.latest[step])) > 0:
            model += load + stricter * take <= top + margin, f"deadline{name}"
        if steps.is_late[step]:
            lateness = model.add_variable(f"lateness{name}", lowBound=0)
            model += lateness >= load - pivot - (top - pivot) * (1 - take), f"late{name}"
            model += lateness >= float(steps.earliest[step] - pivot) * take, f"least_late{name}"
            penalties.append((lateness, -float(options.penalty_rate[step])))
    return penalties
