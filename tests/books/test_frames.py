"""Tables in memory, in the shapes that scripts have them."""

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from dtdp_xl import ArgumentError, InputError, read_book, solve_problem, write_book
from dtdp_xl.books.adapters import open_book
from dtdp_xl.books.common.values import python_cell
from dtdp_xl.books.frames import table_rows
from dtdp_xl.cells.grid import ErrorCell
from dtdp_xl.cells.page import Page
from tests.books.samples import HEADER, ORDERS, SETTINGS, plain_book
from tests.books.test_openpyxl import EXAMPLE

FRAME = pd.DataFrame(ORDERS[1:], columns=HEADER)
DAY = datetime(2027, 3, 4)


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return read_book(plain_book(tmp_path_factory.mktemp("tables") / "book.xlsx"))


@pytest.mark.parametrize(
    ("values", "cell"),
    [
        ([None, "", np.nan, np.float32("nan"), pd.NA, pd.NaT, np.datetime64("NaT", "s"), Decimal("NaN")], None),
        ([0.1, np.float32(0.1), np.float64(0.1), Decimal("0.10"), Fraction(1, 10)], 0.1),
        ([7, np.int8(7), np.uint64(7)], 7.0),
        ([True, np.True_], True),
        (["007", np.str_("007")], "007"),
        ([2**53 + 1], "9007199254740993"),
        ([DAY.date(), DAY.replace(tzinfo=UTC), pd.Timestamp(DAY, tz="Asia/Tokyo"), np.datetime64(DAY, "ns")], DAY),
        ([time(2, 30), pd.Timedelta(minutes=150), np.timedelta64(150, "m")], timedelta(minutes=150)),
        ([np.inf, Decimal("-Infinity")], ErrorCell("#NUM!")),
        ([[1], b"x", np.zeros(2)], ErrorCell("#VALUE!")),
        (["#N/A"], ErrorCell("#N/A")),
    ],
)
def test_python_values_as_cells(values, cell):
    assert [(found, type(found)) for found in map(python_cell, values)] == [(cell, type(cell))] * len(values)


@pytest.mark.parametrize(
    "orders",
    [
        ORDERS,
        np.array(ORDERS, dtype=object),
        FRAME,
        FRAME.set_index("Retailer"),
        FRAME.set_index("Retailer", drop=False),
        FRAME.set_index("Retailer").rename_axis(None),
        FRAME.set_index(["Retailer", "Retail price"]),
        FRAME.set_axis([7, 3, 5]),
        FRAME.convert_dtypes().assign(**{"Holding cost": pd.NA, "Product": np.nan}),
        FRAME.astype({"Unit cost": "float32", "Retailer": "category"}),
        pd.DataFrame(ORDERS),
        FRAME.to_dict("records"),
        FRAME.to_dict("list"),
        FRAME.to_dict(),
    ],
)
def test_orders_in_any_shape(orders, expected):
    assert read_book({"Orders": orders, "Settings": SETTINGS}) == expected


@pytest.mark.parametrize(
    "settings",
    [
        dict(SETTINGS),
        pd.Series(dict(SETTINGS)),
        pd.DataFrame(SETTINGS),
        pd.DataFrame(SETTINGS, columns=["Setting", "Value"]),
        pd.Series(dict(SETTINGS)).to_frame(),
        pd.Series(dict(SETTINGS)).to_frame("Value"),
        pd.DataFrame(SETTINGS[1:], columns=SETTINGS[0]),
        pd.DataFrame([dict(SETTINGS)]),
    ],
)
def test_settings_in_any_shape(settings, expected):
    assert read_book({"Orders": ORDERS, "Settings": settings}) == expected
    assert read_book(FRAME, settings={"Settings": settings}) == expected


@pytest.mark.parametrize("header", [0, None])
def test_what_pandas_reads_from_a_workbook(header):
    found, expected = read_book(pd.read_excel(EXAMPLE, sheet_name=None, header=header)), read_book(EXAMPLE)
    assert (found.orders, found.timeline, found.settings) == (expected.orders, expected.timeline, expected.settings)


def test_a_fault_is_named_as_if_the_frame_were_pasted_at_a1():
    with pytest.raises(InputError) as caught:
        read_book({"Orders": FRAME.assign(**{"Unit cost": [0.2, np.nan, 0.9]}), "Settings": SETTINGS})
    assert [(issue.sheet, issue.cell) for issue in caught.value.issues] == [("Orders", "D3")]


