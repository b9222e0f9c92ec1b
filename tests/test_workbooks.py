"""The shipped workbooks and their page of the manual."""

import io
import re
import zipfile
from dataclasses import replace
from datetime import date

import openpyxl
import pytest

from dtdp_xl import limits
from dtdp_xl.books.file.book import read_grids
from dtdp_xl.cells.ownership import FORMAT_NAME, FORMAT_VERSION
from dtdp_xl.inputs.reader import read_problem
from dtdp_xl.inputs.schema.sheets import SHEETS
from dtdp_xl.solving import solve_problem
from dtdp_xl.starters.lambdas import LAMBDA_NAMES
from dtdp_xl.starters.writing import starter_bytes
from tests.builders import thesis_order, thesis_problem
from tests.input_grids import grid
from tests.libreoffice import convert
from workbooks.build import FOLDER
from workbooks.reference import PAGES, with_reference

KINDS = ("template", "example", "plant", "thesis")
STALE = "out of date: run python -m workbooks.build"


def shipped(kind):
    return read_problem(read_grids(FOLDER / f"{kind}.xlsx"))


def parts(content):
    """Compression differs between builds of zlib, so the parts are compared and not the files."""
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        return {name: package.read(name) for name in package.namelist()}


@pytest.mark.parametrize("kind", KINDS)
def test_the_shipped_workbook_is_current(kind):
    assert parts((FOLDER / f"{kind}.xlsx").read_bytes()) == parts(starter_bytes(kind)), STALE


def test_the_reference_is_current():
    page = "".join(each.read_text("utf-8") for each in PAGES)
    assert page == with_reference(page), STALE
    assert all(f"<!-- {sheet.name}:" in page for sheet in SHEETS)
    for limit in (
        limits.MAX_LINES,
        limits.MAX_ORDERS,
        limits.MAX_DUE_DATES,
        limits.MAX_PAIRS,
        limits.MAX_CALENDAR_DAYS,
    ):
        assert f"| {limit:,} |" in page


@pytest.mark.parametrize("kind", KINDS)
def test_notes_validation_and_names(kind):
    book = openpyxl.load_workbook(FOLDER / f"{kind}.xlsx")
    orders = book["Orders"]
    assert all(header.comment.text for header in orders[1])
    checked = [rule.sqref for rule in orders.data_validations.dataValidation]
    figures = [header for header in orders[1][2:] if header.value not in ("Line", "Order ID")]
    assert all(any(f"{header.column_letter}500" in cells for cells in checked) for header in figures)
    names = {name: defined.value for name, defined in book.defined_names.items()}
    assert names == LAMBDA_NAMES | {FORMAT_NAME: str(FORMAT_VERSION)}
    assert book.defined_names[FORMAT_NAME].hidden


@pytest.mark.parametrize(
    ("order", "settings"),
    [
        ({"Mean demand": 1000, "Std dev": 100}, {"Season start": date(2027, 2, 1), "Production end": date(2027, 3, 1)}),
        ({"Order quantity": 900, "Requested date": date(2027, 2, 1)}, {"CV": 0.25}),
    ],
)
def test_the_template_takes_a_forecast_or_a_quantity(tmp_path, order, settings):
    book = openpyxl.load_workbook(FOLDER / "template.xlsx")
    order = order | {"Retailer": "A", "Retail price": 20, "Market price": 12, "Unit cost": 5, "Minutes per unit": 3}
    book["Orders"].append([order.get(header.value) for header in book["Orders"][1]])
    settings = settings | {"Production start": date(2027, 1, 1), "Season end": date(2027, 6, 1)}
    for label, value, _ in book["Settings"]:
        value.value = settings.get(label.value, value.value)
    book.save(tmp_path / "filled.xlsx")
    problem = read_problem(read_grids(tmp_path / "filled.xlsx"))
    assert (problem.orders[0].time_per_unit, problem.timeline.due_dates, problem.warnings) == (3 / 480, "weekly", ())
    assert problem.timeline.season_start == date(2027, 2, 1).toordinal()
    chosen = problem.settings
    assert (chosen.setups, chosen.demand_error, chosen.season_error) == ("per run", 0.2, 0.05)


def test_the_example_shows_every_outcome():
    problem = shipped("example")
    solution = solve_problem(problem)
    late = [line for line in solution.dtdp.accepted if line.due > problem.timeline.season_start]
    assert 3 <= len(late) <= len(solution.dtdp.accepted) - 3 <= len(problem.orders) - 5
    assert all(line.price < problem.orders[line.order].market_price for line in late)
    assert min(solution.dtdp.forecast.chance_accepted) < 1
    assert solution.warnings == ()


def test_the_plant_example_uses_every_line_and_splits_some_orders():
    problem = shipped("plant")
    solution = solve_problem(replace(problem, settings=replace(problem.settings, time_limit=0)), ["dtdp"])
    assert {planned.line for planned in solution.dtdp.accepted} == {line.name for line in problem.lines}
    assert any(planned.first_quantity for planned in solution.dtdp.accepted)
    assert problem.warnings == ()


def test_the_thesis_book_is_the_thesis_problem():
    problem = shipped("thesis")
    assert problem.orders == tuple(thesis_order(f"Retailer {number}") for number in range(1, 7))
    assert (problem.timeline, problem.warnings) == (thesis_problem().timeline, ())


def test_the_example_reads_the_same_after_libreoffice_saves_it(tmp_path):
    assert read_problem(read_grids(convert(FOLDER / "example.xlsx", "xlsx", tmp_path))) == shipped("example")


def test_the_manuals_examples_can_be_typed_in():
    """Each example table joins the book that the first two make."""
    text = re.sub(r"<!-- \w.*?<!-- end -->", "", PAGES[0].read_text("utf-8"), flags=re.DOTALL)
    tables = [
        [[cell.strip() for cell in line.split("|")[1:-1]] for line in block.splitlines() if "---" not in line]
        for block in re.findall(r"(?:^\|.*\n)+", text, flags=re.MULTILINE)
    ]
    orders, settings, *examples = [rows for rows in tables if rows[0][0] in ("Retailer", "Setting", "Date", "From")]
    plain = read_problem([grid("Orders", orders), grid("Settings", settings)])
    assert len(examples) == 8
    for rows in examples:
        sheets = {"Orders": orders, "Settings": settings}
        columns = {label: cells for label, *cells in zip(*orders, strict=True)}
        if rows[0][:2] == ["Retailer", "Product"]:
            sheets["Sales history"] = rows
            columns |= {"Mean demand": ["", "3100"], "Std dev": ["", "870"]}
        elif rows[0][0] == "Retailer":
            columns |= {label: [*cells, ""][:2] for label, *cells in zip(*rows, strict=True) if label != "Retailer"}
        elif rows[0][0] == "Setting":
            sheets["Settings"] = settings + rows[1:]
        else:
            sheets["Calendar" if rows[0][0] == "Date" else "Season"] = rows
        sheets["Orders"] = [list(columns), *zip(*columns.values(), strict=True)]
        problem = read_problem([grid(name, cells) for name, cells in sheets.items()])
        assert (problem != plain, problem.warnings) == (True, ()), rows
