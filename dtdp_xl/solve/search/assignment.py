"""Decide first which line makes each order, then schedule each line on its own: a logic-based Benders decomposition.

The beam through the stages learns only at a line's end whether its orders add up to its time. Here that comes first.
Assignments are listed by the bounds of their cuts, and the lines of the most promising are searched. Each search
lowers the bound of its set of orders in every assignment that has it, and its prices give a new cut.
"""

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats
from dtdp_xl.solve.bounds.time_prices import TimePrices
from dtdp_xl.solve.common.incumbent import Incumbent
from dtdp_xl.solve.search.cuts import Cuts, Listing, best_assignments
from dtdp_xl.solve.search.set_search import SetSearch


class _LineSets:
    """The different sets of orders that the listed assignments give one line. Assignment a gives it `set_of[a]`."""

    def __init__(self, cuts: Cuts, known: dict[bytes, SetSearch], listing: Listing, place: int) -> None:
        self.cuts, self._known = cuts, known
        job, first_turn = np.unique(listing.job, return_index=True)
        by_turn = np.argsort(first_turn, kind="stable")
        counts = np.zeros((len(listing.choice), len(job)), dtype=np.min_scalar_type(len(listing.job)))
        counts[:, by_turn] = np.add.reduceat(listing.choice == place, first_turn[by_turn], axis=1, dtype=counts.dtype)
        as_bytes = counts.view(f"V{counts[0].nbytes}").ravel()
        _, firsts, self.set_of = np.unique(as_bytes, return_index=True, return_inverse=True)
        self.counts = counts[firsts].astype(np.intp)
        self._keys = [row.tobytes() for row in counts[firsts]]
        unknown = SetSearch()
        bounds = [known.get(key, unknown).bound for key in self._keys]
        self.bound = np.minimum(cuts.bounds(self.counts).min(axis=1), bounds)
        self.is_untried: Bools = np.ones(len(firsts), dtype=bool)
        self._found, self._losses = np.zeros(len(firsts)), [0.0]

    def set_search(self, number: int) -> SetSearch:
        return self._known.setdefault(self._keys[number], SetSearch())

    def hope(self) -> Floats:
        """A guess at what each set earns: an untried one falls as far short of its bound as the others did."""
        return np.where(self.is_untried, self.bound - np.mean(self._losses), self._found)

    def learn(self, number: int, needed: float, first_new_cut: int) -> None:
        known = self.set_search(number)
        self.bound = np.minimum(self.bound, self.cuts.bounds(self.counts, first_new_cut).min(axis=1, initial=np.inf))
        self.bound[number] = min(self.bound[number], known.bound)
        self.is_untried[number], self._found[number] = False, max(known.profit, needed)
        self._losses.append(max(self.bound[number] - self._found[number], 0.0))


class Assignments:
    """Improves `best`, and keeps what it has learnt from one search to the next."""

    def __init__(self, prices: TimePrices, best: Incumbent) -> None:
        self._best = best
        self._cuts = [Cuts(prices, line, best.tuning) for line in prices.backlog.used_lines if best.clock.left]
        self._is_ready = len(self._cuts) == len(prices.backlog.used_lines)
        self._known: list[dict[bytes, SetSearch]] = [{} for _ in self._cuts]
        self._searches = 0
        best.work += sum(cuts.work for cuts in self._cuts)

    def search(self, count: int, work: float) -> None:
        """List about `count` assignments, and spend about `work` on their lines."""
        best = self._best
        listing = best_assignments(self._cuts, count, best) if self._is_ready else None
        if listing is None or not len(listing.choice):
            return best.offer(bound=listing.outside_bound if listing else np.inf)
        lines = [_LineSets(*own, listing, place) for place, own in enumerate(zip(self._cuts, self._known, strict=True))]
        end_of_work, searches_before = best.work + work, -1
        while True:
            bound = self._bounds(lines)
            best.offer(bound=max(bound.max(), listing.outside_bound))
            if bound.max() <= best.cutoff or best.work > end_of_work or not best.is_worth_more_work:
                return
            best.work += 1000 + len(bound) * len(lines) / 4
            is_open = (bound > best.cutoff) & np.any([line.is_untried[line.set_of] for line in lines], axis=0)
            if is_open.any():
                hope = np.sum([line.hope()[line.set_of] for line in lines], axis=0)
                self._try(lines, np.flatnonzero(is_open)[hope[is_open].argmax()], work)
            elif self._searches == searches_before:
                return
            else:
                searches_before = self._searches
                for line in lines:
                    line.is_untried[:] = True

    def _try(self, lines: list[_LineSets], assignment: int, work: float) -> None:
        for line in lines:
            number, bound = line.set_of[assignment], self._bounds(lines)
            if line.is_untried[number] and bound[assignment] > self._best.cutoff:
                # Less than this would not beat the best plan, whatever the other lines were given.
                needed = self._best.profit - (bound[line.set_of == number].max() - line.bound[number])
                first_new_cut = len(line.cuts.rates)
                known = line.set_search(number)
                self._searches += known.search(line.cuts, line.counts[number], needed, self._best, work)
                line.learn(number, needed, first_new_cut)
        found = [line.set_search(line.set_of[assignment]).sequence for line in lines]
        sequences = [sequence for sequence in found if sequence is not None]
        if len(sequences) == len(lines):
            self._best.offer(np.concatenate(sequences))

    def _bounds(self, lines: list[_LineSets]) -> Floats:
        return np.asarray(self._best.backlog.base + np.sum([line.bound[line.set_of] for line in lines], axis=0))
