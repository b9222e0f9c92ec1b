"""The names of the plant's lines, and cells that refer to them."""

import re
from collections.abc import Iterable
from typing import Any

from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.findings import REFUSED, Findings, is_given
from dtdp_xl.inputs.text.names import identity
from dtdp_xl.limits import MAX_LINES
from dtdp_xl.model.printing import some

_EVERY_LINE = ("any", "all", "any line", "all lines", "every line", "-", "–", "—")


def split_names(text: str) -> list[str]:
    """The names in a cell, which has semicolons between them. There are none if it means any line."""
    names = [name.strip() for name in re.split(r"[;\n]", text) if name.strip()]
    return [] if identity(text) in _EVERY_LINE else names


class LineNames:
    """Lines are listed in one place: on Lines, or else on Routing, or else on Orders. Other cells must match those."""

    def __init__(self) -> None:
        self._by_identity: dict[str, str] = {}
        self._home = ""

    @property
    def names(self) -> list[str]:
        return list(self._by_identity.values())

    def declare(self, column: Column, texts: Iterable[Any], findings: Findings) -> None:
        """Take the column's names as the plant's lines, unless an earlier sheet has given them."""
        if self._by_identity:
            return
        self._home = column.header.sheet or "Orders"
        first_at: dict[str, int] = {}
        for index, text in enumerate(texts):
            for name in split_names(text) if is_given(text) else ():
                first_at.setdefault(self._by_identity.setdefault(identity(name), name), index)
        for name, index in list(first_at.items())[MAX_LINES : MAX_LINES + 1]:
            column.expect(findings, index, f"at most {MAX_LINES} production lines, and {name} is one more")
        for name, index in first_at.items():
            parts = re.split(r"[,/|+&]", name)
            if len(parts) > 1 and any(identity(part) in self._by_identity for part in parts):
                column.expect(findings, index, "one line's name, or several with semicolons between")

    def read(self, column: Column, findings: Findings) -> list[Any]:
        """For each cell, what `match` gives."""
        return [self.match(column, index, text, findings) for index, text in enumerate(column.read(findings))]

    def one(self, column: Column, index: int, text: Any, findings: Findings) -> Any:
        """As `match`, for a cell that says which line made some units."""
        named = self.match(column, index, text, findings)
        if is_given(named) and len(named) > 1:
            column.expect(findings, index, "the one line that made the units")
            return REFUSED
        return named[0] if is_given(named) else named

    def find(self, text: str | None) -> str | None:
        """The line with this name, if there is one."""
        return self._by_identity.get(identity(text or ""))

    def match(self, column: Column, index: int, text: Any, findings: Findings) -> Any:
        """The lines that a cell names, as they were declared. None stands for any line, and REFUSED for a fault."""
        if not is_given(text):
            return text
        names = [self._by_identity.get(identity(name)) for name in split_names(text)]
        if None not in names:
            return list(dict.fromkeys(names)) or None
        if self._by_identity:
            column.expect(findings, index, f"a line that is on {self._home}: {some(self.names)}")
        else:
            column.expect(findings, index, "a blank, since no lines are named on Lines, Routing or Orders")
        return REFUSED
