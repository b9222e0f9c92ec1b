"""Totals among the orders, under labels that the reader cannot know."""

import random
from statistics import fmean

import pytest

from benchmarks import totals
from dtdp_xl.cells.grid import UncachedFormula
from dtdp_xl.inputs.reader import read_problem
from tests.input_grids import HEADER, ROWS, book, field, grid, read

WIDE = ["Retailer", "Product", *HEADER[1:]]
DEMAND = 5
A, B, C = ROWS


def groups(rng, sizes):
    def order(retailer, product):
        cost = round(rng.uniform(3, 30), 2)
        prices = [round(cost * rng.uniform(3, 4), 2), round(cost * rng.uniform(1.5, 2.5), 2), cost]
        return [retailer, product, *prices, rng.randrange(5, 60) * 100, rng.randrange(1, 9) * 10, rng.randint(1, 6) / 2]

    names = ["Alder", "Birch", "Cedar Stores", "Damson", "Elm"]
    return [[order(name, f"Kite {n}") for n in range(size)] for name, size in zip(names, sizes, strict=False)]


def total(labels, rows, style):
    columns = list(zip(*rows, strict=True))
    others = {"sums": sum, "averages": fmean, "blanks": lambda _: None}[style]
    figures = [(sum if number == DEMAND else others)(columns[number]) for number in range(2, len(WIDE))]
    return [*labels, *(figure and round(figure, 2) for figure in figures)]


@pytest.mark.parametrize("on_top", [False, True])
@pytest.mark.parametrize("style", ["sums", "averages", "blanks"])
@pytest.mark.parametrize("label", ["{} Total", "{} Ergebnis", "Jumla ya {}", "{}", "Kokku", None])
def test_subtotals_and_their_total(label, style, on_top):
    rng = random.Random(f"{label}{style}")
    for _ in range(15):
        parts = groups(rng, [2, *rng.choices([1, 1, 2, 3], k=rng.randint(0, 4))])
        rng.shuffle(parts)
        orders, rows = [order for part in parts for order in part], []
        for part in parts:
            subtotal = [total([label and label.format(part[0][0]), None], part, style)]
            rows += subtotal + part if on_top else part + subtotal
        grand = [total(["Kaikki", None], orders, style)] * rng.randint(0, 1)
        assert read(orders=[WIDE, *(grand + rows if on_top else rows + grand)]) == read(orders=[WIDE, *orders])


@pytest.mark.parametrize(
    "row",
    [
        ["Gesamtergebnis", 75, 45.5, 18, 2500, 250, 3.5],
        ["All shops", 75, 45.5, 18, 2500, 180.28, 3.5],
        ["3 shops", "75,00", "45,50", "18", "2.500", "250", "3,5"],
        ["NULL", 25, 15.17, 6, 2500, 83.3, 1.17],
        ["Weighted", 24.2, 14.76, 5.84, 2500, 250, 0.96],
        ["Σ", None, None, None, 2500, 250],
        ["TOPLAM:", 75, 45.5, 18, 2500, 250, 3.5],
        ["Average", 25, 15.2, 6, 2500 / 3, 83, 1.2],
        ["Mittelwert", 25, 15.17, 6, 833, 83, 1.17],
    ],
    ids=lambda row: row[0],
)
def test_a_grand_total_at_either_end(row):
    assert read(orders=[HEADER, *ROWS, row]) == read()
    assert read(orders=[HEADER, row, *ROWS]) == read()


def test_a_total_of_the_visible_rows_or_of_the_subtotals_too():
    visible = grid("Orders", [HEADER, *ROWS, ["Shown", 45, 27.5, 11, 1700, 150, 2.5]], hidden=[2])
    assert read(orders=visible) == read()
    assert read(orders=[HEADER, A, B, NORTH, C, ["Kõik", 125, 76, 30, 4500, 500, 5]]) == read()


