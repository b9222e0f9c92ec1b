"""A page's charts as native Excel charts, drawn by XlsxWriter."""

from datetime import datetime
from typing import Any

from dtdp_xl.books.serials import DateSystem
from dtdp_xl.sheets.page import Area, Axis, Chart, Page, Series, Value

_PIXELS_PER_POINT = 4 / 3
_INK, _GRID, _FRAME = "#404040", "#E5E5E5", "#BFBFBF"
# XlsxWriter takes text such as `=A!B1` for a reference, so it sees private-use characters in place of these.
_MASK, _UNMASK = str.maketrans("=!", "\ue000\ue001"), str.maketrans("\ue000\ue001", "=!")


def draw_charts(book: Any, sheet: Any, page: Page, dates: DateSystem) -> None:
    for chart in page.charts:
        if not chart.series:
            continue
        is_scatter = chart.kind == "scatter"
        drawn = book.add_chart({"type": chart.kind} | ({"subtype": "straight_with_markers"} if is_scatter else {}))
        for series in chart.series:
            drawn.add_series(_data(series, page, sheet.name, dates) | _look(series, chart))
        title = {"name": _literal(chart.title), "name_font": {"size": 12, "color": _INK}}
        drawn.set_title(title if chart.title else {"none": True})
        drawn.set_x_axis(_axis(chart.x_axis, dates, has_grid=is_scatter) | _beside(chart.y_axis))
        drawn.set_y_axis(_axis(chart.y_axis, dates, has_grid=True) | _beside(chart.x_axis))
        drawn.set_legend({"position": "bottom", "font": {"color": _INK}} if chart.legend else {"none": True})
        drawn.set_chartarea({"border": {"color": _FRAME}})
        drawn.set_size({"width": chart.width * _PIXELS_PER_POINT, "height": chart.height * _PIXELS_PER_POINT})
        drawn.show_blanks_as("gap")
        drawn.show_hidden_data()
        sheet.insert_chart(chart.row, chart.column, drawn, {"object_position": 2})


def finish_chart(xml: bytes, dates: DateSystem) -> bytes:
    """What XlsxWriter has no option for."""
    text = xml.decode().translate(_UNMASK)
    return (text.replace("<c:lang ", '<c:date1904 val="1"/><c:lang ', 1) if dates.is_1904 else text).encode()


def _literal(text: str) -> str:
    """XlsxWriter passes on characters that XML forbids."""
    return "".join(letter if letter.isprintable() else " " for letter in text).translate(_MASK)


def _number(value: Value, dates: DateSystem) -> str | float | None:
    return dates.serial(value) if isinstance(value, datetime) else value


def _data(series: Series, page: Page, title: str, dates: DateSystem) -> dict[str, Any]:
    """The references, and a copy of their values for viewers that do not calculate."""

    def values(area: Area) -> list[str | float | None]:
        cells = (row[area.left] if area.left < len(row) else None for row in page.rows[area.top : area.bottom + 1])
        return [_literal(cell) or None if isinstance(cell, str) else _number(cell, dates) for cell in cells]

    return {
        "name": _literal(series.name),
        "categories": [title, *series.x],
        "categories_data": values(series.x),
        "values": [title, *series.y],
        "values_data": values(series.y),
    }


def _look(series: Series, chart: Chart) -> dict[str, Any]:
    paint, none = {"color": f"#{series.color}"}, {"none": True}
    look: dict[str, Any] = {"fill": paint, "gap": 80}
    if chart.kind == "scatter":
        line = paint | {"width": series.line_width, "dash_type": "dash" if series.dashed else "solid"}
        marker = {"type": "circle", "size": max(series.marker_size, 2), "fill": paint, "border": paint}
        look = {
            "line": line if series.line_width else none,
            "marker": marker if series.marker_size else {"type": "none"},
        }
    if series.labels:
        font, texts = {"size": 8, "color": _INK}, dict(series.labels)
        look["data_labels"] = {
            "value": True,
            "position": "above" if chart.kind == "scatter" else "outside_end",
            "font": font,
            "custom": [
                {"value": _literal(texts[point]), "font": font} if texts.get(point) else {"delete": True}
                for point in range(series.y.bottom - series.y.top + 1)
            ],
        }
    return look


def _axis(axis: Axis, dates: DateSystem, *, has_grid: bool) -> dict[str, Any]:
    return {
        "name": _literal(axis.title) or None,
        "name_font": {"size": 10, "bold": False, "color": _INK},
        "num_format": axis.number_format,
        "num_font": {"size": 9, "color": _INK},
        "min": _number(axis.minimum, dates),
        "max": _number(axis.maximum, dates),
        "major_unit": axis.major_unit,
        "reverse": axis.reversed,
        "line": {"color": _FRAME},
        "major_gridlines": {"visible": has_grid, "line": {"color": _GRID}},
    }


def _beside(other: Axis) -> dict[str, Any]:
    """Keep an axis's labels at the bottom or left edge, even where the other axis is reversed or passes zero."""
    return {"label_position": "high" if other.reversed else "low"}
