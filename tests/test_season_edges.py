"""What the sheets and warnings say when a season does not go as planned."""

from datetime import datetime

import pytest

from dtdp_xl import InputError, read_book, record_quotes, solve_problem, write_book
from dtdp_xl.api import quotes_to_record
from dtdp_xl.solving import check_problem

REPLY = ["Retailer", "Price", "Due date", "Quantity", "First quantity", "Reply", "Line"]


def april(day):
    return datetime(2027, 4, day)


def season(*replies, first=None, **settings):
    """Three orders of 85.5 hours each. The season starts on Monday 5 April, and Today is a week later."""
    terms = {"Retail price": 20, "Market price": 12, "Unit cost": 6, "Mean demand": 900, "Std dev": 180}
    orders = [{"Retailer": name, "Minutes per unit": 6, "Tardiness cost": 0.05, **terms} for name in "ABC"]
    orders[0] |= first or {}
    times = {"Production start": datetime(2027, 3, 1), "Season start": april(5), "Today": april(12)}
    times |= {"Production end": datetime(2027, 5, 14), "Season end": datetime(2027, 8, 31)}
    return {"Orders": orders, "Settings": times | settings, "Replies": [REPLY, *replies]}


def solved(book):
    solution = solve_problem(read_book(book))
    write_book(solution, book)
    return solution


def warns(solution, words):
    return any(words in warning for warning in solution.warnings)


@pytest.mark.parametrize("must_accept", ["no", "yes"])
@pytest.mark.parametrize("error", [0, 0.1])
def test_an_enquiry_after_its_latest_due_date_is_too_late(must_accept, error):
    first = {"Enquiry date": april(12), "Latest due date": april(8), "Units made": 2000, "Must accept": must_accept}
    book = season(first=first, **{"Demand error": error, "Time limit": 0.2})
    solved(book)
    for sheet in ("Plan", "Baseline"):
        (row,) = (row for row in book[sheet] if row and row[0] == "A")
        assert row[3] == "Too late: there is no delivery date left before its Latest due date."


def test_a_late_first_delivery_is_told_from_the_rest():
    book = season(["A", 12, datetime(2027, 5, 10), 800, 120, "accepted"])
    assert warns(solved(book), "finishes its first part on 2027-04-13, and the rest on")
    titles, cells = book["Quotes"][1:3]
    quoted = dict(zip(titles, cells, strict=False))
    assert quoted["First delivery expected"] == april(14)
    assert "Expected delivery" not in quoted


@pytest.mark.parametrize(("due", "first_quantity"), [(april(5), None), (april(19), None), (april(30), 300)])
def test_an_hour_in_the_backlog_is_worth_no_more_than_any_order_earns_in_one(due, first_quantity):
    solution = solved(season(["A", 12, due, 800, first_quantity, "accepted"]))
    assert solution.dtdp.broken_promises
    most_in_a_day = (12 - 6) * 80
    assert 0 < max(time.value for time in solution.dtdp.time_values) <= most_in_a_day
    assert all(time.due > solution.problem.timeline.now for time in solution.dtdp.time_values if time.binds)


@pytest.mark.parametrize(
    ("due", "first_quantity", "words"), [(april(9), None, "a date that has passed"), (april(30), 200, "First quantity")]
)
def test_a_counter_offer_that_comes_too_late_is_explained(due, first_quantity, words):
    assert warns(solved(season(["A", 12, due, 800, first_quantity, "counter"])), words)


@pytest.mark.parametrize(("line", "is_doubted"), [("Own", True), ("Hired", False)])
def test_a_shipped_order_that_had_been_moved_is_pointed_out_once(line, is_doubted):
    book = season(["A", 12, april(30), 800, None, "accepted", line], first={"Line": "Own; Hired"})
    book["Calendar"] = [["Date", "Hours", "Line"], *([april(day), 0, "Own"] for day in range(12, 30))]
    solved(book)
    book["Replies"][1][5] = "shipped"
    assert warns(solved(book), "costed on another line") is is_doubted
    assert not warns(solved(book), "costed on another line")


def test_a_check_refuses_a_method_that_a_solve_would():
    with pytest.raises(InputError, match="Model II"):
        check_problem(read_book(season(first={"Line": "Own; Hired"}, Method="model-2")))


def test_the_quotes_recorded_are_those_of_the_only_plan():
    book = season()
    write_book(solve_problem(read_book(book), ["fwpt"]), book)
    record_quotes(book)
    header, *rows = book["Replies"]
    assert {row[header.index("Contract")] for row in rows} == {"fwpt"}


@pytest.mark.parametrize("contract", ["dtdp", "fwpt"])
@pytest.mark.parametrize("quote_under", ["dtdp", "fwpt"])
def test_recording_other_offers_than_those_on_quotes_is_pointed_out(contract, quote_under):
    book = season(**{"Quote under": quote_under})
    solved(book)
    assert ("do not send" in quotes_to_record(book, contract, None, None, None).message) is (contract != quote_under)


def test_an_hour_that_kept_promises_fill_is_worth_no_more_than_any_order_earns_in_one():
    solution = solved(season(["A", 12, april(19), 400, None, "accepted"]))
    assert not solution.dtdp.broken_promises
    assert 0 < max(time.value for time in solution.dtdp.time_values) <= (12 - 6) * 80
