"""xlwings' real Mac back end, with the simulator where appscript would be.

Each term must be in Excel's AppleScript dictionary, which xlwings ships, and each keyword has the number that the
dictionary gives it. Values take the shapes that xlwings expects from a Mac: flat rows, and "" for a blank. An error
cell in a block crashes Excel, as xlwings' issues 1028, 1188 and 1924 report.
"""

import functools
import importlib
import sys
from datetime import datetime
from types import SimpleNamespace
from unittest import mock

import xlwings
from pyopenvba.exceptions import VBARuntimeError, VBAUnsupportedError
from pyopenvba.interpreter import VBACurrency, VBADate, VBAInt, VBAObject
from pyopenvba.interpreter._values import NULL
from xlwings import mac_dict

from dtdp_xl.addin import bridge
from tests.addin.simulator import run_python, to_python, to_vba

_TERMS = {term[0] for kind in (mac_dict.properties, mac_dict.elements) for term in kind}
_PARAMETERS = {name: {one[0] for one in parameters} for name, _, parameters in mac_dict.commands}
_NUMBERS = {name: int.from_bytes(code[2:], "big", signed=True) for name, code in mac_dict.enums}
# The object model's names, where they are not the term without its spaces.
_MEMBERS = {
    **{"first_row_index": "Row", "first_column_index": "Column", "left_position": "Left", "entry_index": "Index"},
    **{"font_size": "Size", "page_orientation": "Orientation", "validation_type": "Type", "references": "RefersTo"},
    **{"chart_format": "Format", "line_format": "Line", "fill_format": "Fill", "series_values": "Values"},
    **{"cells": "Range", "named_items": "Names", "series_points": "Points", "series": "SeriesCollection"},
    **dict.fromkeys(("data_label_text", "axis_title_text", "chart_title_text"), "Text"),
    **{"activate_object": "Activate", "clear_range": "Clear", "copy_range": "Copy"},
    **{"autofilter_range": "AutoFilter", "add_data_validation": "Add"},
    **{"insert_into_range": "Insert", "clear_range_formats": "ClearFormats", "total": "ShowTotals", "what": "Paste"},
    **{"protect_worksheet": "Protect", "worksheet_contents": "Contents", "list_object": "ListObjects"},
    **{"allow_using_pivot_table": "AllowUsingPivotTables"},
}
_COLLECTIONS = ("sheets", "worksheets", "named_items")
_COLOURS = ("color", "fore_color", "marker_foreground_color", "marker_background_color")
_KEYWORDS = {"calculation": "calculation_", "validation_type": "validate"}


class CommandError(Exception):
    pass


class ExcelCrashed(BaseException):
    pass


class Keyword:
    def __init__(self, name):
        self.AS_name = name


class _Keywords:
    @functools.cache  # noqa: B019
    def __getattr__(self, name):
        return Keyword(name)


k = _Keywords()


def _member(term):
    return _MEMBERS.get(term) or term.removesuffix("_object").replace("_", "")


def _sent(command):
    """A command that takes only the dictionary's parameters, and fails as appscript's do."""

    @functools.wraps(command)
    def send(*given, **parameters):
        try:
            return command(*given, **parameters)
        except VBARuntimeError as error:
            raise CommandError(error) from error

    return send


