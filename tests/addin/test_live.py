"""The live adapter against the file adapter, under xlwings' Windows and Mac back ends, with no add-in loaded."""

from dataclasses import replace
from datetime import datetime, time, timedelta

import openpyxl
import pytest
import xlwings
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from dtdp_xl import read_book, write_book
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.books.excel import painting, reading
from dtdp_xl.books.excel.automation import ExcelError
from dtdp_xl.books.excel.book import LiveBook, open_book
from dtdp_xl.books.file import book as file
from dtdp_xl.cells import ownership
from dtdp_xl.cells.grid import ErrorCell
from dtdp_xl.cells.page import Area, Axis, Chart, Page, Series, Style
from dtdp_xl.errors import InputError
from dtdp_xl.inputs.reader import read_problem
from dtdp_xl.report.pages import result_pages
from dtdp_xl.solving import solve_problem
from tests.addin import mac
from tests.addin.simulator import part
from tests.addin.windows import Com


@pytest.fixture
def excel(bare_excel):
    return bare_excel


def opened(excel, path):
    excel.open_workbook(path)
    return open_book(excel.app.books[path.name])


def plain(grids):
    def told(cell):
        return cell, type(cell), getattr(cell, "shown", None)

    return [
        (
            grid.name,
            {at: list(map(told, row)) for at, row in grid.rows.items()},
            grid.hidden_rows,
            grid.merged_down,
            grid.page,
        )
        for grid in grids
    ]


def looks(sheet):
    def colour(found):
        return found.rgb[2:] if found is not None and found.type == "rgb" and found.rgb != "00000000" else None

    cells = {
        cell.coordinate: (
            *(round(cell.value, 9) if isinstance(cell.value, float) else cell.value, cell.data_type),
            *(cell.number_format.replace("\\", ""), bool(cell.font.b), bool(cell.font.i), cell.font.sz),
            *(colour(cell.font.color), colour(cell.fill.fgColor)),
            *(cell.alignment.horizontal, cell.alignment.vertical or "bottom", bool(cell.alignment.wrap_text)),
        )
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
    }
    merges = sorted(map(str, sheet.merged_cells.ranges))
    return cells, merges, sheet.freeze_panes, sheet.auto_filter.ref, sheet.sheet_view.showGridLines is not False


@pytest.mark.parametrize("is_1904", [False, True])
def test_reads_what_the_file_adapter_reads(excel, tmp_path, is_1904):
    workbook = openpyxl.Workbook()
    if is_1904:
        workbook.epoch = CALENDAR_MAC_1904
    sheet = workbook.active
    sheet.title = "orders"
    values = ["007", 0.00003, datetime(2027, 3, 1), datetime(2027, 3, 1, 6), time(7, 30), timedelta(hours=30), True]
    for row, value in enumerate([*values, "#N/A", "#DIV/0!", None, "#1 shop", 1 / 3, -2146826246], 5):
        sheet.cell(row, 3, value)
        sheet.cell(row, 5, row)
    sheet["C6"].number_format = '"$"#,##0.00'
    formatted = {"0%": 0.01, "00000": 42, "#,##0,": 12000, '"SKU-"@': "x", "yyyy-mm-dd": 1e10, "d/m/yy": -693555}
    for row, (code, value) in enumerate(formatted.items(), 20):
        sheet.cell(row, 4, value).number_format = code
    sheet["C900"].number_format = sheet["Z5"].number_format = "0.00"
    sheet.row_dimensions[7].hidden = sheet.row_dimensions[17].hidden = True
    for area in ("C13:C14", "E9:E11", "E15:F16", "C4:E4"):
        sheet.merge_cells(area)
    workbook.create_sheet("Settings")["B2"] = "alone"
    workbook.create_sheet("Season").append([1, "one row"])
    workbook.create_sheet("Calendar")
    workbook.create_sheet("Notes")["A1"] = "not read"
    workbook.save(path := tmp_path / "kinds.xlsx")

    live = opened(excel, path)
    excel.workbook.is_1904 = is_1904
    grids = live.read_grids()
    assert plain(grids) == plain(file.read_grids(path))
    assert grids[0].merged_down == {(12, 2): 13, (8, 4): 10, (14, 4): 15}
    assert [grids[0].cell(row, 2) for row in (5, 6, 8, 11)] == [
        *(0.00003, datetime(2027, 3, 1), timedelta(hours=7.5), ErrorCell("#N/A"))
    ]
    assert grids[0].hidden_rows == {6, 16}


def test_reads_and_writes_in_parts(excel, book, monkeypatch):
    monkeypatch.setattr(reading, "_CELLS_AT_ONCE", 9)
    monkeypatch.setattr(painting, "_CELLS_AT_ONCE", 4)
    live = opened(excel, book)
    assert plain(live.read_grids()) == plain(file.read_grids(book))
    live.write_pages([Page("Sweep", [[row, "x"] for row in range(5)])])
    assert excel.sheet("Sweep").rows() == [[row, "x"] for row in range(5)]


