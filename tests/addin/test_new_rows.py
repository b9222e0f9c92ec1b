"""Send quotes on a Replies sheet that the planner has made their own: alike in a file, a Workbook and Excel."""

from datetime import datetime
from random import Random

import openpyxl
import pytest
import xlsxwriter
from openxml_audit import OpenXmlValidator

from dtdp_xl import read_book, record_quotes, solve_problem
from dtdp_xl.api import quotes_to_record
from dtdp_xl.books.adapters import save_pages
from dtdp_xl.books.common.growth import Growth
from dtdp_xl.books.common.references import copied
from dtdp_xl.cells.ownership import READ_BACK_PAGES
from dtdp_xl.cells.page import Area, NewRows
from dtdp_xl.errors import DtdpError
from dtdp_xl.report.pages import result_pages
from tests.books.samples import add_pivot_table
from tests.libreoffice import convert
from tests.ooxml import edit_part, package_faults, parts_of

HEADER = ["Retailer", "Product", "Price", "Due date", "Quantity", "Valid until", "Reply"]
HEADER += ["Wanted quantity", "Reference"]
EARLIER = [[name, "Tent", 12, datetime(2027, 3, 22), 100, None, "accepted", None, "old"] for name in "AB"]
NAMES = ["Retailer", "A", "B", "C", "D", "E"]
in_files = pytest.mark.parametrize("send", ["file", "openpyxl"], indirect=True)
in_excel = pytest.mark.parametrize("send", ["win32", "darwin"], indirect=True)
pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported", "error:Replies, ")


@pytest.fixture
def solved(tmp_path):
    """A book with two replies and three offers to send, after `prepare` has had its way with Replies."""

    def solved(prepare, earlier=EARLIER):
        path = tmp_path / "book.xlsx"
        with xlsxwriter.Workbook(path, {"default_date_format": "d mmm"}) as book:
            orders, settings, replies = map(book.add_worksheet, ("Orders", "Settings", "Replies"))
            orders.write_row("A1", ["Retailer", "Product", "Retail price", "Market price", "Unit cost"])
            orders.write_row("F1", ["Mean demand", "Std dev", "Minutes per unit"])
            for row, name in enumerate(NAMES[1:], 1):
                orders.write_row(row, 0, [name, "Tent", 20, 12, 5, 100, 0, 1])
            settings.write_column("A1", ["Production start", "Season start", "Production end", "Season end"])
            settings.write_column("B1", [datetime(2027, *day) for day in ((3, 1), (3, 8), (3, 26), (8, 29))])
            for row, values in enumerate([HEADER, *earlier]):
                replies.write_row(row, 0, values)
            prepare(book, replies)
        pages = result_pages(solve_problem(read_book(path), ["dtdp"]))
        return save_pages([page for page in pages if page.name in READ_BACK_PAGES], path, path)

    return solved


@pytest.fixture(params=["file", "openpyxl", "win32", "darwin"])
def send(request, start_excel):
    """Sends the quotes of the workbook at a path through one adapter, and gives what openpyxl then finds there."""

    def send(path, by_hand=""):
        if request.param == "file":
            record_quotes(path, path)
        elif request.param == "openpyxl":
            record_quotes(openpyxl.load_workbook(path), path)
        else:
            excel = start_excel(request.param, None)
            excel.open_workbook(path)
            excel.do(by_hand)
            record_quotes(excel.app.books[path.name])
            excel.save(path)
        assert package_faults(path) == []
        assert len(read_book(path).orders) == 5
        return openpyxl.load_workbook(path)

    send.is_live = request.param in ("win32", "darwin")
    return send


def column(sheet, letter, rows=8):
    return [sheet[f"{letter}{row + 1}"].value for row in range(rows)]


def table(sheet, cells, *more, **options):
    columns = [{"header": name} for name in HEADER]
    if options.get("total_row"):
        columns[0]["total_string"], columns[4]["total_function"] = "Total", "sum"
    sheet.add_table(cells, {"columns": [*columns, *more], "name": "Log", **options})


