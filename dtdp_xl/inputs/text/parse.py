"""One cell to one value. A cell with two meanings is refused, unless the rest of its file settles it."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta
from enum import StrEnum
from functools import cache
from typing import Any, NamedTuple, Self, TypeVar

from dtdp_xl.cells.grid import Cell, ErrorCell, UncachedFormula
from dtdp_xl.cells.notation import FormattedNumber, FormattedText, HoursAndMinutes
from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.inputs.text.currencies import currencies_among
from dtdp_xl.inputs.text.dates import dateline, day_orders, weekdays
from dtdp_xl.inputs.text.names import SECONDS_IN, key, unit_words
from dtdp_xl.inputs.text.numbers import decimal_marks, numeral
from dtdp_xl.model.demand import Distribution
from dtdp_xl.model.settings import Pricing

T = TypeVar("T")

_OTHER_SPELLINGS: dict[StrEnum, str] = {
    Distribution.NORMAL: "gaussian gauss norm",
    Distribution.LOGNORMAL: "lognorm logn",
    Distribution.NEGATIVE_BINOMIAL: "negbin negbinom negbinomial nbinom nbd nb",
    Distribution.HISTORY: "historical empirical saleshistory pastsales",
    Pricing.ALGORITHM_1: "algorithmi alg1",
}
_ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "on", "evet", "dogru", "ja", "wahr"), True),
    **dict.fromkeys(("no", "n", "false", "0", "off", "hayir", "yanlis", "nein", "falsch"), False),
}
_SPACES = " \t\r\n\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"
_DASHES = ("-", "–", "—")
_LONGEST_SHOWN = 60
_DAYS_ZERO, _LONGEST_SPAN = (datetime(1899, 12, 31), datetime(1904, 1, 1)), timedelta(days=31)


class UnreadableError(ValueError):
    """Its text finishes the sentence "expected ..."."""


class Convention(NamedTuple):
    """How a column writes numbers and dates as text. None stands for no evidence."""

    decimal_mark: str | None = None
    day_first: bool | None = None

    @classmethod
    def of(cls, cells: Iterable[Cell]) -> Self:
        texts = {cell for cell in cells if isinstance(cell, str)}
        return cls(_only(decimal_marks(texts)), _only(day_orders(texts)))

    @classmethod
    def typed(cls, cell: Cell) -> Self:
        """For a value on a command line, where a point is a decimal point in every country."""
        return cls("." if isinstance(cell, str) and "," not in cell else None)

    def or_else(self, other: Self) -> Self:
        """With its gaps filled from `other`."""
        day_first = other.day_first if self.day_first is None else self.day_first
        return self._replace(decimal_mark=self.decimal_mark or other.decimal_mark, day_first=day_first)

    def leaves_open(self, cell: Cell) -> bool:
        """Whether the cell still has two meanings."""
        if not isinstance(cell, str):
            return False
        if number := numeral(cell):
            return number.value(self.decimal_mark) is None
        day = dateline(cell)
        return day is not None and day.value(self.day_first) is None


class Span(NamedTuple):
    """A length of time: `amount` times `unit` seconds."""

    amount: float
    unit: int


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip(_SPACES))


def parse_cell(cell: Cell, kind: Kind, convention: Convention, choices: type[StrEnum] | None = None) -> Any:
    """The cell's value, or None if it is blank. A time comes back as a number or a date, as it was given."""
    if isinstance(cell, ErrorCell):
        raise UnreadableError("a value: mend the formula, or type the value in")
    if isinstance(cell, UncachedFormula):
        raise UnreadableError(f"a value: {cell.cure}")
    if is_blank(cell):
        return None
    if kind is Kind.TEXT:
        return as_name(cell)
    # Accountants write a dash for nothing.
    if isinstance(cell, str) and cell.strip(_SPACES) in _DASHES:
        return None
    match kind:
        case Kind.MORNING | Kind.EVENING:
            return parse_time(cell, convention)
        case Kind.YES_NO:
            return cell in ("✓", "✔") or _choice(cell, _ANSWERS, "yes or no")
        case Kind.CHOICE:
            assert choices
            return _choice(cell, *_spellings(choices))
        case Kind.WEEKDAYS:
            if (days := weekdays(as_text(cell))) is None:
                raise UnreadableError("days of the week, such as Mon-Fri or Mon, Wed, Fri")
            return days
        case Kind.HOURS:
            return _parse_span(cell, convention, seconds_per_unit=3600)
        case Kind.SECONDS:
            return _parse_span(cell, convention, seconds_per_unit=1)
    return parse_number(cell, convention)


def parse_number(cell: Cell, convention: Convention) -> float:
    if isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
        is_hundredths = isinstance(cell, FormattedNumber) and cell.notation.prints_percent
        return float(f"{cell / 100:.15g}") if is_hundredths else float(cell)
    if isinstance(cell, date | timedelta):
        raise UnreadableError("a number: give the cell the General format and type the number again")
    found = numeral(cell) if isinstance(cell, str) else None
    if not found:
        raise UnreadableError("a number")
    value = found.value(convention.decimal_mark)
    if value is None:
        small, large = sorted((found.with_point or 0.0, found.with_comma or 0.0), key=abs)
        raise UnreadableError(
            f"a number with one meaning, and this may be {large:.10g} or {small:.10g}: "
            f"enter it as a number, or write {large:.10g} or {small:.{6 if found.symbol == '%' else 4}f}"
        )
    return value


