"""What a sweep found, and what can be said of it without claiming more than is proven."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import groupby, pairwise
from typing import NamedTuple

from dtdp_xl.advice.verdict.comparison import Conclusion, Verdict
from dtdp_xl.model.plan import PROOF_TOLERANCE, Plan, relative_gap
from dtdp_xl.model.printing import some
from dtdp_xl.studies.sweep_cases import Step, Variation

_WARNINGS_LISTED = 20


class Winner(StrEnum):
    DTDP = "DTDP"
    FWPT = "FWPT"
    TIE = "Tie"
    SAME = "About the same"
    OPEN = "Too close to call"


_NO_WINNER = {
    Conclusion.TIE: Winner.TIE,
    Conclusion.ABOUT_THE_SAME: Winner.SAME,
    Conclusion.WITHIN_NOISE: Winner.OPEN,
    Conclusion.UNPROVEN: Winner.OPEN,
}


class PlanFigures(NamedTuple):
    """One contract's plan in one case. When some error is set, `profit` is the expected one and has no `bound`."""

    profit: float
    bound: float | None
    accepted: int

    @classmethod
    def of(cls, plan: Plan) -> "PlanFigures":
        if plan.forecast:
            return cls(plan.forecast.expected_profit, None, len(plan.accepted))
        return cls(plan.profit, plan.bound, len(plan.accepted))

    @property
    def gap(self) -> float | None:
        if self.bound is None:
            return None
        gap = relative_gap(self.profit, self.bound)
        return gap if gap > PROOF_TOLERANCE else 0.0


@dataclass(frozen=True)
class SweepCase:
    """A step of each variation. A case that failed has an `error` in place of its outcomes and its verdict."""

    steps: tuple[Step, ...]
    dtdp: PlanFigures | None = None
    fwpt: PlanFigures | None = None
    error: str | None = None
    warnings: tuple[str, ...] = ()
    verdict: Verdict | None = None

    @property
    def advantage(self) -> float | None:
        return self.dtdp.profit - self.fwpt.profit if self.dtdp and self.fwpt else None

    @property
    def winner(self) -> Winner | None:
        """The verdict that Summary would give for this case."""
        if not self.verdict:
            return None
        return _NO_WINNER.get(self.verdict.finding, Winner[self.verdict.leader.name])


@dataclass(frozen=True)
class SweepResult:
    """In `cases` the first variation changes fastest. `overrides` are the other changes to the workbook, as text."""

    variations: tuple[Variation, ...]
    cases: tuple[SweepCase, ...]
    overrides: tuple[str, ...] = ()

    @property
    def runs(self) -> list[Sequence[SweepCase]]:
        """The cases along the first variation, for each step of the second."""
        length = len(self.variations[0].steps)
        return [self.cases[first : first + length] for first in range(0, len(self.cases), length)]

    @property
    def is_simulated(self) -> bool:
        """Whether some error is set in some case."""
        return any(case.dtdp and case.dtdp.bound is None for case in self.cases)

    @property
    def failures(self) -> list[SweepCase]:
        return [case for case in self.cases if case.error]

    @property
    def warnings(self) -> list[str]:
        warnings = list(dict.fromkeys(warning for case in self.cases for warning in case.warnings))
        more = len(warnings) - _WARNINGS_LISTED
        return warnings[:_WARNINGS_LISTED] + [f"And {more:,} more."] * (more > 0)

    @property
    def findings(self) -> list[str]:
        """For each run, where DTDP starts and stops winning."""
        first, *second = self.variations
        return [
            "".join(f"With {other.name} at {run[0].steps[1].text}: " for other in second) + _finding(first, run)
            for run in self.runs
        ]

    @property
    def reasons(self) -> list[str]:
        """Why cases failed, with each reason once."""
        names = defaultdict(list)
        for case in self.failures:
            steps = zip(self.variations, case.steps, strict=True)
            names[case.error].append(" with ".join(f"{each.name} {step.text}" for each, step in steps))
        return [f"{some(cases)}: {error}" for error, cases in names.items()]


def _finding(variation: Variation, run: Sequence[SweepCase]) -> str:
    solved = [case for case in run if case.winner]
    if not solved:
        return "No case was solved."
    winners = {case.winner for case in solved}
    scope = f"of {variation.name} that was {'tried' if len(solved) == len(run) else 'solved'}"
    if len(winners) == 1:
        return f"{_VERDICTS[winners.pop()]} at every value {scope}."
    changes = list(_changes(variation, solved)) if variation.is_ordered else []
    verdicts = [
        f"{verdict} at {some([case.steps[0].text for case in solved if case.winner is winner])}."
        for winner, verdict in _VERDICTS.items()
        if winner in winners and not (changes and winner in (Winner.DTDP, Winner.FWPT))
    ]
    return " ".join([*changes, *verdicts])


_VERDICTS: dict[Winner | None, str] = {
    Winner.DTDP: "DTDP wins",
    Winner.FWPT: "FWPT wins",
    Winner.TIE: "The contracts earn the same",
    Winner.SAME: "The contracts earn about the same",
    Winner.OPEN: "The winner is too close to call",
}


def _changes(variation: Variation, solved: Sequence[SweepCase]) -> Iterator[str]:
    decided = [case for case in solved if case.winner is not Winner.OPEN]
    stretches = [list(cases) for _, cases in groupby(decided, key=lambda case: case.winner is Winner.DTDP)]
    for before, after in pairwise(stretches):
        verb = "starts to win" if after[0].winner is Winner.DTDP else "stops winning"
        yield f"DTDP {verb} between {variation.name} {before[-1].steps[0].text} and {after[0].steps[0].text}."
