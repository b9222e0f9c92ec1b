"""Works out a simple formula from a sheet's saved values, to tell whether its own saved result can be true."""

import ast
import operator
import re
from collections.abc import Callable, Iterator
from decimal import ROUND_HALF_UP, Decimal
from statistics import fmean
from typing import Any, TypeAlias

from dtdp_xl.books.common.grid_builder import column_index

# A sheet's name (None for the formula's own), a row and a column, to the number there, or None for a blank.
Lookup: TypeAlias = Callable[[str | None, int, int], float | None]

_CELL = r"\$?([A-Za-z]{1,3})\$?(\d{1,7})"
_REFERENCE = re.compile(rf"(?<![\w.\]])(?:(\w+|'[^']+')!)?{_CELL}(?::{_CELL})?(?![\w(])")
_OPERATORS: dict[type, Callable[..., Any]] = {
    **{ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv},
    **{ast.Eq: operator.eq, ast.NotEq: operator.ne},
    **{ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge},
}
_OF_RANGES: dict[str, Callable[[list[float]], float]] = {"SUM": sum, "MIN": min, "MAX": max, "AVERAGE": fmean}
_LONGEST_FORMULA, _LARGEST_RANGE = 300, 200
# A spreadsheet takes a difference this small, beside its terms, for 0.
_NOISE = 1e-12


class UnknownError(Exception):
    """The formula, or a cell that it reads, is beyond this small calculator."""


def is_zero(formula: str, lookup: Lookup) -> bool | None:
    """Whether the formula, in A1 style, gives 0. None if that cannot be told."""
    areas: list[re.Match[str]] = []

    def named(area: re.Match[str]) -> str:
        areas.append(area)
        return f"_{len(areas) - 1}"

    if len(formula) > _LONGEST_FORMULA or set('"#') & set(formula):
        return None
    text = re.sub(r"([\d.]+)%", r"(\1/100)", _REFERENCE.sub(named, formula.strip().removeprefix("=")))
    text = re.sub(r"(?<![<>])=", "==", text).replace("<>", "!=")
    try:
        return _Calculator(areas, lookup).number(ast.parse(text.strip().upper(), mode="eval").body) == 0
    except (UnknownError, SyntaxError, ArithmeticError, LookupError, ValueError):
        return None


class _Calculator:
    def __init__(self, areas: list[re.Match[str]], lookup: Lookup) -> None:
        self._areas, self._lookup = {f"_{number}": area for number, area in enumerate(areas)}, lookup

    def number(self, node: ast.expr) -> float:
        match node:
            case ast.Constant(int(value) | float(value)):
                return float(value)
            case ast.Name(name) if not self._areas[name][4]:
                return sum(self._numbers_in(node))
            case ast.UnaryOp(ast.USub(), operand):
                return -self.number(operand)
            case ast.UnaryOp(ast.UAdd(), operand):
                return self.number(operand)
            case ast.BinOp(left, sign, right):
                terms = [self.number(left), self.number(right)]
                result = float(_OPERATORS[type(sign)](*terms))
                return _without_noise(result, terms) if isinstance(sign, ast.Add | ast.Sub) else result
            case ast.Compare(left, [sign], [right]):
                terms = [self.number(left), self.number(right)]
                return float(_OPERATORS[type(sign)](_without_noise(terms[0] - terms[1], terms), 0))
            case ast.Call(ast.Name("IF"), [test, then, otherwise]):
                return self.number(then if self.number(test) else otherwise)
            case ast.Call(ast.Name("ABS"), [operand]):
                return abs(self.number(operand))
            case ast.Call(ast.Name("ROUND"), [operand, places]):
                step = Decimal(1).scaleb(-int(self.number(places)))
                return float(Decimal(f"{self.number(operand):.15g}").quantize(step, ROUND_HALF_UP))
            case ast.Call(ast.Name(name), arguments) if name in _OF_RANGES:
                terms = [number for argument in arguments for number in self._numbers_in(argument)]
                result = _OF_RANGES[name](terms)
                return _without_noise(result, terms)
        raise UnknownError

    def _numbers_in(self, node: ast.expr) -> Iterator[float]:
        if not isinstance(node, ast.Name):
            yield self.number(node)
            return
        sheet, left, top, right, bottom = self._areas[node.id].groups()
        rows = range(int(top) - 1, int(bottom or top))
        columns = range(column_index(left), column_index(right or left) + 1)
        if not 0 < len(rows) * len(columns) <= _LARGEST_RANGE:
            raise UnknownError
        cells = (self._lookup(sheet and sheet.strip("'"), row, column) for row in rows for column in columns)
        yield from (cell for cell in cells if cell is not None)


def _without_noise(result: float, terms: list[float]) -> float:
    return 0.0 if abs(result) <= _NOISE * max(map(abs, terms), default=0) else result
