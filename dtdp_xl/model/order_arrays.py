"""The order book as columns, for formulas that run on all orders at once."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints, Numbers, rows_by_group, runs
from dtdp_xl.model.demand import Distribution, History, Known, demand_of
from dtdp_xl.model.implied_demand import implied_demand
from dtdp_xl.model.money import order_profit
from dtdp_xl.model.newsvendor import Newsvendor
from dtdp_xl.model.order import Order
from dtdp_xl.model.plant import ProductionLine
from dtdp_xl.model.plant_time import PlantTime
from dtdp_xl.model.progress import WorkDone
from dtdp_xl.model.replies import Reply
from dtdp_xl.model.route_arrays import RouteArrays
from dtdp_xl.model.selling_windows import SellingWindows
from dtdp_xl.model.settings import Settings, Setups
from dtdp_xl.model.timeline import Timeline

# Keeps formulas finite once all demand has passed.
LEAST_SHARE = 1e-30
# As a share of turnover. A split delivery's lost sales come from quadrature, which is coarser than a closed formula.
SPLIT_PRECISION = 2e-11


class OrderArrays:
    """Arguments named `order` are positions in the book, and those named `route` are rows of `routes`.

    A firm order's retailer stands here as one with no demand, so its floor is 0. `mean_demand` and `std_dev` are those
    of an order's selling window, where it has one of its own (see `SellingWindows`).

    `product` numbers the products, and `stock` is by that number. `family` is the same number where set-ups are shared
    by a run, and `set_up_family` is the one that each line starts with. All are -1 for none.
    """

    def __init__(
        self,
        orders: Sequence[Order],
        timeline: Timeline,
        settings: Settings,
        lines: Sequence[ProductionLine],
        stock: Mapping[str, int],
        plant: PlantTime,
    ) -> None:
        self._orders, self._settings = orders, settings
        self._columns: dict[str, Floats] = {}
        self.product_names = sorted({order.product for order in orders if order.product})
        number_of: dict[str | None, int] = {name: number for number, name in enumerate(self.product_names)}
        self.product = np.array([number_of.get(order.product, -1) for order in orders], dtype=np.intp)
        self.stock = np.array([stock.get(name, 0) for name in self.product_names], dtype=float)
        family_of = number_of if settings.setups is Setups.PER_RUN else {}
        self.family = np.array([family_of.get(order.product, -1) for order in orders], dtype=np.intp)
        set_up_for = [line.set_up_for or settings.set_up_for for line in lines] or [settings.set_up_for]
        self.set_up_family = np.array([family_of.get(name, -1) for name in set_up_for], dtype=np.intp)
        self.routes = RouteArrays.of(orders, lines, timeline, self.family >= 0)

        self.is_agreed, self.is_committed, self.is_firm = map(self.flags, ("is_agreed", "is_committed", "is_firm"))
        self.is_held, self.is_shipped, self.is_lost = (
            np.array([order.reply is reply for order in orders]) for reply in (Reply.HELD, Reply.SHIPPED, Reply.LOST)
        )
        self.market_price = np.nan_to_num(self._first_given("market_price", "agreed_price"), nan=1.0)
        self.shortage_cost = self.column("shortage_cost")
        self.tardiness_cost = self.column("tardiness_cost")
        self.latest_due = np.nan_to_num(self.column("latest_due"), nan=np.inf)
        self.windows = SellingWindows(orders, timeline)
        self.market_due, self.first_due = self.windows.market_due, self.windows.first_due
        ever = self.routes
        if any(order.former_routes for order in orders):
            ever = RouteArrays.of(orders, lines, timeline, self.family >= 0, with_former=True)
        setups_paid = settings.setups_paid if settings.setups is Setups.PER_RUN else None
        second_cost = self.column("second_delivery_cost")
        self.progress = WorkDone(orders, ever, plant, stock, self.first_due, second_cost, setups_paid)
        self.most_quantity = np.nan_to_num(self.column("order_quantity"), nan=np.inf)
        # These asked for a quantity or a date. They are offered nothing sooner or dearer than market terms.
        self.has_asked = np.isfinite(self.most_quantity) | ~np.isnan(self.column("requested_date"))
        self.mean_demand, self.std_dev = self._demand()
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

    def ready_by(self, order: Numbers, due: Numbers) -> Numbers:
        """When goods must be finished if they are to arrive by `due`."""
        return due - self.column("transit_days")[order]

    def extra(self, order: Numbers, quantity: Numbers) -> Numbers:
        """How many of these units are beyond the order's agreed quantity; 0 if it has none."""
        return np.fmax(quantity - self.column("agreed_quantity")[order], 0.0)

    def profit(self, route: Numbers, quantity: Numbers, price: Numbers, first_quantity: Numbers = 0.0) -> Numbers:
        """The manufacturer's profit before penalties, and before the changeovers that are still to come."""
        order = self.routes.order[route]
        costs = self.progress.costs(order, quantity, self.routes.costs(route))
        profit = order_profit(quantity, price, first_quantity, costs, self.column("second_delivery_cost")[order])
        return profit - self.progress.setups_paid[order] if self.progress.runs else profit

    def lots_to_ship(self, order: Numbers, quantity: Numbers, first_quantity: Numbers) -> tuple[Numbers, Numbers]:
        """The units that have yet to leave of the first lot, if there is one, and of the last."""
        return _lots_left(quantity, first_quantity, self.progress.shipped[order])

    def machine_time(self, route: Numbers, quantity: Numbers, first_quantity: Numbers = 0.0) -> Numbers:
        """The work still to do on an order, in both its lots, leaving out changeovers and stock."""
        first, last = self.lot_times(route, quantity, first_quantity)
        return first + last

    def lot_units(
        self, route: Numbers, quantity: Numbers, first_quantity: Numbers = 0.0, from_stock: Numbers = 0.0
    ) -> tuple[Numbers, Numbers]:
        """The units still to make of the first lot, if there is one, and of the last. Those on hand go to the first."""
        return _lots_left(quantity, first_quantity, self.progress.made[self.routes.order[route]] + from_stock)

    def lot_times(
        self, route: Numbers, quantity: Numbers, first_quantity: Numbers = 0.0, from_stock: Numbers = 0.0
    ) -> tuple[Numbers, Numbers]:
        """The machine time that `lot_units` take, without changeovers."""
        first, last = self.lot_units(route, quantity, first_quantity, from_stock)
        return self._lot_time(route, first), self._lot_time(route, last)

    def newsvendors(self, order: Ints) -> Iterator[tuple[Ints, Newsvendor]]:
        """The retailers of `order` with all their demand ahead, a demand family at a time.

        Each comes with the places in `order` that it stands for.
        """
        families, family_of, place = self._families
        for number, rows in rows_by_group(family_of[order]):
            yield rows, families[number].take(place[order[rows]])

    @cached_property
    def market_share(self) -> Floats:
        """The share of each order's demand that market terms would serve."""
        share = self.windows.share_left(np.arange(len(self._orders)), self.market_due)
        return np.maximum(share, LEAST_SHARE)

    @cached_property
    def market_quantity(self) -> Floats:
        """Q*: what each retailer orders on market terms."""
        quantity = np.empty(len(self._orders))
        for rows, retailers in self.newsvendors(np.arange(len(quantity))):
            quantity[rows] = retailers.left(self.market_share[rows]).quantity(self.market_price[rows])
        quantity = np.where(np.isfinite(self.most_quantity) & ~self.is_firm, self.most_quantity, quantity)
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
    def _first_route(self) -> Ints:
        return np.searchsorted(self.routes.order, np.arange(len(self._orders) + 1))

    def _demand(self) -> tuple[Floats, Floats]:
        part = self.windows.season_part
        mean, sd = self.column("mean_demand") * part, self.column("std_dev") * np.sqrt(part)
        by_quantity = np.flatnonzero(np.isfinite(self.most_quantity) & ~self.is_firm)
        for rows in self._alike(by_quantity, self.column("cv") > 0):
            family, worth = self._orders[rows[0]].distribution, (self.column("retail_price") + self.shortage_cost)[rows]
            ratio = (worth - self.market_price[rows]) / (worth - self.column("salvage_value")[rows])
            figures = self.most_quantity[rows], ratio, self.column("cv")[rows], self._sales(rows)
            mean[rows], sd[rows] = implied_demand(family, *figures)
        return np.where(self.is_firm, 0.0, mean), np.where(self.is_firm, 0.0, sd)

    def _alike(self, order: Ints, varies: Bools) -> list[Ints]:
        """These orders in groups whose demand one formula serves."""
        groups = defaultdict(list)
        for number, is_firm, is_random in zip(order.tolist(), self.is_firm[order], varies[order], strict=True):
            own = self._orders[number]
            groups[bool(is_firm), own.distribution, bool(is_random), len(own.history)].append(number)
        return [np.array(numbers) for numbers in groups.values()]

    def _sales(self, order: Ints) -> Floats:
        return _column([self._orders[number] for number in order], "history")

    @cached_property
    def _families(self) -> tuple[list[Newsvendor], Ints, Ints]:
        groups = self._alike(np.arange(len(self._orders)), self.std_dev > 0)
        family_of, place = np.empty((2, len(self._orders)), dtype=np.intp)
        for family, numbers in enumerate(groups):
            family_of[numbers], place[numbers] = family, np.arange(len(numbers))
        return [self._newsvendor(numbers) for numbers in groups], family_of, place

    def _newsvendor(self, order: Ints) -> Newsvendor:
        family, mean, sd = self._orders[order[0]].distribution, self.mean_demand[order], self.std_dev[order]
        if self.is_firm[order[0]]:
            zeros, ones = np.zeros(len(order)), np.ones(len(order))
            return Newsvendor(Known(zeros, zeros), ones, zeros, zeros, ones, zeros)
        demand = (
            replace(History.of(self._sales(order)), mean=mean, sd=sd)
            if family is Distribution.HISTORY and sd[0]
            else demand_of(family, mean, sd)
        )
        terms = ("retail_price", "salvage_value", "shortage_cost", "case_pack", "minimum_quantity")
        figures = {name: self.column(name)[order] for name in terms}
        return Newsvendor(demand, **figures, most_quantity=self.most_quantity[order])


def _lots_left(quantity: Numbers, first_quantity: Numbers, done: Numbers) -> tuple[Numbers, Numbers]:
    first, last = first_quantity - done, quantity - np.maximum(first_quantity, done)
    return np.maximum(first, 0.0), np.maximum(last, 0.0)


def _column(orders: Sequence[Order], name: str) -> Floats:
    return np.array([getattr(order, name) for order in orders], dtype=float)
