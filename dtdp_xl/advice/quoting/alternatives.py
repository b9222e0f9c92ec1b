"""Other dates to show a retailer beside its offer, priced so that it still prefers the offer."""

from dataclasses import replace

import numpy as np

from dtdp_xl.advice.orders.standing import Standing, standings
from dtdp_xl.model.arrays import Floats, Ints, Numbers, best_rows, least_whole, rows_by_group
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.money import price_of_ticks
from dtdp_xl.model.negotiation import declined_price
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import planned_column, planned_terms
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.prospects import Prospects, prospects
from dtdp_xl.model.room import Room

MAX_ALTERNATIVES = 40_000
# No alternative costs the manufacturer more than this share of its offer's profit.
MOST_GIVEN_UP = 0.02
_FEWEST_DATES_TRIED = 2
# Past this, a double cannot hold the sum of two counts of price steps.
_MOST_TICKS = 2.0**52
# The offer must be seen to be better: by a cent, or by this share of a profit too small for cents.
_CENT, _LEAD_SHARE = 0.01, 1e-3


def dates_tried(problem: Problem, plan: Plan) -> int:
    """How many other dates are tried for each order: all, or in a large plan those nearest to its own."""
    affordable = max(MAX_ALTERNATIVES // max(len(plan.accepted), 1), _FEWEST_DATES_TRIED)
    return min(affordable, len(problem.timeline.due_times) - 1)


def alternatives(problem: Problem, plan: Plan) -> Menu:
    """For each new offer of a DTDP plan, the whole deliveries that could replace it with no other order changed.

    Each has the lowest price, in price steps, at which the retailer expects strictly less than from its offer, and
    is on the line where it earns the most. One that does not fit, or gives up over `MOST_GIVEN_UP`, is left out.
    """
    book, (place, due) = problem.arrays, _other_dates(problem, plan)
    order = planned_column(plan, "order").astype(np.intp)[place]
    price, quantity, retailer_profit = _priced(problem, order, due, planned_column(plan, "retailer_profit")[place])
    is_allowed = (price < declined_price(problem, order, due)) & (
        (price <= book.market_price[order]) | ~book.has_asked[order]
    )
    ordered = np.flatnonzero((quantity > 0) & is_allowed)
    case, route = book.routes_of(order[ordered])
    case = ordered[case]
    menu = Menu.of(problem, route, due[case], quantity[case], price[case], 0.0, retailer_profit[case])

    offered = planned_column(plan, "profit")[place[case]]
    least, profit = offered - MOST_GIVEN_UP * np.abs(offered), np.full(len(menu), -np.inf)
    rows = np.flatnonzero(menu.profit >= least)
    profit[rows] = _profit_in_place(problem, plan, menu.take(rows), place[case[rows]])
    rows = np.flatnonzero((profit > 0) & (profit >= least))
    return replace(menu, profit=profit).take(rows[best_rows(case[rows], profit[rows])]).sorted()


def _other_dates(problem: Problem, plan: Plan) -> tuple[Ints, Floats]:
    """Pairs of a place in `plan.accepted` and a date."""
    timeline, standing, count = problem.timeline, standings(problem, plan), dates_tried(problem, plan)
    book, places, dates = problem.arrays, [], []
    for place, planned in enumerate(plan.accepted):
        if standing[planned.order] is Standing.ACCEPTED:
            order, times = planned.order, timeline.due_times
            times = times[(times != planned.due) & (times <= book.latest_due[order] + timeline.tolerance)]
            times = times[book.ready_by(order, times) >= timeline.now]
            times = times[times > book.market_due[order]] if book.has_asked[order] else times
            nearest = times[np.argsort(np.abs(times - planned.due), kind="stable")[:count]]
            places += [place] * len(nearest)
            dates += nearest.tolist()
    return np.array(places, dtype=np.intp), np.array(dates, dtype=float)


def _priced(problem: Problem, order: Ints, due: Floats, offered: Floats) -> tuple[Floats, Floats, Floats]:
    """The price, quantity and retailer's profit of each case, given what the retailer expects from its offer."""
    lead = np.maximum(np.minimum(_CENT, _LEAD_SHARE * np.abs(offered)), 1e3 * problem.arrays.money_tolerance[order])
    price, quantity, retailer_profit = np.empty((3, len(order)))
    for cases in prospects(problem, order, due):
        rows = cases.rows
        price[rows] = _lowest_price_under(cases, (offered - lead)[rows], problem.settings.price_step)
        quantity[rows] = cases.retailer.quantity(price[rows]) * (cases.share > 0)
        retailer_profit[rows] = cases.retailer_profit(quantity[rows], price[rows])
    return price, quantity, retailer_profit


def _profit_in_place(problem: Problem, plan: Plan, menu: Menu, place: Ints) -> Floats:
    """Each offer's profit, less what the plan gives up if this row replaces it. Minus infinity if that does not fit."""
    room, offers, profit = Room(problem, plan), planned_terms(problem, plan), np.full(len(menu), -np.inf)
    # Each offer needs a look of its own, which is slow. Most rows fail even once all that are due as late are gone too.
    (dates, date_of), may_fit = np.unique(offers.due, return_inverse=True), np.empty(len(menu), dtype=bool)
    for date, rows in rows_by_group(date_of[place]):
        may_fit[rows] = room.fits(menu.take(rows), without=offers.due >= dates[date])
    hopeful = np.flatnonzero(may_fit)
    for own, group in rows_by_group(place[hopeful]):
        rows = hopeful[group]
        # The offer is put back too, since its changeover may only pass to the next lot of its run.
        both = Menu.joined([offers.take([own]), menu.take(rows)])
        fit = room.fit(both, without=own)
        net = both.profit - np.where(fit.fits, fit.changeovers, 0.0)
        profit[rows] = np.where(fit.fits[1:], net[1:] + (plan.accepted[own].profit - net[0]), -np.inf)
    return profit


def _lowest_price_under(cases: Prospects, ceiling: Floats, step: float) -> Numbers:
    """The lowest price at which no quantity earns the retailer more than `ceiling`.

    If every price is such, or none, the answer is one at which nothing is ordered. The manufacturer's costs play no
    part, so the price gives none away.
    """
    retailer = cases.retailer

    def stays_under(ticks: Numbers) -> Numbers:
        price = price_of_ticks(ticks, step)
        quantity = retailer.quantity(price)
        # Eq. (5) rounds up, so a retailer that rounds down may do a little better.
        fewer = retailer.allowed_up_to(np.maximum(quantity - 1, 0.0))
        return np.maximum(cases.retailer_profit(quantity, price), cases.retailer_profit(fewer, price)) <= ceiling

    prohibitive = retailer.retail_price + retailer.shortage_cost
    low = np.minimum(np.floor(retailer.salvage_value / step + 1e-6) + 1, _MOST_TICKS)
    ticks = least_whole(stays_under, low, np.clip(np.ceil(prohibitive / step), low, _MOST_TICKS))
    return np.where((ticks > low) & stays_under(ticks), price_of_ticks(ticks, step), prohibitive)
