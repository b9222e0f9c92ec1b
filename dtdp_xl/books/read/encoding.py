"""The encoding of a text file: what its bytes declare, or else the code page whose words make most sense."""

import codecs
import re
import unicodedata
from itertools import pairwise
from typing import NamedTuple

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# The letters beyond ASCII of each language, or of neighbours that often share a list of customers.
_WESTERN = ("áàâãäåæçéèêëíìîïñóòôõöøœúùûüß",)
_TURKISH = ("âçğıîöşûüi̇",)
_CENTRAL = ("ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_CYRILLIC = ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяґєії",)
_GREEK = ("αβγδεζηθικλμνξοπρςστυφχψωάέήίόύώϊϋ",)
# Earlier ones win a tie. General detectors need far more text than a few names give them.
_CODE_PAGES = {
    "windows-1252": _WESTERN,
    "windows-1254": _TURKISH,
    "windows-1250": _CENTRAL,
    "windows-1251": _CYRILLIC,
    "windows-1253": _GREEK,
    "windows-1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "mac-roman": _WESTERN,
    "cp850": _WESTERN,
    "cp857": _TURKISH,
}
_ASIAN = ("cp932", "cp949", "gb18030", "cp950")
_USUAL_SIGNS = "€£¥§°©®™µ²³½×·–—‘’“”„«»…\xa0"


class Encoding(NamedTuple):
    name: str
    is_guess: bool = False


def detect_encoding(head: bytes, sample: bytes) -> Encoding:
    """`head` is the start of the file. `sample` has lines that go beyond ASCII, and is empty if all is UTF-8."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return Encoding(name)
    if head[:400].count(0) > len(head[:400]) / 8:
        return Encoding("utf-16-le" if head[1:400:2].count(0) > head[:400:2].count(0) else "utf-16-be")
    if not sample:
        return Encoding("utf-8")
    oddities = {name: _oddities(sample.decode(name, "replace"), letters) for name, letters in _CODE_PAGES.items()}
    best = min(oddities, key=oddities.__getitem__)
    if oddities[best] > sum(byte > 127 for byte in sample) / 10:
        from charset_normalizer import from_bytes

        asian = from_bytes(sample, cp_isolation=list(_ASIAN)).best()
        if asian and _is_mostly_runs(str(asian)):
            best = asian.encoding
    return Encoding(best, is_guess=True)


def _oddities(text: str, alphabets: tuple[str, ...]) -> float:
    """How much in the text no writer of these languages would have put there."""
    words = re.findall(r"[^\W\d_]+", text)
    foreign = [word for word in words if not word.isascii()]
    letters = [letter for letter in "".join(foreign).lower() if not letter.isascii()]
    strangers = min(sum(letter not in alphabet for letter in letters) for alphabet in alphabets)
    signs = sum(3 if sign == "\ufffd" else sign not in _USUAL_SIGNS for sign in re.findall(r"[^\w\x00-\x7f]", text))
    inner_signs = len(re.findall(r"(?<=[^\W\d])[^\w\x00-\x7f’–\xa0](?=[^\W\d])", text))
    is_latin = "LATIN" in unicodedata.name(alphabets[0][0])
    # A Latin word is mostly ASCII, and a word in another script has none.
    if is_latin:
        misfits = [word for word in foreign if re.search(r"[^\x00-\x7f]{4}", word)]
    else:
        misfits = [word for word in foreign if re.search(r"[A-Za-z]|ς.", word)]
    inner_capitals = sum(
        first.islower() and second.isupper() and not (first + second).isascii()
        for word in foreign
        for first, second in pairwise(word)
    )
    return strangers + signs + inner_signs + 2 * len(misfits) + inner_capitals


def _is_mostly_runs(text: str) -> bool:
    """Chinese, Japanese and Korean come in runs. A stray one among Latin letters is a misread accent."""
    runs = re.findall(r"[^\x00-\x7f]+", text)
    return sum(len(run) > 1 for run in runs) > len(runs) / 2
