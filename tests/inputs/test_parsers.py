import random
from datetime import date, datetime, timedelta

import pytest

from dtdp_xl.inputs.schema.fields import Kind, listed
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.schema.sheets import SHEETS
from dtdp_xl.inputs.text.dates import weekdays
from dtdp_xl.inputs.text.names import key, match_field, match_sheet
from dtdp_xl.inputs.text.parse import Convention, UnreadableError, parse_cell
from dtdp_xl.model.demand import Distribution


def column(kind, *cells):
    convention = Convention.of(cells)
    return [parse_cell(cell, kind, convention, Distribution) for cell in cells]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("12,5", 12.5), ("1.234,50", 1234.5), ("1,234.50", 1234.5), ("€ 12", 12), ("12,50 TL", 12.5), ("$1.5", 1.5)],
        *[("15%", 0.15), ("%15", 0.15), ("0,01 %", 0.0001), ("1\xa0234,5", 1234.5), ("1\u202f234", 1234)],
        *[("1'234.5", 1234.5), ("0,125", 0.125), ("1234.567", 1234.567), ("1,234,567", 1234567), (".5", 0.5)],
        *[("1,23,456", 123456), ("3e-4", 0.0003), ("1,234E+03", 1234), ("−5", -5), ("(5)", -5), ("-€5", -5)],
        *[(" 7 ", 7), ("'7", 7), ("１２．５", 12.5), ("12.", 12)],
    ],
)
def test_a_number_with_one_meaning(text, value):
    assert column(Kind.NUMBER, text) == [value]


@pytest.mark.parametrize(
    "cell",
    [
        *["1,234", "1.234", "12 34", "1,2,3", "1.2.3", "1,234.567,8", "nan", "inf", "1e999", "1_000", "10²", "½"],
        *["5k", "10-12", "12 pcs", "--5", "$5%", "0x10", "n/a", True, datetime(2027, 1, 2), float("nan")],
    ],
)
def test_what_is_not_plainly_one_number_is_refused(cell):
    with pytest.raises(UnreadableError):
        column(Kind.NUMBER, cell)


def test_the_rest_of_the_column_settles_a_number():
    assert column(Kind.NUMBER, "1,234", "12,5")[0] == 1.234
    assert column(Kind.NUMBER, "1,234", "12.5")[0] == 1234
    assert column(Kind.NUMBER, "1.234", "2.000.000")[0] == 1234
    for evidence in (["12,5", "12.5"], [12.5], ["900"], ["1 200"]):
        with pytest.raises(UnreadableError, match=r"1234 or 1\.234"):
            column(Kind.NUMBER, "1,234", *evidence)


@pytest.mark.parametrize("seed", range(4))
def test_a_column_in_any_convention_is_read_right_or_refused_as_ambiguous(seed):
    rng = random.Random(seed)
    for _ in range(500):
        group, mark = rng.choice([",.", ".,", " ,", "\xa0,", "'.", ("", "."), ("", ",")])
        dress = rng.choice(["{}", "€ {}", "{} TL", "${}", " {}\xa0"])
        plain = [f"{rng.uniform(0, 10 ** rng.randint(0, 8)):,.{rng.randint(0, 4)}f}" for _ in range(rng.randint(1, 4))]
        texts = [dress.format(text.translate({ord(","): group, ord("."): mark})) for text in plain]
        try:
            values = column(Kind.NUMBER, *texts)
        except UnreadableError:
            assert column(Kind.NUMBER, *texts, f"0{mark}5")[:-1] == [float(t.replace(",", "")) for t in plain]
            assert not any(0 < len(text.partition(".")[2]) != 3 for text in plain)
        else:
            assert values == [float(text.replace(",", "")) for text in plain]


@pytest.mark.parametrize("seed", range(4))
def test_a_column_of_dates_is_read_right_or_refused_as_ambiguous(seed):
    rng = random.Random(seed)
    plain = ["%Y-%m-%d", "%Y/%m/%d", "%d %B %Y", "%b %d, %Y", "%d-%b-%y", "%a, %d %b %Y", "%Y-%m-%dT00:00:00"]
    for _ in range(500):
        form = rng.choice([*plain, "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m-%d-%Y 00:00"])
        days = [date(2020, 1, 1) + timedelta(rng.randrange(5000)) for _ in range(rng.randint(1, 3))]
        texts = [day.strftime(form) for day in days]
        if form in plain or any(day.day > 12 for day in days) or all(day.day == day.month for day in days):
            assert column(Kind.MORNING, *texts) == days
        else:
            with pytest.raises(UnreadableError, match="one meaning"):
                column(Kind.MORNING, *texts)


