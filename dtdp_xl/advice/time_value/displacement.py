"""What a few orders lose when a block of their line's time is taken from them, by dynamic programming.

Time is cut into cells. For a fixed sequence of the orders, one pass forwards and one backwards give the most that
they can earn before and after any point, and so around a block of any length at any place. The best over several
likely sequences stands in for the best over all. Both passes keep a table for each family that the line may be set up
for, so that a run pays its changeover once, whichever of its orders are made.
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


class Changeover(NamedTuple):
    """What it takes to start a run of `family`, which cannot begin before `release`."""

    family: int
    time: float
    cost: float
    release: float


class Rival(NamedTuple):
    """An order that competes for the line, with its pairs. `finish` is its load in the plan, if it is in it."""

    finish: float | None
    is_committed: bool
    changeover: Changeover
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


class _Step(NamedTuple):
    """A rival in cells. `state` numbers its family, and `idle` is the most that it earns with no machine time."""

    state: int
    begin: int
    change: int
    cost: float
    idle: float
    ways: _Ways


class DisplacementTable:
    """It has a row for each rival, which leaves that one out since an order does not displace itself.

    A row follows for each of `others`, the changeovers of the orders that are no rivals.
    """

    def __init__(self, rivals: Sequence[Rival], others: Sequence[Changeover], set_up_for: int, capacity: float) -> None:
        self._cell, rows = capacity / _CELLS, [*(rival.changeover for rival in rivals), *others]
        # A state is the family that the line is set up for. One more, which is never reached, stands for any other.
        families = [set_up_for, *sorted({rival.changeover.family for rival in rivals} - {set_up_for})]
        state = [families.index(row.family) if row.family in families else len(families) for row in rows]
        self._steps = list(map(self._step, rivals, state))
        # The passes go by state, rival left out and cell. The rows of `others` share a last one, which leaves out none.
        self._shape = len(families) + 1, len(rivals) + 1, _CELLS + 1
        self._state, self._left_out = np.array(state), np.minimum(np.arange(len(rows)), len(rivals))
        _, time, cost, release = np.array(rows).T[..., None]
        self._begin = (release[:, 0] / self._cell).astype(np.intp)
        # For each row and cell: where a changeover that ends there starts, and what it adds to the earnings.
        start = np.arange(_CELLS + 1) - (time / self._cell).astype(np.intp)
        self._change_start = np.maximum(start, 0)
        self._change_gain = np.where(start >= self._begin[:, None], -cost, -np.inf).astype(np.float32)

        best = np.full((len(_SIZES), len(rows), _CELLS + 1), -np.inf, dtype=np.float32)
        undisturbed = best[0, :, :1].copy()
        for sequence in _likely_sequences(rivals, capacity):
            (ready, earned), to_come = self._forwards(sequence), self._backwards(sequence)
            np.maximum(undisturbed, earned, out=undisturbed)
            for around, size in zip(best, _SIZES.tolist(), strict=True):
                earnings = (ready[:, :, : _CELLS + 1 - size] + to_come[:, :, size:]).max(axis=0)
                np.maximum(around[:, size:], earnings, out=around[:, size:])
        self.keeps_commitments = bool(np.isfinite(undisturbed).all())
        self._loss_at = np.nan_to_num(undisturbed, neginf=0.0) - best
        self._loss_by = np.minimum.accumulate(self._loss_at, axis=2)

    def loss(self, row: Ints, deadline: Floats, length: Floats) -> Floats:
        """What the others lose to a block of `length` that ends by `deadline`, and the cost of any changeover to it."""
        end = np.clip(np.round(deadline / self._cell), 0, _CELLS).astype(np.intp)
        size = np.minimum(length / self._cell, end)
        below = np.minimum(np.searchsorted(_SIZES, size, side="right") - 1, len(_SIZES) - 2)
        begin = self._begin[row]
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

    def _step(self, rival: Rival, state: int) -> _Step:
        """A commitment is rounded down, so that it fits on the grid as it does in the plan."""
        rounded, has_work = np.floor if rival.is_committed else np.round, rival.length > 0
        begin = int(min(rival.changeover.release / self._cell, _CELLS))
        change = int(rounded(rival.changeover.time / self._cell))
        lengths = rounded(rival.length / self._cell).astype(int)
        ends = np.minimum(np.ceil(rival.deadline / self._cell - 1e-9), _CELLS).astype(int)
        ways = zip(*(column[has_work].tolist() for column in (lengths, ends, rival.profit)), strict=True)
        idle = float(rival.profit[~has_work].max(initial=-np.inf if rival.is_committed else 0.0))
        ways_in_time = [(begin, length, end, profit) for length, end, profit in ways if begin + length <= end]
        return _Step(state, begin, min(change, _CELLS + 1 - begin), rival.changeover.cost, idle, ways_in_time)

    def _forwards(self, sequence: list[int]) -> tuple[_Table, _Table]:
        """By place in the sequence, row and cell: the most earned so far with the line set up for the row's family.

        Then, by row, the most that all of them earn.
        """
        earned = np.full(self._shape, -np.inf, dtype=np.float32)
        earned[0], rows = 0.0, self._left_out

        def set_up() -> _Table:
            changed = earned.max(axis=0)[rows[:, None], self._change_start] + self._change_gain
            return np.asarray(np.maximum(earned[self._state, rows], changed))

        passed = [set_up()]
        for at in sequence:
            state, begin, change, cost, idle, ways = self._steps[at]
            ready, own_row = earned[state].copy(), earned[:, at].copy()
            changed = ready[:, begin + change :]
            np.maximum(changed, earned.max(axis=0)[:, begin : _CELLS + 1 - change] - cost, out=changed)
            earned += idle
            earned[state] = _added_last(earned[state], ready, ways)
            earned[:, at] = own_row
            passed.append(set_up())
        return np.array(passed), earned.max(axis=0)[rows, -1:]

    def _backwards(self, sequence: list[int]) -> _Table:
        """By place in the sequence, row and cell: the most still to earn once the row's family has been made."""
        to_earn, rows = np.zeros(self._shape, dtype=np.float32), self._left_out
        passed = [to_earn[self._state, rows]]
        for at in reversed(sequence):
            state, begin, change, cost, idle, ways = self._steps[at]
            made, own_row = _added_first(to_earn[state], ways), to_earn[:, at].copy()
            changed = np.full_like(made, -np.inf)
            changed[:, : _CELLS + 1 - change] = made[:, change:] - cost
            changed[:, :begin] = changed[:, begin : begin + 1]
            to_earn = np.maximum(to_earn + idle, changed)
            np.maximum(to_earn[state], made, out=to_earn[state])
            to_earn[:, at] = own_row
            passed.append(to_earn[self._state, rows])
        return np.array(passed[::-1])


