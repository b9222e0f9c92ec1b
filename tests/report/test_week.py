"""A week in mid-season, with one retailer for each thing that can happen: To do, Plan, Summary and the quote files."""

from copy import deepcopy
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

from dtdp_xl import ArgumentError, InputError, read_book, record_quotes, solve_problem, write_book, write_quote_files
from dtdp_xl.advice.verdict.warnings import plan_warnings
from dtdp_xl.books.adapters import open_book
from dtdp_xl.cli import main
from dtdp_xl.model.fingerprint import reference_of
from dtdp_xl.model.last_solved import LastSolved
from dtdp_xl.model.offers import dtdp_menu
from dtdp_xl.model.plan import Solution
from dtdp_xl.model.settings import Contract
from dtdp_xl.report.pages import result_pages
from dtdp_xl.report.quote_files import PAGES_READ, solved_quotes
from dtdp_xl.report.quotes import quote_pages
from tests.books.samples import plain_book
from tests.plants import varied_works
from tests.quick_plans import haphazard_plan
from tests.report.sheets import pages_of, records


def march(day):
    return datetime(2027, 3, day)


NAMES = ("Quiet", "Waiting", "Expiring", "More", "Haggler", "Mean", "Lapsed", "New", "Gone", "Dear", "Broken", "Part")
WEEK = {
    "Orders": [
        ["Retailer", "Product", "Order quantity", "Requested date", "Market price", "Unit cost"],
        *(
            [name, "Tent", 100, march(25 if name == "New" else 26), 10, 20 if name in ("Dear", "Mean") else 4]
            for name in NAMES
        ),
    ],
    "Settings": [
        *(["Production start", march(1)], ["Today", march(10)], ["Season start", march(8)]),
        *(["Production end", datetime(2027, 4, 30)], ["Season end", datetime(2027, 8, 31)]),
        *(["Retail price", 20], ["CV", 0.2], ["Minutes per unit", 3], ["Tardiness cost", 0.1]),
    ],
    "Replies": [
        ["Retailer", "Product", "Price", "Due date", "Quantity", "Valid until", "Reply", "Wanted quantity"],
        ["Quiet", "Tent", 10, march(26), 100, march(15), "accepted"],
        ["Waiting", "Tent", 10, march(26), 100, march(18)],
        ["Expiring", "Tent", 10, march(26), 100, march(17)],
        ["More", "Tent", 10, march(26), 100, march(15), "accepted", 130],
        ["Haggler", "Tent", 10.5, march(29), 100, march(15), "counter"],
        ["Mean", "Tent", 5, march(26), 100, march(15), "counter"],
        ["Lapsed", "Tent", 10, march(26), 100, march(9)],
        ["Gone", "Tent", 10, march(26), 100, march(15), "lost"],
        ["Broken", "Tent", 10, march(11), 200, march(5), "accepted"],
        ["Part", "Tent", 10, march(26), 100, march(5), "accepted"],
    ],
    "Shipments": [["Retailer", "Product", "Date", "Quantity"], ["Part", "Tent", march(9), 40]],
}
TO_CONTACT = ["Broken", "New", "Lapsed", "Mean", "Haggler", "More", "Expiring"]


@pytest.fixture(scope="module")
def solution():
    return solve_problem(read_book(WEEK))


@pytest.fixture
def book(solution, tmp_path):
    sheets = {name: rows for name, rows in WEEK.items() if name not in ("Orders", "Settings")}
    path = plain_book(tmp_path / "week.xlsx", WEEK["Orders"], WEEK["Settings"], Work=[["mine"]], **sheets)
    return write_book(solution, path, path)


def shown(page):
    """The rows and columns that are not folded."""
    rows = (row for number, row in enumerate(page.rows) if number not in page.folded_rows)
    return [[cell for place, cell in enumerate(row) if place not in page.folded_columns] for row in rows]


def test_to_do_has_those_with_news_and_the_most_urgent_first(solution):
    rows = records(pages_of(solution)["To do"].rows[2:])
    assert [(row["Retailer"], row["Why"], row["Date at stake"].day) for row in rows] == [
        ("Broken", "Promise broken", 11),
        ("New", "New quote", 25),
        ("Lapsed", "Renewed quote", 26),
        ("Mean", "Answer to a counter-offer", 26),
        ("Haggler", "Answer to a counter-offer", 29),
        ("More", "Extras granted", 26),
        ("Expiring", "Quote about to expire", 17),
    ]
    assert "gets no offer: Dear." in pages_of(solution)["To do"].rows[1][0]
    said = {row["Retailer"]: row["What to say"] for row in rows}
    assert said["Broken"] == "Tent: It misses 11 Mar 2027: expected on 12 Mar 2027."
    assert said["Haggler"] == "Tent: We take the counter-offer: 100 units at 10.50 by 29 Mar 2027."
    assert said["More"] == "Tent: We grant 30 extra units, which makes 130 units at 10.00 by 26 Mar 2027."
    assert said["Mean"].startswith("Tent: We cannot take the counter-offer")


