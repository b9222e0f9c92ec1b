"""What a user is told first when the orders cannot be read: what was found, what is missing, and the cure."""

from collections.abc import Collection, Sequence

from dtdp_xl.cells.grid import Grid
from dtdp_xl.inputs.figures.order_columns import DATED_TIMES
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.table.findings import Findings, Place
from dtdp_xl.inputs.table.header import widest_row
from dtdp_xl.inputs.table.table import Table, find_table
from dtdp_xl.inputs.text.names import MappedHeader
from dtdp_xl.inputs.text.parse import describe, is_blank
from dtdp_xl.model.order import AGREED_TERMS
from dtdp_xl.model.printing import some

SET_UP = "Set up on the DTDP tab, or dtdp-xl setup,"
_HEADERS_LISTED = 15
_ALWAYS = ("retailer", "unit_cost", "time_per_unit")
_UNLESS_AGREED = ("mean_demand", "market_price", "retail_price", "std_dev")


def missing_columns(given: Collection[str]) -> list[str]:
    """The fields that orders with only these would lack."""
    names = {*_ALWAYS, *(() if set(AGREED_TERMS).issubset(given) else _UNLESS_AGREED)}.difference(given)
    names -= {"mean_demand"} if "order_quantity" in given else set()
    return [field.name for field in ORDERS.fields if field.name in names]


def label_of(name: str, dated: bool | None, by_quantity: bool) -> str:
    """The headers that would give a needed field."""
    if name == "time_per_unit" and dated is not False:
        return DATED_TIMES
    labels = {"mean_demand": "Mean demand or Order quantity", "std_dev": "CV" if by_quantity else "Std dev or CV"}
    return labels.get(name, ORDERS[name].label)


def refuse_unread(grid: Grid, table: Table | None, missing: Sequence[str], findings: Findings) -> None:
    """`missing` has the labels of the columns that no sheet gives."""
    row = table.header_row if table else widest_row(grid)
    if row is None:
        findings.lead(Place(grid.name), f"Found no header row; expected one with {'; '.join(missing)}.")
        return
    headers = table.others.values() if table else grid.rows[row]
    unknown = [cell for cell in headers if not (is_blank(cell) or isinstance(cell, MappedHeader))]
    sentences = [f"The orders are sought on the sheet {describe(grid.name)}, under the headers in row {row + 1}."]
    if unknown:
        sentences.append(f"Not understood: {some(list(map(describe, unknown)), _HEADERS_LISTED)}.")
    is_one = len(missing) == 1
    sentences.append(f"The column {missing[0]} is missing." if is_one else f"Missing: {'; '.join(missing)}.")
    if {ORDERS[name].label for name in AGREED_TERMS}.intersection(missing):
        sentences.append("Agreed price, due date and quantity go together: give all three, or none.")
    if any(isinstance(cell, MappedHeader) for cell in grid.rows[row]):
        sentences.append("Choose its header on Columns, or give a figure on Products or Settings.")
    else:
        sentences += ["If a header means one of ours, rename it, or say so on a sheet called Columns."] * bool(unknown)
        sentences.append(f"A figure may also be given once, on Products or Settings. {SET_UP} adds these sheets.")
    findings.lead(Place(grid.name, row, len(grid.rows[row])), " ".join(sentences))
    if table:
        for label in missing:
            table.refuse_near(findings, label)


def refuse_no_orders(candidates: Sequence[Grid], grids: Sequence[Grid], findings: Findings) -> None:
    """No sheet is known to be Orders. The longest of the `candidates` is most likely meant."""
    if grid := max(candidates, key=lambda grid: len(grid.rows), default=None):
        table = find_table(grid, ORDERS, Findings())
        given = {match.field.target for match in table.matches.values()} if table else set()
        # The other figures may well be on other sheets, which are read only beside the orders.
        missing = [name for name in missing_columns(given) if name in ("retailer", "mean_demand")]
        if missing and widest_row(grid) is not None:
            refuse_unread(grid, table, [label_of(name, None, False) for name in missing], findings)
    refuse_no_sheet(ORDERS.name, grids, "a header row and then a row for each order", findings)


def refuse_no_sheet(name: str, grids: Sequence[Grid], content: str, findings: Findings) -> None:
    if not findings.has_lead_at(Place(name)):
        found = f"found {some([describe(grid.name) for grid in grids])}; " if grids else ""
        findings.refuse(
            Place(name), f"The sheet {name} is missing: {found}expected a sheet of that name with {content}."
        )
