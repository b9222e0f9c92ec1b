"""Changes to a package. Every part that is not changed is copied byte for byte."""

import io
import posixpath
from collections.abc import Iterable, Iterator
from itertools import count
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from dtdp_xl.books.common.markup import DECLARATION, RELATIONSHIPS, Element, add_child, parse_tree, serialize
from dtdp_xl.books.ooxml.package import Package, links_part

_TYPES = "[Content_Types].xml"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_NO_LINKS = f'<Relationships xmlns="{_PACKAGE}/relationships"/>'
# Sheets of numbers pack almost as well at this level as at the default, in a third of the time.
_COMPRESSION = 3

_key = Package.key


def new_package(main_part: str, xml: str) -> Package:
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        archive.writestr(main_part, DECLARATION + xml)
        archive.writestr(
            _TYPES,
            f'<Types xmlns="{_PACKAGE}/content-types"><Default Extension="xml" ContentType="application/xml"/>'
            '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
            "</Types>",
        )
        archive.writestr(
            links_part(""),
            f'{DECLARATION}<Relationships xmlns="{_PACKAGE}/relationships">'
            f'<Relationship Id="rId1" Type="{RELATIONSHIPS}/officeDocument" Target="{main_part}"/></Relationships>',
        )
    return Package(ZipFile(buffer))


class PackageEdit:
    def __init__(self, source: Package) -> None:
        self.source = source
        self._removed: set[str] = set()
        self._streams: dict[str, tuple[str, Iterable[bytes]]] = {}
        self._trees: dict[str, tuple[str, Element]] = {}

    def tree(self, part: str, new: str | None = None) -> Element:
        """The part as a tree to change, starting from `new` if that is given and the part is missing."""
        if _key(part) not in self._trees:
            is_there = part in self.source and _key(part) not in self._removed
            root = self.source.tree(part) if is_there or new is None else parse_tree(new.encode())
            self._trees[_key(part)] = part, root
        return self._trees[_key(part)][1]

    def peek(self, part: str) -> Element:
        """The part as it now is. A change to it is saved only after `keep`."""
        return self._trees[_key(part)][1] if _key(part) in self._trees else self.source.tree(part)

    def keep(self, part: str, root: Element) -> None:
        self._trees[_key(part)] = part, root

    def is_kept(self, part: str) -> bool:
        """Whether a part of the source is neither removed nor replaced."""
        return _key(part) not in self._removed and _key(part) not in self._streams

    def put(self, part: str, chunks: Iterable[bytes]) -> None:
        """The chunks are drawn while saving, before any tree is written."""
        self._streams[_key(part)] = part, chunks
        self._trees.pop(_key(part), None)

    def free_name(self, pattern: str) -> str:
        """The first of `pattern` with 1, 2, 3... that is neither a part nor has a content type."""
        taken = {_key(part) for part in self.source} - self._removed
        taken |= {_key(entry.get("PartName", "")) for entry in self.tree(_TYPES)}
        return next(name for number in count(1) if _key(name := pattern.format(number)) not in taken)

    def set_type(self, part: str, content_type: str) -> None:
        entry = self._override(part)
        entry = add_child(self.tree(_TYPES), "Override", PartName=f"/{part}") if entry is None else entry
        entry.set("ContentType", content_type)

    def link(self, part: str, kind: str, target: str) -> str:
        """Add a relationship, and return its id."""
        links = self.tree(links_part(part), _NO_LINKS)
        taken = {link.get("Id") for link in links}
        link_id = next(name for number in count(1) if (name := f"rId{number}") not in taken)
        relative = posixpath.relpath(f"/{target}", posixpath.dirname(f"/{part}"))
        add_child(links, "Relationship", Id=link_id, Type=f"{RELATIONSHIPS}/{kind}", Target=relative)
        return link_id

    def unlink(self, part: str, link_id: str) -> None:
        links = self.tree(links_part(part))
        links[:] = [link for link in links if link.get("Id") != link_id]

    def remove(self, part: str) -> None:
        self._removed.add(_key(part))
        if (entry := self._override(part)) is not None:
            self.tree(_TYPES).remove(entry)

    def detach(self, parts: Iterable[str]) -> None:
        """Drop the relationships of these parts, and every part that nothing else leads to."""
        cut = {_key(part) for part in parts}
        orphans = self._reachable(cut, set()) - self._reachable({""}, cut) if cut else set()
        for part in (*orphans, *map(links_part, orphans | cut)):
            self.remove(part)

    def save(self, stream: IO[bytes]) -> None:
        with ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=_COMPRESSION) as archive:
            for part, chunks in self._parts():
                with archive.open(part, "w") as entry:
                    for chunk in chunks:
                        entry.write(chunk)

    def _parts(self) -> Iterator[tuple[str, Iterable[bytes]]]:
        # Programs that sniff a file's type look for this part first.
        yield _TYPES, [serialize(self.tree(_TYPES))]
        changed = self._removed | self._streams.keys() | self._trees.keys()
        yield from ((part, self.source.chunks(part)) for part in self.source if _key(part) not in changed)
        yield from self._streams.values()
        yield from ((part, [serialize(root)]) for part, root in self._trees.values() if part != _TYPES)

    def _override(self, part: str) -> Element | None:
        return next((entry for entry in self.tree(_TYPES) if _key(entry.get("PartName", "")) == _key(part)), None)

    def _reachable(self, starts: set[str], ends: set[str]) -> set[str]:
        found, todo = set(starts), list(starts)
        while todo:
            part = todo.pop()
            targets = set() if part in ends else {_key(link.target) for link in self.source.links(part)}
            todo += targets - found
            found |= targets
        return found
