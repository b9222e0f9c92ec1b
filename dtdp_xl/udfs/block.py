"""A cell function's argument as rows of values, whoever passed it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.books.excel.values import cell_of
from dtdp_xl.books.frames import is_frame, table_rows
from dtdp_xl.cells.grid import Cell
from dtdp_xl.inputs.text.parse import is_blank


@dataclass(frozen=True)
class Block:
    """One that was a range in Excel knows its sheet and its top left cell."""

    rows: Sequence[Sequence[Any]]
    sheet: str | None = None
    top: int = 0
    left: int = 0
    dates: DateSystem = field(default_factory=DateSystem)
    merged_down: Mapping[tuple[int, int], int] = field(default_factory=dict)

    @classmethod
    def of(cls, value: Any) -> "Block":
        """A flat list is one row, as it is to xlwings. A DataFrame gives its values, without header or index."""
        if isinstance(value, Block):
            return value
        if is_frame(value):
            value = _items(value.to_numpy())
        elif is_series(value) or hasattr(value, "tolist"):
            value = _items(value)
        if not isinstance(value, list | tuple):
            return cls([[value]])
        return cls(value if value and all(isinstance(row, list | tuple) for row in value) else [value or [None]])

    @classmethod
    def of_table(cls, value: Any, title: str) -> "Block":
        """A range like the sheet with that title: here a DataFrame has its header, and a Series its labels."""
        has_records = isinstance(value, list | tuple) and any(isinstance(row, Mapping) for row in value)
        if has_records or is_frame(value) or hasattr(value, "items"):
            value = table_rows(value, title)
        return cls.of(value)

    @property
    def values(self) -> list[Any]:
        """Row after row."""
        return list(chain.from_iterable(self.rows))

    @property
    def is_blank(self) -> bool:
        return all(map(is_blank, self.cells()))

    def cells(self) -> Iterator[Cell]:
        return map(cell_of, chain.from_iterable(self.rows))

    def transposed(self) -> "Block":
        return Block(list(zip(*self.rows, strict=True)))


def is_series(value: Any) -> bool:
    """Whether it is a Series of pandas or of Polars."""
    return hasattr(value, "to_frame") and hasattr(value, "to_list")


def is_flat(value: Any) -> bool:
    """Whether it is one value or one list of values, and so not laid out in rows."""
    if isinstance(value, Block) or is_frame(value) or getattr(value, "ndim", 0) > 1:
        return False
    return not isinstance(value, list | tuple) or Block.of(value).rows is not value


def _items(values: Any) -> Any:
    if is_series(values):
        return values.to_list()
    # numpy would give the finest dates as counts of nanoseconds.
    return (values.astype("datetime64[us]") if getattr(values, "dtype", None) == "datetime64[ns]" else values).tolist()
