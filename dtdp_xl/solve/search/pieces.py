"""Lots that choose their own option by when they start, so that a plan is just a sequence of them on each line."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Final, TypeAlias

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints, best_rows
from dtdp_xl.solve.bounds.time_prices import TimePrices
from dtdp_xl.solve.common.backlog import Backlog
from dtdp_xl.solve.common.workload import first_lots

# These are plain tuples, which Python unpacks several times faster than named ones.
# A way is a length, a value, a penalty rate, a due time and an option. A piece has a way for each of its latest
# starts, and a last one of no length for any start after those. Its link is a bit for a split delivery: positive in
# the first lot and negative in the last.
Way: TypeAlias = tuple[float, float, float, float, int]
Piece: TypeAlias = tuple[int, int, float, float, float, list[float], list[Way], int]
ITEM: Final = 0
FAMILY: Final = 1
CHANGEOVER_TIME: Final = 2
RELEASE: Final = 4
STARTS: Final = 5
WAYS: Final = 6
LINK: Final = 7
# A line's time, its family, its earnings, and the bits of its first lots.
State: TypeAlias = tuple[float, int, float, int]


def advanced(state: State, pieces: Iterable[Piece]) -> State:
    """A line's state after some more pieces. The search spends most of its time here."""
    time, last, total, opened = state
    for _, family, changeover_time, changeover_cost, release, starts, ways, link in pieces:
        start = time if time > release else release
        if family != last:
            start += changeover_time
        length, value, rate, due, _ = ways[bisect_left(starts, start)]
        if link and length:
            if link > 0:
                opened |= link
            elif not opened & -link:
                length, value, rate, due, _ = ways[-1]
        total += value
        if length:
            time = start + length
            if family != last:
                last, total = family, total - changeover_cost
            if rate and time > due:
                total -= rate * (time - due)
    return time, last, total, opened


