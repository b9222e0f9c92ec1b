import struct
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pyopenvba
import pytest
import xlwt

from dtdp_xl.books.file.book import read_grids
from dtdp_xl.cells.grid import ErrorCell, UncachedFormula
from dtdp_xl.errors import InputError
from tests.books.samples import LINKS
from tests.libreoffice import convert
from tests.ooxml import parts_of, save_parts

DAY, SPAN = datetime(2027, 3, 4), timedelta(hours=7.5)


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_as_saved_by_libreoffice(tmp_path, suffix):
    book = openpyxl.Workbook()
    book.create_sheet("Notes", 0).append(["private"])
    sheet = book.create_sheet("Orders")
    book["Sheet"].title = "Settings"
    rows = {3: ["Şık  Giyim\nLtd", "007", 1.5, 1.5, None, DAY, SPAN], 4: ["=1/0", "=2*3", '=""', "=NA()"], 900: [-2]}
    for row, values in rows.items():
        for column, value in enumerate(values, 2):
            sheet.cell(row, column, value)
    sheet["C3"].comment = openpyxl.comments.Comment("a note", "Planner")
    sheet.row_dimensions[4].hidden = True
    book.save(tmp_path / "book.xlsx")
    notes, _, orders = read_grids(convert(tmp_path / "book.xlsx", suffix, tmp_path))
    assert orders.rows == {
        2: [None, *rows[3]],
        3: [None, ErrorCell("#DIV/0!"), 6, None, ErrorCell("#N/A")],
        899: [None, -2],
    }
    assert (orders.hidden_rows, notes.name, notes.rows) == ({3}, "Notes", {})


def test_xls_from_a_script_in_the_1904_system(tmp_path):
    book = xlwt.Workbook()
    book.dates_1904 = True
    sheet = book.add_sheet("Orders")
    sheet.write(0, 0, DAY, xlwt.easyxf(num_format_str="d mmm yyyy"))
    sheet.write(0, 1, xlwt.Formula("2*3"))
    book.save(tmp_path / "book.xls")
    assert read_grids(tmp_path / "book.xls")[0].rows == {0: [DAY, UncachedFormula()]}


def ods(tmp_path, rows):
    prefixes = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text"))
    table = f'<table:table table:name="Orders">{rows}</table:table>'
    content = f"<office:document-content {prefixes}>{table}</office:document-content>"
    parts = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "META-INF/manifest.xml": "<manifest/>"}
    return save_parts(tmp_path / "book.ods", parts | {"content.xml": content})


def test_ods_repeats_and_formulas_without_results(tmp_path):
    rows = """<table:table-row table:number-rows-repeated="1000000">
        <table:table-cell table:number-columns-repeated="16384"/></table:table-row>
        <table:table-row table:number-rows-repeated="2" table:visibility="filter">
        <table:table-cell table:formula="of:=1+1" office:value-type="float"/><table:covered-table-cell/>
        <table:table-cell table:formula="of:=1/0" office:value-type="float" office:value="0"><text:p>#DIV/0!</text:p>
        </table:table-cell></table:table-row>"""
    grid = read_grids(ods(tmp_path, rows))[0]
    assert grid.rows == {row: [UncachedFormula(), None, ErrorCell("#DIV/0!")] for row in (1_000_000, 1_000_001)}
    assert grid.hidden_rows == set(grid.rows)


def test_ods_that_repeats_a_value_without_end(tmp_path):
    row = '<table:table-cell office:value-type="float" office:value="1"/>'
    with pytest.raises(InputError, match="50,000 orders"):
        read_grids(ods(tmp_path, f'<table:table-row table:number-rows-repeated="999999999">{row}</table:table-row>'))


def record(kind, body=b""):
    assert len(body) < 128
    return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(path, is_1904):
    """Cells put into a blank workbook that Excel saved. Style 1 is a date."""

    def row(number, is_hidden=False):
        return record(0, struct.pack("<IIHBBBI", number, 0, 300, 0, 0x10 * is_hidden, 0, 0))

    def cell(kind, column, body, style=0):
        return record(kind, struct.pack("<II", column, style) + body)

    def formula(token):
        return struct.pack("<HI", 0, len(token)) + token + bytes(4)

    cells = [
        row(2),
        cell(6, 1, wide("Şık")),
        cell(2, 2, struct.pack("<i", -1234 << 2 | 3)),
        cell(2, 3, struct.pack("<d", 1.5)[4:]),
        cell(5, 4, struct.pack("<d", 46450 - 1462 * is_1904), style=1),
        cell(1, 5, b""),
        cell(7, 6, struct.pack("<I", 1)),
        row(3, is_hidden=True),
        cell(9, 0, struct.pack("<d", 6) + formula(b"\x1e\x06\x00")),
        cell(11, 1, b"\x07" + formula(b"\x1c\x07")),
        cell(3, 2, b"\x2a"),
    ]
    parts = parts_of(Path(pyopenvba.__file__).parent / "_templates/blank_files/blank_workbook.xlsb")
    merges = [record(177, struct.pack("<I", 1)), record(176, struct.pack("<4I", 2, 4, 3, 3)), record(178)]
    parts["xl/worksheets/sheet1.bin"] = b"".join([record(129), record(145), *cells, record(146), *merges, record(130)])
    book = bytearray(parts["xl/workbook.bin"].replace(wide("Sheet1"), wide("Orders")))
    book[book.index(record(153)[:2]) + 3] |= is_1904
    parts["xl/workbook.bin"] = bytes(book)
    date_style = record(47, struct.pack("<HH12x", 0, 14))
    parts["xl/styles.bin"] = parts["xl/styles.bin"].replace(record(618), date_style + record(618))
    items = [record(19, b"\0" + wide(text)) for text in ("unused", "007")]
    parts["xl/sharedStrings.bin"] = b"".join([record(159, struct.pack("<II", 2, 2)), *items, record(160)])
    link = f'<Relationship Id="rId99" Type="{LINKS}/sharedStrings" Target="sharedStrings.bin"/></Relationships>'
    parts["xl/_rels/workbook.bin.rels"] = parts["xl/_rels/workbook.bin.rels"].replace(
        b"</Relationships>", link.encode()
    )
    return save_parts(path, parts)


@pytest.mark.parametrize("is_1904", [False, True])
def test_xlsb(tmp_path, is_1904):
    grid = read_grids(xlsb(tmp_path / "book.xlsb", is_1904))[0]
    assert grid.rows == {
        2: [None, "Şık", -12.34, 1.5, DAY, None, "007"],
        3: [6, ErrorCell("#DIV/0!"), ErrorCell("#N/A")],
    }
    assert grid.hidden_rows == {3}
    assert grid.merged_down == {(2, 3): 4}


def test_libreoffice_reads_the_xlsb_sample_the_same_way(tmp_path):
    path = xlsb(tmp_path / "book.xlsb", is_1904=True)
    assert read_grids(path) == read_grids(convert(path, "xlsx", tmp_path))
