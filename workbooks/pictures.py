"""Render sheets of a workbook to cropped PNGs, as LibreOffice prints them.

    python -m workbooks.pictures                  all the pictures of the README and the manual
    python -m workbooks.pictures book.solved.xlsx Summary Plan=plan-round-2 Quotes:2

Each sheet is given as TITLE[:PAGE][=NAME]. PAGE counts its printed pages from 1, and NAME is the picture's, by default
the title in lower case. This needs `soffice`, poppler's `pdftoppm`, and Pillow.
"""

import argparse
import re
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path

from lxml import etree
from PIL import Image, ImageChops, ImageOps

from dtdp_xl import solve_books
from workbooks.tutorial import follow

IMAGES = Path(__file__).parent.parent / "docs" / "images"
# Each picture's sheet and printed page. It shows the tutorial's workbook if the tutorial has it, and else the example.
_MANUAL = {
    "charts": ("Charts", 1),
    "quote": ("Quotes", 1),
    "tutorial-summary": ("Summary", 1),
    "tutorial-plan": ("Plan", 1),
    "tutorial-quote": ("Quotes", 2),
    "tutorial-walk-away": ("Walk-away", 1),
    "tutorial-replies": ("Replies", 1),
    "tutorial-to-do": ("To do", 1),
    "tutorial-work": ("Work", 1),
}
_WORKBOOK_PART = "xl/workbook.xml"
_MARGIN, _COLORS = 12, 128


def render(book: Path, title: str, page: int, picture: Path, dots_per_inch: int = 130) -> None:
    """Save one printed page of a sheet, without the white around it. Raises `ValueError` if there is no such page."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        _copy_showing_only(book, title, folder / "sheet.xlsx")
        # A profile of its own lets this run beside an open LibreOffice.
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        convert = ["soffice", profile, "--headless", "--norestore", "--convert-to", "pdf", "sheet.xlsx"]
        subprocess.run(convert, cwd=folder, check=True, capture_output=True, timeout=300)
        pages = ["-f", str(page), "-l", str(page), "-r", str(dots_per_inch)]
        draw = ["pdftoppm", "-png", "-singlefile", *pages, "sheet.pdf", "page"]
        if subprocess.run(draw, cwd=folder, check=False, capture_output=True, timeout=300).returncode:
            raise ValueError(f"{title} has no printed page {page}")
        with Image.open(folder / "page.png") as whole:
            image = whole.convert("RGB")
    drawn = ImageChops.difference(image, Image.new("RGB", image.size, "white")).getbbox()
    picture.parent.mkdir(parents=True, exist_ok=True)
    ImageOps.expand(image.crop(drawn), _MARGIN, "white").quantize(_COLORS).save(picture, optimize=True)


def _copy_showing_only(book: Path, title: str, copy: Path) -> None:
    """Hidden sheets are not printed. Only the list of sheets is changed, so that the charts stay as they are."""
    with zipfile.ZipFile(book) as source, zipfile.ZipFile(copy, "w") as target:
        workbook = etree.fromstring(source.read(_WORKBOOK_PART))
        sheets = workbook.findall("{*}sheets/{*}sheet")
        titles = [sheet.get("name", "") for sheet in sheets]
        if title not in titles:
            raise ValueError(f"{book.name} has no sheet {title}; it has {', '.join(titles)}")
        for sheet in sheets:
            sheet.set("state", "visible" if sheet.get("name") == title else "hidden")
        for view in workbook.iter("{*}workbookView"):
            view.set("activeTab", str(titles.index(title)))
        # LibreOffice prints a hidden sheet all the same if it has a print area.
        for name in list(workbook.iter("{*}definedName")):
            if name.get("name") == "_xlnm.Print_Area" and name.get("localSheetId") != str(titles.index(title)):
                name.getparent().remove(name)
        for part in source.namelist():
            target.writestr(part, etree.tostring(workbook) if part == _WORKBOOK_PART else source.read(part))


def render_manual(out: Path) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        books, example = follow(Path(temporary)), Path(temporary) / "example.xlsx"
        solve_books(Path(__file__).with_name("example.xlsx"), out=example)
        for name, (title, page) in _MANUAL.items():
            render(books.get(name, example), title, page, picture := out / f"{name}.png")
            print(picture)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("book", type=Path, nargs="?")
    parser.add_argument("sheets", nargs="*", metavar="TITLE[:PAGE][=NAME]")
    parser.add_argument("--out", type=Path, default=IMAGES, metavar="FOLDER", help="by default docs/images")
    options = parser.parse_args()
    if missing := [program for program in ("soffice", "pdftoppm") if not shutil.which(program)]:
        parser.error(f"{' and '.join(missing)} must be installed")
    if not options.book:
        render_manual(options.out)
    elif not options.sheets:
        parser.error("name the sheets to render")
    for sheet in options.sheets:
        if not (wanted := re.fullmatch(r"([^:=]+)(?::([1-9]\d*))?(?:=(.+))?", sheet)):
            parser.error(f"{sheet} is not of the form TITLE[:PAGE][=NAME]")
        title, page, name = wanted.groups()
        picture = options.out / f"{name or '-'.join([*title.lower().split(), *filter(None, [page])])}.png"
        try:
            render(options.book, title, int(page or 1), picture)
        except (ValueError, OSError, zipfile.BadZipFile) as error:
            parser.error(str(error))
        print(picture)


if __name__ == "__main__":
    main()
