"""The Orders sheet, row by row."""

import math
from collections.abc import Mapping
from typing import Any

from dtdp_xl.errors import InputError
from dtdp_xl.inputs.orders.negotiated import OrderReplies
from dtdp_xl.inputs.orders.routes import OrderRoutes
from dtdp_xl.inputs.schema.demand import HISTORY
from dtdp_xl.inputs.schema.season import REPLIES
from dtdp_xl.inputs.sheets.history import Record
from dtdp_xl.inputs.sheets.order_columns import OrderColumns
from dtdp_xl.inputs.sheets.reply_rows import NAME_FIELDS, Replies
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place, is_given, rows_named
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.text.names import identity
from dtdp_xl.model.demand import Distribution
from dtdp_xl.model.order import AGREED_TERMS, ROUTE_FIGURES, SET_BY_DISTRIBUTION, Order, missing_faults, order_faults
from dtdp_xl.model.problem import timing_faults
from dtdp_xl.model.season_curve import SeasonCurve
from dtdp_xl.model.timeline import Timeline

_ALL_THREE = (
    "a value, since agreed price, due date and quantity go together. "
    f"For a price that the retailer only proposes, add a row on {REPLIES.name} with the reply counter"
)


class OrderBuilder:
    def __init__(
        self, table: Table, rows: list[int], columns: OrderColumns, routes: OrderRoutes, findings: Findings
    ) -> None:
        self._routes = routes
        self._table, self._rows, self._columns, self._findings = table, rows, columns, findings
        self._missing: dict[str, None] = {}
        self._overridden: dict[tuple[str, Distribution], list[int]] = {}
        self._used_records: set[Place] = set()

    def build(
        self,
        timeline: Timeline | None,
        curves: Mapping[str, SeasonCurve],
        history: Mapping[tuple[str, str], Record],
        replies: Replies | None,
    ) -> list[Order]:
        """The orders that have no fault. The faults of the others are reported."""
        names = self._names()
        self._refuse_repeats(names)
        reply_rows = replies.by_order(names) if replies else {}
        orders = []
        for index, row in enumerate(zip(*self._columns.values.values(), strict=True)):
            values = {name: value for name, value in zip(self._columns.values, row, strict=True) if value is not None}
            product = identity(values["product"]) if (curves or history) and is_given(values.get("product")) else ""
            if curve := curves.get(product) or curves.get(""):
                values["season"] = curve
            is_named = history and is_given(values.get("retailer"))
            self._add_demand(index, values, history.get((identity(values["retailer"]), product)) if is_named else None)
            self._routes.add(index, values)
            answered = (
                OrderReplies(replies, reply_rows[index], self._findings) if replies and index in reply_rows else None
            )
            if answered:
                answered.add(values)
            self._require(index, values)
            if order := self._order(index, values, timeline, answered):
                orders.append(order)
        self._report(history)
        self._routes.report(self._rows)
        return orders

    def _names(self) -> list[tuple[str, ...]]:
        """Each order's retailer, product and ID. Where one of them is at fault, all are empty."""
        columns = (self._columns.values.get(name, [None] * len(self._rows)) for name in NAME_FIELDS)
        return [
            ("", "", "") if REFUSED in cells or not cells[0] else tuple(cell or "" for cell in cells)
            for cells in zip(*columns, strict=True)
        ]

    def _refuse_repeats(self, names: list[tuple[str, ...]]) -> None:
        first_at: dict[tuple[str, ...], int] = {}
        first_alike: dict[tuple[str, ...], int] = {}
        for index, name in enumerate(names):
            if not name[0]:
                continue
            if (first := first_at.setdefault(name, index)) != index:
                repeat = f"row {self._rows[first] + 1} has the same{' retailer and product' * bool(name[1])}"
                cure = "merge the rows, or give them different products or Order IDs"
                self._columns.expect("retailer", index, f"each retailer and product once, but {repeat}: {cure}")
            elif (first := first_alike.setdefault(tuple(part and identity(part) for part in name), index)) != index:
                message = f"This order differs from row {self._rows[first] + 1} in case or spacing only. Both are read."
                self._findings.warn(self._columns.place("retailer", index), message)

    def _add_demand(self, index: int, values: dict[str, Any], record: Record | None) -> None:
        if record and "distribution" not in values and "mean_demand" not in values:
            values["distribution"] = Distribution.HISTORY
        family = values.get("distribution", Distribution.NORMAL)
        if family is REFUSED:
            values.setdefault("std_dev", REFUSED)
        for name in SET_BY_DISTRIBUTION.get(family, ()):
            given, mean = values.get(name), values.get("mean_demand")
            variance = mean if family is Distribution.POISSON and is_given(mean) else math.nan
            if is_given(given) and not math.isclose(given * given, variance, rel_tol=0.02):
                self._overridden.setdefault((name, family), []).append(index)
            values[name] = REFUSED if given is REFUSED else 0.0
        if family is not Distribution.HISTORY:
            return
        if record and (record.sales or record.is_refused):
            self._used_records.add(record.place)
            values["history"] = REFUSED if record.is_refused else tuple(record.sales)
        else:
            expected = f"past sales for this retailer and product on the sheet {HISTORY.name}, or another distribution"
            self._columns.expect(
                "distribution" if "distribution" in self._columns.values else "retailer", index, expected
            )
            values["history"] = REFUSED

    def _require(self, index: int, values: dict[str, Any]) -> None:
        """Report what the order lacks, unless a fault in its routes or replies leaves it unclear what it needs."""
        has_routes, has_reply = values.get("routes") is not REFUSED, values.get("reply") is not REFUSED
        usable = values if has_routes else values | {"routes": ()}
        missing = [name for name, _ in missing_faults(usable) if (has_routes if name in ROUTE_FIGURES else has_reply)]
        for name in missing if "retailer" in values else ["retailer", *missing]:
            values[name] = REFUSED
            if name in ROUTE_FIGURES and self._routes.expect_on_routing(values, name):
                continue
            if name not in self._columns.values:
                self._missing[name] = None
            elif name in AGREED_TERMS:
                self._columns.expect(name, index, _ALL_THREE)
            elif name == "std_dev":
                self._columns.expect(name, index, "a number under Std dev or CV (0 if demand is known)")
            else:
                self._columns.expect(name, index, "a name" if name == "retailer" else "a number")

    def _order(
        self, index: int, values: dict[str, Any], timeline: Timeline | None, answered: OrderReplies | None
    ) -> Order | None:
        usable = {name: value for name, value in values.items() if value is not REFUSED}
        faults = list(timing_faults(usable, timeline)) if timeline else []
        if len(usable) == len(values) and not faults:
            try:
                return Order(**usable)
            except InputError:
                # Checking only the rows that fail halves the time that a large book takes.
                if not any(order_faults(usable)):
                    raise
        for name, expected in (*order_faults(usable), *faults):
            if not (answered and answered.expect(name, expected)):
                self._columns.expect(name if name in self._columns.values else "retailer", index, expected)
        return None

    def _report(self, history: Mapping[tuple[str, str], Record]) -> None:
        for name in self._missing:
            self._table.refuse_missing(self._findings, self._columns.names_for(name))
        for (name, family), indices in self._overridden.items():
            rows = rows_named([self._rows[index] for index in indices])
            source = "Poisson demand has the deviation √mean" if family is Distribution.POISSON else "past sales set it"
            message = f"{self._columns.names_for(name)} is not used in {rows}, since {source}."
            self._findings.warn(self._columns.place(name, indices[0]), message)
        if unused := [record.place for record in history.values() if record.place not in self._used_records]:
            message = (
                f"The sales that start in {rows_named([place.row for place in unused])} are not used: "
                "no order has that retailer and product with history as its Distribution."
            )
            self._findings.warn(unused[0], message)
