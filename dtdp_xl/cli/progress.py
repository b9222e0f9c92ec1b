"""What the commands say on standard error. Live progress appears only on a terminal."""

import json
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Self

from dtdp_xl.batch.overview import BookResult, PlanSummary
from dtdp_xl.model.plan import Status, relative_gap
from dtdp_xl.report.wording import promised_percent, say_count, say_money
from dtdp_xl.solve.common.control import Progress


def print_record(record: Mapping[str, Any]) -> None:
    try:
        print(json.dumps(record), flush=True)
    except BrokenPipeError:
        # Whoever was reading has left. The workbooks are still wanted.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _bar(**look: Any) -> Any:
    from tqdm import tqdm

    # Its watchdog is a thread, which some platforms lack.
    tqdm.monitor_interval = 0
    return tqdm(**look)


@contextmanager
def counting_bar(title: str, unit: str) -> Iterator[Callable[[int, int], None]]:
    """A bar, moved by calling what this gives with the number done and the total."""
    with _bar(desc=title, unit=unit, leave=False, disable=None, miniters=1) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show


class Display:
    """A bar for several books, or a line that follows the search for one."""

    def __init__(self, books: int) -> None:
        self._books = books
        self._bar: Any = None
        if sys.stderr.isatty():
            look: dict[str, Any] = {"unit": "book"} if books > 1 else {"bar_format": "{desc}", "desc": "Reading..."}
            self._bar = _bar(total=books, leave=False, dynamic_ncols=True, miniters=0, **look)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def searching(self, state: Progress) -> None:
        if self._bar is not None:
            self._bar.set_description_str(_say_search(state), refresh=False)
            self._bar.update(0)

    def solved(self, result: BookResult) -> None:
        self._report(result, f"{', '.join(map(_say_plan, result.plans))} -> {result.out}")

    def checked(self, result: BookResult) -> None:
        self._report(result, f"ready to solve, with {say_count(result.orders or 0, 'order')}")

    def sum_up(self, results: Sequence[BookResult], verb: str, extras: Mapping[str, str | None]) -> None:
        failed = sum(bool(result.issues) for result in results)
        if len(results) > 1:
            self._print(f"{len(results):,} workbooks: {len(results) - failed:,} {verb}, {failed:,} failed.")
        for name, path in extras.items():
            if path and os.path.exists(path):
                self._print(f"{name}: {path}")

    def _report(self, result: BookResult, success: str) -> None:
        headline = say_count(len(result.issues), "problem") if result.issues else success
        aside = result.side_warnings
        details = [*map(str, result.issues), *(f"Warning: {text}" for text in result.warnings if text not in aside)]
        if aside:
            details.append(
                f"Folded on Summary: {say_count(len(aside), 'warning')} about the contract that is not quoted."
            )
        if self._bar is not None:
            self._bar.set_description_str("", refresh=False)
            self._bar.update()
        self._print("\n  ".join([f"{result.book}: {headline}", *details]))

    def _print(self, text: str) -> None:
        (print if self._bar is None else self._bar.write)(text, file=sys.stderr)


def _say_gap(gap: float) -> str:
    percent, decimals = promised_percent(gap) if gap > 0 else (0, 0)
    return f"{percent:.{decimals}f}%"


def _say_search(state: Progress) -> str:
    figures = f"best profit {say_money(state.profit)}, bound {say_money(state.bound)}"
    gap = _say_gap(relative_gap(state.profit, state.bound))
    return f"{state.contract.name}: {figures}, gap {gap}, {state.seconds:.1f} s"


def _say_plan(plan: PlanSummary) -> str:
    if plan.expected_profit is not None:
        state = f"{'interrupted, ' if plan.interrupted else ''}expected; {say_money(plan.profit)} as typed"
        return f"{plan.contract.name} {say_money(plan.expected_profit)} ({state})"
    proof = "optimal" if plan.status is Status.OPTIMAL else f"within {_say_gap(plan.gap)}"
    return f"{plan.contract.name} {say_money(plan.profit)} ({'interrupted, ' if plan.interrupted else ''}{proof})"