def test_plan_opens_on_few_columns_that_tell_the_stages_apart_and_status_keeps_its_words(solution):
    page = pages_of(solution)["Plan"]
    header, *_ = table = shown(page)[2:]
    assert header == [
        *("Retailer", "Product", "Price", "Discount", "Due date", "Quantity", "Manufacturer's profit"),
        *("Order quantity", "Requested date", "Stage", "Remark"),
    ]
    rows = {row["Retailer"]: row for row in records(page.rows[2:])}
    assert {
        name: (rows[name]["Status"], rows[name]["Stage"]) for name in ("New", "Waiting", "Quiet", "Dear", "Gone")
    } == {
        "New": ("Accepted", "New offer"),
        "Waiting": ("Held", "Awaiting reply"),
        "Quiet": ("Agreed", "Agreed"),
        "Dear": ("Rejected", "Rejected by us"),
        "Gone": ("Lost", "Lost"),
    }
    assert (rows["Broken"]["Remark"], rows["Broken"]["Reason"]) == (
        "It misses 11 Mar 2027: expected on 12 Mar 2027.",
        None,
    )
    assert (rows["Part"]["Remark"], rows["Dear"]["Remark"]) == ("40 shipped.", rows["Dear"]["Reason"])
    assert sum(row["Manufacturer's profit"] or 0 for row in records(table)) == pytest.approx(solution.dtdp.profit)


def test_summary_opens_on_the_profit_the_warnings_and_the_account(solution):
    rows = [row for row in shown(pages_of(solution)["Summary"]) if row]
    labels, figures = [row[0] for row in rows], {row[0]: row[1] for row in rows if len(row) > 1}
    assert [label for label in labels if label in ("Profit", "Warnings", "The account")] == [
        "Profit",
        "Warnings",
        "The account",
    ]
    assert labels.index("Together") < 20
    assert figures["Earned so far, on what has shipped"] == pytest.approx(40 * 6)
    parts = [figures[label] for label in labels[labels.index("The account") + 1 :][:3]]
    assert sum(parts) == pytest.approx(figures["Together"]) == figures["Profit"]
    assert any(str(label).startswith("Retail price: ") for label in labels)


def test_with_errors_the_one_bold_profit_is_the_verdicts_and_released_cells_stay():
    solution = solve_problem(read_book(WEEK, overrides={"Retail price error": "5%", "Waiting error": "20%"}))
    pages = pages_of(solution)
    page = pages["Summary"]
    (bold,) = (area.top for area, style in page.styles if style.bold and not style.color and not style.size)
    assert page.rows[bold][:2] == ["Manufacturer's expected profit", solution.dtdp.expected_profit]
    assert f"{max(page.rows[bold][1:3]):,.2f}" in page.rows[1][0]
    assert (bold, page.rows[5][:2], 5 in page.folded_rows) == (41, ["Profit", solution.dtdp.profit], True)
    expected = [row["Expected profit"] or 0 for row in records(shown(pages["Plan"])[2:])]
    assert sum(expected) == pytest.approx(solution.dtdp.expected_profit)


@pytest.mark.parametrize(
    ("contract", "hidden"), [("dtdp", ["Baseline", "Menu"]), ("fwpt", ["Plan", "Menu", "Walk-away"])]
)
def test_the_other_contract_stays_in_the_background(contract, hidden):
    pages = result_pages(solve_problem(read_book(WEEK, overrides={"Quote under": contract})))
    assert [page.name for page in pages if page.is_hidden] == hidden


@pytest.mark.parametrize("quoted", ["dtdp", "fwpt"])
def test_a_warning_about_the_other_contract_is_folded(solution, quoted):
    problem = replace(solution.problem, settings=replace(solution.problem.settings, quote_under=quoted))
    plans = solution.dtdp, replace(solution.fwpt, accepted=())
    warnings = ("Under FWPT, a promise breaks.", *plan_warnings(problem, plans))
    page = pages_of(Solution(problem, *plans, solution.menu, warnings))["Summary"]
    assert all([text] in page.rows for text in warnings)
    assert [[text] in shown(page) for text in warnings if "FWPT" in text] == [quoted == "fwpt"] * 2


def test_no_page_is_printed_for_a_retailer_with_nothing_to_send(solution):
    page = pages_of(solution)["Quotes"]
    assert "Dear: not quoted" in [row[0] for row in page.rows if row]
    assert "not quoted" not in str(shown(page)).lower()
    assert len(page.breaks) + 1 == len(set(NAMES) - {"Dear", "Gone"})


def cells(path):
    return [[cell.value for cell in row] for row in openpyxl.load_workbook(path)["Quotes"]]


