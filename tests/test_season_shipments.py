"""Goods that are made or shipped: their penalties, their lines' costs, and the account. Every figure is by hand."""

from datetime import datetime

import pytest

from dtdp_xl import InputError, read_book, record_quotes, solve_problem, write_book

SHIPMENT = ["Retailer", "Product", "Date", "Quantity", "Line"]
REPLY = ["Retailer", "Product", "Price", "Due date", "Quantity", "First quantity", "Reply", "Line"]
ROUTING = [["Product", "Line", "Unit cost"], ["Tent", "Own", 6], ["Tent", "Hired", 9]]


def march(day):
    return datetime(2027, 3, day)


def book(*shipments, reply="accepted", line=None, first=None, order=None, settings=None, **sheets):
    """1,000 tents at a margin of 6 are due on Monday 15 March, at 0.1 a day. Today is a week later."""
    terms = {"Retailer": "Ash", "Product": "Tent", "Retail price": 20, "Market price": 12, "Unit cost": 6}
    terms |= {"Mean demand": 1000, "Std dev": 0, "Minutes per unit": 3, "Tardiness cost": 0.1} | (order or {})
    times = {"Production start": march(1), "Season start": march(8), "Production end": datetime(2027, 4, 30)}
    times |= {"Season end": datetime(2027, 8, 31), "Today": march(22), "Lateness": "calendar days"} | (settings or {})
    rows = [["Ash", "Tent", *row] for row in shipments]
    replies = [REPLY, ["Ash", "Tent", 12, march(15), 1000, first, reply, line]]
    return {"Orders": [terms], "Settings": times, "Replies": replies, "Shipments": [SHIPMENT, *rows]} | sheets


def solved(tables):
    solution = solve_problem(read_book(tables))
    write_book(solution, tables)
    assert solution.fwpt.profit == pytest.approx(solution.dtdp.profit) or not solution.problem.arrays.is_agreed.all()
    return solution


def warns(solution, words):
    return any(words in warning for warning in solution.warnings)


def faults(tables):
    with pytest.raises(InputError) as error:
        read_book(tables)
    return {f"{issue.sheet}!{issue.cell}": issue.message for issue in error.value.issues}


@pytest.mark.parametrize(("made", "days"), [(999, 8), (1000, 7)])
def test_the_penalty_stays_until_the_goods_are_seen_to_leave(made, days):
    solution = solved(book(order={"Units made": made}))
    assert solution.dtdp.profit == pytest.approx(6000 - 100 * days)
    assert warns(solution, "If the goods have left, enter the date") is (made == 1000)


@pytest.mark.parametrize(
    ("shipments", "changes", "penalty"),
    [
        ([(march(15), 1000)], {}, 0),
        ([(march(12), 400), (march(22), 600)], {}, 60 * 7),
        ([(march(12), 400), (march(22), 600)], {"settings": {"Lateness": "machine time"}}, 60 * 5),
        ([(march(22), 1000)], {"settings": {"Lateness": "machine time", "Production end": march(16)}}, 100 * 5),
        ([(march(15), 1000)], {"order": {"Transit days": 2}}, 100 * 2),
        ([(march(15), 700), (march(10), 300)], {"first": 400}, 30 * 2 + 10 * 7),
        ([(march(17), 600)], {"reply": "shipped"}, 60 * 2),
        ([(march(17), 1000)], {"reply": None}, 100 * 2),
    ],
)
def test_shipments_pay_for_the_days_that_they_left_late(shipments, changes, penalty):
    solution = solved(book(*shipments, **changes))
    assert solution.dtdp.account == pytest.approx((6000 - penalty, 0, 0, penalty, 0, 0))
    assert warns(solution, "marked as shipped with no date") is (changes.get("reply") == "shipped")


def test_only_the_units_that_have_not_left_are_made_and_wait():
    plan = solved(book((march(16), 840))).dtdp
    (lot,) = plan.accepted[0].lots
    assert (lot.to_make, lot.to_ship, lot.machine_time) == (160, 160, pytest.approx(1))
    assert plan.account == pytest.approx((840 * 6 - 84, 160 * 6 - 16 * 8, 0, 84, 0, 0))


def test_a_part_shipment_is_earned_even_if_the_rest_can_never_be_made():
    plan = solved(book((march(16), 400), settings={"Production end": march(19)})).dtdp
    assert (plan.accepted, plan.profit, plan.bound) == ((), pytest.approx(2360), pytest.approx(2360))
    assert plan.broken_promises[0].is_proven


def test_an_overdue_promise_from_stock_is_late_and_takes_none_from_one_that_can_be_kept():
    tables = book(Products=[["Product", "Stock"], ["Tent", 1000]])
    plan = solved(tables).dtdp
    assert (plan.profit, plan.accepted[0].from_stock, len(plan.broken_promises)) == (6000 - 700, 1000, 1)
    tables["Orders"].append(tables["Orders"][0] | {"Retailer": "Birch", "Tardiness cost": 0})
    tables["Replies"].append(["Birch", "Tent", 12, march(23), 1000, None, "accepted"])
    assert [promise.order for promise in solved(tables).dtdp.broken_promises] == [0]


