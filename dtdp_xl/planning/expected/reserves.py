"""The machine time to leave free before each deadline, so that the solver's plans come close to the confidence.

The solver knows lengths and deadlines, not chances. Each deadline gives up a reserve, which starts from the normal
approximation of the load and is corrected by what each plan turns out to need in the simulated seasons.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from dtdp_xl.model.arrays import Bools, Floats, Ints, best_rows, least_from_here_on, rows_by_group
from dtdp_xl.planning.expected.offers import Appraisals
from dtdp_xl.planning.expected.time_charges import option_charges
from dtdp_xl.planning.expected.trials import Trial
from dtdp_xl.planning.typed.workloads import MenuWorkload
from dtdp_xl.solve.workload import DualPrices

# Refusals widen the load only on the harmless side, so the first guess counts the quantities' spread alone.
_FIRST_GUESS = 0.9
# Dual prices hold for small changes only, so a full credit would overshoot.
_CREDITED = 0.75


class Reserves:
    """None is below 0, so a plan that keeps them also holds on the typed figures.

    `appraisals` and `is_promise` are by option. `effective_length` is what each option adds to the load that its line
    stays under with the confidence.
    """

    def __init__(self, posed: MenuWorkload, appraisals: Appraisals, is_promise: Bools, confidence: float) -> None:
        self._posed, self._is_promise = posed, is_promise
        workload, options = posed.workload, posed.workload.options
        score = max(float(scipy.special.ndtri(confidence)), 0.0)
        self._marks, self._reserves, caution = [], [], np.zeros(len(options))
        for line in range(workload.line_count):
            rows = np.flatnonzero(options.line == line)
            marks = np.unique(np.append(options.deadline[rows[is_promise[rows]]], workload.season_start[line]))
            deviation = np.sqrt(marks * _variance_per_time(options.order[rows], appraisals.take(rows)))
            if typical := np.median(deviation):
                caution[rows] = score / typical
            self._marks.append(marks)
            self._reserves.append(_FIRST_GUESS * score * deviation)
        self._limits = list(self._marks)
        self.effective_length = _effective_length(appraisals, caution)

    def posed(self, share: float = 1.0, keeping: Ints | None = None) -> MenuWorkload:
        """With this `share` of the reserves, less what the commitments, or the sequence `keeping`, need of them."""
        workload, options = self._posed.workload, self._posed.workload.options
        deadline, season_start = options.deadline.copy(), workload.season_start.copy()
        for line, (marks, reserves) in enumerate(zip(self._marks, self._reserves, strict=True)):
            row, is_first, load = workload.lots(self._posed.start if keeping is None else keeping, line)
            due = np.where(is_first, season_start[line], options.deadline[row])
            is_promise, needed = self._is_promise[row], np.zeros(len(marks))
            np.maximum.at(needed, np.searchsorted(marks, due[is_promise]), load[is_promise])
            # Work that is due by one date is also due by every later one.
            left = least_from_here_on(marks - share * reserves)
            self._limits[line] = limits = np.minimum(np.maximum(left, np.maximum.accumulate(needed)), marks)
            rows = np.flatnonzero((options.line == line) & self._is_promise)
            deadline[rows] = limits[np.searchsorted(marks, options.deadline[rows])]
            if options.first_length[rows].any():
                season_start[line] = limits[np.searchsorted(marks, season_start[line])]
        adjusted = replace(workload, options=replace(options, deadline=deadline), season_start=season_start)
        return replace(self._posed, workload=adjusted)

    def at_true_deadlines(self, prices: Sequence[DualPrices]) -> list[DualPrices]:
        """The dual prices of the workload that was last posed, with its deadlines moved back to where they were."""
        moved = []
        for own, marks, limits in zip(prices, self._marks, self._limits, strict=False):
            times = own.marks + np.interp(own.marks + self._posed.workload.tolerance, limits, marks - limits)
            moved.append(DualPrices(np.maximum.accumulate(times * (own.marks > 0)), own.rates))
        return moved

    def credits(self, prices: Sequence[DualPrices]) -> Floats:
        """By option: the worth of the reserve that it saves, since it may be refused, or uses, since it may grow.

        Where a reserve is nil it is the typed lengths that must fit, and there is nothing to save.
        """
        workload, options, of_reserves = self._posed.workload, self._posed.workload.options, []
        for own, marks, reserves in zip(prices, self._marks, self._reserves, strict=False):
            ends = np.append(own.marks[1:], own.marks[-1:])[: len(own.rates)]
            fall = -np.diff(own.rates, append=0.0) * (np.interp(ends, marks, reserves) > workload.tolerance)
            of_reserves.append(DualPrices(own.marks, np.cumsum(fall[::-1])[::-1]))
        saved = 1 - self.effective_length / (options.length + options.first_length)
        return np.asarray(_CREDITED * saved * option_charges(of_reserves, workload) * self._is_promise)

    def learn_from(self, trial: Trial) -> None:
        """Set the reserves at which the trial's plan would just meet the confidence, and the others in between."""
        promised = np.flatnonzero(trial.shortfall > -np.inf)
        for line, places in rows_by_group(trial.line[promised]):
            lots = promised[places]
            load, needed = trial.load[lots], trial.deadline[lots] + trial.shortfall[lots]
            marks, mark_of = np.unique(trial.deadline[lots], return_inverse=True)
            reserves = needed[best_rows(mark_of, needed)] - load[best_rows(mark_of, load)]
            own = self._marks[line]
            self._reserves[line] = np.maximum(np.interp(own, marks, reserves) * _taper(own, marks[0]), 0.0)


def _variance_per_time(order: Ints, appraisals: Appraisals) -> float:
    """Of a line that is filled with each order's most valuable offer."""
    best = appraisals.take(best_rows(order, appraisals.value))
    return float(best.work_variance.sum() / best.mean_work.sum()) if best.mean_work.any() else 0.0


def _effective_length(appraisals: Appraisals, caution: Floats) -> Floats:
    """log E[exp(θW)] / θ, where θ is the `caution` and the work W is normal or, if refused, nil."""
    chance, caution = appraisals.chance_accepted, np.maximum(caution, 1e-100)
    exponent = caution * (appraisals.mean_work + caution * appraisals.work_variance / 2)
    with np.errstate(divide="ignore"):
        length = np.logaddexp(np.log(chance) + exponent, np.log1p(-chance)) / caution
    return np.where(exponent > 1e-9, length, chance * appraisals.mean_work)


def _taper(marks: Floats, first_known: float) -> Floats:
    """Before the first deadline that a plan uses, the spread of the load is taken to grow with its square root."""
    return np.sqrt(np.minimum(marks / first_known, 1.0)) if first_known > 0 else np.ones(len(marks))
