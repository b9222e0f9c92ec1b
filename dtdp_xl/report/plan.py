"""The Plan and Baseline sheets: a row for each order."""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from dtdp_xl.advice.orders.outlook import market_outlook, plan_outlook
from dtdp_xl.advice.orders.reasons import rejection_reasons
from dtdp_xl.advice.orders.standing import CounterAnswer, Standing, answered_counter_offers, standings
from dtdp_xl.advice.time_value.walk_away import counter_worth
from dtdp_xl.cells.page import Area, Page, Style, Value
from dtdp_xl.model.arrays import Floats
from dtdp_xl.model.plan import Plan, Solution
from dtdp_xl.model.planned_order import PlannedOrder
from dtdp_xl.model.settings import Contract, Setups
from dtdp_xl.model.split_offers import may_split
from dtdp_xl.report import layout
from dtdp_xl.report.layout import COUNT, MONEY, PERCENT, TableColumn
from dtdp_xl.report.names import line_columns, name_columns, order_id_columns
from dtdp_xl.report.reasons import say_reason
from dtdp_xl.report.stages import say_lateness, say_stage
from dtdp_xl.report.wording import (
    CONTRACT_NAMES,
    WAITING_NOTE,
    Units,
    price_format,
    rate_format,
    say_count,
    say_market_date,
    say_money,
    say_percent,
)

# The columns that the sheet opens on, where the book has them, besides one of profit. The others are folded.
_SHOWN = (
    *("Retailer", "Product", "Price", "Due date", "Quantity", "Order ID", "Line", "First quantity"),
    *("Order quantity", "Requested date", "Stage", "Remark"),
)

