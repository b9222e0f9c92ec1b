"""The model's numbers in the planner's units and words."""

import math
from collections.abc import Iterable

import numpy as np

from dtdp_xl.cells.page import Value
from dtdp_xl.model.arrays import Numbers
from dtdp_xl.model.plan import Plan, Status
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.model.timeline import Timeline

CONTRACT_NAMES = {
    Contract.DTDP: "DTDP (a price for each delivery date)",
    Contract.FWPT: "FWPT (the market price, with a penalty for lateness)",
}
WAITING_NOTE = (
    "Under FWPT a retailer's profit is its floor plus the penalty it is paid, which ignores the sales it loses "
    "while waiting for a late order."
)


class Units:
    """Dates and hours with a calendar; the user's own numbers without one."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        calendar = timeline.calendar
        self.work_unit = "hour" if calendar else "time unit"
        self.work_scale = calendar.hours_per_day if calendar else 1.0
        self.work_format = _fixed(1 if calendar else _decimals_for(timeline.total_capacity))
        self.date_format = "d mmm yyyy" if calendar else self.work_format
        year = " yyyy" if timeline.production_end - timeline.production_start > 365 else ""
        self.moment_format = f"d mmm{year} hh:mm" if calendar else self.work_format

    def times(self, times: Iterable[float]) -> list[Value]:
        """NaN is a blank."""
        return [None if math.isnan(time) else self.timeline.shown(time) for time in times]

    def work(self, machine_time: Numbers) -> Numbers:
        return machine_time * self.work_scale

    def rate(self, per_machine_time: Numbers) -> Numbers:
        return per_machine_time / self.work_scale

    def say_time(self, time: float) -> str:
        shown = self.timeline.shown(time)
        return f"time {_trimmed(shown)}" if isinstance(shown, float) else f"{shown.day} {shown:%b %Y}"

    def say_work(self, machine_time: float, apart_from: float = math.inf) -> str:
        """With as many digits as it takes to tell it from `apart_from`."""
        work, other = self.work(machine_time), self.work(apart_from)
        digits = next((n for n in range(3, 13) if _trimmed(work, n) != _trimmed(other, n)), 3)
        text = _trimmed(work if machine_time > self.timeline.tolerance else 0.0, digits)
        return f"{text} {self.work_unit}{'' if text == '1' else 's'}"


def price_format(prices: Numbers, step: float = 0.01) -> str:
    """Two decimals, or up to six if the prices have them; none if they and the price step are whole."""
    prices = np.asarray(prices, dtype=float)
    if not np.any(np.append(prices, step) % 1):
        return "#,##0"
    exact = (n for n in range(2, 6) if (abs(prices - prices.round(n)) <= 1e-12 * abs(prices)).all())
    return _fixed(next(exact, 6))


def rate_format(rates: Iterable[float]) -> str:
    """Decimals enough for three digits of the largest."""
    return _fixed(_decimals_for(max(map(abs, rates), default=0.0)))


def say_money(amount: float) -> str:
    """To the cent, or to four digits if it is small."""
    whole, _, decimals = _trimmed(amount, 4, least_decimals=2).partition(".")
    return f"{whole}.{decimals:0<2}"


def say_market_date(problem: Problem, word: str = "at") -> str:
    """When market terms deliver, as in "at season start"."""
    is_requested = ~np.isnan(problem.arrays.column("requested_date"))
    if not is_requested.any():
        return f"{word} season start"
    return f"by the Requested date{'' if is_requested.all() else ', or else by season start'}"


def say_count(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def promised_percent(gap: float) -> tuple[float, int]:
    """A gap above 0 in percent, and its decimals. It is rounded up to two digits, since "within" is a promise."""
    digits = 1 - math.floor(math.log10(100 * gap))
    return math.ceil(100 * gap * 10**digits - 1e-9) / 10**digits, max(digits, 0)


def say_status(plan: Plan, gap_asked: float) -> str:
    """How sure it is that no plan earns more, and which setting would make it surer."""
    if forecast := plan.forecast:
        return (
            f"{'Interrupted. ' if plan.interrupted else ''}Chosen for its expected profit, which is an estimate from "
            f"{say_count(forecast.seasons, 'simulated season')}. A simulation cannot prove that no plan is better."
            f"{'' if plan.has_stalled or plan.interrupted else ' The Time limit cut the search short.'}"
        )
    if plan.status is Status.OPTIMAL:
        return "Proven optimal. No plan earns more."
    within = f"within {_trimmed(promised_percent(plan.gap)[0])}% of the best possible"
    limit = f"no plan earns more than {say_money(plan.bound)}"
    if plan.interrupted:
        return f"Interrupted, and not proven optimal. It is {within}: {limit}."
    if plan.gap_is_haste:
        return f"Broken promises are made as early as they can be. Without that care, {limit}."
    if plan.gap <= gap_asked:
        return f"Proven {within}, which meets the Gap setting: {limit}."
    if plan.has_stalled:
        cure = "The search had stopped gaining, so a longer Time limit would change nothing. A Gap of 0 searches on."
    else:
        cure = "A longer Time limit may improve it."
    return f"Not proven optimal. It is {within}: {limit}. {cure}"


def say_percent(share: float) -> str:
    """To two digits, or to a tenth of a per cent if that is more."""
    return f"{_trimmed(100 * share, 2, 1)}%"


def _fixed(decimals: int) -> str:
    return "#,##0." + "0" * decimals


def _decimals_for(size: float) -> int:
    return min(max(2, 2 - math.floor(math.log10(size))), 10) if size > 0 else 2


def _trimmed(number: float, digits: int = 6, least_decimals: int = 0) -> str:
    """`digits` significant digits, with no exponent and no zeros at the end."""
    if not number or not math.isfinite(number):
        return f"{abs(number):g}"
    text = f"{number:,.{max(digits - 1 - math.floor(math.log10(abs(number))), least_decimals)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
