"""Everything that a plan is made from."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from dtdp_xl.errors import InputError, Issue
from dtdp_xl.limits import MAX_CALENDAR_DAYS, MAX_LINES, MAX_NUMBER, MAX_ORDERS
from dtdp_xl.model.faults import Fault
from dtdp_xl.model.last_solved import LastSolved
from dtdp_xl.model.order import Order
from dtdp_xl.model.order_arrays import OrderArrays
from dtdp_xl.model.plant import ProductionLine
from dtdp_xl.model.plant_time import PlantTime
from dtdp_xl.model.replies import Reply
from dtdp_xl.model.settings import Lateness, Settings
from dtdp_xl.model.timeline import Timeline

ERRORS = ("demand_error", "retail_price_error", "waiting_error")
_VALID_DAYS = 14
_FOR_THE_PAST = (
    ". To plan again later in the season, leave Production start as it was and set Today; "
    "enter what has been delivered on Shipments"
)


@dataclass(frozen=True, repr=False)
class Problem:
    """The order book, its timeline and its settings. `warnings` are what the reader wants the user told.

    With no `lines` the plant is one line without a name. `last_solved` is what the workbook's result sheets show.
    `stock` has the units on hand by product. `assumptions` are the figures of orders that came from Settings, each as
    its label and a few words on its value and on how many orders took it.
    Raises `InputError` if the parts contradict each other.
    """

    orders: Sequence[Order]
    timeline: Timeline
    settings: Settings = field(default_factory=Settings)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    _: KW_ONLY
    lines: Sequence[ProductionLine] = ()
    stock: Mapping[str, int] = field(default_factory=dict)
    assumptions: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    last_solved: LastSolved | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        vars(self).update(orders=tuple(self.orders), lines=tuple(self.lines), stock=dict(self.stock))
        if not 0 < len(self.orders) <= MAX_ORDERS:
            raise InputError([Issue(f"There are {len(self.orders):,} orders; expected 1 to {MAX_ORDERS:,}")])
        if issues := [Issue(text) for text in (*self._order_faults(), *self._line_faults(), *self._stock_faults())]:
            raise InputError(issues)

    def __repr__(self) -> str:
        timeline, retailers = self.timeline, {order.retailer for order in self.orders}
        lines = ", ".join(line.name for line in self.lines) or "one"
        return (
            f"Orders: {len(self.orders):,}, from {len(retailers):,} retailer{'s' * (len(retailers) > 1)}\n"
            f"Production: {timeline.describe_span(timeline.now, timeline.production_end)}\n"
            f"Season: {timeline.describe_span(timeline.season_start, timeline.season_end)}\n"
            f"Due dates: {len(timeline.due_times):,}\n"
            f"Lines: {lines}"
        )

    @cached_property
    def arrays(self) -> OrderArrays:
        """The orders as columns."""
        return OrderArrays(self.orders, self.timeline, self.settings, self.lines, self.stock, self.plant)

    @cached_property
    def plant(self) -> PlantTime:
        """The machine time of each line."""
        return PlantTime(self.timeline, self.lines, self.settings.lateness is Lateness.CALENDAR_DAYS)

    @cached_property
    def has_errors(self) -> bool:
        """Whether any retailer is known only roughly."""
        return self.settings.season_error > 0 or any(self.arrays.column(name).any() for name in ERRORS)

    @cached_property
    def is_under_way(self) -> bool:
        """Whether the season is in progress. A commitment that cannot be met is then news, and not a typing error."""
        return self.timeline.today is not None or any(order.reply for order in self.orders)

    @property
    def quote_date(self) -> float:
        """The date that a quote made from this problem bears: Today, or else Production start."""
        return self.timeline.planning_date

    def valid_until(self, first_due: float) -> float:
        """The last day on which a quote can be accepted. That is not after its first delivery falls due."""
        timeline, period = self.timeline, self.settings.quote_valid_for
        if period is None:
            period = _VALID_DAYS if timeline.calendar else (timeline.production_end - timeline.production_start) / 10
        last = self.quote_date + (period // 1 if timeline.calendar else period)
        return min(last, first_due) if first_due >= self.quote_date else last

    def _order_faults(self) -> Iterator[str]:
        names = Counter(order.key for order in self.orders)
        for name, count in names.items():
            if count > 1:
                yield f"{' / '.join(filter(None, name))} appears {count} times; expected once"
        for order in self.orders:
            for field_name, expected in timing_faults(vars(order), self.timeline):
                yield f"{order.name}: {field_name} is {getattr(order, field_name)!r}; expected {expected}"

    def _line_faults(self) -> Iterator[str]:
        names = Counter(line.name for line in self.lines)
        if len(self.lines) > MAX_LINES:
            yield f"There are {len(self.lines):,} lines; expected at most {MAX_LINES}"
        yield from (f"Line {name} appears {count} times; expected once" for name, count in names.items() if count > 1)
        if self.settings.set_up_for and len(self.lines) > 1:
            yield "Set up for is on Settings, but there are several lines; expected it for each line, on Lines"
        for line in self.lines:
            if line.calendar and not self.timeline.calendar:
                yield f"Line {line.name} has a calendar; expected none, since the timeline has none"
        for order in self.orders:
            makers = {route.line for route in order.routes + order.former_routes} if order.routes else names
            for made_on in {order.made_on, *(each.line for each in order.shipments)}.difference(makers, [None]):
                yield f"{order.name} has units that were made on {made_on}; expected a line that it has a route on"
            for route in order.routes + order.former_routes:
                if route.line not in names:
                    yield f"{order.name} has a route on {route.line}; expected one of the problem's lines"

    def _stock_faults(self) -> Iterator[str]:
        for product, units in self.stock.items():
            if not (0 <= units <= MAX_NUMBER and units % 1 == 0):
                yield f"The stock of {product} is {units!r}; expected a whole number of units, 0 or more"


def timing_faults(values: Mapping[str, Any], timeline: Timeline) -> Iterator[Fault]:
    """What is wrong with those dates of an `Order` that are present, seen against the timeline."""
    latest, agreed, season = values.get("latest_due"), values.get("agreed_due"), values.get("season")
    requested = values.get("requested_date")
    first_due, first_name = (
        (timeline.season_start, "Season start") if requested is None else (requested, "the Requested date")
    )
    if agreed is None and latest is not None and latest < first_due:
        yield Fault("latest_due", f"a time no earlier than {first_name}, the first date that is quoted")
    if agreed is not None and values.get("reply") != Reply.SHIPPED:
        # A quote can be for the very start: from stock, or at a penalty.
        is_past = agreed < timeline.production_start or (
            agreed == timeline.production_start and not values.get("reply")
        )
        is_market_date = requested is not None or first_due <= agreed <= timeline.latest_market_due
        if is_past or agreed >= timeline.season_end:
            expected = "a time after Production start and before the season ends"
            yield Fault("agreed_due", expected + _FOR_THE_PAST * is_past)
        elif values.get("agreed_first_quantity") and agreed <= first_due:
            yield Fault("agreed_due", f"a time after {first_name}, which is when the first lot is due")
        elif values.get("agreed_with_penalty") and not is_market_date:
            yield Fault("agreed_due", "Season start, or the Enquiry date, since that is FWPT's due date")
    if (counter := values.get("counter")) and counter.due >= timeline.season_end:
        yield Fault("counter", "a due date before the season ends")
    elif counter and counter.first_quantity and counter.due <= first_due:
        yield Fault("counter", f"a due date after {first_name}, which is when the first lot is due")
    yield from _window_faults(values, timeline)
    if (enquiry := values.get("enquiry_date")) is not None and enquiry > timeline.latest_market_due:
        yield Fault("enquiry_date", "a time no later than Today on Settings, since the season has started by then")
    if season and not (timeline.season_start <= season.edges[0] and season.edges[-1] <= timeline.season_end):
        yield Fault("season", "periods that lie between Season start and Season end")


def _window_faults(values: Mapping[str, Any], timeline: Timeline) -> Iterator[Fault]:
    requested, sell_by, transit = values.get("requested_date"), values.get("sell_by"), values.get("transit_days")
    if requested is not None and requested >= timeline.season_end:
        yield Fault("requested_date", "a time before the season ends; or set a later Season end")
    elif sell_by is not None and sell_by > timeline.season_end:
        yield Fault("sell_by", "a time no later than Season end; or set a later Season end")
    elif sell_by is not None and sell_by <= timeline.season_start:
        yield Fault("sell_by", "a time after Season start")
    elif sell_by is not None and requested is not None and sell_by <= requested:
        yield Fault("sell_by", "a time after the Requested date")
    if not timeline.calendar:
        return
    if transit and (transit % 1 or transit > MAX_CALENDAR_DAYS):
        yield Fault("transit_days", f"a whole number of days, at most {MAX_CALENDAR_DAYS:,}")
    for name in ("requested_date", "earliest_start"):
        if (time := values.get(name)) is not None and (time % 1 or not 1 <= time < date.max.toordinal()):
            yield Fault(name, "a whole day before the year 9999 ends")
