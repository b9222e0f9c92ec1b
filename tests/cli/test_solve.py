import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.random_books import random_problem, save_as_workbook
from dtdp_xl.books.file.book import read_grids
from dtdp_xl.cli import main
from tests.books.samples import HEADER, ORDERS, SETTINGS, plain_book

posix_only = pytest.mark.skipif(os.name == "nt", reason="needs a POSIX terminal")


@pytest.fixture(autouse=True)
def book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return plain_book(Path("book.xlsx"), ORDERS[:2])


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main(arguments)
        out, err = capsys.readouterr()
        return status, [json.loads(line) for line in out.splitlines()], err

    return run


def test_solve_prints_one_line_and_writes_beside_the_input(run):
    assert run("solve", "book.xlsx") == (
        0,
        [],
        "book.xlsx: DTDP 53.35 (optimal), FWPT 53.35 (optimal) -> book.solved.xlsx\n",
    )
    assert sorted(os.listdir()) == ["book.solved.xlsx", "book.xlsx"]


@pytest.mark.parametrize("method", ["search", "model-3", "model-2"])
def test_json(run, method):
    options = "--json", "--contract", "dtdp", "--method", method, "--gap", "0%", "--set", "Holding cost=0.002"
    status, (record,), _ = run("solve", "book.xlsx", *options, "--set", "Due dates = 2")
    assert (status, record["workbook"], record["dtdp"]["status"], "fwpt" in record) == (
        0,
        "book.xlsx",
        "optimal",
        False,
    )
    (order,) = record["dtdp"]["orders"]
    assert (order["price"], order["due"], order["quantity"]) == (0.75, 200, 97)
    assert order["retailer_profit"] == pytest.approx(23.4066, abs=1e-4)


@pytest.mark.parametrize(
    ("options", "written"),
    [
        (["--in-place"], "book.xlsx"),
        (["--out", "new/plan.xlsx"], "new/plan.xlsx"),
        (["--out", "results"], "results/book.solved.xlsx"),
        (["--out", "v1.2/"], "v1.2/book.solved.xlsx"),
    ],
)
def test_where_it_writes(run, options, written):
    assert run("solve", "book.xlsx", *options)[0] == 0
    assert {path for path in Path().rglob("*") if path.is_file()} == {Path("book.xlsx"), Path(written)}
    assert "Summary" in [grid.name for grid in read_grids(Path(written))]


@pytest.mark.parametrize("command", [["solve", "--quotes", "quotes"], ["solve", "--in-place"], ["check"]])
def test_bad_input_names_every_cell_and_writes_nothing(run, book, command):
    before = plain_book(book, [HEADER, ["A", "dear", 0.75, 0.2, -100, 5, 1]]).read_bytes()
    status, (record,), err = run(*command, "book.xlsx", "--json")
    assert (status, list(record)) == (1, ["workbook", "errors"])
    assert [(error["sheet"], error["cell"]) for error in record["errors"]] == [("Orders", "B2"), ("Orders", "E2")]
    assert all(f"Orders!{error['cell']}: {error['message']}" in err for error in record["errors"])
    assert (os.listdir(), book.read_bytes()) == (["book.xlsx"], before)


def test_check_reports_each_book_and_writes_nothing(run, book):
    plain_book(book, [[*HEADER, "Salvge value"], [*ORDERS[1], 0.1]])
    status, (good, missing), err = run("check", "book.xlsx", "missing.xlsx", "--json")
    assert (status, good["orders"], missing["errors"][0]["message"]) == (1, 1, "missing.xlsx does not exist.")
    assert f"Warning: {good['warnings'][0]}" in err
    assert "Salvage value" in err
    assert (run("check", "book.xlsx")[0], os.listdir()) == (0, ["book.xlsx"])


def test_check_finds_commitments_that_cannot_be_met(run, book):
    plain_book(book, [[*HEADER, "Must accept"], ["A", 1, 0.75, 0.2, 100, 5, 50, "yes"]], SETTINGS)
    assert run("check", "book.xlsx")[0] == run("solve", "book.xlsx")[0] == 1


def test_an_unforeseen_fault_gives_no_traceback(run, monkeypatch):
    monkeypatch.setattr("dtdp_xl.api.solve_problem", lambda *_, **__: 1 / 0)
    status, _, err = run("solve", "book.xlsx")
    assert (status, os.listdir()) == (1, ["book.xlsx"])
    assert "unexpected fault stopped the work (ZeroDivisionError" in err


@pytest.mark.parametrize(
    "options",
    [
        "--in-place --out a.xlsx",
        "--out a.csv",
        "other.xlsx --out a.xlsx",
        "--time-limit -1",
        "--time-limit nan",
        "--gap 5",
        "--jobs 0",
        "--set Gap",
        "--set Colour=red",
        "--set Gap=0 --set Gap=1%",
        "--encoding klingon",
        "--overview a.csv",
        "--overview book.xlsx",
        "--settings plant.xlsx --out plant.xlsx",
    ],
)
def test_wrong_usage(options):
    with pytest.raises(SystemExit) as exit_:
        main(["solve", "book.xlsx", *options.split()])
    assert (exit_.value.code, os.listdir()) == (2, ["book.xlsx"])


def press_ctrl_c(arguments, once_shown):
    """Runs the command on a terminal of its own. Returns its status, its records and all that it showed."""
    import pty
    import termios

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 120))
    command = [sys.executable, "-m", "dtdp_xl", "solve", "--json", "--gap", "0", "--time-limit", "600", *arguments]
    # A test run in the background inherits an ignored Ctrl-C, which a terminal would not.
    as_usual = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, **as_usual) as process:
        os.close(terminal)
        try:
            shown = b""
            while once_shown not in shown:
                shown += os.read(screen, 4096)
            os.killpg(process.pid, signal.SIGINT)
            records = [json.loads(line) for line in process.communicate(timeout=120)[0].splitlines()]
            return process.returncode, records, (shown + os.read(screen, 65536)).decode()
        finally:
            process.kill()
            os.close(screen)


@posix_only
def test_a_terminal_shows_the_search_and_ctrl_c_keeps_the_best_plan(book):
    save_as_workbook(random_problem(150, 40, seed=1), book)
    status, (record,), shown = press_ctrl_c(["book.xlsx"], once_shown=b", bound ")
    assert (status, record["dtdp"]["interrupted"], record["dtdp"]["status"]) == (0, True, "feasible")
    assert 0 < record["dtdp"]["profit"] < record["dtdp"]["bound"]
    assert "DTDP: best profit" in shown
    assert Path("book.solved.xlsx").exists()


@posix_only
def test_a_terminal_shows_a_bar_and_ctrl_c_starts_no_more_books():
    for name in ("hard.xlsx", "later.xlsx"):
        save_as_workbook(random_problem(150, 40, seed=1), Path(name))
    status, records, shown = press_ctrl_c(["book.xlsx", "hard.xlsx", "later.xlsx", "--jobs", "1"], once_shown=b"1/3")
    assert (status, records[0]["dtdp"]["status"]) == (1, "optimal")
    assert records[2]["errors"][0]["message"] == "Interrupted before it was finished."
    assert "Traceback" not in shown
