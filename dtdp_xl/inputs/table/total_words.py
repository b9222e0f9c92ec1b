"""The words that label a total. None is believed alone: a retailer may be called Suma."""

from collections.abc import Collection
from functools import lru_cache

from dtdp_xl.inputs.text.names import words

TOTAL_WORDS = frozenset(
    words(
        "all total totals subtotal sum average avg mean toplam ortalama summe gesamt "
        "subtotals result overall toplamı aratoplam Ergebnis Gesamtergebnis Teilergebnis Zwischensumme Gesamtsumme "
        "insgesamt Mittelwert Durchschnitt totaux somme moyenne totale totali subtotale totales suma soma somma "
        "promedio média totaal subtotaal eindtotaal gemiddelde summa totalt delsumma totalsumma ialt hovedtotal "
        "yhteensä razem ogółem celkem součet spolu ukupno skupaj összesen végösszeg σύνολο итог итого всего разом "
        "общо 合计 总计 小计 合計 総計 小計 集計 합계 소계"
    )
)
LONGEST_LABEL = 80

_QUALIFIERS = frozenset(
    words(
        "grand sub of for orders customers retailers products items lines genel ara général sous geral generale "
        "complessivo końcowa celkový общий"
    )
)


@lru_cache(maxsize=2**16)
def label_words(name: str) -> tuple[str, ...]:
    """Asked of every order's names, and often."""
    return tuple(words(name[:LONGEST_LABEL]))


def is_total_in_any_language(label: Collection[str]) -> bool:
    """Whether the words say total and nothing else."""
    return not TOTAL_WORDS.isdisjoint(label) and set(label) <= TOTAL_WORDS | _QUALIFIERS
