"""Set up: the sheets that make a workbook out of an export. Nothing that is there already is changed."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from dtdp_xl.cells.grid import Grid
from dtdp_xl.cells.page import Area, NewRows, Page, Style, Value
from dtdp_xl.errors import InputError, Issue
from dtdp_xl.inputs.orders.rows import order_rows
from dtdp_xl.inputs.schema.fields import Field, Kind, Sheet
from dtdp_xl.inputs.schema.joined import COLUMNS, PRODUCTS
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.plant import ROUTED, ROUTING
from dtdp_xl.inputs.schema.season import SHIPMENTS
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.sheets.columns import HeaderRule, with_headers
from dtdp_xl.inputs.table.findings import Findings, Place, is_given
from dtdp_xl.inputs.table.table import Table, find_table
from dtdp_xl.inputs.text.names import Certainty, identity, stated_units
from dtdp_xl.inputs.text.parse import as_name, is_blank
from dtdp_xl.inputs.workbook.lookup import find_sheets, lent_sheets, unnamed
from dtdp_xl.model.printing import some
from dtdp_xl.report import layout
from dtdp_xl.report.wording import say_count
from dtdp_xl.starters.contents import EXPORT_SETTINGS, SETTING_GROUPS, setting_field, setting_note
from dtdp_xl.starters.copies import copied_page
from dtdp_xl.starters.guesses import ExportColumn, export_columns

_TO_FILL_IN = Style(fill="FFF8DC")
_PRODUCT_FIGURES = ("market_price", "retail_price", "unit_cost", "minutes_per_unit", "setup_minutes", "stock")
_NOTE_WIDTH = 100
_COLUMNS_HEADER: list[Value] = [*(field.label for field in COLUMNS.fields), "First value", "Note"]


class SetUp(NamedTuple):
    """The pages are additions, which become the planner's own sheets. `message` says what to do next."""

    pages: list[Page]
    message: str


def set_up(grids: Sequence[Grid], earlier: Sequence[Grid] | None = None) -> SetUp:
    """`earlier` has the sheets of a workbook that is set up already. Those that this one lacks are copied in."""
    own, pages, said = find_sheets(grids, Findings()), {}, []
    titles = {grid.name.casefold() for grid in grids if grid.rows or grid.page}
    if earlier is not None:
        lent = lent_sheets(earlier)
        if SETTINGS not in lent:
            raise InputError([Issue(f"The settings cannot be taken: the other workbook has no sheet {SETTINGS.name}.")])
        taken = {s: g for s, g in lent.items() if not (s in own and own[s].rows) and g.name.casefold() not in titles}
        pages = {sheet: copied_page(grid) for sheet, grid in taken.items()}
        if COLUMNS in pages and pages[COLUMNS].rows[0][: len(_COLUMNS_HEADER)] == _COLUMNS_HEADER:
            _add_choices(pages[COLUMNS])
        grids = [*(g for g in grids if g.rows), *(replace(grid, file="earlier") for grid in taken.values())]
        said += [f"Copied as values: {some([grid.name for grid in taken.values()])}."] * bool(taken)
        if kept := [grid.name for sheet, grid in lent.items() if sheet not in taken]:
            said.append(f"Not copied, since this workbook has its own: {some(kept)}.")
        said += ["Check Today on Settings."] * (SETTINGS in taken)
    sheets = {sheet: grid for sheet, grid in find_sheets(grids, Findings()).items() if grid.rows}
    export = export_of(grids)

    def is_free(sheet: Sheet) -> bool:
        if sheet not in sheets and sheet.name.casefold() in titles:
            said.append(f"The name {sheet.name} is taken by another sheet: rename that, and set up again.")
        return sheet not in sheets and sheet.name.casefold() not in titles

    if is_free(COLUMNS):
        pages[COLUMNS], export = _columns_page(export)
        said.append(f"On {COLUMNS.name}, check what each header of {export.name} means.")
    table = find_table(export, ORDERS, Findings())
    given = {match.field.target for match in table.matches.values()} if table else set()
    products = _names_in(table, order_rows(table, Findings(), len(export.rows))) if table else {}
    if PRODUCTS in sheets:
        if added := _add_products(sheets[PRODUCTS], pages, products):
            said.append(f"On {sheets[PRODUCTS].name}, fill in {say_count(added, 'new product')}.")
    elif is_free(PRODUCTS):
        pages[PRODUCTS] = _products_page(list(products.values()), given.union(ROUTED if ROUTING in sheets else ()))
        said.append(
            f"On {PRODUCTS.name}, fill in what you know of {say_count(len(products), 'product')}."
            if products
            else f"If a header means Product, choose it there and set up again, to have {PRODUCTS.name} list them."
        )
    if is_free(SETTINGS):
        pages[SETTINGS] = _settings_page(given)
        said.append(f"On {SETTINGS.name}, give the dates, and the figures that hold for all the rest.")
    if SHIPMENTS in sheets:
        if _explain_shipments(sheets, pages, given):
            said.append(f"On {COLUMNS.name}, check what the headers of {sheets[SHIPMENTS].name} mean.")
    elif SETTINGS in pages and SHIPMENTS.name.casefold() not in titles:
        names = ["retailer", "product", *["order_id"] * ("order_id" in given), "date", "quantity"]
        pages[SHIPMENTS] = _new_page(SHIPMENTS, [SHIPMENTS[name].label for name in names], [22] * len(names))
    if not pages:
        raise InputError([Issue(" ".join(["The workbook is set up already: there is nothing to add.", *said]))])
    return SetUp(list(pages.values()), " ".join([*said, "Then check the inputs."]))


