"""The Alternatives sheet: what each alternative on a quote would cost the manufacturer. It is never sent."""

import numpy as np

from dtdp_xl.advice.quoting.alternatives import MOST_GIVEN_UP, dates_tried
from dtdp_xl.cells.page import Page
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.problem import Problem
from dtdp_xl.report import layout
from dtdp_xl.report.layout import COUNT, MONEY, PERCENT, TableColumn
from dtdp_xl.report.names import line_columns, name_columns, order_id_columns
from dtdp_xl.report.wording import Units, price_format


def alternatives_page(problem: Problem, plan: Plan, others: Menu) -> Page:
    """A row for each of `others`, beside the offer that it would replace."""
    units, orders = Units(problem.timeline), others.order.tolist()
    planned = {each.order: each for each in plan.accepted}
    offers = [planned[number] for number in orders]
    offered = np.array([offer.profit for offer in offers], dtype=float)
    cost = offered - others.profit
    shares = [
        amount / abs(base) if base else None for amount, base in zip(cost.tolist(), offered.tolist(), strict=True)
    ]
    prices = price_format([*others.price, *(offer.price for offer in offers)], problem.settings.price_step)
    columns = [
        *name_columns(problem, orders),
        TableColumn("Due date", units.times(others.due.tolist()), units.date_format),
        TableColumn("Price", others.price.tolist(), prices),
        TableColumn("Quantity", others.quantity.tolist(), COUNT),
        TableColumn("Manufacturer's profit", others.profit.tolist(), MONEY),
        TableColumn("Offer's due date", units.times(offer.due for offer in offers), units.date_format),
        TableColumn("Offer's price", [offer.price for offer in offers], prices),
        TableColumn("Offer's profit", offered.tolist(), MONEY),
        TableColumn("Cost to us", cost.tolist(), MONEY),
        TableColumn("Share of the offer's profit", shares, PERCENT),
        *order_id_columns(problem, orders),
        *line_columns(problem, [problem.plant.names[line] for line in problem.arrays.routes.line[others.route]]),
    ]
    note = (
        "The alternatives on Quotes, and what we give up if the retailer takes one in place of our offer. "
        f"None is listed that does not fit, or that costs more than {MOST_GIVEN_UP:.0%} of the offer's profit."
    )
    if dates_tried(problem, plan) < len(problem.timeline.due_times) - 1:
        note += " Only dates near the offered one were tried."
    if not len(others):
        note += " That leaves none in this plan."
    return layout.table_page("Alternatives", "Alternatives: what each would cost us", note, columns)
