"""The workbooks that a user starts from: the template, two examples and the thesis's six retailers."""

import io
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any

import xlsxwriter

from dtdp_xl.cells.ownership import FORMAT_NAME, FORMAT_VERSION
from dtdp_xl.errors import DtdpError
from dtdp_xl.inputs.schema.fields import Field, Kind, Sheet
from dtdp_xl.inputs.schema.joined import ASSUMED, PRODUCTS
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.report.layout import GREY, NAVY, text_height
from dtdp_xl.starters.contents import CONTENTS, GUIDE, SETTING_GROUPS, Starter, setting_field, setting_note
from dtdp_xl.starters.lambdas import LAMBDA_NAMES

_NOTE_COLUMN = Field("note", "Note", Kind.TEXT, "For your own use.", "none")
_LAST_ROW = 1_048_575
_CREATED = datetime(2026, 1, 1)
_PALE = "#DCE4F2"
_DATE = "yyyy-mm-dd"
_FORMATS = {
    **{Kind.TEXT: "@", Kind.MONEY: "#,##0.00##", Kind.NUMBER: "#,##0", Kind.WHOLE: "#,##0", Kind.SHARE: "0.00%"},
    **{Kind.MORNING: _DATE, Kind.EVENING: _DATE},
}
_SUGGESTIONS = {Kind.DUE_DATES: ["weekly", "daily"], Kind.WEEKDAYS: ["Mon-Fri", "Mon-Sat", "Mon-Sun"]}


def write_starter(path: Path, kind: Starter) -> None:
    """Never replaces a file."""
    path, content = Path(path), starter_bytes(kind)
    if path.suffix.lower() != ".xlsx":
        raise DtdpError(f"{path.name} cannot be written; expected a name that ends in .xlsx.")
    is_ours = False
    try:
        with path.open("xb") as stream:
            is_ours = True
            stream.write(content)
    except FileExistsError:
        raise DtdpError(f"{path} exists already, and is left as it is. Choose another name.") from None
    except OSError as error:
        if is_ours:
            path.unlink(missing_ok=True)
        reason = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        raise DtdpError(f"{path} cannot be written: {reason}.") from None


def starter_bytes(kind: Starter) -> bytes:
    """The same on every run."""
    content, stream = CONTENTS[kind], io.BytesIO()
    book = xlsxwriter.Workbook(stream, {"in_memory": True})
    book.set_properties({"title": f"dtdp-xl {kind}", "created": _CREATED})
    for sheet, (names, rows) in content.tables.items():
        _write_table(book, sheet, [_NOTE_COLUMN if name == "note" else sheet[name] for name in names], rows)
        if sheet is ORDERS:
            _write_settings(book, content.settings, dated=kind != "thesis")
    _write_guide(book, content.about)
    for name, formula in LAMBDA_NAMES.items():
        book.define_name(name, f"={formula}")
    # `define_name` cannot hide a name. The -1 gives it the whole workbook as its scope.
    book.defined_names.append([FORMAT_NAME, -1, str(FORMAT_VERSION), True])
    book.close()
    return stream.getvalue()


def _write_table(book: Any, sheet: Sheet, fields: Sequence[Field], rows: Sequence[Sequence[Any]]) -> None:
    page = _add_sheet(book, sheet.name)
    page.set_row(0, 48 if sheet is ORDERS else 32 if len(fields) > 5 else 22)
    page.freeze_panes(1, 2 if sheet is ORDERS else 0)
    page.repeat_rows(0)
    for number, column in enumerate(fields):
        indent = {"indent": int(column.kind is Kind.TEXT and number > 1)}
        style = book.add_format({"num_format": _number_format(column)} | indent)
        page.set_column(
            number, number, {"retailer": 27, "product": 18, "line": 17, "note": 24}.get(column.name, 13), style
        )
        header = {"text_wrap": True, "valign": "vcenter", "align": "left" if column.kind is Kind.TEXT else "center"}
        page.write_string(
            0, number, column.label, book.add_format(header | indent | _label_style(_is_dark(column, fields)))
        )
        note = _note(column, sheet)
        page.write_comment(0, number, note, {"width": 300, "height": 1.3 * text_height(note, 48), "font_size": 9})
        if rule := _validation(column, dated=True):
            page.data_validation(1, number, _LAST_ROW, number, rule)
        for row, values in enumerate(rows, 1):
            if number < len(values):
                page.write(row, number, values[number], style)


