"""Stages that follow the best plan's own sequence, for a backlog that has no list or too long a one.

Each order may change its option where it stands, leave, or join another place that needs no new changeover. A beam
through such stages finds plans and proves nothing.
"""

from itertools import pairwise

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, runs
from dtdp_xl.model.money import tardiness_penalty
from dtdp_xl.solve.bounds.time_prices import TimePrices
from dtdp_xl.solve.common.backlog import Backlog
from dtdp_xl.solve.common.incumbent import Incumbent
from dtdp_xl.solve.common.selection import as_pairs, first_of_highest
from dtdp_xl.solve.common.workload import NO_LOTS
from dtdp_xl.solve.search.stages import (
    LineStages,
    Restriction,
    Stage,
    choices_within,
    fixed_stage,
    free_stage,
    scaled_costs,
)

# An option is worth a try where it would miss its deadline by up to this many of its own lengths.
_REACH = 2.0


def restriction_along(prices: TimePrices, size: int, best: Incumbent) -> Restriction:
    """The best plan's lots, and about `size` more choices. Split deliveries stay as they are."""
    backlog, options = best.backlog, best.backlog.options
    lot, is_first, finish, _, starts_run = map(np.concatenate, zip(*backlog.lots(best.sequence), strict=True))
    start = finish - np.where(is_first, options.first_length[lot], options.length[lot])
    is_split = np.zeros(backlog.job_count, dtype=bool)
    is_split[options.order[lot[is_first]]] = True
    row, slot, time = _choices(prices, backlog, lot, start, finish)
    is_own = (slot % 2 == 0) & (row == lot[slot // 2])
    is_open = ~is_split[options.order[row]] & (options.first_length[row] == 0)
    is_open &= time + options.length[row] * (1 - _REACH) <= options.deadline[row]
    row, slot, time, is_own = (column[is_own | is_open] for column in (row, slot, time, is_own))

    job, line, end = options.order[row], options.line[row], time + options.length[row]
    net = options.value[row] - tardiness_penalty(options.penalty_rate[row], end - options.due[row])
    net -= prices.cost_until(line, np.minimum(end, backlog.horizon[line])) - prices.cost_until(line, time)
    costs = scaled_costs(backlog, row, net, best.tuning.weight_of_the_line)
    is_chosen, may_reject = choices_within(
        backlog, costs, is_own, np.ones_like(row), job, backlog.made(best.sequence), size
    )
    is_settled = is_split | ((np.bincount(job[is_chosen], minlength=len(is_split)) == backlog.copies) & ~may_reject)
    chosen = np.flatnonzero(is_chosen)[np.lexsort((job[is_chosen], slot[is_chosen]))]
    row, slot, net, job = row[chosen], slot[chosen], net[chosen], job[chosen]

    # Lots that are settled, and can be neither late nor idle, act as one.
    own, is_timed = slot // 2, options.penalty_rate[row] > 0
    has_changeover = options.has_changeovers & starts_run[own] & (slot % 2 == 0) & (np.diff(slot, prepend=-1) > 0)
    is_plain = is_settled[job] & ~is_split[job] & ~is_timed & (options.release[row] <= 0.9 * start[own])
    is_new = (np.diff(slot, prepend=-1) > 0) | (np.diff(job, prepend=-1) != 0) | is_timed | np.roll(is_timed, 1)
    is_new &= ~(is_plain & np.roll(is_plain, 1)) | has_changeover | (np.diff(options.line[row], prepend=-1) != 0)
    stages: dict[int, list[Stage]] = {}
    for first, last in pairwise([*np.flatnonzero(is_new).tolist(), len(row)]):
        rows, on_line = row[first:last], stages.setdefault(int(options.line[row[first]]), [])
        if has_changeover[first]:
            on_line.append(_changeover(backlog, lot[own[first]]))
        if is_split[job[first]]:
            on_line.append(_split_lot(backlog, rows, is_first[own[first]]))
        else:
            stage = fixed_stage if is_settled[job[first]] else free_stage
            on_line.append(stage(backlog, rows, options.deadline[rows], net[first:last]))
    return Restriction(prices, [LineStages(*each) for each in stages.items()], np.inf)


def _choices(
    prices: TimePrices, backlog: Backlog, lot: Ints, start: Floats, finish: Floats
) -> tuple[Ints, Ints, Floats]:
    """Options, their slots and their starts. Slot 2i is the place of lot i, and slot 2i + 1 comes just after it."""
    options = backlog.options
    job = options.order[lot]
    place, row = runs(backlog.first_option[job], np.diff(backlog.first_option)[job])
    is_on_line = options.line[row] == options.line[lot[place]]
    place, row = place[is_on_line], row[is_on_line]
    # Every option also tries the last lot of its family that ends before it would like to start.
    kin = (options.family + 1) * backlog.line_count * options.has_changeovers + options.line
    firsts = np.searchsorted(prices.placements.option, np.arange(len(options) + 1))
    wished = prices.finish[first_of_highest(prices.net, firsts)] - options.length
    by_kin = np.lexsort((finish, kin[lot]))
    found = np.searchsorted(as_pairs(kin[lot], finish)[by_kin], as_pairs(kin, wished), side="right") - 1
    found += (found < 0) | (kin[lot[by_kin[found]]] != kin)
    after = by_kin[np.minimum(found, len(lot) - 1)]
    movers = np.flatnonzero(
        (kin[lot[after]] == kin) & (job[after] != options.order) & (finish[after] >= options.release)
    )
    after = after[movers]
    return np.append(row, movers), np.append(2 * place, 2 * after + 1), np.append(start[place], finish[after])


def _changeover(backlog: Backlog, row: int) -> Stage:
    options = backlog.options
    cost = options.changeover_cost[row]
    amounts = np.array([options.changeover_time[row], 0.0, options.deadline[row] + backlog.horizon.max(), -cost, -cost])
    length, first_length, latest, value, net = amounts[:, None]
    return Stage(None, NO_LOTS, length, first_length, latest, value, net, release=options.release[row])


def _split_lot(backlog: Backlog, rows: Ints, is_first: bool) -> Stage:
    own, none = backlog.options.take(rows), np.zeros(1)
    if is_first:
        latest, penalty = own.first_deadline + backlog.tolerance, (own.first_rate[0], own.first_due[0])
        return Stage(None, rows, own.first_length, none, latest, none, none, *penalty, own.release[0])
    return fixed_stage(backlog, rows, own.deadline, own.value)
