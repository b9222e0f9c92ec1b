"""The plan with the highest expected profit under one contract, for retailers who are known only roughly."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.schedule import may_be_late
from dtdp_xl.model.settings import Contract
from dtdp_xl.model.split_delivery import TENTHS
from dtdp_xl.model.split_offers import may_split, split_offers
from dtdp_xl.planning.expected.cases import Cases
from dtdp_xl.planning.expected.effort import relaxed_answer, share_of
from dtdp_xl.planning.expected.offers import Offers, appraised_offers
from dtdp_xl.planning.expected.rounds import Rounds
from dtdp_xl.planning.expected.shortlist import Shortlist
from dtdp_xl.planning.typed.best_plan import menu_for
from dtdp_xl.planning.typed.commitments import committed_workload
from dtdp_xl.planning.typed.stability import STABILITY_SHARE, has_earlier_offers
from dtdp_xl.planning.typed.workloads import MenuWorkload
from dtdp_xl.simulation.draws import Purpose
from dtdp_xl.simulation.forecasts import forecast, sample_for
from dtdp_xl.simulation.population import Population
from dtdp_xl.solve.control import Clock, Effort
from dtdp_xl.solve.workload import Answer, DualPrices

# Of the time that is left when each step begins.
_BOUND_SHARE, _SHORTLIST_SHARE, _PRICING_SHARE = 0.2, 0.4, 0.5
# The last trials and the forecast take about this many times as long as drawing the retailers does.
_CLOSING_WORK = 6
_MOST_SPLITS_AT_EVERY_DATE = 150_000


def plan_for_errors(problem: Problem, contract: Contract, effort: Effort, *, splits: bool = True) -> tuple[Menu, Plan]:
    """The menu, with the most promising price of each date, and the audited plan with its forecast."""
    menu, plan = _chosen_plan(problem, contract, effort, splits)
    return menu, replace(plan, forecast=forecast(problem, plan))


def _chosen_plan(problem: Problem, contract: Contract, effort: Effort, splits: bool) -> tuple[Menu, Plan]:
    typed = committed_workload(problem, contract, _typed_menu(problem, contract, splits), effort.clock.stop)
    began = effort.clock.elapsed
    population = Population(problem, sample_for(problem, Purpose.CHOOSING))
    closing_seconds = _CLOSING_WORK * (effort.clock.elapsed - began)
    clock = Clock(max(effort.clock.left - closing_seconds, effort.clock.left / 2), effort.clock.stop)
    bound = relaxed_answer(typed, share_of(clock, _BOUND_SHARE)).bound + typed.ready_value
    clock.tick = lambda: effort.report(min(bound, 0.0), bound)

    priced = _priced_offers(population, typed, clock)
    weighed = _worth_weighing(problem, contract, priced)
    menu, appraisals = priced.take(weighed)
    posed = committed_workload(problem, contract, menu, clock.stop, appraisals.value)
    search_clock = share_of(clock, 1 - STABILITY_SHARE * has_earlier_offers(posed))
    search = Effort(search_clock, effort.gap, lambda profit, _: effort.report(profit, max(bound, profit)))
    rounds = Rounds(population, posed, appraisals, search)
    best = rounds.best_trial()
    has_stalled = search_clock.left > 0
    best = rounds.with_earlier_offers(best, share_of(clock, STABILITY_SHARE))

    # The solver's bounds are on expected profit, so the audit is given one that holds for any plan of these rows.
    ceiling = float(np.maximum(menu.profit[best.row], 0.0).sum())
    plan = best.posed.plan(Answer(best.sequence, ceiling - posed.ready_value, rounds.dual_prices))
    plan = replace(plan, bound=max(bound, plan.profit), has_stalled=has_stalled)
    return priced.menu.take(np.union1d(priced.best_of_each_case(), weighed[best.row])).sorted(), plan


def _typed_menu(problem: Problem, contract: Contract, splits: bool) -> Menu:
    """A split delivery is worth weighing at each date, even if a later one has the same price: fewer would refuse."""
    routes = may_split(problem)[problem.arrays.routes.order].sum() * (splits and contract is Contract.DTDP)
    if not 0 < routes * len(problem.timeline.due_times) * len(TENTHS) <= _MOST_SPLITS_AT_EVERY_DATE:
        return menu_for(problem, contract, splits=splits)
    return Menu.joined([menu_for(problem, contract, splits=False), *split_offers(problem, every_date=True)]).sorted()


def _priced_offers(population: Population, typed: MenuWorkload, clock: Clock) -> Offers:
    menu, cases = typed.menu, Cases.of(typed.problem, typed.contract, typed.menu)
    shortlist = Shortlist(population, menu, cases)
    if shortlist.is_needed():
        rough_clock = share_of(clock, _SHORTLIST_SHARE)
        case = np.repeat(np.arange(len(cases)), cases.bottom - cases.top + 1)
        discount = (menu.price[cases.top][case] - menu.price) * menu.quantity
        premium = np.maximum(shortlist.premiums(share_of(rough_clock, 0.5))[case] - discount, 0.0)
        prices = _dual_prices(typed, np.minimum(premium, np.abs(menu.profit)), rough_clock)
        is_kept = shortlist.chosen(np.maximum.reduceat(menu.profit - premium, cases.top), prices)
        # The commitments are known to fit on these rows.
        is_kept[case[typed.menu_row[typed.start]]] = True
        cases = cases.take(is_kept | np.isfinite(cases.earlier_price))
    return appraised_offers(population, menu, cases, shortlist.draws, share_of(clock, _PRICING_SHARE))


def _dual_prices(typed: MenuWorkload, premium: Floats, clock: Clock) -> Sequence[DualPrices]:
    """What machine time is worth when each row of the menu earns its `premium` less."""
    if not clock.left:
        return ()
    options = replace(typed.workload.options, value=typed.workload.options.value - premium[typed.menu_row])
    return relaxed_answer(replace(typed, workload=replace(typed.workload, options=options)), clock).dual_prices


def _worth_weighing(problem: Problem, contract: Contract, priced: Offers) -> Ints:
    """Not a price under the best of its case, which takes more time for less, nor a promise that is late alone."""
    menu, appraisals = priced
    case_place = np.cumsum(np.diff(appraisals.case, prepend=-1) > 0) - 1
    is_useful = (np.arange(len(menu)) <= priced.best_of_each_case()[case_place]) | appraisals.was_offered
    is_exempt = may_be_late(problem, contract, menu) | problem.arrays.is_committed[menu.order]
    return np.flatnonzero(is_useful & (appraisals.fits_alone | is_exempt))