# An offer that is more likely refused than taken would otherwise show a puzzling Expected profit.
_LOW_CHANCE = 0.5
_LOOKS = {Standing.BROKEN: layout.ALARM, Standing.LOST: Style(italic=True)}
_ANSWERS = {
    CounterAnswer.ANOTHER_OFFER: "This answers a counter-offer.",
    CounterAnswer.REJECTED: "Its counter-offer is not taken.",
}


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
        self._explanations = [
            say_reason(reason, solution.problem.orders[number], plan.contract, self._units)
            for number, reason in self._reasons.items()
        ]
        # What has shipped of an order that is left out, less the cost of its other units, is part of the profit.
        self._left_out = [float(solution.problem.arrays.progress.if_left_out[n]) or None for n in self._reasons]
        self._countered = answered_counter_offers(solution.problem, plan)

    def columns(self) -> list[TableColumn]:
        return [*self.manufacturer_columns(), *self.retailer_columns(), *self.optional_columns()]

    def plain_columns(self) -> list[TableColumn]:
        """Status and Reason once more, for people rather than formulas."""
        problem, units, forecast = self._problem, self._units, self._plan.forecast
        missed = {promise.order: f"It misses {units.say_time(promise.due)}." for promise in self._plan.broken_promises}
        late = [say_lateness(problem, planned, units) or missed.get(planned.order, "") for planned in self._accepted]
        remarks = [
            [lateness, *self._say_units(planned)] for planned, lateness in zip(self._accepted, late, strict=True)
        ]
        for sentences, chance in zip(remarks, forecast.chance_accepted if forecast else (), strict=False):
            sentences += [f"Its chance of being accepted is only {say_percent(chance)}."] * (chance < _LOW_CHANCE)
        remarks += [[missed.get(n, ""), text] for n, text in zip(self._reasons, self._explanations, strict=True)]
        for number, sentences in zip(self._orders, remarks, strict=True):
            if offer := self._countered.get(number):
                sentences.append(_ANSWERS.get(offer.answer, ""))
        return [
            TableColumn("Stage", list(map(say_stage, self.statuses)), is_centred=True),
            TableColumn("Remark", [" ".join(filter(None, sentences)) or None for sentences in remarks], wraps_at=50),
        ]

    def _say_units(self, planned: PlannedOrder) -> Iterator[str]:
        shipped = int(self._problem.arrays.progress.shipped[planned.order])
        if 0 < shipped < planned.quantity:
            yield f"{shipped:,} shipped."
        if planned.from_stock:
            yield f"{planned.from_stock:,} from stock."
        if planned.extra:
            yield f"{planned.extra:,} granted as extras."

    def manufacturer_columns(self) -> list[TableColumn]:
        problem, accepted, units, figures = self._problem, self._accepted, self._units, self._figures
        prices = [planned.price for planned in accepted]
        market_prices = (problem.orders[planned.order].market_price for planned in accepted)
        discounts = (1 - price / full if full else None for price, full in zip(prices, market_prices, strict=True))
        rates = [units.rate(each.profit / each.machine_time) if each.machine_time else None for each in accepted]
        profits = [*(planned.profit for planned in accepted), *self._left_out]
        work = (units.work(planned.machine_time) for planned in accepted)
        return [
            *name_columns(problem, self._orders),
            TableColumn("Status", [status.value for status in self.statuses]),
            TableColumn("Reason", [*[None] * len(accepted), *self._explanations]),
            figures("Price", prices, price_format(prices, problem.settings.price_step)),
            figures("Discount", discounts, PERCENT),
            figures("Due date", units.times(planned.due for planned in accepted), units.date_format),
            figures("Quantity", (planned.quantity for planned in accepted), COUNT),
            self._moments("Start", (planned.start if planned.machine_time else None for planned in accepted)),
            self._moments("Finish", (planned.finish if planned.machine_time else None for planned in accepted)),
            figures(f"Machine {units.work_unit}s", work, units.work_format),
            *(self._lateness_columns() if self._is_fwpt else []),
            figures("Manufacturer's profit", profits, MONEY),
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
            yield figures("Expected profit", [*forecast.order_profits, *self._left_out], MONEY)
        may_be_late = self._is_fwpt or self._plan.broken_promises or problem.arrays.flags("agreed_with_penalty").any()
        # Where lateness has no place of its own, its columns go last, so that no other moves.
        is_late = not may_be_late and any(planned.lateness or planned.penalty for planned in accepted)
        progress = problem.arrays.progress
        if may_be_late and not self._is_fwpt:
            yield from self._lateness_columns()
        if may_be_late and problem.plant.counts_days:
            yield figures("Days late", (planned.days_late for planned in accepted), COUNT)
        if problem.arrays.flags("units_made").any():
            yield self._counts("Units made", progress.made)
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
        if is_late:
            yield from self._lateness_columns()
        if progress.shipped.any():
            yield self._counts("Units shipped", progress.shipped)
        if problem.lines and any(progress.made_on):
            yield TableColumn("Made on", [progress.made_on[number] for number in self._orders], is_centred=True)

    def _counts(self, title: str, by_order: Floats) -> TableColumn:
        return TableColumn(title, [count or None for count in by_order[self._orders].tolist()], COUNT)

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
        if not (by_order := self._countered):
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
    """It opens and prints on a few columns. Its profits are those that the verdict goes by."""
    table, name = PlanTable(solution, plan), "Plan" if plan.contract is Contract.DTDP else "Baseline"
    title, columns = f"{name}: {CONTRACT_NAMES[plan.contract]}", [*table.columns(), *table.plain_columns()]
    shown = {*_SHOWN, "Expected profit" if plan.forecast else "Manufacturer's profit"}
    shown.add("Discount" if plan.contract is Contract.DTDP else "Penalty")
    is_blank = [place > 0 and all(value is None for value in column.values) for place, column in enumerate(columns)]
    folded = [place for place, column in enumerate(columns) if column.title not in shown or is_blank[place]]
    page = layout.table_page(name, title, _note(solution, plan), columns, folded)
    page.frozen_columns = 2
    top, right = page.frozen_rows, len(columns) - 1
    if len(plan.accepted) < len(table.statuses):
        page.styles.append((Area(top + len(plan.accepted), 0, len(page.rows) - 1, right), layout.MUTED))
    for band, (_, planned) in enumerate(groupby(plan.accepted, key=lambda planned: planned.line)):
        count = len(list(planned))
        page.styles += [(Area(top, 0, top + count - 1, right), layout.BAND)] * (band % 2)
        top += count
    for row, status in enumerate(table.statuses, page.frozen_rows):
        page.styles += [(Area(row, 0, row, right), _LOOKS[status])] if status in _LOOKS else []
    return page


def _note(solution: Solution, plan: Plan) -> str:
    problem, profit = solution.problem, f"a profit of {say_money(plan.profit)}"
    if plan.forecast:
        profit = f"an expected profit of {say_money(plan.forecast.expected_profit)}"
    sentences = [
        f"The plan has {len(plan.accepted):,} of {say_count(len(problem.orders), 'order')}, "
        f"{'by line and ' * (len(problem.lines) > 1)}in production sequence, for {profit}.",
        "A due date means the morning of that day." * bool(problem.timeline.calendar),
        f"A First quantity is due {say_market_date(problem, 'by')}." * any(p.first_quantity for p in plan.accepted),
        "Press + above the columns for times, risks and the retailers' figures.",
        f"{WAITING_NOTE} The columns from “after waiting” on count them." * (plan.contract is Contract.FWPT),
    ]
    return " ".join(filter(None, sentences))
