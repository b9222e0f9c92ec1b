"""Which rows of the Orders sheet are orders, and not headings, totals or notes."""

from collections.abc import Collection, Sequence

from dtdp_xl.cells.grid import Cell, ErrorCell, UncachedFormula
from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.inputs.table.findings import Findings, Place, rows_named
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.table.total_figures import PRICES
from dtdp_xl.inputs.table.total_words import (
    SUMMARY_WORDS,
    TOTAL_WORDS,
    has_total_word,
    is_plain_total,
    is_total_in_any_language,
)
from dtdp_xl.inputs.table.totals import find_totals
from dtdp_xl.inputs.text.parse import describe, is_blank, is_number

# A row with this many is no note.
_TELLING_FIGURES = 4


def order_rows(table: Table, findings: Findings, most: int) -> list[int]:
    """The first `most` of them. The user is told of the other rows, and of orders that may be totals."""
    sorter, body = _Sorter(table, totals=()), list(table.body())
    candidates = [row for row in body if sorter.may_be_order(row)]
    totals, doubts = find_totals(table, sorted([*candidates, *sorter.labelled]), sorter.labelled, findings)
    if totals - sorter.labelled:
        # A bare name under an order is a fault, and under a total a heading.
        again = _Sorter(table, totals)
        rows = [row for row in body if again.may_be_order(row)]
    else:
        rows = candidates
    _warn_of_doubts(table, [row for row in rows if row in doubts], findings)
    for row in sorter.called_total:
        if row not in totals and row not in doubts:
            message = "This row is read as an order, since its demand is no total of the rows above."
            findings.warn(_name_place(table, row), message)
    table.report_rows(findings, rows, set(body).difference(rows))
    return rows[:most]


def _name_place(table: Table, row: int) -> Place:
    return Place(table.grid.name, row, table.number_of("retailer") or 0)


def _warn_of_doubts(table: Table, rows: list[int], findings: Findings) -> None:
    if rows:
        place = _name_place(table, rows[0])
        others = f" The same goes for {rows_named(rows[1:])}." if rows[1:] else ""
        message = (
            f"{describe(table.grid.cell(place.row, place.column))} is read as an order, but its figures could be a "
            f"total of other rows. If it is one, delete the row.{others}"
        )
        findings.warn(place, message)


class _Sorter:
    """Goes down the rows, by their looks alone. One that might be an order stays, so that its faults are reported."""

    def __init__(self, table: Table, totals: Collection[int]) -> None:
        self._table, self._totals, self._retailer = table, totals, table.number_of("retailer")
        self._figures = [number for number, match in table.matches.items() if match.field.kind is not Kind.TEXT]
        self._prices, self._agreed_price = self._numbers_of(*PRICES), self._numbers_of("agreed_price")
        self._essentials = [number for number in self._figures if table.matches[number].field.is_needed]
        self._essentials += self._agreed_price
        self._has_headings = False
        self._previous_order = table.first_row - 1
        self.labelled: set[int] = set()
        self.called_total: list[int] = []

    def may_be_order(self, row: int) -> bool:
        if row not in self._totals and self._is_plain_order(self._table.grid.rows[row]):
            self._previous_order = row
            return True
        is_named = self._retailer is None or not is_blank(self._table.grid.cell(row, self._retailer))
        if self._is_note(row, is_named):
            self._has_headings |= self._previous_order < self._table.first_row
            return False
        if row in self._totals or self._is_total_by_label(row, is_named):
            self.labelled.add(row)
            return False
        self._previous_order = row
        return True

    def _is_plain_order(self, cells: Sequence[Cell]) -> bool:
        """Nearly every row has a name, several figures and no word for a total, which is quick to see."""
        first = self._figures[:_TELLING_FIGURES]
        if self._retailer is None or len(first) < _TELLING_FIGURES or len(cells) <= max(self._retailer, *first):
            return False
        name = cells[self._retailer]
        if not isinstance(name, str) or is_blank(name) or any(map(has_total_word, cells[: self._retailer + 1])):
            return False
        return not any(map(is_blank, map(cells.__getitem__, first)))

    def _numbers_of(self, *names: str) -> list[int]:
        return [number for name in names if (number := self._table.number_of(name)) is not None]

    def _is_note(self, row: int, is_named: bool) -> bool:
        # Formulas and defaults filled down past the last order leave the name and the prices blank or 0.
        if not is_named and all(cell in (0, "0") for cell in self._filled(row, self._essentials)):
            return True
        filled, follows_order = self._filled(row, self._figures), row == self._previous_order + 1
        if len(filled) >= _TELLING_FIGURES:
            return False
        if not filled:
            # A bare name between two orders is a heading only in a table that began with one.
            has_order_below = self._filled(row + 1, self._prices + self._agreed_price)
            return self._has_headings or not (follows_order and row > self._table.first_row and has_order_below)
        numbers = sum(is_number(cell) or isinstance(cell, ErrorCell | UncachedFormula) for cell in filled)
        return numbers < (1 if follows_order else 2)

    def _filled(self, row: int, columns: list[int]) -> list[Cell]:
        return [cell for number in columns if not is_blank(cell := self._table.grid.cell(row, number))]

    def _is_total_by_label(self, row: int, is_named: bool) -> bool:
        """A label is not always enough, since a retailer may be called Total Sports, or just Total."""
        label = self._table.first_words(row)
        if TOTAL_WORDS.isdisjoint(label):
            return False
        prices = sum(is_number(self._table.grid.cell(row, number)) for number in self._prices)
        is_firm = any(map(is_number, self._filled(row, self._agreed_price)))
        if is_plain_total(label):
            if label != ["total"] or not is_named or (prices < len(self._prices) and not is_firm):
                return True
        elif not prices and not is_firm and (SUMMARY_WORDS.intersection(label) or is_total_in_any_language(label)):
            return True
        if label == ["total"]:
            self.called_total.append(row)
        return False
