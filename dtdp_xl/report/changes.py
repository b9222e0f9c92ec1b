"""The Changes sheet: what differs from the plan that was last solved in this workbook."""

from collections.abc import Iterable

from dtdp_xl.advice.orders.changes import NEWLY_BROKEN, Change, plan_changes
from dtdp_xl.cells.page import Page, Value
from dtdp_xl.inputs.sheets.last_solved import QUALIFIER_HEADER
from dtdp_xl.model.plan import Solution
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.report import layout
from dtdp_xl.report.layout import COUNT, MONEY, TableColumn
from dtdp_xl.report.wording import Units, price_format, say_count, say_money


def changes_page(solution: Solution) -> Page | None:
    """None unless the workbook showed a plan under a contract that has been solved again.

    It gives each contract's change in profit, and lists the orders of the one that is quoted.
    """
    problem = solution.problem
    shown = problem.last_solved.plans if problem.last_solved else {}
    plans = [plan for plan in solution.plans if plan.contract in shown]
    if not plans:
        return None
    changes = {plan.contract: plan_changes(problem, shown[plan.contract], plan) for plan in plans}
    sentences = [
        _say_change(plan.contract, len(changes[plan.contract]), shown[plan.contract].profit, plan.profit)
        for plan in plans
    ]
    if any(plan.forecast for plan in plans):
        sentences.append("These profits are on the figures as typed; Summary has the expected profit.")
    listed = solution.quoted.contract if solution.quoted.contract in changes else plans[0].contract
    if broken := sum(change.what.startswith(NEWLY_BROKEN) for change in changes[listed]):
        sentences.insert(0, f"{say_count(broken, 'promise')} {'is' if broken == 1 else 'are'} newly broken.")
    title = f"Changes in the {listed.name} plan since the last solve"
    return layout.table_page("Changes", title, " ".join(sentences), _columns(problem, changes[listed]))


def _say_change(contract: Contract, count: int, before: float, now: float) -> str:
    orders = (
        f"{say_count(count, 'order')} {'has' if count == 1 else 'have'} changed" if count else "no order has changed"
    )
    if abs(now - before) <= 1e-11 * abs(now):
        return f"{contract.name}: {orders}, and profit stays at {say_money(now)}."
    move = f"{'rises' if now > before else 'falls'} by {say_money(abs(now - before))}"
    return f"{contract.name}: {orders}, and profit {move}, from {say_money(before)} to {say_money(now)}."


def _columns(problem: Problem, changes: list[Change]) -> list[TableColumn]:
    units = Units(problem.timeline)
    before, now = [change.before and change.before.terms for change in changes], [change.now for change in changes]
    prices = price_format([terms.price for terms in (*before, *now) if terms])

    def pair(title: str, name: str, number_format: str) -> Iterable[TableColumn]:
        for when, side in (("before", before), ("now", now)):
            values: list[Value] = [getattr(terms, name) if terms else None for terms in side]
            if name == "due":
                values = [problem.timeline.shown(terms.due) if terms else None for terms in side]
            yield TableColumn(f"{title} {when}", values, number_format)

    columns = [
        TableColumn("Retailer", [change.key[0] for change in changes]),
        TableColumn("Product", [change.key[1] or None for change in changes]),
        TableColumn("Change", [change.what for change in changes]),
        TableColumn("Change in profit", [change.profit for change in changes], f"+{MONEY};-{MONEY};{MONEY}"),
        *pair("Price", "price", prices),
        *pair("Due date", "due", units.date_format),
        *pair("Quantity", "quantity", COUNT),
    ]
    if any(terms and terms.first_quantity for terms in (*before, *now)):
        columns += pair("First quantity", "first_quantity", f"{COUNT};;")
    if problem.lines:
        for title, side in (("Line before", [change.before for change in changes]), ("Line now", now)):
            columns.append(TableColumn(title, [each.line if each else None for each in side], is_centred=True))
    if any(change.key[2] for change in changes):
        columns.append(TableColumn("Order ID", [change.key[2] or None for change in changes], is_centred=True))
    if any(change.key[3:] for change in changes):
        qualifiers = ["".join(change.key[3:]) or None for change in changes]
        columns.append(TableColumn(QUALIFIER_HEADER, qualifiers, is_centred=True))
    return columns
