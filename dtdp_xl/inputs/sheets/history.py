"""The Sales history sheet: past sales by season or by date, down the rows or across the columns."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple

from dtdp_xl.cells.grid import Cell
from dtdp_xl.inputs.figures.order_columns import OrderColumns
from dtdp_xl.inputs.schema.demand import HISTORY
from dtdp_xl.inputs.sheets.history_dates import Sale, find_dates, period_of, read_periods, season_sales
from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place, is_given, rows_named
from dtdp_xl.inputs.table.merges import with_labels_repeated
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.table.total_words import TOTAL_WORDS, label_words
from dtdp_xl.inputs.text.names import Match, identity, vocabulary, words
from dtdp_xl.inputs.text.parse import Convention, as_name, as_text, holds_value, is_blank
from dtdp_xl.inputs.text.periods import Period
from dtdp_xl.model.demand import Distribution
from dtdp_xl.model.faults import sign_faults
from dtdp_xl.model.timeline import Timeline

_NOT_SALES = TOTAL_WORDS | vocabulary("% std stdev sd cv min max median growth change vs price forecast revenue")
_WHEN = "a date, or a month such as 2025-04 (a date shown as a number needs a date format)"
# In days. Dates that are closer than this are parts of a season, even under the header Season.
_SHORTEST_SEASON, _YEAR_APART = 100, 300


class _Entry(NamedTuple):
    """One cell of sales, which is at `position` in its column."""

    name: tuple[str, str]
    period: Period | None
    units: Any
    column: Column
    position: int


@dataclass
class Record:
    """One order's past sales. `place` is where they start."""

    place: Place
    sales: list[float] = field(default_factory=list)
    is_refused: bool = False


def read_history(
    table: Table, orders: OrderColumns, timeline: Timeline | None, findings: Findings
) -> dict[tuple[str, str], Record]:
    """Records by the `identity` of retailer and product."""
    known = orders.identities("retailer")
    demands = zip(*map(orders.of, ("distribution", "mean_demand", "order_quantity")), strict=True)
    if not any(given[0] is Distribution.HISTORY or given == (None, None, None) for given in demands):
        # Dates that no order needs are not placed, and so stop nothing.
        timeline = None
    is_long = table.number_of("sales") is not None
    seasons = [] if is_long else [number for number, cell in table.others.items() if _names_season(cell)]
    if not table.has_columns(findings, "retailer", *(["sales"] * (not seasons))):
        return {}
    table.grid = with_labels_repeated(table, list(table.body()), ("retailer", "product", "season", "date"), 1, findings)
    rows = table.data_rows(findings, lambda row: _is_data(table, row, seasons, known), seasons)
    if is_long:
        find_dates(table, rows)
    table.report_unused(findings, rows, seasons)
    sheet = _Sheet(table, rows, findings)
    if is_long:
        sheet.read_long(timeline)
    else:
        sheet.read_wide(seasons, timeline)
    return sheet.records


def _is_data(table: Table, row: int, seasons: Sequence[int], known: Collection[str]) -> bool:
    filled = sum(not is_blank(table.grid.cell(row, number)) for number in (*table.matches, *seasons))
    name = identity(as_name(table.grid.cell(row, table.number_of("retailer") or 0)))
    # A list of invoices has cash sales, which are no order's.
    if not name and table.number_of("date") is not None:
        return False
    # A retailer may be called Total.
    return (filled > 1 or table.has_values(row)) and (name in known or not table.is_labelled_total(row))


