"""The plan with the highest expected profit under one contract, for retailers who are known only roughly."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from dtdp_xl.model.arrays import best_rows
from dtdp_xl.model.forecast import Forecast
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import planned_terms
from dtdp_xl.model.planned_order import PlannedOrder
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.model.split_delivery import TENTHS
from dtdp_xl.model.split_offers import may_split, split_offers
from dtdp_xl.planning.expected.valuing import valued_menu
from dtdp_xl.planning.typed.best_plan import menu_for
from dtdp_xl.planning.typed.commitments import committed_workload
from dtdp_xl.planning.typed.stability import STABILITY_SHARE, has_earlier_offers, keeping_earlier_offers
from dtdp_xl.simulation.forecasts import forecast, judging_population
from dtdp_xl.solve.common.control import Clock, Effort

# Of the time that is left when each step begins.
_TYPED_SHARE, _PRICING_SHARE, _SEARCH_SHARE = 0.25, 0.5, 0.9
# In a book this small one order's luck matters, and the typed plan may happen to be the better one.
_SMALL_BOOK = {Contract.DTDP: 30, Contract.FWPT: 200}
# Expected profits are estimates, so the last digits of their optimum are not worth a long search.
_PATIENCE = 0.25
# A book this small is proven sooner than a short search would give up.
_TINY_BOOK = 5
# The simulation cannot tell plans apart that are closer than this.
_SAME_WORTH = 5e-4
_MOST_SPLITS_AT_EVERY_DATE = 150_000


def plan_for_errors(problem: Problem, contract: Contract, effort: Effort, *, splits: bool = True) -> tuple[Menu, Plan]:
    """The menu, with the most promising price of each date, and the audited plan with its forecast."""
    clock, is_small = effort.clock, len(problem.orders) <= _SMALL_BOOK[contract]
    typed = committed_workload(problem, contract, _typed_menu(problem, contract, splits), clock.stop)
    typed_clock = clock.share(_TYPED_SHARE)
    patience = 1.0 if len(problem.orders) <= _TINY_BOOK else _PATIENCE
    typed_plan = typed.plan(typed.solved(Effort(typed_clock, effort.gap, patience=patience * is_small)))
    had_time = typed_clock.left > 0

    def report(profit: float, _: float = 0.0) -> None:
        effort.report(profit, max(typed_plan.bound, profit))

    pricing_clock = clock.share(_PRICING_SHARE)
    pricing_clock.tick = lambda: report(min(typed_plan.bound, 0.0))
    menu, value, case = valued_menu(typed, typed_plan, pricing_clock)
    had_time &= pricing_clock.left > 0
    posed = committed_workload(problem, contract, menu, clock.stop, value)
    search_clock = clock.share(_SEARCH_SHARE - STABILITY_SHARE * has_earlier_offers(posed))
    answer = posed.solved(Effort(search_clock, effort.gap, report, 1.0 if _is_hard(problem, contract) else patience))
    had_time &= search_clock.left > 0

    judged, found = _judge_of(problem), posed.plan(answer)
    best = max(map(judged, [found, *[typed_plan] * is_small]), key=partial(merit, problem))
    gap = max(effort.gap, _SAME_WORTH)
    # First the earlier plan as it stands, whatever the solver makes of it, and then as much of it as pays.
    for steadying in (Effort(Clock(0), 1.0), Effort(clock.share(_SEARCH_SHARE), gap)):
        steady = keeping_earlier_offers(posed, answer, steadying)
        plan = best if steady is answer else judged(posed.plan(steady))
        if steady is not answer and merit(problem, plan) >= merit(problem, best, less=gap):
            best = plan
            break
    best = replace(best, bound=max(typed_plan.bound, best.profit), time_values=found.time_values, has_stalled=had_time)
    return with_planned_terms(problem, menu.take(best_rows(case, value)), best), best


def _is_hard(problem: Problem, contract: Contract) -> bool:
    """Where the sequence or the stock is still to choose, a short search can be some per cent off."""
    book = problem.arrays
    has_own_penalty_dates = contract is Contract.FWPT and np.ptp(book.market_due) > 0
    return bool(has_own_penalty_dates or book.family.max() >= 0 or book.routes.release.any() or book.stock.any())


def _judge_of(problem: Problem) -> Callable[[Plan], Plan]:
    """Gives a plan its forecast. The plans that are weighed are often one and the same, which is simulated once."""
    population, forecasts = judging_population(problem), dict[tuple[PlannedOrder, ...], Forecast]()

    def judged(plan: Plan) -> Plan:
        if plan.accepted not in forecasts:
            forecasts[plan.accepted] = forecast(population, plan)
        return replace(plan, forecast=forecasts[plan.accepted])

    return judged


def merit(problem: Problem, plan: Plan, less: float = 0.0) -> tuple[float, ...]:
    """Promises come first, as they rank. Then comes profit, expected if it is known, less the share `less`."""
    book, broken = problem.arrays, [promise.order for promise in plan.broken_promises]
    is_held, is_agreed = book.is_held[broken], book.is_agreed[broken]
    profit = plan.forecast.expected_profit if plan.forecast else plan.profit
    return -(is_agreed & ~is_held).sum(), -is_held.sum(), -len(broken), profit - less * abs(profit)


def with_planned_terms(problem: Problem, menu: Menu, plan: Plan) -> Menu:
    menu = Menu.joined([planned_terms(problem, plan), menu])
    terms = np.array([menu.price, menu.quantity, menu.first_quantity, menu.route, menu.due, menu.order])
    rows = np.lexsort(terms)
    return menu.take(rows[np.diff(terms[:, rows], prepend=-1.0).any(axis=0)])


def _typed_menu(problem: Problem, contract: Contract, splits: bool) -> Menu:
    """A split delivery is worth weighing at each date, even if a later one has the same price: fewer would refuse."""
    routes = may_split(problem)[problem.arrays.routes.order].sum() * (splits and contract is Contract.DTDP)
    if not 0 < routes * len(problem.timeline.due_times) * len(TENTHS) <= _MOST_SPLITS_AT_EVERY_DATE:
        return menu_for(problem, contract, splits=splits)
    return Menu.joined([menu_for(problem, contract, splits=False), *split_offers(problem, every_date=True)]).sorted()
