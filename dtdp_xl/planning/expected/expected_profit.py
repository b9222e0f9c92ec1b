"""The plan with the highest expected profit under one contract, for retailers who are known only roughly."""

from dataclasses import replace

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, best_rows
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import planned_terms
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.model.split_delivery import TENTHS
from dtdp_xl.model.split_offers import may_split, split_offers
from dtdp_xl.planning.expected.cases import Cases
from dtdp_xl.planning.expected.offers import priced_offers
from dtdp_xl.planning.expected.shortlist import pricing_draws, shortlist
from dtdp_xl.planning.typed.best_plan import menu_for
from dtdp_xl.planning.typed.commitments import committed_workload
from dtdp_xl.planning.typed.stability import STABILITY_SHARE, has_earlier_offers, keeping_earlier_offers
from dtdp_xl.planning.typed.workloads import MenuWorkload
from dtdp_xl.simulation.draws import Purpose
from dtdp_xl.simulation.forecasts import forecast, judging_population
from dtdp_xl.simulation.population import Population, blocks
from dtdp_xl.solve.control import Clock, Effort

# Of the time that is left when each step begins.
_TYPED_SHARE, _PRICING_SHARE, _SEARCH_SHARE = 0.25, 0.5, 0.9
# In a book this small one order's luck matters, and the typed plan may happen to be the better one.
_SMALL_BOOK = {Contract.DTDP: 30, Contract.FWPT: 200}
# Expected profits are estimates, so the last digits of their optimum are not worth a long search.
_PATIENCE = 0.25
# The simulation cannot tell plans apart that are closer than this.
_SAME_WORTH = 5e-4
_MOST_SPLITS_AT_EVERY_DATE = 150_000


def plan_for_errors(problem: Problem, contract: Contract, effort: Effort, *, splits: bool = True) -> tuple[Menu, Plan]:
    """The menu, with the most promising price of each date, and the audited plan with its forecast."""
    clock, is_small = effort.clock, len(problem.orders) <= _SMALL_BOOK[contract]
    typed = committed_workload(problem, contract, _typed_menu(problem, contract, splits), clock.stop)
    typed_plan = typed.plan(typed.solved(Effort(clock.share(_TYPED_SHARE), effort.gap, patience=_PATIENCE * is_small)))
    bound = typed_plan.bound

    def report(profit: float, _: float = 0.0) -> None:
        effort.report(profit, max(bound, profit))

    pricing_clock = clock.share(_PRICING_SHARE)
    pricing_clock.tick = lambda: report(min(bound, 0.0))
    menu, value, case = _valued_menu(typed, typed_plan, pricing_clock)
    was_hurried = not pricing_clock.left
    posed = committed_workload(problem, contract, menu, clock.stop, value)
    search_clock = clock.share(_SEARCH_SHARE - STABILITY_SHARE * has_earlier_offers(posed))
    answer = posed.solved(Effort(search_clock, effort.gap, report, _PATIENCE))
    was_hurried |= not search_clock.left

    population = judging_population(problem)

    def judged(plan: Plan) -> Plan:
        return replace(plan, forecast=forecast(population, plan))

    best = judged(posed.plan(answer))
    time_values = best.time_values
    if is_small:
        best = max(best, judged(typed_plan), key=_worth)
    if has_earlier_offers(posed):
        gap = max(effort.gap, _SAME_WORTH)
        # First the earlier plan as it stands, whatever the solver makes of it, and then as much of it as pays.
        for steadying in (Effort(Clock(0), 1.0), Effort(clock.share(_SEARCH_SHARE), gap)):
            steady = keeping_earlier_offers(posed, answer, steadying)
            plan = judged(posed.plan(steady))
            if steady is not answer and _worth(plan) >= _worth(best) - gap * abs(_worth(best)):
                best = plan
                break
    shown = Menu.joined([planned_terms(problem, best), menu.take(best_rows(case, value))])
    terms = np.array([shown.route, shown.due, shown.first_quantity, shown.price, shown.quantity])
    shown = shown.take(np.unique(terms, axis=1, return_index=True)[1]).sorted()
    return shown, replace(best, bound=max(bound, best.profit), time_values=time_values, has_stalled=not was_hurried)


def _worth(plan: Plan) -> float:
    return plan.expected_profit or 0.0


def _typed_menu(problem: Problem, contract: Contract, splits: bool) -> Menu:
    """A split delivery is worth weighing at each date, even if a later one has the same price: fewer would refuse."""
    routes = may_split(problem)[problem.arrays.routes.order].sum() * (splits and contract is Contract.DTDP)
    if not 0 < routes * len(problem.timeline.due_times) * len(TENTHS) <= _MOST_SPLITS_AT_EVERY_DATE:
        return menu_for(problem, contract, splits=splits)
    return Menu.joined([menu_for(problem, contract, splits=False), *split_offers(problem, every_date=True)]).sorted()


def _valued_menu(typed: MenuWorkload, typed_plan: Plan, clock: Clock) -> tuple[Menu, Floats, Ints]:
    """A sorted menu, each row's expected profit and its case. No case is dropped, so whatever fitted still does."""
    problem, cases = typed.problem, Cases.of(typed.problem, typed.contract, typed.menu)
    top = typed.menu.take(cases.top)
    is_listed = shortlist(problem, typed.menu.take(cases.bottom), typed_plan)
    listed = np.flatnonzero(is_listed | cases.is_fixed | np.isfinite(cases.earlier_price))
    population = Population(problem, Purpose.PRICING, pricing_draws(problem))
    # A price that is not worked out stays at the retailer's floor, where about half refuse.
    value = np.where(cases.is_fixed, top.profit, np.minimum(top.profit, top.profit / 2))
    parts = [(np.arange(len(top)), top, value)]
    for part in blocks(len(listed), population.seasons):
        if not clock.left:
            break
        place, offers, profits = priced_offers(population, typed.contract, typed.menu, cases.take(listed[part]))
        count = len(listed[part])
        value[listed[part]] = profits[:count]
        parts.append((listed[part][place[count:]], offers.take(slice(count, None)), profits[count:]))
        clock.tick()
    case, value = (np.concatenate([part[column] for part in parts]) for column in (0, 2))
    menu = Menu.joined([part[1] for part in parts])
    rows = np.lexsort((-value, menu.quantity, case))
    # More units are worth weighing only for more profit.
    merit = np.unique(value, return_inverse=True)[1][rows] + case[rows] * len(rows)
    is_better = np.diff(np.maximum.accumulate(merit), prepend=-1) > 0
    was_offered = np.isclose(menu.price, cases.earlier_price[case], 1e-12, 0.0)[rows]
    rows = rows[is_better | (was_offered & (np.diff(merit, prepend=-1) != 0))]
    return menu.take(rows), value[rows], case[rows]
