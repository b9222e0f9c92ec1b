"""The 0 that a program which cannot calculate saves for a formula."""

import struct

import pytest
import xlsxwriter
import xlwt
from xlwt.CompoundDoc import XlsDoc

from dtdp_xl.books.common.calculator import is_zero
from dtdp_xl.books.file.read.any_format import read_file
from dtdp_xl.cells.grid import UncachedFormula
from tests.books.file.read.test_other_formats import ods
from tests.ooxml import edit_part

XLSXWRITER = b'calcId="124519" fullCalcOnLoad="1"'
NONE, LOOKUP = UncachedFormula(), "=VLOOKUP(A1,Costs!A:B,2,0)"


def orders(tmp_path, marks, *formulas):
    """A1 is 50 and B1 is 0. Each formula comes with its saved result."""
    path = tmp_path / "book.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Orders")
        sheet.write_row(0, 0, [50, 0])
        for column, (formula, result) in enumerate(formulas):
            sheet.write_formula(1, column, formula, None, result)
    edit_part(path, "xl/workbook.xml", XLSXWRITER, marks)
    return read_file(path)[0][0]


@pytest.mark.parametrize("marks", [XLSXWRITER, b'calcId="999999" fullCalcOnLoad="1"', b'calcId="191029"', b""])
def test_one_false_zero_discredits_all_that_cannot_be_confirmed(tmp_path, marks):
    grid = orders(tmp_path, marks, ("=A1*2", 100), ("=A1/100", 0), (LOOKUP, 0), ("=B1*2", 0), ("=B2*2", 0))
    assert grid.rows[1] == [100, NONE, NONE, 0, NONE]


@pytest.mark.parametrize(
    ("marks", "other", "unproven"),
    [(XLSXWRITER, 100, {(1, 1)}), (b'calcCompleted="0"', 100, {(1, 1)}), (b"", 0, {(1, 1)}), (b"", 100, set())],
)
def test_a_zero_that_cannot_be_checked_is_doubted_unless_the_file_was_calculated(tmp_path, marks, other, unproven):
    grid = orders(tmp_path, marks, ("=A1*2" if other else "=B1*2", other), (LOOKUP, 0))
    assert (grid.rows[1], grid.unproven) == ([other, 0], unproven)


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        *[("A1-50", True), ("$A$1*1%", False), ("0.1+0.2-0.3", True), ("ROUND(A1/101,0)", True), ("Z9", True)],
        *[("round(A1/100,0)", False), ("IF(A1>=50,0,1)", True), ("IF(A1<>50,0,1)", False), ("MAX(0,-A1)", True)],
        *[("SUM(A1:C3)-A1", True), ("MIN(A1:C3)", False), ("'My costs'!A1", False), ("A1/1E9", False), ("A1=1", True)],
        *[("A1/0", None), ("A1^2", None), ("LOG10(A1)", None), ("Rate*A1", None), ("[1]Sheet1!A1", None)],
        *[("SUM(A:A)", None), ("A1:A3", None), ("Table1[Cost]", None), ("A1&B1", None), ("A1#", None), ("", None)],
    ],
)
def test_the_small_calculator(formula, verdict):
    assert is_zero(formula, lambda sheet, row, column: 50.0 if (row, column) == (0, 0) else None) is verdict


def test_in_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Orders")
    for column, value in enumerate([50, xlwt.Formula("A1/100"), xlwt.Formula("A1-50")]):
        sheet.write(0, column, value)
    records = book.get_biff_data().replace(struct.pack("<Q", 0xFFFF000000000003), bytes(8)).replace(b"None ", b"Plant")
    XlsDoc().save(str(tmp_path / "book.xls"), records)
    assert read_file(tmp_path / "book.xls")[0][0].rows[0] == [50, NONE, 0]


def test_in_ods(tmp_path):
    cell = '<table:table-cell {} office:value-type="float" office:value="{}"/>'.format
    cells = cell("", 50) + cell('table:formula="of:=SUM([.A1:.A2];1)"', 0) + cell('table:formula="of:=[.A1]-50"', 0)
    assert read_file(ods(tmp_path, f"<table:table-row>{cells}</table:table-row>"))[0][0].rows[0] == [50, NONE, 0]
