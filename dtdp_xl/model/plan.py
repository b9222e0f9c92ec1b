"""A plan under one contract, and a solution that holds the plans of both."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import wraps
from typing import Any, TypeVar

from dtdp_xl.errors import DtdpError
from dtdp_xl.model.account import Account, account_of
from dtdp_xl.model.forecast import Forecast, StressTest
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.planned_order import PlannedOrder
from dtdp_xl.model.printing import order_records, printed_orders
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract

# A bound this close to the profit, as a share of it, differs by the rounding of doubles alone.
PROOF_TOLERANCE = 1e-9

_Class = TypeVar("_Class", bound=type)


def named_contracts(contracts: Iterable[Contract | str]) -> tuple[Contract, ...]:
    """Each once, in the order given. A single name is not taken for its letters."""
    return tuple(dict.fromkeys(map(Contract, [contracts] if isinstance(contracts, str) else contracts)))


class Status(StrEnum):
    """A plan is `optimal` only when that is proven, and otherwise `feasible`."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"


@dataclass(frozen=True)
class TimeValue:
    """The LP's estimate of what one more unit of a line's machine time before `due` would earn.

    `binds` says that capacity runs out at this very date, not only at a later one.
    """

    due: float
    value: float
    binds: bool
    line: str | None = None


@dataclass(frozen=True)
class BrokenPromise:
    """A commitment that can no longer be kept: `line` lacks `missing` machine time before `due`.

    The plan makes it as early as the other promises allow, or leaves it out if production ends first.
    None is missing for one that is overdue and comes from stock.
    Unless it `is_proven`, there may be a way to keep it that was not found in the time.
    """

    order: int
    due: float
    missing: float
    line: str | None = None
    is_proven: bool = True


def _also_takes_lines(cls: _Class) -> _Class:
    """Lets programs written for release 0.1.0 pass `accepted` as `lines`, also through `dataclasses.replace`."""
    init = vars(cls)["__init__"]

    @wraps(init)
    def renaming_init(self: Any, *args: Any, **values: Any) -> None:
        if "lines" in values:
            values["accepted"] = values.pop("lines")
        init(self, *args, **values)

    type.__setattr__(cls, "__init__", renaming_init)
    return cls


@_also_takes_lines
@dataclass(frozen=True, repr=False)
class Plan:
    """Accepted orders, by line and in production sequence. No plan under this contract earns more than `bound`.

    `profit` and `bound` are on the figures as typed. When some error is set, the plan is chosen for the expected
    profit in its `forecast` instead. `has_stalled` says that the search stopped because more work had ceased to pay,
    and `gap_is_haste` that it fell short of the bound only by making broken promises as early as it could.
    `left_out_profit` is what the orders that are not accepted add: their shipments, less any units written off.
    """

    contract: Contract
    accepted: tuple[PlannedOrder, ...]
    bound: float
    time_values: tuple[TimeValue, ...] = ()
    interrupted: bool = False
    has_stalled: bool = False
    broken_promises: tuple[BrokenPromise, ...] = ()
    forecast: Forecast | None = None
    problem: Problem | None = field(default=None, compare=False)
    left_out_profit: float = 0.0
    gap_is_haste: bool = False

    def __repr__(self) -> str:
        table = printed_orders(self.problem, self.accepted) if self.problem else []
        return "\n".join([self.headline, *table])

    @property
    def lines(self) -> tuple[PlannedOrder, ...]:
        """`accepted`, under its name in release 0.1.0."""
        return self.accepted

    @property
    def profit(self) -> float:
        """The manufacturer's profit on the figures as typed."""
        return math.fsum(planned.profit for planned in self.accepted) + self.left_out_profit

    @property
    def account(self) -> Account:
        """`profit` in three parts: earned so far, agreed, and still open."""
        return account_of(self._known_problem(), self.accepted)

    @property
    def expected_profit(self) -> float | None:
        """The manufacturer's mean profit over simulated seasons; None unless some error is set."""
        return self.forecast.expected_profit if self.forecast else None

    @property
    def gap(self) -> float:
        """1 − profit / bound, the share of the bound that may still be on the table."""
        return relative_gap(self.profit, self.bound)

    @property
    def status(self) -> Status:
        """A plan that is judged by simulation is never `optimal`."""
        return Status.OPTIMAL if self.gap <= PROOF_TOLERANCE and not self.forecast else Status.FEASIBLE

    @property
    def headline(self) -> str:
        """The plan in one sentence."""
        count = f"{len(self.accepted):,}" + (f" of {len(self.problem.orders):,}" if self.problem else "")
        if self.forecast:
            result = f"expected profit {self.forecast.expected_profit:,.2f} ({self.profit:,.2f} on the typed figures)"
        else:
            proof = "optimal" if self.status is Status.OPTIMAL else f"no plan earns over {self.bound:,.2f}"
            result = f"profit {self.profit:,.2f} ({proof})"
        return f"{self.contract.name} plan: {count} orders accepted, {result}"

    def records(self) -> list[dict[str, Any]]:
        """A dictionary for each order of the book, in its order, as `pandas.DataFrame` takes them.

        Times are numbers, or `datetime`s with a calendar. A rejected order's terms are None.
        """
        return order_records(self._known_problem(), self.accepted, self.forecast)

    def _known_problem(self) -> Problem:
        if not self.problem:
            raise DtdpError("This plan was not made by solve_problem, so it does not know its orders.")
        return self.problem


@dataclass(frozen=True, repr=False)
class Solution:
    """The plans of a problem. A contract that was not asked for has no plan, and without DTDP there is no `menu`.

    `unsplit` is the DTDP plan with whole deliveries only, where `dtdp` splits some. `stress_test` is there when no
    error is set.
    """

    problem: Problem
    dtdp: Plan | None
    fwpt: Plan | None
    menu: Menu | None
    warnings: tuple[str, ...]
    unsplit: Plan | None = None
    stress_test: StressTest | None = None

    def __repr__(self) -> str:
        warnings = [f"Warnings: {len(self.warnings):,}; see .warnings"] if self.warnings else []
        return "\n".join([repr(self.problem), *(plan.headline for plan in self.plans), *warnings])

    @property
    def plans(self) -> tuple[Plan, ...]:
        """Those that there are, DTDP first."""
        return tuple(plan for plan in (self.dtdp, self.fwpt) if plan)

    @property
    def quoted(self) -> Plan:
        """The plan that quotes are made from: that of the setting `quote_under`, or else the only one."""
        return next((plan for plan in self.plans if plan.contract is self.problem.settings.quote_under), self.plans[0])


def relative_gap(profit: float, bound: float) -> float:
    """Commitments can force a loss, so the scale is whichever of the two is larger in size."""
    return 0.0 if bound <= profit else (bound - profit) / max(abs(bound), abs(profit))


def is_proven_ahead(profit: float, rival_bound: float) -> bool:
    """Whether `profit` is more than any plan under the other contract could earn."""
    return relative_gap(rival_bound, profit) > PROOF_TOLERANCE
