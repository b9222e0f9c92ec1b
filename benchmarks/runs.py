"""DTDP with set-ups shared by a run: the random books of seed 1 and of one other."""

from benchmarks.comparison import Row, print_comparison
from benchmarks.random_books import random_runs
from dtdp_xl.model.settings import Contract

# Orders, due dates, products and lines.
SIZES = ((12, 6, 4, 1), (60, 12, 8, 1), (60, 12, 10, 3), (200, 12, 20, 3), (1000, 12, 60, 5))

if __name__ == "__main__":
    rows = (
        Row(str(seed), " × ".join(f"{each:,}" for each in size), random_runs(*size, seed), Contract.DTDP)
        for seed in (1, 301)
        for size in SIZES
    )
    print_comparison(rows, "Seed")
