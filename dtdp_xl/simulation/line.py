"""One line's lots in every season at once. Tables have a row for each lot, in sequence, and a column by season."""

from dataclasses import dataclass

import numpy as np

from dtdp_xl.model.arrays import Bools, Columns, Floats, Ints, Numbers, least_from_here_on


@dataclass(frozen=True, eq=False)
class LineLots(Columns):
    """A lot with work to do takes its `setup` time and its `pace` for each unit, from its `release` on.

    Lots of one `family` that follow each other are a run, and the first of them has the run's `changeover` time.
    """

    pace: Floats
    setup: Floats
    release: Floats
    pack: Floats
    family: Ints
    changeover: Floats


class Line:
    """Of each lot's `units`, the line makes those that are not `ready`, as early as it can.

    `grant` adds to `units` in place, up to what is `wanted`. `set_up_for` is the family that the line starts with.
    """

    def __init__(
        self, lots: LineLots, set_up_for: int, tolerance: float, ready: Floats, units: Floats, wanted: Floats
    ) -> None:
        self._lots, self._set_up_for, self._tolerance = lots, set_up_for, tolerance
        self._ready, self._units, self._wanted = ready, units, wanted
        self._is_wanted = wanted > self._ready

    def changeovers(self, is_made: Bools) -> Bools:
        """Which lots change the line over. A run's changeover keeps its place while any of its lots is made, so that a
        refusal cannot move it to a lot that has no time for it. Runs of one family join if all between them is refused.
        """
        family, pays = self._lots.family, np.zeros(is_made.shape, dtype=bool)
        heads = np.flatnonzero((np.diff(family, prepend=-1) != 0) | (family < 0))
        if not (family >= 0).any():
            return pays
        is_run = np.logical_or.reduceat(is_made, heads)
        last_run = np.maximum.accumulate(np.where(is_run, np.arange(len(heads))[:, None], -1))
        before = np.append(family[heads], self._set_up_for)[np.vstack([np.full_like(last_run[0], -1), last_run[:-1]])]
        pays[heads] = is_run & (before != family[heads, None])
        return pays

    def finishes(self) -> Floats:
        """The machine time at which each lot ends; 0 for one with no work."""
        is_made = self._units > self._ready
        load, idle = self._times(is_made, self.changeovers(is_made))
        return np.asarray((load + idle) * is_made)

    def grant(self, batches: list[Ints], deadline: Numbers) -> None:
        """Give each batch of lots in turn all the whole cases that let every lot end by its `deadline`.

        Within a batch, which is in sequence, the earlier lot is served first.
        """
        lots, changeovers = self._lots, self.changeovers(self._is_wanted)
        deadline = np.where(self._is_wanted, deadline + self._tolerance, np.inf)
        for batch in batches:
            load, idle = self._times(self._is_wanted, changeovers)
            # Work that is added to a lot delays the later ones, as far as idle time does not take it up.
            most_delay, delay = least_from_here_on(deadline - load), idle[0]
            for lot in batch.tolist():
                units, pace, pack = self._units[lot], lots.pace[lot], lots.pack[lot]
                delay, free = np.maximum(delay, idle[lot]), np.maximum(units, self._ready[lot])
                setup = lots.setup[lot] * (units <= self._ready[lot])
                fits = free + (most_delay[lot] - delay - setup) / pace
                granted = np.where(fits >= self._wanted[lot], self._wanted[lot], np.floor(fits / pack) * pack)
                delay = delay + np.where(granted > free, setup + (granted - free) * pace, 0.0)
                self._units[lot] = np.where(granted > free, granted, units)

    def _times(self, is_busy: Bools, changeovers: Bools) -> tuple[Floats, Floats]:
        """The work up to the end of each lot, and the time that the line has stood idle by then."""
        lots = self._lots
        to_make = self._units - self._ready
        work = (to_make * lots.pace[:, None] + lots.setup[:, None]) * (to_make > 0)
        if lots.changeover.any():
            work += changeovers * lots.changeover[:, None]
        load = np.cumsum(work, axis=0)
        if not lots.release.any():
            return load, np.zeros((len(lots), 1))
        return load, np.maximum.accumulate(np.maximum(lots.release[:, None] * (is_busy | changeovers) - load + work, 0))
