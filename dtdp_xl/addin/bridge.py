"""Python's line to the add-in's VBA, and to the person in front of Excel."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from dtdp_xl.books.excel.automation import ExcelError
from dtdp_xl.books.excel.library import BACK_ENDS

_TITLE = "DTDP"
_ESCAPE_KEY = 0x1B
# A key that is down, or was pressed since the last question.
_PRESSED = 0x8001
# Windows puts a ghost in the place of a window that seems not to respond.
_EXCEL_WINDOWS = ("XLMAIN", "Ghost")
OSASCRIPT = "/usr/bin/osascript"
# The texts come as arguments, so none of a workbook's is ever read as AppleScript.
_MAC_ALERT = "display alert (item 1 of argv) message (item 2 of argv) as {}"


class Bridge:
    """Calling it runs an action of the Bridge module in the add-in called `addin_name`, in an xlwings app."""

    def __init__(self, app: Any, addin_name: str) -> None:
        self.app = app
        self.is_mac: bool = type(app.impl).__module__ == BACK_ENDS["darwin"]
        self._back_end = sys.modules[type(app.impl).__module__]
        self._macro = app.macro("'{}'!DtdpBridge".format(addin_name.replace("'", "''")))

    def __call__(self, action: str, *arguments: str) -> str:
        answer = str(self._macro(action, *arguments))
        if not answer.startswith("+"):
            raise ExcelError(f"Excel refused a step ({action}): {answer.removeprefix('-')}")
        return answer[1:]

    def say(self, text: str) -> None:
        """In the status bar. A busy Excel may miss it, which must not end the work."""
        with suppress(Exception):
            self.app.status_bar = f"{_TITLE}: {text}"

    def alert(self, message: str, *, is_fault: bool) -> None:
        """A message box, which waits for as long as its reader does."""
        if not self.is_mac:
            self.app.alert(message, title=_TITLE, mode="critical" if is_fault else "info")
            return
        # xlwings' own gives up after a minute, and first asks System Events for leave, which may never be answered.
        script = ["on run argv", "activate", _MAC_ALERT.format("critical" if is_fault else "informational"), "end run"]
        lines = [word for line in script for word in ("-e", line)]
        subprocess.run([OSASCRIPT, *lines, _TITLE, message.replace("\0", "")], capture_output=True, check=False)

    def paint(self, job: str) -> None:
        self("paint", job)

    def watch_escape(self) -> None:
        """Forget any earlier press of Esc, and notice the next."""
        if self.is_mac:
            with suppress(Exception):
                self("watch escape")
        else:
            self.was_escape_pressed()

    def was_escape_pressed(self) -> bool:
        """Whether Esc was pressed in Excel. On Windows the VBA cannot tell, since it is waiting for Python."""
        with suppress(Exception):
            if self.is_mac:
                return bool(self("was escape pressed"))
            windows = self._back_end.win32gui
            is_pressed = self._back_end.win32api.GetAsyncKeyState(_ESCAPE_KEY) & _PRESSED
            return bool(is_pressed) and windows.GetClassName(windows.GetForegroundWindow()) in _EXCEL_WINDOWS
        return False

    @contextmanager
    def autosave_paused(self, book_name: str) -> Iterator[None]:
        """So that OneDrive and SharePoint never get, or show to a co-author, results that are half written."""
        with suppress(ExcelError):
            self("pause autosave", book_name)
        try:
            yield
        finally:
            with suppress(Exception):
                self("resume autosave")
