"""A folder of example books on one core and on two: python -m benchmarks.batch [BOOKS]

Memory is the peak of the largest process. It is flat if a quarter of the books needs as much as all of them.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import run_command
from dtdp_xl.books.starters import write_starter


def main(books: int = 100) -> None:
    print("| Books | Jobs | Seconds | Books a second | Speed-up | Peak MB |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        example = Path(scratch, "example.xlsx")
        write_starter(example, "example")
        rates = []
        for count, jobs in ((books, 1), (books, 2), (max(books // 4, 2), 2)):
            folder = Path(tempfile.mkdtemp(dir=scratch))
            for number in range(count):
                shutil.copy(example, folder / f"book{number}.xlsx")
            run = run_command("solve", str(folder), "--jobs", str(jobs))
            assert len(list(folder.glob("*.solved.xlsx"))) == count, run.messages
            rates.append(count / run.seconds)
            print(
                f"| {count} | {jobs} | {run.seconds:.1f} | {rates[-1]:.2f} | {rates[-1] / rates[0]:.2f} "
                f"| {run.megabytes:.0f} |"
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
