"""Makes room for new rows in a running Excel, which itself moves all that points at the cells."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby
from typing import Any

from dtdp_xl.books.common.growth import Growth, Spot
from dtdp_xl.books.excel.automation import Constant, ExcelError
from dtdp_xl.books.excel.painting import Look, has_validation
from dtdp_xl.books.excel.reading import filled_area
from dtdp_xl.books.excel.sheet import LiveSheet
from dtdp_xl.cells.grid import address
from dtdp_xl.cells.page import Area

_CELLS_AT_ONCE = 200_000


def cell_formulas(live: LiveSheet, area: Area) -> dict[Spot, str]:
    """In English. Among them may be text that starts with an equals sign."""
    found: dict[Spot, str] = {}
    if live.excel.get(live.cells(area), "HasFormula") is False:
        return found
    step = max(_CELLS_AT_ONCE // (area.right - area.left + 1), 1)
    for top in range(area.top, area.bottom + 1, step):
        block = area._replace(top=top, bottom=min(top + step - 1, area.bottom))
        for row, texts in enumerate(live.excel.formulas(live.sheet, block), top):
            found |= {(row, at): str(text) for at, text in enumerate(texts, area.left) if str(text).startswith("=")}
    return found


def check_movable(live: LiveSheet, growth: Growth) -> None:
    """Under a filter, Excel inserts only as many rows as it shows."""
    if growth.inserted and live.excel.get(live.sheet.api, "FilterMode"):
        raise ExcelError(
            f"The new rows belong above row {growth.at + 1} of {growth.title}, and cannot be inserted while the sheet "
            "is filtered. Use Data > Clear and try again."
        )


def make_room(live: LiveSheet, growth: Growth) -> None:
    excel = live.excel
    if growth.inserted:
        rows = f"{growth.at + 1}:{growth.at + growth.inserted}"
        excel.call(excel.cells(live.sheet, rows), "Insert", Shift=Constant.DOWN)
        if growth.at == growth.rows.first_row:
            # They came with the header's.
            excel.call(excel.cells(live.sheet, rows), "ClearFormats")
    excel.set(live.cells(growth.rows.area), "EntireRow.Hidden", False)


def following_steps(live: LiveSheet, growth: Growth) -> Iterator[Look]:
    """What is left to do once the rows are in."""
    for sheet in live.sheet.book.sheets:
        yield f"formulas on {sheet.name}", partial(_stretch_cells, LiveSheet(live.excel, sheet, live.dates), growth)
    yield "named ranges", partial(_stretch_names, live, growth)
    for column in growth.columns if growth.followers else ():
        yield f"what {address(growth.model, column)} passes on", partial(_take_after_model, live, growth, column)


def _take_after_model(live: LiveSheet, growth: Growth, column: int) -> None:
    """Column by column, since a copy from a filtered sheet closes up its hidden columns."""
    excel, model = live.excel, live.cells(Area(growth.model, column, growth.model, column))
    area = Area(growth.followers[0], column, growth.followers[-1], column)
    pastes = [(area, Constant.FORMATS)]
    if has_validation(excel, model) and not has_validation(excel, live.cells(area)):
        pastes.append((area, Constant.VALIDATION))
    if column not in growth.rows.stated and excel.get(model, "HasFormula"):
        cells = enumerate(excel.formulas(live.sheet, area), area.top)
        runs = [[row for row, _ in run] for is_empty, run in groupby(cells, lambda cell: not cell[1][0]) if is_empty]
        pastes += [(area._replace(top=rows[0], bottom=rows[-1]), Constant.FORMULAS) for rows in runs]
    try:
        excel.call(model, "Copy")
        for target, what in pastes:
            excel.call(live.cells(target), "PasteSpecial", Paste=what)
    finally:
        excel.set(excel.app.api, "CutCopyMode", False)


def _stretch_cells(live: LiveSheet, growth: Growth) -> None:
    is_local = live.sheet.name == growth.title
    for spot, formula in cell_formulas(live, filled_area(live)).items():
        stretch = partial(growth.stretched, spot=spot if is_local else None, is_local=is_local)
        if stretch(formula) != formula and live.excel.get(cell := live.cells(Area(*spot, *spot)), "HasFormula"):
            target, path = _formula_property(live, cell)
            live.excel.set(target, path, stretch(live.excel.get(target, path)))


def _formula_property(live: LiveSheet, cell: Any) -> tuple[Any, str]:
    """That which keeps the formula's kind. Formula would stop one from spilling, but older Excels have no other."""
    if live.excel.get(cell, "HasArray"):
        return live.excel.part(cell, "CurrentArray"), "FormulaArray"
    try:
        live.excel.get(cell, "Formula2")
    except (AttributeError, live.excel.native_error):
        return cell, "Formula"
    return cell, "Formula2"


def _stretch_names(live: LiveSheet, growth: Growth) -> None:
    for name in live.sheet.book.names:
        if (new := growth.stretched(old := name.refers_to)) != old:
            name.refers_to = new
