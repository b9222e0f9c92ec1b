from datetime import datetime

import pytest

from dtdp_xl.cells.grid import ErrorCell, UncachedFormula
from tests.input_grids import HEADER, NUMBERS, ROWS, book, faults, grid, table


def test_all_faults_come_at_once_each_with_its_cell():
    columns = {
        "Retailer": ["A", "B", "A"],
        "Retail price": ["tbc", 30, 25],
        "Unit cost": [5, -7, None],
        "Mean demand": ["1,200", 800, 500],
        "Salvage value": [ErrorCell("#N/A"), 18, UncachedFormula()],
    }
    assert faults(book(columns, {"Season end": 900, "Gap": 2, "Pricing": "cheap"})) == {
        "Settings!B4": "Season end: found 900; expected a time after Season start.",
        "Settings!B5": "Gap: found 2; expected a share from 0 to below 100%, such as 0.01%.",
        "Settings!B6": 'Pricing: found "cheap"; expected best or algorithm-1.',
        "Orders!B2": 'Retail price: found "tbc"; expected a number.',
        "Orders!E2": 'Mean demand: found "1,200"; expected a number with one meaning, and this may be 1200 or 1.2: '
        "enter it as a number, or write 1200 or 1.2000.",
        "Orders!H2": "Salvage value: found the error #N/A; expected a value: mend the formula, or type the value in.",
        "Orders!D3": "Unit cost: found -7; expected a number of 0 or more.",
        "Orders!H3": "Salvage value: found 18; expected less than the market price (18).",
        "Orders!A4": 'Retailer: found "A"; expected each retailer and product once, but row 2 has the same: '
        "merge the rows, or give them different products or Order IDs.",
        "Orders!D4": "Unit cost: found a blank cell; expected a number.",
        "Orders!H4": "Salvage value: found a formula with no saved result; expected a value: "
        "open the workbook in Excel and save it, or type the value in.",
    }


def test_missing_sheets_list_those_that_there_are():
    found = faults([grid("Sheet1", [["Retailer", "Town"], ["A", "Leeds"]])])
    assert list(found) == ["Sheet1!C1", "Orders", "Settings"]
    assert 'found "Sheet1"' in found["Orders"]


def test_a_missing_column_is_reported_once_and_points_at_its_likely_header():
    found = faults(book({"Unit cost": None, "Std dev": None, "Unit cots": [1, 2, 3]}))
    assert list(found) == ["Orders!G1", "Orders!F1"]
    assert 'Unit cost is missing: found "Unit cots"' in found["Orders!F1"]
    assert "Missing: Unit cost; Std dev or CV." in found["Orders!G1"]


@pytest.mark.parametrize(
    ("columns", "cell", "words"),
    [
        ({"Forecast": [1, 2, 3]}, "H1", "in E1 both mean Mean demand"),
        ({"CV": [0.5, None, None]}, "H2", "Std dev in F2"),
        ({"Std dev": None, "CV": [0.1, -0.1, 0]}, "G3", "found -0.1"),
        ({"Std dev": [1, None, 1]}, "F3", "Std dev or CV"),
        ({"Time per unit": [1, 0, 1]}, "G3", "above 0"),
        ({"Time per unit": None, "Minutes per unit": [1, 1, 1]}, "G1", "needs dates"),
        ({"Retail price": [20, datetime(2027, 5, 12), 25]}, "B3", "the date 2027-05-12"),
        ({"Retail price": [20, True, 25]}, "B3", "found TRUE"),
        ({"Mean demand": [1e13, 1, 1]}, "E2", "no larger than"),
        ({"Mean demand": None, "Mean demand (000s)": [1, 1, 1]}, "G1", '"000s"'),
        ({"Mean demand": None, "Forecast (per week)": [1, 1, 1]}, "G1", "whole season"),
        ({"Salvage value (%)": [5, 5, 5]}, "H1", "plain amounts"),
        ({ErrorCell("#REF!"): [5, 5, 5]}, "H1", "#REF!"),
        ({"Distribution": [None, "weibull", None]}, "H3", "one of: normal"),
        ({"Distribution": ["negative binomial", None, None], "Std dev": [3, 3, 3]}, "F2", "√mean"),
        ({"Distribution": ["history", None, None]}, "H2", "past sales"),
        ({"Must accept": ["maybe", None, None]}, "H2", "yes or no"),
        ({"Must accept": [-1, None, None]}, "H2", "yes or no"),
        ({"Case pack": [2.5, None, None]}, "H2", "whole number"),
        ({"Latest due date": [900, None, None]}, "H2", "no earlier than Season start"),
        ({"Latest due date": [datetime(2027, 4, 1), None, None]}, "H2", "expected a number"),
        ({"Agreed price": [9] * 3, "Agreed due date": [1500] * 3, "Agreed qty": [5, None, 5]}, "J3", "go together"),
    ],
)
def test_one_fault_in_orders(columns, cell, words):
    found = faults(book(columns))
    assert list(found) == [f"Orders!{cell}"]
    assert words in found[f"Orders!{cell}"]


