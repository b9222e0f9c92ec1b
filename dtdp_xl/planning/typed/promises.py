"""In a season under way: keep as many promises as can be kept, and make the others as early as those allow."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, least_from_here_on
from dtdp_xl.model.money import tardiness_penalty
from dtdp_xl.model.plan import BrokenPromise
from dtdp_xl.model.schedule import may_be_late
from dtdp_xl.planning.typed.workloads import MenuWorkload
from dtdp_xl.solve.commitments import heaviest_sequence
from dtdp_xl.solve.control import Clock
from dtdp_xl.solve.workload import Options


class _LineLoad(NamedTuple):
    """The lots that are promised on one line, by deadline."""

    length: Floats
    deadline: Floats

    def with_lot(self, length: float, deadline: float) -> "_LineLoad":
        place = np.searchsorted(self.deadline, deadline, side="right")
        return _LineLoad(np.insert(self.length, place, length), np.insert(self.deadline, place, deadline))

    def room_by(self, deadline: float) -> float:
        """How much more work could be due by then."""
        load, spare = self._load_and_spare()
        place = np.searchsorted(self.deadline, deadline, side="right")
        return max(min(deadline - load[place], spare[place]), 0.0)

    def earliest_finish(self, length: float, tolerance: float) -> float:
        load, spare = self._load_and_spare()
        return float(load[np.argmax(spare >= length - tolerance / 2)] + length)

    def _load_and_spare(self) -> tuple[Floats, Floats]:
        """For each place in the sequence: the work before it, and the least time that the lots after it can spare."""
        load = np.cumsum(self.length)
        spare = least_from_here_on(np.append(self.deadline - load, np.inf))
        return np.append(0.0, load), spare


class _Placing(NamedTuple):
    """A broken promise on one line. `lots` has each one's length, deadline and penalty, if there is time for them."""

    finish: float
    missing: float
    row: int
    line: int
    promise: BrokenPromise
    lots: list[tuple[float, float, float]]
    load: _LineLoad
    # The load at which its last late lot ends. Up to there the line has no time to spare.
    backlog: float = 0.0


def keeping_most_promises(posed: MenuWorkload, clock: Clock) -> MenuWorkload:
    """Agreed terms come before quotes that await a reply, and those before orders that must be accepted."""
    workload = posed.workload
    kept = heaviest_sequence(workload, _weights(posed), clock)
    broken = np.setdiff1d(np.flatnonzero(workload.is_committed), workload.options.order[kept])
    if not len(broken):
        return replace(posed, start=kept)
    loads = [_line_load(posed, kept, line) for line in range(workload.line_count)]
    book, due, placings, promises = posed.problem.arrays, _due(posed), [], []
    for order in sorted(broken.tolist(), key=lambda order: (due[order], workload.rank[order])):
        rows = range(*posed.menu.rows_of(order).indices(len(posed.menu)))
        if not rows:
            promises.append(BrokenPromise(order, float(due[order]), 0.0))
            continue
        if book.is_agreed[order]:
            placing = min(_place(posed, row, loads) for row in rows)
        else:
            placing = min((_place(posed, row, loads) for row in rows), key=lambda each: each.missing)
        promises.append(placing.promise)
        if book.is_agreed[order] and placing.lots:
            loads[placing.line] = placing.load
            placings.append(placing)
    return replace(_with_placings(posed, kept, broken, placings), broken_promises=tuple(promises))


def _due(posed: MenuWorkload) -> Floats:
    book = posed.problem.arrays
    return np.fmin(np.fmin(book.column("agreed_due"), book.latest_due), posed.problem.timeline.season_end)


def _weights(posed: MenuWorkload) -> Floats:
    """Of two promises of one kind, the later is broken, since it will be the less late."""
    book, timeline, is_committed = posed.problem.arrays, posed.problem.timeline, posed.workload.is_committed
    is_bare = is_committed & ~book.is_agreed
    held = 1.0 + is_bare.sum()
    agreed = held * (1 + (is_committed & book.is_held).sum())
    urgency = (timeline.season_end - _due(posed)) / (timeline.season_end - timeline.production_start)
    weight = np.select([is_bare, book.is_held], [1.0, held], agreed) + urgency / (2 * max(is_committed.sum(), 1))
    return np.asarray(weight * is_committed)


