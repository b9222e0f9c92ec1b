"""What an order's rows on Replies make of it. Its last row stands, and its earlier refusals still count."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dtdp_xl.inputs.sheets.reply_rows import Replies, ReplyRow
from dtdp_xl.inputs.table.findings import REFUSED, Findings, is_given
from dtdp_xl.limits import MAX_NUMBER
from dtdp_xl.model.order import AGREED_TERMS
from dtdp_xl.model.replies import Quote, Reply, Terms

# The column of Replies that gives each of these fields of an order.
_COLUMN_OF = {
    "agreed_price": "price",
    "agreed_due": "due",
    "agreed_quantity": "quantity",
    "agreed_first_quantity": "first_quantity",
}
_FIRM, _BINDING = (Reply.ACCEPTED, Reply.SHIPPED), (Reply.HELD, Reply.ACCEPTED)


class OrderReplies:
    """Adds one order's replies to its values."""

    def __init__(self, replies: Replies, rows: Sequence[ReplyRow], findings: Findings) -> None:
        self._replies, self._rows, self._findings = replies, rows, findings
        self._gave_terms = False
        self._last_terms: tuple[Terms | None, bool] = None, False

    def add(self, values: dict[str, Any]) -> None:
        if any(row.is_refused for row in self._rows) or any(values.get(name) is REFUSED for name in AGREED_TERMS):
            values["reply"] = REFUSED
            return
        on_orders = _agreed_on_orders(values)
        rows = self._with_terms_filled(on_orders)
        if rows is None:
            values["reply"] = REFUSED
            return
        last, values["quote"] = rows[-1], _quote(self._rows)
        if made := [row.units_made for row in rows if row.units_made is not None]:
            values.setdefault("units_made", made[-1])
        sold = [row for row in rows if row.terms and (row.reply in (*_FIRM, Reply.LOST) or row is last)]
        sold = [row for row in sold if row.reply is not Reply.DECLINED]
        self._last_terms = (sold[-1].terms, sold[-1].with_penalty) if sold else (on_orders, False)
        values["declined"] = tuple(row.terms for row in rows if row.reply is Reply.DECLINED and row.terms)
        if doubt := _doubt(rows):
            self._warn(doubt)
        if last.reply is Reply.LOST:
            values["reply"] = Reply.LOST
            for name in AGREED_TERMS:
                values.pop(name, None)
        elif on_orders and last.reply not in _FIRM:
            if last.reply and (last.reply is not Reply.HELD or last.terms != on_orders):
                self._warn("This row is not used, since the order has agreed terms on Orders.")
        elif last.reply:
            self._stand(last, values, on_orders)
        if last.wanted_quantity is not None:
            self._add_wish(last, values)

    @property
    def has_terms(self) -> bool:
        """Whether any terms were ever put to the retailer."""
        return any(row.terms for row in self._rows)

    def add_last_terms(self, values: dict[str, Any]) -> bool:
        """Bind an order to the terms of its last row, or else to those last accepted or lost. False if it has none."""
        terms, with_penalty = self._last_terms
        if terms and terms.quantity:
            self._bind(terms, with_penalty, values)
        return self._gave_terms

    def question_cut(self, values: dict[str, Any]) -> None:
        """An export of open orders shows what is left to ship. Less than that is a cut, unless extras explain it."""
        asked, shipped = values.get("order_quantity"), sum(each.quantity for each in values.get("shipments", ()))
        agreed = min((_quantity(row) for row in self._rows if row.terms and row.reply in _BINDING), default=0)
        if values.get("reply") in _BINDING and is_given(asked) and asked + shipped < agreed:
            self._warn(
                f"These units are planned, though the Order quantity is now {asked:,}. If the retailer has cut the "
                "order, lower Quantity here. If the others have left, enter them on Shipments."
            )

    def expect(self, name: str, expected: str) -> bool:
        """Report a fault in one of the order's fields, if Replies gave that field."""
        if name == "counter":
            column = "price" if "price" in expected else "due"
        elif not (self._gave_terms and (column := _COLUMN_OF.get(name, ""))):
            return False
        self._replies.expect(column, self._rows[-1], expected)
        return True

    def _with_terms_filled(self, earlier: Terms | None) -> list[ReplyRow] | None:
        """A row with a reply and no terms means those of the row above it, or else those agreed on Orders."""
        rows: list[ReplyRow] = []
        for row in self._rows:
            if row.reply not in (None, Reply.LOST) and not row.terms:
                if not (earlier and earlier.quantity):
                    self._replies.expect("price", row, "the terms that this reply is to: price, due date and quantity")
                    return None
                row = replace(row, terms=earlier, with_penalty=row.with_penalty or bool(rows and rows[-1].with_penalty))
            rows.append(row)
            # Terms that cannot be read must not let a reply reach past them to older ones.
            earlier = row.terms if row.reply is None else row.terms or earlier
        return rows

    def _stand(self, row: ReplyRow, values: dict[str, Any], on_orders: Terms | None) -> None:
        assert row.terms
        values["reply"] = row.reply
        if row.reply is Reply.COUNTER:
            values["counter"] = row.terms
        elif row.reply is not Reply.DECLINED:
            if on_orders and on_orders != row.terms:
                self._warn("These terms are used, in place of the other agreed terms that the order has on Orders.")
            self._bind(row.terms, row.with_penalty, values)
        makers = {
            route.line for name in ("routes", "former_routes") if is_given(values.get(name)) for route in values[name]
        }
        if row.reply is Reply.SHIPPED and row.quote.line and makers and row.quote.line not in makers:
            self._replies.expect("line", row, "a line that can make this order")

    def _bind(self, terms: Terms, with_penalty: bool, values: dict[str, Any]) -> None:
        values |= {name: getattr(terms, column) for name, column in _COLUMN_OF.items()}
        values["agreed_with_penalty"], self._gave_terms = with_penalty, True
        if not with_penalty:
            # Having the date in writing, the retailer's earlier limit no longer matters.
            values.pop("latest_due", None)

    def _add_wish(self, row: ReplyRow, values: dict[str, Any]) -> None:
        wanted, firm = row.wanted_quantity or 0, values.get("agreed_quantity")
        if wanted % 1 or not 0 <= wanted <= MAX_NUMBER:
            self._replies.expect("wanted_quantity", row, "a whole number of units")
        elif row.reply in (Reply.SHIPPED, Reply.LOST) or not wanted:
            return
        elif not firm:
            self._warn("Wanted quantity is not used, since the order has no quantity that is agreed or held.")
        elif wanted < firm:
            self._warn("Wanted quantity is not used, since it is below Quantity. To make fewer, change Quantity.")
        elif wanted > firm:
            values["wanted_quantity"] = wanted

    def _warn(self, message: str) -> None:
        self._findings.warn(self._replies.place(self._rows[-1]), message)


