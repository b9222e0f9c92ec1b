"""The best way through one line's stages when an order may be made any number of times, at the price of its *toll*.

This is the Lagrangian relaxation of "each order once", solved by dynamic programming over a grid of the line's time.
A cell stands for the luckiest time within it, so the table errs towards optimism. Lots pay for their time exactly,
so a coarse grid blurs only where they fit, and not what they earn.

With splits, the time that a path has reached is the latest at which its last lot could end if more first lots were
put in. First lots are bought at the rate of the time before the pivot, and so is any time by which a lot must then
be brought forward to meet its deadline.
"""

from collections.abc import Sequence

import numpy as np

from dtdp_xl.model.arrays import Floats, Numbers
from dtdp_xl.solve.bounds.time_prices import TimePrices
from dtdp_xl.solve.search.stages import LineStages, Stage


class Paths:
    """`earnings` bounds what the line earns after paying the tolls.

    `nets` has the most that each stage earns net of its time, with a column for each of the `tilts`. A tilt makes all
    the time dearer or cheaper, and that before the pivot besides, which exposes a label that has left too much to do
    or too little. The first is nil. Tilted prices still never rise or go below 0, so each gives a bound.
    """

    def __init__(self, prices: TimePrices, line: LineStages, toll: Floats, cells: int, tilts: Sequence[float]) -> None:
        stages, place, self._line = line.stages, line.first_lots_place, line.line
        self.horizon, self.first_lot_rate = float(prices.periods.marks[line.line][-1]), 0.0
        self.pivot = 0.0 if place is None else float(prices.backlog.pivot[line.line])
        if place is not None:
            self.first_lot_rate = float(prices.rate_at(line.line, self.pivot))
            prices = prices.at_levels(np.minimum(prices.levels, self.first_lot_rate))
        self._prices, tolerance = prices, prices.backlog.tolerance
        self.tilts = np.zeros((1, 2))
        if place is None:
            self.nets = np.array([[stage.net.max()] for stage in stages])
        else:
            levels = prices.periods.by_line(prices.levels)[line.line]
            fall = self.first_lot_rate - levels[levels < self.first_lot_rate].max(initial=levels[-1])
            fall *= bool(prices.rate_at(line.line, self.pivot + 3 * tolerance) < self.first_lot_rate)
            sizes = np.multiply.outer(tilts, [(1, 0), (0, 1), (1, -1)]).reshape(-1, 2) * levels.mean()
            self.tilts = np.maximum(np.vstack([self.tilts, sizes]), (-levels[-1], -fall))
            self.nets = self._nets_with_room(stages)
        # Before stage s, no real plan is short of `low[s]` or further on than `high[s]`.
        low, high = [0.0], [0.0]
        for position, stage in enumerate(stages):
            if position == place:
                low[-1], high[-1] = self.pivot, self.pivot + 1.5 * tolerance
            is_sure = stage.job is None and (place is None or position < place)
            reach = min(high[-1] + stage.length.max(), stage.latest.max() + tolerance)
            low.append(min(low[-1] + stage.length[0], reach) if is_sure else low[-1])
            high.append(reach if is_sure else max(high[-1], reach))
        # An irrational cell keeps round loads off the cells' edges, where rounding could put them on either side.
        self._cell = cell = max(np.subtract(high, low).mean() / cells, max(high) / 200_000) * np.pi / 3
        self._first = [max(int(time / cell) - 1, 0) for time in low]
        self._edges = np.arange(int(max(high) / cell) + 5) * cell
        self._values = self.time_value(self._edges)
        # The table's row for each position, from that position's first cell on. At the end, time not used is lost.
        row = -self._values[1:]
        self._rows = [row[self._first[-1] : int(high[-1] / cell) + 2].copy()]
        for position, stage in reversed(list(enumerate(stages))):
            first, end = self._first[position], int(high[position] / cell) + 1
            price = 0.0 if stage.job is None else toll[stage.job]
            gains = self._whole if place is None or position < place else self._with_room
            found = [gains(stage, way, row, first, end) for way in range(len(stage.length))]
            if stage.job is None:
                row[first : end + 1] = -np.inf
            for earnings in found:
                own = row[first : first + len(earnings)]
                np.maximum(own, earnings - price, out=own)
            if position == place:
                row[: end + 1] = row[int(self.pivot / cell) : end].max()
            self._rows.append(row[first : end + 1].copy())
        self._rows.reverse()
        self.earnings = float(self.time_value(0.0) + row[0])

    def time_value(self, time: Numbers) -> Numbers:
        """The price of the line's time from `time` on."""
        if not self.pivot:
            return self._prices.time_value(self._line, time)
        before_pivot = self.first_lot_rate * np.maximum(self.pivot - time, 0.0)
        return self._prices.time_value(self._line, np.maximum(time, self.pivot)) + before_pivot

    def outlook(self, position: int, time: Floats) -> Numbers:
        """The most that the stages from `position` on earn from `time`, less the price of all that time."""
        return self._rows[position].take((time / self._cell).astype(np.intp) - self._first[position], mode="clip")

    def _nets_with_room(self, stages: list[Stage]) -> Numbers:
        """All the time before the pivot has one rate here, and lateness is not charged."""
        ways = ((stage.first_length, stage.length, stage.latest, stage.value) for stage in stages)
        first_length, length, latest, value = map(np.concatenate, zip(*ways, strict=True))
        end = np.maximum(latest, self.pivot)
        work, late_work = first_length + length, np.minimum(length, end - self.pivot)
        charge = self.time_value(end - late_work) - self.time_value(end) + self.first_lot_rate * (work - late_work)
        nets = (value - charge)[:, None] - np.column_stack([work, work - late_work]) @ self.tilts.T
        return np.maximum.reduceat(nets, np.cumsum([0, *(len(stage.length) for stage in stages[:-1])]))

    def _whole(self, stage: Stage, way: int, later: Floats, first: int, end: int) -> Floats:
        """From each cell from which it fits: what one way earns net of its time, and the best that can follow it."""
        length, values = stage.length[way], self._values
        shift, part = int(length / self._cell), length / self._cell % 1
        end = max(min(end, int((stage.latest[way] - length) / self._cell + 1 + 1e-6), len(later) - shift - 1), first)
        here, there = slice(first + shift, end + shift), slice(first + shift + 1, end + shift + 1)
        # The price of time never rises, so interpolating it never overcharges.
        gain = values[there] * (1 - part) + values[first + shift + 2 : end + shift + 2] * part
        gain += stage.value[way] - values[first + 1 : end + 1]
        if stage.penalty_rate:
            gain -= stage.penalty_rate * np.maximum(self._edges[first:end] + (length - stage.due), 0.0)
        return np.asarray(gain + np.maximum(later[here], later[there]))

    def _with_room(self, stage: Stage, way: int, later: Floats, first: int, end: int) -> Floats:
        """The same once first lots may be put in. The time reached does not tell the lateness, so none is charged."""
        length, limit, values = stage.length[way], stage.latest[way], self._values
        in_time = self._whole(stage._replace(penalty_rate=0.0) if stage.penalty_rate else stage, way, later, first, end)
        pressed, (cell, part) = slice(first + len(in_time), end), divmod(limit / self._cell, 1)
        if pressed.start < end:
            at_limit = values[int(cell)] * (1 - part) + values[int(cell) + 1] * part + later[int(cell)]
            brought_forward = self.first_lot_rate * (self._edges[pressed] + (length - limit))
            in_time = np.append(in_time, stage.value[way] + at_limit - values[pressed] - brought_forward)
        return np.asarray(in_time - self.first_lot_rate * stage.first_length[way])
