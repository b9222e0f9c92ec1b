"""Short codes that change when the inputs of a plan, or its offers, do."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any, cast

from dtdp_xl.model.problem import Problem

# The first three say how hard to search, and are often given on the command line alone. The others change with
# each solve or quote.
_NOT_INPUTS = frozenset({"time_limit", "gap", "method", "quote", "planned_line"})
_LENGTH = 10


def reference_of(problem: Problem) -> str:
    """Such as `Q-4F2A91C07B`. Sorting the orders, or saving the book in another program, does not change it."""
    # A problem never changes, so it keeps its code as it keeps its cached properties.
    if "_reference" not in (kept := vars(problem)):
        kept["_reference"] = "Q-" + code_of(_inputs(problem))
    return str(kept["_reference"])


def _inputs(problem: Problem) -> list[str]:
    orders = sorted(map(_canonical, problem.orders))
    lines = sorted(map(_canonical, problem.lines))
    stock = sorted(_canonical(entry) for entry in problem.stock.items() if entry[1])
    return [*orders, *lines, *stock, _canonical(problem.timeline), _canonical(problem.settings)]


def code_of(texts: Iterable[str]) -> str:
    digest = hashlib.sha256("\n".join(texts).encode("utf-8", "surrogatepass"))
    return digest.hexdigest()[:_LENGTH].upper()


def _canonical(value: Any) -> str:
    """Fields at their defaults are left out, so that a release which adds one keeps the codes as they were."""
    if isinstance(value, float | int):
        return f"{value + 0.0:.12g}"
    if isinstance(value, str):
        return repr(str(value))
    if is_dataclass(value):
        own, kind = vars(value), cast(type, type(value))
        parts = [f"{name}={_canonical(own[name])}" for name, usual in _defaults(kind) if own[name] != usual]
        return f"({','.join(parts)})"
    if isinstance(value, Mapping):
        return _canonical(frozenset(value.items()))
    if isinstance(value, set | frozenset):
        return f"[{','.join(sorted(map(_canonical, value)))}]"
    return f"[{','.join(map(_canonical, value))}]" if isinstance(value, tuple | list) else str(value)


@cache
def _defaults(kind: type) -> list[tuple[str, Any]]:
    return [(each.name, each.default) for each in fields(kind) if each.name not in _NOT_INPUTS]
