"""Which rows of the Orders sheet are orders, and not headings, notes, totals or an export's returns."""

from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from itertools import compress

from dtdp_xl.cells.grid import Cell, ErrorCell, UncachedFormula
from dtdp_xl.inputs.orders.total_signs import PRICES, QUANTITIES
from dtdp_xl.inputs.orders.totals import find_totals
from dtdp_xl.inputs.orders.unusable import usable_rows
from dtdp_xl.inputs.references.siblings import NAME_FIELDS
from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.inputs.table.findings import Findings, Place, every_row_named
from dtdp_xl.inputs.table.merges import with_labels_repeated
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.text.parse import as_name, describe, is_blank, is_number

# A row with this many is no note.
_TELLING_FIGURES = 4
_TOTAL = "is taken for a total of other rows, and is not planned. If it is an order, give it an Order ID of its own."
_NOTE = "is taken for a note, and is not planned. If it is an order, fill in its other figures."
_DOUBT = "is read as an order, but could be a total of other rows. If it is one, delete the row."


def order_rows(table: Table, findings: Findings, most: int, *, skip: bool = False) -> list[int]:
    """The first `most` of them. The user is told of the other rows, and of orders that may be totals.

    Labels that a pivot table leaves out are filled into the table's grid. `skip` is the setting Skip unusable rows.
    """
    body = list(table.body())
    # An export has lines with no customer, so only a great many blanks stand for the name above.
    least = 2 if table.number_of("order_quantity") is None else max(2, len(body) // 3)
    table.grid = with_labels_repeated(table, body, (*NAME_FIELDS, "requested_date"), least, findings)
    looks = _Looks(table, body)
    rows = looks.without_notes(totals=())
    totals, doubts = find_totals(table, rows, findings)
    if totals:
        # A bare name under an order is a fault, and under a total a heading.
        rows = looks.without_notes(totals)
    left_out = sorted(set(body).difference(rows))
    priced = [row for row in left_out if looks.has_name_and_price(row)]
    _warn(table, [row for row in priced if row in totals], _TOTAL, findings)
    _warn(table, [row for row in priced if row not in totals], _NOTE, findings)
    _warn(table, [row for row in rows if row in doubts and looks.is_named(row)], _DOUBT, findings)
    table.report_rows(findings, rows, set(left_out).difference(priced))
    return usable_rows(table, rows, findings, skip=skip)[:most]


def _warn(table: Table, rows: list[int], message: str, findings: Findings) -> None:
    if rows:
        place = Place(table.grid.name, rows[0], table.number_of("retailer") or 0)
        others = f" The same goes for {every_row_named(rows[1:])}." if rows[1:] else ""
        findings.warn(place, f"{describe(table.grid.cell(place.row, place.column))} {message}{others}")


class _Looks:
    """Tells notes and headings by their looks. A row that might be an order stays, so that its faults are reported."""

    def __init__(self, table: Table, body: list[int]) -> None:
        self._table, self._body, self._retailer = table, body, table.number_of("retailer")
        self._figures = [number for number, match in table.matches.items() if match.field.kind is not Kind.TEXT]
        self._prices, self._essentials = self._numbers(*PRICES), self._numbers(*PRICES, *QUANTITIES)
        self._quantity, self._goods = self._numbers("order_quantity"), self._numbers(*NAME_FIELDS[1:])
        self._plain = self._plain_orders()

    def without_notes(self, totals: Collection[int]) -> list[int]:
        rows: list[int] = []
        has_headings = False
        for row in self._body:
            previous = rows[-1] if rows else self._table.first_row - 1
            if row in totals:
                continue
            if row in self._plain or not self._is_note(row, row == previous + 1, has_headings or not rows):
                rows.append(row)
            else:
                has_headings |= not rows
        return rows

    def is_named(self, row: int) -> bool:
        return self._retailer is None or not is_blank(self._table.grid.cell(row, self._retailer))

    def has_name_and_price(self, row: int) -> bool:
        return self.is_named(row) and any(map(is_number, self._filled(row, self._prices)))

    @cached_property
    def _known_goods(self) -> set[str]:
        return {
            as_name(cell) for row in self._body if self._has_figures(row) for cell in self._filled(row, self._goods)
        }

    def _has_figures(self, row: int) -> bool:
        return row in self._plain or len(self._filled(row, self._figures)) >= _TELLING_FIGURES

    def _plain_orders(self) -> set[int]:
        """Other sheets may give an order all its figures but one, or all of them."""

        def where(test: Callable[[Cell], bool], numbers: Sequence[int]) -> set[int]:
            cells = (self._table.cells(number, self._body) for number in numbers)
            return {row for column in cells for row in compress(self._body, map(test, column))}

        lacking = where(is_blank, self._figures[:_TELLING_FIGURES]) - where(is_number, self._quantity)
        return set(self._body) - lacking - where(is_blank, self._numbers("retailer"))

    def _is_note(self, row: int, follows_order: bool, may_be_heading: bool) -> bool:
        goods = self._filled(row, self._goods)
        if not self.is_named(row):
            # Formulas and defaults filled down past the last order leave no name, and no price or quantity but 0.
            essentials = [cell for cell in self._filled(row, self._essentials) if cell not in (0, "0")]
            if not any(map(is_number if not goods else bool, essentials)):
                return True
        elif any(as_name(cell) in self._known_goods for cell in goods):
            return False
        filled = self._filled(row, self._figures)
        if self._has_figures(row) or any(map(is_number, self._filled(row, self._quantity))):
            return False
        if not filled:
            # A bare name between two orders is a heading only in a table that began with one.
            return (may_be_heading and not goods) or not (follows_order and self._filled(row + 1, self._essentials))
        numbers = sum(is_number(cell) or isinstance(cell, ErrorCell | UncachedFormula) for cell in filled)
        return numbers < (1 if follows_order else 2)

    def _filled(self, row: int, numbers: Sequence[int]) -> list[Cell]:
        return [cell for number in numbers if not is_blank(cell := self._table.grid.cell(row, number))]

    def _numbers(self, *names: str) -> list[int]:
        return [number for name in names if (number := self._table.number_of(name)) is not None]
