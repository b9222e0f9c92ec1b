"""xlwings' real Windows back end, function server and decorators, with the simulator where pywin32 would be."""

import ctypes
import datetime
import functools
import importlib
import importlib.util
import shlex
import sys
from decimal import Decimal
from types import SimpleNamespace
from unittest import mock

import xlwings
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import MISSING, VBACollection, VBACurrency, VBADate, VBAInt, VBAObject, method
from pyopenvba.interpreter._values import NULL

from tests.addin.simulator import to_python, to_vba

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

    def __init__(self, target):
        vars(self)["target"] = target

    def __getattr__(self, name):
        if name == "_oleobj_":
            interface = _RANGE_INTERFACE if self.target.vba_type_name == "Range" else ""
            return mock.Mock(**{"GetTypeInfo.return_value.GetTypeAttr.return_value.iid": interface})
        member = self.target.vba_member(name)
        if member and (member.kind == "method" or name == "Range"):
            return lambda *arguments, **named: self._get(name, arguments, named)
        return self._get(name)

    def __setattr__(self, name, value):
        self.target.vba_set(name, _inward(value))

    def __call__(self, *arguments):
        return self._get("Item", arguments)

    def __bool__(self):
        return True

    def __iter__(self):
        assert isinstance(self.target, VBACollection)
        return map(Com, self.target.vba_iterate())

    def _get(self, name, arguments=(), named=None):
        try:
            named = {key: _inward(value) for key, value in (named or {}).items()}
            return _outward(self.target.vba_get(name, [_inward(value) for value in arguments], named))
        except VBARuntimeError as error:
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
    spec = importlib.util.find_spec("dtdp_xl.udfs")
    functions = importlib.util.module_from_spec(spec)
    with mock.patch.multiple(xlwings, func=udfs.xlfunc, arg=udfs.xlarg, ret=udfs.xlret):
        spec.loader.exec_module(functions)
    udfs.udf_modules[spec.name] = {"module": functions, "filetime": None}
    return back_end, server, functions


def decorated_functions():
    return _load()[2]


def connect(excel, monkeypatch):
    """Make `excel` the Excel that xlwings finds, and run in this process what its VBA starts."""
    back_end, server, _ = _load()

    class Application(Com):
        def Run(self, macro, *arguments):
            return _outward(excel.run_macro(macro, map(_inward, arguments)))

    class Server(VBAObject):
        @method
        def CallUDF(self, module, name, arguments):
            return _inward(server.XLPython().CallUDF(module, name, _outward(arguments)))

    def shell(command):
        _program, *_flags, code, addin_name, window = (word.strip('"') for word in shlex.split(command, posix=False))
        with mock.patch.object(sys, "argv", ["-c", addin_name, window]):
            exec(code, {})
        return 0

    def message_box(_window, text, *_):
        excel.alerts.append(text)
        return 1

    monkeypatch.setattr(back_end, "get_xl_app_from_hwnd", {4242: Application(excel.application)}.__getitem__)
    back_end.win32api.MessageBox = message_box
    monkeypatch.setattr(xlwings.engines, "engines_by_name", {"excel": xlwings.Engine(impl=back_end.engine)})
    excel.system.shell, excel.system.server = shell, lambda _command: Server()
    return xlwings.App(impl=back_end.App(xl=4242))
