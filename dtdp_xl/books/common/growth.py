"""How a list of the user's grows by new rows: where room is made, and what moves or stretches with it.

Every adapter follows these rules, which are those of a person at the keyboard. Empty rows under the list are used as
they are. Whole rows are inserted only above something that is in the way, such as a total.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

from dtdp_xl.books.common.references import Reference, copied, rewritten
from dtdp_xl.books.common.refusals import refusal
from dtdp_xl.cells.additions import uncovered
from dtdp_xl.cells.grid import Grid, address
from dtdp_xl.cells.page import MOST_ROWS, Area, NewRows, Page
from dtdp_xl.errors import InputError

# A row and a column.
Spot: TypeAlias = tuple[int, int]
# What AutoSum writes under a list of one row.
_SUM_OF_ONE_CELL = r"((?:SUM|AVERAGE|COUNTA?|MAX|MIN)\(|SUBTOTAL\(\d+,)(\$?[A-Z]{{1,3}}\$?{row})\)"


@dataclass(frozen=True)
class Growth:
    """On the sheet `title`, so many rows are `inserted` above the row `at`."""

    title: str
    rows: NewRows
    at: int = MOST_ROWS
    inserted: int = 0

    @property
    def model(self) -> int:
        """The row that the new ones take after: the list's last, or in an empty list the first new one."""
        return max(self.rows.area.top - 1, self.rows.first_row)

    @property
    def followers(self) -> range:
        """The rows that take after the model."""
        return range(self.model + 1, self.rows.area.bottom + 1)

    @property
    def columns(self) -> range:
        return range(self.rows.area.left, self.rows.area.right + 1)

    @property
    def first_cell(self) -> Spot:
        return self.rows.first_row, self.rows.area.left

    def moved_row(self, row: int) -> int:
        return min(row + self.inserted, MOST_ROWS - 1) if row >= self.at else row

    def moved(self, area: Area) -> Area:
        return area._replace(top=self.moved_row(area.top), bottom=self.moved_row(area.bottom))

    def moved_grid(self, grid: Grid) -> Grid:
        return replace(grid, rows={self.moved_row(row): cells for row, cells in grid.rows.items()})

    def moved_addresses(self, addresses: str) -> str:
        return rewritten(addresses, lambda reference: self.moved(reference.area))

    def extended(self, addresses: str, taken: Collection[Area] = ()) -> str:
        """A rule's addresses, once moved. Those that cover the model take in the new rows, but for the `taken`."""
        pieces = []
        for place in addresses.split():
            area = Area.at(place)
            more = area._replace(top=area.bottom + 1, bottom=self.rows.area.bottom)
            free = uncovered(more, taken) if self._ends_short(area) else []
            whole = area._replace(bottom=more.bottom).address
            pieces += [whole] if free == [more] else [place, *(piece.address for piece in free)]
        return " ".join(pieces)

    def followed(self, formula: str, spot: Spot | None = None, *, is_local: bool = False) -> str:
        """A formula after the rows have gone in. It `is_local` if it belongs to this sheet, there at `spot`."""

        def move(reference: Reference) -> Area:
            return self.moved(reference.area) if self._points_here(reference, is_local) else reference.area

        return self.stretched(rewritten(formula, move), spot, is_local=is_local)

    def stretched(self, formula: str, spot: Spot | None = None, *, is_local: bool = False) -> str:
        """A formula whose ranges over the whole list take in the new rows, as Excel does it for a table."""
        is_beneath = spot is not None and spot[0] > self.rows.area.bottom
        is_in_list = spot is not None and spot[0] >= self.rows.first_row and spot[1] in self.columns

        def stretch(reference: Reference) -> Area:
            area, (has_fixed_top, _, has_fixed_bottom, _) = reference.area, reference.is_fixed
            runs_down = reference.is_range and (area.top < area.bottom or area.left == area.right)
            if not (runs_down and self._points_here(reference, is_local) and self._ends_short(area)):
                return area
            # A running total, as in E$2:E3, is meant to end where it does.
            is_running = not has_fixed_bottom and (has_fixed_top or is_in_list)
            is_whole = area.top <= self.rows.first_row and not is_running
            return area._replace(bottom=self.rows.area.bottom) if is_whole or is_beneath else area

        if is_beneath and self.model == self.rows.first_row:
            formula = re.sub(_SUM_OF_ONE_CELL.format(row=self.model + 1), r"\1\2:\2)", formula)
        return rewritten(formula, stretch)

    def table_formulas(self, table: Area, calculated: Mapping[int, str]) -> Iterator[tuple[int, int, str]]:
        """What a table over the list gives each new cell of its `calculated` columns, should that still be empty."""
        new = self.rows.area
        for column in calculated.keys() - self.rows.stated if table.top < new.top <= table.bottom + 1 else ():
            for row in range(new.top, new.bottom + 1) if column in self.columns else ():
                yield row, column, copied(calculated[column], row - table.top - 1)

    def cannot_move(self, thing: str) -> InputError:
        return refusal(
            f"The new rows belong above this row, but the sheet holds {thing}, which only Excel can move safely. "
            f"Insert {self.inserted:,} empty rows here, and try again. Nothing was changed.",
            self.title,
            address(self.at, self.rows.area.left),
        )

    def _points_here(self, reference: Reference, is_local: bool) -> bool:
        return is_local if reference.sheet is None else reference.sheet.casefold() == self.title.casefold()

    def _ends_short(self, area: Area) -> bool:
        new = self.rows.area
        return area.overlaps(new._replace(top=self.model, bottom=self.model)) and area.bottom < new.bottom