def _line_load(posed: MenuWorkload, sequence: Ints, line: int) -> _LineLoad:
    workload, options = posed.workload, posed.workload.options
    row, is_first, _ = workload.lots(sequence, line)
    length = np.where(is_first, options.first_length[row], options.length[row])
    return _LineLoad(length, np.where(is_first, workload.season_start[line], options.deadline[row]))


def _place(posed: MenuWorkload, row: int, loads: list[_LineLoad]) -> _Placing:
    problem, terms = posed.problem, posed.menu.take([row])
    book, plant, timeline = problem.arrays, problem.plant, problem.timeline
    order, on_line = int(terms.order[0]), book.routes.line[terms.route]
    line, load = int(on_line[0]), loads[on_line[0]]
    limit = book.latest_due[terms.order] if may_be_late(problem, posed.contract, terms)[0] else terms.due
    first_time, last_time = book.lot_times(terms.route, terms.quantity, terms.first_quantity)
    to_make = (
        (first_time[0], terms.first_quantity[0], timeline.season_start, timeline.season_start),
        (last_time[0], terms.quantity[0] - terms.first_quantity[0], terms.due[0], limit[0]),
    )
    lots, misses, deadline, backlog = [], [], 0.0, 0.0
    for length, quantity, due, latest in (lot for lot in to_make if lot[0] > 0):
        allowed = float(plant.capacity(on_line, latest)[0])
        misses.append((length - load.room_by(allowed), min(float(latest), max(timeline.production_end, due))))
        deadline = max(allowed, deadline, load.earliest_finish(length, plant.tolerance))
        load = load.with_lot(length, deadline)
        backlog = deadline if deadline > allowed else backlog
        charged = plant.charged_lateness(on_line, deadline, due)[0]
        lots.append((length, deadline, tardiness_penalty(book.tardiness_cost[order] * quantity, charged)))
    missing, due = max(misses, default=(0.0, float(limit[0])))
    promise = BrokenPromise(order, due, max(float(missing), 0.0), plant.names[line])
    if deadline > plant.total_capacity[line] + plant.tolerance:
        return _Placing(np.inf, missing, row, line, promise, [], load)
    finish = float(plant.time_at(on_line, deadline, "finish")[0])
    return _Placing(finish, missing, row, line, promise, lots, load, backlog)


def _with_placings(posed: MenuWorkload, kept: Ints, broken: Ints, placings: list[_Placing]) -> MenuWorkload:
    """Broken promises lose their own options. Those that can be made late get one for each lot."""
    workload, book = posed.workload, posed.problem.arrays
    stays = np.flatnonzero(~np.isin(workload.options.order, broken[book.is_agreed[broken]]))
    is_committed, rank = workload.is_committed.copy(), workload.rank.tolist()
    is_committed[broken] = False
    added, added_rows = [], []
    for placing in placings:
        order = placing.promise.order
        is_committed[order] = True
        *first, (length, deadline, penalty) = placing.lots
        added.append((order, placing.line, length, deadline, posed.menu.profit[placing.row] - penalty))
        for length, deadline, penalty in first:
            added.append((len(rank), placing.line, length, deadline, -penalty))
            rank.append(len(rank))
        added_rows += [placing.row] * len(placing.lots)
    orders, lines, lengths, deadlines, values = np.array(added, dtype=float).reshape(-1, 5).T
    late = Options(orders.astype(np.intp), lines.astype(np.intp), lengths, 0 * lengths, deadlines, values, 0 * values)
    options = Options.joined([workload.options.take(stays), late])
    menu_row = np.concatenate([posed.menu_row[stays], np.array(added_rows, dtype=np.intp)])
    in_start = np.concatenate([np.isin(stays, kept), np.ones(len(late), dtype=bool)])
    by_order = np.argsort(options.order, kind="stable")
    is_committed = np.append(is_committed, np.ones(len(rank) - len(is_committed), dtype=bool))
    workload = replace(workload, options=options.take(by_order), is_committed=is_committed, rank=np.array(rank))
    start = workload.by_deadline(np.flatnonzero(in_start[by_order]))
    backlog = {placing.line: placing.backlog for placing in sorted(placings, key=lambda each: each.backlog)}
    return replace(posed, workload=workload, menu_row=menu_row[by_order], start=start, backlog=backlog)
