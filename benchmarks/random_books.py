"""The random order books on which the speed targets are stated."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl

from dtdp_xl.model.calendar import Calendar
from dtdp_xl.model.order import Order
from dtdp_xl.model.plant import ProductionLine, Route
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Settings
from dtdp_xl.model.timeline import Timeline, day_number

# Orders, due dates, and seconds for each contract.
SIZES = ((12, 12, 10), (10, 80, 10), (50, 80, 10), (200, 80, 10), (1000, 26, 10), (10_000, 26, 60))


def random_problem(
    orders: int, dates: int, seed: int, tightness: float = 0.7, distribution: str = "normal", **settings: Any
) -> Problem:
    """The machine can make `tightness` of mean demand, half of that before the season starts."""
    rng = np.random.default_rng(seed)
    drafts = [_draft_order(rng, f"R{number:05}") for number in range(1, orders + 1)]
    lead = round(tightness / 2 * sum(draft["mean_demand"] * draft["time_per_unit"] for draft in drafts))
    for draft in drafts:
        for rate, base, shares in (
            ("holding_cost", "unit_cost", (0.02, 0.1)),
            ("tardiness_cost", "market_price", (0.2, 0.6)),
        ):
            draft[rate] = float(f"{draft[base] * rng.uniform(*shares) / lead:.3g}")
        draft["distribution"] = distribution
    timeline = Timeline(0, lead, 2 * lead, 4 * lead, dates)
    return Problem([Order(**draft) for draft in drafts], timeline, Settings(**settings))


def random_plant(orders: int, dates: int, lines: int, seed: int, split: bool = False, **settings: Any) -> Problem:
    """The orders of `random_problem`, each for a product that one to three of the lines make at different speeds."""
    plain, rng = random_problem(orders, dates, seed, **settings), np.random.default_rng([seed, lines])
    products = []
    for product in range(max(lines, orders // 8)):
        pace, home = rng.uniform(0.5, 2) * lines, product % lines
        others = rng.permutation([line for line in range(lines) if line != home])[: rng.integers(0, 3)]
        paces = {home: pace} | {line: pace * rng.uniform(1, 1.5) for line in others}
        products.append(tuple(Route(f"L{line + 1}", time_per_unit=round(own, 2)) for line, own in paces.items()))
    book = [
        replace(
            order,
            product=f"P{number % len(products) + 1}",
            time_per_unit=None,
            routes=products[number % len(products)],
            split_delivery=split,
            second_delivery_cost=round(0.01 * order.market_price * order.mean_demand, 2),
        )
        for number, order in enumerate(plain.orders)
    ]
    return replace(plain, orders=book, lines=[ProductionLine(f"L{line + 1}") for line in range(lines)])


def on_calendar(problem: Problem) -> Problem:
    """The same book in a plant that works eight hours from Monday to Friday, with a holiday in each half.

    It has as many due dates, a day apart if there are many and a week apart otherwise.
    """
    dates = len(problem.timeline.due_times)
    spacing, days = ("daily", dates - 1) if dates > 30 else ("weekly", 7 * (dates - 1))
    start = day_number(date(2027, 1, 4))
    plant = Calendar(exceptions={date.fromordinal(int(start) + offset): 0 for offset in (17, days + 30)})
    timeline = Timeline(start, start + days, start + 2 * days, start + 4 * days, spacing, plant)
    scale = timeline.total_capacity / problem.timeline.total_capacity
    orders = [
        replace(
            order,
            time_per_unit=order.time_per_unit * scale,
            holding_cost=order.holding_cost / scale,
            tardiness_cost=order.tardiness_cost / scale,
        )
        for order in problem.orders
    ]
    return Problem(orders, timeline, problem.settings)


def _draft_order(rng: np.random.Generator, retailer: str) -> dict[str, Any]:
    # The sequence of draws defines the books: changing it changes every published optimum.
    draft: dict[str, Any] = {"retailer": retailer, "retail_price": round(rng.uniform(20, 120), 2)}
    draft["mean_demand"] = round(rng.lognormal(6.5, 0.7))
    for name, base, low, high, digits in (
        ("market_price", draft["retail_price"], 0.5, 0.7, 2),
        ("unit_cost", draft["retail_price"], 0.2, 0.35, 2),
        ("std_dev", draft["mean_demand"], 0.1, 0.35, 1),
        ("time_per_unit", 1, 0.5, 2, 2),
        ("salvage_value", draft["retail_price"], 0, 0.15, 2),
        ("shortage_cost", draft["retail_price"], 0, 0.1, 2),
    ):
        draft[name] = round(base * rng.uniform(low, high), digits)
    return draft


def save_as_workbook(problem: Problem, path: Path) -> None:
    """Write a problem made by `random_problem` as a plain workbook."""
    fields = (
        *("retailer", "retail_price", "market_price", "unit_cost", "mean_demand", "std_dev", "time_per_unit"),
        *("salvage_value", "shortage_cost", "holding_cost", "tardiness_cost"),
    )
    book = openpyxl.Workbook(write_only=True)
    orders, settings = book.create_sheet("Orders"), book.create_sheet("Settings")
    orders.append([_label(field) for field in fields])
    for order in problem.orders:
        orders.append([getattr(order, field) for field in fields])
    for field in ("production_start", "season_start", "production_end", "season_end", "due_dates"):
        settings.append([_label(field), getattr(problem.timeline, field)])
    book.save(path)


def _label(field: str) -> str:
    return field.replace("_", " ").capitalize()


def random_runs(orders: int, dates: int, products: int, lines: int, seed: int, **settings: Any) -> Problem:
    """The orders of `random_problem`, spread unevenly over products whose changeover takes about an average order."""
    plain, rng = random_problem(orders, dates, seed, **settings), np.random.default_rng([seed, products, lines])
    usual_order = np.mean([order.mean_demand * order.time_per_unit for order in plain.orders]) * lines
    routes = []
    for product in range(products):
        pace, home = rng.uniform(0.5, 2) * lines, product % lines
        setup = {"setup_time": round(usual_order * rng.uniform(0.5, 1.5)), "setup_cost": 500}
        others = rng.permutation([line for line in range(lines) if line != home])[: rng.integers(0, 3)]
        paces = {home: pace} | {line: pace * rng.uniform(1, 1.5) for line in others}
        routes.append([Route(f"L{line + 1}", time_per_unit=round(own, 2), **setup) for line, own in paces.items()])
    odds = np.arange(1, products + 1) ** -0.7
    chosen = [number if number < products else rng.choice(products, p=odds / odds.sum()) for number in range(orders)]
    book = [
        replace(order, product=f"P{product + 1}", time_per_unit=None, routes=routes[product])
        for order, product in zip(plain.orders, chosen, strict=True)
    ]
    named = [ProductionLine(f"L{line + 1}") for line in range(lines)]
    return replace(plain, orders=book, lines=named, settings=replace(plain.settings, setups="per run"))
