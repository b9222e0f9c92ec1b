"""The rows of a menu as the solver's options: lengths, deadlines and penalty rates in machine time."""

from dataclasses import replace

import numpy as np

from dtdp_xl.errors import InputError, Issue
from dtdp_xl.limits import MAX_PAIRS
from dtdp_xl.model.arrays import Bools, Floats, Ints, rows_by_group, runs
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.money import tardiness_penalty
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.schedule import finish_by, may_be_late
from dtdp_xl.model.settings import Contract
from dtdp_xl.solve.common.workload import Options, Stock

# The names of each lot's length, deadline, due time and penalty rate among the options' columns.
_FIRST_LOT = "first_length", "first_deadline", "first_due", "first_rate"
_LAST_LOT = "length", "deadline", "due", "penalty_rate"


def options_of(problem: Problem, contract: Contract, menu: Menu, value: Floats) -> tuple[Options, Ints]:
    """The options, and each one's row of the menu. Those with nothing left to make are there too, with no length."""
    book, (first_limit, limit) = problem.arrays, finish_by(problem, contract, menu)
    is_soft, (first_rate, rate) = may_be_late(problem, contract, menu), _rates(problem, menu)
    first_due, due = _ready_times(problem, menu)
    value = _still_open(problem, menu, value, (first_rate, first_due), (rate * ~is_soft, due))
    options = _timed(problem, menu, value, first_limit, limit)
    row = np.flatnonzero((limit >= problem.timeline.now) | book.is_agreed[menu.order])
    options = options if len(row) == len(menu) else options.take(row)
    return _with_penalty(problem, options, row, _LAST_LOT, rate * is_soft, due)


def late_options_of(problem: Problem, menu: Menu, value: Floats) -> tuple[Options, Ints]:
    """The same for promises that are broken: each lot may end at any time, at its Tardiness cost."""
    (first_rate, rate), (first_due, due) = _rates(problem, menu), _ready_times(problem, menu)
    is_made = problem.arrays.lot_units(menu.route, menu.quantity, menu.first_quantity)[0] == 0
    never, value = np.full(len(menu), np.inf), _still_open(problem, menu, value, (first_rate * is_made, first_due))
    options = _timed(problem, menu, value, never, never)
    options, row = _with_penalty(problem, options, np.arange(len(menu)), _LAST_LOT, rate, due)
    options = replace(options, first_deadline=options.deadline * (options.first_length > 0))
    return _with_penalty(problem, options, row, _FIRST_LOT, first_rate * ~is_made, first_due)


def _rates(problem: Problem, menu: Menu) -> tuple[Floats, Floats]:
    """What each row's first lot and its last pay for a unit of lateness."""
    first, last = problem.arrays.lots_to_ship(menu.order, menu.quantity, menu.first_quantity)
    tardiness_cost = problem.arrays.tardiness_cost[menu.order]
    return tardiness_cost * first, tardiness_cost * last


def _ready_times(problem: Problem, menu: Menu) -> tuple[Floats, Floats]:
    book = problem.arrays
    return book.ready_by(menu.order, book.first_due[menu.order]), book.ready_by(menu.order, menu.due)


def _still_open(problem: Problem, menu: Menu, value: Floats, *lots: tuple[Floats, Floats]) -> Floats:
    """What a row adds to the workload's base. Each of the `lots`, a rate and a due time, pays for its days so far."""
    book = problem.arrays
    value = value - (book.progress.paid + book.progress.if_left_out)[menu.order]
    for rate, due in lots:
        late = np.flatnonzero((rate > 0) & (due < problem.timeline.now))
        so_far = problem.plant.charged_lateness(book.routes.line[menu.route[late]], 0.0, due[late])
        value[late] -= tardiness_penalty(rate[late], so_far)
    return np.asarray(value)


def stock_of(problem: Problem, terms: Menu) -> Stock | None:
    """For the options that stand for these `terms`, if any of them could take some."""
    book = problem.arrays
    if not book.stock.any():
        return None
    has_stock = _has_stock(problem, np.arange(len(problem.orders)))
    first_units, units = book.lot_units(terms.route, terms.quantity, terms.first_quantity)
    if not (has_stock[terms.order] & (units > 0)).any():
        return None
    return Stock(
        book.stock, np.where(has_stock, book.product, -1), first_units, units, book.routes.time_per_unit[terms.route]
    )


