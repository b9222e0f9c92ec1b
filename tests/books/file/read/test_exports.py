"""What business systems write under the name .xls, and which sheets of a file are read."""

import quopri
from datetime import datetime, timedelta

import openpyxl
import pytest

from dtdp_xl.books.file.book import write_pages
from dtdp_xl.books.file.read.any_format import read_file
from dtdp_xl.cells.grid import ErrorCell, UncachedFormula
from dtdp_xl.cells.page import Page
from dtdp_xl.inputs.schema.orders import ORDERS
from tests.books.samples import plain_book
from tests.libreoffice import convert
from tests.ooxml import edit_part

TABLE = "<table><tr><th>Retailer<th>Unit cost<tr><td>Şık &amp; Co</td><td>&nbsp;1,50 </td></tr></table>"
ROWS = {0: ["Retailer", "Unit cost"], 1: ["Şık & Co", "1,50"]}
ARCHIVE = (
    b'MIME-Version: 1.0\r\nContent-Type: multipart/related; boundary="part"\r\n\r\n--part\r\n'
    b"Content-Type: text/html; charset=utf-8\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n"
    b"%s\r\n--part--\r\n"
)


def read(tmp_path, content):
    (tmp_path / "export.xls").write_bytes(content)
    grids, warnings = read_file(tmp_path / "export.xls")
    assert warnings == []
    return grids[0]


@pytest.mark.parametrize(
    "content",
    [
        f"<div>\n{TABLE}</div>".encode(),
        f"\n\n<!DOCTYPE html><html><head><style>td {{}}</style></head><body><p>Orders</p>{TABLE}".encode("utf-16"),
        f'<meta http-equiv="Content-Type" content="text/html; charset=windows-1254">{TABLE}'.encode("cp1254"),
        f'<?xml version="1.0" encoding="iso-8859-1"?><html><body></body></html><html>{TABLE}</html>'.encode(),
        TABLE.replace("<tr><td>", "</table><table><tr><td><script>1</script>").encode(),
        ARCHIVE % quopri.encodestring(TABLE.encode()),
        "Retailer\tUnit cost\r\nŞık & Co\t1,50\r\n".encode("utf-16"),
    ],
    ids=["fragment", "utf-16", "code page", "two pages", "two tables", "web archive", "tabs"],
)
def test_a_table_under_the_name_xls(tmp_path, content):
    grid = read(tmp_path, content)
    assert (grid.name, grid.rows) == ("Orders", ROWS)


def test_spans_hidden_rows_and_exact_numbers_of_a_web_page(tmp_path):
    grid = read(
        tmp_path,
        b"""<table><tr><td rowspan=2>A<td colspan=2>Unit<br>cost<td>#N/A
        <tr style="display: none"><td x:num="2.4987">2.50<td x:num="0.15">15%<td x:num="46450">04.03.2027</table>""",
    )
    assert grid.rows == {0: ["A", "Unit\ncost", None, ErrorCell("#N/A")], 1: [None, 2.4987, 0.15, "04.03.2027"]}
    assert (grid.merged_down, grid.hidden_rows, grid.cell(1, 2).notation.is_percent) == ({(0, 0): 1}, {1}, True)


def test_xml_2003_as_a_system_writes_it(tmp_path):
    grid = read(
        tmp_path,
        b"""\n<?xml version="1.0"?><Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
        <Styles><Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style><Style ss:ID="q" ss:Parent="p"/></Styles>
        <Worksheet ss:Name="Report"><Table><Column ss:Index="4" ss:StyleID="q"/>
        <Row ss:Index="3" ss:Hidden="1"><Cell ss:MergeAcross="1" ss:MergeDown="1"><Data ss:Type="String">A</Data>
        <Comment><Data>a note</Data></Comment></Cell><Cell><Data ss:Type="DateTime">2027-03-04T00:00:00</Data></Cell>
        <Cell><Data ss:Type="Number">0.2</Data></Cell>
        <Cell ss:Index="6" ss:Formula="=RC[-2]*2"><Data ss:Type="Number">0</Data></Cell></Row>
        </Table></Worksheet></Workbook>""",
    )
    assert grid.rows == {2: ["A", None, datetime(2027, 3, 4), 0.2, None, UncachedFormula()]}
    assert (grid.merged_down, grid.hidden_rows, grid.cell(2, 3).shown) == ({(2, 0): 3}, {2}, "20.00%")


