"""Follow docs/guide/tutorial.md as a planner would, for its test and its pictures.

The page itself is the script: its commands are run, and its tables are typed into the workbook.
"""

import re
import shlex
import shutil
from collections.abc import Callable, Iterator
from contextlib import chdir, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import openpyxl

from dtdp_xl import cli

PAGE = Path(__file__).parents[1] / "docs" / "guide" / "tutorial.md"
_FIRST_BOOK = "summer.xlsx"
_SHEET_WITH = {"Reply": "Replies", "Date": "Shipments", "Retailer": "Orders", "Product": "Products"}
_STEP = re.compile(
    r"```sh\n(?P<command>.*?)\n```|(?P<table>(?:^\|.*\n)+)|\(\.\./images/(?P<picture>[\w-]+)\.png\)", re.M
)


def follow(folder: Path, run: Callable[[list[str]], int] = cli.main) -> dict[str, Path]:
    """Returns a copy of the workbook as it stands at each picture, by the picture's name, at the "end",
    and of the "second way".

    `run` takes the arguments of a `dtdp-xl` command, and returns its exit status.
    """
    copies, book = {}, _FIRST_BOOK
    with chdir(folder):
        for step in _STEP.finditer(PAGE.read_text("utf-8")):
            if step["command"]:
                arguments = shlex.split(step["command"])[1:]
                book = arguments[1]
                if run(arguments):
                    raise RuntimeError(f"The tutorial's step failed: {step['command']}")
            if step["table"]:
                _type_in(list(_rows(step["table"])), Path(book))
            if step["picture"]:
                copies[step["picture"]] = Path(shutil.copy(book, folder / f"{step['picture']}.xlsx"))
    return copies | {"end": folder / _FIRST_BOOK, "second way": folder / book}


def _rows(table: str) -> Iterator[list[Any]]:
    for line in table.splitlines():
        if not line.startswith("|--"):
            yield [_as_typed(text.strip()) for text in line.split("|")[1:-1]]


def _as_typed(text: str) -> Any:
    """What Excel makes of the text."""
    for read in (float, datetime.fromisoformat):
        with suppress(ValueError):
            return read(text)
    return text or None


def _type_in(table: list[list[Any]], path: Path) -> None:
    """The first table is pasted into an empty workbook. A later one's first column says which rows it is for."""
    book = openpyxl.load_workbook(path) if path.exists() else openpyxl.Workbook()
    header, *rows = table
    if not path.exists():
        for row in table:
            book.active.append(row)
    elif header[0] == "Setting":
        row_of = {cell.value: cell.row for cell in book["Settings"]["A"]}
        for label, value in rows:
            _type(book["Settings"].cell(row_of[label], 2), value)
    else:
        sheet = book[next(name for title, name in _SHEET_WITH.items() if title in header)]
        row_of = {cell.value: cell.row for cell in sheet["A"]}
        column_of = {cell.value: cell.column for cell in sheet[1]}
        for row in rows:
            number = row_of.get(row[0]) or sheet.max_row + 1
            for title, value in zip(header, row, strict=True):
                if value:
                    _type(sheet.cell(number, column_of[title]), value)
    book.save(path)


def _type(cell: Any, value: Any) -> None:
    if isinstance(value, str) and value.endswith("%"):
        value, cell.number_format = float(value[:-1]) / 100, "0.0%"
    cell.value = None if value == "(clear it)" else value
