"""Runs the checklist in the user's Excel, from the button or from `doctor --excel`, and saves its report."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from dtdp_xl.addin.bridge import Bridge
from dtdp_xl.addin.checklist import Checklist
from dtdp_xl.addin.excel_support import load_excel_support
from dtdp_xl.addin.finding import Finding
from dtdp_xl.addin.host import ADDIN_NAME, Host, InstallError
from dtdp_xl.addin.scratch import write_order_book

_SECONDS_FOR_EXCEL = 90
_USERS_FOLDER = re.compile(r"([a-z]:)?[\\/]+users[\\/]+[^\\/\n]+", re.IGNORECASE)


def from_button(host: Host, bridge: Bridge) -> list[Finding]:
    with host.scratch_folder() as folder:
        return list(Checklist(bridge, Path(folder)).run(starts_python=False))


def from_outside(host: Host) -> Iterator[Finding]:
    """Excel is started as a user would start it, since under automation it loads no add-in. It is left running."""
    with host.scratch_folder() as folder:
        first = Path(folder, f"{Path(folder).name}.xlsx")
        write_order_book(first)
        try:
            book = _opened_in_excel(host, first)
        except Exception as error:
            yield Finding("Excel", str(error), "Start Excel, close any dialog that it shows, and try again.")
            return
        bridge = Bridge(book.app, ADDIN_NAME)
        try:
            yield from Checklist(bridge, Path(folder)).run(starts_python=True)
        finally:
            with suppress(Exception):
                bridge("ready")
            with suppress(Exception):
                book.close()


def save_report(host: Host, findings: Iterable[Finding]) -> Path:
    """The findings come from made-up workbooks, and folders that name the user are shortened to ~."""
    text = "\n".join([f"dtdp-xl self-test, {datetime.now():%Y-%m-%d %H:%M}", "", *map(str, findings), ""])
    text = _USERS_FOLDER.sub("~", text.replace(str(host.home), "~"))
    path = host.self_test_report
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InstallError(f"The report cannot be saved as {path}: {error.strerror or error}.") from None
    return path


def start_excel(path: Path) -> None:
    """Open a file in Excel, which starts if it is not running."""
    if sys.platform == "win32":
        os.startfile("excel.exe", arguments=f'"{path}"')
    else:
        subprocess.run(["/usr/bin/open", "-b", "com.microsoft.Excel", path], check=True, capture_output=True)


def _opened_in_excel(host: Host, path: Path) -> Any:
    xlwings = load_excel_support(host)
    start_excel(path)
    deadline = time.monotonic() + _SECONDS_FOR_EXCEL
    while time.monotonic() < deadline:
        # An Excel that is starting fails in many ways.
        with suppress(Exception):
            for app in xlwings.apps:
                with suppress(KeyError):
                    return app.books[path.name]
        time.sleep(0.5)
    raise InstallError(f"it did not open a scratch workbook within {_SECONDS_FOR_EXCEL} seconds")
