"""The cell functions called from Python."""

from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pytest
from scipy import stats

from dtdp_xl import udfs
from dtdp_xl.errors import InputError
from dtdp_xl.model.demand import Distribution, Normal
from dtdp_xl.model.newsvendor import Newsvendor
from dtdp_xl.model.order import Order
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.split_offers import split_offers
from dtdp_xl.model.timeline import Timeline
from dtdp_xl.udfs import tables
from dtdp_xl.udfs.newsvendor import _plain_quantity

HEADER = ["Retailer", "Retail price", "Market price", "Unit cost", "Mean demand", "Std dev", "Time per unit"]
ORDERS = [
    [*HEADER, "Holding cost", "Tardiness cost"],
    *([n, 1.0, 0.75, 0.2, 100.0, 5.0, 1.0, 0.002, 3e-4] for n in "ABCDEF"),
]
TIMES = [["Production start", 0.0], ["Season start", 200.0], ["Production end", 480.0], ["Season end", 2200.0]]
FAMILIES = {
    "normal": stats.norm(100, 30),
    "lognormal": stats.lognorm(np.log(1.09) ** 0.5, scale=100 / 1.09**0.5),
    "gamma": stats.gamma(100 / 9, scale=9),
    "uniform": stats.uniform(100 - 30 * 3**0.5, 60 * 3**0.5),
    "poisson": stats.poisson(100),
    "negative binomial": stats.nbinom(12.5, 1 / 9),
}


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


@pytest.mark.parametrize("family", FAMILIES)
def test_each_family_against_scipy(family):
    demand = FAMILIES[family]
    quantity = np.ceil(demand.ppf((10 - 6 + 2) / (10 - 1 + 2)))
    assert udfs.newsvendor_qty(10, 6, 100, 30, 1, 2, family.upper()) == quantity
    assert udfs.newsvendor_price(quantity, 10, 100, 30, 1, 2, family) == pytest.approx(12 - 11 * demand.cdf(quantity))
    unmet = demand.expect(lambda x: x - quantity, lb=quantity)
    profit = udfs.newsvendor_profit(quantity, 10, 6, 100, 30, 1, 2, family)
    assert profit == pytest.approx(9 * 100 - 5 * quantity - 11 * unmet, rel=1e-6)


def test_the_quick_path_is_the_models():
    random = np.random.default_rng(3)
    retail, mean = 10 ** random.uniform(-2, 4, (2, 3000))
    salvage, shortage, sd = random.random((3, 3000)) * [retail / 2, retail, 2 * mean]
    shop = Newsvendor(Normal(mean, sd), retail, salvage, shortage)
    # Half the prices put F(Q) exactly on the ratio.
    price = random.uniform(salvage, 1.2 * retail)
    price[::2] = np.maximum(shop.free_price(shop.quantity(price)), 1.001 * salvage)[::2]
    cases = np.array([retail, price, mean, sd, salvage, shortage])
    assert sum(_plain_quantity(*case) is not None for case in cases.T.tolist()) > 1500
    assert [udfs.newsvendor_qty(*case) for case in cases.T.tolist()] == shop.quantity(price).tolist()
    assert udfs.newsvendor_qty(*cases) == shop.quantity(price).tolist()


@pytest.mark.parametrize(("pack", "minimum"), [(12, 0), (1, 130), (25, 110), (1, 400)])
def test_terms_give_the_most_profitable_allowed_quantity(pack, minimum):
    allowed = [0, *(units for units in range(pack, 600, pack) if units >= minimum)]
    best = allowed[np.argmax(udfs.newsvendor_profit(allowed, 1, 0.6, 100, 20))]
    assert udfs.newsvendor_qty(1, 0.6, 100, 20, case_pack=pack, minimum=minimum) == best
    price = udfs.newsvendor_price(best, 1, 100, 20, None, None, None, pack, minimum)
    assert udfs.newsvendor_qty(1, [price + 1e-6, price - 1e-3], 100, 20, 0, 0, None, pack, minimum)[0] == best


