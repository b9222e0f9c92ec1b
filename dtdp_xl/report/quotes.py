"""The Quotes sheet: a document for each retailer, with nothing in it of costs, lines or other retailers."""

import math
from collections.abc import Iterator
from typing import Any

from dtdp_xl.advice.quoting.alternatives import alternatives
from dtdp_xl.cells.page import Area, Page, Style, Value
from dtdp_xl.model.fingerprint import reference_of
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import Plan, Solution
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.report import layout
from dtdp_xl.report.layout import COUNT, MONEY, TableColumn
from dtdp_xl.report.quote_rows import ALTERNATIVE, QuoteRow, is_idle, quote_blocks
from dtdp_xl.report.wording import Units, price_format

# The columns in their order, by field of `QuoteRow`.
TITLES = {
    **{"product": "Product", "option": "Option", "price": "Price", "due": "Due date", "quantity": "Expected quantity"},
    **{"profit": "Your expected profit", "floor": "Your profit on market terms", "value": "Order value"},
    **{"first_quantity": "Units in first delivery", "first_due": "First delivery due"},
    **{"guaranteed": "Guaranteed quantity", "penalty": "Penalty for lateness"},
    **{"first_ready": "First delivery expected", "ready": "Expected delivery", "valid_until": "Valid until"},
    **{"order_id": "Order ID", "asked_quantity": "Quantity you asked for", "asked_due": "Date you asked for"},
    **{"asked_price": "Market price", "extra": "Extra units granted"},
}
TEXTS = ("product", "option", "order_id")
DATES = ("due", "first_due", "first_ready", "ready", "valid_until", "asked_due")
_ALWAYS = ("product", "option", "price", "due", "quantity", "profit", "floor", "value")
# Formulas may point at any column, so one that is not shown may have to keep its place, empty and this narrow.
_HAIRLINE = 0.1
_LEAST_WIDTH, _WIDEST_PORTRAIT = 12, 120
_LABEL = Style(color=layout.GREY)


def listed_alternatives(problem: Problem, plan: Plan) -> Menu | None:
    """None unless the setting asks for them. FWPT has none."""
    is_wanted = problem.settings.quote_alternatives and plan.contract is Contract.DTDP
    return alternatives(problem, plan) if is_wanted else None


def quotes_page(problem: Problem, plan: Plan, others: Menu | None, reference: str) -> Page:
    """Every retailer's quote, each starting a printed page. `others` are the alternatives to list."""
    blocks = {retailer: rows for retailer, rows in quote_blocks(problem, plan, others).items() if rows}
    return QuoteWriter(problem, reference).page(blocks, folds=True)


def quote_pages(solution: Solution, contract: Contract | None = None) -> dict[str, Page]:
    """Each retailer's quote as a page of its own; none if that contract has no plan.

    Without a contract they are those of the Quotes sheet. A retailer with nothing left to quote has a page too,
    so that the file of an earlier round is not left to be sent.
    """
    problem = solution.problem
    plan = next((one for one in solution.plans if one.contract is contract), None) if contract else solution.quoted
    if not plan:
        return {}
    quotes = QuoteWriter(problem, reference_of(problem))
    blocks = quote_blocks(problem, plan, listed_alternatives(problem, plan))
    return {retailer: quotes.page({retailer: rows}) for retailer, rows in blocks.items()}