def _doubt(rows: Sequence[ReplyRow]) -> str | None:
    """Why the last row may not be meant to stand, if it undoes a promise in an earlier one."""
    *earlier, last = rows
    firm = next((row for row in reversed(earlier) if row.reply in _FIRM), None)
    if firm and last.reply is not Reply.LOST:
        if firm.reply is Reply.SHIPPED and last.reply is not Reply.SHIPPED:
            return "This row stands, though an earlier row says that the order has shipped. It is planned again."
        if last.reply is Reply.SHIPPED and _quantity(last) < _quantity(firm):
            return (
                f"This row closes the order at {_quantity(last):,} units, though an earlier row has "
                f"{_quantity(firm):,}. If the rest is still to come, delete it and enter the part on Shipments."
            )
        is_extra = _quantity(firm) < _quantity(last) <= (firm.wanted_quantity or 0)
        is_same = last.terms and firm.terms and (last.terms.price, last.terms.due) == (firm.terms.price, firm.terms.due)
        if last.reply not in _FIRM or not (last.terms == firm.terms or (is_extra and is_same)):
            return "This row stands, in place of the terms that were accepted in an earlier row for the order."
    held_until = [row.quote.valid_until for row in earlier if row.reply is Reply.HELD]
    if last.quote.valid_until is not None and any((time or 0) > last.quote.valid_until for time in held_until):
        return (
            "This row stands, in place of a quote in an earlier row that is valid for longer. "
            "If the sheet has been sorted, put the order's newest row last."
        )
    return None


def _quote(rows: Sequence[ReplyRow]) -> Quote:
    """That of the last row with terms of its own, and the lines that were last named."""
    *earlier, stated = rows[: max((place for place, row in enumerate(rows) if row.terms), default=0) + 1]
    lines = next((row.quote for row in reversed(rows) if row.quote.line or row.quote.made_on), Quote())
    quote = replace(stated.quote, line=lines.line, made_on=lines.made_on)
    # A counter-offer is taken as the retailer sized it.
    is_counter = stated.reply is Reply.COUNTER or (
        earlier and earlier[-1].reply is Reply.COUNTER and stated.reply in _FIRM
    )
    return replace(quote, quantity=_quantity(stated)) if is_counter and not quote.quantity else quote


def _quantity(row: ReplyRow) -> int:
    return (row.terms and row.terms.quantity) or 0


def _agreed_on_orders(values: dict[str, Any]) -> Terms | None:
    price, due, quantity = (values.get(name) for name in AGREED_TERMS)
    if not (is_given(price) and is_given(due) and isinstance(quantity, int) and price >= 0 and quantity > 0):
        return None
    return Terms(price, due, quantity)
