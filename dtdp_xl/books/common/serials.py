"""Dates as spreadsheets keep them: a count of days, shown through a number format."""

import re
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Literal, TypeAlias

Shown: TypeAlias = Literal["number", "date", "duration"]

_DURATION = re.compile(r"(-?)P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?")


def iso_value(text: str) -> datetime | timedelta:
    """A date, time of day or duration as Strict OOXML and OpenDocument spell them."""
    if match := _DURATION.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
        return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds) * (-1 if match[1] else 1)
    if re.match(r"T?\d\d:", text):
        return datetime.combine(datetime.min, time.fromisoformat(text), None) - datetime.min
    return datetime.fromisoformat(text).replace(tzinfo=None)


@dataclass(frozen=True)
class DateSystem:
    """The 1900 system counts a 29 February 1900 that never was, so its first 59 days are one off."""

    is_1904: bool = False

    @property
    def _epoch(self) -> datetime:
        return datetime(1904, 1, 1) if self.is_1904 else datetime(1899, 12, 30)

    def value(self, number: float, shown: Shown) -> float | datetime | timedelta:
        """A number that no calendar can show stays a number."""
        if shown == "number" or (shown == "date" and number < 0):
            return number
        try:
            span = timedelta(milliseconds=round(number * 86_400_000))
            return span if shown == "duration" else self._epoch + span + timedelta(not self.is_1904 and number < 60)
        except (OverflowError, ValueError):
            return number

    def serial(self, moment: datetime) -> float:
        days = (moment.replace(tzinfo=None) - self._epoch) / timedelta(days=1)
        return days - (not self.is_1904 and days < 61)
