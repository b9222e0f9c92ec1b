"""Where a file's bytes come from: a path, or memory."""

import io
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeAlias


@dataclass(frozen=True)
class Stream:
    """A file's bytes, with the name that messages call it by. It is read as a `Path` is."""

    name: str
    content: bytes = field(repr=False)

    def open(self, mode: Literal["rb"]) -> io.BytesIO:
        return io.BytesIO(self.content)

    def read_bytes(self) -> bytes:
        return self.content


Source: TypeAlias = Path | Stream
