"""Array types, tables of arrays, and the few tricks that are played on them."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Bools: TypeAlias = NDArray[np.bool_]
# A number or an array of them. Formulas broadcast, so one definition serves a cell and a whole book.
Numbers: TypeAlias = Any


class Columns:
    """The base of a dataclass whose fields are arrays of one length: the columns of a table."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The rows of all the parts, of which there is at least one."""
        return cls(**{name: np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])})

    def take(self, rows: Numbers) -> Self:
        return type(self)(**{name: column[rows] for name, column in vars(self).items()})


def first_of_each(group: Ints) -> Ints:
    """The place at which each value of `group` first appears, by rising value."""
    return np.unique(group, return_index=True)[1]


def best_rows(group: Ints, merit: Floats) -> Ints:
    """In each group, the first of the rows with the highest merit."""
    rows = np.lexsort((-merit, group))
    return rows[np.flatnonzero(np.diff(group[rows], prepend=-1))]


def rows_by_group(group: Ints) -> Iterator[tuple[int, Ints]]:
    """Each value of `group`, rising, with the places that hold it."""
    rows = np.argsort(group, kind="stable")
    ranked = group[rows]
    starts = (np.nonzero(ranked[1:] != ranked[:-1])[0] + 1).tolist()
    for start, end in pairwise([0, *starts, len(rows)] if len(rows) else []):
        yield int(ranked[start]), rows[start:end]


def runs(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """`count[i]` numbers from `first[i]` up, for each i in turn. Returns each number's i, and the numbers.

    >>> [part.tolist() for part in runs(np.array([5, 0]), np.array([2, 1]))]
    [[0, 0, 1], [5, 6, 0]]
    """
    owner = np.repeat(np.arange(len(count)), count)
    return owner, np.arange(len(owner)) + (first + count - np.cumsum(count))[owner]


def least_from_here_on(values: Floats) -> Floats:
    """For each place, the least of its value and all later ones."""
    return np.minimum.accumulate(values[::-1])[::-1]


def least_whole(holds: Callable[[Numbers], Numbers], low: Numbers, high: Numbers) -> Numbers:
    """The least whole number in [low, high] from which `holds` is true, or `high` if there is none."""
    while np.any(unsettled := low < high):
        middle = np.floor((low + high) / 2)
        true = holds(middle)
        high = np.where(unsettled & true, middle, high)
        low = np.where(unsettled & ~true, middle + 1, low)
    return high
