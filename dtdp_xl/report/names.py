"""The columns that say which order, and which line, a row of a table is about."""

from collections.abc import Sequence

from dtdp_xl.inputs.sheets.last_solved import QUALIFIER_HEADER
from dtdp_xl.model.problem import Problem
from dtdp_xl.report.layout import TableColumn


def name_columns(problem: Problem, orders: Sequence[int]) -> list[TableColumn]:
    """Retailer and Product, for orders at these positions in the book."""
    return [
        TableColumn("Retailer", [problem.orders[number].retailer for number in orders]),
        TableColumn("Product", [problem.orders[number].product for number in orders]),
    ]


def order_id_columns(problem: Problem, orders: Sequence[int]) -> list[TableColumn]:
    """Order ID if the book has any, and the date or price that tells apart orders with the same names."""
    return [
        TableColumn(title, [getattr(problem.orders[number], name) or None for number in orders], is_centred=True)
        for title, name in (("Order ID", "order_id"), (QUALIFIER_HEADER, "qualifier"))
        if any(getattr(order, name) for order in problem.orders)
    ]


def line_columns(problem: Problem, lines: Sequence[str | None]) -> list[TableColumn]:
    """Line, if the plant has named lines."""
    return [TableColumn("Line", lines, is_centred=True)] if problem.lines else []
