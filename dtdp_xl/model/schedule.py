"""From chosen rows of a menu to orders with their times and money."""

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints, Numbers, rows_by_group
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


def finish_by(problem: Problem, contract: Contract, menu: Menu) -> tuple[Floats, Floats]:
    """The rule for deadlines: the clock times by which each row's first lot, if it has one, and its last must end.

    A row that may be late is bound by its latest due date alone, which is infinite if it has none.
    """
    book, order = problem.arrays, menu.order
    limit = np.where(may_be_late(problem, contract, menu), book.latest_due[order], menu.due)
    return book.ready_by(order, book.first_due[order]), book.ready_by(order, limit)


def is_overdue(problem: Problem, contract: Contract, menu: Menu) -> Bools:
    """The rows that promise a lot which is not all made, for a time that has passed. Not even stock can keep those."""
    book, now = problem.arrays, problem.timeline.now
    first, last = book.lot_units(menu.route, menu.quantity, menu.first_quantity)
    first_limit, limit = finish_by(problem, contract, menu)
    return np.asarray(book.is_agreed[menu.order] & (((first > 0) & (first_limit < now)) | ((last > 0) & (limit < now))))


def schedule(
    problem: Problem,
    contract: Contract,
    menu: Menu,
    rows: Ints,
    is_first: Bools | None = None,
    from_stock: Numbers = None,
) -> tuple[PlannedOrder, ...]:
    """Each line makes its lots in the sequence of `rows`, each as early as it may start.

    A split delivery has its row there twice, and `is_first` marks its first lot. `from_stock` has units for each order
    of the book. A lot with nothing left to make is ready now, wherever it stands.
    """
    book, plant, chosen = problem.arrays, problem.plant, menu.take(rows)
    routes, route, now = book.routes, chosen.route, problem.timeline.now
    is_first = np.zeros(len(rows), dtype=bool) if is_first is None else is_first
    stock = np.zeros(len(rows)) if from_stock is None else np.asarray(from_stock, dtype=float)[chosen.order]
    line = routes.line[route]
    quantity = np.where(is_first, chosen.first_quantity, chosen.quantity - chosen.first_quantity)
    due = np.where(is_first, book.first_due[chosen.order], chosen.due)
    work = _of_lots(is_first, *book.lot_times(route, chosen.quantity, chosen.first_quantity, stock))
    changeover_time, changeover_cost = changeovers(problem, route, work > 0)
    setup, work = routes.setup_time[route] * (work > 0) + changeover_time, work + changeover_time
    (load_before, load), made = np.zeros((2, len(rows))), np.flatnonzero(work > 0)
    for _, on_line in rows_by_group(line[made]):
        own_line = made[on_line]
        load_before[own_line], load[own_line] = line_loads(work[own_line], routes.release[route[own_line]])

    to_make = _of_lots(is_first, *book.lot_units(route, chosen.quantity, chosen.first_quantity, stock))
    to_ship = _of_lots(is_first, *book.lots_to_ship(chosen.order, chosen.quantity, chosen.first_quantity))
    ready_by, done, lot = book.ready_by(chosen.order, due), book.progress, (1 - is_first, chosen.order)
    # Goods that left on no known date are taken to have been in time.
    shipped_at = np.where(np.isnan(done.shipped_at[lot]), np.minimum(ready_by, now), done.shipped_at[lot])
    ready = np.where(to_ship > 0, now, shipped_at)
    start = np.where(work > 0, plant.time_at(line, load_before, "start"), ready)
    finish = np.where(work > 0, plant.time_at(line, load, "finish"), ready)
    lateness = np.where(to_ship > 0, plant.lateness(line, load, ready_by), done.lateness[lot])
    days_gone = np.maximum(shipped_at - ready_by, 0.0) * bool(problem.timeline.calendar)
    days_late = np.where(to_ship > 0, plant.days_late(line, load, ready_by), days_gone)
    charged = plant.charged_lateness(line, load, ready_by)
    penalty = tardiness_penalty(book.tardiness_cost[chosen.order] * to_ship, charged)
    penalty = (penalty + done.paid[chosen.order] * ~is_first).tolist()
    extra = book.extra(chosen.order, chosen.quantity)

    columns: tuple[Numbers, ...] = (due, quantity.astype(np.int64), start, finish, work, load, lateness, setup)
    columns += (to_make.astype(np.int64), to_ship.astype(np.int64))
    names = (plant.names[number] for number in line.tolist())
    lots = [Lot(*values) for values in zip(names, *(column.tolist() for column in columns), strict=True)]
    first_lot = {int(rows[place]): place for place in np.flatnonzero(is_first).tolist()}
    accepted = []
    for last in np.flatnonzero(~is_first)[np.lexsort((load[~is_first], line[~is_first]))].tolist():
        places = [first_lot[int(rows[last])], last] if int(rows[last]) in first_lot else [last]
        own, paid = tuple(lots[place] for place in places), sum(penalty[place] for place in places)
        accepted.append(
            PlannedOrder(
                order=int(chosen.order[last]),
                price=float(chosen.price[last]),
                due=own[-1].due,
                quantity=int(chosen.quantity[last]),
                start=next((lot for lot in own if lot.machine_time), own[0]).start,
                finish=own[-1].finish,
                machine_time=sum(lot.machine_time for lot in own),
                load=own[-1].load,
                lateness=max(lot.lateness for lot in own),
                penalty=paid,
                profit=float(chosen.profit[last] - sum(changeover_cost[place] for place in places)) - paid,
                retailer_profit=float(chosen.retailer_profit[last]) + paid,
                floor=float(book.floor[chosen.order[last]]),
                days_late=int(max(days_late[place] for place in places)),
                lots=own,
                from_stock=int(stock[last]),
                extra=int(extra[last]),
            )
        )
    return tuple(accepted)


def _of_lots(is_first: Bools, first: Floats, last: Floats) -> Floats:
    return np.where(is_first, first, last)


def changeovers(problem: Problem, route: Ints, has_work: Bools) -> tuple[Floats, Floats]:
    """The machine time and the cost of changing over to each of these lots, which are in production sequence.

    They depend on the family before a lot and on its own route. So far only a change of family counts, whichever it is.
    """
    book, routes = problem.arrays, problem.arrays.routes
    starts_run, made = np.zeros(len(route), dtype=bool), np.flatnonzero(has_work)
    for line, places in rows_by_group(routes.line[route[made]]):
        family = book.family[routes.order[route[made[places]]]]
        starts_run[made[places]] = family != np.append(book.set_up_family[line], family[:-1])
    return routes.changeover_time[route] * starts_run, routes.changeover_cost[route] * starts_run


def line_loads(work: Floats, release: Floats) -> tuple[Floats, Floats]:
    """The machine time at the start and at the end of each lot of one line, which waits where a release makes it."""
    worked = np.cumsum(work)
    worked_before = np.append(0.0, worked)[:-1]
    idle = np.maximum.accumulate(release - worked_before)
    return worked_before + idle, worked + idle
