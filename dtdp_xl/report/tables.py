"""A plan and a menu as the bare rows that the cell functions spill."""

from dtdp_xl.cells.page import Value
from dtdp_xl.errors import DtdpError
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import Plan, Solution
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.report.layout import table_rows
from dtdp_xl.report.menu import menu_columns
from dtdp_xl.report.plan import PlanTable


def plan_rows(solution: Solution, contract: Contract) -> list[list[Value]]:
    """The header, the accepted orders in production sequence, then the rejected ones."""
    plan = solution.dtdp if contract == Contract.DTDP else solution.fwpt
    if not plan:
        raise DtdpError(f"The {Contract(contract).name} contract was not solved.")
    return table_rows(PlanTable(solution, plan).columns())


def menu_rows(problem: Problem, menu: Menu, plan: Plan | None = None) -> list[list[Value]]:
    """The header and every pair. With a plan, a column marks its choices."""
    return table_rows(menu_columns(problem, menu, plan))