class Reference:
    """As on a Mac, a reference is a path that is followed anew each time."""

    def __init__(self, excel, owner=None, term=None, key=None):
        self._excel, self._owner, self._term, self._key = excel, owner, term, key

    def __getattr__(self, term):
        if term in _PARAMETERS:
            return functools.partial(self._command, term)
        assert term in _TERMS or term in ("end", "after"), f"Excel has no term {term}"
        return Reference(self._excel, self, term)

    def __getitem__(self, key):
        return Reference(self._excel, self._owner, self._term, key)

    def ID(self, key):
        return self[key]

    def _find(self):
        if self._owner is None:
            return self._excel.application
        owner = self._owner._find()
        if self._term == "chart_objects" and isinstance(self._key, str):
            return next(one for one in owner.vba_get("ChartObjects").items if one["name"] == self._key)
        return owner.vba_get(_member(self._term), [] if self._key is None else [self._key])

    @_sent
    def get(self):
        self._excel.round_trips += 1
        if (self._owner._term, self._term) == ("rows", "hidden"):
            rows = self._owner._owner._find()
            first, count = int(rows.vba_get("Row")), int(self._owner._find().vba_get("Count"))
            return [_is_hidden(rows.sheet.vba_get("Rows", [row])) for row in range(first, first + count)]
        if self._owner._term in _COLLECTIONS and self._owner._key is None:
            return [self._value(item) for item in self._owner._find().vba_iterate()] or k.missing_value
        if self._term in _COLLECTIONS:
            return [self[at] for at in range(1, int(self._find().vba_get("Count")) + 1)] or k.missing_value
        return self._value(self._owner._find())

    @_sent
    def set(self, value):
        self._excel.round_trips += 1
        owner, member = self._owner._find(), _member(self._term)
        if self._term in _COLOURS:
            red, green, blue = value
            value = red + 256 * green + 65536 * blue
        if self._term == "fore_color":
            owner, member = owner.vba_get(member), "RGB"
        owner.vba_set(member, to_vba(value, _inward))

    def exists(self):
        try:
            return self._find() is not None
        except VBARuntimeError:
            return False

    def properties(self):
        return {k.references: self.references.get()}

    @_sent
    def count(self, each):
        self._excel.round_trips += 1
        collection = _MEMBERS.get(each.AS_name) or each.AS_name.replace("_", "") + "s"
        return int(self._find().vba_get(collection).vba_get("Count"))

    @_sent
    def get_address(self, external=False):
        return self._find().vba_get("Address", named={"External": external})

    def close(self, saving):
        self._find().vba_get("Close", [saving is not k.no])

    def evaluate(self, name):
        """The simulator evaluates in the active workbook alone."""
        self._excel.round_trips += 1
        found = self._excel.application.vba_get("Evaluate", [name.replace(f"[{self._excel.workbook.name}]", "")])
        return to_python(found, lambda _: k.missing_value, _outward)

    def get_international(self, data_type):
        return self._excel.application.international[_NUMBERS[data_type.AS_name] - 1]

    def get_has_axis(self, axis_type, axis_group):
        return True

    def get_axis(self, axis_type, which_axis):
        return SimpleNamespace(AS_aemreference=SimpleNamespace(_key=_NUMBERS[axis_type.AS_name]))

    @_sent
    def make(self, new, at, with_properties=None):
        given = {key.AS_name: _inward(value) for key, value in (with_properties or {}).items()}
        place = at._owner if at._term in ("end", "after") else at
        if new is k.worksheet:
            return self.worksheets[place._owner._find().vba_get("Worksheets").Add(After=place._find()).name]
        if new is k.named_item:
            place._find().vba_get("Names").vba_get("Add", [given["name"], given["references"]])
            return place.named_items[given["name"]]
        if new is k.chart_object:
            box = [given[side] for side in ("left_position", "top", "width", "height")]
            return place.chart_objects[place._find().vba_get("ChartObjects").Add(*box)["name"]]
        assert new is k.series
        return place._find().vba_get("SeriesCollection").NewSeries().vba_set("Values", given["series_values"])

    def run_VB_macro(self, macro, **arguments):
        assert all(type(value) in (str, int, float, bool) for value in arguments.values())
        return self._excel.run_macro(macro, arguments.values())

    @_sent
    def _command(self, term, **parameters):
        assert parameters.keys() <= _PARAMETERS[term], f"{term} takes no {parameters}"
        self._excel.round_trips += 1
        named = {_member(name): _inward(value) for name, value in parameters.items()}
        return to_python(self._find().vba_get(_member(term), named=named), lambda _: k.missing_value, _outward)

    def _value(self, owner):
        if self._term == "string_value":
            texts = [_text(cell) for cell in owner.vba_iterate()]
            width = int(owner.vba_get("Columns").vba_get("Count"))
            value = [texts[start : start + width] for start in range(0, len(texts), width)] if texts[1:] else texts[0]
        else:
            value = to_python(owner.vba_get(_member(self._term)), lambda _: k.missing_value, _outward)
        if (
            prefix := "sheet_"
            if (self._term, owner.vba_type_name) == ("visible", "Worksheet")
            else _KEYWORDS.get(self._term)
        ):
            return next(getattr(k, name) for name, n in _NUMBERS.items() if name.startswith(prefix) and n == value)
        if self._term == "value2" and value is k.missing_value:
            raise ExcelCrashed
        if not isinstance(value, list):
            return "" if value is None else value
        rows = [["" if item is None else item for item in row] for row in value]
        if any(k.missing_value in row for row in rows):
            raise ExcelCrashed
        return rows[0] if len(rows) == 1 else rows


def _text(cell):
    return "" if _is_hidden(cell.vba_get("EntireColumn")) else cell.vba_get("Text")


def _is_hidden(row_or_column):
    try:
        return row_or_column.vba_get("Hidden")
    # The simulator cannot measure a row that fits its wrapped text.
    except VBAUnsupportedError:
        return False


def _outward(value):
    if isinstance(value, VBADate):
        return value.to_datetime()
    if isinstance(value, VBACurrency):
        return round(float(value), 4)
    if isinstance(value, VBAObject):
        return None
    return k.missing_value if value is NULL else int(value) if isinstance(value, VBAInt) else value


def _inward(value):
    if isinstance(value, Keyword):
        return _NUMBERS[value.AS_name]
    if isinstance(value, Reference):
        return value._find()
    assert type(value) in (str, int, float, bool, datetime), f"An Apple event cannot carry {value!r}"
    return VBADate.from_datetime(value) if isinstance(value, datetime) else value


@functools.cache
def _load():
    stand_ins = {name: mock.MagicMock() for name in ("aem", "appscript", "appscript.reference", "osax", "psutil")}
    stand_ins["appscript"].k = k
    stand_ins["appscript"].reference.CommandError = stand_ins["appscript.reference"].CommandError = CommandError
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
    app = xlwings.App(impl=back_end.App(xl=Reference(excel)))

    def script(_name, _handler, request):
        _program, code, addin_name = request.split("\n")
        if run_python(code, addin_name):
            excel.alerts.append("Python could not run DTDP")
        return "started"

    def osascript(command, **_):
        *script, _title, message = command
        assert script[0] == bridge.OSASCRIPT
        assert message not in "".join(script)
        excel.alerts.append(message)

    monkeypatch.setattr(bridge, "subprocess", SimpleNamespace(run=osascript))
    monkeypatch.setattr(xlwings, "apps", mock.MagicMock(active=app, __iter__=lambda _: iter([app])))
    excel.system.script = script
    excel.press_escape = lambda: excel.run_macro(excel.application.keys["{ESC}"], [])
    return app
