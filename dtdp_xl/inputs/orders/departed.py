"""Closed orders that have left Orders, as they leave an export of open orders. They stay in the account.

Replies still has their names and terms, and their costs are known if those stand on the sheets behind Orders.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from dtdp_xl.inputs.figures.order_columns import OrderColumns
from dtdp_xl.inputs.orders.builder import OrderBuilder
from dtdp_xl.inputs.orders.routes import OrderRoutes
from dtdp_xl.inputs.references.line_names import LineNames
from dtdp_xl.inputs.references.siblings import NAME_FIELDS
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.sheets.reply_rows import Replies
from dtdp_xl.inputs.sheets.routing import Routing
from dtdp_xl.inputs.sheets.shipments import Shipments
from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.findings import Findings, is_given
from dtdp_xl.inputs.text.names import identity
from dtdp_xl.model.order import Order
from dtdp_xl.model.printing import some
from dtdp_xl.model.replies import Reply
from dtdp_xl.model.timeline import Timeline

# What a closed order's profit depends on, beside its terms.
_COSTS = (
    *("unit_cost", "time_per_unit", "holding_cost", "setup_cost"),
    *("second_delivery_cost", "tardiness_cost", "transit_days"),
)
_ON_REPLIES = (*NAME_FIELDS, "requested_date", "market_price")


@dataclass(frozen=True)
class DepartedOrders:
    """`on_orders` are the fields for which Orders has a column. `fill_in` reads so many rows as if they stood there."""

    on_orders: Collection[str]
    fill_in: Callable[[dict[str, Column], int, Findings], OrderColumns]
    routing: Routing
    lines: LineNames
    timeline: Timeline

    def read(
        self, replies: Replies | None, shipments: Shipments | None, present: Sequence[Order], findings: Findings
    ) -> list[Order]:
        """Those that can be counted. The rows of the others are named."""
        own_costs = [ORDERS[name].label for name in _COSTS if name in self.on_orders]
        orders = []
        if replies and replies.closed and not own_costs:
            orders = self._rebuilt(replies, shipments, present, findings.aside())
        cure = "To count an order, put its row back"
        if own_costs:
            cure += f", or give {some(own_costs)} on Products or Customers and not on Orders"
        else:
            cure += ", or give its terms on Replies and its costs on Products"
        if replies:
            replies.report_strangers(cure)
        if shipments:
            shipments.report_strangers(replies.shipped_strangers if replies else (), cure)
        names = {order.key[:3] for order in present} if orders else ()
        return [
            replace(order, qualifier=f"{order.qualifier} closed".strip()) if order.key[:3] in names else order
            for order in orders
        ]

    def _rebuilt(
        self, replies: Replies, shipments: Shipments | None, present: Sequence[Order], quiet: Findings
    ) -> list[Order]:
        """Those for which anything was made or shipped. One with any fault is left out."""
        stories = list(replies.closed.values())
        columns = self.fill_in(replies.cells_of([rows[0] for rows in stories], _ON_REPLIES), len(stories), quiet)
        columns.values = {
            name: own for name, own in columns.values.items() if name in (*_COSTS, *_ON_REPLIES, "case_pack")
        }
        spellings = {identity(order.product): order.product for order in present if order.product}
        products = columns.of("product")
        products[:] = [spellings.setdefault(identity(name), name) if is_given(name) else name for name in products]
        names = zip(*map(columns.of, NAME_FIELDS), strict=True)
        asked = {
            number: key._replace(name=tuple(part or "" for part in name))
            for number, (key, name) in enumerate(zip(replies.closed, names, strict=True))
            if not self._lacks_price(columns, number)
        }
        own_replies = replies.only(stories, quiet)
        own_shipments = shipments.only(shipments.strangers.values(), quiet) if shipments else None
        routes = OrderRoutes(columns, self.routing, self.lines, quiet, only_own_lines=True)
        builder = OrderBuilder([-1] * len(stories), columns, routes, {}, quiet)
        closed = {
            number: order
            for number, order in builder.build(asked, self.timeline, {}, {}, own_replies, own_shipments).items()
            if order.reply is Reply.SHIPPED or (order.reply is Reply.LOST and (order.shipments or order.units_made))
        }
        replies.count(own_replies, closed)
        if shipments and own_shipments:
            shipments.count(own_shipments, closed)
        return list(closed.values())

    def _lacks_price(self, columns: OrderColumns, number: int) -> bool:
        """Whether a cost is a percentage of a Market price that left with the order's row."""
        is_on_replies = columns.of("market_price")[number] and not columns.is_filled_in("market_price", number)
        is_lost = not is_on_replies and ("market_price" in self.on_orders or not columns.of("market_price")[number])
        return is_lost and any(columns.awaits_price(name, number) for name in _COSTS)
