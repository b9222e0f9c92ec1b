"""The built add-in, read back by oletools and checked by pyvbaanalysis."""

import re
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
import xlwings
from pyopenvba import check_file

from dtdp_xl.addin.build import addin_bytes
from dtdp_xl.addin.host import InstallError
from dtdp_xl.addin.modules import FUNCTIONS, vba_modules
from tests.addin.windows import decorated_functions

both = pytest.mark.parametrize("system", ["win32", "darwin"])


def read_back(path):
    # oletools uses old spellings of pyparsing.
    with warnings.catch_warnings(action="ignore"):
        from oletools.olevba import VBA_Parser
    parser = VBA_Parser(str(path))
    try:
        return {Path(name).stem: code.replace("\r\n", "\n") for *_, name, code in parser.extract_macros()}
    finally:
        parser.close()


@both
def test_an_independent_reader_finds_our_source(addins, hosts, system):
    found = read_back(addins[system])
    modules = vba_modules(hosts[system])
    assert found.keys() == {*modules, "Sheet1"}
    for name, source in modules.items():
        assert re.sub(r"^Attribute .*\n", "", found[name], flags=re.MULTILINE) == source
        # Limits of the VBA editor.
        assert max(map(len, source.splitlines())) < 1024
        assert not re.search(r"(.* _\n){25}", source)
    assert "VB_Base" in found["ThisWorkbook"]
    assert not check_file(addins[system]).issues
    assert addin_bytes(hosts[system]) == addins[system].read_bytes()


def test_both_pass_the_static_check(addins):
    # xlwings' own module has no Option Explicit.
    options = ["--fail-level", "warning", "--ignore", "option-explicit-missing"]
    outcome = subprocess.run([sys.executable, "-m", "pyvbaanalysis", *options, *addins.values()], capture_output=True)
    assert outcome.returncode == 0, outcome.stdout.decode()


@both
def test_the_ribbon_is_linked_and_every_action_exists(addins, system):
    with zipfile.ZipFile(addins[system]) as package:
        links = ElementTree.fromstring(package.read("_rels/.rels"))
        (target,) = (link.get("Target") for link in links if link.get("Type").endswith("/ui/extensibility"))
        buttons = ElementTree.fromstring(package.read(target)).findall(".//{*}button")
    labels = ["Solve", "Check inputs", "What-if", "Send quotes", "Quote files"]
    labels += ["Set up", "Reuse settings", "New workbook", "Load example", "Help", "Self-test"]
    assert [button.get("label") for button in buttons] == labels
    modules = read_back(addins[system])
    for button in buttons:
        module, callback = button.get("onAction").split(".")
        assert f"Public Sub {callback}(control As IRibbonControl)" in modules[module]


def test_every_called_function_exists_with_those_arguments(addins):
    source = read_back(addins["win32"])["Functions"]
    calls = re.findall(r'CallUDF\("dtdp_xl.udfs", "(\w+)", Array\((.*)\)\)\)', source)
    assert len(calls) == source.count("CallUDF") == len(FUNCTIONS) - 1
    for name, arguments in calls:
        declared = getattr(decorated_functions(), name).__xlfunc__["args"]
        assert re.findall(r"\((\w+)", arguments) == [argument["name"] for argument in declared]


def test_what_starts_python_never_looks_at_a_workbook(addins):
    for system, path in addins.items():
        modules = read_back(path)
        for name in ("Launcher", "Config", *["xlwings"] * (system == "win32")):
            assert not re.search(r"ActiveWorkbook|\.conf|Environ|PYTHONPATH", modules[name])
    assert f'Lib "xlwings64-{xlwings.__version__}.dll"' in read_back(addins["win32"])["xlwings"]


def test_an_xlwings_that_would_consult_the_workbook_is_refused(hosts, tmp_path, monkeypatch):
    source = Path(xlwings.__file__).with_name("xlwings_custom_addin.bas")
    changed = source.read_text("latin-1").replace("Function XLPy()\n", "Function XLPy()\n    GetFullName wb\n")
    (tmp_path / source.name).write_text(changed, "latin-1")
    monkeypatch.setattr(xlwings, "__file__", str(tmp_path / "__init__.py"))
    with pytest.raises(InstallError, match="not laid out"):
        addin_bytes(hosts["win32"])
