"""Binary file objects, which are read whole and written whole."""

import io
import os
from typing import IO, Any

from dtdp_xl.books.common.refusals import refusal
from dtdp_xl.books.common.source import Stream
from dtdp_xl.books.file.write.atomic import SaveError
from dtdp_xl.errors import ArgumentError
from dtdp_xl.limits import MAX_UNPACKED_BYTES

_CHUNK = 1 << 20


def name_of(file: IO[bytes]) -> str:
    name = getattr(file, "name", None)
    return os.path.basename(name) if isinstance(name, str) and name else "The workbook"


def read_stream(file: IO[bytes]) -> Stream:
    """All that the object holds. It stays open, and where it was."""
    _refuse_text(file)
    try:
        return Stream(name_of(file), _whole(file))
    except ArgumentError:
        raise
    except (OSError, ValueError) as error:
        raise refusal(f"{name_of(file)} cannot be read from its file object: {error}.") from error


def write_stream(content: bytes, out: IO[bytes], *, replaces_contents: bool = False) -> None:
    """Write where the object stands, or else in place of all that it holds."""
    _refuse_text(out)
    try:
        if replaces_contents:
            out.seek(0)
            out.truncate()
        out.write(content)
    except (OSError, ValueError) as error:
        raise SaveError(f"The results cannot be written to this file object ({error}); open it with 'wb'.") from error


def _whole(file: Any) -> bytes:
    # One that was just written, or read before, stands at its end.
    position = file.tell() if hasattr(file, "seekable") and file.seekable() else None
    if position is not None:
        file.seek(0)
    content = io.BytesIO()
    # Past the limit, there is enough for the file to be refused.
    while content.tell() <= MAX_UNPACKED_BYTES and (chunk := file.read(_CHUNK)):
        _refuse_text(chunk)
        content.write(chunk)
    if position is not None:
        file.seek(position)
    elif not content.tell():
        raise OSError("it is at its end and cannot go back, so copy it to an io.BytesIO first")
    return content.getvalue()


def _refuse_text(file: object) -> None:
    if isinstance(file, io.TextIOBase | str):
        raise ArgumentError("The file object is for text; expected a binary one. Open it with 'rb' or 'wb'.")
