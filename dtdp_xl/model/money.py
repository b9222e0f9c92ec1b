"""The manufacturer's side of an order. Every formula broadcasts."""

from typing import NamedTuple

import numpy as np

from dtdp_xl.model.arrays import Numbers


class Costs(NamedTuple):
    """An order's on one line. `holding` is h·p, and each lot pays the `setup_cost`."""

    unit_cost: Numbers
    holding: Numbers
    setup_cost: Numbers


def manufacturer_profit(
    quantity: Numbers, price: Numbers, unit_cost: Numbers, holding_cost: Numbers, time_per_unit: Numbers
) -> Numbers:
    """Eq. (4) for one lot, without the penalty: Q(w − c) − h·p·Q(Q + 1)/2.

    >>> round(manufacturer_profit(97, 0.75, 0.2, 0.002, 1), 6)
    43.844
    """
    return quantity * (price - unit_cost) - holding_cost * time_per_unit * quantity * (quantity + 1) / 2


def order_profit(
    quantity: Numbers, price: Numbers, first_quantity: Numbers, costs: Costs, second_delivery_cost: Numbers
) -> Numbers:
    """Before penalties and changeovers. Each lot has its own holding and set-up."""
    figures = costs.unit_cost, costs.holding, 1.0
    profit = manufacturer_profit(quantity - first_quantity, price, *figures) - costs.setup_cost
    if not np.any(first_quantity):
        return profit
    second_lot = costs.setup_cost + second_delivery_cost
    return profit + manufacturer_profit(first_quantity, price, *figures) - second_lot * (first_quantity > 0)


def tardiness_penalty(rate: Numbers, lateness: Numbers) -> Numbers:
    """Eq. (1). `rate` is S·Q, what a whole lot pays for each unit of `lateness`. Being early earns nothing.

    >>> float(tardiness_penalty(0.5 * 10, 3)), float(tardiness_penalty(0.5 * 10, -3))
    (15.0, 0.0)
    """
    return rate * np.maximum(lateness, 0.0)


def price_of_ticks(ticks: Numbers, step: float) -> Numbers:
    """`ticks` × `step` as the double nearest to the decimal: 0.7, not 0.7000000000000001."""
    ticks_per_unit = round(1 / step)
    return ticks / ticks_per_unit if abs(ticks_per_unit * step - 1) < 1e-14 else np.round(ticks * step, 10)


def price_up_to(price: Numbers, step: float) -> Numbers:
    """The highest multiple of `step` that is at most `price`, whatever the last binary digit of either."""
    return price_of_ticks(np.floor(price / step * (1 + 1e-12)), step)
