"""The menu at expected profits. Where there are too many cases to price them all, a shortlist is."""

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.time_values import price_of_time
from dtdp_xl.planning.expected.cases import Cases
from dtdp_xl.planning.expected.offers import priced_offers
from dtdp_xl.planning.typed.workloads import MenuWorkload
from dtdp_xl.simulation.draws import Purpose, affordable
from dtdp_xl.simulation.population import Population, blocks
from dtdp_xl.simulation.retailers import SPLIT_COST, answer_cost
from dtdp_xl.solve.common.control import Clock

# Work is counted in answers of one true retailer to one whole offer. Whole and split offers each get this much.
_WORK, _PRICING_COST = 8e6, 3
_FEWEST_DRAWS, _MOST_DRAWS = 64, 512
_FEWEST_CASES, _USUAL_CASES = 3, 12


def valued_menu(typed: MenuWorkload, typed_plan: Plan, clock: Clock) -> tuple[Menu, Floats, Ints]:
    """The menu, each row's expected profit and its case. No case is dropped, so whatever fitted still does."""
    problem, cases = typed.problem, Cases.of(typed.problem, typed.contract, typed.menu)
    top = typed.menu.take(cases.top)
    turn = np.where(
        cases.is_fixed | np.isfinite(cases.earlier_price),
        0,
        _shortlist(problem, typed.menu.take(cases.bottom), typed_plan),
    )
    listed = np.argsort(turn, kind="stable")[: np.isfinite(turn).sum()]
    population = Population(problem, Purpose.PRICING, _draws(problem))
    # A price that is not worked out stays at the retailer's floor, where about half refuse.
    value = np.where(cases.is_fixed, top.profit, np.minimum(top.profit, top.profit / 2))
    parts = [(np.arange(len(top)), top, value)]
    for number, part in enumerate(blocks(len(listed), population.seasons)):
        # However short the time, a small book's most promising offers get a price that few would refuse.
        if clock.stop.is_set() or not (clock.left or number == 0):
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


def _draws(problem: Problem) -> int:
    """How many true retailers judge each offer."""
    return affordable(_WORK, answer_cost(problem).sum() * _USUAL_CASES * _PRICING_COST, _FEWEST_DRAWS, _MOST_DRAWS)


def _shortlist(problem: Problem, offers: Menu, typed_plan: Plan) -> Floats:
    """Each offer's rank in its order, by what it earns after paying for machine time at the prices of the typed plan.

    It is infinite for those that cannot be afforded.
    """
    merit, answering = offers.profit - _time_cost(problem, offers, typed_plan), answer_cost(problem)[offers.order]
    turn, work = np.zeros(len(offers)), _WORK / _draws(problem)
    for rows, cost in ((offers.first_quantity == 0, _PRICING_COST), (offers.first_quantity > 0, SPLIT_COST)):
        rank = _rank_in_group(offers.order[rows], merit[rows])
        work_up_to_rank = cost * np.cumsum(np.bincount(rank, answering[rows]))
        turn[rows] = np.where(rank < max(int(np.searchsorted(work_up_to_rank, work)), _FEWEST_CASES), rank, np.inf)
    return turn


def _rank_in_group(group: Ints, merit: Floats) -> Ints:
    """0 for the highest merit of each group, 1 for the next, and so on."""
    ranked, rank = np.lexsort((-merit, group)), np.empty(len(group), dtype=np.intp)
    rank[ranked] = np.arange(len(group)) - np.searchsorted(group[ranked], group[ranked])
    return rank


def _time_cost(problem: Problem, menu: Menu, plan: Plan) -> Floats:
    first, last = problem.arrays.lot_times(menu.route, menu.quantity, menu.first_quantity)
    lots = (problem.arrays.first_due[menu.order], first), (menu.due, last)
    return np.asarray(np.nansum([price_of_time(problem, plan, menu.route, *lot) for lot in lots], axis=0))
