"""Books in which penalties meet many deadlines, as they do with latest due dates or in a season under way."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.comparison import gap_text, timed_plan
from benchmarks.random_books import on_calendar, random_problem
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract, Lateness


def _even_dates(problem: Problem, count: int) -> np.ndarray:
    """From the season start to the end of production, but none so early that nothing could be made by it."""
    timeline = problem.timeline
    return np.linspace(max(timeline.season_start, timeline.production_end / 10), timeline.production_end, count)


def with_latest_dates(problem: Problem, dates: int, must_accept: float) -> Problem:
    """Each order gets one of `dates` latest due dates, and must be accepted with the chance `must_accept`."""
    rng, choices = np.random.default_rng(0), _even_dates(problem, dates)
    orders = [
        replace(order, latest_due=float(rng.choice(choices)), must_accept=bool(rng.random() < must_accept))
        for order in problem.orders
    ]
    return replace(problem, orders=orders)


def with_agreed_dates(problem: Problem, dates: int, share: float) -> Problem:
    """This share of the orders is agreed already, at the market price, for one of `dates` dates."""
    rng, choices = np.random.default_rng(0), _even_dates(problem, dates)
    orders = [
        replace(
            order,
            agreed_price=order.market_price,
            agreed_due=float(rng.choice(choices)),
            agreed_quantity=round(order.mean_demand),
        )
        if rng.random() < share
        else order
        for order in problem.orders
    ]
    return replace(problem, orders=orders)


def with_no_lead_time(problem: Problem) -> Problem:
    """The same machine time, all of it after the season starts, at half the tardiness cost."""
    orders = [replace(order, tardiness_cost=order.tardiness_cost / 2) for order in problem.orders]
    return replace(problem, orders=orders, timeline=replace(problem.timeline, season_start=0))


def by_calendar_days(problem: Problem) -> Problem:
    """The same book in a plant with a calendar, which pays its penalty for each calendar day."""
    return replace(on_calendar(problem), settings=replace(problem.settings, lateness=Lateness.CALENDAR_DAYS))


def books() -> Iterator[tuple[str, Problem]]:
    for orders, dates in ((200, 60), (5000, 60), (20_000, 1000)):
        yield f"{dates:,} latest dates, 30% must-accept", with_latest_dates(random_problem(orders, 26, 5), dates, 0.3)
    for orders in (200, 5000):
        yield "30% agreed, on 100 dates", with_agreed_dates(random_problem(orders, 26, 5), 100, 0.3)
    for orders in (200, 5000):
        yield (
            "No lead time, 60 latest dates",
            with_latest_dates(with_no_lead_time(random_problem(orders, 26, 5)), 60, 0.3),
        )
    for orders, weeks in ((12, 12), (12, 30), (200, 26), (5000, 26)):
        yield f"Calendar days, {weeks - 1} weeks late at most", by_calendar_days(random_problem(orders, weeks, 5))


def main() -> None:
    print("| FWPT book | Orders | Profit | Gap | Seconds |\n|---|--:|--:|--:|--:|")
    for name, problem in books():
        plan, spent = timed_plan(problem, Contract.FWPT)
        print(f"| {name} | {len(problem.orders):,} | {plan.profit:,.0f} | {gap_text(plan)} | {spent:.1f} |", flush=True)


if __name__ == "__main__":
    main()
