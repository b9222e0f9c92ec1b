"""What a lot's machine time is worth to other orders, by the solver's dual prices."""

from collections.abc import Sequence

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints
from dtdp_xl.solve.workload import DualPrices, Workload


def time_charges(prices: Sequence[DualPrices], line: Ints, work: Floats, deadline: Floats, tolerance: float) -> Floats:
    """For each lot, at the rate of the period that ends with its deadline. Without prices, time is free."""
    charges = np.zeros(len(line))
    for number, own in enumerate(prices):
        rows = np.flatnonzero(line == number)
        period = np.maximum(np.searchsorted(own.marks, deadline[rows] - tolerance) - 1, 0)
        charges[rows] = work[rows] * np.append(own.rates, [0.0, 0.0])[period]
    return charges


def option_charges(prices: Sequence[DualPrices], workload: Workload) -> Floats:
    """For both lots of each option."""
    options, tolerance = workload.options, workload.tolerance
    first = time_charges(prices, options.line, options.first_length, workload.season_start[options.line], tolerance)
    return first + time_charges(prices, options.line, options.length, options.deadline, tolerance)
