"""What a sweep varies: a text such as `Tardiness cost=50%,100%,150%` as a list of steps."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from math import prod

from dtdp_xl.errors import InputError, Issue
from dtdp_xl.inputs.figures.overrides import SCALABLE, match_input, unknown_input
from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.inputs.text.names import Match
from dtdp_xl.inputs.text.parse import Convention, UnreadableError, describe, is_number, parse_time, symbol_of

MAX_CASES = 2_500

_FORM = 'a label, "=" and values, such as "Tardiness cost=0.1,0.2,0.3" or "Mean demand=80%,100%,120%"'


@dataclass(frozen=True)
class Step:
    """One value as it was typed. A `factor` multiplies the present value; `position` is its place on an axis."""

    text: str
    factor: float | None = None
    position: float | datetime | None = None


@dataclass(frozen=True)
class Variation:
    """`label` is as typed, since it may state a unit, and `name` is the input's own."""

    label: str
    name: str
    is_share: bool
    steps: tuple[Step, ...]

    @property
    def is_ordered(self) -> bool:
        """Whether the steps lie along one axis. They are then rising."""
        return _on_one_axis(self.steps)

    @property
    def is_relative(self) -> bool:
        return all(step.factor is not None for step in self.steps)


def parse_variations(texts: Sequence[str], percentages: Collection[str] = ()) -> tuple[Variation, ...]:
    """A value that the input cannot take is left for its own case to report.

    `percentages` are the fields that Settings gives as one, so that 40% is a value for them, and no factor.
    """
    if not 1 <= len(texts) <= 2:
        raise _wrong(f"A sweep varies one or two inputs; found {len(texts)}.")
    matches, variations = zip(*(_parse(text, percentages) for text in texts), strict=True)
    if len({match.field.target for match in matches}) < len(matches):
        raise _wrong(f"{' and '.join(each.name for each in variations)} set the same thing; expected two inputs.")
    if (cases := prod(len(each.steps) for each in variations)) > MAX_CASES:
        raise _wrong(f"The sweep has {cases:,} cases; expected at most {MAX_CASES:,}.")
    return variations


def _parse(text: str, percentages: Collection[str]) -> tuple[Match, Variation]:
    label, _, values = (part.strip() for part in text.partition("="))
    # Semicolons leave the comma free for decimals and for lists of days.
    typed = [value.strip() for value in values.split(";" if ";" in values else ",") if value.strip()]
    if not label or not typed:
        raise _wrong(f"Found {describe(text)}; expected {_FORM}.")
    match = match_input(label)
    if not match:
        raise _wrong(unknown_input(label))
    field = match.field
    if field.kind is Kind.TEXT:
        raise _wrong(f"{field.label} is a name, which cannot be varied; expected a setting or another column.")
    is_share = field.target in percentages and any(value.endswith("%") for value in typed)
    kind = Kind.SHARE if is_share else field.kind
    steps = [_step(value, kind) for value in typed]
    distinct = len({step.text if step.position is None else (step.factor, step.position) for step in steps})
    if distinct < len(steps) or (";" not in values and any(re.fullmatch(r"0\d+%?", value) for value in typed)):
        raise _wrong(
            f"{field.label}: found {describe(values)}; expected each value once, with commas between. "
            "If the values have commas of their own, put semicolons between them."
        )
    if _on_one_axis(steps):
        steps.sort(key=lambda step: step.position or 0.0)
    name = f"{field.label} ({' '.join(match.units)})" if match.units else field.label
    return match, Variation(label, name, kind is Kind.SHARE and "%" not in match.units, tuple(steps))


def _step(text: str, kind: Kind) -> Step:
    """`120%`, `+20%` and `x1.2` all mean 1.2 times the present value. But an input that is a share takes `5%` as is."""
    multiple = re.fullmatch(r"[x×*]\s*(.+)|(.+?)\s*[x×]", text, re.IGNORECASE)
    number = (multiple[1] or multiple[2]) if multiple else text
    try:
        value = parse_time(number, Convention.typed(number))
    except UnreadableError:
        return Step(text)
    if isinstance(value, date):
        return Step(text, position=datetime.combine(value, time()))
    is_percent, is_signed = symbol_of(number) == "%", number[0] in "+-−"
    if kind in SCALABLE and is_number(number) and (multiple or (is_percent and (is_signed or kind is not Kind.SHARE))):
        factor = float(f"{value + (is_signed and not multiple):.15g}")
        return Step(text, factor, factor)
    return Step(text, position=value)


def _on_one_axis(steps: Sequence[Step]) -> bool:
    sorts = {(type(step.position), step.factor is None) for step in steps}
    return len(sorts) == 1 and steps[0].position is not None


def _wrong(message: str) -> InputError:
    return InputError([Issue(message)])
