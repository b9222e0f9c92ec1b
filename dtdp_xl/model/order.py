"""One row of the order book."""

import math
import statistics
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from dtdp_xl.limits import MAX_NUMBER
from dtdp_xl.model.demand import Distribution
from dtdp_xl.model.faults import Amount, Count, Fault, Positive, PositiveCount, Spread, refuse, type_faults
from dtdp_xl.model.implied_demand import implied_demand, poisson_mean
from dtdp_xl.model.newsvendor import RATIO_TOLERANCE
from dtdp_xl.model.plant import Route
from dtdp_xl.model.replies import Quote, Reply, Shipment, Terms
from dtdp_xl.model.season_curve import SeasonCurve

AGREED_TERMS = ("agreed_price", "agreed_due", "agreed_quantity")
# A firm order may do without these, and a route may give those.
RETAILER_FIGURES = ("retail_price", "market_price", "mean_demand", "std_dev")
ROUTE_FIGURES = ("unit_cost", "time_per_unit")
# Demand families that set some of an order's fields themselves.
SET_BY_DISTRIBUTION = {Distribution.POISSON: ("std_dev",), Distribution.HISTORY: ("mean_demand", "std_dev")}
_BY_QUANTITY_FIGURES = ("retail_price", "market_price", "cv")
_TIMES = ("latest_due", "agreed_due", "enquiry_date", "requested_date", "sell_by", "earliest_start")
_REPLIES, _DISTRIBUTIONS = (None, *Reply), tuple(Distribution)
_BINDING_REPLIES = (Reply.HELD, Reply.ACCEPTED, Reply.SHIPPED)


@dataclass(frozen=True, kw_only=True)
class Order:
    """What one retailer wants of one product.

    In the thesis's symbols: `retail_price` r, `market_price` w̄, `unit_cost` c, `mean_demand` μ, `std_dev` σ,
    `time_per_unit` p, `salvage_value` g, `shortage_cost` b, `holding_cost` h, `tardiness_cost` S.
    Durations and rates are in machine time and dates are on the clock (see `Timeline`).

    The first six are needed, with two exceptions: an order with agreed terms needs none of the retailer's four, and
    `routes` may give the cost and the time. In a plant with named lines, an order without routes can use any line.
    Poisson demand sets `std_dev` itself, and demand from `history` sets both it and `mean_demand`.
    `order_quantity` (Q̄) and `cv` may take the place of `mean_demand` and `std_dev`, which then stay None: the demand
    that they imply is in `Problem.arrays`. `requested_date` (a) takes the place of the season start, and `sell_by`
    that of its end. Goods are finished `transit_days` before they are due, and begun no sooner than `earliest_start`.
    The errors and the two fields of split delivery are those of `Settings` when they are None.

    Agreed price, due date and quantity come together, and bind under both contracts. They may be for a split delivery
    that starts with `agreed_first_quantity`, or `agreed_with_penalty`, which allows lateness as FWPT does.
    A plan may add extra units on those terms, up to `wanted_quantity` in all.
    `reply` says how the last quote stands, `counter` holds the retailer's own terms, and `declined` those it refused.

    `shipments` need agreed terms. They count among the `units_made`, and close the order once they reach its quantity.
    Units that are made keep the costs of the line that they were `made_on`. By default that is the line of the `quote`,
    or else the `planned_line` of the last plan. It may be one of the `former_routes`, which make no more of the order.
    """

    retailer: str
    product: str | None = None
    order_id: str | None = None
    retail_price: Positive | None = None
    market_price: Positive | None = None
    unit_cost: Amount | None = None
    mean_demand: Amount | None = None
    std_dev: Amount | None = None
    time_per_unit: Positive | None = None
    salvage_value: Amount = 0.0
    shortage_cost: Amount = 0.0
    holding_cost: Amount = 0.0
    tardiness_cost: Amount = 0.0
    distribution: Distribution = Distribution.NORMAL
    history: tuple[float, ...] = ()
    season: SeasonCurve | None = None
    must_accept: bool = False
    latest_due: float | None = None
    agreed_price: Amount | None = None
    agreed_due: float | None = None
    agreed_quantity: PositiveCount | None = None
    agreed_first_quantity: Count = 0
    agreed_with_penalty: bool = False
    case_pack: PositiveCount = 1
    minimum_quantity: Count = 0
    setup_time: Amount = 0.0
    setup_cost: Amount = 0.0
    routes: tuple[Route, ...] = ()
    split_delivery: bool | None = None
    second_delivery_cost: Amount | None = None
    demand_error: Spread | None = None
    retail_price_error: Spread | None = None
    waiting_error: Spread | None = None
    units_made: Count = 0
    enquiry_date: float | None = None
    reply: Reply | None = None
    counter: Terms | None = None
    declined: tuple[Terms, ...] = ()
    order_quantity: PositiveCount | None = None
    cv: Amount | None = None
    requested_date: float | None = None
    sell_by: float | None = None
    transit_days: Amount = 0.0
    earliest_start: float | None = None
    wanted_quantity: PositiveCount | None = None
    qualifier: str = ""
    shipments: tuple[Shipment, ...] = ()
    made_on: str | None = None
    former_routes: tuple[Route, ...] = ()
    quote: Quote | None = None
    planned_line: str | None = None

    def __post_init__(self) -> None:
        values = vars(self)
        refuse(self.name, values, [*order_faults(values), *missing_faults(values)])
        values.update(distribution=Distribution(self.distribution), routes=tuple(self.routes))
        values.update(reply=self.reply and Reply(self.reply), declined=tuple(self.declined))
        if self.shipments or self.former_routes:
            by_date = sorted(self.shipments, key=lambda each: (each.date, each.line or "", each.quantity))
            values.update(shipments=tuple(by_date), former_routes=tuple(self.former_routes))
        if self.shipments and self.reply not in (Reply.LOST, Reply.SHIPPED):
            values["reply"] = Reply.SHIPPED if self.units_shipped == self.agreed_quantity else Reply.ACCEPTED
        if self.order_quantity is not None:
            values.update(mean_demand=None, std_dev=None)
        elif self.distribution is Distribution.POISSON and self.mean_demand is not None:
            values["std_dev"] = math.sqrt(self.mean_demand)
        elif self.distribution is Distribution.HISTORY:
            values.update(mean_demand=statistics.fmean(self.history), std_dev=statistics.pstdev(self.history))

    @property
    def key(self) -> tuple[str, ...]:
        """What tells it from every other order of its book. A `qualifier`, such as its date, joins it where needed."""
        return self.retailer, self.product or "", self.order_id or "", *filter(None, [self.qualifier])

    @property
    def name(self) -> str:
        """The retailer, the product and the order's ID, as far as it has them."""
        return " / ".join(filter(None, self.key))

    @property
    def units_shipped(self) -> int:
        """The total of its `shipments`."""
        return sum(each.quantity for each in self.shipments)

    @property
    def is_agreed(self) -> bool:
        """Whether its terms are fixed: agreed, shipped, or held for a reply."""
        return self.agreed_due is not None

    @property
    def is_committed(self) -> bool:
        """Whether every plan must include it."""
        return (self.must_accept or self.is_agreed) and self.reply is not Reply.LOST

    @property
    def is_firm(self) -> bool:
        """Whether it has agreed terms and too few figures to say what its retailer earns."""
        return bool(_missing_retailer_figures(vars(self)))


