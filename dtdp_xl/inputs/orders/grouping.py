"""Which rows make one order. Lines of one retailer, product, Order ID, date and price are added together."""

from collections import defaultdict
from collections.abc import Sequence

from dtdp_xl.inputs.figures.order_columns import OrderColumns
from dtdp_xl.inputs.references.siblings import NAME_FIELDS, Asked
from dtdp_xl.inputs.table.findings import REFUSED, Findings, is_given, rows_named
from dtdp_xl.inputs.text.names import identity

NAMELESS = Asked(("", "", ""))
_ADDED = ("order_quantity", "agreed_quantity", "units_made")


def group_rows(columns: OrderColumns, typed: OrderColumns, rows: Sequence[int], findings: Findings) -> dict[int, Asked]:
    """Each order, by the index of its first line, which takes the sums. One whose names are at fault is `NAMELESS`.

    `typed` has the dates and prices of the workbook, so that a what-if on them leaves the orders as they are.
    """
    names = zip(*map(columns.of, NAME_FIELDS), strict=True)
    lines = zip(names, typed.of("requested_date"), typed.of("market_price"), columns.of("order_quantity"), strict=True)
    orders: dict[int, Asked] = {}
    first_at: dict[Asked, int] = {}
    forecast_at: dict[object, int] = {}
    added: dict[int, list[int]] = defaultdict(list)
    for index, (name, date, price, quantity) in enumerate(lines):
        is_sound = quantity is None or (isinstance(quantity, int) and quantity > 0)
        if not (name[0] and is_sound) or REFUSED in (*name, date, price):
            orders[index] = NAMELESS
            continue
        asked = Asked((name[0], name[1] or "", name[2] or ""), date, price)
        first = first_at.setdefault(asked, index)
        if quantity is None and first == index:
            # The same shoppers cannot be counted again at another price.
            first = forecast_at.setdefault((asked.name, date), index)
        if first == index:
            orders[index] = asked
        elif quantity and columns.values["order_quantity"][first]:
            added[first].append(index)
        else:
            repeat = f"row {rows[first] + 1} has the same{' retailer and product' * bool(name[1])}"
            cure = "merge the rows, or give them different products or Order IDs"
            columns.expect("retailer", index, f"each retailer and product once, but {repeat}: {cure}")
            orders[index] = NAMELESS
    for first, others in added.items():
        _add_up(columns, first, others, rows)
    if others := sorted(index for indices in added.values() for index in indices):
        message = (
            "Lines with the retailer, product, date and price of an earlier line are added to it: "
            f"{rows_named([rows[index] for index in others])}."
        )
        findings.warn(columns.place("order_quantity", others[0]), message)
    _question_spellings(columns, orders, rows, findings)
    return orders


def _add_up(columns: OrderColumns, first: int, others: Sequence[int], rows: Sequence[int]) -> None:
    """What any of the lines states holds for the order, in place of what another sheet would fill in."""
    for name, values in columns.values.items():
        for index in others:
            if values[index] is None or (columns.source(name, index).depth and name != "order_quantity"):
                continue
            if name in _ADDED and is_given(values[first]) and is_given(values[index]):
                is_own = name == "order_quantity" or not columns.source(name, first).depth
                values[first] = values[first] * is_own + values[index]
            elif values[first] is None or values[index] is REFUSED or columns.source(name, first).depth:
                columns.take_over(name, first, index)
            elif values[first] is not REFUSED and values[first] != values[index]:
                expected = (
                    f"the same as in row {rows[first] + 1}, since lines of one retailer, product, date and price are "
                    "added together; to keep them apart, give each an Order ID"
                )
                columns.expect(name, index, expected)


def _question_spellings(
    columns: OrderColumns, orders: dict[int, Asked], rows: Sequence[int], findings: Findings
) -> None:
    if all(len(columns.identities(name)) == len(set(filter(is_given, columns.of(name)))) for name in NAME_FIELDS):
        return
    first_alike: dict[tuple[str, ...], int] = {}
    for index, asked in orders.items():
        first = first_alike.setdefault(tuple(part and identity(part) for part in asked.name), index)
        if orders[first].name != asked.name:
            message = f"This order differs from row {rows[first] + 1} in case or spacing only. Both are read."
            findings.warn(columns.place("retailer", index), message)