class QuoteWriter:
    """Lays out quotes that bear this reference."""

    def __init__(self, problem: Problem, reference: str) -> None:
        self._problem, self._settings, self._reference = problem, problem.settings, reference
        self._units = Units(problem.timeline)
        self._has_transit = problem.arrays.column("transit_days").any()
        self._has_ordered = any(order.order_quantity for order in problem.orders)
        clock_period = "working day" if problem.timeline.calendar else "time unit"
        self._period = "calendar day" if problem.plant.counts_days else clock_period

    def page(self, blocks: dict[str, list[QuoteRow]], *, folds: bool = False) -> Page:
        """It `folds` away the retailers to which there is nothing to send."""
        columns = self._columns(blocks)
        widths = [max(column.width + 1, _LEAST_WIDTH) if column else _HAIRLINE for column in columns.values()]
        widths[1] = max(widths[1], len(self._reference) + 3)
        page = Page("Quotes", widths=widths, gridlines=False, landscape=sum(widths) > _WIDEST_PORTRAIT)
        for retailer, rows in blocks.items():
            if page.rows and not is_idle(rows):
                page.breaks.append(len(page.rows))
            # Folded rows are not printed.
            with layout.folding(page, when=is_idle(rows) and folds):
                self._add_quote(page, retailer, rows, columns)
        if len(page.folded_rows) == len(page.rows):
            layout.add_title(page, "There is nothing left to quote")
        bottom, shown = len(page.rows) - 1, enumerate(columns.values())
        page.styles[:0] = [(Area(0, place, bottom, place), column.style) for place, column in shown if column]
        return page

    def title(self, retailer: str) -> str:
        sender = f" from {self._settings.company_name}" if self._settings.company_name else ""
        return f"Quote for {retailer}{sender}"

    def _columns(self, blocks: dict[str, list[QuoteRow]]) -> dict[str, TableColumn | None]:
        """By field of `QuoteRow`, those that some row fills. None stands for a column that only keeps its place."""
        rows = [row for own in blocks.values() for row in own]
        values: dict[str, list[Any]] = {name: [getattr(row, name) for row in rows] for name in QuoteRow._fields}
        values["value"].append(max(map(_total, blocks.values()), default=0.0))
        dates, step = self._units.date_format, self._settings.price_step
        prices = price_format([price for price in values["price"] if price is not None], step)
        formats = dict.fromkeys(DATES, dates) | dict.fromkeys(TEXTS) | {"profit": MONEY, "floor": MONEY}
        formats |= {"price": prices, "value": COUNT if prices == COUNT else MONEY}
        formats["penalty"] = price_format(list(filter(None, values["penalty"])), 0.01)
        formats["asked_price"] = price_format(list(filter(None, values["asked_price"])), step)
        titles = dict(TITLES)
        # A retailer that has named its quantity need not read it three times.
        has_open = any(row.is_open for row in rows)
        if self._has_ordered and has_open and all(row.guaranteed == row.quantity for row in rows):
            titles["quantity"] = titles.pop("guaranteed")
        used = {name for name in titles if name in _ALWAYS or _is_filled(rows, name)}
        if all(len(_last_days(own)) <= 1 for own in blocks.values()):
            used.discard("valid_until")
        hidden = set() if self._settings.show_retailer_profit else {"profit", "floor"}
        if not has_open:
            used.discard("guaranteed")
        elif "guaranteed" not in used:
            hidden.add("guaranteed")
        return {
            name: None
            if name in hidden
            else TableColumn(title, values[name], formats.get(name, COUNT), is_centred=name == "order_id")
            for name, title in titles.items()
            if name in used | hidden
        }

    def _add_quote(
        self, page: Page, retailer: str, rows: list[QuoteRow], columns: dict[str, TableColumn | None]
    ) -> None:
        offers = sum(row.has_terms for row in rows)
        layout.add_title(page, f"{retailer}: not quoted" if is_idle(rows) else self.title(retailer))
        shown = {name for name in columns if name in _ALWAYS or _is_filled(rows, name)}
        titles = [column.title if column and name in shown else None for name, column in columns.items()]
        header = layout.add_row(page, titles, layout.HEADER)
        page.heights[header.top] = (3 if columns["profit"] else 2) * layout.LINE_HEIGHT + 3
        for row in rows:
            layout.add_row(page, [getattr(row, name) for name in columns], layout.HIGHLIGHT if row.has_terms else None)
        if offers > 1:
            total: dict[str, Value] = {"product": "Total", "value": _total(rows)}
            layout.add_row(page, [total.get(name) for name in columns], Style(bold=True))
        page.rows.append([])
        if offers:
            self._add_details(page, rows)
            layout.add_note(page, " ".join(self._conditions(rows)))
            page.rows.append([])

    def _add_details(self, page: Page, rows: list[QuoteRow]) -> None:
        last_days = _last_days(rows)
        details: dict[str, Value] = {
            "From": self._settings.company_name,
            "Reference": self._reference,
            "Date": self._problem.timeline.shown(self._problem.quote_date),
            "Valid until": "As in the table" if len(last_days) > 1 else next(iter(last_days), None),
            "Currency": self._settings.currency,
        }
        top = len(page.rows)
        page.rows += [[label, value] for label, value in details.items() if value not in (None, "")]
        area = Area(top, 0, len(page.rows) - 1, 1)
        page.styles += [(area._replace(right=0), _LABEL), (area._replace(left=1), Style(self._units.date_format))]
        page.rows.append([])

    def _conditions(self, rows: list[QuoteRow]) -> Iterator[str]:
        yield "Prices are per unit."
        if self._problem.timeline.calendar:
            verb = "reach you" if self._has_transit else "are ready"
            yield f"Goods {verb} by the morning of the due date."
        if any(row.first_quantity for row in rows):
            yield "Where a first delivery is shown, the rest follows by the due date."
        if any(row.first_quantity and row.is_open for row in rows):
            yield "Any other quantity that you order is split in the same proportion."
            yield "Extra units that we grant later come with the rest."
        if any(row.guaranteed and row.is_open for row in rows):
            yield (
                "We guarantee the quantity shown by its due date, and you may order less at the same price. "
                "If you want more, tell us how many: we will supply them where we have room, and confirm it."
            )
        if any(row.extra for row in rows):
            yield "Extra units that we have granted are included in the quantity, on the same terms."
        if any(row.penalty for row in rows):
            yield f"The penalty is what we pay you for each unit and each {self._period} after the due date."
        if any(row.first_ready for row in rows):
            yield "Where a first delivery has an expected date, we expect to be later than it was due."
        if any(row.ready for row in rows):
            yield "Where an expected delivery is shown, we expect to be later than the due date."
        if any(row.option == ALTERNATIVE for row in rows):
            yield "An alternative holds if it is the only change to our schedule, so please confirm it with us."
        if any(row.profit is not None for row in rows):
            yield "Profits are our estimates of your average, not guarantees."
            yield "Market terms are the market price, with no wait."


def _is_filled(rows: list[QuoteRow], name: str) -> bool:
    return any(getattr(row, name) is not None for row in rows)


def _total(rows: list[QuoteRow]) -> float:
    return math.fsum(row.value or 0.0 for row in rows if row.has_terms)


def _last_days(rows: list[QuoteRow]) -> set[Value]:
    return {row.valid_until for row in rows} - {None}
