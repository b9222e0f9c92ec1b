"""Production lines, and the routes by which an order can be made on them."""

from dataclasses import KW_ONLY, dataclass, replace
from datetime import date

from dtdp_xl.model.calendar import Calendar
from dtdp_xl.model.faults import Amount, Positive, refuse, type_faults
from dtdp_xl.model.timeline import Timeline


@dataclass(frozen=True)
class ProductionLine:
    """A line that makes one lot at a time. Without a `calendar` it works the hours of the timeline's."""

    name: str
    calendar: Calendar | None = None
    set_up_for: str | None = None

    def timeline(self, plant: Timeline) -> Timeline:
        """The plant's timeline with this line's hours. Machine time still counts the plant's working days."""
        if not (self.calendar and plant.calendar) or self.calendar == plant.calendar:
            return plant
        days = map(date.fromordinal, range(int(plant.production_start), int(plant.production_end)))
        hours = {day: self.calendar.hours_on(day) for day in days}
        return replace(plant, calendar=replace(plant.calendar, exceptions=hours))

    def day_length(self, plant: Timeline) -> float:
        """Its working day in machine time. Holding and tardiness costs are charged by the line's own working day."""
        return self.calendar.hours_per_day / plant.calendar.hours_per_day if self.calendar and plant.calendar else 1.0


@dataclass(frozen=True)
class Route:
    """A line that can make an order, by name. A figure left at None is the order's own."""

    line: str
    _: KW_ONLY
    time_per_unit: Positive | None = None
    unit_cost: Amount | None = None
    setup_time: Amount | None = None
    setup_cost: Amount | None = None

    def __post_init__(self) -> None:
        refuse(f"Route on {self.line}", vars(self), type_faults(Route, vars(self)))
