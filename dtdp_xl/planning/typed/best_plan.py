"""The best plan under one contract, taking the figures as they were typed."""

from dataclasses import replace

from dtdp_xl.model.menu import Menu
from dtdp_xl.model.offers import dtdp_menu, market_menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.typed.commitments import committed_workload
from dtdp_xl.planning.typed.stability import STABILITY_SHARE, has_earlier_offers, keeping_earlier_offers
from dtdp_xl.solve.common.control import Effort
from dtdp_xl.solve.common.workload import Workload


def menu_for(problem: Problem, contract: Contract, *, splits: bool = True) -> Menu:
    return dtdp_menu(problem, splits=splits) if contract is Contract.DTDP else market_menu(problem)


def workload_for(problem: Problem, contract: Contract) -> Workload:
    """What the solver is asked."""
    return committed_workload(problem, contract, menu_for(problem, contract)).workload


def plan_as_typed(problem: Problem, contract: Contract, effort: Effort, *, splits: bool = True) -> tuple[Menu, Plan]:
    """The menu, and the audited plan that is chosen from it."""
    menu = menu_for(problem, contract, splits=splits)
    posed = committed_workload(problem, contract, menu, effort.clock.stop)
    clock = effort.clock.share(1 - STABILITY_SHARE) if has_earlier_offers(posed) else effort.clock
    best = posed.solved(replace(effort, clock=clock))
    return menu, posed.plan(keeping_earlier_offers(posed, best, effort))
