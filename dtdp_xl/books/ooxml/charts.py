"""A page's charts as native Excel charts.

Every switch is spelled out. What a missing one means depends on which program is said to have saved the
workbook, and these charts go into workbooks from any program.
"""

from collections.abc import Sequence
from datetime import datetime

from dtdp_xl.books.common.markup import DECLARATION, RELATIONSHIPS, escape_text
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.cells.grid import column_letters
from dtdp_xl.cells.page import Area, Axis, Chart, Page, Series

_DRAWING = "http://schemas.openxmlformats.org/drawingml/2006"
_NAMESPACES = f'xmlns:a="{_DRAWING}/main" xmlns:c="{_DRAWING}/chart" xmlns:r="{RELATIONSHIPS}"'
EMU_PER_POINT = 12_700
_INK, _GRID, _FRAME = "404040", "E5E5E5", "BFBFBF"


def drawing_xml(charts: Sequence[Chart], link_ids: Sequence[str]) -> str:
    """Each chart moves with its top left cell and keeps its size."""
    anchors = (
        f"<xdr:oneCellAnchor><xdr:from><xdr:col>{chart.column}</xdr:col><xdr:colOff>0</xdr:colOff>"
        f"<xdr:row>{chart.row}</xdr:row><xdr:rowOff>0</xdr:rowOff></xdr:from>"
        f'<xdr:ext cx="{round(chart.width * EMU_PER_POINT)}" cy="{round(chart.height * EMU_PER_POINT)}"/>'
        '<xdr:graphicFrame macro=""><xdr:nvGraphicFramePr>'
        f'<xdr:cNvPr id="{number + 1}" name="Chart {number}" descr="{_plain(chart.title)}"/><xdr:cNvGraphicFramePr/>'
        '</xdr:nvGraphicFramePr><xdr:xfrm><a:off x="0" y="0"/><a:ext cx="0" cy="0"/></xdr:xfrm>'
        f'<a:graphic><a:graphicData uri="{_DRAWING}/chart"><c:chart r:id="{link_id}"/></a:graphicData></a:graphic>'
        "</xdr:graphicFrame><xdr:clientData/></xdr:oneCellAnchor>"
        for number, (chart, link_id) in enumerate(zip(charts, link_ids, strict=True), 1)
    )
    return (
        f'{DECLARATION}<xdr:wsDr xmlns:xdr="{_DRAWING}/spreadsheetDrawing" {_NAMESPACES}>{"".join(anchors)}</xdr:wsDr>'
    )


def chart_xml(chart: Chart, page: Page, title: str, dates: DateSystem) -> str:
    """`title` is that of the sheet on which the page is written."""
    is_scatter = chart.kind == "scatter"
    series = "".join(
        _series(number, one, _reference(one.x, page, title, dates), _reference(one.y, page, title, dates), is_scatter)
        for number, one in enumerate(chart.series)
    )
    axis_ids = _set(axId=1) + _set(axId=2)
    if is_scatter:
        plot = _tag("scatterChart", _set(scatterStyle="lineMarker", varyColors=0), series, axis_ids)
        x_end = _set(crossBetween="midCat")
    else:
        layout = _set(barDir="col", grouping="clustered", varyColors=0)
        plot = _tag("barChart", layout, series, _set(gapWidth=80), axis_ids)
        x_end = _set(auto=0, lblAlgn="ctr", lblOffset=100, noMultiLvlLbl=0)
    x_axis = _axis(chart.x_axis, chart.y_axis, 1, dates, has_grid=is_scatter)
    y_axis = _axis(chart.y_axis, chart.x_axis, 2, dates, has_grid=True)
    body = _tag(
        "chart",
        _title(chart.title, 12, is_bold=True),
        _set(autoTitleDeleted=int(not chart.title)),
        _tag(
            "plotArea",
            "<c:layout/>",
            plot,
            _tag("valAx", x_axis, x_end, _unit(chart.x_axis)) if is_scatter else _tag("catAx", x_axis, x_end),
            _tag("valAx", y_axis, _set(crossBetween="midCat" if is_scatter else "between"), _unit(chart.y_axis)),
            _tag("spPr", "<a:noFill/>"),
        ),
        _tag("legend", _set(legendPos="b", overlay=0), _font(9)) if chart.legend else "",
        _set(plotVisOnly=0, dispBlanksAs="gap"),
    )
    head, frame = _set(date1904=int(dates.is_1904), roundedCorners=0), _tag("spPr", _fill("FFFFFF"), _line(_FRAME))
    return f"{DECLARATION}<c:chartSpace {_NAMESPACES}>{head}{body}{frame}</c:chartSpace>"


def _tag(name: str, *children: str) -> str:
    return f"<c:{name}>{''.join(children)}</c:{name}>"


def _set(**values: object) -> str:
    """One element for each value that is given, in the order given."""
    return "".join(f'<c:{name} val="{value}"/>' for name, value in values.items() if value is not None)


def _plain(text: str) -> str:
    """Chart text has no escape for control characters."""
    return escape_text("".join(letter if letter.isprintable() else " " for letter in text))


def _fill(color: str) -> str:
    return f'<a:solidFill><a:srgbClr val="{color}"/></a:solidFill>'


