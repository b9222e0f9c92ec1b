"""A season through the buttons: solve, send quotes, enter replies, and solve again."""

from pathlib import Path

import openpyxl
import pytest

from dtdp_xl import read_book, solve_problem, write_book
from dtdp_xl.model.fingerprint import reference_of
from dtdp_xl.planning.typed import workloads
from tests.addin.test_ribbon import press


def table(excel, title, header_row=0):
    header, *rows = excel.sheet(title).rows()[header_row:]
    return {row[header.index("Retailer")]: dict(zip(header, row, strict=True)) for row in rows}


def reply(excel, retailer, answer):
    replies = table(excel, "Replies")
    row, column = list(replies).index(retailer) + 2, list(replies[retailer]).index("Reply") + 1
    assert answer in excel.evaluate(f'Worksheets("Replies").Cells({row}, {column}).Validation.Formula1')
    excel.do(f'Worksheets("Replies").Cells({row}, {column}).Value = "{answer}"')


def test_quotes_are_recorded_and_replies_are_honoured(excel, book):
    excel.open_workbook(book)
    assert "olve" in press(excel, "DtdpSendQuotes")[0]
    assert press(excel, "DtdpSolve") == []
    offers = {name: row for name, row in table(excel, "Plan", 2).items() if row["Price"]}
    assert "quotes recorded on Replies" in press(excel, "DtdpSendQuotes")[0]
    terms = ("Price", "Due date", "Quantity")
    sent = table(excel, "Replies")
    assert {name: [row[term] for term in terms] for name, row in sent.items()} == {
        name: [row[term] for term in terms] for name, row in offers.items()
    }
    assert "on this sheet already" in press(excel, "DtdpSendQuotes")[0]
    assert table(excel, "Replies") == sent

    kept, lost = list(sent)[:2]
    reply(excel, kept, "accepted")
    reply(excel, lost, "lost")
    assert press(excel, "DtdpSolve") == []
    plan = table(excel, "Plan", 2)
    assert [plan[kept][term] for term in terms] == [offers[kept][term] for term in terms]
    assert plan[lost]["Price"] is None
    assert lost in [cell for row in excel.sheet("Changes").rows() for cell in row]


def test_quote_files_go_beside_the_workbook_or_else_to_documents(excel, book, tmp_path, monkeypatch):
    excel.open_workbook(book)
    assert "Solve it" in press(excel, "DtdpQuoteFiles")[0]
    press(excel, "DtdpSolve")
    (message,) = press(excel, "DtdpQuoteFiles")
    (folder,) = tmp_path.glob("book quotes Q-*")
    titles = {openpyxl.load_workbook(path).active["A1"].value for path in folder.iterdir()}
    assert titles == {f"Quote for {name}" for name in table(excel, "To do", 2)} != set()
    assert str(folder) in message

    (documents := tmp_path / "Documents").mkdir()
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    excel.workbook.path = ""
    assert str(documents) in press(excel, "DtdpQuoteFiles")[0]


def test_quotes_of_a_file_solved_elsewhere_are_sent_unless_its_inputs_changed(excel, book):
    quoting_fwpt = openpyxl.load_workbook(book)
    quoting_fwpt["Settings"].append(["Quote under", "fwpt"])
    quoting_fwpt.save(book)
    excel.open_workbook(write_book(solve_problem(read_book(book)), book))
    excel.do('Range("Orders!E2").Value = 6')
    assert "changed" in press(excel, "DtdpSendQuotes")[0]
    assert "Replies" not in excel.titles
    excel.do('Range("Orders!E2").Value = 5')
    assert "recorded on Replies" in press(excel, "DtdpSendQuotes")[0]
    assert {(row["Contract"], row["Price"]) for row in table(excel, "Replies").values()} == {("fwpt", 12)}


def test_solve_follows_the_method_setting(windows_excel, book, monkeypatch):
    methods, backend_for = set(), workloads.backend_for
    monkeypatch.setattr(workloads, "backend_for", lambda *given: methods.add(given[0]) or backend_for(*given))
    windows_excel.open_workbook(book)
    windows_excel.do('Range("Settings!A5:B5").Value = Array("Method", "model-3")')
    assert press(windows_excel, "DtdpSolve") == []
    assert methods == {"model-3"}


@pytest.mark.parametrize("name", ["example", "plant"])
def test_the_shipped_books_read_as_their_files_do(bare_excel, name):
    path = Path(__file__).parents[2] / "workbooks" / f"{name}.xlsx"
    bare_excel.open_workbook(path)
    live, filed = read_book(bare_excel.app.books[path.name]), read_book(path)
    assert (live.orders, live.warnings, reference_of(live)) == (filed.orders, filed.warnings, reference_of(filed))
