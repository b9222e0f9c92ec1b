"""Each button, from its VBA callback through Python and back into the simulated workbook."""

import json
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from pyopenvba import ExcelFile
from pyopenvba.interpreter import NOTHING

from benchmarks.excel_calls import count_calls
from dtdp_xl.addin.bridge import Bridge
from dtdp_xl.addin.host import ADDIN_NAME, Host
from dtdp_xl.addin.install import build
from dtdp_xl.books.excel.book import LiveBook
from dtdp_xl.books.file import book as file
from dtdp_xl.cells.page import Page
from dtdp_xl.inputs.reader import read_problem
from dtdp_xl.report.pages import result_pages
from dtdp_xl.solving import solve_problem
from dtdp_xl.studies.sweep import run_sweep
from tests.addin.simulator import part
from tests.addin.test_live import looks
from tests.libreoffice import require, soffice_command

CALLBACKS = ("DtdpSolve", "DtdpCheck", "DtdpWhatIf", "DtdpNewWorkbook", "DtdpLoadExample", "DtdpHelp")


def press(excel, callback):
    """The messages that it shows."""
    excel.dialogs.clear()
    excel.alerts.clear()
    excel.run(callback, NOTHING)
    return excel.messages


def press_escape_at(excel, monkeypatch, words):
    """Once the status bar says them."""
    presses = [excel.press_escape]
    monkeypatch.setattr(Bridge, "say", lambda _, text: words in text and presses and presses.pop()())


def state(excel):
    return excel.app.calculation, excel.app.screen_updating, excel.app.enable_events, excel.app.status_bar


def column(excel, title, header):
    headers, *rows = excel.sheet(title).rows()[2:]
    return [row[headers.index(header)] for row in rows]


def test_solve_uses_unsaved_edits_and_ends_on_summary(excel, book, monkeypatch):
    excel.open_workbook(book)
    excel.do('Worksheets("Orders").Range("E2:E4").Value = 4: Application.Calculation = xlCalculationManual')
    before, said, say = state(excel), [], Bridge.say
    monkeypatch.setattr(Bridge, "say", lambda *given: (say(*given), said.append(excel.app.status_bar)))

    assert press(excel, "DtdpSolve") == []
    plan = solve_problem(read_problem(file.read_grids(book), {"Unit cost": 4.0})).dtdp
    assert sum(filter(None, column(excel, "Plan", "Manufacturer's profit"))) == pytest.approx(plan.profit)
    assert excel.evaluate("ActiveSheet.Name") == "Summary"
    assert "DTDP: writing Plan" in said
    assert any(text.startswith("DTDP: solving") and "Esc" in text for text in said)
    assert state(excel) == before == ("manual", True, True, False)


@pytest.mark.parametrize(
    ("mishap", "words"),
    [
        ('Worksheets("Orders").Range("C3").Value = "dear"', "Orders!C3"),
        ("ActiveWorkbook.Protect , True", "Protect Workbook"),
        ('Worksheets("Summary").Protect', "Unprotect Sheet"),
        ('Worksheets("Summary").ListObjects.Add 1, Worksheets("Summary").Range("D1:D3")', "holds a table"),
        ("", "had to stop.\n\nZeroDivisionError"),
    ],
)
def test_a_failure_is_explained_and_changes_nothing(excel, book, monkeypatch, tmp_path, mishap, words):
    file.write_pages([Page("Summary", [["earlier"]])], tmp_path / "solved.xlsx", book)
    excel.open_workbook(tmp_path / "solved.xlsx")
    excel.do(mishap)
    if not mishap:
        monkeypatch.setattr("dtdp_xl.books.excel.book.write_values", lambda *_: 1 / 0)
    titles, before = excel.titles, state(excel)
    (message,) = press(excel, "DtdpSolve")
    assert words in message
    assert "Traceback" not in message
    assert (excel.titles, state(excel), excel.sheet("Summary").value("A1")) == (titles, before, "earlier")


