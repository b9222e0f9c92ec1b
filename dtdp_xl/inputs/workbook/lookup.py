"""Which of a workbook's sheets is which input sheet."""

from collections.abc import Collection, Sequence
from itertools import islice

from dtdp_xl.cells.grid import Grid
from dtdp_xl.inputs.schema.fields import Sheet, listed
from dtdp_xl.inputs.schema.joined import COLUMNS, CUSTOMERS, PRODUCTS
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.plant import CALENDAR, LINES, ROUTING
from dtdp_xl.inputs.schema.season import REPLIES, SHIPMENTS
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.schema.sheets import SHEETS
from dtdp_xl.inputs.sheets.columns import HeaderRule, apply_rules, read_rules, with_headers
from dtdp_xl.inputs.table.findings import Findings, Place
from dtdp_xl.inputs.table.header import ROWS_SEARCHED
from dtdp_xl.inputs.table.table import Table, find_table
from dtdp_xl.inputs.text.names import NUMBERS_TABLE, identity, match_field, match_sheet, nearest
from dtdp_xl.inputs.text.parse import describe, is_blank
from dtdp_xl.model.printing import some

NEEDED_SHEETS = (ORDERS, SETTINGS)
# Workbooks have sheets of these names for their own ends, so one of them may turn out to hold the orders.
JOINED_SHEETS = (CUSTOMERS, PRODUCTS, COLUMNS)
# Sheets that are not read, though their owner may think that they are.
_KIN = {
    CALENDAR: ("Holidays", "Overtime"),
    REPLIES: ("Reply", "Responses", "Quote responses"),
    SHIPMENTS: ("Deliveries", "Despatches", "Dispatches"),
}
# A sheet called Routine or Product lines is no slip for one of these.
_NEAR_OTHER_WORDS = (LINES, ROUTING, REPLIES, SHIPMENTS, *JOINED_SHEETS)
_DEMAND = {"order_quantity", "mean_demand", "agreed_quantity"}
_NO_HEADER = "This sheet is not used, since it has no header row with {}."


def is_input_sheet(name: str) -> bool:
    """Whether the reader may want the cells of the sheet with this name."""
    return match_sheet(name) is not None or match_sheet(name, loosely=True) in (*NEEDED_SHEETS, CUSTOMERS)


def wanted_sheets(titles: Collection[str], needed: Collection[Sheet] = NEEDED_SHEETS) -> list[str]:
    """The sheets whose cells an adapter should give, out of all but our own result sheets.

    While a `needed` sheet is not there by name, any sheet may turn out to be it. Columns may name any sheet too.
    """
    named = {match_sheet(title) or match_sheet(title, loosely=True) for title in titles}
    return [title for title in titles if is_input_sheet(title) or not named.issuperset(needed) or COLUMNS in named]


def vital_sheets(titles: Collection[str]) -> list[str]:
    """Those that must be readable: the input sheets, or all if the orders may be on any."""
    has_orders = any(match_sheet(title, loosely=True) in (ORDERS, CUSTOMERS) for title in titles)
    return [title for title in titles if is_input_sheet(title) or not has_orders]


def find_sheets(grids: Sequence[Grid], findings: Findings) -> dict[Sheet, Grid]:
    """Each input sheet that the workbook has, with its headers as Columns explains them."""
    free = [grid for grid in grids if grid.page is None]
    found: dict[Sheet, Grid] = {}

    def take(sheet: Sheet, grid: Grid | None) -> None:
        if grid and sheet not in found:
            found[sheet] = grid
            free[:] = [other for other in free if other is not grid]

    listing = _by_name(free, COLUMNS, findings)
    table = find_table(listing, COLUMNS, findings) if listing else None
    rules = []
    if table and None not in (table.number_of("column"), table.number_of("header")):
        take(COLUMNS, listing)
        rules = read_rules(table, findings)
    titled = _titled(free, rules)
    if ORDERS not in titled:
        own = [grid for grid in free if grid.file is None and all(grid is not other for other in titled.values())]
        # Until its retailers' header is chosen, an export looks like a list of products.
        listed_last = next((sheet for sheet in reversed(titled) if sheet is not SHIPMENTS), None)
        take(ORDERS, _find_orders(own, rules, findings) or (titled.pop(listed_last) if listed_last else None))
    for sheet, grid in titled.items():
        if (rival := _by_name(free, sheet, findings)) and _looks_like(rival, sheet):
            findings.warn(Place(rival.name), f"This sheet is not used, since Columns names {grid.name} instead.")
        take(sheet, grid)
    for sheet in SHEETS:
        if sheet not in (ORDERS, COLUMNS):
            take(sheet, _by_name(free, sheet, findings))
    if SETTINGS not in found:
        take(SETTINGS, _only(_with_times(free), SETTINGS, "the dates of the season", findings))
    _question_unused(free, found, findings)
    apply_rules(found, rules, findings)
    return found


