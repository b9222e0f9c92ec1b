from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest

from dtdp_xl.api import read_book, solve_problem
from dtdp_xl.batch.run import solve_books
from tests.books.samples import ORDERS, plain_book
from tests.ooxml import package_faults


@pytest.fixture
def books(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plain_book(Path("north/book.xlsx"))
    Path("north/cut.xlsx").write_bytes(Path("north/book.xlsx").read_bytes()[:900])
    plain_book(Path("south/book.xlsx"), ORDERS[:2])
    return ["north", "south"]


def assert_solved(results):
    north, cut, south = results
    assert "truncated" in cut.issues[0].message
    assert (cut.out, north.orders, south.orders) == (None, 3, 1)
    for result in (north, south):
        assert read_book(result.out) == read_book(result.book)
        assert [plan.profit for plan in result.plans] == [
            plan.profit for plan in solve_problem(read_book(result.book)).plans
        ]


def test_a_bad_book_stops_no_other_and_equal_names_stay_apart(books):
    records = []
    results = solve_books(books, out="out", quotes="quotes", overview="all.xlsx", jobs=2, on_record=records.append)
    assert_solved(results)
    assert [record["workbook"] for record in records] == [str(result.book) for result in results]
    assert {folder.name: len(list(folder.iterdir())) for folder in Path("quotes").iterdir()} == {
        "book": 3,
        "book (2)": 1,
    }

    header, *rows = openpyxl.load_workbook("all.xlsx")["Overview"].iter_rows(min_row=3, values_only=True)
    north, cut, _ = (dict(zip(header, row, strict=True)) for row in rows)
    dtdp, fwpt = results[0].plans
    assert (north["DTDP profit"], north["DTDP less FWPT"]) == (dtdp.profit, dtdp.profit - fwpt.profit)
    assert (cut["Outcome"], cut["DTDP profit"], cut["Notes"]) == ("Failed", None, results[1].issues[0].message)
    assert package_faults(Path("all.xlsx")) == []


def test_a_second_run_passes_over_what_the_first_wrote(books):
    with ThreadPoolExecutor(1) as executor:
        first = solve_books("**/*.xlsx", quotes="north", overview="north/all.xlsx", executor=executor)
        assert_solved(first)
        assert solve_books("**/*.xlsx", executor=executor) == first


def test_an_overview_keeps_the_users_own_sheets(books):
    solve_books("south", overview=plain_book(Path("mine.xlsx")))
    assert openpyxl.load_workbook("mine.xlsx").sheetnames == ["Orders", "Settings", "Overview"]


def test_on_a_local_dask_cluster(books):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        assert_solved(solve_books(books, executor=client.get_executor(pure=False)))
