"""An accepted order, and the lots in which it is made."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Lot:
    """Units made in one run on one line, whose name is None in a plant with no named lines.

    `due`, `start` and `finish` are on the clock. `machine_time`, `setup` (the part of it that sets the line up), `load`
    (the line's time up to its finish, idle time included) and `lateness` are in machine time. Of its `quantity`, some
    are still `to_make` and `to_ship`. A lot with none to make starts and finishes at once: now, or when it shipped.
    """

    line: str | None
    due: float
    quantity: int
    start: float
    finish: float
    machine_time: float
    load: float
    lateness: float
    setup: float = 0.0
    to_make: int = 0
    to_ship: int = 0


@dataclass(frozen=True)
class PlannedOrder:
    """An accepted order. `order` is its position in the book, and `lots` holds one lot or, if it is split, two.

    `start` is that of its first lot with work, and `due`, `finish` and `load` those of its last. `machine_time` is
    their total, and `lateness` and `days_late`, in calendar days, their largest. Both profits include the `penalty`,
    that of late shipments too.
    A firm order has no retailer's figures, so its `floor` is 0 and its `retailer_profit` is the penalty alone.
    Of its `quantity`, `from_stock` units are on hand already and `extra` are beyond those that were agreed.
    """

    order: int
    price: float
    due: float
    quantity: int
    start: float
    finish: float
    machine_time: float
    load: float
    lateness: float
    penalty: float
    profit: float
    retailer_profit: float
    floor: float
    days_late: int = 0
    lots: tuple[Lot, ...] = ()
    from_stock: int = 0
    extra: int = 0

    def __post_init__(self) -> None:
        if not self.lots:
            times = self.start, self.finish, self.machine_time, self.load, self.lateness
            vars(self)["lots"] = (Lot(None, self.due, self.quantity, *times),)

    @property
    def line(self) -> str | None:
        """The name of the line that makes it."""
        return self.lots[-1].line

    @property
    def first_quantity(self) -> int:
        """The units of a split delivery that come by the requested date or the season start; 0 for a whole one."""
        return self.lots[0].quantity if len(self.lots) > 1 else 0


# Its name in release 0.1.0.
Line = PlannedOrder
