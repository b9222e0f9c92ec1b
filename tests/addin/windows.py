"""xlwings' real Windows back end, function server and decorators, with the simulator where pywin32 would be."""

import ctypes
import datetime
import functools
import importlib
import re
import shlex
import sys
import threading
from decimal import Decimal
from types import SimpleNamespace
from unittest import mock

import xlwings
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import MISSING, NOTHING, VBACollection, VBACurrency, VBADate, VBAInt, VBAObject, method
from pyopenvba.interpreter._values import NULL

import dtdp_xl
from dtdp_xl.addin.bridge import Bridge
from tests.addin.simulator import library_member, run_python, to_python, to_vba

_RANGE_INTERFACE = "{00020846-0000-0000-C000-000000000046}"
_PYWIN32 = (
    *("pywintypes", "pythoncom", "win32api", "win32con", "win32event", "win32gui", "win32process", "win32timezone"),
    *("win32com", "win32com.client", "win32com.server", "win32com.server.dispatcher", "win32com.server.policy"),
    "win32com.server.util",
)


class ComError(Exception):
    hresult = -2147352567


class Com:
    """A simulated object as pywin32 shows a real one."""

    round_trips = 0

    def __init__(self, target):
        vars(self)["target"] = target

    def __getattr__(self, name):
        if name == "_oleobj_":
            interface = _RANGE_INTERFACE if self.target.vba_type_name == "Range" else ""
            return mock.Mock(**{"GetTypeInfo.return_value.GetTypeAttr.return_value.iid": interface})
        if self._is_called(name):
            return lambda *arguments, **named: self._get(name, arguments, named)
        return self._get(name)

    def __setattr__(self, name, value):
        self._is_called(name)
        self._send(lambda: self.target.vba_set(name, _inward(value)))

    def Run(self, macro, *arguments):
        return self._send(lambda: _outward(self.target.run_macro(macro, map(_inward, arguments))))

    def __call__(self, *arguments):
        return self._get("Item", arguments)

    def _is_called(self, name):
        """With Excel's type library loaded, pywin32 knows a member by its exact spelling alone."""
        listed, simulated = library_member(self.target, name), self.target.vba_member(name)
        assert not listed or listed["name"] == name, f"{name} is spelt {listed['name']}"
        takes_arguments = name in ("Range", "PivotTables") and self.target.vba_type_name != "ListObject"
        return takes_arguments or (listed["kind"] if listed else simulated.kind) == "method"

    def __bool__(self):
        return True

    def __iter__(self):
        assert isinstance(self.target, VBACollection)
        return map(Com, self.target.vba_iterate())

    def _get(self, name, arguments=(), named=None):
        named = {key: _inward(value) for key, value in (named or {}).items()}
        if named and (listed := library_member(self.target, name)):
            expected = re.findall(r"[(\[ ](\w+) As ", listed["signature"].rpartition(")")[0])[len(arguments) :]
            assert set(named) == set(expected[: len(named)]), "late binding drops what follows a skipped argument"
        return self._send(lambda: _outward(self.target.vba_get(name, [_inward(value) for value in arguments], named)))

    def _send(self, request):
        """COM ties a reference to the thread that got it."""
        assert threading.current_thread() is threading.main_thread()
        Com.round_trips += 1
        try:
            return request()
        # One number that is no date, in a date cell, fails a whole range's Value (xlwings' issue 2003).
        except (VBARuntimeError, OverflowError) as error:
            raise ComError(error) from error


def _inward(value):
    def convert(item):
        if isinstance(item, datetime.datetime):
            assert item.tzinfo, "pywin32 shifts a time that has no zone"
            return VBADate.from_datetime(item.replace(tzinfo=None))
        assert isinstance(item, Com) or type(item) in (str, int, float, bool), f"COM cannot carry {item!r}"
        return item.target if isinstance(item, Com) else item

    return to_vba(value, convert)


