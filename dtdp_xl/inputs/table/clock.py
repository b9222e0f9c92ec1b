"""What a numeric clock cannot take: dates that lost their format, and units of real time."""

from collections.abc import Collection

from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.durations import is_duration
from dtdp_xl.inputs.table.findings import Findings
from dtdp_xl.inputs.table.plausible import date_behind
from dtdp_xl.inputs.text.names import DAYS, LONG_PERIODS, SECONDS_IN
from dtdp_xl.inputs.text.units import period_in
from dtdp_xl.model.timeline import Timeline


def question_clock(times: list[float], first: Column, findings: Findings) -> None:
    """`times` are the four of a numeric clock, and `first` the setting that gave the first."""
    if day := date_behind(times):
        findings.warn(
            first.place(0),
            f"The four times are read as plain numbers, but look like dates: {times[0]:.15g} would be {day}. "
            "If they are dates, enter them as dates or give the cells a date format.",
        )


def lost_format(timeline: Timeline | None) -> str:
    """A sentence for a fault that comes of a numeric clock, if its numbers look like dates."""
    times = [timeline.production_start, timeline.season_start, timeline.season_end] if timeline else []
    day = date_behind(times) if times else None
    if not day:
        return ""
    return f" They look like dates that lost their format ({times[0]:.15g} would be {day}): enter them as dates."


def check_units(column: Column, timeline: Timeline | None, clock_units: Collection[str], findings: Findings) -> None:
    """For a machine time or a cost per time on a numeric clock. `clock_units` are those that Settings states."""
    field = column.field
    if field.unit or not any(column.cells):
        return
    if field.kind is Kind.WORK and (spans := [index for index, cell in enumerate(column.cells) if is_duration(cell)]):
        for index in spans:
            column.expect(findings, index, "a plain number on the clock of Settings, since the times there are numbers")
        return
    times = (word for word in column.units if word in SECONDS_IN or word in DAYS or word in LONG_PERIODS)
    unit = period_in(column.units) if field.kind is Kind.RATE else next(times, None)
    if unit is None or any(_same_unit(unit, other) for other in clock_units):
        return
    message = f'{field.label}: the unit "{unit}" cannot be used, since the times on Settings are numbers.'
    # Such a clock counts days, so minutes would be off by hundreds.
    if (cause := lost_format(timeline)) and unit not in DAYS:
        findings.refuse(column.header, message + cause)
    else:
        advice = f"If they count that unit too, say so in a label: Production start ({unit})."
        findings.warn(column.header, f"{message} Nothing is converted. {advice}")


def _same_unit(word: str, other: str) -> bool:
    if word in SECONDS_IN:
        return SECONDS_IN[word] == SECONDS_IN.get(other)
    return other in DAYS if word in DAYS else word[:4] == other[:4]
