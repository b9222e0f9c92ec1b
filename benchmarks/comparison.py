"""A table of the search's plans, beside those of the peers."""

import argparse
import time
from collections.abc import Iterable
from typing import NamedTuple

from benchmarks.peers import PEERS, peer_cells
from dtdp_xl.model.plan import Plan, Status
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract, Lateness
from dtdp_xl.solving import solve_problem

# Beyond this, the peers' models take minutes to build and to read.
_MOST_ORDERS_FOR_PEERS = 1000


class Row(NamedTuple):
    kind: str
    book: str
    problem: Problem
    contract: Contract


def timed_plan(problem: Problem, contract: Contract) -> tuple[Plan, float]:
    start = time.perf_counter()
    (plan,) = solve_problem(problem, [contract]).plans
    return plan, time.perf_counter() - start


def gap_text(plan: Plan) -> str:
    return "proven" if plan.status is Status.OPTIMAL else f"{plan.gap:.4%}"


def print_comparison(rows: Iterable[Row], kind: str = "Contract") -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--no-peers", action="store_true", help="they take half a minute for each row")
    parser.add_argument("--most-orders", type=int, default=10_000)
    options = parser.parse_args()
    peers = () if options.no_peers else PEERS
    titles = (kind, "Book", "dtdp_xl", "Gap", "Seconds", *peers)
    print(f"| {' | '.join(titles)} |\n|---|---|{'--:|' * (len(titles) - 2)}")
    for kind, book, problem, contract in rows:
        if len(problem.orders) <= options.most_orders:
            plan, spent = timed_plan(problem, contract)
            # CP-SAT would have to round the times of a calendar.
            is_run = (
                len(problem.orders) <= _MOST_ORDERS_FOR_PEERS
                and problem.settings.lateness is not Lateness.CALENDAR_DAYS
            )
            cells = [kind, book, f"{plan.profit:,.0f}", gap_text(plan), f"{spent:.1f}"]
            cells += peer_cells(peers, problem, contract) if is_run else [""] * len(peers)
            print(f"| {' | '.join(cells)} |", flush=True)
