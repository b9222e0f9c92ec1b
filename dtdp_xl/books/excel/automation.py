"""One way to ask things of a running Excel, whether COM carries them on Windows or Apple events on a Mac.

Members go by their names in Excel's object model, as in `excel.set(cells, "Font.Bold", True)`. Windows and Mac each
have a subclass for the little that differs by more than a name.
"""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import Enum
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

from dtdp_xl.books.excel.language import Language
from dtdp_xl.cells.grid import Cell
from dtdp_xl.cells.page import Area
from dtdp_xl.errors import DtdpError

# Hands a job to `PaintRanges` in the add-in's VBA.
Painter: TypeAlias = Callable[[str], object]


class ExcelError(DtdpError):
    """Excel refused to do something."""


class Colour(NamedTuple):
    red: int
    green: int
    blue: int

    @classmethod
    def of(cls, code: str) -> "Colour":
        """From `RRGGBB`."""
        return cls(*bytes.fromhex(code))


class Constant(Enum):
    """One of Excel's named values: its number on Windows, and its keyword on a Mac."""

    LEFT = -4131, "horizontal_align_left"
    CENTER = -4108, "horizontal_align_center"
    RIGHT = -4152, "horizontal_align_right"
    TOP = -4160, "vertical_alignment_top"
    MIDDLE = -4108, "vertical_alignment_center"
    BOTTOM = -4107, "vertical_alignment_bottom"
    VISIBLE = -1, "sheet_visible"
    HIDDEN = 0, "sheet_hidden"
    PORTRAIT = 1, "portrait"
    LANDSCAPE = 2, "landscape"
    PAGE_BREAK = -4135, "page_break_manual"
    LIST = 3, "validate_list"
    WARNING = 2, "valid_alert_warning"
    BETWEEN = 1, "operator_between"
    DOWN = -4121, "shift_down"
    FORMATS = -4122, "paste_formats"
    FORMULAS = -4123, "paste_formulas"
    VALIDATION = 6, "paste_validation"
    COLUMNS = 51, "column_clustered"
    POINTS = -4169, "xyscatter"
    POINTS_AND_LINES = 74, "xy_scatter_lines"
    DASHES = 4, "line_dash_style_dash"
    CIRCLE = 8, "marker_style_circle"
    NO_MARKER = -4142, "marker_style_none"
    LABEL_ABOVE = 0, "label_position_above"
    LABEL_BEYOND = 2, "label_position_outside_end"
    CROSSES_AT_MAXIMUM = 2, "axis_crosses_maximum"
    TICKS_LOW = -4134, "tick_label_position_low"
    GAPS = 1, "not_plotted"
    LEGEND_BELOW = -4107, "legend_position_bottom"

    def __init__(self, number: int, keyword: str) -> None:
        self.number, self.keyword = number, keyword


def as_number(value: object) -> object:
    """A colour or a constant as Windows and VBA take it. Any other value stays as it is."""
    if isinstance(value, Colour):
        return int.from_bytes(bytes(value), "little")
    return value.number if isinstance(value, Constant) else value


# For each field of `Language`, its place in Windows' list of international settings and its keyword on a Mac.
INTERNATIONAL = {
    "decimal": (3, "decimal_separator"),
    "thousands": (4, "thousands_separator"),
    "list_separator": (5, "list_separator"),
    "year": (19, "year_code"),
    "month": (20, "month_code"),
    "day": (21, "day_code"),
    "hour": (22, "hour_code"),
    "minute": (23, "minute_code"),
    "second": (24, "second_code"),
    "general": (26, "general_format_name"),
}


class Automation(ABC):
    """`book`, `sheet` and `chart` are xlwings' objects. Every other target is a native one, such as their `api`."""

    def __init__(self, app: Any) -> None:
        self.app = app
        self.back_end: Any = sys.modules[type(app.impl).__module__]
        self.painter: Painter | None = None
        self._separator: str | None = None

    @abstractmethod
    def get(self, target: Any, path: str) -> Any:
        """A property's value. None if it differs within a range."""

    @abstractmethod
    def set(self, target: Any, path: str, value: object) -> None:
        """The value may be a `Constant` or a `Colour`."""

    @abstractmethod
    def call(self, target: Any, path: str, **arguments: object) -> None:
        """Run a method."""

    @abstractmethod
    def part(self, target: Any, path: str, position: int | None = None) -> Any:
        """An object that belongs to the target, or one of a collection, counted from 1."""

    @abstractmethod
    def count(self, target: Any, collection: str) -> int:
        """How many items the target has in that collection."""

    @abstractmethod
    def cells(self, sheet: Any, address: str) -> Any:
        """The range at an address, which may list several areas."""

    @abstractmethod
    def values(self, sheet: Any, area: Area) -> list[list[Cell]]:
        """What the cells hold, before any number format: a date is still a number."""

    @abstractmethod
    def formulas(self, sheet: Any, area: Area) -> Sequence[Sequence[object]]:
        """What was typed in each cell, in English. An empty one gives an empty text."""

    @abstractmethod
    def is_empty(self, sheet: Any, area: Area) -> bool:
        """True only if Excel counts no value there."""

    @abstractmethod
    def hidden_rows(self, sheet: Any, area: Area) -> Sequence[int]:
        """Among them, every hidden row that holds something."""

    @abstractmethod
    def titles(self, book: Any) -> list[str]:
        """Those of chart sheets too, since they take up titles."""

    @abstractmethod
    def add_sheet(self, book: Any, title: str) -> None:
        """After the last one."""

    @abstractmethod
    def add_series(self, chart: Any, values: Any) -> Any:
        """A new, last series that plots a range."""

    @abstractmethod
    def axis(self, chart: Any, which: Literal["x", "y"]) -> Any:
        """One of the chart's primary axes."""

    @property
    @abstractmethod
    def native_error(self) -> type[Exception]:
        """What is raised when Excel refuses something."""

    @abstractmethod
    def _international(self) -> dict[str, object]:
        """The settings in `INTERNATIONAL`."""

    def set_each(self, target: Any, properties: Mapping[str, object]) -> None:
        """In their order."""
        for path, value in properties.items():
            self.set(target, path, value)

    def area_of(self, cells: Any) -> Area:
        """Where a native range lies."""
        top, left = int(self.get(cells, "Row")) - 1, int(self.get(cells, "Column")) - 1
        return Area(top, left, top + self.count(cells, "Rows") - 1, left + self.count(cells, "Columns") - 1)

    @contextmanager
    def printer_left_alone(self) -> Iterator[None]:
        """Page setups within it reach the printer together, where Excel allows that."""
        yield

    @cached_property
    def language(self) -> Language:
        settings = self._international()
        return Language(**{name: text for name, text in settings.items() if text and isinstance(text, str)})

    def separator(self, sheet: Any) -> str:
        """What Excel takes between the items of a list. It may be the comma even where the user types semicolons."""
        if self._separator is None:
            self._separator = self.language.list_separator
            try:
                self.get(self.cells(sheet, f"A1{self._separator}B2"), "Row")
            except self.native_error:
                self._separator = ","
        return self._separator

    @contextmanager
    def refusals(self, doing: str) -> Iterator[None]:
        """Turn Excel's own errors into ours."""
        try:
            yield
        except self.native_error as error:
            raise ExcelError(
                f"Excel refused a step while {doing}. If you were editing a cell or had a dialog open, "
                f"finish that and try again.\n\n{error}"
            ) from error