@pytest.mark.parametrize(
    "changes",
    [
        {"line": "Hired", "order": {"Units made": 900}},
        {"line": "Own", "order": {"Units made": 900, "Made on": "hired"}},
        {"line": "Hired", "order": {"Units made": 900, "Line": "Own"}},
        {"line": "Own", "Shipments": [SHIPMENT, ["Ash", "Tent", march(5), 900, "Hired"]]},
    ],
)
def test_units_keep_the_cost_of_the_line_that_made_them(changes):
    tables = book(settings={"Today": march(8)}, Routing=ROUTING, **changes)
    for _ in range(2):
        (planned,) = solved(tables).dtdp.accepted
        assert (planned.line, planned.profit) == ("Own", pytest.approx(900 * 3 + 100 * 6))


def test_with_no_line_on_replies_they_keep_that_of_the_last_plan():
    tables = book(settings={"Today": march(1)}, order={"Line": "Hired"}, Routing=ROUTING)
    solved(tables)
    tables["Orders"][0] |= {"Line": None, "Units made": 900}
    for today in (8, 8, 9):
        tables["Settings"]["Today"] = march(today)
        assert solved(tables).dtdp.profit == pytest.approx(900 * 3 + 100 * 6)


def test_a_new_quote_on_another_line_does_not_move_the_units_that_are_made():
    tables = book(
        reply="declined", line="Hired", order={"Units made": 900}, settings={"Today": march(1)}, Routing=ROUTING
    )
    quoted = solved(tables).dtdp
    record_quotes(tables)
    assert (quoted.accepted[0].line, solved(tables).dtdp.profit) == ("Own", pytest.approx(quoted.profit))


@pytest.mark.parametrize(("shipped", "stock", "written_off"), [(0, 0, 500), (0, 200, 300), (0, 900, 0), (100, 0, 400)])
def test_units_made_for_a_lost_order_remain_a_cost_less_those_in_stock(shipped, stock, written_off):
    products = [["Product", "Stock"], ["Tent", stock]]
    shipments = [(march(15), shipped)] * bool(shipped)
    plan = solved(book(*shipments, reply="lost", order={"Units made": 500}, Products=products)).dtdp
    assert plan.account == pytest.approx((6 * (shipped - written_off), 0, 0, 0, 6 * written_off, 0))
    assert (plan.profit, plan.status) == (plan.account.earned, "optimal")


@pytest.mark.parametrize("stock", [300, 100])
def test_stock_that_seems_to_have_shipped_is_questioned(stock):
    tables = book(settings={"Today": march(10)}, Products=[["Product", "Stock"], ["Tent", 300]])
    solved(tables)
    tables["Shipments"].append(["Ash", "Tent", march(10), 200])
    tables["Products"][1][1] = stock
    assert warns(solved(tables), "lower Stock on Products") is (stock == 300)


def test_changes_add_up_when_an_order_is_lost():
    tables = book(order={"Units made": 500}, settings={"Today": march(8)})
    solved(tables)
    tables["Replies"][1][6] = "lost"
    solved(tables)
    assert tables["Changes"][3][2:4] == ["Lost", pytest.approx(-6000 - 3000)]
    solved(tables)
    assert tables["Changes"][3:] == []


@pytest.mark.parametrize(
    ("row", "cell", "words"),
    [
        ([None, "Tent", march(15), 10], "A2", "a name"),
        (["Ash", "Tent", None, 10], "C2", "the day on which"),
        (["Ash", "Tent", march(15), None], "D2", "the units that left"),
        (["Ash", "Tent", march(15), -10], "D2", "not a return"),
        (["Ash", "Tent", march(15), 2.5], "D2", "whole number"),
        (["Ash", "Tent", march(15), 2000], "D2", "there twice"),
        (["Ash", "Tent", march(15), 10, "Third"], "E2", "a line that is on Routing"),
        (["Ash Ltd", "Tent", march(15), 10], "A2", '"Ash / Tent"'),
    ],
)
def test_a_row_that_cannot_be_used_is_a_fault_at_its_cell(row, cell, words):
    ((place, message),) = faults(book(Shipments=[SHIPMENT, row], Routing=ROUTING)).items()
    assert place == f"Shipments!{cell}"
    assert words in message


@pytest.mark.parametrize(
    ("row", "words", "shipped"),
    [
        (["Elm", "Stove", march(15), 10], "No order on Orders matches row 2", 0),
        (["Ash", "Tent", march(15), -10], "Skipped for a quantity of 0 or less: row 2", 0),
        (["Ash", "Tent", march(15), 1050], "more units have left than were agreed", 1050),
        (["Ash", "Tent", march(29), 10], "dated after Today: row 2", 10),
    ],
)
def test_an_odd_row_is_named(row, words, shipped):
    problem = read_book(book(Shipments=[SHIPMENT, row], settings={"Skip unusable rows": "yes"}))
    assert (problem.orders[0].units_shipped, warns(problem, words)) == (shipped, True)


