"""Numbers kept as text, in the conventions of any country."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from dtdp_xl.inputs.text.names import CURRENCY_CODES

_CURRENCY = rf"(?:us|[acr])?\$|[¢-¥₠-⃀]|{'|'.join(sorted(CURRENCY_CODES, key=len, reverse=True))}"
_NUMBER = re.compile(
    rf"(?P<sign>[-+])? ?(?P<before>{_CURRENCY}|%)? ?(?P<inner_sign>[-+])?"
    rf"(?P<digits>[.,]?\d(?:[\d.,' ]*[\d.,])?)(?:e(?P<power>[-+]?\d{{1,3}}))? ?(?P<after>{_CURRENCY}|%)?"
)
_SAME_MARKS = str.maketrans({"−": "-", "–": "-", "’": "'", "\u200b": "", "\u200e": "", "\u200f": "", "\ufeff": ""})
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~"))}
_LONGEST_NUMBER = 60


def _digits_pattern(decimal: str, other: str) -> re.Pattern[str]:
    # Groups of three, or India's groups of two before the last three.
    grouped = rf"(?!0)\d{{1,3}}(?P<mark>[{other}' ])(?:\d{{3}}(?P=mark))*\d{{3}}|(?!0)\d\d?(?:,\d\d)+,\d{{3}}"
    if decimal == ",":
        grouped = grouped.partition("|")[0]
    return re.compile(rf"(?P<whole>\d*|{grouped})(?:[{decimal}](?P<fraction>\d*))?")


_DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


class Numeral(NamedTuple):
    """A text's value if the decimal mark is a point, and if it is a comma. One of the two may be None."""

    with_point: float | None
    with_comma: float | None
    symbol: str

    def value(self, decimal_mark: str | None) -> float | None:
        """None if the text has two meanings and the mark is not known."""
        if self.with_point is None or self.with_comma is None or self.with_point == self.with_comma:
            return self.with_comma if self.with_point is None else self.with_point
        return {".": self.with_point, ",": self.with_comma, None: None}[decimal_mark]


@lru_cache(maxsize=1 << 16)
def numeral(text: str) -> Numeral | None:
    """None if the text is no number."""
    text = " ".join(text.translate(_SAME_MARKS).translate(_FULL_WIDTH).lower().split()).removeprefix("'")
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1].strip()}"
    elif "-" in text[1:]:
        text = _with_sign_first(text)
    found = _NUMBER.fullmatch(text) if len(text) <= _LONGEST_NUMBER else None
    if not found or (found["sign"] and found["inner_sign"]) or (found["before"] and found["after"]):
        return None
    symbol, sign = found["before"] or found["after"] or "", found["sign"] or found["inner_sign"] or ""
    # Moving the exponent, unlike dividing by 100, gives the double that Excel holds for the same percentage.
    power = int(found["power"] or 0) - 2 * (symbol == "%")
    values: list[float | None] = []
    for pattern in _DIGITS.values():
        parts = pattern.fullmatch(found["digits"])
        if not parts or (found["power"] and not (parts["whole"] or "0").isdecimal()):
            values.append(None)
            continue
        value = float(f"{sign}0{''.join(filter(str.isdecimal, parts['whole']))}.{parts['fraction'] or 0}e{power}")
        values.append(value if math.isfinite(value) else None)
    return None if values == [None, None] else Numeral(values[0], values[1], symbol)


def _with_sign_first(text: str) -> str:
    """Accounting systems write 12- for minus twelve. On a price tag, 12,- is twelve and no cents."""
    text = re.sub(r"(?<=\d)([.,])--?(?!\d)", r"\g<1>00", text)
    found = re.fullmatch(rf"([^-+]*\d[^-+]*?) ?-( ?(?:{_CURRENCY}|%))?", text)
    return f"-{found[1]}{found[2] or ''}" if found else text


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that the texts with only one meaning use."""
    return {
        "." if found.with_comma is None else ","
        for found in map(numeral, texts)
        if found and (found.with_point is None or found.with_comma is None)
    }
