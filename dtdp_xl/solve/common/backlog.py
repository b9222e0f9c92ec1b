"""The problem that the search works on: *jobs*, each of which stands for some number of equal orders."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints, best_rows
from dtdp_xl.solve.common.workload import Lots, Options, Workload, earnings_of, first_lots, lots_of, times_made


@dataclass(frozen=True, eq=False)
class Backlog:
    """Here `options.order` is a job, and a sequence may hold a job as often as it has `copies`.

    Every job has an option, and every option has a length and fits on a line that makes nothing else. Every plan
    earns `base` besides. A relaxation may take first lots from stock, which it counts as lines: `first_line` then
    says where each option's first lot comes from.
    """

    options: Options
    copies: Ints
    is_committed: Bools
    set_up_for: Ints
    tolerance: float
    base: float = 0.0
    first_line: Ints | None = None

    @property
    def job_count(self) -> int:
        return len(self.copies)

    @property
    def line_count(self) -> int:
        return len(self.set_up_for)

    @cached_property
    def first_option(self) -> Ints:
        """Job j's options run from `first_option[j]` to `first_option[j + 1]`."""
        return np.searchsorted(self.options.order, np.arange(self.job_count + 1))

    @cached_property
    def rows_on(self) -> list[Ints]:
        """Each line's options."""
        return [np.flatnonzero(self.options.line == line) for line in range(self.line_count)]

    @property
    def used_lines(self) -> list[int]:
        """The lines that have any option."""
        return [line for line, rows in enumerate(self.rows_on) if len(rows)]

    @cached_property
    def horizon(self) -> Floats:
        """The last deadline on each line, which is more than the tolerance if the line has any option."""
        least = 2 * self.tolerance
        return np.array([self.options.deadline[rows].max(initial=least) if len(rows) else 0.0 for rows in self.rows_on])

    @cached_property
    def pivot(self) -> Floats:
        """By line: the one time at which all its first lots are due and all its penalties begin; NaN if they differ."""
        options, pivot = self.options, np.zeros(self.line_count)
        for line, rows in enumerate(self.rows_on):
            split, timed = rows[options.first_length[rows] > 0], rows[options.penalty_rate[rows] > 0]
            if len(times := np.append(options.first_deadline[split], options.due[timed])):
                pivot[line] = times[0] if times.min() == times.max() else np.nan
        return pivot

    @cached_property
    def has_list(self) -> bool:
        """Whether the best sequence follows from the choice of options by fixed rules. See `steps`."""
        options = self.options
        has_late_splits = (options.is_timed & (options.first_length > 0)).any()
        return not (options.has_changeovers or options.release.any() or has_late_splits or np.isnan(self.pivot).any())

    @cached_property
    def stake(self) -> Floats:
        """The most that an order of each job can earn or lose, as a scale for its prices. It is never 0."""
        stake = np.maximum.reduceat(np.abs(self.options.value), self.first_option[:-1])
        return np.maximum(stake, (1e-3 * float((stake * self.copies).mean()) or 1.0) / self.copies)

    @property
    def rejection_value(self) -> Floats:
        return np.where(self.is_committed, -np.inf, 0.0)

    def are_twins(self, line: int, other: int) -> bool:
        """Whether the two lines could swap all their work at no cost."""
        own, others = self.rows_on[line], self.rows_on[other]
        columns = (column for name, column in vars(self.options).items() if name != "line")
        return all(np.array_equal(column[own], column[others]) for column in columns)

    def chosen(self, sequence: Ints) -> Ints:
        """The options of a sequence, with a split delivery there once."""
        return sequence[~first_lots(self.options, sequence)]

    def with_first_lots(self, rows: Ints) -> Ints:
        """Options in the order of the list, as a sequence. First lots go together, after what is due before them."""
        options, parts = self.options, [rows[:0]]
        for line in self.used_lines:
            own = rows[options.line[rows] == line]
            place = np.flatnonzero(options.deadline[own] < self.pivot[line]).max(initial=-1) + 1
            parts.append(np.insert(own, place, own[options.first_length[own] > 0]))
        return np.concatenate(parts)

    def lots(self, sequence: Ints) -> list[Lots]:
        return lots_of(self.options, sequence, self.set_up_for)

    def made(self, sequence: Ints) -> Ints:
        """How many orders of each job a sequence makes."""
        return np.bincount(self.options.order[self.chosen(sequence)], minlength=self.job_count)

    def earnings(self, sequence: Ints) -> float:
        """What a sequence earns, whatever it leaves out; minus infinity if it misses a deadline."""
        return earnings_of(self.options, sequence, self.set_up_for, self.tolerance)

    def profit(self, sequence: Ints) -> float:
        """What a plan earns; minus infinity if it is not valid."""
        unmade = self.copies - times_made(self.options, sequence, self.job_count)
        is_valid = unmade.min() >= 0 and not unmade[self.is_committed].any() and not np.any(unmade % 1)
        return self.base + self.earnings(sequence) if is_valid else -np.inf

    def part(self, rows: Ints, lines: list[int], copies: Ints, is_committed: Bools) -> "Backlog":
        """The backlog of just the options `rows` on `lines`, both rising. The last two are by job of this one."""
        options = self.options.take(rows)
        jobs, job = np.unique(options.order, return_inverse=True)
        options = replace(options, order=job, line=np.searchsorted(lines, options.line))
        return Backlog(options, copies[jobs], is_committed[jobs], self.set_up_for[lines], self.tolerance)


