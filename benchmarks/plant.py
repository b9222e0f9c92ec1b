"""Several lines and split deliveries: the search, three general solvers, and the worst gaps over other seeds."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from dtdp_xl.solve.plant.merging import Merged

from benchmarks.peers import PEERS
from benchmarks.plant_peers import plant_peer_profit
from benchmarks.random_books import on_calendar, random_plant, random_problem
from benchmarks.solver import gap_text, timed_plan
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract, Lateness
from dtdp_xl.planning.typed.best_plan import workload_for

# Orders, due dates, lines, and seconds for each contract.
SIZES = (
    *((12, 12, 1, 10), (12, 12, 3, 10), (50, 12, 1, 10), (50, 12, 3, 10)),
    *((200, 26, 5, 10), (1000, 26, 10, 10), (10_000, 26, 20, 60)),
)
KINDS = WHOLE, SPLIT, FWPT, FWPT_BY_DAYS = "DTDP, whole", "DTDP, split", "FWPT", "FWPT by days"


class Case(NamedTuple):
    kind: str
    orders: int
    dates: int
    lines: int
    seconds: float

    @property
    def contract(self) -> Contract:
        return Contract.DTDP if self.kind in (WHOLE, SPLIT) else Contract.FWPT

    def problem(self, seed: int) -> Problem:
        plant = random_plant(self.orders, self.dates, self.lines, seed, self.kind == SPLIT, time_limit=self.seconds)
        return (
            _by_calendar_days(plant, random_problem(self.orders, self.dates, seed))
            if self.kind == FWPT_BY_DAYS
            else plant
        )

    def print_row(self, *cells: str) -> None:
        print(f"| {self.kind} | {self.orders:,} × {self.dates} × {self.lines} | {' | '.join(cells)} |", flush=True)


def _by_calendar_days(plant: Problem, plain: Problem) -> Problem:
    """The plant on the calendar that `on_calendar` gives its `plain` book, with a penalty for each day late."""
    timeline = on_calendar(plain).timeline
    scale = timeline.total_capacity / plant.timeline.total_capacity
    hours_a_day = timeline.total_capacity / (timeline.production_end - timeline.production_start)
    orders = [
        replace(
            order,
            routes=tuple(replace(route, time_per_unit=route.time_per_unit * scale) for route in order.routes),
            holding_cost=order.holding_cost / scale,
            tardiness_cost=order.tardiness_cost / scale * hours_a_day,
        )
        for order in plant.orders
    ]
    settings = replace(plant.settings, lateness=Lateness.CALENDAR_DAYS)
    return replace(plant, orders=orders, timeline=timeline, settings=settings)


def _cases(most_orders: int) -> Iterator[Case]:
    """One line with whole deliveries is left to `benchmarks.solver`."""
    cases = (Case(kind, *size) for kind in KINDS for size in SIZES)
    return (case for case in cases if case.orders <= most_orders and (case.lines > 1 or case.kind == SPLIT))


def _ours(most_orders: int) -> None:
    print(f"| Contract | Book | dtdp_xl | Gap | Seconds |\n|---|---|{'--:|' * 3}")
    for case in _cases(most_orders):
        plan, spent = timed_plan(case.problem(1), case.contract)
        case.print_row(f"{plan.profit:,.0f}", gap_text(plan), f"{spent:.1f}")


def _peers(peers: list[str], most_orders: int) -> None:
    print(f"| Contract | Book | {' | '.join(peers)} |\n|---|---|{'--:|' * len(peers)}")
    for case in _cases(most_orders):
        # CP-SAT would have to round the times of a calendar book.
        if case.kind != FWPT_BY_DAYS:
            problem = case.problem(1)
            backlog = Merged(workload_for(problem, case.contract)).backlog
            profits = [plant_peer_profit(peer, backlog, case.seconds, problem.settings.gap) for peer in peers]
            case.print_row(*("no plan" if profit is None else f"{profit:,.0f}" for profit in profits))


def _gaps(seeds: range, most_orders: int) -> None:
    print(f"| Contract | Book | Worst gap of {len(seeds)} | Longest, seconds |\n|---|---|{'--:|' * 2}")
    for case in _cases(most_orders):
        runs = [timed_plan(case.problem(seed), case.contract) for seed in seeds]
        worst = max((plan for plan, _ in runs), key=lambda plan: plan.gap)
        case.print_row(gap_text(worst), f"{max(spent for _, spent in runs):.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", choices=("ours", "peers", "gaps"), default="ours")
    parser.add_argument("--most-orders", type=int, help="by default 10,000 for ours, and 1,000 for the other tables")
    parser.add_argument("--peer", action="append", choices=PEERS, help="by default all")
    parser.add_argument("--first-seed", type=int, default=101)
    parser.add_argument("--books", type=int, default=2, help="for each row of the gaps")
    options = parser.parse_args()
    if options.table == "ours":
        _ours(options.most_orders or 10_000)
    elif options.table == "peers":
        _peers(options.peer or list(PEERS), options.most_orders or 1000)
    else:
        _gaps(range(options.first_seed, options.first_seed + options.books), options.most_orders or 1000)


if __name__ == "__main__":
    main()
