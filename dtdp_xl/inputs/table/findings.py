"""Everything that the reader has to say about a workbook, gathered so that it is all said at once."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias, TypeGuard

from dtdp_xl.cells.grid import Cell, address
from dtdp_xl.errors import InputError, Issue
from dtdp_xl.inputs.text.currencies import currencies_among, differ
from dtdp_xl.inputs.text.parse import Convention, describe, parse_time
from dtdp_xl.model.printing import some

_ISSUES_PER_COLUMN, _ISSUES_PER_CELL = 200, 3
# In place of a value that has been refused, so that it causes no second fault.
REFUSED: Any = object()
_MOST_LISTED = 30


def is_given(value: Any) -> TypeGuard[Any]:
    """Whether a cell that has been read holds a value, and is neither blank nor refused."""
    return value is not None and value is not REFUSED


class Place(NamedTuple):
    """A cell, or with no row a whole sheet. An override has no sheet."""

    sheet: str | None = None
    row: int = -1
    column: int = -1

    @property
    def cell(self) -> str | None:
        return address(self.row, self.column) if self.row >= 0 else None


class Proof(NamedTuple):
    """How a file writes numbers and dates, by the columns that are read and, failing those, by the others."""

    firm: Convention = Convention()
    weak: Convention = Convention()


# A sheet's name to what its file proves.
Evidence: TypeAlias = Callable[[str], Proof]


class Findings:
    """The faults and warnings so far, and what one cell's reading needs to know of the whole book."""

    def __init__(self, evidence: Evidence = lambda sheet: Proof()) -> None:
        self._evidence = evidence
        self._currencies: dict[str, Place] = {}
        self._issues: dict[tuple[Place, str], None] = {}
        self._leads: dict[Place, str] = {}
        self._warnings: dict[str, None] = {}
        self._glosses: dict[str, str] = {}

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self._warnings, *self._mixed_currencies())

    def aside(self) -> "Findings":
        """For a look ahead, whose remarks are dropped."""
        return Findings(self._evidence)

    def settled(self, convention: Convention, cells: Iterable[Cell], place: Place) -> Convention:
        """The cells' own convention, completed from the rest of their file if it leaves one of them open."""
        if place.sheet is None:
            return convention
        unsettled = [cell for cell in cells if convention.leaves_open(cell)]
        if not unsettled:
            return convention
        proof = self._evidence(place.sheet)
        firm = convention.or_else(proof.firm)
        weak = firm.or_else(proof.weak)
        if cell := next((cell for cell in unsettled if firm.leaves_open(cell) and not weak.leaves_open(cell)), None):
            reading = parse_time(cell, weak)
            shown = f"{reading:.10g}" if isinstance(reading, float) else reading
            self.warn(place, f"{describe(cell)} is read as {shown}, going only by a column that is not used.")
        return weak

    def note_currency(self, place: Place, words: Sequence[str]) -> None:
        """Any currency among the words counts towards a warning that the book has two."""
        for name in currencies_among(words):
            self._currencies.setdefault(name, place)

    def warn_unproven(self, sheet: str, cells: Collection[tuple[int, int]]) -> None:
        if cells:
            message = (
                "Read as 0, though their formulas may never have been calculated: "
                f"{some([address(*cell) for cell in sorted(cells)])}. "
                "To be sure, open the workbook in Excel and save it."
            )
            self.warn(Place(sheet, *min(cells)), message)

    def _mixed_currencies(self) -> list[str]:
        if not differ(self._currencies):
            return []
        *others, last = (
            f"{name.upper()} ({place.sheet}!{place.cell})" if place.sheet else name.upper()
            for name, place in self._currencies.items()
        )
        place = list(self._currencies.values())[-1]
        message = (
            f"The book mixes {', '.join(others)} and {last}. Nothing is converted: give all money in one currency."
        )
        return [str(Issue(message, place.sheet, place.cell))]

    def warn(self, place: Place, message: str) -> None:
        self._warnings[str(Issue(message, place.sheet, place.cell))] = None

    def refuse(self, place: Place, message: str) -> None:
        self._issues[place, message] = None

    def lead(self, place: Place, message: str) -> None:
        """A fault that explains the others, and so goes before them."""
        self._leads[place] = message

    def gloss(self, words: str, sentence: str) -> None:
        """Any fault that has the words ends with the sentence."""
        self._glosses[words] = sentence

    def has_lead_at(self, place: Place) -> bool:
        return place in self._leads

    def expect(self, place: Place, label: str, found: Cell, expected: str) -> None:
        self.refuse(place, f"{label}: found {describe(found)}; expected {expected}.")

    def raise_issues(self) -> None:
        """In reading order. A column that is wrong from top to bottom must not bury the other faults."""
        if not (self._leads or self._issues):
            return
        sheets = list(dict.fromkeys(place.sheet for place, _ in self._issues))
        counts: Counter[tuple[str | None, int]] = Counter()
        issues, cut = [Issue(message, at.sheet, at.cell) for at, message in self._leads.items()], {}
        at_cell: Counter[Place] = Counter()
        for place, message in sorted(self._issues, key=lambda item: (sheets.index(item[0].sheet), item[0][1:])):
            # A figure on Settings can be wrong in its own way for each order that takes it.
            at_cell[place] += 1
            if place.cell and at_cell[place] > _ISSUES_PER_CELL:
                continue
            column = place.sheet, place.column
            counts[column] += 1
            if counts[column] <= _ISSUES_PER_COLUMN:
                glosses = (sentence for words, sentence in self._glosses.items() if words in message)
                issues.append(Issue(" ".join([message, *glosses]), place.sheet, place.cell))
            elif column not in cut:
                cut[column] = place
        for column, place in cut.items():
            more = counts[column] - _ISSUES_PER_COLUMN
            issues.append(Issue(f"This column has {more:,} more faults from here down.", place.sheet, place.cell))
        raise InputError(issues)


def rows_named(rows: Sequence[int]) -> str:
    rows = list(dict.fromkeys(rows))
    return f"row{'s' * (len(rows) > 1)} {some([str(row + 1) for row in rows])}"


def every_row_named(rows: Sequence[int]) -> str:
    """Such as "rows 2, 5 to 9, 12". Only a list that nobody would read is cut short."""
    spans = [[row + 1 for _, row in span] for _, span in groupby(enumerate(rows), lambda item: item[1] - item[0])]
    parts = [f"{s[0]} to {s[-1]}" if len(s) > 2 else ", ".join(map(str, s)) for s in spans[:_MOST_LISTED]]
    more = sum(map(len, spans[_MOST_LISTED:]))
    return f"row{'s' * (len(rows) > 1)} {', '.join(parts)}" + (f" and {more:,} more" if more else "")
