"""Cell functions for one retailer's order."""

import math
from typing import Any

import numpy as np
from scipy.special import ndtri

from dtdp_xl.limits import MAX_NUMBER
from dtdp_xl.model.implied_demand import demand_behind
from dtdp_xl.model.newsvendor import RATIO_TOLERANCE
from dtdp_xl.udfs.arguments import scalar_function
from dtdp_xl.udfs.cases import CellCases
from dtdp_xl.udfs.retailers import Retailers

_PLAIN = frozenset({float, int})


@scalar_function
def newsvendor_qty(
    retail: Any, wholesale: Any, mean: Any, sd: Any, salvage: Any = None, shortage: Any = None,
    distribution: Any = None, case_pack: Any = None, minimum: Any = None, history: Any = None,
) -> Any:  # fmt: skip
    """The whole quantity that a retailer orders at a wholesale price.

    Eq. (5), or the retailer's best allowed quantity under a case pack or a minimum.

    >>> newsvendor_qty(1, 0.75, 100, 5), newsvendor_qty(1, [[0.75], [0.5]], 100, 5)
    (97.0, [[97.0], [100.0]])
    """
    is_normal = distribution is None or (isinstance(distribution, str) and distribution == "normal")
    if is_normal and case_pack is minimum is history is None:
        quantity = _plain_quantity(retail, wholesale, mean, sd, salvage, shortage)
        if quantity is not None:
            return quantity
    cases = CellCases(
        history, retail=retail, wholesale=wholesale, mean=mean, sd=sd, salvage=salvage, shortage=shortage,
        distribution=distribution, case_pack=case_pack, minimum=minimum,
    )  # fmt: skip
    retailers, price = Retailers(cases), cases.numbers("wholesale")
    cases.require(price > retailers.salvage, "wholesale", "more than the salvage value, or the order has no end")
    return cases.answer(retailers.evaluate(lambda shop, rows: shop.quantity(price[rows])))


@scalar_function
def newsvendor_profit(
    quantity: Any, retail: Any, wholesale: Any, mean: Any, sd: Any, salvage: Any = None, shortage: Any = None,
    distribution: Any = None, history: Any = None,
) -> Any:  # fmt: skip
    """The retailer's expected profit from a quantity bought at a wholesale price.

    Eq. (3).

    >>> round(newsvendor_profit(97, 1, 0.75, 100, 5), 6)
    23.406636
    """
    cases = CellCases(
        history, quantity=quantity, retail=retail, wholesale=wholesale, mean=mean, sd=sd, salvage=salvage,
        shortage=shortage, distribution=distribution,
    )  # fmt: skip
    units, retailers, price = cases.numbers("quantity"), Retailers(cases), cases.numbers("wholesale")
    return cases.answer(retailers.evaluate(lambda shop, rows: shop.profit(units[rows], price[rows])))


@scalar_function
def newsvendor_price(
    quantity: Any, retail: Any, mean: Any, sd: Any, salvage: Any = None, shortage: Any = None,
    distribution: Any = None, case_pack: Any = None, minimum: Any = None, history: Any = None,
) -> Any:  # fmt: skip
    """The lowest wholesale price at which a retailer orders no more than a quantity.

    Algorithm I's price, r + b − (r − g + b)·F(Q).

    >>> round(newsvendor_price(91, 1, 93, 5 * 0.93**0.5), 6)
    0.660849
    """
    cases = CellCases(
        history, quantity=quantity, retail=retail, mean=mean, sd=sd, salvage=salvage, shortage=shortage,
        distribution=distribution, case_pack=case_pack, minimum=minimum,
    )  # fmt: skip
    units, retailers = cases.numbers("quantity"), Retailers(cases)
    is_free = (retailers.case_pack <= 1) & (retailers.minimum <= 1)
    allowed = retailers.evaluate(lambda shop, rows: shop.allowed_up_to(units[rows]))
    cases.require(is_free | (allowed == units), "quantity", "0, or a multiple of case_pack from minimum up")
    prices = retailers.evaluate(
        lambda shop, rows: np.where(is_free[rows], shop.free_price(units[rows]), shop.lowest_price(units[rows]))
    )
    return cases.answer(prices)


@scalar_function
def newsvendor_demand(
    quantity: Any, retail: Any, wholesale: Any, cv: Any, salvage: Any = None, shortage: Any = None,
    distribution: Any = None, history: Any = None,
) -> Any:  # fmt: skip
    """The mean demand that an order for a quantity implies: the one at which a retailer would order just that many at
    the wholesale price.

    The mean at which F(Q) is the ratio of Eq. (5).

    >>> round(newsvendor_demand(87, 1, 0.75, 0.2), 6)
    100.56617
    """
    cases = CellCases(
        history, quantity=quantity, retail=retail, wholesale=wholesale, cv=cv, salvage=salvage, shortage=shortage,
        distribution=distribution,
    )  # fmt: skip
    units, retailers, price = cases.numbers("quantity"), Retailers(cases), cases.numbers("wholesale")
    cases.require((units > 0) & (units % 1 == 0), "quantity", "a whole number above 0")
    cases.require(price > retailers.salvage, "wholesale", "more than the salvage value, or the order has no end")
    cases.require(price < retailers.retail + retailers.shortage, "wholesale", "a price at which selling pays")
    mean = retailers.evaluate(lambda shop, rows: demand_behind(shop.demand, units[rows], shop.ratio(price[rows]))[0])
    cases.require(~np.isnan(mean), "cv", "a spread of demand at which some mean leads to this quantity", "#N/A")
    return cases.answer(mean)


def _plain_quantity(retail: Any, wholesale: Any, mean: Any, sd: Any, salvage: Any, shortage: Any) -> float | None:
    """`Newsvendor.quantity` for one sound, normal case, without the cost of arrays. None for any other."""
    salvage, shortage = 0.0 if salvage is None else salvage, 0.0 if shortage is None else shortage
    if not _PLAIN.issuperset(map(type, (retail, wholesale, mean, sd, salvage, shortage))):
        return None
    if not (0 <= salvage < wholesale < retail <= MAX_NUMBER and 0 <= shortage <= MAX_NUMBER):
        return None
    ratio = (retail - wholesale + shortage) / (retail - salvage + shortage) - RATIO_TOLERANCE
    if not (0 < mean <= MAX_NUMBER and 0 < sd <= MAX_NUMBER and ratio >= RATIO_TOLERANCE):
        return None
    return float(math.ceil(max(mean + sd * float(ndtri(ratio)), 0.0)))
