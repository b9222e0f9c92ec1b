"""Why an order is not in a plan. Every figure is one of the menu or the plan, not an estimate."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, best_rows, rows_by_group
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.money import tardiness_penalty
from dtdp_xl.model.offers import dtdp_menu, market_menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import LotArrays, planned_column
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.room import Room
from dtdp_xl.model.schedule import may_be_late
from dtdp_xl.model.settings import Contract

# Rates closer than this would be printed alike.
_CLEAR_LEAD = 1.002


class Cause(Enum):
    """The first that holds is given. Each comment says what a reason's `own` and `other` then are."""

    LOST = auto()
    BROKEN_PROMISE = auto()  # The machine time that is missing by `due`.
    NO_DEMAND = auto()
    TOO_LATE = auto()  # No date on offer is by its latest due date, or leaves it any demand.
    DECLINED = auto()  # Its retailer has declined terms, and no others are left.
    NO_ORDER = auto()  # The retailer orders nothing on any terms that could be offered.
    LOSES_MONEY = auto()  # The profit of its best pair.
    TOO_LARGE = auto()  # The machine time it needs by `due`; all that there is by then.
    PENALTY_EVEN_FIRST = auto()  # Its profit before the penalty; the penalty if it were made first.
    LEFT_OUT = auto()  # What it would add to the plan as it stands, which is therefore not optimal.
    NOT_WORTH_THE_RISK = auto()  # The same, in a plan that is chosen for its expected profit.
    PENALTY = auto()  # Its profit before the penalty; the penalty if it were made last.
    OUTEARNED = auto()  # Its best profit per machine time; that of the free orders which start before `due`.
    NO_ROOM = auto()  # The machine time it needs by `due`; what the plan leaves by then.


@dataclass(frozen=True)
class Reason:
    """The figures are those of `line`, where the order comes nearest to being accepted."""

    cause: Cause
    own: float = 0.0
    other: float = 0.0
    due: float = np.inf
    line: str | None = None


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
    is_in_time = (problem.arrays.latest_due >= problem.timeline.now)[menu.order]
    is_in_time |= ~may_be_late(problem, plan.contract, menu)
    reasons = _without_terms(problem, plan.contract, np.flatnonzero(is_rejected))
    reasons |= _with_terms(problem, plan, menu.take(is_rejected[menu.order] & is_in_time))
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
    first_date = timeline.due_times[0] if contract is Contract.DTDP else timeline.now
    arrival = np.maximum(book.market_due[orders], first_date) if contract is Contract.DTDP else book.market_due[orders]
    is_over = (book.latest_due[orders] < np.maximum(arrival, first_date)) | (
        book.share_left(timeline, orders, arrival) <= 0
    )
    has_declined = [bool(problem.orders[number].declined) for number in orders.tolist()]
    causes = (Cause.LOST, Cause.NO_DEMAND, Cause.TOO_LATE, Cause.DECLINED, Cause.NO_ORDER)
    holds = (book.is_lost[orders], book.mean_demand[orders] == 0, is_over, has_declined, np.ones(len(orders)))
    first = np.argmax(np.array(holds, dtype=bool), axis=0)
    return {number: Reason(causes[cause]) for number, cause in zip(orders.tolist(), first.tolist(), strict=True)}


