"""How pages print, set in a running Excel. Each change there consults the printer, which may be slow or offline."""

from collections.abc import Sequence

from dtdp_xl.books.excel.automation import Automation, Constant
from dtdp_xl.books.excel.sheet import LiveSheet
from dtdp_xl.cells.page import Page


def set_printing(excel: Automation, sheets: Sequence[tuple[LiveSheet, Page]]) -> None:
    if not sheets:
        return
    with excel.printer_left_alone():
        for live, page in sheets:
            excel.set(live.sheet.api, "DisplayPageBreaks", False)
            excel.call(live.sheet.api, "ResetAllPageBreaks")
            setup = {
                "Orientation": Constant.LANDSCAPE if page.landscape else Constant.PORTRAIT,
                "PrintArea": excel.separator(live.sheet).join(area.address for area in page.print_areas),
                "PrintTitleRows": page.repeated_rows or "",
                "PrintTitleColumns": page.repeated_columns or "",
                **{"Zoom": False, "FitToPagesWide": 1, "FitToPagesTall": False},
            }
            excel.set_each(excel.part(live.sheet.api, "PageSetup"), setup)
            for row in page.printed_breaks:
                excel.set(excel.cells(live.sheet, f"{row + 1}:{row + 1}"), "PageBreak", Constant.PAGE_BREAK)