def test_an_order_that_was_never_quoted_ships_on_what_it_asked_for():
    tables = book((march(17), 1000), Replies=[REPLY])
    assert "add a row for it on Replies" in faults(tables)["Shipments!A2"]
    tables["Orders"][0] |= {"Order quantity": 1000, "Requested date": march(16), "CV": 0.2}
    del tables["Orders"][0]["Mean demand"], tables["Orders"][0]["Std dev"]
    solution = solved(tables)
    assert (solution.dtdp.account.earned, warns(solution, "sold at the Market price")) == (pytest.approx(5900), True)


def test_orders_of_the_same_names_are_told_apart_by_their_date():
    tables = book((march(15), 100), Replies=[REPLY])
    asked = {"Retailer": "Ash", "Product": "Tent", "Retail price": 20, "Market price": 12, "Unit cost": 6}
    asked |= {"Order quantity": 100, "CV": 0.2, "Minutes per unit": 3}
    tables["Orders"] = [asked | {"Requested date": march(day)} for day in (15, 29)]
    assert "give its Requested date" in faults(tables)["Shipments!A2"]
    tables["Shipments"] = [[*SHIPMENT, "Requested date"], ["Ash", "Tent", march(15), 100, None, march(29)]]
    assert [order.units_shipped for order in read_book(tables).orders] == [0, 100]


@pytest.mark.parametrize(("title", "on_columns"), [("Shipments", None), ("Shipments", "Shipments"), ("VL06", "VL06")])
def test_a_delivery_export_is_read_through_columns(title, on_columns):
    headers = {"Retailer": "Ship-to", "Product": "Material", "Date": "Goods issue", "Quantity": "Picked"}
    tables = book(Columns=[["Column", "Header", "Sheet"], *([*pair, on_columns] for pair in headers.items())])
    del tables["Shipments"]
    tables[title] = [["Deliveries"], [], ["Order no", *headers.values()], [4711, "ASH", "Tent", march(16), 1000]]
    assert solved(tables).dtdp.account.earned == pytest.approx(5900)


def test_a_sheet_of_that_name_with_other_columns_is_named_first_and_stops_nothing():
    solution = solved(book(Shipments=[["Customer", "Carrier", "Weight"], ["Ash", "Rail", 12]]))
    assert solution.warnings[0].startswith("Shipments: This sheet is not used")


def test_a_cut_order_is_questioned_unless_the_rest_has_shipped():
    order = {"Order quantity": 700, "CV": 0.2, "Mean demand": None, "Std dev": None}
    assert warns(read_book(book(order=order)), "the Order quantity is now 700")
    assert not warns(read_book(book((march(15), 300), order=order)), "the Order quantity is now")


def two_runs(*shipments, **settings):
    """Ash's tents and Birch's are one run on our own line, unless Birch's are made on the hired one."""
    tables = book(*shipments, line="Own", order={"Set-up cost": 400}, Routing=ROUTING)
    tables["Settings"] |= {"Set-ups": "per run", "Today": march(1)} | settings
    tables["Orders"].append(tables["Orders"][0] | {"Retailer": "Birch"})
    tables["Replies"].append(["Birch", "Tent", 12, march(29), 1000, None, "accepted", "Own"])
    return tables


def test_the_profit_stays_as_planned_while_a_run_is_made_and_shipped():
    tables = two_runs()
    assert solved(tables).dtdp.account == pytest.approx((0, 11_600, 0, 0, 0, 0))
    tables["Settings"]["Today"], tables["Lines"] = march(8), [["Line", "Set up for"], ["Own", "Tent"], ["Hired"]]
    tables["Orders"][0]["Units made"] = 800
    assert solved(tables).dtdp.account == pytest.approx((-400, 12_000, 0, 0, 0, 400))
    tables["Settings"]["Today"] = march(29)
    tables["Shipments"] += [["Ash", "Tent", march(15), 1000], ["Birch", "Tent", march(29), 1000]]
    solution = solved(tables)
    assert solution.dtdp.account == pytest.approx((11_600, 0, 0, 0, 0, 400))
    assert [planned.profit for planned in solution.dtdp.accepted] == pytest.approx([5800, 5800])
    assert warns(solution, "one set-up for each product and line that has made units: 1 so far, for 400.00")


@pytest.mark.parametrize(("line", "typed", "paid"), [("Hired", None, 800), ("Own", 1200, 1200), ("Own", 0, 0)])
def test_each_line_has_its_own_run_unless_the_planner_knows_better(line, typed, paid):
    tables = two_runs((march(15), 1000), **{"Today": march(29), "Set-ups paid": typed})
    tables["Shipments"].append(["Birch", "Tent", march(29), 1000, line])
    solution = solved(tables)
    assert solution.dtdp.profit == pytest.approx(12_000 - 3000 * (line == "Hired") - paid)
    assert warns(solution, "as Set-ups paid") is (typed is None)


@pytest.mark.parametrize(("setups", "shipments"), [("per order", [(march(1), 10)]), ("per run", [])])
def test_set_ups_paid_that_nothing_bears_are_named(setups, shipments):
    solution = solved(two_runs(*shipments, **{"Set-ups": setups, "Set-ups paid": 900}))
    assert (solution.dtdp.account.setups_paid, warns(solution, "Set-ups paid is not used")) == (0, True)
