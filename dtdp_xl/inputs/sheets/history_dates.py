"""Sales history by date: its days, weeks, months or quarters, added up over this season's days in earlier years."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from dtdp_xl.cells.grid import Cell
from dtdp_xl.inputs.schema.demand import HISTORY
from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place, every_row_named
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.text.dates import dateline, packed_date
from dtdp_xl.inputs.text.names import Match, key
from dtdp_xl.inputs.text.parse import Convention, as_text
from dtdp_xl.inputs.text.periods import Period, period_named
from dtdp_xl.model.printing import some
from dtdp_xl.model.timeline import Timeline

Name = TypeVar("Name", bound=Hashable)

# A season is not used if the sheet leaves out days on which the other seasons sold this share.
_MOST_MISSING = 0.1
_WEEK, _YEAR = 7, 366
# In years.
_OLDEST = 100
# What a bare number counts, by its column's header.
_COUNTS = {"week": "w", "quarter": "q"}


class Sale(NamedTuple):
    period: Period
    units: float
    place: Place


def season_sales(
    sales: Mapping[Name, Sequence[Sale]], timeline: Timeline, header: Place, findings: Findings
) -> dict[Name, list[float]] | None:
    """Each order's seasons, oldest first, from the first in which it sold. None if the sheet is refused.

    `header` is where the dates are. Returns are taken off their season's sales.
    """
    if not timeline.calendar:
        cause = "the times on Settings are numbers"
    elif timeline.season_end - timeline.season_start > _YEAR:
        cause = "the season is longer than a year"
    elif (seasons := _Seasons([sale for own in sales.values() for sale in own], timeline)).by_age:
        used = seasons.complete(header, findings)
        seasons.explain(used, header, findings)
        return {name: seasons.sums(own, used, findings) for name, own in sales.items()}
    else:
        cause = "none is on this season's days in an earlier year"
    cure = "If each row is a whole season, give its year under the header Season, and delete the dates."
    findings.refuse(header, f"These dates cannot be placed in seasons, since {cause}. {cure}")
    return None


class _Seasons:
    """A season's age is how many years ago it was. `by_age` has the sales of those that have any."""

    def __init__(self, sales: Sequence[Sale], timeline: Timeline) -> None:
        self._sales, self._now = sales, Period(int(timeline.season_start), int(timeline.season_end))
        ages = range(1, min(_OLDEST, date.fromordinal(self._now.start).year))
        self._days = {age: Period(*(_years_before(day, age) for day in self._now)) for age in ages}
        self.by_age: dict[int, list[Sale]] = defaultdict(list)
        for sale in sales:
            for age, _ in self._shares(sale):
                self.by_age[age].append(sale)

    def sums(self, sales: Sequence[Sale], ages: Sequence[int], findings: Findings) -> list[float]:
        sums: dict[int, float] = defaultdict(float)
        for sale in sales:
            for age, share in self._shares(sale):
                sums[age] += sale.units * share
        since = [age for age in ages if age <= max(sums, default=0)]
        if not sums.keys() >= set(since):
            message = "Where an order has sales in one season and none in a later one, that season counts as 0."
            findings.warn(Place(sales[0].place.sheet), message)
        if any(sums[age] < 0 for age in since):
            findings.warn(Place(sales[0].place.sheet), "A season with more returns than sales counts as 0.")
        return [max(round(sums[age], 9), 0.0) for age in since]

    def complete(self, header: Place, findings: Findings) -> list[int]:
        """Oldest first, less those within which the sheet starts or ends, going by its gaps and the other years."""
        first, last = min(sale.period.start for sale in self._sales), max(sale.period.end for sale in self._sales)
        dates = (sorted({sale.period.start for sale in sales}) for sales in self.by_age.values())
        gap = max([_WEEK, *(later - day for days in dates for day, later in pairwise(days))])
        ages = sorted(self.by_age, reverse=True)
        for age in [age for age in ages if max(first - self._days[age].start, self._days[age].end - last) > gap]:
            shifts = {other: self._days[age].start - self._days[other].start for other in self.by_age if other != age}
            others = [(s.period.start + shift, s.units) for other, shift in shifts.items() for s in self.by_age[other]]
            missing = sum(units for day, units in others if not first - gap / 2 <= day < last + gap / 2)
            span = f"The dates run from {date.fromordinal(first)} to {date.fromordinal(last - 1)}"
            covered = f"{span}, which is only part of the season of {self._name(age)}"
            if len(ages) == 1:
                findings.warn(header, f"{covered}. Its sales are read as the whole season's.")
            elif missing > _MOST_MISSING * sum(units for _, units in others):
                findings.warn(header, f"{covered}, so that season is not used.")
                ages.remove(age)
        return ages

    def explain(self, ages: Sequence[int], header: Place, findings: Findings) -> None:
        """What a planner might not expect: rows that are left out, and months that the season cuts."""
        first, last, end = map(date.fromordinal, (self._now.start, self._now.end - 1, self._now.end))
        days = f"{first.day} {first:%B} to {last.day} {last:%B}"
        shares = [dict(self._shares(sale)) for sale in self._sales]
        if outside := [sale for sale, share in zip(self._sales, shares, strict=True) if not share]:
            rows = every_row_named(sorted({sale.place.row for sale in outside}))
            message = (
                f"Sales are added up from {days} for {some(list(map(self._name, ages)))}. "
                f"The {sum(sale.units for sale in outside):,.10g} units of other days are not used, in {rows}."
            )
            findings.warn(header, message)
        if any(share < 1 for by_age in shares for share in by_age.values()):
            findings.warn(header, f"A period that is only partly within {days} counts by its share of days.")
        elif (first.day, end.day) != (1, 1) and _are_monthly({s.period for age in ages for s in self.by_age[age]}):
            message = (
                f"The dates look like months, but the season runs from {days}, and each counts in full or not at all. "
                "To count a month by its share of days, write it as text, such as 2025-04."
            )
            findings.warn(header, message)

    def _shares(self, sale: Sale) -> Iterator[tuple[int, float]]:
        """The seasons that hold some of the sale's days, and how many of them."""
        start, end = sale.period
        near = round((self._now.start - start) / 365.25)
        for age in (near, near + 1):
            if (days := self._days.get(age)) and (shared := min(end, days.end) - max(start, days.start)) > 0:
                yield age, shared / (end - start)

    def _name(self, age: int) -> str:
        start, end = self._days[age]
        return "/".join(dict.fromkeys(str(date.fromordinal(day).year) for day in (start, end - 1)))


