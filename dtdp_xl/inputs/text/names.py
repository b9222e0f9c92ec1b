"""Sheet names, headers and labels as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from enum import IntEnum
from functools import cache, lru_cache
from typing import NamedTuple, Self

from dtdp_xl.cells.grid import Cell
from dtdp_xl.inputs.schema.demand import HISTORY
from dtdp_xl.inputs.schema.fields import Field, Kind, Sheet, listed
from dtdp_xl.inputs.schema.sheets import SHEETS
from dtdp_xl.inputs.text.currencies import ISO_CODES, signs_in


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


CURRENCY_CODES = ISO_CODES | vocabulary("euro euros kr tl zł ft kč lei руб")
SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sekunden", "saniye", "sn"), 1),
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minuten", "dakika", "dk"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "stunden", "heures", "horas", "saat"), 3600),
}
DAYS = frozenset(("d", "day", "days"))
LONG_PERIODS = vocabulary("week weeks wk weekly month months monthly year years yr annum annual yearly")

_PLAIN_UNITS = CURRENCY_CODES | {"%", "in", "per", "unit", "units", "pcs", "piece", "pieces", "each"}
_TIME_UNITS = {*SECONDS_IN, *DAYS, *LONG_PERIODS, "working"}
_TIMED_KINDS = (Kind.RATE, Kind.WORK, Kind.HOURS, Kind.SECONDS)
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
# Apple Numbers exports each table as a sheet, under a name such as "Orders - Table 1".
NUMBERS_TABLE = re.compile(r" - (Tab\w+|Таблица) 1(-1)?$")
# A whole-number code as pandas writes it from a column that has blanks.
FLOAT_CODE = re.compile(r"\d+\.0")
_PIVOTED = re.compile(r"\s*(?:(?:sum|average|max|min) of|(?:summe|mittelwert) von|somme de|toplam)\s+(.+)", re.I | re.S)
_LONGEST_NAME = 200


class Certainty(IntEnum):
    """How a header came to its field. Of two columns for one field, the surer is read."""

    MAPPED = 0
    EXACT = 1
    LOOSE = 2
    GUESSED = 3


class Match(NamedTuple):
    """A field that a header stands for, and the words that state its unit."""

    field: Field
    units: tuple[str, ...] = ()
    certainty: Certainty = Certainty.EXACT


class MappedHeader(str):
    """A header whose meaning the Columns sheet gives. With no `match`, it is not to be read."""

    __slots__ = ("match",)
    match: Match | None

    @classmethod
    def of(cls, text: str, match: Match | None) -> Self:
        cell = cls(text)
        cell.match = match
        return cell


def words(text: str) -> list[str]:
    """In lower case and without accents, so that İ, I, ı and i are one letter."""
    plain = unicodedata.normalize("NFKD", text.replace("_x000D_", " ")).casefold().replace("ı", "i")
    if not plain.isascii():
        plain = "".join(letter for letter in plain if unicodedata.category(letter) not in ("Mn", "Cf"))
    return re.findall(r"[^\W_]+|%", plain.replace("/", " per "))


def unit_words(text: str) -> list[str]:
    """As `words`, and then any currency signs."""
    return words(text) + signs_in(text)


def key(text: str) -> str:
    """What is left of a name without its case, accents, spaces and punctuation."""
    return "".join(words(text))


@lru_cache(maxsize=1 << 16)
def identity(name: str) -> str:
    """A retailer or product as other sheets may repeat it: in any case and spacing, but A-1 is not A1."""
    name = name[:-2] if name.endswith(".0") and FLOAT_CODE.fullmatch(name) else name
    return " ".join(unicodedata.normalize("NFC", name).replace("İ", "i").replace("ı", "i").casefold().split())


def stated_units(header: str) -> tuple[str, ...]:
    """The words in its brackets, and its currency signs."""
    return (*words(" ".join(_BRACKETS.findall(header))), *signs_in(header))


def match_field(cell: Cell, sheet: Sheet, *, guessing: bool = False) -> Match | None:
    """`guessing` also takes the names that exports use."""
    if isinstance(cell, MappedHeader):
        return cell.match
    if not isinstance(cell, str) or len(cell) > _LONGEST_NAME:
        return None
    return _match_header(cell, sheet, guessing)


# The same headers are sought many times in one reading, and in every case of a sweep.
@lru_cache(maxsize=1 << 13)
def _match_header(cell: str, sheet: Sheet, guessing: bool) -> Match | None:
    found = _match_text(cell, sheet, _known_names(sheet, guessing))
    if not found and (pivoted := _PIVOTED.fullmatch(cell)):
        found = _match_text(pivoted[1], sheet, _known_names(sheet, guessing))
        return found and found._replace(certainty=max(found.certainty, Certainty.LOOSE))
    return found


def _match_text(cell: str, sheet: Sheet, known: dict[str, Match]) -> Match | None:
    name, units = words(_BRACKETS.sub(" ", cell)), words(" ".join(_BRACKETS.findall(cell)))
    # Brackets may hold part of the name, as in "Demand (std dev)" and "Price (retail)".
    for whole in (name + units, units + name):
        if found := known.get("".join(whole)):
            return found._replace(units=tuple(signs_in(cell)))
    trailing: list[str] = []
    while name and "".join(name) not in known and (name[-1] in _PLAIN_UNITS or name[-1] in _TIME_UNITS):
        trailing.insert(0, name.pop())
    found = known.get("".join(name))
    # "Cost per hour" is not Unit cost.
    if not found or (_TIME_UNITS.intersection(trailing) and found.field.kind not in _TIMED_KINDS):
        return None
    # "Sales (2025)" heads one season among several.
    if sheet is HISTORY and re.search(r"(19|20|fy)\d\d", " ".join(units)):
        return None
    return found._replace(units=(*trailing, *units, *signs_in(cell)))


@lru_cache(maxsize=1 << 8)
def match_sheet(title: str, *, loosely: bool = False) -> Sheet | None:
    """`loosely` passes over what is in brackets, as in "Orders (2027)"."""
    title = NUMBERS_TABLE.sub("", title)
    return _known_sheets().get(key(_BRACKETS.sub(" ", title) if loosely else title))


def nearest_field(text: str, *sheets: Sheet, cutoff: float = 0.6) -> Field | None:
    known = {name: found.field for sheet in sheets for name, found in _known_names(sheet).items()}
    close = get_close_matches(key(_BRACKETS.sub(" ", text[:_LONGEST_NAME])), known, 1, cutoff)
    return known[close[0]] if close else None


def nearest_advice(text: str, *sheets: Sheet) -> str:
    near = nearest_field(text, *sheets, cutoff=0.65)
    return f" The nearest known name is {near.label}." if near else ""


def nearest(text: str, names: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_key = {key(name): name for name in names}
    close = get_close_matches(key(text[:_LONGEST_NAME]), by_key, 1, cutoff)
    return by_key[close[0]] if close else None


@cache
def _known_names(sheet: Sheet, guessing: bool = False) -> dict[str, Match]:
    names = {
        Certainty.GUESSED: [(name, field) for field in sheet.fields for name in listed(field.in_exports) if guessing],
        Certainty.LOOSE: [(name, field) for field in sheet.fields for name in listed(field.loosely)],
        Certainty.EXACT: [(name, field) for field in sheet.fields for name in (field.label, *listed(field.also))],
    }
    return {key(name): Match(field, (), certainty) for certainty, own in names.items() for name, field in own}


@cache
def _known_sheets() -> dict[str, Sheet]:
    return {key(name): sheet for sheet in SHEETS for name in (sheet.name, *listed(sheet.also))}
