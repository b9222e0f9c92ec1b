"""The Summary sheet. Its figures keep their cells from one solve to the next, so that formulas can point at them.

So new sections go last, and folding what lies between brings them to the first screen.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from dtdp_xl.advice.verdict.comparison import judged_profit
from dtdp_xl.cells.page import Area, Page, Style, Value
from dtdp_xl.model.forecast import StressTest
from dtdp_xl.model.plan import Plan, Solution
from dtdp_xl.model.settings import Contract
from dtdp_xl.report import figures, layout, menu
from dtdp_xl.report.canvas import Canvas
from dtdp_xl.report.figures import Figure
from dtdp_xl.report.layout import COUNT, MONEY, TEXT
from dtdp_xl.report.profit_chart import profit_distributions
from dtdp_xl.report.verdict import rests_on_stress_test, say_split_gain, say_verdict, side_warnings, split_gain
from dtdp_xl.report.wording import CONTRACT_NAMES, WAITING_NOTE, Units, rate_format, say_count, say_status

REFERENCE_LABEL = "Plan reference"
_VERDICT = Style(bold=True, size=12, fill=layout.HIGHLIGHT.fill, wrap=True, vertical="center")
_LABEL_WIDTH, _LEAST_FIGURE_WIDTH = 46, 17
_CHART_ROWS, _CHART_WIDTH = 15, 510.0
_PAPER_HEIGHT = 620.0
# The sections that follow the expected profits have always started so many rows below them.
_ROWS_KEPT_EMPTY = 18
_WHERE_THE_REST_IS = (
    "More figures are folded away: press + in the left margin, or 2 above it for all. For the sheets that are hidden, "
    "such as Menu and the other contract's plan, right-click a tab and choose Unhide."
)


def summary_page(solution: Solution, reference: str) -> Page:
    """`reference` is the code of the inputs, by which Send quotes knows that they have not changed."""
    problem = solution.problem
    typed = {plan.contract: list(figures.typed_figures(problem, plan)) for plan in solution.plans}
    values = [figure.value for column in typed.values() for figure in column]
    width = max(_LEAST_FIGURE_WIDTH, layout.number_width(values, MONEY) + 1)
    page = Page("Summary", widths=[_LABEL_WIDTH, width, width, width], gridlines=False, landscape=False)

    has_errors = bool(solution.plans[0].forecast)

    def add_section(figures_of: Callable[[Plan], Iterable[Figure]]) -> None:
        _add_comparison(page, {plan.contract: list(figures_of(plan)) for plan in solution.plans})

    layout.add_title(page, "Summary")
    layout.add_note(page, say_verdict(solution), _VERDICT)
    page.heights[1] += 12
    layout.add_note(page, _say_scope(solution))
    top = len(page.rows)
    with layout.folding(page):
        _add_comparison(page, typed)
        layout.add_note(page, f"{WAITING_NOTE} The rows from “after waiting” on count them." if solution.fwpt else "")
        add_section(partial(figures.joint_figures, problem))
        page.heights[layout.add_row(page, []).top] = 8
        row = layout.add_row(page, [REFERENCE_LABEL, reference]).top
        page.styles.append((Area(row, 1, row, 1), Style(align="right")))
        if has_errors:
            top = len(page.rows)
            _add_forecasts(page, solution)
    # A gap, a heading, the profit that the verdict goes by, and two figures that say how sure it is.
    page.folded_rows -= set(range(top, top + 5))
    page.styles.append((Area(top + 2, 0, top + 2, 3), Style(bold=True)))
    if solution.stress_test:
        with layout.folding(page, when=not rests_on_stress_test(solution)):
            _add_stress_test(page, solution, solution.stress_test)
    with layout.folding(page):
        _add_splits(page, solution)
        if problem.is_under_way:
            add_section(partial(figures.season_figures, problem))
        _add_heading(page, ["How sure the plans are"])
        for plan in solution.plans:
            layout.add_note(page, f"{plan.contract.name}: {say_status(plan, problem.settings.gap)}", TEXT)
    _add_warnings(page, solution)
    with layout.folding(page):
        if len(problem.lines) > 1:
            add_section(partial(figures.line_figures, problem))
        _add_bottlenecks(page, solution)
    if problem.is_under_way or problem.arrays.progress.shipped.any():
        with layout.folding(page, when=not any(order.reply or order.is_agreed for order in problem.orders)):
            add_section(partial(figures.account_figures, solution.plans))
    add_section(partial(figures.brief_figures, problem))
    _add_assumptions(page, solution)
    page.heights[layout.add_row(page, []).top] = 8
    layout.add_note(page, _WHERE_THE_REST_IS)
    if has_errors:
        _add_chart(page, solution)
    return page


def _say_scope(solution: Solution) -> str:
    problem, timeline, quoted = solution.problem, solution.problem.timeline, solution.quoted
    retailers, say_time = {order.retailer for order in problem.orders}, Units(timeline).say_time
    starts = f"{'started' if timeline.now > timeline.season_start else 'starts'} {'on' if timeline.calendar else 'at'}"
    sentences = [
        f"{say_count(len(problem.orders), 'order')} from {say_count(len(retailers), 'retailer')}, for a season that "
        f"{starts} {say_time(timeline.season_start)}.",
        *([f"Today is {say_time(timeline.today)}."] if timeline.today is not None else []),
        f"The quotes follow {CONTRACT_NAMES[quoted.contract]}.",
        *(f"It is compared with {CONTRACT_NAMES[plan.contract]}." for plan in solution.plans if plan is not quoted),
    ]
    if solution.fwpt and quoted is solution.dtdp and judged_profit(solution.fwpt) > judged_profit(quoted):
        sentences.append("To make the quotes under FWPT, set Quote under to fwpt on Settings.")
    return " ".join(sentences)


def _add_comparison(page: Page, columns: Mapping[Contract, Sequence[Figure]]) -> None:
    for place, (label, _, number_format, has_difference) in enumerate(next(iter(columns.values()))):
        if not number_format:
            _add_heading(page, [label, "DTDP", "FWPT", "Difference"])
            continue
        dtdp, fwpt = (columns[contract][place].value if contract in columns else None for contract in Contract)
        difference = None
        if dtdp is not None and fwpt is not None and has_difference:
            difference = 0 if math.isclose(dtdp, fwpt, rel_tol=1e-12) else dtdp - fwpt
        row = layout.add_row(page, [label, dtdp, fwpt, difference]).top
        page.styles.append((Area(row, 1, row, 2), Style(number_format)))
        # A difference too small to show gets no sign.
        signs = "+-" if abs(difference or 0) >= layout.least_shown(number_format) / 2 else ("", "")
        signed = ";".join(sign + number_format for sign in (*signs, ""))
        page.styles.append((Area(row, 3, row, 3), Style(signed)))


def _add_forecasts(page: Page, solution: Solution) -> None:
    forecasts = {plan.contract: plan.forecast for plan in solution.plans if plan.forecast}
    others = dict(zip(Contract, map(forecasts.get, reversed(Contract)), strict=True))
    _add_comparison(page, {key: list(figures.forecast_figures(own, others[key])) for key, own in forecasts.items()})
    page.rows += [[] for _ in range(_ROWS_KEPT_EMPTY)]


def _add_chart(page: Page, solution: Solution) -> None:
    """Its points follow it, and are not printed. Nor is the chart, if that would take another sheet of paper."""
    page.heights[layout.add_row(page, []).top] = 8
    row = len(page.rows)
    page.rows += [[] for _ in range(_CHART_ROWS)]
    page.heights |= dict.fromkeys(range(row, len(page.rows)), layout.LINE_HEIGHT)
    shown = (page.heights.get(n, layout.LINE_HEIGHT) for n in range(len(page.rows)) if n not in page.folded_rows)
    page.print_area = Area(0, 0, (len(page.rows) if sum(shown) <= _PAPER_HEIGHT else row - 1) - 1, len(page.widths) - 1)
    canvas = Canvas(solution.problem, header_row=len(page.rows) + 2)
    height = _CHART_ROWS * layout.LINE_HEIGHT - 5
    page.charts.append(replace(profit_distributions(canvas, solution), row=row, width=_CHART_WIDTH, height=height))
    canvas.add_points(page)


def _add_stress_test(page: Page, solution: Solution, test: StressTest) -> None:
    tested = ((solution.dtdp, test.dtdp), (solution.fwpt, test.fwpt))
    columns = {plan.contract: list(figures.stress_figures(plan, own)) for plan, own in tested if plan and own}
    if not columns:
        return
    _add_comparison(page, columns)
    demand, price, waiting, season = (f"{error:.0%}" for error in test.errors)
    layout.add_note(
        page,
        f"These plans take every figure as exact. This rough test supposes that each retailer's demand is off by "
        f"about {demand}, its retail price by {price}, the sales that it loses by waiting by {waiting} and the whole "
        f"season by {season}. To plan for that, put Demand error {demand}, Retail price error {price}, Waiting error "
        f"{waiting} and Season error {season} on Settings, and solve again.",
    )


def _add_assumptions(page: Page, solution: Solution) -> None:
    if solution.problem.assumptions:
        _add_heading(page, ["Figures taken from Settings", None, None, None])
    for label, words in solution.problem.assumptions:
        layout.add_note(page, f"{label}: {words}", TEXT)


def _add_splits(page: Page, solution: Solution) -> None:
    gain, dtdp = split_gain(solution), solution.dtdp
    if gain is None or not dtdp:
        return

    def section(plan: Plan, from_splits: float) -> list[Figure]:
        return [
            Figure("Split deliveries" + ", in expected profit" * bool(plan.forecast)),
            Figure("Orders split", sum(bool(planned.first_quantity) for planned in plan.accepted), COUNT),
            Figure("Profit with whole deliveries only", judged_profit(plan) - from_splits, MONEY),
            Figure("Gain from splitting", from_splits, MONEY),
        ]

    _add_comparison(page, {plan.contract: section(plan, gain if plan is dtdp else 0.0) for plan in solution.plans})
    layout.add_note(page, f"FWPT offers no splits, so DTDP was also planned without them. {say_split_gain(solution)}")


def _add_warnings(page: Page, solution: Solution) -> None:
    aside = set(side_warnings(solution))
    warnings = list(solution.warnings)
    if solution.menu is not None and len(solution.menu) > menu.MAX_MENU_ROWS:
        warnings.append(menu.menu_cut_note(solution.menu))
        aside.add(warnings[-1])
    with layout.folding(page, when=aside.issuperset(warnings)):
        _add_heading(page, ["Warnings"])
        if not warnings:
            layout.add_note(page, "None.", TEXT)
    for warning in warnings:
        with layout.folding(page, when=warning in aside):
            layout.add_note(page, warning, layout.NOTE if warning in aside else replace(TEXT, color=layout.RED))


def _add_bottlenecks(page: Page, solution: Solution) -> None:
    units, plan = Units(solution.problem.timeline), solution.plans[0]
    worth = {
        (each.contract, time.line, time.due): units.rate(time.value)
        for each in solution.plans
        for time in each.time_values
    }
    binding = [time for time in plan.time_values if time.binds]
    _add_heading(page, [f"Where capacity binds under {plan.contract.name}", *(["DTDP", "FWPT"] if binding else [])])
    if not binding:
        layout.add_note(page, "At no due date, by our estimate." if plan.time_values else "No estimate was made.", TEXT)
        return
    if solution.problem.lines:
        page.rows[-1].append("Line")
    layout.add_note(
        page,
        f"What one more machine {units.work_unit} before each date is worth. This is an estimate from the LP "
        "relaxation, which may make part of an order: a real plan gains in steps, as whole orders come to fit.",
    )
    top = len(page.rows)
    for time in binding:
        values = (worth.get((contract, time.line, time.due)) for contract in Contract)
        page.rows.append([units.timeline.shown(time.due), *values, *filter(None, [time.line])])
    bottom = len(page.rows) - 1
    page.styles.append((Area(top, 0, bottom, 0), Style(units.date_format, align="left")))
    page.styles.append((Area(top, 1, bottom, 3), Style(rate_format(worth.values()), align="right")))


def _add_heading(page: Page, titles: Sequence[Value]) -> None:
    page.heights[layout.add_row(page, []).top] = 8
    row = layout.add_row(page, titles, replace(layout.HEADER, wrap=None)).top
    page.styles.append((Area(row, 1, row, 3), Style(align="right")))
