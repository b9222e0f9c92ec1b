"""The Routing sheet: which lines make each product, how fast and at what cost.

A business system's routing may also have group rows, batch times and steps.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from dtdp_xl.cells.grid import address
from dtdp_xl.inputs.figures.order_columns import OrderColumns
from dtdp_xl.inputs.figures.overrides import Overrides
from dtdp_xl.inputs.figures.setup import Setup
from dtdp_xl.inputs.references.line_names import LineNames
from dtdp_xl.inputs.schema.fields import Field, Kind
from dtdp_xl.inputs.schema.plant import ROUTED
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place, is_given
from dtdp_xl.inputs.table.merges import with_labels_repeated
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.table.total_words import is_total_in_any_language, label_words
from dtdp_xl.inputs.table.unused import columns_headed, header_keys
from dtdp_xl.inputs.text.names import Match, identity, vocabulary
from dtdp_xl.inputs.text.parse import as_name, as_text, describe, is_blank
from dtdp_xl.model.faults import type_faults
from dtdp_xl.model.plant import Route

_BATCH_HEADERS = vocabulary(
    "batch batchsize batchquantity batchqty lotsize basequantity baseqty unitsperbatch piecesperbatch unitspercycle "
    "piecespercycle partspercycle cavities basismenge losgrosse partibuyuklugu"
)
_STEP_HEADERS = vocabulary(
    "step stepno stepnumber sequence seq seqno sequenceno operation operationno operationnumber operationsequence "
    "op opno opseq operno stage vorgang arbeitsgang operasyon"
)
_PER_UNIT = re.compile("unit|piece|pcs|birim|each|uph")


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
    rows = table.data_rows(findings, lambda row: table.has_values(row) and not _is_group_row(table, row))
    batches, steps = list(columns_headed(table, _BATCH_HEADERS).items())[:1], columns_headed(table, _STEP_HEADERS)
    table.report_unused(findings, rows, [*dict(batches), *steps])
    cells = table.columns(rows)
    columns = OrderColumns(cells, len(rows), setup, changes.only(ROUTED), findings)
    lines.declare(cells["line"], columns.values["line"], findings)
    if batches and not any(match.field.target == "time_per_unit" for match in changes.values):
        times = _per_unit(table, *batches[0], rows, columns.values.get("time_per_unit", []), findings)
        columns.values |= {"time_per_unit": times} if times else {}
    products = columns.values["product"]
    in_steps = {product for step in steps.items() for product in _refuse_steps(table, *step, rows, products, findings)}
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


def _is_group_row(table: Table, row: int) -> bool:
    """Whether it has no line, and heads or adds up a group: Kite (2), or Kite Total."""
    product, line = (table.grid.cell(row, table.number_of(name) or 0) for name in ("product", "line"))
    if not is_blank(line):
        return False
    words = label_words(as_name(product))
    is_total = is_total_in_any_language(words[:1]) or is_total_in_any_language(words[-1:])
    return is_total or re.search(r"\s\(\d+\)$", as_name(product)) is not None


def _per_unit(
    table: Table, number: int, header: str, rows: Sequence[int], times: list[Any], findings: Findings
) -> list[Any]:
    """The times for one unit, where column `number` has the units in a batch."""
    column = table.column(number, rows, Match(Field("batch_size", header, Kind.NUMBER, "", "1")))
    timed = [at for at, match in table.matches.items() if match.field.target == "time_per_unit"]
    # A header that the Columns sheet maps has no keys, and means just what it is mapped to.
    if not timed or any(_PER_UNIT.search(" ".join(header_keys(table, at).values()).lower() or "unit") for at in timed):
        message = (
            f"The column {describe(header)} is not used: times are for one unit, and lots of any size are "
            "planned. If they are for a batch, head them Run time (min). For whole batches, give Case pack on Orders."
        )
        findings.warn(column.header, message)
        return times
    sizes = column.read(findings)
    for index, size in enumerate(sizes):
        if is_given(size) and size <= 0:
            column.expect(findings, index, "the units that the row's time is for, or a blank for 1")
            sizes[index] = REFUSED
    message = (
        f"The times under {address(table.header_row, timed[0])} are read as those of a whole batch, and divided by "
        f"{describe(header)}. Costs are still for one unit. If the times are too, delete this column."
    )
    if any(is_given(size) and size != 1 for size in sizes):
        findings.warn(column.header, message)
    return [
        REFUSED if size is REFUSED else time / size if is_given(time) and size else time
        for time, size in zip(times, sizes, strict=True)
    ]


def _refuse_steps(
    table: Table, number: int, header: str, rows: Sequence[int], products: list[Any], findings: Findings
) -> set[str]:
    """The products, by `identity`, to which column `number` gives several steps. Rows of one step are alternatives."""
    first_at: dict[str, int] = {}
    refused = set()
    for row, product in zip(rows, products, strict=True):
        if not is_given(product) or is_blank(step := table.grid.cell(row, number)):
            continue
        first = first_at.setdefault(identity(product), row)
        if as_text(step) != as_text(table.grid.cell(first, number)) and identity(product) not in refused:
            refused.add(identity(product))
            message = (
                f"{header}: {product} has several steps, here and in row {first + 1}. They "
                "would be planned as alternatives, with each order taking just one. Keep the row of the step that "
                "limits output, with the Unit cost of all steps. If the rows are alternatives, delete this column."
            )
            findings.refuse(Place(table.grid.name, row, number), message)
    return refused
