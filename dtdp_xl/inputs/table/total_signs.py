"""Whether a row whose demand adds up some other rows is their total, going by its other figures and its words."""

from collections import Counter
from collections.abc import Collection, Sequence
from enum import IntEnum, auto
from itertools import islice

from dtdp_xl.inputs.table.findings import Findings
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.table.total_figures import TELLING, Fit, RowFigures
from dtdp_xl.inputs.table.total_labels import RowLabels
from dtdp_xl.inputs.table.total_words import TOTAL_WORDS, is_total_in_any_language

# This many totals show how a table marks them.
_TOTALS_COMPARED = 20


class RowKind(IntEnum):
    ORDER = auto()
    EITHER = auto()
    TOTAL = auto()


class Judge:
    """A `run` is the rows that a row may add up. It `is_whole` if it is a group from one break to the next."""

    def __init__(self, table: Table, rows: Sequence[int], findings: Findings) -> None:
        self._table, self.figures, self.labels = table, RowFigures(table, rows, findings), RowLabels(table)
        self._runs: dict[int, Sequence[int]] = {}

    def of_sum(self, row: int, run: Sequence[int], *, is_whole: bool, is_last: bool) -> RowKind:
        """For a row whose demand is the run's. `is_last` says that it stands at an end of the table."""
        is_marked = self.labels.is_marked(row, run)
        if len(run) == 1 and not is_marked:
            return RowKind.ORDER
        price = self.figures.first_price(row)
        if is_whole and self._is_plain_total(row, run, has_price=price is not None, is_last=is_last):
            verdict = RowKind.TOTAL
        elif len(run) == 1:
            verdict = self._of_repeat(row, run[0], is_final=is_whole and is_last and row > run[0])
        elif is_marked:
            verdict = self._of_marked(row, run, is_whole)
        # A look at one price spares reading every column for a sum that is mere chance.
        elif price is not None and self.figures.fit(price, row, run) is Fit.OTHER:
            return RowKind.ORDER
        else:
            verdict = self._of_unmarked(row, run, is_whole, is_last)
        if verdict is not RowKind.ORDER:
            self._runs[row] = run[0], run[-1]
        return verdict

    def of_end(self, row: int, run: Sequence[int]) -> RowKind:
        """For a row at one end of the table whose demand is no sum: an average, or a total that is out of date."""
        price = self.figures.first_price(row)
        if len(run) < 2 or price is None:
            return RowKind.ORDER
        is_called_total = is_total_in_any_language(self._table.first_words(row))
        otherwise = RowKind.EITHER if is_called_total and self.figures.has_most_demand(row, run) else RowKind.ORDER
        if self.figures.fit(price, row, run) not in (Fit.SUM, Fit.AVERAGE) or self.figures.has_list_prices(row):
            return otherwise
        fits = Counter(self.figures.fits(row, run).values())
        if fits[Fit.SUM] > TELLING:
            return RowKind.TOTAL if len(run) > 2 and fits[Fit.OTHER] < 2 else RowKind.EITHER
        if fits[Fit.OTHER] or fits[Fit.AVERAGE] <= TELLING:
            return otherwise
        if self.labels.is_marked(row, run):
            return RowKind.TOTAL
        return RowKind.EITHER if len(run) > 2 else RowKind.ORDER

    def repeats(self, row: int, other: int) -> bool:
        """Whether each of its figures is the other row's."""
        self._runs.setdefault(row, (other,))
        return Fit.OTHER not in self.figures.fits(row, [other]).values()

    def is_like(self, row: int, totals: Collection[int]) -> bool:
        """Whether a doubtful row shares a word, or a missing name, with rows that are totals for certain."""
        marks, blanks = self._marks(row), self._lacking(row)
        known = islice((total for total in totals if total in self._runs), _TOTALS_COMPARED)
        return any(marks & self._marks(total) or blanks & self._lacking(total) for total in known)

    def _marks(self, row: int) -> set[str]:
        words = self.labels.own_words(row, self._runs[row]) if row in self._runs else set()
        return {word for word in words if not word.isdecimal()}

    def _lacking(self, row: int) -> set[int]:
        return self.labels.blank_names(row) - self.labels.blank_names(self._runs.get(row, (row,))[0])

    def _is_plain_total(self, row: int, run: Sequence[int], *, has_price: bool, is_last: bool) -> bool:
        """It has neither name nor price, or it is called Total and stands under its rows."""
        is_called_total = row > run[0] and (len(run) > 1 or is_last) and self._table.first_words(row) == ["total"]
        return is_called_total or not (has_price or self.labels.is_named(row))

    def _of_repeat(self, row: int, other: int, *, is_final: bool) -> RowKind:
        """The total of one row repeats it, and so does a second retailer's order for the same goods."""
        if not self.repeats(row, other):
            return RowKind.ORDER
        marks, lacks_name = self.labels.own_words(row, [other]), self.labels.lacks_name(row, [other])
        extends = self.labels.extends(row, other)
        # A retailer may be called Suma, and nothing else.
        is_bare = set(self._table.first_words(row)) == marks and len(marks) == 1
        says_total = is_total_in_any_language(marks) and (is_final or not is_bare)
        is_telling = extends or TOTAL_WORDS & marks or self.figures.first_price(row) is None
        return RowKind.TOTAL if says_total or (lacks_name and is_telling) else RowKind.EITHER

    def _of_marked(self, row: int, run: Sequence[int], is_whole: bool) -> RowKind:
        fits, marks = self.figures.fits(row, run), self.labels.own_words(row, run)
        says_total, has_prices = is_total_in_any_language(marks), not fits.keys().isdisjoint(self.figures.prices)
        if self._are_own_prices(row, fits):
            return RowKind.ORDER
        if self._adds_prices(fits):
            return RowKind.TOTAL
        if Fit.OTHER in fits.values():
            return RowKind.EITHER if says_total and is_whole else RowKind.ORDER
        is_plain = TOTAL_WORDS & marks and (
            self.labels.lacks_name(row, run) or (says_total and is_whole and len(run) > 2)
        )
        if is_plain or not has_prices or any(fits.get(number) is Fit.AVERAGE for number in self.figures.prices):
            return RowKind.TOTAL
        return RowKind.EITHER if is_whole or TOTAL_WORDS & marks else RowKind.ORDER

    def _of_unmarked(self, row: int, run: Sequence[int], is_whole: bool, is_last: bool) -> RowKind:
        fits = self.figures.fits(row, run)
        counts, is_long = Counter(fits.values()), len(run) > 2
        is_consistent = is_whole and not counts[Fit.OTHER]
        if self._are_own_prices(row, fits):
            return RowKind.ORDER
        if fits.keys().isdisjoint(self.figures.prices):
            # Such a row could be no order, unless its prices are 0.
            return RowKind.TOTAL if is_consistent and self.figures.first_price(row) is None else RowKind.ORDER
        if self._adds_prices(fits) and counts[Fit.SUM] >= TELLING:
            is_sure = counts[Fit.SUM] == len(fits) or is_consistent or (is_whole and is_long)
            return RowKind.TOTAL if is_sure and not self.figures.is_series(run) else RowKind.EITHER
        if not is_consistent:
            return RowKind.ORDER
        is_average = counts[Fit.AVERAGE] > 1
        if is_average and is_long and counts[Fit.AVERAGE] >= TELLING:
            return RowKind.TOTAL
        return RowKind.EITHER if is_average or self._adds_prices(fits) or (is_last and is_long) else RowKind.ORDER

    def _are_own_prices(self, row: int, fits: dict[int, Fit]) -> bool:
        """Whether they differ from the run's and are those of some goods, whatever they happen to add up."""
        differ = any(fits.get(number, Fit.SAME) is not Fit.SAME for number in self.figures.prices)
        return differ and self.figures.has_list_prices(row)

    def _adds_prices(self, fits: dict[int, Fit]) -> bool:
        return any(fits.get(number) is Fit.SUM for number in self.figures.prices)
