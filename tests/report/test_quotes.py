"""Quotes, read as a retailer reads them."""

from dataclasses import replace
from datetime import datetime
from itertools import accumulate

import numpy as np
import pytest

from dtdp_xl.advice.quoting import alternatives as quotes
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.prospects import prospects
from dtdp_xl.model.settings import Contract, Settings
from dtdp_xl.model.timeline import Timeline
from dtdp_xl.report.pages import result_pages
from dtdp_xl.report.quotes import quote_pages
from dtdp_xl.solving import solve_problem
from tests.builders import thesis_order, thesis_problem
from tests.quick_plans import first_come_solution, varied_problem

OFFERS = ("Our offer", "Agreed")
SHOW_ALL = {"quote_alternatives": True, "show_retailer_profit": True}


@pytest.fixture
def at_any_cost(monkeypatch):
    """Few alternatives are cheap enough to be listed, and the other rules need many to be tried on."""
    monkeypatch.setattr(quotes, "MOST_GIVEN_UP", 1.0)


@pytest.fixture(scope="module", params=[*range(14), "best", "algorithm-1"])
def solution(request):
    if isinstance(request.param, str):
        return solve_problem(thesis_problem(dates=15, pricing=request.param, **SHOW_ALL), [Contract.DTDP])
    problem = varied_problem(request.param)
    problem = replace(problem, settings=replace(problem.settings, **SHOW_ALL))
    return solve_problem(problem, [Contract.DTDP]) if request.param < 6 else first_come_solution(problem)


def options_by_order(solution):
    """For each accepted order, its line and the (option, price, due, quantity, profit, floor) in its block."""
    pages = quote_pages(solution)
    for line in solution.dtdp.accepted:
        order = solution.problem.orders[line.order]
        rows = [row[1:7] for row in pages[order.retailer].rows[2:] if len(row) > 2 and row[0] == order.product]
        for row in rows:
            row[2] = float(row[2].toordinal()) if isinstance(row[2], datetime) else row[2]
        yield line, rows


def respond(problem, order, price, due):
    """What the retailer orders and expects by Eq. (5), and the most it could expect from any allowed quantity."""
    (case,) = prospects(problem, np.array([order]), np.array([due]))
    quantity = case.retailer.quantity(price)
    allowed = case.retailer.allowed_up_to(np.arange(3 * quantity[0] + 50))
    return quantity[0], case.retailer_profit(quantity, price)[0], case.retailer_profit(allowed, price).max()


def can_honour(problem, plan, order, due, quantity):
    jobs = [(line.due, line.machine_time) for line in plan.accepted if line.order != order]
    jobs = sorted([*jobs, (due, problem.arrays.machine_time(order, quantity))])
    loads = accumulate(work for _, work in jobs)
    return all(load <= problem.timeline.capacity(due) + 1e-7 for (due, _), load in zip(jobs, loads, strict=True))


def test_each_retailer_chooses_the_plan_from_its_block(solution, at_any_cost):
    problem, listed = solution.problem, 0
    for line, (offer, *others) in options_by_order(solution):
        assert offer[0] in OFFERS
        assert offer[1:4] == [line.price, line.due, line.quantity]
        if offer[0] == "Agreed":
            assert (offer[4:], others) == ([None, None], [])
            continue
        assert offer[4:] == [line.retailer_profit, line.floor]
        quantity, offered, _ = respond(problem, line.order, *offer[1:3])
        assert quantity == line.quantity
        for _, price, due, shown_quantity, shown_profit, _ in others:
            quantity, profit, most = respond(problem, line.order, price, due)
            assert (shown_quantity, shown_profit) == (quantity, pytest.approx(profit))
            assert round(most, 2) < round(offered, 2)
        listed += len(others)
    assert listed


def test_every_alternative_can_be_honoured_and_invoiced(solution, at_any_cost):
    problem, step = solution.problem, solution.problem.settings.price_step
    for line, (_, *others) in options_by_order(solution):
        order = problem.orders[line.order]
        for _, price, due, quantity, _, _ in others:
            assert can_honour(problem, solution.dtdp, line.order, due, quantity)
            assert due in problem.timeline.due_times
            assert line.due != due <= (order.latest_due or np.inf)
            assert price / step == pytest.approx(round(price / step), abs=1e-9)
            assert quantity % order.case_pack == 0
            assert quantity >= max(order.minimum_quantity, 1)
            assert problem.arrays.profit(line.order, quantity, price) > 0


def test_no_date_that_can_be_honoured_is_missing_and_no_price_is_higher_than_it_must_be(at_any_cost):
    problem = thesis_problem(std_dev=30, orders=4, dates=9, **SHOW_ALL)
    solution, outcomes = first_come_solution(problem), set()
    for line, (_, *others) in options_by_order(solution):
        expected = []
        for due in problem.timeline.due_times[problem.timeline.due_times != line.due]:
            prices = np.arange(50, 100) / 100
            price = next(p for p in prices if respond(problem, line.order, p, due)[2] <= line.retailer_profit - 0.01)
            fits = can_honour(problem, solution.dtdp, line.order, due, respond(problem, line.order, price, due)[0])
            expected += [[price, due]] * fits
            outcomes.add((due < line.due, fits))
        assert [row[1:3] for row in others] == expected
    assert outcomes >= {(True, False), (False, True)}


