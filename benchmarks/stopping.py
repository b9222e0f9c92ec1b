"""The wait for both contracts at the default Gap, and the profit given up against a search of the whole limit."""

import time
from dataclasses import replace

from benchmarks.random_books import random_problem
from dtdp_xl.solving import solve_problem

# Orders, due dates, seed and tightness.
BOOKS = (
    *((orders, 80, 1, 0.7) for orders in (50, 200)),
    *((50, 12, 201, 0.7), (50, 80, 202, 0.4), (100, 26, 203, 0.55), (100, 80, 204, 0.95)),
    *((150, 52, 205, 0.7), (200, 26, 206, 1.2), (200, 80, 207, 0.55)),
)


def main() -> None:
    print(f"| Book | Seed | Tightness | Seconds | DTDP gap | Given up | FWPT gap | Given up |\n|---|{'--:|' * 7}")
    for orders, dates, seed, tightness in BOOKS:
        problem, start = random_problem(orders, dates, seed, tightness), time.perf_counter()
        plans = solve_problem(problem).plans
        cells = [f"{orders} × {dates}", str(seed), str(tightness), f"{time.perf_counter() - start:.1f}"]
        patient = solve_problem(replace(problem, settings=replace(problem.settings, gap=0)))
        for plan, best in zip(plans, patient.plans, strict=True):
            cells += [f"{plan.gap:.4%}", f"{max(1 - plan.profit / best.profit, 0):.4%}"]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