def test_history_is_one_list_or_a_row_for_each_answer():
    sales = [80, 95, None, 100, 110, 130]
    assert udfs.newsvendor_qty(1, [0.75, 0.1], None, None, history=sales) == [95, 130]
    assert udfs.newsvendor_profit(95, 1, 0.75, None, None, history=[[x] for x in sales]) == pytest.approx(20.75)
    block = [sales, [7, 7, *[None] * 4], [None] * 6]
    assert udfs.newsvendor_qty(1, 0.75, 100, 5, history=block) == [[95], [7], [97]]


def test_ranges_combine_as_in_excel():
    grid = udfs.newsvendor_qty(1, [[0.75], [0.5]], [[100, 200]], [[5], [0]], None, None, [["normal"], ["gamma"]])
    assert grid == [[97, 197], [100, 200]]
    assert udfs.newsvendor_qty(Decimal("1.0000"), "0,75", np.int64(100), 5, "", None) == 97
    assert udfs.newsvendor_qty(1, 1.5, 100, 5) == udfs.newsvendor_qty(1, 0.5, 0, 0) == 0


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        (udfs.newsvendor_qty, (1, 0.75, 100, -5), "sd: found -5; expected a number of 0 or more"),
        (udfs.newsvendor_qty, (1, 0.75, 100, None), "sd: found a blank cell"),
        (udfs.newsvendor_qty, (1, 0.75, 100, 5, float("inf")), "salvage: found the error"),
        (udfs.newsvendor_qty, (1, 0.75, 100, 5, -2146826246), "salvage: found the error #N/A"),
        (udfs.newsvendor_qty, (1, 0.75, 100, -2146826243, 0, 0, "poisson"), "sd: found the error #SPILL!"),
        (udfs.newsvendor_qty, (1, 0.75, True, 5), "mean: found TRUE"),
        (udfs.newsvendor_qty, (1, 0.75, "1,234", 5), "one meaning"),
        (udfs.newsvendor_qty, (1, 0.75, datetime(2027, 1, 1), 5), "found the date"),
        (udfs.newsvendor_qty, (1, 0.75, 1e13, 5), "no larger than"),
        (udfs.newsvendor_qty, (1, 0.75, 100, 5, 0.75), "wholesale"),
        (udfs.newsvendor_qty, (1, 0.75, 0, 5), "mean"),
        (udfs.newsvendor_qty, (1, 0.75, 100, 5, 0, 0, "weibull"), "one of: normal"),
        (udfs.newsvendor_qty, (1, 0.75, 100, 5, 0, 0, "negative binomial"), "√mean"),
        (udfs.newsvendor_qty, (1, 0.75, 100, 5, 0, 0, "history"), "at least one past season"),
        (udfs.newsvendor_qty, (1, 0.75, 100, 5, 0, 0, None, 2.5), "case_pack"),
        (udfs.newsvendor_qty, (1, [[0.75], [0.5]], [[1], [2], [3]], 5), "differ in size"),
        (udfs.newsvendor_qty, (1, [[0.75], ["x"]], 100, 5), "Row 2, column 1: wholesale"),
        (udfs.newsvendor_price, (13, 1, 100, 5, 0, 0, None, 12), "multiple of case_pack"),
        (udfs.manufacturer_profit, (97, 0.75, 0.2, 0.002), "time_per_unit"),
        (udfs.dtdp_least_qty, (1, 0.75, 0.2, 100, 5, 1.5), "share_left"),
        (udfs.dtdp_least_qty, (1, 0.75, 0.7, 100, 5, 0.5), "above cost"),
        (udfs.dtdp_split_price, (87, 1, 0.75, 100, 20, 0.7), "less than the market order"),
        (udfs.dtdp_split_price, (1, 1, 0.75, 100, 20, 0.01), "large enough"),
        (udfs.dtdp_demand_left, (100, 5, 9, 9), "season_end"),
        (udfs.dtdp_demand_left, (100, 5, date(2027, 1, 1), date(2027, 2, 1)), "due: found 5"),
        (udfs.dtdp_solve, (ORDERS, TIMES, "both"), "expected dtdp or fwpt"),
        (udfs.dtdp_solve, (ORDERS, TIMES, None, -2146826265), "calendar: found the error #REF!"),
        (udfs.dtdp_solve, (ORDERS, None), "Settings is missing"),
        (udfs.dtdp_menu, (ORDERS, TIMES, "Z"), 'retailer: found "Z"'),
        (udfs.dtdp_menu, ([ORDERS[0], [*ORDERS[1][:7], -2146826281, 0]], TIMES), "Orders!H2"),
    ],
)
def test_a_bad_argument_is_named(function, arguments, words):
    with pytest.raises(InputError) as raised:
        function(*arguments)
    assert words in str(raised.value)


