"""The Plan and Baseline sheets: a row for each order."""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from dtdp_xl.advice.orders.outlook import market_outlook, plan_outlook
from dtdp_xl.advice.orders.reasons import rejection_reasons
from dtdp_xl.advice.orders.standing import Standing, answered_counter_offers, standings
from dtdp_xl.advice.time_value.walk_away import counter_worth
from dtdp_xl.cells.page import Area, Page, Value
from dtdp_xl.model.plan import Plan, Solution
from dtdp_xl.model.settings import Contract, Setups
from dtdp_xl.model.split_offers import may_split
from dtdp_xl.report import layout
from dtdp_xl.report.layout import COUNT, MONEY, PERCENT, TableColumn
from dtdp_xl.report.names import line_columns, name_columns, order_id_columns
from dtdp_xl.report.reasons import say_reason
from dtdp_xl.report.wording import (
    CONTRACT_NAMES,
    WAITING_NOTE,
    Units,
    price_format,
    rate_format,
    say_count,
    say_market_date,
    say_money,
    say_status,
)

# The columns at the right that the note tells of.
_POINTED_OUT = (
    *("Order ID", "Line", "First quantity", "Chance accepted", "Counter-offer"),
    *("Order quantity", "Requested date", "From stock", "Extra units", "Fill"),
)