def test_check_selects_the_first_bad_cell_and_lists_the_rest(excel, book):
    excel.open_workbook(book)
    assert press(excel, "DtdpCheck") == ["The inputs can be solved: 3 orders."]
    excel.do('With Worksheets("Orders"): .Range("D3").Value = -1: .Range("I4").Formula = "=1/0": End With')
    excel.do('Worksheets("Mine").Activate')
    (message,) = press(excel, "DtdpCheck")
    assert "Orders!D3" in message
    assert "Orders!I4: Tardiness cost: found the error #DIV/0!" in message
    assert excel.evaluate('ActiveSheet.Name & "!" & Selection.Address') == "Orders!$D$3"


def test_what_if_takes_two_inputs_and_can_be_cancelled(start_excel, book):
    excel = start_excel("win32")
    excel.open_workbook(book)
    excel.answer_dialogs("", "Colour=1,2", "Tardiness cost=0,0.5 | Due dates=2")
    assert press(excel, "DtdpWhatIf") == []
    assert "Colour" in press(excel, "DtdpWhatIf")[0]
    assert "Sweep" not in excel.titles
    assert press(excel, "DtdpWhatIf") == []
    assert excel.evaluate("ActiveSheet.Name") == "Sweep"
    assert "Due dates" in str(excel.sheet("Sweep").rows())


def test_esc_ends_a_solve_with_the_best_plan_so_far(excel, book, monkeypatch):
    def solve_until_stopped(problem, *, progress, stop):
        assert stop.wait(20)
        return solve_problem(problem, progress=progress, stop=stop)

    monkeypatch.setattr("dtdp_xl.api.solve_problem", solve_until_stopped)
    press_escape_at(excel, monkeypatch, "solving")
    excel.open_workbook(book)
    assert press(excel, "DtdpSolve") == ["You stopped the search, so the sheets show the best plans found until then."]
    assert sum(filter(None, column(excel, "Plan", "Manufacturer's profit"))) > 0
    assert (excel.application.keys, excel.app.status_bar) == ({}, False)


def test_esc_ends_a_what_if_with_the_cases_that_were_reached(excel, book, monkeypatch):
    def sweep_one_case(grids, variations, *, progress, stop):
        def wait_after_the_first(done, total):
            progress(done, total)
            assert not done or stop.wait(20)

        return run_sweep(grids, variations, progress=wait_after_the_first, stop=stop, jobs=1)

    monkeypatch.setattr("dtdp_xl.studies.sweep.run_sweep", sweep_one_case)
    press_escape_at(excel, monkeypatch, "what-if 1 of 3")
    excel.open_workbook(book)
    excel.answer_dialogs("Due dates=2,3,4")
    assert press(excel, "DtdpWhatIf") == ["You stopped the what-if, so the sheet shows the cases that were reached."]
    assert "Interrupted" in str(excel.sheet("Sweep").rows())


def test_esc_in_another_program_or_before_the_solve_stops_nothing(windows_excel):
    bridge = Bridge(windows_excel.app, ADDIN_NAME)
    bridge("ready")
    windows_excel.press_escape()
    bridge.watch_escape()
    assert not bridge.was_escape_pressed()
    windows_excel.press_escape()
    sys.modules["xlwings._xlwindows"].win32gui.GetClassName.return_value = "Notepad"
    assert not bridge.was_escape_pressed()


@pytest.mark.parametrize(("excel", "is_on"), [("win32", True), ("darwin", True), ("win32", False)], indirect=["excel"])
def test_autosave_rests_while_results_are_written(excel, book, monkeypatch, is_on):
    states = part(excel.open_workbook(book), "autosave")
    states[:], seen = [is_on], set()
    monkeypatch.setattr(Bridge, "say", lambda _, text: text.startswith(("writing", "laying")) and seen.add(states[-1]))
    assert press(excel, "DtdpSolve") == []
    assert (seen, states[-1]) == ({False}, is_on)


