"""Totals among the orders, known by their arithmetic: a row whose figures add up some of the others.

One column finds those rows, since only one run of neighbours can add up to the row's demand. The other columns and
the row's words then say whether that is a total, chance, or could be either.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from dtdp_xl.inputs.table.findings import Findings
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.table.total_signs import Judge, RowKind

# A row is sought by the first of these that it fills.
_KEYS = ("mean_demand", "agreed_quantity", "unit_cost")
# A total may be rounded to whole units where its rows are not.
_ROUNDING = 0.5001
# The rows at the end of a table that may be a summary of it.
_FOOTER = 50


def find_totals(
    table: Table, rows: Sequence[int], labelled: Collection[int], findings: Findings
) -> tuple[set[int], set[int]]:
    """Out of `rows`, those that are totals, and those that could be either. The `labelled` ones are totals."""
    judge = Judge(table, rows, findings)
    keys = _key_figures(table, [row for row in rows if row not in labelled], judge)
    # Most totals stand under their rows, but a pivot table puts them on top.
    below = _Walk(table, judge, keys, rows, labelled)
    above = _Walk(table, judge, keys, [row for row in reversed(rows) if row not in below.totals], ())
    totals, doubts = below.totals | above.totals, below.doubts | above.doubts
    if keys:
        _add_footer(judge, keys[0], rows, totals, doubts)
    return totals, doubts - totals


def _key_figures(table: Table, rows: list[int], judge: Judge) -> list[dict[int, float]]:
    """By row, for as many of the key columns as it takes to give each row a figure."""
    keys = []
    for number in (table.number_of(name) for name in _KEYS):
        if number is not None and rows:
            keys.append(figures := judge.figures.of(number))
            rows = [row for row in rows if not figures[row] > 0]
    return keys


def _add_footer(judge: Judge, key: dict[int, float], rows: Sequence[int], totals: set[int], doubts: set[int]) -> None:
    """Under the orders there may be a total for each product or retailer, and after a total their mean or range."""
    footer, repeats = [row for row in rows[-_FOOTER:] if row not in totals], {}
    for row, run in _namesakes(judge, rows, footer):
        run = [other for other in run if other not in totals]
        if key[row] > 0 and abs(sum(key[other] for other in run) - key[row]) <= _ROUNDING and run:
            verdict = judge.of_sum(row, run, is_whole=False, is_last=False)
            if verdict is RowKind.TOTAL:
                totals.add(row)
            elif len(run) == 1 and totals:
                repeats[row] = run[0]
            elif verdict is RowKind.EITHER and len(run) > 1:
                doubts.add(row)
    totals |= {row for row, other in repeats.items() if judge.repeats(row, other) and judge.is_like(row, totals)}
    if totals:
        orders = [row for row in rows if row < max(totals) and row not in totals]
        after = [row for row in footer if row > max(totals)]
        if len(orders) > 1 and all(judge.figures.is_statistic(row, orders) for row in after):
            totals.update(after)


def _namesakes(judge: Judge, rows: Sequence[int], footer: Sequence[int]) -> Iterator[tuple[int, list[int]]]:
    """Each row of the footer, with the earlier rows of each retailer or product that it mentions."""
    mentions = {row: judge.labels.mentions(row) for row in footer}
    for named in judge.labels.rows_by_name(rows, set().union(*mentions.values())):
        for row in footer:
            for name in sorted(mentions[row] & named.keys()):
                yield row, named[name][: bisect_left(named[name], row)]


class _Tally:
    """The running sums of one column over the orders so far, and what a grand total may count differently."""

    def __init__(self, figures: dict[int, float]) -> None:
        self.figures = figures
        self.running = [0.0]
        self.left_out: dict[str, float] = defaultdict(float)

    def starts(self, figure: float) -> Collection[int]:
        """Where a run that ends here and adds up to the figure may start. Rows with no figure make it uncertain."""
        rest, slack = self.running[-1] - figure, min(_ROUNDING, figure / 200)
        first = bisect_left(self.running, rest - slack)
        if first >= len(self.running) - 1 or self.running[first] > rest + slack:
            return ()
        return {first, min(bisect_left(self.running, rest + slack), len(self.running) - 1) - 1}


class _Walk:
    """One pass over the rows, which holds each against those before it.

    `_repeats` maps a row that may be the total of a group of one to that one. Alone, such a row proves nothing.
    """

    def __init__(
        self, table: Table, judge: Judge, keys: list[dict[int, float]], rows: Sequence[int], labelled: Collection[int]
    ) -> None:
        self._judge, self._hidden, self._labelled = judge, table.grid.hidden_rows, labelled
        self._tallies = [_Tally(figures) for figures in keys]
        self._orders: list[int] = []
        self._repeats: dict[int, int] = {}
        self._has_subtotals = False
        self.totals: set[int] = set()
        self.doubts: set[int] = set()
        for row in rows:
            self._take(row, row == rows[-1])
        if self._has_subtotals:
            self.doubts |= {row for row, other in self._repeats.items() if judge.repeats(row, other)}
        self.totals |= {row for row in self.doubts if judge.is_like(row, self.totals)}

    def _take(self, row: int, is_last: bool) -> None:
        verdict = RowKind.ORDER
        for tally in self._tallies:
            if tally.figures[row] > 0:
                verdict = self._verdict(row, tally, is_last)
                break
        if verdict is RowKind.TOTAL or row in self._labelled:
            self.totals.add(row)
            for tally in self._tallies:
                tally.left_out["totals"] -= tally.figures[row]
            return
        self._has_subtotals |= bool(self.totals and self._orders)
        self._orders.append(row)
        if verdict is RowKind.EITHER:
            self.doubts.add(row)
        for tally in self._tallies:
            figure = max(tally.figures[row], 0.0)
            tally.running.append(tally.running[-1] + figure)
            if verdict is RowKind.EITHER or row in self._repeats:
                tally.left_out["doubts"] += figure
            if row in self._hidden:
                tally.left_out["hidden"] += figure

    def _verdict(self, row: int, tally: _Tally, is_last: bool) -> RowKind:
        figure, orders, best = tally.figures[row], self._orders, RowKind.ORDER
        for start in tally.starts(figure):
            is_whole = self._starts_group(start)
            if is_whole and start == len(orders) - 1 and self._judge.figures.has_same_price(row, orders[start]):
                self._repeats[row] = orders[start]
            best = max(best, self._judge.of_sum(row, orders[start:], is_whole=is_whole, is_last=is_last))
        for way, left_out in tally.left_out.items():
            if best is not RowKind.TOTAL and abs(tally.running[-1] - left_out - figure) <= _ROUNDING:
                best = max(best, self._as_grand_total(row, way, is_last))
        if is_last and best is RowKind.ORDER:
            return self._judge.of_end(row, orders)
        return best

    def _starts_group(self, start: int) -> bool:
        """Whether that order is the first, or follows a gap or what may be a total."""
        if start == 0:
            return True
        before = self._orders[start - 1]
        return abs(self._orders[start] - before) > 1 or before in self._repeats or before in self.doubts

    def _as_grand_total(self, row: int, way: str, is_last: bool) -> RowKind:
        """It may count the subtotals too, or leave out the hidden rows, or those in doubt."""
        doubts = self.doubts | (self._repeats.keys() - {row})
        left_out = {"totals": (), "doubts": doubts, "hidden": self._hidden}[way]
        run = [order for order in self._orders if order not in left_out] + [*self.totals] * (way == "totals")
        if len(run) < 2:
            return RowKind.ORDER
        verdict = self._judge.of_sum(row, run, is_whole=True, is_last=is_last)
        if way == "doubts" and verdict is RowKind.TOTAL:
            self.totals |= doubts
        return verdict