@pytest.mark.parametrize("cell", ["25/03/27", "2027-02-30", "March 2027", "Mon 2 March 2027", "2027-03-01 25:30"])
def test_what_is_not_plainly_one_day_is_refused(cell):
    with pytest.raises(UnreadableError):
        column(Kind.MORNING, cell)


def test_turkish_months():
    assert column(Kind.MORNING, "3 NİSAN 2027", "1 Şubat 2027") == [date(2027, 4, 3), date(2027, 2, 1)]


def test_any_text_gives_a_value_or_a_refusal():
    rng = random.Random(1)
    pieces = [*"0123456789.,-+/:%€ e()'²٣\xa0İ\n", "mar", "2027", "mon", "to", "min", "000"]
    read = 0
    for _ in range(3000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 7)))
        for kind in Kind:
            try:
                read += column(kind, text)[0] is not None
            except UnreadableError:
                continue
    assert read > 3000


@pytest.mark.parametrize(
    ("text", "days"),
    [
        *[("Mon-Fri", {0, 1, 2, 3, 4}), ("sun – thu", {6, 0, 1, 2, 3}), ("Monday to Wednesday, Sat", {0, 1, 2, 5})],
        *[("Mon, Wed and Fri", {0, 2, 4}), ("Mon-Sun", set(range(7))), ("every day", set(range(7)))],
        *[("5", None), ("Mon-", None), ("Mon-Wed-Fri", None), ("Mon-Fry", None), ("not Sunday", None)],
    ],
)
def test_weekdays(text, days):
    assert weekdays(text) == days


def test_distributions():
    assert (
        parse_cell(" Negative_Binomial", Kind.CHOICE, Convention.of([]), Distribution) is Distribution.NEGATIVE_BINOMIAL
    )
    assert parse_cell("POİSSON", Kind.CHOICE, Convention.of([]), Distribution) is Distribution.POISSON
    assert parse_cell("log-normal", Kind.CHOICE, Convention.of([]), Distribution) is Distribution.LOGNORMAL
    with pytest.raises(UnreadableError):
        parse_cell("binomial", Kind.CHOICE, Convention.of([]), Distribution)


def names_of(field):
    return [field.label, *listed(field.also), *listed(field.loosely)]


def test_no_name_has_two_meanings():
    settings_and_columns = {field.name: field for field in ORDERS.fields + SETTINGS.fields}.values()
    for fields in (*(sheet.fields for sheet in SHEETS), settings_and_columns):
        keys = [name for field in fields for name in set(map(key, names_of(field)))]
        assert len(keys) == len(set(keys))


@pytest.mark.parametrize("sheet", SHEETS, ids=lambda sheet: sheet.name)
def test_a_name_is_known_however_it_is_typed(sheet):
    rng = random.Random(2)

    def mangled(name):
        name = rng.choice([str.upper, str.lower, str.title, lambda text: text.replace("i", "İ").upper()])(name)
        name = name.replace("I", rng.choice("Iı")).replace(" ", rng.choice([" ", "_", "\n", "  ", "\xa0", "", "-"]))
        return rng.choice(["", " ", "\ufeff"]) + name + rng.choice(["", " ", ":", "*", "\r\n"])

    for field in sheet.fields:
        for name in names_of(field) * 5:
            assert (
                match_field(mangled(name) + rng.choice(["", " (€)", " [units]", "\n(EUR/unit)"]), sheet).field is field
            )
    assert all(match_sheet(mangled(name)) is sheet for name in [sheet.name, *listed(sheet.also)] * 5)


@pytest.mark.parametrize(
    ("header", "name"),
    [
        *[("Demand (std dev)", "std_dev"), ("Price (retail)", "retail_price"), ("Minutes/unit", "minutes_per_unit")],
        *[("Retail price in EUR", "retail_price"), ("Holding cost per unit per day", "holding_cost"), ("CV %", "cv")],
        *[("Cost per hour", None), ("Price", None), ("Due date", None), ("Salvge value", None)],
    ],
)
def test_headers(header, name):
    match = match_field(header, ORDERS)
    assert (match and match.field.name) == name
