"""For files that keep the text that a cell shows beside its value: what that text says about the value."""

import math
import re
from datetime import datetime, timedelta
from functools import lru_cache

from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.cells.grid import Cell
from dtdp_xl.cells.notation import FormattedNumber, FormattedText, HoursAndMinutes, Notation
from dtdp_xl.inputs.text.dates import dateline
from dtdp_xl.inputs.text.numbers import numeral

_FIGURES = r"(?:\d{1,3}(?:[.,'’\s]\d{2,3})*|\d*)(?:[.,]\d*)?"
_PLAIN = re.compile(rf"[-−+(\s]*(?!0\d){_FIGURES}(?:E[-+]?\d+|\s?\d+/\d+)?[-)\s]*|#+")
_SIMPLE = re.compile(r"([^\d%.,]*)(0|[1-9]\d*)([.,]\d+)?([^\d%]*)")
_SERIALS = (36_526, 73_051)  # the years 2000 to 2099
_LABELLED = re.compile(r"(\D*?)((?!0\d)\d(?:[\d.,'’\s]*\d)?)(\D*)")


def as_shown(value: Cell, shown: str | None) -> Cell:
    """The cell that its number format would give."""
    if shown is None:
        return value
    if isinstance(value, float):
        if not math.isfinite(value):
            return value
        if (quick := _small_amount(value, shown)) is not None:
            return quick
        # Under a format with conditions, a time or a date is saved as a plain number.
        if re.fullmatch(r"\d+:\d\d(:\d\d)?", shown):
            value = DateSystem().value(value, "duration")
        elif _SERIALS[0] < value < _SERIALS[1] and (days := dateline(shown)):
            day = DateSystem().value(value, "date")
            value = day if isinstance(day, datetime) and day.date() in days else value
        if isinstance(value, float):
            return _number(value, shown)
    if isinstance(value, timedelta) and (clock := re.fullmatch(r"\s*\d+:(\d\d)(\s*[AP]M)?\s*", shown)):
        is_hours = value.seconds % 60 == 0 and value.seconds // 60 % 60 == int(clock[1])
        return HoursAndMinutes(value.days, value.seconds) if is_hours else value
    if isinstance(value, str) and value.strip() != shown.strip() and value in shown:
        return FormattedText.of(value, shown)
    return value


def _small_amount(value: float, shown: str) -> float | None:
    """Most cells show their whole part as it is, perhaps with a currency. None for the others."""
    parts = _SIMPLE.fullmatch(shown)
    if not parts or not abs(float(parts[2]) - value) <= 1:
        return None
    notation = _notation(parts[1], parts[4], None if parts[3] else 0, False, 1)
    return FormattedNumber.of(value, notation) if notation.label else value


def _number(value: float, shown: str) -> float:
    # With fewer figures than the number has, it may be in thousands.
    may_be_scaled = abs(value) >= 1000 and not shown.startswith(f"{value:.0f}"[:3])
    if not may_be_scaled and _PLAIN.fullmatch(shown) and (shown or not value):
        return value
    parts = _LABELLED.fullmatch(shown)
    if not parts or not (found := numeral(parts[2])):
        is_plain = not value or (shown and _PLAIN.fullmatch(shown))
        return value if is_plain else FormattedNumber.of(value, Notation(shown, ""))
    before, after = parts[1], parts[3]
    readings = [reading for reading in found[:2] if reading is not None]
    # Under a literal per cent sign, 15% is held as 15.
    size = abs(value)
    is_percent = "%" in shown and min(abs(r - 100 * size) for r in readings) <= min(abs(r - size) for r in readings)
    scales = (scale for scale in (1, 1000, 1000**2, 1000**3) if any(abs(r - size / scale) <= 0.5 for r in readings))
    scale = 1 if is_percent else next(scales, 1)
    decimals = 0 if parts[2].isdecimal() else None
    notation = _notation(before, after, decimals, is_percent, scale)
    return FormattedNumber.of(value, notation) if notation.label or scale > 1 else value


@lru_cache(maxsize=256)
def _notation(before: str, after: str, decimals: int | None, is_percent: bool, scale: int) -> Notation:
    return Notation(before, after=after, decimals=decimals, is_percent=is_percent, scale=scale)
