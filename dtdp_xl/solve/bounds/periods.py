"""The lines' time cut into periods, and options pinned to a finish time. Those are the columns of the LP."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from dtdp_xl.model.arrays import Bools, Columns, Floats, Ints, Numbers, runs
from dtdp_xl.model.money import tardiness_penalty
from dtdp_xl.solve.common.backlog import Backlog
from dtdp_xl.solve.common.parameters import Tuning
from dtdp_xl.solve.common.steps import Steps


@dataclass(frozen=True, eq=False)
class Periods:
    """`marks[line]` runs from 0 to the line's horizon. Its price never rises, except at the marks in `rises[line]`.

    A period has one *level* of price or, if it `slopes`, one at each end. The lines are also laid end to end on one
    *axis*. A *place* on it is a period's number plus the share of that period that has passed.
    """

    marks: list[Floats]
    rises: list[Floats]
    slopes: bool

    @cached_property
    def origin(self) -> Floats:
        """Where each line starts on the axis."""
        return np.cumsum([0.0, *(marks[-1] for marks in self.marks)])

    @cached_property
    def first_period(self) -> Ints:
        return np.cumsum([0, *(len(marks) - 1 for marks in self.marks)])

    @cached_property
    def axis(self) -> Floats:
        return np.concatenate([[0.0], *(self.origin[line] + marks[1:] for line, marks in enumerate(self.marks))])

    @cached_property
    def widths(self) -> Floats:
        return np.concatenate([np.diff(marks) for marks in self.marks])

    @cached_property
    def level_widths(self) -> Floats:
        return np.repeat(self.widths / 2, 2) if self.slopes else self.widths

    @cached_property
    def may_rise(self) -> Bools:
        """By level: whether it is free of the one before it."""
        parts = [np.isin(marks[:-1], [0.0, *rises]) for marks, rises in zip(self.marks, self.rises, strict=True)]
        is_free = np.concatenate(parts)
        return np.column_stack([is_free, is_free & False]).ravel() if self.slopes else is_free

    def place(self, line: Numbers, time: Numbers) -> Numbers:
        return np.interp(self.origin[line] + time, self.axis, np.arange(len(self.axis)))

    def by_line(self, values: Floats) -> list[Floats]:
        """Values for every period, or for every level, as an array for each line."""
        return np.split(values, self.first_period[1:-1] * (len(values) // len(self.widths)))

    def of_lines(self, lines: list[int]) -> Self:
        return replace(self, marks=[self.marks[line] for line in lines], rises=[self.rises[line] for line in lines])


def periods_of(backlog: Backlog, tuning: Tuning) -> Periods:
    """A mark at each date that matters and, where lateness has a price, at even intervals from when that begins."""
    options, lines = backlog.options, len(backlog.used_lines)
    timed = int(np.count_nonzero(options.penalty_rate))
    most_dates = int(np.clip(tuning.most_marks // lines, *tuning.marks_on_a_line))
    # Each mark gives two placements to each option that has a penalty, and each rise about two to every option.
    affordable = tuning.most_placements // 2 // max(timed, 1)
    late_periods = int(np.clip(min(timed / lines / 2, affordable), *tuning.late_periods))
    most_dates = min(most_dates, max(affordable, tuning.late_periods[0]))
    most_rises = int(np.clip(tuning.most_placements // len(options), *tuning.rises_on_a_line))
    all_marks, all_rises = [], []
    for rows, horizon in zip(backlog.rows_on, backlog.horizon, strict=True):
        own = options.take(rows)
        due, rises = own.due[own.penalty_rate > 0], _thinned(np.unique(own.release[own.release > 0]), most_rises)
        dates = np.unique(np.concatenate([own.deadline, own.first_deadline[own.first_length > 0], due]))
        late = np.linspace(due.min(), horizon, late_periods + 1) if len(due) else due
        marks = np.unique(np.minimum([0.0, *_thinned(dates, most_dates), *late, *rises, horizon], horizon))
        marks = marks[np.diff(marks, append=np.inf) > backlog.tolerance]
        marks[0] = 0.0
        all_marks.append(marks)
        all_rises.append(np.intersect1d(rises, marks[1:-1]))
    return Periods(all_marks, all_rises, timed >= tuning.fewest_lots_for_slopes * lines)


def _thinned(times: Floats, most: int) -> Floats:
    return times if len(times) <= most else times[np.linspace(0, len(times) - 1, most).astype(np.intp)]


@dataclass(frozen=True, eq=False)
class Placements(Columns):
    """The last lot of `option` ends at `finish`, and the option then earns `value`. Sorted by `step` and finish.

    The last four are places on the axis: where that lot starts and ends, and where a first lot does at its latest.
    """

    step: Ints
    option: Ints
    finish: Floats
    value: Floats
    start: Floats
    end: Floats
    first_start: Floats
    first_end: Floats

    @classmethod
    def at(cls, backlog: Backlog, periods: Periods, step: Ints, option: Ints, finish: Floats) -> Self:
        options = backlog.options
        line, start = options.line[option], np.maximum(finish - options.length[option], 0.0)
        value = options.value[option] - tardiness_penalty(options.penalty_rate[option], finish - options.due[option])
        first: list[Floats] = [np.broadcast_to(0.0, len(option))] * 2
        if (first_length := options.first_length[option]).any():
            first_line = line if backlog.first_line is None else backlog.first_line[option]
            end = np.minimum(np.where(first_line == line, start, np.inf), options.first_deadline[option])
            first = [periods.place(first_line, time) for time in (np.maximum(end - first_length, 0.0), end)]
        return cls(step, option, finish, value, periods.place(line, start), periods.place(line, finish), *first)

    @classmethod
    def of(cls, backlog: Backlog, periods: Periods, steps: Steps) -> Self:
        """The finishes between which the net earnings of each step are a line or a parabola, whatever the prices.

        Unless time gets dearer, a step is at its best no sooner than it is due, and so at its latest if it is never
        late. Otherwise its net earnings have a kink wherever it starts or ends on a mark.
        """
        options, every = backlog.options, np.arange(len(steps))
        line, length = options.line[steps.row], options.length[steps.row]
        due = np.clip(options.due[steps.row], steps.earliest, steps.latest)
        ranges = [(every[steps.is_late], due[steps.is_late], steps.latest[steps.is_late])]
        for number, rises in enumerate(periods.rises):
            for rise in rises.tolist():
                own = np.flatnonzero((line == number) & (steps.earliest <= rise + length) & (steps.latest > rise))
                ranges.append(
                    (own, np.maximum(steps.earliest[own], rise), np.minimum(steps.latest, rise + length)[own])
                )
                ranges.append((own, ranges[-1][2], ranges[-1][2]))
        step, earliest, latest = map(np.concatenate, zip(*ranges, strict=True))
        if not len(step):
            return cls.at(backlog, periods, every, steps.row, steps.latest)
        origin, times = periods.origin[line[step]], np.concatenate([[0.0], *(own[1:] for own in periods.marks)])
        found = [(every, steps.latest), (step[earliest < steps.latest[step]], earliest[earliest < steps.latest[step]])]
        for lead in (np.zeros(len(step)), length[step]):
            first = np.searchsorted(periods.axis, origin + earliest - lead, side="right")
            owner, mark = runs(first, np.maximum(np.searchsorted(periods.axis, origin + latest - lead) - first, 0))
            found.append((step[owner], np.clip(times[mark] + lead[owner], earliest[owner], latest[owner])))
        step, finish = map(np.concatenate, zip(*found, strict=True))
        # The parts are sorted runs, on which one stable sort is far quicker than two.
        in_order = np.argsort(step + finish / (2 * backlog.horizon.max()), kind="stable")
        return cls.at(backlog, periods, step[in_order], steps.row[step[in_order]], finish[in_order])

    @property
    def spans(self) -> list[tuple[Floats, Floats]]:
        """The places between which each kind of lot is made."""
        return [(self.start, self.end), (self.first_start, self.first_end)][: 1 + bool(self.first_end.any())]
