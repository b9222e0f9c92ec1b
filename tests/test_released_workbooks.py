"""A workbook solved by each released format. These files are never rebuilt."""

import shutil
from pathlib import Path

import openpyxl
import pytest

from dtdp_xl import read_book, record_quotes, solve_problem, write_book


def test_format_1_opens_whole_and_is_solved_again_in_place(tmp_path):
    path = shutil.copy(Path(__file__).parent / "data" / "format-1.xlsx", tmp_path)
    before = openpyxl.load_workbook(path)
    problem = read_book(path)
    assert (len(problem.orders), problem.warnings) == (12, ())

    write_book(solve_problem(problem), path, path)
    after = openpyxl.load_workbook(path)
    assert [name for name in after.sheetnames if name in before.sheetnames] == before.sheetnames
    assert after["Changes"].max_row == 3
    assert list(after["Orders"].values) == list(before["Orders"].values)
    # Formulas may point at any of these cells.
    for sheet, cells in (("Summary", "A5:D30"), ("Plan", "A3:S3"), ("Baseline", "A3:V3"), ("Menu", "A3:K60")):
        old, new = ([cell.value for row in book[sheet][cells] for cell in row] for book in (before, after))
        assert new == [pytest.approx(value) if isinstance(value, float) else value for value in old]


def test_format_2_goes_on_with_its_season(tmp_path):
    """It has three lines and splits, and was solved, quoted, answered and solved again."""
    path = shutil.copy(Path(__file__).parent / "data" / "format-2.xlsx", tmp_path)
    before = openpyxl.load_workbook(path)
    problem = read_book(path)
    assert (len(problem.orders), sum(order.is_agreed for order in problem.orders), problem.warnings) == (16, 9, ())
    record_quotes(path, tmp_path / "quoted.xlsx")
    assert openpyxl.load_workbook(tmp_path / "quoted.xlsx")["Replies"].max_row == before["Replies"].max_row + 3

    write_book(solve_problem(problem), path, path)
    after = openpyxl.load_workbook(path)
    assert [name for name in after.sheetnames if name in before.sheetnames] == before.sheetnames
    assert after["Changes"].max_row == 3
    assert all(list(after[name].values) == list(before[name].values) for name in ("Orders", "Routing", "Replies"))
    # The rows of Summary that are left out hold sentences, or the estimates of a simulation or a relaxation.
    for sheet, cells in (
        *(("Summary", cells) for cells in ("A5:D31", "A34:D39", "A48:D51", "A54:D62")),
        *(("Plan", cells) for cells in ("A3:C19", "E3:AC19")),
        *(("Baseline", cells) for cells in ("A3:C19", "E3:AF19")),
        ("Menu", "A3:M208"),
        ("Changes", "A3:J3"),
    ):
        old, new = ([cell.value for row in book[sheet][cells] for cell in row] for book in (before, after))
        assert new == [pytest.approx(value) if isinstance(value, float) else value for value in old], (sheet, cells)
