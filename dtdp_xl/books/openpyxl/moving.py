"""Makes room for new rows in an openpyxl worksheet. Its own `insert_rows` moves the cells and nothing else."""

from collections.abc import Iterator
from typing import Any

from openpyxl.descriptors.serialisable import Serialisable
from openpyxl.formatting.formatting import ConditionalFormattingList
from openpyxl.worksheet.cell_range import MultiCellRange

from dtdp_xl.books.common.growth import Growth, Spot
from dtdp_xl.cells.page import Area


def cell_formulas(sheet: Any) -> dict[Spot, str]:
    cells = {(row - 1, column - 1): cell for (row, column), cell in sheet._cells.items() if cell.data_type == "f"}
    return {spot: getattr(cell.value, "text", str(cell.value)) or "" for spot, cell in cells.items()}


def validated_areas(sheet: Any) -> list[Area]:
    return [Area.at(cells.coord) for rule in sheet.data_validations.dataValidation for cells in rule.sqref.ranges]


def check_movable(sheet: Any, growth: Growth) -> None:
    if growth.inserted and sheet._pivots:
        raise growth.cannot_move("a pivot table")


def make_room(sheet: Any, growth: Growth) -> None:
    workbook = sheet.parent
    if growth.inserted:
        _move_cells(sheet, growth)
        _move_places(sheet, growth)
    for other in workbook.worksheets:
        _follow_cells(other, growth, is_local=other is sheet)
        _follow_rules(other, growth, is_local=other is sheet)
        for source in (pivot.cache.cacheSource.worksheetSource for pivot in other._pivots):
            if source and source.ref and source.sheet == sheet.title:
                source.ref = growth.followed(source.ref, is_local=True)
    for owner in (workbook, *workbook.worksheets):
        for name in owner.defined_names.values():
            name.attr_text = growth.followed(name.attr_text or "")
    for chart in (chart for other in workbook._sheets for chart in other._charts):
        for reference in _references_in([plot.ser for plot in chart._charts]):
            reference.f = growth.followed(reference.f)
    if sheet.print_area:
        sheet.print_area = [growth.followed(str(cells), is_local=True) for cells in sheet._print_area.ranges]
    for rule in sheet.data_validations.dataValidation:
        rule.sqref = growth.extended(str(rule.sqref), validated_areas(sheet))


def _move_cells(sheet: Any, growth: Growth) -> None:
    cells = list(sheet._cells.values())
    for cell in cells:
        cell.row = growth.moved_row(cell.row - 1) + 1
        if cell.hyperlink:
            cell.hyperlink.ref = cell.coordinate
    sheet._cells = {(cell.row, cell.column): cell for cell in cells}
    rows = dict(sheet.row_dimensions)
    sheet.row_dimensions.clear()
    for number, row in rows.items():
        row.index = growth.moved_row(number - 1) + 1
        sheet.row_dimensions[row.index] = row


def _move_places(sheet: Any, growth: Growth) -> None:
    merges = list(sheet.merged_cells.ranges)
    for merge in merges:
        merge.min_row, merge.max_row = (growth.moved_row(row - 1) + 1 for row in (merge.min_row, merge.max_row))
    sheet.merged_cells = MultiCellRange(merges)
    tables = list(sheet.tables.values())
    arrays = [cell.value for cell in sheet._cells.values() if hasattr(cell.value, "ref")]
    for thing in (sheet.auto_filter, *tables, *(table.autoFilter for table in tables), *arrays):
        if thing is not None and thing.ref:
            thing.ref = growth.moved_addresses(thing.ref)
    for rule in sheet.data_validations.dataValidation:
        rule.sqref = growth.moved_addresses(str(rule.sqref))
    for page_break in sheet.row_breaks.brk:
        page_break.id = growth.moved_row(page_break.id)
    for drawing in (*sheet._charts, *sheet._images):
        if isinstance(drawing.anchor, str):
            drawing.anchor = growth.moved_addresses(drawing.anchor)
        for corner in filter(None, (getattr(drawing.anchor, name, None) for name in ("_from", "to"))):
            corner.row = growth.moved_row(corner.row)


def _follow_cells(sheet: Any, growth: Growth, *, is_local: bool) -> None:
    for (row, column), formula in cell_formulas(sheet).items():
        cell = sheet.cell(row + 1, column + 1)
        new = growth.followed(formula, (row, column) if is_local else None, is_local=is_local)
        if new != formula and isinstance(cell.value, str):
            cell.value = new
        elif new != formula:
            cell.value.text = new


def _follow_rules(sheet: Any, growth: Growth, *, is_local: bool) -> None:
    def followed(formula: str) -> str:
        return formula and growth.followed(formula, growth.first_cell if is_local else None, is_local=is_local)

    for rule in sheet.data_validations.dataValidation:
        rule.formula1, rule.formula2 = followed(rule.formula1), followed(rule.formula2)
    for column in (column for table in sheet.tables.values() for column in table.tableColumns):
        if calculated := column.calculatedColumnFormula:
            calculated.attr_text = followed(calculated.attr_text)
        if total := column.totalsRowFormula:
            total.attr_text = total.attr_text and growth.followed(total.attr_text, is_local=is_local)
    # These are kept by their addresses, so they are listed anew.
    formats, sheet.conditional_formatting = sheet.conditional_formatting, ConditionalFormattingList()
    for cells in formats:
        addresses = growth.extended(growth.moved_addresses(str(cells.sqref))) if is_local else str(cells.sqref)
        for rule in cells.rules:
            rule.formula = list(map(followed, rule.formula))
            sheet.conditional_formatting.add(addresses, rule)


def _references_in(part: Any) -> Iterator[Any]:
    """Whatever in a chart's series names the cells that it shows."""
    if isinstance(part, Serialisable):
        yield from [part] if getattr(part, "f", None) else _references_in(list(vars(part).values()))
    elif isinstance(part, list | tuple):
        for each in part:
            yield from _references_in(each)
