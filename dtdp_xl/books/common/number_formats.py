"""Number format codes (ECMA-376, part 1, 18.8.31), read for what they say about a cell.

The libraries for these codes give only the text that a cell shows, and not whether it is a share or a sum of money.
"""

import operator
import re
from collections.abc import Callable
from datetime import timedelta
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.cells.grid import Cell
from dtdp_xl.cells.notation import OPTIONAL, PADDED, FormattedNumber, FormattedText, HoursAndMinutes, Notation

_Meaning: TypeAlias = Notation | Literal["number", "date", "duration", "hours and minutes"]

# A file gives these by number alone. The built-in currencies are those of whoever opens it, so they name none.
_BUILT_IN = {
    **dict.fromkeys((9, 67), "0%"),
    **dict.fromkeys((10, 68), "0.00%"),
    **dict.fromkeys((*range(14, 18), 22, *range(27, 32), *range(34, 37), *range(50, 59), *range(71, 75), 77, 81), "d"),
    **dict.fromkeys((18, 20, 32, 75), "h:mm"),
    **dict.fromkeys((19, 21, 33, 45, 46, 47, 76, 78, 79, 80), "h:mm:ss"),
}
_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|standard|am/pm|a/p|e[-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) *\]", re.IGNORECASE)
_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    **{"<": operator.lt, "<=": operator.le, "=": operator.eq},
    **{">": operator.gt, ">=": operator.ge, "<>": operator.ne},
}
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]")
_PLACES = {"0": PADDED, "#": OPTIONAL, "?": OPTIONAL}
_WHOLE_NUMBER = ("general", "standard", "@")


def cell_value(value: Cell, code: str | None, dates: DateSystem) -> Cell:
    """What a grid holds for a cell with this value and this number format. Every adapter calls it.

    A number may become a datetime, a timedelta or a `FormattedNumber`. The code is in English, as files hold it.
    """
    found = number_format(code)
    return found.read(value, dates) if found else value


def code_of(format_id: int, code: str | None) -> str | None:
    """The code of a format that a file gives by its number, and spells out unless it is built in."""
    return _BUILT_IN.get(format_id) if code is None else code


class _Section(NamedTuple):
    compare: Callable[[float, float], bool] | None
    limit: float
    meaning: _Meaning


class NumberFormat(NamedTuple):
    """`sections` are tried in order. `around_text` is what stands before and after a text."""

    sections: tuple[_Section, ...]
    around_text: tuple[str, str] | None

    def read(self, value: Cell, dates: DateSystem) -> Cell:
        """As `cell_value`, for a reader that has looked the format up once for many cells."""
        if not isinstance(value, float):
            if self.around_text and value and isinstance(value, str):
                return FormattedText.of(value, value.join(self.around_text))
            return value
        for compare, limit, meaning in self.sections:
            if compare and not compare(value, limit):
                continue
            if isinstance(meaning, Notation):
                # A dash or a blank for zero says no more than 0 does.
                return FormattedNumber.of(value, meaning) if value or meaning.figures else value
            if meaning != "hours and minutes":
                return dates.value(value, meaning)
            span = dates.value(value, "duration")
            return HoursAndMinutes(span.days, span.seconds, span.microseconds) if isinstance(span, timedelta) else span
        return value


@lru_cache(maxsize=4096)
def number_format(code: str | None) -> NumberFormat | None:
    """None for a format that says nothing beyond a number's figures, such as General or #,##0.00."""
    parts = _sections(code) if code else [["General"]]
    around_text = None
    if "@" in parts[-1]:
        at = parts[-1].index("@")
        before, after = _literal(parts[-1][:at]), _literal(parts[-1][at + 1 :])
        around_text = (before, after) if any(map(str.isalnum, before + after)) else None
        parts = parts[:-1] or parts
    parts = parts[:3]
    # Without conditions the sections are for positive numbers, negative ones and zero.
    by_sign = (("",), (">=", ""), (">", "<", ""))[len(parts) - 1]
    sections = []
    for tokens, sign in zip(parts, by_sign, strict=True):
        condition = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
        comparison, limit = (condition[1], float(condition[2])) if condition else (sign, 0.0)
        sections.append(_Section(_COMPARISONS.get(comparison), limit, _meaning(tokens)))
    says_more = around_text or any(section.meaning != "number" for section in sections)
    return NumberFormat(tuple(sections), around_text) if says_more else None


def _sections(code: str) -> list[list[str]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def _meaning(tokens: list[str]) -> _Meaning:
    lowered = [token.lower() for token in tokens]
    letters = "".join(token for token in lowered if len(token) == 1 or _ELAPSED.fullmatch(token))
    # The zeros of ss.00 are parts of a second.
    has_places = re.search(r"[0#?]", re.sub(r"s\]?[.,]0+", "s", letters))
    if not has_places and not set(lowered).intersection(_WHOLE_NUMBER):
        if re.search("[dy]", letters):
            return "date"
        if re.search(r"[hs\[]", letters):
            return "hours and minutes" if {"h", "m"} <= set(letters) and "s" not in letters else "duration"
        if "m" in letters:
            return "date"
    notation = _notation(tokens)
    is_padded = notation.figures.count(PADDED) > 1 or notation.figures.strip(f"{PADDED}{OPTIONAL} \xa0'")
    return notation if notation.label or is_padded or notation.scale > 1 or not notation.figures else "number"


def _notation(tokens: list[str]) -> Notation:
    places = [at for at, token in enumerate(tokens) if token in _PLACES or token.lower() in _WHOLE_NUMBER]
    if not places:
        return Notation(_literal(tokens), "")
    first, last = places[0], places[-1]
    if tokens[first - 1 : first] == ["."]:
        first -= 1
    body, after = tokens[first : last + 1], tokens[last + 1 :]
    # Each comma straight after the figures, or after their point, divides by a thousand.
    marks = re.match(r"[.,]*", "".join(token if len(token) == 1 else " " for token in after))
    assert marks
    whole, fraction = (body[: body.index(".")], body[body.index(".") + 1 :]) if "." in body else (body, [])
    thousands = marks[0].count(",") + len(whole) - len("".join(token[0] for token in whole).rstrip(","))
    figures = "".join(_PLACES.get(token) or _literal([token]) for token in whole if token != ",") or OPTIONAL
    decimals: int | None = sum(token in _PLACES for token in fraction)
    # General, a fraction and a power of ten all show the number whole.
    if any(token.lower() in (*_WHOLE_NUMBER, "/", "e+", "e-") for token in body):
        figures, decimals = OPTIONAL, None
        after = [token for token in after if not token.isdecimal()]
    elif "/" in after and after[-1].isdecimal():
        figures, decimals, after = OPTIONAL, None, []
    before = _literal(tokens[:first])
    return Notation(before, figures, _literal(after[marks.end() :]), decimals, "%" in tokens, 1000**thousands)


def _literal(tokens: list[str]) -> str:
    """The text that these tokens print. Padding, colours and conditions print none."""
    printed = []
    for token in tokens:
        if token.startswith('"'):
            printed.append(token.strip('"'))
        elif token.startswith("[$"):
            printed.append(token[2:-1].partition("-")[0])
        elif len(token) == 1 or token.startswith("\\"):
            printed.append(token[-1])
    return "".join(printed)
