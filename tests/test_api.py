import openpyxl
import pytest

from dtdp_xl.api import read_book, solve_problem, write_book, write_quotes
from dtdp_xl.books.file.book import read_grids
from dtdp_xl.errors import DtdpError, InputError
from tests.books.samples import HEADER, ORDERS, SETTINGS, plain_book
from tests.ooxml import package_faults


def csv_of(path, rows, encoding="utf-8"):
    path.write_text("\n".join(";".join(str(cell).replace(".", ",") for cell in row) for row in rows), encoding)
    return path


def test_read_solve_write(tmp_path):
    source = plain_book(tmp_path / "my.book.xlsx")
    before = source.read_bytes()
    out = write_book(solve_problem(read_book(str(source))), str(source))
    assert (out, source.read_bytes()) == (tmp_path / "my.book.solved.xlsx", before)
    assert read_book(out) == read_book(source)


def test_a_csv_takes_its_settings_from_a_workbook_a_csv_or_overrides(tmp_path):
    expected, orders = read_book(plain_book(tmp_path / "book.xlsx")), csv_of(tmp_path / "orders.csv", ORDERS)
    assert read_book(orders, settings=plain_book(tmp_path / "plant.xlsx", orders=[])) == expected
    assert read_book(orders, settings=csv_of(tmp_path / "plant.csv", SETTINGS)) == expected
    assert read_book(orders, overrides=dict(SETTINGS)) == expected


def test_the_results_say_what_came_from_outside_the_workbook(tmp_path):
    plant = plain_book(tmp_path / "plant.xlsx", settings=[*SETTINGS, ["Due dates", 3]])
    problem = read_book(plain_book(tmp_path / "book.xlsx"), settings=plant, overrides={"Unit cost": 0.1})
    assert (len(problem.timeline.due_times), problem.orders[2].unit_cost) == (3, 0.1)
    assert "plant.xlsx: Settings" in problem.warnings[0]
    assert "Unit cost = 0.1" in problem.warnings[1]


def test_a_settings_book_without_settings(tmp_path):
    openpyxl.Workbook().save(tmp_path / "plant.xlsx")
    with pytest.raises(InputError, match=r"plant\.xlsx has no sheet Settings"):
        read_book(plain_book(tmp_path / "book.xlsx"), settings=tmp_path / "plant.xlsx")


def test_a_csv_gets_a_new_workbook_and_is_never_overwritten(tmp_path):
    source = csv_of(tmp_path / "orders.csv", ORDERS)
    solution = solve_problem(read_book(source, overrides=dict(SETTINGS)))
    out = write_book(solution, source)
    assert (out.name, read_grids(out)[0].name, package_faults(out)) == ("orders.solved.xlsx", "Summary", [])
    with pytest.raises(DtdpError, match="in place"):
        write_book(solution, source, source)


def test_each_quote_file_holds_one_retailer(tmp_path):
    names = ["North/South", "North:South", "-CON"]
    orders = [HEADER, *([name, *row[1:]] for name, row in zip(names, ORDERS[1:], strict=True))]
    paths = write_quotes(solve_problem(read_book(plain_book(tmp_path / "book.xlsx", orders))), tmp_path / "quotes")
    assert sorted(paths.values()) == sorted((tmp_path / "quotes").iterdir())
    for name in names:
        (sheet,) = openpyxl.load_workbook(paths[name])
        text = " ".join(str(cell.value) for row in sheet.rows for cell in row)
        assert [other for other in names if other in text] == [name]
