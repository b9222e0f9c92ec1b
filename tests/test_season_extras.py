"""A wish for more units: from Replies, through the plan and the quote, and back to Replies."""

from datetime import datetime

import openpyxl
import pytest

from dtdp_xl import DtdpError, read_book, record_quotes, solve_problem, write_book

DUE = datetime(2027, 3, 8)


def desk(wanted, reply="accepted", contract=None):
    """The line makes 400 units by the due date, and 300 are promised."""
    book = openpyxl.Workbook()
    sheets = {
        "Orders": [
            ["Retailer", "Retail price", "Market price", "Unit cost", "Mean demand", "Std dev", "Units per hour"],
            *([name, 20, 10, 4, 150, 20, 10] for name in "AB"),
        ],
        "Settings": [
            ["Production start", datetime(2027, 3, 1)],
            ["Season start", DUE],
            ["Production end", datetime(2027, 3, 7)],
            ["Season end", datetime(2027, 6, 30)],
        ],
        "Replies": [
            ["Retailer", "Price", "Due date", "Quantity", "Reply", "Wanted quantity", "Contract"],
            ["A", 10, DUE, 150, reply, wanted, contract],
            ["B", 10, DUE, 150, "accepted"],
        ],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def solved(book):
    solution = solve_problem(read_book(book), ["dtdp"])
    write_book(solution, book)
    return solution, {each.order: (each.quantity, each.extra) for each in solution.dtdp.accepted}


@pytest.mark.parametrize(("reply", "contract"), [("accepted", None), (None, None), ("accepted", "fwpt")])
@pytest.mark.parametrize(("wanted", "granted", "still_wanted"), [(200, 200, None), (900, 250, 900)])
def test_what_fits_is_granted_confirmed_and_then_firm(reply, contract, wanted, granted, still_wanted):
    book = desk(wanted, reply, contract)
    assert solved(book)[1] == {0: (granted, granted - 150), 1: (150, 0)}
    quote = dict(zip(*list(book["Quotes"].values)[1:3], strict=True))
    assert (quote["Quantity you asked for"], quote["Extra units granted"]) == (wanted, granted - 150)

    record_quotes(book)
    header, _, _, last = book["Replies"].values
    row = dict(zip(header, last, strict=True))
    titles = "Retailer", "Quantity", "Reply", "Wanted quantity", "Contract"
    assert [row[title] for title in titles] == ["A", granted, reply, still_wanted, contract]
    solution, quantities = solved(book)
    assert quantities == {0: (granted, 0), 1: (150, 0)}
    assert not [warning for warning in solution.warnings if "Replies" in warning]
    with pytest.raises(DtdpError, match="no new offers"):
        record_quotes(book)


def test_an_extra_that_was_typed_over_on_plan_is_not_confirmed():
    book = desk(900)
    solved(book)
    next(cell for row in book["Plan"].iter_rows(min_row=4) for cell in row if cell.value == 250).value = 900
    with pytest.raises(DtdpError, match="no longer as it was solved"):
        record_quotes(book)
