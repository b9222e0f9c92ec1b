"""The machine time of every line at once. Arguments named `line` are arrays of positions in the plant."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Literal

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, Numbers, rows_by_group
from dtdp_xl.model.plant import ProductionLine
from dtdp_xl.model.timeline import Timeline


class PlantTime:
    """A plant with no named lines has one, whose name is None. All lines count machine time in the same unit."""

    def __init__(self, timeline: Timeline, lines: Sequence[ProductionLine], counts_days: bool) -> None:
        self.names: list[str | None] = [line.name for line in lines] or [None]
        self.timelines = [line.timeline(timeline) for line in lines] or [timeline]
        self.day_length = np.array([line.day_length(timeline) for line in lines] or [1.0])
        self.total_capacity = np.array([each.total_capacity for each in self.timelines])
        self.tolerance = max(each.tolerance for each in self.timelines)
        self.counts_days = counts_days and timeline.calendar is not None
        self._timeline = timeline
        self._calendars = [line.calendar or timeline.calendar for line in lines] or [timeline.calendar]
        self._numbers = {name: number for number, name in enumerate(self.names)}

    def __len__(self) -> int:
        return len(self.names)

    def number_of(self, name: str | None) -> int:
        """The position of the line with this name, or -1 if there is none."""
        return self._numbers.get(name, -1)

    def capacity(self, line: Ints, time: Numbers) -> Floats:
        """The machine time that each line has from now to its `time`."""
        return self._by_line(line, time, Timeline.capacity)

    def signed_capacity(self, line: Ints, time: Numbers) -> Floats:
        """As `capacity`, but for a time that has passed it is minus the machine time since."""
        return np.asarray(self.capacity(line, time) - self.time_between(line, time, self._timeline.now))

    def time_between(self, line: Ints, start: Numbers, end: Numbers) -> Floats:
        """In machine time, and 0 unless `end` is the later. Lateness runs on before and after the production period."""
        start, end = (np.broadcast_to(np.asarray(time, dtype=float), line.shape) for time in (start, end))
        span, plant = np.maximum(end - start, 0.0), self._timeline.calendar
        late = np.flatnonzero(span)
        for number, rows in rows_by_group(line[late]) if plant else ():
            rows, own = late[rows], self._calendars[number]
            assert own
            assert plant
            days = np.arange(max(int(start[rows].min()), 1), int(end[rows].max()) + 1)
            hours = np.cumsum([0.0, *(own.hours_on(date.fromordinal(day)) for day in days[:-1].tolist())])
            span[rows] = (np.interp(end[rows], days, hours) - np.interp(start[rows], days, hours)) / plant.hours_per_day
        return np.asarray(span)

    def time_at(self, line: Ints, load: Numbers, side: Literal["start", "finish"]) -> Floats:
        """The clock when each line has worked its `load`."""
        return self._by_line(line, load, lambda timeline, own: timeline.time_at(own, side))

    def lateness(self, line: Ints, load: Numbers, due: Numbers) -> Floats:
        """The machine time by which a lot that ends at `load` misses `due`, lateness so far included."""
        lateness = load - self.signed_capacity(line, due)
        return np.where(lateness > 2 * self.tolerance, lateness, 0.0)

    def days_late(self, line: Ints, load: Numbers, due: Numbers) -> Floats:
        """The calendar days that have started between the morning of `due` and the end of that lot; 0 without dates."""
        if not self._timeline.calendar:
            return np.zeros(len(line))
        return np.asarray(np.maximum(self._by_line(line, load, self._first_morning_after) - due, 0.0))

    def charged_lateness(self, line: Ints, load: Numbers, due: Numbers) -> Floats:
        """What the tardiness cost is paid on: calendar days, or the line's own working days, or units of the clock."""
        if self.counts_days:
            return self.days_late(line, load, due)
        return np.asarray(self.lateness(line, load, due) / self.day_length[line])

    def mornings(self, line: int) -> tuple[Floats, Floats]:
        """Today and each morning that follows a working day of the line, with its capacity by then."""
        timeline = self.timelines[line]
        days = np.arange(timeline.now, max(timeline.production_end, timeline.now) + 1)
        capacity = timeline.capacity(days)
        has_grown = np.diff(capacity, prepend=-1.0) > 0
        return days[has_grown], capacity[has_grown]

    def _first_morning_after(self, timeline: Timeline, load: Floats) -> Floats:
        days, capacity = self.mornings(self.timelines.index(timeline))
        return days[np.minimum(np.searchsorted(capacity, load - 2 * self.tolerance), len(days) - 1)]

    def _by_line(self, line: Ints, values: Numbers, function: Callable[[Timeline, Floats], Numbers]) -> Floats:
        values = np.broadcast_to(np.asarray(values, dtype=float), line.shape)
        if all(timeline is self._timeline for timeline in self.timelines):
            return np.array(function(self._timeline, values), dtype=float)
        result = np.empty(len(line))
        for number, rows in rows_by_group(line):
            result[rows] = function(self.timelines[number], values[rows])
        return result
