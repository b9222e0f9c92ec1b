"""Checks of what the public functions are given. An argument has one name in all of them, and so one check."""

import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import wraps
from numbers import Integral, Real
from typing import Any, ParamSpec, TypeVar

import numpy as np

from dtdp_xl.errors import ArgumentError
from dtdp_xl.model.plan import Solution
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract, Method

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_LONGEST_SHOWN = 60


def _is_path(value: Any) -> bool:
    path = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    return isinstance(path, str) and "\0" not in path


def _is_one_or_more(is_item: Callable[[Any], bool]) -> Callable[[Any], bool]:
    def fits(value: Any) -> bool:
        # A table or an open file is no list of names, though it gives texts when looped over.
        is_table_or_file = isinstance(value, Mapping) or hasattr(value, "columns") or hasattr(value, "read")
        is_listing = isinstance(value, Iterable) and not isinstance(value, str) and not is_table_or_file
        return is_item(value) or (is_listing and all(map(is_item, value)))

    return fits


def _is_among(choices: Iterable[str]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, str) and value in list(choices)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _has_labels(value: Any) -> bool:
    return isinstance(value, Mapping) and all(isinstance(label, str) for label in value)


_PATH = _is_path, "a path"
_FUNCTION = callable, "a function"
# By name: a test, and words that finish "expected ...". A workbook is checked where its adapter is chosen.
_EXPECTED: dict[str, tuple[Callable[[Any], bool], str]] = {
    "problem": (lambda value: isinstance(value, Problem), "a Problem, such as read_book returns"),
    "solution": (lambda value: isinstance(value, Solution), "a Solution, such as solve_problem returns"),
    "contract": (_is_among(Contract), '"dtdp" or "fwpt"'),
    "contracts": (_is_one_or_more(_is_among(Contract)), '"dtdp", "fwpt" or a list of them'),
    "method": (_is_among(Method), "one of " + ", ".join(f'"{method}"' for method in Method)),
    "books": (_is_one_or_more(_is_path), "a path, a folder, a pattern or a list of them"),
    "out": (lambda value: _is_path(value) or hasattr(value, "write"), "a path or a binary file object"),
    "overrides": (_has_labels, 'a mapping from labels to values, such as {"Due dates": 26}'),
    "encoding": (lambda value: isinstance(value, str), 'the name of an encoding, such as "windows-1254"'),
    "time_limit": (_is_number, "a number of seconds"),
    "gap": (_is_number, "a share, such as 0.005"),
    "jobs": (lambda value: isinstance(value, Integral) and int(value) >= 1, "a whole number from 1"),
    "in_place": (lambda value: isinstance(value, Integral | np.bool_ | None), "True or False"),
    "stop": (lambda value: hasattr(value, "is_set"), "a threading.Event"),
    "executor": (lambda value: hasattr(value, "submit"), "a concurrent.futures.Executor"),
    **dict.fromkeys(("folder", "quotes", "overview"), _PATH),
    **dict.fromkeys(("progress", "on_result", "on_record"), _FUNCTION),
}


def checked(*, paths: Iterable[str] = ()) -> Callable[[Callable[Parameters, Result]], Callable[Parameters, Result]]:
    """Makes a function raise `ArgumentError` for what it cannot take. The arguments in `paths` must be paths."""
    expected = _EXPECTED | dict.fromkeys(paths, _PATH)

    def decorate(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
        signature = inspect.signature(function)

        @wraps(function)
        def checking(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Result:
            given = signature.bind(*arguments, **keywords)
            for name, value in given.arguments.items():
                if name in expected and not (value is None and signature.parameters[name].default is None):
                    given.arguments[name] = _check(f"{function.__name__}: {name}", value, *expected[name])
            return function(*given.args, **given.kwargs)

        return checking

    return decorate


def _check(subject: str, value: Any, fits: Callable[[Any], bool], expected: str) -> Any:
    if isinstance(value, Iterator) and not hasattr(value, "write"):
        # Looking at its items would use a generator up.
        value = list(value)
    if not fits(value):
        raise ArgumentError(f"{subject} is {_describe(value)}; expected {expected}.")
    return value


def _describe(value: object) -> str:
    is_short = isinstance(value, str | Real | list | tuple | None) and len(repr(value)) <= _LONGEST_SHOWN
    return repr(value) if is_short else f"of type {type(value).__name__}"