def test_rows_made_ready_and_a_list_at_the_side_stay_where_they_are(solved, send):
    def prepare(_, sheet):
        sheet.write_row("J1", ["Value", "Mailed", None, "Who to ring"])
        for row in range(2, 40):
            sheet.write_formula(f"J{row}", f'=IF(C{row}="","",C{row}*E{row}/SUM(E$2:E{row}))', None, "")
            sheet.write_row(f"K{row}", [row < 4, None, f"Rep {row}"])

    path = solved(prepare)
    assert "3 quotes recorded on Replies, in rows 4 to 6." in quotes_to_record(path, None, None, None, None).message
    sheet = send(path)["Replies"]
    assert (column(sheet, "A", 7), sheet.max_row) == ([*NAMES, None], 39)
    assert (column(sheet, "K", 5)[1:], sheet["M4"].value) == ([True, True, False, False], "Rep 4")
    assert column(sheet, "J")[1:] == [f'=IF(C{n}="","",C{n}*E{n}/SUM(E$2:E{n}))' for n in range(2, 9)]


@pytest.mark.parametrize(
    ("send", "total_row", "ends_in"),
    # Where the rows go is one rule for all adapters, so the others need only show that they follow it.
    [("file", *rows) for rows in ((4, 7), (5, 8), (7, 8), (8, 8), (20, 20))]
    + [(other, *rows) for other in ("openpyxl", "win32", "darwin") for rows in ((5, 8), (20, 20))],
    indirect=["send"],
)
def test_a_total_goes_down_as_far_as_it_must_and_takes_the_new_rows_in(solved, send, total_row, ends_in):
    def prepare(book, sheet):
        sheet.write_row(total_row - 1, 0, ["Ergebnis", None, None, None])
        sheet.write_formula(f"E{total_row}", "=SUM(E$2:E3)", None, 200)
        mine = book.add_worksheet("Mine")
        formulas = [f"=Replies!E{total_row}", "=SUM(Replies!$E$2:$E$3)", "=Replies!E3", "=SUM(E2:E3)", '="Replies!E4"']
        mine.write_column("A1", formulas)
        book.define_name("Quoted", "=Replies!$A$2:$E$3")

    book = send(solved(prepare))
    sheet = book["Replies"]
    assert (column(sheet, "A", 6), sheet.max_row) == (NAMES, ends_in)
    assert (sheet[f"A{ends_in}"].value, sheet[f"E{ends_in}"].value) == ("Ergebnis", "=SUM(E$2:E6)")
    assert column(book["Mine"], "A", 5) == [
        *(f"=Replies!E{ends_in}", "=SUM(Replies!$E$2:$E$6)", "=Replies!E3", "=SUM(E2:E3)", '="Replies!E4"')
    ]
    assert book.defined_names["Quoted"].attr_text == "Replies!$A$2:$E$6"


def test_a_total_of_the_users_own_column_is_seen_and_its_formulas_go_on(solved, send):
    def prepare(_, sheet):
        sheet.write_column("J1", ["Value", "=C2*E2", "=C3*E3", "=SUM(J2:J3)"])
        sheet.write_column("K1", ["Share", "=J2/$J$4", "=J3/$J$4"])
        sheet.write_column("L1", ["So far", "=SUM(J$2:J2)/SUM($J$2:$J$3)", "=SUM(J$2:J3)/SUM($J$2:$J$3)"])

    sheet = send(solved(prepare))["Replies"]
    assert column(sheet, "J", 7)[1:] == [*(f"=C{n}*E{n}" for n in range(2, 7)), "=SUM(J2:J6)"]
    assert column(sheet, "K", 6)[1:] == [f"=J{n}/$J$7" for n in range(2, 7)]
    assert column(sheet, "L", 6)[1:] == [f"=SUM(J$2:J{n})/SUM($J$2:$J$6)" for n in range(2, 7)]