class PlanTable:
    """The accepted orders, by line and in production sequence, then the others. The columns come in three groups."""

    def __init__(self, solution: Solution, plan: Plan) -> None:
        self._problem, self._plan, self._accepted = solution.problem, plan, plan.accepted
        self._units, self._is_fwpt = Units(solution.problem.timeline), plan.contract is Contract.FWPT
        self._menu = solution.menu
        self._reasons = rejection_reasons(solution.problem, plan, solution.menu)
        self._orders = [*(planned.order for planned in plan.accepted), *self._reasons]
        standing = standings(solution.problem, plan)
        self.statuses = [standing[number] for number in self._orders]

    def columns(self) -> list[TableColumn]:
        return [*self.manufacturer_columns(), *self.retailer_columns(), *self.optional_columns()]

    def manufacturer_columns(self) -> list[TableColumn]:
        problem, accepted, units, figures = self._problem, self._accepted, self._units, self._figures
        prices = [planned.price for planned in accepted]
        market_prices = (problem.orders[planned.order].market_price for planned in accepted)
        discounts = (1 - price / full if full else None for price, full in zip(prices, market_prices, strict=True))
        rates = [units.rate(each.profit / each.machine_time) if each.machine_time else None for each in accepted]
        explanations = [
            say_reason(reason, problem.orders[number], self._plan.contract, units)
            for number, reason in self._reasons.items()
        ]
        work = (units.work(planned.machine_time) for planned in accepted)
        return [
            *name_columns(problem, self._orders),
            TableColumn("Status", [status.value for status in self.statuses]),
            TableColumn("Reason", [*[None] * len(accepted), *explanations], runs_on=True),
            figures("Price", prices, price_format(prices, problem.settings.price_step)),
            figures("Discount", discounts, PERCENT),
            figures("Due date", units.times(planned.due for planned in accepted), units.date_format),
            figures("Quantity", (planned.quantity for planned in accepted), COUNT),
            self._moments("Start", (planned.start if planned.machine_time else None for planned in accepted)),
            self._moments("Finish", (planned.finish if planned.machine_time else None for planned in accepted)),
            figures(f"Machine {units.work_unit}s", work, units.work_format),
            *(self._lateness_columns() if self._is_fwpt else []),
            figures("Manufacturer's profit", (planned.profit for planned in accepted), MONEY),
            figures(f"Profit per {units.work_unit}", rates, rate_format(filter(None, rates))),
        ]

    def retailer_columns(self) -> list[TableColumn]:
        problem, figures = self._problem, self._figures
        outlook, market = plan_outlook(problem, self._plan), market_outlook(problem, self._plan)
        known = [None if problem.arrays.is_firm[planned.order] else planned for planned in self._accepted]
        return [
            figures("Retailer's profit", (planned.retailer_profit if planned else None for planned in known), MONEY),
            figures("Retailer's floor", (planned.floor if planned else None for planned in known), MONEY),
            *[figures("Retailer's profit after waiting", outlook.profit.tolist(), MONEY)] * self._is_fwpt,
            figures("Chance of a loss", outlook.loss_chance.tolist(), PERCENT),
            figures("Chance of a loss on market terms", market.loss_chance.tolist(), PERCENT),
            figures("Demand served", outlook.share_served.tolist(), PERCENT),
            figures("Demand served on market terms", market.share_served.tolist(), PERCENT),
        ]

    def optional_columns(self) -> Iterator[TableColumn]:
        """Each is there only if the book has a use for it."""
        problem, accepted, figures = self._problem, self._accepted, self._figures
        yield from order_id_columns(problem, self._orders)
        yield from line_columns(problem, [*(planned.line for planned in accepted), *[None] * len(self._reasons)])
        if any(planned.first_quantity for planned in accepted) or (may_split(problem).any() and not self._is_fwpt):
            yield from self._split_columns()
        if forecast := self._plan.forecast:
            yield figures("Chance accepted", forecast.chance_accepted, PERCENT)
            yield figures("Chance on time", forecast.chance_on_time, PERCENT)
            yield figures("Expected profit", forecast.order_profits, MONEY)
        may_be_late = self._is_fwpt or self._plan.broken_promises or problem.arrays.flags("agreed_with_penalty").any()
        if may_be_late and not self._is_fwpt:
            yield from self._lateness_columns()
        if may_be_late and problem.plant.counts_days:
            yield figures("Days late", (planned.days_late for planned in accepted), COUNT)
        if problem.arrays.flags("units_made").any():
            yield TableColumn("Units made", [problem.orders[each].units_made or None for each in self._orders], COUNT)
        if missing := {promise.order: self._units.work(promise.missing) for promise in self._plan.broken_promises}:
            title = f"{self._units.work_unit.capitalize()}s missing"
            yield TableColumn(title, [missing.get(number) for number in self._orders], self._units.work_format)
        yield from self._counter_offer_columns()
        yield from self._asked_columns()
        if problem.arrays.stock.any():
            yield figures("From stock", (planned.from_stock or None for planned in accepted), COUNT)
        if problem.settings.setups is Setups.PER_RUN:
            setups = (self._units.work(sum(lot.setup for lot in planned.lots)) or None for planned in accepted)
            yield figures(f"Set-up {self._units.work_unit}s", setups, self._units.work_format)
        if problem.arrays.flags("wanted_quantity").any():
            yield figures("Wanted quantity", self._typed("wanted_quantity"), COUNT)
            yield figures("Extra units", (planned.extra or None for planned in accepted), COUNT)
        if forecast:
            yield figures("Fill", forecast.order_fills, PERCENT)

    def _asked_columns(self) -> Iterator[TableColumn]:
        if not self._problem.arrays.has_asked.any():
            return
        yield self._figures("Order quantity", self._typed("order_quantity"), COUNT)
        yield self._figures("Requested date", self._units.times(self._typed("requested_date")), self._units.date_format)
        prices = self._typed("market_price")
        yield self._figures("Market price", prices, price_format(np.nan_to_num(prices)))

    def _typed(self, name: str) -> list[float]:
        """A figure of `Order` for each row, rejected orders too."""
        return list(self._problem.arrays.column(name)[self._orders].tolist())

    def _lateness_columns(self) -> list[TableColumn]:
        units = self._units
        lateness = (units.work(planned.lateness) for planned in self._accepted)
        return [
            self._figures(f"Lateness ({units.work_unit}s)", lateness, units.work_format),
            self._figures("Penalty", (planned.penalty for planned in self._accepted), MONEY),
        ]

    def _split_columns(self) -> Iterator[TableColumn]:
        splits = [planned.lots if planned.first_quantity else None for planned in self._accepted]
        yield self._figures("First quantity", (lots[0].quantity if lots else None for lots in splits), COUNT)
        firsts, seconds = ([lots[n] if lots and lots[n].machine_time else None for lots in splits] for n in (0, 1))
        yield self._moments("First lot's finish", (lot.finish if lot else None for lot in firsts))
        yield self._moments("Second lot's start", (lot.start if lot else None for lot in seconds))

    def _counter_offer_columns(self) -> Iterator[TableColumn]:
        if not (by_order := answered_counter_offers(self._problem, self._plan)):
            return
        offers, units = [by_order.get(number) for number in self._orders], self._units
        prices = price_format([offer.price for offer in by_order.values()], self._problem.settings.price_step)
        yield TableColumn("Counter-offer", [offer.answer.value if offer else None for offer in offers], is_centred=True)
        yield self._figures("Counter price", (offer.price if offer else None for offer in offers), prices)
        dates = (units.timeline.shown(offer.due) if offer else None for offer in offers)
        yield self._figures("Counter due date", dates, units.date_format)
        yield self._figures("Counter quantity", (offer.quantity if offer else None for offer in offers), COUNT)
        yield self._figures("Profit on the counter-offer", (offer.profit if offer else None for offer in offers), MONEY)
        if self._menu is not None and not self._is_fwpt:
            worth = {number: net for number, (_, net) in counter_worth(self._problem, self._menu, self._plan).items()}
            values = [net if math.isfinite(net := worth.get(number, math.nan)) else None for number in self._orders]
            yield TableColumn("Counter-offer's worth (estimate)", values, MONEY)

    def _moments(self, title: str, times: Iterable[float | None]) -> TableColumn:
        shown = (None if time is None else self._units.timeline.shown(time) for time in times)
        return self._figures(title, shown, self._units.moment_format)

    def _figures(self, title: str, values: Iterable[Value], number_format: str) -> TableColumn:
        """The rows that `values` does not reach stay empty."""
        known = [None if isinstance(value, float) and math.isnan(value) else value for value in values]
        return TableColumn(title, [*known, *[None] * (len(self._orders) - len(known))], number_format)