def _outward(value):
    def convert(item):
        if isinstance(item, VBADate):
            return item.to_datetime().replace(tzinfo=datetime.UTC)
        if isinstance(item, VBACurrency):
            return Decimal(f"{float(item):.4f}")
        if isinstance(item, VBAObject):
            return Com(item)
        return -2147352572 if item is MISSING else None if item is NULL else int(item) if type(item) is VBAInt else item

    def as_tuples(item):
        return tuple(map(as_tuples, item)) if isinstance(item, list) else item

    return as_tuples(to_python(value, lambda number: -2146828288 + number, convert))


@functools.cache
def _load():
    stand_ins = {name: mock.MagicMock(name=name) for name in _PYWIN32}
    stand_ins["pywintypes"] = SimpleNamespace(com_error=ComError, TimeType=datetime.datetime, IID=str)
    stand_ins["win32timezone"].TimeZoneInfo.utc.return_value = datetime.UTC
    stand_ins["pythoncom"].__file__ = "pythoncom.dll"
    stand_ins["win32com"].server.util.unwrap.side_effect = ValueError
    stand_ins["win32com.client"].DispatchBaseClass = object
    libraries = {name: mock.MagicMock() for name in ("oledll", "windll", "PyDLL")}
    sys.modules.update(stand_ins)
    try:
        with mock.patch.multiple(ctypes, create=True, **libraries), mock.patch("atexit.register", lambda run: run):
            back_end, udfs, server = (
                importlib.import_module(f"xlwings.{name}") for name in ("_xlwindows", "udfs", "com_server")
            )
    finally:
        for name in stand_ins:
            del sys.modules[name]

    # A second copy of our functions, made with the decorators that xlwings has on Windows.
    with mock.patch.multiple(xlwings, func=udfs.xlfunc, arg=udfs.xlarg, ret=udfs.xlret):
        functions = _second_copy("dtdp_xl.udfs")
    udfs.udf_modules[functions.__name__] = {"module": functions, "filetime": None}
    return back_end, server, functions


def _second_copy(package):
    first = importlib.import_module(package)
    modules = {name: sys.modules.pop(name) for name in list(sys.modules) if name.startswith(package)}
    try:
        return importlib.import_module(package)
    finally:
        sys.modules.update(modules)
        dtdp_xl.udfs = first


def decorated_functions():
    return _load()[2]


def calls_of_solve(excel):
    """Press Solve and count its calls, but for the status bar's, which go by the clock."""
    with mock.patch.object(Bridge, "say"):
        before = Com.round_trips
        excel.run("DtdpSolve", NOTHING)
    assert excel.messages == [], excel.messages
    return Com.round_trips - before


def connect(excel, monkeypatch):
    """Make `excel` the Excel that xlwings finds, and run in this process what its VBA starts."""
    back_end, server, _ = _load()

    class Server(VBAObject):
        @method
        def CallUDF(self, module, name, arguments):
            return _inward(server.XLPython().CallUDF(module, name, _outward(arguments)))

    def shell(command):
        _program, *_flags, code, addin_name, window = (word.strip('"') for word in shlex.split(command, posix=False))
        return run_python(code, addin_name, window)

    def key_state(key):
        return 1 if key == 27 and presses and presses.pop() else 0

    def press_escape():
        """Unless told not to, VBA would offer to end or debug the macro."""
        assert excel.application.cancel_key == 0
        presses.append(True)

    def message_box(_window, text, *_):
        excel.alerts.append(text)
        return 1

    monkeypatch.setattr(back_end, "get_xl_app_from_hwnd", {4242: Com(excel.application)}.__getitem__)
    back_end.win32api.MessageBox, back_end.win32api.GetAsyncKeyState = message_box, key_state
    back_end.win32gui.GetClassName.return_value = "XLMAIN"
    excel.press_escape, presses = press_escape, []
    monkeypatch.setattr(xlwings.engines, "engines_by_name", {"excel": xlwings.Engine(impl=back_end.engine)})
    excel.system.shell, excel.system.server = shell, lambda _command: Server()
    app = xlwings.App(impl=back_end.App(xl=4242))
    monkeypatch.setattr(xlwings, "apps", [app])
    return app
