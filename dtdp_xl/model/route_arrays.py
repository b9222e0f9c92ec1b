"""Every way to make every order, as columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from dtdp_xl.model.arrays import Bools, Columns, Floats, Ints, Numbers, rows_by_group
from dtdp_xl.model.money import Costs
from dtdp_xl.model.order import Order
from dtdp_xl.model.plant import ProductionLine, Route
from dtdp_xl.model.timeline import Timeline

_FIGURES = ("time_per_unit", "unit_cost", "setup_time", "setup_cost")


@dataclass(frozen=True, eq=False)
class RouteArrays(Columns):
    """A row for each order and line that can make it, sorted by both. With one line, a row's place is its order's.

    `holding_cost` is for one unit of machine time on that line, and no work starts before the machine time `release`.
    Every lot pays `setup_time` and `setup_cost`. Where a run shares them they are 0, and only a lot that starts a run
    pays them, as `changeover_time` and `changeover_cost`.
    """

    order: Ints
    line: Ints
    time_per_unit: Floats
    unit_cost: Floats
    setup_time: Floats
    setup_cost: Floats
    holding_cost: Floats
    release: Floats
    changeover_time: Floats
    changeover_cost: Floats

    @classmethod
    def of(
        cls,
        orders: Sequence[Order],
        lines: Sequence[ProductionLine],
        timeline: Timeline,
        shares_setups: Bools,
        *,
        with_former: bool = False,
    ) -> Self:
        number_of = {line.name: number for number, line in enumerate(lines)} or {"": 0}
        anywhere = [Route(name) for name in number_of]
        rows = [
            (place, number_of[route.line], *(_figure(order, route, name) for name in _FIGURES), order.holding_cost)
            for place, order in enumerate(orders)
            for route in (order.routes + order.former_routes * with_former if order.routes else anywhere)
        ]
        order, line, *figures, holding_cost = np.array(sorted(rows), dtype=float).T.copy()
        day_length = np.array([each.day_length(timeline) for each in lines] or [1.0])
        order, line = order.astype(np.intp), line.astype(np.intp)
        time_per_unit, unit_cost, *setup = figures
        release = np.array([-np.inf if each.earliest_start is None else each.earliest_start for each in orders])[order]
        for number, places in rows_by_group(line):
            release[places] = (lines[number].timeline(timeline) if lines else timeline).capacity(release[places])
        setup_time, setup_cost = setup * ~shares_setups[order]
        changeover_time, changeover_cost = setup * shares_setups[order]
        by_lot = time_per_unit, unit_cost, setup_time, setup_cost, holding_cost / day_length[line]
        return cls(order, line, *by_lot, release, changeover_time, changeover_cost)

    def costs(self, route: Numbers) -> Costs:
        holding = self.holding_cost[route] * self.time_per_unit[route]
        return Costs(self.unit_cost[route], holding, self.setup_cost[route])


def _figure(order: Order, route: Route, name: str) -> float:
    own = getattr(route, name)
    return float(getattr(order, name) if own is None else own)
