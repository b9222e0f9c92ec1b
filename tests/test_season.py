"""Whole seasons, through the command line and the workbook as a planner would fill it in."""

from datetime import datetime
from itertools import pairwise
from pathlib import Path

import openpyxl
import pytest

from benchmarks.random_books import random_problem, save_as_workbook
from dtdp_xl import DtdpError, InputError, read_book, record_quotes, solve_problem, write_book
from dtdp_xl.cli import main
from tests.plants import recount

WORKBOOKS = Path(__file__).parents[1] / "workbooks"
EXACT = {"Demand error": 0, "Retail price error": 0, "Waiting error": 0}


class Desk:
    """A planner's workbook, held in memory."""

    def __init__(self, path, settings=None):
        self.book = openpyxl.load_workbook(path)
        for label, value in (settings or {}).items():
            self.set(label, value)

    def set(self, label, value):
        sheet = self.book["Settings"]
        row = next((cell.row for cell in sheet["A"] if cell.value == label), sheet.max_row + 1)
        sheet.cell(row, 1, label), sheet.cell(row, 2, value)

    def rows(self, sheet, header=1):
        """Each row's cells by their header."""
        titles, *rows = self.book[sheet].iter_rows(min_row=header)
        return [{title.value: cell for title, cell in zip(titles, row, strict=True)} for row in rows if row[0].value]

    def fill(self, sheet, row, values):
        sheet = self.book[sheet]
        for title, value in values.items():
            column = next((cell.column for cell in sheet[1] if cell.value == title), sheet.max_column + 1)
            sheet.cell(1, column, title)
            sheet.cell(row, column).value = value

    def solve(self, contracts=("dtdp",)):
        solution = solve_problem(read_book(self.book), contracts)
        write_book(solution, self.book)
        for plan in solution.plans:
            assert_no_hour_is_promised_twice(solution.problem, plan)
        return solution

    def send(self, **options):
        record_quotes(self.book, **options)


def terms_by_name(solution, plan=None):
    orders, plan = solution.problem.orders, plan or solution.dtdp
    return {orders[one.order].name: (one.price, one.due, one.quantity, one.first_quantity) for one in plan.accepted}


def name_of(row):
    return " / ".join(filter(None, (row["Retailer"].value, row["Product"].value)))


def assert_no_hour_is_promised_twice(problem, plan):
    assert plan.profit == pytest.approx(recount(problem, plan))
    for line in problem.plant.names:
        lots = [lot for one in plan.accepted for lot in one.lots if lot.line == line and lot.machine_time]
        times = [
            problem.timeline.now,
            *(time for lot in sorted(lots, key=lambda lot: lot.start) for time in (lot.start, lot.finish)),
        ]
        assert all(earlier <= later + 1e-6 for earlier, later in pairwise(times))


def test_a_whole_season():
    desk = Desk(WORKBOOKS / "example.xlsx", EXACT | {"Today": datetime(2027, 1, 25)})
    first = desk.solve()
    quoted = terms_by_name(first)
    desk.send()
    replies = desk.rows("Replies")
    assert {name_of(row) for row in replies} == set(quoted)
    assert {row["Valid until"].value for row in replies} == {datetime(2027, 2, 8)}
    assert terms_by_name(desk.solve()) == quoted
    assert desk.rows("Changes", header=3) == []

    # Mixed replies. One retailer orders fewer than it was quoted, and one does not answer.
    by_date = sorted(replies, key=lambda row: row["Due date"].value)
    fewer, *accepted, silent, lost, countered, declined = by_date
    fewer["Quantity"].value -= 100
    for row in (fewer, *accepted):
        row["Reply"].value = "accepted"
    lost["Reply"].value, declined["Reply"].value, countered["Reply"].value = "lost", "declined", "counter"
    countered["Price"].value, countered["Quantity"].value = round(1.15 * countered["Price"].value, 2), None
    desk.fill("Replies", fewer["Reply"].row, {"My note": "rang Tuesday"})
    second = terms_by_name(desk.solve())
    promised = {name_of(row): second[name_of(row)] for row in (fewer, *accepted)}
    assert promised[name_of(fewer)][2] == quoted[name_of(fewer)][2] - 100
    assert all(second[name_of(row)] == quoted[name_of(row)] for row in (*accepted, silent))
    assert second[name_of(countered)][0] == countered["Price"].value
    price, due, *_ = second.get(name_of(declined), (0, 0))
    assert price < quoted[name_of(declined)][0] or due < quoted[name_of(declined)][1]
    assert {name_of(row): row["Change"].value for row in desk.rows("Changes", header=3)}[name_of(lost)] == "Lost"

    desk.send()
    replies = desk.rows("Replies")
    assert [row["My note"].value for row in replies if row["My note"].value] == ["rang Tuesday"]
    assert [row["Reply"].value for row in replies if name_of(row) == name_of(countered)] == ["counter", "accepted"]
    promised[name_of(countered)] = second[name_of(countered)]

    # A breakdown of three weeks, by when the unanswered quotes have lapsed.
    desk.set("Today", datetime(2027, 2, 9))
    desk.book["Calendar"].append([datetime(2027, 2, 15), datetime(2027, 3, 5), 0])
    third = desk.solve(("dtdp", "fwpt"))
    assert third.dtdp.broken_promises
    assert "can no longer be kept. Missing: " in third.warnings[0]
    assert promised.items() <= terms_by_name(third).items()
    assert not third.problem.orders[[order.name for order in third.problem.orders].index(name_of(silent))].is_agreed

    # The season has started, what was due has shipped, and a new retailer asks.
    desk.set("Today", today := datetime(2027, 4, 13))
    shipped = [row for row in replies if row["Reply"].value == "accepted" and row["Due date"].value <= today]
    for row in shipped:
        row["Reply"].value = "shipped"
    enquiry = {"Retailer": "Kestrel Camping", "Product": "Cool box 45 L", "Retail price": 75, "Market price": 44}
    enquiry |= {"Unit cost": 18.8, "Mean demand": 600, "Std dev": 120, "Minutes per unit": 3.9, "Enquiry date": today}
    desk.fill("Orders", 14, enquiry)
    fourth = desk.solve()
    final = terms_by_name(fourth)
    assert promised.items() <= final.items()
    assert final["Kestrel Camping / Cool box 45 L"][1] > today.toordinal()
    idle = {fourth.problem.orders[one.order].name for one in fourth.dtdp.accepted if not one.machine_time}
    assert idle == {name_of(row) for row in shipped} != set()
    changes = desk.rows("Changes", header=3)
    assert sum(row["Change in profit"].value for row in changes) == pytest.approx(
        fourth.dtdp.profit - third.dtdp.profit
    )


