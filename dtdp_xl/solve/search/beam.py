"""Dynamic programming through the lines' stages, one line after another, keeping at most a beam of labels.

A *label* is a partial plan. It is dropped when a bound shows that it cannot beat the best plan known, or when another
with the same orders still open is no worse. If the beam never overflows, the result is a proof; otherwise the best
bound that it cut off still holds.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints
from dtdp_xl.solve.common.incumbent import Incumbent
from dtdp_xl.solve.common.selection import is_among_least
from dtdp_xl.solve.search.ancestry import Ancestry
from dtdp_xl.solve.search.paths import Paths
from dtdp_xl.solve.search.stages import Restriction, Stage
from dtdp_xl.solve.search.tallies import Words, allot_tallies, undominated
from dtdp_xl.solve.search.tolls import plain_tolls

# The rows of the labels' table. LOAD includes the first lots so far, and END is the latest that the last lot could end
# if more of them were put in; without splits the two are equal. The others are the profit plus a sum over the orders
# still to be made: of their tolls, of those less what they have lost by the stages that they missed, and of what
# they can still earn net at each tilt.
LOAD, END, PROFIT, WITH_TOLLS, WITH_MISSES, WITH_NET = range(6)

# With splits, labels are compared only at equal loads, to this share of the horizon.
_LOAD_STEP = 1e-13
_GROWTH_BETWEEN_SWEEPS, _LABELS_WORTH_A_SWEEP = 1.3, 300
_WORK_FOR_A_STAGE, _WORK_FOR_A_WAY = 800, 300


def beam_search(
    restriction: Restriction, width: int, best: Incumbent, toll: Floats | None = None, trust: float = 1.0
) -> None:
    """Offer `best` the plan and the bound of a beam of this `width`, unless time runs out.

    Tolls that were tuned know better than the LP what a missed stage costs, so its word may get less `trust`.
    """
    clock, tuning, size, prices = best.clock, best.tuning, restriction.size, restriction.prices
    stages = [stage for line in restriction.lines for stage in line.stages]
    cells = int(
        min(np.clip(tuning.cells_for_a_label * width, *tuning.cells_in_a_row), 1 + tuning.most_cells // (size + 1))
    )
    width = min(width, tuning.most_children // max((len(stage.length) for stage in stages), default=1) + 1)
    plain = plain_tolls(restriction)
    toll = plain if toll is None else toll
    paths = [Paths(prices, line, toll, cells, tuning.tilts) for line in restriction.lines if clock.left]
    if len(paths) < len(restriction.lines):
        return
    worths = _worths(restriction, paths, toll, plain, trust)
    beam = _Beam(restriction, best.cutoff, width)
    for number, line in enumerate(restriction.lines):
        beam.start_line(paths[number], worths[number], paths[number + 1 :])
        for position, stage in enumerate(line.stages):
            if not clock.left:
                return
            clock.tick()
            if position == line.first_lots_place:
                beam.open_first_lots()
            beam.advance(position, stage)
    best.work += beam.work + size * (_WORK_FOR_A_WAY + cells / 20)
    rows, bound = beam.result()
    best.offer(None if rows is None else prices.backlog.with_first_lots(rows), max(bound, restriction.outside_bound))


class _Worths(NamedTuple):
    """What one waiting order adds to the rows from WITH_TOLLS on, while a line is planned.

    `at_start` is by job, and `before` and `after` are for the job of each stage, on either side of it. `fixed` is what
    the stages that are always taken add.
    """

    at_start: Floats
    fixed: Floats
    before: Floats
    after: Floats


def _worths(restriction: Restriction, paths: list[Paths], toll: Floats, plain: Floats, trust: float) -> list[_Worths]:
    found: list[_Worths] = []
    worth, fixed = np.tile(restriction.prices.backlog.rejection_value, (3, 1)).T, np.zeros(3)
    for line, own in zip(restriction.lines[::-1], paths[::-1], strict=True):
        # Later lines count at their own prices, whatever this one's tilt.
        rows = [0, 1, *[2] * len(own.tilts)]
        worth, fixed = worth[:, rows], fixed[rows]
        before, after = np.zeros((2, len(line.stages), len(rows)))
        before[:, 2:] = own.nets
        for position, stage in reversed(list(enumerate(line.stages))):
            if stage.job is None:
                fixed += before[position]
                continue
            after[position], net = worth[stage.job], np.maximum(before[position], worth[stage.job])
            net[:2] = toll[stage.job], toll[stage.job] - trust * max(plain[stage.job] - net[2], 0.0)
            before[position] = worth[stage.job] = net
        found.insert(0, _Worths(worth, fixed, before[:, :, None], after[:, :, None]))
    return found


class _Beam:
    def __init__(self, restriction: Restriction, cutoff: float, width: int) -> None:
        backlog = self._backlog = restriction.prices.backlog
        self._stages = [stage for line in restriction.lines for stage in line.stages]
        self._width, self._cutoff, self._cut_bound, self._turn = width, cutoff, -np.inf, 0
        jobs = [stage.job for stage in self._stages if stage.job is not None]
        self._stages_left, (self._tallies, words) = Counter(jobs), allot_tallies(jobs, backlog.copies)
        self._table, self._open_jobs = np.array([[0.0], [0.0], [backlog.base]]), dict[int, None]()
        self._made = np.zeros((words, 1), dtype=np.uint64)
        self._node, self._ancestry = np.full(1, -1, dtype=np.int32), Ancestry()
        self._sweep_above, self.work = 0.0, 0.0
        self._first_way = np.cumsum([0, *(len(stage.length) for stage in self._stages)])

    def start_line(self, paths: Paths, worths: _Worths, later: list[Paths]) -> None:
        self._paths, self._worths, self._has_room = paths, worths, False
        self._later_earnings = sum(line.earnings for line in later)
        self._later_time = sum(line.time_value(0.0) for line in later)
        self._table[LOAD] = self._table[END] = 0.0
        kept = undominated(self._made, self._table[LOAD], self._table[PROFIT])
        kept = kept[self._table[PROFIT, kept] > -np.inf]
        table, self._made, self._node = self._table[:WITH_TOLLS, kept], self._made[:, kept], self._node[kept]
        to_come, opened = list(+self._stages_left), list(self._open_jobs)
        made = np.array([self._tallies[job].read(self._made) for job in opened]).reshape(len(opened), len(kept))
        worth = self._backlog.copies[to_come] @ worths.at_start[to_come] - made.T @ worths.at_start[opened]
        self._table = np.vstack([table, table[PROFIT] + (worth + worths.fixed).T])

    def open_first_lots(self) -> None:
        self._table[END], self._has_room = self._paths.pivot + self._backlog.tolerance, True

    def advance(self, position: int, stage: Stage) -> None:
        """Each label has a child for each way that fits, and itself passes the stage by if it may."""
        turn, self._turn, size = self._turn, self._turn + 1, len(self._node)
        before, after = self._worths.before[position], self._worths.after[position]
        if stage.job is not None:
            self._stages_left[stage.job] -= 1
            self._open_jobs[stage.job] = None
            if not self._stages_left[stage.job]:
                del self._open_jobs[stage.job]
        if not size:
            return
        if stage.job is None:
            self._table, parents, _ = self._children(stage, True)
            self._table[WITH_TOLLS:] -= before
            self._made, self._node = self._made.take(parents, axis=1), self._node[parents]
            self.work += _WORK_FOR_A_STAGE / 2 + size / 3
            return
        tally, copies = self._tallies.get(stage.job), self._backlog.copies[stage.job]
        waiting = copies - tally.read(self._made) if tally else np.full(size, copies)
        children, parents, way = self._children(stage, waiting > 0)
        children[WITH_TOLLS:] -= before
        table, origin = np.concatenate([self._table, children], axis=1), np.concatenate([np.arange(size), parents])
        waiting, made = waiting[origin], self._made.take(origin, axis=1)
        waiting[size:] -= 1
        if after[0, 0] == -np.inf:
            table[PROFIT:, waiting > 0] = -np.inf
        else:
            table[WITH_TOLLS:] += (after - before) * waiting
        if tally and not self._stages_left[stage.job]:
            tally.clear(made)
        elif tally:
            tally.add(made[:, size:], 1)
        # A label costs more once the table has outgrown the processor's cache.
        self.work += _WORK_FOR_A_STAGE + len(origin) * (0.6 + len(table) / 30 + min(size / 50_000, 1))
        kept = self._survivors(table, made, position + 1)
        self._table, self._made, self._node = (
            table.take(kept, axis=1),
            made.take(kept, axis=1),
            self._node[origin[kept]],
        )
        born = np.flatnonzero(kept >= size)
        self._node[born] = self._ancestry.add(self._node[born], self._first_way[turn] + way[kept[born] - size])

    def result(self) -> tuple[Ints | None, float]:
        """The best label's options, if any beats the cutoff, and a bound on those that do."""
        profit = self._table[PROFIT]
        if profit.max(initial=-np.inf) <= self._cutoff:
            return None, float(self._cut_bound)
        ways = np.array(self._ancestry.choices(self._node[profit.argmax()]), dtype=np.intp)
        turns = np.searchsorted(self._first_way, ways, side="right") - 1
        way_at = dict(zip(turns.tolist(), (ways - self._first_way[turns]).tolist(), strict=True))
        rows = [
            stage.rows if stage.job is None else stage.rows[[way_at[turn]]]
            for turn, stage in enumerate(self._stages)
            if stage.job is None or turn in way_at
        ]
        return np.concatenate([ways[:0], *rows]), float(max(self._cut_bound, profit.max()))

    def _children(self, stage: Stage, may_take: np.ndarray | bool) -> tuple[Floats, Ints, Ints]:
        table, length = self._table, stage.length[:, None]
        if self._has_room:
            load = table[LOAD] + (length + stage.first_length[:, None])
            end = np.minimum(table[END] + length, stage.latest[:, None])
            way, parents = np.nonzero((load <= end) & may_take)
        else:
            load = end = table[LOAD] + length
            way, parents = np.nonzero((load <= stage.latest[:, None]) & may_take)
        children = table.take(parents, axis=1)
        children[LOAD], children[END] = load[way, parents], end[way, parents]
        children[PROFIT:] += stage.value[way]
        if stage.penalty_rate:
            # First lots still to come would add to the lateness. The bound stays true, and plans are valued afresh.
            children[PROFIT:] -= stage.penalty_rate * np.maximum(children[LOAD] - stage.due, 0.0)
        return children, parents, way

    def _survivors(self, table: Floats, made: Words, position: int) -> Ints:
        """The paths see what will not fit, and the net earnings see the stages that an order has missed.

        A bound may count only the larger of the two losses. The promise counts both, and is the better guess.
        """
        paths, load, end = self._paths, table[LOAD], table[END]
        if len(load) <= self._sweep_above:
            return np.arange(len(load))
        time_value = paths.time_value(end)
        if self._has_room:
            time_value += paths.first_lot_rate * (end - load)
        outlook = time_value + paths.outlook(position, end) + self._later_earnings
        with_net, promise = table[WITH_NET], table[WITH_MISSES] + outlook
        if len(paths.tilts) > 1:
            room = np.array([paths.horizon - load, (end if self._has_room else paths.pivot) - load])
            with_net = (paths.tilts @ room + table[WITH_NET:]).min(axis=0)
            promise -= np.subtract(table[WITH_NET], with_net, out=0 * load, where=with_net > -np.inf)
        bound = np.minimum(table[WITH_TOLLS] + outlook, with_net + time_value + self._later_time)
        alive = np.flatnonzero(bound > self._cutoff)
        if len(alive) <= self._sweep_above:
            return alive
        alive = self._most_promising(alive, promise, bound, 2 * self._width)
        alive = alive[self._undominated(table[: PROFIT + 1].take(alive, axis=1), made.take(alive, axis=1))]
        alive = self._most_promising(alive, promise, bound, self._width)
        self._sweep_above = _GROWTH_BETWEEN_SWEEPS * len(alive) + min(self._width, _LABELS_WORTH_A_SWEEP)
        return alive

    def _undominated(self, table: Floats, made: Words) -> Ints:
        load, end = table[:PROFIT] / self._paths.horizon
        if not self._has_room:
            return undominated(made, load, table[PROFIT])
        return undominated(np.vstack([made, np.rint(load / _LOAD_STEP).astype(np.uint64)]), 1 - end, table[PROFIT])

    def _most_promising(self, labels: Ints, promise: Floats, bound: Floats, count: int) -> Ints:
        if len(labels) <= count:
            return labels
        is_kept = is_among_least(-promise[labels], count)
        self._cut_bound = max(self._cut_bound, bound[labels[~is_kept]].max())
        return labels[is_kept]
