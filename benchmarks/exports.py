"""A real export from process start to saved file: `python -m benchmarks.exports FOLDER`.

FOLDER holds data/exports/uci_christmas_lines.csv and cases/exports/uci.settings.xlsx. The export is the autumn 2011
Christmas lines of D. Chen, S. L. Sain and K. Guo's Online Retail, UCI Machine Learning Repository.
"""

import argparse
import re
import tempfile
from pathlib import Path

from benchmarks.measure import run_command
from dtdp_xl import read_book

# A part has every so-manyth customer, and as much less of the plant's time, so that it is as tight as the whole.
PARTS = (10, 3, 1)
MINUTES_PER_UNIT = 0.45
WITH_RUNS = ("Set-ups=per run", "Set-up hours=1")


def part_of(export: Path, every: int, folder: Path) -> tuple[Path, float]:
    """The file, and its share of the units."""
    header, *lines = export.read_text("utf-8").splitlines(keepends=True)
    customers = sorted({line.rsplit(",", 1)[1] for line in lines})
    kept = set(customers[::every])
    own = [line for line in lines if line.rsplit(",", 1)[1] in kept]
    path = folder / f"part{every}.csv"
    path.write_text("".join([header, *own]), "utf-8")
    return path, _units(own) / _units(lines)


def _units(lines: list[str]) -> int:
    return sum(max(int(line.rsplit(",", 4)[1]), 0) for line in lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    source = parser.parse_args().folder
    export, settings = source / "data/exports/uci_christmas_lines.csv", source / "cases/exports/uci.settings.xlsx"
    print("| Orders | Set-ups | Seconds | Peak MB | DTDP | FWPT |\n|--:|---|--:|--:|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for every, values in [*((every, ()) for every in PARTS), (1, WITH_RUNS)]:
            book = export
            if every > 1:
                book, share = part_of(export, every, Path(folder))
                values = (f"Minutes per unit={MINUTES_PER_UNIT / share:.4f}",)
            flags = [part for value in values for part in ("--set", value)]
            run = run_command("solve", str(book), "--settings", str(settings), "--out", folder, *flags)
            plans = re.search(r"DTDP (.*?\)), FWPT (.*?\)) ->", run.messages)
            if not plans:
                raise SystemExit(run.messages)
            orders, setups = len(read_book(book, settings=settings).orders), "1 h a run" * (values == WITH_RUNS)
            cells = (f"{orders:,}", setups or "none", f"{run.seconds:.1f}", f"{run.megabytes:,.0f}", *plans.groups())
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
