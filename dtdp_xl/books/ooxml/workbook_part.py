"""What `workbook.xml` says: the sheets, the names, the date system and our format version."""

from typing import NamedTuple

from dtdp_xl.books.common.markup import Element, is_true, unescape_text
from dtdp_xl.books.common.refusals import refuse_newer_version
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.books.ooxml.package import Package


class SheetEntry(NamedTuple):
    """`part` is None for a chart sheet or the like, which has no cells."""

    title: str
    sheet_id: int
    part: str | None


def sheets_of(package: Package, root: Element) -> list[SheetEntry]:
    links = {link.id: link for link in package.links(package.main_part)}
    sheets = []
    for sheet in root.iterfind("{*}sheets/{*}sheet"):
        link_id = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        link = links[link_id] if link_id else None
        part = link.target if link and link.kind == "worksheet" else None
        sheets.append(SheetEntry(unescape_text(sheet.get("name", "")), int(sheet.get("sheetId", 0)), part))
    return sheets


def global_names(root: Element) -> dict[str, str]:
    names = root.iterfind("{*}definedNames/{*}definedName")
    return {name.get("name", ""): name.text or "" for name in names if name.get("localSheetId") is None}


def date_system(root: Element) -> DateSystem:
    properties = root.find("{*}workbookPr")
    return DateSystem(properties is not None and is_true(properties.get("date1904")))


def refuse_newer_format(root: Element) -> None:
    refuse_newer_version(global_names(root))
