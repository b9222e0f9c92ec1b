"""A table in a sheet: its columns, and which of its rows are data."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import islice

from dtdp_xl.cells.grid import Grid, address
from dtdp_xl.inputs.schema.demand import HISTORY
from dtdp_xl.inputs.schema.fields import Kind, Sheet
from dtdp_xl.inputs.schema.joined import COLUMNS
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.table import unused
from dtdp_xl.inputs.table.column import AMOUNTS, Column
from dtdp_xl.inputs.table.findings import Findings, Place, rows_named
from dtdp_xl.inputs.table.header import Headed, Heading, find_header_row, is_words, read_headings
from dtdp_xl.inputs.table.merges import with_merges_filled
from dtdp_xl.inputs.table.total_words import LONGEST_LABEL, is_total_in_any_language
from dtdp_xl.inputs.text.names import Certainty, MappedHeader, Match, nearest_field, unit_words, words
from dtdp_xl.inputs.text.parse import as_text, describe, holds_value, is_blank
from dtdp_xl.model.order import AGREED_TERMS


class Table(Headed):
    """Gives its columns and its rows of data."""

    def column(self, number: int, rows: Sequence[int], match: Match | None = None) -> Column:
        match, cells = match or self.matches[number], self.cells(number, rows)
        return Column(match.field, self.header_place(number), match.units, number, rows, cells).with_units_of_cells()

    def columns(self, rows: Sequence[int]) -> dict[str, Column]:
        return {match.field.name: self.column(number, rows) for number, match in self.matches.items()}

    def has_columns(self, findings: Findings, *names: str) -> bool:
        """Reports those that are missing, unless the table is empty anyway."""
        missing = [name for name in names if self.number_of(name) is None]
        for name in missing if self.has_body else ():
            self.refuse_missing(findings, self.sheet[name].label)
        return not missing

    def refuse_near(self, findings: Findings, label: str) -> bool:
        """Points at the header that may have been meant for a missing column. False if there is none."""
        for number, cell in islice(self.others.items(), unused.UNKNOWN_LISTED):
            near = nearest_field(cell, self.sheet, cutoff=0.75) if isinstance(cell, str) else None
            if near and near.label in label:
                message = (
                    f"The column {label} is missing: found {describe(cell)}; expected {near.label}, if it is that."
                )
                findings.refuse(self.header_place(number), message)
                return True
        return False

    def refuse_missing(self, findings: Findings, label: str) -> None:
        if self.refuse_near(findings, label):
            return
        message = f"The column {label} is missing; expected it among the headers in row {self.header_row + 1}."
        message += " If this sheet is not meant as input, give it another name."
        findings.refuse(self.header_place(max([*self.matches, *self.others]) + 1), message)

    def report_unused(self, findings: Findings, rows: Collection[int], used: Collection[int] = ()) -> None:
        """Warns of columns and units that are not read. `used` has the unknown columns that are."""
        declined = [number for number, cell in self.others.items() if isinstance(cell, MappedHeader) and not cell.match]
        unused.report_unknown_columns(self, [*used, *declined], findings)
        unused.report_headless_columns(self, rows, findings)
        unused.report_measures(self, findings)
        unused.note_currency_column(self, rows, findings)

    def body(self, also: Iterable[int] = ()) -> Iterator[int]:
        """The rows under the header that hold something in a known column or in `also`, less repeats of it."""
        numbers, header = [*self.matches, *also], self.grid.rows[self.header_row]
        for row, cells in self.grid.rows.items():
            if row >= self.first_row and cells != header:
                for number in numbers:
                    if number < len(cells) and not is_blank(cells[number]):
                        yield row
                        break

    @property
    def has_body(self) -> bool:
        return next(self.body(), None) is not None

    def has_values(self, row: int) -> bool:
        """Whether a row of a small table is data: it has a number or a date, or all its needed cells."""
        cells = {match.field: self.grid.cell(row, number) for number, match in self.matches.items()}
        needed = [cell for field, cell in cells.items() if field.is_needed]
        is_full = len(needed) > 1 and not any(map(is_blank, needed))
        has_value = any(holds_value(cell) for field, cell in cells.items() if field.kind is not Kind.TEXT)
        return (is_full or has_value) and (self._is_complete(row) or not self.is_labelled_total(row))

    def data_rows(self, findings: Findings, is_data: Callable[[int], bool], also: Iterable[int] = ()) -> list[int]:
        """The rows of the body that pass the test, less a last one that adds them up. The user is told of the rest."""
        rows: list[int] = []
        notes: list[int] = []
        also = list(also)
        for row in self.body(also):
            (rows if is_data(row) else notes).append(row)
        if self._ends_in_total(rows):
            notes.append(rows.pop())
        self.report_rows(findings, rows, notes, also)
        return rows

    def report_rows(
        self, findings: Findings, rows: Sequence[int], notes: Iterable[int], also: Iterable[int] = ()
    ) -> None:
        """Warns of the `notes` that are passed over, and of what may be amiss in the `rows` that are read."""
        sheet = Place(self.grid.name)
        if notes := sorted(row for row in notes if not self.is_labelled_total(row)):
            findings.warn(sheet, f"Taken for notes or totals, and not read: {rows_named(notes)}.")
        if hidden := [row for row in rows if row in self.grid.hidden_rows]:
            findings.warn(sheet, f"Hidden or filtered rows are included: {rows_named(hidden)}.")
        if self.grid.unproven:
            read, numbers = set(rows), {*self.matches, *also}
            findings.warn_unproven(
                self.grid.name, [at for at in self.grid.unproven if at[0] in read and at[1] in numbers]
            )

    def first_words(self, row: int) -> list[str]:
        """Those of the row's first text, which is where a total is labelled."""
        cells = [self.grid.cell(row, number) for number in sorted(self.matches)]
        return next((words(cell[:LONGEST_LABEL]) for cell in cells if isinstance(cell, str) and not is_blank(cell)), [])

    def is_labelled_total(self, row: int) -> bool:
        return is_total_in_any_language(self.first_words(row))

    def _is_complete(self, row: int) -> bool:
        """Whether it has a date, or several names, as no total has. Its retailer may well be called Total."""
        cells = {match.field: self.grid.cell(row, number) for number, match in self.matches.items()}
        times = [cell for field, cell in cells.items() if field.kind in (Kind.MORNING, Kind.EVENING)]
        names = [
            cell for field, cell in cells.items() if field.kind in (Kind.TEXT, Kind.CHOICE) and field.name != "season"
        ]
        return any(map(holds_value, times)) or sum(not is_blank(name) for name in names) > 1

    def _ends_in_total(self, rows: list[int]) -> bool:
        """Whether the last row's figures add up those above it, and it is called a total or alone is incomplete."""
        if len(rows) < 2 or self._is_complete(rows[-1]):
            return False
        # On Sales history, that may be the name of a retailer.
        is_called_total = self.sheet is not HISTORY and self.is_labelled_total(rows[-1])
        if not (is_called_total or (len(rows) > 2 and all(map(self._is_complete, rows[:-1])))):
            return False
        columns = [c for c in self.columns(rows).values() if c.field.kind in (*AMOUNTS, Kind.SHARE, Kind.HOURS)]
        figures = [values for column in columns if (values := column.figures(Findings()))[-1]]
        adds_up = all(math.isclose(sum(values[:-1]), values[-1], rel_tol=0.005) for values in figures)
        return adds_up and bool(figures)