NORTH = ["Nord", 50, 30.5, 12, 2000, 250, 1.5]
ALL = ["Kõik", 75, 45.5, 18, 2500, 250, 3.5]


@pytest.mark.parametrize(
    "rows",
    [
        [A, B, NORTH, C, ["Süd", *C[1:]], ALL],
        [A, B, NORTH, HEADER, NORTH, C],
        [*ROWS, ["Kõik", 75, 45.5, 18, 2400, 250, 3.5]],
        [*ROWS, ALL, ["Keskmine", 25, 15.17, 6, 833.3, 83.3, 1.17], ["Suurim", 30, 18, 7, 1200, 150, 2]],
    ],
    ids=["region of one", "carried forward", "out of date", "mean and most"],
)
def test_other_summaries(rows):
    assert read(orders=[HEADER, *rows]) == read()


@pytest.mark.parametrize("labels", [(["Kokku", "x"], ["Kokku", "y"]), (["Total x", None], ["y total", None])])
def test_a_total_for_each_product_at_the_foot(labels):
    orders = [WIDE, *([row[0], product, *row[1:]] for row, product in zip(ROWS, "xyx", strict=True))]
    footer = [[*labels[0], 45, 27.5, 11, 1700, 150, 2.5], [*labels[1], *B[1:]]]
    assert read(orders=orders + footer) == read(orders=orders)


def test_firm_orders_and_their_total():
    header = ["Retailer", "Unit cost", "Time per unit", "Agreed price", "Agreed due date", "Agreed quantity"]
    rows = [["Total", 5, 1, 9, 1500, 100], ["B", 5, 1, 9, 1500, 100], ["Total Sports", 5, 1, 9, 1500, 200]]
    problem = read(orders=[header, *rows, ["Kõik", 15, 3, 27, None, 400]])
    assert field(problem, "retailer") == ["Total", "B", "Total Sports"]


def test_a_heading_may_follow_a_total():
    assert read(orders=[HEADER, A, B, NORTH, ["Süd"], C]) == read()


def test_the_grand_total_settles_subtotals_of_one_row():
    rows = [row for order in ROWS for row in (order, [f"{order[0]} kokku", *order[1:]])]
    assert read(orders=[HEADER, *rows, ALL]) == read()


@pytest.mark.parametrize(
    ("rows", "place"),
    [
        ([A, ["A online", *A[1:]], B], "A3"),
        ([A, ["North total", *A[1:]], B], "A3"),
        ([A, ["AVG", *C[1:]], B], "A3"),
        ([["A", 2, 1, 0.5, 100, 5, 1], ["B", 4, 2, 1, 200, 10, 2], ["C", 6, 3, 1.5, 300, 15, 3]], "A4"),
        ([A, B, ["Razem", 51, 31, 13, 2100, 250, 1]], "A4"),
    ],
)
def test_a_row_that_could_be_either_is_an_order_and_is_named(rows, place):
    problem = read(orders=[HEADER, *rows])
    assert len(problem.orders) == 3
    assert [warning.partition(":")[0] for warning in problem.warnings] == [f"Orders!{place}"]


def test_ordinary_orders_are_never_doubted():
    """Round demands add up by chance all the time, and shops buy the same goods at the same prices."""
    rng = random.Random(5)
    goods = [[20, 12.5, 5], [30, 18, 7], [25, 16, 9]]
    for _ in range(300):
        stock = rng.sample(goods, rng.randint(1, 3))
        demands = rng.choices([100, 200, 300, 500], k=rng.randint(2, 12))
        rows = [[f"Store {n + 1}", *rng.choice(stock), demand, demand / 10, 1] for n, demand in enumerate(demands)]
        problem = read(orders=[HEADER, *rows])
        assert len(problem.orders) == len(rows)
        assert not problem.warnings or sum(demands) / 2 in (demands[0], demands[-1])


