"""Cell functions that take ranges laid out like the sheets, and give a table."""

from dataclasses import replace
from typing import Any

import numpy as np

from dtdp_xl.cells.page import Value
from dtdp_xl.inputs.text.parse import as_text, describe
from dtdp_xl.model.offers import dtdp_menu as offers
from dtdp_xl.model.plan import Solution, Status
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract, Pricing
from dtdp_xl.report.tables import menu_rows, plan_rows
from dtdp_xl.report.wording import say_status
from dtdp_xl.udfs.arguments import table_function
from dtdp_xl.udfs.declare import BadArgumentError
from dtdp_xl.udfs.ranges import orders_of, read_ranges, single, with_warnings

_RANGES = (
    *("orders", "settings", "calendar", "season", "history", "routing", "lines", "replies"),
    *("products", "customers", "columns", "shipments"),
)
# After a minute or so of waiting for a formula, Excel interrupts the user with one dialog after another.
_LONGEST_SEARCH = 30.0
_MOST_SHOWN = 200_000
_ESTIMATES = "These prices are estimates. Solve again before you agree to a price near one."


@table_function
def dtdp_pairs(
    orders: Any, settings: Any, retailer: Any = None, calendar: Any = None, season: Any = None, history: Any = None,
    routing: Any = None, lines: Any = None, replies: Any = None, products: Any = None, customers: Any = None,
    columns: Any = None, shipments: Any = None,
) -> list[list[Value]]:  # fmt: skip
    """The table of acceptable prices and due dates that Algorithm I finds, whatever the Pricing setting."""
    problem = _problem(
        orders, settings, calendar, season, history, routing, lines, replies, products, customers, columns, shipments
    )
    return _menu(replace(problem, settings=replace(problem.settings, pricing=Pricing.ALGORITHM_1)), retailer)


@table_function
def dtdp_menu(
    orders: Any, settings: Any, retailer: Any = None, calendar: Any = None, season: Any = None, history: Any = None,
    routing: Any = None, lines: Any = None, replies: Any = None, products: Any = None, customers: Any = None,
    columns: Any = None, shipments: Any = None,
) -> list[list[Value]]:  # fmt: skip
    """The table of acceptable prices and due dates under the Pricing setting, as on the Menu sheet.
    It takes the retailers' figures as typed, whatever errors are set.
    """
    problem = _problem(
        orders, settings, calendar, season, history, routing, lines, replies, products, customers, columns, shipments
    )
    return _menu(problem, retailer)


@table_function
def dtdp_solve(
    orders: Any, settings: Any, contract: Any = None, calendar: Any = None, season: Any = None, history: Any = None,
    routing: Any = None, lines: Any = None, replies: Any = None, products: Any = None, customers: Any = None,
    columns: Any = None, shipments: Any = None,
) -> list[list[Value]]:  # fmt: skip
    """The plan, as on the Plan sheet: accepted orders in production sequence, then the rejected ones.
    Excel waits for it, for up to the Time limit setting or 30 seconds, whichever is less.
    """
    typed = single("contract", contract)
    name = Contract.DTDP if typed is None else as_text(typed).lower().replace("fwtp", "fwpt")
    if name not in tuple(Contract):
        raise BadArgumentError(f"contract: found {describe(typed)}; expected dtdp or fwpt.")
    problem = _problem(
        orders, settings, calendar, season, history, routing, lines, replies, products, customers, columns, shipments
    )
    solution, warnings = _solved(problem, Contract(name))
    return with_warnings(plan_rows(solution, Contract(name)), warnings)


@table_function
def dtdp_walk_away(
    orders: Any, settings: Any, retailer: Any = None, calendar: Any = None, season: Any = None, history: Any = None,
    routing: Any = None, lines: Any = None, replies: Any = None, products: Any = None, customers: Any = None,
    columns: Any = None, shipments: Any = None,
) -> list[list[Value]]:  # fmt: skip
    """For each open order and due date, an estimate of the lowest price at which it beats giving its machine time to
    others, as on the Walk-away sheet. Excel waits while the whole book is solved.
    """
    from dtdp_xl.report.walk_away import walk_away_rows

    problem = _problem(
        orders, settings, calendar, season, history, routing, lines, replies, products, customers, columns, shipments
    )
    wanted = orders_of(problem, retailer)
    _refuse_if_long(len(wanted) * len(problem.timeline.due_times), "prices")
    solution, warnings = _solved(problem, Contract.DTDP)
    assert solution.menu is not None
    rows = walk_away_rows(problem, solution.menu, solution.plans[0], np.array(wanted))
    return with_warnings(rows, (_ESTIMATES, *warnings))


def _solved(problem: Problem, contract: Contract) -> tuple[Solution, tuple[str, ...]]:
    """The solution and its warnings, which say so if time ran out or the profit is only simulated."""
    from dtdp_xl.solving import solve_problem

    settings = problem.settings
    capped = replace(settings, time_limit=min(settings.time_limit, _LONGEST_SEARCH))
    solution = solve_problem(replace(problem, settings=capped), (contract,))
    plan = solution.plans[0]
    if not plan.forecast and (plan.status is Status.OPTIMAL or plan.gap <= settings.gap):
        return solution, solution.warnings
    status = say_status(plan, settings.gap)
    if settings.time_limit >= _LONGEST_SEARCH and not plan.has_stalled:
        status += f" A formula searches for at most {_LONGEST_SEARCH:g} seconds, so use the Solve button for that."
    return solution, (status, *solution.warnings)


def _problem(*ranges: Any) -> Problem:
    return read_ranges(**dict(zip(_RANGES, ranges, strict=True)))


def _menu(problem: Problem, retailer: Any) -> list[list[Value]]:
    problem = replace(problem, orders=[problem.orders[at] for at in orders_of(problem, retailer)])
    menu = offers(problem)
    _refuse_if_long(len(menu), "pairs")
    return with_warnings(menu_rows(problem, menu), problem.warnings)


def _refuse_if_long(count: int, things: str) -> None:
    if count > _MOST_SHOWN:
        raise BadArgumentError(
            f"There are {count:,} {things}; a formula shows at most {_MOST_SHOWN:,}. "
            "Name a retailer, or use fewer due dates."
        )
