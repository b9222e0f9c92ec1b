"""The worst gap and the longest run over several seeds and tightnesses, on plain, calendar and gamma books."""

import argparse
from itertools import cycle

from benchmarks.comparison import gap_text, timed_plan
from benchmarks.random_books import SIZES, on_calendar, random_problem
from dtdp_xl.model.settings import Contract

TIGHTNESSES = (0.4, 1.2, 0.7, 0.55, 0.95)
KINDS = ("plain", "calendar", "gamma")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=101)
    parser.add_argument("--books", type=int, default=5, help="for each row; three at most of the largest size")
    options = parser.parse_args()
    print(f"| Book | Kind | Books | DTDP gap | Seconds | FWPT gap | Seconds |\n|---|---|{'--:|' * 5}")
    for orders, dates, seconds in SIZES:
        books = min(options.books, 3) if orders == SIZES[-1][0] else options.books
        for number, kind in enumerate(KINDS):
            family, first = "gamma" if kind == "gamma" else "normal", options.first_seed + number * books
            problems = [
                random_problem(orders, dates, seed, tightness, family, time_limit=seconds)
                for seed, tightness in zip(range(first, first + books), cycle(TIGHTNESSES))
            ]
            cells = [f"{orders:,} × {dates}", kind, str(books)]
            for contract in Contract:
                runs = [timed_plan(on_calendar(book) if kind == "calendar" else book, contract) for book in problems]
                worst = max((plan for plan, _ in runs), key=lambda plan: plan.gap)
                cells += [gap_text(worst), f"{max(spent for _, spent in runs):.1f}"]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
