"""What a business system's routing has that ours does not: group rows, batch times and steps."""

import re
from collections.abc import Sequence
from typing import Any

from dtdp_xl.cells.grid import address
from dtdp_xl.inputs.schema.fields import Field, Kind
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place, is_given
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.table.total_words import is_total_in_any_language, label_words
from dtdp_xl.inputs.table.unused import header_keys
from dtdp_xl.inputs.text.names import Match, identity, vocabulary
from dtdp_xl.inputs.text.parse import as_name, as_text, describe, is_blank

BATCH_HEADERS = vocabulary(
    "batch batchsize batchquantity batchqty lotsize basequantity baseqty unitsperbatch piecesperbatch unitspercycle "
    "piecespercycle partspercycle cavities basismenge losgrosse partibuyuklugu"
)
STEP_HEADERS = vocabulary(
    "step stepno stepnumber sequence seq seqno sequenceno operation operationno operationnumber operationsequence "
    "op opno opseq operno stage vorgang arbeitsgang operasyon"
)
_PER_UNIT = re.compile("unit|piece|pcs|birim|each|uph")


def is_group_row(table: Table, row: int) -> bool:
    """Whether it has no line, and heads or adds up a group: Kite (2), or Kite Total."""
    product, line = (table.grid.cell(row, table.number_of(name) or 0) for name in ("product", "line"))
    if not is_blank(line):
        return False
    words = label_words(as_name(product))
    is_total = is_total_in_any_language(words[:1]) or is_total_in_any_language(words[-1:])
    return is_total or re.search(r"\s\(\d+\)$", as_name(product)) is not None


def per_unit(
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


def refuse_steps(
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
