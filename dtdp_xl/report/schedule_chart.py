"""The schedule as a Gantt chart, whose bars are thick lines: a row for each lot, and a band for each line."""

import math
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from dtdp_xl.cells.page import Axis, Chart, Series
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.planned_order import Lot
from dtdp_xl.report.canvas import BREAK, HEIGHT, WIDTH, Canvas, Point, number_axis, scatter
from dtdp_xl.report.layout import BLUE, GREY, NAVY, ORANGE

MAX_BARS, MAX_NAMED = 250, 20
_LONGEST_NAME, _LETTERS_ACROSS = 44, 135
# In points: the chart's title, axis and legend together, and the room for a line's name at the top of its band.
_SURROUND, _NAME_HEIGHT = 95.0, 16.0


class _Bar(NamedTuple):
    """One lot or, in a long plan, several in a row. `place` counts down the chart."""

    place: float
    first: Lot
    last: Lot
    name: str
    is_later: bool


def schedule_chart(canvas: Canvas, plan: Plan, scale: int) -> Chart | None:
    """`scale` times as wide and as high as the other charts. None if there is nothing left to make."""
    timeline, has_bands = canvas.timeline, len(canvas.problem.lines) > 1
    lots, bands = _lots_to_make(canvas, plan), len(canvas.problem.lines) * has_bands
    if not lots:
        return None
    size, is_named = math.ceil(len(lots) / MAX_BARS), len(lots) <= MAX_NAMED * scale
    row_height = max(HEIGHT * scale - _SURROUND - _NAME_HEIGHT * bands, _SURROUND) / (len(lots) + max(bands, 1))
    name_rows = _NAME_HEIGHT / row_height if has_bands else 0.0
    bars, band_tops, bottom = _bars(canvas, lots, size, name_rows)
    on_time: list[Point] = []
    later: list[Point] = []
    setups: list[Point] = []
    for place, first, last, _, is_later in bars:
        start = _end_of_setup(canvas, first) if size == 1 else first.start
        (later if is_later else on_time).extend([(start, place), (last.finish, place), BREAK])
        setups += [(first.start, place), (start, place), BREAK] * (start > first.start)
    dues = [(bar.last.due, bar.place) for bar in bars if timeline.season_start != bar.last.due >= timeline.now]

    places = number_axis("Place in the sequence", 0, bottom, least_step=1)
    if is_named or has_bands:
        places = Axis(number_format=";;;", minimum=0, maximum=bottom, major_unit=bottom)
    assert isinstance(places.maximum, int | float)
    thickness, span = max(min(9.0, 0.4 * row_height), 2.0), canvas.production_span(plan)
    has_requests = any(order.requested_date is not None for order in canvas.problem.orders)
    series = [
        *canvas.series("As requested" if has_requests else "By season start", on_time, BLUE, line_width=thickness),
        *canvas.series("Later", later, ORANGE, line_width=thickness),
        *canvas.series("Set-up", setups, GREY, line_width=thickness),
        *canvas.series("Due date", dues, NAVY, marker_size=6 if is_named else 2),
        *canvas.season_start(places.maximum),
    ]
    labels = [(bar.name, (bar.first.start + bar.last.finish) / 2, bar.place) for bar in bars] if is_named else []
    if has_bands:
        borders = [point for top in band_tops.values() for point in ((span[0], top), (span[1], top), BREAK)]
        series += canvas.series("Start of a line's band", borders, GREY, line_width=0.75)
        labels += [(f"Line: {_short(line)}", span[1], top + 1.3 * name_rows) for line, top in band_tops.items()]
    title = f"{plan.contract.name} schedule{' by line' * has_bands}" + f", {size:,} lots to a bar" * (size > 1)
    series += _labels(canvas, labels, span, 2 / row_height, _LETTERS_ACROSS * scale)
    chart = scatter(title, series, canvas.time_axis(*span), replace(places, reversed=True))
    return replace(chart, width=WIDTH * scale, height=HEIGHT * scale)


def _end_of_setup(canvas: Canvas, lot: Lot) -> float:
    if not lot.setup:
        return lot.start
    timeline = canvas.problem.plant.timelines[canvas.problem.plant.number_of(lot.line)]
    return float(timeline.time_at(lot.load - lot.machine_time + lot.setup, "finish"))


def _lots_to_make(canvas: Canvas, plan: Plan) -> list[tuple[Lot, str, bool]]:
    """By line and in production sequence, with their names and whether they come later than was asked."""
    lots = [
        (
            lot,
            _short(canvas.problem.orders[planned.order].name) + f" (lot {number})" * (len(planned.lots) > 1),
            bool(lot.lateness or lot.due > canvas.problem.arrays.first_due[planned.order]),
        )
        for planned in plan.accepted
        for number, lot in enumerate(planned.lots, 1)
        if lot.machine_time
    ]
    return sorted(lots, key=lambda named: (canvas.problem.plant.names.index(named[0].line), named[0].load))


def _bars(
    canvas: Canvas, lots: list[tuple[Lot, str, bool]], size: int, name_rows: float
) -> tuple[list[_Bar], dict[str, float], float]:
    """The bars, where each line's band starts, and where the last one ends. An idle line has an empty band."""
    by_line = {line: list(own) for line, own in groupby(lots, key=lambda named: named[0].line)}
    bars, tops, top = [], {}, 0.0
    for line in canvas.problem.plant.names:
        tops[line or ""], own = top, by_line.get(line, [])
        top += name_rows
        for first in range(0, len(own), size):
            (lot, name, _), (last, _, is_later) = own[first], own[min(first + size, len(own)) - 1]
            bars.append(_Bar(top + first + 1, lot, last, name, is_later))
        top += len(own) + 1
    return bars, tops, top


def _labels(
    canvas: Canvas, labels: list[tuple[str, float, float]], span: tuple[float, float], lift: float, letters_across: int
) -> list[Series]:
    """Unseen points that carry each text over its time and place, but clear of the chart's edges."""
    first, last = span
    points: list[Point] = []
    for text, time, place in labels:
        margin = (last - first) * len(text) / (2 * letters_across)
        points.append((min(max(time, first + margin), last - margin), place - lift))
    return canvas.series(" ", points, GREY, labels=tuple(enumerate(text for text, _, _ in labels)))


def _short(name: str) -> str:
    name = " ".join(name.split())
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
