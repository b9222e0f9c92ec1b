"""An openpyxl Workbook gives the problem and gets the sheets that its file would."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from xml.etree.ElementTree import canonicalize

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.worksheet.table import Table

from dtdp_xl import DtdpError, InputError, read_book, solve_problem, write_book
from dtdp_xl.books.adapters import open_book
from dtdp_xl.books.file.book import read_grids, write_pages
from dtdp_xl.cells.page import Page
from tests.books.file.write.test_pages import TEXTS, full_page
from tests.books.samples import HEADER, ORDERS, add_pivot_table, plain_book, rich_book
from tests.ooxml import package_faults, parts_of

# openpyxl warns of all that it drops from a rich workbook.
pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported", "ignore:.*data_only=True")

EXAMPLE = Path(__file__).parents[2] / "workbooks" / "example.xlsx"


@pytest.fixture(scope="module")
def solution():
    return solve_problem(read_book(EXAMPLE))


@pytest.fixture
def path(tmp_path):
    return plain_book(tmp_path / "book.xlsx")


def looks(sheet):
    """All that a reader of the saved sheet would see."""
    cells = {
        cell.coordinate: (
            pytest.approx(cell.value, rel=1e-14) if isinstance(cell.value, float) else cell.value,
            *(cell.data_type, cell.number_format, cell.quotePrefix, cell.fill.fgColor.rgb),
            *(cell.font.name, cell.font.sz, cell.font.b, cell.font.i, cell.font.color and cell.font.color.rgb),
            *(cell.alignment.horizontal, cell.alignment.vertical, cell.alignment.wrap_text),
        )
        for row in sheet.rows
        for cell in row
        if cell.value is not None
    }
    return {
        **cells,
        "widths": {letter: column.width for letter, column in sheet.column_dimensions.items()},
        "heights": {number: round(row.ht, 2) for number, row in sheet.row_dimensions.items() if row.ht},
        "view": (sheet.freeze_panes, sheet.sheet_view.showGridLines is not False, sheet.auto_filter.ref),
        "merges": set(map(str, sheet.merged_cells.ranges)),
        "print": (sheet.print_area, sheet.print_titles, [each.id for each in sheet.row_breaks.brk], sheet.page_margins),
        "paper": (sheet.page_setup.orientation, sheet.page_setup.fitToHeight, sheet.sheet_properties.pageSetUpPr),
        "charts": [(chart.anchor._from, chart.anchor.ext) for chart in sheet._charts],
    }


def charts_in(path):
    parts = [content for name, content in parts_of(path).items() if name.startswith("xl/charts/chart")]
    return sorted(canonicalize(content, rewrite_prefixes=True) for content in parts)


@pytest.mark.parametrize("options", [{}, {"data_only": True}, {"read_only": True}, {"rich_text": True}])
def test_a_loaded_workbook_gives_the_problem_of_its_file(options):
    assert read_book(openpyxl.load_workbook(EXAMPLE, **options)) == read_book(EXAMPLE)


def test_a_built_workbook_reads_as_it_would_once_saved(path):
    book = openpyxl.load_workbook(path)
    sheet = book["Orders"]
    sheet.append([date(2027, 3, 4), timedelta(hours=30), Decimal("1.25"), True, "#N/A", "", 46_000, 0.5])
    sheet["G5"].number_format, sheet["H5"].number_format = "d mmm", "0%"
    sheet.row_dimensions[3].hidden = True
    sheet.merge_cells("A2:A3")
    in_memory = open_book(book).read_grids()[0]
    sheet.append(["reading made no cell, so this is row 6"])
    assert sheet.max_row == 6
    sheet.delete_rows(6)
    book.save(path)
    saved = read_grids(path)[0]
    assert in_memory == saved
    assert list(map(type, in_memory.rows[4])) == list(map(type, saved.rows[4]))


def test_it_gets_the_same_sheets_as_a_file_however_often_it_is_solved(tmp_path, solution):
    expected = openpyxl.load_workbook(write_book(solution, EXAMPLE, tmp_path / "file.xlsx"))
    book = openpyxl.load_workbook(EXAMPLE)
    own = book.sheetnames
    assert write_book(solution, book) is book
    book.create_sheet("Later")
    out = write_book(solution, book, tmp_path / "loaded.xlsx")
    found = openpyxl.load_workbook(out)
    assert (found.sheetnames, package_faults(out)) == ([*expected.sheetnames, "Later"], [])
    assert dict(found.defined_names) == dict(expected.defined_names)
    assert charts_in(out) == charts_in(tmp_path / "file.xlsx") != []
    for title in expected.sheetnames[len(own) :]:
        assert looks(found[title]) == looks(expected[title]), title
    assert openpyxl.load_workbook(write_book(solution, out, out)).sheetnames == found.sheetnames


@pytest.mark.parametrize("is_1904", [False, True])
def test_every_feature_of_a_page_is_as_in_a_file(tmp_path, path, is_1904):
    book = openpyxl.load_workbook(path)
    if is_1904:
        book.epoch = CALENDAR_MAC_1904
        book.save(path)
    odd = [*TEXTS, float("nan"), datetime(1800, 1, 1), "x" * 40_000]
    pages = [full_page(), Page("Summary", [odd])]
    write_pages(pages, path, path)
    open_book(book).write_pages(pages)
    book.save(out := tmp_path / "loaded.xlsx")
    assert looks(openpyxl.load_workbook(out)["Plan"]) == looks(openpyxl.load_workbook(path)["Plan"])
    assert read_grids(out)[-1] == read_grids(path)[-1] == open_book(book).read_grids()[-1]
    assert (package_faults(out), charts_in(out)) == ([], charts_in(path))


@pytest.mark.parametrize(("data_only", "cure"), [(False, "data_only=True"), (True, "Excel and save it")])
def test_a_formula_with_no_value_names_its_cell_and_the_cure(tmp_path, data_only, cure):
    orders = [[*HEADER, "Holding cost"], [*ORDERS[1], "=D2/100"], *ORDERS[2:]]
    book = openpyxl.load_workbook(plain_book(tmp_path / "book.xlsx", orders), data_only=data_only)
    list(book["Orders"].rows)
    with pytest.raises(InputError) as caught:
        read_book(book)
    (issue,) = caught.value.issues
    assert (issue.sheet, issue.cell, cure in issue.message) == ("Orders", "H2", True)


@pytest.mark.parametrize("options", [{"data_only": True}, {"read_only": True}])
def test_a_formula_with_a_saved_result_is_read(tmp_path, options):
    book = openpyxl.load_workbook(rich_book(tmp_path / "book.xlsm"), **options)
    assert read_book(book).orders[0].mean_demand == 100


def test_data_only_warns_of_a_file_that_excel_has_not_calculated(path, recwarn):
    book = openpyxl.load_workbook(path, data_only=True)
    with pytest.warns(UserWarning, match="may look blank"):
        read_book(book)
    book.calculation.calcId = 191029
    read_book(book)
    assert not recwarn


def test_workbooks_that_cannot_serve_say_what_to_do(path, solution):
    read_only, write_only = openpyxl.load_workbook(path, read_only=True), openpyxl.Workbook(write_only=True)
    with pytest.raises(DtdpError, match="without read_only"):
        write_book(solution, read_only)
    read_only.close()
    with pytest.raises(DtdpError, match="closed"):
        read_book(read_only)
    for call in (lambda: read_book(write_only), lambda: write_book(solution, write_only)):
        with pytest.raises(DtdpError, match="without write_only"):
            call()


def test_a_table_on_a_result_sheet_is_not_erased(path):
    book = openpyxl.load_workbook(path)
    open_book(book).write_pages([Page("Summary", [["old"], [1.0]])])
    book["Summary"].add_table(Table(displayName="Mine", ref="A1:A2"))
    with pytest.raises(InputError, match="table of yours"):
        open_book(book).write_pages([Page("Summary", [["new"]])])
    assert (book.sheetnames, book["Summary"]["A1"].value) == (["Orders", "Settings", "Summary"], "old")


def test_macros_are_saved_only_as_xlsm(tmp_path, solution):
    book = openpyxl.load_workbook(rich_book(tmp_path / "book.xlsm"), keep_vba=True)
    with pytest.raises(DtdpError, match=r"ends in \.xlsm"):
        write_book(solution, book, tmp_path / "out.xlsx")
    assert "Plan (DTDP)" in openpyxl.load_workbook(write_book(solution, book, tmp_path / "out.xlsm")).sheetnames


def test_a_pivot_table_on_a_result_sheet_is_not_erased(path):
    write_pages([Page("Summary", [["old"]])], path, path)
    book = openpyxl.load_workbook(add_pivot_table(path, len(openpyxl.load_workbook(path).sheetnames)))
    with pytest.raises(DtdpError, match="pivot table of yours"):
        open_book(book).write_pages([Page("Summary", [["new"]])])
    assert (book["Summary"]["A1"].value, len(book["Summary"]._pivots)) == ("old", 1)
