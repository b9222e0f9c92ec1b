import json
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest

from dtdp_xl.cli import main
from dtdp_xl.paths import find_books
from dtdp_xl.starters.writing import write_starter


@pytest.fixture
def example(tmp_path):
    """A book with no errors set, so that its plans are quick and proven."""
    shutil.copy(Path(__file__).parents[1] / "data" / "format-1.xlsx", tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def test_the_manuals_sweep_prints_what_the_manual_shows(example, capsys):
    manual = (Path(__file__).parents[2] / "docs" / "reference" / "what-if.md").read_text("utf-8")
    command, shown = manual.split("```")[1].strip().split("\n", 1)
    write_starter(example.with_name("thesis.xlsx"), "thesis")
    before = example.with_name("thesis.xlsx").replace(example).read_bytes()
    assert main(["sweep", str(example), *shlex.split(command)[4:8]]) == 0
    assert capsys.readouterr().out.strip() == shown
    saved = openpyxl.load_workbook(example.with_name("book.sweep.solved.xlsx"))
    assert saved.sheetnames[0] == "Orders"
    assert saved["Sweep"]["A2"].value in shown
    assert len(saved["Sweep"]._charts) == 1
    assert example.read_bytes() == before
    assert find_books([str(example.parent)]) == [example]


def test_a_failed_case_is_reported_and_the_rest_is_saved(example, capsys):
    assert main(["sweep", str(example), "--vary", "Hours per day=16,25", "--in-place", "--gap", "1%"]) == 1
    assert "Not solved, Hours per day 25" in capsys.readouterr().err
    rows = list(openpyxl.load_workbook(example)["Sweep"].values)
    assert [row[-1] for row in rows if row[0] in (16, 25)] == ["DTDP", "Not solved"]
    assert "In every case: Gap = 1%." in rows[2][0]


@pytest.mark.parametrize(("variation", "status"), [("Colour=red", 2), ("Hours per day=25,26", 1)])
def test_nothing_is_written_when_nothing_can_be_solved(example, variation, status):
    assert main(["sweep", str(example), "--vary", variation]) == status
    assert list(example.parent.iterdir()) == [example]


def test_flags_are_read_as_solve_reads_them(example, capsys):
    flags = ["--set", "Unit cost=9", "--set", "gap=50%", "--gap", "0", "--time-limit", "30", "--jobs", "1"]
    folder = example.parent / "results"
    assert main(["solve", str(example), *flags, "--json"]) == 0
    profit = json.loads(capsys.readouterr().out)["dtdp"]["profit"]
    assert main(["sweep", str(example), "--vary", "Mean demand=100%", *flags, "--out", str(folder)]) == 0
    assert f"{profit:,.2f}" in capsys.readouterr().out
    note = openpyxl.load_workbook(folder / "book.sweep.solved.xlsx")["Sweep"]["A3"].value
    assert "In every case: Unit cost = 9, Time limit = 30, Gap = 0%." in note


@pytest.mark.parametrize("flag", [["--gap", "5"], ["--time-limit", "soon"], ["--set", "Colour=red"], ["--jobs", "0"]])
def test_a_wrong_flag_is_wrong_usage(example, flag):
    with pytest.raises(SystemExit, match="2"):
        main(["sweep", str(example), "--vary", "Unit cost=1,2", *flag])


def test_an_input_cannot_be_both_set_and_varied(example, capsys):
    assert main(["sweep", str(example), "--vary", "Unit cost=1,2", "--set", "Unit cost=3"]) == 2
    assert "both set and varied" in capsys.readouterr().err
