import random

import pytest
import xlwt
from msoffcrypto.format.ooxml import OOXMLFile
from xlwt.CompoundDoc import XlsDoc

from dtdp_xl.books.common.source import Stream
from dtdp_xl.books.file.read.any_format import read_file
from dtdp_xl.books.ooxml import package
from dtdp_xl.errors import InputError
from tests.books.samples import LINKS, book_with_rows, plain_book, rich_book
from tests.ooxml import parts_of, save_parts


def refusal(path, content=None):
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError) as caught:
        read_file(path)
    assert path.name in str(caught.value)
    return str(caught.value)


def xls_book():
    book = xlwt.Workbook()
    book.add_sheet("Orders").write(0, 0, "Retailer")
    return book


def test_encrypted_xlsx(tmp_path):
    with plain_book(tmp_path / "open.xlsx").open("rb") as plain, (tmp_path / "book.xlsx").open("wb") as locked:
        OOXMLFile(plain).encrypt("secret", locked)
    assert "encrypted" in refusal(tmp_path / "book.xlsx")


def test_encrypted_xls(tmp_path):
    records, password_record = xls_book().get_biff_data(), b"\x2f\x00\x06\x00" + bytes(6)
    XlsDoc().save(str(tmp_path / "book.xls"), records[:20] + password_record + records[20:])
    assert "encrypted" in refusal(tmp_path / "book.xls")


def test_encrypted_ods(tmp_path):
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<encryption-data/>",
    }
    assert "encrypted" in refusal(save_parts(tmp_path / "book.ods", parts))


@pytest.mark.parametrize("share", [0.1, 0.5, 0.8])
def test_truncated(tmp_path, share):
    xls_book().save(tmp_path / "book.xls")
    for path in (plain_book(tmp_path / "book.xlsx"), tmp_path / "book.xls"):
        assert "truncated" in refusal(path, path.read_bytes()[: int(share * path.stat().st_size)])


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("book.xlsx", b"", "empty"),
        ("book.xlsx", b"Retailer,Retail price\nA,1\n", "really plain text. Rename it to book.csv"),
        ("book.xls", b"\xef\xbb\xbf\n<html><table>", "a web page with no table"),
        ("book.xls", b'<?xml version="1.0"?><Invoice/>', "really an XML document"),
        ("book.xlsx", b"%PDF-1.7", "really a PDF"),
        ("book.xlsx", random.Random(1).randbytes(5000), "not a workbook"),
        ("book.csv", bytes(5000), "not a workbook"),
    ],
    ids=["empty", "csv", "html", "xml", "pdf", "noise", "zeros"],
)
def test_not_what_its_name_says(tmp_path, name, content, words):
    assert words in refusal(tmp_path / name, content)


def test_a_workbook_under_the_wrong_suffix(tmp_path):
    xls_book().save(tmp_path / "old.xlsx")
    assert "Rename it to old.xls." in refusal(tmp_path / "old.xlsx")
    assert "Rename it to new.xlsx." in refusal(plain_book(tmp_path / "new.csv"))
    assert "Rename it to macros.xlsm." in refusal(rich_book(tmp_path / "macros.xlsx"))
    assert "zip archive" in refusal(save_parts(tmp_path / "photos.xlsx", {"a.txt": "a"}))


def test_missing(tmp_path):
    assert "does not exist" in refusal(tmp_path / "book.xlsx")


def test_too_large_is_refused_by_its_declared_size(tmp_path):
    content = bytearray(plain_book(tmp_path / "book.xlsx").read_bytes())
    size_field = content.index(b"PK\x01\x02") + 24
    content[size_field : size_field + 4] = (package.MAX_UNPACKED_BYTES + 1).to_bytes(4, "little")
    (tmp_path / "book.xlsx").write_bytes(content)
    with pytest.raises(InputError, match="the limit is 1,000 MB"):
        read_file(tmp_path / "book.xlsx")


def test_damage_anywhere_gives_a_message_or_the_same_cells(tmp_path):
    path, rng = plain_book(tmp_path / "book.xlsx"), random.Random(2)
    whole, expected, refused = path.read_bytes(), read_file(path), 0
    for _ in range(400):
        content = bytearray(whole)
        content[rng.randrange(len(whole))] ^= 1 << rng.randrange(8)
        path.write_bytes(content)
        try:
            assert read_file(path)[0] == expected[0]
        except InputError:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize(
    ("part", "words"),
    [
        ("xl/worksheets/sheet1.xml", "Orders: The file lists this sheet, but has lost its cells"),
        ("xl/sharedStrings.xml", "Orders!A1: The file has lost this cell's text"),
        ("xl/_rels/workbook.xml.rels", "save it as .xlsx"),
        ("_rels/.rels", "lacks the part that lists its contents"),
    ],
)
def test_a_missing_part_is_named(tmp_path, part, words):
    parts = parts_of(rich_book(tmp_path / "book.xlsm"))
    del parts[part]
    with pytest.raises(InputError, match=words):
        read_file(save_parts(tmp_path / "book.xlsm", parts))


def test_a_part_that_no_cell_needs_may_be_missing(tmp_path):
    path = book_with_rows(tmp_path / "book.xlsx", "<row><c><v>5</v></c></row>")
    parts = parts_of(path)
    parts["xl/worksheets/sheet2.xml"] = parts["xl/worksheets/sheet1.xml"]
    link = f'<Relationship Id="rId99" Type="{LINKS}/sharedStrings" Target="absent.xml"/>'
    links = parts["xl/_rels/workbook.xml.rels"]
    parts["xl/_rels/workbook.xml.rels"] = links.replace(b"<Relationship ", f"{link}<Relationship ".encode(), 1)
    del parts["xl/styles.xml"]
    grids, (warning,) = read_file(save_parts(path, parts))
    assert grids[0].rows == {0: [5]}
    assert "lost its number formats" in warning


def test_a_whole_file_that_bends_its_format_is_not_called_damaged(tmp_path):
    records = xls_book().get_biff_data()
    # The table of texts counts more of them than it holds.
    count = records.index(b"\xfc\x00\x13\x00") + 8
    XlsDoc().save(str(tmp_path / "book.xls"), records[:count] + b"\x09" + records[count + 1 :])
    # A part's name is spelt two ways in the zip.
    slashes = plain_book(tmp_path / "slashes.xlsx")
    slashes.write_bytes(slashes.read_bytes().replace(b"xl/workbook.xml", b"xl\\workbook.xml", 1))
    ampersand = book_with_rows(tmp_path / "book.xlsx", "<row><c><v>A & B</v></c></row>")
    for path in (tmp_path / "book.xls", slashes, ampersand):
        assert "save it as .xlsx" in refusal(path)
        assert "damaged" not in refusal(path)


def test_bytes_in_memory_read_as_the_file_does(tmp_path):
    xls_book().save(tmp_path / "book.xls")
    (tmp_path / "book.csv").write_text("Retailer,Unit cost\nA,1\n")
    for path in (plain_book(tmp_path / "book.xlsx"), tmp_path / "book.xls", tmp_path / "book.csv"):
        assert read_file(Stream("the upload", path.read_bytes())) == read_file(path)
