"""Dynamic programming over the sets of orders made, which proves the optimum of a small book that has no list.

A label is a partial plan: its set, and the time and family that its line has reached. Each round adds one lot to every
label. One is dropped if another with its set and family is no later and no poorer, or if its bound is too low.
"""

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints
from dtdp_xl.model.money import tardiness_penalty
from dtdp_xl.solve.bounds.time_prices import TimePrices
from dtdp_xl.solve.common.backlog import Backlog
from dtdp_xl.solve.common.incumbent import Incumbent
from dtdp_xl.solve.common.selection import is_among_least
from dtdp_xl.solve.search.ancestry import Ancestry
from dtdp_xl.solve.search.tallies import undominated

MADE, FAMILY, TIME, PROFIT, NODE = range(5)
_CELLS = 4000


def search_subsets(prices: TimePrices, width: int, best: Incumbent) -> None:
    """For whole deliveries, and jobs of one order each. `best` gets the plan and the bound, unless time runs out."""
    backlog, ancestry = best.backlog, Ancestry()
    outlook, cut_bound = _Outlook(prices, backlog), -np.inf
    ended = np.array([[0.0], [-1], [0], [backlog.base], [-1]])
    for line in backlog.used_lines:
        ended[FAMILY], ended[TIME] = backlog.set_up_for[line], 0.0
        labels, rounds = ended[:, _undominated(ended, 1.0)], []
        while labels.size:
            if not best.clock.left:
                return
            best.clock.tick()
            rounds.append(labels)
            children, row = _children(backlog, line, labels)
            best.work += 20_000 + 3 * len(row)
            kept = _undominated(children, backlog.horizon[line])
            bound = outlook.bound(line, children[:, kept])
            is_alive = bound > best.cutoff
            is_kept = is_alive & is_among_least(-bound, width)
            cut_bound = max(cut_bound, bound[is_alive & ~is_kept].max(initial=-np.inf))
            labels = children[:, kept[is_kept]]
            labels[NODE] = ancestry.add(labels[NODE].astype(np.int32), row[kept[is_kept]])
        ended = np.hstack(rounds)
    needed = int((1 << np.flatnonzero(backlog.is_committed)).sum())
    profit = np.where(ended[MADE].astype(np.intp) & needed == needed, ended[PROFIT], -np.inf)
    sequence = np.array(ancestry.choices(int(ended[NODE, profit.argmax()])), dtype=np.intp)
    best.offer(sequence, max(cut_bound, profit.max()))


def _undominated(labels: Floats, horizon: float) -> Ints:
    return undominated((labels[: FAMILY + 1] + 1).astype(np.uint64), labels[TIME] / horizon, labels[PROFIT])


def _children(backlog: Backlog, line: int, labels: Floats) -> tuple[Floats, Ints]:
    """Each label with each option that may come next, and that option."""
    options, made, parts, rows = backlog.options, labels[MADE].astype(np.intp), [], []
    for job in np.unique(options.order[backlog.rows_on[line]]).tolist():
        own = backlog.rows_on[line][options.order[backlog.rows_on[line]] == job]
        one, parents = own[0], labels[:, made >> job & 1 == 0]
        changes = (parents[FAMILY] != options.family[one]) | (options.family[one] < 0)
        start = np.maximum(parents[TIME], options.release[one]) + options.changeover_time[one] * changes
        way, parent = np.nonzero(start <= (options.deadline[own] - options.length[own] + backlog.tolerance)[:, None])
        children, row = parents[:, parent], own[way]
        children[MADE] += 1 << job
        children[FAMILY], children[TIME] = options.family[one], start[parent] + options.length[row]
        penalty = tardiness_penalty(options.penalty_rate[row], children[TIME] - options.due[row])
        children[PROFIT] += options.value[row] - penalty - options.changeover_cost[one] * changes[parent]
        parts.append(children)
        rows.append(row)
    return np.hstack(parts), np.concatenate(rows)


class _Outlook:
    """What a label can still earn: the price of the time left, and the net earnings of the orders left."""

    def __init__(self, prices: TimePrices, backlog: Backlog) -> None:
        options, self._prices, self._backlog = backlog.options, prices, backlog
        self._nets, self._later_time = {}, {}
        family = options.family[backlog.first_option[:-1]]
        self._families, kin = np.unique(np.where(family < 0, -2 - np.arange(len(family)), family), return_inverse=True)
        self._is_member = (kin[:, None] == np.arange(len(self._families))) * 1.0
        # The least that each family pays for a changeover, in money and in time.
        lowest = np.array([own.min(initial=np.inf) for own in prices.periods.by_line(prices.levels)])[options.line]
        charge = (options.changeover_cost + options.changeover_time * lowest) * ~np.isin(
            options.family, backlog.set_up_for[backlog.set_up_for >= 0]
        )
        self._changeover = np.full(len(self._families), np.inf)
        np.minimum.at(self._changeover, kin[options.order], charge)
        later, later_time = backlog.rejection_value, 0.0
        for line in reversed(backlog.used_lines):
            edges = np.linspace(0, backlog.horizon[line], _CELLS + 1)
            nets, after = np.tile(later, (_CELLS + 1, 1)), prices.time_value(line, edges[1:])
            for row in backlog.rows_on[line].tolist():
                # From each cell, a lot ends no sooner than this, and surely occupies the time from the cell's end.
                finish = np.maximum(edges[:-1], options.release[row]) + options.length[row]
                charge = after - prices.time_value(line, edges[:-1] + options.length[row])
                net = options.value[row] - tardiness_penalty(options.penalty_rate[row], finish - options.due[row])
                fits = (finish <= options.deadline[row] + 2 * backlog.tolerance) & (edges[1:] >= options.release[row])
                column = nets[:-1, options.order[row]]
                np.maximum(column, np.where(fits, net - charge, -np.inf), out=column)
            self._nets[line], self._later_time[line] = np.maximum.accumulate(nets[::-1])[::-1], later_time
            later, later_time = self._nets[line][0], later_time + prices.time_value(line, 0.0)

    def bound(self, line: int, labels: Floats) -> Floats:
        cell = np.minimum(labels[TIME] / self._backlog.horizon[line] * _CELLS, _CELLS).astype(np.intp)
        is_made = labels[MADE].astype(np.intp)[:, None] >> np.arange(self._backlog.job_count) & 1
        by_family = np.where(is_made, 0.0, np.maximum(self._nets[line][cell], -1e300)) @ self._is_member
        to_come = by_family - np.clip(by_family, 0.0, self._changeover) * (labels[FAMILY][:, None] != self._families)
        time_left = self._prices.time_value(line, labels[TIME]) + self._later_time[line]
        return np.asarray(labels[PROFIT] + time_left + to_come.sum(axis=1))
