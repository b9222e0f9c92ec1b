"""Totals among the orders. A row is held against the run of rows that it may add up, and the signs are counted.

No one sign is enough: a retailer may be called Total, and round figures add up by chance. A row with a product or an
ID of its own is an order whatever the signs.
"""

from collections import defaultdict
from collections.abc import Sequence

from dtdp_xl.inputs.orders.total_signs import SURE, Rows
from dtdp_xl.inputs.table.findings import Findings
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.table.total_words import label_words

# The rows at the end of a table that may sum up the whole of it, or one retailer or product.
_FOOTER = 50


def find_totals(table: Table, rows: Sequence[int], findings: Findings) -> tuple[set[int], set[int]]:
    """Out of `rows`, those that are totals, and those that could be either."""
    facts = Rows(table, rows, findings)
    search = _Search(facts, table.grid.hidden_rows)
    # Most totals stand under their rows, but a pivot table puts them on top. Those found explain others.
    for _ in range(2):
        search.walk(rows)
        search.walk(rows[::-1])
        if not (search.totals or search.doubts or facts.standing_out.intersection([*rows[:1], *rows[-1:]])):
            break
    search.read_footer(rows)
    return search.totals, search.doubts - search.totals


class _Search:
    """Finds the runs that each row may add up.

    `_possible` has the rows that do, with too few signs to ask about: by whether they stand under their run, and each
    with its neighbour in it. Of two equal rows either may be the total, but not both.
    """

    def __init__(self, rows: Rows, hidden: frozenset[int]) -> None:
        self._rows, self._hidden = rows, hidden
        self._looks: set[object] = set()
        self._possible: dict[bool, dict[int, int]] = {True: {}, False: {}}
        self.totals: set[int] = set()
        self.doubts: set[int] = set()

    def walk(self, rows: Sequence[int]) -> None:
        """Holds each row against those before it. Running sums find the one run that ends there and adds up to it."""
        orders: list[int] = []
        columns = {key: self._rows.figures(key) for key in set(self._rows.keys.values())}
        sums = dict.fromkeys(columns, 0.0)
        starts = {key: {0.0: 0} for key in sums}
        group = 0
        for row in rows:
            key, stands_out = self._rows.keys.get(row), row in self._rows.standing_out
            start = None if key is None else starts[key].get(round(sums[key] - columns[key][row], 6))
            is_suspect = orders and row not in self.totals and (start is not None or stands_out or row == rows[-1])
            if is_suspect and not self._rows.has_own_name(row, orders[-1:]):
                if start is not None and start < len(orders):
                    self._judge(row, orders[start:], is_whole=start == 0)
                # A total may be out of date or rounded, or leave out the hidden rows.
                if stands_out and start != group and group < len(orders):
                    self._judge(row, orders[group:], is_whole=False)
                if row == rows[-1]:
                    self._judge_grand_total(row, orders)
            if row not in self.totals:
                orders.append(row)
                for number, figures in columns.items():
                    sums[number] += figures[row]
                    starts[number][round(sums[number], 6)] = len(orders)
            if stands_out or row in self.totals:
                group = len(orders)

    def read_footer(self, rows: Sequence[int]) -> None:
        """Under the orders there may be a total for each retailer or product, and under a total their mean or range."""
        footer = [row for row in rows[-_FOOTER:] if row not in self.totals]
        words = {row: self._rows.words(row) for row in footer}
        mentioned = set[str]().union(*words.values())
        by_name: dict[tuple[int, str], list[int]] = defaultdict(list)
        for row in rows:
            for position, name in enumerate(self._rows.names[row][:2]):
                if name and mentioned.issuperset(label_words(name)):
                    by_name[position, name].append(row)
        for row in footer:
            for (_, name), named in by_name.items():
                if words[row].issuperset(label_words(name)):
                    run = [other for other in named if other < row and other not in self.totals]
                    if run and self._rows.adds_up(row, run):
                        self._judge(row, run, is_whole=True)
        last = max(self.totals, default=rows[-1] if rows else 0)
        orders = [row for row in rows if row < last and row not in self.totals]
        after = [row for row in footer if row > last]
        if orders and all(self._rows.is_statistic(row, orders) for row in after):
            self.totals.update(row for row in after if not self._rows.has_own_name(row, orders))
        self.doubts.update(row for row in rows if self._rows.is_called_total(row))

    def _judge_grand_total(self, row: int, orders: list[int]) -> None:
        """It may count the subtotals too, or leave out the hidden rows, or those in doubt, which settles them."""
        shown = (order for order in orders if order not in self._hidden)
        for run in dict.fromkeys([tuple(orders), (*orders, *self.totals), tuple(shown)]):
            if row not in self.totals and len(run) > 1:
                self._judge(row, run, is_whole=self._rows.adds_up(row, run))
        suspects = self.doubts | self.totals
        for possible in self._possible.values():
            unsure = self.doubts.union(at for at in possible if possible[at] not in suspects).intersection(orders)
            sure = [order for order in orders if order not in unsure]
            is_sum = unsure and len(sure) > 1 and self._rows.adds_up(row, sure)
            if is_sum and not self._rows.has_own_name(row, sure) and self._rows.signs(row, sure, is_whole=True) >= SURE:
                self.totals |= {row, *unsure}
                return

    def _judge(self, row: int, run: Sequence[int], *, is_whole: bool) -> None:
        if self._rows.has_own_name(row, run) or self._rows.has_own_price(row, run):
            return
        signs, look = self._rows.signs(row, run, is_whole=is_whole), self._rows.look(row, run)
        fits = self._rows.adds_up(row, run) and not self._rows.fit(row, run)[1]
        if signs >= SURE or (fits and look in self._looks):
            self.totals.add(row)
            self._looks |= {look} - {None}
        elif signs == SURE - 1:
            self.doubts.add(row)
        elif fits and look and (len(run) == 1 or row in self._rows.standing_out):
            self._possible[row > run[0]][row] = run[-1]