def test_a_script_solves_an_xlwings_book(excel, book):
    excel.open_workbook(book)
    xlwings_book = excel.app.books[book.name]
    solution = solve_problem(read_book(xlwings_book))
    assert solution.problem.orders == read_book(book).orders
    assert write_book(solution, xlwings_book) is xlwings_book
    assert excel.evaluate("ActiveSheet.Name") == "Summary"
    assert len(xlwings_book.sheets["Charts"].charts) > 0
    pages = {grid.page: grid for grid in open_book(xlwings_book).read_grids() if grid.page and grid.rows}
    assert tuple(pages) == ownership.READ_BACK_PAGES
    assert any(isinstance(cell, datetime) for row in pages["Plan"].rows.values() for cell in row)


def test_a_book_that_is_not_in_excel_is_refused():
    with pytest.raises(ExcelError, match="path of its file"):
        open_book(xlwings.Book(impl=object()))


@pytest.mark.parametrize(("is_hidden", "sends_arrays"), [(False, True), (True, True), (True, False)])
def test_a_mac_loses_no_cell_to_an_error(start_excel, book, monkeypatch, is_hidden, sends_arrays):
    """The stand-in crashes when an error cell is fetched."""
    excel = start_excel("darwin", None)
    live = opened(excel, book)
    excel.do(
        'With Worksheets("Orders"): .Range("D2,D4").Formula = "=NA()": .Range("A5:I5").Formula = "=NA()": End With'
    )
    excel.do(f'Worksheets("Orders").Columns(4).Hidden = {is_hidden}')
    if not sends_arrays:
        evaluate = mac.Reference.evaluate
        monkeypatch.setattr(mac.Reference, "evaluate", lambda app, name: name[:2] != "IS" and evaluate(app, name))
    orders = live.read_grids()[0]
    errors = {(row, at) for row, cells in orders.rows.items() for at, c in enumerate(cells) if isinstance(c, ErrorCell)}
    assert errors == {(1, 3), (3, 3), *((4, at) for at in range(9))}
    assert [orders.rows[row][2:6] for row in (2, 3)] == [[20, 12, 5, 1200], [20, orders.cell(3, 3), 5, 5000]]


