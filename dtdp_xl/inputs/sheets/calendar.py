"""The Calendar sheet: days whose hours are not the usual ones."""

from collections import defaultdict
from datetime import date
from typing import Any

from dtdp_xl.inputs.figures.setup import Setup
from dtdp_xl.inputs.references.line_names import LineNames
from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.findings import Findings, Place, is_given
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.table.weekday_columns import WeekdayColumns
from dtdp_xl.inputs.text.names import Certainty, identity
from dtdp_xl.inputs.text.parse import as_name, describe
from dtdp_xl.model.calendar import calendar_faults


def read_calendar(
    table: Table, setup: Setup, lines: LineNames, findings: Findings
) -> dict[str | None, dict[date, float]]:
    """The hours of single days, by line. Those under None are for every line that has none of its own for the day."""
    if setup.dated is False:
        if table.has_body:
            findings.warn(Place(table.grid.name), "This sheet is not used, since the times on Settings are not dates.")
        return {}
    if not table.has_columns(findings, "date", "hours"):
        return {}
    rows = table.data_rows(findings, table.has_values)
    weekdays = WeekdayColumns(table)
    _refuse_unread_lines(table, rows, lines, findings)
    table.report_unused(findings, rows, weekdays.days)
    columns, blanks = table.columns(rows), [None] * len(rows)
    firsts, hours = columns["date"].read_times(findings, setup.dated), columns["hours"].read(findings)
    ends = columns["to"].read_times(findings, setup.dated) if "to" in columns else blanks
    named = lines.read(columns["line"], findings) if _names_lines(table, rows, lines) else blanks
    ticked = weekdays.read(rows, findings, may_be_hours=False)

    given_at: dict[str | None, dict[int, int]] = defaultdict(dict)
    for index, (first, end, worked) in enumerate(zip(firsts, ends, hours, strict=True)):
        if not _is_sound(columns, index, first, end, worked, findings):
            continue
        for line in (named[index] if is_given(named[index]) else None) or [None]:
            for day in _days_that_matter(setup, first, end if is_given(end) else first + 1):
                if is_given(ticked[index]) and date.fromordinal(day).weekday() not in ticked[index]:
                    continue
                other = given_at[line].setdefault(day, index)
                if hours[other] != worked:
                    expected = f"each day once: row {rows[other] + 1} gives {date.fromordinal(day)} other hours"
                    columns["date"].expect(findings, index, expected)
                    break
    return {line: {date.fromordinal(day): hours[at] for day, at in days.items()} for line, days in given_at.items()}


def _names_lines(table: Table, rows: list[int], lines: LineNames) -> bool:
    """A plant with no lines may have a column Machine that names its one machine."""
    if (number := table.number_of("line")) is None:
        return False
    is_one = len(_names_under(table, number, rows)) <= 1
    return bool(lines.names) or not is_one or table.matches[number].certainty < Certainty.LOOSE


def _refuse_unread_lines(table: Table, rows: list[int], lines: LineNames, findings: Findings) -> None:
    known = set(map(identity, lines.names))
    for number, header in table.others.items() if table.number_of("line") is None and len(known) > 1 else ():
        if (names := _names_under(table, number, rows)) and names <= known:
            message = (
                f"The column {describe(header)} names lines but is not read, so each row would hold for every line; "
                "expected the header Line. If the rows are for every line, delete the column."
            )
            findings.refuse(table.header_place(number), message)


def _names_under(table: Table, number: int, rows: list[int]) -> set[str]:
    return {identity(as_name(cell)) for cell in table.cells(number, rows)} - {""}


def _is_sound(columns: dict[str, Column], index: int, first: Any, end: Any, worked: Any, findings: Findings) -> bool:
    faults = []
    if first is None:
        faults.append(("date", "a date"))
    if worked is None:
        faults.append(("hours", "that day's hours, or 0 for a holiday"))
    elif is_given(worked):
        faults += [("hours", fault.expected) for fault in calendar_faults({"exceptions": {first: worked}})]
    if is_given(first) and is_given(end) and end <= first:
        faults.append(("to", "a day no earlier than Date"))
    for name, expected in faults:
        columns[name].expect(findings, index, expected)
    return not faults and is_given(first) and is_given(worked)


def _days_that_matter(setup: Setup, first: float, end: float) -> range:
    """Those after Production end count too: a due date may move past them, and lateness runs on."""
    if not (timeline := setup.timeline):
        return range(0)
    return range(int(max(first, timeline.production_start)), int(min(end, timeline.season_end)))
