"""Why an order is not in a plan. Every figure is one of the menu or the plan, not an estimate."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, best_rows, rows_by_group
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.offers import dtdp_menu, market_menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import LotArrays, planned_column
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.room import Room
from dtdp_xl.model.schedule import finish_by
from dtdp_xl.model.settings import Contract

# Rates closer than this would be printed alike.
_CLEAR_LEAD = 1.002


class Cause(Enum):
    """The first that holds is given. Each comment says what a reason's `own` and `other` then are."""

    LOST = auto()
    BROKEN_PROMISE = auto()  # The machine time that is missing by `due`.
    NO_DEMAND = auto()
    TOO_LATE = auto()  # No date on offer is by its latest due date, which is then `due`, or leaves it any demand.
    DECLINED = auto()  # Its retailer has declined terms, and no others are left.
    NO_ORDER = auto()  # The retailer orders nothing on any terms that could be offered.
    LOSES_MONEY = auto()  # The profit of its best pair.
    TOO_LARGE = auto()  # The machine time it needs by `due`; all that there is by then.
    PENALTY_EVEN_FIRST = auto()  # Its profit before the penalty; the penalty if it were made first.
    LEFT_OUT = auto()  # What it would add to the plan as it stands, which is therefore not optimal.
    NOT_WORTH_THE_RISK = auto()  # The same, where a search for expected profit ran to its end.
    CHANGEOVER = auto()  # Its profit before changeovers; the cost of those that it would add.
    PENALTY = auto()  # Its profit before the penalty; the penalty if it were made as early as the others allow.
    OUTEARNED = auto()  # Its best profit per machine time; that of the free orders which start before `due`.
    NO_ROOM = auto()  # The machine time it needs by `due`; what the plan leaves by then.


@dataclass(frozen=True)
class Reason:
    """The figures are those of `line`, where the order comes nearest to being accepted.

    Goods must be finished by `due`. For an order that asked for a quantity or a date, `earliest` is the first date on
    which that quantity could arrive without making another order later, if production lasts long enough.
    """

    cause: Cause
    own: float = 0.0
    other: float = 0.0
    due: float = np.inf
    line: str | None = None
    earliest: float | None = None
    is_first_lot: bool = False


def rejection_reasons(problem: Problem, plan: Plan, menu: Menu | None = None) -> dict[int, Reason]:
    """A reason for each order that the plan leaves out, by its position in the book, in rising order.

    `menu` is DTDP's, if it is at hand. That of a plan with a forecast is a shortlist, from which nothing follows.
    """
    is_rejected = np.ones(len(problem.orders), dtype=bool)
    is_rejected[[planned.order for planned in plan.accepted]] = False
    if plan.contract is Contract.FWPT:
        menu = market_menu(problem)
    elif menu is None or plan.forecast:
        menu = _typed_menu(problem, np.flatnonzero(is_rejected))
    book, room, menu = problem.arrays, Room(problem, plan), menu.take(is_rejected[menu.order])
    is_in_time = finish_by(problem, plan.contract, menu)[1] >= problem.timeline.now
    reasons = _without_terms(problem, plan.contract, np.flatnonzero(is_rejected))
    reasons |= _with_terms(problem, plan, room, menu.take(is_in_time))
    is_waiting = is_rejected & book.has_asked & ~book.is_lost & ~book.is_agreed
    for number, date in _earliest_dates(problem, room, np.flatnonzero(is_waiting)).items():
        reasons[number] = replace(reasons[number], earliest=date)
    for promise in plan.broken_promises:
        if is_rejected[promise.order] and problem.orders[promise.order].is_agreed:
            reasons[promise.order] = Reason(Cause.BROKEN_PROMISE, promise.missing, 0.0, promise.due, promise.line)
    return reasons


def _typed_menu(problem: Problem, orders: Ints) -> Menu:
    """The rows that DTDP's menu has for these orders, on the figures as typed."""
    if not len(orders):
        return market_menu(problem).take(orders)
    menu = dtdp_menu(replace(problem, orders=[problem.orders[number] for number in orders.tolist()]))
    return replace(menu, order=orders[menu.order], route=problem.arrays.routes_of(orders)[1][menu.route])


def _without_terms(problem: Problem, contract: Contract, orders: Ints) -> dict[int, Reason]:
    """What is said of each order if nothing can be offered to it."""
    book, timeline = problem.arrays, problem.timeline
    soonest, arrival = timeline.now + book.column("transit_days")[orders], book.market_due[orders]
    if contract is Contract.DTDP:
        dates = np.append(timeline.due_times, timeline.season_end)
        arrival = np.where(arrival >= soonest, arrival, dates[np.searchsorted(timeline.due_times, soonest)])
    is_past_latest = book.latest_due[orders] < np.maximum(arrival, soonest)
    is_over = is_past_latest | (book.windows.share_left(orders, arrival) <= 0)
    has_no_demand = np.array([not (each.mean_demand or each.order_quantity) for each in problem.orders])[orders]
    has_declined = [bool(problem.orders[number].declined) for number in orders.tolist()]
    causes = (Cause.LOST, Cause.NO_DEMAND, Cause.TOO_LATE, Cause.DECLINED, Cause.NO_ORDER)
    holds = (book.is_lost[orders], has_no_demand, is_over, has_declined, np.ones(len(orders)))
    first = np.argmax(np.array(holds, dtype=bool), axis=0)
    limit = np.where(is_past_latest, book.latest_due[orders], np.inf)
    return {
        number: Reason(causes[cause], due=due)
        for number, cause, due in zip(orders.tolist(), first.tolist(), limit.tolist(), strict=True)
    }