def export_of(grids: Sequence[Grid]) -> Grid:
    """The orders, or else the longest table that is no other input sheet."""
    sheets = find_sheets(grids, Findings())
    taken = {grid.name for grid in sheets.values()}
    others = sorted((grid for grid in unnamed(grids) if grid.name not in taken), key=lambda grid: -len(grid.rows))
    for grid in [sheets[ORDERS]] if ORDERS in sheets else others:
        if any(column.cells for column in export_columns(grid)):
            return grid
    message = "Found no export to set up; expected a sheet with a header row, and then a row for each order."
    raise InputError([Issue(message, sheets[ORDERS].name if ORDERS in sheets else None)])


def _columns_page(export: Grid) -> tuple[Page, Grid]:
    """Also the export, with its headers as the page explains them."""
    columns = export_columns(export)
    # Columns cannot tell two equal headers apart, so it leaves them to the reader.
    counts = Counter(identity(column.header) for column in columns)
    columns = [column for column in columns if counts[identity(column.header)] == 1]
    page = _new_page(COLUMNS, _COLUMNS_HEADER, [26, 26, 18, 30, 44])
    for column in columns:
        note = "A guess: check it." if column.is_guess else None
        note = note if column.match else "Not read, unless you choose a column."
        page.rows.append([_label(column), column.header, export.name, as_name(next(iter(column.cells), None)), note])
    page.styles.append((Area(1, 3, len(columns), 4), Style(color=layout.GREY)))
    page.styles.append((Area(1, 0, len(columns), 0), _TO_FILL_IN))
    _add_choices(page)
    rules = [HeaderRule(_label(column), column.header, None, Place(), Place()) for column in columns]
    return page, with_headers(export, ORDERS, rules)


def _add_choices(page: Page) -> None:
    """The drop-downs of Columns. A list this long must stand in cells, here in a hidden column to the right."""
    labels, width = [field.label for field in ORDERS.fields], len(_COLUMNS_HEADER)
    last = max(row for row, cells in enumerate(page.rows) if any(cells[:width]))
    # A copy of the sheet has the list already.
    is_copy = len(page.widths) == width + 1 and all(set(cells[width:]) <= {None, *labels} for cells in page.rows)
    side = width if is_copy else len(page.widths)
    for row, label in enumerate(labels, 1):
        page.rows += [[]] if row == len(page.rows) else []
        page.rows[row] = [*[*page.rows[row], *[None] * side][:side], label]
    page.widths[side:] = [0]
    page.drop_downs.append((Area(1, 0, max(last, 1), 0), Area(1, side, len(labels), side)))
    page.print_area = Area(0, 0, last, side - 1)


def _label(column: ExportColumn) -> str | None:
    """With the unit, if the header states one elsewhere than in brackets."""
    if not (match := column.match):
        return None
    is_plain = set(match.units) <= set(stated_units(column.header))
    return match.field.label if is_plain else f"{match.field.label} ({' '.join(match.units)})"


def _names_in(table: Table, rows: Sequence[int]) -> dict[str, str]:
    """The products in these rows, by their `identity`."""
    number = table.number_of("product")
    names = [] if number is None else table.column(number, rows).read(Findings())
    return dict(sorted({identity(name): name for name in reversed(names) if is_given(name)}.items()))


def _products_page(names: Sequence[str], given: Collection[str]) -> Page:
    figures = [PRODUCTS[name] for name in _PRODUCT_FIGURES if PRODUCTS[name].target not in given]
    width = min(max([16, *map(len, names)]) + 2, 50)
    page = _new_page(PRODUCTS, ["Product", *(field.label for field in figures)], [width] + [17] * len(figures))
    page.rows += [[name] for name in names]
    page.frozen_columns = 1
    page.styles.append((Area(0, 1, 0, len(figures)), Style(align="right")))
    page.styles += [(Area(1, 0, len(names), 0), Style("@"))] * bool(names)
    return page


