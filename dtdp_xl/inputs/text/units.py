"""The units that a header or a number format may state, and what the model can make of them."""

import re
from collections.abc import Sequence
from itertools import pairwise

from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.inputs.text.currencies import currencies_among
from dtdp_xl.inputs.text.names import DAYS, LONG_PERIODS, SECONDS_IN, Match, vocabulary

MULTIPLES = {
    **dict.fromkeys(vocabulary("000 000s 1000 1000s k thousand thousands tsd keur kusd teur"), 1000),
    **dict.fromkeys(vocabulary("mn mio million millions meur musd"), 1000**2),
}
# Each of these would change every amount, so none is passed over.
SCALES = MULTIPLES.keys() | vocabulary("100 cent cents ct ¢ pence kurus dozen dozens case cases pallet pallets")
YEARS = vocabulary("year years yr annum annual yearly pa jahr an annee ano anno yil yillik")
# Stretches of time other than the day.
PERIODS = (
    frozenset(SECONDS_IN)
    | LONG_PERIODS
    | YEARS
    | vocabulary(
        "hourly quarter quarterly qtr mo mth fortnight shift shifts woche monat stunde schicht semaine mois heure "
        "semana mes hora settimana mese hafta haftalik ay aylik vardiya"
    )
)
_ONE_DAY = DAYS | vocabulary("daily tag jour dia giorno gun gunluk")
_ADVERBS = ("ly", "lik", "luk", "annual")

_MEASURES = vocabulary(
    "kg kgs kilo kilos lb lbs oz ton tons tonne tonnes litre litres liter liters gallon gallons metre metres meter "
    "meters m2 m3 sqm box boxes carton cartons ctn crate crates pack packs pair pairs roll rolls bag bags batch "
    "batches lot lots doz hundred hundreds lakh bn bin mil mila"
)
_SINGLE = vocabulary("unit units piece pieces pc pcs item items each ea 1 stk stuck adet")
_BY_THE_ORDER = ("setup_cost", "second_delivery_cost")
_BY_THE_UNIT = ("mean_demand", "std_dev", "agreed_quantity", "minimum_quantity", "quantity", "sales", "time_per_unit")


def measure_in(match: Match) -> str | None:
    """A measure other than the single unit, in a header whose field counts single units."""
    field, units = match.field, match.units
    if field.target not in _BY_THE_UNIT and (field.kind not in (Kind.MONEY, Kind.RATE) or field.name in _BY_THE_ORDER):
        return None
    counts = [f"per {word}" for word in divisors(units) if word.isdecimal() and word not in _SINGLE]
    counts += [word for word in units if re.fullmatch(r"x\d+|\d+x", word)]
    # A lone letter is more often a symbol from a formula, so it counts only as in EUR/t, T€ and £m, or for tons.
    has_currency = bool(currencies_among(units))
    letters = [word for word in (units if has_currency else divisors(units)) if word in ("t", "g", "l", "m")]
    letters += ["t"] * (field.kind in (Kind.NUMBER, Kind.WHOLE) and units == ("t",))
    letters += ["order"] * (field.kind in (Kind.RATE, Kind.WORK) and "order" in divisors(units))
    return next(iter([*counts, *(word for word in units if word in _MEASURES), *letters]), None)


def divisors(units: Sequence[str]) -> list[str]:
    """What follows each "per", as week does in EUR/week."""
    return [word for before, word in pairwise(units) if before == "per"]


def period_in(units: Sequence[str]) -> str | None:
    """The stretch of time that an amount is said to be for. A bare (h) or (d) is a symbol, and none."""
    units = " ".join(units).replace("p a", "per annum").split() if ("p", "a") in pairwise(units) else units
    periods = PERIODS | _ONE_DAY
    stated = divisors([word for word in units if word not in ("working", "calendar", "work", "business")])
    adverbs = [word for word in units if word.endswith(_ADVERBS)]
    found = [word for word in (*stated, *adverbs) if word in periods]
    return min(found, key=is_day, default=None)


def is_day(period: str) -> bool:
    return period in _ONE_DAY
