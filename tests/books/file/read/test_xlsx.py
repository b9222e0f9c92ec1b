import zipfile
from datetime import datetime, timedelta

import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from dtdp_xl.books.common import grid_builder as builder
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.books.file.book import read_grids
from dtdp_xl.cells.grid import ErrorCell, UncachedFormula
from dtdp_xl.errors import InputError
from tests.books.samples import LINKS, MAIN, ORDERS, SHEET, book_with_rows, plain_book
from tests.ooxml import edit_part, parts_of, save_parts


@pytest.fixture
def path(tmp_path):
    return tmp_path / "book.xlsx"


def test_only_input_sheets_are_loaded_but_all_are_listed(path):
    orders, _, notes = read_grids(plain_book(path, Notes=[["private"]]))
    assert list(orders.rows.values()) == ORDERS
    assert (notes.name, notes.rows) == ("Notes", {})


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("><f>1+1</f><v>2</v>", 2.0),
        ("><f>1+1</f>", UncachedFormula()),
        ("><f>1+1</f><v/>", UncachedFormula()),
        ('><f t="shared" si="0"/>', UncachedFormula()),
        (' t="str"><f>A9</f>', UncachedFormula()),
        (' t="str"><f>""</f><v></v>', None),
        (' t="str"><f>A9</f><v>007</v>', "007"),
        (' t="e"><f>1/0</f><v>#DIV/0!</v>', ErrorCell("#DIV/0!")),
        (' t="e"><v>#SPILL!</v>', ErrorCell("#SPILL!")),
        (' t="b"><v>1</v>', True),
        (' t="d"><v>2027-03-04T00:00:00Z</v>', datetime(2027, 3, 4)),
        (' t="d"><v>07:30:00</v>', timedelta(hours=7.5)),
        ("><v>twelve</v>", "twelve"),
        (' t="inlineStr"><is><r><t>Ac</t></r><r><t>me</t></r><rPh><t>reading</t></rPh></is>', "Acme"),
        (' t="inlineStr"><is><t>a_x000D_b_x005F_x0041__xD83D__xDE00_</t></is>', "a\rb_x0041_😀"),
    ],
)
def test_cell(path, cell, value):
    grid = read_grids(book_with_rows(path, f'<row r="5"><c r="C5"{cell}</c></row>'))[0]
    assert grid.cell(4, 2) == value
    assert type(grid.cell(4, 2)) is type(value)


def test_cells_without_addresses_follow_one_another(path):
    rows = '<row><c><v>1</v></c><c/><c><v>3</v></c></row><row/><row hidden="true"><c r="B3"><v>4</v></c></row>'
    grid = read_grids(book_with_rows(path, rows))[0]
    assert (grid.rows, grid.hidden_rows) == ({0: [1, None, 3], 2: [None, 4]}, {2})


def test_values_among_a_million_formatted_empty_rows(path):
    filled = {1, 2, 9_000, 500_000, 1_048_576}
    rows = "".join(
        f'<row r="{n}"><c r="A{n}"><v>{n}</v></c></row>' if n in filled else f'<row r="{n}"><c r="A{n}" s="0"/></row>'
        for n in range(1, 1_048_577)
    )
    assert read_grids(book_with_rows(path, rows))[0].rows == {n - 1: [n] for n in filled}


@pytest.mark.parametrize("is_1904", [False, True])
def test_dates_and_durations(path, is_1904):
    book, values = openpyxl.Workbook(), [datetime(2027, 3, 4), datetime(2027, 3, 4, 7, 30), timedelta(hours=30), 46450]
    book.active.title = "Orders"
    book.active.append(values)
    if is_1904:
        book.epoch = CALENDAR_MAC_1904
    book.save(path)
    assert read_grids(path)[0].rows[0] == values


@pytest.mark.parametrize(("serial", "day"), [(59, datetime(1900, 2, 28)), (61, datetime(1900, 3, 1))])
def test_the_leap_day_that_never_was(serial, day):
    assert (DateSystem().value(serial, "date"), DateSystem().serial(day)) == (day, serial)


def test_a_number_past_the_calendar_stays_a_number():
    assert DateSystem().value(5e6, "date") == 5e6


@pytest.mark.parametrize(("results", "read"), [((0, 0), [UncachedFormula()] * 2), ((0, 4), [0, 4])])
def test_the_zeros_that_a_script_stores_for_formulas_are_no_results(path, results, read):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Orders")
        for column, result in enumerate(results):
            sheet.write_formula(0, column, "=Z1*2", None, result)
    assert read_grids(path)[0].rows[0] == read


def test_strict_with_prefixed_tags(path):
    expected = read_grids(plain_book(path))
    parts = {
        name: data.replace(MAIN.encode(), b"http://purl.oclc.org/ooxml/spreadsheetml/main").replace(
            LINKS.encode(), b"http://purl.oclc.org/ooxml/officeDocument/relationships"
        )
        for name, data in parts_of(path).items()
    }
    parts[SHEET] = parts[SHEET].replace(b"<", b"<x:").replace(b"<x:/", b"</x:").replace(b"xmlns=", b"xmlns:x=")
    assert read_grids(save_parts(path, parts)) == expected


@pytest.mark.parametrize(("part", "root"), [(SHEET, b"<worksheet"), ("xl/workbook.xml", b"<workbook ")])
def test_entities_are_refused(path, part, root):
    edit_part(plain_book(path), part, root, b'<!DOCTYPE a [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>' + root)
    with pytest.raises(InputError, match="entities"):
        read_grids(path)


def test_a_changed_digit_fails_the_checksum(path):
    parts = parts_of(plain_book(path))
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    path.write_bytes(path.read_bytes().replace(b"<v>150</v>", b"<v>950</v>"))
    with pytest.raises(InputError, match="damaged"):
        read_grids(path)


def test_too_many_rows(path):
    with pytest.raises(InputError, match=r"Orders!A100001: .* 50,000 orders"):
        read_grids(book_with_rows(path, "<row><c><v>1</v></c></row>" * (builder.MAX_ORDER_ROWS + 1)))


def test_too_many_cells(path):
    rows = "".join(f'<row r="{n}"><c r="XFD{n}"><v>1</v></c></row>' for n in range(1, 1000))
    with pytest.raises(InputError, match="5,000,000 cells"):
        read_grids(book_with_rows(path, rows))


def test_too_much_text_in_a_cell(path):
    with pytest.raises(InputError, match=r"Orders!A1: .*more text"):
        read_grids(book_with_rows(path, f'<row><c t="str"><v>{"a" * 1_000_000}</v></c></row>'))
