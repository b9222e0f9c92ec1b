"""How Python starts for Excel: the log, the cause of a failure, and xlwings' exit hook."""

import re
import subprocess
import sys
from dataclasses import replace

import pytest
from pyopenvba.exceptions import VBARuntimeError

from dtdp_xl.addin import doctor, log
from dtdp_xl.addin.host import Host
from dtdp_xl.addin.install import script_bytes
from tests.addin.simulator import run_python
from tests.addin.test_ribbon import press

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="xlwings would find a real Excel here")


def test_a_broken_package_is_named_in_the_message_the_log_and_doctor(windows_excel, monkeypatch):
    monkeypatch.setitem(sys.modules, "dtdp_xl.addin.buttons", None)
    (message,) = press(windows_excel, "DtdpSolve")
    host = windows_excel.host
    assert "ModuleNotFoundError: import of dtdp_xl.addin.buttons halted" in message
    assert str(host.log) in message
    assert "Traceback" in host.log.read_text("utf-8")
    assert "dtdp_xl.addin.buttons halted" in str(list(doctor.examine(host))[-1])

    windows_excel.system.shell = lambda _: 3
    assert "left no reason" in press(windows_excel, "DtdpSolve")[0]


def test_a_policy_that_forbids_python_is_named(windows_excel):
    def forbid(_command):
        raise VBARuntimeError(70, "Permission denied")

    windows_excel.system.shell = forbid
    assert "did not let Excel start it (Permission denied)" in press(windows_excel, "DtdpSolve")[0]


def test_a_function_tells_why_its_server_did_not_start(windows_excel, monkeypatch):
    def start(command):
        run_python(command.partition(" -c ")[2].strip('"'))
        raise VBARuntimeError(1000, "Python process exited")

    monkeypatch.setitem(sys.modules, "dtdp_xl.udfs", None)
    windows_excel.system.server = start
    windows_excel.enter("A1", "NEWSVENDOR_QTY(1,0.75,100,5)")
    assert "import of dtdp_xl.udfs halted" in windows_excel.enter("B1", "DTDP_WHY(A1)")


def test_the_log_stays_small_and_its_absence_stops_nothing(tmp_path):
    host = Host("win32", tmp_path, sys.executable)
    host.own_folder.mkdir()
    host.log.write_text("old\n" * 100_000)
    with log.logged(host, "solve"):
        pass
    assert host.log.stat().st_size < 150_000
    assert host.log.read_text().endswith("started: solve\n")
    with log.logged(replace(host, home=host.log), "solve"):
        has_run = True
    assert has_run


def test_the_mac_script_shows_pythons_last_line(tmp_path):
    """The shell's share of the script, with echo for osascript."""
    quoted = re.search(r'set starter to "(.*)"', script_bytes().decode())[1]
    starter = re.sub(r"\\(.)", r"\1", quoted).replace("/usr/bin/osascript", "echo")

    def alert(code):
        command = ["/bin/sh", "-c", starter, "sh", sys.executable, code, "dtdp-xl.xlam"]
        return subprocess.run(command, capture_output=True, text=True).stdout

    assert alert("import sys; assert sys.argv[1:] == ['dtdp-xl.xlam']; print('fine')") == ""
    assert "could not run DTDP: ModuleNotFoundError: No module named 'absent'." in alert("import absent")


# An xlwings whose back end behaves as on Windows: it loads with the package, and registers its exit hook.
_WITH_EXIT_HOOK = """
import atexit, sys, types

class Finder:
    def find_spec(self, name, path, target=None):
        if name == "xlwings.main":
            back_end = sys.modules["xlwings._xlwindows"] = types.ModuleType("_xlwindows")
            back_end.cleanup = atexit.register(lambda: print("taskkill"))

sys.meta_path.insert(0, Finder())
"""


@pytest.mark.parametrize(
    ("code", "kills"),
    [
        ("import xlwings, dtdp_xl.books.excel.library as library; library.load_xlwings()", True),
        ("from dtdp_xl.cli import main; main(['addin', 'build', '--out', 'a.xlam'])", False),
        ("from dtdp_xl.addin.doctor import examine_packages; list(examine_packages())", False),
        ("from dtdp_xl.addin.macros import rehearse; rehearse()", False),
        ("import dtdp_xl.udfs", False),
    ],
)
def test_only_a_script_that_imports_xlwings_itself_keeps_its_exit_hook(tmp_path, code, kills):
    program = _WITH_EXIT_HOOK + code + "\nassert 'xlwings' in sys.modules"
    outcome = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert ("taskkill" in outcome.stdout) is kills


def test_the_failed_import_that_xlwings_hides_is_raised():
    program = "from dtdp_xl.books.excel.library import load_back_end; load_back_end('win32')"
    assert "pywintypes" in subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr
