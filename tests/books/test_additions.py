"""Cells added to a sheet of the user's, drop-downs, and our sheets read back: alike in a file and in a Workbook."""

from datetime import datetime
from itertools import product
from pathlib import Path
from random import Random

import openpyxl
import pytest
import xlsxwriter
from openxml_audit import OpenXmlValidator

from dtdp_xl.books.adapters import open_book
from dtdp_xl.books.common import wanted
from dtdp_xl.books.file.book import read_grids, write_pages
from dtdp_xl.cells.additions import uncovered
from dtdp_xl.cells.page import Area, Page, Style
from dtdp_xl.errors import InputError
from tests.books.samples import MAIN, ORDERS, SETTINGS, plain_book
from tests.ooxml import edit_part, package_faults, parts_of, save_parts

DAY = datetime(2027, 3, 4)
HEADER = ["Retailer", "Price", "Due date", "Reply"]
ROWS = [HEADER, ["A", 1.5, DAY, "accepted"]]
CHOICES = ("accepted", "lost")


@pytest.fixture(params=["file", "openpyxl"])
def write(request):
    """Writes pages into the workbook at a path, through one adapter, and gives what openpyxl then finds there."""

    def write(path, *pages):
        if request.param == "file":
            write_pages(pages, path, path)
        else:
            book = openpyxl.load_workbook(path)
            try:
                open_book(book).write_pages(pages)
            finally:
                book.save(path)
        assert package_faults(path) == []
        return openpyxl.load_workbook(path)

    return write


def addition(*rows, first=2):
    last = first + len(rows) - 1
    return Page(
        "Replies",
        rows=[*[[]] * first, *rows],
        styles=[
            (Area(first, 1, last, 1), Style(number_format="0.00")),
            (Area(first, 3, last, 3), Style(fill="FFEE00")),
        ],
        drop_downs=[(Area(first, 3, last, 3), CHOICES)],
        is_addition=True,
    )


def replies(path, prepare=lambda book, sheet: None):
    with xlsxwriter.Workbook(path, {"default_date_format": "d mmm"}) as book:
        sheet = book.add_worksheet("replies")
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        prepare(book, sheet)
    return path


def table(sheet, **options):
    sheet.add_table(0, 0, 1, 3, {"columns": [{"header": name} for name in HEADER], "name": "Mine", **options})


def test_an_addition_loses_nothing_of_the_users(tmp_path, write):
    def prepare(book, sheet):
        sheet.write_comment("A3", "Ring first")
        sheet.write_formula("F3", "=B3*2", None, 0)
        sheet.write_blank("B3", None, book.add_format({"num_format": '0.000 "€"', "bold": True}))
        sheet.write_blank("C3", None, book.add_format({"num_format": "@", "italic": True}))
        sheet.write_blank("B4", None, book.add_format({"num_format": "d mmm"}))
        sheet.set_column("A:A", 30, book.add_format({"font_color": "#112233"}))
        sheet.data_validation("D2:D3", {"validate": "list", "source": ["yes", "no"]})
        sheet.conditional_format("B2:B9", {"type": "data_bar"})
        sheet.write("A9", "A note")

    path = replies(tmp_path / "book.xlsx", prepare)
    book = write(path, addition(["=B", 2.5, DAY], ["007", 3.0, DAY]))
    sheet = book["replies"]
    assert list(map(list, sheet.iter_rows(max_row=4, max_col=4, values_only=True))) == [
        *ROWS,
        ["=B", 2.5, DAY, None],
        ["007", 3, DAY, None],
    ]
    assert (sheet["A3"].data_type, sheet["A3"].quotePrefix, sheet["A4"].font.color.rgb) == ("s", True, "FF112233")
    assert (sheet["A3"].comment.text, sheet["F3"].value, sheet["A9"].value) == ("Ring first", "=B3*2", "A note")
    assert (sheet["B3"].number_format, sheet["B3"].font.b, sheet["C3"].font.i) == ('0.000 "€"', True, True)
    assert (sheet["B4"].number_format, sheet["D4"].fill.fgColor.rgb) == ("0.00", "FFFFEE00")
    assert [round(sheet.column_dimensions[letter].width, 1) for letter in "AC"] == [30.7, 12.7]
    rules = {str(rule.sqref): rule.formula1 for rule in sheet.data_validations.dataValidation}
    assert rules == {"D2:D3": '"yes,no"', "D4": '"accepted,lost"'}
    assert len(sheet.conditional_formatting) == 1
    assert (book.sheetnames, [name for name in book.defined_names if "sheet" in name]) == (["replies"], [])