def test_quote_files_are_for_those_on_to_do_before_or_after_send_quotes(book, tmp_path, capsys):
    assert openpyxl.load_workbook(book)["Work"]["A1"].value == "mine"
    paths = write_quote_files(book)
    assert list(paths) == TO_CONTACT
    assert paths["New"].parent.name == f"week quotes {read_book(book).last_solved.reference}"
    assert list(write_quote_files(openpyxl.load_workbook(book), tmp_path / "loaded")) == TO_CONTACT
    record_quotes(book, book)
    assert main(["quote-files", str(book), "--out", str(tmp_path / "sent"), "--all"]) == 0
    assert len(list((tmp_path / "sent").iterdir())) == len(TO_CONTACT) + 3
    assert all(cells(path) == cells(tmp_path / "sent" / path.name) for path in paths.values())
    assert main(["quote-files", str(book), "--out", str(tmp_path / "sent")]) == 0
    assert "also holds 3 older quote files" in capsys.readouterr().err


@pytest.mark.parametrize("contract", Contract)
@pytest.mark.parametrize("seed", range(12))
def test_a_quote_read_back_equals_the_one_made_from_the_plan(seed, contract):
    problem = varied_works(seed, orders=6, under_way=seed % 2)
    orders = [
        replace(order, retailer=f"R{number % 3}", order_id=str(number)) for number, order in enumerate(problem.orders)
    ]
    settings = replace(problem.settings, show_retailer_profit=seed % 3 == 0, quote_alternatives=seed % 4 == 0)
    problem = replace(problem, orders=orders, settings=settings)
    plans = (haphazard_plan(problem, each, seed) if each is contract else None for each in Contract)
    solution = Solution(problem, *plans, dtdp_menu(problem), ())
    grids = open_book(write_book(solution, {}), reads_back=PAGES_READ).read_grids()
    problem = replace(problem, last_solved=LastSolved({}, reference_of(problem)))
    read_back, made = solved_quotes(grids, problem, everyone=True).pages, quote_pages(solution)
    made = {name: page for name, page in made.items() if page.rows[0][0].startswith("Quote for")}
    assert [page.rows for page in read_back.values()] == [page.rows for page in made.values()]
    assert read_back == made


def edit(sheet, label, column, value):
    def change(tables):
        rows = tables[sheet]
        row = next(number for number, row in enumerate(rows) if row and str(row[0]).startswith(label))
        rows[row + 2 * (sheet == "Quotes")][column] = value

    return change


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (edit("Orders", "New", 2, 120), "inputs have changed"),
        (lambda tables: edit("Settings", "Today", 1, march(11))(record_quotes(tables)), "inputs have changed"),
        (edit("Quotes", "Quote for New", 2, 9.5), r"Quotes!A\d+: This is no longer as it was solved"),
        (edit("Quotes", "Quote for New", 3, "soon"), r"Quotes!D\d+: This is no longer as it was solved"),
        (edit("To do", "New", 0, "Dear"), "A5: Quotes has no quote for this retailer"),
        (lambda tables: tables.pop("To do"), "has no sheets Quotes and To do"),
    ],
)
def test_quote_files_are_refused_when_the_sheets_no_longer_hold(solution, tmp_path, change, message):
    tables = write_book(solution, deepcopy(WEEK))
    change(tables)
    with pytest.raises(InputError, match=message):
        write_quote_files(tables, tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_tables_need_a_folder():
    with pytest.raises(ArgumentError, match="needs a folder"):
        write_quote_files(WEEK)


def test_a_copy_with_shipments_is_not_replaced(tmp_path, capsys):
    path = plain_book(tmp_path / "book.xlsx")
    plain_book(tmp_path / "book.solved.xlsx", Shipments=WEEK["Shipments"])
    assert main(["solve", str(path)]) == 1
    assert "shipments, that replacing it would lose" in capsys.readouterr().err


def test_a_late_quote_that_is_not_yet_answered_is_not_called_agreed():
    replies = [WEEK["Replies"][0], ["Broken", "Tent", 10, march(11), 200, march(11)]]
    solution = solve_problem(read_book({**WEEK, "Replies": replies, "Shipments": WEEK["Shipments"][:1]}), ["dtdp"])
    quote = quote_pages(solution)["Broken"].rows
    assert quote[2][1] == "Quoted earlier, delayed"
    assert ["Valid until", march(11)] in quote
    work = {row["Retailer"]: row["Remark"] for row in records(pages_of(solution)["Work"].rows[2:])}
    assert work["Broken"] == "Late, Not yet agreed"


def test_to_do_says_what_was_asked_where_the_offer_falls_short():
    orders = [WEEK["Orders"][0], ["Big", "Tent", 1000, march(11), 10, 4], ["Small", "Tent", 10, march(26), 10, 4]]
    solution = solve_problem(read_book({"Orders": orders, "Settings": WEEK["Settings"]}), ["dtdp"])
    said = {row["Retailer"]: row["What to say"] for row in records(pages_of(solution)["To do"].rows[2:])}
    assert said["Big"].endswith(". The request was for 1,000 units by 11 Mar 2027.")
    assert said["Small"] == "Tent: We offer 10 units at 10.00 by 26 Mar 2027."
