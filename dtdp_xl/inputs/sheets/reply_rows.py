"""The Replies sheet: the quotes that were sent, and what came back."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dtdp_xl.cells.grid import UncachedFormula
from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.inputs.schema.season import REPLIES
from dtdp_xl.inputs.sheets.line_names import LineNames
from dtdp_xl.inputs.sheets.settings import Setup
from dtdp_xl.inputs.sheets.siblings import NAME_FIELDS, Asked, match_rows
from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place, is_given, rows_named
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.table.total_words import is_total_in_any_language
from dtdp_xl.inputs.text.names import identity, nearest, words
from dtdp_xl.inputs.text.parse import describe, is_blank
from dtdp_xl.model.faults import type_faults
from dtdp_xl.model.replies import Reply, Terms
from dtdp_xl.model.settings import Contract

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
    wanted_quantity: int | None = None


def reply_rows(table: Table, findings: Findings) -> list[int]:
    """The rows that have a reply or some terms. A name with neither is a note."""

    def is_reply(row: int) -> bool:
        cells = {match.field.name: table.grid.cell(row, number) for number, match in table.matches.items()}
        if isinstance(reply := cells.get("reply"), str) and reply.strip():
            return True
        figures = [cell for name in _TERMS if not is_blank(cell := cells.get(name))]
        is_sum = all(isinstance(cell, UncachedFormula) for cell in figures) or is_blank(cells.get("retailer"))
        has_date = not is_blank(cells.get("due")) and not isinstance(cells["due"], UncachedFormula)
        return (has_date or not (is_sum or is_total_in_any_language(table.first_words(row)))) and table.has_values(row)

    return table.data_rows(findings, is_reply)


class Replies:
    """The sheet's rows, by the order that each is for."""

    def __init__(self, table: Table, setup: Setup, lines: LineNames, findings: Findings) -> None:
        self._table, self._timeline, self._lines, self._findings = table, setup.timeline, lines, findings
        is_usable = table.has_columns(findings, "retailer", "reply")
        self._rows = reply_rows(table, findings) if is_usable else []
        table.report_unused(findings, self._rows)
        self._columns = table.columns(self._rows)
        self._values: dict[str, list[Any]] = {
            field.name: self._read(self._columns.get(field.name), setup) for field in REPLIES.fields
        }
        self._read_rows = [self._row(index) for index in range(len(self._rows))]

    def by_order(self, orders: Mapping[int, Asked]) -> dict[int, list[ReplyRow]]:
        """Each order's rows, top down, under its number in `orders`."""
        places: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for number, order in orders.items() if self._rows else ():
            for spelling in (*_spellings(order.name), *_short_spellings(order.name)):
                places[spelling].append(number)
        named = {row: asked for row in self._read_rows if (asked := self._asked(row))}
        namesakes = [
            next((places[each] for each in (*_spellings(name), *self._shortened(name)) if each in places), [])
            for name, _, _ in named.values()
        ]
        is_closed = [row.reply in (Reply.SHIPPED, Reply.LOST) for row in named]
        found: dict[int, list[ReplyRow]] = defaultdict(list)
        strangers: dict[Asked, ReplyRow] = {}
        matched = match_rows(list(named.values()), namesakes, orders, is_closed)
        for (row, asked), matches in zip(named.items(), matched, strict=True):
            if len(matches) > 1:
                lacking = _telling(asked, [orders[number] for number in matches])
                self.expect("retailer", row, f"one order, but {len(matches)} on Orders match: give its {lacking}")
            elif matches:
                found[matches[0]].append(row)
            else:
                strangers[asked._replace(name=tuple(map(identity, asked.name)))] = row
        for number, (*_, last) in found.items():
            if orders[number].date is not None and named[last].date not in (None, orders[number].date):
                message = "This order now has another Requested date on Orders. The row is still taken for it."
                self._findings.warn(self._columns["requested_date"].place(last.index), message)
        # An order whose own row is at fault may be the one that is meant.
        if all(order.name[0] for order in orders.values()):
            self._report(strangers, [order for number, order in orders.items() if number not in found])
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

    def _asked(self, row: ReplyRow) -> Asked | None:
        *name, date, price = (self._values[f][row.index] for f in (*NAME_FIELDS, "requested_date", "market_price"))
        if REFUSED in (*name, date, price) or name[0] is None:
            return None
        return Asked(tuple(part or "" for part in name), date, price)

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
        row = ReplyRow(index, reply, None, with_penalty, line, False, values["valid_until"], values["wanted_quantity"])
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

    def _report(self, strangers: Mapping[Asked, ReplyRow], unanswered: Sequence[Asked]) -> None:
        """Of rows for no order. A promise must not vanish, nor a shipped order return, through a new spelling."""
        alike: dict[tuple[str, ...], list[Asked]] = defaultdict(list)
        for order in unanswered if strangers else ():
            for kin in {*_kin(order), (*_kin(order)[1][:-1], "")}:
                alike[kin].append(order)
        last_rows = []
        for asked, row in strangers.items():
            near = _near_name(asked, [order for kin in _kin(asked) for order in alike[kin]])
            hint = f" Orders has {describe(near)}, which has no reply" if near else ""
            if row.reply in (Reply.HELD, Reply.ACCEPTED, Reply.COUNTER):
                parts = "a retailer, product and Order ID" if asked[1:] == (None, None) else "names, a date and a price"
                cure = "spell it as there, put the order back, or set the reply to lost"
                self.expect("retailer", row, f"{parts} that are on Orders: {cure}{'.' * bool(near)}{hint}")
            elif row.reply is Reply.SHIPPED and near:
                cure = "If that is this order, spell it so here, or it would be quoted again. If not, delete this row"
                self.expect("retailer", row, f"an order that is on Orders.{hint}. {cure}")
            else:
                last_rows.append(row)
        # A quote that is marked lost may outlive its order. A bare "lost" was typed by hand, for an order on Orders.
        mistyped = [row for row in last_rows if row.reply is Reply.LOST and self._values["price"][row.index] is None]
        if idle := [row for row in last_rows if row.reply in (Reply.SHIPPED, Reply.DECLINED) or row in mistyped]:
            rows = rows_named([self._rows[row.index] for row in idle])
            self._findings.warn(self.place(idle[0]), f"No order on Orders matches {rows}, so that reply is not used.")


