"""Warnings about what a table holds and the model does not use. A mistyped header must not quietly be a default."""

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

from dtdp_xl.cells.grid import Cell, ErrorCell, UncachedFormula, address
from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.table.findings import Findings, Place
from dtdp_xl.inputs.text.names import key, match_field, nearest_advice, vocabulary
from dtdp_xl.inputs.text.parse import as_text, describe, is_number
from dtdp_xl.inputs.text.units import measure_in

if TYPE_CHECKING:
    from dtdp_xl.inputs.table.table import Table

UNKNOWN_LISTED = 30

_REMARKS = vocabulary("note notes comment comments remark remarks description reason")
_CURRENCY = vocabulary(
    "currency currencycode currencykey curr ccy crcy cur waers wahrung devise moneda moeda "
    "valuta waluta parabirimi doviz"
)


def report_unknown_columns(table: "Table", used: Collection[int], findings: Findings) -> None:
    unknown = [(number, cell) for number, cell in table.others.items() if number not in used]
    for number, cell in unknown[:UNKNOWN_LISTED]:
        if isinstance(cell, ErrorCell | UncachedFormula):
            findings.expect(table.header_place(number), "Header", cell, "a column's name: type it in")
        elif key(as_text(cell)) not in _REMARKS:
            findings.warn(table.header_place(number), f"The column {describe(cell)} is not used.{_advice(table, cell)}")
    if len(unknown) > UNKNOWN_LISTED:
        findings.warn(Place(table.grid.name), f"{len(unknown) - UNKNOWN_LISTED:,} more columns are not used.")


def report_headless_columns(table: "Table", rows: Iterable[int], findings: Findings) -> None:
    """Those with a number in them. Row numbers to the left of the table are none."""
    headed, first = table.matches.keys() | table.others.keys(), min(table.matches)
    for row in rows:
        for number, cell in enumerate(table.grid.rows[row]):
            if number not in headed and number > first and is_number(cell):
                headed.add(number)
                findings.warn(table.header_place(number), "This column has no header, so it is not used.")


def report_measures(table: "Table", findings: Findings) -> None:
    """Demand in kg with prices for a kg is sound. A measure that only one side states may not be."""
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


def note_currency_column(table: "Table", rows: Iterable[int], findings: Findings) -> None:
    """Exports give each row's currency in a column of its own."""
    numbers = [number for number, header in table.others.items() if key(as_text(header)) in _CURRENCY]
    for row in rows if numbers else ():
        for number in numbers:
            findings.note_currency(Place(table.grid.name, row, number), [as_text(table.grid.cell(row, number)).lower()])


def _advice(table: "Table", header: Cell) -> str:
    match = match_field(header, table.sheet)
    if match and (number := table.number_of(match.field.name)) is not None:
        return f" {match.field.label} is read from {address(table.header_row, number)}."
    if match := match_field(header, SETTINGS):
        return f" {match.field.label} belongs on the {SETTINGS.name} sheet."
    return nearest_advice(as_text(header), table.sheet)