def test_worked_values():
    shares = udfs.dtdp_demand_left(1, [100, 200, 340, 480, 9999], 200, 2200)
    assert shares == pytest.approx([1, 1, 0.93, 0.86, 0])
    assert udfs.dtdp_least_qty(1, 0.75, 0.2, 100, [[5], [30]], [[0.93, 0.86]]) == [[91, 84], [76, 71]]
    assert udfs.manufacturer_profit(97, 0.75, 0.2, 0.002, 1, 0.0003, 91, 2) == pytest.approx(43.844 - 2.6481 - 2)


def test_least_quantity_is_the_first_that_keeps_the_floor_for_any_family():
    for family in FAMILIES.keys() - {"negative binomial"}:
        floor = udfs.newsvendor_profit(udfs.newsvendor_qty(10, 6, 100, 30, 0, 0, family), 10, 6, 100, 30, 0, 0, family)
        late, units = (80, 30 * 0.8**0.5, 0, 0, family), list(range(1, 150))
        profits = udfs.newsvendor_profit(units, 10, np.maximum(udfs.newsvendor_price(units, 10, *late), 0), *late)
        assert udfs.dtdp_least_qty(10, 6, 1, 100, 30, 0.8, 0, 0, family) == units[np.argmax(np.array(profits) >= floor)]


def test_demand_left_on_dates_and_curves():
    start, end = date(2027, 4, 1), date(2027, 4, 10)
    assert udfs.dtdp_demand_left(100, [date(2027, 4, 3), 46480.0, "2027-04-10"], start, end) == pytest.approx(
        [80, 80, 10]
    )
    season = [["Product", "From", "Share"], ["Tent", start, 0.8], ["Tent", date(2027, 4, 6), 0.2]]
    assert udfs.dtdp_demand_left(100, date(2027, 4, 6), start, end, season, "tent") == pytest.approx(20)
    assert udfs.dtdp_demand_left(100, 5, 0, 20, [["From", "Share"], [0, 0.1], [10, 0.9]]) == pytest.approx(95)
    with pytest.raises(InputError, match="no curve"):
        udfs.dtdp_demand_left(100, start, start, end, season)


def test_pairs_and_menu_follow_their_pricing_rules():
    def late_pairs(rows):
        return [
            (one["Retailer"], one["Due date"], one["Quantity"], round(one["Price"], 6)) for one in records(rows)[-2:]
        ]

    settings = [*TIMES, ["Due dates", 3.0]]
    assert late_pairs(udfs.dtdp_pairs(ORDERS, settings, " b")) == [("B", 340, 91, 0.660849), ("B", 480, 84, 0.666886)]
    assert late_pairs(udfs.dtdp_menu(ORDERS, settings)) == [("F", 340, 91, 0.73), ("F", 480, 84, 0.7)]


@pytest.mark.parametrize(("contract", "profit"), [(None, 202.546), ("FWPT", 167.2571)])
def test_solve_reaches_the_known_optimum(contract, profit):
    plan = records(udfs.dtdp_solve(ORDERS, [*TIMES, ["Due dates", 80.0], ["Gap", 0.0]], contract))
    assert len(plan) == 6
    assert "Warnings" not in plan[0]
    assert sum(one["Manufacturer's profit"] or 0 for one in plan) == pytest.approx(profit)


def test_calendar_season_and_history_ranges_are_used():
    orders = [[*HEADER[:6], "Hours per unit", "Distribution"], ["A", 10, 6, 1, None, None, 0.1, "history"]]
    days = [datetime(2027, 3, day) for day in (1, 2, 5, 31)]
    settings = [[label, day] for (label, _), day in zip(TIMES, days, strict=True)]
    history = [["Retailer", "Sales"], ["A", 60], ["A", 70], ["A", 75]]
    holiday = [["Date", "Hours"], [days[0], 0]]
    (usual,) = records(udfs.dtdp_solve(orders, settings, None, None, None, history))
    assert (usual["Quantity"], usual["Due date"]) == (70, days[1])
    (late,) = records(udfs.dtdp_solve(orders, settings, None, holiday, None, history))
    assert late["Due date"] > days[1]
    assert late["Price"] < 6
    season = [["From", "Share"], [days[1], 0], [datetime(2027, 3, 20), 1]]
    assert records(udfs.dtdp_solve(orders, settings, None, holiday, season, history))[0]["Price"] == 6