def _telling(row: Asked, orders: Sequence[Asked]) -> str:
    """The column that would tell the orders apart."""
    if len({order.name for order in orders}) > 1:
        return "Product" if len({order.name[1] for order in orders}) > 1 and not row.name[1] else "Order ID"
    return "Requested date" if len({order.date for order in orders}) > 1 else "Market price as it is on Orders"


def _kin(asked: Asked) -> list[tuple[str, ...]]:
    """What a name shares with a respelling of its product, or of its retailer. Codes keep their figures."""
    retailer, product, _ = map(identity, asked.name)
    return [
        ("same retailer", *re.findall(r"\d+", product), retailer),
        ("same product", *re.findall(r"\d+", retailer), product),
    ]


def _near_name(row: Asked, orders: Sequence[Asked]) -> str | None:
    """That of an order which differs from the row only in how its retailer or its product is spelt."""
    for order in orders:
        name = tuple(map(identity, order.name))
        differing = [(own, other) for own, other in zip(row.name, name, strict=True) if own and own != other]
        if len(differing) != 1 or row.name[2] not in ("", name[2]) or row.date not in (None, order.date):
            continue
        own, other = differing[0]
        is_part = set(words(own)) <= set(words(other)) or set(words(other)) <= set(words(own))
        has_same_id = row.name[2] and own == row.name[0]
        if other and (is_part or has_same_id or nearest(own, [other], 0.8)):
            return " / ".join(filter(None, order.name))
    return None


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
