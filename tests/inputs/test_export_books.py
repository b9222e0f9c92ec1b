"""An export's headers, and the sheets that fill its blanks."""

import random
from datetime import datetime
from itertools import zip_longest

import pytest

from dtdp_xl import InputError, read_book
from dtdp_xl.cells.grid import ErrorCell
from dtdp_xl.inputs.reader import read_problem
from dtdp_xl.studies.sweep import run_sweep
from tests.exports import APRIL, HEADER, LINES, MARCH, SETTINGS, export, read_export
from tests.input_grids import book, faults, field, grid, read, table

GERMAN = ["Kunde", "Artikel", "Menge", "Preis", "Termin"]
OURS = ["Retailer", "Product", "Order quantity", "Market price", "Requested date"]
COLUMNS = [["Column", "Header"], *zip(OURS, GERMAN, strict=True)]


def first_fault(grids):
    with pytest.raises(InputError) as caught:
        read_problem(grids)
    return str(caught.value.issues[0])


def test_an_export_is_read_as_if_typed_in_full():
    typed = [[*line, 2 * line[3], line[3] / 2, 0.25, 6] for line in LINES]
    dates = {"Season start": MARCH, "Production end": datetime(2027, 8, 31)}
    blank = dict.fromkeys(("Retail price", "Unit cost", "CV", "Minutes per unit"))
    problem = read_export()
    assert problem == read_export(typed, dates | blank, [*OURS, *blank])
    assert (field(problem, "order_quantity"), field(problem, "cv")) == ([100, 200, 50], [0.25] * 3)
    assert (field(problem, "mean_demand"), problem.warnings) == ([None] * 3, ())
    assert dict(problem.assumptions) == {
        "Retail price": "200% of Market price, for every order",
        "Unit cost": "50% of Market price, for every order",
        "CV": "25%, for every order",
        "Minutes per unit": "6, for every order",
    }


def test_an_exports_words_are_not_taken_beside_a_demand_or_a_surer_name():
    assert read({"Quantity": [1, 2, 3], "Due": [1500] * 3, "Stock code": list("xyz")}) == read()
    priced = read_export([[*line, 7] for line in LINES], header=[*HEADER, "Wholesale price"])
    assert field(priced, "market_price") == [7] * 3
    history = [["Retailer", "2025", "2026"], *([name, 90, 110] for name in "ABC")]
    by_history = {"Mean demand": None, "Std dev": None}
    assert read(by_history | {"Qty": [1, 2, 3]}, History=history) == read(by_history, History=history)
    assert "say on Columns" in first_fault(export([[*line, 7] for line in LINES], header=[*HEADER, "Unit price"]))


def test_the_two_dates_default_only_if_every_order_has_its_own():
    undated = [*LINES, ["Cedar", "Chair", 10, 10, None]]
    assert faults(export(undated))["Settings"].count("a Requested date for every order (there is none in row 5)") == 2
    early = read_export([["Ash", "Chair", 100, 10, datetime(2027, 1, 5)]])
    assert early.timeline.season_start == early.timeline.production_start
    assert "before Production start counts as 2027-02-01: row 2" in early.warnings[0]
    assert list(faults(export([["Ash", "Chair", 100, 10, datetime(2028, 1, 5)]]))) == ["Orders!E2"]
    assert read_export(settings={"Season start": APRIL}).timeline.season_start == APRIL.toordinal()


def test_a_fault_that_comes_of_the_default_season_start_says_so():
    curve = [["From", "Share"], [datetime(2027, 2, 15), 1]]
    assert "is the earliest Requested date" in faults(export(Season=curve))["Season!A2"]
    assert "Requested date" not in faults(export(settings={"Season start": MARCH}, Season=curve))["Season!A2"]


def test_a_holding_cost_that_looks_like_a_yearly_rate_is_questioned():
    (warning,) = read_export(settings={"Holding cost": "20%"}).warnings
    assert (warning.partition(":")[0], "0.080% a day" in warning) == ("Settings!B7", True)
    assert read_export(settings={"Holding cost": "0.08%"}).warnings == ()


def test_both_kinds_of_order_mix_and_a_forecast_wins_its_row():
    header = [*OURS, "Mean demand", "Std dev"]
    problem = read_export([[*LINES[0], None, None], [*LINES[1], 400, None], [*LINES[2], 80, 5]], header=header)
    assert [(o.order_quantity, o.cv, o.mean_demand, o.std_dev) for o in problem.orders] == [
        (100, 0.25, None, None),
        (None, None, 400, 100),
        (None, None, 80, 5),
    ]
    assert "Order quantity is not used in rows 3, 4" in problem.warnings[0]
    assert "a CV such as 25%" in faults(export([[*LINES[0], None, 20]], header=header))["Orders!G2"]
    forecasts = [["Product", "Forecast", "Std dev"], ["Chair", 9000, 500]]
    assert read_export(Products=forecasts) == read_export()


