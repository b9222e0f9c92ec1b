"""The Season sheet: the share of demand in each period, for all orders or by product."""

import math
from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

from dtdp_xl.inputs.figures.setup import Setup
from dtdp_xl.inputs.schema.demand import SEASON
from dtdp_xl.inputs.table.column import Column
from dtdp_xl.inputs.table.findings import REFUSED, Findings
from dtdp_xl.inputs.table.table import Table
from dtdp_xl.inputs.text.names import Match, identity
from dtdp_xl.inputs.text.parse import as_name, describe
from dtdp_xl.model.faults import sign_faults
from dtdp_xl.model.printing import some
from dtdp_xl.model.problem import timing_faults
from dtdp_xl.model.season_curve import SeasonCurve
from dtdp_xl.model.timeline import Timeline

# Shares rounded to whole per cents miss 100% by about this much.
_ROUNDING = 0.015


class _Period(NamedTuple):
    position: int
    start: Any
    end: Any
    share: Any
    shares: Column


def read_curves(table: Table, products: Collection[str], setup: Setup, findings: Findings) -> dict[str, SeasonCurve]:
    """Curves by the `identity` of their product, out of `products`. The one under "" is for all the others."""
    # A product's shares may also stand in a column under its name.
    by_product = {n: name for n, cell in table.others.items() if (name := identity(as_name(cell))) in products}
    needed = [*(["from"] * (table.number_of("to") is None)), *(["share"] * (not by_product))]
    if not table.has_columns(findings, *needed):
        return {}
    rows = table.data_rows(findings, table.has_values)
    table.report_unused(findings, rows, by_product)
    columns, blanks = table.columns(rows), [None] * len(rows)
    starts, ends = (columns[n].read_times(findings, setup.dated) if n in columns else blanks for n in ("from", "to"))
    names = columns["product"].read(findings) if "product" in columns else blanks

    periods: dict[str, list[_Period]] = defaultdict(list)
    if shares := columns.get("share"):
        for index, share in enumerate(shares.read(findings)):
            if names[index] is not REFUSED and not (by_product and share is None):
                periods[identity(names[index] or "")].append(_Period(index, starts[index], ends[index], share, shares))
    for number, name in by_product.items():
        shares = table.column(number, rows, Match(SEASON["share"]))
        periods[name] += [_Period(i, starts[i], ends[i], s, shares) for i, s in enumerate(shares.read(findings))]

    if strangers := [own[0].position for name, own in periods.items() if name and name not in products]:
        listed = some([describe(names[index]) for index in strangers])
        findings.warn(columns["product"].place(strangers[0]), f"No order is for {listed}, so those rows are not used.")
    curves = {name: _curve(own, columns, setup.timeline, findings) for name, own in periods.items() if own}
    return {name: curve for name, curve in curves.items() if curve}


def _curve(
    periods: list[_Period], columns: dict[str, Column], timeline: Timeline | None, findings: Findings
) -> SeasonCurve | None:
    by_start = "from" in columns
    opening = columns["from" if by_start else "to"]
    faults = []
    for period in periods:
        if (period.start if by_start else period.end) is None:
            faults.append((opening, period.position, "a date, or a number if the four times are numbers"))
        if period.share is None:
            faults.append((period.shares, period.position, "a share, or 0"))
        elif period.share is not REFUSED:
            wrong = sign_faults({"share": period.share}, not_negative=["share"])
            faults += [(period.shares, period.position, fault.expected) for fault in wrong]
    if faults or not timeline or any(REFUSED in period for period in periods):
        for column, index, expected in faults:
            column.expect(findings, index, expected)
        return None

    periods = sorted(periods, key=lambda period: period.start if by_start else period.end)
    edges, weights = [periods[0].start if by_start else timeline.season_start], []
    for period, following in zip(periods, [*periods[1:], None], strict=True):
        start = period.start if by_start else edges[-1]
        end = period.end if period.end is not None else following.start if following else timeline.season_end
        closing = opening if period.end is None else columns["to"]
        if start < edges[-1] or (end <= start and period.end is None and following):
            faults.append((opening, period.position, "a period that overlaps no other"))
        elif end <= start:
            faults.append((closing, period.position, "a period that ends after it starts, within the season"))
        else:
            outside = timing_faults({"season": SeasonCurve((start, end), (1.0,))}, timeline)
            column = opening if start < timeline.season_start else closing
            faults += [(column, period.position, fault.expected) for fault in outside]
            if start > edges[-1]:
                edges.append(start)
                weights.append(0.0)
            edges.append(end)
            weights.append(period.share)
    first, total = periods[0], math.fsum(weights)
    if not faults and total == 0:
        faults.append((first.shares, first.position, "a share above 0 in at least one period"))
    for column, index, expected in faults:
        column.expect(findings, index, expected)
    if faults:
        return None
    if min(abs(total - 1), abs(total / 100 - 1)) > _ROUNDING:
        message = f"The shares of this curve add up to {total:,.6g}, not to 100%. They are scaled to do so."
        findings.warn(first.shares.place(first.position), message)
    if len(weights) > len(periods) or (edges[0], edges[-1]) != (timeline.season_start, timeline.season_end):
        message = "The periods of this curve leave out part of the season, which then has no demand."
        findings.warn(opening.place(first.position), message)
    return SeasonCurve(tuple(edges), tuple(weights))
