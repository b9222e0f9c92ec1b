"""What speaks for one row of Orders being the total of a run of others, and what against."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import compress
from statistics import fmean, median

from dtdp_xl.cells.grid import UncachedFormula
from dtdp_xl.inputs.references.siblings import NAME_FIELDS
from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.inputs.table.column import AMOUNTS
from dtdp_xl.inputs.table.findings import Findings
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.table.total_words import TOTAL_WORDS, is_total_in_any_language, label_words
from dtdp_xl.inputs.text.parse import as_name, is_blank

PRICES = ("retail_price", "market_price", "unit_cost", "agreed_price")
QUANTITIES = ("mean_demand", "order_quantity", "agreed_quantity")

# This many signs make a total. One fewer makes an order that the user is asked about.
SURE = 3
_DATES = ("requested_date", "agreed_due")
# Groups of columns that a total leaves blank and an order hardly does.
_EXPECTED = (*([name] for name in NAME_FIELDS), PRICES, [*PRICES, "std_dev"], ["time_per_unit"], _DATES)
# A total may be rounded to whole units where its rows are not.
_ROUNDING = 0.5001


class Rows:
    """The names and figures of the rows, and the signs that they give."""

    def __init__(self, table: Table, rows: Sequence[int], findings: Findings) -> None:
        self._table, self._rows, self._findings, self._cell = table, rows, findings, table.grid.cell
        self._fields = {number: match.field for number, match in table.matches.items()}
        self._amounts = [number for number, field in self._fields.items() if field.kind in (*AMOUNTS, Kind.SHARE)]
        self._figures: dict[int, dict[int, float]] = {}
        self._expected = set(map(self._numbers, _EXPECTED)) - {()}
        self._prices, self._dates = self._numbers(PRICES), self._numbers(_DATES)
        numbers = list(map(table.number_of, NAME_FIELDS))
        self._named = [position for position, number in enumerate(numbers) if number is not None]
        names = [[""] * len(rows) if n is None else list(map(as_name, table.cells(n, rows))) for n in numbers]
        self.names = dict(zip(rows, zip(*names, strict=True), strict=True))
        self._orders_of = Counter(names[0])
        # The rows that lack a name, or have a word for a total in one.
        self.standing_out: set[int] = set()
        for column in (names[position] for position in self._named[:2]):
            odd = {name for name in set(column) if not (name and TOTAL_WORDS.isdisjoint(label_words(name)))}
            self.standing_out.update(compress(rows, map(odd.__contains__, column)))
        # The column by which a row's run is found: the first of these that it has a figure in.
        self.keys: dict[int, int] = {}
        for number in self._numbers(QUANTITIES) + self._prices[:1]:
            if len(self.keys) < len(rows):
                self.keys = dict.fromkeys(compress(rows, self.figures(number).values()), number) | self.keys

    def figures(self, number: int) -> dict[int, float]:
        """A column by row. It is read when it is first needed, which for most columns is never."""
        if number not in self._figures:
            figures = self._table.column(number, self._rows).figures(self._findings)
            finite = (figure if abs(figure) < 1e100 else 0.0 for figure in figures)
            self._figures[number] = dict(zip(self._rows, finite, strict=True))
        return self._figures[number]

    def adds_up(self, row: int, run: Sequence[int]) -> bool:
        if (key := self.keys.get(row)) is None:
            return False
        figures = self.figures(key)
        return abs(sum(figures[other] for other in run) - figures[row]) <= min(_ROUNDING, abs(figures[row]) / 200)

    def words(self, row: int) -> set[str]:
        return {word for name in self.names[row] for word in label_words(name)}

    def is_called_total(self, row: int) -> bool:
        """Whether all that it has for a name is such as Total or Average."""
        return is_total_in_any_language(self.words(row))

    def has_own_name(self, row: int, run: Sequence[int]) -> bool:
        """Whether it has a product or an ID that is neither the whole run's nor a label."""
        for position, name in enumerate(self.names[row][1:], 1):
            differs = name and any(self.names[other][position] != name for other in run)
            if differs and (TOTAL_WORDS.isdisjoint(label_words(name)) or not self._is_label(name, run)):
                return True
        return False

    def has_own_price(self, row: int, run: Sequence[int]) -> bool:
        """Whether it is named like any order, at a price that is no sum or mean. That spares reading the rest."""
        if row in self.standing_out or not self._prices or not (prices := self.figures(self._prices[0]))[row]:
            return False
        parts = [prices[other] for other in run]
        return not any(
            _rounds_to(exact, prices[row]) for exact in (sum(parts), *_means(parts, self._weights(row, run)))
        )

    def look(self, row: int, run: Sequence[int]) -> tuple[frozenset[str], tuple[int, ...]] | None:
        """The words that it adds to the run's names, and the names that it lacks. None if there are neither."""
        added = frozenset(word for word in self._added_words(row, run) if not word.isdecimal())
        lacking = tuple(at for at in self._named if self.names[run[0]][at] and not self.names[row][at])
        return (added, lacking) if added or lacking else None

    def signs(self, row: int, run: Sequence[int], *, is_whole: bool) -> int:
        """The signs for a total, less those against. `is_whole` says that the run is all the rows of its kind."""
        retailer, product, _ = self.names[row]
        blanks = sum(self._lacks(row, numbers) and not self._any_lacks(run, numbers) for numbers in self._expected)
        agreeing, misfits = self.fit(row, run)
        misfits += sum(self._cell(row, n) not in (None, *(self._cell(at, n) for at in run)) for n in self._dates)
        signs = blanks + agreeing + (min(len(run) - 1, 2) if is_whole else 0) - misfits
        if label := self._plain_label(row, run):
            # Total beside Kite may be the total for kites, or a retailer that buys them.
            return signs + label - (product in self._shared_names(run) and bool(retailer))
        signs += self._other_label(row, run)
        if not retailer or (blanks > 1 and not product and self._lacks(row, self._prices)):
            return signs
        # It could be planned as it stands, so only figures that no goods would have make it a total for certain.
        if agreeing <= 2 * misfits:
            return min(signs - 1, SURE - 1)
        return SURE if agreeing > SURE else signs - 1

    def fit(self, row: int, run: Sequence[int]) -> tuple[int, int]:
        """How many figures are sums or exact means of the run's, each apart from the others, and how many are its own.

        Prices at one markup all add up if one does, so columns in the same proportions count once.
        """
        key, patterns, misfits = self.keys.get(row), set(), 0
        weights = self._weights(row, run)
        for number, figure, parts in self._filled(row, run):
            field, total = self._fields[number], sum(parts)
            # The deviations of independent demands add up by their squares. They follow demand, so are no sign.
            is_spread = field.target == "std_dev"
            is_sum = _rounds_to(total, figure) or (is_spread and _rounds_to(math.hypot(*parts), figure))
            is_mean = any(_rounds_to(mean, figure) for mean in _means(parts, weights * (number != key)))
            if number == key:
                if is_sum:
                    continue
                is_mean = is_mean and _is_exact(figure) and figure not in parts
            if not (is_sum or is_mean):
                misfits += 1
            elif total and not is_spread and figure not in parts and (is_sum or _is_exact(figure)):
                patterns.add((field.kind is Kind.WORK, *(round(part / total, 3) for part in parts)))
        return len(patterns), misfits

    def is_statistic(self, row: int, run: Sequence[int]) -> bool:
        """Whether each figure is the run's mean, median, least or most, and the row is no copy of one order."""
        columns = [(figure, parts) for _, figure, parts in self._filled(row, run)]
        if any(all(figure == parts[at] for figure, parts in columns) for at in range(len(run))):
            return False
        statistics: list[Callable[[list[float]], float]] = [fmean, median, min, max]
        is_telling = sum(min(parts) < max(parts) for _, parts in columns) > SURE
        return is_telling and any(all(_rounds_to(of(parts), x) for x, parts in columns) for of in statistics)

    def _plain_label(self, row: int, run: Sequence[int]) -> int:
        """Beside Alder's rows: 3 for Alder Total or Alder (2), and 2 for Total."""
        mentions = [name for name in self.names[row] if self._mentions(name, run)]
        if any(name.endswith(f" ({len(run)})") for name in mentions):
            return 3
        if not is_total_in_any_language(self._added_words(row, run)):
            return 0
        return 2 + any(self._is_label(name, run) for name in mentions)

    def _other_label(self, row: int, run: Sequence[int]) -> int:
        """If the quantities add up: 3 for a lone North total or Alder Online, 2 for Alder under all its products."""
        (retailer, product, _), added = self.names[row], self._added_words(row, run)
        if not self.adds_up(row, run):
            return 0
        # Store and Store 2 are two shops.
        is_longer = added and not any(map(str.isdecimal, added)) and self._mentions(retailer, run)
        ends_in_total = TOTAL_WORDS & added.intersection(label_words(retailer)[-1:])
        if (is_longer or ends_in_total) and self._orders_of[retailer] == 1:
            return 3
        is_group = retailer in self._shared_names(run) and self._orders_of[retailer] == len(run) + 1
        return 2 * bool(is_group and not product and self.names[run[0]][1])

    def _is_label(self, name: str, run: Sequence[int]) -> bool:
        return is_total_in_any_language(set(label_words(name)) - self._shared_words(run))

    def _mentions(self, name: str, run: Sequence[int]) -> bool:
        own = set(label_words(name))
        return any(own.issuperset(label_words(shared)) for shared in self._shared_names(run))

    def _shared_names(self, run: Sequence[int]) -> list[str]:
        return [name for name, last in zip(self.names[run[0]], self.names[run[-1]], strict=True) if name == last != ""]

    def _shared_words(self, run: Sequence[int]) -> set[str]:
        return self.words(run[0]) & self.words(run[-1])

    def _added_words(self, row: int, run: Sequence[int]) -> set[str]:
        return self.words(row) - self._shared_words(run)

    def _weights(self, row: int, run: Sequence[int]) -> list[float]:
        return [] if (key := self.keys.get(row)) is None else list(map(self.figures(key).__getitem__, run))

    def _filled(self, row: int, run: Sequence[int]) -> Iterator[tuple[int, float, list[float]]]:
        for number in self._amounts:
            if not is_blank(self._cell(row, number)) and (figures := self.figures(number))[row]:
                yield number, figures[row], [figures[other] for other in run]

    def _lacks(self, row: int, numbers: Sequence[int]) -> bool:
        """A total's formulas may never have been calculated, and then have no result or 0."""
        cells = (self._cell(row, number) for number in numbers)
        return all(is_blank(c) or isinstance(c, UncachedFormula) or (c == 0 and row not in self.keys) for c in cells)

    def _any_lacks(self, run: Sequence[int], numbers: Sequence[int]) -> bool:
        return any(self._lacks(other, numbers) for other in run)

    def _numbers(self, names: Sequence[str]) -> tuple[int, ...]:
        return tuple(number for name in names for number, field in self._fields.items() if field.target == name)


def _means(parts: list[float], weights: list[float]) -> Iterator[float]:
    """Plain, without the blanks, and weighted by quantity."""
    yield fmean(parts)
    yield fmean([part for part in parts if part] or parts)
    if sum(weights):
        yield sum(part * weight for part, weight in zip(parts, weights, strict=True)) / sum(weights)


def _is_exact(figure: float) -> bool:
    """Whether it has too many digits to be a mean by chance."""
    return float(f"{figure:.2g}") != figure


def _rounds_to(exact: float, figure: float) -> bool:
    """Whether the figure is the exact value, to as many places as it has and to within one part in fifty."""
    if not abs(exact - figure) <= abs(figure) / 50:
        return False
    places = len(f"{figure:.10f}".rstrip("0").partition(".")[2])
    return bool(abs(exact - figure) <= max(0.5001 * 10**-places, abs(figure) * 1e-6))
