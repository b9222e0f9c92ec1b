"""The chart of how the manufacturer's profit varies from one simulated season to the next."""

from dataclasses import replace

import numpy as np

from dtdp_xl.cells.page import Chart, Series
from dtdp_xl.model.plan import Solution
from dtdp_xl.model.settings import Contract
from dtdp_xl.report.canvas import Canvas, number_axis, scatter
from dtdp_xl.report.layout import BLUE, MONEY, ORANGE

_BINS = 30
# The rarest seasons at each end would squeeze the rest of the chart.
_TAIL = 0.002


def profit_distributions(canvas: Canvas, solution: Solution) -> Chart:
    """A frequency curve for each plan that has a forecast, over the same bins."""
    forecasts = {plan.contract: plan.forecast for plan in solution.plans if plan.forecast}
    ends = np.array([np.quantile(forecast.profits, [_TAIL, 1 - _TAIL]) for forecast in forecasts.values()])
    low, high = float(ends.min()), float(ends.max())
    margin = max((high - low) / _BINS, 1e-4 * abs(high)) or 1.0
    edges = np.linspace(low - 1.5 * margin, high + 1.5 * margin, _BINS + 2)
    middles, top = ((edges[:-1] + edges[1:]) / 2).tolist(), 0.0
    series: list[Series] = []
    for contract, forecast in forecasts.items():
        shares = (np.histogram(forecast.profits, edges)[0] / forecast.seasons).tolist()
        points, color = list(zip(middles, shares, strict=True)), BLUE if contract is Contract.DTDP else ORANGE
        series += canvas.numbers(contract.name, points, color, (MONEY, "0.0%"), line_width=2.25)
        top = max(top, *shares)
    seasons = replace(number_axis("Share of seasons", 0, top, 0.01), number_format="0%")
    profits = number_axis("Manufacturer's profit", float(edges[0]), float(edges[-1]))
    return scatter("Profit over the simulated seasons", series, profits, seasons)
