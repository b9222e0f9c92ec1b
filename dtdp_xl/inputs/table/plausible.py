"""Readings that are valid, and so unlikely that the user is asked to look at them."""

import math
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from functools import partial
from typing import Any

from dtdp_xl.inputs.table.column_cells import ColumnCells
from dtdp_xl.inputs.table.findings import Findings, is_given, rows_named
from dtdp_xl.inputs.text.dates import packed_date
from dtdp_xl.inputs.text.names import SECONDS_IN
from dtdp_xl.inputs.text.parse import describe, is_number

# No forecast of a season is this good, or this bad.
_SMALLEST_CV, _LARGEST_CV = 0.001, 20
_SMALLEST_TYPED_CV = 0.005
# Below this mean, a deviation of under one unit is nothing odd.
_FEW_UNITS = 20
_DAY = 86_400
_EXCEL_EPOCH, _EARLIEST, _LATEST = date(1899, 12, 30), date(2000, 1, 1), date(2099, 12, 31)


def question_hours(column: ColumnCells, hours: Sequence[Any], findings: Findings) -> None:
    # One hour of overtime is usual. One hour every day is 24:00 without its format.
    limit = math.nextafter(1, 2) if column.field.name == "hours_per_day" else 1
    if short := [index for index, value in enumerate(hours) if is_given(value) and 0 < value < limit]:
        cell, value = column.cells[short[0]], hours[short[0]]
        advice = f" If it is a time that lost its format, type {value * 24:.3g}." if is_number(cell) else ""
        reading = f"{describe(cell)} is read as {value * 60:.3g} minutes for the whole day{_also(column, short)}"
        findings.warn(column.place(short[0]), f"{column.field.label}: {reading}.{advice}")


def question_deviations(
    column: ColumnCells, deviations: Sequence[Any], means: Sequence[Any], findings: Findings
) -> None:
    small, large = [], []
    for index, (deviation, mean) in enumerate(zip(deviations, means, strict=True)):
        if type(deviation) is float and type(mean) is float and deviation > 0 and mean > 0:
            if deviation < _SMALLEST_CV * mean or (deviation < 1 and mean >= _FEW_UNITS):
                small.append(index)
            elif deviation > _LARGEST_CV * mean:
                large.append(index)
    for indices, size, advice in (
        (small, "very small", "It is read as units; for a share of the mean, write 20% or use CV."),
        (large, "very large", "A thousands mark may have been taken for a decimal point."),
    ):
        if indices:
            first = indices[0]
            message = f"{describe(column.cells[first])} is {size} beside a mean demand of {means[first]:,.10g}"
            findings.warn(column.place(first), f"{column.field.label}: {message}{_also(column, indices)}. {advice}")


def question_cv(column: ColumnCells, shares: Sequence[Any], findings: Findings) -> None:
    if small := [index for index, share in enumerate(shares) if is_given(share) and 0 < share < _SMALLEST_TYPED_CV]:
        message = f"CV: {shares[small[0]] * 100:.3g}% is very small{_also(column, small)}. A fifth is written 20%."
        findings.warn(column.place(small[0]), message)


def question_machine_times(column: ColumnCells, times: Sequence[Any], findings: Findings) -> None:
    """A duration that lost its format is a fraction of a day: whole seconds as that, and none in the column's unit."""
    is_per_unit = column.field.target == "time_per_unit"
    unit = SECONDS_IN.get(column.field.unit or "") or column.seconds_per_unit
    given = [index for index, time in enumerate(times) if is_given(time) and time and is_number(column.cells[index])]
    values = [times[index] for index in given]
    if not unit or not all(0 < value < 1 and _is_whole(value * _DAY) for value in values):
        return
    is_typed = all(round(value, 4) == value for value in values)
    is_likely = all(_is_whole(value * unit) and (is_per_unit or value * unit >= 60) for value in values)
    if not (is_typed or is_likely):
        first = values[0]
        message = (
            f"{first:.3g} is read as {first * unit:.3g} seconds{_also(column, given)}. It looks like a time that lost "
            f"its format, which Excel keeps as a fraction of a day. If so, type {first * _DAY / unit:.6g}, or give "
            "the cells the format [h]:mm:ss."
        )
        findings.warn(column.place(given[0]), f"{column.field.label}: {message}")


def _is_whole(number: float) -> bool:
    return math.isclose(number, round(number), rel_tol=1e-6)


def date_behind(times: Sequence[float]) -> date | None:
    """The date that the first number would be, if all of a clock's numbers look like dates in one disguise."""
    disguises: list[Callable[[float], date | None]] = [_from_serial, _from_unix_time, _from_week]
    disguises += [partial(_from_figures, order=order) for order in ("ymd", "dmy", "mdy")]
    for disguise in disguises:
        days = [disguise(time) for time in times]
        if all(day and _EARLIEST <= day <= _LATEST for day in days):
            return days[0]
    return None


def _from_serial(time: float) -> date | None:
    return _EXCEL_EPOCH + timedelta(time) if 0 < time < 100_000 else None


def _from_unix_time(time: float) -> date | None:
    return date(1970, 1, 1) + timedelta(seconds=time) if 0 < time < 5e9 else None


def _from_week(time: float) -> date | None:
    year, week = divmod(int(time), 100)
    return date.fromisocalendar(year, week, 1) if 2000 <= year < 2100 and 1 <= week <= 52 else None


def _from_figures(time: float, order: str) -> date | None:
    """Such as 31032027, with the parts in this order."""
    text = f"{time:08.0f}"
    if order == "ymd":
        return packed_date(time if time >= 1e6 else time + 20_000_000) if time > 100_000 else None
    return packed_date(float(text[4:] + (text[2:4] + text[:2] if order == "dmy" else text[:4]))) if time > 1e6 else None


def _also(column: ColumnCells, indices: Sequence[int]) -> str:
    rows = [column.rows[index] for index in indices[1:] if column.rows[index] >= 0]
    return f" (likewise in {rows_named(rows)})" if rows else ""
