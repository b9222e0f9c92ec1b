"""install, remove and doctor, on temporary home folders."""

import sys
from dataclasses import replace
from pathlib import Path

import pytest
import xlwings

from dtdp_xl.addin import doctor, modules
from dtdp_xl.addin.host import Host
from dtdp_xl.cli import main

FILES = {
    "win32": ["Microsoft/Excel/XLSTART/dtdp-xl.xlam"],
    "darwin": [
        "Library/Application Scripts/com.microsoft.Excel/dtdp-xl.applescript",
        "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel/dtdp-xl.xlam",
    ],
}
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in interpreter is a shell script")


@pytest.fixture
def use(monkeypatch, tmp_path):
    """Pretend to be on a system, with a Python in a folder that has spaces and Turkish letters."""

    def pretend(system, **changes):
        python = tmp_path / "Şule'nin işi & co" / "Scripts" / "python.exe"
        python.parent.mkdir(parents=True, exist_ok=True)
        python.write_text("#!/bin/sh\n")
        python.chmod(0o755)
        (python.parents[1] / f"xlwings64-{xlwings.__version__}.dll").touch()
        host = replace(Host(system, tmp_path / "home of Şule", str(python), "cp1254"), **changes)
        monkeypatch.setattr(Host, "current", lambda: host)
        return host

    return pretend


def files(host):
    return sorted(path.relative_to(host.home).as_posix() for path in host.home.rglob("*") if path.is_file())


def faults(host):
    return [str(finding) for finding in doctor.examine(host) if finding.cure]


@pytest.mark.parametrize("system", FILES)
def test_install_doctor_and_remove(use, capsys, system):
    host = use(system)
    assert main(["doctor"]) == 1
    assert "dtdp-xl addin install" in capsys.readouterr().out
    assert main(["addin", "install"]) == main(["addin", "install"]) == main(["doctor"]) == 0
    assert files(host) == FILES[system]
    assert f"Excel starts {host.interpreter}" in capsys.readouterr().out
    assert main(["addin", "remove"]) == main(["addin", "remove"]) == 0
    assert files(host) == []


def test_doctor_loads_the_package_as_excel_would(use):
    host = use("darwin", interpreter=sys.executable)
    main(["addin", "install"])
    assert faults(host) == []


def test_doctor_notices_an_addin_for_another_xlwings_or_release(use, monkeypatch):
    host = use("win32")
    with monkeypatch.context() as older:
        older.setattr(xlwings, "__version__", "0.30.1")
        main(["addin", "install"])
    assert "built for xlwings 0.30.1" in faults(host)[0]
    with monkeypatch.context() as older:
        older.setattr(modules, "fingerprint", lambda _: "older")
        main(["addin", "install"])
    assert "another version of dtdp-xl" in faults(host)[0]


@pytest.mark.parametrize(
    ("system", "harm", "words"),
    [
        ("win32", lambda host: host.addin.write_bytes(b"junk"), "cannot be read"),
        ("win32", lambda host: Path(host.interpreter).unlink(), "is missing"),
        ("win32", lambda host: next(host.home.parent.rglob("*.dll")).unlink(), "force-reinstall xlwings"),
        ("win32", lambda host: Path(host.interpreter).write_text("#!/bin/sh\necho No module >&2; exit 1"), "No module"),
        ("darwin", lambda host: host.script.unlink(), "missing or out of date"),
    ],
)
def test_doctor_names_each_fault_and_its_cure(use, system, harm, words):
    host = use(system)
    main(["addin", "install"])
    harm(host)
    (fault,) = faults(host)
    assert words in fault


def test_doctor_notices_another_python_and_a_broken_solver(use, monkeypatch):
    host = use("win32")
    main(["addin", "install"])
    monkeypatch.setitem(sys.modules, "highspy", None)
    found = "\n".join(faults(replace(host, interpreter=sys.executable)))
    assert "not this Python" in found
    assert "force-reinstall highspy" in found


@pytest.mark.parametrize(
    ("system", "changes", "words"),
    [
        ("linux", {}, "dtdp-xl solve"),
        ("win32", {"code_page": "cp1252"}, "code page"),
        ("win32", {"interpreter": r"C:\100%\python.exe"}, "'%'"),
        ("win32", {"interpreter": r"C:\$(x)\python.exe"}, "'$('"),
    ],
)
def test_install_refuses_with_the_reason(use, capsys, system, changes, words):
    host = use(system, **changes)
    assert main(["addin", "install"]) == 1
    assert words in capsys.readouterr().err
    assert files(host) == []


def test_the_store_python_is_refused(use, capsys, monkeypatch):
    use("win32")
    monkeypatch.setattr(sys, "base_prefix", r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.12")
    assert main(["addin", "install"]) == 1
    assert "python.org" in capsys.readouterr().err


def test_an_addin_that_excel_holds_open_stays_whole(use, capsys, monkeypatch):
    def held(*_):
        raise PermissionError(13, "Access is denied")

    host = use("win32")
    main(["addin", "install"])
    before = host.addin.read_bytes()
    monkeypatch.setattr(Path, "replace", held)
    assert main(["addin", "install"]) == 1
    assert "If Excel is open, close it" in capsys.readouterr().err
    assert (files(host), host.addin.read_bytes()) == (FILES["win32"], before)


def test_build_writes_only_an_xlam(tmp_path):
    assert main(["addin", "build", "--out", str(tmp_path / "book.xlsx")]) == 1
    assert main(["addin", "build", "--out", str(tmp_path / "new" / "mine.xlam")]) == 0
    assert [path.name for path in tmp_path.rglob("*.*")] == ["mine.xlam"]


OFFICE = r"Microsoft\Office\16.0\Excel\Security"
DEFENDER = r"HKEY_LOCAL_MACHINE\Software\Policies\Microsoft\Windows Defender"
POLICY, CHOICE = rf"HKEY_CURRENT_USER\Software\Policies\{OFFICE}", rf"HKEY_CURRENT_USER\Software\{OFFICE}"
RULES, WIN32_RULE = rf"{DEFENDER}\Windows Defender Exploit Guard\ASR\Rules", "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b"


@pytest.mark.parametrize(
    ("registry", "mark", "words"),
    [
        ({}, "ok", "none that is known"),
        ({POLICY: {"requireaddinsig": 1}}, "FAIL", "Ask whoever looks after"),
        ({CHOICE: {"requireaddinsig": 1}}, "FAIL", "Trust Center Settings > Add-ins"),
        ({POLICY: {"requireaddinsig": 0}, CHOICE: {"requireaddinsig": 1}}, "ok", "none that is known"),
        ({rf"{POLICY}\Trusted Locations": {"alllocationsdisabled": 1}}, "FAIL", "start-up folder"),
        ({RULES: {WIN32_RULE: "1"}}, "FAIL", "macros that call Windows"),
        ({RULES: {WIN32_RULE: "2"}}, "ok", "none that is known"),
        ({rf"{DEFENDER}\Policy Manager": {"asrrules": f"other=1|{WIN32_RULE.upper()}=6"}}, "note", "Unblock"),
    ],
)
def test_doctor_names_a_policy_that_stops_the_addin(use, monkeypatch, registry, mark, words):
    monkeypatch.setattr(doctor, "read_registry", lambda key: registry.get(key, {}))
    for check in ("_solver", "_workbooks"):
        monkeypatch.setattr(doctor, check, str)
    (finding,) = (str(finding) for finding in doctor.examine(use("win32")) if finding.subject.startswith("Polic"))
    assert (finding.startswith(mark), words in finding) == (True, True)
