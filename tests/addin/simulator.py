"""pyOpenVBA's Excel in memory, running the built add-in's own VBA.

Its cells, formats, names and windows follow measurements of real Excel. It has no charts or page setup, so
those are recorded here, and each member is checked against Excel's type library.
"""

import functools
import itertools
import json
import os
import re
import sys
import zlib
from dataclasses import replace
from importlib.resources import files
from unittest import mock

from pyopenvba import ExcelFile
from pyopenvba.apps.excel import Application, ExcelApplication, Workbook, Worksheet, _validation
from pyopenvba.apps.excel._model import Range, Workbooks
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, MISSING, VBAArray, VBACollection, VBAErrorValue, VBAObject, method
from pyopenvba.interpreter._objects import MemberSpec
from pyopenvba.powerquery import _opc

# The operating system's share of the VBA: a DLL, the file system and AppleScript.
_SYSTEM = """
Function XLPy()
    Set XLPy = CreateObject("System").Server(XLPyCommand())
End Function
Function FileLen(path)
    FileLen = CreateObject("System").FileLen(path)
End Function
Function GetActiveWindow()
    GetActiveWindow = 1
End Function
Function FindWindowExA(parent, after, className, title)
    FindWindowExA = CreateObject("System").NextChild(after, className)
End Function
Function WindowClassInto(letters)
    Dim found As String, position As Long
    found = CreateObject("System").WindowClass()
    For position = 1 To Len(found)
        letters(position - 1) = Asc(Mid$(found, position, 1))
    Next position
    WindowClassInto = Len(found)
End Function
"""
_MAC_SYSTEM = """
Function AppleScriptTask(script, handler, request)
    AppleScriptTask = CreateObject("System").AppleScriptTask(script, handler, request)
End Function
"""
_CHART_NAMES = (f"Chart {number}" for number in itertools.count(1))
_PART_TYPES = {
    **{"format": "ChartFormat", "line": "LineFormat", "fill": "FillFormat", "forecolor": "ColorFormat"},
    **{"points": "Point", "axes": "Axis", "majorgridlines": "Gridlines"},
    **{name.lower(): name for name in ("DataLabel", "Font", "AxisTitle", "TickLabels", "Legend", "ChartTitle")},
}


# The classes of the windows in a dialog (Excel-DNA's pull request 377).
WIZARD = (*["EDTBX"] * 5, "ScrollBar")
# Excel's international settings, by their numbers.
ENGLISH = {3: ".", 4: ",", 5: ",", 6: "R", 19: "y", 20: "m", 21: "d", 22: "h", 23: "m", 24: "s", 26: "General"}


@functools.cache
def _type_library():
    types = json.loads((files("pyvbaanalysis") / "data" / "excel_host_model.json").read_text("utf-8"))["types"]
    return {name: {one["name"].lower(): one for one in kind["members"]} for name, kind in types.items()}


def library_member(target, name):
    """What Excel's type library says of a member, or None for an object that it does not list."""
    return _member(target.vba_type_name, name) if f"Excel.{target.vba_type_name}" in _type_library() else None


def _member(type_name, name):
    if not (found := _type_library()[f"Excel.{type_name}"].get(name.lower())):
        raise VBARuntimeError(438, f"{type_name} has no {name}")
    return found


class Recorded(VBAObject):
    """An object that keeps what is set on it, if the real one has that member."""

    def __init__(self, type_name, **values):
        self.vba_type_name, self.values = type_name, values

    def __getitem__(self, key):
        return self.values[key]

    def vba_get(self, name, args=(), named=None):
        _member(self.vba_type_name, name)
        if name.lower() == "delete":
            return self.values["delete"]() or EMPTY
        key = (name.lower(), *args) if args else name.lower()
        if key not in self.values:
            self.values[key] = Recorded(_PART_TYPES[name.lower()])
        return self.values[key]

    def vba_set(self, name, value, args=(), named=None, *, by_ref=False):
        assert _member(self.vba_type_name, name).get("access") != "read-only", name
        if isinstance(value, Range):
            self.values[f"{name.lower()} address"], value = value.vba_get("Address"), value.vba_get("Value2")
        self.values[name.lower()] = value


class Items(VBACollection):
    def __init__(self, make):
        self.items, self._make = [], make

    def vba_items(self):
        return self.items

    @method
    def Add(self, *arguments):
        item = self._make(*arguments)
        item.values["delete"] = lambda: self.items.remove(item)
        self.items.append(item)
        return item

    @method
    def NewSeries(self):
        return self.Add()


