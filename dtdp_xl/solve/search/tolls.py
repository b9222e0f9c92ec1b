"""What the paths pay for each order that they take. Any tolls give a true bound, and good ones guide the beam."""

import numpy as np

from dtdp_xl.model.arrays import Floats
from dtdp_xl.solve.common.incumbent import Incumbent
from dtdp_xl.solve.search.stages import LineStages, Restriction

_WORK_FOR_A_WAY = 30
# Each step keeps this much of the last one's direction, and is halved after so many that gain nothing.
_MOMENTUM, _PATIENCE = 0.6, 9


def plain_tolls(restriction: Restriction) -> Floats:
    """An order's surplus keeps the paths from taking it twice. One with a single stage needs no such thing."""
    backlog = restriction.prices.backlog
    toll, visits = backlog.rejection_value, np.zeros(backlog.job_count)
    for stage in (stage for line in restriction.lines for stage in line.stages if stage.job is not None):
        toll[stage.job] = max(toll[stage.job], stage.net.max())
        visits[stage.job] += 1
    return np.where((visits == 0) | ((visits <= backlog.copies) & ~backlog.is_committed), 0.0, toll)


def tuned_tolls(restriction: Restriction, start: Floats | None, work: float, best: Incumbent) -> Floats:
    """Subgradient steps towards tolls at which the lines' best paths take each order once. There must be no splits.

    Where each line makes only a few lots, this sees that they must fit whole, which the LP does not.
    """
    backlog, tuning = restriction.prices.backlog, best.tuning
    jobs = [stage.job for line in restriction.lines for stage in line.stages if stage.job is not None]
    wanted = backlog.copies * (np.bincount(jobs, minlength=backlog.job_count) > 0)
    toll = plain_tolls(restriction)
    toll = kept = toll if start is None else np.where(np.isnan(start), toll, start)
    lines = [_Knapsack(line, backlog.horizon[line.line], tuning.toll_cells) for line in restriction.lines]
    lowest, size, idle, direction = np.inf, 0.7, 0, np.zeros(len(toll))
    for _ in range(int(np.clip(work / _WORK_FOR_A_WAY / (restriction.size + 1), *tuning.toll_steps))):
        if not best.clock.left:
            break
        best.work += _WORK_FOR_A_WAY * restriction.size
        found = [line.best(toll.tolist()) for line in lines]
        bound = backlog.base + (wanted * toll).sum() + sum(earnings for earnings, _ in found)
        if bound > lowest + size * (lowest - best.profit):
            # The steps are far too long, as they are beside a poor plan.
            toll, size, direction = kept, size / 2, 0 * direction
            continue
        lowest, kept, idle = (bound, toll, 0) if bound < lowest else (lowest, kept, idle + 1)
        size /= 1 + (idle % _PATIENCE == _PATIENCE - 1)
        excess = np.bincount([job for _, taken in found for job in taken], minlength=len(toll)) - wanted
        direction = _MOMENTUM * direction + np.where(toll > backlog.rejection_value, excess, np.maximum(excess, 0))
        if bound <= best.cutoff or not direction.any():
            break
        step = size * (lowest - best.profit) / (direction**2).sum()
        toll = np.maximum(toll + step * direction, backlog.rejection_value)
    best.offer(bound=max(lowest, restriction.outside_bound))
    return np.where(wanted > 0, kept, np.nan)


class _Knapsack:
    """One line's stages on a grid of time. Lengths are rounded down, so it overstates what fits."""

    def __init__(self, line: LineStages, horizon: float, cells: int) -> None:
        cell, self._cells = horizon / cells, cells
        self._stages = []
        for stage in line.stages:
            lengths, ends = ((own / cell).astype(int).clip(max=cells).tolist() for own in (stage.length, stage.latest))
            penalty = stage.penalty_rate * np.maximum(np.arange(cells + 1) * cell - stage.due, 0.0)
            ways = [way for way in zip(stage.value.tolist(), lengths, ends, strict=True) if way[1] <= way[2]]
            self._stages.append((stage.job, ways, penalty if stage.penalty_rate else None))

    def best(self, toll: list[float]) -> tuple[float, list[int]]:
        """The most that the line earns after the tolls, and the jobs that it takes."""
        # The most that can be earned with each load, before and after each way.
        earned, steps = np.zeros(self._cells + 1), []
        for job, ways, penalty in self._stages:
            for value, length, end in ways:
                gain = value if job is None else value - toll[job]
                if gain > 0 or job is None:
                    steps.append((job, length, earned))
                    taking = earned[: end + 1 - length] + (
                        gain if penalty is None else gain - penalty[length : end + 1]
                    )
                    earned = np.full(len(earned), -np.inf) if job is None else earned.copy()
                    np.maximum(earned[length : end + 1], taking, out=earned[length : end + 1])
        most, cell, jobs = float(earned.max()), int(earned.argmax()), []
        for job, length, before in reversed(steps):
            if job is None or earned[cell] > before[cell]:
                cell -= length
                jobs += [] if job is None else [job]
            earned = before
        return most, jobs
