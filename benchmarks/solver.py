"""One line, on the random books of seed 1."""

from benchmarks.comparison import Row, print_comparison
from benchmarks.random_books import SIZES, random_problem
from dtdp_xl.model.settings import Contract

if __name__ == "__main__":
    print_comparison(
        Row(contract.name, f"{orders:,} × {dates}", random_problem(orders, dates, 1, time_limit=seconds), contract)
        for contract in Contract
        for orders, dates, seconds in SIZES
    )
