"""The Shipments sheet: what has left the plant, as typed or as a delivery export has it."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from dtdp_xl.inputs.figures.setup import Setup
from dtdp_xl.inputs.references.line_names import LineNames
from dtdp_xl.inputs.references.named_orders import RowsAboutOrders, in_any_case, near_names
from dtdp_xl.inputs.references.siblings import Asked
from dtdp_xl.inputs.schema.season import SHIPMENTS
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place, every_row_named, is_given, rows_named
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.text.names import identity
from dtdp_xl.inputs.text.parse import describe
from dtdp_xl.limits import MAX_NUMBER
from dtdp_xl.model.replies import Shipment

_OR_SKIP = "; or set Skip unusable rows to yes on Settings"
# A column, whether its value makes a row unusable, what such a row has, and what was expected.
_UNUSABLE: tuple[tuple[str, Callable[[Any], bool], str, str], ...] = (
    ("retailer", lambda name: name is None, "no customer's name", "a name"),
    ("date", lambda date: date is None, "no date", "the day on which the goods left"),
    ("quantity", lambda units: units is None, "no quantity", "the units that left"),
    (
        "quantity",
        lambda units: is_given(units) and units <= 0,
        "a quantity of 0 or less",
        "units above 0, not a return",
    ),
)


class Shipments(RowsAboutOrders):
    """The sheet's rows, by the order that each is for."""

    def __init__(self, table: Table, setup: Setup, lines: LineNames, findings: Findings) -> None:
        super().__init__(table, _shipment_rows(table, findings), setup, findings)
        if self._rows:
            table.report_unused(findings, self._rows)
        self._lines, usable = lines, self._usable(skip=setup.skips_unusable_rows)
        if not lines.names and any(self._values["line"]):
            findings.warn(self._columns["line"].header, "Line is not used, since the plant has no named lines.")
        self._shipments = {index: shipment for index in usable if (shipment := self._shipment(index))}

    def by_order(self, orders: Mapping[int, Asked]) -> dict[int, dict[int, Shipment]]:
        """Each order's shipments by their index, under its number in `orders`."""
        found = self._match(orders, dict.fromkeys(self._shipments, True))
        self._question_dates(sorted(index for indices in found.values() for index in indices))
        return {number: {index: self._shipments[index] for index in indices} for number, indices in found.items()}

    def units_by(self) -> Counter[int | Asked]:
        """The units that have left: by their order's number, or by its names and date if it is not on Orders."""
        units = Counter[int | Asked]()
        for number, indices in self._found.items():
            units[number] = sum(self._shipments[index].quantity for index in indices)
        for asked, indices in self.strangers.items():
            units[Asked(asked.name, asked.date)] += sum(self._shipments[index].quantity for index in indices)
        return units

    def report_strangers(self, shipped: Iterable[Asked], cure: str) -> None:
        """Of rows that are not counted, and those that could as well be for a `shipped` order that has left Orders."""
        strangers = {asked: indices for asked, indices in self.strangers.items() if indices[0] not in self._counted}
        for asked, near in near_names(strangers, self._orders.values()).items():
            if near:
                advice = "If that is this order, spell it so here, or it would be made again. If not, delete this row"
                self._expect(
                    "retailer", strangers[asked][0], f"an order on Orders, which has {describe(near)}. {advice}"
                )
        if idle := sorted(index for indices in strangers.values() for index in indices):
            message = f"No order on Orders matches {self._named(idle)}, so those goods are not in the account. {cure}."
            self._findings.warn(self.place("retailer", idle[0]), message)
        names = {asked.name for asked in shipped}
        for index in (index for indices in self._found.values() for index in indices) if names else ():
            if (row := self._asked(index)) and row[1:] == (None, None) and in_any_case(row).name in names:
                expected = "one order, but a shipped one on Replies has these names too: give its Requested date"
                self._expect("retailer", index, expected)

    def expect(self, name: str, index: int, expected: str) -> None:
        self._expect(name, index, expected)

    def place(self, name: str, index: int) -> Place:
        return self._columns[name].place(index)

    def _ways_to_name(self, name: tuple[str, ...]) -> list[tuple[str, ...]]:
        """An export may give a product or an Order ID where Orders has none."""
        retailer, product, order_id = map(identity, name)
        fuller = ((product, ""), ("", order_id), ("", ""))
        return [*super()._ways_to_name(name), *(("any case", retailer, *rest) for rest in fuller)]

    def _usable(self, *, skip: bool) -> list[int]:
        usable = list(range(len(self._rows)))
        for name, is_unusable, found, expected in _UNUSABLE:
            unusable = [index for index in usable if is_unusable(self._values[name][index])]
            usable = sorted(set(usable).difference(unusable))
            if unusable and skip:
                self._findings.warn(self.place(name, unusable[0]), f"Skipped for {found}: {self._named(unusable)}.")
            for index in () if skip else unusable:
                self._expect(name, index, expected + _OR_SKIP)
        return usable

    def _shipment(self, index: int) -> Shipment | None:
        date, quantity, line = (self._values[name][index] for name in ("date", "quantity", "line"))
        line = (
            self._lines.one(self._columns["line"], index, line, self._findings) if line and self._lines.names else None
        )
        if is_given(quantity) and (quantity % 1 or quantity > MAX_NUMBER):
            self._expect("quantity", index, "a whole number of units")
            return None
        return None if REFUSED in (date, quantity, line) else Shipment(date, quantity, line)

    def _question_dates(self, indices: Sequence[int]) -> None:
        if not (timeline := self._timeline):
            return
        dates = {index: self._shipments[index].date for index in indices}
        for odd, when, cure in (
            ([i for i in indices if dates[i] > timeline.now], "after Today", "Set Today on Settings to today's date"),
            (
                [i for i in indices if dates[i] < timeline.production_start],
                "before Production start",
                "Delete another season's rows",
            ),
        ):
            if odd:
                rows = rows_named([self._rows[index] for index in odd])
                self._findings.warn(self.place("date", odd[0]), f"Counted, though dated {when}: {rows}. {cure}.")

    def _named(self, indices: Sequence[int]) -> str:
        return every_row_named([self._rows[index] for index in indices])


def _shipment_rows(table: Table, findings: Findings) -> list[int]:
    """A workbook may have a sheet of this name for its own ends, so one without our columns does not stop a solve."""
    missing = [field.label for field in SHIPMENTS.fields if field.is_needed and table.number_of(field.name) is None]
    if missing and table.has_body:
        message = (
            f"This sheet is not used, since it has no column {' or '.join(missing)}. If it has under another header, "
            "say so on Columns."
        )
        findings.warn(Place(table.grid.name), message)
    return [] if missing else table.data_rows(findings, table.has_values)
