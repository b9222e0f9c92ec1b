"""One form for a plan, whichever of its equally good forms the search or HiGHS came upon."""

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, best_rows, runs
from dtdp_xl.solve.common.backlog import Backlog

# Two or three passes settle a good plan. A poor one may go on gaining a little for many more.
_MOST_PASSES = 12


def canonical(backlog: Backlog, sequence: Ints) -> Ints:
    """A valid sequence in canonical form, which earns no less.

    Where there is a list, lots go in its order. An order that ends early takes the best, and then the first, of the
    like options whose deadline it meets.
    """
    options = backlog.options
    if not len(sequence):
        return sequence
    sequence = np.concatenate([lots.row for lots in backlog.lots(sequence)])
    rows, finish = backlog.chosen(sequence), _finishes(backlog, sequence)
    place, other = runs(backlog.first_option[options.order[rows]], np.diff(backlog.first_option)[options.order[rows]])
    for column in (options.length, options.line, options.first_length, options.first_deadline, options.penalty_rate):
        is_like = column[other] == column[rows[place]]
        place, other = place[is_like], other[is_like]

    def best_met() -> Ints:
        is_met = (finish[place] <= options.deadline[other] + backlog.tolerance) | (other == rows[place])
        return other[best_rows(place, np.where(is_met, options.value[other], -np.inf))]

    if not backlog.has_list:
        better = np.arange(len(options))
        better[rows] = best_met()
        return better[sequence]
    # Where options differ in their deadline alone, forget which of them was chosen.
    is_equal = options.value[other] == options.value[rows[place]]
    rows = other[best_rows(place, np.where(is_equal, options.deadline[other], -np.inf))]
    tried = sequence[:0]
    for _ in range(_MOST_PASSES):
        in_order = _list_order(backlog, rows, finish)
        finish[in_order] = _finishes(backlog, backlog.with_first_lots(rows[in_order]))
        rows, before = best_met(), tried
        if np.array_equal(before, tried := backlog.with_first_lots(rows[in_order])):
            break
    profit = backlog.profit(sequence)
    return tried if backlog.profit(tried) >= profit - 1e-12 * abs(profit) else sequence


def _finishes(backlog: Backlog, sequence: Ints) -> Floats:
    return np.concatenate([lots.finish[~lots.is_first] for lots in backlog.lots(sequence)])


def _list_order(backlog: Backlog, rows: Ints, finish: Floats) -> Ints:
    """By the rule of `steps.step_list`. Lots due together go by their earnings for their time, and then by name."""
    made, finish = backlog.options.take(rows), finish - backlog.tolerance
    pivot, is_timed = backlog.pivot[made.line], made.penalty_rate > 0
    is_late = is_timed & (finish > pivot)
    is_straddling = is_late & (finish - made.length + 2 * backlog.tolerance < pivot)
    edges = np.unique(made.deadline)
    stretch_end = edges[np.minimum(np.searchsorted(edges, finish), len(edges) - 1)]
    due = np.where(is_timed, np.minimum(made.deadline, np.where(is_late, stretch_end, pivot)), made.deadline)
    priority = np.where(is_late, made.penalty_rate, made.value) / made.length
    return np.lexsort((rows, -priority, ~is_late, ~is_straddling, due, made.line))
