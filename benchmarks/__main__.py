"""Run the named benchmarks, or all of them. Each prints the Markdown tables of docs/internals/performance.md.

`exports` and `outside` need a folder of public data, and are run on their own.
"""

import subprocess
import sys

NAMES = (
    "solver",
    "gaps",
    "stopping",
    "deadlines",
    "plant",
    "runs",
    "ablation",
    "season",
    "risk",
    "end_to_end",
    "cell_functions",
    "batch",
    "reading",
    "totals",
    "excel_calls",
    "files",
    "report",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(sorted(unknown))}. Choose from: {', '.join(NAMES)}.")
    for name in sys.argv[1:] or NAMES:
        print(f"\n## {name}\n", flush=True)
        subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
