"""How long the result sheets take to lay out, and the thesis study to run: `python -m benchmarks.report`."""

import time
from collections.abc import Callable
from functools import partial

from benchmarks.random_books import random_plant, random_problem
from dtdp_xl.report.pages import result_pages
from dtdp_xl.solving import solve_problem
from dtdp_xl.studies.thesis.experiment import run_study


def seconds(task: Callable[[], object]) -> float:
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


def main() -> None:
    print("| Task | Pairs | Seconds |\n|---|---:|---:|")
    errors = {"demand_error": 0.1, "retail_price_error": 0.05, "waiting_error": 0.2}
    books = {
        "100 × 26": partial(random_problem, 100, 26, 1),
        "1,000 × 26": partial(random_problem, 1_000, 26, 1),
        "10,000 × 26": partial(random_problem, 10_000, 26, 1),
        "10,000 × 26, gamma demand": partial(random_problem, 10_000, 26, 1, distribution="gamma"),
        "10,000 × 26, with errors": partial(random_problem, 10_000, 26, 1, **errors),
        "10,000 × 26, with alternatives": partial(random_problem, 10_000, 26, 1, quote_alternatives=True),
        "10,000 × 26, 20 lines, splits": partial(random_plant, 10_000, 26, 20, 1, split=True),
    }
    for name, book in books.items():
        solution = solve_problem(book(time_limit=3))
        taken = seconds(partial(result_pages, solution))
        print(f"| Result sheets, {name} | {len(solution.menu or ()):,} | {taken:.2f} |", flush=True)
    print(f"| Thesis study, both pricing rules | | {seconds(run_study):.2f} |")


if __name__ == "__main__":
    main()
