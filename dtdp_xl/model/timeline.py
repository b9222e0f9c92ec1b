"""Time: the four key moments, today, the due dates, and the machine time between them.

Two scales are in use. The *clock* is the user's numbers or, with a calendar, days (`date.toordinal()`,
at that day's morning). *Machine time* counts work from now on: in the clock's unit or, with a
calendar, in working days of `hours_per_day` hours. The solver sees machine time alone.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any, Literal

import numpy as np

from dtdp_xl.limits import MAX_CALENDAR_DAYS, MAX_DUE_DATES, MAX_NUMBER
from dtdp_xl.model.arrays import Floats, Numbers
from dtdp_xl.model.calendar import Calendar
from dtdp_xl.model.faults import Fault, refuse
from dtdp_xl.model.season_curve import SeasonCurve

DueDates = int | Literal["daily", "weekly"] | tuple[float, ...] | list[float]

_DAYS_APART = {"daily": 1, "weekly": 7}
_SHIFT_START_HOUR = 8.0
_FOR_A_STARTED_SEASON = ". To plan after the season has started, leave Production start as it was and set Today"


def day_number(day: date) -> float:
    """The morning of `day` on the calendar clock. An end that includes its day is this plus 1."""
    return float(day.toordinal())


@dataclass(frozen=True)
class Timeline:
    """t1 to t4 on the clock. `due_dates` is a count, `daily`, `weekly` or a list of times.

    Machine time before `today` is gone. With `due_on_working_days`, a due date on which the plant is closed moves to
    its next working day. With a `calendar`, times are `day_number`s.
    """

    production_start: float
    season_start: float
    production_end: float
    season_end: float
    due_dates: DueDates = 12
    calendar: Calendar | None = None
    today: float | None = None
    due_on_working_days: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.due_dates, Iterable) and not isinstance(self.due_dates, str):
            vars(self)["due_dates"] = tuple(self.due_dates)
        refuse("Timeline", vars(self), timeline_faults(vars(self)))

    @property
    def planning_date(self) -> float:
        """Today, or else Production start."""
        return self.production_start if self.today is None else self.today

    @property
    def now(self) -> float:
        """When the machine time that is left begins."""
        return max(self.planning_date, self.production_start)

    @property
    def latest_market_due(self) -> float:
        """Market terms mean delivery at the season start or, for an enquiry made since, at no later time than this."""
        return max(self.season_start, self.now)

    @cached_property
    def due_times(self) -> Floats:
        """The dates that can be quoted, rising. The first is the season start, until that has passed."""
        first, last = self.season_start, max(self.production_end, self.season_start)
        times: Iterable[float]
        if isinstance(self.due_dates, tuple | list):
            times = self.due_dates
        elif isinstance(self.due_dates, str):
            times = [*np.arange(first, last, _DAYS_APART[self.due_dates]), last]
        else:
            spaced = np.linspace(first, last, self.due_dates)
            times = np.floor(spaced + 0.5) if self.calendar else spaced
        times = [time if time == first else self.as_due_date(time) for time in times]
        dates = np.unique(np.array([first, *times], dtype=float))
        return dates[dates >= self.now] if dates[-1] >= self.now else np.array([float(self.now)])

    def as_quoted(self, time: float) -> float:
        """The due date that a time read from a file stands for. A file may have lost its last digit."""
        if self.calendar:
            return time
        nearest = float(self.due_times[np.abs(self.due_times - time).argmin()])
        return nearest if abs(nearest - time) <= 1e-13 * abs(time) else time

    def share_left(self, time: Numbers, season: SeasonCurve | None = None) -> Numbers:
        """s: the share of the season's demand that comes after `time`."""
        if season:
            return season.share_left(time)
        return np.clip((self.season_end - time) / (self.season_end - self.season_start), 0.0, 1.0)

    def capacity(self, time: Numbers) -> Numbers:
        """The machine time available from now to `time`."""
        return np.maximum(self.signed_capacity(time), 0.0)

    def signed_capacity(self, time: Numbers) -> Numbers:
        """As `capacity`, but for a time that has passed it is minus the machine time since."""
        return self._worked_by(time) - self._gone

    @cached_property
    def total_capacity(self) -> float:
        return float(self.capacity(self.production_end))

    @cached_property
    def tolerance(self) -> float:
        """Machine time too small to be anything but the rounding of doubles, as in 3 × 0.1 > 0.3."""
        return 1e-11 * float(self._worked_by(self.production_end))

    def time_at(self, machine_time: Numbers, side: Literal["start", "finish"]) -> Numbers:
        """The clock when `machine_time` has been worked.

        At the end of a shift, a job finishes that evening and the next starts on the next working morning.
        """
        if not self.calendar:
            return self.now + machine_time
        open_days = np.flatnonzero(np.diff(self._worked_before))
        if not len(open_days):
            return self.now + 0 * machine_time
        machine_time = machine_time + self._gone
        nudged = machine_time + (2 if side == "start" else -2) * self.tolerance
        day = open_days[np.maximum(np.searchsorted(self._worked_before[open_days], nudged) - 1, 0)]
        hours = np.diff(self._worked_before)[day] * self.calendar.hours_per_day
        worked = np.clip((machine_time - self._worked_before[day]) * self.calendar.hours_per_day, 0, hours)
        return self.production_start + day + (np.minimum(_SHIFT_START_HOUR, 24 - hours) + worked) / 24

    def shown(self, time: float) -> float | datetime:
        """A clock time as the user knows it: the number itself, or a date and time to the second."""
        if not self.calendar:
            return float(time)
        day = math.floor(time)
        return datetime.fromordinal(day) + timedelta(seconds=round((time - day) * 86_400))

    def describe_time(self, time: float) -> str:
        shown = self.shown(time)
        return f"{shown:%Y-%m-%d}" if isinstance(shown, datetime) else f"{shown:,.10g}"

    def describe_span(self, start: float, end: float) -> str:
        """With a calendar, an end is said as the last day that it includes."""
        return f"{self.describe_time(start)} to {self.describe_time(end - bool(self.calendar))}"

    def describe_work(self, machine_time: float) -> str:
        if self.calendar:
            return f"{machine_time * self.calendar.hours_per_day:,.6g} hours"
        return f"{machine_time:,.6g} time units"

    def as_due_date(self, time: float) -> float:
        """The next working day, if due dates are kept on those and there is one before the season ends."""
        if not (self.calendar and self.due_on_working_days):
            return time
        days = range(int(time), int(min(self.season_end, time + MAX_CALENDAR_DAYS)))
        return next((day for day in days if self.calendar.hours_on(date.fromordinal(day))), time)

    def _worked_by(self, time: Numbers) -> Numbers:
        elapsed = np.clip(time, self.production_start, self.production_end) - self.production_start
        if not self.calendar:
            return elapsed
        return np.interp(elapsed, np.arange(len(self._worked_before)), self._worked_before)

    @cached_property
    def _gone(self) -> float:
        return float(self._worked_by(self.now))

    @cached_property
    def _worked_before(self) -> Floats:
        """Machine time before each morning, from production start to production end."""
        assert self.calendar
        days = range(int(self.production_start), int(self.production_end))
        hours = [self.calendar.hours_on(date.fromordinal(day)) for day in days]
        return np.asarray(np.cumsum([0.0, *hours]) / self.calendar.hours_per_day)


