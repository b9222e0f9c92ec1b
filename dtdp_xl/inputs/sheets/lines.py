"""The Lines sheet: each line's working week, and the product that it is set up for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from dtdp_xl.inputs.figures.overrides import Overrides, scaled
from dtdp_xl.inputs.figures.setup import Setup
from dtdp_xl.inputs.references.line_names import LineNames, split_names
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.table.findings import Findings, Place, is_given
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.table.weekday_columns import WeekdayColumns
from dtdp_xl.inputs.text.names import identity
from dtdp_xl.model.calendar import calendar_faults
from dtdp_xl.model.faults import Fault
from dtdp_xl.model.plant import ProductionLine
from dtdp_xl.model.timeline import Timeline

_WEEK = ("hours_per_day", "working_days")


@dataclass(frozen=True)
class LineRow:
    """What a row of Lines gives. `week` has fields of `Calendar`, and `shorter` the hours of shorter weekdays."""

    week: Mapping[str, Any] = field(default_factory=dict)
    set_up_for: str | None = None
    shorter: Mapping[int, float] = field(default_factory=dict)


def read_weeks(
    table: Table, lines: LineNames, setup: Setup, changes: Overrides, findings: Findings
) -> dict[str, LineRow]:
    """Declares the sheet's lines, and returns the row of each by its `identity`."""
    if not table.has_columns(findings, "line"):
        return {}
    rows = table.data_rows(findings, lambda row: True)
    weekdays = WeekdayColumns(table)
    table.report_unused(findings, rows, weekdays.days)
    columns = table.columns(rows)
    names = columns["line"].read(findings)
    lines.declare(columns["line"], names, findings)
    products = columns["set_up_for"].read(findings) if "set_up_for" in columns else [None] * len(rows)
    given = {name: columns[name].read(findings) for name in _WEEK if name in columns}
    by_weekday = weekdays.read(rows, findings, may_be_hours=True)
    overridden = {match.field.name for match in changes.values}
    if setup.dated is False:
        unused = [(columns[name].header, SETTINGS[name].label) for name in given if any(map(is_given, given[name]))]
        unused += [(table.header_place(min(weekdays.days)), "The working week")] if any(by_weekday) else []
        for place, label in unused:
            findings.warn(place, f"{label} is not used, since the times are not dates.")

    found: dict[str, LineRow] = {}
    first_at: dict[str, int] = {}
    for index, name in enumerate(names):
        if name is None or (is_given(name) and len(split_names(name)) != 1):
            columns["line"].expect(findings, index, "the name of one line")
        elif is_given(name) and (first := first_at.setdefault(identity(name), index)) != index:
            columns["line"].expect(findings, index, f"each line once, but row {rows[first] + 1} has it too")
        elif is_given(name):
            week = {part: values[index] for part, values in given.items() if is_given(values[index])}
            days = by_weekday[index] if is_given(by_weekday[index]) else None
            faults = list(_add_weekdays(week, days))
            week = {part: value for part, value in week.items() if part not in overridden}
            if "hours_per_day" in week and (factor := changes.factors.get(SETTINGS["hours_per_day"])) is not None:
                week["hours_per_day"] = scaled(week["hours_per_day"], factor, SETTINGS["hours_per_day"].kind)
            faults += calendar_faults(week)
            for part, expected in faults:
                if part in columns:
                    columns[part].expect(findings, index, expected)
                else:
                    place = Place(table.grid.name, rows[index], min(weekdays.days))
                    findings.refuse(place, f"The days of the week in this row cannot be used; expected {expected}.")
            has_own_hours = not faults and overridden.isdisjoint(_WEEK) and "hours_per_day" in week
            shorter = _shorter_days(days, week["hours_per_day"]) if days and has_own_hours else {}
            product = products[index] if is_given(products[index]) else None
            found[identity(name)] = LineRow({} if faults else week, product, shorter)
    return found


def _add_weekdays(week: dict[str, Any], days: Mapping[int, float] | None) -> Iterator[Fault]:
    """`days` has True or the hours for each working day. Where the row says a thing twice, it must agree."""
    if days is None:
        return
    stated: dict[str, Any] = {"working_days": frozenset(days)}
    if hours := [value for value in days.values() if value is not True]:
        stated["hours_per_day"] = max(hours) if min(hours) > 0 else min(hours)
    for part, value in stated.items():
        if week.setdefault(part, value) != value:
            yield Fault(part, "a blank, or what the columns for the days of the week say")


def _shorter_days(days: Mapping[int, float], full_day: float) -> dict[int, float]:
    longest = max(days.values())
    return {day: round(full_day * hours / longest, 9) for day, hours in days.items() if hours < longest}


def production_lines(
    names: list[str],
    timeline: Timeline,
    rows: Mapping[str, LineRow],
    days: Mapping[str | None, Mapping[date, float]],
) -> list[ProductionLine]:
    """A line gets a calendar of its own only where it differs from the plant's."""
    lines, plant = [], timeline.calendar
    for name in names:
        row, own = rows.get(identity(name), LineRow()), None
        if plant:
            dates = map(date.fromordinal, range(int(timeline.production_start), int(timeline.season_end)))
            shorter = {day: row.shorter[day.weekday()] for day in dates if day.weekday() in row.shorter}
            own = replace(plant, **row.week, exceptions={**shorter, **plant.exceptions, **days.get(name, {})})
        lines.append(ProductionLine(name, None if own == plant else own, row.set_up_for))
    return lines
