"""The command that makes the manual's pictures."""

import shutil

import pytest

from dtdp_xl.books.file.book import write_pages
from dtdp_xl.cells.page import Area, Page, Style
from tests.libreoffice import require

Image = pytest.importorskip("PIL.Image")


def test_a_picture_is_of_the_sheet_asked_for_and_is_cropped(tmp_path):
    from workbooks.pictures import render

    require(shutil.which("soffice") and shutil.which("pdftoppm"), "LibreOffice with poppler")
    cell, book, picture = Area(0, 0, 0, 0), tmp_path / "book.xlsx", tmp_path / "blue.png"
    fills = {"Red": "FF0000", "Blue": "0000FF"}
    write_pages(
        [Page(name, [["."]], [(cell, Style(fill=fill))], [20], print_area=cell) for name, fill in fills.items()], book
    )
    render(book, "Blue", 1, picture)
    with Image.open(picture) as image:
        assert image.convert("RGB").getpixel((image.width // 2, image.height // 2)) == (0, 0, 255)
        assert image.height < 100
    with pytest.raises(ValueError, match="has no sheet Green; it has Red, Blue"):
        render(book, "Green", 1, picture)
