"""The Self-test button and `doctor --excel`, in the simulator."""

import zipfile

import pytest

from dtdp_xl.addin import checklist, self_test
from dtdp_xl.addin.bridge import Bridge
from dtdp_xl.addin.finding import Finding, attempt
from dtdp_xl.addin.host import Host
from dtdp_xl.books.excel import charts
from dtdp_xl.cli import addin as addin_commands
from dtdp_xl.cli import main
from tests.addin.test_ribbon import press
from tests.addin.tour_runner import calculate_open_tour


@pytest.fixture
def excel(excel, book, monkeypatch):
    """It has a workbook of the user's open, and calculates the tour as that opens."""
    call = Bridge.__call__

    def with_calculation(bridge, action, *arguments):
        answer = call(bridge, action, *arguments)
        if action == "open" and arguments[0].endswith("functions.xlsx") and "Scratch" not in excel.titles:
            excel.application.is_opening = True
            calculate_open_tour(excel, arguments[0])
        return answer

    monkeypatch.setattr(Bridge, "__call__", with_calculation)
    monkeypatch.setattr(self_test, "start_excel", excel.open_workbook)
    monkeypatch.setattr(
        addin_commands, "examine", lambda host: [Finding("Add-in", str(host.addin)), Finding("Log", "Acme")]
    )
    excel.open_workbook(book)
    excel.do('Range("Mine!A2").Value = "unsaved"')
    return excel


def marks(excel):
    lines = excel.host.self_test_report.read_text("utf-8").splitlines()
    return {line[5:].partition(":")[0]: line[:5].strip() for line in lines[2:] if line[0] != " "}


def test_doctor_runs_the_checklist_and_touches_nothing_of_the_users(excel, capsys):
    assert main(["doctor", "--excel"]) == 0, capsys.readouterr().out
    found = marks(excel)
    # The simulator saves no charts.
    assert found.pop("Ends of the schedule's bars") == "note"
    assert set(found.values()) == {"ok"}
    assert {"Excel starts Python", "Reading", "Solve", "Charts", "Save and reopen", "Functions"} < found.keys()
    assert {"Print setup", "Send quotes", "Set up", "Reuse settings", "Link to the add-in"} < found.keys()
    assert {"Folds and hidden sheets", "Quote files"} < found.keys()
    report = excel.host.self_test_report.read_text("utf-8")
    assert [word for word in ("Acme", "book.xlsx", str(excel.host.home)) if word in report] == []
    assert ([one.name for one in excel.workbooks()], excel.messages) == (["book.xlsx"], [])
    assert (excel.titles, excel.sheet("Mine").value("A2")) == (["Orders", "Settings", "Mine"], "unsaved")
    assert list(excel.host.office_folder.iterdir()) == []


@pytest.mark.parametrize("excel", ["win32"], indirect=True)
def test_the_button_names_what_fails(excel, monkeypatch):
    monkeypatch.setattr(charts, "_point_looks", lambda _: 1 / 0)
    monkeypatch.setattr(
        checklist.tour, "CHECKS", [checklist.tour.CHECKS[0]._replace(expected=1), *checklist.tour.CHECKS[1:]]
    )
    (message,) = press(excel, "DtdpSelfTest")
    failed = [subject for subject, mark in marks(excel).items() if mark == "FAIL"]
    assert failed == ["Solve", "Charts", "Solve again", "Functions", "Functions after reopening"]
    assert "The self-test found faults" in message
    assert "NEWSVENDOR_QTY(1,0.75,100,5) gives 97" in message
    assert str(excel.host.self_test_report) in message


def test_an_excel_without_the_addin_or_none_at_all_is_a_finding(bare_excel, monkeypatch):
    monkeypatch.setattr(self_test, "start_excel", bare_excel.open_workbook)
    (finding,) = self_test.from_outside(bare_excel.host)
    assert (finding.subject, "look for DTDP" in finding.cure) == ("Add-in", True)
    monkeypatch.setattr(self_test, "start_excel", lambda path: None)
    monkeypatch.setattr(self_test, "_SECONDS_FOR_EXCEL", 0)
    (finding,) = self_test.from_outside(bare_excel.host)
    assert "did not open a scratch workbook" in finding.found


def test_doctor_says_when_there_is_no_excel_to_test(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(Host, "current", lambda: Host("linux", tmp_path, "python"))
    monkeypatch.setattr(addin_commands, "examine", lambda _: [])
    assert main(["doctor", "--excel"]) == 1
    assert "has none to test" in capsys.readouterr().out


@pytest.mark.parametrize(("cap", "mark"), [(' cap="flat"', "ok"), (' cap="rnd"', "note")])
def test_the_ends_of_bars_are_read_from_the_saved_file(tmp_path, cap, mark):
    with zipfile.ZipFile(tmp_path / f"{tmp_path.name} orders.xlsx", "w") as package:
        package.writestr("xl/charts/chart1.xml", f'<a:ln w="9525" cap="rnd"><a:ln w="127000"{cap}>')
    assert str(attempt("Bars", checklist.Checklist(None, tmp_path)._bar_ends, cure="none")).startswith(mark)


@pytest.mark.parametrize(("target", "mark"), [("dtdp-xl.xlam", "ok"), ("file:///C:/My%20XLSTART/dtdp-xl.xlam", "note")])
def test_the_saved_link_to_the_addin_is_reported(tmp_path, target, mark):
    with zipfile.ZipFile(tmp_path / f"{tmp_path.name} functions.xlsx", "w") as package:
        package.writestr("xl/externalLinks/_rels/externalLink1.xml.rels", f'<Relationship Target="{target}"/>')
    line = str(attempt("Link", checklist.Checklist(None, tmp_path)._saved_link, cure="none"))
    assert (line.startswith(mark), "C:/My XLSTART" in line) == (True, mark == "note")


def test_the_report_does_not_name_the_user(tmp_path):
    places = (r"C:\Users\Şule Çelik\dtdp", r"c:\users\ULE~1\python.exe", "/Users/sule/dtdp")
    report = self_test.save_report(Host("win32", tmp_path, ""), [Finding("Python", place) for place in places])
    assert report.read_text("utf-8").split()[6::3] == [r"~\dtdp", r"~\python.exe", "~/dtdp"]