def test_a_long_book_takes_few_round_trips(excel, tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.title = "Orders"
    workbook.active.append(["Retailer", "Share", "Day", "Price"])
    for number in range(600):
        workbook.active.append([f"R{number}", 0.5, datetime(2027, 3, 1), 2])
        workbook.active.cell(number + 2, 2).number_format = "0%"
    workbook.active.row_dimensions[400].hidden = True
    workbook.active["CZ9000"].number_format = "0.00"
    workbook.save(path := tmp_path / "long.xlsx")
    live, before = opened(excel, path), Com.round_trips
    assert plain(live.read_grids()) == plain(file.read_grids(path))
    assert 0 < excel.round_trips + Com.round_trips - before < 400


def test_number_formats_go_in_the_users_language(excel, tmp_path):
    german = {3: ",", 4: ".", 5: ";", 19: "J", 20: "M", 21: "T", 26: "Standard"}
    codes = {"General": "Standard", "#,##0.00": "#.##0,00", "0.0%": "0,0%", "yyyy-mm-dd hh:mm": "JJJJ-MM-TT hh:mm"}
    excel.speak(german, codes)
    styles = [(Area(0, at, 0, at), Style(code)) for at, code in enumerate(codes)] + [
        (Area(2, 1, 2, 1), Style("#,##0.00"))
    ]
    page = Page("Plan", [[1, 1234.5, 0.25, datetime(2027, 3, 1, 6)]], styles)
    live = open_book(excel.app.books[excel.add_workbook().name])
    assert live.write_pages([page]) == []
    assert [excel.range(f"Plan!{cell}").vba_get("NumberFormat") for cell in ("A1", "B1", "C1", "D1")] == list(codes)
    row = live.read_grids()[-1].rows[0]
    assert (row, row[2].shown) == (page.rows[0], "25.0%")


def test_a_stray_far_cell_is_refused_by_name(excel, book):
    live = opened(excel, book)
    excel.do('Worksheets("Orders").Range("ZZ90000").Value = 1')
    with pytest.raises(InputError, match="Orders!ZZ90000"):
        live.read_grids()


def test_a_newer_format_is_refused(excel, book):
    live = opened(excel, book)
    excel.do(f'ActiveWorkbook.Names.Add "{ownership.FORMAT_NAME}", "=2"')
    with pytest.raises(InputError, match="newer dtdp-xl"):
        live.read_grids()


def test_its_sheets_equal_the_file_adapters_also_the_second_time(excel, book, tmp_path):
    pages = result_pages(solve_problem(read_problem(file.read_grids(book))))
    file.write_pages(pages, tmp_path / "file.xlsx", book)
    expected = openpyxl.load_workbook(tmp_path / "file.xlsx")
    live = opened(excel, book)
    clutter = Page("Plan", [["old"] * 30] * 20, [(Area(0, 0, 19, 29), Style("0%", fill="FF0000"))], [50] * 30, {15: 99})
    live.write_pages([Page("Summary"), replace(clutter, merges=[Area(5, 0, 5, 0)], filter=Area(0, 0, 19, 29))])

    assert live.write_pages(pages) == []
    written = openpyxl.load_workbook(excel.save(tmp_path / "live.xlsx"))
    assert written.sheetnames == expected.sheetnames
    # The simulator does not save which sheets are hidden.
    assert [bool(one.visible) for one in excel.workbook.sheets_] == [one.sheet_state == "visible" for one in expected]
    for page in pages:
        assert looks(written[page.name]) == looks(expected[page.name])
        sheet = excel.sheet(page.name).sheet
        widths = [sheet.vba_get("Columns", [at + 1]).vba_get("ColumnWidth") for at in range(len(page.widths))]
        assert widths == pytest.approx(
            [size * (at not in page.folded_columns) for at, size in enumerate(page.widths)], abs=0.15
        )
        heights = {row: sheet.vba_get("Rows", [row + 1]).vba_get("RowHeight") for row in page.heights}
        assert heights == pytest.approx(
            {row: size * (row not in page.folded_rows) for row, size in page.heights.items()}, abs=0.75
        )
        assert len(part(sheet, "charts").items) == len(page.charts)
    assert excel.evaluate('Worksheets("Plan").Rows(16).RowHeight') < 20
    names = [{name: (one.hidden, one.value.replace("'", "")) for name, one in each.defined_names.items()}
             for each in (written, expected)]  # fmt: skip
    assert names[0] == names[1]
    assert {"=1+1", "-A", "007", "'quoted", "1/2"} <= {cell.value for row in written["Plan"] for cell in row}


def test_draws_charts_and_sets_printing(excel, book):
    x, y = Area(0, 0, 1, 0), Area(0, 1, 1, 1)
    line = Series('=a "b"', x, y, "112233", line_width=2.5, dashed=True, labels=((1, "=1+1"),))
    days = Axis("Day", "d mmm", datetime(2027, 3, 1), datetime(2027, 3, 15), 7)
    charts = [
        Chart(
            "scatter", "Lines", (line, Series("dots", x, y, "FF0000", marker_size=5)), days, Axis(reversed=True), 4, 0
        ),
        Chart("column", "Bars", (Series("bars", x, y, "0000FF"),), Axis(), Axis(), 4, 9, 300, 200, legend=False),
    ]
    rows = [[datetime(2027, 3, 1), 1], [datetime(2027, 3, 8), 2]]
    page = Page("Sweep", rows, frozen_rows=1, landscape=False, print_area=Area(0, 0, 9, 3), breaks=[5], charts=charts)
    page.frozen_columns, page.more_print_areas = 1, [Area(0, 5, 9, 6)]
    live = opened(excel, book)
    excel.workbook.is_1904 = True
    assert live.write_pages([page]) == live.write_pages([page]) == []

    sheet = excel.sheet("Sweep").sheet
    first_day = DateSystem(is_1904=True).serial(datetime(2027, 3, 1))
    assert excel.evaluate('Worksheets("Sweep").Range("A1").Value2') == first_day == 44985
    scatter, column = (holder["chart"] for holder in part(sheet, "charts").items)
    drawn, dots = scatter.series.items
    assert (drawn["name"], drawn["charttype"], drawn["markerstyle"]) == ('="=a ""b"""', 74, -4142)
    assert (drawn["xvalues address"], drawn["values address"]) == ("$A$1:$A$2", "$B$1:$B$2")
    stroke = drawn["format"]["line"]
    assert (stroke["weight"], stroke["dashstyle"], stroke["forecolor"]["rgb"]) == (2.5, 4, 0x332211)
    assert drawn["points", 2]["datalabel"]["text"] == " =1+1"
    assert (dots["charttype"], dots["markersize"], dots["markerbackgroundcolor"]) == (-4169, 5, 0x0000FF)
    across = scatter["axes", 1]
    assert (across["minimumscale"], across["maximumscale"], across["majorunit"]) == (first_day, first_day + 14, 7)
    assert (across["axistitle"]["text"], across["ticklabels"]["numberformatlocal"]) == ("Day", "d mmm")
    assert scatter["axes", 2]["reverseplotorder"]
    assert "minimumscale" not in scatter["axes", 2].values
    assert (scatter["charttitle"]["text"], scatter["haslegend"], column["haslegend"]) == ("Lines", True, False)
    assert (column["charttype"], column.series.items[0]["format"]["fill"]["forecolor"]["rgb"]) == (51, 0xFF0000)
    assert part(sheet, "charts").items[1]["box"][2:] == (300, 200)
    assert part(sheet, "setup").values == {
        **{"orientation": 1, "printarea": "A1:D10,F1:G10", "printtitlerows": "$1:$1", "printtitlecolumns": "$A:$A"},
        **{"zoom": False, "fittopageswide": 1, "fittopagestall": False},
    }
    assert part(sheet, "breaks") == [6]
    assert excel.application.print_communication
    assert excel.application.printer_calls == (2 if excel.app.impl.__module__.endswith("windows") else 14)


def test_the_printer_is_put_back_when_a_print_setup_is_refused(start_excel, book):
    excel = start_excel("win32", None)
    (note,) = opened(excel, book).write_pages([Page("Summary", [[1]], breaks=[2_000_000])])
    assert ("print setup" in note, excel.application.print_communication) == (True, True)


def test_follows_the_ownership_rule(excel, book):
    live = opened(excel, book)
    excel.do('Worksheets("Mine").Name = "plan"')
    live.write_pages([Page(name, [[1]]) for name in ("Summary", "Plan", "Menu", "Quotes")])
    excel.do('Worksheets("Quotes").Name = "Sent": Worksheets("plan").Range("B1").Formula = "=\'Plan (DTDP)\'!A1*10"')
    live.write_pages([Page("Sweep", [[5]])])
    assert excel.sheet("Menu").rows() == [[1]]

    live.write_pages([Page(name, [[2]]) for name in ("Summary", "Plan", "Quotes")])
    assert excel.titles[2:] == ["plan", "Summary", "Plan (DTDP)", "Menu", "Sent", "Sweep", "Quotes"]
    assert excel.sheet("plan").value("A1:B1") == [["my note", 20]]
    assert [excel.sheet(name).value("A1") for name in ("Menu", "Sent", "Sweep", "Quotes")] == [None, 1, 5, 2]


def test_folds_and_hides_and_leaves_a_sheet_as_the_user_has_it(excel, book):
    def state(sheet, *parts):
        return [excel.evaluate(f'Worksheets("{sheet}").{part}') for part in parts]

    live, menu = opened(excel, book), Page("Menu", [[1]], is_hidden=True)
    folded = Page("Summary", [[1, 2, 3]] * 4, widths=[9, 9, 9], folded_rows={1, 2}, folded_columns={1})
    parts = [f"{whole}.{name}" for whole in ("Rows(3)", "Columns(2)", "Rows(4)") for name in ("Hidden", "OutlineLevel")]
    for _ in range(2):
        assert live.write_pages([folded, menu]) == []
        assert (state("Summary", *parts), state("Menu", "Visible")) == ([True, 2, True, 2, False, 1], [0])
    excel.do('Worksheets("Menu").Visible = True')
    assert live.write_pages([Page("Summary", folded.rows), menu]) == []
    assert (state("Summary", *parts), state("Menu", "Visible")) == ([False, 1] * 3, [-1])


def test_takes_over_the_sheets_of_a_solved_file(excel, book, tmp_path):
    file.write_pages([Page("Summary", [[1]])], tmp_path / "solved.xlsx", book)
    opened(excel, tmp_path / "solved.xlsx").write_pages([Page("Summary", [[2]])])
    assert (excel.titles[3:], excel.sheet("Summary").rows()) == (["Summary"], [[2]])


def test_earlier_results_stand_when_writing_fails_half_way(excel, book):
    def protect_the_second_draft(step):
        if step == "writing Plan":
            excel.do('Worksheets("dtdp draft 2").Protect')

    opened(excel, book).write_pages([Page("Summary", [["old"]]), Page("Plan", [["old"]])])
    titles, live = excel.titles, LiveBook(excel.app.books[book.name], protect_the_second_draft)
    with pytest.raises(ExcelError, match="while the results were written"):
        live.write_pages([Page("Summary", [["new"]]), Page("Plan", [["new"]]), Page("Menu")])
    assert excel.titles == titles
    assert excel.sheet("Summary").rows() == excel.sheet("Plan").rows() == [["old"]]
    assert (excel.app.calculation, excel.app.screen_updating, excel.app.enable_events) == ("automatic", True, True)


def test_a_refused_chart_costs_no_results(excel, book):
    broken = Series("s", Area(0, 0, 0, 0), Area(0, 0, 0, 0), "no colour", marker_size=3)
    page = Page("Summary", [[1]], charts=[Chart("scatter", "Odd", (broken,), Axis(), Axis(), 2, 0)])
    (note,) = opened(excel, book).write_pages([page])
    assert "Odd" in note
    assert excel.sheet("Summary").rows() == [[1]]
