"""The exact model of any workload in PuLP, stated lot by lot, with one method for each kind of constraint.

All the work that is due by a deadline must fit before it. With no penalty, release or changeover that is enough.
Otherwise each pair of lots on a line is also put in order, which suits only small books. A table of changeovers from
one product to another would go between those pairs.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, permutations
from typing import Any, NamedTuple

import numpy as np
import pulp

from dtdp_xl.errors import InputError, Issue
from dtdp_xl.model.arrays import Bools, Floats, Ints, rows_by_group
from dtdp_xl.solve.common.control import Effort
from dtdp_xl.solve.common.highs import linear, margin_for
from dtdp_xl.solve.common.workload import Options, Workload

_MOST_PAIRS = 100_000
# On a line. Each chain of loads after the first only tightens the model.
_MOST_CHAINS = 16


def needs_sequence(options: Options) -> bool:
    """Whether it matters in what order the lots that are due together are made."""
    return bool(options.has_changeovers or options.release.any() or options.is_timed.any())


def is_within_reach(options: Options, orders: int, is_tight: bool, effort: Effort) -> bool:
    """Whether HiGHS is likely to prove the optimum soon, or may take its time since no gap is allowed.

    A model `is_tight` if it has neither pairs nor stock.
    """
    tuning, is_quick = effort.tuning, is_tight or not effort.gap
    is_small = orders <= (tuning.small_book if is_quick else tuning.most_orders_for_a_loose_model)
    return is_small and len(options) <= tuning.most_options_for_highs and effort.patience >= 1


class _Size(NamedTuple):
    """What an option asks of a lot. `most_stock` is how many of its units could come from stock."""

    length: float
    deadline: float
    due: float
    rate: float
    units: float = 0.0
    time_per_unit: float = 0.0
    most_stock: float = 0.0


class _Way(NamedTuple):
    """The options that ask the same of a lot, with expressions for whether it then has work, and for how much."""

    size: _Size
    rows: list[int]
    is_taken: Any
    has_work: Any
    work: Any


class _Need(NamedTuple):
    """Machine time that must be found between two times."""

    release: float
    deadline: float
    work: Any


@dataclass(eq=False)
class _Lot:
    """An order's first or last lot on one line."""

    name: str
    order: int
    is_first: bool
    family: int
    release: float
    changeover_time: float
    changeover_cost: float
    ways: list[_Way] = field(default_factory=list)
    from_stock: list[Any] = field(default_factory=list)
    starts_run: Any = 0
    finish: Any = None

    @cached_property
    def is_made(self) -> Any:
        return pulp.lpSum(way.has_work for way in self.ways)

    @cached_property
    def work(self) -> Any:
        return pulp.lpSum(way.work for way in self.ways)

    @cached_property
    def time_saved(self) -> Any:
        """By stock."""
        return pulp.lpSum(way.size.length * way.is_taken - way.work for way in self.ways)

    @cached_property
    def deadline(self) -> float:
        return max(way.size.deadline for way in self.ways)