def find_grid(grids: Sequence[Grid], sheet: Sheet, findings: Findings) -> Grid | None:
    return find_sheets(grids, findings).get(sheet)


def lent_sheets(grids: Sequence[Grid]) -> dict[Sheet, Grid]:
    """The input sheets that serve another book's orders too. What was ordered and answered stays with its own."""
    found = find_sheets(grids, Findings())
    as_typed = {grid.name: grid for grid in grids}
    # In a book of settings alone, Customers is no sheet of orders, though there is no other.
    if ORDERS in found and match_sheet(found[ORDERS].name) is CUSTOMERS and not _DEMAND & _given(found[ORDERS]):
        found[CUSTOMERS] = found[ORDERS]
    return {sheet: as_typed[grid.name] for sheet, grid in found.items() if sheet not in (ORDERS, REPLIES, SHIPMENTS)}


def unnamed(grids: Sequence[Grid]) -> list[Grid]:
    """The sheets with cells that are no result, and by name no input sheet for certain."""
    return [
        grid
        for grid in grids
        if grid.page is None and grid.rows and match_sheet(grid.name, loosely=True) in (None, *JOINED_SHEETS)
    ]


def _by_name(grids: Sequence[Grid], sheet: Sheet, findings: Findings) -> Grid | None:
    named = [grid for grid in grids if match_sheet(grid.name) is sheet]
    named = [grid for grid in named if not NUMBERS_TABLE.search(grid.name)] or named
    if not named and sheet in NEEDED_SHEETS:
        named = [grid for grid in grids if match_sheet(grid.name, loosely=True) is sheet]
    if len(named) > 1:
        # A list of addresses called Retailers is no rival to Orders.
        named = [grid for grid in named if _looks_like(grid, sheet)] or named[:1]
    if named and NUMBERS_TABLE.search(named[0].name):
        findings.warn(Place(named[0].name), f"This sheet is read as {sheet.name}.")
    for rival in named[1:]:
        message = f'This sheet and "{named[0].name}" both mean {sheet.name}; expected one: rename the other.'
        findings.refuse(Place(rival.name), message)
    return named[0] if named else None


def _find_orders(grids: Sequence[Grid], rules: Sequence[HeaderRule], findings: Findings) -> Grid | None:
    """By name, or else by what it holds. Customers is the orders if no other sheet is."""
    named = _by_name(grids, ORDERS, findings)
    customers = next((grid for grid in grids if match_sheet(grid.name, loosely=True) is CUSTOMERS), None)
    is_book = customers and _is_whole_book(customers) and _DEMAND & _given(customers, guessing=False)
    if is_book and not (named and _looks_like(named, ORDERS, rules)):
        return customers
    if named:
        return named
    others = _with_orders([grid for grid in grids if grid is not customers], rules)
    if others:
        return _only(others, ORDERS, "the headers of orders", findings)
    # Beside an export whose headers are not understood, a list of customers must not be taken for the orders.
    given = _given(customers) if customers else set()
    is_alone = all(match_sheet(grid.name, loosely=True) for grid in unnamed(grids))
    return customers if is_alone or given & _DEMAND or {"retail_price", "market_price"} <= given else None


def _only(grids: Sequence[Grid], sheet: Sheet, what: str, findings: Findings) -> Grid | None:
    if len(grids) > 1:
        names = some([describe(grid.name) for grid in grids])
        message = f"The sheet {sheet.name} is missing, and several could be it: {names}. Give one that name."
        findings.lead(Place(sheet.name), message)
    elif grids:
        findings.warn(Place(grids[0].name), f"This sheet is read as {sheet.name}, since no other has {what}.")
    return grids[0] if len(grids) == 1 else None


