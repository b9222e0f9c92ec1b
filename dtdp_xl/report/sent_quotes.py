"""Send quotes: new rows for Replies, a sheet that is the planner's from the moment that it is made."""

from collections.abc import Collection, Sequence
from itertools import count
from typing import NamedTuple

from dtdp_xl.advice.quoting.sending import Offer, offers_to_send
from dtdp_xl.cells.grid import Grid
from dtdp_xl.cells.page import Area, NewRows, Page, Style, Value
from dtdp_xl.errors import InputError, Issue
from dtdp_xl.inputs.schema.fields import Field, Kind
from dtdp_xl.inputs.schema.season import REPLIES, TypedReply
from dtdp_xl.inputs.sheets.reply_rows import reply_rows
from dtdp_xl.inputs.table.findings import Findings
from dtdp_xl.inputs.table.table import find_table
from dtdp_xl.inputs.workbook.lookup import find_grid
from dtdp_xl.model.fingerprint import reference_of
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.report import layout
from dtdp_xl.report.layout import COUNT, TableColumn
from dtdp_xl.report.wording import Units, price_format, say_count

_ALWAYS = ("retailer", "product", "price", "due", "quantity", "valid_until", "reply", "reference")
# The columns that the planner fills in.
_ANSWERS = ("reply", "wanted_quantity", "units_made")
_CENTRED = ("contract", "line", "reference", "made_on")
_TO_FILL_IN = Style(fill="FFF8DC", align="center")
# On a new sheet the list of replies also covers rows that the planner adds.
_SPARE_ROWS = 200


class Recording(NamedTuple):
    """`page` adds the quotes to Replies, and `message` says so."""

    page: Page
    message: str


def record_quotes(grids: Sequence[Grid], problem: Problem, contract: Contract | None = None) -> Recording:
    """`problem` is the one read from `grids`. Raises `InputError` if there is nothing true and new to record."""
    on_quotes = _contract_on_quotes(problem)
    contract = contract or on_quotes
    grid = find_grid(grids, REPLIES, Findings())
    _refuse_repeat(grid, problem)
    offers = offers_to_send(problem, contract)
    if not offers:
        raise InputError(
            [Issue(f"The {contract.name} plan has no new offers: it accepts no order that is still open.")]
        )
    values = [_row(problem, offer) for offer in offers]
    # A sheet that the planner has laid out gets no column that it can do without.
    always = _ALWAYS if grid and grid.rows else (*_ALWAYS, *_ANSWERS)
    columns = {field: [row.get(field.name) for row in values] for field in REPLIES.fields}
    needed = [field for field, cells in columns.items() if field.name in always or set(cells) - {None, ""}]
    page = _page(grid, {field: _column(problem, field, columns[field]) for field in needed})
    first, last = len(page.rows) - len(offers) + 1, len(page.rows)
    rows = f"row {last}" if first == last else f"rows {first} to {last}"
    message = (
        f"{say_count(len(offers), 'quote')} recorded on {page.name}, in {rows}. Nothing has been mailed: send each "
        "retailer its quote, choose its answer in the Reply column as it comes in, and solve again."
    )
    if extras := sum(bool(offer.extra) for offer in offers):
        message += f" Extra units are confirmed on {say_count(extras, 'order')}: the new row has the larger Quantity."
    if contract is not on_quotes:
        message += (
            f" These are the {contract.name} offers, but the sheet Quotes shows those of {on_quotes.name}: do not send "
            f"it. For pages that match, set Quote under to {contract} and solve again."
        )
    return Recording(page, message)


def _contract_on_quotes(problem: Problem) -> Contract:
    """That of the setting, unless only the other was solved."""
    solved = list(problem.last_solved.plans) if problem.last_solved else []
    return Contract(solved[0]) if len(solved) == 1 else problem.settings.quote_under


def _refuse_repeat(grid: Grid | None, problem: Problem) -> None:
    reference = problem.last_solved and problem.last_solved.reference
    is_stale = grid and reference and reference != reference_of(problem)
    if grid and is_stale and any(reference in cells for cells in grid.rows.values()):
        message = (
            f"The inputs have changed since the last solve: its quotes ({reference}) are on this sheet already. "
            "Solve again before you send more."
        )
        raise InputError([Issue(message, grid.name)])


