"""The random numbers of a simulation. They belong to an order's name, so no other row of the book affects them."""

import hashlib
from enum import IntEnum
from functools import cache

import numpy as np
import scipy

from dtdp_xl.model.arrays import Floats, Numbers
from dtdp_xl.model.order import Order

# For demand, retail price and waiting. The smallest base spreads most evenly, and waiting decides most refusals.
_HALTON_BASES = (3, 5, 2)
_LEAST_CHANCE = 1e-12


class Purpose(IntEnum):
    """Prices are judged on other draws than those that set them, since they are bound to suit those."""

    PRICING = 1
    JUDGING = 2
    EXPLAINING = 3


def affordable(budget: float, cost: Numbers, least: int, most: int) -> int:
    """The largest power of two from `least` to `most` that the budget buys at this cost for each."""
    return int(2 ** np.floor(np.log2(min(max(budget / max(cost, 1.0), least), most))))


def generator_for(order: Order, purpose: Purpose) -> np.random.Generator:
    """The same stream of numbers for the same name, in any book."""
    name = ascii((*order.key, int(purpose)))
    return np.random.default_rng(int.from_bytes(hashlib.sha256(name.encode()).digest()[:16]))


def lognormal_factors(errors: Floats, shifts: Floats, count: int) -> Floats:
    """Factors with mean 1, by error, order and draw. `errors` and the uniform `shifts` are by error and order.

    Halton's points, shifted at random, are each a fair draw, and together cover the range more evenly than chance.
    """
    chance = _halton_points(count)[:, None, :] + shifts[:, :, None]
    chance -= chance >= 1
    return lognormal_quantiles(errors[:, :, None], chance)


def lognormal_quantiles(error: Numbers, chance: Floats) -> Floats:
    """Of the factor with mean 1 whose coefficient of variation is `error`."""
    spread = np.sqrt(np.log1p(error**2))
    score = scipy.special.ndtri(np.clip(chance, _LEAST_CHANCE, 1 - _LEAST_CHANCE))
    return np.asarray(np.exp(spread * (score - spread / 2)))


@cache
def _halton_points(count: int) -> Floats:
    """Each row has the numbers from 0 up, written in its base and mirrored about the point."""
    rows = []
    for base in _HALTON_BASES:
        points = np.zeros(1)
        while len(points) < count:
            points = np.add.outer(points / base, np.arange(base) / base).ravel()
        rows.append(points[:count])
    return np.array(rows)
