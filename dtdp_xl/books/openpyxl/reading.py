"""A worksheet of openpyxl's as a grid, with the values that saving it and reading the file would give."""

from datetime import datetime, timedelta
from typing import Any

from openpyxl.cell import MergedCell
from openpyxl.cell.rich_text import CellRichText

from dtdp_xl.books.common.grid_builder import GridBuilder
from dtdp_xl.books.common.markup import unescape_text
from dtdp_xl.books.common.number_formats import cell_value
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.books.common.values import python_cell
from dtdp_xl.cells.grid import Cell, ErrorCell, Grid, UncachedFormula

_FORMULA = UncachedFormula(
    "openpyxl does not calculate formulas, so put the value in the cell; or, if Excel saved the file, "
    "pass its path or load it with data_only=True"
)
_DROPPED_FORMULA = UncachedFormula()
# The version of Excel's calculation that openpyxl and XlsxWriter claim.
_SCRIPT_CALCULATION = 124519


def read_sheet(sheet: Any, most_rows: int, dates: DateSystem) -> Grid:
    """It goes by the cells that exist, since openpyxl's public ways to look at a cell create it."""
    cells = GridBuilder(sheet.title, most_rows)
    is_doubtful = may_hide_formulas(sheet.parent)
    for (row, column), cell in sheet._cells.items():
        if cell.value is not None:
            cells.put(row - 1, column - 1, _value(cell, dates))
        elif is_doubtful and _was_formula(cell):
            cells.put(row - 1, column - 1, _DROPPED_FORMULA)
    for row, dimension in sheet.row_dimensions.items():
        if dimension.hidden:
            cells.hide(row - 1)
    for merge in sheet.merged_cells.ranges:
        cells.merge(merge.min_row - 1, merge.min_col - 1, merge.max_row - 1)
    return cells.grid()


def _value(cell: Any, dates: DateSystem) -> Cell:
    if cell.data_type == "f":
        return _FORMULA
    if cell.data_type == "e":
        return ErrorCell(str(cell.value))
    is_text = isinstance(cell.value, str | CellRichText)
    value = unescape_text(str(cell.value)) if is_text else python_cell(cell.value)
    # Looking up the format of a cell that has none would give it one.
    code = cell.number_format if cell.has_style else None
    if isinstance(value, datetime | timedelta):
        serial = dates.serial(value) if isinstance(value, datetime) else value / timedelta(days=1)
        shown = cell_value(serial, code, dates)
        return shown if isinstance(shown, datetime | timedelta) else value
    return cell_value(value, code, dates)


def may_hide_formulas(workbook: Any) -> bool:
    """`data_only` drops formulas, and a file that a script saved has no results to show in their place."""
    calculation = workbook.calculation
    is_from_script = calculation is None or (calculation.calcId == _SCRIPT_CALCULATION and not calculation.refMode)
    return bool(workbook.data_only and is_from_script)


def _was_formula(cell: Any) -> bool:
    """A script saves no cell that has nothing to it. So one that came from its file and has nothing was a formula."""
    is_from_file = cell._style is not None and not isinstance(cell, MergedCell)
    return is_from_file and cell.data_type == "n" and not (cell.has_style or cell.comment or cell.hyperlink)
