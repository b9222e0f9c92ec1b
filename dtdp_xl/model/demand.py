"""Demand families, each fixed by its mean and standard deviation. Every method broadcasts."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

import numpy as np
import scipy  # Loads `special` on first use, which a process that only hands out work never reaches.

from dtdp_xl.model.arrays import Floats, Numbers, least_whole

# A quantity such as 100 × 0.07 must count as 7, not as a little more.
_UNIT_TOLERANCE = 1e-13


class Distribution(StrEnum):
    NORMAL = "normal"
    LOGNORMAL = "lognormal"
    GAMMA = "gamma"
    UNIFORM = "uniform"
    POISSON = "poisson"
    NEGATIVE_BINOMIAL = "negative binomial"
    HISTORY = "history"


@dataclass(frozen=True)
class Demand(ABC):
    """Random demand X with mean μ (`mean`) and deviation σ (`sd`)."""

    mean: Numbers
    sd: Numbers

    @abstractmethod
    def cdf(self, quantity: Numbers) -> Numbers:
        """F(Q) = P(X ≤ Q)."""

    @abstractmethod
    def shortfall(self, quantity: Numbers) -> Numbers:
        """E[max(X − Q, 0)], the integral in Eq. (3), for Q ≥ 0."""

    def quantile(self, chance: Numbers) -> Numbers:
        """A number whose ceiling is the least whole Q with F(Q) ≥ `chance`, for 0 < chance < 1."""
        # Cantelli's inequality brackets the quantile of any distribution.
        odds = np.sqrt(chance / (1 - chance))
        low = np.maximum(np.floor(self.mean - self.sd / odds), 0.0)
        high = np.minimum(np.ceil(self.mean + self.sd * odds), 2.0**52)
        return least_whole(lambda quantity: self.cdf(quantity) >= chance, low, high)

    def left(self, share: Numbers) -> Self:
        """The demand still to come when `share` (s > 0) of the season is left: mean μ·s, deviation σ·√s."""
        return replace(self, mean=self.mean * share, sd=self.sd * np.sqrt(share))

    def take(self, index: Numbers) -> Self:
        """The demands at `index`, when the parameters are arrays."""
        return replace(self, mean=self.mean[index], sd=self.sd[index])


class Known(Demand):
    """Demand with σ = 0."""

    def cdf(self, quantity: Numbers) -> Numbers:
        return (quantity >= self.mean * (1 - _UNIT_TOLERANCE)) * 1.0

    def shortfall(self, quantity: Numbers) -> Numbers:
        return np.maximum(self.mean - quantity, 0.0)

    def quantile(self, chance: Numbers) -> Numbers:
        return self.mean * (1 - _UNIT_TOLERANCE) + 0 * chance


class Normal(Demand):
    """Not truncated at zero, as in the thesis."""

    def cdf(self, quantity: Numbers) -> Numbers:
        return scipy.special.ndtr((quantity - self.mean) / self.sd)

    def shortfall(self, quantity: Numbers) -> Numbers:
        z = (quantity - self.mean) / self.sd
        return self.sd * (np.exp(-z * z / 2) / math.sqrt(2 * math.pi) - z * scipy.special.ndtr(-z))

    def quantile(self, chance: Numbers) -> Numbers:
        return self.mean + self.sd * scipy.special.ndtri(chance)


class Lognormal(Demand):
    @property
    def _log_sd(self) -> Numbers:
        return np.sqrt(np.log1p((self.sd / self.mean) ** 2))

    def _score(self, quantity: Numbers) -> Numbers:
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(quantity, 0.0) / self.mean) / self._log_sd + self._log_sd / 2

    def cdf(self, quantity: Numbers) -> Numbers:
        return scipy.special.ndtr(self._score(quantity))

    def shortfall(self, quantity: Numbers) -> Numbers:
        z = self._score(quantity)
        return self.mean * scipy.special.ndtr(self._log_sd - z) - quantity * scipy.special.ndtr(-z)

    def quantile(self, chance: Numbers) -> Numbers:
        return self.mean * np.exp(self._log_sd * (scipy.special.ndtri(chance) - self._log_sd / 2))


class Gamma(Demand):
    @property
    def _shape(self) -> Numbers:
        return (self.mean / self.sd) ** 2

    @property
    def _scale(self) -> Numbers:
        return self.sd**2 / self.mean

    def cdf(self, quantity: Numbers) -> Numbers:
        return scipy.special.gammainc(self._shape, np.maximum(quantity, 0.0) / self._scale)

    def shortfall(self, quantity: Numbers) -> Numbers:
        shape, x = self._shape, quantity / self._scale
        return self.mean * scipy.special.gammaincc(shape + 1, x) - quantity * scipy.special.gammaincc(shape, x)

    def quantile(self, chance: Numbers) -> Numbers:
        # F(0) = 0, so the answer is above zero even where a very skewed quantile underflows.
        return np.maximum(scipy.special.gammaincinv(self._shape, chance) * self._scale, 1e-300)


class Uniform(Demand):
    """Even between μ − √3·σ and μ + √3·σ, and not truncated at zero."""

    @property
    def _width(self) -> Numbers:
        return math.sqrt(12) * self.sd

    def cdf(self, quantity: Numbers) -> Numbers:
        return np.clip((quantity - self.mean) / self._width + 0.5, 0.0, 1.0)

    def shortfall(self, quantity: Numbers) -> Numbers:
        surely_short = np.maximum(self.mean - self._width / 2 - quantity, 0.0)
        return self._width * (1 - self.cdf(quantity)) ** 2 / 2 + surely_short

    def quantile(self, chance: Numbers) -> Numbers:
        return self.mean + self._width * (chance - 0.5)


class CountDemand(Demand):
    """Demand in whole units."""

    @abstractmethod
    def above(self, count: Numbers) -> Numbers:
        """P(X > count), for a whole count ≥ 0. It is smooth in between, and down to −1."""

    @abstractmethod
    def _mean_share_above(self, count: Numbers) -> Numbers:
        """E[X; X > count] / μ, for count ≥ 1."""

    def cdf(self, quantity: Numbers) -> Numbers:
        return np.where(quantity < 0, 0.0, 1 - self.above(np.floor(np.maximum(quantity, 0.0))))

    def shortfall(self, quantity: Numbers) -> Numbers:
        count = np.floor(quantity)
        share = np.where(count < 1, 1.0, self._mean_share_above(np.maximum(count, 1.0)))
        return self.mean * share - quantity * self.above(count)


class Poisson(CountDemand):
    """Its deviation is √μ."""

    def above(self, count: Numbers) -> Numbers:
        return scipy.special.gammainc(count + 1, self.mean)

    def _mean_share_above(self, count: Numbers) -> Numbers:
        return scipy.special.gammainc(count, self.mean)


class NegativeBinomial(CountDemand):
    """Needs σ² > μ."""

    @property
    def _failure_chance(self) -> Numbers:
        return 1 - self.mean / self.sd**2

    @property
    def _successes(self) -> Numbers:
        return self.mean**2 / (self.sd**2 - self.mean)

    def above(self, count: Numbers) -> Numbers:
        return scipy.special.betainc(count + 1, self._successes, self._failure_chance)

    def _mean_share_above(self, count: Numbers) -> Numbers:
        return scipy.special.betainc(count, self._successes + 1, self._failure_chance)


@dataclass(frozen=True)
class History(Demand):
    """Past seasons, each as likely as the others. `scores` holds (sales − μ)/σ, rising along its last axis."""

    scores: Floats

    @classmethod
    def of(cls, sales: Floats) -> Self:
        """From sales that are not all equal, with the seasons along the last axis."""
        mean, sd = sales.mean(axis=-1), sales.std(axis=-1)
        return cls(mean, sd, (np.sort(sales, axis=-1) - mean[..., None]) / sd[..., None])

    def outcomes(self) -> list[Numbers]:
        """The equally likely demands, rising."""
        return [self.mean + self.sd * score for score in np.moveaxis(self.scores, -1, 0)]

    def cdf(self, quantity: Numbers) -> Numbers:
        reach = quantity + _UNIT_TOLERANCE * (self.mean + self.sd)
        return sum(sales <= reach for sales in self.outcomes()) / self.scores.shape[-1]

    def shortfall(self, quantity: Numbers) -> Numbers:
        return sum(np.maximum(sales - quantity, 0.0) for sales in self.outcomes()) / self.scores.shape[-1]

    def take(self, index: Numbers) -> Self:
        return replace(super().take(index), scores=self.scores[index])


FAMILIES: dict[Distribution, type[Demand]] = {
    Distribution.NORMAL: Normal,
    Distribution.LOGNORMAL: Lognormal,
    Distribution.GAMMA: Gamma,
    Distribution.UNIFORM: Uniform,
    Distribution.POISSON: Poisson,
    Distribution.NEGATIVE_BINOMIAL: NegativeBinomial,
}


def demand_of(distribution: Distribution, mean: Numbers, sd: Numbers) -> Demand:
    """Demand of a family with a formula. The deviations must be all zero (known demand) or all above it."""
    return FAMILIES[distribution](mean, sd) if np.any(sd) else Known(mean, sd)
