"""Published assignment and weighted tardiness instances as order books, against their optima.

The folder holds `assignment/` and `tardiness/`, as docs/internals/performance.md describes them.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.comparison import timed_plan
from benchmarks.peers import PEERS, peer_cells
from dtdp_xl.model.order import Order
from dtdp_xl.model.plant import ProductionLine, Route
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract, Settings
from dtdp_xl.model.timeline import Timeline

ASSIGNMENT_OPTIMA = {"gap12-0": 974, "b20100": 1166, "c20100": 1243, "c20200": 2391, "c40400": 4244}
ASSIGNMENT_OPTIMA |= {"d20100": 6185, "e20100": 8436}
_ONE_UNIT = {"mean_demand": 1, "std_dev": 0, "must_accept": True}


def assignment_book(path: Path) -> tuple[Problem, float]:
    """An agent is a line, whose times are scaled so that its capacity is the plant's. Also the book's turnover."""
    agents, jobs, *numbers = map(int, path.read_text().split())
    cost, weight = np.reshape(numbers[: 2 * agents * jobs], (2, agents, jobs)).tolist()
    capacity, price = numbers[2 * agents * jobs :], float(np.max(cost) + 1)
    orders = [
        Order(
            retailer=f"J{job:03}",
            retail_price=2 * price,
            market_price=price,
            routes=tuple(
                Route(f"A{n}", time_per_unit=1000 * weight[n][job] / capacity[n], unit_cost=cost[n][job])
                for n in range(agents)
            ),
            **_ONE_UNIT,
        )
        for job in range(jobs)
    ]
    lines = [ProductionLine(f"A{agent}") for agent in range(agents)]
    return Problem(orders, Timeline(0, 1000, 1000, 2000, 1), lines=lines), price * jobs


def tardiness_books(folder: Path) -> Iterator[tuple[Problem, float, int]]:
    """Each book, its turnover and its least penalty. The price is low, so that the Gap is a share of the penalty."""
    instances = np.array((folder / "wt40.txt").read_text().split(), dtype=int).reshape(-1, 3, 40).tolist()
    optima = [int(word) for word in (folder / "wtopt40.txt").read_text().split()]
    for (times, weights, dues), optimum in zip(instances, optima, strict=False):
        terms = {"retail_price": 2, "market_price": 1, "unit_cost": 0, **_ONE_UNIT}
        orders = [
            Order(retailer=f"J{job:02}", time_per_unit=time, tardiness_cost=weight, requested_date=due, **terms)
            for job, (time, weight, due) in enumerate(zip(times, weights, dues, strict=True))
        ]
        yield Problem(orders, Timeline(0, 0, sum(times), 3 * sum(times), 1), Settings()), len(orders), optimum


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--every", type=int, default=1, help="take every so many of the tardiness instances")
    options = parser.parse_args()
    peers = () if options.no_peers else PEERS
    print(f"| Instance | Optimum | dtdp_xl | Above | Seconds |{''.join(f' {peer} |' for peer in peers)}")
    print(f"|---|{'--:|' * (4 + len(peers))}")
    for name, optimum in ASSIGNMENT_OPTIMA.items():
        problem, turnover = assignment_book(options.folder / "assignment" / name)
        plan, spent = timed_plan(problem, Contract.DTDP)
        cost = turnover - plan.profit
        cells = [name, f"{optimum:,}", f"{cost:,.0f}", f"{cost / optimum - 1:.2%}", f"{spent:.1f}"]
        cells += peer_cells(peers, problem, Contract.DTDP, lambda profit, turnover=turnover: turnover - profit)
        print(f"| {' | '.join(cells)} |", flush=True)
    runs = []
    for problem, turnover, optimum in list(tardiness_books(options.folder / "tardiness"))[:: options.every]:
        plan, spent = timed_plan(problem, Contract.FWPT)
        runs.append((round(turnover - plan.profit - optimum) / max(optimum, 1), spent))
    excess, seconds = np.array(runs).T
    print(
        f"\nWeighted tardiness: {np.sum(excess <= 0)} of {len(runs)} at the optimum; {excess.mean():.3%} above it on "
        f"average and {excess.max():.2%} at worst; {seconds.mean():.1f} s on average."
    )


if __name__ == "__main__":
    main()
