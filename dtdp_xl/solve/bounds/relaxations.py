"""Changeovers and stock, put in terms that time prices can bound."""

from dataclasses import replace

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, rows_by_group
from dtdp_xl.solve.bounds.linear_programme import price_time
from dtdp_xl.solve.bounds.periods import periods_of
from dtdp_xl.solve.bounds.time_prices import TimePrices, flat_prices
from dtdp_xl.solve.common.backlog import Backlog
from dtdp_xl.solve.common.control import Effort
from dtdp_xl.solve.common.incumbent import Incumbent
from dtdp_xl.solve.common.workload import NO_LOTS, Options, Workload

# An order that may be filled partly from stock stands as this many small ones, each made or taken from stock.
_PIECES = 10_000


def relaxed_prices(backlog: Backlog, best: Incumbent) -> TimePrices:
    """The best prices that time allows, for a backlog with the same rows and no changeovers. `best` gets the bounds."""
    options, copies = backlog.options, backlog.copies[backlog.options.order]
    shared = _relaxed(backlog, (options.length + options.first_length) * copies)
    prices = flat_prices(shared, periods_of(backlog, best.tuning))
    best.offer(bound=prices.bound)
    if not (options.has_changeovers or options.release.any()):
        return price_time(prices, best)
    for is_again in (False, True)[: 1 + options.has_changeovers]:
        if is_again and best.clock.left:
            # Orders that are sure to be made cannot dodge their shares.
            stake = backlog.stake[options.order]
            weight = np.where(backlog.is_committed[options.order], stake, prices.option_net.clip(0) + 1e-3 * stake)
            prices = TimePrices.of(_relaxed(backlog, weight * copies), prices.periods, prices.levels)
        unsure = best.of_part(prices.backlog, NO_LOTS, -np.inf)
        prices = price_time(prices, unsure)
        best.work += unsure.work
        best.offer(bound=_bound_if_prices_rise(backlog, prices))
    if best.bound > prices.bound + best.tuning.wild * abs(prices.bound) and best.clock.left:
        # That caution was dear, and prices that only fall may prove more.
        falling = replace(prices.periods, rises=[own[:0] for own in prices.periods.rises])
        unsure = best.of_part(prices.backlog, NO_LOTS, -np.inf)
        best.offer(bound=price_time(flat_prices(prices.backlog, falling), unsure).bound)
        best.work += unsure.work
    return prices


def _relaxed(backlog: Backlog, weight: Floats) -> Backlog:
    """A split delivery that may be late counts as one lot, with the last one's penalty."""
    options = backlog.options
    is_own = backlog.first_line is None or backlog.first_line == options.line
    if (joined := options.first_length * (options.is_timed & is_own)).any():
        options = replace(options, length=options.length + joined, first_length=options.first_length - joined)
    return _sharing_changeovers(replace(backlog, options=options), weight)


def _sharing_changeovers(backlog: Backlog, weight: Floats) -> Backlog:
    """Each order of a family bears a share of one changeover on each line, by the `weight` of its best option there.

    Whatever is made of the family on the line bears no more than the changeover that it needs, and bears it later.
    """
    options = backlog.options
    if not options.has_changeovers:
        return backlog
    kin = _kin(backlog)
    _, first, route = np.unique(options.order * backlog.line_count + options.line, True, True)
    route_weight = -_least(route, -weight)
    share = route_weight[route] / np.bincount(kin[first], route_weight)[kin] / backlog.copies[options.order]
    share *= (options.family < 0) | (options.family != backlog.set_up_for[options.line])
    time, cost = (share * _least(kin, own)[kin] for own in (options.changeover_time, options.changeover_cost))
    is_on_first = (options.first_length > 0) & (backlog.first_line is None or backlog.first_line == options.line)
    changes = {
        "length": options.length + time * ~is_on_first,
        "first_length": options.first_length + time * is_on_first,
        "release": np.maximum(options.release - time, 0.0),
        "value": options.value - cost,
        "changeover_time": 0,
        "changeover_cost": 0,
    }
    return replace(backlog, options=options.changed(**changes))


def _bound_if_prices_rise(backlog: Backlog, prices: TimePrices) -> float:
    """First lots and changeovers may then be cheaper earlier, so they pay the lowest price that they could."""
    options, shared, periods = backlog.options, prices.backlog.options, prices.periods
    if all((np.diff(levels) <= 0).all() for levels in periods.by_line(prices.levels)):
        return prices.bound
    last_lots = replace(options, value=shared.value, first_length=np.zeros(len(options)))
    own = TimePrices.of(replace(backlog, options=last_lots), periods, prices.levels)
    option, kin = own.placements.option, _kin(backlog)
    line, opens = options.line[option], _least(kin, options.release)[kin][option]
    # Each placement stands for the finishes up to its option's next.
    until = np.where(np.diff(option, append=-1) == 0, np.roll(own.placements.finish, -1), own.placements.finish)
    is_own = backlog.first_line is None or (backlog.first_line == options.line)[option]
    net = own.net - (shared.length - options.length)[option] * _lowest_price(prices, line, opens, until)
    until = np.minimum(until, options.first_deadline[option])
    net -= shared.first_length[option] * is_own * _lowest_price(prices, line, opens, until)
    surplus = np.maximum(np.maximum.reduceat(net, own.first_placement[:-1]), backlog.rejection_value)
    return float(backlog.base + prices.price_of_all_time + (backlog.copies * surplus).sum())


