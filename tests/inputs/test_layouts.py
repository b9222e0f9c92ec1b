import random
from datetime import datetime, timedelta

import pytest

from dtdp_xl.cells.grid import ErrorCell, UncachedFormula
from dtdp_xl.errors import InputError
from dtdp_xl.inputs.reader import read_problem
from dtdp_xl.inputs.workbook.lookup import is_input_sheet
from tests.input_grids import HEADER, NUMBERS, ROWS, book, faults, field, grid, read, table

A, B, C = ROWS
GROUPS = [None, "Prices", None, None, "Demand", None, "Machine"]
LAYOUTS = {
    "titles": grid("Orders", [["Orders for summer"], ["Customer", "all"], [], HEADER, *ROWS]),
    "at C5": grid("Orders", [HEADER, *ROWS], top=4, left=2),
    "group header": grid("Orders", [GROUPS, HEADER, *ROWS]),
    "merged header of two rows": grid(
        "Orders",
        [
            ["Retailer", "Price", None, "Unit cost", "Demand", None, "Time per unit"],
            [None, "Retail", "Market", None, "Mean", "Std dev"],
            *ROWS,
        ],
    ),
    "row of units": grid("Orders", [HEADER, [None, "€", "€", "€", "units", "units"], *ROWS]),
    "blank rows": grid("Orders", [HEADER, [], A, ["", " "], [], B, C]),
    "repeated header": grid("Orders", [HEADER, A, HEADER, B, C]),
    "total": grid("Orders", [HEADER, *ROWS, ["Total", None, None, None, 2500]]),
    "total never calculated": grid("Orders", [HEADER, *ROWS, ["Grand total", *[UncachedFormula()] * 6]]),
    "reordered": grid("Orders", [row[::-1] for row in (HEADER, *ROWS)]),
    "synonyms": grid(
        " ORDER_BOOK",
        [["Customer", "Selling price", "Wholesale price", "UNİT COST", "Forecast", "Sigma", "time_per\nunit"], *ROWS],
    ),
    "text": grid("Orders", [HEADER, ["A ", "€ 20", "12,5", "5", "1.200,0", "150", "0,5"], B, C]),
}
WITH_ROWS_PASSED_OVER = {
    "notes": ([*ROWS, [], ["Prices as of March"], ["Count", None, None, None, 3]], "rows 6, 7"),
    "notes across cells": ([*ROWS, ["By", "Ann", datetime(2027, 1, 4)], ["Prices", "are", "in", "euro"]], "rows 5, 6"),
    "headings": ([["North"], A, B, ["South"], C], "rows 2, 5"),
    "total with no label": ([*ROWS, [None, None, None, None, 2500]], "row 5"),
    "formulas filled down": ([*ROWS, ["", 0, 0, 0, 0, 0, 0]], "row 5"),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_reads_as_the_clean_sheet(name):
    problem = read(orders=LAYOUTS[name])
    assert problem == read()
    assert problem.warnings == ()


@pytest.mark.parametrize("name", WITH_ROWS_PASSED_OVER)
def test_rows_that_are_no_orders_are_named(name):
    rows, named = WITH_ROWS_PASSED_OVER[name]
    problem = read(orders=[HEADER, *rows])
    assert problem == read()
    assert problem.warnings == (f"Orders: Taken for notes or totals, and not read: {named}.",)


def test_a_note_with_a_name_and_a_price_is_named_with_the_cure():
    assert read(orders=[HEADER, *ROWS, [], ["Rate", 1.08]]).warnings == (
        'Orders!A6: "Rate" is taken for a note, and is not planned. If it is an order, fill in its other figures.',
    )


@pytest.mark.parametrize("name", ["Total", "Total Sports", "Mean Bean", "Customer"])
def test_a_retailer_may_sound_like_a_total_or_a_header(name):
    for names in ([name, "B", "C"], ["A", "B", name]):
        assert field(read({"Retailer": names}), "retailer") == names


def test_an_order_that_happens_to_add_up_is_still_an_order():
    demands = {"Mean demand": [100, 100, 200], "Std dev": [5, 5, 5]}
    assert len(read(demands | {"Retailer": ["A", "Total Sports", "Total Toys"]}).orders) == 3
    assert len(read(demands | {"Retailer": ["A", "Total", "C"]}).orders) == 3
    assert list(faults(book(demands | {"Retailer": ["A", "B", None]}))) == ["Orders!A4"]


def test_a_half_filled_row_is_a_fault_and_no_note():
    assert list(faults(book(orders=[HEADER, A, ["B", 30]]))) == [f"Orders!{column}3" for column in "CDEFG"]
    assert list(faults(book(orders=[HEADER, A, ["B"], C]))) == [f"Orders!{column}3" for column in "BCDEFG"]


def test_defaults_filled_down_make_no_order():
    rows = [[*HEADER, "Case pack", "CV"], *ROWS, [*[None] * 7, 1, ErrorCell("#DIV/0!")]]
    assert read(orders=rows) == read()


def test_brackets_that_state_no_unit_change_nothing():
    columns = {"Holding cost (h)": [0] * 3, "Tardiness cost (S)": [0] * 3, "Salvage value (with 20% VAT)": [0] * 3}
    assert read(columns, dated=True) == read(dated=True)


def test_identifiers_stay_text():
    problem = read({"Retailer": ["007", 7, "=1+1"], "SKU": [1234567890123, "1,5", None]})
    assert [order.name for order in problem.orders] == ["007 / 1234567890123", "7 / 1,5", "=1+1"]


def test_a_group_completes_its_headers():
    rows = [[*[None] * 7, "Agreed"], [*HEADER, "Price", "Due date", "Quantity"], [*A, 11, 1500, 900]]
    order = read(orders=rows).orders[0]
    assert (order.agreed_price, order.agreed_due, order.agreed_quantity) == (11, 1500, 900)


def test_what_is_not_understood_is_listed_with_the_nearest_name():
    columns = {"Salvge value": [1, 1, 1], "Store": ["x", "y", "z"], "Notes": ["", "", "rush"], None: [1, 2, 3]}
    assert read(columns, {"Price stpe": 0.5, "Line": "x"}).warnings == (
        'Settings!A5: The label "Price stpe" is not used. The nearest known name is Price step.',
        'Settings!A6: The label "Line" is not used. Line is a column of Orders.',
        'Orders!H1: The column "Salvge value" is not used. The nearest known name is Salvage value.',
        'Orders!I1: The column "Store" is not used. Retailer is read from A1.',
        "Orders!K1: This column has no header, so it is not used.",
    )


def test_hidden_rows_are_included_and_said_to_be():
    problem = read(orders=grid("Orders", table(), hidden=[2, 9]))
    assert len(problem.orders) == 3
    assert problem.warnings == ("Orders: Hidden or filtered rows are included: row 3.",)


@pytest.mark.parametrize(
    "rows",
    [
        [["Plan for summer"], ["Setting", "Value", "Note"], *([*item, "Season start"] for item in NUMBERS.items())],
        [[f"{label.upper()}:", None, str(value)] for label, value in NUMBERS.items()],
        [["Production start", 0, None, "Season start", 1000], ["Production end", 2000, None, "Season end", 5000]],
        [*NUMBERS.items(), [], ["Pricing"], ["Pricing rule", "BEST"], ["Gap", None]],
    ],
    ids=["titles and notes", "merged labels", "side by side", "headings and blanks"],
)
def test_layouts_of_settings(rows):
    problem = read_problem([grid("Orders", table()), grid("SETTİNGS", rows, top=2, left=1)])
    assert (problem, problem.warnings) == (read(), ())


def test_sheets_are_found_by_name():
    addresses = grid("Customers", [["Customer", "Town"], ["A", "Leeds"]])
    old = grid("Orders (old)", [HEADER, A])
    assert read_problem([addresses, old, *book()]) == read()
    assert len(read_problem([old, book()[1]]).orders) == 1
    assert "both mean Orders" in faults([*book(), grid("Retailers", table())])["Retailers"]
    assert read(Calender=[]).warnings == ("Calender: This sheet is not used. The nearest known name is Calendar.",)
    assert "nearest known name is Calendar" in read(Holidays=[]).warnings[0]
    assert all(map(is_input_sheet, ["Retailers", "settings ", "History", "Orders (2027)"]))
    assert not any(map(is_input_sheet, ["Plan", "Summary", "Sweep", "Calendar (old)"]))


@pytest.mark.parametrize("dated", [False, True])
def test_any_damage_gives_a_problem_or_an_input_error(dated):
    rng = random.Random(3)
    junk = [None, "", "x", "-", ";", "1,234", "5%", "history", "Total", "From", "Gap", "CV", "weekly", "1; 2", True]
    junk += [0.0, -1.0, 0.5, 3.0, 1e300, 5e-324, ErrorCell("#N/A"), UncachedFormula(), timedelta(hours=3)]
    junk += [datetime(2027, 4, 1), datetime(9999, 12, 31), datetime(1900, 1, 1), "Units per hour", "Set-up time"]
    early, late = (datetime(2027, 3, 15), datetime(2027, 4, 10)) if dated else (1000, 1500)
    terms = {"Agreed price": 9, "Agreed due date": late, "Agreed quantity": 5, "Latest due date": late, "MOQ": 3}
    solved = 0
    for _ in range(300):
        grids = book(
            {"Distribution": ["history", "poisson", None]} | {label: [None, None, v] for label, v in terms.items()},
            {"Due dates": 4, "Hours per day": 8, "Working days": "Mon-Sat", "Gap": 0, "Retailer gain": 0},
            dated=dated,
            Calendar=[["Date", "To", "Hours"], [early, early, 4]],
            Season=[["From", "To", "Share"], [early, None, 0.5], [late, None, 0.5]],
            History=[["Retailer", "Season", "Sales"], ["A", 1, 10], ["A", 2, 30]],
        )
        for _ in range(rng.randint(1, 4)):
            cells = rng.choice(list(rng.choice(grids).rows.values()))
            cells[rng.randrange(len(cells))] = rng.choice(junk)
        try:
            solved += bool(read_problem(grids))
        except InputError as error:
            issues = error.issues
            assert all(issue.sheet for issue in issues), issues
    assert 10 < solved < 290