def _are_monthly(periods: set[Period]) -> bool:
    """Whether they are single days, all the same one of their month or all its last."""
    starts, ends = ({date.fromordinal(period[side]).day for period in periods} for side in (0, 1))
    return all(end - start == 1 for start, end in periods) and (len(starts) == 1 or ends == {1})


def _years_before(ordinal: int, years: int) -> int:
    """29 February becomes 1 March in a year that lacks it."""
    day = date.fromordinal(ordinal)
    return date(day.year - years, day.month, 1).toordinal() + day.day - 1


def find_dates(table: Table, rows: Sequence[int]) -> None:
    """With nothing else to say when, a column of dates or months becomes the Date, whatever its header."""
    if table.number_of("season") is not None or table.number_of("date") is not None:
        return
    for number in table.others:
        cells = (table.grid.cell(row, number) for row in rows)
        # An invoice may well be numbered 202504.
        if 2 * sum(bool(period_of(cell)) for cell in cells if not as_text(cell).isdecimal()) > len(rows):
            table.matches[number] = Match(HISTORY["date"])
            del table.others[number]
            return


def period_of(cell: Cell, convention: Convention | None = None) -> Period | None:
    """A look at one cell, which takes a date with two meanings as either."""
    found = dateline(cell) if isinstance(cell, str) else None
    day = found.value(day_first=not convention or convention.day_first is not False) if found else cell
    return _one_day(day) if isinstance(day, date) else period_named(as_text(cell))


def read_periods(column: Column, header: Cell, years: Sequence[Any], findings: Findings) -> list[Any]:
    """A `Period` for each cell, or None, or REFUSED. A month that has no year of its own takes that of `years`."""
    counts = _COUNTS.get(key(as_text(header)), "m")
    periods: list[Any] = []
    for cell, year in zip(column.cells, years, strict=True):
        text = as_text(cell)
        if text.isdecimal():
            # 202504 is April, or under Week the fourth week.
            text = f"{text[:-2] or year} {counts}{text[-2:]}"
        periods.append(None if isinstance(cell, date) else period_named(text) or period_named(f"{year} {text}"))
    rest = [None if period else cell for period, cell in zip(periods, column.cells, strict=True)]
    for index, value in enumerate(replace(column, cells=rest).read(findings)):
        day = packed_date(value) if isinstance(value, float) else value
        if day is not None:
            periods[index] = REFUSED if day is REFUSED else _one_day(day)
    return periods


def _one_day(day: date) -> Period:
    return Period(day.toordinal(), day.toordinal() + 1)
