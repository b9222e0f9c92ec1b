"""The cell functions from their VBA wrappers, through xlwings' server, decorators and converters, and back."""

import re
import zipfile
from pathlib import Path

import pytest
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import VBAErrorValue

from dtdp_xl.addin import tour
from dtdp_xl.addin.modules import FUNCTIONS
from tests.addin.simulator import WIZARD
from tests.addin.tour_runner import calculate_tour
from workbooks.reference import with_reference

ROOT = Path(__file__).parents[2]
NUM, VALUE, NA, DIV = map(VBAErrorValue, (2036, 2015, 2042, 2007))


def why(excel, cell):
    return excel.enter("Z99", f"DTDP_WHY({cell})")


def test_takes_what_excel_sends(windows_excel):
    excel = windows_excel
    excel.do('Range("A1").Value = 0.00003: Range("A1").NumberFormat = "$0.00": Range("A3").Formula = "="""""')
    assert excel.enter("C1", "MANUFACTURER_PROFIT(100,1,0,A1,1)") == pytest.approx(100 - 0.00003 * 5050)
    assert excel.enter("C1", "NEWSVENDOR_QTY(1,0.75,100,5,A2,A3)") == 97
    assert excel.enter("C1", 'NEWSVENDOR_QTY(1,0.75,100,,,,"poisson")') == 93
    assert excel.enter("C1", "NEWSVENDOR_QTY(1,{0.75,0.5},100,5)") == [[97, 100]]
    assert excel.enter("C1", "NEWSVENDOR_QTY(1,0.75,,,,,,,,{80;95;100;110;130})") == 95


def test_a_bad_row_is_a_real_error_with_a_reason(windows_excel):
    excel = windows_excel
    excel.do('Range("A1,A6").Value = 0: Range("A2").Formula = "=1/0": Range("A3").Value = -1: Range("A4").Value = "x"')
    assert excel.enter("C1", "NEWSVENDOR_QTY(1,0.75,100,5,A1:A5)") == [[97], [DIV], [NUM], [VALUE], [97]]
    assert excel.evaluate('Evaluate("IFERROR(C3,-7)")') == -7
    assert [why(excel, cell) for cell in ("C1", "C3")] == ["", "salvage: found -1; expected a number of 0 or more."]
    assert excel.enter("E1", "NEWSVENDOR_QTY(1,0.75,100,5,A2)") == DIV
    assert "#DIV/0!" in why(excel, "E1")

    excel.enter("E1", "NEWSVENDOR_QTY(1,0.75,100,5)")
    excel.do('Range("E1").Formula = "=1/0"')
    assert "No reason" in why(excel, "E1")


@pytest.mark.parametrize("is_1904", [False, True])
def test_dates_go_in_and_come_out_in_either_date_system(windows_excel, book, is_1904):
    excel = windows_excel
    excel.open_workbook(book).is_1904 = is_1904
    header, first, *_ = excel.enter("Mine!A3", "DTDP_MENU(Orders!A:Z,Settings!A:B)")
    assert first[:2] == ["=1+1", "007"]
    assert first[header.index("Due date")] == excel.evaluate('Range("Settings!B2").Value2')
    left = excel.enter("Mine!A1", "DTDP_DEMAND_LEFT(175,Settings!B2+7,Settings!B2,Settings!B4)")
    assert left == pytest.approx(168)


def test_messages_name_the_real_cell(windows_excel, book):
    excel = windows_excel
    excel.open_workbook(book)
    excel.do('Worksheets("Orders").Range("A1:I4").Copy Range("Mine!C5"): Range("Mine!K5").Value = "Tardy cots"')
    header, first, *_ = excel.enter("Orders!A20", "DTDP_SOLVE(Mine!C5:K8,Settings!A1:B4)")
    assert first[header.index("Warnings")].startswith("Mine!K5")
    excel.do('Range("Mine!G7").Formula = "=NA()"')
    assert excel.enter("Orders!A10", "DTDP_SOLVE(Mine!C5:K8,Settings!A1:B4)") == VALUE
    assert why(excel, "Orders!A10").startswith("Mine!G7: Unit cost: found the error #N/A")


def test_nothing_heavy_runs_in_the_wizard(windows_excel):
    excel, scalar = windows_excel, "NEWSVENDOR_QTY(1,0.75,100,5)"
    server, starts = excel.system.server, []
    excel.system.server = lambda command: starts.append(command) or server(command)
    excel.application.dialog_parts = WIZARD
    assert (excel.enter("A1", scalar), starts) == (NA, [])
    excel.application.dialog_parts = ()
    excel.enter("A1", scalar)
    excel.application.dialog_parts = WIZARD
    assert excel.enter("A1", scalar) == 97
    assert (excel.enter("A1", "DTDP_SOLVE(C1:D2,F1:G2)"), len(starts)) == (NA, 2)


