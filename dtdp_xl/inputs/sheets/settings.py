"""The Settings sheet in the model's terms: the timeline, the working week and the search's settings."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import fields
from datetime import date
from typing import Any

from dtdp_xl.cells.grid import Cell, Grid
from dtdp_xl.inputs.figures.fallbacks import Fallback
from dtdp_xl.inputs.figures.overrides import Overrides, in_orders, no_percentage, scaled
from dtdp_xl.inputs.figures.setup import Setup
from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.inputs.schema.joined import ASSUMED
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.table.clock import question_clock
from dtdp_xl.inputs.table.column import Column, expected_time
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place, is_given, rows_named
from dtdp_xl.inputs.table.labels import figures_of, find_entries, list_parts, refuse_missing
from dtdp_xl.inputs.text.dates import packed_date
from dtdp_xl.inputs.text.names import key
from dtdp_xl.inputs.text.parse import Convention, UnreadableError, as_text, holds_value, is_blank, parse_cell
from dtdp_xl.inputs.text.placeholders import is_placeholder
from dtdp_xl.model.calendar import Calendar, calendar_faults
from dtdp_xl.model.faults import Fault
from dtdp_xl.model.settings import Lateness, Settings, settings_faults
from dtdp_xl.model.timeline import DueDates, Timeline, day_number, timeline_faults

TIMES = ("production_start", "season_start", "production_end", "season_end")

_RECENT = ("setups", "set_up_for", "setups_paid", "season_error", "skip_unusable_rows")
_CALENDAR = ("hours_per_day", "working_days")
_RHYTHMS = {"daily": "daily", "everyday": "daily", "weekly": "weekly", "everyweek": "weekly"}
_DEFAULTS = vars(Settings()) | {"hours_per_day": Calendar().hours_per_day}
_DUE_DATES = "a count, daily, weekly or a list of dates with semicolons between"


class SettingsSheet:
    """`setup` has the settings, and `assumed` the figures that the sheet gives for every order that has none.

    `left_blank` has the labels of such figures that stand there with no value, by the field of an order.
    """

    def __init__(
        self, grid: Grid | None, changes: Overrides, whole_columns: Collection[str], findings: Findings
    ) -> None:
        entries, more_dates = find_entries(grid, findings) if grid else ({}, [])
        self._grid, self.findings = grid, findings
        self.convention = Convention.of(figures_of([*entries.values(), *more_dates]))
        self.entries = {name: entry for name, entry in entries.items() if entry.field in SETTINGS.fields}
        figures = {name: e for name, e in entries.items() if name not in self.entries and not is_blank(e.cells[0])}
        self.left_blank = {e.field.target: e for name, e in entries.items() if name not in (*self.entries, *figures)}
        self.has_recent_labels = not entries.keys().isdisjoint(_RECENT)
        self.assumed_as_typed = Fallback(ASSUMED, figures)
        self.assumed = Fallback(ASSUMED, _overridden(figures, changes, whole_columns))
        for match, cell in changes.values.items():
            if match.field in SETTINGS.fields:
                self.entries[match.field.name] = Column.given(match.field, match.units, cell)
        self.dated: bool | None = None
        self.values: dict[str, Any] = {
            name: value
            for name, entry in self.entries.items()
            if name != "due_dates" and (value := entry.read(findings, self._convention_of(entry))[0]) is not None
        }
        self._read_clock()
        if (due_dates := self.entries.get("due_dates")) and not is_blank(due_dates.cells[0]):
            self._read_due_dates([due_dates, *(more_dates if due_dates.header.sheet is not None else ())])
        self._scale(changes)
        self.setup = self._setup()

    def complete(self, earliest_request: float | None, undated_rows: Sequence[int]) -> list[str]:
        """Gives two times their defaults if every order has a date. Returns the labels of those still missing."""
        if earliest_request is not None:
            start, end = (self.values.get(name, REFUSED) for name in ("production_start", "season_end"))
            is_known = REFUSED not in (earliest_request, start, end)
            # A date before production counts as its start. One after the season is a fault of its own order.
            season_start = (earliest_request if start < earliest_request < end else start) if is_known else REFUSED
            if "season_start" not in self.values:
                self.findings.gloss("Season start", "Season start is blank, so it is the earliest Requested date.")
            for name, time in (("season_start", season_start), ("production_end", end)):
                if name not in self.values:
                    self.values[name] = time
                    # A fault in it is one of Season end, which it comes from.
                    self.entries[name] = self.entries.get("season_end") or Column.given(SETTINGS[name], (), None)
            self.setup.timeline = self._timeline()
        missing = [name for name in TIMES if name not in self.values]
        lacking = f" (there is none in {rows_named(undated_rows)})" if undated_rows else ""
        for name in missing:
            other_cure = f", or a Requested date for every order{lacking}" * (not SETTINGS[name].is_needed)
            if name in self.entries:
                self.entries[name].expect(self.findings, 0, f"a date or a number{other_cure}")
            elif self._grid:
                refuse_missing(self._grid, SETTINGS[name], other_cure, self.findings)
        return [SETTINGS[name].label for name in missing]

    def _read_clock(self) -> None:
        self._read_packed_dates()
        given = [isinstance(self.values[name], date) for name in TIMES if is_given(self.values.get(name))]
        self.dated = 2 * sum(given) >= len(given) if given else None
        for name in (*TIMES, "today"):
            if name in self.values:
                time = self.entries[name].on_clock(self.findings, 0, self.values.pop(name), self.dated)
                self.values |= {} if time is None else {name: time}

    def _read_packed_dates(self) -> None:
        """No clock but the calendar runs from 20270301 to 20270905. Other disguises of dates are questioned."""
        names = [name for name in TIMES if name in self.values]
        times = [self.values[name] for name in names]
        days = [packed_date(time) if isinstance(time, float) else time for time in times]
        if days != times and all(isinstance(day, date) for day in days):
            self.values |= zip(names, days, strict=True)
            first = next(self.entries[name] for name, time in zip(names, times, strict=True) if isinstance(time, float))
            reading = f"{as_text(first.cells[0])} is read as the date {self.values[first.field.name]}"
            self.findings.warn(first.place(0), f"{first.field.label}: {reading}, and the other times likewise.")
        elif len(numbers := [time for time in times if isinstance(time, float)]) == len(names) > 1:
            question_clock(numbers, self.entries[names[0]], self.findings)

    def _read_due_dates(self, entries: list[Column]) -> None:
        first = entries[0].cells[0]
        if len(entries) == 1 and is_placeholder(first, entries[0].field):
            entries[0].read(self.findings)
            return
        if isinstance(first, str) and key(first) in _RHYTHMS:
            self.values["due_dates"] = _RHYTHMS[key(first)]
            return
        parts = [(entry, part) for entry in entries for part in list_parts(entry.cells[0])]
        is_list = len(parts) > 1 or ";" in as_text(first)
        times = [self._read_due_date(entry, part, is_list) for entry, part in parts]
        due_dates: DueDates
        if not times or REFUSED in times:
            due_dates = REFUSED
            if not times:
                entries[0].expect(self.findings, 0, _DUE_DATES)
        elif is_list or isinstance(times[0], date):
            due_dates = tuple(day_number(time) if self.dated else time for time in times)
        else:
            due_dates = int(times[0]) if times[0].is_integer() else times[0]
        self.values["due_dates"] = due_dates

    def _scale(self, changes: Overrides) -> None:
        defaults = _DEFAULTS | {"due_dates": "weekly" if self.dated else 12}
        for field, factor in changes.factors.items():
            value = self.values.get(field.name, defaults.get(field.name))
            if field not in SETTINGS.fields or value is REFUSED:
                continue
            if value is None:
                self.findings.refuse(Place(), no_percentage(field, "is blank"))
                continue
            if isinstance(value, str | tuple) or (self.dated and field.name in (*TIMES, "today")):
                self.findings.refuse(Place(), no_percentage(field))
                continue
            if in_orders(field):
                changes.multiplied.update([field.name] if value else [])
            elif value == 0:
                self.findings.refuse(Place(), no_percentage(field, "is 0"))
            value = scaled(value, factor, field.kind)
            self.values[field.name] = int(value) if field.kind is Kind.DUE_DATES else value
            self.entries[field.name] = Column.given(field, (), value)

    def _setup(self) -> Setup:
        chosen = self._checked([field.name for field in fields(Settings)], settings_faults)
        if chosen and chosen.get("retailer_gain", 0) >= 1:
            message = f"Retailer gain is read as {chosen['retailer_gain']:.0%}. Five per cent is written 5%."
            self.findings.warn(self.entries["retailer_gain"].place(0), message)
        week = self._checked(_CALENDAR, calendar_faults)
        calendar = Calendar(**week or {}) if self.dated else None
        if self.dated is False:
            for entry in (self.entries[name] for name in week or ()):
                self.findings.warn(entry.place(0), f"{entry.field.label} is not used, since the times are not dates.")
            if self.values.get("lateness") is Lateness.CALENDAR_DAYS:
                message = "Lateness is counted on the clock and not in calendar days, since the times are not dates."
                self.findings.warn(self.entries["lateness"].place(0), message)
        if self.dated is None:
            return Setup(None, None, None, _DEFAULTS["hours_per_day"])

        if self.dated and "due_dates" not in self.values:
            self.values["due_dates"] = "weekly"
            self.entries["due_dates"] = Column.given(SETTINGS["due_dates"], (), "weekly")
        self.values["calendar"] = calendar
        timeline = self._timeline()
        settings = None if chosen is None else Settings(**chosen)
        units = frozenset(word for name in TIMES if name in self.entries for word in self.entries[name].units)
        return Setup(
            self.dated,
            settings,
            timeline,
            (calendar or Calendar()).hours_per_day,
            units,
            self.values.get("skip_unusable_rows") is True,
        )

    def _timeline(self) -> Timeline | None:
        if self.dated is None:
            return None
        times = self._checked((*TIMES, "today", "due_dates", "due_on_working_days", "calendar"), timeline_faults)
        return Timeline(**times) if times and times.keys() >= set(TIMES) else None

    def _checked(
        self, names: Iterable[str], faults_of: Callable[[Mapping[str, Any]], Iterable[Fault]]
    ) -> dict[str, Any] | None:
        """The named values that are present, or None if one of them is wrong."""
        present = {name: self.values[name] for name in names if name in self.values}
        usable = {name: value for name, value in present.items() if value is not REFUSED}
        faults = list(faults_of(usable))
        for name, expected in faults:
            self.entries[name].expect(self.findings, 0, expected)
        return None if faults or len(usable) < len(present) else usable

    def _read_due_date(self, entry: Column, part: Cell, is_list: bool) -> Any:
        try:
            convention = self.findings.settled(self._convention_of(entry), [part], entry.place(0))
            time = parse_cell(part, Kind.MORNING, convention)
            if self.dated and isinstance(time, float):
                time = packed_date(time) or time
            if time is None:
                raise UnreadableError(_DUE_DATES)
            if self.dated is not None and (is_list or isinstance(time, date)) and isinstance(time, date) != self.dated:
                raise UnreadableError(expected_time(self.dated))
        except UnreadableError as error:
            is_words = isinstance(part, str) and not is_list and not holds_value(part)
            self.findings.expect(entry.place(0), entry.field.label, part, _DUE_DATES if is_words else str(error))
            return REFUSED
        return REFUSED if self.dated is None else time

    def _convention_of(self, entry: Column) -> Convention:
        return self.convention if entry.header.sheet is not None else entry.convention()


def _overridden(figures: dict[str, Column], changes: Overrides, whole_columns: Collection[str]) -> dict[str, Column]:
    """An override of a figure that Settings gives for the orders takes its place, and leaves their own alone."""
    for match in list(changes.values):
        target = match.field.target
        if target not in whole_columns and any(entry.field.target == target for entry in figures.values()):
            figures = {name: entry for name, entry in figures.items() if entry.field.target != target}
            figures[match.field.name] = Column.given(match.field, match.units, changes.values.pop(match))
            changes.assumed.add(target)
    return figures
