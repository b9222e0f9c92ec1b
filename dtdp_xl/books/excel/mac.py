"""Excel for Mac, through Apple events."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, Literal

from dtdp_xl.books.excel.areas import halves
from dtdp_xl.books.excel.automation import INTERNATIONAL, Automation, Colour, Constant, ExcelError
from dtdp_xl.books.excel.values import ERROR_CODES, cell_of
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
# How an error may look in any language: #N/A, #NV, #¡DIV/0!, or ### in a narrow column.
_LIKE_AN_ERROR = re.compile(r"#\D*(/0!?)?$")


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

        So the text that the cells show comes first, and whatever looks like an error is kept out of every block.
        """
        texts = _as_rows(self.cells(sheet, area.address).string_value.get(), area)
        if texts is None:
            texts = [[""] * (area.right - area.left + 1)] * (area.bottom - area.top + 1)
        rows: list[list[Cell]] = [[None] * len(row) for row in texts]
        pending = list(_blocks_around_errors(texts, area))
        while pending:
            block = pending.pop()
            down, across = block.top - area.top, block.left - area.left
            found = self._fetch(sheet, block, texts[down][across])
            if found is None:
                # An error that shows no text, as in a hidden column.
                pending += halves(block)
            for row, cells in enumerate(found or (), down):
                rows[row][across : across + len(cells)] = cells
        return rows

    def formulas(self, sheet: Any, area: Area) -> Sequence[Sequence[object]]:
        rows = _as_rows(self.cells(sheet, area.address).formula.get(), area)
        if rows is None:
            raise ExcelError(f"Excel did not give all the formulas of {sheet.name}!{area.address}.")
        return rows

    def is_empty(self, sheet: Any, area: Area) -> bool:
        address = self.cells(sheet, area.address).get_address(external=True)
        return bool(self.app.api.evaluate(name=f"COUNTA({address})") == 0)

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

    def _fetch(self, sheet: Any, block: Area, first_text: str) -> list[list[Cell]] | None:
        """None unless every cell arrived. A single cell that does not arrive is an error."""
        is_single = block[:2] == block[2:]
        if is_single and first_text in ERROR_CODES.values():
            return [[ErrorCell(first_text)]]
        rows = _as_rows(self.cells(sheet, block.address).value2.get(), block)
        if rows and not any(self.back_end.kw.missing_value in row for row in rows):
            return [list(map(cell_of, row)) for row in rows]
        return [[ErrorCell(first_text if first_text.strip("#") else "#VALUE!")]] if is_single else None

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


def _blocks_around_errors(texts: list[list[str]], area: Area) -> Iterator[Area]:
    """Blocks that cover the area, in which each cell that looks like an error is alone."""
    suspects = [[bool(_LIKE_AN_ERROR.match(str(text))) for text in column] for column in zip(*texts, strict=True)]
    for has_suspect, neighbours in groupby(enumerate(suspects, area.left), lambda column: any(column[1])):
        columns = dict(neighbours)
        if not has_suspect:
            yield area._replace(left=min(columns), right=max(columns))
            continue
        for column, flags in columns.items():
            for is_suspect, run in groupby(enumerate(flags, area.top), lambda cell: cell[1]):
                rows = [row for row, _ in run]
                spans = [(row, row) for row in rows] if is_suspect else [(rows[0], rows[-1])]
                yield from (Area(top, column, bottom, column) for top, bottom in spans)
