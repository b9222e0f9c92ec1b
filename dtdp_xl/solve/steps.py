"""The list of steps, in an order such that some optimal plan is a subsequence of it."""

from dataclasses import dataclass, replace

import numpy as np

from dtdp_xl.model.arrays import Bools, Columns, Floats, Ints
from dtdp_xl.solve.indexing import places_in_runs


@dataclass(frozen=True, eq=False)
class Steps(Columns):
    """Columns with a row per step. All times are machine time.

    A step makes one order of `job` by the option at `row`, which belongs to the job's first order. It earns `value`,
    less `penalty_rate` for each unit of time that it ends late. It must end by `latest`; a plan that ends it before
    `earliest` is valid, but is also found through other steps. It can be taken `repeats` times in a row. One that
    `is_straddling` starts before the season and ends in it.
    """

    job: Ints
    row: Ints
    length: Floats
    value: Floats
    penalty_rate: Floats
    earliest: Floats
    latest: Floats
    repeats: Ints
    is_straddling: Bools


def by_deadline(steps: Steps) -> Steps:
    """Without penalties, earliest deadline first meets every deadline that can be met."""
    return steps.take(np.lexsort((steps.job, -steps.value / steps.length, steps.latest)))


def late_step_count(options: Steps, season_start: float) -> int:
    """About how many steps with a penalty `step_list` would make of these."""
    edges = _edges(options, season_start)
    return int(np.searchsorted(edges, options.latest[options.penalty_rate > 0]).sum(dtype=np.int64))


def step_list(options: Steps, season_start: float, tolerance: float) -> Steps:
    """The list, from one step for each option.

    The deadlines cut the time after the season start into *stretches*. An option with a penalty gets a step for ending
    on time, and one for ending in each stretch up to its deadline. Within a stretch come the step that straddles the
    season start, then the late ones by Smith's rule, then those that have no penalty and are due at its end.
    """
    timed = options.take(options.penalty_rate > 0)
    on_time = replace(timed, latest=np.minimum(timed.latest, season_start), penalty_rate=np.zeros(len(timed)))
    untimed = by_deadline(_joined(on_time, options.take(options.penalty_rate == 0)))
    smith = timed.take(np.lexsort((timed.job, -timed.penalty_rate / timed.length)))
    edges = _edges(options, season_start)
    # With no time before the season, there is nothing to straddle.
    straddling, straddled_to = _straddling(smith.take(slice(None if season_start > 0 else 0)), edges)
    late = _late(smith, edges)
    steps = _joined(straddling, late, untimed)
    steps = steps.take(np.argsort(np.concatenate([straddled_to, late.latest, untimed.latest]), kind="stable"))
    return steps.take(steps.earliest <= steps.latest + tolerance)


def _edges(options: Steps, season_start: float) -> Floats:
    """The season start and each deadline after it."""
    return np.unique(np.append(options.latest[options.latest > season_start], season_start))


def _straddling(timed: Steps, edges: Floats) -> tuple[Steps, Floats]:
    """The steps that start before the season, and the end of the stretch that each ends in."""
    last_finish = np.minimum(timed.latest, edges[0] + timed.length)
    option, stretch = places_in_runs(np.searchsorted(edges, last_finish))
    steps = replace(
        timed.take(option),
        earliest=np.maximum(timed.length[option], edges[stretch]),
        latest=np.minimum(last_finish[option], edges[stretch + 1]),
        repeats=np.ones_like(option),
        is_straddling=np.ones(len(option), dtype=bool),
    )
    return steps, edges[stretch + 1]


def _late(timed: Steps, edges: Floats) -> Steps:
    """The steps that start in the season."""
    option, stretch = places_in_runs(np.searchsorted(edges, timed.latest))
    earliest = np.maximum(edges[0] + timed.length[option], edges[stretch])
    return replace(timed.take(option), earliest=earliest, latest=edges[stretch + 1])


def _joined(*parts: Steps) -> Steps:
    return Steps(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in vars(parts[0])})
