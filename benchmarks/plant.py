"""Several lines and split deliveries, on the random books of seed 1."""

from collections.abc import Iterator
from dataclasses import replace

from benchmarks.comparison import Row, print_comparison
from benchmarks.random_books import on_calendar, random_plant, random_problem
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract, Lateness

# Orders, due dates, lines, and seconds for each contract.
SIZES = (
    *((12, 12, 1, 10), (12, 12, 3, 10), (50, 12, 1, 10), (50, 12, 3, 10)),
    *((200, 26, 5, 10), (1000, 26, 10, 10), (10_000, 26, 20, 60)),
)
KINDS = WHOLE, SPLIT, FWPT, FWPT_BY_DAYS = "DTDP, whole", "DTDP, split", "FWPT", "FWPT by days"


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


def rows() -> Iterator[Row]:
    """One line with whole deliveries is left to `benchmarks.solver`."""
    for kind in KINDS:
        for orders, dates, lines, seconds in (size for size in SIZES if size[2] > 1 or kind == SPLIT):
            problem = random_plant(orders, dates, lines, 1, kind == SPLIT, time_limit=seconds)
            if kind == FWPT_BY_DAYS:
                problem = _by_calendar_days(problem, random_problem(orders, dates, 1))
            contract = Contract.DTDP if kind in (WHOLE, SPLIT) else Contract.FWPT
            yield Row(kind, f"{orders:,} × {dates} × {lines}", problem, contract)


if __name__ == "__main__":
    print_comparison(rows())
