"""XML from other people's files. A document type is refused, so no entity is ever expanded."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias
from xml.parsers import expat

from lxml import etree

from dtdp_xl.books.common.refusals import refusal

Element: TypeAlias = etree._Element

DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
SPREADSHEET = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

# A tag is never near this long, and the parser holds one whole in memory.
_LONGEST_TAG = 16_000_000
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def _refuse_document_type(*_: object) -> None:
    raise refusal(
        "The file declares an XML document type or entities, which no spreadsheet program writes and which are "
        "never expanded. Open it in Excel and save it again."
    )


def parse_tree(data: bytes) -> Element:
    """For the small parts. Namespace prefixes survive a round trip, which Excel's `mc:Ignorable` needs."""
    prolog = expat.ParserCreate()
    prolog.StartDoctypeDeclHandler = _refuse_document_type
    prolog.Parse(data, True)
    return etree.fromstring(data, etree.XMLParser(resolve_entities=False, no_network=True))


def serialize(root: Element) -> bytes:
    return DECLARATION.encode() + etree.tostring(root, xml_declaration=False, encoding="UTF-8")


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def add_child(parent: Element, tag: str, /, **attributes: object) -> Element:
    """A new last child, in the namespace of its parent."""
    name = etree.QName(etree.QName(parent).namespace, tag)
    return etree.SubElement(parent, name, {key: str(value) for key, value in attributes.items()})


def child_in_order(parent: Element, tag: str, earlier: Iterable[str]) -> Element:
    """The child with this tag. A missing one is made, after the children that the schema puts `earlier`."""
    child = parent.find(f"{{*}}{tag}")
    if child is None:
        before = set(earlier)
        place = max((index + 1 for index, other in enumerate(parent) if local_name(other) in before), default=0)
        parent.insert(place, child := add_child(parent, tag))
    return child


def local_names(attributes: dict[str, str]) -> dict[str, str]:
    """The attributes that `stream` gives, without their prefixes."""
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}


def is_true(attribute: str | None) -> bool:
    return attribute in ("1", "true")


def stream(
    chunks: Iterable[bytes],
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None],
    text: Callable[[str], None],
) -> Iterator[None]:
    """For the large parts: call the handlers, with names as written, and pause after each chunk."""
    parser, fed = expat.ParserCreate(), 0
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_document_type
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    for chunk in chunks:
        parser.Parse(chunk, False)
        fed += len(chunk)
        if fed - parser.CurrentByteIndex > _LONGEST_TAG:
            raise ValueError("a tag without end")
        yield
    parser.Parse(b"", True)


def unescape_text(text: str) -> str:
    """OOXML spells a character that XML cannot hold as `_x000D_`, in UTF-16 code units."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def escape_text(text: str) -> str:
    text = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")