@pytest.mark.parametrize(
    ("dated", "settings", "cell", "words"),
    [
        (False, {"Season start": -1}, "B2", "no earlier than Production start"),
        (False, {"Production end": 6000}, "B3", "no later than Season end"),
        (False, {"Production end": None}, "B3", "a blank cell"),
        (False, {"Season end": datetime(2027, 1, 1)}, "B4", "expected a number"),
        (False, {"Due dates": "weekly"}, "B5", "when the four times are dates"),
        (False, {"Due dates": 1001}, "B5", "at most 1,000"),
        (False, {"Due dates": 2.5}, "B5", "whole number"),
        (False, {"Due dates": "monthly"}, "B5", "a count, daily, weekly or a list"),
        (False, {"Due dates": "1200; 900"}, "B5", "from Season start on"),
        (False, {"Time limit": ErrorCell("#REF!")}, "B5", "#REF!"),
        (False, {UncachedFormula(): 5}, "A5", "a setting's name"),
        (False, {"t2": 1100}, "A5", "also given in A2"),
        (True, {"Season start": "03/04/2027"}, "B2", "2027-04-03 or 2027-03-04"),
        (True, {"Season start": 46461}, "B2", "date format"),
        (True, {"Hours per day": 25}, "B5", "at most 24"),
        (True, {"Working days": 5}, "B5", "Mon-Fri"),
    ],
)
def test_one_fault_in_settings(dated, settings, cell, words):
    found = faults(book(None, settings, dated=dated))
    assert list(found) == [f"Settings!{cell}"]
    assert words in found[f"Settings!{cell}"]


def test_a_mistyped_needed_setting_is_pointed_at():
    rows = [*list(NUMBERS.items())[:3], ["Seson end", 5000]]
    found = faults([grid("Orders", table()), grid("Settings", rows)])
    assert list(found) == ["Settings!A4"]
    assert 'Season end is missing: found "Seson end"' in found["Settings!A4"]


def test_no_header_and_no_orders():
    assert "no header row" in faults(book(orders=ROWS))["Orders"]
    assert "no orders" in faults(book(orders=[HEADER]))["Orders!A2"]


def test_a_column_of_faults_does_not_bury_the_others():
    rows = [[f"R{number}", "?", *ROWS[0][2:]] for number in range(500)]
    rows[-1][3] = -1
    found = faults(book(orders=[HEADER, *rows]))
    assert len(found) == 202
    assert "300 more" in found["Orders!B202"]
    assert "Orders!D501" in found


def test_too_many_orders(monkeypatch):
    monkeypatch.setattr("dtdp_xl.inputs.orders.order_sheet.MAX_ORDERS", 20)
    found = faults(book(orders=[HEADER, *[ROWS[0]] * 25]))
    assert list(found) == ["Orders!A22"]
    assert "more than 20 orders" in found["Orders!A22"]