def test_fwpt_quotes_may_still_be_late():
    desk = Desk(WORKBOOKS / "example.xlsx", EXACT | {"Quote under": "FWPT"})
    before = desk.solve(["dtdp", "fwpt"]).fwpt
    assert any(one.lateness for one in before.accepted)
    shown = [cell for row in desk.book["Quotes"].values for cell in row]
    assert all(one.price in shown for one in before.accepted)
    desk.send()
    after = desk.solve(["fwpt"]).fwpt
    assert (after.profit, after.broken_promises) == (pytest.approx(before.profit), ())


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "words"),
    [
        ("Orders", "F2", 4300, "inputs have changed"),
        ("Calendar", "C2", 4, "inputs have changed"),
        ("Plan", "E4", 21.0, "Plan!A4: This row is no longer as it was solved"),
        ("Plan", "G4", datetime(2027, 5, 3), "Plan!A4: This row is no longer as it was solved"),
        ("Plan", "H5", "ask Sam", "Plan!A5: This row is no longer as it was solved"),
    ],
)
def test_quotes_are_not_recorded_from_a_stale_or_edited_plan(sheet, cell, value, words):
    desk = Desk(WORKBOOKS / "example.xlsx", EXACT)
    desk.solve()
    desk.book[sheet][cell] = value
    with pytest.raises(InputError, match=words):
        desk.send()
    assert "Replies" not in desk.book.sheetnames


def test_quotes_are_recorded_once_and_only_after_a_solve():
    desk = Desk(WORKBOOKS / "thesis.xlsx")
    with pytest.raises(DtdpError, match="Solve it first"):
        desk.send()
    quoted = terms_by_name(desk.solve())
    desk.send()
    with pytest.raises(DtdpError, match="on this sheet already"):
        desk.send()
    assert terms_by_name(desk.solve()) == quoted
    with pytest.raises(DtdpError, match="no new offers"):
        desk.send()


def test_a_numeric_clock_keeps_its_terms_through_a_file(tmp_path):
    path = tmp_path / "book.xlsx"
    save_as_workbook(random_problem(9, 12, 4), path)
    quoted = terms_by_name(solve_problem(read_book(path)))
    assert [main([command, str(path), "--in-place"]) for command in ("solve", "quote", "solve")] == [0, 0, 0]
    again = solve_problem(read_book(path))
    assert (terms_by_name(again), again.dtdp.broken_promises) == (quoted, ())
    assert sum(order.reply == "held" for order in again.problem.orders) == len(quoted)


@pytest.mark.parametrize("seed", [2, 5])
def test_earlier_offers_are_kept_within_the_gap(seed, tmp_path):
    save_as_workbook(random_problem(14, 8, seed), tmp_path / "book.xlsx")
    desk = Desk(tmp_path / "book.xlsx", {"Gap": 0})
    before = desk.solve()
    desk.book["Orders"].delete_rows(min(before.dtdp.accepted, key=lambda one: one.machine_time).order + 2)

    def solved(gap):
        solution = solve_problem(read_book(desk.book, overrides={"Gap": gap}), ["dtdp"])
        return solution.dtdp.profit, len(terms_by_name(solution).items() - terms_by_name(before).items())

    (best, most_changes), (steady, changes) = solved(0), solved(0.02)
    assert changes < most_changes
    assert 0.98 * best <= steady <= best