def test_with_no_workbook_solve_explains_and_the_example_opens(excel):
    assert "Open a workbook" in press(excel, "DtdpSolve")[0]
    assert press(excel, "DtdpLoadExample") == []
    assert [book.name for book in excel.workbooks()] == ["DTDP example.xlsx"]
    assert press(excel, "DtdpCheck")[0].startswith("The inputs can be solved: 12 orders.")


@pytest.mark.parametrize("system", ["win32", "darwin"])
def test_a_missing_python_is_named(start_excel, tmp_path, system):
    build(Host(system, tmp_path, "/gone/Şule's 日本 😀/python", "utf-8"), tmp_path / "dtdp-xl.xlam")
    excel = start_excel(system, tmp_path / "dtdp-xl.xlam")
    excel.system.script = lambda *_: "missing"
    excel.add_workbook()
    (message,) = press(excel, "DtdpSolve")
    assert "/gone/Şule's 日本 😀/python" in message.encode("utf-16", "surrogatepass").decode("utf-16")
    assert "addin install" in message


def test_excel_is_put_back_when_python_is_killed(windows_excel):
    def killed(_command):
        windows_excel.app.calculation, windows_excel.app.screen_updating = "manual", False
        Bridge(windows_excel.app, ADDIN_NAME)("pause autosave", windows_excel.workbook.name)
        return 1

    part(windows_excel.workbook, "autosave")[:] = [True]
    windows_excel.system.shell = killed
    (message,) = press(windows_excel, "DtdpSolve")
    assert "the code 1" in message
    assert "doctor" in message
    assert part(windows_excel.workbook, "autosave") == [True, False, True]
    assert state(windows_excel) == ("automatic", True, True, False)


def test_a_workbook_has_no_say_in_what_runs(excel):
    sent = []
    excel.system.shell = lambda command: sent.append(command) or 0
    excel.system.script = lambda *request: sent.append(request) or "started"
    excel.add_workbook()
    press(excel, "DtdpSolve")
    excel.add_workbook().name = "a & b's $(prices) 100%.xlsx"
    for title in ("xlwings.conf", "dtdp-xl.conf", "dtdp_xl.py"):
        excel.do(f'Worksheets.Add.Name = "{title}": Range("A1:B1").Value = Array("INTERPRETER_WIN", "other.exe")')
    assert press(excel, "DtdpSolve") == []
    assert sent[0] == sent[1]


def test_the_server_command_starts_xlwings_away_from_the_workbook(windows_excel, monkeypatch):
    started = []
    monkeypatch.setattr("xlwings.serve", lambda class_id: started.append((class_id, Path.cwd())))
    exec(windows_excel.evaluate("XLPyCommand()").partition(" -c ")[2].strip('"').replace("$(CLSID)", "{1}"), {})
    assert started == [("{1}", Path(sys.exec_prefix).resolve())]


def test_python_imports_nothing_from_the_workbooks_folder(windows_excel, tmp_path):
    for name in ("dtdp_xl", "xlwings", "numpy", "sitecustomize"):
        (tmp_path / f"{name}.py").write_text("print('the file beside the workbook ran')")
    commands = [windows_excel.evaluate("XLPyCommand()")]
    windows_excel.system.shell = lambda command: commands.append(command) or 0
    press(windows_excel, "DtdpSolve")
    (start,) = {command.partition(" -c ")[0] for command in commands}
    program, flags = start[1:].split('"')
    probe = [program, *flags.split(), "-c", "import dtdp_xl.addin.macros; print('loaded')"]
    outcome = subprocess.run(probe, cwd=tmp_path, env={"PYTHONPATH": "."}, capture_output=True, text=True)
    assert outcome.stdout == "loaded\n"


