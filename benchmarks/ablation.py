"""What each step of the search is worth: a book of the kind that it serves, with the step and without it."""

import time
from dataclasses import replace

from benchmarks.comparison import gap_text
from benchmarks.random_books import random_plant, random_problem, random_runs
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.typed.best_plan import plan_as_typed
from dtdp_xl.solve.common.control import Clock, Effort
from dtdp_xl.solve.common.parameters import Tuning

SEED = 401
# Parts of steps. A whole step is left out by its name.
WITHOUT = {
    "tilts": Tuning(tilts=()),
    "tolls": Tuning(most_lots_for_tolls=0),
    "branches": Tuning(tries_before_branching=100),
    "bundles": Tuning(fewest_orders_to_bundle=10**9),
    "single lots": Tuning(most_lots_to_anneal=0),
}


def with_splits(problem: Problem) -> Problem:
    return replace(problem, orders=[replace(order, split_delivery=True) for order in problem.orders])


def cases() -> list[tuple[tuple[str, ...], str, Problem]]:
    return [
        (("beam",), "1,000 × 26", random_problem(1000, 26, SEED)),
        (("assignment",), "50 × 80", random_problem(50, 80, SEED)),
        (("assignment",), "12 × 12 × 1, split", random_plant(12, 12, 1, SEED, True)),
        (("branches",), "12 × 12 × 1, split, slow to prove", random_plant(12, 12, 1, 102, True)),
        (("neighbourhoods", "tilts"), "1,000 × 26 × 10, split", random_plant(1000, 26, 10, SEED, True)),
        (("tolls",), "80 × 2 × 20", random_plant(80, 2, 20, SEED)),
        (("annealing", "bundles"), "1,000 × 12 × 60 × 5, runs", random_runs(1000, 12, 60, 5, SEED)),
        (("single lots",), "40 × 12 × 8 × 2, runs", random_runs(40, 12, 8, 2, SEED)),
        (("subsets",), "12 × 6 × 4 × 1, runs", random_runs(12, 6, 4, 1, SEED)),
        (("HiGHS",), "5 × 3 × 2 × 1, runs, split", with_splits(random_runs(5, 3, 2, 1, SEED))),
    ]


def planned(problem: Problem, tuning: Tuning) -> tuple[Plan, str]:
    start, settings = time.perf_counter(), problem.settings
    _, plan = plan_as_typed(problem, Contract.DTDP, Effort(Clock(settings.time_limit), settings.gap, tuning=tuning))
    return plan, f"{gap_text(plan)} | {time.perf_counter() - start:.1f}"


def main() -> None:
    print(f"| Step | Book | Gap | Seconds | Gap without | Seconds | Profit without |\n|---|---|{'--:|' * 5}")
    for steps, book, problem in cases():
        plan, cells = planned(problem, Tuning())
        for step in steps:
            other, others = planned(problem, WITHOUT.get(step, Tuning(without=(step,))))
            print(f"| {step} | {book} | {cells} | {others} | {other.profit / plan.profit - 1:+.3%} |", flush=True)


if __name__ == "__main__":
    main()
