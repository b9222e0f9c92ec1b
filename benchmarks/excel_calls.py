"""The calls from Python to Excel that the Solve button makes: python -m benchmarks.excel_calls [ORDERS ...]

They are counted in the tests' simulated Excel for Windows, under xlwings' real code. In a real one each crosses from
one process to another.
"""

import sys
import tempfile
from pathlib import Path

import openpyxl
import pytest

from benchmarks.random_books import random_problem, save_as_workbook
from dtdp_xl.addin.host import ADDIN_NAME, Host
from dtdp_xl.addin.install import build
from tests.addin import windows
from tests.addin.simulator import Simulator


def count_calls(orders: int, folder: Path) -> list[int]:
    """For a first solve, for a second, and the times that the second consults the printer."""
    host, path = Host("win32", folder, sys.executable, "utf-8"), folder / f"{orders}.xlsx"
    build(host, folder / ADDIN_NAME)
    save_as_workbook(random_problem(orders, 4, seed=1), path)
    book = openpyxl.load_workbook(path)
    book["Settings"].append(["Gap", 0.05])
    book.save(path)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setattr(Host, "current", lambda: host)
        excel = Simulator(folder / ADDIN_NAME)
        windows.connect(excel, patch)
        excel.open_workbook(path)
        return [windows.calls_of_solve(excel), windows.calls_of_solve(excel), excel.application.printer_calls // 2]


def main() -> None:
    print("| Orders | First solve | Solving again | Calls to the printer |\n|---|---|---|---|")
    for orders in map(int, sys.argv[1:] or (12, 100, 300, 1000)):
        with tempfile.TemporaryDirectory() as folder:
            print("|", " | ".join(f"{figure:,}" for figure in (orders, *count_calls(orders, Path(folder)))), "|")


if __name__ == "__main__":
    main()
