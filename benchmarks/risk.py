"""Planning for errors: beside a prototype, an independent simulation, and the plan on the typed figures."""

import argparse
import time
from dataclasses import replace

import numpy as np

from benchmarks.normal_seasons import normal_seasons
from benchmarks.random_books import random_plant, random_problem
from dtdp_xl.model.forecast import ORDINARY_ERRORS, Forecast
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.expected.expected_profit import plan_for_errors
from dtdp_xl.planning.typed.best_plan import plan_as_typed
from dtdp_xl.simulation.draws import Purpose
from dtdp_xl.simulation.forecasts import forecast
from dtdp_xl.simulation.population import Population
from dtdp_xl.solve.common.control import Clock, Effort

ERRORS = ORDINARY_ERRORS._asdict()
# By orders and Demand error: the expected profit of a separate prototype of these rules, good to about 0.3%.
PROTOTYPE = {
    12: {0.1: 173_139, 0.3: 169_841, 0.7: 160_287},
    50: {0.1: 644_386, 0.3: 637_469, 0.7: 617_540},
    200: {0.1: 2_777_992, 0.3: 2_767_858, 0.7: 2_726_100},
}


def effort_for(problem: Problem) -> Effort:
    """With time to spare, so that a busy computer gives the same figures."""
    return Effort(Clock(600), problem.settings.gap)


def timed_plan(problem: Problem, contract: Contract = Contract.DTDP) -> tuple[Plan, Forecast, float]:
    start = time.process_time()
    plan = plan_for_errors(problem, contract, effort_for(problem))[1]
    assert plan.forecast
    return plan, plan.forecast, time.process_time() - start


def beside_the_prototype() -> None:
    print(
        "| Orders | Demand error | Prototype | Claimed | Share | Independent | Claim is off by | Fill | CPU s | FWPT |"
    )
    print(f"|{'--:|' * 10}")
    for orders, by_error in PROTOTYPE.items():
        for error, prototype in by_error.items():
            problem = random_problem(orders, 12, 1, **ERRORS | {"demand_error": error})
            plan, own, seconds = timed_plan(problem)
            claimed, independent = own.expected_profit, normal_seasons(problem, plan, 1_000_000 // orders)[0]
            print(
                f"| {orders} | {error:.0%} | {prototype:,} | {claimed:,.0f} | {claimed / prototype:.2%} "
                f"| {independent:,.0f} | {claimed / independent - 1:+.2%} | {own.expected_fill:.0%} | {seconds:.1f} "
                f"| {timed_plan(problem, Contract.FWPT)[1].expected_profit:,.0f} |",
                flush=True,
            )


def rough_book(seed: int) -> Problem:
    """Two to ten orders, each error up to 100%, and now and then two lines or split deliveries."""
    rng = np.random.default_rng([seed, 19])
    errors = {name: rng.choice([0, 0.1, 0.3, 1]) * rng.random() ** 0.5 for name in ERRORS}
    errors["demand_error"] = rng.uniform(0.01, 1)
    orders, dates, tightness = int(rng.integers(2, 11)), int(rng.integers(2, 9)), rng.uniform(0.4, 1.4)
    if rng.random() < 0.25:
        return random_plant(orders, dates, 2, seed, split=bool(rng.random() < 0.5), tightness=tightness, **errors)
    return random_problem(orders, dates, seed, tightness, **errors)


def beside_the_typed_plan(books: int) -> None:
    """Both plans are judged on seasons that had no part in choosing between them."""
    print(f"\n| Contract | Books | Least gain over the typed plan | Median | Mean |\n|---|{'--:|' * 4}")
    for contract in Contract:
        gains = []
        for problem in map(rough_book, range(books)):
            plans = timed_plan(problem, contract)[0], plan_as_typed(problem, contract, effort_for(problem))[1]
            population = Population(problem, Purpose.EXPLAINING, 2048)
            ours, typed = (forecast(population, plan).expected_profit for plan in plans)
            gains.append((ours - typed) / max(abs(ours), abs(typed), 1.0))
        print(f"| {contract.name} | {books} | {min(gains):+.2%} | {np.median(gains):+.2%} | {np.mean(gains):+.2%} |")


def with_changes(problem: Problem, penalty: float = 1.0, markup: float = 1.0, split: bool = False) -> Problem:
    """`markup` scales what each retailer adds to the market price."""
    orders = [
        replace(
            order,
            tardiness_cost=order.tardiness_cost * penalty,
            retail_price=order.market_price + (order.retail_price - order.market_price) * markup,
            split_delivery=split,
        )
        for order in problem.orders
        if order.market_price and order.retail_price
    ]
    return replace(problem, orders=orders)


def who_wins() -> None:
    print("\n| 30 orders | DTDP's lead over FWPT, seeds 1 to 3 |\n|---|--:|")
    for name, changes in (
        ("as drawn", {}),
        ("half the penalty", {"penalty": 0.5}),
        ("twice the penalty", {"penalty": 2.0}),
        ("half the markup", {"markup": 0.5}),
        ("twice the markup", {"markup": 2.0}),
        ("split deliveries", {"split": True}),
    ):
        leads = []
        for seed in (1, 2, 3):
            problem = with_changes(random_problem(30, 8, seed, **ERRORS), **changes)
            dtdp, fwpt = (timed_plan(problem, contract)[1].expected_profit for contract in Contract)
            leads.append(f"{dtdp / fwpt - 1:+.1%}")
        print(f"| {name} | {', '.join(leads)} |", flush=True)


def scale() -> None:
    print(f"\n| Book | DTDP | Fill | CPU s | FWPT | CPU s |\n|---|{'--:|' * 5}")
    for name, problem in (
        ("1,000 × 26", random_problem(1000, 26, 1, **ERRORS)),
        ("15,700 × 26", random_problem(15_700, 26, 1, **ERRORS)),
        ("200 × 26, 5 lines, split", random_plant(200, 26, 5, 1, split=True, **ERRORS)),
    ):
        (_, dtdp, seconds), (_, fwpt, fwpt_seconds) = (timed_plan(problem, contract) for contract in Contract)
        print(
            f"| {name} | {dtdp.expected_profit:,.0f} | {dtdp.expected_fill:.0%} | {seconds:.1f} "
            f"| {fwpt.expected_profit:,.0f} | {fwpt_seconds:.1f} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--books", type=int, default=200, help="how many random small books to try")
    books = parser.parse_args().books
    beside_the_prototype()
    beside_the_typed_plan(books)
    who_wins()
    scale()


if __name__ == "__main__":
    main()