@pytest.mark.parametrize("has_total", [False, True])
def test_the_rows_go_inside_a_table_and_take_its_formula(solved, send, has_total):
    value = {"header": "Value", "formula": "=Log[[#This Row],[Price]]*Log[[#This Row],[Quantity]]"}
    sheet = send(solved(lambda _, sheet: table(sheet, f"A1:J{3 + has_total}", value, total_row=has_total)))["Replies"]
    log = sheet.tables["Log"]
    assert (log.ref, log.autoFilter.ref) == (f"A1:J{6 + has_total}", "A1:J6")
    assert column(sheet, "A", 7) == [*NAMES, "Total" if has_total else None]
    assert set(column(sheet, "J", 6)[1:]) == {value["formula"]}
    assert send.is_live or sheet["E7"].value == ("=SUBTOTAL(109,Log[Quantity])" if has_total else None)


@in_files
def test_a_tables_formula_goes_on_under_a_row_in_which_it_was_overtyped(solved, send):
    def prepare(_, sheet):
        table(sheet, "A1:J3", {"header": "Value", "formula": "=C2*E2"})
        sheet.write("J3", 5)

    assert column(send(solved(prepare))["Replies"], "J", 6)[2:] == [5, "=C4*E4", "=C5*E5", "=C6*E6"]


def test_the_sum_of_a_single_reply_takes_the_new_rows_in(solved, send):
    path = solved(lambda _, sheet: sheet.write_formula("E3", "=SUM(E2)", None, 100), earlier=EARLIER[:1])
    assert column(send(path)["Replies"], "E", 7)[6] == "=SUM(E2:E6)"


@pytest.mark.parametrize("send", ["file", "win32"], indirect=True)
def test_rows_made_ready_in_a_column_of_ours_move_down_and_stay_no_replies(solved, send):
    def prepare(_, sheet):
        for row in range(4, 9):
            sheet.write_formula(f"F{row}", f'=IF(D{row}="","",D{row}-7)', None, " ")

    path = solved(prepare)
    edit_part(path, "xl/worksheets/sheet3.xml", b"<v> </v>", b"<v></v>")
    sheet = send(path)["Replies"]
    assert (column(sheet, "A", 6), sheet["F6"].is_date, sheet["F7"].value) == (NAMES, True, '=IF(D7="","",D7-7)')


def test_a_list_under_a_title_gets_a_missing_column_beside_it(solved, send):
    def prepare(book, sheet):
        for row in range(3):
            sheet.write_row(row, 0, [None] * len(HEADER), book.add_format())
        sheet.write_formula("B1", "=SUM(G5:G6)", None, 200)
        for row, values in enumerate([HEADER, *EARLIER], 3):
            sheet.write_row(row, 2, values[:-1])
        sheet.write_column("N4", ["Who to ring", *"PQRSTU"])

    sheet = send(solved(prepare))["Replies"]
    assert (column(sheet, "C", 9)[3:], sheet["B1"].value) == (NAMES, "=SUM(G5:G9)")
    assert (sheet["K4"].value, sheet["K9"].value[:2], sheet["N10"].value) == ("Reference", "Q-", "U")


@pytest.mark.parametrize("has_total", [False, True])
def test_an_empty_table_is_filled_from_its_first_row(solved, send, has_total):
    path = solved(lambda _, sheet: table(sheet, f"A1:I{2 + has_total}", total_row=has_total), earlier=[])
    edit_part(path, "xl/tables/table1.xml", b' name="Log"', b' insertRow="1" name="Log"')
    sheet = send(path)["Replies"]
    assert (column(sheet, "A", 6), sheet.tables["Log"].ref) == (NAMES, f"A1:I{6 + has_total}")
    assert send.is_live or not sheet.tables["Log"].insertRow


