"""The Lines sheet: each line's working week."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.sheets.line_names import LineNames, split_names
from dtdp_xl.inputs.sheets.overrides import Overrides, scaled
from dtdp_xl.inputs.sheets.settings import Setup
from dtdp_xl.inputs.table.findings import Findings, is_given
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.text.names import identity
from dtdp_xl.model.calendar import Calendar, calendar_faults
from dtdp_xl.model.plant import ProductionLine

_WEEK = ("hours_per_day", "working_days")


def read_weeks(
    table: Table, lines: LineNames, setup: Setup, changes: Overrides, findings: Findings
) -> dict[str, dict[str, Any]]:
    """Declares the sheet's lines, and returns the fields of `Calendar` that each gives, by its `identity`."""
    if not table.has_columns(findings, "line"):
        return {}
    rows = table.data_rows(findings, lambda row: True)
    table.report_unused(findings, rows)
    columns = table.columns(rows)
    names = columns["line"].read(findings)
    lines.declare(columns["line"], names, findings)
    overridden = {match.field.name for match in changes.values}
    given = {name: columns[name].read(findings) for name in _WEEK if name in columns and name not in overridden}
    for name in given if setup.dated is False else ():
        if any(map(is_given, given[name])):
            findings.warn(columns[name].header, f"{SETTINGS[name].label} is not used, since the times are not dates.")

    weeks: dict[str, dict[str, Any]] = {}
    first_at: dict[str, int] = {}
    for index, name in enumerate(names):
        if name is None or (is_given(name) and len(split_names(name)) != 1):
            columns["line"].expect(findings, index, "the name of one line")
        elif is_given(name) and (first := first_at.setdefault(identity(name), index)) != index:
            columns["line"].expect(findings, index, f"each line once, but row {rows[first] + 1} has it too")
        elif is_given(name):
            week = {field: values[index] for field, values in given.items() if is_given(values[index])}
            if "hours_per_day" in week and (factor := changes.factors.get(SETTINGS["hours_per_day"])) is not None:
                week["hours_per_day"] = scaled(week["hours_per_day"], factor, SETTINGS["hours_per_day"].kind)
            faults = list(calendar_faults(week))
            for field, expected in faults:
                columns[field].expect(findings, index, expected)
            weeks[identity(name)] = {} if faults else week
    return weeks


def production_lines(
    names: list[str],
    plant: Calendar | None,
    weeks: Mapping[str, Mapping[str, Any]],
    days: Mapping[str | None, Mapping[date, float]],
) -> list[ProductionLine]:
    """A line gets a calendar of its own only where it differs from the plant's."""
    if not plant:
        return [ProductionLine(name) for name in names]
    calendars = (
        replace(plant, **weeks.get(identity(name), {}), exceptions={**plant.exceptions, **days.get(name, {})})
        for name in names
    )
    return [ProductionLine(name, None if own == plant else own) for name, own in zip(names, calendars, strict=True)]
