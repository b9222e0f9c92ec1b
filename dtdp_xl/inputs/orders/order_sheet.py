"""The Orders sheet with the sheets that are joined to it, from its header to its orders."""

from collections.abc import Iterable, Mapping

from dtdp_xl.cells.grid import Grid
from dtdp_xl.inputs.figures.fallbacks import read_fallbacks
from dtdp_xl.inputs.figures.order_columns import OrderColumns
from dtdp_xl.inputs.figures.overrides import Overrides, scaled
from dtdp_xl.inputs.orders.assumptions import assumptions, question_use, taken_from
from dtdp_xl.inputs.orders.builder import OrderBuilder
from dtdp_xl.inputs.orders.departed import DepartedOrders
from dtdp_xl.inputs.orders.grouping import group_rows
from dtdp_xl.inputs.orders.missing import label_of, missing_columns, refuse_unread
from dtdp_xl.inputs.orders.routes import OrderRoutes
from dtdp_xl.inputs.orders.rows import order_rows
from dtdp_xl.inputs.orders.stock import read_stock
from dtdp_xl.inputs.references.line_names import LineNames
from dtdp_xl.inputs.schema.demand import HISTORY, SEASON
from dtdp_xl.inputs.schema.fields import Kind, Sheet
from dtdp_xl.inputs.schema.joined import COLUMNS, CUSTOMERS, PRODUCTS
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.season import REPLIES, SHIPMENTS
from dtdp_xl.inputs.sheets.history import read_history
from dtdp_xl.inputs.sheets.reply_rows import Replies
from dtdp_xl.inputs.sheets.routing import Routing
from dtdp_xl.inputs.sheets.season_curves import read_curves
from dtdp_xl.inputs.sheets.settings import SettingsSheet
from dtdp_xl.inputs.sheets.shipments import Shipments
from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place, is_given
from dtdp_xl.inputs.table.table import Table, find_table
from dtdp_xl.inputs.text.names import identity
from dtdp_xl.inputs.text.parse import is_blank, is_number
from dtdp_xl.limits import MAX_ORDERS
from dtdp_xl.model.order import Order
from dtdp_xl.model.settings import Setups

_OF_AN_EXPORT = {"order_quantity", "requested_date"}