class _Sheet:
    """`names[i]` is the order that row i is for, or None if that is at fault."""

    def __init__(self, table: Table, rows: list[int], findings: Findings) -> None:
        self._table, self._rows, self._findings, self._columns = table, rows, findings, table.columns(rows)
        self.records: dict[tuple[str, str], Record] = {}
        self._names: list[tuple[str, str] | None] = []
        for index, (retailer, product) in enumerate(zip(self._read("retailer"), self._read("product"), strict=True)):
            if retailer is None:
                self._columns["retailer"].expect(findings, index, "a name, as on Orders")
            is_named = is_given(retailer) and product is not REFUSED
            self._names.append((identity(retailer), identity(product or "")) if is_named else None)

    def read_wide(self, seasons: Sequence[int], timeline: Timeline | None) -> None:
        headers = [self._table.others[number] for number in seasons]
        columns = [
            self._table.column(number, self._rows, Match(HISTORY["sales"], tuple(words(as_text(header)))))
            for number, header in zip(seasons, headers, strict=True)
        ]
        sales = [column.read(self._findings) for column in columns]
        if len(sales) > 2 and _adds_up(sales):
            message = "This column adds up the seasons before it, so it is not read as one."
            self._findings.warn(columns.pop().header, message)
        if "date" in self._columns:
            self._findings.warn(self._columns["date"].header, "Date is not used, since each column says when it sold.")
        self._refuse_repeats([""] * len(self._rows), "retailer", "each order once")
        convention = Convention.of(headers)
        periods = [period_of(header, convention) for header in headers[: len(columns)]]
        entries = [
            _Entry(name, period, amounts[index], column, index)
            for index, name in enumerate(self._names)
            for column, amounts, period in zip(columns, sales, periods, strict=False)
            if name
        ]
        if not _are_close(entries, _SHORTEST_SEASON):
            self._add_seasons(entries)
            return
        for column, header, period in zip(columns, headers, periods, strict=False):
            if timeline and (not period or convention.leaves_open(header)):
                self._findings.expect(column.header, "Header", header, "a date or a month, such as 2025-04")
                timeline = None
        self._add_dated(entries, timeline, columns[0].header)

    def read_long(self, timeline: Timeline | None) -> None:
        sales, years = self._columns["sales"], self._read("season")
        amounts = sales.read(self._findings)
        if totals := _season_totals(self._names, years, amounts) | self._undated_totals():
            named = rows_named([self._rows[index] for index in sorted(totals)])
            message = f"Taken for totals of the seasons above, and not read: {named}."
            self._findings.warn(Place(self._table.grid.name), message)
            self._names = [None if index in totals else name for index, name in enumerate(self._names)]
        for index, name in enumerate(self._names):
            if name and amounts[index] is None:
                sales.expect(self._findings, index, "the units sold; delete the row if they are not known")
                amounts[index] = REFUSED

        def entries(periods: Sequence[Any]) -> list[_Entry]:
            rows = enumerate(zip(self._names, periods, amounts, strict=True))
            return [_Entry(name, period, amount, sales, index) for index, (name, period, amount) in rows if name]

        seasons = [(name, year) for name, year in zip(self._names, years, strict=True) if name]
        has_seasons = all(year for _, year in seasons) and len(set(seasons)) == len(seasons)
        dates = self._columns.get("date")
        if dates and any(dates.cells) and not has_seasons:
            dated = entries(self._periods(dates, years, timeline))
            # On a numeric clock, one date a year can only name the seasons.
            if not timeline or timeline.calendar or _are_close(dated, _YEAR_APART):
                return self._add_dated(dated, timeline, dates.header)
        elif "season" in self._columns:
            # April and May are no seasons either, though they lack a year.
            cells = self._columns["season"].cells
            dated = entries([period_of(c) or (None if holds_value(c) else period_of(f"2001 {c}")) for c in cells])
            if _are_close(dated, _SHORTEST_SEASON):
                dated = entries(self._periods(self._columns["season"], years, timeline))
                return self._add_dated(dated, timeline, self._columns["season"].header)
        self._refuse_repeats(years, "season", "each season of an order once, or a column Date to add up by")
        return self._add_seasons(entries([None] * len(amounts)))

    def _read(self, name: str) -> list[Any]:
        return self._columns[name].read(self._findings) if name in self._columns else [None] * len(self._rows)

    def _undated_totals(self) -> set[int]:
        """Among dated rows, those that have no date and are labelled as a total."""
        if "date" not in self._columns or not any(dates := self._columns["date"].cells):
            return set()
        labels = [column.cells for name, column in self._columns.items() if name != "sales"]
        return {
            index
            for index, cell in enumerate(dates)
            if not (holds_value(cell) or period_of(cell))
            and any(TOTAL_WORDS.intersection(label_words(as_name(cells[index]))) for cells in labels)
        }

    def _periods(self, column: Column, years: Sequence[Any], timeline: Timeline | None) -> list[Period | None]:
        findings = self._findings if timeline else self._findings.aside()
        cells = [cell if name else None for name, cell in zip(self._names, column.cells, strict=True)]
        header = self._table.grid.cell(self._table.header_row, column.number)
        periods = read_periods(replace(column, field=HISTORY["date"], cells=cells), header, years, findings)
        for index, (name, period) in enumerate(zip(self._names, periods, strict=True)):
            if name and period is None:
                column.expect(findings, index, _WHEN)
        return [period if is_given(period) else None for period in periods]

    def _refuse_repeats(self, years: Sequence[Any], name: str, expected: str) -> None:
        seen: dict[object, int] = {}
        for index, (order, year) in enumerate(zip(self._names, years, strict=True)):
            if order and is_given(year) and (first := seen.setdefault((order, year), index)) != index:
                self._columns[name].expect(self._findings, index, f"{expected}: row {self._rows[first] + 1} has it too")

    def _record(self, entry: _Entry) -> Record:
        return self.records.setdefault(entry.name, Record(self._columns["retailer"].place(entry.position)))

    def _add_seasons(self, entries: Iterable[_Entry]) -> None:
        for entry in entries:
            record = self._record(entry)
            faults = list(sign_faults({"sales": entry.units}, not_negative=["sales"])) if is_given(entry.units) else []
            for fault in faults:
                entry.column.expect(self._findings, entry.position, fault.expected)
            record.is_refused |= entry.units is REFUSED or bool(faults)
            if is_given(entry.units) and not faults:
                record.sales.append(entry.units)

    def _add_dated(self, entries: Iterable[_Entry], timeline: Timeline | None, header: Place) -> None:
        sales: dict[tuple[str, str], list[Sale]] = defaultdict(list)
        for entry in entries:
            self._record(entry).is_refused |= entry.units is REFUSED or entry.period is None
            if entry.period and is_given(entry.units):
                sales[entry.name].append(Sale(entry.period, entry.units, entry.column.place(entry.position)))
        sums = season_sales(sales, timeline, header, self._findings) if timeline and sales else None
        for name in sales:
            record = self.records[name]
            record.is_refused |= sums is None
            record.sales = sums[name] if sums else []


