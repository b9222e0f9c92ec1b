"""The choices that hold for a whole order book."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from dtdp_xl.model.faults import Amount, Fault, Positive, Spread, refuse, type_faults

_FINEST_PRICE_STEP = 1e-6
# The simulation cannot tell rarer lateness from none.
_HIGHEST_CONFIDENCE = 0.999


class Contract(StrEnum):
    """DTDP quotes a price for each delivery date. FWPT has the market price, and a penalty for lateness."""

    DTDP = "dtdp"
    FWPT = "fwpt"


class Pricing(StrEnum):
    """`best` quotes the highest price on the price step that the retailer would take; `algorithm-1` is the thesis's."""

    BEST = "best"
    ALGORITHM_1 = "algorithm-1"


class Method(StrEnum):
    """How a plan is found. The two models go from PuLP straight to HiGHS, as cross-checks."""

    SEARCH = "search"
    MODEL_3 = "model-3"
    MODEL_2 = "model-2"


class Lateness(StrEnum):
    """What the tardiness cost is charged on. Calendar days need a timeline with a calendar."""

    MACHINE_TIME = "machine time"
    CALENDAR_DAYS = "calendar days"


class Setups(StrEnum):
    """Which lots pay their set-up: all, or only those that do not follow a lot of the same product."""

    PER_ORDER = "per order"
    PER_RUN = "per run"


_CHOICES: dict[str, type[StrEnum]] = {
    "quote_under": Contract,
    "pricing": Pricing,
    "method": Method,
    "lateness": Lateness,
    "setups": Setups,
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How offers are priced, how sure the figures are, how long the search runs, and what a quote shows.

    Each field is the setting of that name on the Settings sheet. Shares, such as `gap` and the errors, are fractions.
    `quote_valid_for` is on the clock.
    """

    pricing: Pricing = Pricing.BEST
    price_step: Positive = 0.01
    time_limit: Amount = 10.0
    gap: float = 0.0001
    retailer_gain: Amount = 0.0
    charge_missed_demand: bool = False
    method: Method = Method.SEARCH
    lateness: Lateness = Lateness.MACHINE_TIME
    demand_error: Spread = 0.0
    retail_price_error: Spread = 0.0
    waiting_error: Spread = 0.0
    delivery_confidence: float = 0.95
    split_delivery: bool = False
    second_delivery_cost: Amount = 0.0
    quote_under: Contract = Contract.DTDP
    quote_alternatives: bool = False
    show_retailer_profit: bool = False
    company_name: str = ""
    currency: str = ""
    quote_valid_for: Amount | None = None
    season_error: Spread = 0.0
    setups: Setups = Setups.PER_ORDER
    set_up_for: str | None = None
    setups_paid: Amount | None = None

    def __post_init__(self) -> None:
        refuse("Settings", vars(self), settings_faults(vars(self)))
        vars(self).update({name: choices(getattr(self, name)) for name, choices in _CHOICES.items()})


def settings_faults(values: Mapping[str, Any]) -> Iterator[Fault]:
    """What is wrong with those fields of `Settings` that are present."""
    yield from type_faults(Settings, values)
    if 0 < values.get("price_step", 1) < _FINEST_PRICE_STEP:
        yield Fault("price_step", f"a step of at least {_FINEST_PRICE_STEP:f}")
    if not 0 <= values.get("gap", 0) < 1:
        yield Fault("gap", "a share from 0 to below 100%, such as 0.01%")
    if not 0 <= values.get("delivery_confidence", 0) <= _HIGHEST_CONFIDENCE:
        yield Fault("delivery_confidence", f"a share from 0 to {_HIGHEST_CONFIDENCE:.1%}, such as 95%")
    for name, choices in _CHOICES.items():
        if name in values and values[name] not in tuple(choices):
            yield Fault(name, " or ".join(choices))