def test_totals_on_the_small_sheets():
    season = [["From", "Share"], [1000, 0.25], [2000, 0.75]]
    assert read(Season=[*season, ["Kaikki", 1]]) == read(Season=season)
    lines = [["Line", "Hours per day"], ["North", 8], ["South", 8], ["Third", 16]]
    assert len(read(dated=True, Lines=[*lines, ["Total", 32]]).lines) == len(read(dated=True, Lines=lines).lines) == 3
    history = {"Distribution": ["history", None, None], "Mean demand": [None, 800, 500], "Std dev": [None, 100, 0]}
    long = [["Retailer", "Season", "Sales"], ["A", 2024, 10], ["A", 2025, 20], ["A", 2026, 30], ["A", "Kaikki", 60]]
    wide = [["Retailer", 2023, 2024, 2025, 2026, "2023-26"], ["A", 5, 10, 20, 30, 65]]
    assert field(read_problem(book(history, History=long)), "history")[0] == (10, 20, 30)
    assert field(read_problem(book(history, History=wide)), "history")[0] == (5, 10, 20, 30)


def test_a_reply_is_no_total_whatever_its_name_and_figures():
    replies = [["B", 4, 1500, 100], ["Suma", 5, 1500, 100], ["Total", 9, 1500, 200]]
    header = ["Retailer", "Price", "Due date", "Quantity", "Reply"]
    problem = read({"Retailer": ["Total", "Suma", "B"]}, Replies=[header, *replies])
    assert field(problem, "agreed_price") == [9, 5, 4]


@pytest.mark.parametrize("unit_cost", [6, 6.3, 9])
def test_a_second_firm_order_is_no_total_of_the_first_and_some_open_ones(unit_cost):
    firm = [None, None, unit_cost, None, None, 1, 2, 30, 10.5, 1500, 59]
    header = [*HEADER, "Set-up time", "Set-up cost", "Agreed price", "Agreed due date", "Agreed quantity"]
    rows = [["Ash", *firm], ["Birch", 26, 15, 7.8, 532, 0, 1], ["Cedar", 16, 9, 4.8, 901, 90, 1], ["Dale", *firm]]
    assert len(read(orders=[header, *rows]).orders) == 4


def test_a_second_open_order_is_no_total_of_the_first_and_some_firm_ones():
    header = [*HEADER, "Tardiness cost", "Agreed price", "Agreed due date", "Agreed quantity"]
    enquiry, firm = [23, 13.8, 6.9, 773, 230, 2, 0.05], [None, None, 6.3, None, None, 1, 0, 10.5, 1500]
    rows = [["Ash", *enquiry], ["Birch", *firm, 163], ["Cedar", *firm, 192], ["Dale", *enquiry]]
    assert len(read(orders=[header, *rows]).orders) == 4


@pytest.mark.parametrize("kind", totals.KINDS)
def test_books_of_round_figures_lose_no_order(kind):
    books, lost, warned = totals.count(kind, 250, seed=7)
    assert lost == 0
    assert warned < 0.02 * books


def test_a_total_with_a_name_and_a_price_is_named_with_the_cure():
    rows = [[*HEADER, "Order ID"], A, B, NORTH, C, ["Total", *ALL[1:]]]
    assert read(orders=rows).warnings == (
        'Orders!A4: "Nord" is taken for a total of other rows, and is not planned. '
        "If it is an order, give it an Order ID of its own. The same goes for row 6.",
    )
    assert len(read(orders=[*rows[:3], [*NORTH, "P1"], C]).orders) == 4


def test_a_word_in_an_unused_column_counts_for_nothing():
    rated = [[rating, *row] for rating, row in zip(["Rating", "Average", "Total", "Sum"], [HEADER, *ROWS], strict=True)]
    assert read(orders=rated) == read()


@pytest.mark.parametrize("name", ["AVG", "Total", "Grand total", "Alder Total"])
def test_a_row_with_a_product_or_an_id_of_its_own_is_an_order(name):
    for label in ("Product", "Order ID"):
        rows = [["Alder", "Table", *A[1:]], ["Alder", "Bench", *B[1:]], [name, "Set", *NORTH[1:]]]
        problem = read(orders=[["Retailer", label, *HEADER[1:]], *rows])
        assert (len(problem.orders), problem.warnings) == (3, ())