@pytest.mark.parametrize("orders", [5, "orders.csv", None, [1, 2], {"Retailer": ["A"], "Price": [1, 2]}])
def test_what_is_no_table_is_refused(orders):
    with pytest.raises(ArgumentError, match="Orders"):
        read_book({"Orders": orders, "Settings": SETTINGS})


def test_results_join_the_tables_and_replace_only_our_own(tmp_path, expected):
    tables, solution = {"Orders": FRAME, "Settings": SETTINGS, "Plan": [["mine"]]}, solve_problem(expected)
    assert write_book(solution, tables) is tables
    tables["Kept"], titles = tables["Summary"], [*tables, "Kept"]
    write_book(solution, tables)
    assert (list(tables), tables["Plan"], read_book(tables).orders) == (titles, [["mine"]], expected.orders)
    assert any(solution.dtdp.profit in row for row in tables["Summary"])
    assert openpyxl.load_workbook(write_book(solution, tables, tmp_path / "out.xlsx")).sheetnames[0] == "Summary"


@pytest.mark.parametrize("kind", [list, lambda rows: pd.DataFrame(rows[1:], columns=rows[0])])
def test_an_addition_keeps_the_rows_and_the_kind_of_table(kind):
    rows = [["Retailer", "Due date"], ["A", date(2027, 1, 1)]]
    tables = {"Replies": kind(rows)}
    open_book(tables).write_pages([Page("Replies", [[], [], ["B", DAY]], is_addition=True)])
    assert (table_rows(tables["Replies"]), type(tables["Replies"])) == ([*rows, ["B", DAY]], type(kind(rows)))
    with pytest.raises(InputError, match="Replies!A2"):
        open_book(tables).write_pages([Page("Replies", [[], ["C"]], is_addition=True)])


def test_results_saved_over_the_file_that_the_tables_came_from_erase_nothing(tmp_path, expected):
    path = plain_book(tmp_path / "book.xlsx")
    write_book(solve_problem(expected), pd.read_excel(path, sheet_name=None), path)
    assert openpyxl.load_workbook(path).sheetnames[:3] == ["Orders", "Settings", "Summary"]


def test_columns_of_two_levels(expected):
    grouped = FRAME.groupby("Retailer").agg({label: ["first"] for label in HEADER[1:]})
    pivoted = FRAME.pivot_table(index="Retailer", aggfunc=["mean"])
    headed = pd.concat({"Summer": FRAME}, axis=1)
    for orders in (grouped, grouped.reset_index(), pivoted, headed):
        assert read_book({"Orders": orders, "Settings": SETTINGS}) == expected


def test_prices_that_a_pivot_table_has_added_up_are_questioned():
    warnings = read_book(
        {"Orders": FRAME.pivot_table(index="Retailer", aggfunc=["sum"]), "Settings": SETTINGS}
    ).warnings
    assert any('"Sum of Market price" is read as Market price' in warning for warning in warnings)
    assert not any("demand" in warning for warning in warnings)


@pytest.mark.parametrize("values", ["Sales", ["Sales"]])
def test_history_pivoted_by_year(values):
    sales = [[name, year, year - 2000] for name in FRAME["Retailer"] for year in (2024, 2025)]
    wide = pd.DataFrame(sales, columns=["Retailer", "Year", "Sales"]).pivot(
        index="Retailer", columns="Year", values=values
    )
    orders = FRAME.drop(columns=["Mean demand", "Std dev"])
    for history in (wide, wide.reset_index(), wide.set_axis([2024, 2025], axis=1)):
        problem = read_book({"Orders": orders, "Settings": SETTINGS, "Sales history": history})
        assert {order.history for order in problem.orders} == {(24, 25)}


def test_a_float_of_32_bits_means_what_it_prints():
    """Polars hands out its rows as Python's floats."""
    rows = [("A", float(np.float32(10.4)), 0.1 + 0.2), ("B", None, None)]
    schema = {"Name": "String", "Price": "Float32", "Cost": "Float64"}
    frame = SimpleNamespace(columns=list(schema), schema=schema, iter_rows=lambda: rows)
    cells = [list(map(python_cell, row)) for row in table_rows(frame)]
    assert cells == [list(schema), ["A", 10.4, 0.1 + 0.2], ["B", None, None]]
