"""The `dtdp-xl` command.

Each module here has `register(commands)`, which adds its parsers and sets `run` to a function that
returns the exit status. They import the heavy packages inside `run`, so `--help` and `doctor` work without them.
"""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from dtdp_xl.errors import DtdpError

_MODULES = ("solve", "quote", "new", "setup", "export", "sweep", "study", "addin")
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 some workbook failed, 2 wrong usage."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows gives a pipe or a file the local code page, which lacks letters such as Ş. A console keeps its
            # own encoding, but a retailer's name must not crash it.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    parser = argparse.ArgumentParser(
        prog="dtdp-xl", description="Quote prices and delivery dates to seasonal retailers."
    )
    parser.add_argument("--version", action="version", version=f"dtdp-xl {version('dtdp-xl')}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name in _MODULES:
        import_module(f"dtdp_xl.cli.{name}").register(commands)
    options = parser.parse_args(arguments)
    try:
        return int(options.run(options))
    except DtdpError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return _INTERRUPTED
