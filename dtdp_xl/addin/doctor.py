"""Checks each part that the product needs, and says how to mend any that is wrong."""

import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib import import_module
from importlib.metadata import requires, version
from pathlib import Path

from dtdp_xl.addin.excel_support import load_excel_support
from dtdp_xl.addin.finding import Finding, attempt
from dtdp_xl.addin.host import Host, InstallError
from dtdp_xl.addin.install import installed_record, script_bytes
from dtdp_xl.addin.log import last_failure
from dtdp_xl.addin.policies import examine_policies, read_registry
from dtdp_xl.installation import advice, how_to_install_addin, how_to_repair

# What to import, where a package's own name would load too little to show a fault.
_MODULES = {"lxml": "lxml.etree", "scipy": "scipy.special"}
_REHEARSAL = "from dtdp_xl.addin.macros import rehearse; rehearse()"
_LONGEST_START = 300


def examine(host: Host) -> Iterator[Finding]:
    """Each finding as it is made. Excel is neither started nor touched."""
    yield from examine_packages()
    yield attempt("Solver", _solver, cure=how_to_repair("highspy", "pulp"))
    yield attempt("Workbooks", _workbooks, cure=how_to_repair("dtdp-xl"))
    if not host.has_excel:
        yield Finding("Add-in", "not needed, since this system has no Excel; use dtdp-xl solve")
    elif not host.addin.exists():
        cure = f"{how_to_install_addin()} If it goes again, look in your virus scanner's quarantine."
        yield Finding("Add-in", f"not found at {host.addin}", cure)
    else:
        yield from _installed(host)
    if host.system == "win32":
        yield from examine_policies(read_registry)
    if failure := last_failure(host):
        yield Finding("Log", f"the last failure in {host.log} was: {failure}", is_settled=False)


def examine_packages() -> Iterator[Finding]:
    """Python, dtdp-xl and every package that it requires."""
    yield Finding("Python", f"{platform.python_version()} on {platform.system()}, at {sys.executable}")
    yield Finding("dtdp-xl", version("dtdp-xl"))
    for requirement in requires("dtdp-xl") or ():
        if ";" not in requirement:
            name = re.split(r"[^\w.-]", requirement)[0]
            yield attempt(name, _package, name, cure=how_to_repair(name))


def _installed(host: Host) -> Iterator[Finding]:
    reinstall = how_to_install_addin()
    try:
        from dtdp_xl.addin.modules import fingerprint

        built_for, built_from, interpreter = installed_record(host)
    except Exception as error:
        yield Finding("Add-in", f"{host.addin} cannot be read ({error})", reinstall)
        return
    if built_for != version("xlwings"):
        yield Finding("Add-in", f"built for xlwings {built_for}, but {version('xlwings')} is installed", reinstall)
    elif built_from != fingerprint(host):
        yield Finding("Add-in", "built by another version of dtdp-xl", reinstall)
    else:
        yield Finding("Add-in", f"{host.addin}, built for xlwings {built_for}")

    if not Path(interpreter).is_file():
        yield Finding("Config", f"Excel starts {interpreter}, which is missing", reinstall)
        return
    if interpreter != host.interpreter:
        yield Finding("Config", f"Excel starts {interpreter}, not this Python", reinstall)
        return
    cure = "Mend any package above. If there is none, install dtdp-xl into that Python with pip, not by PYTHONPATH."
    yield attempt("Config", _start, interpreter, cure=advice(cure))
    if host.script:
        is_current = host.script.is_file() and host.script.read_bytes() == script_bytes()
        fault = "" if is_current else " is missing or out of date"
        yield Finding("Start script", f"{host.script}{fault}", reinstall if fault else "")
    else:
        cure = (
            "Install dtdp-xl in a virtual environment, or if it is in one, run: pip install --force-reinstall xlwings"
        )
        yield attempt("Cell functions", _dll, interpreter, built_for, cure=advice(cure))


def _package(name: str) -> str:
    if name == "xlwings":
        load_excel_support(Host.current())
    else:
        import_module(_MODULES.get(name) or name.lower().replace("-", "_"))
    return version(name)


def _solver() -> str:
    """Two orders and time for one, solved by HiGHS through PuLP."""
    from dtdp_xl.model.order import Order
    from dtdp_xl.model.problem import Problem
    from dtdp_xl.model.settings import Contract
    from dtdp_xl.model.timeline import Timeline
    from dtdp_xl.solving import solve_problem

    orders = [
        Order(retailer=name, retail_price=9, market_price=price, unit_cost=1, mean_demand=1, std_dev=0, time_per_unit=1)
        for name, price in (("A", 3), ("B", 4))
    ]
    solution = solve_problem(Problem(orders, Timeline(0, 1, 1, 2)), (Contract.DTDP,), method="model-3")
    if abs(solution.plans[0].profit - 3) > 1e-9:
        raise InstallError(f"a test book earned {solution.plans[0].profit}, not 3")
    return "HiGHS solved a test book"


def _workbooks() -> str:
    from dtdp_xl.addin.scratch import write_order_book
    from dtdp_xl.api import read_book, solve_problem, write_book

    with tempfile.TemporaryDirectory(prefix="dtdp-xl-") as folder:
        path = Path(folder, "book.xlsx")
        write_order_book(path)
        read_book(write_book(solve_problem(read_book(path)), path))
    return "a test book was read, solved, saved with its results and read again"


def _start(interpreter: str) -> str:
    """With the flags that Excel uses."""
    outcome = subprocess.run(
        [interpreter, "-E", "-P", "-c", _REHEARSAL],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=_LONGEST_START,
    )
    if outcome.returncode:
        last_line = outcome.stderr.strip().rpartition("\n")[2]
        raise InstallError(f"{interpreter} cannot load all that a button needs: {last_line}")
    return f"Excel starts {interpreter}, which loads all that a button needs"


def _dll(interpreter: str, xlwings_version: str) -> str:
    """Where xlwings' VBA looks for it."""
    name = f"xlwings64-{xlwings_version}.dll"
    for folder in Path(interpreter).parents[:2]:
        if (folder / name).is_file():
            return f"{folder / name}"
    raise InstallError(f"{name} is not beside {interpreter}")
