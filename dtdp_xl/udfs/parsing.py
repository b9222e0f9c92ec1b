"""An argument's values as numbers, by the reader's own rules."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from dtdp_xl.books.excel.values import cell_of
from dtdp_xl.cells.grid import Cell, ErrorCell
from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.inputs.text.parse import Convention, UnreadableError, describe, parse_cell
from dtdp_xl.limits import MAX_NUMBER
from dtdp_xl.model.arrays import Floats
from dtdp_xl.model.demand import Distribution
from dtdp_xl.udfs.declare import BadArgumentError

_PLAIN = {float, int, type(None)}


class Parsed(NamedTuple):
    """`numbers` has NaN for a blank or a fault, and `faults` are by position."""

    numbers: Floats
    faults: dict[int, BadArgumentError]


def parse_argument(name: str, values: Sequence[Any], kind: Kind, as_number: Callable[[Any], float] = float) -> Parsed:
    """Each value is read as a cell of that kind, and what comes of it goes through `as_number`."""
    if kind is Kind.NUMBER and (numbers := _plain_numbers(values)) is not None:
        return Parsed(numbers, {})
    cells = [cell_of(value) for value in values]
    convention, parsed = Convention.of(cells), Parsed(np.full(len(cells), np.nan), {})
    # A column of words or dates has few that differ.
    known: dict[tuple[type, Cell], float] = {}
    for position, cell in enumerate(cells):
        try:
            if (key := (type(cell), cell)) not in known:
                meaning = parse_cell(cell, kind, convention, Distribution)
                known[key] = np.nan if meaning is None else as_number(meaning)
            parsed.numbers[position] = known[key]
        except UnreadableError as expected:
            parsed.faults[position] = bad_value(name, cell, str(expected), "#VALUE!")
    return parsed


def bad_value(name: str, found: Cell, expected: str, code: str) -> BadArgumentError:
    """An error in an argument passes through, as in Excel's own functions."""
    message = f"{name}: found {describe(found)}; expected {expected}."
    return BadArgumentError(message, found.code if isinstance(found, ErrorCell) else code)


def _plain_numbers(values: Sequence[Any]) -> Floats | None:
    """The quick way, for blanks and numbers of 0 or more. A negative number may be the code of an error."""
    if not _PLAIN.issuperset(map(type, values)):
        return None
    numbers = np.array(values, dtype=float)
    return None if (numbers < 0).any() or (numbers > MAX_NUMBER).any() else numbers
