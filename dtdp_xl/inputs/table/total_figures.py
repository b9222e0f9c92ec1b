"""How the figures of one row of Orders stand to those of a run of others."""

import math
from collections import defaultdict
from collections.abc import Sequence
from enum import Enum, auto
from functools import cached_property
from statistics import fmean, median

from dtdp_xl.cells.grid import Cell
from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.inputs.table.column import AMOUNTS
from dtdp_xl.inputs.table.findings import Findings
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.text.parse import is_blank, is_number

PRICES = ("retail_price", "market_price", "unit_cost")
# This many columns do not agree by chance.
TELLING = 3


class Fit(Enum):
    SUM = auto()
    AVERAGE = auto()
    SAME = auto()  # as in every row of the run, or in the only one that has a price, which says little
    OTHER = auto()


class RowFigures:
    """Columns are known by their numbers, and each is read when it is first needed."""

    def __init__(self, table: Table, rows: Sequence[int], findings: Findings) -> None:
        self._table, self._rows, self._findings, self._cell = table, rows, findings, table.grid.cell
        fields = {number: match.field for number, match in table.matches.items()}
        self._amounts = [number for number, field in fields.items() if field.kind in (*AMOUNTS, Kind.SHARE)]
        self.prices = [number for number, field in fields.items() if field.name in (*PRICES, "agreed_price")]
        self.demand = table.number_of("mean_demand")
        self._columns: dict[int, dict[int, float]] = {}

    def of(self, number: int) -> dict[int, float]:
        """A column's figures, by row."""
        if number not in self._columns:
            figures = self._table.column(number, self._rows).figures(self._findings)
            finite = (figure if math.isfinite(figure) else 0.0 for figure in figures)
            self._columns[number] = dict(zip(self._rows, finite, strict=True))
        return self._columns[number]

    def first_price(self, row: int) -> int | None:
        """The first column in which the row has a price."""
        return next((number for number in self.prices if is_number(self._cell(row, number))), None)

    def has_same_price(self, row: int, other: int) -> bool:
        """Or none. It is the first thing that a repeat of a row must have."""
        number = self.prices[0] if self.prices else None
        return number is None or self.of(number)[row] in (0, self.of(number)[other])

    def fits(self, row: int, run: Sequence[int]) -> dict[int, Fit]:
        """For each column in which the row has a figure other than 0."""
        return {number: self.fit(number, row, run) for number in self._filled(row)}

    def fit(self, number: int, row: int, run: Sequence[int]) -> Fit:
        figures = self.of(number)
        figure, parts = figures[row], [figures[other] for other in run]
        # A price that only one of the rows has, as a firm order's among open ones, is repeated rather than added up.
        is_lone_price = number in self.prices and parts.count(0.0) == len(parts) - 1
        if (min(parts) == max(parts) or is_lone_price) and _rounds_to(max(parts, key=abs), figure):
            return Fit.SAME
        # The deviations of independent demands add up by their squares.
        is_deviation = self._table.matches[number].field.name == "std_dev"
        if _rounds_to(sum(parts), figure) or (is_deviation and _rounds_to(math.hypot(*parts), figure)):
            return Fit.SUM
        if not min(parts) <= figure <= max(parts):
            return Fit.OTHER
        means = [sum(parts) / len(parts)]
        weights = [] if self.demand is None else list(map(self.of(self.demand).__getitem__, run))
        # Among firm orders, which have no demand, one open order would be its own weighted mean.
        if sum(weight > 0 for weight in weights) > 1 and sum(weights) > 0:
            means.append(sum(part * weight for part, weight in zip(parts, weights, strict=True)) / sum(weights))
        return Fit.AVERAGE if any(_rounds_to(mean, figure) for mean in means) else Fit.OTHER

    def is_statistic(self, row: int, run: Sequence[int]) -> bool:
        """Whether the row is the run's mean, median, least or most, in columns that tell those from a repeat."""
        columns = [(self.of(number)[row], [self.of(number)[other] for other in run]) for number in self._filled(row)]
        if sum(min(parts) < max(parts) for _, parts in columns) < TELLING:
            return False
        if any(all(figure == parts[at] for figure, parts in columns) for at in range(len(run))):
            return False
        summaries = [[fmean(parts), median(parts), min(parts), max(parts)] for _, parts in columns]
        figures = [figure for figure, _ in columns]
        return any(all(map(_rounds_to, summary, figures)) for summary in zip(*summaries, strict=True))

    def is_series(self, run: Sequence[int]) -> bool:
        """In a book made up as 1, 2, 3 and so on, the third row is the sum of the first two."""
        columns = map(self.of, self.prices)
        return len(run) == 2 and all(math.isclose(figures[max(run)], 2 * figures[min(run)]) for figures in columns)

    def has_list_prices(self, row: int) -> bool:
        """Prices that go with another demand too are those of some goods, and no sum or average."""
        return len(self._demands_by_prices[self._price_list(row)]) > 1

    def has_most_demand(self, row: int, run: Sequence[int]) -> bool:
        return self.demand is not None and self.of(self.demand)[row] > max(map(self.of(self.demand).__getitem__, run))

    @cached_property
    def _demands_by_prices(self) -> dict[tuple[Cell, ...], set[Cell]]:
        found = defaultdict(set)
        for row in self._rows:
            found[self._price_list(row)].add(None if self.demand is None else self._cell(row, self.demand))
        return found

    def _price_list(self, row: int) -> tuple[Cell, ...]:
        return tuple(self._cell(row, number) for number in self.prices)

    def _filled(self, row: int) -> list[int]:
        return [number for number in self._amounts if not is_blank(self._cell(row, number)) and self.of(number)[row]]


def _rounds_to(exact: float, figure: float) -> bool:
    """Whether the figure is the exact value, to as many places as it has and to within one part in fifty."""
    if not abs(exact - figure) <= abs(figure) / 50:
        return False
    places = len(f"{figure:.10f}".rstrip("0").partition(".")[2])
    return bool(abs(exact - figure) <= max(0.5001 * 10**-places, abs(figure) * 1e-6))
