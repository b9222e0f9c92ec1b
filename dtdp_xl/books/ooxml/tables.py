"""The tables on a sheet of the user's, which grow over the new rows and headers that adjoin them."""

from collections.abc import Sequence

from dtdp_xl.books.common.markup import Element, add_child, child_in_order, escape_text, parse_tree, unescape_text
from dtdp_xl.books.ooxml.edit import PackageEdit
from dtdp_xl.cells.additions import Values, grown
from dtdp_xl.cells.page import Area


def grow_tables(edit: PackageEdit, parts: Sequence[str], values: Values, merges: list[Area]) -> list[Area]:
    """Returns their areas as they then are."""
    areas = {part: Area.at(edit.peek(part).get("ref", "")) for part in parts}
    for part, old in areas.items():
        table = edit.peek(part)
        new = grown(old, values, [*merges, *(area for other, area in areas.items() if other != part)])
        # Rows under a totals row are not the table's, and a query would wipe rows that it did not fetch.
        new = new._replace(bottom=old.bottom) if has_total(table) else new
        is_query = table.get("tableType", "worksheet") != "worksheet"
        if not is_query and any(new.overlaps(Area(*at, *at)) for at in values):
            headers = [str(values[old.top, column]) for column in range(old.right + 1, new.right + 1)]
            areas[part] = new if _resize(edit.tree(part), new, headers) else old
    return list(areas.values())


def calculated_columns(table: Element) -> dict[int, str]:
    """By the sheet's column, the formula that the table gives a new row, as it reads in its first."""
    columns = enumerate(table.iterfind("{*}tableColumns/{*}tableColumn"), Area.at(table.get("ref", "")).left)
    formulas = {number: column.find("{*}calculatedColumnFormula") for number, column in columns}
    return {at: one.text for at, one in formulas.items() if one is not None and one.text and not one.get("array")}


def has_total(table: Element) -> bool:
    return table.get("totalsRowCount", "0") != "0"


def _resize(table: Element, area: Area, new_headers: list[str]) -> bool:
    """False, with nothing changed, if two columns would have one name, which Excel takes for damage."""
    columns = child_in_order(table, "tableColumns", ())
    names = [*(unescape_text(column.get("name", "")) for column in columns), *new_headers]
    if len({name.casefold() for name in names}) < len(names):
        return False
    for header in new_headers:
        column_id = max(int(column.get("id", 0)) for column in columns) + 1
        name = parse_tree(f'<n v="{escape_text(header)}"/>'.replace("\n", "_x000a_").encode()).get("v")
        add_child(columns, "tableColumn", id=column_id, name=name)
    columns.set("count", str(len(columns)))
    table.set("ref", area.address)
    for table_filter in table.iterfind("{*}autoFilter"):
        table_filter.set("ref", area._replace(bottom=area.bottom - has_total(table)).address)
    # It marks the one blank row of a table that has no others.
    for name in ("insertRow", "insertRowShift"):
        table.attrib.pop(name, "")
    return True
