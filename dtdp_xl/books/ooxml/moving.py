"""Makes room for new rows in a worksheet part, and has all that points at its cells follow them."""

import re
from collections.abc import Iterator

from dtdp_xl.books.common.growth import Growth, Spot
from dtdp_xl.books.common.markup import Element, local_name
from dtdp_xl.books.common.references import copied
from dtdp_xl.books.ooxml.edit import PackageEdit
from dtdp_xl.cells.grid import address
from dtdp_xl.cells.page import MOST_ROWS, Area

_FORMULAS = ("f", "formula", "formula1", "formula2", "calculatedColumnFormula", "totalsRowFormula", "definedName")
_RESULT = "string(../*[local-name() = 'v'])"
# The parts of a sheet that say where they lie on it.
_PLACED = ("table", "comments", "threadedComment", "drawing")
_IMMOVABLE = {"pivotTable": "a pivot table", "ctrlProp": "a form control", "control": "a control"}
_IMMOVABLE |= {"oleObject": "an embedded object", "package": "an embedded object"}
_MAY_REFER = re.compile(r"(sheets|charts|tables|drawings|pivotCache)/(?!pivotCacheRecords)[^/]*\.xml$", re.IGNORECASE)
# A note's box, in a format that is not always well-formed XML. The anchor has a column, a row and their offsets, twice.
_NOTE = re.compile(rb"<(\w+:)ClientData\b.*?</\1ClientData>", re.DOTALL)
_NOTE_ROW = re.compile(rb"(?<=:Row>)\s*(\d+)")
_NOTE_ANCHOR = re.compile(rb"(?<=:Anchor>)\s*\d[^<]*")


def cell_formulas(root: Element) -> dict[Spot, Element]:
    """Those of a sheet whose cells all have addresses. Each that was shared with others is given its own text."""
    found = {spot: formula for formula in root.iterfind(".//{*}c/{*}f") if (spot := _spot_of(formula))}
    shared = {spot: formula for spot, formula in found.items() if formula.get("t") == "shared"}
    firsts = {formula.get("si"): (spot, formula.text) for spot, formula in shared.items() if formula.text}
    for (row, column), formula in shared.items():
        (first_row, first_column), text = firsts[formula.get("si")]
        formula.text = copied(text, row - first_row, column - first_column)
        for name in ("t", "si", "ref"):
            formula.attrib.pop(name, "")
    return found


def forget_result(formula: Element) -> None:
    """Excel and LibreOffice both work out a formula that has no saved result."""
    cell = formula.getparent()
    assert cell is not None
    cell[:] = [child for child in cell if local_name(child) != "v"]
    for name in ("t", "vm"):
        cell.attrib.pop(name, "")


def make_room(edit: PackageEdit, part: str, growth: Growth) -> None:
    """The rows and cells of the sheet in `part` all have their addresses."""
    links, root = edit.source.links(part), edit.tree(part)
    placed = [link.target for link in links if link.kind in _PLACED and link.target in edit.source]
    if growth.inserted:
        for link in links:
            if link.kind in _IMMOVABLE:
                raise growth.cannot_move(_IMMOVABLE[link.kind])
            if link.kind == "vmlDrawing" and link.target in edit.source:
                edit.put(link.target, [_with_notes_moved(edit.source.read(link.target), growth)])
        _move_rows(root, growth)
    _follow(root, growth, is_local=True)
    _extend_rules(root, growth)
    _follow(edit.tree(edit.source.main_part), growth, is_local=False)
    for other in [*placed, *(other for other in _parts_that_name(edit, growth.title) if other not in (part, *placed))]:
        tree, is_local = edit.peek(other), other in placed
        is_moved = is_local and growth.inserted and _move_places(tree, growth)
        if _follow(tree, growth, is_local=is_local) or is_moved:
            edit.keep(other, tree)


def _move_rows(root: Element, growth: Growth) -> None:
    for row in root.findall("{*}sheetData/{*}row"):
        number = int(row.get("r", 0)) - 1
        if number + growth.inserted >= MOST_ROWS and (rows := row.getparent()) is not None:
            if row.find("{*}c/*") is not None:
                raise growth.cannot_move("something in its very last rows")
            rows.remove(row)
        elif number >= growth.at:
            row.set("r", str(growth.moved_row(number) + 1))
            for cell in row.iterfind("{*}c"):
                cell.set("r", address(growth.moved_row(number), Area.at(cell.get("r", "")).left))
    for page_break in root.iterfind("{*}rowBreaks/{*}brk"):
        page_break.set("id", str(growth.moved_row(int(page_break.get("id", 0)))))
    _move_places(root, growth)


