"""The package rules that make Excel offer to repair a file, checked without any of the product's code."""

import posixpath
import re
import zipfile
from collections import Counter
from xml.etree import ElementTree

SHEET_ORDER = """sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetCalcPr sheetProtection protectedRanges
scenarios autoFilter sortState dataConsolidate customSheetViews mergeCells phoneticPr conditionalFormatting
dataValidations hyperlinks printOptions pageMargins pageSetup headerFooter rowBreaks colBreaks customProperties
cellWatches ignoredErrors smartTags drawing legacyDrawing legacyDrawingHF picture oleObjects controls webPublishItems
tableParts extLst"""
BOOK_ORDER = """fileVersion fileSharing workbookPr workbookProtection bookViews sheets functionGroups externalReferences
definedNames calcPr oleSize customWorkbookViews pivotCaches smartTagPr smartTagTypes webPublishing fileRecoveryPr
webPublishObjects extLst"""
STYLE_ORDER = "numFmts fonts fills borders cellStyleXfs cellXfs cellStyles dxfs tableStyles colors extLst"
CONTENT_TYPES = {
    "worksheet": "spreadsheetml.worksheet+xml",
    "styles": "spreadsheetml.styles+xml",
    "drawing": "officedocument.drawing+xml",
    "chart": "drawingml.chart+xml",
    "theme": "officedocument.theme+xml",
}
MAIN_TYPES = {".xlsx": "spreadsheetml.sheet.main+xml", ".xlsm": "sheet.macroEnabled.main+xml"}


