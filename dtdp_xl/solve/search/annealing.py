"""Simulated annealing over each line's sequence of pieces. It moves and swaps lots, runs and parts of runs."""

import math
import random
from collections.abc import Callable
from operator import itemgetter
from typing import TypeAlias

import numpy as np

from dtdp_xl.solve.common.incumbent import Incumbent
from dtdp_xl.solve.search.bundles import Bundles
from dtdp_xl.solve.search.pieces import FAMILY, ITEM, LINK, STARTS, Catalogue, Piece, State, advanced

# By line: its new pieces, and the first place at which they differ. The last line holds those that are left out.
_Change: TypeAlias = dict[int, tuple[list[Piece], int]]
# A line's state is kept at every so many pieces, so that a change is followed from there on.
_STRIDE = 8
_TEMPERATURE_STEPS, _TRIAL_MOVES = 40, 150
_WORK_FOR_A_MOVE, _WORK_FOR_A_PIECE = 90, 1.7


class Annealing:
    """`lines` are those of the plant, and then the pieces that are left out, by family."""

    def __init__(
        self, items: Catalogue | Bundles, lines: list[list[Piece]], best: Incumbent, rent: list[float], seed: int
    ) -> None:
        self._items, self._best, self._rent, self.lines = items, best, rent, lines
        self._random: Callable[[], float] = random.Random(seed).random
        self._out, self._has_runs = len(lines) - 1, best.backlog.options.has_changeovers
        lines[-1].sort(key=itemgetter(FAMILY))
        self._states: list[list[State]] = [[(0.0, family, 0.0, 0)] for family in best.backlog.set_up_for.tolist()]
        self._states = [self._followed(line, own, 0) for line, own in enumerate(lines[:-1])]
        self._size = sum(map(len, lines))

    def run(self, work: float, warmth: float = 1.0) -> list[list[Piece]]:
        """The best lines that are met in this much work.

        Time that a line leaves unused earns its `rent`, as if other orders could fill it. For lots that fades away.
        """
        best, tuning = self._best, self._best.tuning
        rent = [own * tuning.rent_share for own in self._rent]
        gains = [self._gain(change, rent)[0] for _ in range(_TRIAL_MOVES) if (change := self._change())]
        losses = [-gain for gain in gains if 1e-12 < -gain / self._items.forfeit < 0.5]
        heat = warmth * float(np.quantile(losses or [0.0], tuning.heat_quantile))
        are_lots = isinstance(self._items, Catalogue)
        kept_rent = [0.0] * len(rent) if are_lots else rent
        record, kept, began = self._worth(kept_rent), self.lines[:-1], best.work
        for step in range(1, _TEMPERATURE_STEPS + 1):
            if not best.clock.left:
                break
            best.clock.tick()
            temperature = heat / tuning.cooling ** (step / _TEMPERATURE_STEPS)
            if are_lots:
                rent = [own * max(1 - 1.3 * step / _TEMPERATURE_STEPS, 0.0) for own in self._rent]
            while best.work < began + work * step / _TEMPERATURE_STEPS:
                best.work += _WORK_FOR_A_MOVE
                if not (change := self._change()):
                    continue
                gain, states = self._gain(change, rent)
                if gain >= temperature * math.log(1.0 - self._random()):
                    self._make(change, states)
                    if (worth := self._worth(kept_rent)) > record:
                        record, kept = worth, self.lines[:-1]
        return kept

    def _worth(self, rent: list[float]) -> float:
        return sum(states[-1][2] - own * states[-1][0] for states, own in zip(self._states, rent, strict=True))

    def _followed(self, line: int, pieces: list[Piece], first: int) -> list[State]:
        states = self._states[line][: first // _STRIDE + 1]
        for place in range(first - first % _STRIDE, len(pieces), _STRIDE):
            states.append(advanced(states[-1], pieces[place : place + _STRIDE]))
        self._best.work += _WORK_FOR_A_PIECE * (len(pieces) - first)
        return states

    def _gain(self, change: _Change, rent: list[float]) -> tuple[float, dict[int, list[State]]]:
        gain, states = 0.0, {}
        for line, (pieces, first) in change.items():
            if line != self._out:
                states[line] = self._followed(line, pieces, first)
                new, old = states[line][-1], self._states[line][-1]
                gain += new[2] - old[2] - rent[line] * (new[0] - old[0])
        return gain, states

    def _make(self, change: _Change, states: dict[int, list[State]]) -> None:
        for line, (pieces, _) in change.items():
            self.lines[line] = pieces
            if line == self._out:
                pieces.sort(key=itemgetter(FAMILY))
            else:
                self._states[line] = states[line]
        self._size = sum(map(len, self.lines))

    def _change(self) -> _Change | None:
        """A random move, or None if the one that was drawn cannot be made."""
        draw, lines, source = self._random, self.lines, 0
        place = int(draw() * self._size)
        while place >= len(lines[source]):
            place, source = place - len(lines[source]), source + 1
        pieces, luck = lines[source], draw()
        item = pieces[place][ITEM]
        if luck < 0.12 and self._items.has_variants:
            return self._other_option(source, place)
        target = source
        if source == self._out or luck > 0.75:
            choices = [*self._items.usual[item]]
            target = choices[int(draw() * len(choices))] if choices else source
        elif luck > 0.67 and not self._items.is_committed[item]:
            target = self._out
        if target == source == self._out:
            return None
        first, end = self._block(pieces, place)
        block, rest = pieces[first:end], pieces[:first] + pieces[end:]
        there = rest if target == source else lines[target]
        at = until = self._place(there, block[0][FAMILY], first * len(there) // max(len(rest), 1))
        if draw() < 0.4 and at < len(there):
            at, until = self._block(there, at)
        swapped = there[at:until]
        if target == source:
            return {source: (self._exchanged(rest, first, block, at, until), min(first, at))}
        return self._across({source: (rest, first, swapped), target: (there[:at] + there[until:], at, block)})

    def _exchanged(self, rest: list[Piece], first: int, block: list[Piece], at: int, until: int) -> list[Piece]:
        """Puts the block in the place of `rest[at:until]`, and that where the block was."""
        if until <= first:
            return rest[:at] + block + rest[until:first] + rest[at:until] + rest[first:]
        if at >= first:
            return rest[:first] + rest[at:until] + rest[first:at] + block + rest[until:]
        return rest[:at] + block + rest[at:]

    def _across(self, arrivals: dict[int, tuple[list[Piece], int, list[Piece]]]) -> _Change | None:
        """Each line has the pieces that stay, and a place for some from the other. Those that it cannot make go out."""
        items, change, left_out = self._items, _Change(), []
        broken = {piece[ITEM] for _, _, coming in arrivals.values() for piece in coming if piece[LINK]}
        for line, (staying, place, coming) in arrivals.items():
            arrived = []
            for piece in coming:
                if piece[LINK] > 0:
                    return None
                if moved := line != self._out and items.piece(piece[ITEM], line):
                    arrived.append(moved)
                elif items.is_committed[piece[ITEM]]:
                    return None
                else:
                    left_out.append(piece)
            head = [piece for piece in staying[:place] if piece[ITEM] not in broken] if broken else staying[:place]
            change[line] = head + arrived + staying[place:], 0 if broken else place
        if left_out:
            change[self._out] = change.get(self._out, (self.lines[-1],))[0] + left_out, 0
        return change

    def _other_option(self, source: int, place: int) -> _Change | None:
        """The item takes another form or line. A first lot goes somewhere before its deadline."""
        item = self.lines[source][place][ITEM]
        target, pieces = self._items.variant(item, self._random)
        if not pieces:
            return None
        rest = [piece for piece in self.lines[source] if piece[ITEM] != item]
        change = {source: (rest, 0 if len(rest) < len(self.lines[source]) - 1 else place)}
        there, at, family = rest if target == source else self.lines[target], min(place, len(rest)), pieces[-1][FAMILY]
        if target != source or self._random() < 0.3:
            at = self._place(there, family, int(self._random() * len(there)))
        there = [*there[:at], pieces[-1], *there[at:]]
        if len(pieces) > 1:
            at = min(self._place_at(target, pieces[0][STARTS][0]), at)
            there.insert(at := self._place(there[:at], family, at), pieces[0])
        return change | {target: (there, min(at, change[source][1]) if target == source else at)}

    def _place_at(self, line: int, time: float) -> int:
        """About where a line has reached a time."""
        return min(_STRIDE * sum(state[0] <= time for state in self._states[line]), len(self.lines[line]))

    def _block(self, pieces: list[Piece], place: int) -> tuple[int, int]:
        """One piece, its run, or the run's head or tail. Without runs, a few neighbours stand in for one."""
        luck, first, end, family = self._random(), place, place + 1, pieces[place][FAMILY]
        if not self._has_runs:
            return first, min(end + (luck > 0.8) + (luck > 0.92), len(pieces))
        while luck > 0.55 and first and pieces[first - 1][FAMILY] == family:
            first -= 1
        while 0.4 < luck < 0.88 and end < len(pieces) and pieces[end][FAMILY] == family:
            end += 1
        return first, end

    def _place(self, pieces: list[Piece], family: int, near: int) -> int:
        """Beside a piece of the family, near a place, or anywhere. It does not break into a run of another family."""
        draw, luck = self._random, self._random()
        if luck < 0.45 and self._has_runs and (kin := [at for at, own in enumerate(pieces) if own[FAMILY] == family]):
            return kin[int(draw() * len(kin))] + (draw() < 0.5)
        reach = len(pieces) ** draw() * (1 if draw() < 0.5 else -1)
        place = min(max(near + int(reach), 0), len(pieces)) if luck < 0.85 else int(draw() * (len(pieces) + 1))
        step = 1 if place > near else -1
        while (
            self._has_runs and 0 < place < len(pieces) and family != pieces[place - 1][FAMILY] == pieces[place][FAMILY]
        ):
            place += step
        return place
