"""From a workload to the backlog that the search works on, and back."""

from dataclasses import replace

import numpy as np

from dtdp_xl.model.arrays import Bools, Ints, best_rows
from dtdp_xl.solve.common.backlog import Backlog
from dtdp_xl.solve.common.workload import Options, Workload, first_lots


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
