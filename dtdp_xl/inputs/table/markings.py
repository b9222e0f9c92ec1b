"""What the cells of a column of amounts say beside their figures: a per cent sign, a currency, a multiple."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from dtdp_xl.cells.notation import FormattedNumber, Notation
from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.inputs.table.column_cells import ColumnCells
from dtdp_xl.inputs.table.findings import REFUSED, Findings, is_given
from dtdp_xl.inputs.text.names import unit_words
from dtdp_xl.inputs.text.parse import describe, symbol_of
from dtdp_xl.inputs.text.units import MULTIPLES, PERIODS, SCALES, YEARS, period_in

_IN_DAYS = ("quote_valid_for", "transit_days")
# A share of the price for one day. It would come to more than the price in a year.
_DEAREST_HOLDING, _WORKING_DAYS = 0.004, 250
_PLAIN = "plain amounts for single units"


def _notations(column: ColumnCells) -> dict[Notation, list[int]]:
    """The indices of the cells in each notation. The sign in a text such as `€ 12` counts as one."""
    found: dict[Notation, list[int]] = defaultdict(list)
    by_sign: dict[str, list[int]] = defaultdict(list)
    for index, cell in enumerate(column.cells) if column.cell_types - {float} else ():
        if isinstance(cell, FormattedNumber):
            found[cell.notation].append(index)
        elif isinstance(cell, str) and (sign := symbol_of(cell)):
            by_sign[sign].append(index)
    return found | {Notation(after=sign, is_percent=sign == "%"): indices for sign, indices in by_sign.items()}


def read_markings(column: ColumnCells, values: list[Any], base: Sequence[Any] | None, findings: Findings) -> None:
    """Changes `values` to what the cells show them to be, or reports them."""
    is_money = column.field.kind in (Kind.MONEY, Kind.RATE)
    if is_money:
        findings.note_currency(column.header, column.units)
    explained: set[int] = set()
    shares: list[int] = []
    for notation, marked in _notations(column).items():
        label = unit_words(notation.label)
        indices = [index for index in marked if values[index] and values[index] is not REFUSED]
        if not indices:
            continue
        if is_money:
            findings.note_currency(column.place(indices[0]), label)
        if "%" in label:
            shares += indices
        elif notation.scale > 1:
            explained.update(indices)
            if not any(word in MULTIPLES or word in ("m", "t") for word in (*label, *column.units)):
                _warn_held(column, indices[0], findings)
        elif not any(map(str.isdecimal, notation.show(1))):
            _warn_held(column, indices[0], findings)
        elif column.field.name != "case_pack":
            _read_multiples(column, label, indices, values, findings)
    _check_header(column, values, explained, set(shares), findings)
    if shares:
        _read_shares(column, sorted(shares), values, base, findings)


def _warn_held(column: ColumnCells, index: int, findings: Findings) -> None:
    cell = column.cells[index]
    assert isinstance(cell, FormattedNumber)
    message = f'{column.field.label}: this cell shows "{cell.shown}" but holds {cell:,.10g}. What it holds is read.'
    findings.warn(column.place(index), message)


def _read_multiples(
    column: ColumnCells, label: list[str], indices: list[int], values: list[Any], findings: Findings
) -> None:
    """Under a format that adds a k and divides nothing, 4.2 shows as 4.2k."""
    # Pence and millions are shortened to a letter.
    letters = {"p", "c", "m"} if column.field.kind in (Kind.MONEY, Kind.RATE) else set()
    scales = [
        word for word in label if word in SCALES or ([word] == label[-1:] and word in letters and "per" not in label)
    ]
    if len(scales) == 1 and scales[0] in MULTIPLES and "per" not in label[: label.index(scales[0])]:
        for index in indices:
            values[index] = float(f"{values[index] * MULTIPLES[scales[0]]:.15g}")
        message = f"{column.field.label}: {describe(column.cells[indices[0]])} is read as {values[indices[0]]:,.10g}."
        findings.warn(column.place(indices[0]), message)
    elif scales:
        for index in indices:
            column.expect(findings, index, f"{_PLAIN}: convert the number, and give the cell the General format")
            values[index] = REFUSED


def _check_header(
    column: ColumnCells, values: list[Any], scaled: set[int], shares: set[int], findings: Findings
) -> None:
    """A header may say (000s) over cells that are shown in thousands, and (%) over percentages."""

    def holds_for_all(indices: set[int]) -> bool:
        return bool(indices) and all(index in indices for index, value in enumerate(values) if value)

    units, field = set(column.units), column.field
    # "(with 20% VAT)" is no unit.
    is_percentage = "%" in units and not any(map(str.isdecimal, units)) and not holds_for_all(shares)
    scales = units & SCALES if field.name != "case_pack" else set()
    is_scaled = scales and not (scales <= MULTIPLES.keys() and "per" not in units and holds_for_all(scaled))
    period = period_in(column.units)
    if is_percentage or is_scaled:
        column.refuse_unit(findings, f"{_PLAIN}: convert the column and its header")
    elif field.kind is Kind.NUMBER and period and period not in YEARS and field.name not in _IN_DAYS:
        column.refuse_unit(findings, "units for the whole season: convert the column and its header")
    elif field.name in _IN_DAYS and units & PERIODS:
        column.refuse_unit(findings, "days")
    elif field.kind is Kind.MONEY and period:
        findings.warn(column.header, f'{field.label}: "{period}" in its unit is not used. The amount is counted once.')


def _read_shares(
    column: ColumnCells, indices: list[int], values: list[Any], base: Sequence[Any] | None, findings: Findings
) -> None:
    field, first = column.field, indices[0]
    if base is None:
        unclear = "of what, and for how long" if field.kind is Kind.RATE else "of what"
        amount = "an amount of money" if field.kind in (Kind.MONEY, Kind.RATE) else "a plain number"
        for index in indices:
            column.expect(findings, index, f"{amount}, since a percentage does not say {unclear}")
            values[index] = REFUSED
        return
    if field.name == "holding_cost" and values[dearest := max(indices, key=values.__getitem__)] > _DEAREST_HOLDING:
        message = (
            f"{field.label}: {describe(column.cells[dearest])} of Market price is charged for each working day, or "
            f"unit of the clock. If it is a yearly rate, that is about {values[dearest] / _WORKING_DAYS:.3%} a day."
        )
        findings.warn(column.place(dearest), message)
    for index in indices:
        # With nothing to be a share of, the cell gives nothing.
        values[index] = float(f"{values[index] * base[index]:.15g}") if is_given(base[index]) else base[index]
    if not column.depth and is_given(values[first]):
        whole = "Mean demand" if field.name == "std_dev" else "Market price"
        message = (
            f"{field.label}: a percentage is read as a share of {whole}"
            f"{', for each unit and each day late' * (field.name == 'tardiness_cost')}. "
            f"So {describe(column.cells[first])} here is {values[first]:,.10g}."
        )
        findings.warn(column.place(first), message)
