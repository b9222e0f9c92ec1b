"""Saves that either happen whole or leave the old file as it was."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from dtdp_xl.errors import DtdpError


class SaveError(DtdpError):
    """A file could not be saved. Whatever was at its path is unchanged."""


def check_writable(path: Path) -> None:
    """Refuse what is known to fail, so that no one waits for a solve that cannot be saved."""
    with _plain_errors(path):
        if path.is_dir():
            raise SaveError(f"{path} is a folder; expected the name of a file.")
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        if not folder.is_dir():
            raise SaveError(f"{path} cannot be saved: {folder} is a file, not a folder.")
        if not path.exists():
            return
        if not os.access(path, os.W_OK):
            raise SaveError(f"{path} is read-only. Allow changes to it, or save under another name.")
        # Windows itself refuses to replace an open file. Elsewhere, the lock file is the only sign of one.
        for name in (f"~${path.name}", f".~lock.{path.name}#") if os.name != "nt" else ():
            if os.path.exists(path.with_name(name)):
                raise SaveError(
                    f"{path} is open in Excel or another program. Close it and try again; "
                    f"if it is not open, delete the lock file {name} beside it."
                )


@contextmanager
def atomic_save(path: Path) -> Iterator[BinaryIO]:
    """A new file beside `path`, which takes its place once it is complete and on the disk."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".dtdp-xl-{secrets.token_hex(6)}.tmp")
    with _plain_errors(path):
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("xb") as stream:
                # Some network drives have no modes, and a new file has none to inherit.
                with suppress(OSError):
                    shutil.copymode(target, draft)
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(draft, target)
        finally:
            with suppress(OSError):
                draft.unlink()


@contextmanager
def _plain_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            reason = "the disk is full. Free some space and try again"
        elif isinstance(error, PermissionError):
            reason = "it is open in Excel, or you may not write there. Close it, or save to another folder"
        else:
            reason = error.strerror or str(error)
        raise SaveError(f"{path} could not be saved: {reason}. Nothing was changed.") from error