def test_a_tables_own_total_row_that_was_never_calculated():
    for cell in (0, UncachedFormula()):
        assert read(orders=[HEADER, *ROWS, [None, *[cell] * 6]]) == read()
        assert read(orders=[HEADER, *ROWS, ["Ergebnis", *[cell] * 6]]) == read()


EXPORT = ["Customer", "Product", "Order quantity", "Market price", "Requested date"]
LINES = [
    ["Alder", "Kite", 100, 20, 1000],
    ["Alder", "Tent", 200, 50, 1500],
    ["Birch", "Kite", 300, 20, 1000],
    ["Cedar", "Kite", 300, 21, 1500],
    ["Cedar", "Tent", 600, 50, 1500],
]
ASSUMED = {"Retail price": "200%", "Unit cost": "50%", "CV": "20%", "Time per unit": 0.1}


def export(rows, header=EXPORT):
    return read(settings=ASSUMED, orders=[header, *rows])


@pytest.mark.parametrize("on_top", [False, True])
@pytest.mark.parametrize("label", ["{} Total", "Subtotal", "{}", "{} ({})", "Kokku", None])
@pytest.mark.parametrize("price", [None, sum, fmean])
def test_subtotals_in_a_book_by_order_quantity(label, price, on_top):
    def summed(label, part):
        return [[label, None, sum(row[2] for row in part), price and price([row[3] for row in part])]]

    rows = []
    for part in (LINES[:2], LINES[2:3], LINES[3:]):
        subtotal = summed(label and label.format(part[0][0], len(part)), part)
        rows += subtotal + part if on_top else part + subtotal
    assert export(rows + summed("Grand total", LINES)) == export(LINES)


def test_a_total_counts_the_returns():
    rows = [EXPORT, *LINES, ["Alder", "Kite", -40, 20, 1000], ["Kaikki", None, 1460]]
    assert read(settings=ASSUMED | {"Skip unusable rows": "yes"}, orders=rows).orders == export(LINES).orders


def test_a_customer_called_total_whose_quantity_adds_up_is_asked_about():
    rows = [
        ["Alder", "Kite", 50, 20],
        ["Birch", "Kite", 100, 20],
        ["Cedar", "Kite", 200, 20],
        ["Total", "Kite", 300, 20],
    ]
    assert len(export([*rows, ["Elm", "Kite", 70, 20]], EXPORT[:4]).orders) == 5


def test_of_a_row_and_its_repeat_only_one_is_a_total():
    rows = [["Dale", *C[1:]], ["Kokku", *C[1:]], A, B, ["Kokku", *NORTH[1:]]]
    assert field(read(orders=[HEADER, *rows]), "retailer") == ["Dale", "A", "B"]
    on_top = [["Total", *NORTH[1:]], A, B, ["Total", *C[1:]], C]
    assert field(read(orders=[HEADER, *on_top]), "retailer") == ["A", "B", "C"]


@pytest.mark.parametrize("label", ["All", "TOTAL (all customers)"])
def test_a_total_at_the_price_of_all_its_rows(label):
    rows = [[name, "Kite", units, 20, 1000] for name, units in zip("ABC", (100, 200, 400), strict=True)]
    assert export([*rows, [label, None, 700, 20]]) == export(rows)


def test_a_total_on_replies():
    header = ["Retailer", "Price", "Due date", "Quantity", "Reply"]
    rows = [header, ["A", 9, 1500, 100, "accepted"], ["B", 9, 1500, 50, "accepted"]]
    for label, figure in [("Total", 150), ("Ergebnis", 150), ("Ergebnis", 70), ("Summe", UncachedFormula())]:
        assert read(Replies=[*rows, [label, None, None, figure]]) == read(Replies=rows)
