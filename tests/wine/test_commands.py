"""The installed command and the Start menu, on Windows Python."""

import json
import os
import re
import shlex
import shutil
import time

import openpyxl
import pefile
import pytest

import dtdp_xl
from pins import ROOT, project
from tests.wine.windows import BOOK
from workbooks.tutorial import follow

_READ_SHORTCUT = (
    "import json, pythoncom as c, sys; from win32com.shell import shell as s; "
    "link = c.CoCreateInstance(s.CLSID_ShellLink, None, c.CLSCTX_INPROC_SERVER, s.IID_IShellLink); "
    "link.QueryInterface(c.IID_IPersistFile).Load(sys.argv[1]); "
    "print(json.dumps([link.GetPath(0)[0], link.GetArguments()]))"
)


@pytest.fixture(scope="module")
def profits():
    """As this computer's own Python finds them."""
    return pytest.approx([plan.profit for plan in dtdp_xl.solve_problem(dtdp_xl.read_book(BOOK)).plans])


def profits_in(line):
    return [json.loads(line)[contract]["profit"] for contract in ("dtdp", "fwpt")]


def start_menu(windows, entry):
    """Run what a shortcut points at. Wine keeps its target in the code page, so with S for Ş."""
    shortcut = windows.menu / f"dtdp-xl {entry}.lnk"
    target, arguments = json.loads(windows.run(windows.home / "python.exe", "-c", _READ_SHORTCUT, shortcut).out)
    return windows.run(
        target.replace("Sule", "Şule"), *(word.strip('"') for word in shlex.split(arguments, posix=False))
    )


def test_solve_gives_what_it_gives_here_and_pipes_keep_every_letter(installed, documents, profits):
    shutil.copy(BOOK, documents / "Şubat 日本.xlsx")
    status, out, err = installed.dtdp_xl("solve", "Şubat 日本.xlsx", "--json", folder=documents)
    assert status == 0, err
    assert profits_in(out) == profits
    assert json.loads(out)["workbook"] == "Şubat 日本.xlsx"
    assert "Şubat 日本.solved.xlsx" in err
    assert {"Summary", "Plan"} <= set(openpyxl.load_workbook(documents / "Şubat 日本.solved.xlsx").sheetnames)


def test_the_tutorial_goes_as_it_does_here(installed, documents, tmp_path):
    def replies(books):
        return {order.name: order.reply for order in dtdp_xl.read_book(books["tutorial-to-do"]).orders}

    there = replies(follow(documents, lambda arguments: installed.dtdp_xl(*arguments, folder=documents)[0]))
    assert there == replies(follow(tmp_path))
    assert {"accepted", "held"} <= set(there.values())


def test_quote_files_are_written_beside_a_solved_book(installed, documents):
    shutil.copy(BOOK, documents / "Şubat.xlsx")
    for command in (("solve", "Şubat.xlsx", "--in-place"), ("quote-files", "Şubat.xlsx")):
        status, _, err = installed.dtdp_xl(*command, folder=documents)
        assert status == 0, err
    listed = openpyxl.load_workbook(documents / "Şubat.xlsx")["To do"].max_row - 3
    assert len(list(documents.glob("Şubat quotes Q-*/*.quote.xlsx"))) == listed > 0


def test_a_batch_on_two_jobs_gets_past_a_bad_file(installed, documents, profits):
    for name in ("a.xlsx", "Ş.xlsx"):
        shutil.copy(BOOK, documents / name)
    (documents / "bad.xlsx").write_bytes(BOOK.read_bytes()[:999])
    status, out, err = installed.dtdp_xl("solve", "*.xlsx", "--jobs", "2", "--json", folder=documents)
    assert status == 1, err
    assert [profits_in(line) for line in out.splitlines() if "bad.xlsx" not in line] == [profits, profits]
    assert "bad.xlsx" in err
    assert sorted(path.name for path in documents.glob("*.solved.*")) == ["a.solved.xlsx", "Ş.solved.xlsx"]


def test_the_thesis_model_runs_through_pulp(installed, documents):
    book = ROOT / "workbooks/thesis.xlsx"
    flags = ("--method", "model-3", "--contract", "dtdp", "--gap", "0", "--time-limit", "200", "--json")
    status, out, err = installed.dtdp_xl("solve", book, *flags, "--out", documents / "out.xlsx")
    assert status == 0, err
    assert json.loads(out)["dtdp"]["profit"] == pytest.approx(202.546)


def test_an_output_that_is_open_elsewhere_is_left_as_it_was(installed, documents):
    shutil.copy(BOOK, documents / "book.xlsx")
    solved = shutil.copy(BOOK, documents / "book.solved.xlsx")
    with installed.locked(solved):
        status, _, err = installed.dtdp_xl("solve", "book.xlsx", folder=documents)
    assert status == 1
    assert re.search(r"book\.solved\.xlsx.*open in Excel.*Close it", err), err
    assert solved.read_bytes() == BOOK.read_bytes()
    assert sorted(os.listdir(documents)) == ["book.solved.xlsx", "book.xlsx"]


