"""What all charts share: their axes, and the cells that hold their points."""

import math
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any, TypeAlias, TypeVar

import numpy as np

from dtdp_xl.cells.page import Area, Axis, Chart, Page, Series, Style, Value
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.problem import Problem
from dtdp_xl.report import layout
from dtdp_xl.report.layout import GREY, RED
from dtdp_xl.report.wording import Units

WIDTH, HEIGHT = 630.0, 355.0
Point: TypeAlias = tuple[Value, Value]
BREAK: Point = (None, None)
_Item = TypeVar("_Item")


class Canvas:
    """Gathers each series' points, as two columns of the page under `header_row`."""

    def __init__(self, problem: Problem, header_row: int) -> None:
        self.problem, self.timeline, self.units = problem, problem.timeline, Units(problem.timeline)
        self.columns: list[list[Value]] = []
        self._header_row = header_row
        self._styles: list[tuple[Area, Style]] = []

    def series(self, name: str, points: Sequence[Point], color: str, **look: Any) -> list[Series]:
        """One series, or none if there are no points. A number in x is a time on the clock."""
        shown = [(self.timeline.shown(time) if isinstance(time, int | float) else time, y) for time, y in points]
        return self.numbers(name, shown, color, (self.units.date_format, layout.MONEY), **look)

    def numbers(
        self, name: str, points: Sequence[Point], color: str, formats: tuple[str, str], **look: Any
    ) -> list[Series]:
        """As `series`, for points that are written as they are."""
        if not points:
            return []
        left, top = len(self.columns), self._header_row + 1
        x, y = (Area(top, column, top + len(points) - 1, column) for column in (left, left + 1))
        self.columns += [[name, *(x for x, _ in points)], [None, *(y for _, y in points)]]
        self._styles += [(x, Style(formats[0])), (y, Style(formats[1]))]
        return [Series(name, x, y, color, **look)]

    def season_start(self, top: float) -> list[Series]:
        """An upright mark, unless that day is behind us."""
        time = self.timeline.season_start
        points = [(time, 0), (time, top)] if time >= self.timeline.now else []
        return self.series("Season start", points, RED, line_width=1.25, dashed=True)

    def time_axis(self, first: float, last: float, title: str = "") -> Axis:
        if not self.timeline.calendar:
            return number_axis(title or "Time", first, last)
        step = next((days for days in (1, 2, 7, 14) if last - first <= 9 * days), 28 * math.ceil((last - first) / 252))
        first = math.floor(first)
        shown = self.timeline.shown(first), self.timeline.shown(first + step * max(math.ceil((last - first) / step), 1))
        return Axis(title, "d mmm" if last - first < 365 else "d mmm yy", *shown, major_unit=step)

    def production_span(self, plan: Plan) -> tuple[float, float]:
        """From now until production has ended and the last order is due."""
        timeline = self.timeline
        ends = timeline.now, timeline.production_end, timeline.season_start, *(each.due for each in plan.accepted)
        return timeline.now, max(ends)

    def add_points(self, page: Page) -> None:
        """The page must not reach the row above `header_row` yet."""
        page.rows += [[] for _ in range(self._header_row - 1 - len(page.rows))]
        layout.add_row(page, ["The points drawn above"], Style(bold=True, color=GREY))
        page.rows += map(list, zip_longest(*self.columns))
        grey = Area(self._header_row, 0, len(page.rows) - 1, len(page.widths) - 1), Style(color=GREY)
        page.styles += [*self._styles, grey]


def scatter(title: str, series: Iterable[Series], x_axis: Axis, y_axis: Axis) -> Chart:
    """Not yet placed on its page."""
    return Chart("scatter", title, tuple(series), x_axis, y_axis, 0, 0, WIDTH, HEIGHT)


def number_axis(title: str, low: float, high: float, least_step: float = 0.0) -> Axis:
    """Round ends and about six steps, so that every spreadsheet draws the same scale."""
    span = high - low or abs(high) or 1.0
    power = 10.0 ** math.floor(math.log10(span / 8))
    step = max(next(power * factor for factor in (1, 2, 5, 10, 20) if span <= 8 * power * factor), least_step)
    first = math.floor(low / step + 1e-9)
    low, high = (round(steps * step, 12) for steps in (first, max(math.ceil(high / step - 1e-9), first + 1)))
    decimals = max(-math.floor(math.log10(step) + 1e-9), 0)
    return Axis(title, f"#,##0.{'0' * decimals}".rstrip("."), low, high, major_unit=step)


def sample(items: list[_Item], most: int) -> list[_Item]:
    """At most `most` items, evenly spread, with the first and the last."""
    if len(items) <= most:
        return items
    return [items[place] for place in np.linspace(0, len(items) - 1, most).round().astype(int)]
