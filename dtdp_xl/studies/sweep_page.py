"""A sweep as a sheet: what it shows, the table of its cases, and a chart."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from dtdp_xl.advice.verdict.comparison import SMALL_LEAD
from dtdp_xl.cells.page import Area, Axis, Chart, Page, Series, Style, Value
from dtdp_xl.report.layout import (
    BLUE,
    COUNT,
    GREY,
    HIGHLIGHT,
    MONEY,
    MUTED,
    NAVY,
    ORANGE,
    PERCENT,
    RED,
    TableColumn,
    add_note,
    add_row,
    add_table,
    add_title,
)
from dtdp_xl.studies.sweep_cases import Step, Variation
from dtdp_xl.studies.sweep_result import SweepCase, SweepResult, Winner

_FINDING = Style(bold=True, wrap=True, vertical="top", align="left")
_HEADING = Style(bold=True, color=NAVY)
_RUN_COLORS = (BLUE, ORANGE, "2E8B57", RED, "7A4FA3", GREY)
_CHART_ROWS = 23
_GAP = "0.000%"
_NOTE = (
    "Each row is the workbook solved again with that change. A gap is how far a profit may be below the best possible; "
    "a contract wins only if its profit is above the most that the other could earn. "
    f"A lead under {SMALL_LEAD:.1%} is about the same."
)


def sweep_page(result: SweepResult) -> Page:
    columns = sweep_columns(result)
    page = Page("Sweep", widths=[max(column.width, 13) for column in columns], gridlines=False)
    add_title(page, f"What if: {' and '.join(each.name for each in result.variations)}")
    for finding in result.findings:
        add_note(page, finding, _FINDING)
    add_note(page, " ".join([_NOTE, *reading_notes(result)]))

    chart_row = len(page.rows)
    page.rows += [[] for _ in range(_CHART_ROWS)]
    table = add_table(page, columns)
    page.styles.append((table._replace(left=table.right), Style(align="center")))
    for row, case in enumerate(result.cases, table.top + 1):
        if case.error:
            page.styles.append((Area(row, 0, row, table.right), MUTED))
        elif case.winner in (Winner.DTDP, Winner.FWPT):
            profit = len(result.variations) + (case.winner is Winner.FWPT)
            page.styles.append((Area(row, profit, row, profit), HIGHLIGHT))
    page.charts.append(_chart(result, table, chart_row))
    if len(result.variations) == 2:
        _add_matrix(page, result)
    _add_list(page, "Not solved", result.reasons)
    _add_list(page, "Warnings, in some or all cases", result.warnings)
    return page


def sweep_columns(result: SweepResult) -> list[TableColumn]:
    cases = result.cases
    plans = {"DTDP": [case.dtdp for case in cases], "FWPT": [case.fwpt for case in cases]}

    def both(title: str, attribute: str, number_format: str) -> Iterator[TableColumn]:
        for name, outcomes in plans.items():
            yield TableColumn(f"{name} {title}", [o and getattr(o, attribute) for o in outcomes], number_format)

    return [
        *(_step_column(each, [case.steps[n] for case in cases]) for n, each in enumerate(result.variations)),
        *both("profit", "profit", MONEY),
        TableColumn("DTDP less FWPT", [case.advantage for case in cases], MONEY),
        TableColumn("As a share of FWPT", [_relative_advantage(case) for case in cases], PERCENT),
        *both("gap", "gap", _GAP),
        *both("orders", "accepted", COUNT),
        TableColumn("Winner", [str(case.winner or "Not solved") for case in cases]),
    ]


def reading_notes(result: SweepResult) -> Iterator[str]:
    """A percentage has two possible meanings, so the one that was used is stated."""
    if result.overrides:
        yield f"In every case: {', '.join(result.overrides)}."
    if result.is_simulated:
        yield (
            "Where some error is set, a profit is the expected one over simulated seasons and has no gap; "
            "a contract then wins if its lead is more than the simulation's noise."
        )
    for each in result.variations:
        if any(step.factor is not None for step in each.steps):
            yield f"{each.name} is varied in proportion to its present value."
        if each.is_share and any(step.factor is None and "%" in step.text for step in each.steps):
            yield f"{each.name} is itself a share, so 5% sets it to 5%; x1.05 would raise the present value by 5%."


def _relative_advantage(case: SweepCase) -> float | None:
    return (
        case.advantage / case.fwpt.profit if case.advantage is not None and case.fwpt and case.fwpt.profit > 0 else None
    )


def _step_column(variation: Variation, steps: Sequence[Step]) -> TableColumn:
    if not variation.is_ordered:
        return TableColumn(variation.name, [step.text for step in steps])
    return TableColumn(_axis_title(variation), [step.position for step in steps], _step_format(variation))


def _axis_title(variation: Variation) -> str:
    return f"{variation.name}, of present" if variation.is_relative else variation.name


def _step_format(variation: Variation) -> str:
    """With as many decimals as the steps need."""
    positions = [step.position for step in variation.steps]
    if isinstance(positions[0], datetime):
        return "yyyy-mm-dd"
    is_percent = variation.is_relative or variation.is_share
    shown = [position * (100 if is_percent else 1) for position in positions if isinstance(position, float)]
    decimals = max(len(f"{number:.10f}".rstrip("0").partition(".")[2]) for number in shown)
    return f"#,##0{'.' * bool(decimals)}{'0' * decimals}{'%' * is_percent}"


def _chart(result: SweepResult, table: Area, row: int) -> Chart:
    first, *second = result.variations
    solved = [number for number, run in enumerate(result.runs) if any(case.winner for case in run)] or [0]
    length, runs = len(first.steps), len(solved)
    count = min(runs, len(_RUN_COLORS))
    series = []
    for place in range(count):
        run = solved[round(place * (runs - 1) / max(count - 1, 1))]
        top = table.top + 1 + run * length
        suffix = "".join(f", {other.name} {other.steps[run].text}" for other in second)
        for offset, (name, color, pale) in enumerate((("DTDP", BLUE, False), ("FWPT", ORANGE, True))):
            column = len(result.variations) + offset
            x, y = Area(top, 0, top + length - 1, 0), Area(top, column, top + length - 1, column)
            if second:
                color = _paler(_RUN_COLORS[place]) if pale else _RUN_COLORS[place]
            series.append(Series(name + suffix, x, y, color, line_width=2, marker_size=6, dashed=pale))
    title = "Profit under each contract" + (
        f", for {count} of {runs} values of {second[0].name}" if count < runs else ""
    )
    if not first.is_ordered or length == 1:
        x_axis = Axis(_axis_title(first), _step_format(first) if first.is_ordered else "General")
        return Chart("column", title, tuple(series), x_axis, Axis("Profit", COUNT), row, 0)
    x_axis = Axis(_axis_title(first), _step_format(first), first.steps[0].position, first.steps[-1].position)
    return Chart("scatter", title, tuple(series), x_axis, Axis("Profit", COUNT), row, 0)


def _paler(color: str) -> str:
    return "".join(f"{(3 * part + 2 * 255) // 5:02X}" for part in bytes.fromhex(color))


def _add_matrix(page: Page, result: SweepResult) -> None:
    first, second = result.variations
    add_row(page, [])
    add_row(page, [f"DTDP less FWPT, with {first.name} down and {second.name} across"], _HEADING)
    columns = [_step_column(first, first.steps)]
    for step, run in zip(second.steps, result.runs, strict=True):
        advantages: list[Value] = [case.advantage for case in run]
        columns.append(TableColumn(step.text, advantages, MONEY))
    page.widths += [0.0] * (len(columns) - len(page.widths))
    page.widths[: len(columns)] = [max(width, c.width) for width, c in zip(page.widths, columns, strict=False)]
    matrix = add_table(page, columns)
    for column, run in enumerate(result.runs, 1):
        rows = [row for row, case in enumerate(run, matrix.top + 1) if case.winner is Winner.DTDP]
        page.styles += [(Area(row, column, row, column), HIGHLIGHT) for row in rows]


def _add_list(page: Page, heading: str, lines: Sequence[str]) -> None:
    if lines:
        add_row(page, [])
        add_row(page, [heading], _HEADING)
    for line in lines:
        add_note(page, line)
