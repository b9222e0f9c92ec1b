"""The sequence of a plan's lots, which decides who is late when the orders turn out large."""

from collections.abc import Iterator

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, first_of_each
from dtdp_xl.model.money import tardiness_penalty
from dtdp_xl.planning.expected.offers import Appraisals
from dtdp_xl.planning.typed.workloads import MenuWorkload

_MOST_CELLS = 500_000
_NOTHING = -1


def in_sequence(posed: MenuWorkload, appraisals: Appraisals, rows: Ints, *, surest_last: bool) -> Ints:
    """Promised options by deadline. Within one, commitments come first, and those that lose little by lateness last.

    The last lot of a date is the likeliest to be late, and its chance counts only the seasons in which it is accepted.
    So a little more fits if it is one that is seldom refused. `appraisals` are by option.
    """
    problem, workload = posed.problem, posed.workload
    options, terms, own = workload.options.take(rows), posed.menu.take(posed.menu_row[rows]), appraisals.take(rows)
    # At the end of production, what is late is not sold at all.
    is_at_end = options.deadline >= problem.plant.total_capacity[options.line]
    at_stake = np.where(is_at_end, own.value, problem.arrays.tardiness_cost[terms.order] * terms.quantity)
    chance, is_free = own.chance_accepted.round(1) * surest_last, ~workload.is_committed[options.order]
    keys = workload.rank[options.order], -at_stake / terms.machine_time, chance, is_free, options.deadline
    return rows[np.lexsort(keys)]


def reorderings(posed: MenuWorkload, appraisals: Appraisals, sequence: Ints) -> Iterator[Ints]:
    """Valid sequences in which one order leaves, one comes, or both, the most promising first.

    The solver charges each lot for its typed finish. A finish that varies costs more, and so does a line that is full
    to the end. There are none for a book that is too large, in which one order matters little.
    """
    # By calendar days a row of the menu has an option for each day. The last stands for them all.
    last_option = np.append(first_of_each(posed.menu_row)[1:], len(posed.menu_row)) - 1
    if posed.broken_promises or not len(posed.menu_row):
        return
    table = _neighbours(posed, last_option[np.searchsorted(last_option, sequence)], last_option)
    worth, load = _rough_worth(posed, appraisals, table)
    # Sequences that differ only in how the lines' lots are interleaved have one worth.
    for place in np.unique(-worth.astype(np.float32), return_index=True)[1].tolist():
        if worth[place] == -np.inf:
            return
        is_lot = table[place] != _NOTHING
        found = _cheapest_options(posed, table[place, is_lot], load[place, is_lot])
        if posed.workload.profit(found) > -np.inf:
            yield found


def _neighbours(posed: MenuWorkload, sequence: Ints, options: Ints) -> Ints:
    """A sequence in each row, padded with `_NOTHING`."""
    workload, padded = posed.workload, np.append(sequence, _NOTHING)
    order_of = np.append(workload.options.order, _NOTHING)
    comers = np.append(options, _NOTHING)
    stays_out = ~np.isin(order_of[comers], order_of[sequence])
    is_swap = ~np.append(workload.is_committed, False)[order_of[padded], None] & stays_out
    leaves, comes = np.nonzero(is_swap | (order_of[padded, None] == order_of[comers]))
    places = np.arange(len(padded))
    if len(leaves) * len(places) ** 2 > _MOST_CELLS:
        return np.empty((0, len(places)), dtype=np.intp)
    others = np.where(places == leaves[:, None], _NOTHING, padded)
    is_before = places < places[:, None]
    shifted = np.where(is_before, others[:, None, :], np.roll(others, 1, axis=1)[:, None, :])
    return np.where(places == places[:, None], comers[comes, None, None], shifted).reshape(-1, len(places))


def _rough_worth(posed: MenuWorkload, appraisals: Appraisals, table: Ints) -> tuple[Floats, Floats]:
    """Each row's mean profit with the loads one deviation up and one down, and the typed load of each lot."""
    problem, options, is_lot = posed.problem, posed.workload.options, table != _NOTHING
    plant, line, terms = problem.plant, options.line[table], posed.menu.take(posed.menu_row[table])
    load, variance = np.zeros((2, *table.shape))
    for number in np.unique(options.line).tolist():
        is_here = is_lot & (line == number)
        load += is_here * np.cumsum(is_here * terms.machine_time, axis=1)
        variance += is_here * np.cumsum(is_here * appraisals.work_variance[table], axis=1)
    worth, end = np.zeros(len(table)), plant.total_capacity[line]
    deviation, rate = np.sqrt(variance), problem.arrays.tardiness_cost[terms.order] * terms.quantity
    # A lot is late partly because it is large, and then more units pay the penalty.
    growth = np.minimum(appraisals.work_variance[table] / np.where(variance > 0, deviation, 1) / terms.machine_time, 1)
    for side in (-1, 1):
        finish = load + side * deviation
        charged = plant.charged_lateness(line.ravel(), np.minimum(finish, end).ravel(), terms.due.ravel())
        penalty = tardiness_penalty(rate * (1 + side * growth), charged.reshape(table.shape))
        share_made = 1 - np.clip((finish - end) / terms.machine_time, 0.0, 1.0)
        worth += (is_lot * share_made * (appraisals.value[table] - penalty)).sum(axis=1) / 2
    fits = (load <= options.deadline[table] + plant.tolerance).all(axis=1)
    return np.where(fits, worth, -np.inf), load


def _cheapest_options(posed: MenuWorkload, last_options: Ints, load: Floats) -> Ints:
    """For each lot, the option of its row of the menu with the first deadline that it meets."""
    deadline, tolerance = posed.workload.options.deadline, posed.workload.tolerance
    first_options = np.searchsorted(posed.menu_row, posed.menu_row[last_options])
    lots = zip(first_options.tolist(), last_options.tolist(), load.tolist(), strict=True)
    found = [first + np.searchsorted(deadline[first:last], finish - tolerance) for first, last, finish in lots]
    return np.array(found, dtype=np.intp)
