"""How the model's classes say that a value is wrong, so that a reader can name the cell it came from."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from dtdp_xl.errors import InputError, Issue
from dtdp_xl.limits import MAX_NUMBER


class Fault(NamedTuple):
    """A field, and words that finish the sentence "expected ..."."""

    field: str
    expected: str


def sign_faults(
    values: Mapping[str, Any], *, positive: Iterable[str] = (), not_negative: Iterable[str] = ()
) -> Iterator[Fault]:
    """Check the named fields that are present."""
    for fields, zero_is_fine in ((positive, False), (not_negative, True)):
        for field in fields:
            value = values.get(field)
            if value is None:
                continue
            if not (value > 0 or (zero_is_fine and value == 0)):
                yield Fault(field, "a number of 0 or more" if zero_is_fine else "a number above 0")
            elif value > MAX_NUMBER:
                yield Fault(field, f"a number no larger than {MAX_NUMBER:,.0f}")


def refuse(subject: str, values: Mapping[str, Any], faults: Iterable[Fault]) -> None:
    """Raise all the faults at once, if there are any."""
    issues = [Issue(f"{subject}: {field} is {values.get(field)!r}; expected {expected}") for field, expected in faults]
    if issues:
        raise InputError(issues)
