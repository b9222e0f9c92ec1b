"""xlwings' real Mac back end, with the simulator where appscript would be.

Each term must be in Excel's AppleScript dictionary, which xlwings ships. Values take the shapes that xlwings
expects from a Mac: flat rows, "" for a blank, and no value for an error.
"""

import functools
import importlib
import sys
from datetime import datetime
from types import SimpleNamespace
from unittest import mock

import xlwings
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import VBACurrency, VBADate, VBAInt
from pyopenvba.interpreter._values import NULL
from xlwings import mac_dict

from tests.addin.simulator import to_python, to_vba

_TERMS = {term[0] for kind in (mac_dict.properties, mac_dict.elements, mac_dict.commands) for term in kind}
_PROPERTIES = {
    **{"first_row_index": "Row", "first_column_index": "Column", "date_1904": "Date1904"},
    **{name: name.replace("_", "") for name in ("name", "value", "value2", "number_format", "status_bar")},
    "merge_cells": "MergeCells",
    **{name: name.replace("_", "") for name in ("screen_updating", "enable_events", "display_alerts", "calculation")},
}
_ELEMENTS = {
    "workbooks": "Workbooks",
    "worksheets": "Worksheets",
    "cells": "Range",
    "rows": "Rows",
    "columns": "Columns",
}
_COUNTED = {"row": "Rows", "column": "Columns", "worksheet": "Worksheets"}
_CALCULATION = {"calculation_automatic": -4105, "calculation_manual": -4135}


class Keyword:
    def __init__(self, name):
        self.AS_name = name


class _Keywords:
    @functools.cache  # noqa: B019
    def __getattr__(self, name):
        return Keyword(name)


k = _Keywords()


class Reference:
    """`find` gives the simulated object. As on a Mac, a reference by name is followed anew each time."""

    def __init__(self, excel, find):
        self._excel, self._find = excel, find

    def __getattr__(self, term):
        assert term in _TERMS, f"Excel has no term {term}"
        if term == "merge_area":
            return Reference(self._excel, lambda: self._find().vba_get("MergeArea"))
        if term in _ELEMENTS:
            return _Elements(lambda key: Reference(self._excel, lambda: self._find().vba_get(_ELEMENTS[term], [key])))
        return SimpleNamespace(get=lambda: self._get(term), set=lambda value: self._set(term, value))

    def exists(self):
        try:
            return bool(self._find())
        except VBARuntimeError:
            return False

    def count(self, each):
        return int(self._find().vba_get(_COUNTED[each.AS_name]).vba_get("Count"))

    def get_address(self):
        return self._find().vba_get("Address")

    def delete(self):
        self._find().vba_get("Delete")

    def run_VB_macro(self, macro, **arguments):
        assert all(type(value) in (str, int, float, bool) for value in arguments.values())
        return self._excel.run_macro(macro, arguments.values())

    def _get(self, term):
        found = self._find()
        if term == "string_value":
            width, texts = self.count(k.column), [cell.vba_get("Text") for cell in found.vba_iterate()]
            value = [texts[start : start + width] for start in range(0, len(texts), width)] if texts[1:] else texts[0]
        else:
            value = to_python(found.vba_get(_PROPERTIES[term]), lambda _: k.missing_value, _outward)
        if term == "calculation":
            return next(getattr(k, name) for name, number in _CALCULATION.items() if number == value)
        if not isinstance(value, list):
            return "" if value is None else value
        rows = [["" if item is None else item for item in row] for row in value]
        return rows if len(rows) > 1 else rows[0]

    def _set(self, term, value):
        value = _CALCULATION[value.AS_name] if term == "calculation" else value
        self._find().vba_set(_PROPERTIES[term], to_vba(value, _inward))


class _Elements:
    def __init__(self, element):
        self._element = element

    def __getitem__(self, key):
        return self._element(key)


def _outward(value):
    if isinstance(value, VBADate):
        return value.to_datetime()
    if isinstance(value, VBACurrency):
        return round(float(value), 4)
    return k.missing_value if value is NULL else int(value) if isinstance(value, VBAInt) else value


def _inward(value):
    return VBADate.from_datetime(value) if isinstance(value, datetime) else value


@functools.cache
def _load():
    stand_ins = {name: mock.MagicMock() for name in ("aem", "appscript", "appscript.reference", "osax", "psutil")}
    stand_ins["appscript"].k = k
    before = {name: sys.modules.get(name) for name in stand_ins}
    sys.modules.update(stand_ins)
    try:
        with mock.patch("atexit.register", lambda run: run):
            return importlib.import_module("xlwings._xlmac")
    finally:
        for name, module in before.items():
            sys.modules.pop(name)
            sys.modules.update({name: module} if module else {})


def connect(excel, monkeypatch):
    """Make `excel` the Excel that xlwings finds, and run in this process what its VBA starts."""
    back_end = _load()
    monkeypatch.setattr(back_end.App, "pid", 4242)
    app = xlwings.App(impl=back_end.App(xl=Reference(excel, lambda: excel.application)))

    def script(_name, _handler, request):
        _program, code, addin_name = request.split("\n")
        with mock.patch.object(sys, "argv", ["-c", addin_name]):
            exec(code, {})
        return "started"

    monkeypatch.setattr(back_end.App, "alert", lambda _app, text, *_: excel.alerts.append(text))
    monkeypatch.setattr(xlwings, "apps", SimpleNamespace(active=app))
    excel.system.script = script
    return app
