"""Rows named in a message, where the user must be able to find each of them."""

from collections.abc import Sequence
from itertools import groupby

_MOST_LISTED = 30


def every_row_named(rows: Sequence[int]) -> str:
    """Such as "rows 2, 5 to 9, 12". Only a list that nobody would read is cut short."""
    spans = [[row + 1 for _, row in span] for _, span in groupby(enumerate(rows), lambda item: item[1] - item[0])]
    parts = [f"{s[0]} to {s[-1]}" if len(s) > 2 else ", ".join(map(str, s)) for s in spans[:_MOST_LISTED]]
    more = sum(map(len, spans[_MOST_LISTED:]))
    return f"row{'s' * (len(rows) > 1)} {', '.join(parts)}" + (f" and {more:,} more" if more else "")
