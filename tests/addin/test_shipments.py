"""Shipments through the buttons, the cell functions and the command line. Every door gives the same account."""

import json

import openpyxl
import pytest

from dtdp_xl.cli import main
from tests.addin.test_ribbon import press
from tests.addin.test_season import table
from tests.test_season_exports import BIRCH, EXPORT, shipped
from tests.test_season_shipments import march

INPUTS = ("Orders", "Settings", "Replies", "Products", "Shipments")
ASH_EARNED, BIRCH_EARNED, BIRCH_AGREED = 6000 - 240, 200 * 6, 300 * 6


@pytest.fixture
def season(tmp_path):
    """Ash's order left two days late and has dropped out of the export. Birch has had 200 of its 500."""
    tables = shipped() | {"Orders": [EXPORT, BIRCH]}
    tables["Shipments"].append(["Birch", "Stove", march(19), 200])
    tables["Settings"] = list(tables["Settings"].items())
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title in INPUTS:
        sheet = workbook.create_sheet(title)
        for row in tables[title]:
            sheet.append(row)
    workbook.save(tmp_path / "season.xlsx")
    return tmp_path / "season.xlsx"


def test_the_buttons_count_shipments(excel, season):
    def figure(label):
        return next(row[1] for row in excel.sheet("Summary").rows() if row and str(row[0]).startswith(label))

    excel.open_workbook(season)
    assert press(excel, "DtdpSolve") == []
    assert [figure("Earned"), figure("Agreed")] == pytest.approx([ASH_EARNED + BIRCH_EARNED, BIRCH_AGREED])
    assert {name: row["Units shipped"] for name, row in table(excel, "Plan", 2).items()} == {"Ash": 1000, "Birch": 200}
    excel.do('Range("Shipments!D3").Value = 500')
    assert press(excel, "DtdpSolve") == []
    assert [figure("Earned"), figure("Agreed")] == pytest.approx([ASH_EARNED + 3000, 0])
    excel.do('Range("Shipments!D3").Value = 900')
    assert "Shipments!D3" in press(excel, "DtdpSolve")[0]


def test_what_if_counts_them(windows_excel, season):
    windows_excel.open_workbook(season)
    windows_excel.answer_dialogs("Tardiness cost=0,0.5")
    assert press(windows_excel, "DtdpWhatIf") == []
    rows = windows_excel.sheet("Sweep").rows()
    top = next(number for number, row in enumerate(rows) if "DTDP profit" in row)
    assert [row[1] for row in rows[top + 1 : top + 3]] == pytest.approx([9000, 8000])


def test_a_cell_function_counts_them(windows_excel, season):
    windows_excel.open_workbook(season)
    ranges = "Orders!A1:E2,Settings!A1:B8,,,,,,,Replies!A1:P3,Products!A1:D3,,,Shipments!A1:E3"
    header, *rows = windows_excel.enter("Orders!A20", f"DTDP_SOLVE({ranges})")
    profits = {row[header.index("Retailer")]: row[header.index("Manufacturer's profit")] for row in rows}
    assert profits == pytest.approx({"Ash": ASH_EARNED, "Birch": BIRCH_EARNED + BIRCH_AGREED})


def test_the_command_line_counts_them(season, capsys):
    assert main(["solve", str(season), "--json"]) == 0
    account = {"earned": ASH_EARNED + BIRCH_EARNED, "agreed": BIRCH_AGREED, "penalties_paid": 240}
    account |= dict.fromkeys(("open", "written_off", "setups_paid"), 0)
    assert json.loads(capsys.readouterr().out)["dtdp"]["account"] == pytest.approx(account)
