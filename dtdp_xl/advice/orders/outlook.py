"""How a season may turn out for a retailer. The floor holds in expectation only."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from dtdp_xl.model.arrays import Columns, Floats, Ints, Numbers
from dtdp_xl.model.demand import CountDemand, Demand, History, Known
from dtdp_xl.model.newsvendor import Newsvendor
from dtdp_xl.model.order_arrays import LEAST_SHARE
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import planned_column
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.prospects import Prospects, prospects
from dtdp_xl.model.split_delivery import lost_sales

# Demand that lands exactly on a break-even point is no loss, whichever way the doubles round.
_BREAK_EVEN_TOLERANCE = 1e-11
# A split delivery's chance of a loss is summed over slices of the demand before its second lot, cut at these scores.
_SLICE_EDGES = np.linspace(-3.6, 3.6, 73)


class Outlook(NamedTuple):
    """Per order. `share_served` is expected sales over the mean demand of its season or window, if any.

    All three are NaN for a firm order, whose retailer we know nothing of.
    """

    profit: Floats
    loss_chance: Floats
    share_served: Floats


@dataclass(frozen=True, eq=False)
class _Deliveries(Columns):
    """A whole delivery has one arrival, and all its units in its first lot. `paid` is the penalty."""

    order: Ints
    first_arrival: Floats
    last_arrival: Floats
    first_quantity: Floats
    quantity: Floats
    price: Floats
    paid: Floats


def plan_outlook(problem: Problem, plan: Plan) -> Outlook:
    """For each accepted order, selling from when the goods arrive. Unlike Eq. (3), this counts a late order's wait."""
    return _outlook(problem, _planned_deliveries(problem, plan), with_chances=True)


def gain_after_waiting(problem: Problem, plan: Plan) -> Floats:
    """What each accepted order leaves its retailer above its floor, the wait counted. It is 0 for a firm order."""
    book, deliveries = problem.arrays, _planned_deliveries(problem, plan)
    gain = _outlook(problem, deliveries, with_chances=False).profit - book.floor[deliveries.order]
    return np.where(np.abs(gain) > 2 * book.money_tolerance[deliveries.order], gain, 0.0)


def market_outlook(problem: Problem, plan: Plan) -> Outlook:
    """For each accepted order, had its retailer bought on market terms."""
    book, order = problem.arrays, planned_column(plan, "order").astype(np.intp)
    arrival, quantity = book.market_due[order], book.market_quantity[order]
    deliveries = _Deliveries(order, arrival, arrival, quantity, quantity, book.market_price[order], 0 * arrival)
    return _outlook(problem, deliveries, with_chances=True)


def _planned_deliveries(problem: Problem, plan: Plan) -> _Deliveries:
    ends = [(planned.lots[0], planned.lots[-1]) for planned in plan.accepted]
    transits = (problem.orders[planned.order].transit_days for planned in plan.accepted)
    arrivals = [
        [lot.finish + transit if lot.lateness else lot.due for lot in lots]
        for lots, transit in zip(ends, transits, strict=True)
    ]
    first_arrival, last_arrival = np.array(arrivals, dtype=float).reshape(-1, 2).T
    first_quantity = np.array([first.quantity for first, _ in ends], dtype=float)
    terms = (planned_column(plan, name) for name in ("quantity", "price", "penalty"))
    return _Deliveries(
        planned_column(plan, "order").astype(np.intp), first_arrival, last_arrival, first_quantity, *terms
    )


def _outlook(problem: Problem, deliveries: _Deliveries, *, with_chances: bool) -> Outlook:
    book = problem.arrays
    profit, chance, sales = np.full((3, len(deliveries)), np.nan)
    for rows, cases, is_split in _cases(problem, deliveries):
        own, retailer = deliveries.take(rows), cases.retailer
        lump_sum = own.paid - cases.missed_cost
        if is_split:
            later = book.windows.share_left(own.order, own.last_arrival)
            share = np.minimum(later / np.maximum(cases.share, LEAST_SHARE), 1.0)
            lost = lost_sales(retailer.demand, share, own.first_quantity, own.quantity)
            chance[rows] = _split_loss_chance(retailer, share, own, lump_sum) if with_chances else np.nan
        else:
            lost = retailer.demand.shortfall(own.quantity)
            chance[rows] = _loss_chance(retailer, own.quantity, own.price, lump_sum) if with_chances else np.nan
        profit[rows] = retailer.profit(own.quantity, own.price, lost) + lump_sum
        sales[rows] = retailer.demand.mean - lost
    season_demand = book.mean_demand[deliveries.order]
    served = np.divide(sales, season_demand, out=np.full(len(sales), np.nan), where=season_demand > 0)
    return Outlook(profit, chance, np.clip(served, 0.0, 1.0))


def _cases(problem: Problem, deliveries: _Deliveries) -> Iterator[tuple[Ints, Prospects, bool]]:
    """The retailers as they stand when the first goods arrive: a demand family at a time, the splits by themselves."""
    is_known = ~problem.arrays.is_firm[deliveries.order]
    for is_split in (False, True):
        rows = np.flatnonzero(is_known & ((deliveries.first_quantity < deliveries.quantity) == is_split))
        for cases in prospects(problem, deliveries.order[rows], deliveries.first_arrival[rows]):
            yield rows[cases.rows], cases, is_split


def _split_loss_chance(retailer: Newsvendor, share: Floats, own: _Deliveries, lump_sum: Floats) -> Numbers:
    """Once the early demand is known, the units that are left face the later demand as one whole delivery does."""
    early, weights = _slices(retailer.demand.left(np.maximum(1 - share, LEAST_SHARE)))
    sold = np.minimum(early, own.first_quantity)
    so_far = (retailer.retail_price - own.price) * sold - retailer.shortage_cost * (early - sold)
    later = retailer.left(np.maximum(share, LEAST_SHARE))
    return np.minimum(weights @ _loss_chance(later, own.quantity - sold, own.price, lump_sum + so_far), 1.0)


def _slices(demand: Demand) -> tuple[Floats, Floats]:
    """Rows of demands that stand for the whole distribution, and the chance of each row."""
    if isinstance(demand, Known | History):
        outcomes = demand.outcomes() if isinstance(demand, History) else [demand.mean]
        return np.array(outcomes), np.full(len(outcomes), 1 / len(outcomes))
    edges = np.concatenate([[0.0], scipy.special.ndtr(_SLICE_EDGES), [1.0]])
    middles = demand.quantile((edges[:-1] + edges[1:])[:, None] / 2)
    return np.ceil(middles) if isinstance(demand, CountDemand) else middles, np.diff(edges)


def _loss_chance(retailer: Newsvendor, quantity: Floats, price: Floats, lump_sum: Floats) -> Numbers:
    """Profit peaks where demand equals the quantity, and falls by r − g a unit below that and by b above it."""
    demand, shortage_cost = retailer.demand, retailer.shortage_cost
    peak = (retailer.retail_price - price) * quantity + lump_sum
    slack = _BREAK_EVEN_TOLERANCE * (quantity + demand.mean + demand.sd)
    too_little = quantity - peak / (retailer.retail_price - retailer.salvage_value) - slack
    too_much = quantity + peak / np.where(shortage_cost > 0, shortage_cost, 1.0) + slack
    chance = demand.cdf(too_little) + (1 - demand.cdf(too_much)) * (shortage_cost > 0)
    return np.where(peak < -slack * retailer.retail_price, 1.0, np.clip(chance, 0.0, 1.0))
