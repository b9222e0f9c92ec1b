"""What each step of the search is worth: a book of the kind that it serves, with the step and without it."""

import time
from dataclasses import replace

from benchmarks.comparison import gap_text
from benchmarks.deadlines import with_latest_dates
from benchmarks.random_books import random_plant, random_problem, random_runs
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.typed.best_plan import plan_as_typed
from dtdp_xl.solve.common.control import Clock, Effort
from dtdp_xl.solve.common.parameters import Tuning

SEED = 401
DTDP, FWPT = Contract.DTDP, Contract.FWPT


def with_splits(problem: Problem) -> Problem:
    return replace(problem, orders=[replace(order, split_delivery=True) for order in problem.orders])


def with_twins(problem: Problem) -> Problem:
    orders = [replace(problem.orders[number // 2], retailer=f"R{number}") for number in range(len(problem.orders))]
    return replace(problem, orders=orders)


def cases() -> list[tuple[tuple[str, ...], str, Problem, Contract]]:
    twins = with_twins(with_latest_dates(random_problem(2000, 26, SEED), 500, 0.1))
    return [
        (("beam along the list",), "50 × 80", random_problem(50, 80, SEED), DTDP),
        (("assignment", "neighbourhoods"), "50 × 12 × 3, split", random_plant(50, 12, 3, SEED, True), DTDP),
        (("neighbourhoods",), "200 × 26 × 5", random_plant(200, 26, 5, SEED), DTDP),
        (("tolls",), "80 × 2 × 20", random_plant(80, 2, 20, SEED), DTDP),
        (("tilts",), "50 × 12 × 1, split", random_plant(50, 12, 1, SEED, True), DTDP),
        (("beam along the plan",), "2,000 in equal pairs, 500 latest dates, FWPT", twins, FWPT),
        (("annealing", "bundles", "polish"), "200 × 12 × 20 × 3, runs", random_runs(200, 12, 20, 3, SEED), DTDP),
        (("lots",), "40 × 12 × 8 × 2, runs", random_runs(40, 12, 8, 2, SEED), DTDP),
        (("subsets",), "12 × 6 × 4 × 1, runs", random_runs(12, 6, 4, 1, SEED), DTDP),
        (("HiGHS",), "5 × 3 × 2 × 1, runs, split", with_splits(random_runs(5, 3, 2, 1, SEED)), DTDP),
    ]


def planned(problem: Problem, contract: Contract, tuning: Tuning) -> tuple[Plan, str]:
    start, settings = time.perf_counter(), problem.settings
    _, plan = plan_as_typed(problem, contract, Effort(Clock(settings.time_limit), settings.gap, tuning=tuning))
    return plan, f"{gap_text(plan)} | {time.perf_counter() - start:.1f}"


def main() -> None:
    print(f"| Step | Book | Gap | Seconds | Gap without | Seconds | Profit without |\n|---|---|{'--:|' * 5}")
    for steps, book, problem, contract in cases():
        plan, cells = planned(problem, contract, Tuning())
        for step in steps:
            other, others = planned(problem, contract, Tuning(tilts=()) if step == "tilts" else Tuning(without=(step,)))
            print(f"| {step} | {book} | {cells} | {others} | {other.profit / plan.profit - 1:+.3%} |", flush=True)


if __name__ == "__main__":
    main()
