"""A quick plan from time prices: the search's start, and the answer when there is no time to search."""

import heapq

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, least_from_here_on
from dtdp_xl.solve.bounds.time_prices import TimePrices
from dtdp_xl.solve.common.backlog import Backlog


def greedy_sequence(real: Backlog, prices: TimePrices, start: Ints) -> Ints:
    """Book what the LP takes, and give each other order the best net earnings that still fit.

    The commitments keep the room that they have in `start` until their turn. The plan is valid unless there are
    changeovers or releases: of the `real` backlog's it sees only what the prices do.
    """
    backlog, options, room = prices.backlog, prices.backlog.options, _Room(prices.backlog)
    held: dict[int, list[int]] = {}
    for option in real.chosen(start[backlog.is_committed[options.order[start]]]).tolist():
        held.setdefault(int(options.order[option]), []).append(option)
        room.book(option, 1)
    waiting, booked = backlog.copies.tolist(), list[tuple[int, float]]()

    def book(job: int, option: int, finish: float) -> None:
        room.book(option, 1)
        booked.append((option, finish))
        waiting[job] -= 1

    taken, amount = prices.taken or (prices.peak_placements(start[:0]), np.zeros(0))
    wishes = np.repeat(np.arange(len(taken)), np.round(amount).astype(np.intp))
    wishes = wishes[
        np.lexsort(
            (-np.minimum(amount[wishes], 1).round(6), ~backlog.is_committed[options.order[taken.option[wishes]]])
        )
    ]
    for option, finish in zip(taken.option[wishes].tolist(), taken.finish[wishes].tolist(), strict=True):
        if waiting[job := int(options.order[option])]:
            own = held.get(job, [])[-1:]
            if own:
                room.book(own[0], -1)
            if room.has_room(option):
                book(job, option, finish)
                del held.get(job, [])[-1:]
            elif own:
                room.book(own[0], 1)

    shortest = np.minimum.reduceat(options.length + options.first_length, backlog.first_option[:-1])
    for job in np.lexsort((-prices.best_net / shortest, ~backlog.is_committed)).tolist():
        while waiting[job] and (job in held or shortest[job] <= room.most):
            own = held[job][-1:] if job in held else []
            if own:
                room.book(held[job].pop(), -1)
            places = slice(*prices.first_placement[job : job + 2])
            fits = room.fitting(prices.placements.option[places]) & (bool(own) | (prices.placements.value[places] > 0))
            if fits.any():
                place = places.start + int(np.where(fits, prices.net[places], -np.inf).argmax())
                book(job, int(prices.placements.option[place]), prices.finish[place])
            elif own:
                book(job, own[0], options.deadline[own[0]])
            else:
                break
    option, finish = np.array(booked).reshape(-1, 2).T
    return _without_losses(real, _sequenced(real, option.astype(np.intp), finish))


class _Room:
    """The time to spare on each line by each deadline. The lines' deadlines stand one line after another."""

    def __init__(self, backlog: Backlog) -> None:
        options = self._options = backlog.options
        split = np.flatnonzero(options.first_length)
        self._due, self._first_due = np.zeros((2, len(options)), dtype=np.intp)
        self._spare: list[Floats] = []
        for line, rows in enumerate(backlog.rows_on):
            firsts = split[options.line[split] == line]
            marks = np.unique(np.append(options.deadline[rows], options.first_deadline[firsts]))
            self._due[rows] = marks.searchsorted(options.deadline[rows])
            self._first_due[firsts] = marks.searchsorted(options.first_deadline[firsts])
            self._spare.append(marks + backlog.tolerance)
        self._offset = np.cumsum([0, *map(len, self._spare)])
        # The least that is spare from each deadline on, worked out when it is needed.
        self._onward, self._stale = np.concatenate(self._spare), set[int]()

    @property
    def most(self) -> float:
        return float(self._fresh_onward().max())

    def book(self, option: int, times: int) -> None:
        options, line = self._options, self._options.line[option]
        self._spare[line][self._due[option] :] -= times * options.length[option]
        if first_length := options.first_length[option]:
            self._spare[line][self._first_due[option] :] -= times * first_length
        self._stale.add(line)

    def has_room(self, option: int) -> bool:
        options, spare = self._options, self._spare[self._options.line[option]]
        first_length = options.first_length[option]
        is_first_in_time = not first_length or first_length <= spare[self._first_due[option] :].min()
        return bool(is_first_in_time and first_length + options.length[option] <= spare[self._due[option] :].min())

    def fitting(self, rows: Ints) -> np.ndarray:
        options, onward = self._options, self._fresh_onward()
        offset, first_length = self._offset[options.line[rows]], options.first_length[rows]
        is_first_in_time = (first_length == 0) | (first_length <= onward[offset + self._first_due[rows]])
        return np.asarray(is_first_in_time & (first_length + options.length[rows] <= onward[offset + self._due[rows]]))

    def _fresh_onward(self) -> Floats:
        while self._stale:
            line = self._stale.pop()
            self._onward[self._offset[line] : self._offset[line + 1]] = least_from_here_on(self._spare[line])
        return self._onward


def _sequenced(backlog: Backlog, rows: Ints, finish: Floats) -> Ints:
    """From the end of each line backwards: of the lots that may end there, the one that is wished for latest."""
    options = backlog.options
    split = rows[options.first_length[rows] > 0]
    lots, deadline = np.append(split, rows), np.append(options.first_deadline[split], options.deadline[rows])
    length = np.append(options.first_length[split], options.length[rows])
    rate = options.penalty_rate[lots] / length
    is_split = options.first_length[rows] > 0
    first_wished = np.minimum(options.first_deadline[split], finish[is_split] - options.length[split])
    wished = np.append(first_wished, finish)
    # With one due date for all, Smith's rule is the best order.
    keys = (wished, -rate) if backlog.has_list else (-rate, wished)
    turn = np.argsort(np.lexsort(keys), kind="stable").tolist()
    backwards: list[int] = []
    for line in backlog.used_lines:
        own = np.flatnonzero(options.line[lots] == line)
        waiting, load = own[np.argsort(deadline[own], kind="stable")].tolist(), float(length[own].sum())
        eligible: list[tuple[int, int]] = []
        while waiting or eligible:
            while waiting and (not eligible or deadline[waiting[-1]] + backlog.tolerance >= load):
                heapq.heappush(eligible, (-turn[waiting[-1]], waiting.pop()))
            backwards.append(heapq.heappop(eligible)[1])
            load -= length[backwards[-1]]
    return lots[backwards[::-1]]


def _without_losses(backlog: Backlog, sequence: Ints) -> Ints:
    """Without the free orders whose penalty takes all that they earn."""
    options, kept = backlog.options, [sequence[:0]]
    if not backlog.options.penalty_rate.any() or backlog.options.has_changeovers or backlog.options.release.any():
        return sequence
    for row, _, finish, _, _ in backlog.lots(sequence):
        earnings = options.value[row] - options.penalty_rate[row] * np.maximum(finish - options.due[row], 0.0)
        kept.append(row[(earnings > 0) | (options.first_length[row] > 0) | backlog.is_committed[options.order[row]]])
    return np.concatenate(kept)