def _line(color: str, width: float = 0.75, is_dashed: bool = False) -> str:
    if not width:
        return "<a:ln><a:noFill/></a:ln>"
    dash = f'<a:prstDash val="{"dash" if is_dashed else "solid"}"/>'
    # A round cap would stretch a thick bar of the schedule past its dates.
    return f'<a:ln w="{round(width * EMU_PER_POINT)}" cap="flat">{_fill(color)}{dash}<a:round/></a:ln>'


def _font(size: int) -> str:
    paragraph = f'<a:p><a:pPr><a:defRPr sz="{size * 100}">{_fill(_INK)}</a:defRPr></a:pPr><a:endParaRPr/></a:p>'
    return _tag("txPr", "<a:bodyPr/><a:lstStyle/>", paragraph)


def _rich(text: str, size: int, is_bold: bool = False, body: str = "") -> str:
    run = f'<a:r><a:rPr sz="{size * 100}" b="{int(is_bold)}">{_fill(_INK)}</a:rPr><a:t>{_plain(text)}</a:t></a:r>'
    return _tag("tx", _tag("rich", f"<a:bodyPr{body}/><a:lstStyle/><a:p>{run}</a:p>"))


def _title(text: str, size: int, is_bold: bool = False, body: str = "") -> str:
    return _tag("title", _rich(text, size, is_bold, body), _set(overlay=0)) if text else ""


def _number(value: float | datetime | None, dates: DateSystem) -> float | None:
    return dates.serial(value) if isinstance(value, datetime) else None if value is None else float(value)


def _reference(area: Area, page: Page, title: str, dates: DateSystem) -> str:
    """The cells' address, and a copy of their values for viewers that do not calculate."""
    cells = [row[area.left] if area.left < len(row) else None for row in page.rows[area.top : area.bottom + 1]]
    points = "".join(
        f'<c:pt idx="{index}"><c:v>{_plain(cell) if isinstance(cell, str) else _number(cell, dates)}</c:v></c:pt>'
        for index, cell in enumerate(cells)
        if cell not in (None, "")
    )
    letters, kind = column_letters(area.left), "str" if any(cell and isinstance(cell, str) for cell in cells) else "num"
    formula = _tag("f", _plain(f"'{title}'!${letters}${area.top + 1}:${letters}${area.bottom + 1}"))
    return _tag(f"{kind}Ref", formula, _tag(f"{kind}Cache", _set(ptCount=area.bottom - area.top + 1), points))


def _series(number: int, series: Series, x: str, y: str, is_scatter: bool) -> str:
    head, paint = _set(idx=number, order=number) + _tag("tx", _tag("v", _plain(series.name))), _fill(series.color)
    if not is_scatter:
        look = _tag("spPr", paint) + _set(invertIfNegative=0)
        return _tag("ser", head, look, _labels(series, "outEnd"), _tag("cat", x), _tag("val", y))
    dot = _set(symbol="circle", size=min(max(series.marker_size, 2), 72)) + _tag("spPr", paint, _line(series.color))
    return _tag(
        "ser",
        head,
        _tag("spPr", _line(series.color, series.line_width, series.dashed)),
        _tag("marker", dot if series.marker_size else _set(symbol="none")),
        _labels(series, "t"),
        _tag("xVal", x),
        _tag("yVal", y),
        _set(smooth=0),
    )


def _labels(series: Series, position: str) -> str:
    def shows(value: int) -> str:
        return _set(showLegendKey=0, showVal=value, showCatName=0, showSerName=0, showPercent=0, showBubbleSize=0)

    labels = [
        _tag("dLbl", _set(idx=point), _rich(text, 8, body=' wrap="none"'), _set(dLblPos=position), shows(1))
        for point, text in sorted(dict(series.labels).items())
        if text
    ]
    return _tag("dLbls", *labels, shows(0)) if labels else ""


def _axis(axis: Axis, other: Axis, axis_id: int, dates: DateSystem, *, has_grid: bool) -> str:
    """What both kinds of axis share. It stays at the bottom or left edge, however the other one runs."""
    is_upright = axis_id == 2
    direction = "maxMin" if axis.reversed else "minMax"
    return "".join(
        (
            _set(axId=axis_id),
            _tag(
                "scaling",
                _set(orientation=direction, max=_number(axis.maximum, dates), min=_number(axis.minimum, dates)),
            ),
            _set(delete=0, axPos="l" if is_upright else "b"),
            _tag("majorGridlines", _tag("spPr", _line(_GRID))) if has_grid else "",
            _title(axis.title, 10, body=' rot="-5400000" vert="horz"' if is_upright else ""),
            f'<c:numFmt formatCode="{_plain(axis.number_format)}" sourceLinked="0"/>',
            _set(majorTickMark="none", minorTickMark="none", tickLblPos="nextTo" if other.reversed else "low"),
            _tag("spPr", _line(_FRAME)),
            _font(9),
            _set(crossAx=3 - axis_id, crosses="max" if other.reversed else "autoZero"),
        )
    )


def _unit(axis: Axis) -> str:
    return _set(majorUnit=axis.major_unit or None)