def test_doctor_in_the_start_menu_finds_nothing_wrong(installed):
    status, out, err = start_menu(installed, "doctor")
    assert (status, "FAIL" in out) == (0, False), out + err
    assert f"dtdp-xl: {project()['version']}" in out
    assert installed.path(installed.addin) in out
    assert "Press Enter" in out


def test_the_example_in_the_start_menu_opens_and_keeps_the_users_changes(installed):
    example, opened = installed.user / "Documents/dtdp-xl example.xlsx", installed.drive / "opened.xlsx"
    # In place of Excel, a program that shows what it was given.
    viewer = installed.drive / "viewer.py"
    viewer.write_text("import os, shutil, sys; os.replace(shutil.copy(sys.argv[1], 'C:/part'), 'C:/opened.xlsx')")
    command = f'{installed.path(installed.other_python)} {installed.path(viewer)} "%1"'
    for key, value in ((".xlsx", "Viewer"), (r"Viewer\shell\open\command", command)):
        assert installed.run("reg", "add", f"HKCR\\{key}", "/f", "/ve", "/d", value).status == 0

    def open_example():
        opened.unlink(missing_ok=True)
        outcome = start_menu(installed, "example")
        assert outcome.status == 0, outcome
        with installed.time_limit() as has_hung:
            while not (opened.exists() or has_hung.is_set()):
                time.sleep(0.1)

    open_example()
    status, _, err = installed.dtdp_xl("solve", opened)
    assert status == 0, err
    example.write_bytes(b"changed")
    open_example()
    assert opened.read_bytes() == b"changed"


def test_every_module_loads_from_the_install_alone(installed):
    """Finds a dependency that is not declared, or a file that the build left out."""
    code = (
        "import dtdp_xl, importlib, pkgutil, sys, xlwings.com_server, scipy.optimize; "
        "[importlib.import_module(one.name) for one in pkgutil.walk_packages(dtdp_xl.__path__, 'dtdp_xl.')]; "
        "assert dtdp_xl.inputs.text.months.months_named('oktober')['de'] == 10; "
        "print([path for path in sys.path if not path.startswith(sys.prefix)], 'site' in sys.modules)"
    )
    status, out, err = installed.run(installed.home / "python.exe", "-c", code)
    assert (status, out.strip()) == (0, "[] False"), err


def test_no_file_with_macros_is_installed_but_the_addin(installed):
    """By what they hold, whatever they are called."""
    files = ((path.name, path.read_bytes()) for path in installed.home.rglob("*") if path.is_file())
    has_macros = {name: b"vbaProject.bin" in content for name, content in files if content.startswith(b"PK\3\4")}
    assert has_macros
    assert [name for name, is_so in has_macros.items() if is_so] == []


def test_doctor_reads_the_policies_from_the_registry(installed):
    key = r"HKCU\Software\Policies\Microsoft\Office\16.0\Excel\Security"
    assert installed.run("reg", "add", key, "/f", "/v", "RequireAddinSig", "/t", "REG_DWORD", "/d", "1").status == 0
    code = "from dtdp_xl.addin.policies import *; print(*examine_policies(read_registry))"
    try:
        _, out, err = installed.run(installed.home / "python.exe", "-c", code)
    finally:
        installed.run("reg", "delete", key, "/f")
    assert out.startswith("FAIL Policy: Excel loads only signed add-ins"), out + err


def test_building_the_addin_fills_the_cache_that_the_buttons_use(installed):
    code = "import dtdp_xl.addin.modules, win32com.client.gencache as cache; print(ascii(cache.GetGeneratePath()))"
    _, out, err = installed.run(installed.home / "python.exe", "-c", code)
    assert r"\\dtdp-xl\\gen_py" in out, out + err


def test_no_library_needs_a_visual_c_runtime_that_is_not_included(installed):
    """Wine has these built in, and a new Windows does not."""
    libraries = [path for path in installed.home.rglob("*") if path.suffix in (".dll", ".pyd", ".exe")]
    needed, imports = set(), pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]
    for path in libraries:
        library = pefile.PE(data=path.read_bytes(), fast_load=True)
        library.parse_data_directories([imports], import_dllnames_only=True)
        needed |= {entry.dll.decode().lower() for entry in getattr(library, "DIRECTORY_ENTRY_IMPORT", ())}
    runtimes = {name for name in needed if re.match(r"(vcruntime|msvc[pr]|mfc|vcomp|concrt)\d", name)}
    assert "vcruntime140.dll" in runtimes
    assert runtimes <= {path.name.lower() for path in libraries}


def test_every_part_has_its_licence(installed):
    index = (installed.home / "LICENCES.txt").read_text(encoding="utf-8")
    files = re.findall(r"^    (.+)", index, re.MULTILINE)
    assert all((installed.home / name.replace("\\", "/")).stat().st_size for name in files)
    packages = [path.name for path in installed.home.glob("Lib/site-packages/*.dist-info")]
    assert len(packages) > len(project()["dependencies"])
    assert [name for name in packages if name not in index] == []
    assert not (installed.home / "Lib/site-packages/xlwings/pro").exists()
