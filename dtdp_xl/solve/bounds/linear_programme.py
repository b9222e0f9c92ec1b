"""The linear relaxation in PuLP, whose dual values are the best time prices.

A lot is booked in the periods that it would occupy if it ended at its deadline, not all in the last of them, which is
much tighter than Model III's own relaxation.
"""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pulp

from dtdp_xl.model.arrays import Bools, Floats, Ints, rows_by_group, runs
from dtdp_xl.solve.bounds.periods import Periods, Placements
from dtdp_xl.solve.bounds.smoothing import smoothed_prices
from dtdp_xl.solve.bounds.time_prices import TimePrices
from dtdp_xl.solve.common.control import Clock
from dtdp_xl.solve.common.highs import linear, run_highs
from dtdp_xl.solve.common.incumbent import Incumbent
from dtdp_xl.solve.common.selection import is_among_least

_WORK_FOR_A_ROW_OR_COLUMN = 300
# In the model's units, in which a usual order takes 1 and earns 1.
_OVERTIME_COST = 1000.0


def price_time(prices: TimePrices, best: Incumbent, is_near: bool = False) -> TimePrices:
    """The best prices that can be found from these, whose bounds go to `best` along the way.

    A large LP is solved on the choices in doubt, then on more until none is missing (*sifting*). Unless the prices
    given are near, smoothing first finds out which those are.
    """
    backlog, tuning = prices.backlog, best.tuning
    least, most = (each * len(prices.levels) for each in tuning.columns_for_a_level)
    in_doubt = int(np.clip(tuning.columns_for_a_job * backlog.job_count, least, most))
    count = tuning.columns_if_near if is_near else max(tuning.columns, in_doubt)
    if len(prices.placements) > tuning.columns_without_smoothing and not is_near:
        prices = smoothed_prices(prices, best)
    elif not is_near:
        count = len(prices.placements) + backlog.job_count
    columns, may_reject, spent = prices.placements.take(slice(0)), np.zeros(backlog.job_count, dtype=bool), 0
    guide, more = prices, count
    while spent < tuning.most_columns and best.clock.left:
        columns, may_reject = _with_choices(guide, more, columns, may_reject)
        job = backlog.options.order[columns.option]
        size = len(columns) + int(may_reject.sum()) - backlog.job_count
        spent += max(size, tuning.most_columns // (tuning.most_lp_rounds_if_near if is_near else tuning.most_lp_rounds))
        best.work += _WORK_FOR_A_ROW_OR_COLUMN * (2 * size + 3 * len(prices.levels)) + len(prices.placements) / 2
        if (solved := _solve(prices, columns, may_reject, best.clock)) is None:
            break
        is_better = solved.bound <= prices.bound + 1e-12 * abs(prices.bound)
        # If too much was fixed, the LP's prices are too wild to point to the columns that are missing.
        is_wild = solved.bound > prices.bound + tuning.wild * abs(prices.bound) and count < len(prices.placements)
        prices = solved if is_better else prices if is_wild else replace(prices, taken=solved.taken)
        best.offer(bound=prices.bound)
        best_inside = np.where(may_reject, 0.0, -np.inf)
        np.maximum.at(best_inside, job, solved.net_of(columns))
        missed = (backlog.copies * (solved.surplus - best_inside)).sum()
        if prices.bound - (solved.bound - missed) <= tuning.settled * abs(prices.bound):
            break
        if is_near and not best.is_worth_more_work:
            break
        count *= 1 + is_wild
        guide, more = (prices, count) if is_wild else (solved, 0)
    return prices


def _with_choices(prices: TimePrices, count: int, columns: Placements, may_reject: Bools) -> tuple[Placements, Bools]:
    """The columns so far, each job's best choice at these prices, and the `count` next best, rejection among them."""
    backlog = prices.backlog
    job, best = backlog.options.order[prices.placements.option], prices.best_placement
    is_rejected = prices.best_net < backlog.rejection_value
    is_in = np.zeros(len(job) + backlog.job_count, dtype=bool)
    if count:
        costs = prices.reduced_cost / backlog.stake[job], (prices.surplus - backlog.rejection_value) / backlog.stake
        is_in = is_among_least(np.concatenate(costs), count + backlog.job_count)
    is_in[best[~is_rejected]] = True
    columns = Placements.joined([columns, prices.peak_placements(np.flatnonzero(is_in[: len(job)]))])
    columns = columns.take(np.unique(columns.option + 1j * columns.finish, return_index=True)[1])
    return columns, (may_reject | is_rejected | is_in[len(job) :]) & ~backlog.is_committed


def _solve(prices: TimePrices, columns: Placements, may_reject: Bools, clock: Clock) -> TimePrices | None:
    """The LP's prices over these columns; None if time runs out."""
    backlog, periods = prices.backlog, prices.periods
    job = backlog.options.order[columns.option]
    copies = backlog.copies[job]
    # In units near 1, whatever the currency and the clock.
    time_unit = float((backlog.options.length * backlog.copies[backlog.options.order]).mean())
    money_unit = float((backlog.stake * backlog.copies).mean())
    # A job with a single choice takes it, so it is a constant.
    is_free = (np.bincount(job, minlength=backlog.job_count) + may_reject > 1)[job]
    column, level, work = _bookings(periods, columns)
    work *= copies[column] / time_unit
    room = periods.level_widths / time_unit - np.bincount(level, work * ~is_free[column], len(prices.levels))

    model, free = pulp.LpProblem("relaxation", pulp.LpMaximize), np.flatnonzero(is_free)
    share = {number: model.add_variable(f"x{number}", lowBound=0) for number in free.tolist()}
    objective = list(zip(share.values(), (columns.value * copies / money_unit)[free].tolist(), strict=True))
    for first, end in pairwise([*np.flatnonzero(np.diff(job[free], prepend=-1)).tolist(), len(free)]):
        taken = linear([(x, 1.0) for x, _ in objective[first:end]])
        model += taken <= 1 if may_reject[job[free[first]]] else taken == 1
    # Idle time carries forward, so that the cumulative capacities make a sparse chain.
    # Dear overtime keeps the model feasible when too many jobs were fixed.
    is_open = is_free[column]
    column, level, work = column[is_open], level[is_open], work[is_open]
    booked, idle = dict(rows_by_group(level)), None
    for number, may_rise in enumerate(periods.may_rise.tolist()):
        own = booked.get(number, slice(0))
        terms: list[tuple[Any, float]] = [*zip(map(share.get, column[own].tolist()), work[own].tolist(), strict=True)]
        terms += [] if may_rise else [(idle, -1.0)]
        idle, overtime = (model.add_variable(f"{name}{number}", lowBound=0) for name in ("idle", "overtime"))
        model += linear([*terms, (idle, 1.0), (overtime, -1.0)]) == float(room[number]), f"level{number}"
        objective.append((overtime, -_OVERTIME_COST))
    model += linear(objective)

    outcome = run_highs(model, clock)
    if not (outcome.is_finished and outcome.has_solution):
        return None
    # The sign of a dual value depends on PuLP's version.
    duals = np.abs([model.get_constraint_by_name(f"level{number}").pi for number in range(len(prices.levels))])
    falling = [np.maximum.accumulate(own[::-1])[::-1] for own in np.split(duals, np.flatnonzero(periods.may_rise))]
    amount = copies.astype(float)
    amount[free] *= [x.value() for x in share.values()]
    taken = columns.take(amount > 1e-6), amount[amount > 1e-6]
    return replace(prices, levels=np.concatenate(falling) * money_unit / time_unit, taken=taken)


def _bookings(periods: Periods, columns: Placements) -> tuple[Ints, Ints, Floats]:
    """Each column, each level whose price it pays, and for how much time."""
    entries, levels = [], len(periods.level_widths)
    for start, end in columns.spans:
        first = start.astype(np.intp)
        column, period = runs(first, np.maximum(np.ceil(end).astype(np.intp) - first, 0))
        low, high = np.maximum(start[column] - period, 0.0), np.minimum(end[column] - period, 1.0)
        work, middle = (high - low) * periods.widths[period], (low + high) / 2
        if periods.slopes:
            entries += [
                (column * levels + 2 * period + side, work * own) for side, own in enumerate((1 - middle, middle))
            ]
        else:
            entries.append((column * levels + period, work))
    cell, work = map(np.concatenate, zip(*entries, strict=True))
    cell, place = np.unique(cell, return_inverse=True)
    return cell // levels, cell % levels, np.bincount(place, work, len(cell)).astype(float)