def test_a_quantity_beside_every_forecast_is_not_read_at_all():
    problem = read({"Order quantity": [0, ErrorCell("#NAME?"), 96.5]})
    assert problem == read()
    assert [warning.partition(",")[0] for warning in problem.warnings] == ["Orders!H1: Order quantity is not used"]


def test_a_short_friday_counts_where_the_orders_give_the_season_start():
    lines = [["Line", "Mon", "Tue", "Wed", "Thu", "Fri"], ["Press", 8, 8, 8, 8, 5]]
    typed = read_export(settings={"Season start": MARCH, "Production end": SETTINGS["Season end"]}, Lines=lines)
    assert typed.lines[0].calendar.exceptions[datetime(2027, 3, 5).date()] == 5
    assert read_export(Lines=lines) == typed


def test_a_blank_is_filled_from_the_nearest_sheet_and_routing_wins():
    lines = [[*LINES[0], 1], *([*line, None] for line in LINES[1:]), ["Cedar", "Table", 5, 30, APRIL, None]]
    lines.append(["Cedar", "Stool", 5, 8, APRIL, None])
    sheets = {
        "Customers": [["Customer", "Town", "Unit cost"], ["ash", "Leeds", 2], ["BIRCH", "York", "25%"]],
        "Products": [["Item", "Unit cost", "Units per hour"], ["Chair", 4, 2], ["Table", 5, None], ["Bed", "?!", -1]],
    }
    problem = read_export(lines, header=[*HEADER, "Unit cost"], **sheets)
    assert (field(problem, "unit_cost"), problem.warnings) == ([1, 3, 10, 5, 4], ())
    assert [480 * time for time in field(problem, "time_per_unit")] == pytest.approx([30, 30, 6, 6, 6])
    assert dict(problem.assumptions)["Unit cost"] == "50% of Market price, for 1 of 5 orders"

    routing = [["Product", "Line", "Unit cost", "Minutes per unit"], ["Chair", "A", 7, 1], ["Table", "A", None, 2]]
    routed = read_export(Routing=routing)
    assert (routed.arrays.routes.unit_cost.tolist(), routed.warnings) == ([7, 7, 20], ())
    assert [label for label, _ in routed.assumptions] == ["Retail price", "Unit cost", "CV"]


@pytest.mark.parametrize(
    ("products", "cell", "words"),
    [
        ([["Chair", "cheap"], ["Table", 5]], "Products!B2", "a number"),
        ([["Chair", -1], ["Table", 5]], "Products!B2", "0 or more"),
        ([["Chair", None], ["Table", 5]], "Products!B2", "a blank cell"),
        ([["Chair", 4]], "Orders!B4", "a row on Products, since nothing else gives its Unit cost"),
        ([["Chair", 4], ["Table", 5], ["chair", 3]], "Products!A4", "row 2 has it too"),
    ],
)
def test_a_fault_behind_the_orders_is_named_once_at_its_own_cell(products, cell, words):
    found = faults(export(settings={"Unit cost": None}, Products=[["Product", "Unit cost"], *products]))
    assert (list(found), found[cell].count(words)) == ([cell], 1)


def test_customers_may_be_a_price_list():
    prices = [["Customer", "Item", "Price", "Transit days"], ["Birch", "table", 38, None], ["Birch", None, 11, 2]]
    prices += [["Ash", "Chair", 9, 5], ["Ash", "Table", "?!", 1]]
    unpriced = {"lines": [line[:3] + line[4:] for line in LINES], "header": HEADER[:3] + HEADER[4:]}
    problem = read_export(**unpriced, Customers=prices)
    assert (field(problem, "market_price"), field(problem, "transit_days")) == ([9, 11, 38], [5, 2, 2])
    assert (field(problem, "retail_price"), problem.warnings) == ([18, 22, 76], ())
    assert "row 2 has it too" in faults(export(**unpriced, Customers=[*prices, ["Birch", "Table", 1]]))["Customers!A6"]
    assert "a retailer and product that has a row" in faults(export(**unpriced, Customers=prices[:2]))["Orders!B3"]
    slip = read_export(Customers=[prices[0], ["Birch", "Tabel", None, 3], prices[3]])
    assert (field(slip, "transit_days"), '"birch / table"' in slip.warnings[0]) == ([5, 0, 0], True)


