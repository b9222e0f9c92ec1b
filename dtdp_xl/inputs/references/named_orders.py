"""Which order a row of Replies or Shipments is for."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from copy import copy
from typing import Any, Self

from dtdp_xl.inputs.figures.setup import Setup
from dtdp_xl.inputs.references.siblings import NAME_FIELDS, Asked, match_rows
from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.findings import REFUSED, Findings, is_given
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.text.names import identity, nearest, words


class RowsAboutOrders:
    """Such a sheet's values by field. A row's `index` is its place among the `rows` that are read.

    Once they are matched, `strangers` has the indices of those that are for no order on Orders, by what they name.
    """

    def __init__(self, table: Table, rows: list[int], setup: Setup, findings: Findings) -> None:
        self._table, self._rows, self._timeline, self._findings = table, rows, setup.timeline, findings
        self._columns = table.columns(rows)
        self._values: dict[str, list[Any]] = {
            field.name: self._read(self._columns.get(field.name), setup) for field in table.sheet.fields
        }
        self.strangers: dict[Asked, list[int]] = {}
        self._orders: Mapping[int, Asked] = {}
        self._found: dict[int, list[int]] = {}
        self._only: Container[int] = range(len(rows))
        self._counted: set[int] = set()

    def only(self, groups: Iterable[Iterable[int]], findings: Findings) -> Self:
        """The sheet with these groups of rows alone, to be matched with other orders."""
        part = copy(self)
        part._only, part._findings = {index for indices in groups for index in indices}, findings
        return part

    def count(self, part: Self, orders: Iterable[int]) -> None:
        """The rows that `part` matched with these orders are used after all."""
        self._counted = {index for number in orders for index in part._found.get(number, ())}

    def cells_of(self, indices: Sequence[int], names: Iterable[str]) -> dict[str, Column]:
        columns = self._table.columns([self._rows[index] for index in indices])
        return {name: columns[name] for name in names if name in columns}

    def _match(self, orders: Mapping[int, Asked], is_closed: Mapping[int, bool]) -> dict[int, list[int]]:
        """The indices in `is_closed`, top down, by their order's number."""
        places: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for number, order in orders.items() if is_closed else ():
            for spelling in (*_spellings(order.name), *_short_spellings(order.name)):
                places[spelling].append(number)
        named = {index: asked for index in is_closed if index in self._only and (asked := self._asked(index))}
        namesakes = [
            next((places[each] for each in self._ways_to_name(name) if each in places), [])
            for name, _, _ in named.values()
        ]
        found: dict[int, list[int]] = defaultdict(list)
        strangers: dict[Asked, list[int]] = defaultdict(list)
        matched = match_rows(list(named.values()), namesakes, orders, [is_closed[index] for index in named])
        for (index, asked), matches in zip(named.items(), matched, strict=True):
            if len(matches) > 1:
                lacking = _telling(asked, [orders[number] for number in matches])
                self._expect("retailer", index, f"one order, but {len(matches)} on Orders match: give its {lacking}")
            elif matches:
                found[matches[0]].append(index)
            else:
                strangers[in_any_case(asked)].append(index)
        self._orders, self._found = orders, found
        # An order whose own row is at fault may be the one that is meant.
        self.strangers = strangers if all(order.name[0] for order in orders.values()) else {}
        return found

    def _ways_to_name(self, name: tuple[str, ...]) -> list[tuple[str, ...]]:
        """The surest first. A blank under Product may be meant, so only an Order ID makes up for it."""
        without_id, without_product, retailer_alone = _short_spellings(name)
        _, product, order_id = name
        if order_id:
            return [*_spellings(name), *[without_product] * (not product)]
        return [*_spellings(name), without_id, *[retailer_alone] * ("product" not in self._columns)]

    def _asked(self, index: int) -> Asked | None:
        *name, date, price = (self._values[f][index] for f in (*NAME_FIELDS, "requested_date", "market_price"))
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

    def _expect(self, name: str, index: int, expected: str) -> None:
        if name in self._columns:
            self._columns[name].expect(self._findings, index, expected)
        else:
            self._table.refuse_missing(self._findings, self._table.sheet[name].label)


def in_any_case(asked: Asked) -> Asked:
    return asked._replace(name=tuple(map(identity, asked.name)))


def near_names(strangers: Iterable[Asked], orders: Iterable[Asked]) -> dict[Asked, str | None]:
    """For each row that matches no order, the name of one of these that it may be a respelling of."""
    alike: dict[tuple[str, ...], list[Asked]] = defaultdict(list)
    strangers = list(strangers)
    for order in orders if strangers else ():
        for kin in {*_kin(order), (*_kin(order)[1][:-1], "")}:
            alike[kin].append(order)
    return {asked: _near_name(asked, [order for kin in _kin(asked) for order in alike[kin]]) for asked in strangers}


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
        has_same_id = row.name[2] and own == row.name[0]
        if other and (has_same_id or _is_respelt(own, other)):
            return " / ".join(filter(None, order.name))
    return None


def _is_respelt(one: str, other: str) -> bool:
    """It has gained or lost words, or has a slip in one. A code or a size that differs is another thing."""
    own, others = (
        "".join(word for word in words(name) if word not in words(rival))
        for name, rival in ((one, other), (other, one))
    )
    is_code = any(map(str.isdigit, own))
    return not (own and others) or own == others or bool(not is_code and nearest(own, [others], 0.7))


def _spellings(name: tuple[str, ...]) -> list[tuple[str, ...]]:
    return [("exact", *name), ("any case", *map(identity, name))]


def _short_spellings(name: tuple[str, ...]) -> list[tuple[str, ...]]:
    retailer, product, order_id = map(identity, name)
    return [("without ID", retailer, product), ("without product", retailer, order_id), ("retailer alone", retailer)]