def _row(problem: Problem, offer: Offer) -> dict[str, Value]:
    order, terms, timeline = problem.orders[offer.order], offer.terms, problem.timeline
    valid_until = problem.valid_until(problem.arrays.first_due[offer.order] if terms.first_quantity else terms.due)
    made_on = problem.arrays.progress.made_on[offer.order]
    # With these, a reply still finds its order among others for the same retailer and product.
    is_from_export = bool(order.order_quantity) or order.requested_date is not None
    return {
        "retailer": order.retailer,
        "product": order.product,
        "order_id": order.order_id,
        "requested_date": None if order.requested_date is None else timeline.shown(order.requested_date),
        "market_price": order.market_price if is_from_export else None,
        "price": terms.price,
        "due": timeline.shown(terms.due),
        "quantity": terms.quantity,
        "first_quantity": terms.first_quantity or None,
        "valid_until": timeline.shown(valid_until),
        "reply": TypedReply.ACCEPTED.value if offer.takes_counter else None,
        "contract": Contract.FWPT.value if offer.with_penalty else None,
        "wanted_quantity": offer.wanted,
        "line": offer.line,
        "quoted_quantity": terms.quantity if terms.first_quantity else None,
        "made_on": None if made_on == offer.line else made_on,
        "reference": problem.last_solved.reference if problem.last_solved else None,
    }


def _column(problem: Problem, field: Field, values: list[Value]) -> TableColumn:
    if field.kind is Kind.MONEY:
        # Later rows take this format, so it must show any price.
        prices = [value for value in values if value is not None]
        return TableColumn(field.label, values, price_format([*prices, problem.settings.price_step]))
    formats = {Kind.MORNING: Units(problem.timeline).date_format, Kind.WHOLE: COUNT}
    return TableColumn(field.label, values, formats.get(field.kind), is_centred=field.name in _CENTRED)


def _page(grid: Grid | None, columns: dict[Field, TableColumn]) -> Page:
    """The rows go straight after the last reply, each value under its own header. A missing header is added."""
    table = find_table(grid, REPLIES, Findings()) if grid else None
    filled = _filled_cells(grid)
    header = table.header_row if table else max((row for row, _ in filled), default=-2) + 2
    first = table.first_row if table else header + 1
    top = max(reply_rows(table, Findings()), default=first - 1) + 1 if table else first
    bottom = top + len(next(iter(columns.values())).values) - 1
    page = Page(grid.name if grid else REPLIES.name, is_addition=True, frozen_rows=header + 1)
    page.rows = [[] for _ in range(bottom + 1)]
    numbers = {match.field: number for number, match in table.matches.items()} if table else {}
    used = {column for row, column in filled if row >= header}
    free = (number for number in count(max(numbers.values(), default=0)) if number not in used)
    for field, column in columns.items():
        is_new = field not in numbers
        number = numbers[field] = next(free) if is_new else numbers[field]
        if is_new:
            _put(page, header, number, column.title)
            page.styles += [
                (Area(header, number, header, number), style) for style in (layout.HEADER, Style(align="center"))
            ]
        for row, value in enumerate(column.values, top):
            _put(page, row, number, value)
        area = Area(top, number, bottom, number)
        # Under an earlier reply, a cell looks as that does.
        if is_new or top == first:
            page.styles.append((area, column.style))
            page.styles += [(area, _TO_FILL_IN)] if field.name in _ANSWERS else []
        if field.name == "reply":
            listed = area if grid else area._replace(bottom=bottom + _SPARE_ROWS)
            page.drop_downs.append((listed, tuple(reply.value for reply in TypedReply)))
    left, right = _span_of_list(numbers.values(), {column for row, column in filled if row == header})
    answers = {number for field, number in numbers.items() if field.name in _ANSWERS}
    stated = {number for number in numbers.values() if number not in answers or _has_values(page, top, number)}
    page.new_rows = NewRows(Area(top, left, bottom, right), first, frozenset(stated))
    if not grid:
        page.widths = [max(column.width, len(column.title) + 3, 12) for column in columns.values()]
    return page


def _filled_cells(grid: Grid | None) -> list[tuple[int, int]]:
    rows = grid.rows.items() if grid else ()
    return [(row, column) for row, cells in rows for column, cell in enumerate(cells) if cell is not None]


def _span_of_list(ours: Collection[int], headed: Collection[int]) -> tuple[int, int]:
    """Its first and last column. The user's own belong to it, up to one that has no header."""
    left = next(column for column in count(min(ours), -1) if column - 1 not in headed)
    return left, next(column for column in count(max(ours)) if column + 1 not in headed)


def _has_values(page: Page, top: int, column: int) -> bool:
    return any(any(cells[column : column + 1]) for cells in page.rows[top:])


def _put(page: Page, row: int, column: int, value: Value) -> None:
    cells = page.rows[row]
    cells += [None] * (column + 1 - len(cells))
    cells[column] = value
