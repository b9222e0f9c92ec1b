"""What every back end is asked, and what it answers. It knows machine time and money, and no dates or demand.

Choose at most one option for each order, and a sequence of their lots on each line, for the highest profit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import NamedTuple, Self

import numpy as np

from dtdp_xl.model.arrays import Bools, Columns, Floats, Ints, Numbers, rows_by_group
from dtdp_xl.model.money import tardiness_penalty

NO_LOTS: Ints = np.zeros(0, dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Options(Columns):
    """Columns with a row for each way to make an order, sorted by `order`. Times are the machine time of `line`.

    An option ends with a lot of `length`, which must be done by `deadline`. It earns `value`, less `penalty_rate` for
    each unit of time that this lot ends after `due`. A split delivery starts with a lot that has the same four figures
    of its own. No work begins before `release`. A lot pays the changeover unless it follows one of its `family`.
    An option of no length is ready: it takes no place on its line.
    """

    order: Ints
    line: Ints
    length: Floats
    deadline: Floats
    value: Floats
    due: Floats
    penalty_rate: Floats
    first_length: Floats
    first_deadline: Floats
    first_due: Floats
    first_rate: Floats
    release: Floats
    family: Ints
    changeover_time: Floats
    changeover_cost: Floats

    @classmethod
    def of(cls, order: Ints, **columns: Numbers) -> Self:
        """Columns that are not given are 0. One that is all the same takes no memory, here or after `take`."""
        table: dict[str, Numbers] = {"order": order}
        for name in (field.name for field in fields(cls)[1:]):
            column = np.asarray(columns.pop(name, 0), dtype=np.intp if name in ("line", "family") else float)
            is_constant = column.ndim == 0 or (len(column) and (column == column[0]).all())
            table[name] = _constant(column.ravel()[:1].copy(), len(order)) if is_constant else column
        return cls(**table, **columns)

    def changed(self, **columns: Numbers) -> Self:
        return self.of(**vars(self) | columns)

    def take(self, rows: Numbers) -> Self:
        count = len(self.order[rows])
        columns = vars(self).items()
        return type(self)(*(own[rows] if own.strides[0] or not count else _constant(own, count) for _, own in columns))

    @property
    def is_timed(self) -> Bools:
        """Whether each option pays a penalty if it is late."""
        return (self.penalty_rate > 0) | ((self.first_rate > 0) & (self.first_length > 0))

    @property
    def has_changeovers(self) -> bool:
        return bool(self.changeover_time.any() or self.changeover_cost.any())


def _constant(column: Numbers, count: int) -> Numbers:
    return np.ndarray((count,), column.dtype, column[:1].copy(), strides=(0,))


class Lots(NamedTuple):
    """One line's lots in production sequence: each one's option, the time when it ends, and by when it must."""

    row: Ints
    is_first: Bools
    finish: Floats
    deadline: Floats
    starts_run: Bools


def first_lots(options: Options, sequence: Ints) -> Bools:
    """A split delivery is in a sequence twice. Equal orders may share it, and then all their first lots come first."""
    is_first, split = np.zeros(len(sequence), dtype=bool), np.flatnonzero(options.first_length[sequence])
    if len(split):
        split = split[np.argsort(sequence[split], kind="stable")]
        rows = sequence[split]
        is_first[split] = 2 * np.arange(len(rows)) < rows.searchsorted(rows) + rows.searchsorted(rows, side="right")
    return is_first


def lots_of(options: Options, sequence: Ints, set_up_for: Ints) -> list[Lots]:
    """For each line that has work. Each lot is made as early as its place in the sequence allows."""
    sequence = sequence[options.length[sequence] > 0]
    all_firsts, found = first_lots(options, sequence), []
    for line, places in rows_by_group(options.line[sequence]):
        row, is_first = sequence[places], all_firsts[places]
        family = options.family[row]
        starts_run = (family != np.append(set_up_for[line], family[:-1])) | (family < 0)
        work = np.where(is_first, options.first_length[row], options.length[row])
        work += options.changeover_time[row] * starts_run
        load = np.cumsum(work)
        idle = np.maximum.accumulate(np.maximum(options.release[row] - np.append(0.0, load[:-1]), 0.0))
        deadline = np.where(is_first, options.first_deadline[row], options.deadline[row])
        found.append(Lots(row, is_first, load + idle, deadline, starts_run))
    return found


def earnings_of(options: Options, sequence: Ints, set_up_for: Ints, tolerance: float) -> float:
    """What a sequence earns, whatever it leaves out; minus infinity if it misses a deadline."""
    earnings = options.value[sequence[~first_lots(options, sequence)]].sum()
    for row, is_first, finish, deadline, starts_run in lots_of(options, sequence, set_up_for):
        if np.any(finish > deadline + 1.5 * tolerance):
            return -np.inf
        rate = np.where(is_first, options.first_rate[row], options.penalty_rate[row])
        earnings -= tardiness_penalty(rate, finish - np.where(is_first, options.first_due[row], options.due[row])).sum()
        earnings -= options.changeover_cost[row[starts_run]].sum()
    return float(earnings)


def times_made(options: Options, sequence: Ints, orders: int) -> Floats:
    """By order. It is no whole number if a split delivery lacks a lot."""
    shares = np.where(options.first_length[sequence], 0.5, 1.0)
    return np.bincount(options.order[sequence], shares, orders).astype(float)


def by_deadline(options: Options, rows: Ints) -> Ints:
    """The lots of these options as a sequence. Without changeovers and releases, it meets the deadlines if any does."""
    split = rows[options.first_length[rows] > 0]
    lots, deadline = np.append(split, rows), np.append(options.first_deadline[split], options.deadline[rows])
    return lots[np.lexsort((options.family[lots], deadline, options.line[lots]))]


@dataclass(frozen=True, eq=False)
class Stock:
    """`on_hand` is by product, and `product` by order, where -1 stands for one with no stock.

    The others are by option: the units still to make in each lot, and the machine time of each.
    """

    on_hand: Floats
    product: Ints
    first_units: Floats
    units: Floats
    time_per_unit: Floats

    def take(self, rows: Ints) -> Self:
        """For these options alone."""
        return type(self)(
            self.on_hand, self.product, self.first_units[rows], self.units[rows], self.time_per_unit[rows]
        )

    def applied_to(self, options: Options, from_stock: Floats) -> Options:
        """The options once each order has taken its units `from_stock`. They go to a first lot first."""
        given = from_stock[options.order]
        for_last = np.maximum(given - self.first_units, 0.0)
        return replace(
            options,
            first_length=(options.first_length - given * self.time_per_unit) * (given < self.first_units),
            length=(options.length - for_last * self.time_per_unit) * (for_last < self.units),
        )


class DualPrices(NamedTuple):
    """What a unit of one line's time is worth in the LP relaxation: `rates[k]` between `marks[k]` and the next."""

    marks: Floats
    rates: Floats