def missing_faults(values: Mapping[str, Any]) -> Iterator[Fault]:
    """The fields that an `Order` with these values needs, and lacks."""
    blank = {name for name in (*AGREED_TERMS, *ROUTE_FIGURES) if values.get(name) is None}
    if not blank.issuperset(AGREED_TERMS) or values.get("reply") in _BINDING_REPLIES or values.get("shipments"):
        expected = "a value, since agreed price, due date and quantity go together"
        yield from (Fault(name, expected) for name in AGREED_TERMS if name in blank)
    elif values.get("reply") != Reply.LOST:
        yield from (Fault(name, "a number") for name in _missing_retailer_figures(values))
    routes = values.get("routes")
    for name in ROUTE_FIGURES:
        if name in blank and not (routes and all(getattr(route, name) is not None for route in routes)):
            yield Fault(name, "a number")


def _missing_retailer_figures(values: Mapping[str, Any]) -> list[str]:
    own = SET_BY_DISTRIBUTION.get(values.get("distribution", Distribution.NORMAL), ())
    needed = RETAILER_FIGURES if values.get("order_quantity") is None else _BY_QUANTITY_FIGURES
    return [name for name in needed if values.get(name) is None and not (own and name in (*own, "cv"))]


def order_faults(values: Mapping[str, Any]) -> Iterator[Fault]:
    """What is wrong with those fields of an `Order` that are present."""
    wrong = list(type_faults(Order, values))
    yield from wrong
    unusable = {fault.field for fault in wrong}

    def number(name: str) -> float:
        # NaN fails every comparison, so a missing or faulty value causes no second fault.
        value = values.get(name)
        return math.nan if value is None or name in unusable else float(value)

    for name in _TIMES:
        if values.get(name) is not None and not math.isfinite(values[name]):
            yield Fault(name, "a time")
    salvage_value = number("salvage_value")
    if salvage_value >= number("market_price"):
        yield Fault("salvage_value", f"less than the market price ({number('market_price'):,.10g})")
    elif salvage_value >= number("retail_price"):
        yield Fault("salvage_value", f"less than the retail price ({number('retail_price'):,.10g})")
    if values.get("agreed_due") is not None:
        yield from _agreed_faults(values, number)
    if values.get("reply") not in _REPLIES:
        yield Fault("reply", f"one of: {', '.join(Reply)}")
    counter = values.get("counter")
    if counter and counter.quantity is None and counter.price <= values.get("salvage_value", 0):
        yield Fault("counter", "a price above the salvage value, or a quantity")
    if (routes := values.get("routes")) and len({route.line for route in routes}) < len(routes):
        yield Fault("routes", "each line once")
    demand_faults = list(_demand_faults(values, number("mean_demand"), number("std_dev")))
    yield from demand_faults
    if values.get("order_quantity") is not None and not demand_faults:
        yield from _quantity_faults(values, number, unusable)