@pytest.mark.parametrize("parts", [("ScrollBar",), ("EDTBX", "EDTBX")], ids=["Edit Links", "Replace"])
def test_functions_are_calculated_under_other_dialogs(windows_excel, parts):
    windows_excel.application.dialog_parts = parts
    assert windows_excel.enter("A1", "NEWSVENDOR_QTY(1,0.75,100,5)") == 97


def test_functions_are_calculated_while_a_workbook_opens(windows_excel, book):
    excel = windows_excel
    excel.open_workbook(book)
    excel.application.is_opening = True
    assert excel.enter("Mine!A1", "NEWSVENDOR_QTY(1,0.75,100,5)") == 97
    assert excel.enter("Mine!A3", "DTDP_MENU(Orders!A:Z,Settings!A:B)")[0][0] == "Retailer"


def test_esc_is_ignored_during_a_heavy_call_alone(windows_excel, book):
    excel, server, during = windows_excel, windows_excel.system.server, []
    excel.system.server = lambda command: during.append(excel.application.cancel_key) or server(command)
    excel.open_workbook(book)
    excel.enter("Mine!A3", "DTDP_MENU(Orders!A:Z,Settings!A:B)")
    assert (during, excel.application.cancel_key) == ([0], 1)


def test_a_range_says_what_its_number_formats_say(windows_excel, book):
    excel = windows_excel
    excel.open_workbook(book)
    excel.do('With Range("Orders!B2:B4"): .NumberFormat = "000": .Value = 7: End With')
    excel.do('With Range("Orders!K9"): .NumberFormat = "d/m/yy": .Value = 10000000000#: End With')
    assert excel.enter("Mine!A3", "DTDP_MENU(Orders!A1:I4,Settings!A:B)")[1][1] == "007"
    assert excel.enter("Mine!A1", "DTDP_DEMAND_LEFT(100,0,0,Orders!K9)") == 100


def test_the_wizard_gets_its_help_once_a_workbook_shows(start_excel):
    excel = start_excel("win32")
    excel.run("ThisWorkbook.Workbook_Open")
    assert excel.application.described == {}
    excel.run("ThisWorkbook.host_WorkbookActivate", excel.add_workbook())
    assert excel.application.described == {
        f"'dtdp-xl.xlam'!{one.name}": (one.help, "DTDP", [argument.help for argument in one.arguments.values()])
        for one in FUNCTIONS
    }
    assert all(
        0 < len(text) <= 255 for about, _, helps in excel.application.described.values() for text in (about, *helps)
    )


def test_without_python_the_error_says_so(excel):
    def refuse(_command):
        raise VBARuntimeError(1000, "Could not load the DLL")

    excel.system.server = refuse
    excel.add_workbook()
    assert excel.enter("A1", "NEWSVENDOR_QTY(1,0.75,100,5)") == VALUE
    assert re.search("dtdp-xl doctor.*Could not load the DLL|needs Excel for Windows", why(excel, "A1"))


def test_every_check_of_the_tour_passes(windows_excel):
    excel = windows_excel
    results = calculate_tour(excel, ROOT / "workbooks" / "functions.xlsx")
    assert results == pytest.approx([check.expected for check in tour.CHECKS], abs=1e-6)
    assert excel.sheet("Tour").value("A1") == f"{len(results)} of {len(results)} checks pass"
    excel.do('Range("Tour!C5").Value = 96')
    assert excel.sheet("Tour").value("E5") == "FAIL"
    formulas = " ".join([*tour.TABLES.values(), *(check.formula for check in tour.CHECKS)])
    assert [one.name for one in FUNCTIONS if f"{one.name}(" not in formulas] == []


def test_the_shipped_tour_and_reference_are_current(tmp_path):
    def parts(path):
        with zipfile.ZipFile(path) as package:
            return {name: package.read(name) for name in package.namelist()}

    tour.write_tour(tmp_path / "tour.xlsx")
    assert parts(tmp_path / "tour.xlsx") == parts(ROOT / "workbooks" / "functions.xlsx")
    page = (ROOT / "docs" / "reference" / "functions.md").read_text("utf-8")
    assert with_reference(page) == page