class _Chart(Recorded):
    def __init__(self):
        super().__init__("Chart")
        self.series = Items(lambda: Recorded("Series", charttype=self["charttype"]))

    def vba_get(self, name, args=(), named=None):
        if name.lower() == "seriescollection":
            return self.series.Item(*args) if args else self.series
        if name.lower() == "axes":
            return self.values.setdefault(("axes", *args), Recorded("Axis", hasmajorgridlines=args[0] == 2))
        return super().vba_get(name, args, named)


class _PageSetup(Recorded):
    def __init__(self, app):
        super().__init__("PageSetup")
        self._app = app

    def vba_set(self, *arguments, **named):
        self._app.printer_calls += self._app.print_communication
        super().vba_set(*arguments, **named)


def part(owner, name):
    """What the simulator lacks, kept on the object that it belongs to."""
    makers = {
        "charts": lambda: Items(lambda *box: Recorded("ChartObject", box=box, chart=_Chart(), name=next(_CHART_NAMES))),
        "breaks": list,
        "groups": dict,
        "autosave": lambda: [False],
        "setup": lambda: _PageSetup(owner.vba_get("Application")),
    }
    return vars(owner).setdefault(f"recorded_{name}", makers[name]())


def _add(kind, name, getter, setter=None, parameters=()):
    _member(kind.vba_type_name, name)
    kind.vba_add_member(MemberSpec(name, "property", getter, setter, parameters=parameters))


def _chart_objects(sheet, index):
    return part(sheet, "charts") if index is MISSING else part(sheet, "charts").Item(index)


def _toolbar(app, _name):
    """It is disabled in the wizard, and also while a workbook opens (xlwings' issue 1574)."""
    bar = VBAObject()
    control = VBAObject()
    control.vba_get = lambda *_: not (app.dialog_parts or app.is_opening)
    bar.vba_get = lambda *_: control
    return bar


def _set_print_communication(app, is_on):
    app.printer_calls += bool(is_on)
    app.print_communication = bool(is_on)


def _on_key(app, key, procedure):
    app.keys.pop(key) if procedure is MISSING else app.keys.update({key: procedure})


def _local_format(cells):
    code = cells.vba_get("NumberFormat")
    return _application_of(cells).local_codes.get(code, code)


def _set_local_format(cells, code):
    """An Excel in another language knows only the codes that a test has listed for it."""
    known = {local: english for english, local in _application_of(cells).local_codes.items()}
    if known and code not in known:
        raise VBARuntimeError(1004, f"Unable to set the NumberFormat property to {code}")
    cells.vba_set("NumberFormat", known.get(code, code))


def _merge_each_area(cells, merge=Range._vba_members["merge"].getter):
    for area in cells.vba_get("Areas").vba_iterate():
        merge(area)
    return EMPTY


def _paste_special(cells, what, *rest, paste=Range._vba_members["pastespecial"]):
    """The simulator pastes validation only along with everything else."""
    if int(what) != 6:
        return paste.getter(cells, what, *rest)
    source = _application_of(cells).clipboard.source
    for cell in cells.vba_iterate():
        _validation.copied(source.sheet, source.first, cells.sheet, cell.first)
    return EMPTY


def _rows_or_columns(cells):
    """Excel gives an outline level only to whole rows or whole columns."""
    ends = re.fullmatch(r"\$(\d+):\$(\d+)|\$([A-Z]+):\$([A-Z]+)", cells.vba_get("Address"))
    if not ends:
        raise VBARuntimeError(1004, "Unable to use the OutlineLevel property")
    kind = "Row" if ends[1] else "Column"
    first = int(cells.vba_get(kind))
    return [(kind, first + step) for step in range(int(cells.vba_get(f"{kind}s").vba_get("Count")))]


def _outline_level(cells):
    return part(cells.sheet, "groups").get(_rows_or_columns(cells)[0], 1)


def _set_outline_level(cells, level):
    part(cells.sheet, "groups").update(dict.fromkeys(_rows_or_columns(cells), int(level)))


def _application_of(cells):
    return cells.vba_get("Application")


def _describe(app, macro, description, category, helps):
    if app.active_book is None:
        raise VBARuntimeError(1004, "Cannot edit a macro on a hidden workbook")
    app.described[macro] = description, category, helps.elements()


