"""`dtdp-xl setup`, from an export to a workbook that can be solved."""

from datetime import datetime, timedelta

import openpyxl
import pytest

from dtdp_xl import read_book
from dtdp_xl.books.file.book import read_grids
from dtdp_xl.cli import main
from tests.exports import LINES, SETTINGS, read_export

HEADER = ["Line", "Kunden-Nr", "Artikelnummer", "Menge", "Einzelpreis", "Angelegt", "Liefertermin"]


def save_export(path, lines=LINES):
    rows = [HEADER, *([n, *line[:4], datetime(2027, 1, 4), line[4]] for n, line in enumerate(lines, 1))]
    if path.suffix == ".csv":
        path.write_text("".join(";".join(map(str, row)) + "\n" for row in rows))
        return path
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.create_sheet("Mine")["A1"] = "=1+1"
    book.save(path)
    return path


def fill_in(path):
    book = openpyxl.load_workbook(path)
    for label, value, _ in book["Settings"]:
        typed = SETTINGS.get(label.value, value.value)
        if isinstance(typed, str) and typed.endswith("%"):
            typed, value.number_format = float(typed[:-1]) / 100, "0%"
        value.value = typed
    book.save(path)


def set_up(*arguments):
    return main(["setup", *map(str, arguments)])


@pytest.mark.parametrize("name", ["week1.xlsx", "week1.csv"])
def test_an_export_needs_only_its_blanks_filled_in(tmp_path, name):
    export, made = save_export(tmp_path / name), tmp_path / "week1.setup.xlsx"
    before = export.read_bytes()
    assert (set_up(export), export.read_bytes()) == (0, before)
    book = openpyxl.load_workbook(made)
    guessed = [None, "Retailer", "Product", "Order quantity", "Market price", None, "Requested date"]
    assert [row[:2] for row in book["Columns"].values][1:8] == list(zip(guessed, HEADER, strict=True))
    assert book["Columns"].data_validations.dataValidation[0].sqref == "A2:A8"
    assert [row[:2] for row in book["Products"].values] == [
        ("Product", "Retail price"),
        ("Chair", None),
        ("Table", None),
    ]
    assert name.endswith(".csv") or book["Mine"]["A1"].value == "=1+1"
    fill_in(made)
    problem = read_book(made)
    assert (problem.orders, problem.warnings) == (read_export().orders, ())

    filled = made.read_bytes()
    assert (set_up(export), set_up(made, "--in-place"), made.read_bytes()) == (1, 1, filled)


@pytest.mark.parametrize("name", ["week2.xlsx", "week2.csv"])
def test_the_settings_serve_next_weeks_export(tmp_path, name):
    first, lines = save_export(tmp_path / "week1.xlsx"), [*LINES, ["Cedar", "007", 5, 20, LINES[0][4]]]
    set_up(first, "--in-place")
    fill_in(first)
    second = save_export(tmp_path / name, lines)
    assert set_up(second, "--settings", first) == 0
    made = tmp_path / "week2.setup.xlsx"
    assert read_book(made) == read_book(second, settings=first)
    assert read_book(made).orders == read_export(lines).orders
    assert openpyxl.load_workbook(made)["Columns"].data_validations.dataValidation[0].sqref == "A2:A8"
    assert [cell.value for cell in openpyxl.load_workbook(made)["Products"]["A"]] == [
        "Product",
        "Chair",
        "Table",
        "007",
    ]


def test_set_up_again_adds_only_the_new_products(tmp_path):
    path = save_export(tmp_path / "book.xlsx")
    set_up(path, "--in-place")
    book = openpyxl.load_workbook(path)
    book["Products"]["B2"] = 25
    book["Products"].append(["Total", 25])
    book["Sheet"].append([4, "Cedar", "Bed", 5, 20, None, LINES[0][4]])
    book.save(path)
    assert set_up(path, "--in-place") == 0
    rows = [row[:2] for row in openpyxl.load_workbook(path)["Products"].values]
    assert rows[1:] == [("Chair", 25), ("Table", None), ("Bed", None), ("Total", 25)]


def test_a_copied_cell_keeps_what_its_format_says(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Settings"
    formats = ["0.0%", "00000", '0.00 "min"', '"€" #,##0.00', '#,##0,"k"', '0"%"', '"A-"000', 'General "h"']
    for row, number_format in enumerate(formats, 1):
        sheet.cell(row, 1, 1234).number_format = number_format
    sheet.append([timedelta(minutes=90), datetime(2027, 1, 4, 9, 30)])
    book.save(tmp_path / "earlier.xlsx")
    set_up(save_export(tmp_path / "new.csv"), "--settings", tmp_path / "earlier.xlsx")

    def cells(name):
        grid = next(grid for grid in read_grids(tmp_path / name) if grid.name == "Settings")
        return [(cell, getattr(cell, "shown", None)) for row in grid.rows.values() for cell in row]

    assert cells("new.setup.xlsx") == cells("earlier.xlsx")


def test_a_file_with_no_table_is_refused(tmp_path, capsys):
    openpyxl.Workbook().save(tmp_path / "empty.xlsx")
    assert set_up(tmp_path / "empty.xlsx") == 1
    assert "Found no export" in capsys.readouterr().err


@pytest.mark.parametrize("is_set_up", [True, False])
def test_an_export_of_deliveries_is_explained_on_columns(tmp_path, is_set_up):
    path = save_export(tmp_path / "week.xlsx")
    if is_set_up:
        assert set_up(path, "--in-place") == 0
    book = openpyxl.load_workbook(path)
    if is_set_up:
        assert list(book["Shipments"].values) == [("Retailer", "Product", "Date", "Quantity")]
        del book["Shipments"]
    sheet = book.create_sheet("Shipments")
    sheet.append(["Delivery", "Sold to", "Artikelnummer", "Created", "GI date", "Delivered qty"])
    sheet.append([8001, *LINES[0][:2], datetime(2027, 1, 4), datetime(2027, 1, 5), 7])
    book.save(path)
    assert set_up(path, "--in-place") == 0
    rules = {row[1]: row[0] for row in openpyxl.load_workbook(path)["Columns"].values if row[2] == "Shipments"}
    assert rules.items() >= {"Sold to": "Retailer", "GI date": "Date"}.items()
    assert set_up(path, "--in-place") == 1


def test_an_out_that_ends_in_a_slash_is_a_folder_though_it_has_a_full_stop(tmp_path):
    assert set_up(save_export(tmp_path / "week.xlsx"), "--out", f"{tmp_path}/plans.2027/") == 0
    assert (tmp_path / "plans.2027" / "week.setup.xlsx").is_file()
