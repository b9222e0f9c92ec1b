"""Picking and comparing in arrays, with the same result on every platform."""

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints


def is_among_least(values: Floats, count: int) -> Bools:
    """Ties go to the earlier place. `np.argpartition` would break them differently on different processors."""
    if count >= len(values):
        return np.ones(len(values), dtype=bool)
    limit = np.partition(values, count)[count]
    is_kept = values < limit
    is_kept[np.flatnonzero(values == limit)[: count - np.count_nonzero(is_kept)]] = True
    return np.asarray(is_kept)


def first_of_highest(values: Floats, first: Ints) -> Ints:
    """The place of the highest value in each part. Part i, which is not empty, runs from `first[i]` to the next."""
    is_highest = values == np.repeat(np.maximum.reduceat(values, first[:-1]), np.diff(first))
    places = np.flatnonzero(is_highest)
    return places[np.searchsorted(places, first[:-1])]


def as_pairs(major: Ints | Floats, minor: Floats) -> np.ndarray:
    """Keys that sort, search and compare by `major` and then by `minor`, as complex numbers do in numpy."""
    pairs = np.empty(len(major), dtype=complex)
    pairs.real, pairs.imag = major, minor
    return pairs
