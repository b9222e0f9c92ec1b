"""Our cell styles, added to the end of a workbook's own so that none of its indices moves."""

from collections.abc import Hashable
from copy import deepcopy

from dtdp_xl.books.common.markup import Element, add_child, child_in_order, local_name
from dtdp_xl.books.common.number_formats import code_of
from dtdp_xl.cells.page import Style

_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles")
_FIRST_CUSTOM_FORMAT = 164
# Excel shows these in the user's locale under any name.
_BUILT_IN_FORMATS = {"General": 0, "0": 1, "0.00": 2, "#,##0": 3, "#,##0.00": 4, "0%": 9, "0.00%": 10, "@": 49}


def _shape(element: Element) -> Hashable:
    return local_name(element), frozenset(element.items()), tuple(map(_shape, element))


class _Table:
    """One list of the style sheet. An entry that is there already is used again, so solving again adds none."""

    def __init__(self, root: Element, tag: str, entry_tag: str) -> None:
        self.element, self._entry_tag = child_in_order(root, tag, _ORDER[: _ORDER.index(tag)]), entry_tag
        entries = [entry for entry in self.element if local_name(entry)]
        self.count = len(entries)
        self._indices = {_shape(entry): index for index, entry in enumerate(entries)}

    def draft(self, **attributes: object) -> Element:
        return add_child(self.element, self._entry_tag, **attributes)

    def keep(self, draft: Element) -> int:
        index = self._indices.setdefault(_shape(draft), self.count)
        if index < self.count:
            self.element.remove(draft)
        else:
            self.count += 1
            self.element.set("count", str(self.count))
        return index


class StyleSheet:
    """Edits the tree of `styles.xml`."""

    def __init__(self, root: Element) -> None:
        self._root = root
        self._fonts, self._fills = _Table(root, "fonts", "font"), _Table(root, "fills", "fill")
        self._formats = _Table(root, "cellXfs", "xf")
        # Column widths are measured in the workbook's first font, so our text uses it too.
        name, size = (root.find(f"{{*}}fonts/{{*}}font[1]/{{*}}{tag}") for tag in ("name", "sz"))
        self._font_name = "Calibri" if name is None else name.get("val", "Calibri")
        self._font_size = 11.0 if size is None else float(size.get("val", 11))
        # Excel reserves the first two fills, and needs a first entry in every list. A new style sheet has none.
        for pattern in ("none", "gray125")[self._fills.count :]:
            add_child(fill := self._fills.draft(), "patternFill", patternType=pattern)
            self._fills.keep(fill)
        borders, bases = _Table(root, "borders", "border"), _Table(root, "cellStyleXfs", "xf")
        if not borders.count:
            borders.keep(borders.draft())
        if not bases.count:
            bases.keep(bases.draft(numFmtId=0, fontId=0, fillId=0, borderId=0))
        if not self._formats.count:
            self.index(Style())
        named = _Table(root, "cellStyles", "cellStyle")
        if not named.count:
            named.keep(named.draft(name="Normal", xfId=0, builtinId=0))

    def index(self, style: Style, *, is_quoted: bool = False) -> int:
        """A quoted cell stays text even when someone edits it, like one typed with a leading apostrophe."""
        entry = self._formats.draft(
            numFmtId=self._number_format(style.number_format or "General"),
            fontId=self._font(style),
            fillId=self._fill(style.fill),
            borderId=0,
            xfId=0,
            **dict.fromkeys(("applyNumberFormat", "applyFont", "applyFill", "applyAlignment"), 1),
        )
        if is_quoted:
            entry.set("quotePrefix", "1")
        alignment = {"horizontal": style.align, "vertical": style.vertical, "wrapText": style.wrap and 1}
        if any(alignment.values()):
            add_child(entry, "alignment", **{name: value for name, value in alignment.items() if value})
        return self._formats.keep(entry)

    def number_format_of(self, index: int) -> str | None:
        """The code of a style's number format, or None for a built-in one that shows plain figures."""
        format_id = int(self._formats.element.findall("{*}xf")[index].get("numFmtId", 0))
        codes: dict[int, str | None] = {number: code for code, number in _BUILT_IN_FORMATS.items()}
        for entry in self._root.iterfind("{*}numFmts/{*}numFmt"):
            codes[int(entry.get("numFmtId", 0))] = entry.get("formatCode")
        return code_of(format_id, codes.get(format_id))

    def variant(self, index: int, number_format: str | None, *, is_quoted: bool) -> int:
        """A style of the user's, with this number format if one is given."""
        if number_format is None and not is_quoted:
            return index
        entry = deepcopy(self._formats.element.findall("{*}xf")[index])
        self._formats.element.append(entry)
        if number_format:
            entry.attrib.update({"numFmtId": str(self._number_format(number_format)), "applyNumberFormat": "1"})
        if is_quoted:
            entry.set("quotePrefix", "1")
        return self._formats.keep(entry)

    def _number_format(self, code: str) -> int:
        if code in _BUILT_IN_FORMATS:
            return _BUILT_IN_FORMATS[code]
        formats = child_in_order(self._root, "numFmts", ())
        for entry in formats:
            if entry.get("formatCode") == code:
                return int(entry.get("numFmtId", 0))
        # Conditional formats number theirs from the same range.
        taken = {int(entry.get("numFmtId", 0)) for entry in self._root.iter("{*}numFmt")}
        format_id = min(set(range(_FIRST_CUSTOM_FORMAT, _FIRST_CUSTOM_FORMAT + len(taken) + 1)) - taken)
        add_child(formats, "numFmt", numFmtId=format_id, formatCode=code)
        formats.set("count", str(len(formats)))
        return format_id

    def _font(self, style: Style) -> int:
        font = self._fonts.draft()
        for tag, is_on in (("b", style.bold), ("i", style.italic)):
            if is_on:
                add_child(font, tag)
        add_child(font, "sz", val=f"{style.size or self._font_size:g}")
        if style.color:
            add_child(font, "color", rgb=f"FF{style.color}")
        add_child(font, "name", val=self._font_name)
        return self._fonts.keep(font)

    def _fill(self, color: str | None) -> int:
        if not color:
            return 0
        pattern = add_child(fill := self._fills.draft(), "patternFill", patternType="solid")
        add_child(pattern, "fgColor", rgb=f"FF{color}")
        add_child(pattern, "bgColor", indexed=64)
        return self._fills.keep(fill)
