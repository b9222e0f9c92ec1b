"""The plans that a workbook shows from its last solve."""

from collections.abc import Mapping
from dataclasses import dataclass

from dtdp_xl.model.replies import Terms


@dataclass(frozen=True)
class ShownOrder:
    """A row of Plan or Baseline, counted from 0. An order that was not accepted has no `terms`.

    `finishes` are the clock times of its first lot and its last, where the row shows them.
    """

    row: int
    status: str
    terms: Terms | None = None
    line: str | None = None
    profit: float = 0.0
    penalty: float = 0.0
    retailer_profit: float | None = None
    finishes: tuple[float | None, float | None] = None, None
    from_stock: float = 0.0
    made_on: str | None = None
    shipped: float = 0.0
    made: float = 0.0


@dataclass(frozen=True)
class ShownPlan:
    """`orders` is by `Order.key`. `unreadable` has the rows whose terms have been overwritten with something else."""

    sheet: str
    profit: float
    orders: Mapping[tuple[str, ...], ShownOrder]
    unreadable: tuple[int, ...] = ()


@dataclass(frozen=True)
class LastSolved:
    """`plans` is by contract. `reference` stands for the inputs that were solved, if Summary still shows it."""

    plans: Mapping[str, ShownPlan]
    reference: str | None
