"""The currencies that a book names, in headers, number formats and text. Nothing is ever converted."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

_DOLLARS = "usd aud cad nzd sgd hkd twd mxn ars clp cop"
_SHARED = {"$": _DOLLARS, "dollar": _DOLLARS, "dollars": _DOLLARS, "kr": "dkk nok sek isk", "¥": "jpy cny"}
_OWN = {
    **{"eur": "€ euro euros", "gbp": "£ sterling", "try": "₺ tl", "pln": "zł", "czk": "kc", "inr": "₹ rs"},
    **{
        "rub": "₽ руб",
        "huf": "ft",
        "bgn": "лв",
        "uah": "₴ грн",
        "krw": "₩",
        "ils": "₪",
        "cny": "rmb yuan",
        "jpy": "yen",
        "ron": "lei",
    },
    **{"usd": "us$", "aud": "a$", "cad": "c$", "brl": "r$", "chf": "sfr", "thb": "฿", "vnd": "₫", "php": "₱"},
}
_OTHER_CODES = "aed dkk egp idr isk myr nok qar rsd sar sek zar"
# Each name or sign, to the ISO codes that it may stand for.
_CODES = {
    **{code: {code} for code in (*_OWN, *_DOLLARS.split(), *_OTHER_CODES.split())},
    **{name: {code} for code, names in _OWN.items() for name in names.split()},
    **{name: set(codes.split()) for name, codes in _SHARED.items()},
}
_SIGN = re.compile(r"(?:\b(?:us|[acr]))?\$|[¢-¥₠-⃀฿]")

ISO_CODES = frozenset(code for codes in _CODES.values() for code in codes)


def signs_in(text: str) -> list[str]:
    """The currency signs, which are no words."""
    return _SIGN.findall(text.lower())


def currencies_among(words: Sequence[str]) -> list[str]:
    """Out of words in lower case, and signs. In EUR/ft, the ft are feet."""
    named = (word for before, word in pairwise(("", *words)) if before != "per")
    return [word for word in named if word in _CODES or _SIGN.fullmatch(word)]


def differ(names: Iterable[str]) -> bool:
    """Whether no one currency goes by all these names. The sign $ fits USD and CAD alike."""
    meanings = [_CODES.get(name, {name}) for name in names]
    return bool(meanings) and not set.intersection(*meanings)
