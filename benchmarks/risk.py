"""Planning for errors, beside plans on the typed figures and the best uniform Retailer gain and capacity reserve."""

import argparse
import time
from dataclasses import replace

from benchmarks.random_books import random_plant, random_problem
from dtdp_xl.model.forecast import ORDINARY_ERRORS, Forecast
from dtdp_xl.model.offers import dtdp_menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract, Method
from dtdp_xl.planning.expected.expected_profit import plan_for_errors
from dtdp_xl.planning.typed.best_plan import plan_as_typed
from dtdp_xl.planning.typed.commitments import committed_workload
from dtdp_xl.simulation.forecasts import forecast, stress_test
from dtdp_xl.solve.backends import backend_for
from dtdp_xl.solve.control import Clock, Effort

ERRORS = ORDINARY_ERRORS._asdict()
GAINS = (0.03, 0.06, 0.09, 0.12, 0.16)
RESERVES = (0.005, 0.01, 0.015, 0.02, 0.03, 0.04, 0.05, 0.065, 0.08, 0.1, 0.125, 0.15, 0.2)


def effort_for(problem: Problem) -> Effort:
    return Effort(Clock(problem.settings.time_limit), problem.settings.gap)


def uniform_plan(problem: Problem, gain: float, reserve: float) -> Plan:
    """The plan on the typed figures with this Retailer gain, and this share of the time to each date left free."""
    generous = replace(problem, settings=replace(problem.settings, retailer_gain=gain))
    posed = committed_workload(generous, Contract.DTDP, dtdp_menu(generous))
    options = replace(posed.workload.options, deadline=posed.workload.options.deadline * (1 - reserve))
    workload = replace(posed.workload, options=options)
    effort = replace(effort_for(problem), patience=0.1)
    return posed.plan(backend_for(Method.SEARCH, workload).solve(workload, posed.start, effort))


def best_uniform(problem: Problem) -> tuple[Forecast, float, float]:
    """For each gain, the two least reserves that meet the confidence. The judging draws choose, which favours it."""
    found = []
    for gain in GAINS:
        results = ((forecast(problem, uniform_plan(problem, gain, reserve)), gain, reserve) for reserve in RESERVES)
        sure = (each for each in results if min(each[0].chance_on_time) >= problem.settings.delivery_confidence)
        found += filter(None, (next(sure, None), next(sure, None)))
    return max(found, key=lambda each: each[0].expected_profit)


def timed_plan(problem: Problem, contract: Contract) -> tuple[Forecast, float]:
    start = time.perf_counter()
    plan = plan_for_errors(problem, contract, effort_for(problem))[1]
    assert plan.forecast
    return plan.forecast, time.perf_counter() - start


def compare(seeds: list[int]) -> None:
    print("| Orders | Seed | Typed plan claims | It earns | Best uniform | Gain, reserve | Planned for errors ", end="")
    print(f"| Refused | Least chance on time | Seconds | FWPT |\n|{'--:|' * 11}")
    for orders in (12, 50, 200):
        for seed in seeds:
            problem = random_problem(orders, 12, seed, **ERRORS)
            typed = plan_as_typed(problem, Contract.DTDP, effort_for(problem))[1]
            (uniform, gain, reserve), (ours, seconds) = best_uniform(problem), timed_plan(problem, Contract.DTDP)
            print(
                f"| {orders} | {seed} | {typed.profit:,.0f} | {forecast(problem, typed).expected_profit:,.0f} "
                f"| {uniform.expected_profit:,.0f} | {gain:.0%}, {reserve:.1%} | {ours.expected_profit:,.0f} "
                f"| {ours.refused_share:.0%} | {min(ours.chance_on_time):.1%} | {seconds:.1f} "
                f"| {timed_plan(problem, Contract.FWPT)[0].expected_profit:,.0f} |",
                flush=True,
            )


def scale() -> None:
    print(f"\n| Book | DTDP | Least chance on time | Seconds | FWPT | Seconds |\n|---|{'--:|' * 5}")
    for name, problem in (
        ("1,000 × 26", random_problem(1000, 26, 1, **ERRORS)),
        ("1,000 × 26, gamma", random_problem(1000, 26, 1, distribution="gamma", **ERRORS)),
        ("10,000 × 26", random_problem(10_000, 26, 1, time_limit=60, **ERRORS)),
        ("12 × 12, 3 lines, split", random_plant(12, 12, 3, 1, split=True, **ERRORS)),
        ("200 × 26, 5 lines, split", random_plant(200, 26, 5, 1, split=True, **ERRORS)),
    ):
        (dtdp, seconds), (fwpt, fwpt_seconds) = (timed_plan(problem, contract) for contract in Contract)
        print(
            f"| {name} | {dtdp.expected_profit:,.0f} | {min(dtdp.chance_on_time):.1%} | {seconds:.1f} "
            f"| {fwpt.expected_profit:,.0f} | {fwpt_seconds:.1f} |",
            flush=True,
        )


def stress() -> None:
    print("\n| Orders | Solving, ms | Stress test, ms | Share |\n|--:|--:|--:|--:|")
    for orders in (3, 6, 12, 200, 1000):
        problem, start = random_problem(orders, 12, 1), time.perf_counter()
        plans = [plan_as_typed(problem, contract, effort_for(problem))[1] for contract in Contract]
        solved = time.perf_counter()
        stress_test(problem, plans)
        solving, testing = solved - start, time.perf_counter() - solved
        print(f"| {orders:,} | {1e3 * solving:,.0f} | {1e3 * testing:.1f} | {testing / solving:.0%} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    compare(parser.parse_args().seeds)
    scale()
    stress()


if __name__ == "__main__":
    main()
