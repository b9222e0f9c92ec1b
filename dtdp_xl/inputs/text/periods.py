"""Months, quarters and weeks as reports name them."""

import re
from datetime import date, timedelta
from typing import NamedTuple

from dtdp_xl.inputs.text.months import months_named
from dtdp_xl.inputs.text.names import words

_YEAR = r"(?P<year>(?:19|20)\d\d)"
_PART = r"(?P<part>[qwm]?\d\d?|[^\W\d]{3,})"
_FORMS = (f"{_YEAR} ?{_PART}", f"{_PART} {_YEAR}", r"(?P<part>[^\W\d]{3,}|q\d) ?(?P<year>\d\d|20\d\d)")


class Period(NamedTuple):
    """From the morning of one day to that of another, as ordinals."""

    start: int
    end: int


def period_named(text: str) -> Period | None:
    """Such as 2025-04, 04/2025, 202504, Apr-25, 2025 Q2 or 2025-W15."""
    plain = " ".join(words(text.replace("/", " "))).removeprefix("sales ")
    if not (found := next(filter(None, (re.fullmatch(form, plain) for form in _FORMS)), None)):
        return None
    year, part = int(found["year"]), found["part"]
    year += 2000 * (year < 100)
    try:
        if part.isalpha():
            (month,) = set(months_named(part).values())
            return _months(year, month, 1)
        number = int(part.lstrip("qwm"))
        if part.startswith("w"):
            monday = date.fromisocalendar(year, number, 1)
            return Period(monday.toordinal(), (monday + timedelta(7)).toordinal())
        return _months(year, 3 * number - 2, 3) if part.startswith("q") else _months(year, number, 1)
    except ValueError:
        return None


def _months(year: int, first: int, count: int) -> Period:
    years, month = divmod(first - 1 + count, 12)
    return Period(date(year, first, 1).toordinal(), date(year + years, month + 1, 1).toordinal())
