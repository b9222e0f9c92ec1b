"""Dates and weekdays kept as text."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

from dtdp_xl.cells.grid import Cell
from dtdp_xl.inputs.text.months import months_named, weekdays_named
from dtdp_xl.inputs.text.names import key, vocabulary, words
from dtdp_xl.inputs.text.numbers import numeral

_WEEKDAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEKDAYS = {name[:length]: day for day, name in enumerate(_WEEKDAY_NAMES) for length in range(2, len(name) + 1)}
_WEEKS = {
    **dict.fromkeys(("all", "alldays", "daily", "everyday", "7", "7days", "24per7"), range(7)),
    "weekdays": range(5),
    "none": range(0),
}
_TIME_OF_DAY = re.compile(
    r"(?:t|,? |[-:_](?=\d\d[:.]\d\d[:.]))(?:(?:at|um|à) )?"
    r"(?P<hour>[01]?\d|2[0-3])(?::|\.(?=\d\d\.\d\d))(?P<minute>[0-5]\d)(?:[:.](?P<second>[0-5]\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap]\.?m\.?)? ?(?:uhr|h|z|utc|gmt|ces?t)? ?(?:[-+]\d\d(?::?\d\d)?)?$"
)
# Between the parts of "the 17th of May", "17 de mayo de 2027" and "17 maja 2027 r."
_FILLERS = vocabulary("the of per feira de del d den der le el il er o st nd rd th r г года року р")
_IN_FIGURES = re.compile(r"(\d{1,4}) ?([-./ ]) ?(\d\d?) ?\2 ?(\d{1,4})\.?")
_TWO_FIGURES = re.compile(r"\d\D+\d")
_LONGEST_DATE = 60


class Dateline(NamedTuple):
    """A text's date if the day comes before the month, and if it comes after. One of the two may be None."""

    day_first: date | None
    month_first: date | None

    def value(self, day_first: bool | None) -> date | None:
        """None if the text has two meanings and the order is not known."""
        if self.day_first is None or self.month_first is None or self.day_first == self.month_first:
            return self.day_first or self.month_first
        return None if day_first is None else self.day_first if day_first else self.month_first


@lru_cache(maxsize=1 << 12)
def dateline(text: str) -> Dateline | None:
    """None if the text is no date. A date in figures needs a year of four: 25/03/27 has too many meanings."""
    if len(text) > _LONGEST_DATE or not _TWO_FIGURES.search(text):
        return None
    text = _without_time(_tidy(text))
    if found := _IN_FIGURES.fullmatch(text):
        first, middle, last = found.group(1, 3, 4)
        if len(first) == 4 and len(last) <= 2:
            both = (_date(first, middle, last),) * 2
        else:
            both = _date(last, middle, first), _date(last, first, middle)
    else:
        both = (_with_month_name(text),) * 2
    return Dateline(*both) if any(both) else None


def day_orders(texts: Iterable[str]) -> set[bool]:
    """Whether the day comes first, in each of the texts with only one meaning."""
    dates = (dateline(text) for text in texts if not numeral(text))
    return {found.month_first is None for found in dates if found and None in found}


def time_of_day(cell: Cell) -> float:
    """That of a date, in seconds from midnight."""
    if isinstance(cell, datetime):
        return (cell - cell.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()
    found = _TIME_OF_DAY.search(_tidy(cell)) if isinstance(cell, str) else None
    if not found:
        return 0
    hour = int(found["hour"]) % 12 + 12 * found["half"].startswith("p") if found["half"] else int(found["hour"])
    return hour * 3600 + int(found["minute"]) * 60 + float((found["second"] or "0").replace(",", "."))


def packed_date(number: float) -> date | None:
    """The date that a number such as 20270331 spells."""
    text = f"{number:.0f}"
    return _date(text[:4], text[4:6], text[6:]) if number.is_integer() and 20_000_101 <= number < 21_000_000 else None


def weekdays(text: str) -> frozenset[int] | None:
    """Days and runs of days, such as `Sun-Thu` or `Mon, Wed to Fri`. Monday is 0."""
    if key(text) in _WEEKS:
        return frozenset(_WEEKS[key(text)])
    days: list[int] = []
    in_run = False
    for word in words(re.sub(r"[-–—]|\.\.+", " to ", text)):
        if word in ("to", "through", "thru") and days and not in_run:
            in_run = True
        elif word in _WEEKDAYS:
            if in_run:
                days += [(days[-1] + step) % 7 for step in range(1, (_WEEKDAYS[word] - days[-1]) % 7)]
            days.append(_WEEKDAYS[word])
            in_run = False
        elif word not in ("and", "per"):
            return None
    # Mon-Wed-Fri may be three days or five.
    is_chain = re.search(r"[-–—]\s*\w+\s*[-–—]", text)
    return frozenset(days) if days and not in_run and not is_chain else None


def _tidy(text: str) -> str:
    return " ".join(text.lower().split()).removeprefix("'")


def _without_time(text: str) -> str:
    """Figures such as 05.10.27 are a time only after a date."""
    rest = _TIME_OF_DAY.sub("", text)
    return rest if _TWO_FIGURES.search(rest) else text


def _with_month_name(text: str) -> date | None:
    parts = [part for word in words(text) for part in re.findall(r"\d+|\D+", word) if part not in _FILLERS]
    figures = [part for part in parts if part.isdecimal()]
    if len(figures) != 2 or len(parts) not in (3, 4):
        return None
    day, year = figures[::-1] if len(figures[0]) == 4 else figures
    year = f"20{year}" if len(year) == 2 else year
    if not _date(year, "1", day):
        return None
    names = [part for part in parts if part not in figures]
    # A weekday stands first, or in Turkish and Hungarian last.
    weekday = names.pop(0 if parts[0] == names[0] and parts[-1] != names[-1] else -1) if len(names) == 2 else None
    month = _month(names[0], text)
    found = _date(year, str(month), day) if month else None
    if found and weekday and _WEEKDAYS.get(weekday) != found.weekday():
        return found if found.weekday() in weekdays_named(weekday) else None
    return found


def _month(word: str, text: str) -> int | None:
    """None if the word names none, or several."""
    months = dict(months_named(word))
    # Croatian shares names with Polish and Czech, a month apart. It alone ends the year with a point.
    if "hr" in months and len(set(months.values())) > 1:
        if re.search(r"\d{4}\.$", text):
            return months["hr"]
        if "cs" in months or not re.match(r"\D*\d\d?\. ", text):
            del months["hr"]
    numbers = set(months.values())
    return numbers.pop() if len(numbers) == 1 else None


def _date(year: str, month: str, day: str) -> date | None:
    try:
        return date(int(year), int(month), int(day)) if len(year) == 4 and len(day) <= 2 else None
    except ValueError:
        return None
