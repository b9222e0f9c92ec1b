"""The demand that an order for Q̄ units implies: the mean at which F(Q̄) is Eq. (5)'s ratio at the market price."""

from dataclasses import replace

import numpy as np
import scipy

from dtdp_xl.limits import MAX_NUMBER
from dtdp_xl.model.arrays import Floats, Numbers
from dtdp_xl.model.demand import FAMILIES, Demand, Distribution, History, Known, NegativeBinomial, demand_of
from dtdp_xl.model.newsvendor import RATIO_TOLERANCE, Newsvendor

_HALVINGS = 60


def implied_demand(
    distribution: Distribution, quantity: Numbers, ratio: Numbers, cv: Numbers, sales: Floats | None = None
) -> tuple[Numbers, Numbers]:
    """The mean and the deviation, or NaN where no demand of this family would make a retailer ask for `quantity`.

    `ratio` lies between 0 and 1. The CVs must be all zero or all above it. Poisson demand sets its own, and so do past
    `sales`, with the seasons along the last axis, which are scaled until the season that Eq. (5) picks is `quantity`.

    >>> round(float(implied_demand(Distribution.NORMAL, 87, 0.25, 0.2)[0]), 6)
    100.56617
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if distribution is Distribution.POISSON:
            mean = poisson_mean(quantity, ratio)
            cv = 1 / np.sqrt(mean)
        elif distribution is Distribution.HISTORY:
            assert sales is not None
            place = np.ceil((np.asarray(ratio) - RATIO_TOLERANCE) * sales.shape[-1]).astype(np.intp) - 1
            picked = np.take_along_axis(np.sort(sales), np.maximum(place, 0)[..., None], axis=-1)[..., 0]
            mean = quantity * sales.mean(axis=-1) / picked
            cv = sales.std(axis=-1) / sales.mean(axis=-1) * (np.ptp(sales, axis=-1) > 0)
        elif not np.any(cv):
            mean = quantity + 0.0 * ratio
        elif distribution is Distribution.NEGATIVE_BINOMIAL:
            mean = _negative_binomial_mean(quantity, ratio, cv)
        else:
            mean = quantity / demand_of(distribution, 1.0, cv).quantile(ratio)
        mean = np.where((mean > 0) & (mean <= MAX_NUMBER), mean, np.nan)
        return mean, mean * cv


def demand_behind(shape: Demand, quantity: Numbers, ratio: Numbers) -> tuple[Numbers, Numbers]:
    """`implied_demand` with the family and the CV of `shape`."""
    if isinstance(shape, History):
        ratio, *outcomes = np.broadcast_arrays(ratio, *shape.outcomes())
        # Rounding must not turn a season with no sales into one with a trace.
        sales = np.stack(outcomes, axis=-1)
        sales[sales < 1e-12 * sales[..., -1:]] = 0.0
        return implied_demand(Distribution.HISTORY, quantity, ratio, None, sales)
    family = next((name for name, kind in FAMILIES.items() if type(shape) is kind), Distribution.NORMAL)
    with np.errstate(divide="ignore", invalid="ignore"):
        return implied_demand(family, quantity, ratio, np.divide(shape.sd, shape.mean))


def still_asking(retailer: Newsvendor, market_price: Numbers) -> Newsvendor:
    """The same retailers, whose prices may have been changed, with the demand at which they still ask for Q̄.

    Those with no Q̄, or that would ask for it at no demand, keep the demand that they have.
    """
    demand = retailer.demand
    if isinstance(demand, Known) or np.isinf(retailer.most_quantity).all():
        return retailer
    ratio = retailer.ratio(market_price)
    mean, sd = demand_behind(demand, retailer.most_quantity, np.maximum(ratio, RATIO_TOLERANCE))
    stays = np.isnan(mean) | (ratio <= RATIO_TOLERANCE)
    demand = replace(demand, mean=np.where(stays, demand.mean, mean), sd=np.where(stays, demand.sd, sd))
    return replace(retailer, demand=demand)


def poisson_mean(quantity: Numbers, ratio: Numbers) -> Numbers:
    """Negative binomial demand is wider than Poisson's, so its CV must be above 1 / √(this)."""
    return scipy.special.gammainccinv(quantity + 1, ratio)


def _negative_binomial_mean(quantity: Numbers, ratio: Numbers, cv: Numbers) -> Numbers:
    """By bisection on its logarithm, from the least mean that this CV allows."""
    least = 1 / np.square(cv)
    low, high = least, np.asarray(2 * MAX_NUMBER)
    for _ in range(_HALVINGS):
        middle = np.sqrt(low * high)
        is_low = NegativeBinomial(middle, middle * cv).cdf(quantity) >= ratio
        low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
    return np.where(poisson_mean(quantity, ratio) > least, high, np.nan)
