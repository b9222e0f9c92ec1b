import pickle
import random
from datetime import datetime, timedelta

import pytest

from dtdp_xl.books.common.number_formats import cell_value
from dtdp_xl.books.common.serials import DateSystem
from dtdp_xl.cells.notation import FormattedNumber, HoursAndMinutes


def cell(value, code):
    return cell_value(value, code, DateSystem())


@pytest.mark.parametrize(
    ("kind", "codes"),
    [
        (datetime, ["d mmm", "[$-F800]dddd, mmmm dd, yyyy", "mmm", "yyyy-mm-dd hh:mm:ss.000", "[$-41F]d mmmm yyyy;@"]),
        (datetime, ['[=0]"";dd/mm/yyyy', "dd/mm/yyyy;;", "[<1]h:mm;d.m.yy"]),
        (timedelta, ["mm:ss.0", "[mm]", "h:mm:ss", "[h]"]),
        (HoursAndMinutes, ["[h]:mm", "h:mm AM/PM", "[=0]?;[hh]:mm", "[Red][<0]0.0;[h]:mm", r"hh\:mm;@"]),
        (float, [None, "[Red]0.0", "General", "0.00E+00", "@", "#,##0.00_);[Red](#,##0.00)", "# ?/?", "# ??/16"]),
        (float, ['_(* #,##0_);_(* \\(#,##0\\);_(* "-"_);_(@_)', "+0;-0", "# ##0.00", "[<1]0%;0", "0.", ".00"]),
        (FormattedNumber, ['0 "days"', r"0\ \h", "#,##0 [$kr-41D]", "0.0 min", "0%", "000", "0,", ";;;"]),
    ],
)
def test_what_a_format_makes_of_a_number(kind, codes):
    assert {code: type(cell(100.5, code)) for code in codes} == dict.fromkeys(codes, kind)


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        *[(123, "000000", "000123"), (1234567, "000", "1234567"), (45, '"SKU-"0000', "SKU-0045")],
        *[(12345, r"00\-000", "12-345"), (7, "00-000", "00-007"), (7, '"R"General', "R7"), (7, '"R"@', "R7")],
        *[(0.015, "0.0%", "1.5%"), (15, '0"%"', "15%"), (4200, "#,##0,", "4"), (4200, '0.0,"K"', "4.2K")],
        *[(2_500_000, '0.0,," m"', "2.5 m"), (9.5, r"#,##0.00\ [$€-407]", "9.50 €"), (-3, "$0;($0)", "($3)")],
        *[(2, '[=1]"North";[=2]"South";0', "South"), (5, ";;;", ""), (0.5, "[<1]0%;0", "50%"), (-2, "0%", "-200%")],
        *[(999, '[>=1000]0,"k";000', "999"), (3000, '[>=1000]0,"k";000', "3k"), (5, '0";"', "5;")],
    ],
)
def test_a_formatted_number_keeps_its_value_and_knows_how_it_shows(value, code, shown):
    found = pickle.loads(pickle.dumps(cell(float(value), code)))
    assert (found, found.shown) == (value, shown)


def test_text_takes_the_text_section():
    found = pickle.loads(pickle.dumps(cell("12", '0;0;0;"A-"@')))
    assert (found, found.shown) == ("12", "A-12")
    assert type(cell("12", "_(@_)")) is str


def test_no_code_is_too_odd_to_read():
    rng = random.Random(1)
    pieces = [*'0#?.,;%"\\_*@/[]hmsd:-E+$ ', "General", "[<1]", "[$€-1]", "[h]"]
    for _ in range(5000):
        code = "".join(rng.choices(pieces, k=rng.randint(1, 8)))
        for found in (cell(-12.5, code), cell(1234.0, code)):
            assert isinstance(getattr(found, "shown", ""), str)
            assert found in (-12.5, 1234) or isinstance(found, datetime | timedelta)
