"""xlwings, loaded so that it does no harm."""

import atexit
import sys
from importlib import import_module
from typing import Any

BACK_ENDS = {"win32": "xlwings._xlwindows", "darwin": "xlwings._xlmac"}


def load_xlwings() -> Any:
    """xlwings without its exit hook, unless the calling script has imported it and so chosen to have that.

    On Windows the hook kills every Excel that shows no workbook, or only one in Protected View. On a Mac it runs
    any macro that is called CleanUp.
    """
    is_first = "xlwings" not in sys.modules
    xlwings = import_module("xlwings")
    for name in BACK_ENDS.values() if is_first else ():
        if exit_hook := getattr(sys.modules.get(name), "cleanup", None):
            atexit.unregister(exit_hook)
    return xlwings


def load_back_end(system: str) -> Any:
    """What xlwings drives Excel with. If pywin32 or appscript is broken, this raises the error that xlwings hides."""
    load_xlwings()
    return import_module(BACK_ENDS[system])
