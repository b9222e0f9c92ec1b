"""The Replies sheet: the quotes that were sent, and what came back."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.inputs.schema.season import REPLIES
from dtdp_xl.inputs.sheets.line_names import LineNames
from dtdp_xl.inputs.sheets.settings import Setup
from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place, is_given, rows_named
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.text.names import identity
from dtdp_xl.model.faults import type_faults
from dtdp_xl.model.replies import Reply, Terms
from dtdp_xl.model.settings import Contract

NAME_FIELDS = ("retailer", "product", "order_id")
_TERMS = ("price", "due", "quantity")
_NEEDED_TERMS = {Reply.LOST: (), Reply.COUNTER: ("price", "due"), Reply.DECLINED: ("price", "due")}


@dataclass(frozen=True)
class ReplyRow:
    """`reply` is None for a quote that has lapsed. `terms` is None where the row gives none, or is at fault."""

    index: int
    reply: Reply | None
    terms: Terms | None
    with_penalty: bool
    line: str | None
    is_refused: bool
    valid_until: float | None = None


class Replies:
    """The sheet's rows, by the order that each is for."""

    def __init__(self, table: Table, setup: Setup, lines: LineNames, findings: Findings) -> None:
        self._table, self._timeline, self._lines, self._findings = table, setup.timeline, lines, findings
        is_usable = table.has_columns(findings, "retailer", "reply")
        self._rows = table.data_rows(findings, self._is_reply) if is_usable else []
        table.report_unused(findings, self._rows)
        self._columns = table.columns(self._rows)
        self._values: dict[str, list[Any]] = {
            field.name: self._read(self._columns.get(field.name), setup) for field in REPLIES.fields
        }
        self._read_rows = [self._row(index) for index in range(len(self._rows))]

    def by_order(self, names: Sequence[tuple[str, ...]]) -> dict[int, list[ReplyRow]]:
        """Each order's rows, top down, by its place in `names`, which holds its retailer, product and ID."""
        places: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for place, name in enumerate(names if self._rows else ()):
            for spelling in (*_spellings(name), *_short_spellings(name)):
                places[spelling].append(place)
        found: dict[int, list[ReplyRow]] = defaultdict(list)
        strangers: dict[tuple[str, ...], ReplyRow] = {}
        for row in self._read_rows:
            cells = [self._values[field][row.index] for field in NAME_FIELDS]
            if REFUSED in cells or cells[0] is None:
                continue
            name = tuple(cell or "" for cell in cells)
            tried = [*_spellings(name), *self._shortened(name)]
            matches = next((places[spelling] for spelling in tried if spelling in places), [])
            if len(matches) > 1:
                lacking = "Product" if len({names[place][1] for place in matches}) > 1 and not name[1] else "Order ID"
                self.expect("retailer", row, f"one order, but {len(matches)} on Orders match: give its {lacking}")
            elif matches:
                found[matches[0]].append(row)
            else:
                strangers[tuple(map(identity, name))] = row
        self._report(list(strangers.values()))
        return found

    def expect(self, name: str, row: ReplyRow, expected: str) -> None:
        self._expect(name, row.index, expected)

    def place(self, row: ReplyRow) -> Place:
        return self._columns["reply"].place(row.index)

    def _shortened(self, name: tuple[str, ...]) -> list[tuple[str, ...]]:
        """What a row may leave out. A blank under Product may be meant, so only an Order ID makes up for it."""
        without_id, without_product, retailer_alone = _short_spellings(name)
        _, product, order_id = name
        if order_id:
            return [] if product else [without_product]
        return [without_id] if "product" in self._columns else [without_id, retailer_alone]

    def _is_reply(self, row: int) -> bool:
        """A row has a reply or some terms. A name with neither is a note."""
        texts = self._table.grid.cell(row, self._table.number_of("reply") or 0)
        return bool(isinstance(texts, str) and texts.strip()) or self._table.has_values(row)

    def _read(self, column: Column | None, setup: Setup) -> list[Any]:
        if not column:
            return [None] * len(self._rows)
        if column.field.kind is Kind.MORNING:
            times = column.read_times(self._findings, setup.dated)
            return [setup.timeline.as_quoted(time) if setup.timeline and is_given(time) else time for time in times]
        values = column.read(self._findings)
        if column.field.kind is Kind.WHOLE:
            return [int(value) if is_given(value) and value.is_integer() else value for value in values]
        return values

    def _row(self, index: int) -> ReplyRow:
        values = {name: column[index] for name, column in self._values.items()}
        if values["retailer"] is None:
            self._expect("retailer", index, "a name")
        if REFUSED in values.values():
            return ReplyRow(index, None, None, False, None, is_refused=True)
        reply = Reply(values["reply"]) if values["reply"] else Reply.HELD
        with_penalty, line = values["contract"] is Contract.FWPT, self._line(index, reply)
        row = ReplyRow(index, reply, None, with_penalty, line, is_refused=False, valid_until=values["valid_until"])
        is_bare = all(values[name] is None for name in _TERMS)
        if reply is Reply.HELD and self._has_lapsed(row.valid_until):
            # A late answer in a row below may still refer to these terms.
            return replace(row, reply=None, terms=None if any(_faults(reply, values)) else _terms(values))
        # Such a row may mean the terms of the order's row above, or those on Orders.
        if reply is Reply.LOST or (reply is not Reply.COUNTER and is_bare):
            return row
        faults = _faults(reply, values)
        for name, expected in faults:
            self._expect(name, index, expected)
        return replace(row, is_refused=True) if faults else replace(row, terms=_terms(values))

    def _line(self, index: int, reply: Reply) -> str | None:
        if reply is not Reply.SHIPPED or "line" not in self._columns:
            return None
        named = self._lines.match(self._columns["line"], index, self._values["line"][index], self._findings)
        if is_given(named) and len(named) > 1:
            self._expect("line", index, "the one line that made the order")
        return str(named[0]) if is_given(named) else None

    def _has_lapsed(self, valid_until: float | None) -> bool:
        return valid_until is not None and self._timeline is not None and self._timeline.planning_date > valid_until

    def _expect(self, name: str, index: int, expected: str) -> None:
        if name in self._columns:
            self._columns[name].expect(self._findings, index, expected)
        else:
            self._table.refuse_missing(self._findings, REPLIES[name].label)

    def _report(self, last_rows: list[ReplyRow]) -> None:
        """Of names that are not on Orders. A promise must not vanish because its order was renamed or deleted."""
        for row in last_rows:
            if row.reply in (Reply.HELD, Reply.ACCEPTED, Reply.COUNTER):
                cure = "spell it as there, put the order back, or set the reply to lost"
                self.expect("retailer", row, f"a retailer, product and Order ID that are on Orders: {cure}")
        # A quote that is marked lost may outlive its order. A bare "lost" was typed by hand, for an order on Orders.
        mistyped = [row for row in last_rows if row.reply is Reply.LOST and self._values["price"][row.index] is None]
        if idle := [row for row in last_rows if row.reply in (Reply.SHIPPED, Reply.DECLINED) or row in mistyped]:
            rows = rows_named([self._rows[row.index] for row in idle])
            self._findings.warn(self.place(idle[0]), f"No order on Orders matches {rows}, so that reply is not used.")


def _spellings(name: tuple[str, ...]) -> list[tuple[str, ...]]:
    return [("exact", *name), ("any case", *map(identity, name))]


def _short_spellings(name: tuple[str, ...]) -> list[tuple[str, ...]]:
    retailer, product, order_id = map(identity, name)
    return [("without ID", retailer, product), ("without product", retailer, order_id), ("retailer alone", retailer)]


def _faults(reply: Reply, values: dict[str, Any]) -> list[tuple[str, str]]:
    """Each column of a row's terms that is wrong, with what was expected."""
    faults = [(name, "a value") for name in _NEEDED_TERMS.get(reply, _TERMS) if values[name] is None]
    faults += type_faults(Terms, values)
    if not faults and (values["first_quantity"] or 0) >= (values["quantity"] or np.inf):
        faults.append(("first_quantity", "fewer units than Quantity, or a blank for a whole delivery"))
    return faults


def _terms(values: dict[str, Any]) -> Terms:
    return Terms(values["price"], values["due"], values["quantity"], values["first_quantity"] or 0)
