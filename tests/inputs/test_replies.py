import pytest

from dtdp_xl import Reply, Terms
from tests.input_grids import book, faults, field, read

HEADER = ["Retailer", "Price", "Due date", "Quantity", "Valid until", "Reply", "First quantity"]
AGREED = {"Agreed price": [11, None, None], "Agreed due date": [1500, None, None], "Agreed quantity": [900, None, None]}


def first_order(*rows, columns=None, today=None):
    problem = read(columns, {"Today": today}, Replies=[HEADER, *rows])
    return problem.orders[0], problem.warnings


def agreed_terms(order):
    return order.agreed_price, order.agreed_due, order.agreed_quantity


@pytest.mark.parametrize(("today", "reply"), [(None, Reply.HELD), (100, Reply.HELD), (101, None)])
def test_a_quote_is_held_through_its_last_valid_day(today, reply):
    order, _ = first_order(["a", 12, 1500, 900, 100], today=today)
    assert (order.reply, order.is_agreed) == (reply, bool(reply))


def test_the_last_row_stands_and_earlier_refusals_count():
    rows = (
        ["A", 12, 1500, 900, 1, "declined"],
        ["A", 11.9, 1200, None, 1, "Declined"],
        ["A", 11, 1500, None, 1, "counter"],
    )
    order, warnings = first_order(*rows, today=50)
    assert order.declined == (Terms(12, 1500, 900), Terms(11.9, 1200))
    assert (order.counter, order.is_agreed, warnings) == (Terms(11, 1500), False, ())


def test_accepted_terms_outlive_their_quote():
    order, _ = first_order(["A", 12, 1500, 950, 1, "accepted", 300], columns={"Latest due date": [1100] * 3}, today=50)
    assert (*agreed_terms(order), order.agreed_first_quantity) == (12, 1500, 950, 300)


def test_a_bare_reply_means_the_terms_before_it():
    shipped = ["A", None, None, None, None, "shipped"]
    assert agreed_terms(first_order(["A", 12, 1500, 950, 1, "accepted"], shipped)[0]) == (12, 1500, 950)
    order, warnings = first_order(shipped, columns=AGREED)
    assert (agreed_terms(order), order.reply, warnings) == ((11, 1500, 900), Reply.SHIPPED, ())


def test_a_lost_order_gives_up_its_agreed_terms():
    order, _ = first_order(["A", None, None, None, None, "lost"], columns=AGREED)
    assert not order.is_committed


@pytest.mark.parametrize(
    ("rows", "columns", "words"),
    [
        ([["A", 12, 1500, 900, None, "accepted"]], AGREED, "in place of the other agreed terms"),
        ([["A", 12, 1500, 900, None, "declined"]], AGREED, "has agreed terms on Orders"),
        ([["A", 12, 1500, 900, None, "accepted"], ["A", 13, 1500, 900]], None, "accepted in an earlier row"),
        ([["Gone", 12, 1500, 900, None, "shipped"]], None, "No order on Orders matches row 2"),
        ([["Typo", None, None, None, None, "lost"]], None, "No order on Orders matches row 2"),
        ([["A", 12, 1500, 900, None, "accepted"], ["A", 12, 1800, 100, None, "accepted"]], None, "an earlier row"),
        ([["A", 12, 1500, 900, None, "accepted"], ["A", 12, 1500, 300, None, "shipped"]], None, "still to come"),
        ([["A", 12, 1500, 900, None, "shipped"], ["A", 12, 1500, 900, None, "accepted"]], None, "planned again"),
        ([["A", 11, 1500, 900, 200], ["A", 12, 1500, 900, 100, "declined"]], None, "has been sorted"),
    ],
)
def test_a_row_that_overrules_or_is_overruled_is_warned_of(rows, columns, words):
    (warning,) = first_order(*rows, columns=columns)[1]
    assert words in warning


