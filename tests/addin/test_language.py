"""Number format codes in other languages of Excel."""

import pytest

from dtdp_xl.books.excel.language import Language

GERMAN = Language(",", ".", ";", "J", "M", "T", "h", "m", "s", "Standard")
TURKISH = Language(",", ".", ";", "y", "a", "g", "s", "d", "n", "Genel")
FRENCH = Language(",", "\xa0", ";", "a", "m", "j", "h", "m", "s", "Standard")
RUSSIAN = Language(",", "\xa0", ";", "Г", "М", "Д", "ч", "м", "с", "Основной")
JAPANESE = Language(general="G/標準")


@pytest.mark.parametrize(
    ("language", "english", "local"),
    [
        (Language(), "[Red]#,##0.00;d mmm", "[Red]#,##0.00;d mmm"),
        (GERMAN, "yyyy-mm-dd hh:mm", "JJJJ-MM-TT hh:mm"),
        (GERMAN, '#,##0.00 "Stk. Tag"', '#.##0,00 "Stk. Tag"'),
        (GERMAN, "#,##0,;General", "#.##0.;Standard"),
        (GERMAN, "0.00E+00", "0,00E+00"),
        (TURKISH, "d mmm yyyy", "g aaa yyyy"),
        (TURKISH, "[h]:mm", "[s]:dd"),
        (TURKISH, "mm:ss", "dd:nn"),
        (TURKISH, "h:mm AM/PM", "s:dd AM/PM"),
        (TURKISH, "General", "Genel"),
        (FRENCH, "#,##0.00 [$€-40C]", "#\xa0##0,00 [$€-40C]"),
        (FRENCH, "dd/mm/yyyy", "jj/mm/aaaa"),
        (RUSSIAN, "yyyy-mm-dd h:mm", "ГГГГ-ММ-ДД ч:мм"),
        (JAPANESE, "General", "G/標準"),
    ],
)
def test_a_code_goes_there_and_back(language, english, local):
    assert (language.from_english(english), language.to_english(local)) == (local, english)


def test_what_has_no_exact_counterpart():
    assert GERMAN.from_english("0.0;[Red]-0.0") == "0,0;-0,0"
    assert GERMAN.from_english("mmm d, yyyy") == "MMM T, JJJJ"
    assert TURKISH.to_english("General") == Language().to_english("Standard") == "General"
    assert GERMAN.to_english("[<0,5]0%;0") == "[<0.5]0%;0"
    assert FRENCH.to_english("# ##0\xa0€") == "#,##0\xa0€"