_add(Worksheet, "ChartObjects", _chart_objects, parameters=("Index",))
_add(Worksheet, "PageSetup", lambda sheet: part(sheet, "setup"))
_add(Range, "PageBreak", None, lambda cells, _: part(cells.sheet, "breaks").append(int(cells.vba_get("Row"))))
_add(Range, "OutlineLevel", _outline_level, _set_outline_level)
_add(Range, "ClearOutline", lambda cells: part(cells.sheet, "groups").clear())
_add(Worksheet, "ResetAllPageBreaks", lambda sheet: part(sheet, "breaks").clear())
_add(Worksheet, "DisplayPageBreaks", lambda sheet: False, lambda sheet, value: None)
_add(Worksheet, "PivotTables", lambda sheet: Items(None))
_add(Workbook, "Date1904", lambda book: getattr(book, "is_1904", False))
_add(
    Workbook, "AutoSaveOn", lambda book: part(book, "autosave")[-1], lambda book, on: part(book, "autosave").append(on)
)
_add(Application, "International", lambda app: to_vba(app.international))
_add(
    Application,
    "EnableCancelKey",
    lambda app: app.cancel_key,
    lambda app, value: setattr(app, "cancel_key", int(value)),
)
_add(Application, "PrintCommunication", lambda app: app.print_communication, _set_print_communication)
_add(Application, "GetOpenFilename", lambda app, *_: app.picked_file, parameters=("FileFilter", "FilterIndex", "Title"))
_add(Application, "OnKey", _on_key, parameters=("Key", "Procedure"))
_add(Application, "Hwnd", lambda app: 4242)
_add(Application, "Caller", lambda app: app.caller)
_add(Application, "CommandBars", _toolbar, parameters=("Index",))
_add(Application, "MacroOptions", _describe, parameters=("Macro", "Description", "Category", "ArgumentDescriptions"))
Range._vba_members["numberformatlocal"] = MemberSpec("NumberFormatLocal", "property", _local_format, _set_local_format)
Range._vba_members["merge"] = MemberSpec("Merge", "method", _merge_each_area)
Range._vba_members["pastespecial"] = replace(Range._vba_members["pastespecial"], getter=_paste_special)
# Its own is written in Python, to give the very bytes that Excel would, and takes most of the time of a save.
_opc.raw_compress = functools.partial(zlib.compress, wbits=-15)


class _Workbooks(Workbooks):
    @method
    def Add(self, Template=MISSING):
        book = super().Add() if Template is MISSING else self.Open(Template)
        book.saved = True
        return book


class System(VBAObject):
    """Starts "processes" by calling what the test put in `shell`, `script` and `server`."""

    shell = script = server = None

    def __init__(self, app):
        self._app = app

    @method
    def Run(self, command, style, wait):
        assert (style, wait) == (0, True)
        return self.shell(command)

    @method
    def AppleScriptTask(self, script, handler, request):
        return self.script(script, handler, request)

    @method
    def Server(self, command):
        return self.server(command)

    @method
    def WindowClass(self):
        return "bosa_sdm_XL9" if self._app.dialog_parts else "XLMAIN"

    @method
    def NextChild(self, after, class_name):
        children = enumerate(self._app.dialog_parts, 1)
        return next((handle for handle, name in children if handle > int(after) and name == class_name), 0)

    @method
    def OpenTextFile(self, path, mode, create, encoding):
        assert (mode, encoding) == (1, -1)
        self.FileLen(path)
        with open(path, encoding="utf-16") as stream:
            text, note = stream.read(), VBAObject()
        note.vba_get = lambda name, *_: {"ReadAll": text, "Close": EMPTY}[name]
        return note

    @method
    def DeleteFile(self, path):
        os.remove(path)

    @method
    def FileLen(self, path):
        if not os.path.isfile(path):
            raise VBARuntimeError(53, "File not found")
        return os.path.getsize(path)


