"""The time and memory of one `dtdp-xl` command, from process start to exit. Needs Linux or a Mac."""

import subprocess
import sys
from typing import NamedTuple

# A child's peak memory starts at its parent's, so a small process stands between the benchmark and the command.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run([sys.executable, "-m", "dtdp_xl", *sys.argv[1:]], stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    messages: str


def run_command(*arguments: str) -> Run:
    process = subprocess.run([sys.executable, "-c", _LAUNCHER, *arguments], capture_output=True, text=True, check=True)
    seconds, peak = map(float, process.stdout.split())
    return Run(seconds, peak / (1e6 if sys.platform == "darwin" else 1e3), process.stderr)
