"""A solution as the sheets that people read."""

from dataclasses import replace

from dtdp_xl.cells.page import Page
from dtdp_xl.model.fingerprint import reference_of
from dtdp_xl.model.plan import Solution
from dtdp_xl.report.alternatives import alternatives_page
from dtdp_xl.report.changes import changes_page
from dtdp_xl.report.charts import charts_page
from dtdp_xl.report.menu import menu_page
from dtdp_xl.report.plan import plan_page
from dtdp_xl.report.quotes import listed_alternatives, quotes_page
from dtdp_xl.report.summary import summary_page
from dtdp_xl.report.to_do import to_do_page
from dtdp_xl.report.walk_away import walk_away_page
from dtdp_xl.report.work import work_page


def result_pages(solution: Solution) -> list[Page]:
    """Summary first. Plan and Menu come with DTDP, and Baseline with FWPT. Pages that are only looked up are hidden."""
    problem, quoted = solution.problem, solution.quoted
    reference, others = reference_of(problem), listed_alternatives(problem, quoted)
    pages = [summary_page(solution, reference)]
    pages += [replace(plan_page(solution, plan), is_hidden=plan is not quoted) for plan in solution.plans]
    if solution.dtdp and solution.menu is not None:
        pages.append(replace(menu_page(problem, solution.menu, solution.dtdp), is_hidden=True))
    pages += [quotes_page(problem, quoted, others, reference), to_do_page(problem, quoted), work_page(problem, quoted)]
    pages += filter(None, [charts_page(solution), changes_page(solution)])
    if solution.dtdp and solution.menu is not None:
        is_haggling = problem.is_under_way and quoted is solution.dtdp
        pages.append(replace(walk_away_page(problem, solution.menu, solution.dtdp), is_hidden=not is_haggling))
    if others is not None:
        pages.append(alternatives_page(problem, quoted, others))
    return pages
