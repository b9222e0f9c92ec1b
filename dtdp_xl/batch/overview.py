"""What became of each workbook of a batch, small enough to keep for thousands, and a page that lists them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from dtdp_xl.cells.page import Area, Page, Style
from dtdp_xl.errors import Issue
from dtdp_xl.model.plan import Plan, Status
from dtdp_xl.model.settings import Contract
from dtdp_xl.report.layout import COUNT, MONEY, RED, TableColumn, table_page
from dtdp_xl.report.wording import say_count

_MESSAGES_SHOWN = 5


@dataclass(frozen=True)
class PlanSummary:
    """The figures of a `Plan`, with `accepted` as a count."""

    contract: Contract
    profit: float
    bound: float
    gap: float
    status: Status
    accepted: int
    interrupted: bool
    expected_profit: float | None = None

    @classmethod
    def of(cls, plan: Plan) -> "PlanSummary":
        figures = plan.profit, plan.bound, plan.gap
        return cls(plan.contract, *figures, plan.status, len(plan.accepted), plan.interrupted, plan.expected_profit)


@dataclass(frozen=True)
class BookResult:
    """What became of one workbook: where it was saved, how many `orders` it has, and its `verdict` as on Summary.

    A book that failed has `issues` and nothing else. `side_warnings` are those of `warnings` that concern only the
    contract that is not quoted.
    """

    book: Path
    out: Path | None = None
    orders: int | None = None
    plans: tuple[PlanSummary, ...] = ()
    verdict: str = ""
    warnings: tuple[str, ...] = ()
    issues: tuple[Issue, ...] = ()
    side_warnings: tuple[str, ...] = ()

    def plan(self, contract: Contract) -> PlanSummary | None:
        """None if that contract was not solved."""
        return next((plan for plan in self.plans if plan.contract == contract), None)


def overview_page(results: Sequence[BookResult]) -> Page:
    plans = {contract: [result.plan(contract) for result in results] for contract in Contract}
    both = zip(plans[Contract.DTDP], plans[Contract.FWPT], strict=True)
    columns = [
        TableColumn("Workbook", [str(result.book) for result in results]),
        TableColumn("Saved as", [str(result.out or "") for result in results]),
        TableColumn("Outcome", [_outcome(result) for result in results]),
        TableColumn("Orders", [result.orders for result in results], COUNT),
        *(
            TableColumn(f"{key.name} profit", [plan.profit if plan else None for plan in plans[key]], MONEY)
            for key in plans
        ),
        TableColumn(
            "DTDP less FWPT", [dtdp.profit - fwpt.profit if dtdp and fwpt else None for dtdp, fwpt in both], MONEY
        ),
        *(
            TableColumn(f"{key.name} accepted", [plan.accepted if plan else None for plan in plans[key]], COUNT)
            for key in plans
        ),
        *(TableColumn(f"{key.name} gap", [_gap(plan) for plan in plans[key]], "0.000%") for key in plans),
        TableColumn("Notes", [_notes(result) for result in results]),
    ]
    notes = len(columns) - 1
    if any(plan.expected_profit is not None for result in results for plan in result.plans):
        columns += [
            TableColumn(f"{key.name} expected profit", [p.expected_profit if p else None for p in plans[key]], MONEY)
            for key in plans
        ]
        columns.append(TableColumn("Expected, DTDP less FWPT", list(map(_expected_lead, results)), MONEY))
    failed = sum(bool(result.issues) for result in results)
    note = (
        f"{say_count(len(results), 'workbook')}: {len(results) - failed:,} solved, {failed:,} failed. "
        "The gap is the most by which a plan may fall short of the best one."
    )
    page = table_page("Overview", "Overview", note, columns)
    last, right = len(page.rows) - 1, len(columns) - 1
    first = last + 1 - len(results)
    page.widths[notes] = 70
    page.styles.append((Area(first, 0, last, right), Style(vertical="top", wrap=True)))
    page.styles += [
        (Area(row, 0, row, right), Style(color=RED)) for row, result in enumerate(results, first) if result.issues
    ]
    return page


def _gap(plan: PlanSummary | None) -> float | None:
    """A plan that is chosen for its expected profit does not aim at the bound."""
    return plan.gap if plan and plan.expected_profit is None else None


def _expected_lead(result: BookResult) -> float | None:
    dtdp, fwpt = (plan.expected_profit if (plan := result.plan(contract)) else None for contract in Contract)
    return None if dtdp is None or fwpt is None else dtdp - fwpt


def _outcome(result: BookResult) -> str:
    if result.issues:
        return "Failed"
    if all(plan.status is Status.OPTIMAL for plan in result.plans):
        return "Optimal"
    return "Interrupted" if any(plan.interrupted for plan in result.plans) else "Feasible"


def _notes(result: BookResult) -> str:
    messages = [*map(str, result.issues), *result.warnings]
    rest = [f"... and {len(messages) - _MESSAGES_SHOWN:,} more."] if len(messages) > _MESSAGES_SHOWN else []
    return "\n".join(filter(None, [result.verdict, *messages[:_MESSAGES_SHOWN], *rest]))
