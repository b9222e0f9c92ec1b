"""Our best guess at what each column of an export holds. The planner checks them, so they may be bold."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from itertools import islice
from typing import NamedTuple

from dtdp_xl.cells.grid import Cell, Grid
from dtdp_xl.inputs.schema.fields import Sheet
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.season import SHIPMENTS
from dtdp_xl.inputs.table.findings import Findings
from dtdp_xl.inputs.table.header import widest_row
from dtdp_xl.inputs.table.table import find_table
from dtdp_xl.inputs.text.dates import dateline
from dtdp_xl.inputs.text.names import Certainty, Match, key
from dtdp_xl.inputs.text.parse import as_text, is_blank, is_number

_SAMPLED = 50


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
    "requested_date": (_is_date, ("req|wunsch|wanted|need|istenen", "due|deliver|liefer|teslim|livraison", "ship", "")),
    "order_quantity": (is_number, ("open(qty|quant)|order(ed)?(qty|quant)", "qty|quant|menge|miktar|cantidad|units")),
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
    "quantity": (is_number, ("(ship|deliver|actual).*(qty|quant)", _SIGNS["order_quantity"][1][-1])),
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
    columns = [column._replace(match=None) if _numbers_rows(column) else column for column in columns]
    given = {column.match.field.name for column in columns if column.match}
    for name, (is_like, patterns) in (_SHIPMENT_SIGNS if sheet is SHIPMENTS else _SIGNS).items():
        if name in given or ("mean_demand" in given and name in ("order_quantity", "requested_date")):
            continue
        free = [n for n, c in enumerate(columns) if not c.match and 2 * sum(map(is_like, c.cells)) > len(c.cells)]
        for number in islice(
            (n for pattern in patterns for n in free if re.search(pattern, key(columns[n].header))), 1
        ):
            columns[number] = columns[number]._replace(match=Match(sheet[name], (), Certainty.GUESSED))
    return columns


def _numbers_rows(column: ExportColumn) -> bool:
    """In an export, a Line of plain numbers counts the lines of an order, and names none of the plant."""
    return column.match is not None and column.match.field.name == "line" and all(map(is_number, column.cells))