def test_the_same_stock_twice_is_not_taken_for_one():
    products = [["Item", "Warehouse", "Stock"], ["Chair", "North", 30], ["Chair", "South", 30]]
    assert list(faults(export(Products=products))) == ["Products!A3"]


def test_one_cause_does_not_bury_the_other_faults():
    lines = [[f"R{number}", "Table", 5, 10 + number, APRIL] for number in range(9)]
    products = [["Item", "Unit cost", "Minutes per unit"], ["Chair", 3, 1]]
    found = faults(export(lines, {"Unit cost": None, "Minutes per unit": None, "Retail price": 2}, Products=products))
    assert {cell: text.count("expected") for cell, text in found.items()} == {"Orders!B2": 1, "Settings!B3": 3}


def test_a_figure_that_nothing_gives_is_asked_for_once_where_settings_has_its_label():
    products = [["Product", "Unit cost"], ["Chair", None], ["Table", None]]
    assert list(faults(export(settings={"Unit cost": "", "CV": ""}, Products=products))) == [
        "Settings!B4",
        "Settings!B5",
    ]


def test_what_may_be_a_slip_on_products_is_questioned():
    lines = [["Ash", name, 5, 10, APRIL] for name in ("007", "Sun lounger", "22065")]
    products = [["Product", "Stock", "Unit cots"], [7, 1, 1], ["Sun-longer", 1, 1], ["22066", 1, 1], ["Bed", 1, 1]]
    places = [warning.partition(":")[0] for warning in read_export(lines, Products=products).warnings]
    assert places == ["Products!C1", "Products!A1", "Products!A2", "Products!A3"]
    ranges = read_export(Products=[["Product", "Line", "Required"], ["Chair", "Seats", "yes"], ["Table", "Tops", "no"]])
    assert ("a range of goods" in ranges.warnings[0], field(ranges, "must_accept")) == (True, [False] * 3)


def test_a_percentage_needs_a_price_to_be_a_share_of():
    assert list(faults(export([["Ash", "Chair", 100, None, APRIL]]))) == ["Orders!D2"]
    assert "does not say of what" in faults(export(settings={"Market price": "90%"}, header=HEADER[:3]))["Settings!B7"]
    header = ["Retailer", "Agreed price", "Agreed due date", "Agreed quantity"]
    dates = {"Season start": MARCH, "Production end": APRIL}
    assert "its own Unit cost" in faults(export([["Ash", 10, APRIL, 5]], dates, header))["Orders!A2"]


def test_stock_and_set_up_for_take_the_spelling_of_the_orders():
    lines = [*LINES, ["Cedar", "CHAIR", 5, 10, APRIL]]
    products = [["Product", "Stock"], ["chair", 30], ["Table", 0], ["Bed", -4]]
    problem = read_export(lines, {"Set-ups": "per run", "Set up for": "table"}, Products=products)
    assert (problem.stock, problem.settings.set_up_for, problem.warnings) == ({"Chair": 30}, "Table", ())
    assert field(problem, "product")[3] == "Chair"
    assert read_problem(export(Products=products), factors={"Stock": 1.5}).stock == {"Chair": 45}
    assert read_problem(export(), {"Stock": 7.0}).stock == {"Chair": 7, "Table": 7}
    assert list(faults(export(Products=[["Product", "Stock"], ["Chair", 2.5]]))) == ["Products!B2"]
    assert '"Table"' in read_export(settings={"Set-ups": "per run", "Set up for": "Tabel"}).warnings[0]
    assert "pays its own set-up" in read_export(settings={"Set up for": "Table"}).warnings[0]
    assert list(faults(export(settings={"Set up for": "Table"}, Lines=[["Line"], ["A"], ["B"]]))) == ["Settings!B7"]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Products": [["Name", "Colour"], ["P", "red"]], "Customers": [["Customer", "Town"], ["A", "Leeds"]]},
        {"Products": [["Product", "Price", "Cost", "Qty"], ["P", 3, "n.b.", 4], ["P", 4, 1, 4]]},
        {"Products": [["Product", "Stock"], ["P", "plenty"]]},
        {"Products": [["Product", "Line"], ["P", "Garden"]]},
        {"Products": [["Product", "Salvage value"], ["P", 99]]},
        {"Products": [["Code", "Stock"], ["P", 9]], "Customers": [["Customer", "Firm"], ["A", "A & Sons"]]},
        {"Columns": [["Column", "Meaning"], ["Retailer", "Who buys"]]},
    ],
)
def test_a_sheet_that_an_earlier_book_happens_to_have_neither_stops_nor_changes_it(sheets):
    assert read({"Product": ["P"] * 3}, **sheets) == read({"Product": ["P"] * 3})


