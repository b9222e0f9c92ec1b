"""Reading, writing and refusing large files: python -m benchmarks.files

Each task runs at two sizes, to show that time grows linearly.
"""

import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import repeat
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from benchmarks.measure import run_command
from dtdp_xl.books.file.book import read_grids, write_pages
from dtdp_xl.cells.page import Area, NewRows, Page, Style
from dtdp_xl.report.layout import HEADER, HIGHLIGHT, MONEY, TableColumn, add_note, add_row, add_title, table_page

_SHEET = "xl/worksheets/sheet1.xml"


def table(name: str, rows: int, numbers: int) -> Page:
    columns = [
        TableColumn("Retailer", [f"Retailer {row}" for row in range(rows)]),
        TableColumn("Due", [datetime(2027, 1, 1) + timedelta(row % 200) for row in range(rows)], "d mmm yyyy"),
        *(TableColumn("Number", [row / (7 + place) for row in range(rows)], MONEY) for place in range(numbers)),
    ]
    page = table_page(name, name, "", columns)
    page.styles += [(Area(row, 0, row, numbers + 1), HIGHLIGHT) for row in range(3, rows, 10)]
    return page


def quotes(blocks: int) -> Page:
    page = Page("Quotes", widths=[14.0] * 7)
    for block in range(blocks):
        page.breaks.append(len(page.rows))
        add_title(page, f"Retailer {block}")
        add_row(page, ["Header"] * 7, HEADER)
        rows = [add_row(page, ["Offer", *(block / (7 + place) for place in range(6))]).top for _ in range(4)]
        page.styles += [(Area(rows[0], place, rows[-1], place), Style(MONEY)) for place in range(1, 7)]
        add_note(page, "A note")
    return page


def book_of_rows(path: Path, rows: Iterable[str]) -> Path:
    """A workbook whose sheet Orders has this XML for rows."""
    write_pages([Page("Orders")], blank := path.with_name("blank.xlsx"))
    with ZipFile(blank) as source, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as book:
        for name in set(source.namelist()) - {_SHEET}:
            book.writestr(name, source.read(name))
        with book.open(_SHEET, "w") as sheet:
            sheet.write(b"<worksheet><sheetData>")
            sheet.writelines(map(str.encode, rows))
            sheet.write(b"</sheetData></worksheet>")
    return path


def empty_rows(count: int) -> Iterable[str]:
    row = '<row r="{0}">' + "".join(f'<c r="{letter}{{0}}" s="1"/>' for letter in "ABCDEFGH") + "</row>"
    return map(row.format, range(1, count + 1))


def seconds(task: Callable[..., object], *arguments: object) -> str:
    start = time.perf_counter()
    task(*arguments)
    return f"{time.perf_counter() - start:.2f}"


def read_table(path: Path, rows: int) -> str:
    write_pages([table("Orders", rows, 10)], path)
    return seconds(read_grids, path)


def add_rows(path: Path, rows: int) -> str:
    """As Send quotes does, under one row whose formats they take."""
    page = table("Replies", rows + 1, 6)
    # A file that holds replies is never written over, so each run has its own.
    path = path.with_stem(f"replies{rows}")
    write_pages([replace(page, rows=page.rows[:4], styles=table("Replies", 1, 6).styles, is_addition=True)], path)
    new_rows = NewRows(Area(4, 0, rows + 3, 7), 3, frozenset(range(8)))
    return seconds(write_pages, [Page("Replies", page.rows, is_addition=True, new_rows=new_rows)], path, path)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "book.xlsx")
        tasks: list[tuple[str, int, Callable[[int], str]]] = [
            ("Write a Plan of 16 columns", 50_000, lambda n: seconds(write_pages, [table("Plan", n, 14)], path)),
            ("Write a Menu of 10 columns", 100_000, lambda n: seconds(write_pages, [table("Menu", n, 8)], path)),
            ("Write quote blocks", 10_000, lambda n: seconds(write_pages, [quotes(n)], path)),
            ("Add rows of 8 columns to a list", 15_000, lambda n: add_rows(path, n)),
            ("Read orders of 12 columns", 50_000, lambda n: read_table(path, n)),
            ("Read formatted empty rows", 1_000_000, lambda n: seconds(read_grids, book_of_rows(path, empty_rows(n)))),
        ]
        print("| Task | Size | Seconds | Seconds at a tenth of the size |\n|---|---|---|---|")
        for name, size, task in tasks:
            print(f"| {name} | {size:,} | {task(size)} | {task(size // 10)} |")

        print("\n| Refuse | Seconds | Peak MB |\n|---|---|---|")
        for name, rows, words in (
            ("A million orders", repeat(f"<row>{'<c><v>1.5</v></c>' * 8}</row>", 1_000_000), "50,000 orders"),
            ("1.1 GB unpacked", repeat(" " * 1_000_000, 1_100), "1,000 MB"),
        ):
            run = run_command("check", str(book_of_rows(path, rows)))
            assert words in run.messages, run.messages
            print(f"| {name} | {run.seconds:.1f} | {run.megabytes:.0f} |")


if __name__ == "__main__":
    main()
