"""Next week's export of open orders is pasted over Orders."""

from datetime import datetime

import pytest

from dtdp_xl import read_book, record_quotes
from dtdp_xl.books.adapters import read_inputs
from dtdp_xl.studies.sweep import run_sweep
from tests.test_season_shipments import ROUTING, book, faults, march, solved, warns

EXPORT = ["Retailer", "Product", "Order quantity", "Market price", "Requested date"]
ASH, BIRCH = ["Ash", "Tent", 1000, 12, march(15)], ["Birch", "Stove", 500, 10, march(29)]


def first_week():
    """Both orders are quoted as they asked, and accept: Ash at a margin of 6,000, and Birch at one of 3,000."""
    settings = {"Production start": march(1), "Season start": march(8), "Season end": datetime(2027, 8, 31)}
    settings |= {"Retail price": "200%", "CV": 0.2, "Tardiness cost": "1%", "Lateness": "calendar days"}
    products = [["Product", "Unit cost", "Minutes per unit", "Stock"], ["Tent", 6, 3, 0], ["Stove", 4, 3, 0]]
    tables = {"Orders": [EXPORT, ASH, BIRCH], "Settings": settings, "Products": products}
    solved(tables)
    record_quotes(tables)
    for retailer in ("Ash", "Birch"):
        reply(tables, retailer, Reply="accepted")
    tables["Settings"]["Today"] = march(22)
    tables["Shipments"] = [["Retailer", "Product", "Date", "Quantity", "Requested date"]]
    return tables


def reply(tables, retailer, **cells):
    header, *rows = tables["Replies"]
    rows = [dict(zip(header, row, strict=False)) | (cells if row[0] == retailer else {}) for row in rows]
    header = list(dict.fromkeys([*header, *cells]))
    tables["Replies"] = [header, *([row.get(title) for title in header] for row in rows)]


def shipped(units=1000):
    tables = first_week()
    tables["Shipments"].append(["Ash", "Tent", march(17), units, None])
    return tables


@pytest.mark.parametrize(
    ("units", "cells", "earned"),
    [
        (1000, {}, 6000 - 240),
        (600, {"Reply": "shipped"}, 6000 - 144),
        (600, {"Reply": "lost"}, 3600 - 144),
        (600, {"Reply": "lost", "Units made": 700}, 3600 - 144 - 600),
    ],
)
def test_a_closed_order_stays_in_the_account_when_it_leaves_the_export(units, cells, earned):
    tables = shipped(units)
    reply(tables, "Ash", **cells)
    before = solved(tables).dtdp.account
    tables["Orders"] = [EXPORT, BIRCH]
    solution = solved(tables)
    assert solution.dtdp.account == before
    assert before[:3] == pytest.approx((earned, 3000, 0))
    assert not warns(solution, "No order on Orders")
    assert tables["Changes"][3:] == []


def test_so_does_one_that_a_row_of_its_own_closes_and_whose_goods_go_to_stock():
    tables = shipped(600)
    reply(tables, "Ash", **{"Units made": 700})
    tables["Replies"].append(
        [{"Retailer": "Ash", "Product": "Tent", "Reply": "lost"}.get(t) for t in tables["Replies"][0]]
    )
    tables["Orders"], tables["Products"][1][3] = [EXPORT, BIRCH], 60
    assert solved(tables).dtdp.account.earned == pytest.approx(3600 - 144 - 240)


@pytest.mark.parametrize("is_on_orders", [True, False])
def test_one_whose_costs_are_not_known_is_named_with_the_cure(is_on_orders):
    tables = shipped()
    tables["Orders"] = [[*EXPORT, "Unit cost"], [*BIRCH, 4]] if is_on_orders else [EXPORT, BIRCH]
    if not is_on_orders:
        del tables["Products"][1]
    solution = solved(tables)
    assert (solution.dtdp.account.earned, warns(solution, "so those goods are not in the account")) == (0, True)
    assert warns(solution, "give Unit cost on Products or Customers and not on Orders") is is_on_orders


