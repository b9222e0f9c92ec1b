"""The buttons Set up and Reuse settings, from an export to a plan."""

import openpyxl
import pytest

from dtdp_xl import read_book
from dtdp_xl.addin.scratch import write_export, write_export_settings
from dtdp_xl.books.excel.book import LiveBook
from dtdp_xl.cli import main
from tests.addin.test_live import looks
from tests.addin.test_ribbon import press


@pytest.fixture
def export(tmp_path):
    write_export(tmp_path / "export.xlsx")
    return tmp_path / "export.xlsx"


@pytest.fixture
def earlier(tmp_path):
    write_export_settings(tmp_path / "Şubat.xlsx")
    return tmp_path / "Şubat.xlsx"


def test_set_up_adds_the_sheets_that_the_command_adds_and_they_are_the_users(excel, export, tmp_path):
    def lists(sheet):
        return {(str(at), rule.formula1) for rule in sheet.data_validations.dataValidation for at in rule.sqref}

    assert main(["setup", str(export), "--out", str(tmp_path / "file.xlsx")]) == 0
    excel.open_workbook(export)
    (message,) = press(excel, "DtdpSetUp")
    assert ("On Columns" in message, "Save As" in message, "refused" in message) == (True, False, False)
    live, filed = map(openpyxl.load_workbook, (excel.save(tmp_path / "live.xlsx"), tmp_path / "file.xlsx"))
    assert (live.sheetnames, list(live.defined_names)) == (
        ["Export", "Columns", "Products", "Settings", "Shipments"],
        [],
    )
    for title in live.sheetnames[1:]:
        assert looks(live[title]) == looks(filed[title])
        assert lists(live[title]) == lists(filed[title])
    assert lists(live["Columns"])


def test_an_open_csv_is_set_up_and_solved_with_a_warning_not_to_save_it_as_text(excel, export, earlier):
    excel.open_workbook(export).name = "export.csv"
    excel.application.picked_file = str(earlier)
    for button in ("DtdpReuseSettings", "DtdpSolve"):
        (message,) = press(excel, button)
        assert "Save As and choose Excel Workbook" in message
    assert excel.evaluate("ActiveSheet.Name") == "Summary"


def test_settings_are_reused_as_the_command_line_takes_them(excel, export, earlier):
    excel.open_workbook(export)
    assert (press(excel, "DtdpReuseSettings"), excel.titles) == ([], ["Export"])
    excel.application.picked_file = str(export.with_name("missing.xlsx"))
    assert "does not exist" in press(excel, "DtdpReuseSettings")[0]
    excel.application.picked_file = str(earlier)
    assert "Copied" in press(excel, "DtdpReuseSettings")[0]
    assert read_book(excel.app.books[export.name]).orders == read_book(export, settings=earlier).orders


def test_settings_that_are_open_are_reused_with_their_unsaved_edits(excel, export, earlier, monkeypatch):
    def read_in_front(book, read=LiveBook.read_grids):
        """The simulator works out formulas in the active workbook alone."""
        book._excel.call(book._book.api, "Activate")
        return read(book)

    monkeypatch.setattr(LiveBook, "read_grids", read_in_front)
    excel.open_workbook(earlier)
    excel.do('Range("Products!B2").Value = 6')
    excel.open_workbook(export)
    excel.application.picked_file = str(earlier)
    assert "Copied" in press(excel, "DtdpReuseSettings")[0]
    assert [order.unit_cost for order in read_book(excel.app.books[export.name]).orders] == [6, 11]