@pytest.mark.parametrize(
    ("row", "place", "words"),
    [
        (["A", 12, 1500, 900, None, "maybe"], "Replies!F2", "one of: accepted, counter, declined, lost, shipped"),
        (["A", 12, 1500, None, None, "accepted"], "Replies!D2", "a value"),
        (["A", 12, 1500, 900.5, None, "accepted"], "Replies!D2", "whole number"),
        (["A", -1, 1500, 900], "Replies!B2", "0 or more"),
        (["A", 12, 9000, 900], "Replies!C2", "before the season ends"),
        (["A", 12, 9000, None, None, "counter"], "Replies!C2", "before the season ends"),
        (["A", 0, 1500, None, None, "counter"], "Replies!B2", "above the salvage value"),
        (["A", 12, 1500, 900, None, None, 900], "Replies!G2", "fewer units"),
        (["A", 12, 1000, 900, None, None, 300], "Replies!C2", "after Season start"),
        (["A", None, None, None, None, "accepted"], "Replies!B2", "the terms that this reply is to"),
        (["Gone", 12, 1500, 900, None, "accepted"], "Replies!A2", "put the order back"),
        (["Gone", 12, 1500, 900], "Replies!A2", "put the order back"),
        ([None, 12, 1500, 900, None, "accepted"], "Replies!A2", "a name"),
    ],
)
def test_a_fault_names_its_cell(row, place, words):
    found = faults(book(Replies=[HEADER, row]))
    assert list(found) == [place]
    assert words in found[place]


def test_a_reply_must_tell_two_orders_apart():
    columns = {"Retailer": ["A", "A", "C"], "Order ID": ["1", "2", "3"]}
    assert "give its Order ID" in faults(book(columns, Replies=[HEADER, ["A", 12, 1500, 900]]))["Replies!A2"]
    rows = [[*HEADER, "Order ID"], ["A", 12, 1500, 900, None, None, None, 2], ["C", 12, 1500, 900]]
    assert [order.is_agreed for order in read(columns, Replies=rows).orders] == [False, True, True]


def test_a_shipped_order_costs_what_its_line_does():
    routing = [["Product", "Line", "Unit cost"], ["Hat", "Own", 5], ["Hat", "Hired", 8]]
    rows = [[*HEADER, "Product", "Line"], ["A", 12, 1500, 900, None, "shipped", None, "Hat", "hired"]]
    problem = read({"Product": ["Hat"] * 3}, Routing=routing, Replies=rows)
    assert problem.arrays.progress.made_on[0] == "Hired"
    assert problem.arrays.profit([0, 1], 900, 12).tolist() == [900 * (12 - 8)] * 2


@pytest.mark.parametrize(("price", "is_usable"), [(11, True), ("ask", False)])
def test_a_late_answer_is_to_the_quote_that_lapsed_and_never_to_an_older_one(price, is_usable):
    rows = [["A", 12, 1000, 950, 1, "declined"], ["A", price, 1500, 900, 20], ["A", None, None, None, None, "accepted"]]
    if is_usable:
        assert agreed_terms(first_order(*rows, today=50)[0]) == (11, 1500, 900)
    else:
        assert list(faults(book(None, {"Today": 50}, Replies=[HEADER, *rows]))) == ["Replies!B3"]


def test_a_late_answer_needs_whole_terms_in_the_quote_that_lapsed():
    rows = [["A", 12, 1000, 950, 1, "declined"], ["A", 11, 1500, None, 20], ["A", None, None, None, None, "accepted"]]
    assert list(faults(book(None, {"Today": 50}, Replies=[HEADER, *rows]))) == ["Replies!B4"]


def test_a_reply_may_leave_out_the_product_where_that_is_unambiguous():
    columns = {"Retailer": ["A", "B", "B"], "Product": ["Hat", "Hat", "Cap"], "Order ID": ["1", "2", "3"]}
    lost = [Reply.LOST, None, None]
    assert field(read(columns, Replies=[["Retailer", "Reply"], ["a", "lost"]]), "reply") == lost
    by_id = [["Retailer", "Product", "Order ID", "Reply"], ["B", None, 3, "lost"]]
    assert field(read(columns, Replies=by_id), "reply") == lost[::-1]
    assert "give its Product" in faults(book(columns, Replies=[["Retailer", "Reply"], ["B", "lost"]]))["Replies!A2"]


def test_a_lost_quote_may_outlive_its_order():
    assert first_order(["Gone", 12, 1500, 900, None, "lost"])[1] == ()


@pytest.mark.parametrize("name", ["Reply", "Responses"])
def test_replies_under_another_name_are_not_passed_over_in_silence(name):
    (warning,) = read(**{name: [HEADER, ["A", 12, 1500, 900, None, "accepted"]]}).warnings
    assert "The nearest known name is Replies" in warning
