"""NEWSVENDOR_QTY against stockpyl's `newsvendor_normal`: `python -m benchmarks.cell_functions`.

It times the Python side, on the lists of floats that Excel sends. The trip through COM comes on top.
"""

import math
import timeit
from collections.abc import Callable

import numpy as np
from stockpyl.newsvendor import newsvendor_normal

from dtdp_xl.udfs import newsvendor_qty

ROWS, SCALAR_CALLS = 10_000, 500


def best_seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=7))


def main() -> None:
    random = np.random.default_rng(1)
    retail, mean = random.uniform(10, 100, ROWS), random.uniform(100, 10_000, ROWS)
    table = np.array([retail, retail * random.uniform(0.4, 0.8, ROWS), mean, mean * random.uniform(0.05, 0.3, ROWS)])
    cases, columns = table.T[:SCALAR_CALLS].tolist(), table[:, :, None].tolist()

    def ours() -> list[float]:
        return [newsvendor_qty(r, w, mu, sd) for r, w, mu, sd in cases]

    def theirs() -> list[float]:
        return [newsvendor_normal(w, r - w, mu, sd)[0] for r, w, mu, sd in cases]

    if ours() != [math.ceil(level) for level in theirs()]:
        raise SystemExit("The two disagree on a quantity.")
    one, peer = (best_seconds(work) / SCALAR_CALLS * 1e6 for work in (ours, theirs))
    print("| Call | Time | Against stockpyl | Target |\n|---|---:|---:|---|")
    print(f"| stockpyl `newsvendor_normal`, one case | {peer:,.1f} µs | | |")
    print(f"| `NEWSVENDOR_QTY`, one case | {one:,.1f} µs | {peer / one:,.0f} times faster | 20 times |")
    for family, target in (("normal", "50 ms"), ("gamma", "")):
        took = best_seconds(lambda family=family: newsvendor_qty(*columns, None, None, family)) * 1e3
        speed = f"{peer * ROWS / 1e3 / took:,.0f} times faster" if target else ""
        print(f"| `NEWSVENDOR_QTY`, {ROWS:,} rows in one call, {family} demand | {took:,.1f} ms | {speed} | {target} |")


if __name__ == "__main__":
    main()
