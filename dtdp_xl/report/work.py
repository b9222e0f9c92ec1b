"""The Work sheet, for the shop floor. It shows no price, cost or profit."""

from collections.abc import Sequence
from itertools import groupby

from dtdp_xl.advice.orders.standing import Standing, standings
from dtdp_xl.advice.orders.work import Job, jobs_of
from dtdp_xl.cells.page import Area, Page, Style
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Setups
from dtdp_xl.report import layout
from dtdp_xl.report.layout import COUNT, TableColumn
from dtdp_xl.report.names import line_columns
from dtdp_xl.report.wording import Units


def work_page(problem: Problem, plan: Plan) -> Page:
    """One table, in which each line starts a printed page."""
    jobs, units = jobs_of(problem, plan), Units(problem.timeline)
    title = f"Work from {units.say_time(problem.timeline.now)}"
    has_runs = problem.settings.setups is Setups.PER_RUN
    page = layout.table_page("Work", title, _note(problem, jobs, has_runs), _columns(problem, plan, jobs))
    for row, (before, job) in enumerate(zip([None, *jobs], jobs, strict=False), page.frozen_rows):
        area = Area(row, 0, row, len(page.widths) - 1)
        if before and before.lot.line != job.lot.line:
            page.breaks.append(row)
        page.styles += [(area, layout.BAND)] * (has_runs and job.lot.setup > 0)
        page.styles += [(area, layout.ALARM)] * (job.lot.lateness > 0)
    latest = page.rows[page.frozen_rows - 1].index("Latest start")
    page.styles += [(Area(page.frozen_rows, latest, len(page.rows) - 1, latest), Style(bold=True))] * bool(jobs)
    return page


def _columns(problem: Problem, plan: Plan, jobs: Sequence[Job]) -> list[TableColumn]:
    units, standing = Units(problem.timeline), standings(problem, plan)
    lots, orders = [job.lot for job in jobs], [problem.orders[job.planned.order] for job in jobs]
    places = [place for _, own in groupby(lots, lambda lot: lot.line) for place, _ in enumerate(own, 1)]
    parts = [f"{1 + (job.lot is not job.planned.lots[0])} of 2" if job.planned.first_quantity else None for job in jobs]
    waits = [order.earliest_start for order in orders]
    not_before = [
        None if time is None or time <= problem.timeline.now else units.timeline.shown(time) for time in waits
    ]
    ready_by = [None if job.ready_by == job.lot.due else units.timeline.shown(job.ready_by) for job in jobs]
    is_open = (problem.arrays.is_held | [each is Standing.ACCEPTED for each in standing]).tolist()
    remarks = [
        ", ".join(["Late"] * bool(job.lot.lateness) + ["Not yet agreed"] * is_open[job.planned.order]) for job in jobs
    ]
    # The optional columns come last, so that the others keep their places.
    optional = [
        TableColumn("Finish by, for transit", ready_by, units.date_format),
        TableColumn("Earliest start", not_before, units.date_format),
        TableColumn("Delivery", parts, is_centred=True),
        TableColumn("Order ID", [order.order_id or None for order in orders], is_centred=True),
        TableColumn("Remark", [remark or None for remark in remarks], is_centred=True),
    ]
    return [
        *line_columns(problem, [lot.line for lot in lots]),
        TableColumn("No.", places, is_centred=True),
        TableColumn("Product", [order.product for order in orders]),
        TableColumn("Retailer", [order.retailer for order in orders]),
        TableColumn(f"Set-up {units.work_unit}s", [units.work(lot.setup) or None for lot in lots], units.work_format),
        TableColumn("Units left", [lot.to_make for lot in lots], COUNT),
        TableColumn("Start", units.times(lot.start for lot in lots), units.moment_format),
        TableColumn("Finish", units.times(lot.finish for lot in lots), units.moment_format),
        TableColumn("Due date", units.times(lot.due for lot in lots), units.date_format),
        TableColumn("Latest start", units.times(job.latest_start for job in jobs), units.moment_format),
        *(column for column in optional if any(value is not None for value in column.values)),
    ]


def _note(problem: Problem, jobs: Sequence[Job], has_runs: bool) -> str:
    if not jobs:
        return "There is nothing left to make."
    sentences = [
        "Make the lots in this sequence.",
        "Times include the set-up." * any(job.lot.setup for job in jobs),
        "A shaded lot starts a run." * (has_runs and any(job.lot.setup for job in jobs)),
        "Latest start is the last moment to begin that keeps its date and every later one on the line.",
        "A red lot is planned to be late, and must not slip further." * any(job.lot.lateness for job in jobs),
        "A due date means the morning of that day." * bool(problem.timeline.calendar),
    ]
    return " ".join(filter(None, sentences))
