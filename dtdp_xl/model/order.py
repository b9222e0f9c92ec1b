"""One row of the order book."""

import math
import statistics
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from dtdp_xl.limits import MAX_NUMBER
from dtdp_xl.model.demand import Distribution
from dtdp_xl.model.faults import Fault, refuse, sign_faults
from dtdp_xl.model.timeline import SeasonCurve


@dataclass(frozen=True, kw_only=True)
class Order:
    """What one retailer wants of one product.

    In the thesis's symbols: `retail_price` r, `market_price` w̄, `unit_cost` c, `mean_demand` μ, `std_dev` σ,
    `time_per_unit` p, `salvage_value` g, `shortage_cost` b, `holding_cost` h, `tardiness_cost` S.
    Durations and rates are in machine time and dates are on the clock (see `timeline`).

    Poisson demand sets `std_dev` itself, and demand from `history` sets both it and `mean_demand`.
    The three `agreed_` terms come together, and bind under both contracts.
    """

    retailer: str
    product: str | None = None
    retail_price: float
    market_price: float
    unit_cost: float
    mean_demand: float
    std_dev: float
    time_per_unit: float
    salvage_value: float = 0.0
    shortage_cost: float = 0.0
    holding_cost: float = 0.0
    tardiness_cost: float = 0.0
    distribution: Distribution = Distribution.NORMAL
    history: tuple[float, ...] = ()
    season: SeasonCurve | None = None
    must_accept: bool = False
    latest_due: float | None = None
    agreed_price: float | None = None
    agreed_due: float | None = None
    agreed_quantity: int | None = None
    case_pack: int = 1
    minimum_quantity: int = 0
    setup_time: float = 0.0
    setup_cost: float = 0.0

    def __post_init__(self) -> None:
        faults = list(order_faults(vars(self)))
        if self.is_agreed or self.agreed_price is not None or self.agreed_quantity is not None:
            faults += [
                Fault(name, "a value, since agreed price, due date and quantity go together")
                for name in ("agreed_price", "agreed_due", "agreed_quantity")
                if getattr(self, name) is None
            ]
        refuse(self.name, vars(self), faults)
        object.__setattr__(self, "distribution", Distribution(self.distribution))
        if self.distribution is Distribution.POISSON:
            object.__setattr__(self, "std_dev", math.sqrt(self.mean_demand))
        elif self.distribution is Distribution.HISTORY:
            object.__setattr__(self, "mean_demand", statistics.fmean(self.history))
            object.__setattr__(self, "std_dev", statistics.pstdev(self.history))

    @property
    def name(self) -> str:
        return f"{self.retailer} / {self.product}" if self.product else self.retailer

    @property
    def is_agreed(self) -> bool:
        return self.agreed_due is not None

    @property
    def is_committed(self) -> bool:
        """Whether every plan must include it."""
        return self.must_accept or self.is_agreed


def order_faults(values: Mapping[str, Any]) -> Iterator[Fault]:
    """What is wrong with those fields of an `Order` that are present."""
    wrong = list(
        sign_faults(
            values,
            positive=("retail_price", "market_price", "time_per_unit", "case_pack", "agreed_quantity"),
            not_negative=(
                *("unit_cost", "mean_demand", "std_dev", "salvage_value", "shortage_cost", "holding_cost"),
                *("tardiness_cost", "agreed_price", "minimum_quantity", "setup_time", "setup_cost"),
            ),
        )
    )
    yield from wrong
    unusable = {fault.field for fault in wrong}

    def number(name: str) -> float:
        # NaN fails every comparison, so a missing or faulty value causes no second fault.
        value = values.get(name)
        return math.nan if value is None or name in unusable else float(value)

    for name in ("case_pack", "minimum_quantity", "agreed_quantity"):
        if number(name) % 1 > 0:
            yield Fault(name, "a whole number of units")
    for name in ("latest_due", "agreed_due"):
        if values.get(name) is not None and not math.isfinite(values[name]):
            yield Fault(name, "a time")
    if number("agreed_due") > number("latest_due"):
        yield Fault("agreed_due", "a time no later than the latest due date")
    if number("salvage_value") >= number("market_price"):
        yield Fault("salvage_value", f"less than the market price ({number('market_price'):,.10g})")
    elif number("salvage_value") >= number("retail_price"):
        yield Fault("salvage_value", f"less than the retail price ({number('retail_price'):,.10g})")
    yield from _demand_faults(values, number("mean_demand"), number("std_dev"))


def _demand_faults(values: Mapping[str, Any], mean: float, sd: float) -> Iterator[Fault]:
    distribution = values.get("distribution", Distribution.NORMAL)
    if distribution not in tuple(Distribution):
        yield Fault("distribution", f"one of: {', '.join(Distribution)}")
    elif distribution == Distribution.HISTORY:
        sales = values.get("history", (0.0,))
        if not sales or not all(0 <= amount <= MAX_NUMBER for amount in sales):
            yield Fault("history", "the sales of at least one past season, each 0 or more")
    elif mean == 0 and sd > 0 and distribution != Distribution.POISSON:
        yield Fault("mean_demand", "a number above 0, since the standard deviation is")
    elif distribution == Distribution.NEGATIVE_BINOMIAL and 0 < sd * sd <= mean * (1 + 1e-9):
        yield Fault("std_dev", f"a deviation above √mean = {math.sqrt(mean):,.6g} for negative binomial demand")