def parse_time(cell: Cell, convention: Convention) -> float | date:
    if isinstance(cell, datetime):
        return cell.date()
    if isinstance(cell, date):
        return cell
    if isinstance(cell, str) and (found := dateline(cell)):
        if day := found.value(convention.day_first):
            return day
        raise UnreadableError(
            f"a date with one meaning: enter it as a date, or write {found.day_first} or {found.month_first}"
        )
    if not is_number(cell):
        raise UnreadableError(
            "a date such as 2027-03-31, with its year in full, or a number if the four times are numbers"
        )
    return parse_number(cell, convention)


def span_of(cell: Cell, convention: Convention) -> Span | None:
    """A length of time that states its own unit, as `7:30` and `2 min` do. None for anything else."""
    if isinstance(cell, timedelta):
        return Span(cell.total_seconds(), 1)
    # Under a format such as "d h:mm", a length of time is a date just after day 0.
    for day_zero in _DAYS_ZERO:
        if isinstance(cell, datetime) and timedelta(0) <= cell - day_zero <= _LONGEST_SPAN:
            return Span((cell - day_zero).total_seconds(), 1)
    if isinstance(cell, FormattedNumber):
        unit = next(iter(unit_words(cell.notation.label)), "")
        return Span(float(cell), SECONDS_IN[unit]) if unit in SECONDS_IN else None
    if not isinstance(cell, str) or numeral(cell):
        return None
    text = as_text(cell).lower()
    if found := re.fullmatch(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?", text):
        return Span(int(found[1]) * 3600 + int(found[2]) * 60 + float((found[3] or "0").replace(",", ".")), 1)
    found = re.fullmatch(r"([\d.,]+)\s?([a-z]+)\.?", text)
    return Span(parse_number(found[1], convention), SECONDS_IN[found[2]]) if found and found[2] in SECONDS_IN else None


def holds_value(cell: Cell) -> bool:
    """Whether it is more than words."""
    return bool(is_number(cell) or dateline(cell)) if isinstance(cell, str) else cell is not None


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return numeral(cell) is not None
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def symbol_of(cell: Cell) -> str:
    """The currency or percent sign of a number kept as text."""
    found = numeral(cell) if isinstance(cell, str) else None
    return found.symbol if found else ""


def is_percentage(cell: Cell) -> bool:
    return "%" in (cell.notation.label if isinstance(cell, FormattedNumber) else symbol_of(cell))


def as_name(cell: Cell) -> str:
    """A name or a code as it is shown, with any zeros or letters that its format adds."""
    if type(cell) is str:
        return cell.strip(_SPACES)
    if isinstance(cell, FormattedNumber):
        # The format of a neighbouring amount is often dragged over the codes.
        label = unit_words(cell.notation.label)
        is_amount = "%" in label or cell.notation.scale > 1 or (cell.notation.decimals and currencies_among(label))
        return (not is_amount and cell.shown) or as_text(cell)
    return as_text(cell.shown if isinstance(cell, FormattedText) else cell)


def as_text(cell: Cell) -> str:
    """The cell's value as text. The number 7 is `7`, and the text `007` stays as it is."""
    if isinstance(cell, str):
        return cell.strip(_SPACES)
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e21 else f"{cell:.15g}"
    if isinstance(cell, datetime):
        return str(cell).removesuffix(" 00:00:00")
    return "" if cell is None else str(cell)


def describe(cell: Cell) -> str:
    """Words that finish the sentence "found ..."."""
    if is_blank(cell):
        return "a blank cell"
    if isinstance(cell, ErrorCell):
        return f"the error {cell.code}"
    if isinstance(cell, UncachedFormula):
        return "a formula with no saved result"
    if isinstance(cell, FormattedNumber) and cell.notation.label and cell.notation.scale == 1 and cell.notation.figures:
        return replace(cell.notation, decimals=None).show(cell)
    if isinstance(cell, HoursAndMinutes):
        return f"the time {as_text(cell).removesuffix(':00')}"
    if isinstance(cell, date | timedelta):
        return f"the {'date' if isinstance(cell, date) else 'time'} {as_text(cell)}"
    if not isinstance(cell, str):
        return as_text(cell)
    text = "".join(letter if letter.isprintable() else " " for letter in as_text(cell)[: _LONGEST_SHOWN + 1])
    return f'"{text[:_LONGEST_SHOWN]}…"' if len(text) > _LONGEST_SHOWN else f'"{text}"'


@cache
def _spellings(choices: type[StrEnum]) -> tuple[dict[str, StrEnum], str]:
    """Each choice under every name that it has, and the words that list them."""
    names = {name: choice for choice in choices for name in (key(choice), *_OTHER_SPELLINGS.get(choice, "").split())}
    return names, " or ".join(choices) if len(choices) == 2 else f"one of: {', '.join(choices)}"


def _choice(cell: Cell, choices: Mapping[str, T], expected: str) -> T:
    text = as_text(cell)
    # Dropping punctuation would turn -1 and 0.1 into other answers.
    name = text if is_number(cell) else key(text)
    if name not in choices:
        raise UnreadableError(expected)
    return choices[name]


def _parse_span(cell: Cell, convention: Convention, seconds_per_unit: int) -> float:
    span = span_of(cell, convention)
    if is_percentage(cell):
        raise UnreadableError("a length of time, and no percentage")
    if seconds_per_unit == 1 and isinstance(cell, str) and cell.count(":") == 1:
        raise UnreadableError("a number of seconds, or a time with its unit, such as 2 min")
    if span is None:
        return parse_number(cell, convention)
    return span.amount if span.unit == seconds_per_unit else span.amount * span.unit / seconds_per_unit


def _only(items: set[T]) -> T | None:
    return items.pop() if len(items) == 1 else None
