"""What an order's rows on Shipments make of it. Goods that have left were sold on some terms, which then bind."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dtdp_xl.inputs.orders.negotiated import OrderReplies
from dtdp_xl.inputs.sheets.shipments import Shipments
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place
from dtdp_xl.model.order import AGREED_TERMS
from dtdp_xl.model.printing import some
from dtdp_xl.model.replies import Reply, Shipment
from dtdp_xl.model.timeline import Timeline

# A few units over are usual. More than this share is likelier to be rows that were pasted twice.
_MOST_OVER = 0.1
_NO_TERMS = (
    "an order whose price, due date and quantity are known: add a row for it on Replies, with the reply accepted. "
    "If this sheet is not meant as input, give it another name"
)
_ON_MARKET_TERMS = "taken as sold at the Market price, for the Order quantity and on the date that was asked for"
_ON_LAST_TERMS = "taken as sold on the terms of the last row on Replies, though that is not marked as accepted"
_OVER = "all counted at the agreed price, though more units have left than were agreed"


class ShippedOrders:
    """Adds each order's shipments to its values, after its replies."""

    def __init__(self, sheet: Shipments, timeline: Timeline, findings: Findings) -> None:
        self._sheet, self._timeline, self._findings = sheet, timeline, findings
        self._remarks: dict[str, list[tuple[Place, str]]] = {}

    def add(self, shipments: Mapping[int, Shipment], values: dict[str, Any], replies: OrderReplies | None) -> None:
        if REFUSED in values.values():
            return
        *_, last = shipments
        if all(name not in values for name in AGREED_TERMS) and not self._add_terms(last, values, replies):
            self._sheet.expect("retailer", last, _NO_TERMS)
            return
        units, agreed = sum(each.quantity for each in shipments.values()), values.get("agreed_quantity")
        if not isinstance(agreed, int):
            return
        if units > max(agreed * (1 + _MOST_OVER), values.get("wanted_quantity", 0)):
            expected = (
                f"at most the {agreed:,} units that were agreed, but this order's rows add up to {units:,}: "
                "delete any row that is there twice, or raise the order's Quantity on Replies"
            )
            self._sheet.expect("quantity", last, expected)
            return
        if units > agreed:
            self._remark(_OVER, last, values)
            values["agreed_quantity"] = units
            if "quote" in values:
                values["quote"] = replace(values["quote"], quantity=units)
        if values.get("reply") not in (Reply.LOST, Reply.SHIPPED):
            values["reply"] = Reply.SHIPPED if units >= agreed else Reply.ACCEPTED
        values["shipments"] = tuple(shipments.values())
        routes = {route.line for route in (*values.get("routes", ()), *values.get("former_routes", ()))}
        for index, each in shipments.items():
            if each.line and routes and each.line not in routes:
                self._sheet.expect("line", index, "a line that can make this order")

    def report(self) -> None:
        for remark, orders in self._remarks.items():
            self._findings.warn(orders[0][0], f"{some([name for _, name in orders])}: {remark}.")

    def _add_terms(self, index: int, values: dict[str, Any], replies: OrderReplies | None) -> bool:
        if replies and replies.add_last_terms(values):
            if values.get("reply") is not Reply.LOST:
                self._remark(_ON_LAST_TERMS, index, values)
        elif (replies and replies.has_terms) or not {"order_quantity", "market_price"} <= {*values}:
            return False
        else:
            due = max(values.get("requested_date", self._timeline.season_start), self._timeline.production_start)
            values |= zip(AGREED_TERMS, (values["market_price"], due, values["order_quantity"]), strict=True)
            self._remark(_ON_MARKET_TERMS, index, values)
        for name in ("counter", "latest_due"):
            values.pop(name, None)
        return True

    def _remark(self, remark: str, index: int, values: Mapping[str, Any]) -> None:
        name = " / ".join(filter(None, map(values.get, ("retailer", "product", "order_id", "qualifier"))))
        self._remarks.setdefault(remark, []).append((self._sheet.place("retailer", index), name))