def _lowest_price(prices: TimePrices, line: Ints, start: Floats, end: Floats) -> Floats:
    periods, lowest = prices.periods, np.zeros(len(line))
    for number, rows in rows_by_group(line):
        marks, levels = periods.marks[number], periods.by_line(prices.levels)[number]
        levels = levels[1::2] if periods.slopes else levels
        between = np.minimum.accumulate(np.where(np.tri(len(levels), k=-1, dtype=bool), np.inf, levels), axis=1)
        first = np.minimum(np.searchsorted(marks, start[rows], side="right"), len(levels)) - 1
        lowest[rows] = between[first, np.clip(np.searchsorted(marks, end[rows]) - 1, first, len(levels) - 1)]
    return lowest


def _kin(backlog: Backlog) -> Ints:
    """By option: a number for its family on its line."""
    options = backlog.options
    family = np.where(options.family < 0, options.family.max() + 1 + options.order, options.family)
    return np.unique(family * backlog.line_count + options.line, return_inverse=True)[1]


def _least(group: Ints, values: Floats) -> Floats:
    least = np.full(group.max() + 1, np.inf)
    np.minimum.at(least, group, values)
    return least


def stock_relaxation(workload: Workload, effort: Effort) -> tuple[float, Floats]:
    """A bound that counts each product's stock as a line of its own, and the units that its LP gives each order."""
    if not len(workload.options):
        return workload.base, np.zeros(len(workload.rank))
    backlog, orders, units = _with_stock_as_lines(workload)
    if not backlog.job_count:
        return backlog.base, np.zeros(len(workload.rank))
    best = Incumbent(backlog, NO_LOTS, -np.inf, Effort(effort.clock, tuning=effort.tuning))
    prices = relaxed_prices(backlog, best)
    rows, amount = prices.placements.option[prices.best_placement], np.where(prices.best_net > 0, backlog.copies, 0.0)
    if prices.taken:
        rows, amount = prices.taken[0].option, prices.taken[1]
    options = backlog.options
    given = np.bincount(orders[options.order[rows]], amount * units[rows] / _PIECES, len(workload.rank))
    # A real part of a lot need not be a whole number of pieces, which could save it the price of one.
    piece = np.maximum.reduceat(options.length, backlog.first_option[:-1])[backlog.copies > 1].sum()
    return best.bound + float(prices.levels.max() * piece), np.floor(given + 1e-6)


def _with_stock_as_lines(workload: Workload) -> tuple[Backlog, Ints, Floats]:
    """Each option as it is, with its first lot from stock, and all from stock. Any use of stock is a mix of these.

    Returns also each job's order, and the units of stock in each option. Ready options have a line with room for all.
    """
    assert workload.stock
    stock, options, ready_line = workload.stock, workload.options, workload.line_count
    product, is_ready = stock.product[options.order], options.length == 0
    pieces, all_units = np.where(product >= 0, _PIECES, 1), stock.first_units + stock.units
    # Stock is counted in the machine time that it saves, so that the LP is well scaled.
    pace = float(stock.time_per_unit.mean())
    store, on_hand, room = ready_line + 1 + product, stock.on_hand[product] * pace, options.deadline - options.release
    length, first_length = options.length / pieces, options.first_length / pieces
    made = replace(
        options,
        length=np.where(product >= 0, np.minimum(length, room), length),
        first_length=first_length,
        value=options.value / pieces,
        penalty_rate=options.penalty_rate / pieces,
    )
    can_be_made = (made.length > 0) & (made.length <= room + 1.5 * workload.tolerance)
    has_first_room = (first_length == 0) | (options.release < options.first_deadline)
    not_made = Options.of(
        options.order,
        line=np.where(is_ready, ready_line, store),
        length=np.where(is_ready, 1.0, all_units) * pace / pieces,
        deadline=np.where(is_ready, 2 * len(workload.rank) * pace, on_hand),
        value=made.value,
    )
    first_from_stock = replace(made, first_length=stock.first_units * pace / pieces, first_deadline=on_hand)
    variants = Options.joined([made, first_from_stock, not_made])
    is_there = (
        can_be_made & has_first_room,
        can_be_made & (product >= 0) & (first_length > 0),
        is_ready | (product >= 0),
    )
    rows = np.flatnonzero(np.concatenate(is_there))
    rows = rows[np.argsort(workload.rank[variants.order[rows]], kind="stable")]
    is_new = np.diff(variants.order[rows], prepend=-1) != 0
    orders = variants.order[rows][is_new]
    backlog = Backlog(
        replace(variants.take(rows), order=np.cumsum(is_new) - 1),
        np.where(stock.product[orders] >= 0, _PIECES, 1),
        workload.is_committed[orders],
        np.append(workload.set_up_for, np.full(1 + len(stock.on_hand), -1)),
        workload.tolerance / _PIECES,
        workload.base,
        first_line=np.concatenate([options.line, store, not_made.line])[rows],
    )
    return backlog, orders, np.concatenate([0 * length, stock.first_units, all_units * ~is_ready])[rows]
