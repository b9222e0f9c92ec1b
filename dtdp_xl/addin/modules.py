"""The add-in's VBA modules as text: those kept in `vba/`, those generated, and the part taken from xlwings."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

from dtdp_xl.addin.excel_support import load_excel_support
from dtdp_xl.addin.host import SOURCES, Host, InstallError
from dtdp_xl.installation import advice, how_to_examine, how_to_install_addin

# First, since the functions load xlwings too, and pywin32 must know by then where its cache is.
xlwings = load_excel_support(Host.current())

from dtdp_xl.udfs import DECLARATIONS  # noqa: E402
from dtdp_xl.udfs.declare import Argument, Declaration, Passed  # noqa: E402

# It runs in VBA alone, so that it can also say that Python is missing.
WHY = Declaration(
    "dtdp_why",
    "The reason why one of these functions shows an error in a cell.",
    {"cell": Argument("The cell that shows the error.")},
    optional=frozenset(),
    is_heavy=False,
)
FUNCTIONS = (*DECLARATIONS, WHY)

_HANDOVER = {Passed.VALUES: "Plain({})", Passed.RANGE: "Placed({}, False)", Passed.TABLE: "Placed({}, True)"}
_PROCEDURE = re.compile(r"^(?:Public |Private )?(Sub|Function) (\w+)\(.*?^End \1$", re.MULTILINE | re.DOTALL)
_FROM_XLWINGS = ("XLPy", "XLPyLoadDLL", "ParentFolder")
_REPLACED = ("GetConfig", "XLPyCommand")


def vba_modules(host: Host) -> dict[str, str]:
    """Module name to source. Config records the interpreter, and what the rest was made from."""
    modules = _shared_modules(host)
    config = [
        "' Written when the add-in was built. This is the only place that says which program Excel starts.",
        "Option Explicit",
        "Option Private Module",
        "",
        f"Public Const BUILT_FOR_XLWINGS As String = {_text(xlwings.__version__)}",
        f"Public Const BUILT_FROM As String = {_text(fingerprint(host))}",
        f"Public Const HOW_TO_EXAMINE As String = {_text(how_to_examine())}",
        f"Public Const HOW_TO_INSTALL As String = {_text(how_to_install_addin())}",
        *_text_function("Interpreter", host.interpreter),
        *_text_function("FailureNote", str(host.failure_note)),
    ]
    return modules | {"Config": "\n".join(config) + "\n"}


def fingerprint(host: Host) -> str:
    """Changes whenever the add-in would, other than by its interpreter or its xlwings."""
    ours = [source for name, source in _shared_modules(host).items() if name != "xlwings"]
    return hashlib.sha256("".join([*ours, source_text("ribbon.xml")]).encode()).hexdigest()[:16]


def recorded(config: str) -> tuple[str, str, str]:
    """The xlwings version, the fingerprint and the interpreter in a Config module."""
    version, built_from = re.findall(r'BUILT_\w+ As String = "(.*)"', config)
    pieces = re.findall(r'Interpreter & (?:"(.*)"|ChrW\((\d+)\))', config)
    path = "".join(chr(int(unit)) if unit else text.replace('""', '"') for text, unit in pieces)
    return version, built_from, path.encode("utf-16", "surrogatepass").decode("utf-16")


def source_text(name: str) -> str:
    return (SOURCES / name).read_text(encoding="ascii")


def _shared_modules(host: Host) -> dict[str, str]:
    modules = {name: source_text(f"{name}.bas") for name in ("Ribbon", "Bridge", "Paint", "Calls")}
    modules["ThisWorkbook"] = source_text("ThisWorkbook.cls")
    modules["Launcher"] = source_text("Mac.bas" if host.is_mac else "Windows.bas")
    modules["Functions"] = "\n".join(_functions())
    modules["Wizard"] = "\n".join(_wizard())
    return modules if host.is_mac else modules | {"xlwings": _xlwings_module()}


def _functions() -> Iterator[str]:
    yield "' Generated from dtdp_xl/udfs.\nOption Explicit\n"
    for function in DECLARATIONS:
        name, arguments = function.name, function.arguments
        handed = ", ".join(_HANDOVER[argument.passed].format(key) for key, argument in arguments.items())
        yield f"Public Function {name}({', '.join(_parameters(function))})"
        yield "    On Error GoTo failed"
        yield f"    If MustWait({function.is_heavy}) Then"
        yield f"        {name} = Postponed()"
        yield "    Else"
        # Without a workbook as its fourth argument, xlwings does not look for code in one.
        yield f'        {name} = Answer(XLPy.CallUDF("dtdp_xl.udfs", "{function.python_name}", Array({handed})))'
        yield "    End If"
        yield "    Exit Function"
        yield "failed:"
        yield f"    {name} = Failure(Err.Description)"
        yield "End Function\n"
    yield f"Public Function {WHY.name}(cell)\n    {WHY.name} = ReasonFor(cell)\nEnd Function\n"


def _parameters(function: Declaration) -> Iterator[str]:
    """Excel calls no function whose needed argument is skipped, and VBA wants the optional ones last."""
    is_optional = False
    for name, argument in function.arguments.items():
        is_optional |= name in function.optional or (argument.may_be_blank and "history" in function.arguments)
        yield "Optional " * is_optional + name


def _wizard() -> Iterator[str]:
    yield "' Generated from dtdp_xl/udfs.\nOption Explicit\nOption Private Module\n"
    yield "Public Sub DescribeFunctions()"
    for function in FUNCTIONS:
        helps = ", _\n        ".join(_text(argument.help) for argument in function.arguments.values())
        yield f"    Describe {_text(function.name)}, {_text(function.help)}, Array( _\n        {helps})"
    yield "End Sub\n"


def _xlwings_module() -> str:
    """The licence, the DLL's declarations and what starts the function server, from the installed xlwings.

    The rest stays out, since it lets a workbook or its folder choose the interpreter and the code.
    """
    source = Path(xlwings.__file__).with_name("xlwings_custom_addin.bas").read_text(encoding="latin-1")
    found = list(_PROCEDURE.finditer(source))
    procedures = {match[2]: match[0] for match in found}
    kept = "\n\n".join(procedures.get(name, "") for name in _FROM_XLWINGS)
    words = _words(kept)
    unknown = words & (procedures.keys() - {*_FROM_XLWINGS, *_REPLACED} | {"ActiveWorkbook"})
    if unknown or not procedures.keys() >= set(_FROM_XLWINGS):
        cure = advice("Upgrade dtdp-xl, or run: pip install xlwings==0.37.8")
        raise InstallError(f"The VBA of xlwings {xlwings.__version__} is not laid out as this dtdp-xl expects. {cure}")
    declarations = re.sub(r"^Attribute .*\n", "", source[: found[0].start()], flags=re.MULTILINE)
    return f"Option Private Module\n{declarations}{kept}\n"


def _words(source: str) -> set[str]:
    return set(re.findall(r"\w+", re.sub(r'"[^"\n]*"|\'.*', "", source)))


def _text_function(name: str, text: str) -> list[str]:
    """A constant cannot hold letters that go by their numbers."""
    body = [f"    {name} = {name} & {piece}" for piece in _pieces(text)]
    return ["", f"Public Function {name}() As String", *body, "End Function"]


def _text(text: str) -> str:
    return " & ".join(_pieces(text))


def _pieces(text: str) -> Iterable[str]:
    """A module is stored in one code page, so other letters go by their UTF-16 numbers."""
    for is_plain, run in groupby(text, lambda letter: " " <= letter <= "~"):
        letters = "".join(run)
        if is_plain:
            yield '"{}"'.format(letters.replace('"', '""'))
        else:
            yield from (f"ChrW({unit})" for unit in memoryview(letters.encode("utf-16-le")).cast("H"))