def _has_stock(problem: Problem, order: Ints) -> Bools:
    return np.append(problem.arrays.stock, 0.0)[problem.arrays.product[order]] > 0


def _timed(problem: Problem, menu: Menu, value: Floats, first_limit: Floats, limit: Floats) -> Options:
    """With no penalties yet. The limits are on the clock."""
    book, plant, routes = problem.arrays, problem.plant, problem.arrays.routes
    line, (first_length, length) = (
        routes.line[menu.route],
        book.lot_times(menu.route, menu.quantity, menu.first_quantity),
    )
    return Options.of(
        menu.order,
        line=line,
        length=length,
        deadline=plant.capacity(line, limit),
        value=value,
        first_length=first_length,
        first_deadline=plant.capacity(line, first_limit) if first_length.any() else 0,
        family=book.family[menu.order],
        **{name: getattr(routes, name)[menu.route] for name in ("release", "changeover_time", "changeover_cost")},
    )


def _with_penalty(
    problem: Problem, options: Options, row: Ints, lot: tuple[str, str, str, str], rate: Floats, due: Floats
) -> tuple[Options, Ints]:
    """Gives one `lot` of each option a `rate` from its `due` time on the clock. Both are by row of the menu."""
    plant, rate, due = problem.plant, rate[row], due[row]
    if not rate.any():
        return options, row
    if plant.counts_days:
        return _one_for_each_day(problem, options, row, lot, rate, due)
    rate, time = rate / plant.day_length[options.line], plant.signed_capacity(options.line, due)
    changes = {"value": options.value - tardiness_penalty(rate, -time), lot[2]: np.maximum(time, 0.0), lot[3]: rate}
    return replace(options, **changes), row


def _one_for_each_day(
    problem: Problem, options: Options, row: Ints, lot: tuple[str, str, str, str], rate: Floats, due: Floats
) -> tuple[Options, Ints]:
    """By calendar days a penalty rises in steps, so each day on which a lot may end is an option with a deadline."""
    length, deadline = getattr(options, lot[0]), getattr(options, lot[1])
    origins, deadlines, penalties = [np.flatnonzero(rate == 0)], [deadline[rate == 0]], [rate[rate == 0]]
    # Stock may leave nothing to make.
    soonest = np.where(_has_stock(problem, options.order) | (length == 0), 0.0, options.release + length)
    for line, places in rows_by_group(options.line[rate > 0]):
        places = np.flatnonzero(rate)[places]
        mornings, capacity = problem.plant.mornings(line)
        last = np.minimum(np.searchsorted(capacity, deadline[places]), len(mornings) - 1)
        on_time = np.searchsorted(mornings, due[places], side="right") - 1
        first = np.minimum(
            np.maximum(on_time, np.searchsorted(capacity, soonest[places] - problem.plant.tolerance)), last
        )
        _check_size(sum(map(len, origins)) + int((last - first + 1).sum(dtype=np.int64)))
        owner, day = runs(first, last - first + 1)
        origins.append(places[owner])
        deadlines.append(np.minimum(capacity[day], deadline[origins[-1]]))
        penalties.append(tardiness_penalty(rate[origins[-1]], mornings[day] - due[origins[-1]]))
    in_order = np.argsort(np.concatenate(origins), kind="stable")
    origin, deadline, penalty = (np.concatenate(parts)[in_order] for parts in (origins, deadlines, penalties))
    daily = options.take(origin)
    return daily.changed(**{"value": daily.value - penalty, lot[1]: deadline}), row[origin]


def _check_size(options: int) -> None:
    if options > MAX_PAIRS:
        message = f"Lateness by calendar days has more than {MAX_PAIRS:,} pairs of order and day to weigh."
        raise InputError([Issue(f"{message} Set Lateness to machine time, or give the orders a Latest due date.")])
