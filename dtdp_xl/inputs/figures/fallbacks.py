"""The sheets that stand behind Orders and fill its blanks: Customers, then Products, then Settings."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from dtdp_xl.inputs.schema.fields import Sheet
from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.findings import Findings, is_given
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.text.names import identity, match_field, nearest, nearest_field
from dtdp_xl.inputs.text.parse import as_text, describe, is_blank

_NAMES_COMPARED = 200


@dataclass
class Fallback:
    """`key` is the field by which an order finds its row. Settings has none, and one row for all.

    A cell is judged only when an order takes it, so the rows of products that nobody ordered cause no faults.
    """

    sheet: Sheet
    columns: Mapping[str, Column]
    key: str | None = None
    _index_of: dict[str, int] = field(default_factory=dict)
    _repeats: dict[str, int] = field(default_factory=dict)

    @classmethod
    def read(cls, table: Table, findings: Findings) -> "Fallback | None":
        """None if the table has nothing that we read."""
        key = table.sheet.fields[0].name
        _question_headers(table, findings)
        if all(match.field.name == key for match in table.matches.values()) or not table.has_columns(findings, key):
            return None
        rows = list(table.body())
        table.report_rows(findings, rows, ())
        fallback = cls(table.sheet, table.columns(rows), key)
        for index, name in enumerate(fallback.columns[key].read(findings)):
            if is_given(name) and (first := fallback._index_of.setdefault(identity(name), index)) != index:
                figures = (column.cells for other, column in fallback.columns.items() if other != key)
                if any(cells[first] != cells[index] for cells in figures):
                    fallback._repeats.setdefault(identity(name), index)
        return fallback if rows else None

    @property
    def title(self) -> str:
        return (self.key and self.columns[self.key].header.sheet) or self.sheet.name

    def rows_of(self, names: Sequence[Any], findings: Findings) -> list[int | None]:
        """The index of each name's row, if it has one."""
        if not self.key:
            return [0] * len(names)
        found: dict[Any, int | None] = {}
        column = self.columns[self.key]
        for name in filter(is_given, dict.fromkeys(names)):
            first = found[name] = self._index_of.get(identity(name))
            if first is not None and (again := self._repeats.get(identity(name))) is not None:
                column.expect(findings, again, f"each {self.key} once, but row {column.rows[first] + 1} has it too")
        return list(map(found.get, names))

    def question_names(self, ordered: Collection[str], findings: Findings) -> None:
        """`ordered` has the identities on Orders. A row for none of them may be meant for one that has no row."""
        if not self.key:
            return
        if self._index_of.keys().isdisjoint(ordered):
            message = f"This sheet is not used, since no order's {self.key} is in this column."
            findings.warn(self.columns[self.key].header, message)
        unlisted = defaultdict(list)
        for name in sorted(set(ordered).difference(self._index_of)):
            unlisted[_figures_in(name)].append(name)
        column, idle = self.columns[self.key], (name for name in self._index_of if name not in ordered)
        for name in islice((name for name in idle if _figures_in(name) in unlisted), _NAMES_COMPARED):
            others = unlisted[_figures_in(name)][:_NAMES_COMPARED]
            # In a short name, two letters that have changed places are a large share of it.
            slips = (other for other in others if (name + other).isdecimal() or sorted(other) == sorted(name))
            if near := next(slips, None) or nearest(name, others, 0.85):
                message = f"No order is for this {self.key}, so the row is not used. Orders has {describe(near)}."
                findings.warn(column.place(self._index_of[name]), message)

    def column(self, name: str, indices: Sequence[int | None], is_open: Iterable[bool], depth: int) -> Column:
        """With a cell for each order, which is blank unless the order `is_open` to it."""
        own = self.columns[name]
        rows = [-1 if index is None else own.rows[index] for index in indices]
        cells = [
            own.cells[at] if at is not None and takes else None for at, takes in zip(indices, is_open, strict=True)
        ]
        return replace(own, rows=rows, cells=cells, depth=depth)


def _figures_in(name: str) -> tuple[str, ...]:
    """Codes that differ in a figure are different things, but Excel drops their leading zeros."""
    return tuple(re.findall(r"[1-9]\d*", name))


def _question_headers(table: Table, findings: Findings) -> None:
    """Such a sheet has many columns that are nothing to us, so only one that is all but ours is named."""
    for number, header in table.others.items():
        is_known = match_field(header, table.sheet) or is_blank(header)
        if not is_known and (near := nearest_field(as_text(header), table.sheet, cutoff=0.85)):
            message = f"The column {describe(header)} is not used. The nearest known name is {near.label}."
            findings.warn(table.header_place(number), message)
