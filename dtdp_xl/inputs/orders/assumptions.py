"""What the orders took from other sheets. Nothing is assumed silently."""

from collections.abc import Collection, Sequence

from dtdp_xl.inputs.figures.fallbacks import Fallback
from dtdp_xl.inputs.figures.order_columns import OrderColumns
from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.findings import Findings, Place, is_given
from dtdp_xl.inputs.text.parse import Convention, as_text, describe, is_percentage, parse_number
from dtdp_xl.model.order import RETAILER_FIGURES, ROUTE_FIGURES


def taken_from(fallback: Fallback, columns: OrderColumns, orders: Collection[int]) -> list[tuple[Column, int]]:
    """Each of the sheet's columns that some of the orders took a value from, and how many did."""
    depth, taken = columns.depth_of(fallback), []
    for column in fallback.figures.values():
        name = column.field.target
        sources = (columns.source(name, index) for index in orders if is_given(columns.values[name][index]))
        if name in columns.values and (count := sum(s.depth == depth and s.field is column.field for s in sources)):
            taken.append((column, count))
    return taken


def assumptions(taken: Sequence[tuple[Column, int]], total: int) -> tuple[tuple[str, str], ...]:
    """`taken` is what Settings gave."""
    return tuple((column.field.label, f"{_value(column)}, for {_orders(count, total)}") for column, count in taken)


def question_use(fallback: Fallback, taken: Sequence[tuple[Column, int]], has_stock: bool, findings: Findings) -> None:
    """In a book that is whole without it, a sheet called Products or Customers may not be meant as input."""
    if any(column.field.target in (*RETAILER_FIGURES, *ROUTE_FIGURES) for column, _ in taken):
        return
    labels = [f"{column.field.label} (for {count:,} order{'s' * (count > 1)})" for column, count in taken]
    if labels := labels + ["Stock"] * has_stock:
        message = f"The plan uses this sheet's {', '.join(labels)}. If it is not meant as input, give it another name."
        findings.warn(Place(fallback.title), message)


def _value(column: Column) -> str:
    cell, kind = column.cells[0], column.field.kind
    if is_percentage(cell):
        share = as_text(cell) if isinstance(cell, str) else f"{parse_number(cell, Convention('.')) * 100:.10g}%"
        return share + " of Market price" * (kind in (Kind.MONEY, Kind.RATE))
    is_plain = isinstance(cell, str) or kind in (Kind.MORNING, Kind.EVENING)
    return " ".join([as_text(cell) if is_plain else describe(cell), *column.units])


def _orders(count: int, total: int) -> str:
    return "every order" if count == total else f"{count:,} of {total:,} orders"
