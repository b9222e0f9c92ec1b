"""Which rows of the Orders sheet are orders, and not headings, totals or notes."""

import math

from dtdp_xl.sheets.inputs.findings import Findings, Place
from dtdp_xl.sheets.inputs.numbers import numeral
from dtdp_xl.sheets.inputs.table import SUMMARY_WORDS, Table, holds_value
from dtdp_xl.sheets.parse import Convention, is_blank, is_number
from dtdp_xl.sheets.schema import Kind

_ALWAYS_FILLED = ("retail_price", "market_price", "unit_cost")


def order_rows(table: Table, findings: Findings, most: int) -> list[int]:
    return table.data_rows(findings, _Sorter(table, findings).is_order, most=most)


class _Sorter:
    """Goes down the rows. One that might be an order is taken for one, so that its faults are reported."""

    def __init__(self, table: Table, findings: Findings) -> None:
        self.table, self.findings = table, findings
        self.retailer, self.demand = table.number_of("retailer"), table.number_of("mean_demand")
        self.figures = [number for number, match in table.matches.items() if match.field.kind is not Kind.TEXT]
        self.prices = [number for name in _ALWAYS_FILLED if (number := table.number_of(name)) is not None]
        demands = [] if self.demand is None else [table.grid.cell(row, self.demand) for row in table.grid.rows]
        self.decimal_mark = Convention.of(demands).decimal_mark or "."
        self.previous_order, self.count = table.first_row - 1, 0
        # What a total of demand might add up: all rows, the visible ones, or those since the last total.
        self.all = self.visible = self.group = 0.0

    def is_order(self, row: int) -> bool:
        grid = self.table.grid
        filled = [cell for number in self.figures if not is_blank(cell := grid.cell(row, number))]
        is_named = self.retailer is None or not is_blank(grid.cell(row, self.retailer))
        if not is_named and all(cell in (0, "0") for cell in filled):
            return False
        if len(filled) < 3 and sum(map(holds_value, filled)) < (1 if row == self.previous_order + 1 else 2):
            return False
        demand = self._demand(row)
        if self._is_total(row, demand, is_named):
            self.group = 0.0
            return False
        self.previous_order, self.count = row, self.count + 1
        self.all, self.group = self.all + demand, self.group + demand
        self.visible += demand * (row not in grid.hidden_rows)
        return True

    def _is_total(self, row: int, demand: float, is_named: bool) -> bool:
        """A label is not enough, since a retailer may be called Total Sports, or just Total."""
        label = SUMMARY_WORDS.intersection(self.table.first_words(row))
        if is_named and not label:
            return False
        sums = [self.all, self.visible, self.group]
        if self.count and label & {"average", "avg", "mean", "ortalama"}:
            sums.append(self.all / self.count)
        adds_up = demand > 0 and any(math.isclose(demand, total, rel_tol=1e-6) for total in sums)
        prices = sum(is_number(self.table.grid.cell(row, number)) for number in self.prices)
        if not self.table.is_labelled_total(row):
            return (adds_up and (self.count > 1 or not prices)) or (bool(label) and not prices)
        if adds_up or prices < len(self.prices) or not is_named:
            return True
        place = Place(self.table.grid.name, row, self.retailer or 0)
        self.findings.warn(place, "This row is read as an order, since its demand is no total of the rows above.")
        return False

    def _demand(self, row: int) -> float:
        cell = None if self.demand is None else self.table.grid.cell(row, self.demand)
        if isinstance(cell, str):
            found = numeral(cell)
            return (found.value(self.decimal_mark) or 0.0) if found else 0.0
        return float(cell) if isinstance(cell, int | float) else 0.0
