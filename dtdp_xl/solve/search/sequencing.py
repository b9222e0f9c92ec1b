"""The search for a sequence where no list gives one: annealing, first over bundles of orders and then over lots."""

import heapq

import numpy as np

from dtdp_xl.model.arrays import Ints
from dtdp_xl.solve.bounds.time_prices import TimePrices
from dtdp_xl.solve.common.backlog import Backlog
from dtdp_xl.solve.common.incumbent import Incumbent
from dtdp_xl.solve.common.parameters import Tuning
from dtdp_xl.solve.search.annealing import Annealing
from dtdp_xl.solve.search.bundles import Bundles
from dtdp_xl.solve.search.pieces import FAMILY, ITEM, RELEASE, WAYS, Catalogue, Piece


def can_anneal(backlog: Backlog, tuning: Tuning) -> bool:
    return _has_bundles(backlog, tuning) or _has_few_lots(backlog, tuning)


def _has_bundles(backlog: Backlog, tuning: Tuning) -> bool:
    return backlog.options.has_changeovers and backlog.job_count > tuning.fewest_orders_to_bundle


def _has_few_lots(backlog: Backlog, tuning: Tuning) -> bool:
    return backlog.job_count <= tuning.most_lots_to_anneal * len(backlog.used_lines)


class Sequencing:
    """Improves `best`. It starts from a `rough` sequence, which takes no account of changeovers or releases."""

    def __init__(self, prices: TimePrices, rough: Ints, best: Incumbent) -> None:
        self._best, self._lots, self._rounds = best, Catalogue(best.backlog, prices), 0
        self._rent = [float(own[-1]) if len(own) else 0.0 for own in prices.periods.by_line(prices.levels)]
        lines = [_as_released(own) for own in self._lots.pieces_of(rough, as_they_are=False)]
        self._rough = rough
        if best.backlog.options.has_changeovers:
            self._offer([_by_family(own) for own in lines])
        self._offer(lines)

    def search(self, work: float) -> None:
        """Anneal afresh. The result is then offered, and until then need not beat the best plan."""
        best, backlog, tuning = self._best, self._best.backlog, self._best.tuning
        trial, self._rounds = best.of_part(backlog, best.sequence, -np.inf), self._rounds + 1
        if _has_bundles(backlog, tuning):
            self._anneal_bundles(trial, work)
        if _has_few_lots(backlog, tuning):
            most = tuning.work_for_a_pair_of_lots * backlog.job_count**2 * 2**self._rounds
            self._anneal_lots(trial, min(work / 2 if trial.has_improved else work, most))
        best.work += trial.work
        best.offer(trial.sequence)

    def _anneal_bundles(self, trial: Incumbent, work: float) -> None:
        is_rough = self._rounds == 1 or not len(trial.sequence)
        if len(sequence := self._rough if is_rough else trial.sequence):
            bundles = Bundles(self._lots, sequence, is_rough, trial.tuning, self._rounds)
            trial.work += 400 * trial.backlog.job_count
            trial.offer(
                bundles.sequence_of(Annealing(bundles, bundles.lines, trial, self._rent, self._rounds).run(work))
            )

    def _anneal_lots(self, trial: Incumbent, work: float) -> None:
        lots, backlog = self._lots, trial.backlog
        left_out = [lots.last_lot(row) for row in backlog.first_option[:-1][backlog.made(trial.sequence) == 0].tolist()]
        lines = [*lots.pieces_of(trial.sequence, as_they_are=False), left_out]
        warmth = trial.tuning.polishing_warmth if trial.has_improved else 1.0
        trial.offer(lots.sequence_of(Annealing(lots, lines, trial, self._rent, self._rounds).run(work, warmth)))

    def _offer(self, lines: list[list[Piece]]) -> None:
        """If the commitments do not fit in this order, they keep that of the best plan."""
        best, lots = self._best, self._lots
        sequence = lots.sequence_of(lines)
        if best.backlog.profit(sequence) == -np.inf:
            kept = lots.pieces_of(best.sequence, as_they_are=True)
            sequence = lots.sequence_of([self._merged(*each) for each in zip(kept, lines, strict=True)])
        best.offer(sequence)

    def _merged(self, kept: list[Piece], wished: list[Piece]) -> list[Piece]:
        """The commitments of `kept` in the places of those of `wished`."""
        is_committed = self._lots.is_committed
        waiting = iter([piece for piece in kept if is_committed[piece[ITEM]]])
        merged = [next(waiting, None) if is_committed[piece[ITEM]] else piece for piece in wished]
        return [*filter(None, merged), *waiting]


def _as_released(pieces: list[Piece]) -> list[Piece]:
    """Whenever the line is free, it takes the first of the pieces that it may start."""
    waiting = sorted(range(len(pieces)), key=lambda place: pieces[place][RELEASE], reverse=True)
    time, ready, made = 0.0, list[int](), []
    while waiting or ready:
        while waiting and (not ready or pieces[waiting[-1]][RELEASE] <= time):
            time = max(time, pieces[waiting[-1]][RELEASE])
            heapq.heappush(ready, waiting.pop())
        made.append(pieces[heapq.heappop(ready)])
        time += made[-1][WAYS][0][0]
    return made


def _by_family(pieces: list[Piece]) -> list[Piece]:
    """One run for each family, where its middle piece was."""
    places: dict[int, list[int]] = {}
    for place, piece in enumerate(pieces):
        places.setdefault(piece[FAMILY], []).append(place)
    return [pieces[place] for own in sorted(places.values(), key=lambda own: own[len(own) // 2]) for place in own]
