"""The encoding of a text file: what its bytes declare, or else the code page whose words make most sense."""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import pairwise
from typing import NamedTuple

from dtdp_xl.books.common.refusals import refusal
from dtdp_xl.books.common.source import Source
from dtdp_xl.cells.grid import Grid
from dtdp_xl.errors import InputError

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
_SAMPLE_BYTES, _CHUNK = 1 << 14, 1 << 20
_ASIAN = ("cp932", "cp949", "gb18030", "cp950")
_USUAL_SIGNS = "€£¥§°©®™µ²³½×·–—‘’“”„«»…\xa0"


class Encoding(NamedTuple):
    name: str
    is_guess: bool = False


@contextmanager
def open_text(path: Source, encoding: Encoding) -> Iterator[io.TextIOBase]:
    """Bytes that are not in the encoding are refused, with their line."""
    try:
        io.TextIOWrapper(io.BytesIO(), encoding.name)
    except LookupError as error:
        message = f"{encoding.name} is no known encoding; expected a name such as utf-8 or windows-1254."
        raise refusal(message) from error
    try:
        with io.TextIOWrapper(path.open("rb"), encoding.name, newline="") as stream:
            yield stream
    except UnicodeError as error:
        raise _undecodable(path, encoding.name) from error


def guess_warnings(path: Source, encoding: Encoding, grid: Grid) -> list[str]:
    """One, with a sample, if the encoding is a guess."""
    if not encoding.is_guess:
        return []
    texts = (cell for row in grid.rows.values() for cell in row if isinstance(cell, str) and not cell.isascii())
    return [
        f"{path.name} does not state its encoding and was read as {encoding.name}, "
        f'which gives "{next(texts, "")[:40]}". '
        "If names look wrong, save it as CSV UTF-8, or name its encoding with --encoding."
    ]


def encoding_of(path: Source) -> Encoding:
    decoder, sample = codecs.getincrementaldecoder("utf-8")(), b""
    with path.open("rb") as stream:
        head = chunk = stream.read(_CHUNK)
        try:
            while chunk:
                decoder.decode(chunk)
                chunk = stream.read(_CHUNK)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            sample = b"\n".join(line for line in chunk.splitlines() if not line.isascii())[:_SAMPLE_BYTES] or b"?"
    found = detect_encoding(head, sample)
    # Text in a code page is hardly ever valid UTF-8, so this is UTF-8 with a flaw, which no code page would mend.
    text = sample.decode("utf-8", "replace")
    if found.is_guess and len(re.findall("[^\0-\x7f\ufffd]", text)) > text.count("\ufffd"):
        return Encoding("utf-8")
    return found


def _undecodable(path: Source, encoding: str) -> InputError:
    number = 1
    with io.TextIOWrapper(path.open("rb"), encoding, "replace") as stream, suppress(UnicodeError):
        lines = iter(lambda: stream.readline(_CHUNK), "")
        number = next((number for number, line in enumerate(lines, 1) if "\ufffd" in line), 1)
    return refusal(
        f"Line {number:,} of {path.name} is not text in the encoding {encoding}. Retype that line, "
        "save the file as CSV UTF-8, or name its encoding with --encoding."
    )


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