def test_a_table_grows_over_the_rows_and_the_header_that_adjoin_it(tmp_path, write):
    path = replies(tmp_path / "book.xlsx", lambda _, sheet: table(sheet))
    page = addition(["B", 2.5, DAY, None, "N-1"], ["C", 3.0], [], ["Far", 1.0])
    page.rows[0] = [*HEADER, "Order ID"]
    grown = write(path, page)["replies"].tables["Mine"]
    assert (grown.ref, grown.autoFilter.ref, grown.column_names) == ("A1:E4", "A1:E4", [*HEADER, "Order ID"])


def test_a_table_with_a_totals_row_stays_as_it_is(tmp_path, write):
    path = replies(tmp_path / "book.xlsx", lambda _, sheet: sheet.add_table("A4:D6", {"total_row": True}))
    assert [each.ref for each in write(path, addition(["B"], first=6))["replies"].tables.values()] == ["A4:D6"]


def test_a_filter_grows(tmp_path, write):
    path = replies(tmp_path / "book.xlsx", lambda _, sheet: sheet.autofilter("A1:D2"))
    assert write(path, addition(["B", 2.5]))["replies"].auto_filter.ref == "A1:D3"
    assert b"!$A$1:$D$3<" in parts_of(path)["xl/workbook.xml"]


@pytest.mark.parametrize(
    "prepare",
    [
        lambda _, sheet: sheet.write("B3", 9),
        lambda _, sheet: sheet.write_formula("B3", '=IF(A3="","",1)', None, ""),
        lambda book, sheet: sheet.merge_range("A3:B3", "", book.add_format()),
    ],
)
def test_a_cell_in_the_way_refuses_the_whole_write(tmp_path, write, prepare):
    path = replies(tmp_path / "book.xlsx", prepare)
    before = list(openpyxl.load_workbook(path)["replies"].values)
    with pytest.raises(InputError, match="replies!B3"):
        write(path, Page("Summary", [["new"]]), addition(["B", 2.5]))
    assert [list(sheet.values) for sheet in openpyxl.load_workbook(path)] == [before]


def test_an_addition_makes_a_sheet_that_is_the_users_and_leaves_the_results_alone(tmp_path, write):
    path = plain_book(tmp_path / "book.xlsx")
    write(path, Page("Summary", [["profit"]]), Page("Plan", [["rows"]]))
    write(path, addition(*ROWS, first=0))
    assert write(path, addition(["B", 2.5]))["Plan"]["A1"].value == "rows"
    book = write(path, Page("Summary", [["again"]]), Page("Replies", [["ours"]]))
    assert [cell.value for cell in book["Replies"]["A"]] == ["Retailer", "A", "B"]
    assert (book["Replies (DTDP)"]["A1"].value, book["Plan"]["A1"].value) == ("ours", None)


def test_an_addition_to_a_file_changes_no_other_part_and_fits_the_schema(tmp_path):
    def prepare(book, sheet):
        table(sheet)
        sheet.insert_textbox("H1", "Mine")
        sheet.write_url("H9", "https://example.com/")

    path = replies(tmp_path / "book.xlsx", prepare)
    before, faults = parts_of(path), len(OpenXmlValidator().validate(path).errors)
    write_pages([addition([" B\x01", 2.5, DAY])], path, path)
    changed = {Path(name).name for name, content in parts_of(path).items() if content != before[name]}
    assert changed <= {"[Content_Types].xml", "workbook.xml", "styles.xml", "sheet1.xml", "table1.xml"}
    assert len(OpenXmlValidator().validate(path).errors) <= faults


