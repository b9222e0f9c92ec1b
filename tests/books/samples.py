"""Workbooks for the tests of the file adapter and the command line."""

import base64
import io
from pathlib import Path

import openpyxl
import xlsxwriter
import xlwings

from tests.ooxml import parts_of, save_parts

HEADER = ["Retailer", "Retail price", "Market price", "Unit cost", "Mean demand", "Std dev", "Time per unit"]
ORDERS = [HEADER, ["A", 1, 0.75, 0.2, 100, 5, 1], ["B", 2, 1.5, 0.5, 120, 10, 1], ["C", 3, 2, 0.9, 150, 20, 1]]
SETTINGS = [["Production start", 0], ["Season start", 200], ["Production end", 480], ["Season end", 2200]]
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
SHEET = "xl/worksheets/sheet1.xml"
_PIXEL = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg=="


def plain_book(path, orders=ORDERS, settings=SETTINGS, **other_sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in {"Orders": orders, "Settings": settings, **other_sheets}.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    path.parent.mkdir(parents=True, exist_ok=True)
    book.save(path)
    return path


def book_with_rows(path, rows_xml):
    """Orders holds exactly this XML, under a wrong dimension."""
    xml = f'<worksheet xmlns="{MAIN}"><dimension ref="A1"/><sheetData>{rows_xml}</sheetData></worksheet>'
    return save_parts(path, parts_of(plain_book(path)) | {SHEET: xml})


def rich_book(path):
    """An .xlsm with one of everything that a planner keeps, and a sheet of their own called Plan."""
    with xlsxwriter.Workbook(path) as book:
        orders, settings, own, _ = map(book.add_worksheet, ("Orders", "Settings", "Plan", "Pivot"))
        columns = [{"header": name} for name in HEADER]
        orders.add_table(0, 0, 3, 6, {"data": ORDERS[1:], "columns": columns, "name": "Book"})
        orders.write_formula("E2", "=50*2", None, 100)
        orders.write_comment("A2", "Call in May")
        orders.data_validation("B2:B4", {"validate": "decimal", "criteria": ">", "value": 0})
        orders.conditional_format("E2:E4", {"type": "data_bar", "data_bar_2010": True})
        for row, values in enumerate(SETTINGS):
            settings.write_row(row, 0, values)
        own.write_formula("A1", "=SUM(Orders!E2:E4)", book.add_format({"num_format": '0.0 "units"'}), 370)
        own.write_dynamic_array_formula("A3:A5", "=Orders!E2:E4", None, 100)
        own.write_url("A7", "https://example.com/")
        own.add_sparkline("B1", {"range": "Orders!E2:E4"})
        own.insert_textbox("D1", "My text box")
        own.insert_image("D10", "dot.png", {"image_data": io.BytesIO(base64.b64decode(_PIXEL))})
        own.print_area("A1:K30")
        chart = book.add_chart({"type": "pie"})
        chart.add_series({"values": "=Orders!$E$2:$E$4"})
        own.insert_chart("D12", chart)
        book.define_name("Demand", "=Orders!$E$2:$E$4")
        macros = parts_of(Path(xlwings.__file__).with_name("quickstart.xlsm"))["xl/vbaProject.bin"]
        book.add_vba_project(io.BytesIO(macros), is_stream=True)
    return add_pivot_table(path, 4)


def add_pivot_table(path, sheet_number, source='ref="A1:B4" sheet="Orders"'):
    parts = parts_of(path)

    def links(kind, target):
        return (
            '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
            f'<Relationship Id="rId1" Type="{LINKS}/{kind}" Target="{target}"/></Relationships>'
        )

    def append(name, end, xml):
        parts[name] = parts[name].replace(end.encode(), (xml + end).encode())

    cache, table = "pivotCache/pivotCacheDefinition1.xml", "pivotTables/pivotTable1.xml"
    parts[f"xl/{cache}"] = (
        f'<pivotCacheDefinition xmlns="{MAIN}" saveData="0" refreshOnLoad="1"><cacheSource type="worksheet">'
        f'<worksheetSource {source}/></cacheSource><cacheFields count="2">'
        '<cacheField name="Retailer"><sharedItems count="3"><s v="A"/><s v="B"/><s v="C"/></sharedItems></cacheField>'
        '<cacheField name="Retail price"><sharedItems containsString="0" containsNumber="1"/></cacheField>'
        "</cacheFields></pivotCacheDefinition>"
    )
    parts[f"xl/{table}"] = (
        f'<pivotTableDefinition xmlns="{MAIN}" name="Prices" cacheId="1" dataCaption="Values">'
        '<location ref="A1:B5" firstHeaderRow="1" firstDataRow="1" firstDataCol="1"/><pivotFields count="2">'
        '<pivotField axis="axisRow"><items count="4"><item x="0"/><item x="1"/><item x="2"/><item t="default"/>'
        '</items></pivotField><pivotField dataField="1"/></pivotFields><rowFields count="1"><field x="0"/></rowFields>'
        '<dataFields count="1"><dataField name="Sum" fld="1"/></dataFields></pivotTableDefinition>'
    )
    parts["xl/pivotTables/_rels/pivotTable1.xml.rels"] = links("pivotCacheDefinition", f"../{cache}")
    parts[f"xl/worksheets/_rels/sheet{sheet_number}.xml.rels"] = links("pivotTable", f"../{table}")
    listed = f'<pivotCaches><pivotCache xmlns:r="{LINKS}" cacheId="1" r:id="rId99"/></pivotCaches>'
    append("xl/workbook.xml", "</workbook>", listed)
    link = f'<Relationship Id="rId99" Type="{LINKS}/pivotCacheDefinition" Target="{cache}"/>'
    append("xl/_rels/workbook.xml.rels", "</Relationships>", link)
    for part, kind in ((cache, "pivotCacheDefinition"), (table, "pivotTable")):
        content_type = f"application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"
        append("[Content_Types].xml", "</Types>", f'<Override PartName="/xl/{part}" ContentType="{content_type}"/>')
    return save_parts(path, parts)
