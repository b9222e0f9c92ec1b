"""Single values as a running Excel sends them."""

from dtdp_xl.books.common.values import python_cell
from dtdp_xl.cells.grid import Cell, ErrorCell
from dtdp_xl.cells.notation import FormattedNumber, HoursAndMinutes

ERROR_CODES = {
    **{2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!", 2042: "#N/A"},
    **{2043: "#GETTING_DATA", 2045: "#SPILL!", 2046: "#CONNECT!", 2047: "#BLOCKED!", 2048: "#UNKNOWN!"},
    **{2049: "#FIELD!", 2050: "#CALC!", 2051: "#BUSY!"},
}
# Windows sends error number n as this plus n, and an omitted argument as a code of its own.
_ERROR_BASE, _OMITTED = -2146828288, -2147352572


def cell_of(value: object) -> Cell:
    """One value as Excel, xlwings or a Python caller sends it. A cell that was read before stays as it is."""
    if value is None or isinstance(value, FormattedNumber | HoursAndMinutes):
        return value
    if isinstance(value, str):
        return value or None
    if isinstance(value, int) and 2000 <= value - _ERROR_BASE < 2100:
        return ErrorCell(ERROR_CODES.get(value - _ERROR_BASE, "#UNKNOWN!"))
    cell = python_cell(value)
    return None if cell == _OMITTED else cell