def find_table(grid: Grid, sheet: Sheet, findings: Findings, *, guessing: bool | None = None) -> Table | None:
    """None if no row near the top names a field.

    `guessing` takes the names that exports use. By default that is done for orders that come with no demand.
    """
    if guessing is None:
        plain = _headed(grid, sheet, Findings(), False) if sheet is ORDERS else None
        given = {match.field.name for match in plain.matches.values()} if plain else set()
        guessing = sheet is ORDERS and "mean_demand" not in given and not given.issuperset(AGREED_TERMS)
    if not (table := _headed(grid, sheet, findings, guessing)):
        return None
    if sheet is not COLUMNS:
        _take_units_row(table)
    table.grid = with_merges_filled(grid, table.first_row, table.matches, findings)
    return table


def _headed(grid: Grid, sheet: Sheet, findings: Findings, guessing: bool) -> Table | None:
    row = find_header_row(grid, sheet, guessing=guessing)
    if row is None:
        return None
    table = Table(grid, sheet, row, {}, {}, row + 1)
    _assign_columns(table, read_headings(grid, sheet, row, guessing=guessing), findings)
    return table if table.matches else None


def _assign_columns(table: Table, headings: dict[int, Heading], findings: Findings) -> None:
    """Each field gets one column. The surer name goes first, and two of a sort are a fault."""
    for number in sorted(headings, key=lambda number: headings[number].certainty):
        cell, match = headings[number]
        twin = table.number_of(match.field.name) if match else None
        if match and twin is None:
            table.matches[number] = match
        elif match and twin is not None and match.certainty == table.matches[twin].certainty:
            can_choose = match.certainty is Certainty.GUESSED and cell != headings[twin].cell
            cure = "say on Columns which is meant" if can_choose else "delete or rename the other"
            message = (
                f"{describe(cell)} and {describe(headings[twin].cell)} in {address(table.header_row, twin)} both mean "
                f"{match.field.label}; expected one such column: {cure}."
            )
            findings.refuse(table.header_place(number), message)
        else:
            table.others[number] = cell
    table.others = dict(sorted(table.others.items()))


def _take_units_row(table: Table) -> None:
    """A row of units may stand between the header and the data. Its first known column is blank."""
    cells = {number: table.grid.cell(table.first_row, number) for number in sorted(table.matches)}
    first, *rest = cells.values()
    if is_blank(first) and is_words(rest):
        for number, cell in cells.items():
            match = table.matches[number]
            table.matches[number] = match._replace(units=(*match.units, *unit_words(as_text(cell))))
        table.first_row += 1
