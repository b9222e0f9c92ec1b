"""A sequence tried on the simulated seasons, and cut back until its promises are sure enough."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from dtdp_xl.model.arrays import Floats, Ints, rows_by_group
from dtdp_xl.model.schedule import may_be_late
from dtdp_xl.planning.expected.offers import Appraisals
from dtdp_xl.planning.typed.workloads import MenuWorkload
from dtdp_xl.simulation.confidence import sampling_margin
from dtdp_xl.simulation.population import Population
from dtdp_xl.simulation.retailers import Answers
from dtdp_xl.simulation.seasons import PlannedLots, Seasons


@dataclass(frozen=True, eq=False)
class Trial:
    """`sequence` is one of `posed.workload`. `lateness_cost` is what late and unmade goods take from `profit`.

    The arrays are by lot, in production sequence: `row` is of the menu, and `length` and `load` are as typed.
    A promised lot's `shortfall` is the machine time that it lacks to meet its `deadline` with the confidence. It is
    negative if the lot has time to spare, and minus infinity for a lot that is not promised or needs no time.
    """

    posed: MenuWorkload
    sequence: Ints
    profit: float
    lateness_cost: float
    row: Ints
    line: Ints
    length: Floats
    load: Floats
    deadline: Floats
    shortfall: Floats

    @property
    def promises_in_doubt(self) -> int:
        return int((self.shortfall > 0).sum())

    @property
    def merit(self) -> tuple[int, float]:
        """Fewer promises in doubt come before more profit."""
        return -self.promises_in_doubt, self.profit


class Trials:
    """Tries sequences of one menu's options on the population's seasons. `appraisals` are by row of that menu."""

    def __init__(self, population: Population, posed: MenuWorkload, appraisals: Appraisals) -> None:
        self._population, self._menu, self._appraisals = population, posed.menu, appraisals
        self.may_be_late = may_be_late(posed.problem, posed.contract, posed.menu)
        self._answers: dict[int, Answers] = {}
        self._allowed = _allowed_finishes(posed)

    def run(self, posed: MenuWorkload, sequence: Ints, confidence: float) -> Trial:
        """The confidence is raised by the sampling noise, so that it also holds on other draws."""
        problem, (row, is_first) = posed.problem, posed.lots(sequence)
        rows, place = np.unique(row, return_inverse=True)
        terms, answers = self._menu.take(rows), self._answers_to(rows)
        lots = PlannedLots(place, is_first, self.may_be_late[row])
        seasons = Seasons(self._population, terms, answers, lots)

        deadline = problem.plant.signed_capacity(seasons.line, seasons.due)
        for (own_row, own_is_first), allowed in self._allowed.items():
            lot = (row == own_row) & (is_first == own_is_first)
            seasons.overrun[lot] -= allowed - deadline[lot, None]
            deadline[lot] = allowed
        late_share = max(1 - confidence - sampling_margin(confidence, self._population.sample.seasons), 0.0)
        shortfall = _shortfalls(seasons.overrun, lots, late_share * answers.accepts.mean(axis=1))

        first, last = problem.arrays.lot_times(terms.route, terms.quantity, terms.first_quantity)
        length, load = np.where(is_first, first[place], last[place]).astype(float), np.empty(len(row))
        for _, own in rows_by_group(seasons.line):
            load[own] = np.cumsum(length[own])
        money = float(seasons.profits.mean()), seasons.lateness_cost
        return Trial(posed, sequence, *money, row, seasons.line, length, load, deadline, shortfall)

    def cut_back(self, trial: Trial, confidence: float) -> Trial:
        """Without the orders that put promises in doubt. Any doubt that remains is the commitments' own."""
        while len(dropped := self._least_missed(trial)):
            posed, sequence, order = trial.posed, trial.sequence, self._menu.order
            posed = replace(posed, ready_rows=posed.ready_rows[~np.isin(order[posed.ready_rows], dropped)])
            trial = self.run(posed, sequence[~np.isin(order[posed.menu_row[sequence]], dropped)], confidence)
        return trial

    def _answers_to(self, rows: Ints) -> Answers:
        """Most rows are tried again and again."""
        new = np.array([row for row in rows.tolist() if row not in self._answers], dtype=np.intp)
        answers = self._population.answers(self._menu.take(new))
        self._answers.update((row, answers.take(slice(place, place + 1))) for place, row in enumerate(new.tolist()))
        return answers if len(new) == len(rows) else Answers.joined([self._answers[row] for row in rows.tolist()])

    def _least_missed(self, trial: Trial) -> Ints:
        """Free orders whose machine time should cover each shortfall, at a small loss of profit."""
        order, own, dropped = self._menu.order[trial.row], self._appraisals.take(trial.row), []
        # A lot that is ready on the typed figures may still need time for a larger order.
        work = np.where(self._menu.machine_time[trial.row] > 0, trial.length, own.mean_work)
        is_free = ~trial.posed.problem.arrays.is_committed[order] & ((work > 0) | (trial.shortfall > 0))
        for _, lots in rows_by_group(trial.line):
            shortfall, freed = trial.shortfall[lots], np.maximum(work[lots], 1e-100)
            for lot in np.flatnonzero(shortfall > 0).tolist():
                while shortfall[lot] > 0 and len(ahead := np.flatnonzero(is_free[lots[: lot + 1]])):
                    # Time that is freed beyond the shortfall is of no use, and a lot that goes cannot be late.
                    cured = np.where(ahead == lot, shortfall[lot], np.minimum(freed[ahead], shortfall[lot]))
                    dropped.append(order[lots[ahead[np.argmin(own.value[lots[ahead]] / cured)]]])
                    is_gone = order[lots] == dropped[-1]
                    shortfall = np.where(is_gone, -np.inf, shortfall - np.cumsum(freed * is_gone))
                    is_free[lots[is_gone]] = False
        return np.array(dropped, dtype=np.intp)


