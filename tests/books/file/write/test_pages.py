"""Every feature of a page, read back by openpyxl."""

import math
import random
from dataclasses import replace
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openxml_audit import OpenXmlValidator

from dtdp_xl.books.file.book import read_grids, write_pages
from dtdp_xl.cells.page import Area, Axis, Chart, Page, Series, Style
from tests.libreoffice import convert
from tests.ooxml import edit_part, package_faults, parts_of

DAY = datetime(2027, 3, 4)
TEXTS = ["=1+1", "-A", "+1", "@a", "007", "#N/A", " a ", "a\nb", "a\x01b", "_x000D_", "_x005F_x0041_", '<&>"', "😀"]


def full_page():
    x, y = Area(1, 1, 3, 1), Area(1, 2, 3, 2)
    line = Series("=A!B1", x, y, "112233", 2, 5, dashed=True, labels=((2, "<last>"),))
    axes = Axis("When", "d mmm", DAY, datetime(2027, 4, 1), 7), Axis("Price", reversed=True)
    bars = Series("Bars", Area(1, 0, 3, 0), y, "445566")
    return Page(
        "Plan",
        rows=[["Name", "Due", "Price"], ["A", DAY, 1.5], ["B", None, None], ["C", datetime(2027, 3, 9, 7, 30), 2.0]],
        styles=[
            (Area(0, 0, 0, 2), Style(bold=True, italic=True, size=14, color="FFFFFF", fill="112233", wrap=True)),
            (Area(0, 2, 5, 2), Style(number_format='0.0 "€"', bold=False, align="right", vertical="top")),
        ],
        widths=[20, 12],
        heights={0: 30},
        merges=[Area(4, 0, 4, 1), Area(5, 0, 5, 0)],
        frozen_rows=1,
        frozen_columns=1,
        filter=Area(0, 0, 3, 2),
        gridlines=False,
        print_area=Area(0, 0, 40, 9),
        breaks=[3],
        charts=[
            Chart("scatter", "Prices", (line,), *axes, 7, 1, 400, 200),
            Chart("column", "", (bars,), Axis(), Axis(), 25, 1, legend=False),
        ],
    )


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.xlsx"


def written(out, page, source=None):
    write_pages([page], out, source)
    assert package_faults(out) == []
    return openpyxl.load_workbook(out)[page.name]


def test_layout(out):
    sheet = written(out, full_page())
    assert [list(row) for row in sheet.iter_rows(max_row=4, values_only=True)] == full_page().rows
    assert (sheet.freeze_panes, sheet.auto_filter.ref, str(sheet.merged_cells)) == ("B2", "A1:C4", "A5:B5")
    assert (math.floor(sheet.column_dimensions["A"].width), sheet.row_dimensions[1].height) == (20, 30)
    assert (sheet.print_area, sheet.print_title_rows) == ("'Plan'!$A$1:$J$41", "$1:$1")
    assert ([row.id for row in sheet.row_breaks.brk], sheet.page_setup.orientation) == ([3], "landscape")
    assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight) == (True, 0)
    assert sheet.sheet_view.showGridLines is False


def test_a_later_style_changes_only_what_it_sets(out):
    sheet = written(out, full_page())
    font, alignment = sheet["C1"].font, sheet["C1"].alignment
    assert (sheet["A1"].font.b, font.b, font.i, font.sz, font.color.rgb) == (True, False, True, 14, "FFFFFFFF")
    assert (alignment.horizontal, alignment.vertical, alignment.wrap_text) == ("right", "top", True)
    assert (sheet["C1"].fill.fgColor.rgb, sheet["C6"].number_format) == ("FF112233", '0.0 "€"')


def test_overlapping_areas_equal_painting_cell_by_cell(out):
    rng, page, expected = random.Random(1), Page("Plan", [[1.0] * 6] * 8), np.full((8, 6), 11)
    for size in range(12, 40):
        (top, bottom), (left, right) = sorted(rng.choices(range(8), k=2)), sorted(rng.choices(range(6), k=2))
        page.styles.append((Area(top, left, bottom, right), Style(size=size)))
        expected[top : bottom + 1, left : right + 1] = size
    assert [[cell.font.sz for cell in row] for row in written(out, page).rows] == expected.tolist()


