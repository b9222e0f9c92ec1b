"""From chosen rows of a menu to orders with their times and money."""

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints, rows_by_group
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.money import tardiness_penalty
from dtdp_xl.model.negotiation import is_counter_offer
from dtdp_xl.model.planned_order import Lot, PlannedOrder
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract


def may_be_late(problem: Problem, contract: Contract, menu: Menu) -> Bools:
    """The rows whose date is not a promise: lateness is allowed, at a penalty."""
    book = problem.arrays
    has_agreed_penalty = (book.flags("agreed_with_penalty") & book.is_agreed & ~book.is_shipped)[menu.order]
    if contract is Contract.DTDP:
        return np.asarray(has_agreed_penalty)
    is_counter = is_counter_offer(problem, menu.order, menu.due, menu.quantity, menu.price, menu.first_quantity)
    return np.asarray(has_agreed_penalty | (~book.is_agreed[menu.order] & ~is_counter))


def schedule(
    problem: Problem, contract: Contract, menu: Menu, rows: Ints, is_first: Bools | None = None
) -> tuple[PlannedOrder, ...]:
    """Each line makes its lots back to back from now, in the sequence of `rows`.

    A split delivery has its row there twice, and `is_first` marks its first lot.
    """
    book, plant, chosen = problem.arrays, problem.plant, menu.take(rows)
    is_first = np.zeros(len(rows), dtype=bool) if is_first is None else is_first
    line = book.routes.line[chosen.route]
    quantity = np.where(is_first, chosen.first_quantity, chosen.quantity - chosen.first_quantity)
    due = np.where(is_first, problem.timeline.season_start, chosen.due)
    first_time, last_time = book.lot_times(chosen.route, chosen.quantity, chosen.first_quantity)
    work: Floats = np.where(is_first, np.asarray(first_time), np.asarray(last_time))
    load_before, load = _loads(line, work)

    # A promised lot with nothing left to make is taken to have been ready in time.
    is_settled = (work == 0) & ~may_be_late(problem, contract, chosen)
    ready = np.where(is_settled, np.minimum(due, problem.timeline.now), problem.timeline.now)
    start = np.where(work > 0, plant.time_at(line, load_before, "start"), ready)
    finish = np.where(work > 0, plant.time_at(line, load, "finish"), ready)
    lateness, days_late, charged = (
        np.where(is_settled, 0.0, measure(line, load, due))
        for measure in (plant.lateness, plant.days_late, plant.charged_lateness)
    )
    penalty = tardiness_penalty(book.tardiness_cost[chosen.order] * quantity, charged).tolist()

    columns = (due, quantity.astype(np.int64), start, finish, work, load, lateness)
    names = (plant.names[number] for number in line.tolist())
    lots = [Lot(*values) for values in zip(names, *(column.tolist() for column in columns), strict=True)]
    first_lot = {int(rows[place]): place for place in np.flatnonzero(is_first).tolist()}
    accepted = []
    for last in np.flatnonzero(~is_first)[np.argsort(line[~is_first], kind="stable")].tolist():
        places = [first_lot[int(rows[last])], last] if int(rows[last]) in first_lot else [last]
        own, paid = tuple(lots[place] for place in places), sum(penalty[place] for place in places)
        accepted.append(
            PlannedOrder(
                order=int(chosen.order[last]),
                price=float(chosen.price[last]),
                due=own[-1].due,
                quantity=int(chosen.quantity[last]),
                start=own[0].start,
                finish=own[-1].finish,
                machine_time=sum(lot.machine_time for lot in own),
                load=own[-1].load,
                lateness=max(lot.lateness for lot in own),
                penalty=paid,
                profit=float(chosen.profit[last]) - paid,
                retailer_profit=float(chosen.retailer_profit[last]) + paid,
                floor=float(book.floor[chosen.order[last]]),
                days_late=int(max(days_late[place] for place in places)),
                lots=own,
            )
        )
    return tuple(accepted)


def _loads(line: Ints, work: Floats) -> tuple[Floats, Floats]:
    """Each lot's line's work before it, and up to its end."""
    before, after = np.empty((2, len(work)))
    for _, rows in rows_by_group(line):
        after[rows] = np.cumsum(work[rows])
        before[rows] = np.append(0.0, after[rows][:-1])
    return before, after
