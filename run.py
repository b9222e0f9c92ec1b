"""Set up dtdp_xl in a virtual environment beside this file, then run it or its tests.

    python3 run.py solve workbooks/example.xlsx     any dtdp-xl command
    python3 run.py test                             the tests; further arguments go to pytest
    python3 run.py bench [NAME ...]                 the benchmarks
    python3 run.py installer                        build the installer for Windows, into dist
    python3 run.py test-installer                   install and test it under Wine
    python3 run.py pins                             pin the installer's packages after a change of dependencies

Set DTDP_XL_VENV to use another folder than .venv.
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
OLDEST_PYTHON = (3, 11)
# Command: the extras that it needs, and what Python runs for it.
TASKS = {
    "test": ("test", ["-m", "pytest", "-n", "auto"]),
    "bench": ("bench,test", ["-m", "benchmarks"]),
    "installer": ("installer", ["packaging/build_installer.py"]),
    "test-installer": ("test", ["-m", "pytest", "tests/wine"]),
    "pins": ("installer", ["packaging/pins.py"]),
}


def prepared_python(extras: str) -> Path:
    """Installs only when pyproject.toml has changed since the last time."""
    folder = Path(os.environ.get("DTDP_XL_VENV", ROOT / ".venv")).absolute()
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = folder / f"installed-{extras or 'base'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if not (python.exists() and stamp.exists() and stamp.read_text() == wanted):
        print(f"Installing dtdp_xl into {folder} ...", file=sys.stderr, flush=True)
        install = [str(python), "-m", "pip", "install", "--quiet", "--editable", f".[{extras}]" if extras else "."]
        for command in ([sys.executable, "-m", "venv", str(folder)], install):
            if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
                sys.exit("The set-up failed; the lines above say why.")
        stamp.write_text(wanted)
    return python


def main(arguments: "list[str]") -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"dtdp_xl needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    task = TASKS.get(arguments[0]) if arguments else None
    extras, command = (task[0], [*task[1], *arguments[1:]]) if task else ("", ["-m", "dtdp_xl", *arguments])
    process = subprocess.Popen([prepared_python(extras), *command], cwd=ROOT if task else None)
    # Ctrl-C is for the command, which saves its best plan before it ends.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    return process.wait()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
