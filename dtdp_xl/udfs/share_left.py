"""The share of the season left at a date, from the arguments of a cell function."""

from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.cells.grid import Cell
from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.inputs.text.dates import dateline
from dtdp_xl.inputs.text.parse import describe
from dtdp_xl.model.arrays import Floats
from dtdp_xl.model.season_curve import SeasonCurve
from dtdp_xl.model.timeline import Timeline, day_number
from dtdp_xl.udfs.block import Block
from dtdp_xl.udfs.cases import CellCases
from dtdp_xl.udfs.declare import BadArgumentError
from dtdp_xl.udfs.ranges import read_ranges, single

_TIMES = ("due", "season_start", "season_end")
_UNIT_SEASON = Timeline(0, 0, 1, 1)


def share_left(cases: CellCases, season: Any, product: Any) -> Floats:
    """If one of the three times is a date, so are the others: Excel sends B1+7 and DATE(...) as plain numbers."""
    product = single("product", product)
    blocks = [cases.blocks[name] for name in _TIMES]
    is_dated = any(_is_date(cell) for block in blocks for cell in block.cells())
    dates = DateSystem(any(block.dates.is_1904 for block in blocks))
    last_day = dates.serial(datetime(9999, 1, 1))

    def on_clock(time: float | date) -> float:
        if isinstance(time, date):
            return day_number(time)
        if is_dated and 61 <= time <= last_day and isinstance(moment := dates.value(time, "date"), datetime):
            return day_number(moment) + time % 1
        return np.inf if is_dated else time

    due, start, end = (cases.values(name, Kind.MORNING, as_number=on_clock) for name in _TIMES)
    end = end + is_dated
    cases.require(end > start, "season_end", "a time after season_start")
    if Block.of_table(season, "Season").is_blank or not cases.is_sound.any():
        return np.asarray(_UNIT_SEASON.share_left((due - start) / np.where(cases.is_sound, end - start, 1.0)))

    first = int(np.argmax(cases.is_sound))
    cases.require(start == start[first], "season_start", "one time for all rows, since there is one season")
    cases.require(end == end[first], "season_end", "one time for all rows, since there is one season")
    times: list[Cell] = [float(start[first]), float(end[first])]
    if is_dated:
        times = [datetime.fromordinal(int(start[first])), datetime.fromordinal(int(end[first])) - timedelta(days=1)]
    return np.asarray(_curve(season, product, *times).share_left(due))


def _curve(season: Any, product: Cell, start: Cell, end: Cell) -> SeasonCurve:
    """The curve that an order for `product` would get from a Season sheet."""
    pace = "Hours per unit" if isinstance(start, datetime) else "Time per unit"
    order = {"Retailer": "any", "Product": product, "Retail price": 1, "Market price": 1, "Unit cost": 0}
    order |= {"Mean demand": 1, "Std dev": 0, pace: 1}
    settings = {"Production start": start, "Season start": start, "Production end": end, "Season end": end}
    problem = read_ranges({**settings, "Due dates": 1.0}, orders=[list(order), list(order.values())], season=season)
    if not (curve := problem.orders[0].season):
        raise BadArgumentError(
            f"season: found no curve for {'all products' if product is None else describe(product)}; "
            "expected From and Share columns, and product if the shares are by product.",
            "#N/A",
        )
    return curve


def _is_date(cell: Cell) -> bool:
    return isinstance(cell, datetime) or (isinstance(cell, str) and dateline(cell) is not None)