def parts_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def save_parts(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def edit_part(path, name, old, new):
    parts = parts_of(path)
    assert old in parts[name]
    return save_parts(path, parts | {name: parts[name].replace(old, new)})


def package_faults(path):
    with zipfile.ZipFile(path) as archive:
        faults = [f"two parts are called {name}" for name in _repeated(map(str.lower, archive.namelist()))]
    parts = parts_of(path)
    trees = {name: ElementTree.fromstring(data) for name, data in parts.items() if name.endswith((".xml", ".rels"))}
    links = {name: _links(name, tree) for name, tree in trees.items() if name.endswith(".rels")}
    faults += _structure_faults(parts, trees, links, path.suffix)
    book, styles = trees["xl/workbook.xml"], trees["xl/styles.xml"]
    faults += [*_book_faults(book), *_style_faults(styles)]
    targets = {link_id: target for link_id, _, target in links["xl/_rels/workbook.xml.rels"]}
    sheets = {sheet.get("sheetId"): trees.get(targets.get(_link_id(sheet))) for sheet in book.find("{*}sheets")}
    for sheet in filter(lambda sheet: sheet is not None and _tag(sheet) == "worksheet", sheets.values()):
        faults += _sheet_faults(sheet, len(styles.find("{*}cellXfs")))
    if (
        sum(
            sheet is not None and sheet.find(".//{*}sheetView[@tabSelected='1']") is not None
            for sheet in sheets.values()
        )
        > 1
    ):
        faults.append("several tabs are selected")
    for cell in trees.get("xl/calcChain.xml", ()):
        if sheets[cell.get("i")].find(f".//{{*}}c[@r='{cell.get('r')}']/{{*}}f") is None:
            faults.append(f"the calculation chain lists {cell.get('r')}, which has no formula")
    return faults


def _tag(element):
    return element.tag.rpartition("}")[2]


def _link_id(element):
    return next((value for key, value in element.items() if re.search(r"relationships\}(id|embed)$", key)), None)


def _repeated(values):
    return [value for value, count in Counter(values).items() if count > 1]


def _links(name, tree):
    folder = "/" + posixpath.dirname(posixpath.dirname(name))
    return [
        (
            link.get("Id"),
            link.get("Type").rpartition("/")[2],
            None if link.get("TargetMode") else posixpath.normpath(posixpath.join(folder, link.get("Target")))[1:],
        )
        for link in tree
    ]


def _structure_faults(parts, trees, links, suffix):
    types = trees["[Content_Types].xml"]
    defaults = {entry.get("Extension").lower() for entry in types.findall("{*}Default")}
    overrides = {entry.get("PartName")[1:]: entry.get("ContentType") for entry in types.findall("{*}Override")}
    yield from (f"{name} has two content types" for name in _repeated(e.get("PartName") or id(e) for e in types))
    yield from (f"{name} has a content type but is missing" for name in overrides.keys() - parts.keys())
    if not overrides["xl/workbook.xml"].endswith(MAIN_TYPES[suffix]):
        yield f"the workbook's content type does not suit {suffix}"
    linked = {target for entries in links.values() for _, _, target in entries}
    for name in parts:
        if name not in overrides and name.rpartition(".")[2].lower() not in defaults:
            yield f"{name} has no content type"
        if name not in linked and name not in links and name != "[Content_Types].xml":
            yield f"nothing leads to {name}"
    for name, entries in links.items():
        if name != "_rels/.rels" and name.replace("_rels/", "").removesuffix(".rels") not in parts:
            yield f"{name} belongs to no part"
        yield from (f"{name} repeats {link_id}" for link_id in _repeated(entry[0] for entry in entries))
        for _, kind, target in entries:
            if target and target not in parts:
                yield f"{name} leads to the missing {target}"
            elif target and not overrides.get(target, "").endswith(CONTENT_TYPES.get(kind, "")):
                yield f"{target} has the wrong content type"
    for name, tree in trees.items():
        own = links.get(posixpath.join(posixpath.dirname(name), "_rels", posixpath.basename(name) + ".rels"), ())
        used = set(map(_link_id, tree.iter())) - {None}
        yield from (f"{name} uses the unknown {link_id}" for link_id in used - {entry[0] for entry in own})


def _order_faults(root, order):
    places = [order.split().index(_tag(child)) for child in root if _tag(child) in order.split()]
    if places != sorted(places):
        yield f"the elements of {_tag(root)} are out of order"


def _book_faults(book):
    yield from _order_faults(book, BOOK_ORDER)
    sheets, names = book.find("{*}sheets"), book.findall("{*}definedNames/{*}definedName")
    for key in ("name", "sheetId"):
        yield from (f"two sheets have {key} {value}" for value in _repeated(s.get(key).lower() for s in sheets))
    scoped = [(name.get("name").lower(), int(name.get("localSheetId", -1))) for name in names]
    yield from (f"{name} is defined twice" for name, _ in _repeated(scoped))
    yield from (f"{name} belongs to no sheet" for name, scope in scoped if scope >= len(sheets))


def _style_faults(styles):
    yield from _order_faults(styles, STYLE_ORDER)
    yield from (f"the count of {_tag(t)} is wrong" for t in styles if int(t.get("count", len(t))) != len(t))
    codes = [entry.get("numFmtId") for entry in styles.findall("{*}numFmts/{*}numFmt")]
    yield from (f"number format {code} is defined twice" for code in _repeated(codes))
    for style in styles.find("{*}cellXfs"):
        for key, table in (("fontId", "fonts"), ("fillId", "fills"), ("borderId", "borders"), ("xfId", "cellStyleXfs")):
            if int(style.get(key, 0)) >= len(styles.find(f"{{*}}{table}")):
                yield f"a style has an unknown {key}"
        if int(style.get("numFmtId", 0)) >= 164 and style.get("numFmtId") not in codes:
            yield "a style has an unknown number format"


def _place(address):
    letters, row = re.fullmatch(r"([A-Z]+)(\d+)", address).groups()
    return int(row), sum(26**power * (ord(letter) - 64) for power, letter in enumerate(reversed(letters)))


def _sheet_faults(sheet, style_count):
    yield from _order_faults(sheet, SHEET_ORDER)
    cells = sheet.findall("{*}sheetData/{*}row/{*}c")
    places = [_place(cell.get("r")) for cell in cells]
    if places != sorted(set(places)):
        yield "cells are repeated or out of order"
    yield from (f"{cell.get('r')} has an unknown style" for cell in cells if int(cell.get("s", 0)) >= style_count)
    merged = []
    for merge in sheet.findall("{*}mergeCells/{*}mergeCell"):
        (top, left), (bottom, right) = map(_place, merge.get("ref").split(":"))
        merged += [(row, column) for row in range(top, bottom + 1) for column in range(left, right + 1)]
    if _repeated(merged):
        yield "merged areas overlap"
    if len(sheet.findall("{*}rowBreaks/{*}brk")) > 1023:
        yield "there are too many page breaks"