def test_a_mistyped_header_shows_in_the_table():
    orders = [[*ORDERS[0], "Salvge value"], [*ORDERS[1], 0.1]]
    for rows in (udfs.dtdp_menu(orders, TIMES), udfs.dtdp_solve(orders, TIMES)):
        assert len(set(map(len, rows))) == 1
        assert "Salvage value" in records(rows)[0]["Warnings"]


def test_a_series_is_a_column_and_nan_is_a_blank():
    pandas = pytest.importorskip("pandas")
    shops = pandas.DataFrame({"price": [0.75, 0.5], "salvage": [np.nan, 0.25], "family": [None, "normal"]})
    expected = [97, udfs.newsvendor_qty(1, 0.5, 100, 5, 0.25)]
    assert udfs.newsvendor_qty([1, 1], shops.price, 100, 5, shops.salvage, pandas.NA, shops.family) == expected
    assert udfs.newsvendor_qty(1, shops.price[:1], 100, 5, float("nan")) == [97]
    assert udfs.newsvendor_qty(1, shops[["price"]], 100, 5) == [[97], [100]]
    sales = pandas.DataFrame([[80, 95, 100, 110, 130], [7, 7, np.nan, np.nan, np.nan]])
    assert udfs.newsvendor_qty(1, shops.price, None, None, history=sales) == [95, 7]
    days = pandas.Series(pandas.to_datetime(["2027-04-03", "2027-04-10"]))
    for due in (days, days.to_numpy("datetime64[ns]")):
        assert udfs.dtdp_demand_left(100, due, date(2027, 4, 1), date(2027, 4, 10)) == pytest.approx([80, 10])
    with pytest.raises(InputError, match="Row 1, column 1: mean: found a blank"):
        udfs.newsvendor_qty(1, 0.75, shops.salvage, 0)


def test_a_dataframe_is_a_range_with_its_header():
    pandas = pytest.importorskip("pandas")
    orders = pandas.DataFrame(records(ORDERS)).assign(**{"Salvage value": np.nan})
    expected = udfs.dtdp_menu(ORDERS, TIMES)
    assert udfs.dtdp_menu(orders, pandas.Series(dict(TIMES))) == expected
    assert (
        udfs.dtdp_menu(orders.set_index("Retailer"), dict(TIMES)) == udfs.dtdp_menu(records(ORDERS), TIMES) == expected
    )
    orders.loc[1, "Unit cost"] = np.nan
    with pytest.raises(InputError, match="Orders!D3"):
        udfs.dtdp_menu(orders, TIMES)


@pytest.mark.parametrize("family", [*FAMILIES, "history", "known"])
def test_a_splits_price_is_the_one_on_the_menu(family):
    sales, pack = (80, 95, 100, 110, 130) if family == "history" else (), 4
    sd, distribution = (0, "normal") if family == "known" else (30, family)
    order = Order(
        retailer="A", retail_price=10, market_price=6, unit_cost=0, mean_demand=100, std_dev=sd, time_per_unit=1,
        salvage_value=1, shortage_cost=2, distribution=Distribution(distribution), history=sales, case_pack=pack,
        split_delivery=True,
    )  # fmt: skip
    problem = Problem([order], Timeline(0, 100, 600, 1100, 3))
    (menu,) = split_offers(problem, every_date=True)
    shares, first = problem.timeline.share_left(menu.due), menu.first_quantity
    prices = udfs.dtdp_split_price(first, 10, 6, 100, sd, shares, 1, 2, distribution, None, pack, None, sales or None)
    assert len(set(prices)) > 3
    assert prices == menu.price.tolist()


