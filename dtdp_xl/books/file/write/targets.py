"""The file that results go to."""

import os
from pathlib import Path
from typing import TypeAlias

AnyPath: TypeAlias = str | os.PathLike[str]


SOLVED_MARK = ".solved"


def solved_name(book: Path, mark: str = "") -> str:
    """Macros can only stay in an .xlsm."""
    return f"{book.stem}{mark}{SOLVED_MARK}{'.xlsm' if book.suffix.lower() in ('.xlsm', '.xltm') else '.xlsx'}"


def earlier_file(path: Path) -> Path | None:
    """`path` if it is there already, so that writing to it again keeps whatever else the user has put in it."""
    return path if os.path.isfile(path) and path.stat().st_size else None
