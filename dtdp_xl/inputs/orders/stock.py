"""The units on hand, from Products."""

from collections.abc import Iterable

from dtdp_xl.inputs.figures.fallbacks import Fallback
from dtdp_xl.inputs.figures.overrides import Overrides, no_percentage, scaled
from dtdp_xl.inputs.schema.joined import PRODUCTS
from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.findings import Findings, Place, is_given
from dtdp_xl.limits import MAX_NUMBER

_STOCK = PRODUCTS["stock"]


def read_stock(
    products: Fallback | None, ordered: Iterable[str], changes: Overrides, findings: Findings
) -> dict[str, int]:
    """For those of the `ordered` products that have any."""
    names, column = list(ordered), None
    if products and _STOCK.name in products.figures:
        rows = products.rows_of([(name,) for name in names], findings)
        column = products.column(_STOCK.name, rows, [True] * len(names), depth=0)
    for match, cell in changes.values.items():
        if match.field is _STOCK:
            column = Column.given(_STOCK, match.units, cell, len(names))
    factor, stock = changes.factors.get(_STOCK, 1.0), {}
    for index, units in enumerate(column.read(findings) if column else ()):
        assert column
        if is_given(units) and (units % 1 or not 0 <= units <= MAX_NUMBER):
            column.expect(findings, index, "a whole number of units, 0 or more")
        elif is_given(units) and units:
            stock[names[index]] = int(scaled(units, factor, _STOCK.kind))
    if _STOCK in changes.factors and (factor < 0 or not stock):
        findings.refuse(Place(), no_percentage(_STOCK, "cannot fall below 0" if stock else "is blank or 0"))
    return {name: units for name, units in stock.items() if units}
