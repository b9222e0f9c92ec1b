"""Lines that are added together, and orders that share their names."""

from datetime import datetime

import pytest

from dtdp_xl import read_book, record_quotes, solve_problem, write_book
from dtdp_xl.inputs.reader import read_problem
from tests.exports import APRIL, HEADER, MARCH, MAY, SETTINGS, export, read_export
from tests.input_grids import book, faults, field

ONE = ["Ash", "Chair", 100, 10, APRIL]
LATER, DEARER = ["Ash", "Chair", 60, 10, MAY], ["Ash", "Chair", 30, 11, APRIL]
REPLY_HEADER = ["Retailer", "Product", "Price", "Due date", "Quantity", "Reply", "Requested date", "Market price"]


def reply(line, answer="accepted", asked=None):
    return [*line[:2], line[3], line[4], line[2], answer, *(asked or (line[4], line[3]))]


def agreed(lines, *replies):
    return field(read_export(lines, Replies=[REPLY_HEADER, *replies]), "agreed_quantity")


def test_equal_lines_are_added_and_the_others_are_told_apart():
    problem = read_export([ONE, LATER, [*ONE[:4], datetime(2027, 4, 1, 15, 30)], DEARER, ["Ash", "Bed", 1, 9, MAY]])
    assert [(order.order_quantity, order.qualifier) for order in problem.orders] == [
        (200, "2027-04-01 at 10"),
        (60, "2027-05-01"),
        (30, "2027-04-01 at 11"),
        (1, ""),
    ]
    assert "are added to it: row 4" in problem.warnings[-1]
    with_ids = read_export([[*ONE, "a"], [*ONE, "b"], [*ONE, "a"]], header=[*HEADER, "Order ID"])
    assert [(order.order_quantity, order.qualifier) for order in with_ids.orders] == [(200, ""), (100, "")]


def test_what_one_line_states_holds_for_the_order_and_two_must_agree():
    header = [*HEADER, "Unit cost", "Units made"]
    for lines in ([[*ONE, None, 5], [*ONE, 3, 7]], [[*ONE, 3, 7], [*ONE, None, 5]]):
        (order,) = read_export(lines, header=header).orders
        assert (order.unit_cost, order.units_made) == (3, 12)
    assert "give each an Order ID" in faults(export([[*ONE, 2, 0], [*ONE, 3, 0]], header=header))["Orders!F3"]


def test_a_forecast_is_never_added_but_may_have_another_date():
    assert "row 2 has the same" in faults(book({"Retailer": list("AAC")}))["Orders!A3"]
    dated = read_problem(book({"Retailer": list("AAC"), "Requested date": [1200, 1500, None]}))
    assert field(dated, "qualifier") == ["1,200", "1,500", ""]


def test_a_what_if_on_price_or_date_keeps_the_orders_and_their_replies():
    grids = export([ONE, DEARER, LATER], Replies=[REPLY_HEADER, reply(DEARER)])
    keys = field(read_problem(grids), "key")
    for overrides, factors in (
        ({"Market price": 9.0}, {}),
        ({}, {"Market price": 1.1}),
        ({"Requested date": MARCH}, {}),
    ):
        problem = read_problem(grids, overrides, factors=factors)
        assert (field(problem, "key"), field(problem, "agreed_quantity")) == (keys, [None, 30, None])


def test_a_reply_finds_its_order_by_as_much_as_it_takes():
    assert agreed([LATER, ONE, DEARER], reply(ONE)) == [None, 100, None]
    assert agreed([LATER, ONE], reply(ONE, asked=(APRIL, None))) == [None, 100]
    assert agreed([LATER, ONE], reply(ONE, asked=(APRIL, 9.5))) == [None, 100]
    assert agreed([ONE, DEARER], reply(ONE, asked=(APRIL, 9.5)), reply(DEARER)) == [100, 30]
    moved = read_export([LATER], Replies=[REPLY_HEADER, reply(ONE)])
    assert (field(moved, "agreed_quantity"), "another Requested date" in moved.warnings[0]) == ([100], True)
    assert agreed([LATER], reply(ONE, "shipped")) == [None, 100]
    dates = {"Season start": MARCH, "Production end": MAY}
    undated = read_export([ONE[:4]], dates, Replies=[REPLY_HEADER, reply(ONE, "shipped")])
    assert (field(undated, "reply"), undated.warnings) == (["shipped"], ())


@pytest.mark.parametrize(
    ("lines", "replies", "words"),
    [
        ([ONE, LATER], [reply(ONE, asked=(None, None))], "2 on Orders match: give its Requested date"),
        ([ONE, DEARER], [reply(ONE, asked=(APRIL, 9.5))], "give its Market price"),
        ([LATER], [reply(ONE), reply(LATER)], "put the order back"),
        ([DEARER], [reply(ONE), reply(DEARER)], "put the order back"),
        ([["Birch", *ONE[1:]]], [reply(ONE, None)], "put the order back"),
        ([["Ash Home", *ONE[1:]]], [reply(ONE, "shipped")], '"Ash Home / Chair"'),
        ([["Ash", "Chairs", *ONE[2:]]], [reply(ONE, "shipped")], '"Ash / Chairs"'),
    ],
)
def test_a_reply_that_fits_no_one_order_is_a_fault(lines, replies, words):
    found = faults(export(lines, Replies=[REPLY_HEADER, *replies]))
    assert (list(found), words in found["Replies!A2"]) == (["Replies!A2"], True)


def test_a_shipped_order_may_leave_a_book_of_like_codes():
    shipped = reply(["C1307", "22065", *ONE[2:]], "shipped")
    assert agreed([["C1308", "22065", *ONE[2:]], ["C1307", "22066", *ONE[2:]]], shipped) == [None, None, 100]


def test_wanted_quantity_counts_from_the_last_row():
    def wish(*rows):
        replies = [[*reply([*ONE[:2], units, *ONE[3:]]), wanted] for units, wanted in rows]
        problem = read_export([ONE], Replies=[[*REPLY_HEADER, "Wanted quantity"], *replies])
        return problem.orders[0].wanted_quantity, len(problem.warnings)

    assert wish((100, 150)) == wish((100, 150), (120, 150)) == (150, 0)
    assert wish((100, 150), (150, None)) == (None, 0)
    assert wish((100, 150), (170, None)) == wish((100, 80)) == (None, 1)


def test_quotes_and_changes_follow_an_order_that_gains_and_loses_siblings():
    tables = {"Orders": [HEADER, ONE], "Settings": SETTINGS}

    def changes(*lines):
        tables["Orders"] = [HEADER, *lines]
        write_book(solve_problem(read_book(tables), ["dtdp"]), tables)
        return [(row[2], row[-1]) for row in tables.get("Changes", [])[3:]]

    changes(ONE)
    record_quotes(tables)
    assert changes(LATER, DEARER, ONE) == [
        ("New order, accepted", "2027-05-01"),
        ("New order, accepted", "2027-04-01 at 11"),
    ]
    assert field(read_book(tables), "reply") == [None, None, "held"]
    assert changes(LATER, ONE) == [("No longer on Orders", "2027-04-01 at 11")]
    record_quotes(tables)
    assert field(read_book(tables), "agreed_quantity") == [60, 100]
