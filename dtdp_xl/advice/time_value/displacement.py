"""What a few orders lose when a block of their line's time is taken from them, by dynamic programming.

Time is cut into cells. For a fixed sequence of the orders, one pass forwards and one backwards give the most that
they can earn before and after any point, and so around a block of any length at any place. The best over several
likely sequences stands in for the best over all.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dtdp_xl.model.arrays import Floats, Ints

_Table: TypeAlias = NDArray[np.float32]
_Ways: TypeAlias = list[tuple[int, int, int, float]]

_CELLS = 640
# The lengths of block that are tabulated, in cells. Short ones are the common ones.
_SIZES = np.unique(np.round(_CELLS * np.linspace(0, 1, 29) ** 2).astype(np.intp))
# Sequences are tried until their number times the square of the number of orders reaches this.
_WORK, _MOST_SEQUENCES = 1_500, 12


class Rival(NamedTuple):
    """An order that competes for the line, with its pairs. `finish` is its load in the plan, if it is in it."""

    order: int
    finish: float | None
    is_committed: bool
    release: float
    length: Floats
    deadline: Floats
    profit: Floats

    def urgency(self, capacity: float) -> float:
        """The profit that it loses for each unit of delay, over its length: Smith's ratio."""
        last = self.deadline.max()
        # One that has no pair at the last date loses all its profit by then.
        at_the_end = self.profit[self.deadline >= capacity * (1 - 1e-9)].max(initial=0.0)
        return float(
            (self.profit.max() - at_the_end) / max(last, 1e-9 * capacity) / max(self.length.min(), 1e-9 * capacity)
        )


class DisplacementTable:
    """Each rival is left out in turn, since an order does not displace itself. A last row leaves out none."""

    def __init__(self, rivals: Sequence[Rival], capacity: float) -> None:
        self._cell = capacity / _CELLS
        self._orders = np.array([rival.order for rival in rivals], dtype=np.intp)
        ways = [self._ways(rival) for rival in rivals]
        best = np.full((len(_SIZES), len(rivals) + 1, _CELLS + 1), -np.inf, dtype=np.float32)
        for sequence in _likely_sequences(rivals, capacity):
            np.maximum(best, _earnings_around_blocks(sequence, ways, rivals), out=best)
        self._loss_at = best[0].max(axis=1, keepdims=True) - best
        self._loss_by = np.minimum.accumulate(self._loss_at, axis=2)

    def loss(self, order: Ints, release: Floats, deadline: Floats, length: Floats) -> Floats:
        """What the others lose to each order's block of `length` between its `release` and its `deadline`."""
        row = np.where(np.isin(order, self._orders), np.searchsorted(self._orders, order), len(self._orders))
        end = np.clip(np.round(deadline / self._cell), 0, _CELLS).astype(np.intp)
        size = np.minimum(length / self._cell, end)
        below = np.minimum(np.searchsorted(_SIZES, size, side="right") - 1, len(_SIZES) - 2)
        begin = (release / self._cell).astype(np.intp)
        shorter = self._least_loss(below, row, begin, end)
        # A block that is longer than the time before its deadline is taken to end as early as it can.
        longer = self._least_loss(below + 1, row, begin, np.maximum(end, _SIZES[below + 1]))
        part = (size - _SIZES[below]) / np.diff(_SIZES)[below]
        with np.errstate(invalid="ignore"):
            return np.where(np.isinf(longer), shorter, shorter + part * (longer - shorter))

    def _least_loss(self, size: Ints, row: Ints, begin: Ints, end: Ints) -> Floats:
        least, waits = self._loss_by[size, row, end].astype(float), np.flatnonzero(begin > 0)
        cells, end = np.arange(_CELLS + 1), end[waits, None]
        is_allowed = (np.minimum((begin + _SIZES[size])[waits, None], end) <= cells) & (cells <= end)
        least[waits] = np.where(is_allowed, self._loss_at[size[waits], row[waits]], np.inf).min(axis=1)
        return least

    def _ways(self, rival: Rival) -> _Ways:
        """A commitment is rounded down, so that it fits on the grid as it does in the plan."""
        lengths = (np.floor if rival.is_committed else np.round)(rival.length / self._cell).astype(int)
        ends = np.minimum(np.ceil(rival.deadline / self._cell - 1e-9), _CELLS).astype(int)
        begins = int(rival.release / self._cell) * (rival.length > 0)
        ways = zip(begins.tolist(), lengths.tolist(), ends.tolist(), rival.profit.tolist(), strict=True)
        return [way for way in ways if way[0] + way[1] <= way[2]]


def _likely_sequences(rivals: Sequence[Rival], capacity: float) -> Iterator[list[int]]:
    """The plan's, with the rejected orders where their urgency puts them; then by urgency, with growing noise."""
    count = len(rivals)
    rank = np.argsort(np.argsort([-rival.urgency(capacity) for rival in rivals], kind="stable"), kind="stable")
    planned = sorted(
        (at for at in range(count) if rivals[at].finish is not None), key=lambda at: rivals[at].finish or 0
    )
    place = np.searchsorted(np.sort(rank[planned]), rank) - 0.5
    place[planned] = np.arange(len(planned))
    yield np.lexsort((rank, place)).tolist()
    noise = np.random.default_rng(0)
    sequences = min(max(_WORK // max(count, 1) ** 2, 2), _MOST_SEQUENCES)
    for spread in np.linspace(0, 0.3 * count, sequences - 1):
        yield np.argsort(rank + spread * noise.standard_normal(count), kind="stable").tolist()


def _earnings_around_blocks(sequence: list[int], ways: list[_Ways], rivals: Sequence[Rival]) -> _Table:
    """By size of block, rival left out, and the cell at which the block ends."""
    nothing = np.zeros((len(rivals) + 1, _CELLS + 1), dtype=np.float32)
    before, after = [nothing], [nothing]
    for passed, order_of_work, add in ((before, sequence, _added_last), (after, sequence[::-1], _added_first)):
        for at in order_of_work:
            best = np.full_like(nothing, -np.inf) if rivals[at].is_committed else passed[-1].copy()
            best = add(best, passed[-1], ways[at])
            best[at] = passed[-1][at]
            passed.append(best)
    done_by, to_come = np.array(before), np.array(after[::-1])
    earnings = np.full((len(_SIZES), *nothing.shape), -np.inf, dtype=np.float32)
    for row, size in enumerate(_SIZES.tolist()):
        earnings[row, :, size:] = (done_by[:, :, : _CELLS + 1 - size] + to_come[:, :, size:]).max(axis=0)
    return earnings


def _added_last(best: _Table, earned: _Table, ways: _Ways) -> _Table:
    """`earned[:, x]` is the most that the orders so far earn within the first x cells."""
    for begin, length, end, profit in ways:
        ends = best[:, begin + length : end + 1]
        np.maximum(ends, earned[:, begin : end + 1 - length] + profit, out=ends)
    return np.maximum.accumulate(best, axis=1)


def _added_first(best: _Table, to_earn: _Table, ways: _Ways) -> _Table:
    """`to_earn[:, x]` is the most that the orders to come earn if they start at cell x or later."""
    for begin, length, end, profit in ways:
        starts = best[:, begin : end + 1 - length]
        np.maximum(starts, to_earn[:, begin + length : end + 1] + profit, out=starts)
    return np.maximum.accumulate(best[:, ::-1], axis=1)[:, ::-1]
