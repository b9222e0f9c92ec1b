"""The columns of Replies and Shipments."""

from dataclasses import replace
from enum import StrEnum

from dtdp_xl.inputs.schema.fields import Field, Kind, Sheet
from dtdp_xl.inputs.schema.orders import LINE_NAMES, ORDERS, PRODUCT, RETAILER
from dtdp_xl.model.replies import Reply
from dtdp_xl.model.settings import Contract


class TypedReply(StrEnum):
    """The replies that are typed. A quote is held by leaving its reply blank."""

    ACCEPTED = Reply.ACCEPTED.value
    COUNTER = Reply.COUNTER.value
    DECLINED = Reply.DECLINED.value
    LOST = Reply.LOST.value
    SHIPPED = Reply.SHIPPED.value


# fmt: off
REPLIES = Sheet("Replies", "Quote replies, Yanıtlar", (
    replace(RETAILER, help="The retailer, as on Orders."),
    replace(PRODUCT, help="The product, as on Orders."),
    replace(ORDERS["order_id"], help="The Order ID, as on Orders."),
    Field("price", "Price", Kind.MONEY, "The price that was quoted, or that the retailer counters with.",
          "that of the order's previous row", also="Unit price, Quoted price"),
    Field("due", "Due date", Kind.MORNING, "The due date. For a split delivery it is that of the second part.",
          "that of the order's previous row", also="Due, Delivery date"),
    Field("quantity", "Quantity", Kind.WHOLE, "The units in all. Overwrite it with what the retailer has ordered.",
          "for a counter, what the retailer would order", also="Qty"),
    Field("first_quantity", "First quantity", Kind.WHOLE,
          "The units of a split delivery that come first.", "not split"),
    Field("valid_until", "Valid until", Kind.MORNING, "The last day on which the terms and their capacity are held.",
          "held until there is a reply"),
    Field("reply", "Reply", Kind.CHOICE, "accepted, counter, declined, lost or shipped.", "no reply yet",
          also="Answer, Response", choices=TypedReply),
    Field("contract", "Contract", Kind.CHOICE, "fwpt if the terms allow lateness at the Tardiness cost.", "dtdp",
          choices=Contract),
    Field("line", "Line", Kind.TEXT,
          "The line that was planned. Units that are made or shipped have its costs, unless Made on names another.",
          "as in the last plan", also=LINE_NAMES),
    Field("wanted_quantity", "Wanted quantity", Kind.WHOLE,
          "The units that the retailer would take in all. More than Quantity is granted where it fits and pays.",
          "no more than Quantity"),
    Field("requested_date", "Requested date", Kind.MORNING,
          "The Requested date on Orders. It tells apart orders with the same names.", "any"),
    Field("market_price", "Market price", Kind.MONEY,
          "The Market price on Orders. It tells apart orders with the same names and date.", "any"),
    Field("reference", "Reference", Kind.TEXT, "The reference on the quote.", "none"),
    Field("quoted_quantity", "Quoted quantity", Kind.WHOLE,
          "The Quantity for which First quantity was set. If Quantity is overwritten, the split keeps its proportion.",
          "Quantity"),
    replace(ORDERS["made_on"], help="The line that had made some of the order by the time of the quote.",
            default="Line"),
    Field("units_made", "Units made", Kind.WHOLE,
          "As on Orders, where that is blank. Here it outlasts the pasting of a new export.",
          "that of the order's previous row"),
))
SHIPMENTS = Sheet("Shipments", "Sevkiyatlar", (
    *(REPLIES[name] for name in ("retailer", "product", "order_id")),
    Field("date", "Date", Kind.MORNING, "The day on which the goods left. On the due date, less any Transit days, they "
          "are on time.", also="Ship date, Shipment date, Shipping date, Date shipped, Shipped on, Dispatch date, "
          "Despatch date, Sevk tarihi", loosely="Delivery date, Tarih"),
    Field("quantity", "Quantity", Kind.WHOLE, "The units that left. An order may have any number of rows.",
          also="Quantity shipped, Shipped quantity, Qty shipped, Shipped qty, Units shipped",
          loosely="Qty, Units, Delivered quantity, Quantity delivered, Delivered qty, Qty delivered, Miktar"),
    Field("line", "Line", Kind.TEXT, "The line that made these units. They have its costs.", "the order's Made on",
          also=LINE_NAMES + ", Made on"),
    *(REPLIES[name] for name in ("requested_date", "market_price")),
))
# fmt: on
