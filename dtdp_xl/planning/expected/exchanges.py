"""Changes to one or two offers at a time, which mend a plan that is a little too full or fill one that is not."""

from collections.abc import Sequence

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints, best_rows
from dtdp_xl.planning.expected.time_charges import option_charges
from dtdp_xl.planning.expected.trials import Trial
from dtdp_xl.solve.workload import DualPrices, Workload

_MOST_MOVES, _MOST_STEPS = 500, 24
_MOST_CELLS = 2_000_000
_LEAST_GAIN = 1e-6
_NOTHING = -1


class Exchanges:
    """For a workload whose deadlines are all promises. A *mark* is one line's deadline.

    Each mark has two limits. The typed lengths must fit, and so must a high quantile of the simulated load, which is
    taken from a trial and is reckoned to change by the `effective` lengths of the options that come and go.
    Options of one `case` differ in price alone.
    """

    def __init__(self, workload: Workload, effective: Floats, case: Ints) -> None:
        options = workload.options
        self._workload, self._effective = workload, effective / (options.length + options.first_length)
        self._case = np.append(case, _NOTHING)
        split = options.line[options.first_length > 0]
        marks = np.append(options.line + 1j * options.deadline, split + 1j * workload.season_start[split])
        marks = np.unique(marks)
        self._line, self._time = marks.real.astype(np.intp), marks.imag
        self.is_affordable = 0 < len(marks) * (len(workload.is_committed) + _MOST_MOVES) <= _MOST_CELLS

    def proposal(self, trial: Trial, prices: Sequence[DualPrices], *, only_mends: bool = False) -> Ints | None:
        """The options of a plan that should meet the confidence, and then earn more. None if nothing can be done."""
        workload, options = self._workload, self._workload.options
        chosen = np.full(len(workload.is_committed), _NOTHING)
        chosen[options.order[trial.sequence]] = trial.sequence
        net_value, value = (
            np.append(options.value - option_charges(prices, workload), 0.0),
            np.append(options.value, 0.0),
        )
        least_gain = _LEAST_GAIN * np.abs(value[chosen]).sum()
        is_leader = np.zeros(len(value), dtype=bool)
        is_leader[best_rows(self._case + 1, net_value)] = True
        slack, steps = self._slack(trial), 0
        while steps < _MOST_STEPS and (slack.min() < 0 or not only_mends):
            order, new = self._moves(chosen, net_value, is_leader)
            change = self._usage(new) - self._usage(chosen[order])
            pair = _best_pair(order, value[new] - value[chosen[order]], change, slack, least_gain)
            if pair is None:
                break
            chosen[order[pair]], slack, steps = new[pair], slack - change[pair].sum(axis=0), steps + 1
        return chosen[chosen != _NOTHING] if steps else None

    def _usage(self, rows: Ints) -> Floats:
        """By row: the typed work that it has due by each mark, and then the effective work."""
        own = self._workload.options.take(rows)
        is_first_due = self._time >= self._workload.season_start[self._line]
        work = own.length[:, None] * (self._time >= own.deadline[:, None]) + own.first_length[:, None] * is_first_due
        work *= (own.line[:, None] == self._line) & (rows != _NOTHING)[:, None]
        return np.hstack([work, work * self._effective[rows, None]])

    def _slack(self, trial: Trial) -> Floats:
        typed = self._usage(trial.sequence)[:, : len(self._time)].sum(axis=0)
        is_due = (trial.line[:, None] == self._line) & (trial.deadline[:, None] <= self._time)
        needed = np.where(is_due, (trial.deadline + trial.shortfall)[:, None], 0.0).max(axis=0, initial=0.0)
        return np.append(np.maximum(self._time - typed, 0.0), self._time - needed)

    def _moves(self, chosen: Ints, net_value: Floats, is_leader: Bools) -> tuple[Ints, Ints]:
        """The orders and their new options: those that lose the least after paying for machine time.

        A move to another case comes at its best price (`is_leader`) before any comes at a second price.
        """
        workload = self._workload
        may_leave = np.flatnonzero(~workload.is_committed)
        order = np.append(workload.options.order, may_leave)
        new = np.append(np.arange(len(workload.options)), np.full(len(may_leave), _NOTHING))
        is_main = (is_leader[new] | (self._case[new] == self._case[chosen[order]])) & (new != chosen[order])
        moves = np.flatnonzero(is_main if is_main.sum() >= _MOST_MOVES else new != chosen[order])
        loss = net_value[chosen[order[moves]]] - net_value[new[moves]]
        moves = moves[np.lexsort((workload.rank[order[moves]], loss, ~is_main[moves]))[:_MOST_MOVES]]
        return order[moves], new[moves]


def _best_pair(order: Ints, gain: Floats, change: Floats, slack: Floats, least_gain: float) -> Ints | None:
    """The one or two moves of most gain that break no limit. They mend the worst broken one, if there is any."""
    room, is_mending = np.maximum(slack, 0.0), slack.min() < 0
    room[slack.argmin()] = slack.min()
    # The last move changes nothing, so that a pair can stand for a single move.
    order, gain, change = np.append(order, _NOTHING), np.append(gain, 0.0), np.vstack([change, 0 * slack]).T.copy()
    tightest = np.argsort(room - change.std(axis=1), kind="stable")
    is_candidate = np.triu(order[:, None] != order) & (
        change[tightest[0], :, None] + change[tightest[0]] <= room[tightest[0]]
    )
    one, other = np.nonzero(is_candidate if is_mending else is_candidate & (gain[:, None] + gain > least_gain))
    for limit in tightest[1:][2 * change[tightest[1:]].max(axis=1) > room[tightest[1:]]]:
        fits = change[limit, one] + change[limit, other] <= room[limit]
        one, other = one[fits], other[fits]
    if not len(one):
        return None
    best = (gain[one] + gain[other]).argmax()
    pair = np.array([one[best], other[best]])
    return np.asarray(pair[order[pair] != _NOTHING])