def test_routing_lines_and_replies_ranges_are_used():
    orders = [[*ORDERS[0], "Product"], *([*row, "Tent"] for row in ORDERS[1:])]
    routing = [["Product", "Line", "Time per unit"], *(["Tent", line, 1] for line in "XYZ")]
    replies = [["Retailer", "Product", "Reply"], ["A", "Tent", "lost"]]
    plan = records(
        udfs.dtdp_solve(orders, TIMES, routing=routing, lines=[["Line"], ["X"], ["Y"], ["Z"]], replies=replies)
    )
    assert sum(one["Manufacturer's profit"] or 0 for one in plan) == pytest.approx(5 * 43.844)
    assert {one["Line"] for one in plan} == {"X", "Y", "Z", None}
    with pytest.raises(InputError, match="Routing!B4"):
        udfs.dtdp_menu(orders, TIMES, routing=routing, lines=[["Line"], ["X"], ["Y"]])


def test_walk_away_prices_are_marked_as_estimates_and_rise_with_rivals():
    (alone,) = records(udfs.dtdp_walk_away(ORDERS[:2], TIMES))
    # At 0.30 the retailer's 103 units earn 10.30 and cost 10.71 to hold. At 0.31 they earn 11.33.
    assert alone[200] == 0.31
    assert "estimates" in alone["Warnings"]
    (among_six,) = records(udfs.dtdp_walk_away(ORDERS, TIMES, "c"))
    assert among_six["Retailer"] == "C"
    assert among_six[200] > 0.5


def test_a_simulated_plan_says_that_it_is_one():
    plan = records(udfs.dtdp_solve(ORDERS[:2], [*TIMES, ["Demand error", 0.1]]))
    assert "simulated seasons" in plan[0]["Warnings"]


@pytest.mark.parametrize("family", FAMILIES)
def test_the_demand_that_a_quantity_implies_leads_back_to_it(family):
    means = udfs.newsvendor_demand([12, 87, 4000], 1, 0.75, 0.4, 0.1, 0.2, family)
    spreads = [0.4 * mean for mean in means]
    assert udfs.newsvendor_qty(1, 0.75 + 1e-8, means, spreads, 0.1, 0.2, family) == [12, 87, 4000]
    assert udfs.newsvendor_qty(1, 0.75 - 1e-8, means, spreads, 0.1, 0.2, family) == [13, 88, 4001]


def test_implied_demand_when_it_is_known_comes_from_history_or_does_not_exist():
    assert udfs.newsvendor_demand(87, 1, 0.75, 0) == 87
    assert udfs.newsvendor_demand(190, 1, 0.75, None, history=[80, 95, 100, 110, 115]) == pytest.approx(200)
    for cv, history in ((1.6, None), (None, [0, 0, 30])):
        with pytest.raises(InputError, match="some mean leads to this quantity"):
            udfs.newsvendor_demand(87, 1, 0.75, cv, history=history)


def test_an_export_is_read_through_products_customers_and_columns():
    export = [["Customer", "Item", "Quantity", "Unit price", "Wanted for"], ["A", "Tent", 87.0, 0.75, 400.0]]
    ranges = {
        "products": [["Product", "Unit cost", "CV", "Time per unit", "Stock"], ["Tent", 0.2, 0.2, 1.0, 87.0]],
        "customers": [["Retailer", "Retail price"], ["A", 1.0]],
        "columns": [["Column", "Header"], ["Requested date", "Wanted for"]],
    }
    market, later = records(udfs.dtdp_menu(export, [*TIMES[:2], ["Season end", 1400.0], ["Due dates", 5.0]], **ranges))[
        :2
    ]
    assert [(row["Due date"], row["Quantity"], row["Price"]) for row in (market, later)] == [
        (400, 87, 0.75),
        (500, 80, 0.72),
    ]
    (planned,) = records(udfs.dtdp_solve(export, TIMES, **ranges))
    assert (planned["Requested date"], planned["Quantity"], planned["Due date"]) == (400, 87, 400)
    (prices,) = records(udfs.dtdp_walk_away(export, TIMES, **ranges))
    assert (prices[200], prices["On the requested date"]) == (None, 0.2)


def test_a_formula_cuts_a_long_search_short_and_says_so(monkeypatch):
    monkeypatch.setattr(tables, "_LONGEST_SEARCH", 0.0)
    rows = udfs.dtdp_solve(ORDERS, [*TIMES, ["Due dates", 80.0], ["Time limit", 600.0]])
    assert "A formula searches for at most 0 seconds" in rows[1][-1]
