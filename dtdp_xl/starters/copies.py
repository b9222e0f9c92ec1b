"""A sheet of another file as a page, with as much of its formats as its reading depends on."""

from collections import defaultdict
from datetime import datetime, time, timedelta
from itertools import groupby

from dtdp_xl.cells.grid import Cell, ErrorCell, Grid, UncachedFormula
from dtdp_xl.cells.notation import OPTIONAL, PADDED, FormattedNumber, FormattedText, HoursAndMinutes, Notation
from dtdp_xl.cells.page import Area, Page, Style, Value
from dtdp_xl.inputs.text.parse import as_text

_NARROWEST, _WIDEST = 12, 60


def copied_page(grid: Grid) -> Page:
    """Every cell keeps its place. A formula becomes its result."""
    page = Page(grid.name, [[] for _ in range(max(grid.rows, default=-1) + 1)], is_addition=True)
    formatted: dict[tuple[int, str], list[int]] = defaultdict(list)
    widths: dict[int, int] = defaultdict(int)
    for row, cells in grid.rows.items():
        for number, cell in enumerate(cells):
            value, number_format = _written(cell)
            page.rows[row].append(value)
            widths[number] = max(widths[number], len(as_text(cell)) + 2)
            if number_format:
                formatted[number, number_format].append(row)
    for (number, number_format), rows in formatted.items():
        for _, run in groupby(enumerate(rows), key=lambda pair: pair[1] - pair[0]):
            own = [row for _, row in run]
            page.styles.append((Area(own[0], number, own[-1], number), Style(number_format)))
    page.merges = [Area(top, number, last, number) for (top, number), last in grid.merged_down.items()]
    page.widths = [min(max(widths[number], _NARROWEST), _WIDEST) for number in range(len(widths))]
    return page


def _written(cell: Cell) -> tuple[Value, str | None]:
    if isinstance(cell, FormattedNumber):
        return float(cell), _number_format(cell.notation)
    if isinstance(cell, timedelta):
        return cell / timedelta(days=1), "[h]:mm" if isinstance(cell, HoursAndMinutes) else "[h]:mm:ss"
    if isinstance(cell, datetime):
        return cell, "yyyy-mm-dd" if cell.time() == time() else "yyyy-mm-dd hh:mm"
    if isinstance(cell, ErrorCell | UncachedFormula):
        # As text that is no value, so that it is still refused, and never taken for a blank.
        return f"Error: {cell.code if isinstance(cell, ErrorCell) else 'a formula with no saved result'}", None
    if isinstance(cell, FormattedText):
        return cell.shown, None
    return (as_text(cell) if isinstance(cell, bool) else cell), None


def _number_format(notation: Notation) -> str:
    def quoted(text: str) -> str:
        return "".join(letter if letter == "%" and notation.is_percent else f"\\{letter}" for letter in text)

    figures = "".join({PADDED: "0", OPTIONAL: "#"}.get(place) or quoted(place) for place in notation.figures)
    decimals = ".0#####" if notation.decimals is None else "." * bool(notation.decimals) + "0" * notation.decimals
    thousands = "," * (len(str(notation.scale)) // 3)
    if notation.decimals is None and notation.figures == OPTIONAL and not (thousands or notation.is_percent):
        figures, decimals = "General", ""
    return f"{quoted(notation.before)}{figures}{decimals * bool(figures)}{thousands}{quoted(notation.after)}"
