"""What has passed between the manufacturer and a retailer about one order."""

import math
from dataclasses import dataclass
from enum import StrEnum

from dtdp_xl.model.faults import Amount, Count, Fault, PositiveCount, refuse, type_faults


class Reply(StrEnum):
    """How an order's last quote stands. `held` is a quote that is still valid and has no answer yet."""

    HELD = "held"
    ACCEPTED = "accepted"
    COUNTER = "counter"
    DECLINED = "declined"
    LOST = "lost"
    SHIPPED = "shipped"


@dataclass(frozen=True)
class Terms:
    """A price and a due date. Without a `quantity`, the retailer orders what it would on these terms.

    A split delivery sends `first_quantity` by the season start, and the rest by `due`.
    """

    price: Amount
    due: float
    quantity: PositiveCount | None = None
    first_quantity: Count = 0

    def __post_init__(self) -> None:
        faults = list(type_faults(Terms, vars(self)))
        if not math.isfinite(self.due):
            faults.append(Fault("due", "a time"))
        if self.first_quantity and self.first_quantity >= (self.quantity or math.inf):
            faults.append(Fault("first_quantity", "fewer units than the quantity"))
        refuse("Terms", vars(self), faults)


@dataclass(frozen=True)
class Quote:
    """What was noted when an order was last quoted, whatever became of that quote.

    It was planned on `line`, and the units that it had by then were `made_on` that one. A split delivery's first lot
    was sized for `quantity`. Only a quote that Send quotes recorded has a `reference`.
    """

    line: str | None = None
    valid_until: float | None = None
    quantity: int | None = None
    reference: str | None = None
    made_on: str | None = None


@dataclass(frozen=True)
class Shipment:
    """Units that left the plant at `date`, on the clock. `line` made them, if it is not that of the order's others."""

    date: float
    quantity: PositiveCount
    line: str | None = None

    def __post_init__(self) -> None:
        faults = list(type_faults(Shipment, vars(self)))
        refuse("Shipment", vars(self), faults if math.isfinite(self.date) else [*faults, Fault("date", "a time")])
