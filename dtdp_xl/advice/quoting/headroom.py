"""The largest quantity for which each quoted date holds, when every retailer orders its largest at once."""

import numpy as np

from dtdp_xl.advice.orders.standing import OPEN_OFFERS, standings
from dtdp_xl.model.arrays import Floats, least_from_here_on, rows_by_group
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import LotArrays, planned_column, planned_routes
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.room import lot_deadlines


def largest_quantities(problem: Problem, plan: Plan) -> Floats:
    """For each accepted order, in whole cases. It is NaN where the quantity is settled or the order is late.

    A line's spare time is shared out in proportion to the work, as evenly as the deadlines allow. The lots of a split
    delivery grow in proportion to each other.
    """
    book, lots = problem.arrays, LotArrays.of(problem, plan)
    order, quantity = planned_column(plan, "order").astype(np.intp), planned_column(plan, "quantity")
    standing = standings(problem, plan)
    is_open = np.array([standing[number] in OPEN_OFFERS for number in order.tolist()], dtype=bool)
    is_open &= planned_column(plan, "lateness") == 0

    # One more unit would cost a lot that comes from stock a set-up, so such an order stays as it is.
    may_grow = is_open & (np.bincount(lots.place, lots.machine_time == 0, len(order)) == 0)
    time_per_unit = book.routes.time_per_unit[planned_routes(problem, plan)]
    work = lots.quantity * (time_per_unit * may_grow)[lots.place]
    spare, lot_growth = lot_deadlines(problem, lots) - lots.load, np.zeros(len(lots))
    for _, rows in rows_by_group(lots.line):
        grows = work[rows] > 0
        lot_growth[rows[grows]] = _even_growth(work[rows][grows], least_from_here_on(spare[rows])[grows])

    growth = np.full(len(order), np.inf)
    np.minimum.at(growth, lots.place, lot_growth)
    pack = book.column("case_pack")[order]
    cases = _whole_cases(lots.quantity * growth[lots.place], pack[lots.place])
    # Rounding to cases must not take either lot of a split over its own share.
    np.minimum.at(growth, lots.place, cases * pack[lots.place] / lots.quantity)
    return np.where(is_open, quantity + _whole_cases(quantity * growth, pack) * pack, np.nan)


def _whole_cases(units: Floats, pack: Floats) -> Floats:
    return np.asarray(np.floor(units / pack * (1 + 1e-12)))


def _even_growth(work: Floats, spare: Floats) -> Floats:
    """The share by which each lot may grow, such that the growth up to each lot fits in its `spare`, which rises.

    This pools adjacent violators: a run of lots shares its time with the next while that one would have less.
    """
    pools: list[tuple[float, float, int]] = []
    for time, size in zip(np.diff(spare, prepend=0.0).tolist(), work.tolist(), strict=True):
        count = 1
        while pools and pools[-1][0] * size >= time * pools[-1][1]:
            earlier_time, earlier_size, earlier_count = pools.pop()
            time, size, count = time + earlier_time, size + earlier_size, count + earlier_count
        pools.append((time, size, count))
    return np.array([time / size for time, size, count in pools for _ in range(count)])
