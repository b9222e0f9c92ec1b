"""`dtdp-xl addin` and `dtdp-xl doctor`."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from dtdp_xl.addin import install
from dtdp_xl.addin.doctor import examine
from dtdp_xl.addin.finding import Finding
from dtdp_xl.addin.host import Host


def register(commands: Any) -> None:
    addin = commands.add_parser("addin", help="install, remove or build the Excel add-in")
    actions = addin.add_subparsers(metavar="ACTION", required=True)
    actions.add_parser("install", help="add the DTDP tab and the cell functions to Excel").set_defaults(run=_install)
    actions.add_parser("remove", help="take them away again").set_defaults(run=_remove)
    build = actions.add_parser("build", help="write the add-in for this Python to a file, without installing it")
    build.add_argument("--out", type=Path, required=True, metavar="PATH", help="the .xlam file to write")
    build.set_defaults(run=_build)
    doctor = commands.add_parser("doctor", help="check versions, solver and add-in, and say how to mend them")
    doctor.add_argument("--excel", action="store_true", help="also run the self-test in Excel, and save its report")
    doctor.set_defaults(run=_doctor)


def _install(_: argparse.Namespace) -> int:
    for path in install.install(Host.current()):
        print(f"Wrote {path}", file=sys.stderr)
    print("Quit Excel if it is open, start it again, and look for the DTDP tab.", file=sys.stderr)
    return 0


def _remove(_: argparse.Namespace) -> int:
    removed = [f"Removed {path}" for path in install.remove(Host.current())]
    print("\n".join(removed) or "The add-in was not installed.", file=sys.stderr)
    return 0


def _build(options: argparse.Namespace) -> int:
    host = Host.current()
    install.build(host, options.out)
    print(f"Wrote {options.out}. It starts {host.interpreter}, so it is for this computer alone.", file=sys.stderr)
    return 0


def _doctor(options: argparse.Namespace) -> int:
    host = Host.current()
    findings = _printed(examine(host))
    if options.excel:
        findings += _self_test(host, findings)
    return int(any(finding.cure for finding in findings))


def _self_test(host: Host, earlier: list[Finding]) -> list[Finding]:
    if not host.has_excel:
        return _printed([Finding("Excel", "this system has none to test", "Run this on Windows or a Mac.")])
    # Only Excel can show whether a policy has an exception for us.
    if any(finding.cure for finding in earlier if finding.subject != "Policy"):
        return _printed([Finding("Excel", "not tested", "Mend the faults above first.")])
    from dtdp_xl.addin import self_test

    findings = _printed(self_test.from_outside(host))
    # The log may quote a real workbook, so it stays out of the report.
    report = self_test.save_report(host, [finding for finding in earlier if finding.subject != "Log"] + findings)
    print(f"The report holds nothing from your workbooks, and is saved as {report}", file=sys.stderr)
    return findings


def _printed(findings: Iterable[Finding]) -> list[Finding]:
    """Each as soon as it is made."""
    made = []
    for finding in findings:
        print(finding, flush=True)
        made.append(finding)
    return made
