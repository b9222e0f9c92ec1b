"""Which of a workbook's sheets is which input sheet."""

from collections.abc import Collection, Sequence
from itertools import islice

from dtdp_xl.cells.grid import Grid
from dtdp_xl.inputs.schema.fields import Sheet, listed
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.plant import CALENDAR, LINES, ROUTING
from dtdp_xl.inputs.schema.season import REPLIES
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.schema.sheets import SHEETS
from dtdp_xl.inputs.table.findings import Findings, Place, some
from dtdp_xl.inputs.table.table import Table, find_table
from dtdp_xl.inputs.text.names import NUMBERS_TABLE, match_field, match_sheet, nearest
from dtdp_xl.inputs.text.parse import describe, is_blank

NEEDED_SHEETS = (ORDERS, SETTINGS)
OPTIONAL_SHEETS = tuple(sheet for sheet in SHEETS if sheet not in NEEDED_SHEETS)
_ROWS_SEARCHED = 200
# Sheets that are not read, though their owner may think that they are.
_KIN = {CALENDAR: ("Holidays", "Overtime"), REPLIES: ("Reply", "Responses", "Quote responses")}
# A sheet called Routine or Product lines is no slip for one of these.
_NEAR_OTHER_WORDS = (LINES, ROUTING, REPLIES)


def is_input_sheet(name: str) -> bool:
    """Whether the reader may want the cells of the sheet with this name."""
    return match_sheet(name) is not None or match_sheet(name, loosely=True) in NEEDED_SHEETS


def wanted_sheets(titles: Collection[str], needed: Collection[Sheet] = NEEDED_SHEETS) -> list[str]:
    """The sheets whose cells an adapter should give, out of all but our own result sheets.

    While a `needed` sheet is not there by name, any sheet may turn out to be it.
    """
    named = {match_sheet(title) or match_sheet(title, loosely=True) for title in titles}
    return [title for title in titles if is_input_sheet(title) or not named.issuperset(needed)]


def find_grid(grids: Sequence[Grid], sheet: Sheet, findings: Findings) -> Grid | None:
    """By its name or, for a needed sheet that no name fits, by what it holds."""
    grids = [grid for grid in grids if grid.page is None]
    named = [grid for grid in grids if match_sheet(grid.name) is sheet]
    named = [grid for grid in named if not NUMBERS_TABLE.search(grid.name)] or named
    if not named and sheet in NEEDED_SHEETS:
        named = [grid for grid in grids if match_sheet(grid.name, loosely=True) is sheet]
        if not named and len(found := _by_content(grids, sheet)) == 1:
            what = "the headers of orders" if sheet is ORDERS else "the four times"
            findings.warn(Place(found[0].name), f"This sheet is read as {sheet.name}, since no other has {what}.")
            return found[0]
    if len(named) > 1:
        # A list of addresses called Customers is no rival to Orders.
        named = [grid for grid in named if _looks_like(grid, sheet)] or named[:1]
    if named and NUMBERS_TABLE.search(named[0].name):
        findings.warn(Place(named[0].name), f"This sheet is read as {sheet.name}.")
    for rival in named[1:]:
        message = f'This sheet and "{named[0].name}" both mean {sheet.name}; expected one: rename the other.'
        findings.refuse(Place(rival.name), message)
    return named[0] if named else None


def _by_content(grids: Sequence[Grid], sheet: Sheet) -> list[Grid]:
    """The sheets that could be this one, out of those that are no other by name."""
    free = [grid for grid in grids if grid.page is None and match_sheet(grid.name, loosely=True) is None]
    with_orders = [grid for grid in free if _has_order_headers(grid)]
    return with_orders if sheet is ORDERS else [grid for grid in free if grid not in with_orders and _has_times(grid)]


def _has_order_headers(grid: Grid) -> bool:
    """A price list or a copied result sheet has retailers and prices too, but no cost, time or deviation."""
    table = find_table(grid, ORDERS, Findings())
    if table is None or not table.has_body:
        return False
    given = {match.field.target for match in table.matches.values()}
    is_quoted = len(given & {"retail_price", "market_price", "mean_demand"}) >= 2
    is_firm = {"agreed_price", "agreed_quantity"} <= given
    return "retailer" in given and (is_quoted or is_firm) and bool(given & {"unit_cost", "time_per_unit", "std_dev"})


def _has_times(grid: Grid) -> bool:
    cells = (cell for cells in islice(grid.rows.values(), _ROWS_SEARCHED) for cell in cells)
    labels = {match.field for cell in cells if (match := match_field(cell, SETTINGS))}
    return all(field in labels for field in SETTINGS.fields if field.is_needed)


def _looks_like(grid: Grid, sheet: Sheet) -> bool:
    if sheet is SETTINGS:
        return any(match_field(cell, sheet) for cells in grid.rows.values() for cell in cells)
    table = find_table(grid, sheet, Findings())
    return table is not None and len(table.matches) > (2 if sheet is ORDERS else 0) and table.has_body


def refuse_missing(grids: Sequence[Grid], sheet: Sheet, content: str, findings: Findings) -> None:
    if len(rivals := _by_content(grids, sheet)) > 1:
        names = some([describe(grid.name) for grid in rivals])
        message = f"The sheet {sheet.name} is missing, and several could be it: {names}. Give one that name."
        findings.refuse(Place(sheet.name), message)
        return
    found = f"found {some([describe(grid.name) for grid in grids])}; " if grids else ""
    message = f"The sheet {sheet.name} is missing: {found}expected a sheet of that name with {content}."
    findings.refuse(Place(sheet.name), message)


def optional_table(grids: Sequence[Grid], sheet: Sheet, findings: Findings) -> Table | None:
    grid = find_grid(grids, sheet, findings)
    if not grid:
        cutoff = 0.9 if sheet in _NEAR_OTHER_WORDS else 0.85
        for other in (grid for grid in grids if grid.page is None):
            is_near = match_sheet(other.name, loosely=True) is sheet
            if is_near or nearest(other.name, [sheet.name, *listed(sheet.also), *_KIN.get(sheet, ())], cutoff):
                findings.warn(Place(other.name), f"This sheet is not used. The nearest known name is {sheet.name}.")
        return None
    table = find_table(grid, sheet, findings)
    if not table and not all(is_blank(cell) for cells in grid.rows.values() for cell in cells):
        needed = " and ".join(field.label for field in sheet.fields if field.is_needed)
        findings.warn(Place(grid.name), f"This sheet is not used, since it has no header row with {needed}.")
    return table
