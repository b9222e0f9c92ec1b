"""Faults of a workbook as a whole, in the planner's words."""

import errno
import os
import struct
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile

from dtdp_xl.books.common.source import Source
from dtdp_xl.cells.ownership import FORMAT_NAME, FORMAT_VERSION
from dtdp_xl.errors import InputError, Issue
from dtdp_xl.installation import how_to_upgrade

# Bytes that were lost or changed on the way.
_BROKEN = (BadZipFile, zlib.error, EOFError)
# How zipfile describes the slips of other writers.
_ZIP_QUIRKS = ("File name in directory", "extra field", "Overlapped entries", "multiple disks")
# What parsers raise on content that bends its format, which other programs may forgive. lxml's are SyntaxErrors.
_IRREGULAR = (NotImplementedError, SyntaxError, struct.error, LookupError, ValueError, OverflowError)
UNREADABLE = (InputError, ExpatError, *_BROKEN, *_IRREGULAR)


def refusal(message: str, sheet: str | None = None, cell: str | None = None) -> InputError:
    return InputError([Issue(message, sheet, cell)])


def damaged(path: Source) -> InputError:
    return refusal(
        f"{path.name} is damaged or truncated (cut short). Get a fresh copy, or let Excel repair it and save it again."
    )


def irregular(path: Source, cause: str = "is written in a way that dtdp-xl cannot read") -> InputError:
    """For a file that is all there."""
    return refusal(
        f"{path.name} {cause}. Open it in Excel or LibreOffice and save it as .xlsx. If neither can, export it again."
    )


def encrypted(path: Source) -> InputError:
    return refusal(f"{path.name} is encrypted with a password. Open it, and save a copy without the password.")


def would_erase(thing: str, title: str) -> InputError:
    return refusal(
        f"This result sheet holds a {thing} of yours, which solving again would erase. "
        "Move that to another sheet, or rename this sheet to keep it.",
        title,
    )


def refuse_newer_version(names: Mapping[str, str]) -> None:
    """`names` are those of the workbook as a whole, with what they refer to."""
    version = names.get(FORMAT_NAME, "").strip('=" ')
    if version.replace(".", "", 1).isdecimal() and float(version) > FORMAT_VERSION:
        raise refusal(
            f"The workbook is in format version {version}, from a newer dtdp-xl; this one reads up to version "
            f"{FORMAT_VERSION}. {how_to_upgrade()}"
        )


@contextmanager
def reading(path: Source) -> Iterator[None]:
    """Turn whatever stops a file from being read into a plain message."""
    try:
        yield
    except FileNotFoundError:
        is_pattern = any(sign in str(path) for sign in "*?")
        raise refusal(f"No workbook matches {path}." if is_pattern else f"{path} does not exist.") from None
    except OSError as error:
        if isinstance(path, Path) and os.path.isdir(path):
            raise refusal(f"{path} is a folder; expected a workbook, or a folder that holds some.") from None
        # A damaged zip sends the reader to a place before the start of the file.
        if error.errno in (None, errno.EINVAL) and (not isinstance(path, Path) or os.path.isfile(path)):
            raise damaged(path) from error
        # A workbook is read while its copy is written, and these come only from writing.
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise refusal(f"{path} cannot be read: {error.strerror}.") from error
    except _BROKEN as error:
        raise (irregular(path) if any(words in str(error) for words in _ZIP_QUIRKS) else damaged(path)) from error
    except ExpatError as error:
        raise irregular(path, f"holds XML that is cut short or breaks the rules ({error})") from error
    except _IRREGULAR as error:
        raise irregular(path) from error