def _move_places(root: Element, growth: Growth) -> bool:
    """Addresses in attributes and in extensions, and the corners of drawings. Returns whether there were any."""
    places = [(each, name) for name in ("ref", "sqref") for each in root.xpath(f"descendant-or-self::*[@{name}]")]
    for element, name in places:
        element.set(name, growth.moved_addresses(element.get(name)))
    for element in root.iter("{*}sqref"):
        element.text = growth.moved_addresses(element.text or "")
    corners = [row for tag in ("from", "to") for row in root.iterfind(f".//{{*}}{tag}/{{*}}row")]
    for row in corners:
        row.text = str(growth.moved_row(int(row.text or 0)))
    return bool(places or corners)


def _follow(root: Element, growth: Growth, *, is_local: bool) -> bool:
    """Rewrites formulas and pivot tables' sources. Returns whether any changed."""
    cell_formulas(root)
    has_changed = False
    for element in root.iter(*(f"{{*}}{tag}" for tag in _FORMULAS)):
        spot, old = _spot_of(element), element.text or ""
        # A rule or a table's column has one formula for all its rows, as if it stood in the first.
        is_placed = is_local and not _is_summary(element)
        new = growth.followed(old, (spot or growth.first_cell) if is_placed else None, is_local=is_local)
        if new != old:
            element.text, has_changed = new, True
        is_stale = new != old or (is_local and spot is not None and spot[0] >= growth.rows.area.top)
        # A row that is made ready for a later quote must go on looking empty.
        is_idle = is_local and spot is not None and spot[0] > growth.rows.area.bottom and not element.xpath(_RESULT)
        if spot and is_stale and not is_idle and ":" not in element.get("ref", ""):
            forget_result(element)
    for source in root.iterfind(".//{*}worksheetSource[@ref]"):
        if source.get("sheet", "").casefold() == growth.title.casefold():
            source.set("ref", growth.followed(source.get("ref", ""), is_local=True))
            has_changed = True
    return has_changed


def _is_summary(formula: Element) -> bool:
    return local_name(formula) == "totalsRowFormula" or next(formula.iterancestors("{*}sparkline"), None) is not None


def validated_areas(root: Element) -> list[Area]:
    return [Area.at(place) for rule in root.iter("{*}dataValidation") for place in _addresses_of(rule).split()]


def _extend_rules(root: Element, growth: Growth) -> None:
    for rule in root.iter("{*}dataValidation", "{*}conditionalFormatting", "{*}protectedRange"):
        taken = validated_areas(root) if local_name(rule) == "dataValidation" else []
        addresses = growth.extended(_addresses_of(rule), taken)
        if (child := rule.find("{*}sqref")) is not None:
            child.text = addresses
        else:
            rule.set("sqref", addresses)


def _addresses_of(rule: Element) -> str:
    """A rule that refers to another sheet is kept in an extension, with its addresses in a child."""
    return rule.get("sqref") or rule.findtext("{*}sqref", "")


def _spot_of(formula: Element) -> Spot | None:
    cell = formula.getparent()
    return Area.at(cell.get("r", ""))[:2] if cell is not None and local_name(cell) == "c" and cell.get("r") else None


def _parts_that_name(edit: PackageEdit, title: str) -> Iterator[str]:
    """And perhaps a few more. A byte search spares the parsing of large sheets; it keeps to the title's plain end."""
    ending = re.split(r"[^A-Za-z0-9 ]", title)[-1].lower()
    # In lower case and with no alternative at its start, a pattern is found many times as fast.
    mention = re.compile(re.escape(ending.encode()) + rb"""(?:'|&\w+;|&#\w+;)?!""")
    for part in filter(_MAY_REFER.search, edit.source):
        text = b""
        for chunk in edit.source.chunks(part) if edit.is_kept(part) else ():
            text = text[-100:] + chunk.lower()
            if mention.search(text) or b"worksheetsource" in text:
                yield part
                break


def _with_notes_moved(drawing: bytes, growth: Growth) -> bytes:
    def moved_box(anchor: re.Match[bytes]) -> bytes:
        numbers = [int(number) for number in anchor[0].split(b",")]
        return b", ".join(b"%d" % (number + growth.inserted * (at % 4 == 2)) for at, number in enumerate(numbers))

    def moved_note(note: re.Match[bytes]) -> bytes:
        row = _NOTE_ROW.search(note[0])
        if not row or int(row[1]) < growth.at:
            return note[0]
        return _NOTE_ANCHOR.sub(moved_box, _NOTE_ROW.sub(b"%d" % growth.moved_row(int(row[1])), note[0]))

    return _NOTE.sub(moved_note, drawing)
