"""What the report hands to every adapter: a sheet to write, as plain data. Rows and columns count from 0."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from typing import Literal, NamedTuple, TypeAlias

from dtdp_xl.cells.grid import address, column_letters

# Text is always written as text, whatever it starts with. A page holds no formulas.
Value: TypeAlias = str | float | datetime | None

# A worksheet holds no more manual page breaks than this.
_MOST_BREAKS = 1_023
MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384


class Area(NamedTuple):
    """A block of cells, both ends included."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def address(self) -> str:
        return f"{address(self.top, self.left)}:{address(self.bottom, self.right)}"

    @property
    def absolute(self) -> str:
        return f"${column_letters(self.left)}${self.top + 1}:${column_letters(self.right)}${self.bottom + 1}"

    @classmethod
    def at(cls, reference: str) -> "Area":
        """The area at an address such as `B2`, `$A$1:$C$9` or `H:H`."""
        match = re.fullmatch(r"([A-Z]*)(\d*)(?::([A-Z]*)(\d*))?", reference.replace("$", "").upper())
        if not reference or not match:
            raise ValueError(f"{reference!r} is not an address")
        left, top = match[1], match[2]
        right, bottom = (match[3], match[4]) if ":" in reference else (left, top)
        return cls(int(top or 1) - 1, _column(left or "A"), int(bottom or MOST_ROWS) - 1, _column(right or "XFD"))

    def overlaps(self, other: "Area") -> bool:
        share_rows = self.top <= other.bottom and other.top <= self.bottom
        return share_rows and self.left <= other.right and other.left <= self.right


@cache
def _column(letters: str) -> int:
    return sum(26**place * (ord(letter) - ord("A") + 1) for place, letter in enumerate(reversed(letters))) - 1


@dataclass(frozen=True)
class Style:
    """A field left at None keeps what an earlier style gave the cell. Colours are `RRGGBB`."""

    number_format: str | None = None
    bold: bool | None = None
    italic: bool | None = None
    size: float | None = None
    color: str | None = None
    fill: str | None = None
    align: Literal["left", "center", "right"] | None = None
    vertical: Literal["top", "center", "bottom"] | None = None
    wrap: bool | None = None


@dataclass(frozen=True)
class Series:
    """Points from two single-column areas. A blank cell breaks the line; a width or size of 0 draws none.

    `labels` gives text to show above some points, by their position in the areas.
    """

    name: str
    x: Area
    y: Area
    color: str
    line_width: float = 0.0
    marker_size: int = 0
    dashed: bool = False
    labels: tuple[tuple[int, str], ...] = ()


@dataclass(frozen=True)
class Axis:
    """On a date axis, `minimum` and `maximum` are dates too."""

    title: str = ""
    number_format: str = "General"
    minimum: float | datetime | None = None
    maximum: float | datetime | None = None
    major_unit: float | None = None
    reversed: bool = False


@dataclass(frozen=True)
class Chart:
    """A native chart over cells of its own page. Its top left corner is at a cell; its size is in points.

    In a `column` chart the `x` areas hold the categories.
    """

    kind: Literal["scatter", "column"]
    title: str
    series: tuple[Series, ...]
    x_axis: Axis
    y_axis: Axis
    row: int
    column: int
    width: float = 620.0
    height: float = 320.0
    legend: bool = True


class NewRows(NamedTuple):
    """Rows that go on with a list of the user's, whose records start at `first_row`.

    `area` is where they come to lie, across all of the list's columns. In the `stated` columns they hold what the page
    says and no more. In the others they take the formulas of the row above, and everywhere its formats and rules.
    """

    area: Area
    first_row: int
    stated: frozenset[int]


@dataclass
class Page:
    """One of our sheets. `styles` apply in order; `widths` are in characters and `heights` in points.

    A page prints one sheet of paper wide, repeats its frozen rows, and breaks before each row in `breaks`.
    Each of `more_print_areas` prints after `print_area` on sheets of its own; the frozen columns and the last frozen
    row are then what is repeated. `drop_downs` gives areas the texts that they offer: a few short ones with no comma,
    or the cells of one column of this page that hold them. `folded_rows` and `folded_columns` are grouped and closed,
    so that a button in the margin opens them. The sheet of a page that `is_hidden` has no tab until the user shows it.

    A page that `is_addition` is for a sheet of the user's. Its cells that hold a value or a style go into the sheet of
    that name, in which nothing else changes; a cell that holds something there is never overwritten, and one that has
    a format keeps it. Only a table or filter that the cells adjoin grows, as does a column of default width that gets
    a date. If there is no such sheet, the page becomes one that is not marked as ours. With `new_rows`, whatever
    is in their way moves down first, and the user's ranges over the list take them in.
    """

    name: str
    rows: list[list[Value]] = field(default_factory=list)
    styles: list[tuple[Area, Style]] = field(default_factory=list)
    widths: list[float] = field(default_factory=list)
    heights: dict[int, float] = field(default_factory=dict)
    merges: list[Area] = field(default_factory=list)
    frozen_rows: int = 0
    frozen_columns: int = 0
    filter: Area | None = None
    gridlines: bool = True
    landscape: bool = True
    print_area: Area | None = None
    breaks: list[int] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    drop_downs: list[tuple[Area, tuple[str, ...] | Area]] = field(default_factory=list)
    is_addition: bool = False
    more_print_areas: list[Area] = field(default_factory=list)
    new_rows: NewRows | None = None
    folded_rows: set[int] = field(default_factory=set)
    folded_columns: set[int] = field(default_factory=set)
    is_hidden: bool = False

    @property
    def printed_breaks(self) -> list[int]:
        return sorted(set(self.breaks) - {0})[:_MOST_BREAKS]

    @property
    def print_areas(self) -> list[Area]:
        return [area for area in (self.print_area, *self.more_print_areas) if area]

    @property
    def repeated_rows(self) -> str | None:
        """Those printed on every sheet of paper, as an address."""
        first = self.frozen_rows if self.more_print_areas else 1
        return f"${first}:${self.frozen_rows}" if self.frozen_rows else None

    @property
    def repeated_columns(self) -> str | None:
        """Those printed on every sheet of paper, as an address."""
        return (
            f"$A:${column_letters(self.frozen_columns - 1)}" if self.frozen_columns and self.more_print_areas else None
        )
