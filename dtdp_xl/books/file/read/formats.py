"""What a file really is, told from its bytes and held against its name."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum
from pathlib import Path
from zipfile import ZipFile

from dtdp_xl.books.common.refusals import damaged, encrypted, irregular, reading, refusal
from dtdp_xl.books.common.source import Source
from dtdp_xl.books.file.read import compound_file
from dtdp_xl.books.ooxml.package import Package
from dtdp_xl.limits import MAX_UNPACKED_BYTES


class Format(Enum):
    """A value is how messages name the format, and the suffixes it may have, the usual one first."""

    XLSX = "an Excel workbook", (".xlsx", ".xlsm", ".xltx", ".xltm")
    XLSM = "an Excel workbook with macros", (".xlsm", ".xltm")
    STRICT = "a Strict Open XML workbook", (".xlsx", ".xlsm")
    XLSB = "an Excel binary workbook", (".xlsb",)
    XLS = "an Excel 97-2003 workbook", (".xls", ".xlt")
    ODS = "an OpenDocument spreadsheet", (".ods", ".ots")
    # Business systems export these three as .xls, so that Excel opens them.
    TEXT = "plain text", (".csv", ".tsv", ".txt", ".xls")
    WEB_PAGE = "a web page (HTML)", (".html", ".htm", ".mht", ".mhtml", ".xls")
    XML_2003 = "an XML Spreadsheet 2003", (".xml", ".xls")

    def __init__(self, description: str, suffixes: tuple[str, ...]) -> None:
        self.description, self.suffixes = description, suffixes

    @property
    def takes_pages(self) -> bool:
        """Whether our sheets can be added to it. The others get a new workbook of results."""
        return self in (Format.XLSX, Format.XLSM)


_EARLY_XLS = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08")
_OTHER_FILES = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "an archive",
    b"ID;P": "a SYLK file",
    b"TABLE\r\n0,1": "a DIF file",
    b"TABLE\n0,1": "a DIF file",
    b"{\\rtf": "a Word document (RTF)",
    b"\0\0\x02\0": "a Lotus 1-2-3 worksheet",
}
_WEB_PAGE = re.compile(
    rb"mime-version|(<\?xml[^>]*>\s*)?<(!--|(!doctype html|html|head|meta|title|link|style|script|body|table|caption"
    rb"|thead|tr|div|span|form|center|font|p|b|br|h\d)[\s/>])"
)


@contextmanager
def open_package(path: Source) -> Iterator[Package]:
    with reading(path), path.open("rb") as stream, ZipFile(stream) as archive:
        if any(entry.flag_bits & 1 for entry in archive.infolist()):
            raise encrypted(path)
        yield Package(archive)


def identify(path: Source) -> Format:
    """The file's format, which the name of a path must agree with."""
    found = detect_format(path)
    if isinstance(path, Path) and path.suffix.lower() not in found.suffixes:
        raise refusal(
            f"{path.name} is mislabelled: it is really {found.description}. "
            f"Rename it to {path.stem}{found.suffixes[0]}."
        )
    return found


def detect_format(path: Source) -> Format:
    """The file's format, by its bytes alone."""
    with reading(path), path.open("rb") as stream:
        head, size = stream.read(4096), stream.seek(0, os.SEEK_END)
        if not head:
            raise refusal(f"{path.name} is empty (0 bytes). Get a fresh copy.")
        if size > MAX_UNPACKED_BYTES:
            raise refusal(f"{path.name} has {size / 1e6:,.0f} MB; the limit is {MAX_UNPACKED_BYTES / 1e6:,.0f} MB.")
        if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return _zipped_format(path)
        if head.startswith(compound_file.SIGNATURE):
            return _compound_format(path)
        return Format.XLS if head.startswith(_EARLY_XLS) else _text_format(path, head)


def _not_a_workbook(path: Source, what: str) -> Exception:
    return refusal(
        f"{path.name} is mislabelled or not a workbook: it is really {what}. "
        "If Excel opens it, save it from there as .xlsx."
    )


def _zipped_format(path: Source) -> Format:
    with open_package(path) as package:
        if "mimetype" in package and b"opendocument.spreadsheet" in package.read("mimetype"):
            if "META-INF/manifest.xml" in package and b"encryption-data" in package.read("META-INF/manifest.xml"):
                raise encrypted(path)
            return Format.ODS
        main = package.linked("", "officeDocument")
        if main is None:
            if any(part.startswith("xl/") for part in package):
                raise irregular(path, "lacks the part that lists its contents")
            is_numbers = any(part.endswith(".iwa") for part in package)
            raise _not_a_workbook(path, "an Apple Numbers document" if is_numbers else "a zip archive of other files")
        if main.lower().endswith(".bin"):
            return Format.XLSB
        tag = str(package.tree(main).tag)
        if not tag.endswith("}workbook"):
            raise _not_a_workbook(path, "a Word, PowerPoint or other Office document")
        if "purl.oclc.org" in tag:
            return Format.STRICT
        has_macros = any(link.kind in ("vbaProject", "xlMacrosheet") for link in package.links(main))
        return Format.XLSM if has_macros else Format.XLSX


def _compound_format(path: Source) -> Format:
    """A password turns any newer workbook into this older container, with the real one as a stream in it."""
    content = path.read_bytes()
    streams = compound_file.stream_names(content)
    if not streams:
        raise damaged(path) if compound_file.is_cut_short(content) else irregular(path)
    if "encryptedpackage" in streams:
        raise encrypted(path)
    if not streams & {"workbook", "book"}:
        raise _not_a_workbook(path, "a Word, PowerPoint or other Office document")
    return Format.XLS


def _text_format(path: Source, head: bytes) -> Format:
    for signature, what in _OTHER_FILES.items():
        if head.startswith(signature):
            raise _not_a_workbook(path, what)
    start = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    if start.startswith(b"<") and re.search(rb"<(\w+:)?workbook\b", start) and b"<html" not in start:
        return Format.XML_2003
    if _WEB_PAGE.match(start):
        return Format.WEB_PAGE
    if start.startswith((b"<?xml", b"<!doctype")):
        raise _not_a_workbook(path, "an XML document")
    # Text has next to no control characters, unless it is UTF-16.
    controls = 0 if head.startswith((b"\xff\xfe", b"\xfe\xff")) else sum(0 < b < 9 or 13 < b < 26 for b in head)
    if len(start) < 4 or controls > len(head) / 20:
        raise irregular(path, "is not a workbook of any kind that dtdp-xl knows")
    return Format.TEXT