def test_an_addition_to_a_sheet_with_prefixes_and_no_addresses(tmp_path):
    path = replies(tmp_path / "book.xlsx")
    rows = "<x:row><x:c><x:v>1</x:v></x:c><x:c/><x:c><x:v>3</x:v></x:c></x:row><x:row r='4'/>"
    xml = f'<x:worksheet xmlns:x="{MAIN}"><x:sheetData>{rows}</x:sheetData></x:worksheet>'
    save_parts(path, parts_of(path) | {"xl/worksheets/sheet1.xml": xml})
    write_pages([Page("Replies", [[None, "two"], [4.0]], is_addition=True)], path, path)
    assert list(openpyxl.load_workbook(path).active.values) == [(1, "two", 3), (4, None, None)]
    assert package_faults(path) == []


def test_what_is_uncovered_is_exactly_the_cells_outside():
    def cells(areas):
        return [cell for t, a, b, z in areas for cell in product(range(t, b + 1), range(a, z + 1))]

    random = Random(1)
    for _ in range(200):
        spans = [sorted(random.choices(range(6), k=2)) for _ in range(8)]
        area, *covers = (Area(t, a, b, z) for (t, b), (a, z) in zip(spans[:4], spans[4:], strict=True))
        assert sorted(cells(uncovered(area, covers))) == sorted(set(cells([area])) - set(cells(covers)))


def test_a_page_that_only_some_solves_write_is_replaced_or_emptied(tmp_path, write):
    path = plain_book(tmp_path / "book.xlsx")
    for text in ("first", "second"):
        book = write(path, Page("Summary"), Page("Walk-away", [[text]]), Page("Changes", [[text]]))
    assert (book.sheetnames[2:], book["Walk-away"]["A1"].value) == (["Summary", "Walk-away", "Changes"], "second")
    assert all(name.replace(".", "_").isidentifier() for name in book.defined_names)
    book = write(path, Page("Summary"))
    assert book["Walk-away"]["A1"].value is book["Changes"]["A1"].value is None


def test_a_page_with_several_print_areas_repeats_its_header_and_names(tmp_path, write):
    page = Page(
        "Plan", frozen_rows=3, frozen_columns=2, print_area=Area(0, 0, 9, 4), more_print_areas=[Area(2, 5, 9, 8)]
    )
    sheet = write(plain_book(tmp_path / "book.xlsx"), page)["Plan"]
    assert sheet.print_area == "'Plan'!$A$1:$E$10,'Plan'!$F$3:$I$10"
    assert (sheet.print_title_rows, sheet.print_title_cols) == ("$3:$3", "$A:$B")


def test_rows_and_columns_are_folded(tmp_path, write):
    page = Page("Plan", [[1, 2, 3]] * 4, widths=[9, 9, 9], folded_rows={1, 2}, folded_columns={1})
    sheet = write(plain_book(tmp_path / "book.xlsx"), page)["Plan"]
    rows, columns = [sheet.row_dimensions[n] for n in (1, 2, 3, 4)], [sheet.column_dimensions[n] for n in "ABC"]
    assert [(one.hidden, one.outlineLevel) for one in rows + columns] == [(n, n) for n in (0, 1, 1, 0, 0, 1, 0)]
    assert (sheet.sheet_format.outlineLevelRow, sheet.sheet_format.outlineLevelCol) == (1, 1)
    found = OpenXmlValidator().validate(tmp_path / "book.xlsx").errors
    assert [error for error in found if error.severity.value != "warning" and "styles" not in error.part_uri] == []


