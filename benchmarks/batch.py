"""A folder of copies of the thesis's book on one core and on two: python -m benchmarks.batch

A shared machine's speed drifts, so the two take turns and each round gives one speed-up. Memory is the peak
of the largest process. It is flat if a quarter of the books needs as much as all of them.
"""

import shutil
import statistics
import tempfile
from pathlib import Path

from benchmarks.measure import Run, run_command
from dtdp_xl.starters.writing import write_starter

BOOKS, ROUNDS = 100, 3


def solve_copies(count: int, jobs: int) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        write_starter(first := Path(folder, "book0.xlsx"), "thesis")
        for number in range(1, count):
            shutil.copy(first, Path(folder, f"book{number}.xlsx"))
        run = run_command("solve", folder, "--jobs", str(jobs))
        assert len(list(Path(folder).glob("*.solved.xlsx"))) == count, run.messages
        return run


def spread(values: list[float], digits: int) -> str:
    return f"{statistics.median(values):.{digits}f} ({min(values):.{digits}f} to {max(values):.{digits}f})"


def main() -> None:
    rounds = [(solve_copies(BOOKS, 1), solve_copies(BOOKS, 2)) for _ in range(ROUNDS)]
    speed_ups = spread([one.seconds / two.seconds for one, two in rounds], 2)
    print("| Books | Jobs | Seconds | Speed-up | Peak MB |\n|--:|--:|--:|--:|--:|")
    for count, jobs, runs, speed_up in (
        (BOOKS, 1, [one for one, _ in rounds], ""),
        (BOOKS, 2, [two for _, two in rounds], speed_ups),
        (BOOKS // 4, 2, [solve_copies(BOOKS // 4, 2) for _ in range(ROUNDS)], ""),
    ):
        seconds, peak = spread([run.seconds for run in runs], 1), max(run.megabytes for run in runs)
        print(f"| {count} | {jobs} | {seconds} | {speed_up} | {peak:.0f} |")


if __name__ == "__main__":
    main()
