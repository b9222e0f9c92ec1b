"""The adapter for tables in memory: a mapping from sheet names to DataFrames or lists of rows."""

import re
from collections.abc import Collection, Iterable, Mapping, MutableMapping, Sequence
from os import PathLike
from typing import Any

import numpy as np

from dtdp_xl.books.common.grid_builder import GridBuilder
from dtdp_xl.books.common.growth import growth_for
from dtdp_xl.books.common.values import python_cell
from dtdp_xl.books.common.wanted import read_wanted
from dtdp_xl.cells import ownership
from dtdp_xl.cells.additions import added_values, title_of
from dtdp_xl.cells.grid import Grid
from dtdp_xl.cells.page import Page
from dtdp_xl.errors import ArgumentError
from dtdp_xl.inputs.schema.fields import Sheet
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.text.names import Certainty, match_field, match_sheet
from dtdp_xl.inputs.workbook.lookup import NEEDED_SHEETS

_FORMS = "a DataFrame, a list of rows, a list of dicts, or a dict of columns or of settings"
# What pandas calls a column whose header was blank.
_UNNAMED = re.compile(r"Unnamed: \d+(_level_\d+)?")
_YEARS = range(1900, 2200)
# What pandas adds to a header as a level of its own, and what a pivot table calls it.
_AGGREGATES = {"sum": "Sum of ", "mean": "Average of ", "max": "Max of ", "min": "Min of ", "first": "", "last": ""}


class ResultRows(list[list[Any]]):
    """The rows of a page that we wrote. The class is the marker by which a later solve replaces them."""

    def __init__(self, page: str, rows: Iterable[Sequence[Any]] = ()) -> None:
        super().__init__(map(list, rows))
        self.page = page


class TableBook:
    """Cells are named as if each table were pasted at A1, with a DataFrame's header in row 1."""

    def __init__(
        self,
        tables: Mapping[str, Any],
        needed: Sequence[Sheet] = NEEDED_SHEETS,
        reads_back: Collection[str] = ownership.READ_BACK_PAGES,
    ) -> None:
        for title in tables:
            if not isinstance(title, str):
                raise ArgumentError(f"A table is named {title!r}; expected the name of a sheet, such as Orders.")
        self._tables, self._needed, self._reads_back = tables, needed, reads_back

    def read_grids(self) -> list[Grid]:
        return read_wanted(self._grid, self._tables.keys(), self._markers(), self._needed, self._reads_back)

    def write_pages(self, pages: Sequence[Page]) -> list[str]:
        """Each page becomes a list of rows, without its looks. A table that gets an addition is replaced by a copy."""
        if not isinstance(self._tables, MutableMapping):
            raise ArgumentError("The results cannot be added to this object. Pass a dict of tables, or give an out.")
        titles, markers = self._tables.keys(), self._markers()
        owned = ownership.pages_to_own(pages, ownership.our_sheets(titles, markers))
        chosen = ownership.titles_for([page.name for page in owned], titles, markers)
        written = dict(self._with_addition(page) for page in pages if page.is_addition)
        self._tables.update(written | {chosen[page.name]: ResultRows(page.name, page.rows) for page in owned})
        return []

    def _markers(self) -> dict[str, str]:
        """A result that the user has kept under another name has lost its marker, as in a workbook."""
        return {
            ownership.marker_name(table.page): ownership.marker_target(title)
            for title, table in self._tables.items()
            if isinstance(table, ResultRows) and ownership.is_title_for(table.page, title)
        }

    def _grid(self, title: str, most_rows: int) -> Grid:
        cells = GridBuilder(title, most_rows)
        for row, values in enumerate(table_rows(self._tables[title], title)):
            for column, value in enumerate(values):
                cells.put(row, column, python_cell(value))
        return cells.grid()

    def _with_addition(self, page: Page) -> tuple[str, Any]:
        title = title_of(page, self._tables)
        if title is None:
            return page.name, [list(row) for row in page.rows]
        table = self._tables[title]
        rows = table_rows(table, title)
        grid = self._grid(title, len(rows))
        if page.new_rows:
            growth = growth_for(page, grid)
            rows[growth.at : growth.at] = [[] for _ in range(growth.inserted)]
            grid = growth.moved_grid(grid)
        values = added_values(page, grid)
        rows += [[] for _ in range(len(rows), max((row + 1 for row, _ in values), default=0))]
        width = max([*map(len, rows), *(column + 1 for _, column in values)], default=0)
        rows = [row + [None] * (width - len(row)) for row in rows]
        for (row, column), value in values.items():
            rows[row][column] = value
        if not (rows and _is_pandas_frame(table)):
            return title, rows
        return title, type(table)(rows[1:], columns=rows[0]) if _has_header(table) else type(table)(rows)


def table_rows(table: Any, title: str = "") -> list[list[Any]]:
    """Any table as rows of its own values, header first. `title` is the name of the sheet that it stands for."""
    rows = _rows(table, title)
    if match_sheet(title) is SETTINGS and len(rows) == 2 and sum(bool(match_field(c, SETTINGS)) for c in rows[0]) > 2:
        # One record, with a setting in each column.
        return [list(pair) for pair in zip(*rows, strict=False)]
    return rows