def searched_area(rows: NewRows) -> Area:
    """The new rows, and one more on either side."""
    return rows.area._replace(top=rows.area.top - 1, bottom=rows.area.bottom + 1)


def growth_for(
    page: Page,
    grid: Grid,
    formulas: Mapping[Spot, str] | None = None,
    merges: Iterable[Area] = (),
    tables: Collection[tuple[Area, bool]] = (),
) -> Growth:
    """For a page with `new_rows`. `formulas` has at least those in the `searched_area`.

    `tables` has the area of each table on the sheet, and whether that ends in a totals row.
    """
    assert page.new_rows
    growth, new, formulas = Growth(grid.name, page.new_rows), page.new_rows.area, formulas or {}
    searched = searched_area(page.new_rows)._replace(top=new.top)
    stated, rows = page.new_rows.stated, range(new.top, searched.bottom + 1)
    taken = {row for row in rows for column in stated if grid.cell(row, column) is not None}
    taken |= {merge.top for merge in merges if any(merge.left <= column <= merge.right for column in stated)}
    taken |= {area.bottom for area, has_total in tables if has_total and area.overlaps(searched)}
    for (row, column), formula in formulas.items():
        if row in rows and column in growth.columns:
            is_filled_down = formula == copied(formulas.get((row - 1, column), ""), 1)
            is_total = not is_filled_down and _adds_up(growth, formula, row)
            taken |= {row} if column in stated or is_total else set()
    at = min((row for row in taken if row in rows), default=None)
    if at is None:
        return growth
    # An empty row that sets the list apart from what follows is kept.
    above = new._replace(top=at - 1, bottom=at - 1)
    is_in_use = any(area.overlaps(above) for area, _ in tables) or any(
        grid.cell(at - 1, column) is not None or (at - 1, column) in formulas for column in growth.columns
    )
    at -= at > growth.model + 1 and not is_in_use
    return replace(growth, at=at, inserted=new.bottom + 1 - at) if at <= new.bottom else growth


def _adds_up(growth: Growth, formula: str, row: int) -> bool:
    """Whether a formula in this row has a range that runs down the list and ends above it."""
    new = growth.rows.area
    up_to_here = replace(growth, rows=growth.rows._replace(area=new._replace(bottom=row)))
    return row > growth.model and up_to_here.stretched(formula, (row + 1, new.left), is_local=True) != formula