class OrderSheet:
    """Reads the columns at once, and the orders when the timeline is known, which may depend on the columns."""

    def __init__(
        self,
        sheets: Mapping[Sheet, Grid],
        tables: Mapping[Sheet, Table],
        routing: Routing,
        settings: SettingsSheet,
        changes: Overrides,
        findings: Findings,
    ) -> None:
        self._tables, self._routing, self._setup = tables, routing, settings.setup
        self._changes, self._findings, self._left_blank = changes, findings, settings.left_blank
        self.stock: dict[str, int] = {}
        self.assumptions: tuple[tuple[str, str], ...] = ()
        # The fields that some order takes from Settings.
        self.assumed = set(changes.assumed)
        self._rows: list[int] = []
        self._table = self._find_table(sheets[ORDERS]) if ORDERS in sheets else None
        idle = _set_idle_quantities_aside(self._table, findings) if self._table else []
        own = {match.field.target for match in self._table.matches.values()} if self._table else set()
        self._own_fields = own
        is_recent = bool(own & _OF_AN_EXPORT) or COLUMNS in sheets or settings.has_recent_labels
        # Whether the book could be one of a release that read no Products or Customers.
        self.may_have_strays = not is_recent
        is_guessing = "order_quantity" in own and own.isdisjoint(("mean_demand", "market_price"))
        joined = (
            find_table(sheets[s], s, findings, guessing=is_guessing) for s in (CUSTOMERS, PRODUCTS) if s in sheets
        )
        self._behind = [fallback for table in joined if table for fallback in read_fallbacks(table, findings)]
        self._behind.append(settings.assumed)
        if ORDERS in sheets:
            self._rows = self._find_rows(sheets[ORDERS], own)
        if self._table and self._rows:
            self._table.report_unused(findings, self._rows, idle)
        cells = self._table.columns(self._rows) if self._table and self._rows else {}
        self._columns = self._typed = self._filled_in(cells, len(self._rows), findings)
        if changes.touch("market_price", "requested_date"):
            behind = [*self._behind[:-1], settings.assumed_as_typed]
            self._typed = OrderColumns(cells, len(self._rows), self._setup, Overrides(), findings.aside(), behind)

    @property
    def earliest_request(self) -> float | None:
        """The first Requested date if every order has one, and REFUSED if that cannot be told."""
        dates = self._columns.of("requested_date")
        if not self._rows:
            return None if self._table and self._table.number_of("requested_date") is None else REFUSED
        return None if None in dates else min(filter(is_given, dates), default=REFUSED)

    @property
    def undated_rows(self) -> list[int]:
        """Those that lack a Requested date, if others have one."""
        dates = self._columns.of("requested_date")
        rows = [row for row, date in zip(self._rows, dates, strict=True) if date is None]
        return rows if len(rows) < len(dates) else []

    def orders(self, lines: LineNames) -> list[Order]:
        """Those that have no fault. The faults of the others are reported."""
        if not (self._table and self._rows):
            return []
        columns, tables, setup, findings = self._columns, self._tables, self._setup, self._findings
        curves = read_curves(tables[SEASON], columns.identities("product"), setup, findings) if SEASON in tables else {}
        history = read_history(tables[HISTORY], columns, setup.timeline, findings) if HISTORY in tables else {}
        if history and (factor := self._changes.factors.get(ORDERS["mean_demand"], -1)) >= 0:
            self._changes.multiplied.add("mean_demand")
            for record in history.values():
                record.sales = [scaled(amount, factor, Kind.NUMBER) for amount in record.sales]
        self._changes.refuse_idle_factors(findings)
        self._read_stock()
        asked = group_rows(columns, self._typed, self._rows, findings)
        routes = OrderRoutes(columns, self._routing, lines, findings, only_own_lines=self.may_have_strays)
        replies = Replies(tables[REPLIES], setup, lines, findings) if REPLIES in tables else None
        shipments = Shipments(tables[SHIPMENTS], setup, lines, findings) if SHIPMENTS in tables else None
        builder = OrderBuilder(self._rows, columns, routes, self._left_blank, findings)
        orders = list(builder.build(asked, setup.timeline, curves, history, replies, shipments).values())
        if setup.timeline:
            departed = DepartedOrders(self._own_fields, self._filled_in, self._routing, lines, setup.timeline)
            if closed := departed.read(replies, shipments, orders, findings):
                orders += closed
                self._read_stock(order.product for order in closed if order.product)
        if builder.missing:
            self._refuse_missing(self._table.grid, builder.missing, set(columns.values))
        *joined, settings = self._behind
        for fallback in joined:
            if not self.may_have_strays:
                fallback.question_names(columns.names(fallback), findings)
            else:
                has_stock = fallback.sheet is PRODUCTS and bool(self.stock)
                question_use(fallback, taken_from(fallback, columns, asked), has_stock, findings)
        taken = taken_from(settings, columns, asked)
        self.assumptions, self.assumed = assumptions(taken, len(asked)), {column.field.target for column, _ in taken}
        return orders

    def _filled_in(self, cells: dict[str, Column], count: int, findings: Findings) -> OrderColumns:
        return OrderColumns(cells, count, self._setup, self._changes, findings, self._behind)

    def _find_table(self, grid: Grid) -> Table | None:
        """Past sales stand in for Mean demand, so beside them a Quantity is no guess to make in a book of prices."""
        history, plain = self._tables.get(HISTORY), find_table(grid, ORDERS, Findings(), guessing=False)
        has_demand = history and history.has_body and plain and plain.number_of("market_price") is not None
        return find_table(grid, ORDERS, self._findings, guessing=False if has_demand else None)

    def _find_rows(self, grid: Grid, own: set[str]) -> list[int]:
        table, findings = self._table, self._findings
        given = own | {column.field.target for each in self._behind for column in each.figures.values()}
        given |= {match.field.target for match in self._changes.values}
        given |= set(self._routing.columns.values) if self._routing.columns else set()
        if not table or "retailer" not in own:
            self._refuse_missing(grid, missing_columns(given), given)
            return []
        rows = order_rows(table, findings, most=MAX_ORDERS + 1, skip=self._setup.skips_unusable_rows)
        if len(rows) > MAX_ORDERS:
            message = f"Found more than {MAX_ORDERS:,} orders; expected at most that many: split the book."
            findings.refuse(Place(grid.name, rows[-1], min(table.matches)), message)
            return []
        if not rows and table.has_body and (missing := missing_columns(given)):
            self._refuse_missing(grid, missing, given)
        elif not rows:
            message = "Found no orders; expected a row for each, under the header."
            findings.refuse(Place(grid.name, table.first_row, min(table.matches)), message)
        return rows

    def _refuse_missing(self, grid: Grid, names: list[str], given: set[str]) -> None:
        by_quantity = "order_quantity" in given
        labels = [label_of(each.name, self._setup.dated, by_quantity) for each in ORDERS.fields if each.name in names]
        refuse_unread(grid, self._table, labels, self._findings)

    def _read_stock(self, others: Iterable[str] = ()) -> None:
        """Stock and runs join a product's orders, so where either is in use its spellings are made one."""
        products = next((fallback for fallback in self._behind if fallback.sheet is PRODUCTS), None)
        typed, spellings = self._columns.of("product"), dict[str, str]()
        first = {name: spellings.setdefault(identity(name), name) for name in filter(is_given, dict.fromkeys(typed))}
        self.stock = read_stock(products, dict.fromkeys([*spellings.values(), *others]), self._changes, self._findings)
        if self.stock or (self._setup.settings and self._setup.settings.setups is Setups.PER_RUN):
            typed[:] = [first.get(name, name) for name in typed]


def _set_idle_quantities_aside(table: Table, findings: Findings) -> list[int]:
    """Beside a Mean demand in each row, Order quantity is likely the planner's own formula, which may hold anything."""
    number, mean = table.number_of("order_quantity"), table.number_of("mean_demand")
    if number is None or mean is None:
        return []
    rows = [row for row in table.body() if not is_blank(table.grid.cell(row, number))]
    if not (rows and all(map(is_number, table.cells(mean, rows)))):
        return []
    del table.matches[number]
    table.others[number] = table.grid.cell(table.header_row, number)
    message = "Order quantity is not used, since Mean demand is given too. To use it, clear that."
    findings.warn(table.header_place(number), message)
    return [number]
