"""Excel for Mac, through Apple events."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, Literal

from dtdp_xl.books.excel.areas import halves
from dtdp_xl.books.excel.automation import INTERNATIONAL, Automation, Colour, Constant, ExcelError
from dtdp_xl.books.excel.values import cell_of
from dtdp_xl.cells.grid import Cell, ErrorCell
from dtdp_xl.cells.page import Area

# AppleScript's terms, where they are more than the object model's names in lower case with spaces.
_TERMS = {
    **{name: f"{name.lower()}_object" for name in ("Font", "Interior", "Legend", "Protection", "Range")},
    **{"PageSetup": "page_setup_object", "DataLabel": "data_label_object", "Points": "series_points"},
    **{"Format": "chart_format", "Line": "line_format", "Fill": "fill_format", "XValues": "xvalues"},
    **{"Size": "font_size", "Orientation": "page_orientation", "Left": "left_position", "Row": "first_row_index"},
    **{"Date1904": "date_1904", "AutoFilterMode": "autofilter_mode", "AutoFit": "autofit"},
    **{"Activate": "activate_object", "Clear": "clear_range", "Copy": "copy_range", "AutoFilter": "autofilter_range"},
    **{"Validation.Add": "add_data_validation", "Validation.Type": "validation_type"},
    **{"Column": "first_column_index", "Insert": "insert_into_range", "ClearFormats": "clear_range_formats"},
    **{"ShowTotals": "total", "Resize.Range": "range", "PasteSpecial.Paste": "what", "Protect": "protect_worksheet"},
    **{"Protect.Contents": "worksheet_contents", "AllowUsingPivotTables": "allow_using_pivot_table"},
    **{"DataLabel.Text": "data_label_text"},
    **{"AxisTitle.Text": "axis_title_text", "ChartTitle.Text": "chart_title_text"},
}
_ITEMS = {"SeriesCollection": "series"}


class MacAutomation(Automation):
    def get(self, target: Any, path: str) -> Any:
        value = self.part(target, path).get()
        return None if value == self.back_end.kw.missing_value else value

    def set(self, target: Any, path: str, value: object) -> None:
        # Here a fill's or a line's colour is a value, not an object.
        self.part(target, path.removesuffix(".RGB")).set(self._native(value))

    def call(self, target: Any, path: str, **arguments: object) -> None:
        self.part(target, path)(**{_term(path, name): self._native(value) for name, value in arguments.items()})

    def part(self, target: Any, path: str, position: int | None = None) -> Any:
        names = path.split(".")
        for owner, name in zip(["", *names], names, strict=False):
            target = getattr(target, _term(owner, name))
        return target if position is None else target[position]

    def count(self, target: Any, collection: str) -> int:
        item = _ITEMS.get(collection) or _term("", collection).removesuffix("s")
        return int(target.count(each=self._keyword(item)))

    def cells(self, sheet: Any, address: str) -> Any:
        return sheet.api.cells[address]

    def values(self, sheet: Any, area: Area) -> list[list[Cell]]:
        """An error cell in a block is dropped from its row, takes its row along, or crashes Excel.

        So Excel is first asked which cells hold errors, and those are never fetched.
        """
        is_error = self._errors(sheet, area)
        texts = _as_rows(self.cells(sheet, area.address).string_value.get(), area) if any(map(any, is_error)) else None
        rows: list[list[Cell]] = [
            [_error_cell(texts[down][across] if texts else "") if flag else None for across, flag in enumerate(flags)]
            for down, flags in enumerate(is_error)
        ]
        for block in _blocks_without_errors(is_error, area):
            found = _as_rows(self.cells(sheet, block.address).value2.get(), block)
            if found is None or any(self.back_end.kw.missing_value in cells for cells in found):
                raise ExcelError(f"Excel did not give all the cells of {sheet.name}!{block.address}.")
            across = block.left - area.left
            for row, cells in enumerate(found, block.top - area.top):
                rows[row][across : across + len(cells)] = map(cell_of, cells)
        return rows

    def formulas(self, sheet: Any, area: Area) -> Sequence[Sequence[object]]:
        rows = _as_rows(self.cells(sheet, area.address).formula.get(), area)
        if rows is None:
            raise ExcelError(f"Excel did not give all the formulas of {sheet.name}!{area.address}.")
        return rows

    def is_empty(self, sheet: Any, area: Area) -> bool:
        return bool(self._evaluate("COUNTA({})", sheet, area) == 0)

    def hidden_rows(self, sheet: Any, area: Area) -> Sequence[int]:
        flags = self.cells(sheet, area.address).entire_row.rows.hidden.get()
        rows = range(area.top, area.bottom + 1)
        flags = flags if isinstance(flags, list) else [flags] * len(rows)
        return [row for row, flag in zip(rows, flags, strict=True) if flag is True]

    def titles(self, book: Any) -> list[str]:
        return list(book.api.sheets.name.get())

    def add_sheet(self, book: Any, title: str) -> None:
        book.sheets.add(title, after=book.sheets[-1])

    def add_series(self, chart: Any, values: Any) -> Any:
        drawn, properties = chart.api[1], {self._keyword("series_values"): values}
        self.app.api.make(new=self._keyword("series"), at=drawn.end, with_properties=properties)
        return drawn.series_collection[self.count(drawn, "SeriesCollection")]

    def axis(self, chart: Any, which: Literal["x", "y"]) -> Any:
        return (chart.category_axis if which == "x" else chart.value_axis).api

    @property
    def native_error(self) -> type[Exception]:
        error: type[Exception] = self.back_end.CommandError
        return error

    def _international(self) -> dict[str, object]:
        ask = self.app.api.get_international
        return {name: ask(data_type=self._keyword(keyword)) for name, (_, keyword) in INTERNATIONAL.items()}

    def _errors(self, sheet: Any, area: Area) -> list[list[bool]]:
        """Whether each cell holds one. SpecialCells is said to fail on a Mac, and a hidden cell shows no text."""
        height, width = area.bottom - area.top + 1, area.right - area.left + 1
        count = self._evaluate("SUMPRODUCT(--ISERROR({}))", sheet, area)
        if count in (0, height * width):
            return [[bool(count)] * width] * height
        if not isinstance(count, int | float):
            raise ExcelError(f"Excel did not say which cells of {sheet.name}!{area.address} hold errors.")
        if flags := _as_rows(self._evaluate("ISERROR({})", sheet, area), area):
            return flags
        # A long answer may not arrive whole.
        first, second = (self._errors(sheet, half) for half in halves(area))
        return [left + right for left, right in zip(first, second, strict=True)] if width > 1 else first + second

    def _evaluate(self, formula: str, sheet: Any, area: Area) -> Any:
        return self.app.api.evaluate(name=formula.format(self.cells(sheet, area.address).get_address(external=True)))

    def _keyword(self, name: str) -> Any:
        return getattr(self.back_end.kw, name)

    def _native(self, value: object) -> object:
        if isinstance(value, Colour):
            return tuple(value)
        return self._keyword(value.keyword) if isinstance(value, Constant) else value


def _term(owner: str, name: str) -> str:
    return _TERMS.get(f"{owner}.{name}") or _TERMS.get(name) or re.sub(r"\B(?=[A-Z])", "_", name).lower()


def _as_rows(values: Any, area: Area) -> list[list[Any]] | None:
    """One cell arrives bare, and one row or column may arrive flat. None if any cell is missing."""
    items = values if isinstance(values, list) else [values]
    flat = [value for item in items for value in (item if isinstance(item, list) else [item])]
    height, width = area.bottom - area.top + 1, area.right - area.left + 1
    if len(flat) != height * width:
        return None
    return [flat[start : start + width] for start in range(0, len(flat), width)]


def _error_cell(text: str) -> ErrorCell:
    """A hidden or narrow column does not show which error it is."""
    return ErrorCell(text if text.strip("#") else "#ERROR!")


def _blocks_without_errors(is_error: list[list[bool]], area: Area) -> Iterator[Area]:
    """They cover the rest of the area."""
    for has_error, neighbours in groupby(enumerate(zip(*is_error, strict=True), area.left), lambda one: any(one[1])):
        columns = dict(neighbours)
        if not has_error:
            yield area._replace(left=min(columns), right=max(columns))
            continue
        for column, flags in columns.items():
            for is_bad, run in groupby(enumerate(flags, area.top), lambda cell: cell[1]):
                rows = [row for row, _ in run]
                yield from () if is_bad else [Area(rows[0], column, rows[-1], column)]