def _are_close(entries: Iterable[_Entry], days: int) -> bool:
    """Whether some order has two periods that start less than this far apart."""
    starts = sorted({(entry.name, entry.period.start) for entry in entries if entry.period})
    return any(name == other and later - start < days for (name, start), (other, later) in pairwise(starts))


def _season_totals(orders: Sequence[object], years: Sequence[Any], sales: Sequence[Any]) -> set[int]:
    """The rows that add up an order's seasons so far, and name no season though those do."""
    earlier: dict[object, list[float]] = {}
    totals = set()
    for index, (order, year, amount) in enumerate(zip(orders, years, sales, strict=True)):
        if not is_given(amount) or year is REFUSED:
            continue
        if year and _names_season(year):
            earlier.setdefault(order, []).append(amount)
        elif order in earlier and math.isclose(sum(earlier[order]), amount):
            is_called_total = not TOTAL_WORDS.isdisjoint(words(year or ""))
            if is_called_total or len(earlier[order]) > 1:
                totals.add(index)
    return totals


def _adds_up(seasons: Sequence[Sequence[Any]]) -> bool:
    """Whether the last column is the sum of the others in every row. In one or two rows it may be so by chance."""
    rows = [[amount if is_given(amount) else 0 for amount in row] for row in zip(*seasons, strict=True)]
    telling = sum(sum(map(bool, row[:-1])) - 1 for row in rows if row[-1])
    return telling > 2 and all(math.isclose(sum(row[:-1]), row[-1]) for row in rows)


def _names_season(header: Cell) -> bool:
    """Such as 2025, FY24, Season 1 or Last year."""
    name = words(as_text(header))
    says_when = holds_value(header) or re.search(r"\d|\b(last|previous|prior|ago|before)\b", " ".join(name))
    return bool(says_when) and not _NOT_SALES.intersection(name)
