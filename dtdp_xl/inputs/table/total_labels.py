"""How the words of one row of Orders set it apart from a run of others."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations, zip_longest

from dtdp_xl.cells.grid import Cell
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.table.total_words import LONGEST_LABEL, TOTAL_WORDS, has_total_word
from dtdp_xl.inputs.text.names import words
from dtdp_xl.inputs.text.parse import as_name, is_blank, is_number


class RowLabels:
    def __init__(self, table: Table) -> None:
        self._rows, self._cell, self._retailer = table.grid.rows, table.grid.cell, table.number_of("retailer")
        self._names = [number for name in ("retailer", "product") if (number := table.number_of(name)) is not None]

    def is_named(self, row: int) -> bool:
        return self._retailer is None or not is_blank(self._cell(row, self._retailer))

    def blank_names(self, row: int) -> set[int]:
        return {number for number in self._names if is_blank(self._cell(row, number))}

    def lacks_name(self, row: int, run: Sequence[int]) -> bool:
        """Whether it has no product, say, where the rows at the run's ends have one."""
        return bool(self.blank_names(row) - self.blank_names(run[0]) - self.blank_names(run[-1]))

    def own_words(self, row: int, run: Sequence[int]) -> set[str]:
        """Those that the rows at the run's ends do not have."""
        texts = [cell for cell in self._rows[row] if isinstance(cell, str) and cell not in self._rows[run[0]]]
        own = {word for text in texts if not is_number(text) for word in words(text[:LONGEST_LABEL])}
        shared = (as_name(self._cell(end, number)) for end in {run[0], run[-1]} for number in self._names)
        return own.difference(*map(words, shared))

    def is_marked(self, row: int, run: Sequence[int]) -> bool:
        """Whether it says total, adds to the run's name, or lacks a name that the run has."""
        if self.is_twin(row, run[0]):
            return False
        says_total = not TOTAL_WORDS.isdisjoint(self.own_words(row, run))
        return says_total or self.lacks_name(row, run) or (self.extends(row, run[0]) and self.extends(row, run[-1]))

    def is_twin(self, row: int, other: int) -> bool:
        """A quick look for anything that could mark it, which a book of equal orders takes at every row."""
        for cell, beside in zip_longest(self._rows[row], self._rows[other]):
            if cell != beside and (is_blank(cell) or has_total_word(cell) or _contains(cell, beside)):
                return False
        return True

    def extends(self, row: int, other: int) -> bool:
        """As "Alder result" does "Alder". A number does not: "Store" and "Store 2" are two shops."""
        if self._retailer is None:
            return False
        name, base = (set(words(as_name(self._cell(at, self._retailer)))) for at in (row, other))
        return bool(base) and base < name and not any(map(str.isdecimal, name - base))

    def mentions(self, row: int) -> set[str]:
        """Every run of words in its names: "Kite total" mentions Kite."""
        names = [self._cell(row, number) for number in self._names]
        texts = [name[:LONGEST_LABEL].split() for name in names if isinstance(name, str)]
        return {" ".join(text[start:end]) for text in texts for start, end in combinations(range(len(text) + 1), 2)}

    def rows_by_name(self, rows: Sequence[int], wanted: Collection[str]) -> Iterator[dict[str, list[int]]]:
        """For the retailers and then the products, the rows of each `wanted` name."""
        for number in self._names:
            found = defaultdict(list)
            for row in rows:
                if (name := self._cell(row, number)) in wanted and isinstance(name, str):
                    found[name].append(row)
            yield found


def _contains(cell: Cell, part: Cell) -> bool:
    return isinstance(cell, str) and part is not None and (part if isinstance(part, str) else as_name(part)) in cell
