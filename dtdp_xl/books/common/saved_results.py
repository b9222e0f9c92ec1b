"""Tells a formula's true 0 from the 0, or the empty text, that a program which cannot calculate saves in its place."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from dtdp_xl.books.common.calculator import UnknownError, is_zero
from dtdp_xl.books.common.grid_builder import GridBuilder
from dtdp_xl.cells.grid import UncachedFormula

# While nothing speaks against a file, this many formulas of a column stand for the rest.
_SAMPLED = 20


def has_results(sheets: Sequence[GridBuilder]) -> bool:
    """Whether some formula has a result that is no placeholder."""
    return any(sheet.has_results for sheet in sheets)


def discard_zeros(sheets: Sequence[GridBuilder]) -> None:
    """For a file that is known never to have been calculated."""
    for sheet in sheets:
        for row, column in sheet.zero_formulas:
            sheet.put(row, column, UncachedFormula())


def check_zeros(sheets: Sequence[GridBuilder], *, is_suspect: bool) -> None:
    """Work the formulas out. If one saved 0 is false, so may all be that cannot be confirmed.

    `is_suspect` says that the file bears no sign of having been calculated. Its unconfirmed zeros are then `unproven`.
    """
    if not is_suspect and not _Check(sheets, _SAMPLED).has_false_zero:
        return
    check = _Check(sheets, None)
    for sheet in sheets:
        for place in sheet.zero_formulas.keys() - check.confirmed[sheet]:
            if check.has_false_zero:
                sheet.put(*place, UncachedFormula())
            elif sheet.cell(*place) is not None:
                sheet.unproven.add(place)


class _Check:
    def __init__(self, sheets: Sequence[GridBuilder], per_column: int | None) -> None:
        self._by_name = {sheet.name.casefold(): sheet for sheet in sheets if sheet.is_wanted}
        self.confirmed: dict[GridBuilder, set[tuple[int, int]]] = {sheet: set() for sheet in sheets}
        self.has_false_zero = False
        for sheet in sheets:
            checked: Counter[int] = Counter()
            for (row, column), formula in sheet.zero_formulas.items():
                checked[column] += 1
                if formula and (per_column is None or checked[column] <= per_column):
                    verdict = is_zero(formula, partial(self._number, sheet))
                    self.has_false_zero |= verdict is False
                    if verdict:
                        self.confirmed[sheet].add((row, column))

    def _number(self, own: GridBuilder, name: str | None, row: int, column: int) -> float | None:
        sheet = own if name is None else self._by_name.get(name.casefold())
        if sheet is None or ((row, column) in sheet.zero_formulas and (row, column) not in self.confirmed[sheet]):
            raise UnknownError
        cell = sheet.cell(row, column)
        if cell is None or isinstance(cell, float):
            return cell
        raise UnknownError
