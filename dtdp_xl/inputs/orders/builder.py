"""The Orders sheet, row by row."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from dtdp_xl.errors import InputError
from dtdp_xl.inputs.figures.order_columns import OrderColumns
from dtdp_xl.inputs.orders.missing import label_of
from dtdp_xl.inputs.orders.negotiated import OrderReplies
from dtdp_xl.inputs.orders.routes import OrderRoutes
from dtdp_xl.inputs.orders.shipped import ShippedOrders
from dtdp_xl.inputs.references.siblings import Asked, qualifiers
from dtdp_xl.inputs.schema.demand import HISTORY
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.season import REPLIES
from dtdp_xl.inputs.sheets.history import Record
from dtdp_xl.inputs.sheets.reply_rows import Replies
from dtdp_xl.inputs.sheets.shipments import Shipments
from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place, is_given, rows_named
from dtdp_xl.inputs.text.names import identity
from dtdp_xl.model.demand import Distribution
from dtdp_xl.model.order import AGREED_TERMS, ROUTE_FIGURES, SET_BY_DISTRIBUTION, Order, missing_faults, order_faults
from dtdp_xl.model.problem import timing_faults
from dtdp_xl.model.replies import Reply
from dtdp_xl.model.season_curve import SeasonCurve
from dtdp_xl.model.timeline import Timeline

_COLUMN_OF = {"cv": "std_dev"}
_ALL_THREE = (
    "a value, since agreed price, due date and quantity go together. "
    f"For a price that the retailer only proposes, add a row on {REPLIES.name} with the reply counter"
)


class OrderBuilder:
    """`missing` has the fields that some order needs and no sheet has a column for."""

    def __init__(
        self,
        rows: list[int],
        columns: OrderColumns,
        routes: OrderRoutes,
        on_settings: Mapping[str, Column],
        findings: Findings,
    ) -> None:
        """`on_settings` has the blank cells of Settings that could give a figure for every order."""
        self._rows, self._columns, self._routes, self._findings = rows, columns, routes, findings
        self._on_settings = {
            name: cell for name, cell in on_settings.items() if all(v is None for v in columns.of(name))
        }
        self.missing: list[str] = []
        self._overridden: dict[tuple[str, Distribution], list[int]] = {}
        self._used_records: set[Place] = set()

    def build(
        self,
        asked: Mapping[int, Asked],
        timeline: Timeline | None,
        curves: Mapping[str, SeasonCurve],
        history: Mapping[tuple[str, str], Record],
        replies: Replies | None,
        shipments: Shipments | None,
    ) -> dict[int, Order]:
        """Those of the orders that have no fault. Both here and in `asked`, each is under the index of its row."""
        shipment_rows = shipments.by_order(asked) if shipments else {}
        shipped = ShippedOrders(shipments, timeline, self._findings) if shipments and timeline else None
        reply_rows = replies.by_order(asked, shipments.units_by() if shipments else Counter()) if replies else {}
        qualifier_of = _qualifiers(asked, timeline) if timeline else {}
        orders = {}
        for index in asked:
            values = {name: own[index] for name, own in self._columns.values.items() if own[index] is not None}
            values["qualifier"] = qualifier_of.get(index, "")
            product = identity(values["product"]) if (curves or history) and is_given(values.get("product")) else ""
            if curve := curves.get(product) or curves.get(""):
                values["season"] = curve
            is_named = history and is_given(values.get("retailer"))
            self._add_demand(index, values, history.get((identity(values["retailer"]), product)) if is_named else None)
            if "order_quantity" in values and "std_dev" in values:
                values["cv"] = values.pop("std_dev")
            self._routes.add(index, values)
            answered = (
                OrderReplies(replies, reply_rows[index], self._findings) if replies and index in reply_rows else None
            )
            if answered:
                answered.add(values)
            if shipped and index in shipment_rows:
                shipped.add(shipment_rows[index], values, answered)
            if answered:
                answered.question_cut(values)
            if "former_routes" in values and not _has_begun(values):
                del values["former_routes"]
            if order := self._order(index, values, timeline, answered):
                orders[index] = order
        self._report(history)
        if shipped:
            shipped.report()
        if timeline:
            self._warn_of_past_dates(orders, timeline)
        self._routes.report(self._rows)
        return orders

    def _add_demand(self, index: int, values: dict[str, Any], record: Record | None) -> None:
        if record and values.keys().isdisjoint(("distribution", "mean_demand", "order_quantity")):
            values["distribution"] = Distribution.HISTORY
        family = values.get("distribution", Distribution.NORMAL)
        if family is REFUSED:
            values.setdefault("std_dev", REFUSED)
        for name in SET_BY_DISTRIBUTION.get(family, ()):
            given, mean = values.get(name), values.get("mean_demand")
            variance = mean if family is Distribution.POISSON and is_given(mean) else math.nan
            if self._columns.is_filled_in(name, index):
                self._columns.values[name][index] = None
            elif is_given(given) and not math.isclose(given * given, variance, rel_tol=0.02):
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
            values[name], name = REFUSED, _COLUMN_OF.get(name, name)
            if "market_price" in missing and self._columns.awaits_price(name, index):
                continue
            if name in ROUTE_FIGURES and self._routes.expect_on_routing(values, name):
                continue
            if name in self._on_settings:
                self._on_settings[name].expect(
                    self._findings, 0, "a value for all orders, or one on Orders or Products"
                )
            elif name not in self._columns.values:
                self.missing += [name] * (name not in self.missing)
            elif self._columns.awaits_price(name, index):
                self._columns.expect(
                    "retailer", index, f"an order with a Market price, or with its own {ORDERS[name].label}"
                )
            elif name in AGREED_TERMS:
                self._columns.expect(name, index, _ALL_THREE)
            elif name == "std_dev":
                self._columns.expect(
                    name,
                    index,
                    f"a number under {label_of(name, None, 'order_quantity' in values)} (0 if demand is known)",
                )
            else:
                self._columns.expect(name, index, "a name" if name == "retailer" else "a number")

    def _order(
        self, index: int, values: dict[str, Any], timeline: Timeline | None, answered: OrderReplies | None
    ) -> Order | None:
        is_read = "retailer" in values and REFUSED not in values.values()
        if is_read and not (timeline and any(timing_faults(values, timeline))):
            try:
                return Order(**values)
            except InputError:
                # Checking only the rows that fail halves the time that a large book takes.
                if not any((*order_faults(values), *missing_faults(values))):
                    raise
        self._require(index, values)
        usable = {name: value for name, value in values.items() if value is not REFUSED}
        for name, expected in (*order_faults(usable), *(timing_faults(usable, timeline) if timeline else ())):
            if not (answered and answered.expect(name, expected)):
                name = _COLUMN_OF.get(name, name)
                self._columns.expect(name if name in self._columns.values else "retailer", index, expected)
        return None

    def _warn_of_past_dates(self, orders: Mapping[int, Order], timeline: Timeline) -> None:
        dates = {index: o.requested_date for index, o in orders.items() if not (o.is_agreed or o.reply is Reply.LOST)}
        if past := [index for index, date in dates.items() if date is not None and date < timeline.now]:
            now = "Today" if timeline.now > timeline.production_start else "Production start"
            message = (
                f"A Requested date before {now} counts as {timeline.describe_time(timeline.now)}: "
                f"{rows_named([self._rows[index] for index in past])}."
            )
            self._findings.warn(self._columns.place("requested_date", past[0]), message)

    def _report(self, history: Mapping[tuple[str, str], Record]) -> None:
        for (name, family), indices in self._overridden.items():
            rows = rows_named([self._rows[index] for index in indices])
            label = ORDERS[name].label if name == "mean_demand" else "Std dev or CV"
            source = "Poisson demand has the deviation √mean" if family is Distribution.POISSON else "past sales set it"
            message = f"{label} is not used in {rows}, since {source}."
            self._findings.warn(self._columns.place(name, indices[0]), message)
        if unused := [record.place for record in history.values() if record.place not in self._used_records]:
            message = (
                f"The sales that start in {rows_named([place.row for place in unused])} are not used: "
                "no order has that retailer and product with history as its Distribution."
            )
            self._findings.warn(unused[0], message)


def _has_begun(values: Mapping[str, Any]) -> bool:
    return any(map(values.get, ("units_made", "made_on", "shipments"))) or values.get("reply") is Reply.SHIPPED


def _qualifiers(asked: Mapping[int, Asked], timeline: Timeline) -> dict[int, str]:
    """For the orders that share their names with another."""
    namesakes = defaultdict(list)
    for index, each in asked.items():
        namesakes[each.name].append(index)
    found: dict[int, str] = {}
    for name, indices in namesakes.items():
        if name[0] and len(indices) > 1:
            found |= zip(indices, qualifiers([asked[index] for index in indices], timeline), strict=True)
    return found
