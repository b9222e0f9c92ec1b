"""In a season under way: break as few promises as can be, let profit choose which, and make those first."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints, first_of_each
from dtdp_xl.model.plan import PROOF_TOLERANCE, BrokenPromise, relative_gap
from dtdp_xl.model.schedule import finish_by, is_overdue
from dtdp_xl.planning.typed.earlier_plan import quoted_plans
from dtdp_xl.planning.typed.options import late_options_of, stock_of
from dtdp_xl.planning.typed.workloads import Hastened, MenuWorkload
from dtdp_xl.solve.commitments import heaviest
from dtdp_xl.solve.common.control import Clock, Effort
from dtdp_xl.solve.common.workload import Answer, Options, Workload, by_deadline, lots_of

_BONUS_GROWTH = 8
# In a small book: how many other choices of promises to break are tried, where haste proves dear.
_OTHER_CHOICES = 2
# So many late lots are moved ahead even when the time is up.
_MOVED_IN_NO_TIME = 40


@dataclass(frozen=True, eq=False, kw_only=True)
class BreakingWorkload(MenuWorkload):
    """Each option has a `weight` for what it keeps, and no plan may have less than `start` has.

    `is_fewest` says that none has more. The options that `are_late` break their promise.
    """

    weight: Floats
    are_late: Bools
    is_fewest: bool

    @property
    def weights(self) -> Floats:
        return self.weight

    def solved(self, effort: Effort, start: Answer | None = None, reward: Floats | float = 0.0) -> Answer:
        """Profit chooses which promises break and on which lines. They are then made as early as the others allow.

        The bound is that of the first step, so the plan is proven only if their haste costs nothing.
        """
        workload, options, clock, start = self.workload, self.workload.options, effort.clock, start or self.start
        best = chosen = self._most_profitable(replace(effort, clock=clock.share(0.6)), start, reward)
        soonest = found = self._hastened(best, effort, reward)
        place, charge = options.order * workload.line_count + options.line, np.zeros(len(options))
        for _ in range(_OTHER_CHOICES * (len(workload.rank) <= effort.tuning.small_book)):
            if not clock.left or self._is_within_gap(soonest, workload.profit(chosen), effort):
                break
            late = chosen.sequence[self.are_late[chosen.sequence]]
            charge += (workload.profit(chosen) - workload.profit(found)) * (self.are_late & np.isin(place, place[late]))
            chosen = self._most_profitable(replace(effort, clock=clock.share(0.5)), start, reward - charge)
            if not charge[chosen.sequence].sum() < charge[late].sum():
                break
            found = self._hastened(chosen, effort, reward)
            soonest = max(soonest, found, key=lambda answer: (self.kept(answer), workload.profit(answer)))
        if soonest is best:
            return best
        is_settled = self._is_within_gap(best, best.bound, effort) and self._is_within_gap(
            soonest, soonest.bound, effort
        )
        soonest = soonest._replace(bound=max(best.bound, workload.profit(soonest)), has_stalled=clock.left > 0)
        return Hastened(*soonest) if is_settled else soonest

    def serves_promises(self, answer: Answer, *, as_well_as: Answer) -> bool:
        """It keeps as many, and makes the others as early."""
        soonest = self._late_finishes(answer) - self.workload.tolerance
        return self.kept(answer) >= self.kept(as_well_as) and bool(
            np.all(soonest <= self._late_finishes(as_well_as))
            or np.all(soonest <= self._late_finishes(self._promises_first(answer, Clock(0))))
        )

    def _is_within_gap(self, answer: Answer, bound: float, effort: Effort) -> bool:
        return relative_gap(self.workload.profit(answer), bound) <= max(effort.gap, PROOF_TOLERANCE)

    def _hastened(self, best: Answer, effort: Effort, reward: Floats | float) -> Answer:
        """The most profitable plan that breaks the same promises on the same lines, and lets none of them wait."""
        workload, options, start = (
            self.workload,
            self.workload.options,
            self._promises_first(best, effort.clock.share(0.5)),
        )
        is_promise = self.problem.arrays.is_committed[options.order]
        before, limits = (self._late_finishes(answer) for answer in (best, start))
        if np.all(before <= limits + workload.tolerance) or workload.profit(start) == -np.inf:
            return best
        line, is_committed = np.full(len(workload.rank), -1), np.zeros(len(workload.rank), dtype=bool)
        late = start.sequence[self.are_late[start.sequence]]
        line[options.order[late]], is_committed[options.order[start.sequence]] = options.line[late], True
        is_open = (is_committed[options.order] | ~is_promise) & (line[options.order] < 0)
        rows = np.flatnonzero(np.where(self.are_late, options.line == line[options.order], is_open))
        first_limit, limit = np.where(self.are_late, limits[:, options.order], np.inf)
        hastened = replace(
            options,
            value=options.value + reward,
            deadline=np.minimum(options.deadline, limit),
            first_deadline=np.minimum(options.first_deadline, first_limit),
        )
        workload = replace(workload, options=hastened).only(rows, is_committed)
        start = start._replace(sequence=rows.searchsorted(start.sequence))
        soonest = self.searched(workload, start, effort)
        return soonest._replace(sequence=rows[soonest.sequence])

    def _late_finishes(self, answer: Answer) -> Floats:
        """By order: when the first and the last lot of each broken promise end, or are due if that is later.

        The other orders have 0.
        """
        workload, finishes = self.workload.given(answer.from_stock), np.zeros((2, len(self.workload.rank)))
        for row, is_first, finish, _, _ in lots_of(workload.options, answer.sequence, workload.set_up_for):
            lot = 1 - is_first
            finishes[lot, workload.options.order[row]] = np.maximum(finish, self._due[lot, row]) * self.are_late[row]
        return finishes

    @cached_property
    def _due(self) -> Floats:
        """By option: the machine time by which its first lot and its last were promised."""
        book, options = self.problem.arrays, self.workload.options
        dates = book.first_due[options.order], self.menu.due[self.menu_row]
        return np.array([self.problem.plant.capacity(options.line, book.ready_by(options.order, due)) for due in dates])

    def _promises_first(self, answer: Answer, clock: Clock) -> Answer:
        """The commitments alone. Each late lot in turn moves ahead of as many as it can, at no cost to any."""
        is_promise = self.problem.arrays.is_committed[self.workload.options.order[answer.sequence]]
        answer, tolerance = answer._replace(sequence=answer.sequence[is_promise]), self.workload.tolerance
        for number, place in enumerate(np.flatnonzero(self.are_late[answer.sequence]).tolist()):
            if number >= _MOVED_IN_NO_TIME and not clock.left:
                break
            lots, least, finishes = answer.sequence, self.workload.profit(answer), self._late_finishes(answer)
            low, high = 0, place
            while low < high:
                middle = (low + high) // 2
                moved = answer._replace(sequence=np.insert(np.delete(lots, place), middle, lots[place]))
                delay = self._late_finishes(moved) - finishes
                if np.all(delay <= tolerance) and self.workload.profit(moved) >= least - PROOF_TOLERANCE * abs(least):
                    answer, high = moved if np.any(delay < -tolerance) else answer, middle
                else:
                    low = middle + 1
        return answer

    def _most_profitable(self, effort: Effort, start: Answer, reward: Floats | float) -> Answer:
        options = self.workload.options
        # A bonus for each unit of weight keeps the promises. The smaller it is, the closer is the bound.
        bonus = 2 * float(np.abs(options.value).max(initial=0.0)) + 1
        while True:
            values = options.value + reward + bonus * self.weight
            base = self.workload.base - bonus * self.kept(self.start)
            paid = replace(self.workload, options=replace(options, value=values), base=base)
            answer = self.searched(paid, start, effort)
            if (more := self.kept(answer) - self.kept(self.start)) >= 0:
                return answer._replace(bound=answer.bound - bonus * more)
            bonus *= _BONUS_GROWTH

    def kept(self, answer: Answer) -> float:
        return float(self.weight[np.unique(answer.sequence)].sum())

    def broken_promises(self, answer: Answer) -> tuple[BrokenPromise, ...]:
        """By due date. What each lacks is reckoned beside the promises that are kept, on its line or on its best."""
        problem, book, workload = self.problem, self.problem.arrays, self.workload.given(answer.from_stock)
        options, rows = workload.options, np.unique(answer.sequence)
        is_kept = np.zeros(len(problem.orders), dtype=bool)
        is_kept[options.order[rows[~self.are_late[rows]]]] = True
        kept = rows[(is_kept & book.is_committed)[options.order[rows]]]
        line_of = dict(zip(options.order[rows].tolist(), options.line[rows].tolist(), strict=True))
        promises = []
        for order in sorted(np.flatnonzero(book.is_committed & ~is_kept).tolist(), key=workload.rank.__getitem__):
            own = np.arange(*np.searchsorted(options.order, [order, order + 1]))
            own = own[options.line[own] == line_of.get(order, options.line[own])]
            if len(in_time := own[~self.are_late[own]]):
                shortfalls = [self._shortfall(workload, kept, row) for row in in_time.tolist()]
            elif len(own):
                shortfalls = [self._overdue(workload, row) for row in own[first_of_each(options.line[own])].tolist()]
            else:
                shortfalls = [
                    BrokenPromise(order, min(float(book.latest_due[order]), problem.timeline.season_end), 0.0)
                ]
            promises.append(min(shortfalls, key=lambda each: each.missing))
        return tuple(sorted(promises, key=lambda promise: promise.due))

    def _overdue(self, workload: Workload, row: int) -> BrokenPromise:
        """It lacks all the work that is left on the earliest of its lots that is not made."""
        problem, options, terms = self.problem, workload.options, self.menu.take(self.menu_row[[row]])
        order, line = int(options.order[row]), int(options.line[row])
        if self.workload.options.first_length[row]:
            due, work = problem.arrays.first_due[order], options.first_length[row]
        else:
            due = finish_by(problem, self.contract, terms)[1][0] + problem.orders[order].transit_days
            work = options.length[row]
        return BrokenPromise(order, float(due), float(work), problem.plant.names[line])

    def _shortfall(self, workload: Workload, kept: Ints, row: int) -> BrokenPromise:
        problem, options, terms = self.problem, workload.options, self.menu.take(self.menu_row[[row]])
        book, order, line = problem.arrays, int(options.order[row]), int(options.line[row])
        sequence = by_deadline(options, np.append(kept[options.line[kept] == line], row))
        missing, is_first = 0.0, False
        for lots in lots_of(options, sequence, workload.set_up_for) if options.length[row] else ():
            over = np.maximum.accumulate((lots.finish - lots.deadline)[::-1])[::-1] * (lots.row == row)
            # A lot lacks no more than its own work, with its changeover and its wait.
            place = int(np.minimum(over, np.diff(lots.finish, prepend=0.0)).argmax())
            missing, is_first = min(over[place], np.diff(lots.finish, prepend=0.0)[place]), lots.is_first[place]
        limit = finish_by(problem, self.contract, terms)[0 if is_first else 1][0] + book.column("transit_days")[order]
        due = min(limit, max(problem.timeline.production_end, terms.due[0]))
        return BrokenPromise(
            order, float(due), max(float(missing), workload.tolerance), problem.plant.names[line], self.is_fewest
        )


def keeping_most_promises(posed: MenuWorkload, value: Floats, clock: Clock) -> MenuWorkload:
    """Agreed terms come before quotes that await a reply, and those before orders that must be accepted. Then as many
    broken promises as possible are made late. `value` is by row of the menu.
    """
    book, (workload, menu_row, is_late) = posed.problem.arrays, _with_late_options(posed, value)
    order = workload.options.order
    is_held, is_bare = book.is_committed & book.is_held, book.is_committed & ~book.is_agreed
    # From the least to the most pressing: the orders that each aim is for, and the options that meet it.
    aims = [(book.is_committed & book.is_agreed, is_late | True), (is_bare, ~is_late), (is_held, ~is_late)]
    aims.append((book.is_committed & ~is_bare & ~is_held, ~is_late))
    aims = [(orders, orders[order] & meets) for orders, meets in aims]
    weight = _weights(aims)
    posed = replace(posed, workload=workload, menu_row=menu_row)
    free = replace(workload, is_committed=np.zeros_like(is_bare))
    quoted = quoted_plans(BreakingWorkload(**vars(posed), weight=weight, are_late=is_late, is_fewest=False))
    most = heaviest(free, weight, clock, quoted)
    rows = np.unique(most.sequence)

    # An aim that is met in full stays so, and needs no bonus.
    is_committed, stays, missed = np.zeros_like(is_bare), np.ones(len(order), dtype=bool), []
    for orders, meets in aims:
        if meets[rows].sum() < orders.sum():
            missed.append((orders, meets))
        else:
            is_committed |= orders
            stays &= meets | ~orders[order]
    kept = np.flatnonzero(stays)
    start = most._replace(sequence=kept.searchsorted(most.sequence))
    posed = replace(posed, workload=workload.only(kept, is_committed), menu_row=menu_row[kept], start=start)
    if not missed:
        return posed
    return BreakingWorkload(
        **vars(replace(posed, is_typed=False)),
        weight=_weights(missed)[kept],
        are_late=is_late[kept],
        is_fewest=bool(most.bound <= weight[rows].sum()),
    )


def _weights(aims: list[tuple[Bools, Bools]]) -> Floats:
    """By option. Meeting an aim for one order outweighs meeting all the lesser ones."""
    units = np.cumprod([1.0, *(1 + orders.sum() for orders, _ in aims[:-1])])
    return np.asarray(np.sum([unit * meets for unit, (_, meets) in zip(units, aims, strict=True)], axis=0))


def _with_late_options(posed: MenuWorkload, value: Floats) -> tuple[Workload, Ints, Bools]:
    """Each promise may also be made late, on its agreed quantity, and one that is overdue must be. Returns also each
    option's row of the menu, and whether it is late.
    """
    problem, book, menu = posed.problem, posed.problem.arrays, posed.menu
    is_open = ~is_overdue(problem, posed.contract, menu)[posed.menu_row]
    options, open_rows = posed.workload.options.take(is_open), posed.menu_row[is_open]
    rows = np.flatnonzero((book.is_committed & book.is_agreed)[menu.order] & (menu.machine_time > 0))
    rows = rows[book.extra(menu.order[rows], menu.quantity[rows]) == 0]
    late, row = late_options_of(problem, menu.take(rows), value[rows])
    by_order = np.argsort(np.append(options.order, late.order), kind="stable")
    both, menu_row = Options.joined([options, late]).take(by_order), np.append(open_rows, rows[row])[by_order]
    workload = replace(posed.workload, options=both.changed(), stock=stock_of(problem, menu.take(menu_row)))
    return workload, menu_row, by_order >= len(options)