def _agreed_faults(values: Mapping[str, Any], number: Callable[[str], float]) -> Iterator[Fault]:
    if number("agreed_due") > number("latest_due"):
        yield Fault("agreed_due", "a time no later than the latest due date")
    if sum(each.quantity for each in values.get("shipments", ())) > number("agreed_quantity"):
        yield Fault("shipments", "no more units than the agreed quantity")
    if number("agreed_first_quantity") >= number("agreed_quantity"):
        yield Fault("agreed_first_quantity", "fewer units than the agreed quantity")
    elif number("agreed_first_quantity") > 0 and values.get("agreed_with_penalty"):
        yield Fault("agreed_first_quantity", "none, since FWPT does not split deliveries")


def _quantity_faults(values: Mapping[str, Any], number: Callable[[str], float], unusable: set[str]) -> Iterator[Fault]:
    """Why no demand can be inferred from the order's quantity, if none can."""
    family = Distribution(values.get("distribution", Distribution.NORMAL))
    own = SET_BY_DISTRIBUTION.get(family, ())
    for name, instead in (("mean_demand", "Order quantity takes its place"), ("std_dev", "Order quantity needs a CV")):
        if values.get(name) is not None and name not in own:
            yield Fault(name, f"a blank, since {instead}")
    salvage, shortage = (
        math.nan if name in unusable else values.get(name, 0.0) for name in ("salvage_value", "shortage_cost")
    )
    quantity, market, worth = number("order_quantity"), number("market_price"), number("retail_price") + shortage
    cv, sales = 0.0 if own else number("cv"), tuple(values.get("history", (1.0,)))
    if not (salvage < min(market, worth) and math.isfinite(quantity + market + worth + cv)):
        return
    ratio = (worth - market) / (worth - salvage)
    if ratio <= RATIO_TOLERANCE:
        yield Fault("retail_price", f"more than the market price ({market:,.10g}), or the retailer would order nothing")
    elif (
        family is Distribution.NEGATIVE_BINOMIAL and 0 < cv <= (least := poisson_mean(quantity, ratio) ** -0.5) * 1.001
    ):
        yield Fault("cv", f"a CV above {least * 1.001:.1%} for negative binomial demand that leads to this quantity")
    elif family is not Distribution.POISSON and not quantity * _mean_per_unit(family, ratio, cv, sales) <= MAX_NUMBER:
        if family is Distribution.HISTORY:
            yield Fault("order_quantity", "a blank, since on its past sales the retailer would order nothing")
        else:
            yield Fault("cv", "a smaller CV: with demand so unsure and this margin, a retailer would order nothing")


@lru_cache(maxsize=1024)
def _mean_per_unit(family: Distribution, ratio: float, cv: float, sales: tuple[float, ...]) -> float:
    """NaN if there is none. A mean too large to be true shows as well in gamma as in negative binomial demand."""
    family = Distribution.GAMMA if family is Distribution.NEGATIVE_BINOMIAL else family
    return float(implied_demand(family, 1.0, ratio, cv, np.array(sales, dtype=float))[0])


def _demand_faults(values: Mapping[str, Any], mean: float, sd: float) -> Iterator[Fault]:
    distribution = values.get("distribution", Distribution.NORMAL)
    if distribution not in _DISTRIBUTIONS:
        yield Fault("distribution", f"one of: {', '.join(Distribution)}")
    elif distribution == Distribution.HISTORY:
        sales = values.get("history", (0.0,))
        if not sales or not all(0 <= amount <= MAX_NUMBER for amount in sales):
            yield Fault("history", "the sales of at least one past season, each 0 or more")
    elif mean == 0 and sd > 0 and distribution != Distribution.POISSON:
        yield Fault("mean_demand", "a number above 0, since the standard deviation is")
    elif distribution == Distribution.NEGATIVE_BINOMIAL and 0 < sd * sd <= mean * (1 + 1e-9):
        yield Fault("std_dev", f"a deviation above √mean = {math.sqrt(mean):,.6g} for negative binomial demand")
