"""Warnings about what a table holds and the model does not use. A mistyped header must not quietly be a default."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from dtdp_xl.cells.grid import Cell, ErrorCell, UncachedFormula, address
from dtdp_xl.inputs.schema.fields import Kind, Sheet
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.plant import CALENDAR, LINES, ROUTING
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.table.findings import Findings, Place
from dtdp_xl.inputs.table.header import Headed
from dtdp_xl.inputs.text.names import MappedHeader, key, match_field, nearest_advice, vocabulary, words
from dtdp_xl.inputs.text.parse import as_text, describe, is_number
from dtdp_xl.inputs.text.units import measure_in

UNKNOWN_LISTED = 30

_REMARKS = vocabulary("note notes comment comments remark remarks description reason")
_SUMS = vocabulary("sum summe somme toplam")
_CURRENCY = vocabulary(
    "currency currencycode currencykey curr ccy crcy cur waers wahrung devise moneda moeda "
    "valuta waluta parabirimi doviz"
)


class _Effect(NamedTuple):
    """An unread column that would change the plan, unless its cells are blank or `harmless`."""

    sheets: tuple[Sheet, ...]
    headers: str
    harmless: str
    follows: str


_IN_FULL = r"1|100 ?%?"
# fmt: off
_EFFECTS = (
    _Effect((ROUTING, LINES), "efficiency oee utilisation utilization availability timeefficiency", _IN_FULL,
            "every line would be planned at full speed. Allow for it in the times per unit or the hours."),
    _Effect((ROUTING, LINES), "yield", _IN_FULL,
            "every unit made would count as good. Allow for it in the time per unit and the Unit cost."),
    _Effect((ROUTING, LINES), "scrap scraprate scrapfactor waste", "0 ?%?",
            "every unit made would count as good. Allow for it in the time per unit and the Unit cost."),
    _Effect((LINES,), "machines numberofmachines noofmachines machinecount", "1",
            "each row would be planned as one machine. Give each machine a row of its own."),
    _Effect((ROUTING, LINES, CALENDAR), "active enabled available", r"true|yes|y|x|[1-9].*",
            "rows that are switched off would count all the same. Delete them."),
    _Effect((ORDERS,), "status orderstatus state", r"(?!cancel|closed|void|shipped|delivered|done|complete).*",
            "orders that are cancelled or closed are planned like the rest. Delete their rows."),
    _Effect((ORDERS,), "discount linediscount", "0 ?%?",
            "prices are taken before any discount. Take it off Market price."),
    _Effect((ORDERS,), "per priceper pricingunit", "1",
            "every price is taken to be for one unit. Divide Market price by it."),
    _Effect((ORDERS,), "uom unitofmeasure salesunit", r"ea|each|pc|pcs|pce|pieces?|st|units?",
            "every quantity is taken to be in the unit that the costs and times are for."),
)
# fmt: on


def header_keys(table: Headed, number: int) -> dict[str, str]:
    """A column's header by its `key`, less any unit, and the cell above, which is the header over a row of units."""
    cells = [table.grid.cell(row, number) for row in (table.header_row, table.header_row - 1)]
    if isinstance(cells[0], MappedHeader):
        return {}
    return {key(as_text(cell).partition("(")[0]).removesuffix("%"): as_text(cell) for cell in cells if cell}


def columns_headed(table: Headed, keys: Collection[str]) -> dict[int, str]:
    """The unknown columns that have one of these headers, each with it. What the Columns sheet says of one holds."""
    return {n: header for n in table.others for name, header in header_keys(table, n).items() if name in keys}


def report_unknown_columns(table: Headed, used: Collection[int], findings: Findings) -> None:
    unknown = [(number, cell) for number, cell in table.others.items() if number not in used]
    for number, cell in unknown[:UNKNOWN_LISTED]:
        if isinstance(cell, ErrorCell | UncachedFormula):
            findings.expect(table.header_place(number), "Header", cell, "a column's name: type it in")
        elif effect := _effect(table, number):
            message = f"The column {describe(cell)} is not read, so {effect} If it does not matter, head it Note."
            # An export of orders is taken as it comes, and its columns are not the planner's choice.
            (findings.warn if table.sheet is ORDERS else findings.refuse)(table.header_place(number), message)
        elif key(as_text(cell)) not in _REMARKS:
            findings.warn(table.header_place(number), f"The column {describe(cell)} is not used.{_advice(table, cell)}")
    if len(unknown) > UNKNOWN_LISTED:
        findings.warn(Place(table.grid.name), f"{len(unknown) - UNKNOWN_LISTED:,} more columns are not used.")


def report_headless_columns(table: Headed, rows: Iterable[int], findings: Findings) -> None:
    """Those with a number in them. Row numbers to the left of the table are none."""
    headed, first = table.matches.keys() | table.others.keys(), min(table.matches)
    for row in rows:
        for number, cell in enumerate(table.grid.rows[row]):
            if number not in headed and number > first and is_number(cell):
                headed.add(number)
                findings.warn(table.header_place(number), "This column has no header, so it is not used.")


def report_measures(table: Headed, findings: Findings) -> None:
    """Demand in kg with prices for a kg is sound. A measure that only one side states may not be."""
    _question_sums(table, findings)
    measures = {number: word for number, match in table.matches.items() if (word := measure_in(match))}
    kinds = {table.matches[number].field.kind for number in measures}
    if len({word.rstrip("es") for word in measures.values()}) == 1 and {Kind.NUMBER, Kind.MONEY} <= kinds:
        return
    for number, word in measures.items():
        findings.warn(
            table.header_place(number),
            f'{table.matches[number].field.label}: the unit "{word}" is not used. '
            "Every quantity, price, cost and time must be for the same single unit of the product.",
        )


def note_currency_column(table: Headed, rows: Iterable[int], findings: Findings) -> None:
    """Exports give each row's currency in a column of its own."""
    numbers = [number for number, header in table.others.items() if key(as_text(header)) in _CURRENCY]
    for row in rows if numbers else ():
        for number in numbers:
            findings.note_currency(Place(table.grid.name, row, number), [as_text(table.grid.cell(row, number)).lower()])


def _question_sums(table: Headed, findings: Findings) -> None:
    """A pivot table adds up prices and times as readily as units."""
    for number, match in table.matches.items():
        header = table.grid.cell(table.header_row, number)
        is_per_unit = match.field.kind in (Kind.MONEY, Kind.RATE, Kind.WORK) or match.field.name == "cv"
        if is_per_unit and _SUMS.intersection(words(as_text(header))[:1]):
            message = (
                f"{describe(header)} is read as {match.field.label}, and is too high in any row that sums several "
                "lines. In the pivot table, summarise it by Average."
            )
            findings.warn(table.header_place(number), message)


def _effect(table: Headed, number: int) -> str | None:
    for effect in _EFFECTS:
        if table.sheet in effect.sheets and header_keys(table, number).keys() & effect.headers.split():
            texts = {as_text(table.grid.cell(row, number)).lower() for row in table.grid.rows if row >= table.first_row}
            if not all(re.fullmatch(effect.harmless, text) for text in texts - {""}):
                return effect.follows
    return None


def _advice(table: Headed, header: Cell) -> str:
    match = match_field(header, table.sheet)
    if match and (number := table.number_of(match.field.name)) is not None:
        return f" {match.field.label} is read from {address(table.header_row, number)}."
    if match := match_field(header, SETTINGS):
        return f" {match.field.label} belongs on the {SETTINGS.name} sheet."
    return nearest_advice(as_text(header), table.sheet)
