"""The Replies sheet: the quotes that were sent, and what came back."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dtdp_xl.cells.grid import UncachedFormula
from dtdp_xl.inputs.figures.setup import Setup
from dtdp_xl.inputs.references.line_names import LineNames
from dtdp_xl.inputs.references.named_orders import RowsAboutOrders, in_any_case, near_names
from dtdp_xl.inputs.references.siblings import Asked
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place, is_given, rows_named
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.table.total_words import is_total_in_any_language
from dtdp_xl.inputs.text.parse import describe, is_blank
from dtdp_xl.limits import MAX_NUMBER
from dtdp_xl.model.faults import type_faults
from dtdp_xl.model.replies import Quote, Reply, Terms
from dtdp_xl.model.settings import Contract

_TERMS = ("price", "due", "quantity")
_CLOSED = (Reply.SHIPPED, Reply.LOST)
_NEEDED_TERMS = {Reply.COUNTER: ("price", "due"), Reply.DECLINED: ("price", "due")}


@dataclass(frozen=True)
class ReplyRow:
    """`reply` is None for a quote that has lapsed. `terms` is None where the row gives none, or is at fault."""

    index: int
    reply: Reply | None
    terms: Terms | None
    with_penalty: bool
    is_refused: bool
    quote: Quote = field(default_factory=Quote)
    wanted_quantity: int | None = None
    units_made: int | None = None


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


class Replies(RowsAboutOrders):
    """The sheet's rows, by the order that each is for. `closed` has the strangers that are shipped or lost."""

    def __init__(self, table: Table, setup: Setup, lines: LineNames, findings: Findings) -> None:
        is_usable = table.has_columns(findings, "retailer", "reply")
        super().__init__(table, reply_rows(table, findings) if is_usable else [], setup, findings)
        table.report_unused(findings, self._rows)
        self._lines, self.closed = lines, dict[Asked, list[int]]()
        self.shipped_strangers: list[Asked] = []
        self._idle: list[int] = []
        self._read_rows = [self._row(index) for index in range(len(self._rows))]

    def by_order(self, orders: Mapping[int, Asked], shipped: Counter[int | Asked]) -> dict[int, list[ReplyRow]]:
        """Each order's rows, top down, under its number in `orders`. `shipped` is as `Shipments.units_by` gives it."""
        # An order's last row says for all its rows whether it is closed, and so may have left Orders.
        stories = {row.index: in_any_case(asked) for row in self._read_rows if (asked := self._asked(row.index))}
        last_rows = {asked: self._read_rows[index] for index, asked in stories.items()}
        ends = {asked: _outcome(asked, row, shipped) for asked, row in last_rows.items()}
        found = self._match(orders, {index: ends[asked] in _CLOSED for index, asked in stories.items()})
        for number, (*_, last) in found.items():
            if None not in (dates := {orders[number].date, self._values["requested_date"][last]}) and len(dates) > 1:
                self._question_date(self._read_rows[last], shipped[number])
        self._sort_strangers(shipped, [order for number, order in orders.items() if number not in found])
        return {number: [self._read_rows[index] for index in indices] for number, indices in found.items()}

    def report_strangers(self, cure: str) -> None:
        """Of the rows for no order that are not counted."""
        if idle := [index for index in self._idle if index not in self._counted]:
            rows = rows_named([self._rows[index] for index in idle])
            message = f"No order on Orders matches {rows}, so that reply is not used. {cure}."
            self._findings.warn(self._columns["reply"].place(idle[0]), message)

    def expect(self, name: str, row: ReplyRow, expected: str) -> None:
        self._expect(name, row.index, expected)

    def place(self, row: ReplyRow) -> Place:
        return self._columns["reply"].place(row.index)

    def _row(self, index: int) -> ReplyRow:
        values = {name: column[index] for name, column in self._values.items()}
        if values["retailer"] is None:
            self._expect("retailer", index, "a name")
        if is_given(made := values["units_made"]) and (made % 1 or not 0 <= made <= MAX_NUMBER):
            self._expect("units_made", index, "a whole number of units, 0 or more")
            values["units_made"] = REFUSED
        if REFUSED in values.values():
            return ReplyRow(index, None, None, False, is_refused=True)
        reply = Reply(values["reply"]) if values["reply"] else Reply.HELD
        with_penalty, quote = values["contract"] is Contract.FWPT, self._quote(index, reply, values)
        row = ReplyRow(index, reply, None, with_penalty, False, quote, values["wanted_quantity"], values["units_made"])
        is_bare = all(values[name] is None for name in _TERMS)
        has_lapsed = reply is Reply.HELD and self._has_lapsed(quote.valid_until)
        if has_lapsed or reply is Reply.LOST:
            # A late answer in a row below, or a shipment, may still refer to these terms.
            terms = None if any(_faults(Reply.HELD, values)) else _terms(values)
            return replace(row, reply=None if has_lapsed else reply, terms=terms)
        # Such a row may mean the terms of the order's row above, or those on Orders.
        if reply is not Reply.COUNTER and is_bare:
            return row
        faults = _faults(reply, values)
        for name, expected in faults:
            self._expect(name, index, expected)
        return replace(row, is_refused=True) if faults else replace(row, terms=_terms(values))

    def _quote(self, index: int, reply: Reply, values: dict[str, Any]) -> Quote:
        """Until an order has shipped, its Line is only a hint, and may name a line that has since been closed."""
        if reply is Reply.SHIPPED and values["line"]:
            self._lines.one(self._columns["line"], index, values["line"], self._findings)
        if values["made_on"]:
            self._lines.one(self._columns["made_on"], index, values["made_on"], self._findings)
        quantity = values["quoted_quantity"]
        if quantity is not None and (quantity % 1 or quantity <= 0):
            self._expect("quoted_quantity", index, "a whole number of units, or a blank")
        line, made_on = self._lines.find(values["line"]), self._lines.find(values["made_on"])
        return Quote(line, values["valid_until"], quantity, values["reference"], made_on)

    def _has_lapsed(self, valid_until: float | None) -> bool:
        return valid_until is not None and self._timeline is not None and self._timeline.planning_date > valid_until

    def _question_date(self, row: ReplyRow, shipped: int) -> None:
        if _is_filled(row, shipped):
            expected = (
                "the one on Orders, since Shipments would close that order. If it is a new one, give the rows on "
                "Shipments their Requested date"
            )
            self.expect("requested_date", row, expected)
        else:
            message = "This order now has another Requested date on Orders. The row is still taken for it."
            self._findings.warn(self._columns["requested_date"].place(row.index), message)

    def _sort_strangers(self, shipped: Counter[int | Asked], unanswered: Sequence[Asked]) -> None:
        """A promise must not vanish, nor a shipped order return, through a new spelling."""
        strangers, namesakes = dict(self.strangers), Counter(asked.name for asked in self.strangers)
        for asked in self.strangers:
            # A row that gives only the names goes on with the story of their one order.
            if namesakes[asked.name] == 2 and asked != (bare := Asked(asked.name)) and bare in strangers:
                strangers[asked] = sorted(strangers[asked] + strangers.pop(bare))
        self.closed, self.shipped_strangers, self._idle = {}, [], []
        for asked, near in near_names(strangers, unanswered).items():
            rows = [self._read_rows[index] for index in strangers[asked]]
            row, hint = rows[-1], f" Orders has {describe(near)}, which has no reply" if near else ""
            reply = _outcome(asked, row, shipped)
            if reply in (Reply.HELD, Reply.ACCEPTED, Reply.COUNTER):
                parts = "a retailer, product and Order ID" if asked[1:] == (None, None) else "names, a date and a price"
                cure = "spell it as there, put the order back, or set the reply to lost or shipped"
                self.expect("retailer", row, f"{parts} that are on Orders: {cure}{'.' * bool(near)}{hint}")
            elif reply is Reply.SHIPPED and near:
                cure = "If that is this order, spell it so here, or it would be quoted again. If not, delete this row"
                self.expect("retailer", row, f"an order that is on Orders.{hint}. {cure}")
            elif reply:
                if reply in _CLOSED and not near:
                    self.closed[asked] = strangers[asked]
                self.shipped_strangers += [asked] * (reply is Reply.SHIPPED)
                # A quote that is marked lost may outlive its order. A bare "lost" was meant for an order on Orders.
                was_quoted = any(self._values["price"][each.index] is not None for each in rows)
                if reply is not Reply.LOST or not was_quoted or any(each.units_made for each in rows):
                    self._idle.append(row.index)


def _outcome(asked: Asked, row: ReplyRow, shipped: Counter[int | Asked]) -> Reply | None:
    """The row's reply, unless all its units have left for an order that is not on Orders."""
    units = sum(shipped[key] for key in {Asked(asked.name), Asked(asked.name, asked.date)})
    return Reply.SHIPPED if _is_filled(row, units) else row.reply


def _is_filled(row: ReplyRow, shipped: int) -> bool:
    return bool(row.terms and row.terms.quantity and shipped >= row.terms.quantity)


def _faults(reply: Reply, values: dict[str, Any]) -> list[tuple[str, str]]:
    """Each column of a row's terms that is wrong, with what was expected."""
    faults = [(name, "a value") for name in _NEEDED_TERMS.get(reply, _TERMS) if values[name] is None]
    faults += type_faults(Terms, values)
    if not faults and (values["first_quantity"] or 0) >= (values["quantity"] or np.inf):
        faults.append(("first_quantity", "fewer units than Quantity, or a blank for a whole delivery"))
    return faults


def _terms(values: dict[str, Any]) -> Terms:
    return Terms(values["price"], values["due"], values["quantity"], values["first_quantity"] or 0)