_RECORDER = """
Public sent As String
Public Sub RunPython(ByVal code As String)
    sent = code
End Sub
Public Function TypedText(prompt, title, suggestion)
    TypedText = suggestion
End Function
"""
_DRIVER = """
Function Press{0}()
    sent = ""
    Ribbon.{0} Nothing
    Press{0} = sent & "|" & AskedVariations
End Function
"""


def test_each_callback_runs_in_libreoffice_and_its_command_runs(addins, start_excel, book, tmp_path):
    require(Path("/usr/bin/python3").exists(), "A system Python")
    has_uno = subprocess.run(["/usr/bin/python3", "-c", "import uno"], capture_output=True).returncode == 0
    require(has_uno, "python3-uno")
    drivers = "".join(map(_DRIVER.format, CALLBACKS))
    with ExcelFile(addins["win32"]) as addin:
        addin.set_module("Launcher", addin.get_module("Launcher").replace("Sub RunPython", "Sub StartPython"))
        addin.set_module("Ribbon", addin.get_module("Ribbon").replace("InputBox(", "TypedText("))
        addin.vba_project().add_module("Recorder", (_RECORDER + drivers).replace("\n", "\r\n"))
        addin.save(tmp_path / "recorded.xlam")
    job = [soffice_command(tmp_path / "profile"), str(tmp_path / "recorded.xlam"), [f"Press{n}" for n in CALLBACKS]]
    runner = ["/usr/bin/python3", Path(__file__).with_name("run_in_libreoffice.py"), json.dumps(job)]
    answers = json.loads(subprocess.run(runner, capture_output=True, check=True, timeout=180).stdout)

    excel = start_excel("win32")
    excel.open_workbook(book)
    outcomes = []
    for answer in answers:
        code, variations = answer.split("|")
        excel.do(f'AskedBook = "book.xlsx": AskedVariations = "{variations}"')
        excel.run("RunPython", code)
        outcomes.append(excel.evaluate('ActiveWorkbook.Name & "!" & ActiveSheet.Name'))
    assert excel.messages == ["The inputs can be solved: 3 orders."]
    assert outcomes == [
        *("book.xlsx!Summary", "book.xlsx!Summary", "book.xlsx!Sweep"),
        *("DTDP orders.xlsx!Orders", "DTDP example.xlsx!Orders", "DTDP help.xlsx!Help"),
    ]


def test_the_calls_of_a_solve_do_not_grow_with_its_orders(tmp_path):
    """With more orders than a chart gives names to."""
    smaller, larger = (count_calls(orders, tmp_path) for orders in (25, 45))
    # A chart may have one more series. Without the add-in's help, each order would cost five calls or more.
    assert larger == pytest.approx(smaller, abs=40)
    assert 0 < smaller[2] == larger[2] < 15


def test_the_addin_paints_as_python_would_and_python_steps_in_if_it_cannot(excel, book, tmp_path):
    pages = result_pages(solve_problem(read_problem(file.read_grids(book))))
    pages = [page for page in pages if page.name in ("Plan", "Quotes")]
    bridge, jobs = Bridge(excel.app, ADDIN_NAME), []

    def painted(painter):
        excel.open_workbook(book)
        assert LiveBook(excel.app.books[book.name], painter=painter).write_pages(pages) == []
        breaks = part(excel.sheet("Quotes").sheet, "breaks")
        saved = openpyxl.load_workbook(excel.save(tmp_path / "painted.xlsx"))
        excel.do("ActiveWorkbook.Close False")
        sizes = [{at: row.height for at, row in saved[page.name].row_dimensions.items()} for page in pages]
        return [looks(saved[page.name]) for page in pages], sizes, breaks

    by_addin = painted(lambda job: jobs.append(job) or bridge.paint(job) or jobs.pop())
    assert by_addin == painted(None) == painted(lambda job: bridge.paint(job[:60]))
    assert (jobs, len(by_addin[2])) == ([], 1)