def _likely_sequences(rivals: Sequence[Rival], capacity: float) -> Iterator[list[int]]:
    """The plan's, with the rejected orders where their urgency puts them; then by urgency, with growing noise.

    Orders that share a changeover are kept together, at their mean urgency.
    """
    count = len(rivals)
    rank = np.argsort(np.argsort([-rival.urgency(capacity) for rival in rivals], kind="stable"), kind="stable")
    family = np.array([rival.changeover.family for rival in rivals], dtype=np.intp)
    run = np.unique(np.where(family >= 0, count + family, np.arange(count)), return_inverse=True)[1]
    planned = sorted(
        (at for at in range(count) if rivals[at].finish is not None), key=lambda at: rivals[at].finish or 0
    )
    place = np.searchsorted(np.sort(rank[planned]), rank) - 0.5
    for position, at in enumerate(planned):
        place[run == run[at]] = position + 0.25
    place[planned] = np.arange(len(planned))
    yield np.lexsort((rank, place)).tolist()
    noise, sizes = np.random.default_rng(0), np.bincount(run)
    sequences = min(max(_WORK // max(count, 1) ** 2, 2), _MOST_SEQUENCES)
    for spread in np.linspace(0, 0.3 * count, sequences - 1):
        shift = spread * noise.standard_normal(count)
        of_run = np.bincount(run, rank) / sizes + np.bincount(run, shift) / np.sqrt(sizes)
        yield np.lexsort((rank + shift, of_run[run])).tolist()


def _added_last(best: _Table, earned: _Table, ways: _Ways) -> _Table:
    """`earned[:, x]` is the most that the orders so far earn within the first x cells."""
    for begin, length, end, profit in ways:
        ends = best[:, begin + length : end + 1]
        np.maximum(ends, earned[:, begin : end + 1 - length] + profit, out=ends)
    return np.maximum.accumulate(best, axis=1)


def _added_first(to_earn: _Table, ways: _Ways) -> _Table:
    """`to_earn[:, x]` is the most that the orders to come earn if they start at cell x or later."""
    best = np.full_like(to_earn, -np.inf)
    for begin, length, end, profit in ways:
        starts = best[:, begin : end + 1 - length]
        np.maximum(starts, to_earn[:, begin + length : end + 1] + profit, out=starts)
    return np.maximum.accumulate(best[:, ::-1], axis=1)[:, ::-1]