def _rows(table: Any, title: str) -> list[list[Any]]:
    if _is_pandas_frame(table):
        return _frame_rows(table, title)
    if is_frame(table):
        columns = zip(zip(*table.iter_rows(), strict=True), table.schema.values(), strict=False)
        return [list(table.columns), *map(list, zip(*(_as_typed(*column) for column in columns), strict=True))]
    if hasattr(table, "items"):
        return _labelled_rows(list(table.items()), title)
    if not _is_listing(table):
        raise ArgumentError(f"The table {title} is of type {type(table).__name__}; expected {_FORMS}.")
    rows = list(table)
    if rows and all(isinstance(row, Mapping) for row in rows):
        header = list(dict.fromkeys(label for row in rows for label in row))
        return [header, *([row.get(label) for label in header] for row in rows)]
    for number, row in enumerate(rows, 1):
        if isinstance(row, Mapping) or not (row is None or _is_listing(row)):
            raise ArgumentError(f"Row {number} of {title} is of type {type(row).__name__}; expected a list of cells.")
    return [[] if row is None else list(row) for row in rows]


def is_frame(table: object) -> bool:
    """Whether it is a DataFrame of pandas or of Polars."""
    return _is_pandas_frame(table) or (hasattr(table, "iter_rows") and hasattr(table, "schema"))


def _is_listing(value: object) -> bool:
    """Whether it has items in an order."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | PathLike | set | frozenset)


def _is_pandas_frame(table: object) -> bool:
    return hasattr(table, "iloc") and hasattr(table, "columns")


def _has_header(frame: Any) -> bool:
    """A frame that was made without one has its columns numbered. One that was pivoted may have years for headers."""
    columns = frame.columns
    return columns.dtype.kind not in "iu" or columns.name is not None or any(label in _YEARS for label in columns)


def _as_typed(values: Iterable[Any], dtype: object) -> Iterable[Any]:
    """Polars and Arrow hand out a float of 32 bits as one of 64, in which 10.4 is 10.399999618530273."""
    if str(dtype) not in ("Float32", "float[pyarrow]"):
        return values
    return [np.float32(value) if isinstance(value, float) else value for value in values]


def _labelled_rows(items: list[tuple[Any, Any]], title: str) -> list[list[Any]]:
    """A dict of columns, or else a dict or Series of settings."""
    is_columns = [_is_listing(value) for _, value in items]
    if not any(is_columns) or (match_sheet(title) is SETTINGS and not all(is_columns)):
        return [[label, value] for label, value in items]
    columns = [
        list(value.values() if isinstance(value, Mapping) else value) for _, value in items if _is_listing(value)
    ]
    if not all(is_columns) or len(set(map(len, columns))) > 1:
        raise ArgumentError(f"The columns of {title} differ in length; expected a list with a value for every row.")
    return [[label for label, _ in items], *map(list, zip(*columns, strict=True))]


def _frame_rows(frame: Any, title: str) -> list[list[Any]]:
    labels = [_label(label, match_sheet(title) or ORDERS) for label in frame.columns]
    # Column by column, since a row would force its values into one type.
    columns = [_as_typed(frame.iloc[:, number].array, dtype) for number, dtype in enumerate(frame.dtypes)]
    levels = _meaningful_levels(frame, labels)
    index_labels = [frame.index.names[level] for level in levels]
    if index_labels == [None] and _lacks_retailer(labels, title):
        index_labels = [ORDERS["retailer"].label]
    columns = [*(frame.index.get_level_values(level).array for level in levels), *columns]
    header = [[*index_labels, *labels]] if _has_header(frame) else []
    return [*header, *map(list, zip(*columns, strict=True))]


def _meaningful_levels(frame: Any, labels: list[Any]) -> list[int]:
    """The levels of the index that hold data, which is those that neither count rows nor repeat a column."""

    def is_data(level: int, name: Any) -> bool:
        counts_rows = frame.index.get_level_values(level).inferred_type in ("integer", "empty")
        return not counts_rows if name is None else name not in labels

    return [level for level, name in enumerate(frame.index.names) if is_data(level, name)]


def _lacks_retailer(labels: list[Any], title: str) -> bool:
    fields = [match.field for label in labels if (match := match_field(python_cell(label), ORDERS))]
    return match_sheet(title) is ORDERS and bool(fields) and ORDERS["retailer"] not in fields


def _label(label: Any, sheet: Sheet) -> Any:
    if not isinstance(label, tuple):
        return None if isinstance(label, str) and _UNNAMED.fullmatch(label) else label
    parts = [str(part) for level in label if python_cell(part := _label(level, sheet)) is not None]
    whole = " ".join(parts)
    # The levels may make up one name, as Agreed and Price do. Sales and 2025 head one season among several.
    for name in (whole, " ".join(reversed(parts))):
        if match_field(name, sheet) or re.search(r"\d{4}", name):
            return name
    rest = [part for part in parts if part not in _AGGREGATES]
    least_sure = Certainty.GUESSED if len(rest) == 1 else Certainty.EXACT
    known = [part for part in rest if (match := match_field(part, sheet)) and match.certainty <= least_sure]
    if len(known) != 1 or "count" in rest:
        return whole
    return "".join(_AGGREGATES.get(part, "") for part in parts) + known[0]