def _add_products(grid: Grid, pages: dict[Sheet, Page], ordered: dict[str, str]) -> int:
    """Puts those that the sheet lacks after its last product, and returns how many they are."""
    table = find_table(grid, PRODUCTS, Findings(), guessing=True)
    if not table or (number := table.number_of("product")) is None:
        return 0
    listed = _names_in(table, list(table.body()))
    new = [name for own, name in ordered.items() if own not in listed]
    if not new:
        return 0
    rows: list[list[Value]] = [[*[None] * number, name] for name in new]
    if PRODUCTS in pages:
        pages[PRODUCTS].rows += rows
        return len(new)
    named = (row for row in table.body() if not (is_blank(grid.cell(row, number)) or table.is_labelled_total(row)))
    page = pages[PRODUCTS] = _more_rows(table, max(named, default=table.first_row - 1) + 1, rows, [number])
    page.styles.append((Area(len(page.rows) - len(new), number, len(page.rows) - 1, number), Style("@")))
    return len(new)


def _explain_shipments(sheets: dict[Sheet, Grid], pages: dict[Sheet, Page], given: Collection[str]) -> bool:
    """Adds guesses to Columns, if Shipments holds an export that cannot be read without. Returns whether it did."""
    grid, needed = sheets[SHIPMENTS], {field for field in SHIPMENTS.fields if field.is_needed}
    known = find_table(grid, SHIPMENTS, Findings())
    if known and needed <= {match.field for match in known.matches.values()}:
        return False
    rows: list[list[Value]] = [
        [_label(column), column.header, grid.name]
        for column in export_columns(grid, SHIPMENTS)
        if column.match and column.match.certainty is Certainty.GUESSED
        if column.match.field.name != "order_id" or "order_id" in given
    ]
    if rows and (page := pages.get(COLUMNS)) and page.rows[0][:3] == _COLUMNS_HEADER[:3]:
        top = max(number for number, cells in enumerate(page.rows) if any(cells[:3])) + 1
        page.rows += [[] for _ in range(top + len(rows) - len(page.rows))]
        for number, cells in enumerate(rows, top):
            page.rows[number] = [*cells, *page.rows[number][3:]]
        page.print_area = page.print_area and page.print_area._replace(bottom=top + len(rows) - 1)
        return True
    table = find_table(sheets[COLUMNS], COLUMNS, Findings()) if COLUMNS in sheets and COLUMNS not in pages else None
    if not (rows and table) or [table.number_of(field.name) for field in COLUMNS.fields] != [0, 1, 2]:
        return False
    used = (row for row in table.body() if not is_blank(table.grid.cell(row, 1)))
    pages[COLUMNS] = _more_rows(table, max(used, default=table.first_row - 1) + 1, rows, [0, 1, 2])
    return True


def _more_rows(table: Table, top: int, rows: list[list[Value]], stated: Sequence[int]) -> Page:
    """An addition that goes on with a table of the planner's, from the row `top`."""
    numbers = [*table.matches, *table.others]
    area = Area(top, min(numbers), top + len(rows) - 1, max(numbers))
    page = Page(table.grid.name, [*([] for _ in range(top)), *rows], is_addition=True)
    page.new_rows = NewRows(area, table.first_row, frozenset(stated))
    return page


def _settings_page(given: Collection[str]) -> Page:
    page = Page(SETTINGS.name, widths=[26, 18, _NOTE_WIDTH], is_addition=True)
    for name, value in EXPORT_SETTINGS.items():
        if name in SETTING_GROUPS:
            heading, advice = SETTING_GROUPS[name]
            area = layout.add_row(
                page, [heading, None, advice or None], Style(color=layout.NAVY, wrap=True, vertical="bottom")
            )
            page.styles.append((area._replace(right=0), Style(bold=True, size=12, wrap=False)))
            page.heights[area.top] = layout.text_height(advice, _NOTE_WIDTH) + 12
        field = setting_field(name)
        if field not in SETTINGS.fields and field.target in given:
            continue
        note = setting_note(field)
        area = layout.add_row(page, [field.label, value, note], Style(vertical="center"))
        cell = area._replace(left=1, right=1)
        page.heights[area.top] = max(layout.text_height(note, _NOTE_WIDTH), 20)
        page.styles += [
            (area._replace(right=0), Style(bold=True, color=layout.NAVY)),
            (cell, Style(_number_format(field), align="center", fill=None if field.default else _TO_FILL_IN.fill)),
            (area._replace(left=2), Style(color=layout.GREY, wrap=True)),
        ]
        if field.choices or field.kind is Kind.YES_NO:
            page.drop_downs.append((cell, tuple(map(str, field.choices or ("yes", "no")))))
    return page


def _number_format(field: Field) -> str | None:
    """Money has none, so that Excel takes a typed 50% for a percentage."""
    return {Kind.MORNING: "yyyy-mm-dd", Kind.EVENING: "yyyy-mm-dd", Kind.SHARE: "0.00%"}.get(field.kind)


def _new_page(sheet: Sheet, headers: list[Value], widths: Sequence[float]) -> Page:
    page = Page(sheet.name, widths=list(widths), frozen_rows=1, is_addition=True)
    page.heights[layout.add_row(page, headers, layout.HEADER).top] = 22
    return page
