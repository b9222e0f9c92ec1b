"""One declaration per cell function, from which come its xlwings UDF, its VBA wrapper and its help."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, TypeVar, cast

from dtdp_xl.books.excel.library import load_xlwings
from dtdp_xl.books.excel.reading import merged_down, read_cells
from dtdp_xl.books.excel.sheet import LiveSheet, area_of, automation_of, date_system
from dtdp_xl.books.excel.values import ERROR_CODES
from dtdp_xl.errors import DtdpError, InputError, Issue, issues_of
from dtdp_xl.udfs.block import Block

xw = load_xlwings()

_Function = TypeVar("_Function", bound=Callable[..., Any])
_ERROR_NUMBERS = {code: number for number, code in ERROR_CODES.items() if number <= 2042}
_ISSUES_SHOWN = 10


class Passed(Enum):
    """How the VBA wrapper hands over an argument that is a range."""

    VALUES = auto()
    # As itself, for its dates and its place.
    RANGE = auto()
    # The same, less its empty rows and columns, so that A:N costs no more than A1:N20.
    TABLE = auto()


@dataclass(frozen=True)
class Argument:
    help: str
    passed: Passed = Passed.VALUES
    may_be_blank: bool = False


@dataclass(frozen=True)
class Declaration:
    """`arguments` are in order, and those in `optional` have a default. A heavy function waits out the wizard."""

    python_name: str
    help: str
    arguments: Mapping[str, Argument]
    optional: frozenset[str]
    is_heavy: bool

    @property
    def name(self) -> str:
        return self.python_name.upper()

    @property
    def usage(self) -> str:
        return f"{self.name}({', '.join(f'[{name}]' if name in self.optional else name for name in self.arguments)})"


# What the converter below makes of an argument.
_FROM_EXCEL = frozenset({Block, InputError})


class BadArgumentError(InputError):
    """A bad argument, with the error that Excel shows for it."""

    def __init__(self, message: str, code: str = "#VALUE!") -> None:
        super().__init__([Issue(message)])
        self.code = code


def error_text(error: DtdpError) -> str:
    """An error as the VBA wrapper takes it, since an error value cannot carry its reason."""
    number = _ERROR_NUMBERS.get(getattr(error, "code", ""), _ERROR_NUMBERS["#VALUE!"])
    issues = list(map(str, issues_of(error)))
    more = [f"And {len(issues) - _ISSUES_SHOWN:,} more."] * (len(issues) > _ISSUES_SHOWN)
    return f"\x01{number}{' '.join(issues[:_ISSUES_SHOWN] + more)}"


class _AsBlock:
    """An xlwings converter. Its own would turn an error cell into a blank, and round currency."""

    @classmethod
    def reader(cls, _options: object) -> Any:
        return xw.conversion.Pipeline().append_stage(cls._read)

    @staticmethod
    def _read(context: Any) -> None:
        cells = context.range
        if cells is None:
            context.value = Block.of(context.value)
            return
        try:
            sheet, area = cells.sheet, area_of(cells)
            excel = automation_of(sheet.book)
            live = LiveSheet(excel, sheet, date_system(excel, sheet.book))
            rows = read_cells(live, area)
            context.value = Block(rows, sheet.name, area.top, area.left, live.dates, merged_down(live, area, rows))
        except InputError as error:
            context.value = error


def cell_function(arguments: Mapping[str, Argument], *, is_heavy: bool = False) -> Callable[[_Function], _Function]:
    """The function's signature picks from `arguments`, and the first paragraph of its docstring is its help.

    Called from Python it raises InputError. Called from Excel, whose arguments are blocks, it returns the error.
    """

    def declare(function: _Function) -> _Function:
        @functools.wraps(function)
        def call(*values: Any, **named: Any) -> Any:
            if _FROM_EXCEL.isdisjoint(map(type, values)):
                return function(*values, **named)
            try:
                result = function(*map(_unwrapped, values))
                return result if isinstance(result, list) else [[result]]
            except DtdpError as error:
                return [[error_text(error)]]

        parameters = inspect.signature(function).parameters
        declaration = Declaration(
            python_name=function.__name__,
            help=" ".join((function.__doc__ or "").partition("\n\n")[0].split()),
            arguments={name: arguments[name] for name in parameters},
            optional=frozenset(name for name, one in parameters.items() if one.default is not one.empty),
            is_heavy=is_heavy,
        )
        vars(call)["declaration"] = declaration
        for name, argument in declaration.arguments.items():
            xw.arg(name, convert=_AsBlock, doc=argument.help)(call)
        # A table holds dates and blanks, which xlwings must convert. Numbers can go as they are.
        xw.ret(convert="default" if is_heavy else "raw")(call)
        return cast(_Function, xw.func(category="DTDP", call_in_wizard=not is_heavy)(call))

    return declare


def declaration_of(function: Callable[..., Any]) -> Declaration:
    declaration: Declaration = vars(function)["declaration"]
    return declaration


def _unwrapped(value: Any) -> Any:
    """A single value goes bare, which is the quick way."""
    if isinstance(value, InputError):
        raise value
    is_bare = isinstance(value, Block) and not value.sheet and len(value.rows) == len(value.rows[0]) == 1
    return value.rows[0][0] if is_bare else value
