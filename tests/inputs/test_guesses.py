"""What Set up takes an export's headers for."""

import pytest

from dtdp_xl.starters.guesses import export_columns
from tests.exports import APRIL, MARCH
from tests.input_grids import grid

ORDER = {"Retailer": "Ash", "Product": "Chair", "Order quantity": 8, "Market price": 12.5, "Requested date": APRIL}


@pytest.mark.parametrize(
    ("headers", "others"),
    [
        ("Sold-To Party, Material, Order Quantity, Net Price, Delivery Date", {"Item": 10, "Document Date": MARCH}),
        ("Customer, Description, Outstanding Quantity, Unit Price Excl. VAT, Shipment Date", {"Quantity": 12}),
        ("Name, Item, Qty, Sales Price, Ship Date", {"Date": MARCH, "Material": "Oak", "Line": 1}),
        ("Account Ref, Product Code, Qty Ordered, Selling Price, Promised Date", {"Order Date": MARCH}),
    ],
)
def test_the_headers_of_common_systems(headers, others):
    row = others | dict(zip(headers.split(", "), ORDER.values(), strict=True))
    columns = export_columns(grid("Export", [list(row), list(row.values())]))
    assert [column.match and column.match.field.label for column in columns] == [*[None] * len(others), *ORDER]


def test_a_cost_price_is_no_market_price_and_a_selling_price_beside_one_is_the_retailers():
    rows = [["Customer", "Qty", "Cost price", "Selling price", "Wholesale price"], ["Ash", 8, 4, 20, 10]]
    names = [column.match.field.name for column in export_columns(grid("Export", rows))]
    assert names[2:] == ["unit_cost", "retail_price", "market_price"]
