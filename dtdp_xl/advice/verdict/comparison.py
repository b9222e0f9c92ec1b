"""Which contract earns more, and how sure that is. Summary, the sweep and the batch overview all go by this."""

from dataclasses import dataclass
from enum import Enum, auto

from dtdp_xl.model.plan import PROOF_TOLERANCE, Plan, Status, is_proven_ahead
from dtdp_xl.model.settings import Contract

# A lead under this share of the larger profit is no reason to change contracts.
SMALL_LEAD = 0.001


class Conclusion(Enum):
    """The first that holds is the verdict."""

    TIE = auto()  # Both plans are proven optimal, and earn the same.
    ABOUT_THE_SAME = auto()
    WITHIN_NOISE = auto()  # Other simulated seasons could put the other plan ahead.
    UNPROVEN = auto()  # A better plan under the other contract could overtake.
    WIN = auto()


@dataclass(frozen=True)
class Verdict:
    """`leader` is ahead by `lead`: in expected profit if there is a `noise`, and otherwise on the typed figures."""

    finding: Conclusion
    leader: Contract
    lead: float
    noise: float | None = None

    @property
    def winner(self) -> Contract | None:
        """The leader, if it wins."""
        return self.leader if self.finding is Conclusion.WIN else None


def judged_profit(plan: Plan) -> float:
    """What the plan was chosen for: its expected profit when some error is set, and otherwise its profit."""
    return plan.forecast.expected_profit if plan.forecast else plan.profit


def ran_out_of_time(plan: Plan, gap_asked: float) -> bool:
    """Whether the Time limit ended the plan's search, so that a longer one may find a better plan."""
    is_close_enough = not plan.forecast and plan.gap <= max(gap_asked, PROOF_TOLERANCE)
    return not (is_close_enough or plan.has_stalled or plan.interrupted)


def verdict_of(dtdp: Plan, fwpt: Plan) -> Verdict:
    """Compare two plans of one problem."""
    ahead, behind = sorted((dtdp, fwpt), key=judged_profit, reverse=True)
    lead = judged_profit(ahead) - judged_profit(behind)
    size = max(abs(judged_profit(ahead)), abs(judged_profit(behind)))
    noise = ahead.forecast.noise_against(behind.forecast) if ahead.forecast and behind.forecast else None
    if lead <= PROOF_TOLERANCE * size and dtdp.status is fwpt.status is Status.OPTIMAL:
        finding = Conclusion.TIE
    elif lead < SMALL_LEAD * size or not lead:
        finding = Conclusion.ABOUT_THE_SAME
    elif noise is not None and lead <= noise:
        finding = Conclusion.WITHIN_NOISE
    elif noise is not None:
        # Expected profits have no bound that would show whether more time could turn the verdict.
        finding = Conclusion.WIN if behind.has_stalled else Conclusion.UNPROVEN
    else:
        is_proven = is_proven_ahead(ahead.profit, max(behind.bound, behind.profit))
        finding = Conclusion.WIN if is_proven else Conclusion.UNPROVEN
    return Verdict(finding, ahead.contract, lead, noise)
