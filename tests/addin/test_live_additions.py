"""Rows added to a sheet of the user's in a running Excel."""

from datetime import datetime

import openpyxl
import pytest

from dtdp_xl.cells.page import Area, Page, Style
from dtdp_xl.errors import DtdpError
from tests.addin.test_live import opened

REPLIES = Page(
    "Replies",
    [["Retailer", "Due date", "Price"], [], ["=B", datetime(2027, 3, 1), 2.5], ["007", datetime(2027, 3, 2), 3]],
    [(Area(0, 0, 0, 2), Style(bold=True)), (Area(1, 2, 3, 2), Style("0.00"))],
    drop_downs=[(Area(1, 3, 3, 3), ("accepted", "lost"))],
    is_addition=True,
)


@pytest.fixture
def excel(bare_excel):
    return bare_excel


def with_replies(excel, book):
    live = opened(excel, book)
    excel.do("""With Worksheets("Mine")
        .Name = "replies": .Range("A1:C1").Value = Array("Retailer", "Due date", "Price"): .Range("A2").Value = "A"
        .Range("C2").Formula = "=1+1": .Range("C3").NumberFormat = "0.000": .Range("B4").NumberFormat = "0"
        .Range("D2").Validation.Add xlValidateList, , , "mine,other"
    End With""")
    return live


def test_an_addition_loses_nothing_of_the_users(excel, book, tmp_path):
    live = with_replies(excel, book)
    assert live.write_pages([REPLIES]) == live.write_pages([REPLIES]) == []
    saved = openpyxl.load_workbook(excel.save(tmp_path / "added.xlsx"))
    sheet = saved["replies"]
    assert (saved.sheetnames[2:], list(saved.defined_names)) == (["replies"], [])
    assert [list(row) for row in sheet.values] == [REPLIES.rows[0], ["A", None, "=1+1"], *REPLIES.rows[2:]]
    assert [sheet[cell].number_format for cell in ("C2", "C3", "C4")] == ["General", "0.000", "0.00"]
    assert (sheet["A1"].font.b, sheet["A3"].data_type) == (False, "s")
    lists = [excel.evaluate(f'Worksheets("replies").Range("D{row}").Validation.Formula1') for row in (2, 3, 4)]
    assert lists == ["mine,other", "accepted,lost", "accepted,lost"]


@pytest.mark.parametrize(
    ("mishap", "words"),
    [
        ('.Range("C4").Value = 9', "replies!C4"),
        ('.Range("B3").Formula = "="""""', "replies!B3"),
        ('.Range("B4:B5").Merge', "replies!B4"),
        ('.Protect "secret"', "Unprotect Sheet"),
    ],
)
def test_a_cell_in_the_way_refuses_the_whole_write(excel, book, mishap, words):
    live = with_replies(excel, book)
    excel.do(f'Worksheets("replies"){mishap}')
    with pytest.raises(DtdpError, match=words):
        live.write_pages([Page("Summary", [[1]]), REPLIES])
    assert (excel.titles[2:], excel.sheet("replies").value("A3")) == (["replies"], None)


def test_an_addition_makes_a_sheet_that_is_the_users_and_leaves_the_results_alone(excel, book):
    live = opened(excel, book)
    live.write_pages([Page("Summary", [[1]])])
    assert live.write_pages([REPLIES]) == []
    assert {grid.name: grid.page for grid in live.read_grids()[3:]} == {"Summary": "Summary", "Replies": None}
    assert (excel.sheet("Summary").rows(), excel.sheet("Replies").value("A4")) == ([[1]], "007")
    assert excel.evaluate('Worksheets("Replies").Range("A1").Font.Bold')
