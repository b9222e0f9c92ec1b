"""The made-up workbooks on which `doctor` and the self-test work."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

import xlsxwriter

from dtdp_xl.cells.grid import ErrorCell

# A sheet with one cell of each kind that has tripped a program up: its value, its number format, and how it reads.
AWKWARD_SHEET = "Awkward cells"
AWKWARD_CELLS = (
    ("007", "General", "007"),
    ("Çiçek 日本", "General", "Çiçek 日本"),
    (0.00003, '"$"#,##0.00', 0.00003),
    (0.25, "0%", 0.25),
    (46447, "yyyy-mm-dd", datetime(2027, 3, 1)),
    (1e10, "yyyy-mm-dd", 1e10),
    ("=1/0", "General", ErrorCell("#DIV/0!")),
    (True, "General", True),
)
HIDDEN_ROW = 1
# A cell in which the self-test puts a formula of the user's.
OWN_SHEET, OWN_CELL = AWKWARD_SHEET, "D1"

# Replies is a table with a column of formulas, a drop-down list, an earlier reply and a totals row.
_REPLY_HEADER = ("Retailer", "Product", "Price", "Due date", "Quantity", "Valid until", "Reply", "Reference")
REPLY_COLUMN, QUANTITY_COLUMN, OWN_COLUMN = _REPLY_HEADER.index("Reply"), _REPLY_HEADER.index("Quantity"), 8
_LOST_RETAILER, _FIRM_RETAILER = "Gone", "Firm"
_SHIPMENTS = (("Retailer", "Date", "Quantity"), (_FIRM_RETAILER, datetime(2027, 3, 2), 100))
_EXPORT = (
    ("Customer", "Artikel", "Qty", "Unit price", "Requested date"),
    ("Çiçek 日本", "007", 400, 12.5, datetime(2027, 3, 15)),
    ("=1+1", "Tent, large", 250, 30, datetime(2027, 3, 22)),
)
_HEADER = (
    "Retailer", "Retail price", "Market price", "Unit cost", "Mean demand", "Std dev", "Minutes per unit",
    "Tardiness cost", "Agreed price", "Agreed due date", "Agreed quantity",
)  # fmt: skip
_DEMANDS = {"=1+1": 900, "007": 1200, "Çiçek 日本": 1500, _LOST_RETAILER: 100, _FIRM_RETAILER: 300}
_SETTINGS = {
    "Production start": datetime(2027, 3, 1),
    "Season start": datetime(2027, 3, 8),
    "Production end": datetime(2027, 3, 26),
    "Season end": datetime(2027, 8, 29),
}


def write_order_book(path: Path) -> None:
    """A few orders on calendar dates, one of them partly shipped, which solve at once."""
    with _new_workbook(path) as book:
        orders, settings, awkward = map(book.add_worksheet, ("Orders", "Settings", AWKWARD_SHEET))
        orders.write_row(0, 0, _HEADER)
        for row, (retailer, demand) in enumerate(_DEMANDS.items(), 1):
            orders.write_string(row, 0, retailer)
            orders.write_row(row, 1, (20, 12, 5, demand, demand / 5, 2, 0.05))
        orders.write_row(len(_DEMANDS), _HEADER.index("Agreed price"), (12, datetime(2027, 3, 15), 280))
        _fill(settings, [*_SETTINGS.items(), ("Today", datetime(2027, 3, 2))])
        _fill(book.add_worksheet("Shipments"), _SHIPMENTS)
        _write_replies(book.add_worksheet("Replies"))
        awkward.set_column(0, 0, 18)
        awkward.set_row(HIDDEN_ROW, options={"hidden": True})
        for row, (value, code, read) in enumerate(AWKWARD_CELLS):
            stored = [read.code] if isinstance(read, ErrorCell) else []
            write = awkward.write_formula if stored else awkward.write
            write(row, 0, value, book.add_format({"num_format": code}), *stored)


def write_export(path: Path) -> None:
    """Orders as another program gives them, with a header that only a Columns sheet explains."""
    with _new_workbook(path) as book:
        _fill(book.add_worksheet("Export"), _EXPORT)


def write_export_settings(path: Path) -> None:
    """All else that the export needs."""
    with _new_workbook(path) as book:
        _fill(book.add_worksheet("Columns"), [("Column", "Header"), ("Product", "Artikel")])
        _fill(book.add_worksheet("Products"), [("Product", "Unit cost", "Stock"), ("007", 5, 50), ("Tent, large", 11)])
        _fill(book.add_worksheet("Customers"), [("Retailer", "Transit days"), ("=1+1", 2)])
        settings = book.add_worksheet("Settings")
        _fill(settings, [("Retail price",), ("Minutes per unit", 2), ("CV", 0.2), *_SETTINGS.items()])
        settings.write(0, 1, 2, book.add_format({"num_format": "0%"}))


@contextmanager
def _new_workbook(path: Path) -> Iterator[Any]:
    options = {"in_memory": True, "strings_to_formulas": False, "default_date_format": "yyyy-mm-dd"}
    with path.open("wb") as stream, xlsxwriter.Workbook(stream, options) as book:
        yield book


def _fill(sheet: Any, rows: Iterable[Sequence[object]]) -> None:
    sheet.set_column(0, OWN_COLUMN, 18)
    for number, row in enumerate(rows):
        sheet.write_row(number, 0, row)


def _write_replies(sheet: Any) -> None:
    columns: list[dict[str, object]] = [{"header": header} for header in _REPLY_HEADER]
    columns[0]["total_string"], columns[QUANTITY_COLUMN]["total_function"] = "Total", "sum"
    columns.append({"header": "Twice", "formula": "=2*Log[[#This Row],[Quantity]]"})
    _fill(sheet, [(), (_LOST_RETAILER, *[None] * (REPLY_COLUMN - 1), "lost")])
    sheet.add_table(0, 0, 2, OWN_COLUMN, {"name": "Log", "columns": columns, "total_row": True})
    sheet.data_validation(1, REPLY_COLUMN, 1, REPLY_COLUMN, {"validate": "list", "source": ["accepted", "lost"]})
    sheet.protect()