def _with_orders(grids: Sequence[Grid], rules: Sequence[HeaderRule]) -> list[Grid]:
    """The sheets that could be Orders. One with all the figures goes before an export."""
    return [grid for grid in unnamed(grids) if _is_whole_book(grid)] or [
        grid for grid in unnamed(grids) if {"retailer", "order_quantity"} <= _given(with_headers(grid, ORDERS, rules))
    ]


def _given(grid: Grid, guessing: bool | None = None) -> set[str]:
    table = find_table(grid, ORDERS, Findings(), guessing=guessing)
    return {match.field.target for match in table.matches.values()} if table and table.has_body else set()


def _is_whole_book(grid: Grid) -> bool:
    """A price list or a copied result sheet has retailers and prices too, but no cost, time or deviation."""
    given = _given(grid, guessing=False)
    is_quoted = len(given & {"retail_price", "market_price", "mean_demand"}) >= 2
    is_firm = {"agreed_price", "agreed_quantity"} <= given
    return "retailer" in given and (is_quoted or is_firm) and bool(given & {"unit_cost", "time_per_unit", "std_dev"})


def _titled(grids: Sequence[Grid], rules: Sequence[HeaderRule]) -> dict[Sheet, Grid]:
    """The sheets that Columns names by titles of their own, by what their headers show them to be."""
    found: dict[Sheet, Grid] = {}
    for grid in grids:
        own = [rule for rule in rules if identity(rule.sheet or "") == identity(grid.name)]
        if own and grid.rows and match_sheet(grid.name, loosely=True) is None:
            given = _given(with_headers(grid, ORDERS, own)) & {"retailer", "product", *_DEMAND}
            is_products = "product" in given and "retailer" not in given
            sheet = PRODUCTS if is_products else CUSTOMERS if given == {"retailer"} else ORDERS
            found.setdefault(SHIPMENTS if any(rule.dates_shipments for rule in own) else sheet, grid)
    return found


def _with_times(grids: Sequence[Grid]) -> list[Grid]:
    def has_times(grid: Grid) -> bool:
        cells = (cell for cells in islice(grid.rows.values(), ROWS_SEARCHED) for cell in cells)
        labels = {match.field for cell in cells if (match := match_field(cell, SETTINGS))}
        return all(field in labels for field in SETTINGS.fields if field.is_needed)

    return [grid for grid in unnamed(grids) if has_times(grid) and not _is_whole_book(grid)]


def _looks_like(grid: Grid, sheet: Sheet, rules: Sequence[HeaderRule] = ()) -> bool:
    if sheet is SETTINGS:
        return any(match_field(cell, sheet) for cells in grid.rows.values() for cell in cells)
    table = find_table(with_headers(grid, sheet, rules), sheet, Findings())
    return table is not None and len(table.matches) > (2 if sheet is ORDERS else 0) and table.has_body


def _question_unused(unused: Sequence[Grid], found: Collection[Sheet], findings: Findings) -> None:
    absent = [sheet for sheet in SHEETS if sheet not in (*NEEDED_SHEETS, *found)]
    for grid in unused:
        if match_sheet(grid.name) is COLUMNS and COLUMNS in absent and grid.rows:
            findings.warn(Place(grid.name), _NO_HEADER.format("Column and Header"))
        for sheet in absent if match_sheet(grid.name) is None else ():
            names = [sheet.name, *listed(sheet.also), *_KIN.get(sheet, ())]
            is_near = nearest(grid.name, names, 0.9 if sheet in _NEAR_OTHER_WORDS else 0.85)
            if is_near or match_sheet(grid.name, loosely=True) is sheet:
                findings.warn(Place(grid.name), f"This sheet is not used. The nearest known name is {sheet.name}.")


def optional_table(grid: Grid, sheet: Sheet, findings: Findings) -> Table | None:
    table = find_table(grid, sheet, findings)
    if not table and not all(is_blank(cell) for cells in grid.rows.values() for cell in cells):
        needed = " and ".join(field.label for field in sheet.fields if field.is_needed)
        cure = " If it has them under other headers, say so on Columns." * (sheet is SHIPMENTS)
        findings.warn(Place(grid.name), _NO_HEADER.format(needed) + cure)
    return table
