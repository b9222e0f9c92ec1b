"""One sheet of an open workbook, with what it takes to work on it."""

from dataclasses import dataclass
from typing import Any

from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.books.excel.automation import Automation, ExcelError
from dtdp_xl.books.excel.library import BACK_ENDS
from dtdp_xl.books.excel.mac import MacAutomation
from dtdp_xl.books.excel.windows import WindowsAutomation
from dtdp_xl.cells.page import Area

_AUTOMATIONS = {BACK_ENDS["win32"]: WindowsAutomation, BACK_ENDS["darwin"]: MacAutomation}


@dataclass(frozen=True)
class LiveSheet:
    """`sheet` is xlwings' object for it."""

    excel: Automation
    sheet: Any
    dates: DateSystem

    def cells(self, area: Area) -> Any:
        """The native range."""
        return self.excel.cells(self.sheet, area.address)


def automation_of(book: Any) -> Automation:
    """For the Excel that has this xlwings book open."""
    if not (kind := _AUTOMATIONS.get(type(book.impl).__module__)):
        raise ExcelError("This xlwings book is not open in Excel for Windows or Mac. Give the path of its file.")
    return kind(book.app)


def date_system(excel: Automation, book: Any) -> DateSystem:
    return DateSystem(bool(excel.get(book.api, "Date1904")))


def area_of(block: Any) -> Area:
    """Where an xlwings range lies."""
    top, left, (height, width) = block.row - 1, block.column - 1, block.shape
    return Area(top, left, top + height - 1, left + width - 1)
