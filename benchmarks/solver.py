"""The solver beside three general ones, on the random books of seed 1."""

import argparse
import time

from dtdp_xl.solve.jobs import jobs_of

from benchmarks.peers import PEERS, peer_profit
from benchmarks.random_books import SIZES, random_problem
from dtdp_xl.model.plan import Plan, Status
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.typed.best_plan import workload_for
from dtdp_xl.solving import solve_problem


def timed_plan(problem: Problem, contract: Contract) -> tuple[Plan, float]:
    start = time.perf_counter()
    (plan,) = solve_problem(problem, [contract]).plans
    return plan, time.perf_counter() - start


def gap_text(plan: Plan) -> str:
    return "proven" if plan.status is Status.OPTIMAL else f"{plan.gap:.4%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-peers", action="store_true", help="they take a quarter of an hour")
    peers = () if parser.parse_args().no_peers else PEERS
    titles = ("Contract", "Book", "dtdp_xl", "Gap", "Seconds", *peers)
    print(f"| {' | '.join(titles)} |\n|---|---|{'--:|' * (len(titles) - 2)}")
    for contract in Contract:
        for orders, dates, seconds in SIZES:
            problem = random_problem(orders, dates, 1, time_limit=seconds)
            plan, spent = timed_plan(problem, contract)
            jobs = jobs_of(workload_for(problem, contract))
            profits = [peer_profit(peer, jobs, seconds, problem.settings.gap) for peer in peers]
            cells = [contract.name, f"{orders:,} × {dates}", f"{plan.profit:,.0f}", gap_text(plan), f"{spent:.1f}"]
            cells += ["no plan" if profit is None else f"{profit:,.0f}" for profit in profits]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
