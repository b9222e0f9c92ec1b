"""The Charts sheet: native charts, and below them the points that they draw."""

import math
from dataclasses import replace

import numpy as np

from dtdp_xl.advice.orders.outlook import gain_after_waiting
from dtdp_xl.advice.verdict.comparison import verdict_of
from dtdp_xl.cells.page import Area, Axis, Chart, Page, Series
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import Plan, Solution
from dtdp_xl.model.plan_arrays import LotArrays
from dtdp_xl.model.settings import Contract
from dtdp_xl.report import layout
from dtdp_xl.report.canvas import BREAK, HEIGHT, WIDTH, Canvas, Point, number_axis, sample, scatter
from dtdp_xl.report.layout import BLUE, GREY, ORANGE, PALE_GREY
from dtdp_xl.report.menu import best_of_each_date
from dtdp_xl.report.schedule_chart import MAX_NAMED, schedule_chart

MAX_CURVES, MAX_POINTS = 20, 1_000
# Each chart covers this many cells, of this size.
_COLUMNS, _ROWS, _COLUMN_WIDTH = 8, 25, 15.0


def charts_page(solution: Solution) -> Page:
    """The schedule and the load are DTDP's if it was solved. A chart with nothing to draw is left out.

    With several lines the schedule takes the room of four charts, and a load chart for each line comes last.
    """
    problem, plan = solution.problem, solution.plans[0]
    lines = range(len(problem.lines)) if len(problem.lines) > 1 else range(0)
    bottom = _ROWS * (2 + math.ceil((3 + len(lines)) / 2) if lines else 2)
    canvas, lots = Canvas(problem, header_row=bottom + 3), LotArrays.of(problem, plan)
    schedule = schedule_chart(canvas, plan, scale=2 if lines else 1)
    places = [place for place in range(2 * bottom // _ROWS) if not (schedule and lines and 0 < place < 4)]
    charts = [
        schedule,
        _prices(canvas, solution.menu, solution.dtdp) if solution.dtdp and solution.menu else None,
        _load(canvas, plan, lots),
        _profits(canvas, solution),
        *(_load(canvas, plan, lots, line) for line in lines),
    ]
    page = Page("Charts", widths=[_COLUMN_WIDTH] * max(2 * _COLUMNS, len(canvas.columns)), gridlines=False)
    page.charts = [
        replace(chart, row=1 + place // 2 * _ROWS, column=place % 2 * _COLUMNS)
        for place, chart in zip(places, filter(None, charts), strict=False)
    ]
    layout.add_title(page, "Charts")
    page.heights |= dict.fromkeys(range(1, bottom + 1), layout.LINE_HEIGHT)
    page.print_area = Area(0, 0, bottom, 2 * _COLUMNS - 1)
    page.breaks = list(range(2 * _ROWS, bottom, 2 * _ROWS))
    canvas.add_points(page)
    return page


def _prices(canvas: Canvas, menu: Menu, plan: Plan) -> Chart | None:
    """Prices as shares of the market price, so that cheap and dear products read on one scale."""
    market_price = canvas.problem.arrays.column("market_price")
    orders = np.unique(menu.order[~np.isnan(market_price)[menu.order]]).tolist()
    if not orders:
        return None
    curves: list[Point] = []
    for order in sample(orders, MAX_CURVES):
        pairs = menu.take(menu.rows_of(order))
        pairs = pairs.take(best_of_each_date(pairs))
        points = list(zip(pairs.due.tolist(), (pairs.price / market_price[order]).tolist(), strict=True))
        curves += [*sample(points, MAX_POINTS // 10), BREAK]
    priced = [planned for planned in plan.accepted if not math.isnan(market_price[planned.order])]
    chosen = sorted({(planned.due, float(planned.price / market_price[planned.order])) for planned in priced})

    shown = "" if len(orders) <= MAX_CURVES else f" ({MAX_CURVES} of {len(orders):,} orders)"
    drawn = "" if len(chosen) <= MAX_POINTS else " (a sample)"
    size = 10 if len(plan.accepted) <= 3 * MAX_NAMED else 5
    series = [
        *canvas.series(f"An order's best offer for each date{shown}", curves, PALE_GREY, line_width=0.75),
        *canvas.series(f"Chosen{drawn}", sample(chosen, MAX_POINTS), ORANGE, marker_size=size),
    ]
    times, shares = zip(*(point for point in [*curves, *chosen] if point != BREAK), strict=True)
    prices = replace(
        number_axis("Share of the market price", min(shares) - 0.01, max(shares), 0.01), number_format="0%"
    )
    return scatter("Price against due date", series, canvas.time_axis(min(times), max(times), "Due date"), prices)


def _load(canvas: Canvas, plan: Plan, lots: LotArrays, line: int | None = None) -> Chart:
    """Of one line, or of all together. Work is due when it must leave, and overdue work is due now."""
    timeline, units, plant = canvas.timeline, canvas.units, canvas.problem.plant
    own = plant.timelines if line is None else [plant.timelines[line]]
    lots = lots if line is None else lots.take(lots.line == line)
    (first, last), end = canvas.production_span(plan), max(timeline.production_end, timeline.now)
    most = MAX_POINTS if line is None else MAX_POINTS // 10
    times = [*(sample(np.arange(first, end + 1).tolist(), most) if timeline.calendar else [first, end]), last]
    capacity = units.work(np.sum([each.capacity(np.array(times)) for each in own], axis=0)).tolist()

    dates, date_of = np.unique(
        np.maximum(canvas.problem.arrays.ready_by(lots.order, lots.due), first), return_inverse=True
    )
    due_by = np.cumsum(np.bincount(date_of, units.work(lots.machine_time)))
    steps, level = [(first, 0.0)], 0.0
    for date, work in sample(list(zip(dates.tolist(), due_by.tolist(), strict=True)), most):
        steps += [(date, level), (date, work)]
        level = work
    series = [
        *canvas.series("Capacity so far", list(zip(times, capacity, strict=True)), GREY, line_width=1.75),
        *canvas.series("Work due so far", [*steps, (last, level)], BLUE, line_width=2.25),
    ]
    where = ", all lines" * (len(plant) > 1) if line is None else f", line {plant.names[line]}"
    title, work_axis = f"{plan.contract.name} load against capacity{where}", f"Machine {units.work_unit}s"
    return scatter(title, series, canvas.time_axis(first, last), number_axis(work_axis, 0, capacity[-1]))


def _profits(canvas: Canvas, solution: Solution) -> Chart:
    series: list[Series] = []
    amounts = [0.0]
    for plan in solution.plans:
        profits = _profit_bars(canvas, plan)
        decimals = 0 if abs(plan.profit) >= 1000 else 2
        labels = tuple(enumerate(f"{amount:z,.{decimals}f}" for amount in profits.values()))
        color = BLUE if plan.contract is Contract.DTDP else PALE_GREY
        series += canvas.series(plan.contract.name, list(profits.items()), color, labels=labels)
        amounts += profits.values()
    title = " against ".join(plan.contract.name for plan in solution.plans)
    if solution.dtdp and solution.fwpt and (winner := verdict_of(solution.dtdp, solution.fwpt).winner):
        title += f": {winner.name} earns the manufacturer more"
    low, high = min(amounts), max(amounts)
    margin = 0.08 * (high - low)
    axis = number_axis("", low - margin if low < -1e-6 * margin else 0, high + margin)
    return Chart("column", title, tuple(series), Axis(), axis, 0, 0, WIDTH, HEIGHT)


def _profit_bars(canvas: Canvas, plan: Plan) -> dict[str, float]:
    """The contracts may accept different orders, so the retailers are compared by their gain, not their total."""
    if forecast := plan.forecast:
        return {
            "Manufacturer's expected profit": forecast.expected_profit,
            "Retailers' gain over floor, after waiting": forecast.retailer_profit - forecast.retailer_floor,
        }
    known = [planned for planned in plan.accepted if not canvas.problem.arrays.is_firm[planned.order]]
    return {
        "Manufacturer's profit": plan.profit,
        "Retailers' gain over floor": math.fsum(planned.retailer_profit - planned.floor for planned in known),
        "The same, after waiting": math.fsum(gain_after_waiting(canvas.problem, plan)),
    }
