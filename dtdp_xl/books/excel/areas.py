"""Many small areas as few calls to Excel."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from itertools import pairwise
from typing import TypeVar

import numpy as np

from dtdp_xl.cells.page import Area

Setting = TypeVar("Setting")

# Excel takes no address longer than 255 characters.
_LONGEST_ADDRESS = 250


def flattened(layers: list[tuple[Area, Setting]]) -> Iterator[tuple[Area, Setting]]:
    """What shows when the layers are painted in order, as areas that do not overlap and so can be batched."""
    if not layers:
        return
    numbers: dict[Setting, int] = {}
    # An empty last row and column end every run.
    canvas = np.zeros((max(area.bottom for area, _ in layers) + 2, max(area.right for area, _ in layers) + 2), int)
    for area, setting in layers:
        canvas[area.top : area.bottom + 1, area.left : area.right + 1] = numbers.setdefault(setting, len(numbers) + 1)
    settings = dict(enumerate(numbers, 1))

    open_since: dict[tuple[int, int, int], int] = {}
    differs_from_above = np.diff(canvas, axis=0, prepend=0).any(axis=1)
    for row in np.flatnonzero(differs_from_above).tolist():
        edges = np.flatnonzero(np.diff(canvas[row], prepend=0)).tolist()
        runs = [(left, end - 1, int(canvas[row, left])) for left, end in pairwise(edges)]
        for (left, right, number), top in open_since.items():
            if (left, right, number) not in runs:
                yield Area(top, left, row - 1, right), settings[number]
        open_since = {run: open_since.get(run, row) for run in runs if run[2]}


def batched(areas: Iterable[tuple[Area, Setting]]) -> Iterator[tuple[str, Setting]]:
    """Addresses that each list as many areas of one setting as Excel takes."""
    batches: dict[Setting, list[str]] = defaultdict(list)
    for area, setting in areas:
        batch = batches[setting]
        if batch and len(batch[-1]) + len(area.address) < _LONGEST_ADDRESS:
            batch[-1] += "," + area.address
        else:
            batch.append(area.address)
    return ((addresses, setting) for setting, batch in batches.items() for addresses in batch)


def runs(numbers: Set[int]) -> list[tuple[int, int]]:
    """The first and the last of each unbroken stretch."""
    firsts, lasts = (sorted(number for number in numbers if number + step not in numbers) for step in (-1, 1))
    return list(zip(firsts, lasts, strict=True))


def halves(area: Area) -> tuple[Area, ...]:
    """Side by side, or for one column one above the other. A single cell has none."""
    if area.left < area.right:
        middle = (area.left + area.right) // 2
        return area._replace(right=middle), area._replace(left=middle + 1)
    middle = (area.top + area.bottom) // 2
    return (area._replace(bottom=middle), area._replace(top=middle + 1)) if area.top < area.bottom else ()
