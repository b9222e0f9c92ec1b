"""Our best guess at what each column of an export holds. The planner checks them, so they may be bold."""

import re
from collections.abc import Callable, Collection, Sequence
from datetime import date
from itertools import islice
from typing import NamedTuple

from dtdp_xl.cells.grid import Cell, Grid
from dtdp_xl.inputs.schema.fields import Field, Sheet
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.season import SHIPMENTS
from dtdp_xl.inputs.table.findings import Findings
from dtdp_xl.inputs.table.header import widest_row
from dtdp_xl.inputs.table.table import find_table
from dtdp_xl.inputs.text.dates import dateline
from dtdp_xl.inputs.text.names import Certainty, Match, key
from dtdp_xl.inputs.text.parse import as_text, is_blank, is_number

_SAMPLED = 50
_QUANTITY = "qty|quant|menge|miktar|cantidad|units"


class ExportColumn(NamedTuple):
    """`cells` are the first few under the header that are not blank."""

    header: str
    cells: Sequence[Cell]
    match: Match | None

    @property
    def is_guess(self) -> bool:
        return self.match is not None and self.match.certainty >= Certainty.LOOSE


def _is_date(cell: Cell) -> bool:
    return isinstance(cell, date) or (isinstance(cell, str) and not is_number(cell) and dateline(cell) is not None)


def _is_name(cell: Cell) -> bool:
    return not _is_date(cell)


# What a field's cells are like, and the parts of a header that point to it, the most telling first.
_SIGNS: dict[str, tuple[Callable[[Cell], bool], tuple[str, ...]]] = {
    "requested_date": (
        _is_date,
        ("req|wunsch|wanted|need|istenen", "due|deliver|promis|liefer|teslim|livraison", "ship", ""),
    ),
    "order_quantity": (is_number, ("(open|outstanding|remaining)(qty|quant)", "order(ed)?(qty|quant)", _QUANTITY)),
    "unit_cost": (is_number, ("costprice|(std|standard|item)cost",)),
    "market_price": (is_number, ("(unit|net|einzel)(price|preis)", "price|preis|fiyat|prix|precio|rate$")),
    "order_id": (
        _is_name,
        ("^(sales)?(order|doc|document)(no|nr|number)?$", "^(auftrag|beleg|siparis)s?(nr|no|nummer)?$"),
    ),
    "retailer": (_is_name, ("(cust|client|kunde).*name", "cust|client|kunde|musteri|soldto|debitor|buyer|account")),
    "product": (_is_name, ("item|product|produ[ik]t|arti[ck]|^artn[or]|material|sku|part(n|$)|urun|stock", "descr")),
}
_SHIPMENT_SIGNS = {
    "date": (_is_date, ("ship|dispatch|despatch|issue|^gi|actual|posting|sevk|versand", "deliver|liefer|teslim", "")),
    "quantity": (is_number, ("(ship|deliver|actual).*(qty|quant)", _QUANTITY)),
    **{name: _SIGNS[name] for name in ("order_id", "retailer", "product")},
}


def export_columns(grid: Grid, sheet: Sheet = ORDERS) -> list[ExportColumn]:
    """From left to right. There are none if the sheet has no header row."""
    table, widest = find_table(grid, sheet, Findings()), widest_row(grid)
    # One known word in a title does not make it the header.
    row = table.header_row if table and (len(table.matches) > 1 or widest is None) else widest
    if row is None:
        return []
    known = table.matches if table and table.header_row == row else {}
    below = list(islice((cells for number, cells in grid.rows.items() if number > row), _SAMPLED))
    columns = [
        ExportColumn(
            as_text(header),
            [cells[number] for cells in below if number < len(cells) and not is_blank(cells[number])],
            known.get(number),
        )
        for number, header in enumerate(grid.rows[row])
        if not is_blank(header)
    ]
    given = {column.match.field.name for column in columns if column.match}
    columns = [column._replace(match=None) if _means_another(column, given) else column for column in columns]
    for name, (is_like, patterns) in (_SHIPMENT_SIGNS if sheet is SHIPMENTS else _SIGNS).items():
        if "mean_demand" not in given or name not in ("order_quantity", "requested_date"):
            _guess(columns, sheet[name], is_like, patterns)
    return columns


def _guess(columns: list[ExportColumn], field: Field, is_like: Callable[[Cell], bool], patterns: Sequence[str]) -> None:
    """A header that the reader takes only loosely gives way to one with the most telling sign."""
    known = next((n for n, column in enumerate(columns) if column.match and column.match.field is field), None)
    if known is not None:
        may_yield = columns[known].is_guess and not re.search(patterns[0], key(columns[known].header))
        patterns = patterns[:1] if may_yield else ()
    alike = (n for n, c in enumerate(columns) if 2 * sum(map(is_like, c.cells)) > len(c.cells))
    free = [n for n in alike if not (columns[n].match or _numbers_lines(columns[n]))]
    number = next((n for pattern in patterns for n in free if re.search(pattern, key(columns[n].header))), None)
    if number is not None:
        columns[number] = columns[number]._replace(match=Match(field, (), Certainty.GUESSED))
        if known is not None:
            columns[known] = columns[known]._replace(match=None)


def _means_another(column: ExportColumn, given: Collection[str]) -> bool:
    """Whether one of our names most likely means something else in an export, which has the fields in `given`."""
    match column.match.field.name if column.match else None:
        case "retail_price":
            # The seller's own Selling price.
            return {"market_price", "mean_demand"}.isdisjoint(given) and key(column.header).startswith(("sell", "sale"))
        case "agreed_due":
            # A Promised date, with no other terms.
            return "agreed_price" not in given
    return _numbers_lines(column)


def _numbers_lines(column: ExportColumn) -> bool:
    """Whether it counts the lines of an order: as Line 1, 2, 3, or in SAP as Item 10, 20, 30."""
    if column.match and column.match.field.name == "line":
        return all(map(is_number, column.cells))
    return key(column.header) == "item" and all(re.fullmatch(r"0*\d\d?0", as_text(cell)) for cell in column.cells)
