"""functions.xlsx, which is also what the Help button opens: a guide, and a check of every function."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import xlsxwriter

from dtdp_xl.addin.modules import FUNCTIONS, source_text
from dtdp_xl.report.layout import GREY, NAVY, RED, text_height
from dtdp_xl.starters.lambdas import LAMBDA_NAMES


class Check(NamedTuple):
    about: str
    formula: str
    expected: float

    @property
    def is_lambda(self) -> bool:
        """Whether it uses a name that is stored in the workbook, and so needs no add-in."""
        return self.formula.partition("(")[0] in LAMBDA_NAMES


# Rows of the Tour sheet, from 0. The mistake lies below the checks.
FIRST_ROW, MISTAKE_ROW = 4, 31
RESULT_COLUMN = 2
_BOOK = "Orders!A1:I7,Settings!A1:B6"
# A sheet for each table, which spills from A1.
TABLES = {
    "Pairs": f'DTDP_PAIRS({_BOOK},"A")',
    "Offers": f'DTDP_MENU({_BOOK},"A")',
    "DTDP": f"DTDP_SOLVE({_BOOK})",
    "FWPT": f'DTDP_SOLVE({_BOOK},"fwpt")',
    "ThreeLines": "DTDP_SOLVE(Orders!A1:J7,Settings!A1:B6,,,,,Routing!A1:C4,Lines!A1:A4)",
    "AfterReplies": f"DTDP_SOLVE({_BOOK},,,,,,,Replies!A1:B5)",
    "FromExport": "DTDP_MENU(Export!A1:E2,Settings!A1:B6,,,,,,,,Products!A1:E2,,Columns!A1:B2)",
    "WalkAway": "DTDP_WALK_AWAY(Orders!A1:I2,Settings!A1:B6)",
}
_TOTAL = """SUM(INDEX({0}!A2:Z7,0,MATCH("Manufacturer's profit",{0}!A1:Z1,0)))"""
# The expected values are fixed here, not taken from the functions.
CHECKS = (
    Check("Quantity ordered at 0.75", "NEWSVENDOR_QTY(1,0.75,100,5)", 97),
    Check("The same, with gamma demand", 'NEWSVENDOR_QTY(1,0.75,100,30,0,0,"gamma")', 79),
    Check("In cases of 12", 'NEWSVENDOR_QTY(1,0.75,100,5,0,0,"normal",12)', 96),
    Check("From five past seasons", 'NEWSVENDOR_QTY(1,0.75,0,0,0,0,"history",1,0,{80,95,100,110,130})', 95),
    Check("Six rows in one call, added up", "SUM(NEWSVENDOR_QTY(Orders!B2:B7,Orders!C2:C7,Orders!E2:E7,5))", 582),
    Check("The retailer's profit", "NEWSVENDOR_PROFIT(97,1,0.75,100,5)", 23.406636),
    Check("The demand behind an order for 87", "NEWSVENDOR_DEMAND(87,1,0.75,0.2)", 100.56617),
    Check("The manufacturer's profit", "MANUFACTURER_PROFIT(97,0.75,0.2,0.002,1)", 43.844),
    Check("Demand left at time 340", "DTDP_DEMAND_LEFT(100,340,200,2200)", 93),
    Check("The least acceptable quantity then", "DTDP_LEAST_QTY(1,0.75,0.2,100,5,0.93)", 91),
    Check("The price for that quantity", "NEWSVENDOR_PRICE(91,1,93,5*SQRT(0.93))", 0.660849),
    Check("The price with 35 units first and 52 later", "DTDP_SPLIT_PRICE(35,1,0.75,100,20,0.7)", 0.74),
    Check("DTDP_PAIRS: the price for time 480", "VLOOKUP(480,Pairs!C1:D200,2,FALSE)", 0.666886),
    Check("DTDP_MENU: the price for time 480", "VLOOKUP(480,Offers!C1:D200,2,FALSE)", 0.7),
    Check("From an export: the units as ordered", "VLOOKUP(300,FromExport!C1:F200,4,FALSE)", 87),
    Check("DTDP_SOLVE: the profit under DTDP", _TOTAL.format("DTDP"), 202.546),
    Check("DTDP_SOLVE: the profit under FWPT", _TOTAL.format("FWPT"), 167.2571),
    Check("On three lines, all six are on time", _TOTAL.format("ThreeLines"), 263.064),
    Check("With four orders lost, two are left", _TOTAL.format("AfterReplies"), 87.688),
    Check("A lone order's walk-away price at time 200", "HLOOKUP(200,WalkAway!A1:Z2,2,FALSE)", 0.31),
    Check("A bad argument is a real error", "ERROR.TYPE(NEWSVENDOR_QTY(1,0.75,100,-5))", 6),
    Check("Its reason can be read (see below)", f'FIND("sd: found -5",DTDP_WHY(C{MISTAKE_ROW + 1}))', 1),
    Check("Quantity, without Python", "NEWSVENDOR_QTY_NORMAL(1,0.75,100,5)", 97),
    Check("Profit, without Python", "NEWSVENDOR_PROFIT_NORMAL(97,1,0.75,100,5)", 23.406636),
    Check("Price, without Python", "NEWSVENDOR_PRICE_NORMAL(91,1,93,5*SQRT(0.93))", 0.660849),
)
_ORDERS = (
    "Retailer", "Retail price", "Market price", "Unit cost", "Mean demand", "Std dev", "Time per unit",
    "Holding cost", "Tardiness cost", "Product",
)  # fmt: skip
_SETTINGS = {"Production start": 0, "Season start": 200, "Production end": 480, "Season end": 2200}
_LINES = ("North", "South", "West")
# The thesis's six equal retailers.
_INPUTS: dict[str, Sequence[Sequence[object]]] = {
    "Orders": [_ORDERS, *((name, 1, 0.75, 0.2, 100, 5, 1, 0.002, 0.0003, "Tent") for name in "ABCDEF")],
    "Settings": [*_SETTINGS.items(), ("Due dates", 80), ("Gap", 0)],
    "Routing": [("Product", "Line", "Time per unit"), *(("Tent", line, 1) for line in _LINES)],
    "Lines": [("Line",), *((line,) for line in _LINES)],
    "Replies": [("Retailer", "Reply"), *((name, "lost") for name in "CDEF")],
    "Export": [("Customer", "Item", "Quantity", "Unit price", "Wanted for"), ("A", "Tent", 87, 0.75, 300)],
    "Products": [("Product", "Retail price", "Unit cost", "CV", "Time per unit"), ("Tent", 1, 0.2, 0.2, 1)],
    "Columns": [("Column", "Header"), ("Requested date", "Wanted for")],
}
_PLATFORMS = (
    "The functions need the add-in and Excel for Windows. The last three checks use LAMBDA names that are "
    "stored in the workbook, and pass on Mac and the web too."
)


def write_tour(path: Path) -> None:
    """The same bytes on every run. No result is stored, so a check passes only once a spreadsheet has run it."""
    with path.open("wb") as stream, xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"title": "dtdp-xl functions", "created": datetime(2026, 1, 1)})
        header = {"bold": True, "font_color": "#FFFFFF", "bg_color": f"#{NAVY}"}
        styles = {
            "title": book.add_format({"bold": True, "font_size": 14, "font_color": f"#{NAVY}"}),
            "header": book.add_format(header),
            "right header": book.add_format(header | {"align": "right"}),
            "right": book.add_format({"align": "right"}),
            "text": book.add_format({"text_wrap": True, "valign": "top"}),
            "note": book.add_format({"font_color": f"#{GREY}"}),
            "failed": book.add_format({"bold": True, "font_color": f"#{RED}"}),
        }
        _write_help(book.add_worksheet("Help"), styles)
        _write_checks(book.add_worksheet("Tour"), styles)
        for name, formula in TABLES.items():
            sheet = book.add_worksheet(name)
            sheet.set_column(0, 90, 20)
            sheet.write_dynamic_array_formula(0, 0, 0, 0, formula, None, "not run")
        for name, rows in _INPUTS.items():
            _write_input(book.add_worksheet(name), rows, None if name == "Settings" else styles["header"])
        for name, formula in LAMBDA_NAMES.items():
            book.define_name(name, f"={formula}")
        for sheet in book.worksheets():
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)


def _write_help(sheet: Any, styles: dict[str, Any]) -> None:
    buttons = ElementTree.fromstring(source_text("ribbon.xml")).findall(".//{*}button")
    sections = {
        ("Button", "What it does"): [(button.attrib["label"], button.attrib["supertip"]) for button in buttons],
        ("Function", "What it gives"): [(function.usage, function.help) for function in FUNCTIONS],
        ("If something is wrong", "Try"): [
            ("A function shows an error", "Type =DTDP_WHY(A1) in another cell, with that cell's address for A1."),
            ("A button says that Python could not run", "Run dtdp-xl doctor, from the Start menu or in a terminal."),
        ],
    }
    sheet.hide_gridlines(2)
    sheet.set_column(0, 1, 72)
    sheet.write(0, 0, "DTDP: prices and due dates for a season", styles["title"])
    sheet.write(1, 0, "Press Load example, then Solve. The Tour sheet here tries each function.", styles["note"])
    row = 3
    for header, lines in sections.items():
        sheet.write_row(row, 0, header, styles["header"])
        for at, line in enumerate(lines, row + 1):
            sheet.set_row(at, max(text_height(text, 70) for text in line) + 3)
            sheet.write_row(at, 0, line, styles["text"])
        row += len(lines) + 2


def _write_checks(sheet: Any, styles: dict[str, Any]) -> None:
    sheet.hide_gridlines(2)
    for column, width in enumerate((42, 78, 13, 13, 9)):
        sheet.set_column(column, column, width)
    verdicts = f"E{FIRST_ROW + 1}:E{FIRST_ROW + len(CHECKS)}"
    count = f'COUNTIF({verdicts},"pass")&" of {len(CHECKS)} checks pass"'
    sheet.write_formula(0, 0, count, styles["title"], "Not run yet: press Enable Editing")
    sheet.write(1, 0, _PLATFORMS, styles["note"])
    sheet.write_row(FIRST_ROW - 1, 0, ("What", "Formula"), styles["header"])
    sheet.write_row(FIRST_ROW - 1, 2, ("Result", "Expected", "Check"), styles["right header"])
    for row, check in enumerate(CHECKS, FIRST_ROW):
        _write_formula(sheet, row, check.about, check.formula)
        sheet.write_number(row, 3, check.expected)
        verdict = f'IF(IFERROR(ABS(C{row + 1}-D{row + 1})<0.000001,FALSE),"pass","FAIL")'
        sheet.write_formula(row, 4, verdict, styles["right"], "not run")
    sheet.conditional_format(
        verdicts, {"type": "cell", "criteria": "==", "value": '"FAIL"', "format": styles["failed"]}
    )
    _write_formula(sheet, MISTAKE_ROW, "A mistake, on purpose", "NEWSVENDOR_QTY(1,0.75,100,-5)")
    _write_formula(sheet, MISTAKE_ROW + 1, "Its reason", f"DTDP_WHY(C{MISTAKE_ROW + 1})")


def _write_formula(sheet: Any, row: int, about: str, formula: str) -> None:
    sheet.write_string(row, 0, about)
    sheet.write_string(row, 1, f"={formula}")
    sheet.write_dynamic_array_formula(row, RESULT_COLUMN, row, RESULT_COLUMN, formula, None, "not run")


def _write_input(sheet: Any, rows: Sequence[Sequence[object]], header_style: Any) -> None:
    sheet.set_column(0, len(rows[0]) - 1, 18)
    for row, values in enumerate(rows):
        sheet.write_row(row, 0, values, None if row else header_style)
