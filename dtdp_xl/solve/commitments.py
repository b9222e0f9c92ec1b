"""Plans of the committed orders alone: one that holds them all, the weightiest that there is, or the nearest miss."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, best_rows, first_of_each
from dtdp_xl.model.settings import Method
from dtdp_xl.solve.backends import Backend
from dtdp_xl.solve.common.control import Clock, Effort
from dtdp_xl.solve.common.highs import run_highs
from dtdp_xl.solve.common.workload import Answer, Workload, by_deadline, lots_of
from dtdp_xl.solve.mip.lots_model import LotsModel


class Overrun(NamedTuple):
    """On `line`, the `orders` need `missing` more machine time than there is by a deadline of the option `row`."""

    line: int
    orders: Ints
    row: int
    is_first_lot: bool
    available: float
    missing: float


def plain_fit(workload: Workload, hints: Iterable[Answer] = ()) -> Answer | None:
    """The first of the `hints` that is valid, or else the commitments by deadline if that is."""
    for hint in hints:
        if workload.profit(hint) > -np.inf:
            return hint
    plan = Answer(by_deadline(workload.options, _spread_over_lines(workload, _lenient_rows(workload))))
    return plan if workload.profit(plan) > -np.inf else None


def heaviest(workload: Workload, weight: Floats, clock: Clock, hints: Iterable[Answer] = ()) -> Answer:
    """The plan of commitments whose options have the most `weight`, a whole number each, and a bound on that.

    It is the first of the valid `hints` that no plan is found to beat.
    """

    def weight_of(answer: Answer) -> float:
        return float(weight[np.unique(answer.sequence)].sum())

    valid = [hint for hint in hints if workload.profit(hint) > -np.inf]
    hint, everything = max([*valid, Answer()], key=weight_of), weight[best_rows(workload.options.order, weight)].sum()
    if weight_of(hint) == everything:
        return hint._replace(bound=everything)
    rows = _lenient_rows(workload, weight)
    part = _bare(workload, rows, weight[rows])
    part = replace(part, is_committed=np.zeros_like(part.is_committed))
    # HiGHS is the better tool for packing lines, and the search for sequences.
    is_sequenced = part.options.has_changeovers or part.options.release.any()
    effort = Effort(clock, gap=0.5 / weight[rows].sum())
    answer = Backend(Method.SEARCH if is_sequenced else Method.MODEL_3).solve(part, Answer(), effort)
    found = Answer(rows[answer.sequence], from_stock=answer.from_stock)
    return max([*valid, found], key=weight_of)._replace(bound=np.floor(answer.bound + 1e-6))


def nearest_miss(workload: Workload, partial: Answer, clock: Clock) -> Overrun | Answer:
    """The deadline that is missed by the most once the commitments that `partial` leaves out are put in too, or the
    plan if none is.
    """
    options, rows = workload.options, _lenient_rows(workload)
    left_out = rows[~np.isin(options.order[rows], options.order[partial.sequence])]
    from_stock, chosen = (
        partial.from_stock,
        np.append(np.unique(partial.sequence), _spread_over_lines(workload, left_out)),
    )
    sequence = by_deadline(workload.given(from_stock).options, chosen)
    if options.has_changeovers:
        # Each run stays whole, and goes where its first deadline puts it.
        _, first, run = np.unique(options.family[sequence] * workload.line_count + options.line[sequence], True, True)
        runs_whole = sequence[np.argsort(first[run], kind="stable")]
        given = workload.given(from_stock)
        sequence = min(sequence, runs_whole, key=lambda own: (worst_overrun(given, own) or _NO_OVERRUN).missing)
    elif not options.release.any() and (len(rows) > len(chosen) or workload.stock):
        stated = LotsModel(_bare(workload, rows, np.zeros(len(rows))), overtime=True)
        if run_highs(stated.model, clock).has_solution:
            sequence, from_stock = rows[stated.sequence()], stated.from_stock()
    return worst_overrun(workload.given(from_stock), sequence) or Answer(sequence, from_stock=from_stock)


def worst_overrun(workload: Workload, sequence: Ints) -> Overrun | None:
    """The deadline that the sequence misses by the most."""
    options, worst = workload.options, None
    for row, is_first, finish, deadline, _ in lots_of(options, sequence, workload.set_up_for):
        last = int((finish - deadline).argmax())
        missing = float(finish[last] - deadline[last])
        if missing > (worst.missing if worst else workload.tolerance):
            where = int(options.line[row[0]]), options.order[row[: last + 1]], int(row[last]), bool(is_first[last])
            worst = Overrun(*where, float(deadline[last]), missing)
    return worst


_NO_OVERRUN = Overrun(0, np.zeros(0, dtype=np.intp), 0, False, 0.0, 0.0)


def _bare(workload: Workload, rows: Ints, value: Floats) -> Workload:
    """These options alone, with no money but `value`."""
    part = replace(workload.only(rows, workload.is_committed), base=0.0)
    return replace(part, options=part.options.changed(value=value, penalty_rate=0, first_rate=0, changeover_cost=0))


def _lenient_rows(workload: Workload, weight: Floats | None = None) -> Ints:
    """The commitments' options, but those for which one of the same weight is as short and is due no sooner."""
    if weight is None:
        weight = workload.is_committed[workload.options.order].astype(float)
    rows = np.flatnonzero(weight)
    options = workload.options.take(rows)
    work, route = options.length + options.first_length, options.order * workload.line_count + options.line
    ranked = np.lexsort((work, options.first_length, -options.first_deadline, -options.deadline, weight[rows], route))
    columns = np.array([route, weight[rows], -options.first_deadline, options.first_length, work])[:, ranked]
    is_new = np.diff(columns, prepend=np.nan).any(axis=0)
    rivals: dict[tuple[float, float], list[list[float]]] = {}
    kept = []
    for place, (where, worth, *needs) in zip(ranked[is_new].tolist(), columns[:, is_new].T.tolist(), strict=True):
        later = rivals.setdefault((where, worth), [])
        if not any(all(map(float.__le__, other, needs)) for other in later):
            later.append(needs)
            kept.append(place)
    return np.sort(rows[np.array(kept, dtype=np.intp)])


def _spread_over_lines(workload: Workload, rows: Ints) -> Ints:
    """Each order's latest option, on the line where it has the most time to spare. Urgent orders choose first."""
    options = workload.options
    rows = rows[np.argsort(-options.deadline[rows] - np.where(options.length[rows], 0, np.inf), kind="stable")]
    latest = rows[first_of_each(options.order[rows] * workload.line_count + options.line[rows])]
    if workload.line_count == 1 or not len(latest):
        return latest[np.argsort(workload.rank[options.order[latest]])]
    choices = np.split(latest, first_of_each(options.order[latest])[1:])
    choices.sort(key=lambda own: (options.deadline[own].max(), len(own), workload.rank[options.order[own[0]]]))
    work, load, chosen = options.length + options.first_length, np.zeros(workload.line_count), []
    for own in choices:
        row = own[np.argmax(options.deadline[own] - load[options.line[own]] - work[own])]
        load[options.line[row]] += work[row]
        chosen.append(row)
    return np.array(chosen, dtype=np.intp)
