"""The Columns sheet: which of an export's headers is which of our columns."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from dtdp_xl.cells.grid import Cell, Grid
from dtdp_xl.inputs.references.siblings import NAME_FIELDS
from dtdp_xl.inputs.schema.fields import Sheet
from dtdp_xl.inputs.schema.joined import COLUMNS, CUSTOMERS, PRODUCTS
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.season import SHIPMENTS
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place
from dtdp_xl.inputs.table.header import ROWS_SEARCHED, find_header_row, widest_row
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.text.names import (
    Certainty,
    MappedHeader,
    Match,
    identity,
    match_field,
    match_sheet,
    nearest,
    nearest_field,
    stated_units,
)
from dtdp_xl.inputs.text.parse import as_text, describe, is_blank
from dtdp_xl.model.printing import some


class HeaderRule(NamedTuple):
    """A row of Columns. With no `label` the header is not read, and with no `sheet` it is sought on four."""

    label: str | None
    header: str
    sheet: str | None
    label_place: Place
    header_place: Place

    def match_on(self, sheet: Sheet) -> Match | None:
        return match_field(self.label, sheet, guessing=True)

    @property
    def dates_shipments(self) -> bool:
        """Whether it names the one column that only Shipments has."""
        match = self.match_on(SHIPMENTS)
        return bool(match and match.field.name == "date" and not self.match_on(ORDERS))


def read_rules(table: Table, findings: Findings) -> list[HeaderRule]:
    rows = list(table.body())
    columns = table.columns(rows)
    cells = (columns[f.name].read(findings) if f.name in columns else [None] * len(rows) for f in COLUMNS.fields)
    return [
        HeaderRule(label, header, sheet, columns["column"].place(index), columns["header"].place(index))
        for index, (label, header, sheet) in enumerate(zip(*cells, strict=True))
        if header and REFUSED not in (label, header, sheet)
    ]


def with_headers(grid: Grid, sheet: Sheet, rules: Sequence[HeaderRule]) -> Grid:
    """The grid with each header that a rule names bound to its column, in the row that has the most of them."""
    matches: dict[str, Match | None] = {}
    for rule in rules:
        if (match := rule.match_on(sheet)) or (not rule.label and (rule.sheet or sheet is ORDERS)):
            matches[identity(rule.header)] = match

    def count(row: int) -> int:
        return len(matches.keys() & {identity(as_text(cell)) for cell in grid.rows[row]})

    row = max(islice(grid.rows, ROWS_SEARCHED), key=count, default=None) if matches else None
    if row is None:
        return grid

    def bound(cell: Cell) -> Cell:
        if identity(text := as_text(cell)) not in matches:
            return cell
        match = matches[identity(text)]
        return MappedHeader.of(text, match and Match(match.field, match.units or stated_units(text), Certainty.MAPPED))

    # A header that is repeated further down must still equal the first.
    return replace(grid, rows={**grid.rows, row: list(map(bound, grid.rows[row]))})


def apply_rules(found: dict[Sheet, Grid], rules: Sequence[HeaderRule], findings: Findings) -> None:
    """Binds the headers of the sheets that were `found`, and reports the rules that come to nothing."""
    of_shipments = {identity(rule.sheet) for rule in rules if rule.sheet and rule.dates_shipments}
    homes = {rule: _homes(rule, found, of_shipments) for rule in rules}
    for sheet, grid in found.items():
        found[sheet] = with_headers(
            grid,
            sheet,
            sorted((rule for rule in rules if sheet in homes[rule]), key=lambda rule: homes[rule][0] is sheet),
        )
    bound = {sheet: _bound_headers(grid) for sheet, grid in found.items()}
    first_at: dict[tuple[str, Sheet], HeaderRule] = {}
    by_column: dict[tuple[str, Sheet], list[HeaderRule]] = defaultdict(list)
    for rule, sheets in homes.items():
        first = first_at.setdefault((identity(rule.header), sheets[0]), rule)
        match = next(filter(None, map(rule.match_on, sheets)), None)
        if rule.label and not match:
            near = nearest_field(rule.label, *sheets, cutoff=0.5)
            expected = f"a column of {sheets[0].name}" + (f", such as {near.label}" if near else "")
            findings.expect(rule.label_place, "Column", rule.label, expected)
        elif first.match_on(sheets[0]) != rule.match_on(sheets[0]):
            expected = f"each header once, but row {first.header_place.row + 1} has it too"
            findings.expect(rule.header_place, "Header", rule.header, expected)
        elif match:
            by_column[match.field.label, sheets[0]].append(rule)
    # Several headers for one column serve several kinds of export, so one of them is enough.
    for (label, sheet), own in by_column.items():
        is_there = any(identity(rule.header) in bound.get(home, ()) for rule in own for home in homes[rule])
        if sheet in found and not is_there:
            _report_absent(own[0], label, found[sheet], sheet, findings)


def _homes(rule: HeaderRule, found: dict[Sheet, Grid], of_shipments: set[str]) -> list[Sheet]:
    """The sheets that a rule is for. An export's own sheet may have another title every week."""
    titled = (sheet for sheet, grid in found.items() if identity(grid.name) == identity(rule.sheet or ""))
    home = (next(titled, None) or match_sheet(rule.sheet)) if rule.sheet else None
    if not home and (rule.dates_shipments or identity(rule.sheet or "") in of_shipments):
        home = SHIPMENTS
    # One system's exports head their names alike. A Date or a Price means one thing for orders, and another for goods.
    match = rule.match_on(SHIPMENTS) if home in (None, ORDERS) else None
    is_shared = match is not None and match.field.name in (*NAME_FIELDS, *["quantity"] * (not rule.sheet))
    return [*([home] if home else [ORDERS, CUSTOMERS, PRODUCTS]), *[SHIPMENTS] * is_shared]


def _bound_headers(grid: Grid) -> set[str]:
    cells = (cell for cells in islice(grid.rows.values(), ROWS_SEARCHED) for cell in cells)
    return {identity(cell) for cell in cells if isinstance(cell, MappedHeader)}


def _report_absent(rule: HeaderRule, label: str, grid: Grid, sheet: Sheet, findings: Findings) -> None:
    row = find_header_row(grid, sheet, guessing=True)
    row = widest_row(grid) if row is None else row
    headers = [as_text(cell) for cell in grid.rows.get(row or 0, ()) if not is_blank(cell)]
    if any(identity(header) == identity(label) for header in headers) or not headers:
        return
    near = nearest(rule.header, headers)
    known = f"such as {describe(near)}" if near else f"which has {some(list(map(describe, headers)))}"
    findings.expect(rule.header_place, "Header", rule.header, f"a header of {grid.name}, {known}; or delete this row")