def timeline_faults(values: Mapping[str, Any]) -> Iterator[Fault]:
    """What is wrong with those fields of a `Timeline` that are present."""
    on_calendar = values.get("calendar") is not None
    times: dict[str, float] = {}
    for name in ("production_start", "season_start", "production_end", "season_end", "today"):
        if values.get(name) is None:
            continue
        if not abs(values[name]) <= MAX_NUMBER:
            yield Fault(name, f"a number no larger than {MAX_NUMBER:,.0f}")
        elif on_calendar and (values[name] % 1 or not 1 <= values[name] < date.max.toordinal()):
            yield Fault(name, "a whole day before the year 9999 ends")
        else:
            times[name] = values[name]

    # A missing time is NaN, which fails every comparison and so adds no fault of its own.
    start, season_start, end, season_end = (
        times.get(name, math.nan) for name in ("production_start", "season_start", "production_end", "season_end")
    )
    if season_start < start:
        yield Fault("season_start", "a time no earlier than Production start" + _FOR_A_STARTED_SEASON)
    if end <= start:
        yield Fault("production_end", "a time after Production start")
    elif end > season_end > season_start:
        yield Fault("production_end", "a time no later than Season end")
    elif on_calendar and end - start > MAX_CALENDAR_DAYS:
        yield Fault("production_end", f"a date within {MAX_CALENDAR_DAYS:,} days of Production start")
    if season_end <= season_start:
        yield Fault("season_end", "a time after Season start")
    if times.get("today", math.nan) >= season_end:
        yield Fault("today", "a time before the season ends")
    if "due_dates" in values:
        yield from _due_date_faults(values["due_dates"], season_start, end, season_end, on_calendar)


def _due_date_faults(
    due_dates: DueDates, season_start: float, production_end: float, season_end: float, on_calendar: bool
) -> Iterator[Fault]:
    count: float
    if isinstance(due_dates, str):
        if not on_calendar or due_dates not in _DAYS_APART:
            yield Fault("due_dates", "a count or a list, or daily or weekly when the four times are dates")
            return
        count = (production_end - season_start) / _DAYS_APART[due_dates] + 1
    elif isinstance(due_dates, tuple | list):
        count = len(due_dates)
        if any(math.isnan(time) or time < season_start or time >= season_end for time in due_dates):
            yield Fault("due_dates", "dates from Season start on and before the season ends")
    else:
        count = due_dates
        if not isinstance(due_dates, int | np.integer) or due_dates < 1:
            yield Fault("due_dates", "a whole number of 1 or more")
    if count > MAX_DUE_DATES:
        yield Fault("due_dates", f"at most {MAX_DUE_DATES:,} due dates")