class Merged:
    """A workload without stock as a `backlog`. Jobs are numbered by rank, so the order of the rows has no effect.

    An order that can be filled with no more work falls back on that option, and its others are worth what they add.
    """

    def __init__(self, workload: Workload) -> None:
        options, is_committed = _without_idle_changeovers(workload), workload.is_committed.copy()
        ready = np.flatnonzero(options.length == 0)
        ready = ready[best_rows(options.order[ready], options.value[ready])]
        self._ready = ready = ready[(options.value[ready] > 0) | is_committed[options.order[ready]]]
        self._order, fallback = options.order, np.zeros(len(is_committed))
        fallback[options.order[ready]], is_committed[options.order[ready]] = options.value[ready], False
        if len(ready):
            options = replace(options, value=options.value - fallback[options.order])
        may_pay = (options.value > 0) | is_committed[options.order] | _may_set_up_early(options)
        usable = np.flatnonzero(_fits(options, workload) & may_pay)
        usable = usable[np.argsort(workload.rank[options.order[usable]], kind="stable")]
        # The usable rows of each order, by rank.
        self._rows = np.split(usable, np.flatnonzero(np.diff(options.order[usable])) + 1)[: len(usable)]
        self._members = [[number] for number in range(len(self._rows))]
        self._workload, self._options, self._base = workload, options, workload.base + float(fallback.sum())
        self.backlog = self._backlog(is_committed)
        if self.backlog.job_count and self.backlog.has_list:
            self._members = _equal_jobs(self.backlog)
            self.backlog = self._backlog(is_committed) if len(self._members) < len(self._rows) else self.backlog

    def _backlog(self, is_committed: Bools) -> Backlog:
        leaders = [self._rows[members[0]] for members in self._members]
        job = np.repeat(np.arange(len(leaders)), [len(rows) for rows in leaders]).astype(np.intp)
        options = replace(self._options.take(np.concatenate([job[:0], *leaders])), order=job)
        copies = np.array([len(members) for members in self._members], dtype=np.intp)
        orders = self._order[np.array([rows[0] for rows in leaders], dtype=np.intp)]
        workload = self._workload
        return Backlog(options, copies, is_committed[orders], workload.set_up_for, workload.tolerance, self._base)

    def to_workload(self, sequence: Ints) -> Ints:
        """A sequence of the backlog in the workload's rows. Equal orders take their turns by rank."""
        backlog, waiting = self.backlog, [iter(members) for members in self._members]
        job, is_first = backlog.options.order[sequence], first_lots(backlog.options, sequence)
        rows, offset = np.empty_like(sequence), sequence - backlog.first_option[job]
        for place in np.flatnonzero(~is_first).tolist():
            rows[place] = self._rows[next(waiting[job[place]])][offset[place]]
        is_second = ~is_first & (backlog.options.first_length[sequence] > 0)
        first, second = (np.flatnonzero(own)[np.argsort(sequence[own], kind="stable")] for own in (is_first, is_second))
        rows[first] = rows[second]
        return np.append(self._ready[~np.isin(self._order[self._ready], self._order[rows])], rows)

    def from_workload(self, rows: Ints) -> Ints:
        """A sequence of the workload in the backlog's options, less those that are ready or are not worth making."""
        option = np.full(len(self._order), -1)
        for first, members in zip(self.backlog.first_option.tolist(), self._members, strict=False):
            for member in members if len(rows) else ():
                option[self._rows[member]] = np.arange(first, first + len(self._rows[member]))
        return option[rows][option[rows] >= 0]


def _without_idle_changeovers(workload: Workload) -> Options:
    """Where no lot could follow one of its family, changeovers are part of each lot, and the sequence is simpler."""
    options = workload.options
    if options.has_changeovers:
        routes = np.flatnonzero(np.diff(options.order * workload.line_count + options.line, prepend=-1))
        _, line, family = np.unique([options.order[routes], options.line[routes], options.family[routes]], axis=1)
        kin = (family * workload.line_count + line)[family >= 0]
        is_set_up = (family == workload.set_up_for[line]) & (family >= 0)
        if len(np.unique(kin)) < len(kin) or is_set_up.any() or options.first_length.any():
            return options
    has_work = options.length > 0
    length = options.length + options.changeover_time * has_work
    value = options.value - options.changeover_cost * has_work
    return options.changed(length=length, value=value, family=0, changeover_time=0, changeover_cost=0)


def _may_set_up_early(options: Options) -> Bools:
    """Even at a loss, an option can pay by getting the changeover done before others of its family are released."""
    last_release = np.zeros(options.family.max(initial=-1) + 2)
    np.maximum.at(last_release, options.family, options.release)
    return (options.family >= 0) & (options.changeover_time > 0) & (options.release < last_release[options.family])


def _fits(options: Options, workload: Workload) -> Bools:
    """Whether each option has work that could be done in time. Another order of its family may pay the changeover."""
    slack, first_finish = 1.5 * workload.tolerance, options.release + options.first_length
    is_first_in_time = (options.first_length == 0) | (first_finish <= options.first_deadline + slack)
    return np.asarray(
        (options.length > 0) & is_first_in_time & (first_finish + options.length <= options.deadline + slack)
    )


def _equal_jobs(backlog: Backlog) -> list[list[int]]:
    options, first = backlog.options, backlog.first_option
    sums = [np.add.reduceat(column, first[:-1]) for column in (options.value, options.length)]
    _, sort, alike = np.unique(sums[0] + 1j * sums[1], return_inverse=True, return_counts=True)
    columns = [column for name, column in vars(options).items() if name != "order" and column.strides[0]]
    equals: dict[object, list[int]] = {}
    for job, may_be_equal in enumerate((alike[sort] > 1).tolist()):
        content = (column[first[job] : first[job + 1]].tobytes() for column in columns)
        key = (bool(backlog.is_committed[job]), int(first[job + 1] - first[job]), *content) if may_be_equal else job
        equals.setdefault(key, []).append(job)
    return list(equals.values())