def test_charts(out):
    scatter, columns = written(out, full_page())._charts
    (line,), x_axis = scatter.series, scatter.x_axis
    assert (line.tx.v, line.xVal.numRef.f, line.smooth) == ("=A!B1", "'Plan'!$B$2:$B$4", False)
    assert [(point.idx, float(point.v)) for point in line.yVal.numRef.numCache.pt] == [(0, 1.5), (2, 2)]
    assert (line.spPr.ln.w, line.spPr.ln.prstDash, line.marker.size, line.dLbls.dLbl[0].idx) == (25400, "dash", 5, 2)
    assert (x_axis.scaling.min, x_axis.majorUnit, x_axis.numFmt.formatCode, x_axis.delete) == (46450, 7, "d mmm", False)
    assert (scatter.y_axis.scaling.orientation, scatter.anchor._from.row, scatter.anchor.ext.cx) == (
        "maxMin",
        7,
        5080000,
    )
    assert (columns.barDir, columns.legend, columns.series[0].cat.strRef.f) == ("col", None, "'Plan'!$A$2:$A$4")


def test_it_is_valid_by_the_schemas(out):
    write_pages([full_page(), Page("Empty")], out)
    assert OpenXmlValidator().validate(out).is_valid
    edit_part(out, "xl/charts/chart1.xml", b"<c:smooth ", b"<c:rough ")
    assert not OpenXmlValidator().validate(out).is_valid


def test_dates_in_a_1904_book(tmp_path, out):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.save(tmp_path / "mac.xlsx")
    sheet = written(out, full_page(), tmp_path / "mac.xlsx")
    assert (sheet["B2"].value, sheet._charts[0].x_axis.scaling.min) == (DAY, 46450 - 1462)
    assert b'<c:date1904 val="1"/>' in parts_of(out)["xl/charts/chart1.xml"]


def test_text_stays_text(tmp_path, out):
    sheet = written(out, Page("Orders", [TEXTS, ["a\r\nb", "\ufffe\x00", "x" * 40_000]]))
    assert {cell.data_type for cell in sheet[1]} == {"s"}
    assert [cell.quotePrefix for cell in sheet[1][:5]] == [True] * 4 + [False]
    assert read_grids(out)[0].rows == {0: TEXTS, 1: ["a\r\nb", "\ufffe\x00", "x" * 32_767]}
    assert read_grids(convert(out, "xlsx", tmp_path / "again"))[0].rows[0][:10] == TEXTS[:10]


def test_numbers_are_exact_and_one_that_is_not_finite_is_an_error(out):
    sheet = written(out, Page("Plan", [[0.1 + 0.2, np.float64(1e-300), np.int64(7), 1e22, math.nan, math.inf]]))
    assert [cell.value for cell in sheet[1]] == [0.1 + 0.2, 1e-300, 7, 1e22, "#NUM!", "#NUM!"]


def test_page_breaks_stop_at_excels_limit(out):
    assert len(written(out, replace(full_page(), breaks=list(range(2_000)))).row_breaks.brk) == 1023


@pytest.mark.parametrize(
    ("part", "old", "new", "fault"),
    [
        ("xl/worksheets/sheet1.xml", b'r="A1" s="', b'r="A1" s="9', "unknown style"),
        ("xl/worksheets/sheet1.xml", b"<sheetData>", b"<pageMargins/><sheetData>", "out of order"),
        ("xl/worksheets/sheet1.xml", b'r:id="rId1"', b'r:id="rId7"', "unknown rId7"),
        ("[Content_Types].xml", b"drawingml.chart", b"drawing", "wrong content type"),
        ("xl/drawings/_rels/drawing1.xml.rels", b"chart2.xml", b"chart9.xml", "missing"),
        ("xl/workbook.xml", b"Print_Titles", b"Print_Area", "defined twice"),
        ("xl/styles.xml", b'<fonts count="', b'<fonts count="1', "count of fonts"),
    ],
)
def test_the_checker_notices_faults(out, part, old, new, fault):
    write_pages([full_page()], out)
    assert any(fault in found for found in package_faults(edit_part(out, part, old, new)))
