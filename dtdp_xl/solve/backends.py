"""The solution methods, behind one interface."""

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np

from dtdp_xl.errors import InputError, Issue
from dtdp_xl.limits import MAX_PAIRS
from dtdp_xl.model.arrays import Ints
from dtdp_xl.model.plan import relative_gap
from dtdp_xl.model.settings import Method
from dtdp_xl.solve.canonical import canonical_rows
from dtdp_xl.solve.control import Effort
from dtdp_xl.solve.highs import HIGHS_PROOF_TOLERANCE, run_highs
from dtdp_xl.solve.jobs import Jobs, jobs_of
from dtdp_xl.solve.model_three import model_three
from dtdp_xl.solve.model_two import model_two
from dtdp_xl.solve.plant.backends import PlantBackend
from dtdp_xl.solve.search import Search
from dtdp_xl.solve.workload import Answer, DualPrices, Workload

# The search does without a list of steps that would be longer than this.
MOST_LATE_STEPS = 100_000


class Backend(Protocol):
    def solve(self, workload: Workload, start: Ints, effort: Effort) -> Answer:
        """An answer no worse than `start`, which is a valid sequence that holds every committed order."""

    def model(self, workload: Workload) -> Any:
        """The whole problem as a PuLP model, or None if there is nothing to decide."""


class SearchBackend:
    """Dual prices from an LP in PuLP, then beam search and branching."""

    def solve(self, workload: Workload, start: Ints, effort: Effort) -> Answer:
        jobs = self._jobs(workload)
        if not len(jobs.steps):
            return Answer(start, 0.0)
        search = Search(jobs, jobs.sequence_of(start), effort)
        self._run(search)
        rows = canonical_rows(jobs, search.jobs.steps.row[search.sequence])
        prices = [DualPrices(search.duals.grid.marks, search.duals.rates)] if search.has_solved_lp else []
        return Answer(rows, search.bound, prices, search.stopping.has_stalled)

    def model(self, workload: Workload) -> Any:
        jobs = _listed_jobs(workload)
        return model_three(jobs, np.arange(len(jobs.steps))).model if len(jobs.steps) else None

    def _jobs(self, workload: Workload) -> Jobs:
        return jobs_of(workload, MOST_LATE_STEPS)

    def _run(self, search: Search) -> None:
        search.run()


class ModelThreeBackend(SearchBackend):
    """The thesis's Model III, handed to HiGHS."""

    def _jobs(self, workload: Workload) -> Jobs:
        return _listed_jobs(workload)

    def _run(self, search: Search) -> None:
        search.solve_relaxation()
        search.hand_to_highs(np.arange(len(search.jobs.steps)))


class ModelTwoBackend(SearchBackend):
    """The thesis's Model II, handed to HiGHS. A greedy plan and its bound stand in where that runs out of time."""

    def solve(self, workload: Workload, start: Ints, effort: Effort) -> Answer:
        sequence, bound, *_ = super().solve(workload, start, effort)
        if not len(workload.options):
            return Answer(sequence, bound)
        stated = model_two(workload)
        outcome = run_highs(stated.model, effort.clock, gap=effort.gap)
        if outcome.has_solution:
            sequence = stated.rows() if outcome.is_finished else max(stated.rows(), sequence, key=workload.profit)
        sequence = canonical_rows(self._jobs(workload), sequence)
        profit = workload.profit(sequence)
        is_proven = outcome.is_finished and relative_gap(profit, outcome.bound) <= HIGHS_PROOF_TOLERANCE
        return Answer(sequence, profit if is_proven else min(bound, outcome.bound))

    def model(self, workload: Workload) -> Any:
        return model_two(workload).model if len(self._jobs(workload).steps) else None

    def _run(self, search: Search) -> None:
        return


def _listed_jobs(workload: Workload) -> Jobs:
    jobs = jobs_of(workload, MAX_PAIRS)
    if not jobs.is_listed:
        message = f"With so many different latest or agreed dates, Model III would need over {MAX_PAIRS:,} variables."
        raise InputError([Issue(f"{message} Round the dates to weeks, or use the default method.")])
    return jobs


_BACKENDS: Mapping[Method, Backend] = {
    Method.SEARCH: SearchBackend(),
    Method.MODEL_3: ModelThreeBackend(),
    Method.MODEL_2: ModelTwoBackend(),
}


def backend_for(method: Method, workload: Workload) -> Backend:
    """The back end that solves this workload by this method."""
    return _BACKENDS[method] if workload.is_one_line else PlantBackend(method)
