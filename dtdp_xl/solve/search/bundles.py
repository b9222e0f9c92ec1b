"""Orders of one family tied into bundles, so that annealing can arrange the runs of a large book."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints
from dtdp_xl.solve.common.parameters import Tuning
from dtdp_xl.solve.common.selection import as_pairs
from dtdp_xl.solve.search.pieces import ITEM, LINK, RELEASE, STARTS, WAYS, Catalogue, Piece, Way

# A bundle comes whole, or split with first lots that bear this much more than the price of their time.
_WHOLE, _SURCHARGES = -1.0, (0.0, 0.2)


class Bundles:
    """A catalogue whose items are bundles. `lines` has them in the order of a sequence, and those left out last.

    A bundle is a part of one run, whose orders are wished for at about the same time, and the family's rejected orders
    that are too. A sequence that `is_rough` has no runs to speak of, so each family on a line counts as one.
    """

    def __init__(self, lots: Catalogue, sequence: Ints, is_rough: bool, tuning: Tuning, seed: int) -> None:
        backlog, prices, options = lots.backlog, lots.prices, lots.backlog.options
        self._lots, self._tuning, self.forfeit, self._pieces = lots, tuning, lots.forfeit, cache(self._pieces_of)
        # By piece, since two may be equal: the lots that it stands for.
        self._contents: dict[int, list[Piece]] = {}
        # Each job's option, and when its lots end. One that is rejected is where it would most like to be.
        row, wish = prices.placements.option[prices.best_placement], prices.finish[prices.best_placement]
        lot, is_first, finish, _, starts_run = map(np.concatenate, zip(*backlog.lots(sequence), strict=True))
        row[options.order[lot]], (time, first_time) = lot, np.array([wish, wish + np.nan])
        time[options.order[lot[~is_first]]], first_time[options.order[lot[is_first]]] = (
            finish[~is_first],
            finish[is_first],
        )
        family = np.where(options.family < 0, -1 - options.order, options.family)
        kin = family * backlog.line_count + options.line
        run_starts = np.sort(as_pairs(kin[lot], finish)[starts_run & (not is_rough)])
        run = np.searchsorted(run_starts, as_pairs(kin[row], time), side="right")
        turn = time if is_rough else np.maximum(wish, options.release[row])
        groups = _groups([kin[row], run, np.isnan(first_time) * 1], turn, options.length[row], tuning, seed)

        self._members, homes = (
            [group.tolist() for group in groups],
            [int(options.line[row[group[0]]]) for group in groups],
        )
        self.is_committed = [bool(backlog.is_committed[group].any()) for group in groups]
        self.usual = [sorted({home, *lots.usual[group[0]]}) for group, home in zip(groups, homes, strict=True)]
        self.has_variants = bool(options.first_length.any())
        is_made, run_of = (
            backlog.made(sequence) > 0,
            np.unique(as_pairs(kin[row], run.astype(float)), return_inverse=True)[1],
        )
        run_time = np.bincount(run_of, time * is_made) / np.bincount(run_of, is_made).clip(1)
        placed: list[tuple[float, int, Piece]] = []
        for item, (group, home) in enumerate(zip(groups, homes, strict=True)):
            pieces = self._pieces(item, home, _WHOLE if np.isnan(first_time[group[0]]) else 0.0)
            when = time[group].mean() if is_rough else run_time[run_of[group[0]]]
            placed += [(min(first_time[group].mean(), when), home, piece) for piece in pieces[:-1]]
            placed += [(when, home if is_made[group].any() else -1, piece) for piece in pieces[-1:]]
        self.lines = [list[Piece]() for _ in range(backlog.line_count + 1)]
        for _, line, piece in sorted(placed, key=lambda each: each[0]):
            self.lines[line].append(piece)

    def piece(self, item: int, line: int) -> Piece | None:
        """A bundle's whole deliveries on a line."""
        return next(iter(self._pieces(item, line, _WHOLE)), None)

    def variant(self, item: int, draw: Callable[[], float]) -> tuple[int, list[Piece]]:
        """A random line, and the bundle's pieces there, whole or split."""
        line, kinds = self.usual[item][int(draw() * len(self.usual[item]))], (_WHOLE, *_SURCHARGES)
        return line, self._pieces(item, line, kinds[int(draw() * len(kinds))])

    def sequence_of(self, lines: list[list[Piece]]) -> Ints:
        opened = [[lot for piece in own for lot in self._contents[id(piece)]] for own in lines]
        return self._lots.sequence_of(opened, thrift=self._tuning.thrift)

    def _pieces_of(self, item: int, line: int, surcharge: float) -> list[Piece]:
        """One for the first lots, if there are any, and one for the last. None if a commitment cannot be made so."""
        lots, firsts, lasts = self._lots, [], []
        for job in self._members[item]:
            row = None if surcharge == _WHOLE else lots.best_split(job, line, surcharge)
            firsts += [] if row is None else [lots.first_lot(row)]
            if piece := lots.piece(job, line) if row is None else lots.last_lot(row):
                lasts.append(piece)
            elif lots.is_committed[job]:
                return []
        if not lasts:
            return []
        link, missed = (1 << item) * bool(firsts), (0.0, -self.forfeit * self.is_committed[item], 0.0, 0.0, -1)
        starts, ways = self._ways(line, lasts)
        found = [((item, *lasts[0][1:5], starts, [*ways, missed], -link), lasts)]
        if firsts:
            lengths = np.array([piece[WAYS][0][0] for piece in firsts])
            latest = float(np.min([piece[STARTS][0] for piece in firsts] - np.cumsum(lengths) + lengths))
            release, way = max(piece[RELEASE] for piece in firsts), (float(lengths.sum()), 0.0, 0.0, 0.0, -1)
            found.insert(0, ((item, *firsts[0][1:4], release, [latest], [way, missed], link), firsts))
        self._contents |= {id(piece): contents for piece, contents in found}
        return [piece for piece, _ in found]

    def _ways(self, line: int, pieces: list[Piece]) -> tuple[list[float], list[Way]]:
        """What the pieces come to from each of a grid of starts, all worked out at once."""
        marks, rates = self._lots.rents(line, self._tuning.thrift)
        grid = np.linspace(0, marks[-1], self._tuning.bundle_cells + 1)
        time, total = grid, np.zeros(len(grid))
        for piece in pieces:
            start = np.maximum(time, piece[RELEASE])
            length, value, rate, due, _ = np.array(piece[WAYS])[np.searchsorted(piece[STARTS], start)].T
            finish, is_made = start + length, length > 0
            value = value - rate * np.maximum(finish - due, 0.0)
            if not (piece[LINK] or self._lots.is_committed[piece[ITEM]]):
                is_made &= value >= rates[np.minimum(marks.searchsorted(finish), len(rates)) - 1] * (finish - time)
            time, total = np.where(is_made, finish, time), total + value * (is_made | (length == 0))
        ways = [(*own, 0.0, 0.0, -1) for own in zip((time - grid).tolist(), total.tolist(), strict=True)]
        return (grid + grid[1] / 2).tolist(), ways


def _groups(keys: list[Ints], turn: Floats, length: Floats, tuning: Tuning, seed: int) -> list[Ints]:
    """Jobs with equal keys by their turns, cut at even steps of work from a point that the `seed` sets."""
    in_order = np.lexsort((turn, *keys[::-1]))
    count, work = (
        min(len(turn) / tuning.lots_in_a_bundle, tuning.most_bundles),
        np.cumsum(length[in_order] + length.mean()),
    )
    step = np.floor(work / work[-1] * count + np.random.default_rng(seed).random())
    is_new = np.diff([step, *(key[in_order] for key in keys)], prepend=-np.inf).any(axis=0)
    return [in_order[first:end] for first, end in pairwise([*np.flatnonzero(is_new).tolist(), len(turn)])]
