"""Which dates are worth pricing with care, in a book that has too many to price them all."""

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.time_prices import price_of_time
from dtdp_xl.simulation.draws import affordable
from dtdp_xl.simulation.retailers import SPLIT_COST, answer_cost

# Work is counted in answers of one true retailer to one whole offer. Whole and split offers each get this much.
_WORK, _PRICING_COST = 8e6, 3
_FEWEST_DRAWS, _MOST_DRAWS = 64, 512
_FEWEST_CASES, _USUAL_CASES = 3, 12


def pricing_draws(problem: Problem) -> int:
    """How many true retailers judge each offer."""
    return affordable(_WORK, answer_cost(problem).sum() * _USUAL_CASES * _PRICING_COST, _FEWEST_DRAWS, _MOST_DRAWS)


def shortlist(problem: Problem, offers: Menu, typed_plan: Plan) -> Bools:
    """Each order's offers that earn the most after paying for machine time at the prices of the typed plan."""
    merit, answering = offers.profit - _time_cost(problem, offers, typed_plan), answer_cost(problem)[offers.order]
    is_kept, work = np.zeros(len(offers), dtype=bool), _WORK / pricing_draws(problem)
    for rows, cost in ((offers.first_quantity == 0, _PRICING_COST), (offers.first_quantity > 0, SPLIT_COST)):
        rank = _rank_in_group(offers.order[rows], merit[rows])
        work_up_to_rank = cost * np.cumsum(np.bincount(rank, answering[rows]))
        is_kept[rows] = rank < max(int(np.searchsorted(work_up_to_rank, work)), _FEWEST_CASES)
    return is_kept


def _rank_in_group(group: Ints, merit: Floats) -> Ints:
    """0 for the highest merit of each group, 1 for the next, and so on."""
    ranked, rank = np.lexsort((-merit, group)), np.empty(len(group), dtype=np.intp)
    rank[ranked] = np.arange(len(group)) - np.searchsorted(group[ranked], group[ranked])
    return rank


def _time_cost(problem: Problem, menu: Menu, plan: Plan) -> Floats:
    first, last = problem.arrays.lot_times(menu.route, menu.quantity, menu.first_quantity)
    lots = (problem.arrays.first_due[menu.order], first), (menu.due, last)
    return np.nan_to_num(np.sum([price_of_time(problem, plan, menu.route, *lot) for lot in lots], axis=0))
