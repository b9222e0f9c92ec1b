"""Orders that share their retailer, product and Order ID, and are told apart by their date and price."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dtdp_xl.model.timeline import Timeline

NAME_FIELDS = ("retailer", "product", "order_id")


class Asked(NamedTuple):
    """An order's names, Requested date and Market price, on Orders or in a row that refers to it."""

    name: tuple[str, ...]
    date: float | None = None
    price: float | None = None


def qualifiers(siblings: Sequence[Asked], timeline: Timeline) -> list[str]:
    """For each, as much of its date and price as it takes to tell it from the others."""
    dates, texts = Counter(each.date for each in siblings), []
    for _, date, price in siblings:
        when = timeline.describe_time(date) if date is not None and len(dates) > 1 else ""
        texts.append(
            " ".join(filter(None, [when, f"at {price:.15g}" if price is not None and dates[date] > 1 else ""]))
        )
    return texts


def match_rows(
    rows: Sequence[Asked], namesakes: Sequence[Sequence[int]], orders: Mapping[int, Asked], is_closed: Sequence[bool]
) -> list[list[int]]:
    """For each row, the orders that it may mean, out of its `namesakes`. One is a match.

    An order's price or date may have changed since the row was written. So a row that fits no order exactly means one
    that no other row fits. But if it `is_closed`, its order may have left the book, and only the price may differ.
    """
    exact = [_fitting(row, own, orders) for row, own in zip(rows, namesakes, strict=True)]
    taken = {fits[0] for row, fits in zip(rows, exact, strict=True) if len(fits) == 1 and row[1:] != (None, None)}
    matches = []
    for row, own, fits, closed in zip(rows, namesakes, exact, is_closed, strict=True):
        free = fits or [number for number in own if number not in taken]
        on_date = fits or [number for number in free if row.date is None or _same(orders[number].date, row.date)]
        is_only = len(own) == 1 and (not closed or orders[own[0]].date is None)
        matches.append(on_date or (free if is_only else []))
    return matches


def _fitting(row: Asked, namesakes: Sequence[int], orders: Mapping[int, Asked]) -> list[int]:
    fits = [
        number
        for number in namesakes
        if (row.date is None or _same(orders[number].date, row.date))
        and (row.price is None or _same(orders[number].price, row.price))
    ]
    undated = [number for number in fits if orders[number].date is None]
    return undated if len({orders[number].name for number in fits}) == 1 and undated else fits


def _same(one: float | None, other: float) -> bool:
    """A file may have lost the last digit."""
    return one is not None and math.isclose(one, other, rel_tol=1e-12)
