"""Loads what it takes to reach Excel. Only the standard library is loaded until it is called."""

import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

from dtdp_xl.addin.host import Host


def load_excel_support(host: Host) -> Any:
    """xlwings, ready to reach Excel. If it is not, this raises the cause."""
    if sys.platform == "win32" and "win32com.client" not in sys.modules:
        # pywin32 keeps what it learns of Excel in the temporary folder, where a clean-up leaves half of it.
        win32com = import_module("win32com")
        with suppress(OSError):
            host.com_cache.mkdir(parents=True, exist_ok=True)
            vars(win32com)["__gen_path__"] = str(host.com_cache)
            win32com.gen_py.__path__ = [str(host.com_cache)]
    from dtdp_xl.books.excel.library import BACK_ENDS, load_back_end, load_xlwings

    if sys.platform in BACK_ENDS:
        load_back_end(sys.platform)
    return load_xlwings()
