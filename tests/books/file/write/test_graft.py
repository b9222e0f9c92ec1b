"""Nothing of the user's is lost, and solving again replaces only what is ours."""

import openpyxl
import pytest
from lxml import etree

from dtdp_xl.api import read_book, solve_problem, write_book
from dtdp_xl.books.file.book import read_grids, write_pages
from dtdp_xl.cells.page import Page
from dtdp_xl.errors import DtdpError, InputError
from tests.books.samples import LINKS, MAIN, plain_book, rich_book
from tests.libreoffice import convert
from tests.ooxml import edit_part, package_faults, parts_of, save_parts

INDEX_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"}


def solve(source, out=None, contracts=("dtdp", "fwpt")):
    out = write_book(solve_problem(read_book(source), contracts), source, out)
    assert package_faults(out) == []
    return out


def titles(path):
    return [grid.name for grid in read_grids(path)]


def change(path, edit):
    book = openpyxl.load_workbook(path)
    edit(book)
    book.save(path)
    return path


@pytest.fixture
def solved(tmp_path):
    """Twice, so that it has a Changes sheet too."""
    once = solve(plain_book(tmp_path / "book.xlsx"))
    return solve(once, once)


def test_every_part_of_the_users_is_kept_byte_for_byte(tmp_path):
    source = rich_book(tmp_path / "book.xlsm")
    before, after = parts_of(source), parts_of(solve(solve(source)))
    for kind in ("vbaProject", "pivotTable", "chart", "media", "table", "comments", "metadata", "drawing"):
        assert any(kind in name for name in before)
    assert {name for name in before if after[name] != before[name]} == INDEX_PARTS
    for name in INDEX_PARTS:
        assert_only_grew(etree.fromstring(before[name]), etree.fromstring(after[name]))


def assert_only_grew(old, new):
    assert (old.tag, old.text, old.nsmap) == (new.tag, new.text, new.nsmap)
    assert {item for item in old.items() if item[0] != "count"} <= set(new.items())
    assert len(old) <= len(new)
    for old_child, new_child in zip(old, new, strict=False):
        assert_only_grew(old_child, new_child)


@pytest.mark.filterwarnings("ignore:.*extension is not supported")
def test_a_sheet_of_the_users_called_plan_keeps_its_name_and_cached_values(tmp_path):
    book = openpyxl.load_workbook(solve(rich_book(tmp_path / "book.xlsm")), data_only=True)
    assert book.sheetnames[:6] == ["Orders", "Settings", "Plan", "Pivot", "Summary", "Plan (DTDP)"]
    assert book["Plan"]["A1"].value == 370


def test_solving_again_changes_no_byte(solved):
    before = parts_of(solve(solved, solved))
    assert any("charts/" in name for name in before)
    assert parts_of(solve(solved, solved)) == before


def test_after_libreoffice_saves_it_there_is_still_one_set_of_sheets(tmp_path):
    solved = solve(solve(rich_book(tmp_path / "book.xlsm")))
    saved = convert(solved, "xlsx", tmp_path / "saved")
    assert any("pivotTable" in name for name in parts_of(saved))
    again = solve(saved)
    assert titles(again) == titles(solved)
    assert len(chart_parts(again)) == len(chart_parts(solved))


def chart_parts(path):
    return [name for name in parts_of(path) if name.startswith("xl/charts/chart")]


def test_formulas_still_reach_our_sheets_and_excel_is_told_to_recalculate(tmp_path):
    path = plain_book(tmp_path / "book.xlsx")
    write_pages([Page("Summary", [[1.0]])], path, path)
    change(path, lambda book: book["Settings"].cell(9, 1, "=Summary!A1*2"))
    edit_part(path, "xl/workbook.xml", b' fullCalcOnLoad="1"', b"")
    write_pages([Page("Summary", [[21.0]])], path, path)
    assert b'fullCalcOnLoad="1"' in parts_of(path)["xl/workbook.xml"]
    assert read_grids(convert(path, "xlsx", tmp_path / "opened"))[1].cell(8, 0) == 42


def test_a_page_that_is_not_written_again_is_emptied(solved):
    book = openpyxl.load_workbook(solve(solved, contracts=["dtdp"]))
    assert book.sheetnames == titles(solved)
    assert not any(cell.value for row in book["Baseline"].rows for cell in row)
    assert book["Baseline"].auto_filter.ref is None


def test_another_page_leaves_the_results_alone(solved):
    before = parts_of(solved)
    write_pages([Page("Sweep", [["x"]])], solved, solved)
    assert {name for name in before if parts_of(solved)[name] != before[name]} <= INDEX_PARTS


def test_a_renamed_result_is_the_users(solved):
    def rename(book):
        book["Plan"].title = "Last week"
        book["Last week"]["A1"] = "mine"
        book.defined_names["dtdp_xl.sheet.Plan"].attr_text = "'Last week'!$1:$1048576"

    book = openpyxl.load_workbook(solve(change(solved, rename)))
    assert (book["Last week"]["A1"].value, book.sheetnames[-1]) == ("mine", "Plan")


def test_a_table_on_our_sheet_is_not_erased(solved):
    change(solved, lambda book: book["Plan"].add_table(openpyxl.worksheet.table.Table(displayName="T", ref="A3:B5")))
    before = solved.read_bytes()
    with pytest.raises(InputError, match=r"Plan: .*table of yours"):
        solve(solved, solved)
    assert solved.read_bytes() == before


def test_a_formula_typed_on_our_sheet_leaves_the_calculation_chain(solved):
    change(solved, lambda book: book["Summary"].cell(1, 9, "=1+1"))
    save_parts(
        solved, parts_of(solved) | {"xl/calcChain.xml": f'<calcChain xmlns="{MAIN}"><c r="I1" i="3"/></calcChain>'}
    )
    link = f'<Relationship Id="rId99" Type="{LINKS}/calcChain" Target="calcChain.xml"/></Relationships>'
    assert package_faults(edit_part(solved, "xl/_rels/workbook.xml.rels", b"</Relationships>", link.encode())) == []
    assert "xl/calcChain.xml" not in parts_of(solve(solved))


def test_a_newer_format_is_neither_read_nor_written(solved):
    edit_part(solved, "xl/workbook.xml", b'hidden="1">1<', b'hidden="1">2<')
    for attempt in (lambda: read_grids(solved), lambda: write_pages([Page("Summary")], solved, solved)):
        with pytest.raises(InputError, match="format version 2"):
            attempt()


def test_macros_are_not_dropped_for_a_name(tmp_path):
    with pytest.raises(DtdpError, match="has macros"):
        solve(rich_book(tmp_path / "book.xlsm"), tmp_path / "out.xlsx")


def test_the_content_type_follows_the_name(tmp_path):
    assert solve(plain_book(tmp_path / "book.xlsx"), tmp_path / "out.xlsm").exists()
