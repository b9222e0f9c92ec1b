"""Quote prices and delivery dates to seasonal retailers.

The names in `__all__` are the public API; docs/reference/python.md describes them. They load on first use, so
that `dtdp-xl doctor` still runs when a package that they need is broken.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dtdp_xl.api import (
        export_model,
        read_book,
        record_quotes,
        solve_problem,
        write_book,
        write_quote_files,
        write_quotes,
    )
    from dtdp_xl.batch.overview import BookResult
    from dtdp_xl.batch.run import solve_books
    from dtdp_xl.cells.book import Book
    from dtdp_xl.cells.grid import Grid
    from dtdp_xl.cells.page import Page
    from dtdp_xl.errors import ArgumentError, AuditError, CommitmentError, DtdpError, InputError, Issue
    from dtdp_xl.model.account import Account
    from dtdp_xl.model.calendar import Calendar
    from dtdp_xl.model.demand import Distribution
    from dtdp_xl.model.forecast import Forecast
    from dtdp_xl.model.order import Order
    from dtdp_xl.model.plan import BrokenPromise, Plan, Solution, Status
    from dtdp_xl.model.planned_order import Line, Lot, PlannedOrder
    from dtdp_xl.model.plant import ProductionLine, Route
    from dtdp_xl.model.problem import Problem
    from dtdp_xl.model.replies import Reply, Shipment, Terms
    from dtdp_xl.model.season_curve import SeasonCurve
    from dtdp_xl.model.settings import Contract, Lateness, Method, Pricing, Settings, Setups
    from dtdp_xl.model.timeline import Timeline, day_number

__all__ = [
    "Account",
    "ArgumentError",
    "AuditError",
    "Book",
    "BookResult",
    "BrokenPromise",
    "Calendar",
    "CommitmentError",
    "Contract",
    "Distribution",
    "DtdpError",
    "Forecast",
    "Grid",
    "InputError",
    "Issue",
    "Lateness",
    "Line",
    "Lot",
    "Method",
    "Order",
    "Page",
    "Plan",
    "PlannedOrder",
    "Pricing",
    "Problem",
    "ProductionLine",
    "Reply",
    "Route",
    "SeasonCurve",
    "Settings",
    "Setups",
    "Shipment",
    "Solution",
    "Status",
    "Terms",
    "Timeline",
    "day_number",
    "export_model",
    "read_book",
    "record_quotes",
    "solve_books",
    "solve_problem",
    "write_book",
    "write_quote_files",
    "write_quotes",
]

# Lightest first, so that building a problem does not load the solver.
_HOMES = (
    *("errors", "model.demand", "model.timeline", "model.order", "model.problem", "model.planned_order"),
    *("model.plan", "model.forecast"),
    *("model.settings", "model.plant", "model.replies", "cells.book", "api", "batch.run"),
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for home in _HOMES:
            if hasattr(module := import_module(f"{__name__}.{home}"), name):
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