class Answer(NamedTuple):
    """`sequence` holds rows of the options. Each line makes its own in that order, and a split delivery is there twice.

    `from_stock` has the units that each order is given, if there is stock. No plan earns more than `bound`.
    There are `dual_prices` for each line, or none if time ran out first.
    """

    sequence: Ints = NO_LOTS
    bound: float = np.inf
    dual_prices: Sequence[DualPrices] = ()
    # The search stopped because more work had ceased to pay, so a longer time limit would change nothing.
    has_stalled: bool = False
    from_stock: Floats | None = None


@dataclass(frozen=True, eq=False)
class Workload:
    """`is_committed` and `rank` are by order. Ties go to the order of lower rank.

    `set_up_for` has, for each line, the family that it can start on with no changeover, or -1. Every plan earns
    `base` besides.
    """

    options: Options
    is_committed: Bools
    rank: Ints
    set_up_for: Ints
    tolerance: float
    stock: Stock | None = None
    base: float = 0.0

    @property
    def line_count(self) -> int:
        return len(self.set_up_for)

    def only(self, rows: Ints, is_committed: Bools) -> "Workload":
        """With these options alone, and these commitments."""
        stock = self.stock and self.stock.take(rows)
        return replace(self, options=self.options.take(rows), is_committed=is_committed, stock=stock)

    def given(self, from_stock: Floats | None) -> "Workload":
        """The workload once the stock has been handed out."""
        if self.stock is None:
            return self
        options = self.options if from_stock is None else self.stock.applied_to(self.options, from_stock)
        return replace(self, options=options, stock=None)

    def profit(self, answer: Answer) -> float:
        """Minus infinity if it misses a deadline or a commitment, repeats an order, or overdraws the stock."""
        if self.stock and answer.from_stock is not None:
            taken = np.bincount(self.stock.product + 1, answer.from_stock, len(self.stock.on_hand) + 1)
            if np.any(taken > np.append(0.0, self.stock.on_hand)):
                return -np.inf
        options = self.given(answer.from_stock).options
        made = times_made(options, answer.sequence, len(self.rank))
        if np.any((made != 1) & ((made != 0) | self.is_committed)):
            return -np.inf
        return self.base + earnings_of(options, answer.sequence, self.set_up_for, self.tolerance)
