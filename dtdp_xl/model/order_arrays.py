"""The order book as columns, for formulas that run on all orders at once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints, Numbers, rows_by_group, runs
from dtdp_xl.model.demand import Distribution, History, Known, demand_of
from dtdp_xl.model.money import manufacturer_profit
from dtdp_xl.model.newsvendor import Newsvendor
from dtdp_xl.model.order import Order
from dtdp_xl.model.plant import ProductionLine
from dtdp_xl.model.replies import Reply
from dtdp_xl.model.route_arrays import RouteArrays
from dtdp_xl.model.season_curve import SeasonCurve
from dtdp_xl.model.settings import Settings
from dtdp_xl.model.timeline import Timeline

# Keeps formulas finite once all demand has passed.
LEAST_SHARE = 1e-30
# As a share of turnover. A split delivery's lost sales come from quadrature, which is coarser than a closed formula.
SPLIT_PRECISION = 2e-11


class OrderArrays:
    """Arguments named `order` are positions in the book, and those named `route` are rows of `routes`.

    A firm order's retailer stands here as one with no demand, so its floor is 0.
    """

    def __init__(
        self, orders: Sequence[Order], timeline: Timeline, settings: Settings, lines: Sequence[ProductionLine]
    ) -> None:
        self._orders, self._timeline, self._settings = orders, timeline, settings
        self._columns: dict[str, Floats] = {}
        self.routes = RouteArrays.of(orders, lines, timeline)
        self.is_agreed, self.is_committed, self.is_firm = map(self.flags, ("is_agreed", "is_committed", "is_firm"))
        self.is_held, self.is_shipped, self.is_lost = (
            np.array([order.reply is reply for order in orders]) for reply in (Reply.HELD, Reply.SHIPPED, Reply.LOST)
        )
        self.market_price = np.nan_to_num(self._first_given("market_price", "agreed_price"), nan=1.0)
        self.mean_demand = np.where(self.is_firm, 0.0, self.column("mean_demand"))
        self.std_dev = np.where(self.is_firm, 0.0, self.column("std_dev"))
        self.shortage_cost = self.column("shortage_cost")
        self.tardiness_cost = self.column("tardiness_cost")
        self.latest_due = np.nan_to_num(self.column("latest_due"), nan=np.inf)
        # When market terms deliver: at the season start, or on the day of a later enquiry.
        self.market_due = np.fmax(self.column("enquiry_date"), timeline.season_start)
        # Profits are sums of terms this large, so their last digits are noise.
        turnover = (self.column("retail_price") + self.shortage_cost) * (self.mean_demand + self.std_dev)
        firm_turnover = np.nan_to_num(self.column("agreed_price") * self.column("agreed_quantity"))
        precision = np.where(self.flags("split_delivery"), SPLIT_PRECISION, 1e-12)
        self.money_tolerance = precision * np.where(self.is_firm, firm_turnover, turnover)

    def column(self, name: str) -> Floats:
        """Any number of `Order`. Where an order has none, it is the setting of that name, or else NaN."""
        if name not in self._columns:
            values = _column(self._orders, name)
            self._columns[name] = np.where(np.isnan(values), float(getattr(self._settings, name, np.nan)), values)
        return self._columns[name]

    def flags(self, name: str) -> Bools:
        """Any yes or no of `Order`, as `column` gives a number."""
        return self.column(name) > 0

    def routes_of(self, order: Ints) -> tuple[Ints, Ints]:
        """Every route of each of these orders. Returns each one's place in `order`, and the routes."""
        first = self._first_route[order]
        return runs(first, self._first_route[order + 1] - first)

    def route_on(self, order: Ints, line: Ints) -> Ints:
        """Each order's route on its line, or -1 if it has none."""
        place, route = self.routes_of(order)
        matches, found = self.routes.line[route] == line[place], np.full(len(order), -1)
        found[place[matches]] = route[matches]
        return found

    def profit(self, route: Numbers, quantity: Numbers, price: Numbers, first_quantity: Numbers = 0.0) -> Numbers:
        """The manufacturer's profit before any penalty. Each lot of a split delivery has its own holding and set-up."""
        routes = self.routes
        costs = routes.unit_cost[route], routes.holding_cost[route], routes.time_per_unit[route]
        profit = manufacturer_profit(quantity - first_quantity, price, *costs) - routes.setup_cost[route]
        if not np.any(first_quantity):
            return profit
        second_lot = routes.setup_cost[route] + self.column("second_delivery_cost")[routes.order[route]]
        return profit + manufacturer_profit(first_quantity, price, *costs) - second_lot * (first_quantity > 0)

    def machine_time(self, route: Numbers, quantity: Numbers, first_quantity: Numbers = 0.0) -> Numbers:
        """The work still to do on an order, in both its lots."""
        first, last = self.lot_times(route, quantity, first_quantity)
        return first + last

    def lot_times(self, route: Numbers, quantity: Numbers, first_quantity: Numbers = 0.0) -> tuple[Numbers, Numbers]:
        """The work still to do on the first lot, if there is one, and on the last. Units made go to the first."""
        made = self._units_made[route]
        first, last = np.maximum(first_quantity - made, 0.0), quantity - np.maximum(first_quantity, made)
        return self._lot_time(route, first), self._lot_time(route, last)

    def share_left(self, timeline: Timeline, order: Ints, time: Floats) -> Floats:
        """s for each order at its time."""
        curves, curve_of = self._curves
        share = np.empty(len(order))
        for number, rows in rows_by_group(curve_of[order]):
            share[rows] = timeline.share_left(time[rows], curves[number])
        return share

    def newsvendors(self, order: Ints) -> Iterator[tuple[Ints, Newsvendor]]:
        """The retailers of `order` with the whole season ahead, a demand family at a time.

        Each comes with the places in `order` that it stands for.
        """
        families, family_of, place = self._families
        for number, rows in rows_by_group(family_of[order]):
            yield rows, families[number].take(place[order[rows]])

    @cached_property
    def market_share(self) -> Floats:
        """The share of the season that market terms would serve."""
        share = self.share_left(self._timeline, np.arange(len(self._orders)), self.market_due)
        return np.maximum(share, LEAST_SHARE)

    @cached_property
    def market_quantity(self) -> Floats:
        """Q*: what each retailer orders on market terms."""
        quantity = np.empty(len(self._orders))
        for rows, retailers in self.newsvendors(np.arange(len(quantity))):
            quantity[rows] = retailers.left(self.market_share[rows]).quantity(self.market_price[rows])
        return np.where(self.market_share > LEAST_SHARE, quantity, 0.0)

    @cached_property
    def floor(self) -> Floats:
        """Each retailer's expected profit on market terms."""
        floor = np.empty(len(self._orders))
        for rows, retailers in self.newsvendors(np.arange(len(floor))):
            supplied = retailers.left(self.market_share[rows])
            floor[rows] = supplied.profit(self.market_quantity[rows], self.market_price[rows])
        return floor

    def _first_given(self, name: str, otherwise: str) -> Floats:
        return np.where(np.isnan(self.column(name)), self.column(otherwise), self.column(name))

    def _lot_time(self, route: Numbers, units: Numbers) -> Numbers:
        return np.where(units > 0, self.routes.setup_time[route] + self.routes.time_per_unit[route] * units, 0.0)

    @cached_property
    def _units_made(self) -> Floats:
        """By route. Nothing is left to make of an order that has shipped."""
        return np.where(self.is_shipped, np.inf, self.column("units_made"))[self.routes.order]

    @cached_property
    def _first_route(self) -> Ints:
        return np.searchsorted(self.routes.order, np.arange(len(self._orders) + 1))

    @cached_property
    def _curves(self) -> tuple[list[SeasonCurve | None], Ints]:
        numbers: dict[SeasonCurve | None, int] = {}
        curve_of = np.array([numbers.setdefault(order.season, len(numbers)) for order in self._orders])
        return list(numbers), curve_of

    @cached_property
    def _families(self) -> tuple[list[Newsvendor], Ints, Ints]:
        members = defaultdict(list)
        for number, order in enumerate(self._orders):
            members[order.is_firm, order.distribution, bool(order.std_dev), len(order.history)].append(number)
        family_of, place = np.empty((2, len(self._orders)), dtype=np.intp)
        for family, numbers in enumerate(members.values()):
            family_of[numbers], place[numbers] = family, np.arange(len(numbers))
        families = [_newsvendor([self._orders[number] for number in numbers]) for numbers in members.values()]
        return families, family_of, place


def _column(orders: Sequence[Order], name: str) -> Floats:
    return np.array([getattr(order, name) for order in orders], dtype=float)


def _newsvendor(orders: Sequence[Order]) -> Newsvendor:
    first = orders[0]
    if first.is_firm:
        zeros, ones = np.zeros(len(orders)), np.ones(len(orders))
        return Newsvendor(Known(zeros, zeros), ones, zeros, zeros, ones, zeros)
    demand = (
        History.of(_column(orders, "history"))
        if first.distribution is Distribution.HISTORY and first.std_dev
        else demand_of(first.distribution, _column(orders, "mean_demand"), _column(orders, "std_dev"))
    )
    terms = ("retail_price", "salvage_value", "shortage_cost", "case_pack", "minimum_quantity")
    return Newsvendor(demand, *(_column(orders, name) for name in terms))