def test_a_penalty_that_is_a_share_of_a_price_that_has_gone_is_not_taken_for_none():
    tables = shipped()
    reply(tables, "Ash", **{"Market price": None})
    tables["Orders"] = [EXPORT, BIRCH]
    assert warns(read_book(tables), "so those goods are not in the account")


def test_a_promise_that_is_not_all_shipped_may_not_leave():
    tables = shipped(600) | {"Orders": [EXPORT, BIRCH]}
    assert "put the order back" in faults(tables)["Replies!A2"]


def test_a_repeat_order_is_not_closed_by_the_shipments_of_the_one_before():
    tables = shipped() | {"Orders": [EXPORT, BIRCH, [*ASH[:4], datetime(2027, 4, 19)]]}
    (message,) = faults(tables).values()
    assert "If it is a new one, give the rows on Shipments their Requested date" in message
    reply(closed := dict(tables), "Ash", Reply="shipped")
    assert "give its Requested date" in faults(closed)["Shipments!A2"]
    tables["Replies"].insert(1, list(tables["Replies"][1]))
    tables["Shipments"][1][4] = march(15)
    for _ in range(2):
        assert solved(tables).dtdp.account[:3] == pytest.approx((5760, 3000, 6000))
    assert tables["Changes"][3:] == []
    record_quotes(tables)
    assert [order.reply for order in read_book(tables).orders] == ["accepted", "held", "shipped"]


@pytest.mark.parametrize(
    ("gone", "stays", "is_fault"),
    [("85123A", "85123B", False), ("Tent S", "Tent M", False), ("Sandpit", "Sand pit", True), ("Tent", "Tnet", True)],
)
def test_another_size_is_no_respelling_of_an_order_that_has_left(gone, stays, is_fault):
    tables = shipped() | {"Orders": [EXPORT, BIRCH, ["Ash", stays, *ASH[2:]]]}
    reply(tables, "Ash", Product=gone)
    tables["Shipments"][1][1] = tables["Products"][1][0] = gone
    tables["Products"].append([stays, 6, 3, 0])
    if is_fault:
        assert f"Ash / {stays}" in faults(tables)["Replies!A2"]
    else:
        assert [order.units_shipped for order in read_book(tables).orders] == [0, 0, 1000]


def test_units_made_that_a_paste_wipes_are_named_and_last_on_replies():
    tables = shipped() | {"Orders": [[*EXPORT, "Units made"], [*BIRCH, 300]]}
    solved(tables)
    tables["Orders"] = [EXPORT, BIRCH]
    assert warns(solved(dict(tables)), "no longer count: Birch / Stove (300)")
    reply(tables, "Birch", **{"Units made": 300})
    solution = solved(tables)
    assert [lot.to_make for each in solution.dtdp.accepted for lot in each.lots] == [0, 200]
    assert not warns(solution, "no longer count")
    reply(tables, "Birch", **{"Units made": 2.5})
    assert ["whole number" in message for message in faults(tables).values()] == [True]


def test_so_are_those_of_a_lost_order_that_leaves_with_them():
    tables = first_week() | {"Orders": [[*EXPORT, "Units made"], [*ASH, 400], [*BIRCH, None]]}
    reply(tables, "Ash", Reply="lost")
    assert solved(tables).dtdp.account.written_off == 2400
    tables["Orders"] = [EXPORT, BIRCH]
    assert warns(solved(tables), "no longer count: Ash / Tent (400)")


def test_so_is_a_line_that_a_paste_wipes():
    tables = book(line="Own", order={"Units made": 900, "Made on": "Hired"}, Routing=ROUTING)
    solved(tables)
    del tables["Orders"][0]["Made on"]
    assert warns(solved(tables), "costed on another line than the last plan had")


def test_a_sweep_keeps_the_shipments_and_the_orders_that_have_left():
    tables = shipped() | {"Orders": [EXPORT, BIRCH]}
    result = run_sweep(read_inputs(tables)[0], ["Tardiness cost=0.1,0.2", "Unit cost=50%,100%"], jobs=1)
    assert [case.dtdp.profit for case in result.cases] == pytest.approx([12_800, 12_600, 8800, 8600])
    assert [case.fwpt.profit for case in result.cases] == pytest.approx([12_800, 12_600, 8800, 8600])
