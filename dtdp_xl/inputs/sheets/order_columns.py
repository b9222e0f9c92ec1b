"""The columns of Orders in the model's terms: one list of values for each field of an `Order`."""

import math
from collections.abc import Callable
from typing import Any

from dtdp_xl.inputs.schema.fields import Field, Kind
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.sheets.overrides import Overrides, in_orders, no_percentage, scaled
from dtdp_xl.inputs.sheets.settings import Setup
from dtdp_xl.inputs.table.clock import check_units, lost_format
from dtdp_xl.inputs.table.column import LARGEST_USUAL_CV, Column
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place, is_given
from dtdp_xl.inputs.table.markings import SHARE_BASES
from dtdp_xl.inputs.text.names import DAYS, LONG_PERIODS, SECONDS_IN, identity
from dtdp_xl.inputs.text.parse import describe
from dtdp_xl.inputs.text.units import is_day, period_in
from dtdp_xl.model.faults import sign_faults
from dtdp_xl.model.settings import Lateness

_DATED_TIMES = "Minutes per unit, Hours per unit or Units per hour"
_OTHER_TIMES = frozenset(("ms", "milliseconds", "shift", "shifts", "tmu", "cmin"))


class OrderColumns:
    """`values[name][i]` is the field of order i: None if blank, and REFUSED if it has been reported.

    Where several columns can give a field, as Std dev and CV do, each row may use any one of them.
    """

    def __init__(
        self, columns: dict[str, Column], count: int, setup: Setup, changes: Overrides, findings: Findings
    ) -> None:
        self._setup, self._findings, self._count, self._changes = setup, findings, count, changes
        for match, cell in changes.values.items():
            if in_orders(match.field):
                columns = {name: c for name, c in columns.items() if c.field.target != match.field.target}
            if match.field in ORDERS.fields:
                columns[match.field.name] = Column.given(match.field, match.units, cell, count)
        self.values: dict[str, list[Any]] = {}
        self._sources: dict[str, list[Column]] = {}
        # The schema's order puts a base, such as Mean demand, before the shares of it.
        for field in ORDERS.fields:
            if column := columns.get(field.name):
                self._merge(column, self._read(column))
            if field.name in SHARE_BASES.values() and field in changes.factors:
                self._scale(field, changes.factors[field])
        for field, factor in changes.factors.items():
            if in_orders(field) and field.name not in SHARE_BASES.values():
                self._scale(field, factor)

    def expect(self, name: str, index: int, expected: str) -> None:
        """Report the cell that gave the field, or that should have."""
        self._sources[name][index].expect(self._findings, index, expected)

    def source(self, name: str, index: int) -> Column:
        return self._sources[name][index]

    def place(self, name: str, index: int) -> Place:
        return self._sources[name][index].place(index)

    def identities(self, name: str) -> set[str]:
        """The retailers or the products, as other sheets refer to them."""
        return {identity(text) for text in set(self.values.get(name, ())) if is_given(text)}

    def names_for(self, name: str) -> str:
        """The headers that would give a needed field."""
        if name == "time_per_unit" and self._setup.dated:
            return _DATED_TIMES
        return "Std dev or CV" if name == "std_dev" else ORDERS[name].label

    def _read(self, column: Column) -> list[Any]:
        field, findings = column.field, self._findings
        if field.kind is Kind.MORNING:
            return column.read_times(findings, self._setup.dated)
        values = column.read(findings, base=self.values.get(SHARE_BASES.get(field.name, "")))
        if self._setup.dated is False and field.kind in (Kind.WORK, Kind.RATE):
            check_units(column, self._setup.timeline, self._setup.clock_units, findings)
        if field.kind is Kind.WHOLE:
            return [int(value) if is_given(value) and value.is_integer() else value for value in values]
        if field.kind is Kind.RATE and self._setup.dated:
            self._check_period(column)
        if field.name == "cv":
            return self._deviations(column, values)
        if field.kind is Kind.WORK and any(value is not None for value in values):
            convert = self._to_machine_time(column, any(is_given(value) and value for value in values))
            # Zero and less stay as they are, for the model to refuse.
            return [
                value if not is_given(value) or value <= 0 else convert(value) if convert else REFUSED
                for value in values
            ]
        return values

    def _check_period(self, column: Column) -> None:
        settings, period = self._setup.settings, period_in(column.units)
        is_lateness = column.field.name == "tardiness_cost"
        day = "calendar" if is_lateness and settings and settings.lateness is Lateness.CALENDAR_DAYS else "working"
        if (period and not is_day(period)) or LONG_PERIODS.intersection(column.units):
            column.refuse_unit(self._findings, f"a cost per unit per {day} day: convert the column and its header")
        elif settings and any(column.cells) and {"calendar", "working"}.intersection(column.units) - {day}:
            cure = " Lateness, on Settings, decides that." if is_lateness else ""
            message = f"{column.field.label} is counted per {day} day, though its header says otherwise.{cure}"
            self._findings.warn(column.header, message)

    def _deviations(self, column: Column, shares: list[Any]) -> list[Any]:
        means = self.values.get("mean_demand", [None] * self._count)
        deviations = []
        for index, (share, mean) in enumerate(zip(shares, means, strict=True)):
            if is_given(share):
                for fault in sign_faults({"cv": share}, not_negative=["cv"]):
                    column.expect(self._findings, index, fault.expected)
                    share = REFUSED
            if is_given(share):
                share = float(f"{share * mean:.15g}") if is_given(mean) and mean >= 0 else 0.0
            deviations.append(share)
        wide = next(
            (index for index, share in enumerate(shares) if is_given(share) and share >= LARGEST_USUAL_CV), None
        )
        if wide is not None:
            message = f"CV: {describe(column.cells[wide])} is read as {shares[wide]:.0%}. Five per cent is written 5%."
            self._findings.warn(column.place(wide), message)
        return deviations

    def _to_machine_time(self, column: Column, matters: bool) -> Callable[[float], float] | None:
        """None if the unit is not known, which is then reported."""
        field, dated, hours_per_day = column.field, self._setup.dated, self._setup.hours_per_day
        if dated is None:
            return None
        if not dated:
            if not field.unit:
                return float
            if matters:
                message = (
                    f"{field.label} needs dates on Settings, but the times there are numbers; "
                    f"expected {ORDERS[field.target].label}, on that same clock.{lost_format(self._setup.timeline)}"
                )
                self._findings.refuse(column.header, message)
            return None
        if field.unit == "per hour":
            if (period := period_in(column.units)) and SECONDS_IN.get(period) != 3600:
                column.refuse_unit(self._findings, "the units made in an hour")
            return lambda units: 1 / units / hours_per_day
        seconds = SECONDS_IN[field.unit] if field.unit else column.seconds_per_unit
        # "Time per unit (units/h)" states a speed, and "Minutes per unit (h)" two units.
        stated = [word for word in column.units if word in SECONDS_IN or word in DAYS or word in LONG_PERIODS]
        is_speed = bool(stated) and "per" in column.units[: column.units.index(stated[0])][-1:]
        if (
            is_speed
            or LONG_PERIODS.intersection(stated)
            or _OTHER_TIMES.intersection(column.units)
            or (seconds and {SECONDS_IN.get(w) for w in stated} - {seconds})
        ):
            column.refuse_unit(self._findings, "one of seconds, minutes, hours or working days")
            return None
        if not seconds and stated:
            return float
        if not seconds and field.name == "time_per_unit":
            message = f"Time per unit has no unit, and the times on Settings are dates; expected {_DATED_TIMES}."
            self._findings.refuse(column.header, message)
            return None
        if not seconds and matters:
            message = "Set-up time is read as hours. To say so, or otherwise, name it Set-up hours or Set-up minutes."
            self._findings.warn(column.header, message)
        per_hour = 3600 / (seconds or 3600)
        return lambda amount: amount / per_hour / hours_per_day

    def _merge(self, column: Column, values: list[Any]) -> None:
        name = column.field.target
        if name not in self.values:
            self.values[name], self._sources[name] = values, [column] * self._count
            return
        merged, sources = self.values[name], self._sources[name]
        for index, value in enumerate(values):
            if merged[index] is None and value is not None:
                merged[index], sources[index] = value, column
            elif is_given(value) and is_given(merged[index]) and not math.isclose(value, merged[index], rel_tol=1e-9):
                other = sources[index]
                expected = f"a blank, or the same as {other.field.label} in {other.place(index).cell} says: clear one"
                column.expect(self._findings, index, expected)

    def _scale(self, field: Field, factor: float) -> None:
        values = self.values.get(field.target, [])
        if field.kind is Kind.MORNING and self._setup.dated:
            self._findings.refuse(Place(), no_percentage(field))
            self._changes.multiplied.add(field.target)
        elif any(values):
            self._changes.multiplied.add(field.target)
            percent = Column.given(field, (), f"{factor * 100:.10g}% of the present value", self._count)
            factor = factor if field.unit != "per hour" or factor <= 0 else 1 / factor
            for index, value in enumerate(values):
                if is_given(value) and factor != 1:
                    value = scaled(value, factor, field.kind)
                    values[index] = int(value) if field.kind is Kind.WHOLE else value
            self._sources[field.target] = [percent] * self._count
