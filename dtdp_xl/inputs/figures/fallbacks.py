"""The sheets that fill the blanks of Orders: Customers, then Products, then Settings."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from dtdp_xl.inputs.schema.fields import Sheet
from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.findings import Findings, is_given
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.text.names import identity, match_field, nearest, nearest_field
from dtdp_xl.inputs.text.parse import as_text, describe, is_blank

_KEYS = ("retailer", "product")
_NAMES_COMPARED = 200


@dataclass
class Fallback:
    """`keys` are the columns of names by which an order finds its row. Settings has none, and one row for all.

    A cell is judged only when an order takes it, so the rows of products that nobody ordered cause no faults.
    """

    sheet: Sheet
    figures: Mapping[str, Column]
    keys: Sequence[Column] = ()
    is_whole_sheet: bool = True
    _index_of: dict[str, int] = field(default_factory=dict)
    _repeats: dict[str, int] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return (self.keys and self.keys[0].header.sheet) or self.sheet.name

    @property
    def key_fields(self) -> list[str]:
        return [column.field.name for column in self.keys]

    def index_rows(self, findings: Findings) -> None:
        stock = self.figures.get("stock")
        for index, names in enumerate(zip(*(column.read(findings) for column in self.keys), strict=True)):
            if (name := _joined(names)) and (first := self._index_of.setdefault(name, index)) != index:
                # The same Stock twice may be one heap, or two warehouses.
                differs = any(column.cells[first] != column.cells[index] for column in self.figures.values())
                if differs or (stock and stock.cells[index]):
                    self._repeats.setdefault(name, index)

    def rows_of(self, names: Sequence[tuple[Any, ...]], findings: Findings) -> list[int | None]:
        """For each order's names, as in `keys`, the index of its row, if it has one."""
        if not self.keys:
            return [0] * len(names)
        found, column = {}, self.keys[0]
        for own in dict.fromkeys(names):
            first = found[own] = self._index_of.get(name := _joined(own))
            if first is not None and name in self._repeats:
                expected = f"each {' and '.join(self.key_fields)} once, but row {column.rows[first] + 1} has it too"
                column.expect(findings, self._repeats[name], expected)
        return list(map(found.__getitem__, names))

    def question_names(self, names: Iterable[tuple[Any, ...]], findings: Findings) -> None:
        """A row that is for none of the orders' `names` may be meant for an order that has no row."""
        ordered, column, kind = set(map(_joined, set(names))) - {""}, self.keys[0], " and ".join(self.key_fields)
        if self.is_whole_sheet and self._index_of.keys().isdisjoint(ordered):
            findings.warn(column.header, f"This sheet is not used, since no order has the {kind} of any of its rows.")
        unlisted = defaultdict(list)
        for name in sorted(ordered.difference(self._index_of)):
            unlisted[_digits_in(name)].append(name)
        idle = (name for name in self._index_of if name not in ordered and _digits_in(name) in unlisted)
        for name in islice(idle, _NAMES_COMPARED):
            others = unlisted[_digits_in(name)][:_NAMES_COMPARED]
            # In a short name, two letters that have changed places are a large share of it.
            slips = (other for other in others if (name + other).isdecimal() or sorted(other) == sorted(name))
            if near := next(slips, None) or nearest(name, others, 0.85):
                message = f"No order is for this {kind}, so the row is not used. Orders has {describe(near)}."
                findings.warn(column.place(self._index_of[name]), message)

    def column(self, name: str, indices: Sequence[int | None], is_open: Iterable[bool], depth: int) -> Column:
        """With a cell for each order, which is blank unless the order `is_open` to it."""
        own = self.figures[name]
        rows = [-1 if index is None else own.rows[index] for index in indices]
        cells = [
            own.cells[at] if at is not None and takes else None for at, takes in zip(indices, is_open, strict=True)
        ]
        return replace(own, rows=rows, cells=cells, depth=depth)


def read_fallbacks(table: Table, findings: Findings) -> list[Fallback]:
    """Customers or Products, if it has anything that we read. Rows for a retailer and a product go before the rest."""
    key = table.sheet.fields[0].name
    _question_headers(table, findings)
    if all(match.field.name in _KEYS for match in table.matches.values()) or not table.has_columns(findings, key):
        return []
    by_keys: dict[tuple[str, ...], list[int]] = {_KEYS: [], (key,): []}
    rows = list(table.body())
    table.report_rows(findings, rows, ())
    number = table.number_of("product") if key == "retailer" else None
    products = [None] * len(rows) if number is None else table.column(number, rows).read(findings)
    for row, product in zip(rows, products, strict=True):
        by_keys[(key,) if product is None else _KEYS].append(row)
    fallbacks = []
    for keys, own in by_keys.items():
        if own:
            columns = table.columns(own)
            figures = {name: column for name, column in columns.items() if name not in _KEYS}
            fallbacks.append(Fallback(table.sheet, figures, [columns[name] for name in keys], own == rows))
            fallbacks[-1].index_rows(findings)
    return fallbacks


def _joined(names: Sequence[Any]) -> str:
    """Empty if one of them is blank or at fault."""
    return " / ".join(map(identity, names)) if all(map(is_given, names)) else ""


def _digits_in(name: str) -> tuple[str, ...]:
    """Codes that differ in a digit are different things, but Excel drops their leading zeros."""
    return tuple(re.findall(r"[1-9]\d*", name))


def _question_headers(table: Table, findings: Findings) -> None:
    """Such a sheet has many columns that are nothing to us, so only one that is all but ours is named."""
    for number, header in table.others.items():
        is_known = match_field(header, table.sheet) or is_blank(header)
        if not is_known and (near := nearest_field(as_text(header), table.sheet, cutoff=0.85)):
            message = f"The column {describe(header)} is not used. The nearest known name is {near.label}."
            findings.warn(table.header_place(number), message)
