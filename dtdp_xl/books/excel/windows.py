"""Excel for Windows, through COM."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from typing import Any, Literal

from dtdp_xl.books.excel.automation import INTERNATIONAL, Automation, as_number
from dtdp_xl.books.excel.values import cell_of
from dtdp_xl.cells.grid import Cell
from dtdp_xl.cells.page import Area

# SUBTOTAL's number for a COUNTA that leaves out hidden rows.
_COUNT_SHOWN = 103
_ROWS_ASKED_SINGLY = 16


class WindowsAutomation(Automation):
    def get(self, target: Any, path: str) -> Any:
        return self.part(target, path)

    def set(self, target: Any, path: str, value: object) -> None:
        *owners, name = path.split(".")
        setattr(reduce(getattr, owners, target), name, as_number(value))

    def call(self, target: Any, path: str, **arguments: object) -> None:
        self.part(target, path)(**{name: as_number(value) for name, value in arguments.items()})

    def part(self, target: Any, path: str, position: int | None = None) -> Any:
        found: Any = reduce(getattr, path.split("."), target)
        return found if position is None else found(position)

    def count(self, target: Any, collection: str) -> int:
        found = getattr(target, collection)
        # The others are methods that return a collection.
        return int((found if collection in ("ListObjects", "Rows", "Columns") else found()).Count)

    def cells(self, sheet: Any, address: str) -> Any:
        return sheet.api.Range(address)

    def values(self, sheet: Any, area: Area) -> list[list[Cell]]:
        # Value would round currency, and fail for the whole range on one date cell whose number is no date.
        rows = self.cells(sheet, area.address).Value2
        return [list(map(cell_of, row)) for row in (rows if isinstance(rows, tuple) else [[rows]])]

    def formulas(self, sheet: Any, area: Area) -> Sequence[Sequence[object]]:
        rows = self.cells(sheet, area.address).Formula
        return rows if isinstance(rows, tuple) else [[rows]]

    @contextmanager
    def printer_left_alone(self) -> Iterator[None]:
        self.app.api.PrintCommunication = False
        try:
            yield
        finally:
            self.app.api.PrintCommunication = True

    def is_empty(self, sheet: Any, area: Area) -> bool:
        return not self._functions.CountA(self.cells(sheet, area.address))

    def hidden_rows(self, sheet: Any, area: Area) -> Sequence[int]:
        """Asking each row takes seconds in a large book, so stretches that hide nothing are passed over whole."""
        cells, functions = self.cells(sheet, area.address), self._functions
        if functions.Subtotal(_COUNT_SHOWN, cells) == functions.CountA(cells):
            return []
        rows = range(area.top, area.bottom + 1)
        if len(rows) <= _ROWS_ASKED_SINGLY:
            return [row for row in rows if self.cells(sheet, f"{row + 1}:{row + 1}").Hidden]
        middle = rows[len(rows) // 2]
        halves = area._replace(bottom=middle - 1), area._replace(top=middle)
        return [row for half in halves for row in self.hidden_rows(sheet, half)]

    def titles(self, book: Any) -> list[str]:
        return [sheet.Name for sheet in book.api.Sheets]

    def add_sheet(self, book: Any, title: str) -> None:
        sheets = book.api.Sheets
        # Without a count, Excel adds as many sheets as are selected.
        book.api.Worksheets.Add(Before=None, After=sheets(sheets.Count), Count=1).Name = title

    def add_series(self, chart: Any, values: Any) -> Any:
        series = chart.api[1].SeriesCollection().NewSeries()
        series.Values = values
        return series

    def axis(self, chart: Any, which: Literal["x", "y"]) -> Any:
        return chart.api[1].Axes(1 if which == "x" else 2)

    @property
    def native_error(self) -> type[Exception]:
        error: type[Exception] = self.back_end.pywintypes.com_error
        return error

    @property
    def _functions(self) -> Any:
        return self.app.api.WorksheetFunction

    def _international(self) -> dict[str, object]:
        settings = self.app.api.International
        return {name: settings[place - 1] for name, (place, _) in INTERNATIONAL.items()}
