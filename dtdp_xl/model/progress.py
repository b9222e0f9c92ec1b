"""What has been made and shipped so far, with the costs and penalties that no plan can change."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, Numbers
from dtdp_xl.model.money import Costs, order_profit
from dtdp_xl.model.order import Order
from dtdp_xl.model.plant_time import PlantTime
from dtdp_xl.model.replies import Reply
from dtdp_xl.model.route_arrays import RouteArrays


class WorkDone:
    """Arrays by order. Those with two rows have an order's first lot, if it has two, and its last.

    The units `made` include those `shipped`. They were `made_on` that line, as far as it is known and a shipment names
    no other. `shipped_at` is the time of a lot's latest shipment, or NaN, and `lateness` is that shipment's.
    An order that is not in the plan still adds `if_left_out` to its profit: what its shipments earned after the
    penalties `paid`, less the cost that is `written_off`. That is of a lost order's units, but those `stocked`.
    In the plan or not, it bears its share of the `setups_paid` for shared runs, of which there were at least `runs`.
    """

    def __init__(
        self,
        orders: Sequence[Order],
        routes: RouteArrays,
        plant: PlantTime,
        stock: Mapping[str, int],
        first_due: Floats,
        second_cost: Floats,
        setups_paid: float | None,
    ) -> None:
        """`routes` include the former ones. `setups_paid` is the total, if it is known."""
        count, self._orders, self._plant = len(orders), orders, plant
        self.shipped = np.array([order.units_shipped for order in orders], dtype=float)
        self.made = np.maximum(self.shipped, [order.units_made for order in orders])
        self.made_on: list[str | None] = [None] * count
        self.paid, self.if_left_out, self.stocked = np.zeros((3, count))
        self.shipped_at, self.lateness = np.full((2, count), np.nan), np.zeros((2, count))
        self._on_record, self._is_placed = self.shipped.copy(), np.zeros(count, dtype=bool)
        # The sums over the units on record, and the figures of the line that made the others.
        self._shipped_costs, self._made_costs = np.zeros((2, 3, count))
        for number, order in enumerate(orders):
            if order.reply is Reply.SHIPPED:
                self.shipped[number] = order.agreed_quantity
                self.made[number] = max(self.made[number], self.shipped[number])
        costs, first = np.array(routes.costs(slice(None))), np.searchsorted(routes.order, np.arange(count + 1))
        batches = []
        for number in np.flatnonzero(self.made).tolist():
            order, rows = orders[number], range(first[number], first[number + 1])
            route_on = {plant.names[routes.line[row]]: row for row in rows}
            units_on = self._place(number, {line: costs[:, row] for line, row in route_on.items()})
            if order.reply is Reply.LOST or (order.is_agreed and order.reply is not Reply.HELD):
                batches += [(route_on[line], units) for line, units in units_on.items()]
        self.runs, self.setups_paid = self._share_setups(routes, batches, setups_paid)
        if len(shippers := np.flatnonzero(self._on_record)):
            self._charge_lateness(shippers, first_due)
            self._count_earnings(shippers, second_cost)
        self.written_off = self._write_off(stock)
        self.if_left_out -= self.written_off + self.setups_paid

    def costs(self, order: Numbers, quantity: Numbers, planned: Costs) -> Costs:
        """The mean over an order's units. Those that are made have their own line's, and the rest the `planned`."""
        if len(self._plant) == 1 or not self._is_placed.any():
            return planned
        shipped = self._on_record[order]
        made = (np.minimum(self.made[order], quantity) - shipped) * self._is_placed[order]
        own = zip(planned, self._shipped_costs[:, order], self._made_costs[:, order], strict=True)
        return Costs(*(
            to_come + (in_all - shipped * to_come + made * (each - to_come)) / np.maximum(quantity, 1.0)
            for to_come, in_all, each in own
        ))  # fmt: skip

    def least_costs(self, order: Ints, planned: Costs) -> Costs:
        """No quantity of an open order has lower `costs`."""
        made = np.where(self._is_placed[order], self._made_costs[:, order], np.inf)
        return Costs(*np.minimum(planned, made))

    def _write_off(self, stock: Mapping[str, int]) -> Floats:
        is_lost = np.array([order.reply is Reply.LOST for order in self._orders])
        left, unsold = dict(stock), (self.made - self.shipped) * is_lost
        for number in sorted(np.flatnonzero(unsold).tolist(), key=lambda number: self._orders[number].key):
            product = self._orders[number].product or ""
            self.stocked[number] = min(unsold[number], left.get(product, 0))
            left[product] = left.get(product, 0) - int(self.stocked[number])
        return np.asarray((unsold - self.stocked) * Costs(*self._made_costs).unit_cost)

    def _share_setups(
        self, routes: RouteArrays, batches: Sequence[tuple[int, float]], total: float | None
    ) -> tuple[int, Floats]:
        """Each batch is a route and the units made on it. Those of one product and line are taken for one run."""
        units_in_run, shares = Counter[tuple[str | None, int]](), np.zeros(len(self._orders))
        batches = [(route, units) for route, units in batches if total is not None or routes.changeover_cost[route]]
        runs = [(self._orders[routes.order[route]].product, int(routes.line[route])) for route, _ in batches]
        for run, (_, units) in zip(runs, batches, strict=True):
            units_in_run[run] += int(units)
        in_all = units_in_run.total()
        for run, (route, units) in zip(runs, batches, strict=True):
            each = routes.changeover_cost[route] / units_in_run[run] if total is None else total / in_all
            shares[routes.order[route]] += units * each
        return len(units_in_run), shares

    def _place(self, number: int, costs: Mapping[str | None, Floats]) -> Counter[str | None]:
        """Returns the units that each line has made."""
        order = self._orders[number]
        quoted = (order.quote.made_on, order.quote.line) if order.quote else ()
        shipped_from = (
            each.line for each in sorted(order.shipments, key=lambda each: (-each.quantity, each.line or ""))
        )
        named = (order.made_on, *quoted, order.planned_line, *shipped_from)
        line = next((name for name in named if name and name in costs), None)
        cheapest = min(costs, key=lambda name: (*costs[name], name))
        if line or order.shipments:
            self._is_placed[number], self.made_on[number] = True, line or cheapest
        self._made_costs[:, number] = made = costs[line or cheapest]
        units_on = Counter({line or cheapest: int(self.made[number] - self._on_record[number])})
        for each in order.shipments:
            self._shipped_costs[:, number] += each.quantity * (costs[each.line] if each.line else made)
            units_on[each.line or line or cheapest] += each.quantity
        return +units_on

    def _charge_lateness(self, shippers: Ints, first_due: Floats) -> None:
        """The earliest shipments fill the first lot."""
        parts = []
        for number in shippers.tolist():
            order = self._orders[number]
            first_left = order.agreed_first_quantity
            for each in order.shipments:
                in_first, line = (
                    min(first_left, each.quantity),
                    self._plant.number_of(each.line or self.made_on[number]),
                )
                first_left -= in_first
                lots = (0, in_first, first_due[number]), (1, each.quantity - in_first, order.agreed_due or 0.0)
                parts += [
                    (lot, number, line, units * order.tardiness_cost, due - order.transit_days, each.date)
                    for lot, units, due in lots
                    if units
                ]
        *places, rate, ready_by, date = np.array(parts, dtype=float).T
        lot, order_of, line_of = (column.astype(np.intp) for column in places)
        lateness = self._plant.time_between(line_of, ready_by, date)
        by_days = np.maximum(date - ready_by, 0.0)
        np.add.at(
            self.paid,
            order_of,
            rate * (by_days if self._plant.counts_days else lateness / self._plant.day_length[line_of]),
        )
        np.fmax.at(self.shipped_at, (lot, order_of), date)
        np.maximum.at(self.lateness, (lot, order_of), lateness)

    def _count_earnings(self, shippers: Ints, second_cost: Floats) -> None:
        """Each unit bears an equal share of its order's holding, set-up and second delivery."""
        orders, units = [self._orders[number] for number in shippers.tolist()], self._on_record[shippers]
        terms = [(order.agreed_quantity, order.agreed_price, order.agreed_first_quantity) for order in orders]
        quantity, price, first = np.array(terms, dtype=float).T
        costs = Costs(*self._shipped_costs[:, shippers] / units)
        whole = order_profit(quantity, price, first, costs, second_cost[shippers])
        self.if_left_out[shippers] = whole * units / quantity - self.paid[shippers]