def _with_terms(problem: Problem, plan: Plan, menu: Menu) -> dict[int, Reason]:
    book, plant = problem.arrays, problem.plant
    line, profit, least_profit = book.routes.line[menu.route], menu.profit, book.money_tolerance[menu.order]
    lots, is_soft = LotArrays.of(problem, plan), may_be_late(problem, plan.contract, menu)
    load = np.bincount(lots.line, lots.machine_time, len(plant))[line] * (menu.machine_time > 0)
    due = np.where(is_soft, np.minimum(book.latest_due[menu.order], problem.timeline.production_end), menu.due)
    capacity = plant.capacity(line, due)
    penalty_first, penalty_last = (
        _penalty(problem, menu, before + menu.machine_time) * is_soft for before in (0.0, load)
    )

    # An order that may be late goes after the others. One with a promised date goes wherever there is room.
    room, season_start = Room(problem, plan), np.full(len(menu), float(problem.timeline.season_start))
    left = np.where(is_soft, np.maximum(capacity - load, 0.0), room.at(line, due))
    at_all = _tighter_lot(problem, menu, due, capacity, plant.capacity(line, season_start))
    beside_others = _tighter_lot(problem, menu, due, left, room.at(line, season_start))

    pays = profit > least_profit
    fits_alone = pays & (at_all[0] <= at_all[1] + plant.tolerance)
    viable = fits_alone & (profit - penalty_first > least_profit)
    fits_now = viable & (beside_others[0] <= beside_others[1] + plant.tolerance)
    adds = fits_now & (profit - penalty_last > least_profit)
    rate = (profit - penalty_first) / np.maximum(menu.machine_time, plant.tolerance or 1.0)
    rival_rate = _rival_rate(problem, plan, lots, line, capacity)
    has_best_rate = np.zeros(len(menu), dtype=bool)
    has_best_rate[best_rows(menu.order, np.where(viable, rate, -np.inf))] = True
    is_outearned = viable & has_best_rate & (rival_rate > _CLEAR_LEAD * rate)
    left_out = Cause.NOT_WORTH_THE_RISK if plan.forecast else Cause.LEFT_OUT

    # From the last resort up: an order keeps the last cause that holds for any of its pairs.
    reasons, zero = {}, np.zeros(len(menu))
    for cause, holds, merit, figures in (
        (Cause.LOSES_MONEY, ~pays, profit, (profit, zero, due)),
        (Cause.TOO_LARGE, pays, at_all[1] - at_all[0], at_all),
        (Cause.PENALTY_EVEN_FIRST, fits_alone, profit - penalty_first, (profit, penalty_first, due)),
        (Cause.NO_ROOM, viable, beside_others[1] - beside_others[0], beside_others),
        (Cause.OUTEARNED, is_outearned, rate, (rate, rival_rate, due)),
        (Cause.PENALTY, fits_now, profit - penalty_last, (profit, penalty_last, due)),
        (left_out, adds, profit - penalty_last, (profit - penalty_last, zero, due)),
    ):
        rows = np.flatnonzero(holds)
        for row in rows[best_rows(menu.order[rows], merit[rows])].tolist():
            own, other, date = (float(column[row]) for column in figures)
            reasons[int(menu.order[row])] = Reason(cause, own, other, date, plant.names[line[row]])
    return reasons


def _tighter_lot(
    problem: Problem, menu: Menu, due: Floats, by_due: Floats, by_season_start: Floats
) -> tuple[Floats, Floats, Floats]:
    """The time needed, the time that there is, and the date: of a split's first lot, if that is the harder to fit."""
    first_time = problem.arrays.lot_times(menu.route, menu.quantity, menu.first_quantity)[0]
    is_first = (first_time > 0) & (by_season_start - first_time < by_due - menu.machine_time)
    return (
        np.where(is_first, first_time, menu.machine_time),
        np.where(is_first, by_season_start, by_due),
        np.where(is_first, problem.timeline.season_start, due),
    )


def _penalty(problem: Problem, menu: Menu, load: Floats) -> Floats:
    book = problem.arrays
    lateness = problem.plant.charged_lateness(book.routes.line[menu.route], load, menu.due)
    return np.asarray(tardiness_penalty(book.tardiness_cost[menu.order] * menu.quantity, lateness))


def _rival_rate(problem: Problem, plan: Plan, lots: LotArrays, line: Ints, capacity: Floats) -> Floats:
    """Profit per machine time of the lots that start on each line within `capacity`, and could have been refused."""
    order = planned_column(plan, "order").astype(np.intp)
    rivals = lots.take(~problem.arrays.is_committed[order[lots.place]] & (lots.machine_time > 0))
    share = rivals.machine_time / planned_column(plan, "machine_time")[rivals.place]
    earned, rate = share * planned_column(plan, "profit")[rivals.place], np.zeros(len(line))
    for number, rows in rows_by_group(line):
        is_here = rivals.line == number
        starts = (rivals.load - rivals.machine_time)[is_here]
        profit, work = (np.append(0.0, np.cumsum(column[is_here])) for column in (earned, rivals.machine_time))
        count = np.searchsorted(starts, capacity[rows] - problem.plant.tolerance)
        rate[rows] = profit[count] / np.where(count > 0, work[count], 1.0)
    return rate