def _allowed_finishes(posed: MenuWorkload) -> dict[tuple[int, bool], float]:
    """A broken promise is held to the finish that it was allowed. By menu row, and whether it is a first lot."""
    broken = [promise.order for promise in posed.broken_promises]
    late = posed.start[np.isin(posed.menu.order[posed.menu_row[posed.start]], broken)]
    options = posed.workload.options.take(late)
    lots = zip(posed.menu_row[late].tolist(), (options.order >= len(posed.problem.orders)).tolist(), strict=True)
    return dict(zip(lots, options.deadline.tolist(), strict=True))


def _shortfalls(overrun: NDArray[np.float32], lots: PlannedLots, late_share: Floats) -> Floats:
    """The two lots of a split delivery must be on time together, which takes more than either needs alone."""
    shortfall, promised = np.full(len(lots), -np.inf), np.flatnonzero(~lots.may_be_late)
    shortfall[promised] = _upper_quantiles(overrun[promised], late_share[lots.place[promised]])
    last_of_place = np.empty(len(late_share), dtype=np.intp)
    last_of_place[lots.place[~lots.is_first]] = np.flatnonzero(~lots.is_first)
    first = np.flatnonzero(lots.is_first & (shortfall > -np.inf))
    last = last_of_place[lots.place[first]]
    together = _upper_quantiles(np.maximum(overrun[first], overrun[last]), late_share[lots.place[first]])
    extra = together - np.maximum(shortfall[first], shortfall[last])
    shortfall[first] += extra
    shortfall[last] += extra
    return shortfall


def _upper_quantiles(table: NDArray[np.float32], share: Floats) -> Floats:
    """In each row, the least number that at most its `share` of the row is above. The table is sorted in place."""
    table.sort(axis=1)
    columns = table.shape[1]
    place = np.maximum(columns - 1 - (share * columns).astype(np.intp), 0)
    return np.asarray(table[np.arange(len(table)), place], dtype=float)
