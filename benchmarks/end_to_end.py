"""`dtdp-xl solve` from process start to saved file, and the time that pricing alone takes."""

import statistics
import tempfile
import time
from pathlib import Path

from benchmarks.measure import run_command
from benchmarks.random_books import random_problem, save_as_workbook
from dtdp_xl.model.offers import dtdp_menu
from dtdp_xl.model.order import Order
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Settings
from dtdp_xl.model.timeline import Timeline

WORKBOOKS = Path(__file__).parent.parent / "workbooks"
REPEATS = 3


def equal_orders(count: int, mean: float, pricing: str = "best") -> Problem:
    """The thesis's retailer, with a line that can make 80% of demand."""
    terms = {"retail_price": 1, "market_price": 0.75, "unit_cost": 0.2, "time_per_unit": 1}
    demand = count * mean
    orders = [
        Order(retailer=f"R{number}", mean_demand=mean, std_dev=0.05 * mean, tardiness_cost=0.2 / demand, **terms)
        for number in range(count)
    ]
    return Problem(orders, Timeline(0, demand / 3, 0.8 * demand, 11 * demand / 3, 80), Settings(pricing=pricing))


def main() -> None:
    print("| `dtdp-xl solve` | Seconds | Peak MB |\n|---|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        books = {name: WORKBOOKS / name for name in ("example.xlsx", "plant.xlsx", "thesis.xlsx")}
        for name, problem in (
            ("60 equal orders × 80", equal_orders(60, 100)),
            ("1,000 × 26", random_problem(1000, 26, 1)),
            ("10,000 × 26", random_problem(10_000, 26, 1)),
        ):
            books[name] = Path(folder, f"book{len(books)}.xlsx")
            save_as_workbook(problem, books[name])
        for name, book in books.items():
            limit = "10" if book.parent == WORKBOOKS else "60"
            runs = [run_command("solve", str(book), "--out", folder, "--time-limit", limit) for _ in range(REPEATS)]
            seconds, megabytes = statistics.median(run.seconds for run in runs), max(run.megabytes for run in runs)
            print(f"| {name} | {seconds:.1f} | {megabytes:,.0f} |", flush=True)

    print("\n| Pricing | Pairs | Seconds |\n|---|--:|--:|")
    for name, problem in (
        ("1,000 × 26", random_problem(1000, 26, 1)),
        ("1,000 × 26, gamma demand", random_problem(1000, 26, 1, distribution="gamma")),
        ("Mean of 5,000,000 × 80, `best`", equal_orders(1, 5e6)),
        ("Mean of 5,000,000 × 80, `algorithm-1`", equal_orders(1, 5e6, "algorithm-1")),
    ):
        start = time.perf_counter()
        pairs = len(dtdp_menu(problem))
        print(f"| {name} | {pairs:,} | {time.perf_counter() - start:.3f} |")


if __name__ == "__main__":
    main()
