"""A page's chart as a native one in a running Excel."""

from datetime import datetime
from typing import Any

from dtdp_xl.books.excel.automation import Automation, Colour, Constant
from dtdp_xl.books.excel.sheet import LiveSheet
from dtdp_xl.cells.page import Area, Axis, Chart, Series

_LONGEST_TEXT = 250
_GRIDLINES = Colour.of("E0E0E0")
_SMALLEST_MARKER = 2


def draw_chart(live: LiveSheet, chart: Chart) -> None:
    excel, corner = live.excel, live.cells(Area(chart.row, chart.column, chart.row, chart.column))
    box = excel.get(corner, "Left"), excel.get(corner, "Top"), float(chart.width), float(chart.height)
    holder = live.sheet.charts.add(*box, style=None)
    drawn, has_columns = holder.api[1], chart.kind == "column"
    excel.set(drawn, "ChartType", Constant.COLUMNS if has_columns else Constant.POINTS)
    # Excel may have guessed series from the selection.
    for _ in range(excel.count(drawn, "SeriesCollection")):
        excel.call(excel.part(drawn, "SeriesCollection", 1), "Delete")

    for series in chart.series:
        added = excel.add_series(holder, live.cells(series.y))
        excel.set_each(added, {"XValues": live.cells(series.x), "Name": _as_formula(series.name)})
        excel.set_each(added, _column_looks(series) if has_columns else _point_looks(series))
        _label_points(excel, added, series, Constant.LABEL_BEYOND if has_columns else Constant.LABEL_ABOVE)

    looks = {"DisplayBlanksAs": Constant.GAPS, "PlotVisibleOnly": False, "HasLegend": chart.legend}
    excel.set_each(drawn, looks | {"HasTitle": bool(chart.title)})
    if chart.legend:
        excel.set(drawn, "Legend.Position", Constant.LEGEND_BELOW)
    if chart.title:
        excel.set_each(drawn, {"ChartTitle.Text": _as_text(chart.title), "ChartTitle.Font.Size": 12})
    _set_axis(live, excel.axis(holder, "x"), chart.x_axis)
    _set_axis(live, excel.axis(holder, "y"), chart.y_axis)


def _column_looks(series: Series) -> dict[str, object]:
    return {"InvertIfNegative": False, "Format.Fill.ForeColor.RGB": Colour.of(series.color)}


def _point_looks(series: Series) -> dict[str, object]:
    colour = Colour.of(series.color)
    looks: dict[str, object] = {"ChartType": Constant.POINTS_AND_LINES if series.line_width else Constant.POINTS}
    if series.line_width:
        looks |= {"Format.Line.Visible": True, "Format.Line.ForeColor.RGB": colour}
        looks |= {"Format.Line.Weight": float(series.line_width)}
        looks |= {"Format.Line.DashStyle": Constant.DASHES} if series.dashed else {}
    # After the line, whose format spreads to the markers.
    looks["MarkerStyle"] = Constant.CIRCLE if series.marker_size else Constant.NO_MARKER
    if series.marker_size:
        looks["MarkerSize"] = max(int(series.marker_size), _SMALLEST_MARKER)
        looks |= {"MarkerForegroundColor": colour, "MarkerBackgroundColor": colour}
    return looks


def _label_points(excel: Automation, added: Any, series: Series, place: Constant) -> None:
    for position, text in series.labels:
        label = {"DataLabel.Text": _as_text(text), "DataLabel.Font.Size": 8, "DataLabel.Position": place}
        excel.set_each(excel.part(added, "Points", int(position) + 1), {"HasDataLabel": True, **label})


def _set_axis(live: LiveSheet, drawn: Any, axis: Axis) -> None:
    scale = {"MaximumScale": axis.maximum, "MinimumScale": axis.minimum, "MajorUnit": axis.major_unit}
    looks: dict[str, object] = {
        name: live.dates.serial(value) if isinstance(value, datetime) else float(value)
        for name, value in scale.items()
        if value is not None
    }
    looks["ReversePlotOrder"] = axis.reversed
    # Keeps the other axis at the edge: at the bottom, when this one runs downwards.
    looks |= {"Crosses": Constant.CROSSES_AT_MAXIMUM} if axis.reversed else {"TickLabelPosition": Constant.TICKS_LOW}
    if live.excel.get(drawn, "HasMajorGridlines"):
        looks["MajorGridlines.Format.Line.ForeColor.RGB"] = _GRIDLINES
    looks["HasTitle"] = bool(axis.title)
    if axis.title:
        looks["AxisTitle.Text"] = _as_text(axis.title)
    if axis.number_format != "General":
        looks["TickLabels.NumberFormatLocal"] = live.excel.language.from_english(axis.number_format)
    live.excel.set_each(drawn, looks)


def _as_formula(name: str) -> str:
    """A series takes a name such as A1 for a reference, unless it comes as a formula for that text."""
    return '="{}"'.format(name[:_LONGEST_TEXT].replace('"', '""'))


def _as_text(caption: str) -> str:
    """A chart would read text that starts with = as a link to a cell."""
    return (" " + caption if caption.startswith("=") else caption)[:_LONGEST_TEXT]
