"""The lines of an export that are no orders: returns, free goods, and sales to nobody in particular."""

from collections import defaultdict
from collections.abc import Sequence
from enum import Enum
from typing import Any

from dtdp_xl.inputs.table.findings import Findings, Place, every_row_named, is_given
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.text.parse import is_blank


class _Cause(Enum):
    """The field at fault, what is found there and what is expected. A row counts under the first that it has."""

    RETURN = ("order_quantity", "a negative quantity, as a return has", "a quantity above 0")
    NO_UNITS = ("order_quantity", "a quantity of 0", "a quantity above 0")
    NO_PRICE = ("market_price", "a price of 0 or less", "a price above 0")
    NO_RETAILER = ("retailer", "no customer's name", "a name in each row, even where it is the same as above")


def usable_rows(table: Table, rows: list[int], findings: Findings, *, skip: bool) -> list[int]:
    """The others are one fault for each cause, or with `skip` one warning, unless no row is left."""
    quantities, prices = (_values(table, name, rows, findings) for name in ("order_quantity", "market_price"))
    # A firm order has no use for a market price.
    agreed, retailer = _values(table, "agreed_price", rows, findings), table.number_of("retailer")
    usable, unusable = [], defaultdict(list)
    for index, (row, quantity, price) in enumerate(zip(rows, quantities, prices, strict=True)):
        is_open = agreed[index] is None
        if is_given(quantity) and quantity <= 0 and is_open:
            unusable[_Cause.RETURN if quantity < 0 else _Cause.NO_UNITS].append(index)
        elif is_given(price) and price <= 0 and is_open:
            unusable[_Cause.NO_PRICE].append(index)
        elif retailer is not None and is_blank(table.grid.cell(row, retailer)):
            unusable[_Cause.NO_RETAILER].append(index)
        else:
            usable.append(row)
    for cause in (cause for cause in _Cause if cause in unusable):
        units = sum(abs(quantities[index]) for index in unusable[cause] if is_given(quantities[index]))
        _report(table, cause, [rows[index] for index in unusable[cause]], units, findings, skip=skip and bool(usable))
    return usable


def _values(table: Table, name: str, rows: Sequence[int], findings: Findings) -> list[Any]:
    """A look ahead. The faults of the cells are reported when the orders are read."""
    number = table.number_of(name)
    return [None] * len(rows) if number is None else table.column(number, rows).read(findings.aside())


def _report(table: Table, cause: _Cause, rows: list[int], units: float, findings: Findings, *, skip: bool) -> None:
    name, found, expected = cause.value
    place = Place(table.grid.name, rows[0], table.number_of(name) or 0)
    count = f"{len(rows):,} row{'s' * (len(rows) > 1)}" + (f" ({units:,.10g} unit{'s' * (units != 1)})" * bool(units))
    if skip:
        findings.warn(place, f"Skipped {count} with {found}: {every_row_named(rows)}.")
    else:
        them = "them" if rows[1:] else "it"
        where = f"{count}: {every_row_named(rows)}" if rows[1:] else "this row"
        message = (
            f"found {found}, in {where}; expected {expected}. Mend or delete {them}. With Skip unusable rows at yes "
            f"on Settings, any other rows are planned without {them}."
        )
        findings.refuse(place, f"{table.sheet[name].label}: {message}")
