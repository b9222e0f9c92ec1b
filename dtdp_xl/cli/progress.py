"""What `solve` and `check` say on standard error. Live progress appears only on a terminal."""

import json
import math
import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any, Self

from dtdp_xl.books.overview import BookResult, PlanSummary
from dtdp_xl.model.plan import Status, relative_gap
from dtdp_xl.sheets.wording import say_count, say_money
from dtdp_xl.solve.control import Progress


def print_record(record: Mapping[str, Any]) -> None:
    try:
        print(json.dumps(record), flush=True)
    except BrokenPipeError:
        # Whoever was reading has left. The workbooks are still wanted.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class Display:
    """A bar for several books, or a line that follows the search for one."""

    def __init__(self, books: int) -> None:
        self._books = books
        self._bar: Any = None
        if sys.stderr.isatty():
            from tqdm import tqdm

            look: dict[str, Any] = {"unit": "book"} if books > 1 else {"bar_format": "{desc}", "desc": "Reading..."}
            self._bar = tqdm(total=books, leave=False, dynamic_ncols=True, miniters=0, **look)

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
        details = [*map(str, result.issues), *(f"Warning: {warning}" for warning in result.warnings)]
        if self._bar is not None:
            self._bar.set_description_str("", refresh=False)
            self._bar.update()
        self._print("\n  ".join([f"{result.book}: {headline}", *details]))

    def _print(self, text: str) -> None:
        (print if self._bar is None else self._bar.write)(text, file=sys.stderr)


def _say_gap(gap: float) -> str:
    """Rounded up to two digits, since it is a promise."""
    if gap <= 0:
        return "0%"
    digits = 1 - math.floor(math.log10(100 * gap))
    return f"{math.ceil(100 * gap * 10**digits - 1e-9) / 10**digits:.{max(digits, 0)}f}%"


def _say_search(state: Progress) -> str:
    parts = [f"best profit {say_money(state.profit)}" if math.isfinite(state.profit) else "no plan yet"]
    if math.isfinite(state.bound) and math.isfinite(state.profit):
        parts += [f"bound {say_money(state.bound)}", f"gap {_say_gap(relative_gap(state.profit, state.bound))}"]
    return f"{state.contract.name}: {', '.join(parts)}, {state.seconds:.1f} s"


def _say_plan(plan: PlanSummary) -> str:
    proof = "optimal" if plan.status is Status.OPTIMAL else f"within {_say_gap(plan.gap)}"
    return f"{plan.contract.name} {say_money(plan.profit)} ({'interrupted, ' if plan.interrupted else ''}{proof})"