def _write_settings(book: Any, values: Mapping[str, Any], *, dated: bool) -> None:
    page = _add_sheet(book, SETTINGS.name)
    page.hide_gridlines(2)
    page.set_portrait()
    for number, width in enumerate((24, 24, 100)):
        page.set_column(number, number, width)
    line = {"valign": "vcenter", "bottom": 1, "bottom_color": "#C4C9D0"}
    help_style = book.add_format(line | {"font_color": f"#{GREY}", "text_wrap": True, "indent": 1})
    heading_style = book.add_format({"bold": True, "font_size": 12, "font_color": f"#{NAVY}", "valign": "bottom"})
    advice_style = book.add_format({"font_color": f"#{NAVY}", "text_wrap": True, "indent": 1, "valign": "bottom"})
    row = -1
    for name, value in values.items():
        if dated and name in SETTING_GROUPS:
            heading, advice = SETTING_GROUPS[name]
            page.set_row(row := row + 1, text_height(advice, 105) + 12)
            page.write_string(row, 0, heading, heading_style)
            page.write(row, 2, advice or None, advice_style)
        setting, row = setting_field(name), row + 1
        is_time = setting.kind in (Kind.MORNING, Kind.EVENING)
        number_format = "General" if is_time and not dated else _number_format(setting)
        note = setting_note(setting)
        page.set_row(row, max(text_height(note, 105), 22))
        page.write_string(row, 0, setting.label, book.add_format(line | _label_style(setting.default is None)))
        page.write(row, 1, value, book.add_format(line | {"num_format": number_format, "align": "right"}))
        page.write_string(row, 2, note if dated or not is_time else "A time on the numeric clock.", help_style)
        if rule := _validation(setting, dated=dated):
            page.data_validation(row, 1, row, 1, rule)


def _write_guide(book: Any, about: str) -> None:
    page = _add_sheet(book, "Guide")
    page.hide_gridlines(2)
    page.set_column(0, 0, 100)
    page.set_row(0, 28)
    title = book.add_format({"bold": True, "font_size": 14, "font_color": f"#{NAVY}", "valign": "top"})
    page.write_string(0, 0, "Prices and due dates for a season", title)
    for row, text in enumerate((about, *GUIDE), 1):
        page.set_row(row, text_height(text, 100) + 8)
        page.write_string(row, 0, text, book.add_format({"text_wrap": True, "valign": "top"}))


def _add_sheet(book: Any, name: str) -> Any:
    page = book.add_worksheet(name)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    return page


def _number_format(field: Field) -> str:
    """Where a price may be a percentage it has no format, so that Excel keeps a typed per cent sign."""
    takes_shares = field.kind is Kind.MONEY and (field in PRODUCTS.fields or field in ASSUMED.fields)
    return "General" if takes_shares else _FORMATS.get(field.kind, "General")


def _is_dark(column: Field, fields: Sequence[Field]) -> bool:
    """Beside an Order quantity, the forecast is the second way."""
    if ORDERS["order_quantity"] in fields and column.name in ("order_quantity", "mean_demand", "std_dev"):
        return column.name == "order_quantity"
    return column.default is None


def _label_style(is_needed: bool) -> dict[str, Any]:
    ink, paper = ("#FFFFFF", f"#{NAVY}") if is_needed else (f"#{NAVY}", _PALE)
    return {"bold": True, "font_color": ink, "bg_color": paper}


def _note(field: Field, sheet: Sheet) -> str:
    others = [other.label for other in sheet.fields if other.instead_of == field.target and other is not field]
    needed = "Needed."
    if sheet is ORDERS and field.name in ("mean_demand", "std_dev"):
        needed = "Needed, unless the order has an Order quantity."
    elif sheet is ORDERS and field.kind is not Kind.TEXT:
        needed = "Needed here, or else on Products or Settings."
    lines = [field.help, needed if field.default is None else f"If blank: {field.default}."]
    return "\n".join(lines + [f"Or rename the column {' or '.join(others)}."] * bool(others))


def _validation(field: Field, *, dated: bool) -> dict[str, Any] | None:
    """What Excel checks as a value is typed. The reader checks everything again."""
    if field.kind in _SUGGESTIONS:
        return {"validate": "list", "source": _SUGGESTIONS[field.kind], "show_error": False} if dated else None
    rule: dict[str, Any]
    if field.choices or field.kind is Kind.YES_NO:
        choices = [str(choice) for choice in field.choices or ("yes", "no")]
        rule, expected = {"validate": "list", "source": choices}, f"one of: {', '.join(choices)}"
    elif field.kind in (Kind.MORNING, Kind.EVENING):
        if not dated:
            return None
        # Only a warning, since a book may be turned to the numeric clock.
        rule = {"validate": "date", "criteria": ">=", "value": date(1990, 1, 1), "error_type": "warning"}
        expected = "a date"
    elif field.kind is Kind.HOURS:
        rule, expected = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 24}, "0 to 24 hours"
    elif field.kind is Kind.TEXT:
        return None
    else:
        is_whole = field.kind is Kind.WHOLE
        rule = {"validate": "integer" if is_whole else "decimal", "criteria": ">=", "value": 0}
        expected = f"a {'whole ' * is_whole}number of 0 or more"
    return rule | {"error_title": field.label, "error_message": f"Expected {expected}."}
