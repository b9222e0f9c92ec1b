"""What Excel starts Python for: `run` for a button, and `serve` for the cell functions.

Only the standard library is loaded until the log is open, so that a broken package leaves its trace there.
"""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages
from typing import Any

from dtdp_xl.addin.excel_support import load_excel_support
from dtdp_xl.addin.host import Host
from dtdp_xl.addin.log import logged


def run(button: str) -> None:
    """Excel passes the add-in's file name and, on Windows, its window handle."""
    with _started(button) as xlwings, _only_run() as is_first:
        from dtdp_xl.addin.bridge import Bridge
        from dtdp_xl.addin.buttons import Buttons

        addin_name, *window = sys.argv[1:]
        app = xlwings.App(impl=xlwings._xlwindows.App(xl=int(window[0]))) if window else xlwings.apps.active
        if is_first:
            Buttons(Bridge(app, addin_name)).press(button)


def serve(class_id: str) -> None:
    """The server for cell functions, which lives as long as Excel does."""
    with _started("cell functions") as xlwings:
        import_module("dtdp_xl.udfs")
        xlwings.serve(class_id)


def rehearse() -> None:
    """Start as a button does, and load all that any button or function could need."""
    load_excel_support(Host.current())
    for module in walk_packages([str(Path(__file__).parents[1])], "dtdp_xl."):
        if not module.name.endswith("__main__"):
            import_module(module.name)


@contextmanager
def _started(what: str) -> Iterator[Any]:
    host = Host.current()
    with logged(host, what):
        # Windows would look for programs in Excel's current folder, which is often the workbook's.
        os.chdir(sys.exec_prefix)
        try:
            yield load_excel_support(host)
        except Exception:
            # In case it was the cause. The next start makes it anew.
            shutil.rmtree(host.com_cache, ignore_errors=True)
            raise


@contextmanager
def _only_run() -> Iterator[bool]:
    """False while another button is at work. On Windows the VBA sees to that, since it waits for Python."""
    if sys.platform != "darwin":
        yield True
        return
    import fcntl

    with Path(tempfile.gettempdir(), "dtdp-xl.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            yield False
        else:
            yield True
