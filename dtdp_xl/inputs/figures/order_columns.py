"""The columns of Orders in the model's terms: one list of values for each field of an `Order`."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from dtdp_xl.inputs.figures.fallbacks import Fallback
from dtdp_xl.inputs.figures.overrides import Overrides, in_orders, no_percentage, scaled
from dtdp_xl.inputs.figures.setup import Setup
from dtdp_xl.inputs.schema.fields import Field, Kind
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.table.clock import check_units, lost_format
from dtdp_xl.inputs.table.column import LARGEST_USUAL_CV, Column
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place, is_given, rows_named
from dtdp_xl.inputs.text.names import DAYS, LONG_PERIODS, SECONDS_IN, identity
from dtdp_xl.inputs.text.parse import describe, is_percentage
from dtdp_xl.inputs.text.units import is_day, period_in
from dtdp_xl.model.faults import sign_faults
from dtdp_xl.model.settings import Lateness

DATED_TIMES = "Minutes per unit, Hours per unit or Units per hour"
# The names find an order's row on the other sheets, and the next three are what percentages are shares of.
_FIRST = ("retailer", "product", "market_price", "order_quantity", "mean_demand")
_TARGETS = tuple(dict.fromkeys([*_FIRST, *(field.target for field in ORDERS.fields)]))
_OTHER_TIMES = frozenset(("ms", "milliseconds", "shift", "shifts", "tmu", "cmin"))


class OrderColumns:
    """`values[name][i]` is the field of order i: None if blank, and REFUSED if it has been reported.

    Where several columns can give a field, as Std dev and CV do, each row may use any one of them. A blank is
    filled from the first of the sheets `behind` that has a value. Beside an Order quantity, `std_dev` holds the CV.
    """

    def __init__(
        self,
        columns: dict[str, Column],
        count: int,
        setup: Setup,
        changes: Overrides,
        findings: Findings,
        behind: Sequence[Fallback] = (),
    ) -> None:
        self._setup, self._findings, self._count, self._changes = setup, findings, count, changes
        self._behind = list(behind)
        self.values: dict[str, list[Any]] = {}
        self._sources: dict[str, list[Column]] = {}
        self._candidates: dict[str, list[Column]] = {}
        self._rows_behind: dict[int, list[int | None]] = {}
        self._unlisted: dict[object, tuple[str, int]] = {}
        for target in _TARGETS:
            self._read_field(target, columns)
            if target == "mean_demand":
                self._choose_demand()
            for field, factor in changes.factors.items():
                if in_orders(field) and field.target == target:
                    self._scale(field, factor)

    def of(self, name: str) -> list[Any]:
        """The field's values, which are all None if no sheet gives it."""
        return self.values.get(name) or [None] * self._count

    def expect(self, name: str, index: int, expected: str) -> None:
        """Report the cell that gave the field, or the first that should have."""
        column = self._sources[name][index]
        if column.depth and self.values[name][index] is None:
            column = next((each for each in self._candidates[name] if each.rows[index] >= 0), column)
        if not column.depth or column.rows[index] >= 0 or not (fallback := self._behind[column.depth - 1]).keys:
            column.expect(self._findings, index, expected)
            return
        # A new product may be in hundreds of orders, and lack several figures.
        names = tuple(self.of(key)[index] for key in fallback.key_fields)
        if self._unlisted.setdefault((column.depth, names), (name, index)) == (name, index):
            *_, last = (key for key in ("retailer", *fallback.key_fields) if key in self.values)
            expected = f"a {' and '.join(fallback.key_fields)} that has a row on {fallback.title}"
            expected += f", since nothing else gives its {column.field.label}"
            self._sources[last][index].expect(self._findings, index, expected)

    def names(self, fallback: Fallback) -> list[tuple[Any, ...]]:
        """Those by which each order finds its row on that sheet."""
        return list(zip(*map(self.of, fallback.key_fields), strict=True)) or [()] * self._count

    def source(self, name: str, index: int) -> Column:
        return self._sources[name][index]

    def place(self, name: str, index: int) -> Place:
        return self._sources[name][index].place(index)

    def depth_of(self, fallback: Fallback) -> int:
        return next(depth for depth, each in enumerate(self._behind, 1) if each is fallback)

    def is_filled_in(self, name: str, index: int) -> bool:
        """Whether the value came from another sheet."""
        return name in self.values and self.values[name][index] is not None and self._sources[name][index].depth > 0

    def awaits_price(self, name: str, index: int) -> bool:
        """Whether the field is blank for want of the Market price that it is a percentage of."""
        return any(is_percentage(column.cells[index]) for column in self._candidates.get(name, ()))

    def take_over(self, name: str, index: int, other: int) -> None:
        """Give a row the value of another."""
        self.values[name][index], self._sources[name][index] = self.values[name][other], self._sources[name][other]

    def identities(self, name: str) -> set[str]:
        """The retailers or the products, as other sheets refer to them."""
        return {identity(text) for text in set(self.values.get(name, ())) if is_given(text)}

    def _read_field(self, target: str, columns: dict[str, Column]) -> None:
        for match, cell in self._changes.values.items():
            if match.field.target == target:
                # Routing has no price to take a share of, so it leaves such a figure to Orders.
                is_share = match.field.kind in (Kind.MONEY, Kind.RATE) and is_percentage(cell)
                if match.field in ORDERS.fields and (self._behind or not is_share):
                    self._merge(Column.given(match.field, match.units, cell, self._count))
                return
        names = [field.name for field in ORDERS.fields if field.target == target]
        for name in names:
            if name in columns:
                self._merge(columns[name])
        for depth, fallback in enumerate(self._behind, 1):
            own = [name for name in names if name in fallback.figures]
            if own and any(is_blank := [value is None for value in self.of(target)]):
                if depth not in self._rows_behind:
                    self._rows_behind[depth] = fallback.rows_of(self.names(fallback), self._findings)
                for name in own:
                    self._merge(fallback.column(name, self._rows_behind[depth], is_blank, depth))

    def _choose_demand(self) -> None:
        """An order has a quantity or a mean demand, whichever stands on the nearer sheet."""
        quantities, means, both = self.of("order_quantity"), self.of("mean_demand"), []
        for index, (quantity, mean) in enumerate(zip(quantities, means, strict=True)):
            if quantity is not None and mean is not None:
                nearer = self.source("mean_demand", index).depth - self.source("order_quantity", index).depth
                (means if nearer > 0 else quantities)[index] = None
                both += [index] * (nearer == 0)
        if both:
            column = self.source("order_quantity", both[0])
            rows = f" in {rows_named([column.rows[index] for index in both])}" * (column.header.sheet is not None)
            message = f"Order quantity is not used{rows}, since Mean demand is given too. To use it, clear that."
            self._findings.warn(column.place(both[0]), message)

    def _base_of(self, column: Column) -> list[Any] | None:
        """What a percentage in the column is a share of. On Orders itself, few can be taken for sure."""
        field = column.field
        if field.target == "std_dev":
            quantities, means = self.of("order_quantity"), self.of("mean_demand")
            return [1.0 if quantity else mean for quantity, mean in zip(quantities, means, strict=True)]
        is_sure = column.depth or column.header.sheet is None or field.name == "tardiness_cost"
        is_money = field.kind in (Kind.MONEY, Kind.RATE) and field.name != "market_price"
        return self.of("market_price") if is_money and is_sure and self._behind else None

    def _read(self, column: Column) -> list[Any]:
        field, findings = column.field, self._findings
        if field.kind in (Kind.MORNING, Kind.EVENING):
            return column.read_times(findings, self._setup.dated)
        base = self._base_of(column)
        values = column.read(findings, base=base)
        if self._setup.dated is False and field.kind in (Kind.WORK, Kind.RATE):
            check_units(column, self._setup.timeline, self._setup.clock_units, findings)
        if field.kind is Kind.WHOLE:
            return [int(value) if is_given(value) and value.is_integer() else value for value in values]
        if field.kind is Kind.RATE and self._setup.dated:
            self._check_period(column)
        if field.name == "cv":
            return self._deviations(column, values, base or [])
        if field.name == "std_dev":
            self._refuse_units_beside_quantity(column, values)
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

    def _refuse_units_beside_quantity(self, column: Column, deviations: list[Any]) -> None:
        """The mean is worked out from the CV, so a deviation in units cannot give it. A later sheet still may."""
        for index, quantity in enumerate(self.of("order_quantity")):
            is_in_units = is_given(deviations[index]) and deviations[index] and not is_percentage(column.cells[index])
            if quantity and is_in_units:
                deviations[index] = None if column.depth else REFUSED
                if not column.depth:
                    column.expect(self._findings, index, "a blank, and a CV such as 25%, beside an Order quantity")

    def _deviations(self, column: Column, shares: list[Any], means: list[Any]) -> list[Any]:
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
            message = f"Time per unit has no unit, and the times on Settings are dates; expected {DATED_TIMES}."
            self._findings.refuse(column.header, message)
            return None
        if not seconds and matters:
            message = "Set-up time is read as hours. To say so, or otherwise, name it Set-up hours or Set-up minutes."
            self._findings.warn(column.header, message)
        per_hour = 3600 / (seconds or 3600)
        return lambda amount: amount / per_hour / hours_per_day

    def _merge(self, column: Column) -> None:
        name, values = column.field.target, self._read(column)
        self._candidates.setdefault(name, []).append(column)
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
        if field.kind in (Kind.MORNING, Kind.EVENING) and self._setup.dated:
            self._findings.refuse(Place(), no_percentage(field))
            self._changes.multiplied.add(field.target)
        elif any(values):
            self._changes.multiplied.add(field.target)
            percent = Column.given(field, (), f"{factor * 100:.10g}% of the present value", self._count)
            factor = factor if field.unit != "per hour" or factor <= 0 else 1 / factor
            for index, value in enumerate(values):
                if is_given(value) and factor != 1:
                    value = scaled(value, factor, field.kind)
                    # A smaller order is still an order.
                    value = max(value, 1) if field.name == "order_quantity" and factor > 0 < values[index] else value
                    values[index] = int(value) if field.kind is Kind.WHOLE else value
            # A fault is the factor's, but a figure from another sheet is still that sheet's.
            self._sources[field.target] = [each if each.depth else percent for each in self._sources[field.target]]
