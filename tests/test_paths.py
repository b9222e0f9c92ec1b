from pathlib import Path

import pytest

from dtdp_xl.books.file.book import write_pages
from dtdp_xl.cells.page import Page
from dtdp_xl.paths import distinct_paths, find_books, solved_paths


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = "a.xlsx a.solved.xlsx a.sweep.xlsx ~$a.xlsx ._a.xlsx B.XLSM c.csv notes.txt [2027]/d.ods [2027]/e[1].xls"
    for path in map(Path, names.split()):
        path.parent.mkdir(exist_ok=True)
        path.touch()
    write_pages([Page("Overview")], Path("all books.xlsx"))


@pytest.mark.parametrize(
    ("arguments", "books"),
    [
        (".", "B.XLSM a.xlsx c.csv"),
        ("*.xlsx", "a.xlsx"),
        ("a.solved.xlsx a.xlsx ~$a.xlsx", "a.xlsx"),
        ("a.solved.xlsx", "a.solved.xlsx"),
        ("*.solved.xlsx", "a.solved.xlsx"),
        ("*.txt", "notes.txt"),
        ("[2027]", "[2027]/d.ods [2027]/e[1].xls"),
        ("[2027]/e[1].xls", "[2027]/e[1].xls"),
        ("**/*.ods c.csv ./c.csv", "[2027]/d.ods c.csv"),
        ("missing.xlsx z*", "missing.xlsx z*"),
    ],
)
def test_find_books(arguments, books):
    assert sorted(find_books(arguments.split())) == sorted(map(Path, books.split()))


def test_books_with_one_name_get_different_outputs():
    books = list(map(Path, ["x/b.csv", "x/b.xlsx", "y/B.xlsx", "y/b.xlsm"]))
    beside = ["x/b (2).solved.xlsx", "x/b.solved.xlsx", "y/B.solved.xlsx", "y/b.solved.xlsm"]
    assert solved_paths(books) == list(map(Path, beside))
    gathered = ["b (3).solved.xlsx", "b.solved.xlsx", "B (2).solved.xlsx", "b.solved.xlsm"]
    assert [path.name for path in solved_paths(books, Path("out"))] == gathered


def test_any_text_gives_a_safe_and_distinct_file_name():
    names = {
        "../up": "_up",
        "A/B": "A_B",
        "a:b": "a_b (2)",
        "CON": "_CON",
        "nul.x": "_nul.x",
        "...": "_",
        "tab\there. ": "tab_here",
        "~$x": "_~$x",
        "é": "é",
        "e\u0301": "e\u0301 (2)",
        "ş" * 300: "ş" * 50,
        "ş" * 301: "ş" * 50 + " (2)",
    }
    assert distinct_paths(Path("q"), names, ".xlsx") == [Path("q", f"{name}.xlsx") for name in names.values()]
