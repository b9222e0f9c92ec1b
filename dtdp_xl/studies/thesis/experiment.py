"""The thesis's design, run on the product's own menus. The published results are shown, never used."""

import csv
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from dtdp_xl.model.arrays import Floats
from dtdp_xl.model.order import Order
from dtdp_xl.model.settings import Contract, Pricing, Settings
from dtdp_xl.model.timeline import Timeline
from dtdp_xl.studies.thesis.equal_orders import optimal_profits

RETAILERS, SEASON, LONGEST_LEAD, DUE_DATES = 6, 2000, 585, 80
# Tables 1a and 1c run on the first levels, and Tables 2 and 3 list them under the second.
_TARDINESS_AS_LISTED = {0.0: 0.0001, 0.0001: 0.0002, 0.0002: 0.0003}
_CAPACITIES_FROM_ZERO_TARDINESS = (140, 420)
# Table 3's rows for each CV are the averages of Table 1's cells for the other.
_CV_MEANT = {0.05: 0.3, 0.3: 0.05}


class ThesisCase(NamedTuple):
    """The factor levels of a cell of Table 1."""

    capacity_in_season: float
    cv: float
    unit_cost: float
    holding_cost: float
    tardiness_cost: float

    def order(self, retailer: str = "Retailer") -> Order:
        return Order(
            retailer=retailer,
            retail_price=1,
            market_price=0.75,
            unit_cost=self.unit_cost,
            mean_demand=100,
            std_dev=100 * self.cv,
            time_per_unit=1,
            holding_cost=self.holding_cost,
            tardiness_cost=self.tardiness_cost,
        )

    def timeline(self, lead: int, due_dates: int = DUE_DATES) -> Timeline:
        return Timeline(0, lead, lead + self.capacity_in_season, lead + SEASON, due_dates)

    def listed_level(self, factor: str) -> float:
        """The level of `factor` under which Tables 2 and 3 count this case."""
        level: float = getattr(self, factor)
        if factor == "tardiness_cost" and self.capacity_in_season in _CAPACITIES_FROM_ZERO_TARDINESS:
            return _TARDINESS_AS_LISTED.get(level, level)
        return level


# Table 4 states its capacity and order size. No costs and no time before the season are our reading.
TABLE_4_CASE = ThesisCase(capacity_in_season=582, cv=0.05, unit_cost=0, holding_cost=0, tardiness_cost=0)


class Figures(NamedTuple):
    """One result: as published, as reproduced under `algorithm-1`, and under `best` pricing."""

    published: float
    reproduced: float
    best: float

    @property
    def error(self) -> float:
        return self.reproduced - self.published


class Average(NamedTuple):
    """A row of Table 2 or 3. `cells` are the means of the cells of Table 1 that it stands for."""

    factor: str
    level: float
    published: float
    cells: Figures
    capacity_in_season: float | None = None
    cv: float | None = None

    @property
    def figures(self) -> Figures:
        return self.cells._replace(published=self.published)


@dataclass(frozen=True)
class Study:
    """Tables 1 to 3 hold DTDP's gain over FWPT in percent. Table 4 holds DTDP's profit by number of due dates."""

    table_1: dict[ThesisCase, Figures]
    table_2: list[Average]
    table_3: list[Average]
    table_4: dict[int, Figures]


def run_study(progress: Callable[[int, int], None] | None = None) -> Study:
    """`progress` is given the cells of Table 1 done and their total."""
    published, table_1 = published_gains(), {}
    for case, gain in published.items():
        table_1[case] = Figures(gain, mean_gain(case, Pricing.ALGORITHM_1), mean_gain(case, Pricing.BEST))
        if progress:
            progress(len(table_1), len(published))
    table_4 = {}
    for row in published_table(4):
        count = int(row["due_dates"])
        profits = (profit_with_dates(count, pricing) for pricing in (Pricing.ALGORITHM_1, Pricing.BEST))
        table_4[count] = Figures(float(row["profit"]), *profits)
    return Study(table_1, list(averages(table_1, 2)), list(averages(table_1, 3)), table_4)


def mean_gain(case: ThesisCase, pricing: Pricing) -> float:
    """A cell of Table 1: DTDP's gain over FWPT in percent, averaged over t2 − t1 = 1…585."""
    dtdp = profits_by_lead(case._replace(tardiness_cost=0), pricing, Contract.DTDP)
    fwpt = profits_by_lead(case, Pricing.BEST, Contract.FWPT)
    return float(np.mean(100 * (dtdp - fwpt) / fwpt))


# DTDP does not depend on the tardiness cost, nor FWPT on the pricing, so most cells share their halves.
@lru_cache(maxsize=128)
def profits_by_lead(case: ThesisCase, pricing: Pricing, contract: Contract) -> Floats:
    """The optimal profits at t2 − t1 = 1…585."""
    profits = optimal_profits(case.order(), RETAILERS, case.timeline(LONGEST_LEAD), Settings(pricing=pricing), contract)
    return profits[:LONGEST_LEAD][::-1]


def profit_with_dates(count: int, pricing: Pricing) -> float:
    """A row of Table 4."""
    order, timeline = TABLE_4_CASE.order(), TABLE_4_CASE.timeline(0, count)
    return float(optimal_profits(order, RETAILERS, timeline, Settings(pricing=pricing), Contract.DTDP)[0])


def averages(table_1: dict[ThesisCase, Figures], table: int) -> Iterator[Average]:
    """The rows of Table 2 or 3."""
    for row in published_table(table):
        factor, level = row["factor"], float(row["level"])
        part = (float(row["capacity_in_season"]), _CV_MEANT[float(row["cv_as_printed"])]) if table == 3 else ()
        cells = [
            figures
            for case, figures in table_1.items()
            if case.listed_level(factor) == level and (not part or part == (case.capacity_in_season, case.cv))
        ]
        yield Average(factor, level, float(row["gain_percent"]), mean_figures(cells), *part)


def mean_figures(cells: Sequence[Figures]) -> Figures:
    return Figures(*map(statistics.fmean, zip(*cells, strict=True)))


def published_gains() -> dict[ThesisCase, float]:
    rows = published_table(1)
    return {ThesisCase(*(float(row[name]) for name in ThesisCase._fields)): float(row["gain_percent"]) for row in rows}


def published_table(number: int) -> list[dict[str, str]]:
    text = (files(__package__) / "data" / f"table{number}.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))
