"""The order book as columns, for formulas that run on all orders at once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, Numbers
from dtdp_xl.model.demand import Distribution, History, demand_of
from dtdp_xl.model.newsvendor import Newsvendor
from dtdp_xl.model.order import Order
from dtdp_xl.model.timeline import SeasonCurve, Timeline


def manufacturer_profit(
    quantity: Numbers, price: Numbers, unit_cost: Numbers, holding_cost: Numbers, time_per_unit: Numbers
) -> Numbers:
    """Eq. (4) without the penalty: Q(w − c) − h·p·Q(Q + 1)/2.

    >>> round(manufacturer_profit(97, 0.75, 0.2, 0.002, 1), 6)
    43.844
    """
    return quantity * (price - unit_cost) - holding_cost * time_per_unit * quantity * (quantity + 1) / 2


class OrderArrays:
    """Arguments named `order` are positions in the book, one or an array of them."""

    def __init__(self, orders: Sequence[Order]) -> None:
        self._orders = orders
        self.market_price = _column(orders, "market_price")
        self.unit_cost = _column(orders, "unit_cost")
        self.mean_demand = _column(orders, "mean_demand")
        self.std_dev = _column(orders, "std_dev")
        self.time_per_unit = _column(orders, "time_per_unit")
        self.shortage_cost = _column(orders, "shortage_cost")
        self.holding_cost = _column(orders, "holding_cost")
        self.tardiness_cost = _column(orders, "tardiness_cost")
        self.setup_time = _column(orders, "setup_time")
        self.setup_cost = _column(orders, "setup_cost")
        self.latest_due = np.nan_to_num(_column(orders, "latest_due"), nan=np.inf)
        self.is_agreed = _column(orders, "is_agreed") > 0
        self.is_committed = _column(orders, "is_committed") > 0
        # Profits are sums of terms this large, so their last digits are noise.
        turnover = (_column(orders, "retail_price") + self.shortage_cost) * (self.mean_demand + self.std_dev)
        self.money_tolerance = 1e-12 * turnover

    def profit(self, order: Numbers, quantity: Numbers, price: Numbers) -> Numbers:
        """The manufacturer's profit before any penalty."""
        costs = self.unit_cost[order], self.holding_cost[order], self.time_per_unit[order]
        return manufacturer_profit(quantity, price, *costs) - self.setup_cost[order]

    def machine_time(self, order: Numbers, quantity: Numbers) -> Numbers:
        return self.setup_time[order] + self.time_per_unit[order] * quantity

    def share_left(self, timeline: Timeline, order: Ints, time: Floats) -> Floats:
        """s for each order at its time."""
        curves, curve_of = self._curves
        share = np.empty(len(order))
        for number, rows in _rows_by_group(curve_of[order]):
            share[rows] = timeline.share_left(time[rows], curves[number])
        return share

    def newsvendors(self, order: Ints) -> Iterator[tuple[Ints, Newsvendor]]:
        """The retailers of `order` with the whole season ahead, a demand family at a time.

        Each comes with the places in `order` that it stands for.
        """
        families, family_of, place = self._families
        for number, rows in _rows_by_group(family_of[order]):
            yield rows, families[number].take(place[order[rows]])

    @cached_property
    def market_quantity(self) -> Floats:
        """Q*: what each retailer orders at the market price, delivered at season start."""
        quantity = np.empty(len(self._orders))
        for rows, retailers in self.newsvendors(np.arange(len(quantity))):
            quantity[rows] = retailers.quantity(self.market_price[rows])
        return quantity

    @cached_property
    def floor(self) -> Floats:
        """Each retailer's expected profit on market terms."""
        floor = np.empty(len(self._orders))
        for rows, retailers in self.newsvendors(np.arange(len(floor))):
            floor[rows] = retailers.profit(self.market_quantity[rows], self.market_price[rows])
        return floor

    @cached_property
    def _curves(self) -> tuple[list[SeasonCurve | None], Ints]:
        numbers: dict[SeasonCurve | None, int] = {}
        curve_of = np.array([numbers.setdefault(order.season, len(numbers)) for order in self._orders])
        return list(numbers), curve_of

    @cached_property
    def _families(self) -> tuple[list[Newsvendor], Ints, Ints]:
        members = defaultdict(list)
        for number, order in enumerate(self._orders):
            members[order.distribution, order.std_dev > 0, len(order.history)].append(number)
        family_of, place = np.empty((2, len(self._orders)), dtype=np.intp)
        for family, numbers in enumerate(members.values()):
            family_of[numbers], place[numbers] = family, np.arange(len(numbers))
        families = [_newsvendor([self._orders[number] for number in numbers]) for numbers in members.values()]
        return families, family_of, place


def _column(orders: Sequence[Order], name: str) -> Floats:
    return np.array([getattr(order, name) for order in orders], dtype=float)


def _rows_by_group(group: Ints) -> Iterator[tuple[int, Ints]]:
    rows = np.argsort(group, kind="stable")
    for part in np.split(rows, np.flatnonzero(np.diff(group[rows])) + 1):
        if len(part):
            yield int(group[part[0]]), part


def _newsvendor(orders: Sequence[Order]) -> Newsvendor:
    family = orders[0].distribution
    demand = (
        History.of(_column(orders, "history"))
        if family is Distribution.HISTORY and orders[0].std_dev > 0
        else demand_of(family, _column(orders, "mean_demand"), _column(orders, "std_dev"))
    )
    terms = ("retail_price", "salvage_value", "shortage_cost", "case_pack", "minimum_quantity")
    return Newsvendor(demand, *(_column(orders, name) for name in terms))
