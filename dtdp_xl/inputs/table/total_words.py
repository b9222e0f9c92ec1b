"""The words that label a total. Only the plainest are believed without arithmetic: a retailer may be called Suma."""

import re
from collections.abc import Collection

from dtdp_xl.cells.grid import Cell
from dtdp_xl.inputs.text.names import vocabulary, words

SUMMARY_WORDS = vocabulary("total totals subtotal sum average avg mean toplam ortalama summe gesamt")
TOTAL_WORDS = SUMMARY_WORDS | frozenset(
    words(
        "subtotals result overall toplamı aratoplam Ergebnis Gesamtergebnis Teilergebnis Zwischensumme Gesamtsumme "
        "insgesamt Mittelwert Durchschnitt totaux somme moyenne totale totali subtotale totales suma soma somma "
        "promedio média totaal subtotaal eindtotaal gemiddelde summa totalt delsumma totalsumma ialt hovedtotal "
        "yhteensä razem ogółem celkem součet spolu ukupno skupaj összesen végösszeg σύνολο итог итого всего разом "
        "общо 合计 总计 小计 合計 総計 小計 集計 합계 소계"
    )
)
LONGEST_LABEL = 80

_LETTERS = re.compile("[a-z0-9]+")
_PLAIN_QUALIFIERS = vocabulary("grand sub genel")
_QUALIFIERS = _PLAIN_QUALIFIERS | frozenset(words("ara général sous geral generale complessivo końcowa celkový общий"))


def has_total_word(cell: Cell) -> bool:
    """Asked of every order, so the common case is kept quick."""
    if not isinstance(cell, str):
        return False
    text = cell[:LONGEST_LABEL]
    return not TOTAL_WORDS.isdisjoint(_LETTERS.findall(text.lower()) if text.isascii() else words(text))


def is_plain_total(label: Collection[str]) -> bool:
    """Whether the words are such as Total, Grand total or Average."""
    return not SUMMARY_WORDS.isdisjoint(label) and set(label) <= SUMMARY_WORDS | _PLAIN_QUALIFIERS


def is_total_in_any_language(label: Collection[str]) -> bool:
    """Whether the words say total and nothing else."""
    return not TOTAL_WORDS.isdisjoint(label) and set(label) <= TOTAL_WORDS | _QUALIFIERS
