"""The container of .xls files and of encrypted workbooks, by Microsoft's [MS-CFB]."""

import io
import struct

SIGNATURE = bytes.fromhex("d0cf11e0a1b11ae1")

_HEADER, _FREE = 512, -1


def stream_names(content: bytes) -> set[str] | None:
    """Those at the top, in lower case. None if they cannot be listed."""
    from xlrd.compdoc import CompDoc

    try:
        entries = CompDoc(content, logfile=io.StringIO()).dirlist
        return {entries[child].name.lower() for child in entries[0].children}
    except Exception:
        # Oddities show in xlrd as errors of every kind, assertions included.
        return None


def is_cut_short(content: bytes) -> bool:
    """Whether the container uses a sector that lies past the end of the file."""
    if not content.startswith(SIGNATURE):
        return False
    if len(content) < _HEADER:
        return True
    size = 1 << min(max(content[30], 7), 12)
    sectors = (len(content) - 1) // size
    for position, table in enumerate(struct.unpack_from("<109i", content, 76)):
        if table >= sectors:
            return True
        entries = content[(table + 1) * size : (table + 2) * size] if table >= 0 else b""
        following = struct.unpack_from(f"<{len(entries) // 4}i", entries)
        # Some writers pad the table with zeros.
        if any(entry not in (_FREE, 0) for entry in following[max(sectors - position * size // 4, 0) :]):
            return True
    return bool(struct.unpack_from("<i", content, 48)[0] >= sectors)
