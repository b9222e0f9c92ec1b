"""A workbook solved by each released format. These files are never rebuilt."""

import shutil
from pathlib import Path

import openpyxl
import pytest

from dtdp_xl import read_book, solve_problem, write_book


def test_format_1_opens_whole_and_is_solved_again_in_place(tmp_path):
    path = shutil.copy(Path(__file__).parent / "data" / "format-1.xlsx", tmp_path)
    before = openpyxl.load_workbook(path)
    problem = read_book(path)
    assert (len(problem.orders), problem.warnings) == (12, ())

    write_book(solve_problem(problem), path, path)
    after = openpyxl.load_workbook(path)
    assert after.sheetnames == before.sheetnames
    assert list(after["Orders"].values) == list(before["Orders"].values)
    for cell in ("B6", "C6"):
        assert after["Summary"][cell].value == pytest.approx(before["Summary"][cell].value)
