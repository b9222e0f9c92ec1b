"""The History sheet: past seasons' sales, with a row for each season or a column for each."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from dtdp_xl.cells.grid import Cell
from dtdp_xl.inputs.schema.demand import HISTORY
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place, is_given, rows_named
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.table.total_words import TOTAL_WORDS
from dtdp_xl.inputs.text.names import Match, identity, vocabulary, words
from dtdp_xl.inputs.text.parse import as_name, as_text, holds_value, is_blank
from dtdp_xl.model.faults import sign_faults

_NOT_SALES = TOTAL_WORDS | vocabulary("% std stdev sd cv min max median growth change vs price forecast revenue")


@dataclass
class Record:
    """One order's past sales. `place` is where they start."""

    place: Place
    sales: list[float] = field(default_factory=list)
    is_refused: bool = False


def read_history(table: Table, known: Collection[str], findings: Findings) -> dict[tuple[str, str], Record]:
    """Records by the `identity` of retailer and product. `known` holds the retailers on Orders."""
    is_long = table.number_of("sales") is not None
    seasons = [] if is_long else [number for number, cell in table.others.items() if _names_season(cell)]
    if not table.has_columns(findings, "retailer", *(["sales"] * (not seasons))):
        return {}
    name_column = table.number_of("retailer") or 0

    def is_data(row: int) -> bool:
        filled = sum(not is_blank(table.grid.cell(row, number)) for number in (*table.matches, *seasons))
        # A retailer may be called Total.
        is_total = table.is_labelled_total(row) and identity(as_name(table.grid.cell(row, name_column))) not in known
        return (filled > 1 or table.has_values(row)) and not is_total

    rows = table.data_rows(findings, is_data, seasons)
    table.report_unused(findings, rows, seasons)
    columns, blanks = table.columns(rows), [None] * len(rows)
    retailers, products, years = (
        columns[name].read(findings) if name in columns else blanks for name in ("retailer", "product", "season")
    )
    sales_columns = [columns["sales"]] if is_long else []
    for number in seasons:
        units = tuple(words(as_text(table.others[number])))
        sales_columns.append(table.column(number, rows, Match(HISTORY["sales"], units)))
    sales = [column.read(findings) for column in sales_columns]
    if len(sales) > 2 and _adds_up(sales):
        findings.warn(
            sales_columns.pop().header, "This column adds up the seasons before it, so it is not read as one."
        )
        sales.pop()
    totals = _season_totals(list(zip(retailers, products, strict=True)), years, sales[0]) if is_long else set()
    if totals:
        named = rows_named([rows[index] for index in sorted(totals)])
        findings.warn(Place(table.grid.name), f"Taken for totals of the seasons above, and not read: {named}.")

    records: dict[tuple[str, str], Record] = {}
    seen: dict[tuple[str, str, str | None], int] = {}
    for index, (retailer, product, year) in enumerate(zip(retailers, products, years, strict=True)):
        if retailer is None:
            columns["retailer"].expect(findings, index, "a name, as on Orders")
        if not is_given(retailer) or product is REFUSED or index in totals:
            continue
        name = identity(retailer), identity(product or "")
        record = records.setdefault(name, Record(columns["retailer"].place(index)))
        if (is_given(year) or not is_long) and (first := seen.setdefault((*name, year), index)) != index:
            expected = f"each {'season of an ' * is_long}order once: row {rows[first] + 1} has it too"
            columns["season" if is_long else "retailer"].expect(findings, index, expected)
        for column, amounts in zip(sales_columns, sales, strict=True):
            amount = amounts[index]
            if is_given(amount):
                for fault in sign_faults({"sales": amount}, not_negative=["sales"]):
                    column.expect(findings, index, fault.expected)
                    amount = REFUSED
            elif amount is None and is_long:
                column.expect(findings, index, "the units sold; delete the row if they are not known")
                amount = REFUSED
            record.is_refused |= amount is REFUSED
            if is_given(amount):
                record.sales.append(amount)
    return records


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
