"""What a plan comes to over many simulated seasons, in which the retailers differ from the typed figures."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dtdp_xl.model.arrays import Numbers

# A lead of fewer standard errors than this may be luck.
_STANDARD_ERRORS = 2.0


class Errors(NamedTuple):
    """The four errors, each as a coefficient of variation."""

    demand_error: float
    retail_price_error: float
    waiting_error: float
    season_error: float = 0.0


ORDINARY_ERRORS = Errors(0.20, 0.05, 0.20, 0.05)


@dataclass(frozen=True)
class Forecast:
    """`profits` has the manufacturer's profit in each season. The other tuples follow the plan's accepted orders.

    `chance_on_time` is the chance that what an order is supplied comes by its due date, given that it is accepted: 1
    for a guarantee that is kept. `order_profits` is what each order adds to the expected profit. `late_offers` counts
    the offers for a later date than market terms have, and `refused_share` is the share of those that is refused in a
    mean season.

    `retailer_profit` is the mean total of the retailers who accept, with the penalties that they are paid and the
    sales that late goods cost them. `retailer_floor` is what market terms, on time, would leave those retailers.

    `expected_fill` is the units supplied over the units that accepting retailers want, and `order_fills` is the same
    for each order. `draws` is the number of independent seasons.
    """

    profits: tuple[float, ...] = field(repr=False)
    chance_accepted: tuple[float, ...] = field(repr=False)
    chance_on_time: tuple[float, ...] = field(repr=False)
    order_profits: tuple[float, ...] = field(repr=False)
    expected_profit: float
    late_offers: int
    refused_share: float
    retailer_profit: float
    retailer_floor: float
    draws: int
    expected_fill: float = 1.0
    order_fills: tuple[float, ...] = field(default=(), repr=False)

    @property
    def seasons(self) -> int:
        """How many were simulated."""
        return len(self.profits)

    @property
    def low(self) -> float:
        """One season in twenty earns less."""
        return float(np.quantile(self.profits, 0.05))

    @property
    def high(self) -> float:
        """One season in twenty earns more."""
        return float(np.quantile(self.profits, 0.95))

    @property
    def standard_error(self) -> float:
        """Of the expected profit. It errs on the high side, since the draws are spread more evenly than by chance."""
        return self._error_of_mean(self.profits)

    @property
    def orders_late(self) -> float:
        """How many orders are late in a mean season."""
        chances = zip(self.chance_accepted, self.chance_on_time, strict=True)
        return math.fsum(accepted * (1 - on_time) for accepted, on_time in chances)

    def noise_against(self, other: "Forecast") -> float:
        """The largest difference in expected profit that may be luck, for two plans of one book."""
        return _STANDARD_ERRORS * self._error_of_mean(np.subtract(self.profits, other.profits))

    def chance_ahead_of(self, other: "Forecast") -> float:
        """The share of seasons in which this plan earns more than another plan of the same book."""
        return float(np.greater(self.profits, other.profits).mean())

    def _error_of_mean(self, values: Numbers) -> float:
        return float(np.std(values)) / math.sqrt(self.draws)


@dataclass(frozen=True)
class StressTest:
    """How plans that were made with no errors set would fare under `errors`, on the same seasons."""

    dtdp: Forecast | None
    fwpt: Forecast | None
    errors: Errors = ORDINARY_ERRORS
