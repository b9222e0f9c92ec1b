"""When each retailer wants its goods, and how much of its demand is left at a later date."""

from collections.abc import Sequence

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints, rows_by_group
from dtdp_xl.model.order import Order
from dtdp_xl.model.season_curve import SeasonCurve
from dtdp_xl.model.timeline import Timeline


class SellingWindows:
    """By order. One that gives a quantity, a requested date or a sell-by date `has_own` window, and its demand is
    that of the window, which is `season_part` of the season's. The demand of any other is the whole season's.

    Market terms deliver at `market_due`, and the first lot of a split delivery comes by `first_due`.
    """

    def __init__(self, orders: Sequence[Order], timeline: Timeline) -> None:
        names = ("requested_date", "enquiry_date", "sell_by", "order_quantity", "agreed_due", "agreed_first_quantity")
        columns = np.array([[getattr(order, name) for name in names] for order in orders], dtype=float).T
        requested, enquiry, sell_by, quantity, agreed_due, agreed_first = columns
        self.has_own: Bools = ~(np.isnan(requested) & np.isnan(sell_by) & np.isnan(quantity))
        self.first_due: Floats = np.nan_to_num(requested, nan=timeline.season_start)
        # A requested date that has passed counts as today, but not past a delivery that has been agreed.
        today = np.fmin(timeline.now, np.where(agreed_first > 0, requested, agreed_due))
        unless_requested = np.fmax(enquiry, timeline.season_start)
        self.market_due: Floats = np.where(np.isnan(requested), unless_requested, np.fmax(requested, today))

        numbers: dict[SeasonCurve | None, int] = {}
        self._curve_of = np.array([numbers.setdefault(order.season, len(numbers)) for order in orders])
        self._curves, self._timeline = list(numbers), timeline
        self._start = np.maximum(self.market_due, timeline.season_start)
        self._end = np.nan_to_num(sell_by, nan=timeline.season_end)
        everyone = np.arange(len(orders))
        self._after_end = self._season_left(everyone, self._end)
        in_window = np.maximum(self._season_left(everyone, self._start) - self._after_end, 0.0)
        self.season_part: Floats = np.where(self.has_own, in_window, 1.0)

    def share_left(self, order: Ints, time: Floats) -> Floats:
        """s: the share of each order's demand that goods delivered at its time can still serve."""
        if not self.has_own.any():
            return self._season_left(order, time)
        start, end, part = self._start[order], self._end[order], self.season_part[order]
        # A retailer that asks for goods some days before the season needs those days.
        on_sale = np.where(self.has_own[order], start + np.maximum(time - self.market_due[order], 0.0), time)
        left = self._season_left(order, on_sale) - self._after_end[order]
        with np.errstate(divide="ignore", invalid="ignore"):
            # An order for a window in which its curve sells nothing is taken to sell evenly.
            share = np.where(part > 0, left / part, (end - on_sale) / (end - start))
        return np.where(on_sale < end, np.clip(share, 0.0, 1.0), 0.0)

    def _season_left(self, order: Ints, time: Floats) -> Floats:
        share = np.empty(len(order))
        for number, rows in rows_by_group(self._curve_of[order]):
            share[rows] = self._timeline.share_left(time[rows], self._curves[number])
        return share
