"""Number format codes in the language of the user's Excel, such as TT.MM.JJJJ or #.##0,00, to and from English.

Which language Excel's plain `NumberFormat` speaks depends on who calls it. `NumberFormatLocal` leaves no doubt.
"""

import re
from dataclasses import dataclass

_PLACES = ("0", "#", "?")
_ELAPSED = re.compile(r"\[([^\W\d])\1*\]")
_COLOUR = re.compile(r"\[[a-z]{3,}\d*\]", re.IGNORECASE)


@dataclass(frozen=True)
class Language:
    """The marks and letters that Excel reports as its international settings. The defaults are English."""

    decimal: str = "."
    thousands: str = ","
    list_separator: str = ","
    year: str = "y"
    month: str = "m"
    day: str = "d"
    hour: str = "h"
    minute: str = "m"
    second: str = "s"
    general: str = "General"

    def to_english(self, code: str) -> str:
        local = (self.year, self.month, self.day, self.hour, self.minute, self.second)
        letters = dict(zip(map(str.lower, local), "ymdhms", strict=True))
        if code.isalpha() and not letters.keys() >= set(code.lower()):
            # Office's language and the computer's region may each have their own word for it.
            return "General"
        tokens = _tokens(code, self.general)
        english = []
        for at, token in enumerate(tokens):
            if token.casefold() == self.general.casefold():
                english.append("General")
            elif len(token) > 1 and not _ELAPSED.fullmatch(token):
                english.append(token.replace(self.decimal, ".") if token.startswith(("[<", "[>", "[=")) else token)
            elif self._is_thousands_mark(tokens, at):
                english.append(",")
            elif token == self.decimal:
                english.append(".")
            else:
                english.append("".join(letters.get(letter.lower(), letter) for letter in token))
        return "".join(english)

    def from_english(self, code: str) -> str:
        if self == Language():
            return code
        tokens = _tokens(code, "General")
        local = {"y": self.year, "d": self.day, "h": self.hour, "s": self.second}
        if any(place in tokens for place in _PLACES):
            local |= {".": self.decimal, ",": self.thousands}
        translated = []
        for at, token in enumerate(tokens):
            if token == "General":
                translated.append(self.general)
            elif len(token) == 1 or _ELAPSED.fullmatch(token):
                local["m"] = self.minute if _means_minutes(tokens, at) else self.month
                translated.append("".join(local.get(letter, letter) for letter in token))
            # Excel does not tell its names for colours, and refuses the English ones.
            elif not _COLOUR.fullmatch(token):
                translated.append(token)
        return "".join(translated)

    def _is_thousands_mark(self, tokens: list[str], at: int) -> bool:
        """Where that mark is a space, any other space is only a space."""
        if not self.thousands.isspace():
            return tokens[at] == self.thousands
        before, after = "".join(tokens[at - 1 : at]), "".join(tokens[at + 1 : at + 2])
        return tokens[at].isspace() and before in _PLACES and after in _PLACES


def _tokens(code: str, general: str) -> list[str]:
    """Single characters, but for the pieces that are taken whole: literal text, brackets and words."""
    whole = rf'"[^"]*"?|[\\_*].|\[[^\]]*\]|{re.escape(general)}|AM/PM|A/P|E[-+]'
    return re.findall(rf"{whole}|.", code, re.IGNORECASE | re.DOTALL)


def _means_minutes(tokens: list[str], at: int) -> bool:
    """An m stands for minutes after the hours or before the seconds, and for the month elsewhere."""

    def nearest_unit(others: list[str]) -> str:
        letters = (token.strip("[]")[:1] for token in others if len(token) == 1 or _ELAPSED.fullmatch(token))
        return next((letter for letter in letters if letter in "ydhs"), "")

    return len(tokens[at]) > 1 or nearest_unit(tokens[:at][::-1]) == "h" or nearest_unit(tokens[at:]) == "s"
