"""What-if: both contracts solved for every value of one or two inputs."""

import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import product

from dtdp_xl.advice.verdict.comparison import verdict_of
from dtdp_xl.cells.grid import Cell, Grid
from dtdp_xl.errors import DtdpError, InputError, Issue, issues_of
from dtdp_xl.inputs.figures.overrides import match_input
from dtdp_xl.inputs.reader import read_problem
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.table.findings import Findings
from dtdp_xl.inputs.table.labels import find_entries
from dtdp_xl.inputs.text.parse import as_text, is_percentage
from dtdp_xl.inputs.workbook.lookup import find_grid
from dtdp_xl.model.problem import Problem
from dtdp_xl.studies.sweep_cases import Step, Variation, parse_variations
from dtdp_xl.studies.sweep_result import PlanFigures, SweepCase, SweepResult
from dtdp_xl.workers import run_tasks, task_stop

_ISSUES_PER_CASE = 3


def run_sweep(
    grids: Sequence[Grid],
    variations: Sequence[str],
    *,
    progress: Callable[[int, int], None] | None = None,
    executor: Executor | None = None,
    overrides: Mapping[str, Cell] | None = None,
    jobs: int | None = None,
    stop: threading.Event | None = None,
) -> SweepResult:
    """Each variation is a text `LABEL=V1,V2,...`, and `progress` is given the cases done and their total.

    A case that fails has its error in the result. InputError is raised only if no case can even be read.
    """
    varied = parse_variations(variations, _percentages_on_settings(grids))
    refuse_set_and_varied(overrides or {}, varied)
    read = partial(_read_case, grids, dict(overrides or {}), varied)
    steps = [combination[::-1] for combination in product(*(each.steps for each in reversed(varied)))]
    _require_readable(read, steps)

    cases: dict[int, SweepCase] = {}
    report = progress or (lambda done, total: None)
    report(0, len(steps))
    for position, outcome in run_tasks(partial(_solve_case, read), steps, executor=executor, jobs=jobs, stop=stop):
        cases[position] = (
            SweepCase(steps[position], error=_reason(outcome)) if isinstance(outcome, Exception) else outcome
        )
        report(len(cases), len(steps))
    fixed = tuple(f"{label} = {as_text(value)}" for label, value in (overrides or {}).items())
    return SweepResult(varied, tuple(cases[position] for position in range(len(steps))), fixed)


def refuse_set_and_varied(overrides: Mapping[str, Cell], variations: Sequence[Variation]) -> None:
    swept = {match.field.target for each in variations if (match := match_input(each.label))}
    for label in overrides:
        if (match := match_input(label)) and match.field.target in swept:
            raise InputError([Issue(f"{match.field.label} is both set and varied; expected one or the other.")])


def _percentages_on_settings(grids: Sequence[Grid]) -> set[str]:
    grid = find_grid(grids, SETTINGS, Findings())
    entries = find_entries(grid, Findings())[0].values() if grid else ()
    return {entry.field.target for entry in entries if is_percentage(entry.cells[0])}


def _read_case(
    grids: Sequence[Grid], overrides: dict[str, Cell], variations: Sequence[Variation], steps: Sequence[Step]
) -> Problem:
    chosen = [(each.label, step) for each, step in zip(variations, steps, strict=True)]
    values = overrides | {label: step.text for label, step in chosen if step.factor is None}
    return read_problem(grids, values, factors={label: s.factor for label, s in chosen if s.factor is not None})


def _require_readable(read: Callable[[Sequence[Step]], Problem], cases: Sequence[Sequence[Step]]) -> None:
    """The workbook as it stands need not be readable: the sweep may supply what it lacks."""
    issues: dict[Issue, None] = {}
    for steps in cases:
        try:
            read(steps)
        except InputError as error:
            issues |= dict.fromkeys(error.issues)
        else:
            return
    raise InputError(issues)


def _solve_case(read: Callable[[Sequence[Step]], Problem], steps: tuple[Step, ...]) -> SweepCase:
    from dtdp_xl.solving import solve_problem

    solution = solve_problem(read(steps), stop=task_stop())
    if not (solution.dtdp and solution.fwpt):
        # The first warning says why that contract cannot meet the commitments.
        return SweepCase(steps, error=solution.warnings[0])
    dtdp, fwpt = solution.dtdp, solution.fwpt
    return SweepCase(
        steps, PlanFigures.of(dtdp), PlanFigures.of(fwpt), warnings=solution.warnings, verdict=verdict_of(dtdp, fwpt)
    )


def _reason(error: Exception) -> str:
    if not isinstance(error, DtdpError):
        return f"A fault in dtdp-xl: {type(error).__name__}: {error}"
    issues = issues_of(error)
    more = len(issues) - _ISSUES_PER_CASE
    return " ".join(map(str, issues[:_ISSUES_PER_CASE])) + (f" And {more:,} more." if more > 0 else "")
