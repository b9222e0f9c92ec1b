"""Who gets the stock. The LP hands it out, the search plans the rest, and what is left over is handed out again."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, best_rows
from dtdp_xl.model.plan import PROOF_TOLERANCE, relative_gap
from dtdp_xl.solve.bounds.relaxations import stock_relaxation
from dtdp_xl.solve.common.control import Effort
from dtdp_xl.solve.common.highs import HIGHS_PROOF_TOLERANCE, run_highs
from dtdp_xl.solve.common.workload import Answer, Workload, first_lots, lots_of
from dtdp_xl.solve.mip.lots_model import LotsModel

# Of the time that is left when each step begins.
_BOUND_SHARE, _SEARCH_SHARES = 0.3, (0.6, 0.5, 0.5)


def solve_with_stock(
    workload: Workload,
    start: Answer,
    effort: Effort,
    solve: Callable[[Workload, Answer, Effort], Answer],
    wants_model: bool,
) -> Answer:
    """`solve` plans a workload that has no stock. A small book then goes to HiGHS, as any does that `wants_model`."""
    clock, tuning = effort.clock, effort.tuning
    bound, wished = stock_relaxation(workload, replace(effort, clock=clock.share(_BOUND_SHARE)))
    best = start._replace(from_stock=np.zeros(len(wished)) if start.from_stock is None else start.from_stock)
    assert best.from_stock is not None
    shares = [_topped_up(workload, own, best) for own in (wished, _within_stock(workload, best.from_stock, wished))]
    shares.append(best.from_stock)
    prices, has_stalled = None, True
    for part in _SEARCH_SHARES:
        trials = (_restated(workload, best, given) for given in shares)
        trial = next((own for own in trials if workload.profit(own) > -np.inf), None)
        if trial is None or (prices is not None and np.all(trial.from_stock == best.from_stock)):
            break
        own_effort = replace(
            effort, clock=clock.share(part), report=lambda profit, _: effort.report(profit, max(bound, profit))
        )
        found = solve(workload.given(trial.from_stock), trial, own_effort)._replace(from_stock=trial.from_stock)
        has_stalled &= own_effort.clock.left > 0
        if prices is None or workload.profit(found) >= workload.profit(best):
            best, prices = found, found.dual_prices
        shares = [_topped_up(workload, _used(workload, best), best)]
        if not clock.left:
            break

    profit = workload.profit(best)
    is_small = len(workload.rank) <= tuning.small_book and len(workload.options) <= tuning.most_options_for_highs
    is_open = relative_gap(profit, bound) > max(PROOF_TOLERANCE, effort.gap * (not is_small))
    if is_open and clock.left and (wants_model or (is_small and effort.patience >= 1)):
        stated, nodes = LotsModel(workload), tuning.highs_nodes if effort.gap and not wants_model else None
        outcome = run_highs(stated.model, clock, gap=effort.gap * wants_model, nodes=nodes)
        if outcome.has_solution:
            best = max(best, Answer(stated.sequence(), from_stock=stated.from_stock()), key=workload.profit)
        profit, limit = workload.profit(best), outcome.bound + workload.base
        is_proven = outcome.is_finished and relative_gap(profit, limit) <= HIGHS_PROOF_TOLERANCE
        bound = profit if is_proven else min(bound, limit if limit > -np.inf else bound)
    has_stalled &= clock.left > 0 and relative_gap(profit, bound) > effort.gap
    return Answer(best.sequence, max(bound, profit), prices or (), has_stalled, _used(workload, best))


def _chosen(workload: Workload, answer: Answer) -> Ints:
    return answer.sequence[~first_lots(workload.given(answer.from_stock).options, answer.sequence)]


def _used(workload: Workload, answer: Answer) -> Floats:
    """By order: the units of its share that the plan needs."""
    assert workload.stock
    assert answer.from_stock is not None
    rows, needed = _chosen(workload, answer), np.zeros(len(workload.rank))
    needed[workload.options.order[rows]] = (workload.stock.first_units + workload.stock.units)[rows]
    return np.minimum(answer.from_stock, needed)


def _restated(workload: Workload, answer: Answer, from_stock: Floats) -> Answer:
    """The same plan with other shares. A first lot that now comes from stock leaves the sequence."""
    is_first = first_lots(workload.given(answer.from_stock).options, answer.sequence)
    is_covered = workload.given(from_stock).options.first_length[answer.sequence] == 0
    return Answer(answer.sequence[~(is_first & is_covered)], from_stock=from_stock)


def _within_stock(workload: Workload, given: Floats, wished: Floats, turns: Ints | None = None) -> Floats:
    """The shares `given`, raised in turn to those `wished` for as long as the stock lasts."""
    assert workload.stock
    product, shares = workload.stock.product, given.copy()
    left = workload.stock.on_hand - np.bincount(product + 1, given, len(workload.stock.on_hand) + 1)[1:]
    turns = np.argsort(workload.rank) if turns is None else turns
    for order in turns[(product[turns] >= 0) & (wished[turns] > given[turns])].tolist():
        more = max(min(wished[order] - shares[order], left[product[order]]), 0.0)
        shares[order] += more
        left[product[order]] -= more
    return shares


def _topped_up(workload: Workload, given: Floats, answer: Answer) -> Floats:
    """What is left goes to the plan's earliest lots, and then to the other orders that pay most for a unit."""
    assert workload.stock
    options, units = workload.options, workload.stock.first_units + workload.stock.units
    rows = best_rows(options.order, options.value)
    wished, turn = np.zeros(len(given)), np.full(len(given), np.inf)
    wished[options.order[rows]] = units[rows] * (options.value[rows] > 0)
    worth = np.zeros(len(given))
    worth[options.order[rows]] = options.value[rows] / np.maximum(units[rows], 1.0)
    for lots in lots_of(workload.given(answer.from_stock).options, answer.sequence, workload.set_up_for):
        wished[options.order[lots.row]] = units[lots.row]
        np.minimum.at(turn, options.order[lots.row], lots.finish)
    return _within_stock(workload, given, wished, np.lexsort((workload.rank, -worth, turn)))