class LotsModel:
    """Each order is a single one. It maximises what they earn beyond the workload's base.

    With `overtime`, each line may have more time from the start, at a cost of 1 for each unit. A model that
    `is_relaxed` settles no sequence. It is then far quicker, but gives only a bound and a guide to the stock.
    """

    def __init__(self, workload: Workload, *, overtime: bool = False, is_relaxed: bool = False) -> None:
        options, self._set_up_for = workload.options, workload.set_up_for.tolist()
        self.model = pulp.LpProblem("order_acceptance", pulp.LpMaximize)
        self._options, self._stock, self._overtime = options, workload.stock, overtime
        self._margin, self._orders = margin_for(workload.tolerance), len(workload.rank)
        self._takes = [self.model.add_variable(f"take{row}", cat=pulp.LpBinary) for row in range(len(options))]
        self._costs: list[Any] = []
        self._from_stock: dict[int, Any] = {}
        self._lines: dict[int, list[_Lot]] = defaultdict(list)
        self._is_sequenced = bool(options.is_timed.any()) if is_relaxed else needs_sequence(options)
        self._pair_kind = pulp.LpContinuous if is_relaxed else pulp.LpInteger
        self._state_choices(workload.is_committed)
        self._state_lots()
        if self._is_sequenced and sum(len(lots) ** 2 for lots in self._lines.values()) > _MOST_PAIRS:
            message = (
                "With shared set-ups, earliest starts, or penalties from different dates, Model III weighs every pair "
                f"of lots on a line, and takes at most {_MOST_PAIRS:,} such pairs. Use the default method."
            )
            raise InputError([Issue(message)])
        self._state_stock()
        for line, lots in self._lines.items():
            self._state_capacity(line, lots, self._state_changeovers(line, lots))
            if self._is_sequenced:
                self._state_sequence(line, lots)
        self.model += linear(list(zip(self._takes, options.value.tolist(), strict=True))) - pulp.lpSum(self._costs)

    def sequence(self) -> Ints:
        """The solution that the variables hold."""
        is_taken = np.array([take.value() > 0.5 for take in self._takes], dtype=bool)
        made = [
            (lot.finish.value() if self._is_sequenced else way.size.deadline, not lot.is_first, row)
            for lots in self._lines.values()
            for lot in lots
            for way in lot.ways
            for row in way.rows
            if is_taken[row] and way.has_work.value() > 0.5
        ]
        rows = [row for *_, row in sorted(made)]
        return np.append(np.setdiff1d(np.flatnonzero(is_taken), rows), rows).astype(np.intp)

    def from_stock(self) -> Floats:
        """By order."""
        shares = np.zeros(self._orders)
        shares[list(self._from_stock)] = [round(units.value()) for units in self._from_stock.values()]
        return shares

    def _taken(self, rows: list[int]) -> Any:
        return linear([(self._takes[row], 1.0) for row in rows])

    def _state_choices(self, is_committed: Bools) -> None:
        for order, rows in rows_by_group(self._options.order):
            made = self._taken(rows.tolist())
            self.model += (made == 1 if is_committed[order] else made <= 1), f"once{order}"

    def _state_lots(self) -> None:
        options, first_sizes, last_sizes = self._options, self._sizes(is_first=True), self._sizes(is_first=False)
        for _, rows in rows_by_group(options.order * len(self._set_up_for) + options.line):
            order, line, family = (int(column[rows[0]]) for column in (options.order, options.line, options.family))
            release, time, cost = (
                float(column[rows[0]]) for column in (options.release, options.changeover_time, options.changeover_cost)
            )
            first, last = (_Lot(f"{order}_{line}_{n}", order, n == 1, family, release, time, cost) for n in (1, 2))
            for lot, sizes in ((first, first_sizes), (last, last_sizes)):
                self._state_ways(lot, {row: sizes[row] for row in rows.tolist() if sizes[row].length})
                self._lines[line] += [lot] if lot.ways else []
            if first.ways and last.from_stock:
                # Stock goes to the first lot first.
                most = max(way.size.most_stock for way in last.ways)
                self.model += pulp.lpSum(last.from_stock) <= most * (1 - first.is_made)
        self._lines = {line: lots for line, lots in self._lines.items() if lots}

    def _sizes(self, *, is_first: bool) -> list[_Size]:
        options, stock = self._options, self._stock
        columns = (
            [options.first_length, options.first_deadline, options.first_due, options.first_rate]
            if is_first
            else [options.length, options.deadline, options.due, options.penalty_rate]
        )
        if stock:
            units, on_hand = stock.first_units if is_first else stock.units, np.append(stock.on_hand, 0.0)
            left = on_hand[stock.product[options.order]] - stock.first_units * (not is_first)
            columns += [units, stock.time_per_unit, np.clip(left, 0.0, units)]
        return [_Size(*size) for size in np.transpose(columns).tolist()]

    def _state_ways(self, lot: _Lot, size_of_row: dict[int, _Size]) -> None:
        model, rows_of_size = self.model, defaultdict(list)
        for row, size in size_of_row.items():
            rows_of_size[size].append(row)
        for number, (size, rows) in enumerate(rows_of_size.items()):
            has_work = taken = self._taken(rows)
            work = size.length * taken
            if size.most_stock:
                units = model.add_variable(f"units{lot.name}_{number}", lowBound=0)
                if size.most_stock == size.units:
                    # A lot that comes wholly from stock saves its set-up too.
                    has_work = pulp.lpSum([model.add_variable(f"work{lot.name}_{number}", 0, 1)])
                    model += has_work <= taken
                    model += units >= size.units * (taken - has_work)
                    model += units <= size.units * taken - has_work
                else:
                    model += units <= size.most_stock * taken
                set_up = max(size.length - size.units * size.time_per_unit, 0.0)
                work = set_up * has_work + size.time_per_unit * (size.units * taken - units)
                lot.from_stock.append(units)
            lot.ways.append(_Way(size, rows, taken, has_work, work))
        if any(0 < size.most_stock == size.units for size in rows_of_size):
            model += lot.is_made == model.add_variable(f"made{lot.name}", cat=pulp.LpBinary)

    def _state_stock(self) -> None:
        if not self._stock:
            return
        parts, of_product = defaultdict[int, list[Any]](list), defaultdict(list)
        for lot in (lot for lots in self._lines.values() for lot in lots if lot.from_stock):
            parts[lot.order] += lot.from_stock
        for order, own in parts.items():
            self._from_stock[order] = units = self.model.add_variable(f"stock{order}", 0, cat=pulp.LpInteger)
            self.model += units == pulp.lpSum(own)
            of_product[int(self._stock.product[order])].append(units)
        for product, own in of_product.items():
            self.model += pulp.lpSum(own) <= float(self._stock.on_hand[product]), f"on_hand{product}"

    def _state_changeovers(self, line: int, lots: list[_Lot]) -> list[_Need]:
        """If any lot of a family is made, one of them starts a run, and no later than that lot is due."""
        model, families, needs = self.model, defaultdict(list), []
        for lot in lots:
            families[lot.family if lot.family >= 0 else lot.name].append(lot)
            if lot.changeover_time or lot.changeover_cost:
                lot.starts_run = model.add_variable(f"run{lot.name}", 0, 1)
                model += lot.starts_run <= lot.is_made
                self._costs.append(lot.changeover_cost * lot.starts_run)
        for family, members in families.items():
            is_free = not all(lot.changeover_time or lot.changeover_cost for lot in members)
            if is_free or family == self._set_up_for[line]:
                continue
            dates = sorted({way.size.deadline for lot in members for way in lot.ways})
            is_then = {date: model.add_variable(f"then{members[0].name}_{n}", 0, 1) for n, date in enumerate(dates)}
            model += pulp.lpSum(is_then.values()) <= pulp.lpSum(lot.starts_run for lot in members)
            for lot in members:
                for date in sorted({way.size.deadline for way in lot.ways}):
                    made = pulp.lpSum(way.has_work for way in lot.ways if way.size.deadline <= date)
                    model += made <= pulp.lpSum(is_then[own] for own in dates if own <= date)
            release, time = min(lot.release for lot in members), min(lot.changeover_time for lot in members)
            needs += [_Need(release, date, time * variable) for date, variable in is_then.items()]
        return needs

    def _state_capacity(self, line: int, lots: list[_Lot], changeovers: list[_Need]) -> None:
        """From each release on, a chain of loads: each is the one before plus the work that is due by its deadline."""
        model = self.model
        needs = changeovers + [_Need(lot.release, way.size.deadline, way.work) for lot in lots for way in lot.ways]
        overtime = model.add_variable(f"overtime{line}", lowBound=0) if self._overtime else 0
        self._costs.append(overtime)
        releases = sorted({need.release for need in needs})
        for chain, release in enumerate(releases[:: math.ceil(len(releases) / _MOST_CHAINS)]):
            due, before = defaultdict(list), -overtime
            for need in needs:
                if need.release >= release:
                    due[need.deadline].append(need.work)
            for number, deadline in enumerate(sorted(due)):
                name, room = f"{line}_{chain}_{number}", max(deadline - release, 0.0) + self._margin
                load = model.add_variable(f"load{name}", upBound=room)
                model += pulp.lpSum([before, *due[deadline], -load]) == 0, f"capacity{name}"
                before = load

    def _state_sequence(self, line: int, lots: list[_Lot]) -> None:
        """Each lot holds the line from its start to its finish, waits included, and of any two one comes first."""
        model, start, busy = self.model, {}, {lot: lot.work + lot.changeover_time * lot.starts_run for lot in lots}
        horizon = max(lot.deadline for lot in lots) + self._margin
        model += pulp.lpSum(busy.values()) <= horizon
        for lot in lots:
            start[lot], lot.finish = (model.add_variable(f"{end}{lot.name}", lowBound=0) for end in ("start", "finish"))
            model += lot.finish >= start[lot] + busy[lot]
            model += lot.finish >= lot.release * lot.is_made + busy[lot]
            model += lot.finish <= pulp.lpSum((way.size.deadline + self._margin) * way.has_work for way in lot.ways)
        precedes = {
            (one, later): model.add_variable(f"before{one.name}_{later.name}", 0, 1, self._pair_kind)
            for one, later in permutations(lots, 2)
            if one.order != later.order or one.is_first
        }
        for pair in combinations(lots, 2):
            either = pulp.lpSum([precedes[pair], precedes.get(pair[::-1], 0)])
            model += either >= pair[0].is_made + pair[1].is_made - 1
            for lot in pair:
                model += either <= lot.is_made
        for (one, later), is_so in precedes.items():
            model += start[later] >= one.finish - (one.deadline + self._margin) * (1 - is_so)
        self._state_runs(line, lots, start, precedes)
        for lot in lots:
            self._state_penalties(lot, {one: is_so for (one, later), is_so in precedes.items() if later is lot})

    def _state_runs(
        self, line: int, lots: list[_Lot], start: dict[_Lot, Any], precedes: dict[tuple[_Lot, _Lot], Any]
    ) -> None:
        """A lot saves its changeover by taking the line straight from one of its family, or as it was set up."""
        model, successors = self.model, defaultdict(list)
        for lot in (lot for lot in lots if lot.changeover_time or lot.changeover_cost):
            earlier: list[_Lot | None] = [
                one for one in lots if (one, lot) in precedes and one.family == lot.family >= 0
            ]
            earlier += [None] * (self._set_up_for[line] == lot.family >= 0)
            follows = [model.add_variable(f"after{lot.name}_{n}", 0, 1, self._pair_kind) for n in range(len(earlier))]
            model += lot.starts_run + pulp.lpSum(follows) == lot.is_made
            for one, is_so in zip(earlier, follows, strict=True):
                successors[one].append(is_so)
                model += start[lot] <= (one.finish if one else 0) + (lot.deadline + self._margin) * (1 - is_so)
                if one:
                    model += is_so <= precedes[one, lot]
        for one, own in successors.items():
            model += pulp.lpSum(own) <= (one.is_made if one else 1)

    def _state_penalties(self, lot: _Lot, earlier: dict[_Lot, Any]) -> None:
        """`earlier` says of each other lot whether it comes before this one."""
        model = self.model
        for number, way in enumerate(lot.ways):
            if way.size.rate:
                lateness = model.add_variable(f"lateness{lot.name}_{number}", lowBound=0)
                in_time = [
                    (own.size.due if own is way else own.size.deadline + self._margin) * own.has_work
                    for own in lot.ways
                ]
                model += lateness >= lot.finish - pulp.lpSum(in_time)
                self._costs.append(way.size.rate * lateness)
        if any(way.size.rate for way in lot.ways):
            # This only tightens the model.
            waits = [
                min(way.size.length for way in one.ways) * is_so - one.time_saved for one, is_so in earlier.items()
            ]
            model += lot.finish >= pulp.lpSum(waits) + lot.work + lot.changeover_time * lot.starts_run
