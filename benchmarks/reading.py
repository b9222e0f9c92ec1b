"""How the time from grids of cells to a problem grows with the orders: `python -m benchmarks.reading`."""

import time

from benchmarks.random_books import random_problem
from dtdp_xl.cells.grid import Cell, Grid
from dtdp_xl.inputs.reader import read_problem
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.model.problem import Problem

_COLUMNS = (
    *("retail_price", "market_price", "unit_cost", "mean_demand", "std_dev", "time_per_unit"),
    *("salvage_value", "shortage_cost", "holding_cost", "tardiness_cost"),
)
_TIMES = ("production_start", "season_start", "production_end", "season_end")


def grids_of(problem: Problem, *, as_text: bool) -> list[Grid]:
    def cell(number: float) -> Cell:
        return str(number).replace(".", ",") if as_text else float(number)

    header: list[Cell] = ["Retailer", *(ORDERS[name].label for name in _COLUMNS)]
    rows = [[order.retailer, *(cell(getattr(order, name)) for name in _COLUMNS)] for order in problem.orders]
    settings = [[SETTINGS[name].label, cell(getattr(problem.timeline, name))] for name in _TIMES]
    return [Grid("Orders", dict(enumerate([header, *rows]))), Grid("Settings", dict(enumerate(settings)))]


def main() -> None:
    print("| Orders | Numbers (s) | Numbers kept as text (s) |\n|---|---|---|")
    for orders in (500, 5_000, 50_000):
        problem, seconds = random_problem(orders, 12, seed=1), []
        for as_text in (False, True):
            grids, start = grids_of(problem, as_text=as_text), time.process_time()
            read = read_problem(grids)
            seconds.append(f"{time.process_time() - start:.2f}")
            assert read == problem
        print(f"| {orders:,} | {' | '.join(seconds)} |")


if __name__ == "__main__":
    main()
