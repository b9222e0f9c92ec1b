"""The retailer's side: what it orders at a price, and what it expects to earn."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from dtdp_xl.model.arrays import Numbers
from dtdp_xl.model.demand import Demand

# Algorithm I's price puts F(Q) exactly on the ratio. Without a tolerance, Eq. (5) could answer Q + 1.
RATIO_TOLERANCE = 1e-12


@dataclass(frozen=True)
class Newsvendor:
    """One retailer, or an array of them with demand of one family.

    In the thesis's symbols `retail_price` is r, `salvage_value` is g and `shortage_cost` is b.
    The quantities allowed are 0 and the multiples of `case_pack` from `minimum_quantity` up. A retailer that has
    asked for `most_quantity` (Q̄) may have just that, whole cases or not, and takes no more.

    >>> from dtdp_xl.model.demand import Normal
    >>> shop = Newsvendor(Normal(100, 5), retail_price=1)
    >>> int(shop.quantity(0.75)), round(float(shop.profit(97, 0.75)), 6)
    (97, 23.406636)
    """

    demand: Demand
    retail_price: Numbers
    salvage_value: Numbers = 0.0
    shortage_cost: Numbers = 0.0
    case_pack: Numbers = 1.0
    minimum_quantity: Numbers = 0.0
    most_quantity: Numbers = np.inf

    @property
    def stake(self) -> Numbers:
        """r − g + b: how much more a unit is worth when it is wanted than when it is left over."""
        return self.retail_price - self.salvage_value + self.shortage_cost

    def profit(self, quantity: Numbers, price: Numbers, lost_sales: Numbers = None) -> Numbers:
        """Eq. (3) without the penalty: the expected profit from Q (`quantity`) bought at w (`price`).

        `lost_sales` is the expected shortage, where the quantity does not all come at once.
        """
        return (
            (self.retail_price - self.salvage_value) * self.demand.mean
            - (price - self.salvage_value) * quantity
            - self.stake * (self.demand.shortfall(quantity) if lost_sales is None else lost_sales)
        )

    def ratio(self, price: Numbers) -> Numbers:
        """The right side of Eq. (5)."""
        return (self.retail_price - price + self.shortage_cost) / self.stake

    def free_quantity(self, price: Numbers) -> Numbers:
        """Eq. (5): the least whole Q ≥ 0 with F(Q) ≥ (r − w + b) / (r − g + b), for w > g."""
        ratio = self.ratio(price) - RATIO_TOLERANCE
        quantile = self.demand.quantile(np.maximum(ratio, RATIO_TOLERANCE))
        return np.ceil(np.maximum(quantile, 0.0)) * (ratio > 0)

    def free_price(self, quantity: Numbers) -> Numbers:
        """r + b − (r − g + b)·F(Q): the lowest price at which Eq. (5) gives no more than Q."""
        return self.retail_price + self.shortage_cost - self.stake * self.demand.cdf(quantity)

    def quantity(self, price: Numbers) -> Numbers:
        """Eq. (5)'s quantity if it is allowed, else the better of the allowed ones on either side of it."""
        wanted = np.minimum(self.free_quantity(price), self.most_quantity)
        if not self._has_terms:
            return wanted
        below = self.allowed_up_to(wanted)
        takes_more = price < self._indifference_price(below) - RATIO_TOLERANCE * self.stake
        return np.where((below < wanted) & takes_more, self.allowed_after(below), below)

    def lowest_price(self, quantity: Numbers) -> Numbers:
        """The lowest price at which no more than `quantity`, an allowed one, is ordered."""
        price = self.free_price(quantity)
        if not self._has_terms:
            return price
        wants_next = self.free_price(self.allowed_after(quantity) - 1)
        return np.minimum(price, np.maximum(wants_next, self._indifference_price(quantity)))

    @cached_property
    def least_quantity(self) -> Numbers:
        """The smallest order allowed."""
        return np.maximum(np.ceil(self.minimum_quantity / self.case_pack), 1.0) * self.case_pack

    def allowed_up_to(self, quantity: Numbers) -> Numbers:
        """The largest allowed quantity that is at most `quantity`."""
        in_cases = np.floor(quantity / self.case_pack) * self.case_pack * (quantity >= self.least_quantity)
        return np.where(quantity >= self.most_quantity, self.most_quantity, in_cases)

    def allowed_after(self, quantity: Numbers) -> Numbers:
        """The allowed quantity that follows an allowed one. After Q̄ it is the one that would."""
        following = np.maximum(quantity + self.case_pack, self.least_quantity)
        return np.where(quantity < self.most_quantity, np.minimum(following, self.most_quantity), following)

    def left(self, share: Numbers) -> Self:
        """The same retailer, supplied when `share` of the season is left."""
        return replace(self, demand=self.demand.left(share))

    def take(self, index: Numbers) -> Self:
        """The retailers at `index`, when the parameters are arrays."""
        terms = (
            self.retail_price,
            self.salvage_value,
            self.shortage_cost,
            self.case_pack,
            self.minimum_quantity,
            self.most_quantity,
        )
        return type(self)(self.demand.take(index), *(term[index] if np.ndim(term) else term for term in terms))

    @cached_property
    def _has_terms(self) -> bool:
        return bool(np.any(self.least_quantity > 1))

    def _indifference_price(self, quantity: Numbers) -> Numbers:
        """The price at which `quantity` and the next allowed one earn the same."""
        following = self.allowed_after(quantity)
        extra_sales = self.demand.shortfall(quantity) - self.demand.shortfall(following)
        return self.salvage_value + self.stake * extra_sales / (following - quantity)