class Simulator(ExcelApplication):
    """Without an `addin`, an Excel that has none loaded. `round_trips` counts the calls from Python."""

    round_trips = 0

    def __init__(self, addin=None, *, is_mac=False):
        super().__init__()
        app, self.system, self.alerts = self.application, System(self.application), []
        app.workbooks_, app.dialog_parts, app.described = _Workbooks(app), (), {}
        app.is_opening, app.cancel_key, app.keys = False, 1, {}
        app.print_communication, app.printer_calls, app.picked_file = True, 0, False
        app.run_macro = self.run_macro
        self.speak(ENGLISH, {})
        self._addin_name = addin and addin.name
        if addin:
            self._load(addin, is_mac)

    def speak(self, settings, codes):
        """Give Excel a language: its international settings, and its own codes for some English number formats."""
        self.application.international = [(ENGLISH | settings).get(number, 0) for number in range(1, 46)]
        self.application.local_codes = codes

    def _load(self, addin, is_mac):
        app = self.application
        app.caller, app._this_workbook = VBAErrorValue(2023), Workbook(app, addin.name)
        self.interpreter.host.create = lambda _name: self.system
        with ExcelFile(addin) as built:
            for name in built.module_names():
                if name not in ("xlwings", "Sheet1"):
                    kind = "document" if name == "ThisWorkbook" else "standard"
                    # The interpreter has no WithEvents, so a test raises those events itself.
                    source = built.get_module(name).replace("WithEvents ", "")
                    # Nor can it call Windows, or hand a function the rest of an array by its first item.
                    source = re.sub(r"Private Declare (.*_\r?\n)*.*", "", source).replace("LongPtr", "Long")
                    source = source.replace(
                        "GetClassNameA(GetActiveWindow(), letters(0), 64)", "WindowClassInto(letters)"
                    )
                    self.add_module(source.replace("#If Mac", f"#If {is_mac}"), name=name, kind=kind)
        self.add_module(_MAC_SYSTEM if is_mac else _SYSTEM, name="System")

    @property
    def messages(self):
        """From VBA, then from Python."""
        return [text for kind, text, *_ in self.dialogs if kind == "MsgBox"] + self.alerts

    @property
    def titles(self):
        return [sheet.name for sheet in self.workbook.sheets_]

    def range(self, reference):
        return self.application.vba_get("Range", [reference])

    def do(self, statements):
        """As the user would, by hand."""
        self.add_module(f"Sub ByHand()\n{statements}\nEnd Sub", name="User")
        self.run("ByHand")

    def run_macro(self, qualified_name, arguments):
        book, _, name = qualified_name.rpartition("!")
        if book != f"'{self._addin_name}'":
            raise VBARuntimeError(1004, f"Cannot run the macro {qualified_name}")
        return self.interpreter.run(name, list(arguments))

    def enter(self, reference, call):
        """Enter one call of an add-in function in a cell, and return what spills from there.

        The simulator's formulas cannot call VBA, so this does Excel's part: it works out the arguments.
        """
        name, inside = re.fullmatch(r"=?(\w+)\((.*)\)", call).groups()
        cell = self.application.caller = self.range(reference)
        texts = re.findall(r'((?:"[^"]*"|\{[^}]*\}|\([^)]*\)|[^,])*),', inside + ",")
        arguments = [cell.sheet.vba_get("Evaluate", [text]) if text else MISSING for text in texts]
        result = self.interpreter.run(name, arguments)
        rows = _rows(result)
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                text = f"'{value}" if isinstance(value, str) and value else value
                cell.vba_get("Offset", [down, across]).vba_set("Value", text)
        return rows if isinstance(result, VBAArray) else result


def run_python(code, *arguments):
    """As `python -c` would, but in this process. Returns its exit status."""
    with mock.patch.object(sys, "argv", ["-c", *arguments]):
        try:
            exec(code, {})
        except SystemExit as ending:
            return ending.code
    return 0


def _rows(value):
    if not isinstance(value, VBAArray):
        return [[value]]
    if value.dimensions == 1:
        return [value.elements()]
    down, across = (range(low, high + 1) for low, high in value.bounds)
    return [[value.get([row, column]) for column in across] for row in down]


def to_python(value, error, convert=lambda value: value):
    """A VBA value as plain data, with `error` applied to each error's number."""
    if isinstance(value, VBAArray):
        rows = [[to_python(item, error, convert) for item in row] for row in _rows(value)]
        return rows if value.dimensions == 2 else rows[0]
    if isinstance(value, VBAErrorValue):
        return error(value.number)
    return None if value is EMPTY else convert(value)


def to_vba(value, convert=lambda value: value):
    if not isinstance(value, list | tuple):
        return EMPTY if value is None else convert(value)
    if not isinstance(value[0], list | tuple):
        return VBAArray([(0, len(value) - 1)], items=[to_vba(item, convert) for item in value])
    items = [to_vba(item, convert) for column in zip(*value, strict=True) for item in column]
    return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)
