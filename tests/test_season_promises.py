"""Promises from one solve to the next: kept while they fit, and broken at the least cost when they do not."""

from dataclasses import replace

import numpy as np
import pytest

from dtdp_xl import Problem, ProductionLine, Route, Settings, read_book, record_quotes, solve_problem, write_book
from dtdp_xl.planning import planner
from dtdp_xl.planning.typed import commitments
from tests.builders import thesis_order
from tests.planning.test_plants import TIMELINE, promised
from tests.random_seasons import Season, by_name

TIMES = {"Production start": 0, "Season start": 100, "Production end": 200, "Season end": 900, "Due dates": 3}


def solved(tables, contracts=("dtdp",), **overrides):
    solution = solve_problem(read_book(tables, overrides=overrides), contracts)
    write_book(solution, tables)
    return solution


def order(name, units, **more):
    figures = {"Retail price": 20, "Market price": 12, "Unit cost": 6, "Mean demand": units, "Std dev": 0}
    return {"Retailer": name, "Product": "P", **figures, "Time per unit": 1, "Tardiness cost": 0.01} | more


def full_lines(seed, **settings):
    """More orders than three lines can make, so that the plan leaves next to no time free."""
    rng = np.random.default_rng(seed)
    orders = [order(f"R{number}", int(rng.integers(12, 45)), Product=f"P{number % 3}") for number in range(14)]
    routing = [[f"P{product}", line, rng.uniform(0.8, 1.6), 3] for product in range(3) for line in "ABC"]
    routing = [["Product", "Line", "Time per unit", "Set-up time"], *routing]
    return {"Orders": orders, "Settings": TIMES | {"Time limit": 0.5, "Price step": 0.5} | settings, "Routing": routing}


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(commitments, "keeping_most_promises", lambda *_: pytest.fail("The quoted plan was not found."))


@pytest.mark.parametrize("seed", range(2))
def test_the_lines_on_replies_keep_every_promise_with_no_plan_and_no_search(seed, no_search):
    tables = full_lines(seed, **{"Production end": 100})
    quoted = solved(tables).dtdp
    record_quotes(tables)
    inputs = {title: tables[title] for title in ("Orders", "Settings", "Routing", "Replies")}
    assert solved(inputs, **{"Time limit": 1e-6}).dtdp.profit >= quoted.profit - 1e-9


@pytest.mark.parametrize("seed", range(2))
def test_so_does_the_last_plan_with_runs_splits_and_stock_under_both_contracts(seed, no_search):
    tables = full_lines(
        seed, **{"Set-ups": "per run", "Split delivery": "yes", "Season start": 30, "Production end": 80}
    )
    tables["Products"] = [["Product", "Stock"], ["P0", 25], ["P1", 9]]
    quoted = solved(tables).dtdp
    assert any(each.first_quantity for each in quoted.accepted)
    assert any(each.from_stock for each in quoted.accepted)
    record_quotes(tables)
    again = solved(tables, ("dtdp", "fwpt"), **{"Time limit": 1e-6})
    assert again.dtdp.profit >= quoted.profit - 1e-9


@pytest.mark.parametrize("step", [1, -1])
def test_a_broken_promise_goes_on_the_line_where_it_costs_least(step):
    routes = [Route("Dear", unit_cost=0.6), Route("Cheap", unit_cost=0.1)][::step]
    orders = [promised("A", 200, 150, routes=routes, holding_cost=0), promised("B", 200, 40, holding_cost=0)][::step]
    lines = [ProductionLine(route.line) for route in routes]
    plan = solve_problem(Problem(orders, replace(TIMELINE, today=100), lines=lines), ["dtdp"]).dtdp
    assert (plan.profit, plan.status) == (pytest.approx(150 * (0.6 - 0.0003 * 50) + 40 * 0.5), "optimal")


def test_the_promise_that_breaks_is_the_cheapest_once_it_is_hastened():
    orders = [promised("A", 200, 60), promised("B", 220, 90), thesis_order("C")]
    plan = solve_problem(Problem(orders, replace(TIMELINE, today=100)), ["dtdp"]).dtdp
    assert ([promise.order for promise in plan.broken_promises], round(plan.profit, 2)) == ([1], 97.20)
    assert (plan.status, plan.gap_is_haste) == ("feasible", True)


def test_a_newly_broken_promise_leads_changes_and_unrecorded_work_is_asked_for():
    replies = [["Retailer", "Price", "Due date", "Quantity", "Reply"], ["B", 12, 100, 60, "accepted"]]
    tables = {"Orders": [order("A", 30), order("B", 60)], "Settings": dict(TIMES), "Replies": replies}
    solved(tables)
    tables["Settings"]["Today"] = 95
    solution = solved(tables)
    assert tables["Changes"][1][0].startswith("1 promise is newly broken.")
    assert [(row[0], row[2] == "Promise broken") for row in tables["Changes"][3:]] == [("B", True), ("A", False)]
    assert solution.warnings[1].startswith("B / P: the last plan had finished these by Today")


@pytest.mark.parametrize("is_of_release_0_2", [False, True])
@pytest.mark.parametrize(
    ("typed", "first"),
    [({"Quantity": 132}, 66), ({"Quantity": 102}, 54), ({"Quantity": 132, "First quantity": 42}, 42)],
)
def test_a_split_keeps_its_proportion_unless_its_first_quantity_is_typed_too(typed, first, is_of_release_0_2):
    row = {"Retailer": "A", "Price": 11, "Due date": 200, "Quantity": 120, "First quantity": 60, "Reply": "accepted"}
    row |= {"Reference": "Q-1"} | ({} if is_of_release_0_2 else {"Quoted quantity": 120})
    tables = {"Orders": [order("A", 120, **{"Case pack": 6})], "Settings": TIMES, "Replies": [row | typed]}
    for _ in range(2):
        assert solved(tables).dtdp.accepted[0].first_quantity == first


@pytest.mark.parametrize("contracts", [["dtdp"], ["dtdp", "fwpt"]])
def test_a_better_plan_with_whole_deliveries_is_the_plan(contracts, monkeypatch):
    plan = planner._plan

    def poor_with_splits(problem, contract, effort, *, splits=True):
        menu, found = plan(problem, contract, effort, splits=splits)
        return menu, replace(found, forecast=replace(found.forecast, expected_profit=0.0)) if splits else found

    monkeypatch.setattr(planner, "_plan", poor_with_splits)
    monkeypatch.setattr(
        planner, "side_by_side", lambda work, problem, each, *rest: [work(problem, c, *rest) for c in each]
    )
    problem = Problem([thesis_order(name) for name in "ABC"], TIMELINE, Settings(demand_error=0.1))
    whole = solve_problem(problem, ["dtdp"]).dtdp
    solution = solve_problem(replace(problem, settings=replace(problem.settings, split_delivery=True)), contracts)
    assert (solution.dtdp.profit, solution.unsplit) == (pytest.approx(whole.profit), None)
    assert solution.dtdp.expected_profit > 0


@pytest.mark.parametrize("seed", [9, 11])
def test_who_gets_the_stock_does_not_depend_on_the_order_of_the_rows(seed):
    season = Season(seed)
    book = season.sheets()
    assert any(season.stock.values())
    assert by_name(season.solved(book)) == by_name(
        season.solved(book | {"Orders": [book["Orders"][0], *book["Orders"][:0:-1]]})
    )


@pytest.mark.parametrize("seed", [0, 5, 9, 11, 12])
def test_a_random_season_adds_up(seed):
    """These are quick, and between them have both contracts, errors, stock, runs and pasted exports."""
    assert Season(seed).play()["steps"] >= 5
