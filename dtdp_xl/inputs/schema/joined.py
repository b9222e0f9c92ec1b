"""The sheets that are joined to Orders: those that fill its blanks, and the one that explains its headers."""

from dataclasses import replace

from dtdp_xl.inputs.schema.fields import Field, Kind, Sheet
from dtdp_xl.inputs.schema.orders import ORDERS, PRODUCT, RETAILER
from dtdp_xl.inputs.schema.settings import SETTINGS


def _filling(field: Field) -> Field:
    """Such a sheet has columns for many ends, so a loose name counts only for a figure that an order cannot lack.

    Of an export's words only a price is plain here: a Quantity may be the stock.
    """
    loosely, in_exports = field.loosely * (field.default is None), field.in_exports * (field.kind is Kind.MONEY)
    return replace(field, default="as on Settings, if it is there", loosely=loosely, in_exports=in_exports)


_FILLING = tuple(_filling(field) for field in ORDERS.fields if field.name not in ("retailer", "product", "order_id"))

# fmt: off
CUSTOMERS = Sheet("Customers", "Müşteriler", (
    replace(RETAILER, help="The retailer, as on Orders."),
    replace(PRODUCT, help="The product that the row is for, as in a price list.", default="all that the retailer buys"),
    *_FILLING,
))
PRODUCTS = Sheet("Products", "Ürünler", (
    replace(PRODUCT, help="The product, as on Orders.", default=None),
    Field("stock", "Stock", Kind.WHOLE, "Units on hand. The plan gives them to any orders of the product.", "0",
          also="In stock, On hand, Stock on hand, Stok"),
    *_FILLING,
))
COLUMNS = Sheet("Columns", "Sütunlar", (
    Field("column", "Column", Kind.TEXT, "Our name for the column, such as Requested date.",
          "the header is not read"),
    Field("header", "Header", Kind.TEXT, "The header, as the export has it.", "the row is not used"),
    Field("sheet", "Sheet", Kind.TEXT, "The sheet that has the header.", "Orders, Customers, Products and Shipments"),
))
# fmt: on

# The figures of Orders that Settings may give for the whole book, beside those that are settings anyway.
ASSUMED = Sheet(
    SETTINGS.name,
    "",
    tuple(
        replace(field, loosely="", in_exports="")
        for field in ORDERS.fields
        if field.kind is not Kind.TEXT and all(field.name != setting.name for setting in SETTINGS.fields)
    ),
)