FORMATTED = [
    *[(0.015, "0.0%"), (15, '0"%"'), (123, "000000"), (45, '"SKU-"0000'), (12345, r"00\-000"), (4200, '0.0,"K"')],
    *[(4200, "#,##0,"), (9.5, r"0.0\ [$€-407]"), (2.5, '0.0" min"'), (1 / 3, "[=0]?;[hh]:mm"), (1234.5, "#,##0.00")],
    *[(timedelta(seconds=150), "mm:ss"), (0, '0;-0;"-"'), (1999.6, "0"), (123456, "0.00E+00"), (5, ";;;")],
]


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_number_formats_say_the_same_in_what_libreoffice_saves(tmp_path, kind):
    def meanings(path):
        cells = read_file(path)[0][0].rows[0]
        return [(cell, type(cell), getattr(cell, "shown", None)) for cell in cells]

    book = openpyxl.Workbook()
    book.active.title = "Orders"
    for column, (value, code) in enumerate(FORMATTED, 1):
        book.active.cell(1, column, value).number_format = code
    book.save(tmp_path / "book.xlsx")
    assert meanings(convert(tmp_path / "book.xlsx", kind, tmp_path)) == meanings(tmp_path / "book.xlsx")


def test_other_sheets_are_read_only_while_a_needed_one_is_missing(tmp_path):
    path = plain_book(tmp_path / "book.xlsx", Notes=[["private"]])
    assert [bool(grid.rows) for grid in read_file(path)[0]] == [True, True, False]
    edit_part(path, "xl/workbook.xml", b'"Settings"', b'"Sheet2"')
    assert [bool(grid.rows) for grid in read_file(path)[0]] == [True, True, True]
    assert [bool(grid.rows) for grid in read_file(path, needed=[ORDERS])[0]] == [True, False, False]


def test_our_result_sheets_are_marked_and_never_stop_the_book(tmp_path):
    path = plain_book(tmp_path / "book.xlsx", Plan=[["private"]])
    write_pages([Page("Plan", [["ours"]]), Page("Menu", [["ours"]])], path, path)
    found = [(grid.name, grid.page, grid.rows) for grid in read_file(path)[0][2:]]
    assert found == [("Plan", None, {}), ("Plan (DTDP)", "Plan", {0: ["ours"]}), ("Menu", "Menu", {})]
    assert read_file(path, reads_back=())[0][3].rows == {}


def test_libreoffice_reads_xml_2003_the_same_way(tmp_path):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    (tmp_path / "book.xml").write_text(
        f"""<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?><Workbook xmlns="{space}" xmlns:ss="{space}">
        <Styles><Style ss:ID="d"><NumberFormat ss:Format="Short Date"/></Style>
        <Style ss:ID="c"><NumberFormat ss:Format="000"/></Style></Styles><Worksheet ss:Name="Orders"><Table>
        <Row ss:Index="2"><Cell ss:MergeAcross="1"><Data ss:Type="String">A &amp; B</Data></Cell>
        <Cell ss:StyleID="d"><Data ss:Type="DateTime">2027-03-04T00:00:00.000</Data></Cell></Row>
        <Row><Cell ss:Index="3" ss:StyleID="c"><Data ss:Type="Number">7</Data></Cell></Row>
        </Table></Worksheet></Workbook>"""
    )
    ours, theirs = (
        read_file(path)[0] for path in (tmp_path / "book.xml", convert(tmp_path / "book.xml", "xlsx", tmp_path))
    )
    assert ours == theirs
    assert ours[0].cell(2, 2).shown == theirs[0].cell(2, 2).shown == "007"
