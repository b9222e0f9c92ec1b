"""Rows of an export that are no orders, and labels that are not repeated."""

import pytest

from tests.input_grids import HEADER, ROWS, book, faults, field, read

EXPORT = ["Customer", "Product", "Order quantity", "Market price"]
ASSUMED = {"Retail price": "200%", "Unit cost": "50%", "CV": "20%", "Time per unit": 0.1}
SKIPPING = ASSUMED | {"Skip unusable rows": "yes"}
ORDERS = [["Alder", "Kite", 120, 20], ["Birch", "Tent", 70, 50], ["Cedar", "Kite", 45, 21]]
MIXED = [
    EXPORT,
    ORDERS[0],
    ["Alder", "Kite", -120, 20],
    [None, "Tent", "-4", 0],
    ["Birch", "Tent", -1200, 50],
    ORDERS[1],
    [None, "Stool", 12, 9],
    ["Damson", "Sample", 1, 0],
    ["Damson", "Kite", 0, 20],
    ORDERS[2],
    [" ", "Kite", 30, 20],
]


def test_unusable_rows_are_one_fault_for_each_cause():
    found = faults(book(settings=ASSUMED, orders=MIXED))
    assert list(found) == ["Orders!C3", "Orders!A7", "Orders!D8", "Orders!C9"]
    assert found["Orders!C3"] == (
        "Order quantity: found a negative quantity, as a return has, in 3 rows (1,324 units): rows 3 to 5; "
        "expected a quantity above 0. Mend or delete them. With Skip unusable rows at yes on Settings, "
        "any other rows are planned without them."
    )
    assert all("Skip unusable rows" in message for message in found.values())


def test_skipped_rows_are_counted_by_cause():
    problem = read(settings=SKIPPING, orders=MIXED)
    assert problem.orders == read(settings=SKIPPING, orders=[EXPORT, *ORDERS]).orders
    assert problem.warnings == (
        "Orders!C3: Skipped 3 rows (1,324 units) with a negative quantity, as a return has: rows 3 to 5.",
        "Orders!C9: Skipped 1 row with a quantity of 0: row 9.",
        "Orders!D8: Skipped 1 row (1 unit) with a price of 0 or less: row 8.",
        "Orders!A7: Skipped 2 rows (42 units) with no customer's name: rows 7, 11.",
    )


def test_a_long_list_of_rows_is_cut_short():
    rows = [row for n in range(100) for row in ([f"Shop {n}", "Kite", 7, 20], [f"Shop {n}", "Tent", -1, 50])]
    assert read(settings=SKIPPING, orders=[EXPORT, *rows]).warnings[0].endswith("59, 61 and 70 more.")


def test_if_no_row_is_left_the_cause_is_a_fault():
    found = faults(book(settings=SKIPPING, orders=[EXPORT, *([None, *row[1:]] for row in ORDERS)]))
    assert "no customer's name, in 3 rows" in found["Orders!A2"]


def test_other_faults_are_not_skipped():
    rows = [EXPORT, *ORDERS, ["Damson", "Kite", "tbc", 20], ["Elm", "Kite", 5, None]]
    assert list(faults(book(settings=SKIPPING, orders=rows))) == ["Orders!C5", "Orders!D6"]


def test_an_order_may_have_one_figure_or_none():
    prices = [["Product", "Market price", "Mean demand"], ["Kite", 20], ["Tent", 50, 80]]
    rows = [EXPORT[:3], ["Alder", "Tent"], [], ["Birch", "Kite", 5], [], ["Cedar", "Tent", 7], [], ["Elm", "Tent"]]
    problem = read(settings=ASSUMED, orders=[*rows, [], ["Printed by", "Ann"]], Products=prices)
    assert field(problem, "retailer") == ["Alder", "Birch", "Cedar", "Elm"]


WIDE = ["Retailer", "Product", *HEADER[1:]]


def outline(*labels):
    return [WIDE, *([*label, *ROWS[number % 3][1:]] for number, label in enumerate(labels))]


def test_labels_that_a_pivot_table_does_not_repeat():
    rows = outline(("A", "Kite"), (None, "Tent"), ("B", "Kite"), (None, "Stool"))
    clean = read(orders=outline(("A", "Kite"), ("A", "Tent"), ("B", "Kite"), ("B", "Stool")))
    assert read(orders=rows) == clean
    assert read(orders=rows).warnings == (
        "Orders!A3: Retailer: a blank is read as the name above it, as in a pivot table, in rows 3, 5.",
    )
    first, second = [None, 50, 30.5, 12, 2000, 250, 1.5], [None, 45, 27.5, 11, 1700, 150, 2.5]
    assert read(orders=[*rows[:3], ["A Total", *first], *rows[3:], ["B Total", *second]]) == clean
    on_top = [["A", *first], [None, *rows[1][1:]], rows[2], ["B", *second], [None, *rows[3][1:]], rows[4]]
    assert read(orders=[WIDE, *on_top]) == clean


@pytest.mark.parametrize(
    "labels",
    [
        [("A", "Kite"), (None, "Tent"), ("B", "Kite")],
        [("A", "Kite"), (None, "Tent"), ("A", "Stool"), (None, "Cap")],
        [(None, "Kite"), ("A", "Tent"), (None, "Kite"), (None, "Cap")],
    ],
    ids=["one blank", "a name twice", "no name above"],
)
def test_other_blank_names_are_not_guessed(labels):
    assert all("no customer's name" in fault for fault in faults(book(orders=outline(*labels))).values())


def test_a_blank_product_or_id_is_not_taken_from_above():
    rows = [["Order ID", *HEADER], ["P1", *ROWS[0]], [None, *ROWS[1]], [None, *ROWS[2]]]
    assert field(read(orders=rows), "order_id") == ["P1", None, None]