def test_prices_give_no_cost_away(at_any_cost):
    def listed(unit_cost):
        problem = Problem(
            [thesis_order(unit_cost=unit_cost, holding_cost=0)], Timeline(0, 200, 1200, 2200, 11), Settings(**SHOW_ALL)
        )
        ((_, rows),) = options_by_order(first_come_solution(problem))
        return rows

    cheap, dear = listed(0.2), listed(0.655)
    assert 1 < len(dear) < len(cheap)
    assert dear == cheap[: len(dear)]


def test_a_retailers_page_holds_its_own_block_alone(solution):
    pages, whole = quote_pages(solution), next(page for page in result_pages(solution) if page.name == "Quotes")
    assert set(pages) == {order.retailer for order in solution.problem.orders}
    assert [row[:8] for page in pages.values() for row in page.rows] == [row[:8] for row in whole.rows]
    sent = [len(page.rows) for page in pages.values() if page.rows[0][0].startswith("Quote for")]
    assert whole.breaks == list(accumulate(sent))[:-1]
    assert whole.folded_rows == set(range(sum(sent), len(whole.rows)))
    for retailer, page in pages.items():
        text = " ".join(cell for row in page.rows for cell in row if isinstance(cell, str))
        assert [name for name in pages if name in text] == [retailer]
        assert not any(word in text.lower() for word in ("cost", "manufacturer", "machine", "loses"))


def test_a_rejected_retailer_comes_last_as_not_quoted():
    orders = [thesis_order("Dear", unit_cost=0.9), thesis_order("Cheap")]
    pages = quote_pages(first_come_solution(Problem(orders, Timeline(0, 200, 480, 2200))))
    assert list(pages) == ["Cheap", "Dear"]
    assert pages["Dear"].rows[0] == ["Dear: not quoted"]
    assert pages["Dear"].rows[2] == [None, "Not quoted", *[None] * 6]


def test_a_large_plan_lists_the_nearest_dates_and_says_so(monkeypatch, at_any_cost):
    monkeypatch.setattr(quotes, "MAX_ALTERNATIVES", 6)
    solution = first_come_solution(thesis_problem(orders=2, dates=15, **SHOW_ALL))
    assert [row[3] for row in quote_pages(solution)["R1"].rows[2:] if len(row) > 2] == [200, 220, 240, 260]
    assert "Only dates near" in result_pages(solution)[-1].rows[1][0]


def test_our_own_sheet_gives_the_cost_of_each_alternative_and_none_is_dear(monkeypatch):
    solution = first_come_solution(thesis_problem(std_dev=30, orders=3, dates=29, quote_alternatives=True))

    def listed():
        header, *rows = result_pages(solution)[-1].rows[2:]
        return [dict(zip(header, row, strict=True)) for row in rows]

    cheap = listed()
    on_quotes = [row[2:5] for page in quote_pages(solution).values() for row in page.rows if "Alternative" in row]
    assert on_quotes == [[row["Price"], row["Due date"], row["Quantity"]] for row in cheap]
    monkeypatch.setattr(quotes, "MOST_GIVEN_UP", 1.0)
    every, offered = listed(), {f"R{line.order + 1}": line.profit for line in solution.dtdp.accepted}
    for row in every:
        units = row["Quantity"]
        profit = units * (row["Price"] - 0.2) - 0.002 * units * (units + 1) / 2
        assert row["Cost to us"] == pytest.approx(offered[row["Retailer"]] - profit)
    assert 0 < len(cheap) < len(every)
    assert cheap == [row for row in every if row["Cost to us"] <= 0.02 * offered[row["Retailer"]]]


def quote_table(solution, contract=None):
    page = quote_pages(solution, contract)["A"]
    return dict(zip(page.rows[1], page.rows[2], strict=True)), page.rows[-2][0], page


def test_a_dtdp_quote_states_its_guarantee_and_an_fwpt_quote_keeps_the_column_empty():
    solution = first_come_solution(Problem([thesis_order()], Timeline(0, 200, 480, 2200)))
    row, conditions, _ = quote_table(solution)
    assert row["Guaranteed quantity"] == row["Expected quantity"] == 97
    assert "We guarantee the quantity shown by its due date" in conditions
    row, conditions, page = quote_table(solution, Contract.FWPT)
    assert page.rows[1][7:] == ["Order value", None, "Penalty for lateness"]
    assert "guarantee" not in conditions


def test_what_was_asked_stands_beside_what_is_offered():
    asked = {"order_quantity": 87, "cv": 0.2, "requested_date": 50, "mean_demand": None, "std_dev": None}
    problem = Problem([thesis_order(**asked)], Timeline(0, 50, 250, 2050, (250,)))
    row, *_ = quote_table(solve_problem(problem, ["dtdp"]))
    assert [row[title] for title in ("Quantity you asked for", "Date you asked for", "Market price")] == [87, 50, 0.75]
    assert [row[title] for title in ("Guaranteed quantity", "Due date", "Price")] == [80, 250, 0.72]


def test_a_late_delivery_is_expected_after_its_transit():
    problem = Problem([thesis_order(transit_days=10)], Timeline(0, 50, 480, 2200))
    assert quote_table(solve_problem(problem, ["fwpt"]))[0]["Expected delivery"] == 97 + 10
