"""The Routing sheet: which lines make each product, how fast and at what cost."""

from dataclasses import dataclass, field

from dtdp_xl.inputs.schema.plant import ROUTED
from dtdp_xl.inputs.sheets.line_names import LineNames
from dtdp_xl.inputs.sheets.order_columns import OrderColumns
from dtdp_xl.inputs.sheets.overrides import Overrides
from dtdp_xl.inputs.sheets.routing_exports import BATCH_HEADERS, STEP_HEADERS, is_group_row, per_unit, refuse_steps
from dtdp_xl.inputs.sheets.settings import Setup
from dtdp_xl.inputs.table.findings import REFUSED, Findings, is_given
from dtdp_xl.inputs.table.merges import with_labels_repeated
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.table.unused import columns_headed
from dtdp_xl.inputs.text.names import identity
from dtdp_xl.model.faults import type_faults
from dtdp_xl.model.plant import Route


@dataclass
class Routing:
    """Routes by the `identity` of their product. A product in `refused` has a fault that has been reported."""

    routes: dict[str, list[Route]] = field(default_factory=dict)
    refused: set[str] = field(default_factory=set)
    columns: OrderColumns | None = None
    index_of: dict[tuple[str, str], int] = field(default_factory=dict)
    # The sheet lacks a column, so nothing is known of any product.
    is_refused: bool = False

    def __bool__(self) -> bool:
        return bool(self.routes or self.refused)

    def expect_figure(self, product: str, route: Route, name: str) -> bool:
        """Report the blank cell that should have given a route this figure. False if there is no such column."""
        if not self.columns or name not in self.columns.values:
            return False
        self.columns.expect(name, self.index_of[product, route.line], "a number, here or on Orders")
        return True


def read_routing(table: Table, lines: LineNames, setup: Setup, changes: Overrides, findings: Findings) -> Routing:
    """Declares the sheet's lines, if no others have been."""
    if not table.has_columns(findings, "product", "line"):
        return Routing(is_refused=True)
    table.grid = with_labels_repeated(table, list(table.body()), ("product", "line"), 1, findings)
    rows = table.data_rows(findings, lambda row: table.has_values(row) and not is_group_row(table, row))
    batches, steps = list(columns_headed(table, BATCH_HEADERS).items())[:1], columns_headed(table, STEP_HEADERS)
    table.report_unused(findings, rows, [*dict(batches), *steps])
    cells = table.columns(rows)
    columns = OrderColumns(cells, len(rows), setup, changes.only(ROUTED), findings)
    lines.declare(cells["line"], columns.values["line"], findings)
    if batches and not any(match.field.target == "time_per_unit" for match in changes.values):
        times = per_unit(table, *batches[0], rows, columns.values.get("time_per_unit", []), findings)
        columns.values |= {"time_per_unit": times} if times else {}
    products = columns.values["product"]
    in_steps = {product for step in steps.items() for product in refuse_steps(table, *step, rows, products, findings)}
    routing = Routing(columns=columns)
    for index, product in enumerate(products):
        named = lines.match(cells["line"], index, columns.values["line"][index], findings)
        figures = {name: columns.values[name][index] for name in ROUTED if name in columns.values}
        faults = list(type_faults(Route, {name: value for name, value in figures.items() if is_given(value)}))
        for name, expected in faults:
            columns.expect(name, index, expected)
        for name, value in (("product", product), ("line", named)):
            if value is None:
                columns.expect(name, index, "a name")
        if not is_given(product):
            continue
        if faults or not is_given(named) or REFUSED in figures.values() or identity(product) in in_steps:
            routing.refused.add(identity(product))
            continue
        for line in named:
            if (first := routing.index_of.setdefault((identity(product), line), index)) != index:
                columns.expect("line", index, f"each product and line once, but row {rows[first] + 1} has them too")
            else:
                routing.routes.setdefault(identity(product), []).append(Route(line, **figures))
    return routing
