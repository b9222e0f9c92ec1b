import shlex
from pathlib import Path

import openpyxl
import pytest

from dtdp_xl.books.paths import find_books
from dtdp_xl.books.starters import write_starter
from dtdp_xl.cli import main


@pytest.fixture
def example(tmp_path):
    write_starter(tmp_path / "book.xlsx", "example")
    return tmp_path / "book.xlsx"


def test_the_manuals_sweep_prints_what_the_manual_shows(example, capsys):
    manual = (Path(__file__).parents[2] / "docs" / "what-if.md").read_text("utf-8")
    command, shown = manual.split("```")[1].strip().split("\n", 1)
    before = example.read_bytes()
    assert main(["sweep", str(example), *shlex.split(command)[4:6]]) == 0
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