def test_the_rows_take_formats_lists_and_unlocking_from_the_row_above(solved, send):
    def prepare(book, sheet):
        sheet.write("G3", "accepted", book.add_format({"locked": False, "italic": True}))
        sheet.write("C3", 12, book.add_format({"num_format": "0.000"}))
        sheet.data_validation("E2:E3", {"validate": "integer", "criteria": ">", "value": 0})
        sheet.data_validation("G2:G3", {"validate": "list", "source": ["accepted", "lost"]})
        sheet.conditional_format("A2:I3", {"type": "formula", "criteria": '=$G2="lost"', "format": book.add_format()})
        sheet.set_row(4, options={"hidden": True})
        sheet.protect(options={"autofilter": True})

    sheet = send(solved(prepare))["Replies"]
    assert [(sheet[cell].protection.locked, sheet[cell].font.i) for cell in ("G4", "G6")] == [(False, True)] * 2
    assert (sheet["C6"].number_format, sheet["D6"].number_format) == ("0.000", "d mmm")
    rules = sheet.data_validations.dataValidation
    assert [[rule.formula1 for rule in rules if cell in rule.sqref] for cell in ("E6", "G4", "G6", "G7")] == [
        *(["0"], ['"accepted,lost"'], ['"accepted,lost"'], [])
    ]
    assert (sheet.protection.sheet, sheet.protection.autoFilter, sheet.protection.sort) == (True, False, True)
    assert not sheet.row_dimensions[5].hidden
    # The simulator knows no conditional formats.
    assert send.is_live or [str(cells.sqref) for cells in sheet.conditional_formatting] == ["A2:I6"]


def furnish(book, sheet):
    sheet.write_row("A4", ["Total", None, None, None])
    sheet.write_formula("E4", "=SUM(E2:E3)", None, 200)
    sheet.write_array_formula("J4", "{=SUM(C2:C3*E2:E3)}", None, 2400)
    sheet.write_comment("A3", "Stays")
    sheet.write_comment("E4", "Moves")
    sheet.set_row(3, 33)
    sheet.merge_range("A6:C6", "Ring on Mondays", book.add_format())
    sheet.write_url("K7", "https://example.com/")
    sheet.data_validation("K8", {"validate": "list", "source": "=$A$2:$A$3"})
    sheet.add_table("M9:N11")
    sheet.autofilter("A1:I3")
    sheet.print_area("A1:K8")
    sheet.set_h_pagebreaks([5])
    sheet.add_sparkline("K4", {"range": "E2:E3"})
    for owner in (sheet, book.add_worksheet("Mine")):
        chart = book.add_chart({"type": "column"})
        chart.add_series({"values": "=Replies!$E$2:$E$3"})
        owner.insert_chart("A13", chart)


@in_files
def test_all_that_lies_beneath_moves_with_its_cells(solved, send):
    path = solved(furnish)
    book = send(path)
    sheet = book["Replies"]
    assert (sheet["A3"].comment.text, sheet["E7"].comment.text, sheet["E4"].comment) == ("Stays", "Moves", None)
    assert (sheet["J7"].value.ref, sheet["J7"].value.text) == ("J7", "=SUM(C2:C6*E2:E6)")
    assert (str(sheet.merged_cells), sheet["K10"].hyperlink.target) == ("A9:C9", "https://example.com/")
    assert ("K11", "$A$2:$A$6") in [(str(rule.sqref), rule.formula1) for rule in sheet.data_validations.dataValidation]
    assert ([each.ref for each in sheet.tables.values()], sheet.auto_filter.ref) == (["M12:N14"], "A1:I6")
    assert (sheet.print_area, sheet.row_breaks.brk[0].id) == ("'Replies'!$A$1:$K$11", 8)
    assert (sheet.row_dimensions[7].height, sheet.row_dimensions[4].height) == (33, None)
    charts = [owner._charts[0] for owner in (sheet, book["Mine"])]
    assert [(chart.anchor._from.row, chart.series[0].val.numRef.f) for chart in charts] == [
        *((15, "Replies!$E$2:$E$6"), (12, "Replies!$E$2:$E$6"))
    ]
    assert b"Row>6<" in next(content for name, content in parts_of(path).items() if name.endswith(".vml"))


def test_libreoffice_works_the_moved_totals_out(solved, tmp_path):
    def prepare(book, sheet):
        furnish(book, sheet)
        sheet.write("J1", "Value")
        for row in (2, 3):
            sheet.write_formula(f"J{row}", f"=C{row}*E{row}", None, 1200)

    path = solved(prepare)
    part = "xl/worksheets/sheet3.xml"
    edit_part(path, part, b"<f>C2*E2</f>", b'<f t="shared" ref="J2:J3" si="0">C2*E2</f>')
    edit_part(path, part, b"<f>C3*E3</f>", b'<f t="shared" si="0"/>')
    faults = len(OpenXmlValidator().validate(path).errors)
    record_quotes(path, path)
    assert len(OpenXmlValidator().validate(path).errors) <= faults
    assert b"<xm:f>Replies!E2:E6</xm:f><xm:sqref>K7</xm:sqref>" in parts_of(path)[part]
    sheet = openpyxl.load_workbook(convert(path, "xlsx", tmp_path / "opened"), data_only=True)["Replies"]
    prices, quantities, values = (column(sheet, letter, 7)[1:] for letter in "CEJ")
    expected = [price * quantity for price, quantity in zip(prices[:5], quantities[:5], strict=True)]
    assert (quantities[5], values) == (sum(quantities[:5]), pytest.approx([*expected, sum(expected)]))