def test_such_a_sheet_says_what_it_gives_or_why_it_is_not_used():
    used = read({"Product": list("PPQ")}, Products=[["Product", "Case pack", "Stock"], ["P", 12, 5]])
    assert (field(used, "case_pack"), used.stock) == ([12, 12, 1], {"P": 5})
    assert used.warnings[0].startswith("Products: The plan uses this sheet's Case pack (for 2 orders), Stock.")
    unused = read({"Product": list("PPQ")}, Products=[["Product", "Stock"], ["P", "plenty"]])
    assert unused.warnings[0].startswith("Products: This sheet is not used, since it has a fault. Products!B2")


@pytest.mark.parametrize("title", ["Customers", "Products", "Columns"])
def test_the_orders_may_still_be_on_a_sheet_with_one_of_these_names(title):
    assert read(orders=grid(title, table())) == read()


def test_customers_is_the_orders_only_if_it_has_them():
    assert read(orders=grid("Customers", table()), Old=table({"Unit cost": [1] * 3})) == read()
    assert read_export(title="Customers") == read_export()
    customers = [["Customer", "Retail price", "Market price", "CV"], ["Ash", 30, 1, 0.1]]
    assert field(read_export(title="Week 12", Customers=customers), "retail_price") == [30, 24, 80]


def test_columns_wins_over_every_guess():
    assert read_export(header=GERMAN, title="Tabelle1", Columns=COLUMNS) == read_export()
    lines = [[*line, 99, 3, 1] for line in LINES]
    rules = [["Column", "Header"], ["Market price", "price"], ["Time per unit (min)", "Takt"], [None, "Line"]]
    problem = read_export(lines, header=[*HEADER, "Market price", "Takt", "Line"], Columns=rules)
    assert (field(problem, "market_price"), field(problem, "time_per_unit")) == ([10, 12, 40], [3 / 480] * 3)
    assert problem.lines == ()
    assert problem.warnings == ('Orders!F1: The column "Market price" is not used. Market price is read from D1.',)


def test_a_header_that_columns_names_may_have_its_unit_under_it():
    products = [["Item", "Takt", "Unit cost", "Stock"], [None, "min", "EUR", "pcs"], ["Chair", 3, 1, 0]]
    problem = read_export(Products=products, Columns=[["Column", "Header"], ["Time per unit", "Takt"]])
    assert field(problem, "time_per_unit") == [3 / 480, 3 / 480, 6 / 480]


def test_columns_names_sheets_by_their_titles_or_by_ours():
    rules = [["Column", "Header", "Sheet"], *([*rule, "Aufträge"] for rule in COLUMNS[1:])]
    rules += [["Product", "Nr", "Stamm"], ["Unit cost", "HK", "Stamm"], ["Line", "Anlage", "Lines"]]
    sheets = {"Columns": rules, "Stamm": [["Nr", "HK"], ["Chair", 1]], "Lines": [["Anlage"], ["Press"]]}
    for title in ("Aufträge", "Another week"):
        problem = read_export(header=GERMAN, title=title, **sheets)
        assert (field(problem, "unit_cost"), problem.lines[0].name) == ([1, 1, 20], "Press")


@pytest.mark.parametrize(
    ("rule", "cell", "words"),
    [
        (["Sell bye", "Ende"], "Columns!A7", "such as Sell by"),
        (["Sell by", "Termine"], "Columns!B7", 'such as "Termin"'),
        (["Sell by", "Termin"], "Columns!B7", "row 6 has it too"),
    ],
)
def test_a_rule_that_comes_to_nothing_is_a_fault(rule, cell, words):
    assert words in faults(export(header=GERMAN, Columns=[*COLUMNS, rule]))[cell]


def test_one_of_several_headers_for_a_column_is_enough():
    assert read_export(header=GERMAN, Columns=[*COLUMNS, ["Retailer", "Sold-to"]]) == read_export()


@pytest.mark.parametrize("title", ["Orders", "Export"])
@pytest.mark.parametrize("header", [GERMAN, ["Kunde", "Item", "Menge", "Preis", "Termin"], ["Customer", *GERMAN[1:]]])
def test_the_first_message_says_what_was_found_what_is_missing_and_the_cure(header, title):
    orders, settings = export(header=header, title=title)
    customers = grid("Customers", [["Customer", "Retail price"], ["Ash", 20]])
    message = first_fault([customers, grid(title, [["Open orders"], [], *orders.rows.values()]), settings])
    for words in (f'"{title}"', "row 3", '"Menge", "Preis", "Termin"', "Order quantity", "Columns", "Set up"):
        assert words in message
    assert ("Missing: Retailer" in message) == (header[0] == "Kunde")