def test_a_sheet_is_hidden_once_and_then_stays_as_the_user_has_it(tmp_path, write):
    def hidden_after(*hidden, pages=("Summary", "Plan", "Menu", "Charts")):
        book = write(path, *(Page(name, [[1]], is_hidden=name in hidden) for name in pages))
        assert [sheet for sheet in book if sheet.sheet_view.tabSelected] in ([], [book.active])
        return [sheet.title for sheet in book if sheet.sheet_state != "visible"], book.active.title

    path = plain_book(tmp_path / "book.xlsx")
    assert hidden_after("Menu") == (["Menu"], "Orders")
    book = openpyxl.load_workbook(path)
    book["Menu"].sheet_state, book["Charts"].sheet_state = "visible", "hidden"
    book["Orders"].sheet_view.tabSelected, book["Plan"].sheet_view.tabSelected, book.active = False, True, book["Plan"]
    book.save(path)
    assert hidden_after("Menu") == (["Charts"], "Plan")
    assert hidden_after("Menu", "Plan") == (["Plan", "Charts"], "Summary")
    assert hidden_after(pages=("Summary", "Plan", "Charts")) == (["Charts"], "Summary")


def test_a_rewritten_sheet_keeps_its_code_name(tmp_path, write):
    path = plain_book(tmp_path / "book.xlsx")
    write_pages([Page("Summary")], path, path)
    edit_part(path, "xl/worksheets/sheet3.xml", b"<sheetPr>", '<sheetPr codeName="Özet3">'.encode())
    assert write(path, Page("Summary", [["new"]]))["Summary"].sheet_properties.codeName == "Özet3"


OPENERS = [Path, openpyxl.load_workbook, lambda path: openpyxl.load_workbook(path, read_only=True)]


def pages_in(source):
    return {grid.name: (grid.page, grid.cell(0, 0)) for grid in open_book(source).read_grids()[2:]}


@pytest.mark.parametrize("opener", OPENERS)
def test_our_sheets_are_read_back_and_the_users_are_not(tmp_path, opener):
    path = plain_book(tmp_path / "book.xlsx", Plan=[["mine"]])
    write_pages([Page(name, [[name]]) for name in ("Summary", "Plan", "Menu")], path, path)
    assert pages_in(opener(path)) == {
        "Plan": (None, None),
        "Summary": ("Summary", "Summary"),
        "Plan (DTDP)": ("Plan", "Plan"),
        "Menu": ("Menu", None),
    }


@pytest.mark.parametrize("opener", OPENERS)
def test_the_results_of_the_first_release_are_read_back(opener):
    grids = open_book(opener(Path(__file__).parents[1] / "data" / "format-1.xlsx")).read_grids()
    assert [grid.page for grid in grids if grid.page and grid.rows] == ["Summary", "Plan", "Baseline"]


def test_a_broken_result_sheet_refuses_no_book(tmp_path):
    path = plain_book(tmp_path / "book.xlsx")
    write_pages([Page("Summary", [["profit"]]), Page("Plan", [["rows"]])], path, path)
    edit_part(path, "xl/worksheets/sheet4.xml", b"</sheetData>", b"<broken")
    assert pages_in(path) == {"Summary": ("Summary", "profit"), "Plan": ("Plan", None)}
    assert len(read_grids(path)[0].rows) == len(ORDERS)


def test_a_result_too_large_to_read_back_refuses_no_book(monkeypatch):
    monkeypatch.setattr(wanted, "MAX_ROWS", 100)
    tables = {"Orders": ORDERS, "Settings": SETTINGS}
    open_book(tables).write_pages([Page("Summary", [["profit"]]), Page("Plan", [["row"]] * 101)])
    assert pages_in(tables) == {"Summary": ("Summary", "profit"), "Plan": ("Plan", None)}


def test_a_drop_down_offers_the_cells_of_its_page(tmp_path, write):
    rows = [[None, f"Column {number}, as exported"] for number in range(40)]
    page = Page("Columns", rows, drop_downs=[(Area(1, 0, 5, 0), Area(0, 1, 39, 1))], is_addition=True)
    (rule,) = write(plain_book(tmp_path / "book.xlsx"), page)["Columns"].data_validations.dataValidation
    assert (str(rule.sqref), rule.formula1) == ("A2:A6", "$B$1:$B$40")