@pytest.mark.parametrize("send", ["file", "win32"], indirect=True)
def test_a_formula_in_the_terms_of_the_last_reply_is_not_passed_on(solved, send):
    def prepare(_, sheet):
        sheet.write("J1", "First quantity")
        sheet.write_formula("J3", "=E3/2", None, 50)

    assert column(send(solved(prepare))["Replies"], "J", 6)[2:] == ["=E3/2", None, None, None]


@in_files
def test_a_pivot_table_over_the_replies_takes_the_new_rows_in(solved, send):
    path = solved(lambda book, _: book.add_worksheet("Pivot"))
    (pivot,) = send(add_pivot_table(path, 4, 'ref="A1:B3" sheet="Replies"'))["Pivot"]._pivots
    assert pivot.cache.cacheSource.worksheetSource.ref == "A1:B6"


@in_files
def test_a_pivot_table_that_would_have_to_move_refuses_the_write(solved, send):
    path = solved(lambda _, sheet: sheet.write("A4", "Notes"))
    add_pivot_table(path, 3)
    before = path.read_bytes()
    with pytest.raises(DtdpError, match=r"Replies!A4.*pivot table.*Insert 3 empty rows"):
        send(path)
    assert path.read_bytes() == before


@in_excel
@pytest.mark.parametrize(
    ("mishap", "cure"),
    [('.Protect "secret"', "Unprotect Sheet"), ('.Range("A1:I3").AutoFilter 1, "A"', "Data > Clear")],
)
def test_what_excel_cannot_do_safely_is_refused_with_the_cure(solved, send, mishap, cure):
    with pytest.raises(DtdpError, match=cure):
        send(solved(lambda _, sheet: sheet.write("A5", "Notes")), f'Worksheets("Replies"){mishap}')


def test_references_move_as_in_an_excel_that_inserts_the_rows_or_copies_the_cell(start_excel):
    """The simulator's own rules were measured in real Excel."""
    random = Random(1)

    def reference():
        def corner(row, column):
            return f"{random.choice(['', '$'])}{column}{random.choice(['', '$'])}{row}"

        (top, bottom), sheet = sorted(random.sample(range(1, 9), 2)), random.choice(["", "", "'It''s A1'!", "Other!"])
        ranges = [corner(top, "B"), f"{corner(top, 'B')}:{corner(bottom + 20, 'AB')}", f"{top}:{bottom}", "B:$AB"]
        return sheet + random.choice(ranges)

    formulas = [f'=SUM({reference()},{reference()})+LOG10(1)&"B7"' for _ in range(60)]
    excel = start_excel("win32", None)
    excel.add_workbook()
    excel.do('''ActiveSheet.Name = "Other": Worksheets.Add.Name = "It's A1"''')
    excel.application.vba_set("Calculation", -4135)
    for row, formula in enumerate(formulas, 100):
        excel.range(f"AZ{row}").vba_set("Formula2", formula)
    excel.do('Range("AZ100:AZ159").Copy Range("BB300")')
    assert [excel.range(f"BB{300 + n}").vba_get("Formula2") for n in range(60)] == [copied(f, 200, 2) for f in formulas]
    excel.do('Rows("4:6").Insert')
    growth = Growth("It's A1", NewRows(Area(3, 99, 3, 99), 1, frozenset()), at=3, inserted=3)
    moved = [growth.followed(formula, (2, 99), is_local=True) for formula in formulas]
    assert [excel.range(f"AZ{103 + n}").vba_get("Formula2") for n in range(60)] == moved