def _with_terms(problem: Problem, plan: Plan, room: Room, menu: Menu) -> dict[int, Reason]:
    book, plant = problem.arrays, problem.plant
    line, profit, least_profit = book.routes.line[menu.route], menu.profit, book.money_tolerance[menu.order]
    alone, beside = room.fit(menu, without=slice(None)), room.fit(menu)
    by, by_alone = (np.minimum(fit.by, problem.timeline.production_end) for fit in (beside, alone))
    earns = profit - beside.changeovers

    pays = profit > least_profit
    fits_alone, fits_now = pays & alone.fits, pays & beside.fits
    viable = fits_alone & (profit - alone.penalty > least_profit)
    adds = fits_now & (earns - beside.penalty > least_profit)
    # A run may share its changeover, so an order's rate at best leaves it out.
    rate = (profit - alone.penalty) / np.maximum(menu.machine_time, plant.tolerance or 1.0)
    last_by = np.minimum(finish_by(problem, plan.contract, menu)[1], problem.timeline.production_end)
    rival_rate = _rival_rate(problem, plan, line, plant.capacity(line, last_by))
    has_best_rate = np.zeros(len(menu), dtype=bool)
    has_best_rate[best_rows(menu.order, np.where(viable, rate, -np.inf))] = True
    has_stock = np.append(book.stock, 0.0)[book.product[menu.order]] > 0
    is_outearned = viable & has_best_rate & ~has_stock & (rival_rate > _CLEAR_LEAD * rate)
    left_out = Cause.NOT_WORTH_THE_RISK if plan.forecast and plan.has_stalled else Cause.LEFT_OUT

    # From the last resort up: an order keeps the last cause that holds for any of its pairs.
    reasons, zero = {}, np.zeros(len(menu))
    for cause, holds, merit, figures in (
        (Cause.LOSES_MONEY, ~pays, profit, (profit, zero, by)),
        (Cause.TOO_LARGE, pays, alone.space - alone.needs, (alone.needs, alone.space, by_alone)),
        (Cause.PENALTY_EVEN_FIRST, fits_alone, profit - alone.penalty, (profit, alone.penalty, by)),
        (Cause.NO_ROOM, viable, beside.space - beside.needs, (beside.needs, beside.space, by)),
        (Cause.OUTEARNED, is_outearned, rate, (rate, rival_rate, last_by)),
        (Cause.PENALTY, viable & fits_now, earns - beside.penalty, (earns, beside.penalty, by)),
        (Cause.CHANGEOVER, fits_now & (earns <= least_profit), earns, (profit, beside.changeovers, by)),
        (left_out, adds, earns - beside.penalty, (earns - beside.penalty, zero, by)),
    ):
        rows = np.flatnonzero(holds)
        for row in rows[best_rows(menu.order[rows], merit[rows])].tolist():
            own, other, date = (float(column[row]) for column in figures)
            reasons[int(menu.order[row])] = Reason(
                cause,
                own,
                other,
                date,
                plant.names[line[row]],
                is_first_lot=bool(menu.first_quantity[row] and date < last_by[row]),
            )
    return reasons


def _earliest_dates(problem: Problem, room: Room, orders: Ints) -> dict[int, float]:
    """When each order's market quantity could arrive, on any line, with every accepted order as it is."""
    book, timeline = problem.arrays, problem.timeline
    route = book.routes_of(orders[book.market_quantity[orders] > 0])[1]
    order = book.routes.order[route]
    terms = (column[order] for column in (book.market_due, book.market_quantity, book.market_price))
    load = room.fit(Menu.of(problem, route, *terms)).earliest
    route, load = route[np.isfinite(load)], load[np.isfinite(load)]
    order, line = book.routes.order[route], book.routes.line[route]
    wait = problem.plant.days_late(line, load, timeline.now) if timeline.calendar else load
    arrival = np.maximum(timeline.now + wait + book.column("transit_days")[order], book.market_due[order])
    rows = best_rows(order, -arrival)
    return dict(zip(order[rows].tolist(), map(timeline.as_due_date, arrival[rows].tolist()), strict=True))


def _rival_rate(problem: Problem, plan: Plan, line: Ints, capacity: Floats) -> Floats:
    """Profit per machine time of the lots that start on each line within `capacity`, and could have been refused."""
    lots = LotArrays.of(problem, plan)
    rivals = lots.take(~problem.arrays.is_committed[lots.order] & (lots.machine_time > 0))
    share = rivals.machine_time / planned_column(plan, "machine_time")[rivals.place]
    earned, rate = share * planned_column(plan, "profit")[rivals.place], np.zeros(len(line))
    for number, rows in rows_by_group(line):
        is_here = rivals.line == number
        starts = (rivals.load - rivals.machine_time)[is_here]
        profit, work = (np.append(0.0, np.cumsum(column[is_here])) for column in (earned, rivals.machine_time))
        count = np.searchsorted(starts, capacity[rows] - problem.plant.tolerance)
        rate[rows] = profit[count] / np.where(count > 0, work[count], 1.0)
    return rate