def plan_page(solution: Solution, plan: Plan) -> Page:
    """It prints in parts, since all its columns on one sheet of paper would be too small to read."""
    table, name = PlanTable(solution, plan), "Plan" if plan.contract is Contract.DTDP else "Baseline"
    ours, theirs, optional = table.manufacturer_columns(), table.retailer_columns(), list(table.optional_columns())
    title, columns = f"{name}: {CONTRACT_NAMES[plan.contract]}", [*ours, *theirs, *optional]
    page = layout.table_page(name, title, _note(solution, plan, optional), columns, first_part=len(ours))
    top, right = page.frozen_rows, len(columns) - 1
    if len(plan.accepted) < len(table.statuses):
        page.styles.append((Area(top + len(plan.accepted), 0, len(page.rows) - 1, right), layout.MUTED))
    for band, (_, planned) in enumerate(groupby(plan.accepted, key=lambda planned: planned.line)):
        count = len(list(planned))
        page.styles += [(Area(top, 0, top + count - 1, right), layout.BAND)] * (band % 2)
        top += count
    broken = [row for row, status in enumerate(table.statuses, page.frozen_rows) if status is Standing.BROKEN]
    page.styles += [(Area(row, 0, row, right), layout.ALARM) for row in broken]
    return page


def _note(solution: Solution, plan: Plan, optional: list[TableColumn]) -> str:
    problem, profit = solution.problem, f"a profit of {say_money(plan.profit)}"
    if plan.forecast:
        expected = say_money(plan.forecast.expected_profit)
        profit = f"an expected profit of {expected}, or {say_money(plan.profit)} on the typed figures"
    note = (
        f"{len(plan.accepted):,} of {say_count(len(problem.orders), 'order')} accepted, "
        f"{'by line and ' * (len(problem.lines) > 1)}in production sequence, for {profit}. "
        f"{say_status(plan, problem.settings.gap)} "
        "A retailer's floor is its expected profit on market terms: the market price, delivered "
        f"{say_market_date(problem)}."
    )
    if problem.timeline.calendar:
        note += " A due date means the morning of that day."
    if plan.contract is Contract.FWPT:
        note += f" {WAITING_NOTE} The columns from “after waiting” on count them."
    if any(planned.first_quantity for planned in plan.accepted):
        note += (
            f" A split order sends its First quantity {say_market_date(problem, 'by')}, and the rest by its due date."
        )
    if any(column.title.startswith("Counter-offer's worth") for column in optional):
        note += " A counter-offer's worth is its profit less what its machine time would earn from other orders."
    if pointers := [column.title for column in optional if column.title in _POINTED_OUT]:
        note += f" At the far right: {', '.join(pointers)}."
    return note
