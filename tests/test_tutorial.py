"""The tutorial's own steps, and what it says that they lead to."""

from datetime import datetime

import openpyxl
import pytest

from dtdp_xl import read_book
from workbooks.tutorial import follow


def table(path, sheet, header=3):
    titles, *rows = openpyxl.load_workbook(path)[sheet].iter_rows(min_row=header, values_only=True)
    return [dict(zip(titles, row, strict=True)) for row in rows if row[0]]


def by_retailer(rows):
    return {row["Retailer"]: row for row in rows}


def test_the_tutorial_goes_as_it_says(tmp_path):
    books = follow(tmp_path)
    problem = read_book(books["tutorial-summary"])
    assert (len(problem.orders), problem.has_errors, problem.warnings) == (6, True, ())
    assert [label for label, _ in problem.assumptions] == ["CV", "Retail price", "Tardiness cost"]
    assert all(order.order_quantity and order.requested_date for order in problem.orders)

    first = by_retailer(table(books["tutorial-plan"], "Plan"))
    discounts = [row["Discount"] for row in first.values()]
    assert discounts[0] == 0 < discounts[-1]
    assert by_retailer(table(books["tutorial-walk-away"], "Walk-away"))["Fernhollow"][datetime(2027, 5, 10)] < 16.5

    second = by_retailer(table(books["tutorial-to-do"], "Plan"))
    for retailer, status in {"Alderbrook": "Agreed", "Dunmarrow": "Agreed", "Gullhaven": "Held"}.items():
        terms = [[plan[retailer][title] for title in ("Price", "Due date", "Quantity")] for plan in (first, second)]
        assert (second[retailer]["Status"], terms[1]) == (status, terms[0])
    assert list(by_retailer(table(books["tutorial-to-do"], "To do"))) == ["Brightwater", "Fernhollow", "Gullhaven"]
    assert len(list(tmp_path.glob("*/*.quote.xlsx"))) == 6

    work = table(books["tutorial-work"], "Work")
    assert [work[0][title] for title in ("Retailer", "Units left", "Set-up hours")] == ["Alderbrook", 3800 - 2000, None]
    last = by_retailer(table(books["tutorial-work"], "Plan"))
    assert {row["Status"] for row in last.values()} == {"Agreed"}
    summary = {row[0]: row[1] for row in openpyxl.load_workbook(books["end"])["Summary"].values}
    assert summary["Earned so far, on what has shipped"] == pytest.approx(2000 * (23.50 - 11.20))

    assert {row["Status"] for row in table(books["second way"], "Plan")} == {"Accepted"}

    retailers = [row["Retailer"] for row in table(books["end"], "Replies", header=1)]
    assert retailers[6:] == ["Brightwater", "Fernhollow"]
