"""A line's list of steps, in an order such that some best sequence is a subsequence of it.

There is such a list when the backlog `has_list`. docs/internals/search.md gives the proof.
"""

from dataclasses import dataclass, replace

import numpy as np

from dtdp_xl.model.arrays import Bools, Columns, Floats, Ints, runs
from dtdp_xl.solve.common.backlog import Backlog


@dataclass(frozen=True, eq=False)
class Steps(Columns):
    """Columns with a row for each step: the last lot of the option at `row`, at one place in its line's sequence.

    It must end by `latest`. A plan that ends it before `earliest` is valid, but is also found through other steps.
    Only a step that `is_late` pays a penalty. It can be taken `repeats` times in a row.
    """

    row: Ints
    earliest: Floats
    latest: Floats
    is_late: Bools
    repeats: Ints


def option_steps(backlog: Backlog, rows: Ints) -> Steps:
    """One step for each option."""
    options = backlog.options
    earliest, is_timed = options.release[rows] + options.length[rows], options.penalty_rate[rows] > 0
    return Steps(rows, earliest, options.deadline[rows], is_timed, backlog.copies[options.order[rows]])


def step_list(backlog: Backlog, line: int) -> Steps:
    """The deadlines cut the time after the pivot into *stretches*.

    An option with a penalty gets a step for ending on time, and one for ending in each stretch up to its deadline.
    Within a stretch come the step that straddles the pivot, then the late ones by Smith's rule, then those that have
    no penalty and are due at its end. A job's steps that share a deadline are neighbours.
    """
    options, pivot, each = backlog.options, backlog.pivot[line], option_steps(backlog, backlog.rows_on[line])
    on_time = replace(
        each, latest=np.where(each.is_late, np.minimum(each.latest, pivot), each.latest), is_late=each.row < 0
    )
    timed, edges = each.take(each.is_late), _edges(backlog, line)
    smith = timed.take(np.argsort(-options.penalty_rate[timed.row] / options.length[timed.row], kind="stable"))
    # With no time before the pivot, there is nothing to straddle.
    straddling, straddled_to = _straddling(smith.take(slice(None if pivot > 0 else 0)), edges)
    option, stretch = runs(0 * smith.row, np.searchsorted(edges, smith.latest))
    earliest = np.maximum(pivot + smith.earliest[option], edges[stretch])
    late = replace(smith.take(option), earliest=earliest, latest=edges[stretch + 1])
    steps = Steps.joined([straddling, late, on_time])
    steps = steps.take(np.argsort(np.concatenate([straddled_to, late.latest, on_time.latest]), kind="stable"))
    steps = steps.take(steps.earliest <= steps.latest + 1.5 * backlog.tolerance)
    fitting = (
        1
        + np.maximum(steps.latest - options.length[steps.row] + 2 * backlog.tolerance, 0.0) // options.length[steps.row]
    )
    return replace(steps, repeats=np.minimum(fitting, steps.repeats).astype(np.intp))


def step_count(backlog: Backlog) -> int:
    """About how long the lists of all the lines are, without making them."""
    options, count = backlog.options, len(backlog.options)
    for line, rows in enumerate(backlog.rows_on):
        if len(timed := rows[options.penalty_rate[rows] > 0]):
            count += int(np.searchsorted(_edges(backlog, line), options.deadline[timed]).sum(dtype=np.int64))
    return count


def _edges(backlog: Backlog, line: int) -> Floats:
    """The pivot and each deadline after it."""
    deadlines, pivot = backlog.options.deadline[backlog.rows_on[line]], backlog.pivot[line]
    return np.unique(np.append(deadlines[deadlines > pivot], pivot))


def _straddling(timed: Steps, edges: Floats) -> tuple[Steps, Floats]:
    """The steps that start before the pivot, and the end of the stretch that each ends in."""
    last_finish = np.minimum(timed.latest, edges[0] + timed.earliest)
    option, stretch = runs(0 * timed.row, np.searchsorted(edges, last_finish))
    steps = replace(
        timed.take(option),
        earliest=np.maximum(timed.earliest[option], edges[stretch]),
        latest=np.minimum(last_finish[option], edges[stretch + 1]),
        repeats=np.ones_like(option),
    )
    return steps, edges[stretch + 1]
