"""Orders of one family tied into bundles, so that annealing can arrange the runs of a large book."""

from functools import cache
from itertools import pairwise

import numpy as np

from dtdp_xl.model.arrays import Ints
from dtdp_xl.solve.common.parameters import Tuning
from dtdp_xl.solve.common.selection import as_pairs
from dtdp_xl.solve.search.pieces import ITEM, LINK, Catalogue, Piece, Way


class Bundles:
    """A catalogue whose items are bundles. `lines` has them in the order of a sequence, and those left out last.

    A bundle is a part of one run, whose orders are wished for at about the same time, and the family's rejected orders
    that are too. A sequence that `is_rough` has no runs to speak of, so each family on a line counts as one.
    """

    def __init__(self, lots: Catalogue, sequence: Ints, is_rough: bool, tuning: Tuning, seed: int) -> None:
        backlog, prices, options = lots.backlog, lots.prices, lots.backlog.options
        self._lots, self._cells, self.forfeit = lots, tuning.bundle_cells, lots.forfeit
        self._thrift = tuning.thrift
        row, is_first, time, _, starts_run = map(np.concatenate, zip(*backlog.lots(sequence), strict=True))
        made, wish = len(row), prices.finish[prices.best_placement]
        best_row = prices.placements.option[prices.best_placement]
        rejected = [
            job
            for job in np.flatnonzero(backlog.made(sequence) == 0).tolist()
            if options.line[best_row[job]] in lots.usual[job]
        ]
        pieces = [piece for line in lots.pieces_of(sequence, as_they_are=False) for piece in line]
        row, time = np.append(row, best_row[rejected]), np.append(time, wish[rejected])
        pieces += [lots.last_lot(lots.usual[job][options.line[best_row[job]]]) for job in rejected]
        kin = (
            np.where(options.family[row] < 0, -1 - options.order[row], options.family[row]) * backlog.line_count
            + options.line[row]
        )
        wished = np.maximum(wish[options.order[row]], options.release[row])
        wished[:made] = np.where(options.first_length[row[:made]] > 0, time[:made], wished[:made])
        # A rejected order joins the last run of its family that starts before it is wished for.
        run_starts = np.sort(as_pairs(kin[:made], time[:made])[starts_run & (not is_rough)])
        run = np.searchsorted(run_starts, as_pairs(kin, time), side="right")
        is_last = np.append(~is_first, np.ones(len(rejected), dtype=bool))
        in_order = np.lexsort((time if is_rough else wished, is_last, run, kin))
        # Cuts fall at even steps of work, from a point that differs from round to round.
        count = min(len(row) / tuning.lots_in_a_bundle, tuning.most_bundles)
        work = np.cumsum(options.length[row[in_order]] + options.length[row].mean())
        step = (work / work[-1] * count + np.random.default_rng(seed).random()).astype(np.intp)
        is_new = np.any(
            [np.diff(key, prepend=-np.inf) != 0 for key in (kin[in_order], run[in_order], is_last[in_order] * 1, step)],
            axis=0,
        )
        groups = [in_order[first:end] for first, end in pairwise([*np.flatnonzero(is_new).tolist(), len(row)])]

        self._members = [[pieces[place] for place in group.tolist()] for group in groups]
        self._home = [int(options.line[row[group[0]]]) for group in groups]
        self.is_committed = [any(lots.is_committed[piece[ITEM]] for piece in own) for own in self._members]
        self.usual = [
            [home] if any(piece[LINK] for piece in own) else sorted({home, *lots.usual[own[0][ITEM]]})
            for own, home in zip(self._members, self._home, strict=True)
        ]
        self.piece, self.lines = cache(self._piece), [list[Piece]() for _ in range(backlog.line_count + 1)]
        _, run_of = np.unique(run + 1j * kin, return_inverse=True)
        run_time = np.bincount(run_of[:made], time[:made], len(row)) / np.bincount(run_of[:made], None, len(row)).clip(
            1
        )
        turns = [time[group].mean() if is_rough else run_time[run_of[group[0]]] for group in groups]
        for item in np.argsort(turns, kind="stable").tolist():
            line = self._home[item] if groups[item].min() < made else -1
            self.lines[line] += filter(None, [self.piece(item, self._home[item])])

    def sequence_of(self, lines: list[list[Piece]]) -> Ints:
        opened = [
            [lot for piece in own for lot in self._on(piece[ITEM], line) if lot] for line, own in enumerate(lines)
        ]
        return self._lots.sequence_of(opened, thrift=self._thrift)

    def _on(self, item: int, line: int) -> list[Piece | None]:
        members = self._members[item]
        return [*members] if line == self._home[item] else [self._lots.piece(piece[ITEM], line) for piece in members]

    def _piece(self, item: int, line: int) -> Piece | None:
        """Its ways are what its members come to from each of a grid of starts, all worked out at once."""
        lots, members = self._lots, self._on(item, line)
        if line not in self.usual[item] or any(
            lots.is_committed[own[ITEM]] and not piece for own, piece in zip(self._members[item], members, strict=True)
        ):
            return None
        marks, rates = lots.prices.for_each_line()[line]
        rates = rates - (1 - self._thrift) * rates[-1]
        grid = np.linspace(0, marks[-1], self._cells + 1)
        time, total, pieces = grid, np.zeros(len(grid)), [piece for piece in members if piece]
        for job, _, _, _, release, starts, ways, link in pieces:
            start = np.maximum(time, release)
            length, value, rate, due, _ = np.array(ways)[np.searchsorted(starts, start)].T
            finish = start + length
            value = value - rate * np.maximum(finish - due, 0.0)
            is_made = length > 0
            if link > 0:
                total -= ~is_made * lots.backlog.stake[job] * (1e3 if lots.is_committed[job] else 0.4)
            elif not (link or lots.is_committed[job]):
                is_made &= value >= rates[np.minimum(marks.searchsorted(finish), len(rates)) - 1] * (finish - time)
            time, total = np.where(is_made, finish, time), total + value * (is_made | (length == 0))
        ways_by_start: list[Way] = [
            (*own, 0.0, 0.0, -1) for own in zip((time - grid).tolist(), total.tolist(), strict=True)
        ]
        _, family, changeover_time, changeover_cost, release, *_ = pieces[0]
        starts = (grid + grid[1] / 2).tolist()
        return item, family, changeover_time, changeover_cost, release, starts, [*ways_by_start, ways_by_start[-1]], 0
