"""A cell's number format is part of what it says."""

import pytest

from dtdp_xl.books.common.number_formats import cell_value
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.inputs.reader import read_problem
from tests.input_grids import book, faults, field, read

SECOND, HOUR = 1 / 86_400, 1 / 24
NO_MINUTES = {"Minutes per unit": None}


def shown(code, *values):
    return [cell_value(value if isinstance(value, str) else float(value), code, DateSystem()) for value in values]


@pytest.mark.parametrize(
    ("columns", "clean"),
    [
        ({"Retailer": shown("000", 7, 70, 7000)}, {"Retailer": ["007", "070", "7000"]}),
        ({"SKU": [*shown('"K-"00', 1, 2), *shown('"K-"@', "x")]}, {"SKU": ["K-01", "K-02", "K-x"]}),
        ({"SKU": shown("[$€]0.00", 1, 2, 3)}, {"SKU": [1, 2, 3]}),
        ({"Unit cost": shown("[$€-407] 0.00", 5, 7, 6), "Salvage value (EUR)": ["0 €", 0, 0]}, {}),
        ({"Mean demand": shown('0.0,"K"', 1200, 800, 500)}, {}),
        ({"Mean demand": shown('#,##0" pcs"', 1200, 800, 500)}, {}),
        ({"Mean demand": None, "Mean demand (000s)": shown("0.0,", 1200, 800, 500)}, {}),
        ({"Holding cost": shown("0%", 0, 0, 0), "Salvage value": shown('0;-0;"none"', 0, 0, 0)}, {}),
        ({"Std dev": None, "CV": shown('0.0"%"', 12.5, 12.5, 0)}, {}),
        ({"Std dev": None, "CV (%)": shown("0.0%", 0.125, 0.125, 0)}, {}),
        ({"Minutes per unit": shown("mm:ss", 30 * SECOND, 60 * SECOND, 120 * SECOND)}, {}),
        ({"Minutes per unit": ["0:00:30", "60 s", 2]}, {}),
        (NO_MINUTES | {"Cycle time": ["0:00:30", "1 min", *shown("h:mm:ss", 120 * SECOND)]}, {}),
        (NO_MINUTES | {"Cycle time": shown('0.0" min"', 0.5, 1, 2)}, {}),
        (NO_MINUTES | {"Cycle time": shown('0.0" days"', 1, 1, 2)}, NO_MINUTES | {"Hours per unit": [8, 8, 16]}),
        ({"Set-up time": [*shown("[=0]?;h:mm", 1.5 * HOUR, 0), "2:15"]}, {"Set-up hours": [1.5, 0, 2.25]}),
        ({"Set-up hours": [*shown("[h]:mm", 1.5 * HOUR), 2, "30 min"]}, {"Set-up hours": [1.5, 2, 0.5]}),
        ({"Must accept": shown('"Yes";;"No"', 1, 0, 0)}, {"Must accept": ["yes", None, None]}),
    ],
)
def test_it_reads_as_the_clean_book_with_no_warning(columns, clean):
    problem = read(columns, dated=True)
    assert (problem, problem.warnings) == (read(clean, dated=True), ())


@pytest.mark.parametrize(
    ("columns", "clean", "words"),
    [
        ({"Penalty": [*shown("0%", 0.02), "1%", 0.3]}, {"Penalty": [0.25, 0.18, 0.3]}, "share of Market price"),
        ({"Penalty (%)": shown('0"%"', 2, 1, 2)}, {"Penalty": [0.25, 0.18, 0.3]}, "So 2% here is 0.25"),
        ({"Std dev": shown("[<1]0.0%;0", 0.125, 100, 0)}, {}, "share of Mean demand"),
        ({"Mean demand": shown("#,##0,", 1200, 800, 500)}, {}, 'shows "1" but holds 1,200'),
        ({"Mean demand": shown('0.0"k"', 1.2, 0.8, 0.5)}, {}, "1.2k is read as 1,200"),
        ({"Unit cost": shown(";;;", 5, 7, 6)}, {}, 'shows "" but holds 5'),
        ({"Minutes per unit": [*shown('0" s"', 30), 1, 2]}, {}, "30 s is read as 0.5 minutes"),
        ({"Minutes per unit": [0.5, 1, *shown("h:mm", 120 * SECOND)]}, {}, "0:02 is read as 2 minutes"),
        ({"Set-up hours": shown("h:mm", 2, 0, 0)}, {"Set-up hours": [48, 0, 0]}, "counts days"),
        ({"Unit cost": [*shown("[$£-809]0", 5), *shown('0" EUR"', 7, 6)]}, {}, "£ (Orders!D2) and EUR (Orders!D3)"),
        ({"Unit cost": shown("$0", 5, 7, 6), "Salvage value €": [0, 0, 0]}, {}, "$ (Orders!D2) and € (Orders!H1)"),
    ],
)
def test_it_reads_as_the_clean_book_with_a_warning(columns, clean, words):
    problem = read(columns, dated=True)
    assert problem == read(clean, dated=True)
    (warning,) = problem.warnings
    assert words in warning


@pytest.mark.parametrize(
    ("columns", "cell", "words"),
    [
        ({"Holding cost": shown("0%", 0.2, 0, 0)}, "H2", "found 20%; expected an amount of money"),
        ({"Salvage value": ["15%", 0, 0]}, "H2", "does not say of what"),
        ({"Unit cost": [*shown('0"p"', 5), 7, 6]}, "D2", "plain amounts"),
        ({"Mean demand": [*shown('0" dozen"', 100), 800, 500]}, "E2", "plain amounts"),
        ({"Mean demand": shown('0"/week"', 100, 80, 50)}, "E1", "whole season"),
        ({"Penalty": shown('0.0" €/week"', 1, 1, 1)}, "H1", "per working day"),
        ({"Minutes per unit": [*shown("h:mm", 2.5 * HOUR), 1, 2]}, "G2", "minutes and seconds"),
        ({"Minutes per unit": ["2:30", 1, 2]}, "G2", "minutes and seconds"),
        ({"Set-up hours": shown('0" days"', 1, 0, 0)}, "H1", "one of seconds, minutes, hours"),
        ({"Set-up time": [*shown('0" days"', 1), 2, 0]}, "H2", "a time in hours"),
        (NO_MINUTES | {"Units per hour": [*shown('0"/min"', 2), 60, 30]}, "G2", "made in an hour"),
        (NO_MINUTES | {"Cycle time": ["0:00:30", 1, 2]}, "G1", "has no unit"),
    ],
)
def test_it_is_refused(columns, cell, words):
    found = faults(book(columns, dated=True))
    assert list(found) == [f"Orders!{cell}"]
    assert words in found[f"Orders!{cell}"]


@pytest.mark.parametrize(
    "hours",
    [*shown("[=0]?;[hh]:mm", 7.5 * HOUR), *shown('0" min"', 450), *shown("d h:mm", 7.5 * HOUR), "07:30:00", "7,5 h"],
)
def test_hours_per_day(hours):
    assert read(None, {"Hours per day": hours}, dated=True) == read(None, {"Hours per day": 7.5}, dated=True)


def test_a_numeric_clock_takes_no_real_time():
    assert list(faults(book({"Time per unit": ["0:00:30", 1, 2]}))) == ["Orders!G2"]
    assert read({"Time per unit": shown('0.0" h"', 0.5, 1, 2)}) == read()


def test_a_percentage_follows_its_base_in_a_sweep():
    problem = read_problem(book({"Penalty": ["2%"] * 3}), factors={"Market price": 1.2})
    assert field(problem, "tardiness_cost") == [0.3, 0.432, 0.36]
