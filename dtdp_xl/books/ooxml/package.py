"""A workbook as a zip of parts, tied together by relationships."""

import posixpath
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote
from zipfile import ZipFile

from dtdp_xl.books.common.markup import Element, parse_tree
from dtdp_xl.books.common.refusals import refusal
from dtdp_xl.limits import MAX_UNPACKED_BYTES

_CHUNK = 1 << 18
# The list of sheets, the styles and the like are held whole in memory. Sheets are streamed, and may be larger.
MAX_INDEX_BYTES = 50_000_000


class Link(NamedTuple):
    """A relationship. `kind` is the last word of its type, which Strict and ordinary files share."""

    id: str
    kind: str
    target: str


def links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


class Package:
    """Part names have no leading slash and match in any case. The package itself is the part ""."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        self._entries = {self.key(entry.filename): entry for entry in entries}
        size = sum(entry.file_size for entry in entries)
        if size > MAX_UNPACKED_BYTES:
            raise refusal(
                f"The workbook unpacks to {size / 1e6:,.0f} MB; the limit is {MAX_UNPACKED_BYTES / 1e6:,.0f} MB. "
                "Copy the input sheets to a workbook of their own."
            )

    @staticmethod
    def key(part: str) -> str:
        return unquote(part).replace("\\", "/").lstrip("/").lower()

    def __contains__(self, part: str) -> bool:
        return self.key(part) in self._entries

    def __iter__(self) -> Iterator[str]:
        return (entry.filename.replace("\\", "/") for entry in self._entries.values())

    def chunks(self, part: str) -> Iterator[bytes]:
        """Only reading to the end verifies the checksum."""
        with self._archive.open(self._entries[self.key(part)]) as stream:
            while chunk := stream.read(_CHUNK):
                yield chunk

    def read(self, part: str) -> bytes:
        size = self._entries[self.key(part)].file_size
        if size > MAX_INDEX_BYTES:
            raise refusal(
                f"The workbook's part {part} unpacks to {size / 1e6:,.0f} MB; the limit is "
                f"{MAX_INDEX_BYTES / 1e6:,.0f} MB. Copy the values of the input sheets to a new workbook."
            )
        return b"".join(self.chunks(part))

    def tree(self, part: str) -> Element:
        return parse_tree(self.read(part))

    def links(self, part: str) -> list[Link]:
        """The relationships of a part to other parts of the package."""
        if links_part(part) not in self:
            return []
        folder = posixpath.join("/", posixpath.dirname(part))
        return [
            Link(
                link.get("Id", ""),
                link.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.get("Target", "").replace("\\", "/"))).lstrip("/"),
            )
            for link in self.tree(links_part(part)).iterfind("{*}Relationship")
            if link.get("TargetMode") != "External"
        ]

    def linked(self, part: str, kind: str) -> str | None:
        return next((link.target for link in self.links(part) if link.kind == kind), None)

    @property
    def main_part(self) -> str:
        main = self.linked("", "officeDocument")
        if main is None:
            raise KeyError("the package has no main part")
        return main
