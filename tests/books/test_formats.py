import random

import pytest
import xlwt
from msoffcrypto.format.ooxml import OOXMLFile
from xlwt.CompoundDoc import XlsDoc

from dtdp_xl.books import package
from dtdp_xl.books.file import read_grids
from dtdp_xl.errors import InputError
from tests.books.samples import plain_book, rich_book
from tests.ooxml import parts_of, save_parts


def refusal(path, content=None):
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError) as caught:
        read_grids(path)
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
        ("book.xls", b"\xef\xbb\xbf\n<html><table>", "really a web page"),
        ("book.xls", b'<?xml version="1.0"?><Workbook/>', "really an XML document"),
        ("book.xlsx", b"%PDF-1.7", "really a PDF"),
        ("book.xlsx", random.Random(1).randbytes(5000), "damaged or not a workbook"),
        ("book.csv", bytes(5000), "damaged or not a workbook"),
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
        read_grids(tmp_path / "book.xlsx")


def test_damage_anywhere_gives_a_message_or_the_same_cells(tmp_path):
    path, rng = plain_book(tmp_path / "book.xlsx"), random.Random(2)
    whole, expected, refused = path.read_bytes(), read_grids(path), 0
    for _ in range(400):
        content = bytearray(whole)
        content[rng.randrange(len(whole))] ^= 1 << rng.randrange(8)
        path.write_bytes(content)
        try:
            assert read_grids(path) == expected
        except InputError:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize("part", ["xl/worksheets/sheet1.xml", "xl/styles.xml", "xl/_rels/workbook.xml.rels"])
def test_a_missing_part_is_damage(tmp_path, part):
    parts = parts_of(plain_book(tmp_path / "book.xlsx"))
    del parts[part]
    assert "damaged" in refusal(save_parts(tmp_path / "book.xlsx", parts))
