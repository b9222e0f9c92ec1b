"""Which sheets a book gives with their cells. It is the same for a file and for a book in memory."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from dtdp_xl.books.common.grid_builder import MAX_ORDER_ROWS, MAX_ROWS, RowLimit
from dtdp_xl.cells.grid import Grid
from dtdp_xl.cells.ownership import our_sheets
from dtdp_xl.errors import DtdpError
from dtdp_xl.inputs.schema.fields import Sheet
from dtdp_xl.inputs.workbook.lookup import NEEDED_SHEETS, vital_sheets, wanted_sheets


def read_wanted(
    read: Callable[[str, int], Grid],
    titles: Collection[str],
    names: Mapping[str, str],
    needed: Collection[Sheet],
    reads_back: Collection[str],
) -> list[Grid]:
    """A grid for every sheet, from `read(title, most_rows)`. `names` are the workbook's, among them our markers."""
    pages = {title: page for page, title in our_sheets(titles, names).items()}
    row_limit = row_limits(titles, pages, needed)
    inputs = vital_sheets([title for title in titles if title not in pages])

    def grid_of(title: str) -> Grid:
        most_rows = MAX_ROWS if pages.get(title) in reads_back else row_limit(title)
        try:
            return read(title, most_rows) if most_rows else Grid(title, {})
        except DtdpError:
            # A result, or a sheet that only might hold the settings, is no reason to refuse the book.
            if title in inputs:
                raise
            return Grid(title, {})

    return [replace(grid_of(title), page=pages.get(title)) for title in titles]


def row_limits(titles: Collection[str], ours: Collection[str], needed: Collection[Sheet] = NEEDED_SHEETS) -> RowLimit:
    """The most rows to read of each sheet, as input. `ours` has the titles of our result sheets, which get 0."""
    wanted = set(wanted_sheets([title for title in titles if title not in ours], needed))
    return lambda title: most_rows_of(title) if title in wanted else 0


def most_rows_of(title: str) -> int:
    # Under a looser name, such as Customers, it may be a long list of addresses beside the real orders.
    return MAX_ORDER_ROWS if title.strip().casefold() in ("orders", "retailers") else MAX_ROWS
