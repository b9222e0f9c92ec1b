import csv
import io
import random

import pytest

from dtdp_xl.books.file.book import read_contents, read_grids
from dtdp_xl.cells.grid import ErrorCell
from dtdp_xl.errors import InputError

HEADER = ["Retailer", "Retail price", "Mean demand", "Std dev"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "orders.csv"


def table(*names):
    return [HEADER, *([name, "12,5", "100", "7"] for name in names)]


def text_of(rows, separator=";", line_end="\r\n"):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator=line_end).writerows(rows)
    return stream.getvalue()


def rows_of(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return list(read_grids(path)[0].rows.values())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_warning(path, encoding):
    rows = table("Şık Giyim", "東京商事")
    assert rows_of(path, text_of(rows).encode(encoding)) == rows
    assert read_contents(path).warnings == []


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Café Müller", "Søren & Peña", "5 € Shop"]),
        ("cp1252", ["Åhléns"]),
        ("cp1252", ["Größe L", "L’Été"]),
        ("cp1254", ["Şık Giyim", "Çağdaş Mağazaları"]),
        ("cp1254", ["İstanbul Ev"]),
        ("cp1250", ["Łódź Meble", "Żółw"]),
        ("cp1250", ["Dvořák a syn", "Černý"]),
        ("cp1251", ["Ромашка", "Торговый дом"]),
        ("cp1253", ["Παπαδόπουλος", "Ήλιος"]),
        ("mac-roman", ["Café Müller", "Peña"]),
        ("cp850", ["Café Müller", "Größe"]),
        ("cp932", ["株式会社さくら", "東京ストア", "みどり商店"]),
        ("gb18030", ["北京百货有限公司", "上海商店", "中国家具"]),
    ],
)
def test_a_code_page_is_detected_and_named(path, encoding, names):
    assert rows_of(path, text_of(table(*names)).encode(encoding)) == table(*names)
    (warning,) = read_contents(path).warnings
    assert names[0] in warning
    assert "--encoding" in warning


def test_a_named_encoding_wins(path):
    path.write_bytes(text_of(table("Þór")).encode("cp1252"))
    contents = read_contents(path, encoding="cp1252")
    assert (contents.grids[0].cell(1, 0), contents.warnings) == ("Þór", [])


def test_utf8_with_a_stray_byte_names_the_line(path):
    with pytest.raises(InputError, match="Line 3 "):
        rows_of(path, text_of(table("Café Müller", "X")).encode().replace(b"X", b"\xff"))


def test_any_text_survives_any_separator(path):
    rng = random.Random(1)
    for _ in range(200):
        names = ["A" + "".join(rng.choices('ab ,;|\t"\n', k=6)) for _ in range(rng.randint(1, 4))]
        title = [["Spring, summer; and more"]] * rng.randint(0, 1)
        text = text_of(title + table(*names), rng.choice(",;\t|"), rng.choice(["\n", "\r\n"]))
        assert rows_of(path, text) == title + table(*names)


def test_old_mac_line_ends_and_a_declared_separator(path):
    assert rows_of(path, "sep=:\r" + text_of(table("A"), ":", "\r")) == table("A")


def test_errors_stay_errors_and_kept_text_stays_text(path):
    rows = rows_of(path, 'a1,b1,c1,d1\n#N/A,#1 Stores,="007",#WERT!')
    assert rows[1] == [ErrorCell("#N/A"), "#1 Stores", "007", ErrorCell("#WERT!")]


@pytest.mark.parametrize("row", ["B,12,5,100,7,", "Smith, Jones,12,100,7,", "B,12,5,100,7,3"])
def test_an_unquoted_separator_does_not_shift_the_columns(path, row):
    with pytest.raises(InputError, match=r"Orders!F3: .*6 fields"):
        rows_of(path, f"{','.join(HEADER)},Salvage value\nA,12,100,7,\n{row}\n")


def test_a_separator_at_the_end_of_every_row_is_harmless(path):
    assert rows_of(path, f"{';'.join(HEADER)}\nA;12,5;100;7;\nB;12,5;100;7;\n") == table("A", "B")


def test_a_note_full_of_commas_is_no_row(path):
    assert len(rows_of(path, text_of(table("A"), ",") + "ask Ann, Bob, Cem, Dee, Eve, or me\n")) == 3


def test_an_open_quote_does_not_swallow_orders(path):
    with pytest.raises(InputError, match=r"Orders!A2: .*never closed"):
        rows_of(path, f'{",".join(HEADER)}\n"A,1,2,3\nB,1,2,3\n')