def test_another_books_settings_bring_all_three_sheets():
    products, customers = [["Product", "Unit cost"], ["Table", 7]], [["Retailer", "CV"], ["Ash", 0.5]]
    sheets = {"Columns": COLUMNS, "Products": products, "Customers": customers}
    expected = read_export(header=GERMAN, **sheets)
    assert (field(expected, "unit_cost")[2], field(expected, "cv")[0]) == (7, 0.5)
    for title in ("Week 12", "Customers"):
        for own in ({}, {"Orders": [GERMAN, LINES[0]]}):
            assert read_book({title: [GERMAN, *LINES]}, settings={"Settings": SETTINGS, **sheets, **own}) == expected


def test_an_override_of_an_assumption_leaves_known_figures_alone():
    grids = export(Products=[["Product", "Unit cost", "Retail price"], ["Table", 7, 90]])
    assert field(read_problem(grids, {"Unit cost": "40%"}), "unit_cost") == [4, 4.8, 7]
    assert field(read_problem(grids, factors={"Unit cost": 2}), "unit_cost") == [10, 12, 14]
    assert field(read_problem(grids, factors={"Order quantity": 0.006}), "order_quantity") == [1, 1, 1]
    assert field(read_problem(grids, {"Units per hour": 60.0}), "time_per_unit") == [1 / 480] * 3
    assert field(read_problem(book(None, {"CV": 0.5}), {"CV": "10%"}), "std_dev") == [120, 80, 50]
    routing = [["Product", "Line", "Unit cost"], ["Chair", "A", 7], ["Table", "A", 9]]
    routed = read_problem(export(settings={"Unit cost": None}, Routing=routing), {"Unit cost": "10%"})
    assert routed.arrays.routes.unit_cost.tolist() == [1, 1.2, 4]


def test_a_what_if_takes_a_percentage_as_settings_does():
    result = run_sweep(export(), ["Unit cost=40%,+20%"], jobs=1)
    revenue = sum(line[2] * line[3] for line in LINES)
    assert [case.dtdp.profit for case in result.cases] == pytest.approx([0.6 * revenue, 0.4 * revenue])


@pytest.mark.parametrize("seed", range(25))
def test_random_books_equal_a_plain_look_up(seed):
    rng = random.Random(seed)
    names = {"Retail price": "retail_price", "Unit cost": "unit_cost", "Set-up cost": "setup_cost"}
    choices = {"Retail price": [30, 44, "210%"], "Unit cost": [0, 3, "40%"], "Set-up cost": [0, 7, "300%"]}

    def figures(most=3):
        return [rng.choice([None, None, *choices[label][:most]]) for label in names]

    customers, products = ({name: figures() for name in rng.sample(pool, 2)} for pool in ("ABC", "PQR"))
    settings = {label: rng.choice(choices[label]) for label in names}
    keys = [(*map(rng.choice, ("ABC", "PQR", (10, 12), (MARCH, APRIL))),) for _ in range(20)]
    own = {key: figures(most=2) for key in keys}
    lines = [[*key[:2], rng.randint(1, 90), *key[2:], *own[key]] for key in keys]
    expected = {}
    for key in own:
        sheets = own[key], customers.get(key[0], []), products.get(key[1], []), settings.values()
        cells = [next(c for c in column if c is not None) for column in zip_longest(*sheets)]
        amounts = [float(cell[:-1]) * key[2] / 100 if isinstance(cell, str) else cell for cell in cells]
        units = sum(line[2] for line, other in zip(lines, keys, strict=True) if other == key)
        expected[*key[:3], key[3].toordinal()] = pytest.approx([units, *amounts])
    tables = {
        title: [[header, *names], *([name, *cells] for name, cells in rows.items())]
        for title, header, rows in (("Customers", "Retailer", customers), ("Products", "Product", products))
    }
    problems = [read_export(rows, settings, [*HEADER, *names], **tables) for rows in (lines, lines[::-1])]
    assert expected == {
        (o.retailer, o.product, o.market_price, o.requested_date): [o.order_quantity, *map(vars(o).get, names.values())]
        for o in problems[0].orders
    }
    assert set(problems[0].orders) == set(problems[1].orders)
