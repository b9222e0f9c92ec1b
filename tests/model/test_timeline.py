from datetime import date, datetime

import numpy as np
import pytest

from dtdp_xl.errors import InputError
from dtdp_xl.model.calendar import Calendar
from dtdp_xl.model.season_curve import SeasonCurve
from dtdp_xl.model.timeline import Timeline, day_number

MONDAY = day_number(date(2027, 3, 1))


def march(due_dates="weekly", **calendar):
    return Timeline(MONDAY, MONDAY + 7, MONDAY + 24, MONDAY + 60, due_dates, Calendar(**calendar))


@pytest.mark.parametrize(
    ("end", "due_dates", "expected"),
    [(40, 3, [10, 25, 40]), (40, 1, [10]), (10, 5, [10]), (8, 5, [10]), (40, (30, 20.5), [10, 20.5, 30])],
)
def test_due_dates_on_a_numeric_clock(end, due_dates, expected):
    assert Timeline(0, 10, end, 100, due_dates).due_times.tolist() == expected


def test_due_dates_on_a_calendar_are_whole_days_and_end_with_production():
    assert (march().due_times - MONDAY).tolist() == [7, 14, 21, 24]
    assert (march("daily").due_times - MONDAY).tolist() == list(range(7, 25))
    assert (march(4).due_times - MONDAY).tolist() == [7, 13, 18, 24]


def test_capacity_counts_working_hours():
    timeline = march(exceptions={date(2027, 3, 2): 0, date(2027, 3, 6): 4})
    assert [timeline.capacity(MONDAY + day) * 8 for day in (0, 1, 2, 5, 7, 999)] == [0, 8, 8, 32, 36, 140]


def test_work_that_ends_a_shift_is_followed_on_the_next_working_morning():
    timeline = march()
    assert timeline.shown(timeline.time_at(5.0, "finish")) == datetime(2027, 3, 5, 16)
    assert timeline.shown(timeline.time_at(5.0, "start")) == datetime(2027, 3, 8, 8)
    assert timeline.shown(timeline.time_at(0.0, "start")) == datetime(2027, 3, 1, 8)


def test_a_plant_that_never_stops_keeps_the_clock():
    timeline = march(hours_per_day=24, working_days=frozenset(range(7)))
    for load in (0.0, 2.25, 7.0, 24.0):
        assert timeline.time_at(load, "finish") == timeline.time_at(load, "start") == MONDAY + load


def test_season_curve():
    curve = SeasonCurve((10, 20, 40), (25, 75))
    assert [curve.share_left(time) for time in (0, 10, 15, 20, 30, 40)] == [1, 1, 0.875, 0.75, 0.375, 0]


@pytest.mark.parametrize(
    ("times", "field"),
    [
        ((5, 0, 10, 20), "season_start"),
        ((0, 5, 0, 20), "production_end"),
        ((0, 5, 30, 20), "production_end"),
        ((0, 5, 4, 5), "season_end"),
        ((0, 5, 10, float("nan")), "season_end"),
        ((0, 5, 10, 20, 0), "due_dates"),
        ((0, 5, 10, 20, 1001), "due_dates"),
        ((0, 5, 10, 20, "weekly"), "due_dates"),
        ((0, 5, 10, 20, (4,)), "due_dates"),
    ],
)
def test_wrong_times_are_named(times, field):
    with pytest.raises(InputError, match=field) as caught:
        Timeline(*times)
    assert len(caught.value.issues) == 1


@pytest.mark.parametrize("dates", [[640.0], np.array([640.0]), (640.0,)])
def test_due_dates_may_be_any_list(dates):
    assert Timeline(0, 200, 700, 2200, due_dates=dates).due_times.tolist() == [200, 640]