class Catalogue:
    """The pieces of a backlog's jobs, each of which is an *item*. Missing a commitment costs `forfeit`."""

    def __init__(self, backlog: Backlog, prices: TimePrices) -> None:
        options = backlog.options
        self.backlog, self.prices, self.forfeit = backlog, prices, 1e3 * float(backlog.stake.sum())
        self._latest_start = options.deadline - options.length + backlog.tolerance
        # The options of a *mode* can stand in for each other at any point of a sequence.
        keys = options.is_timed, options.first_deadline, options.first_length, options.line, options.order
        self._ranked = np.lexsort((self._latest_start, *keys))
        mode = np.cumsum(np.any([np.diff(key[self._ranked] * 1.0, prepend=-1) != 0 for key in keys], axis=0))
        self._place, self._mode_end = np.argsort(self._ranked), np.searchsorted(mode, mode, side="right")
        self._is_stair = self._stairs(mode)
        whole = self._ranked[self._is_stair & (options.first_length[self._ranked] == 0)]
        usual = whole[best_rows(options.order[whole] * backlog.line_count + options.line[whole], options.value[whole])]
        # By item and line: the option that its whole delivery starts from.
        self.usual: list[dict[int, int]] = [{} for _ in backlog.copies]
        for row, job, line in zip(
            usual.tolist(), options.order[usual].tolist(), options.line[usual].tolist(), strict=True
        ):
            self.usual[job][line] = row
        self.is_committed: list[bool] = backlog.is_committed.tolist()
        self.has_variants = len(options) > len(usual) or bool(options.first_length.any())
        self.last_lot = cache(self._last_lot)

    def piece(self, item: int, line: int) -> Piece | None:
        """An item's whole delivery on a line."""
        row = self.usual[item].get(line)
        return None if row is None else self.last_lot(row)

    def variant(self, item: int, draw: Callable[[], float]) -> tuple[int, list[Piece]]:
        """The line and the pieces of a random option, or of the usual one on its line."""
        options, (first, end) = self.backlog.options, self.backlog.first_option[item : item + 2].tolist()
        row = first + int(draw() * (end - first))
        line = int(options.line[row])
        row = self.usual[item].get(line, row) if draw() < 0.3 else row
        return line, [self.first_lot(row), self.last_lot(row)] if options.first_length[row] else [self.last_lot(row)]

    def best_split(self, item: int, line: int, surcharge: float) -> int | None:
        """The earliest option of the mode that earns most net, if first lots pay this share more for their time."""
        options, rows = self.backlog.options, np.arange(*self.backlog.first_option[item : item + 2])
        if not len(rows := rows[(options.line[rows] == line) & (options.first_length[rows] > 0)]):
            return None
        rate = self.prices.rate_at(line, options.first_deadline[rows[0]])
        row = rows[np.argmax(self.prices.option_net[rows] - surcharge * rate * options.first_length[rows])]
        mode = rows[self._mode_end[self._place[rows]] == self._mode_end[self._place[row]]]
        return int(mode[np.argmin(np.where(self._is_stair[self._place[mode]], self._place[mode], np.inf))])

    def rents(self, line: int, thrift: float) -> tuple[Floats, Floats]:
        """A line's marks and prices, of the last of which only the share `thrift` counts."""
        periods = self.prices.periods
        rates = self.prices.rates[periods.first_period[line] : periods.first_period[line + 1]]
        return periods.marks[line], rates - (1 - thrift) * rates[-1:]

    def first_lot(self, row: int) -> Piece:
        options, (*head, _, ways, link) = self.backlog.options, self.last_lot(row)
        length = float(options.first_length[row])
        latest = float(options.first_deadline[row]) - length + self.backlog.tolerance
        way = length, 0.0, float(options.first_rate[row]), float(options.first_due[row]), row
        return (*head, [latest], [way, ways[-1]], -link)  # type: ignore[return-value]

    def pieces_of(self, sequence: Ints, *, as_they_are: bool) -> list[list[Piece]]:
        """By line. Unless the options are wanted as they are, a whole delivery takes a better one if it is early."""
        options, lines = self.backlog.options, [list[Piece]() for _ in self.backlog.set_up_for]
        for row, is_first in zip(sequence.tolist(), first_lots(options, sequence).tolist(), strict=True):
            line = int(options.line[row])
            usual = None if as_they_are or options.first_length[row] else self.piece(options.order[row], line)
            lines[line].append(self.first_lot(row) if is_first else usual or self.last_lot(row))
        return lines

    def sequence_of(self, lines: Sequence[Sequence[Piece]], *, thrift: float = 0.0) -> Ints:
        """The options that the pieces come to. Free ones give way to later commitments.

        With a `thrift`, they also give way if they do not pay for their time, of whose last price they bear that share.
        """
        rows: list[int] = []
        for line, pieces in enumerate(lines):
            marks, rates = (own.tolist() for own in self.rents(line, thrift))
            time, last, firsts, made = 0.0, int(self.backlog.set_up_for[line]), dict[int, int](), list[int]()
            for piece, (limit, next_piece) in zip(pieces, self._limits(pieces), strict=True):
                # A split delivery whose first lot found no place comes whole.
                whole = piece[LINK] < 0 and piece[ITEM] not in firsts and self.piece(piece[ITEM], line)
                item, family, changeover_time, _, release, starts, ways, link = whole or piece
                start = max(time, release) + changeover_time * (family != last)
                if next_piece:
                    limit -= next_piece[CHANGEOVER_TIME] * (next_piece[FAMILY] != family)
                    limit = limit if next_piece[RELEASE] <= limit else -1.0
                open_ways = ways[bisect_left(starts, start) : -1] if link >= 0 or item in firsts else []
                way = next((way for way in open_ways if start + way[0] <= limit), None)
                if way is None:
                    continue
                length, value, rate, due, row = way
                rent = rates[min(bisect_left(marks, start + length), len(rates)) - 1] * (
                    max(release - time, 0) + length
                )
                if value - rate * max(start + length - due, 0.0) < rent * bool(thrift) and not (
                    link or self.is_committed[item]
                ):
                    continue
                time, last = start + length, family
                if link > 0:
                    firsts[item] = len(made)
                elif link:
                    made[firsts[item]] = row
                made.append(-1 if link > 0 else row)
            rows += [row for row in made if row >= 0]
        return np.array(rows, dtype=np.intp)

    def _limits(self, pieces: Sequence[Piece]) -> list[tuple[float, Piece | None]]:
        """For each piece: the next commitment, and the latest start that keeps it and all after it."""
        limits: list[tuple[float, Piece | None]] = [(np.inf, None)]
        for piece in reversed(pieces):
            limit, following = limits[-1]
            if self.is_committed[piece[ITEM]]:
                limit -= following[CHANGEOVER_TIME] * (following[FAMILY] != piece[FAMILY]) if following else 0.0
                limit = max(min(start, limit - way[0]) for start, way in zip(piece[STARTS], piece[WAYS], strict=False))
                following = piece
            limits.append((limit + self.backlog.tolerance / len(pieces), following))
        return limits[-2::-1]

    def _stairs(self, mode: Ints) -> Bools:
        """By rank: the options that, at their own latest start, earn more net than the next such one of their mode."""
        own = self.backlog.options.take(self._ranked)
        rate: Floats = self.prices.rate_at(own.line, own.deadline)
        stairs = np.arange(len(own))
        while True:
            one, other = stairs[:-1], stairs[1:]
            gain = own.value[one] - own.value[other] - rate[one] * (own.length[one] - own.length[other])
            is_beaten = np.append((gain <= 0) & (mode[one] == mode[other]), False)
            if not is_beaten.any():
                return np.bincount(stairs, minlength=len(own)) > 0
            stairs = stairs[~is_beaten]

    def _last_lot(self, row: int) -> Piece:
        """A piece that takes this option if it starts in time, and else the best of its mode that it can."""
        options, place = self.backlog.options, self._place[row]
        later = slice(place + 1, self._mode_end[place])
        rows = np.append(row, self._ranked[later][self._is_stair[later]])
        job, family = int(options.order[row]), int(options.family[row])
        columns = options.length[rows], options.value[rows], options.penalty_rate[rows], options.due[rows], rows
        ways = [*zip(*(column.tolist() for column in columns), strict=True)]
        ways.append((0.0, -self.forfeit * self.is_committed[job], 0.0, 0.0, -1))
        times = float(options.changeover_time[row]), float(options.changeover_cost[row]), float(options.release[row])
        link = -(1 << job) if options.first_length[row] else 0
        return job, family if family >= 0 else -2 - job, *times, self._latest_start[rows].tolist(), ways, link
