"""The template's LAMBDA names, calculated by IronCalc."""

from pathlib import Path

import ironcalc
import numpy as np
import pytest

from dtdp_xl import udfs

TEMPLATE = Path(__file__).parents[1] / "workbooks" / "template.xlsx"


def calculate(formulas):
    model = ironcalc.load_from_xlsx(str(TEMPLATE), "en", "UTC")
    for row, formula in enumerate(formulas, 2):
        model.set_user_input(0, row, 30, f"=NEWSVENDOR_{formula}")
    model.evaluate()
    return [model.get_cell_value(0, row, 30) for row in range(2, len(formulas) + 2)]


def test_they_equal_the_python_functions():
    random, calls = np.random.default_rng(5), []
    for case in range(150):
        retail, mean = (10 ** random.uniform([-1, 0], [3, 6])).tolist()
        price, sd, units = (random.uniform([0.3, 0, 0], [1.3, 1, 2]) * [retail, mean * bool(case % 5), mean]).tolist()
        costs = (random.uniform(0, 0.3, 2) * retail).tolist()[: case % 3]
        calls += [("QTY", retail, price, mean, sd, *costs), ("PRICE", round(units), retail, mean, sd, *costs)]
        calls.append(("PROFIT", round(units), retail, price, mean, sd, *costs))
    found = calculate([f"{name}_NORMAL({','.join(map(repr, arguments))})" for name, *arguments in calls])
    expected = [getattr(udfs, f"newsvendor_{name.lower()}")(*arguments) for name, *arguments in calls]
    assert found == pytest.approx(expected, rel=1e-7, abs=1e-7)


def test_edges_and_bad_arguments():
    cases = {
        "QTY_NORMAL(1,NEWSVENDOR_PRICE_NORMAL(91,1,93,4.8),93,4.8)": 91,
        "QTY_NORMAL(1,0.5,100*0.07,0)": 7,
        "QTY_NORMAL(1,0.75,100,30,,0.2)": udfs.newsvendor_qty(1, 0.75, 100, 30, None, 0.2),
        "QTY_NORMAL(1,0.75,100,-5)": "#NUM!",
        "QTY_NORMAL(1,0.75,100,5,0.8)": "#NUM!",
        "QTY_NORMAL(1,0.75,100,AZ1)": "#VALUE!",
        'PROFIT_NORMAL("x",1,0.75,100,5)': "#VALUE!",
        "PRICE_NORMAL(91,1,93,5,1/0)": "#DIV/0!",
    }
    assert calculate(cases) == list(cases.values())
