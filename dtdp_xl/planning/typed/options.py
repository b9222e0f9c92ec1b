"""The rows of a menu as the solver's options: lengths, deadlines and penalty rates in machine time."""

from dataclasses import replace

import numpy as np

from dtdp_xl.errors import InputError, Issue
from dtdp_xl.limits import MAX_PAIRS
from dtdp_xl.model.arrays import Floats, Ints, rows_by_group, runs
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.money import tardiness_penalty
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.schedule import may_be_late
from dtdp_xl.model.settings import Contract
from dtdp_xl.solve.workload import Options


def options_of(problem: Problem, contract: Contract, menu: Menu, value: Floats) -> tuple[Options, Ints]:
    """The options, and each one's row of the menu. Those with nothing left to make are still there, with no length."""
    book, plant = problem.arrays, problem.plant
    line, is_soft = book.routes.line[menu.route], may_be_late(problem, contract, menu)
    first_length, length = book.lot_times(menu.route, menu.quantity, menu.first_quantity)
    limit = np.where(is_soft, book.latest_due[menu.order], menu.due)
    rate = book.tardiness_cost[menu.order] * menu.quantity * is_soft
    options = Options(menu.order, line, length, first_length, plant.capacity(line, limit), value, rate)
    row = np.flatnonzero((limit >= problem.timeline.now) | book.is_agreed[menu.order])
    if len(row) < len(menu):
        options = options.take(row)
    if not options.penalty_rate.any():
        return options, row
    if plant.counts_days:
        return _one_for_each_day(problem, options, row, menu.due[row])
    rate = options.penalty_rate / plant.day_length[options.line]
    paid_so_far = tardiness_penalty(rate, -plant.signed_capacity(options.line, menu.due[row]))
    return replace(options, value=options.value - paid_so_far, penalty_rate=rate), row


def _one_for_each_day(problem: Problem, options: Options, row: Ints, due: Floats) -> tuple[Options, Ints]:
    """By calendar days a penalty rises in steps, so each day on which a lot may end is an option with a deadline."""
    has_penalty = options.penalty_rate > 0
    parts, origins = [options.take(~has_penalty)], [np.flatnonzero(~has_penalty)]
    for line, places in rows_by_group(options.line[has_penalty]):
        places = np.flatnonzero(has_penalty)[places]
        mornings, capacity = problem.plant.mornings(line)
        last = np.minimum(np.searchsorted(capacity, options.deadline[places]), len(mornings) - 1)
        on_time = np.searchsorted(mornings, due[places], side="right") - 1
        soonest = np.searchsorted(capacity, options.length[places] - problem.plant.tolerance)
        first = np.minimum(np.maximum(on_time, soonest), last)
        _check_size(sum(map(len, parts)) + int((last - first + 1).sum(dtype=np.int64)))
        owner, day = runs(first, last - first + 1)
        daily = options.take(places[owner])
        penalty = tardiness_penalty(daily.penalty_rate, mornings[day] - due[places[owner]])
        deadline = np.minimum(capacity[day], daily.deadline)
        parts.append(replace(daily, deadline=deadline, value=daily.value - penalty, penalty_rate=0 * penalty))
        origins.append(places[owner])
    origin = np.concatenate(origins)
    in_order = np.argsort(origin, kind="stable")
    return Options.joined(parts).take(in_order), row[origin[in_order]]


def _check_size(options: int) -> None:
    if options > MAX_PAIRS:
        message = f"Lateness by calendar days has more than {MAX_PAIRS:,} pairs of order and day to weigh."
        raise InputError([Issue(f"{message} Set Lateness to machine time, or give the orders a Latest due date.")])
