"""The names of months and weekdays in European languages and Turkish, from the Unicode CLDR that Babel ships."""

from collections import defaultdict
from functools import cache
from typing import Any

from dtdp_xl.inputs.text.names import words

LOCALES = (
    *("en", "tr", "de", "de_AT", "fr", "es", "ca", "it", "pt", "nl", "da", "sv", "no", "fi"),
    *("pl", "cs", "sk", "sl", "hr", "hu", "ro", "bg", "el", "ru", "uk"),
)

# Most dates in words are in English, and need not wait for the other languages to load.
_ENGLISH = "january february march april may june july august september october november december"
_SHORTEST = 3
_IN_ENGLISH = {
    name[:length]: number
    for number, name in enumerate(_ENGLISH.split(), 1)
    for length in range(_SHORTEST, len(name) + 1)
}
# German as Windows shortens it, and as it is typed without umlauts.
_BEYOND_CLDR = {"mrz": {"de": 3}, "maerz": {"de": 3}}


def months_named(word: str) -> dict[str, int]:
    """The month, from 1, in each language that has the word or a name that starts with it."""
    if word in _IN_ENGLISH:
        return {"en": _IN_ENGLISH[word]}
    names = _names("months")
    if word in names or word in _BEYOND_CLDR or len(word) < _SHORTEST:
        return names.get(word) or _BEYOND_CLDR.get(word, {})
    return {name: month for name, months in names.items() if name.startswith(word) for month in months.values()}


def weekdays_named(word: str) -> set[int]:
    """The days that the word names in some language. Monday is 0."""
    return set(_names("days").get(word, {}).values())


@cache
def _names(kind: str) -> dict[str, dict[str, int]]:
    from babel import Locale

    found: dict[str, dict[str, int]] = defaultdict(dict)
    for language in LOCALES:
        forms: Any = getattr(Locale.parse(language), kind)
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for number, name in forms[context][width].items():
                    # Catalan puts "de" before a month, and Portuguese "feira" after a day.
                    found[words(name)[-1 if kind == "months" else 0]][language] = number
    return dict(found)
