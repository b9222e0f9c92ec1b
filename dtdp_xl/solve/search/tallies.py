"""Which orders each partial plan has made, packed into words, and which partial plans make others needless.

The tallies of all partial plans form an array with a row per word and a column per plan.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dtdp_xl.model.arrays import Floats, Ints
from dtdp_xl.solve.common.selection import as_pairs

Words: TypeAlias = NDArray[np.uint64]

_WORD_BITS = 64
_SCRAMBLER = np.uint64(0x9E3779B97F4A7C15)
# The same jobs added up in another order give loads this close, as a share of the horizon.
_SAME_LOAD = 1e-14
_LEAST_SPAN = 1e-3


class Tally(NamedTuple):
    """The bit field that counts the orders made of one job."""

    word: int
    shift: np.uint64
    mask: np.uint64

    def read(self, made: Words) -> NDArray[np.int64]:
        return np.asarray((made[self.word] >> self.shift) & self.mask).view(np.int64)

    def add(self, made: Words, count: int) -> None:
        made[self.word] += np.uint64(count) << self.shift

    def clear(self, made: Words) -> None:
        made[self.word] &= ~(self.mask << self.shift)


def allot_tallies(turns: Sequence[int], copies: Ints) -> tuple[dict[int, Tally], int]:
    """A tally for each job that has several of the `turns`, and the number of words. It is reused after the last."""
    tallies: dict[int, Tally] = {}
    spare: dict[int, list[Tally]] = defaultdict(list)
    word, used, last = 0, 0, {job: position for position, job in enumerate(turns)}
    for position, job in enumerate(turns):
        bits = int(copies[job]).bit_length()
        if position == last[job]:
            if job in tallies:
                spare[bits].append(tallies[job])
        elif job not in tallies:
            if not spare[bits]:
                if used + bits > _WORD_BITS:
                    word, used = word + 1, 0
                spare[bits].append(Tally(word, np.uint64(used), np.uint64(2**bits - 1)))
                used += bits
            tallies[job] = spare[bits].pop()
    return tallies, word + 1


def undominated(made: Words, load: Floats, profit: Floats) -> Ints:
    """The plans that no plan with equal tallies beats on both counts. `load` is a share of the horizon."""
    if len(load) < 2:
        return np.arange(len(load))
    order = _by_tallies_and_load(made, load)
    load, made = load[order], made.take(order, axis=1)
    # A narrow beam spends most of its time calling numpy, so `diff` and `append`, which are slow to call, are avoided.
    step, group, is_record = load[1:] - load[:-1], np.zeros(len(load)), np.ones(len(load), dtype=bool)
    group[1:] = ((made[:, 1:] != made[:, :-1]).any(axis=0) | (step < -_SAME_LOAD)).cumsum()
    # The running maximum of these pairs restarts with each group.
    pairs = as_pairs(group, profit[order])
    is_record[1:] = pairs[1:] > np.maximum.accumulate(pairs)[:-1]
    group, load, order = group[is_record], load[is_record], order[is_record]
    is_last_at_its_load = np.ones(len(order), dtype=bool)
    is_last_at_its_load[:-1] = (group[1:] != group[:-1]) | (load[1:] - load[:-1] > _SAME_LOAD)
    return np.asarray(order[is_last_at_its_load])


def _by_tallies_and_load(made: Words, load: Floats) -> Ints:
    """An order that brings equal tallies together, by rising load. Where it errs, a plan too many is kept.

    One word packs a hash of the tallies, the load and the plan's place. No two words are equal, so they sort alike on
    every processor, and sorting them is several times faster than a stable `argsort`.
    """
    place_bits = len(load).bit_length()
    load_bits = (_WORD_BITS - place_bits) // 2
    key = np.zeros(len(load), dtype=np.uint64)
    for word in made:
        key = (key ^ word) * _SCRAMBLER
        key ^= key >> np.uint64(32)
    key *= _SCRAMBLER
    key &= np.uint64(2**_WORD_BITS - 2 ** (load_bits + place_bits))
    least = load.min()
    levels = (load - least) * ((2**load_bits - 2) / max(load.max() - least, _LEAST_SPAN))
    key |= levels.astype(np.uint64) << np.uint64(place_bits)
    key |= np.arange(len(load), dtype=np.uint64)
    key.sort()
    return (key & np.uint64(2**place_bits - 1)).astype(np.intp)
