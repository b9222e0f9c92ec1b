"""Between plans of equal worth within the Gap, keep the offers of the plan that was last solved."""

import numpy as np

from dtdp_xl.model.plan import relative_gap
from dtdp_xl.planning.typed.earlier_plan import EarlierPlan
from dtdp_xl.planning.typed.workloads import MenuWorkload
from dtdp_xl.solve.common.control import Effort
from dtdp_xl.solve.common.workload import Answer

# Of the time limit: what the search for the best plan leaves for this one.
STABILITY_SHARE = 0.25
# A smaller reward for an unchanged offer would be lost in the solver's tolerances.
_LEAST_REWARD = 1e-7
_ROUNDING = 1e-12


def has_earlier_offers(posed: MenuWorkload) -> bool:
    last_solved = posed.problem.last_solved
    return bool(last_solved and posed.contract in last_solved.plans)


def keeping_earlier_offers(posed: MenuWorkload, best: Answer, effort: Effort) -> Answer:
    """The earlier plan, or one that changes fewer of its offers than `best`, if it is as good within the Gap."""
    if not (posed.problem.last_solved and has_earlier_offers(posed)):
        return best
    workload, earlier = posed.workload, EarlierPlan(posed, posed.problem.last_solved.plans[posed.contract])
    order, profit = workload.options.order, workload.profit(best)
    # By option: how many more offers are unchanged if it is taken than if its order is rejected.
    unchanged = earlier.is_same * 1.0 - earlier.was_rejected[order]
    # A plan that meets the Gap must still meet it afterwards.
    yardstick = best.bound if relative_gap(profit, best.bound) <= effort.gap else profit
    least = min(yardstick - effort.gap * abs(yardstick), profit) - _ROUNDING * abs(profit)

    def gain(answer: Answer) -> float:
        return float(unchanged[np.unique(answer.sequence)].sum() - unchanged[np.unique(best.sequence)].sum())

    def in_place_of_best(answer: Answer) -> Answer | None:
        worth = workload.profit(answer)
        if worth < least or not posed.serves_promises(answer, as_well_as=best):
            return None
        return best._replace(sequence=answer.sequence, from_stock=answer.from_stock, bound=max(best.bound, worth))

    for answer in earlier.whole():
        # With the same offers, the lines and the sequence stay as they were too.
        is_steadier = gain(answer) > 0 or (
            gain(answer) == 0 and np.isin(order[best.sequence], order[answer.sequence]).all()
        )
        if is_steadier and (found := in_place_of_best(answer)):
            return found
    changes = len(np.unique(order[earlier.is_same])) + int(gain(Answer()))
    # A large reward keeps the most offers but may cost too much; the last is too small to cost more than the Gap.
    reward = max(profit - least, _LEAST_REWARD * abs(profit)) * (
        unchanged + 0.1 * (earlier.is_same & earlier.is_on_same_line)
    )
    shares = sorted({1.0, 1 / min(3, changes), 1 / changes}, reverse=True) if changes else []
    for left, share in zip(range(len(shares), 0, -1), shares, strict=True):
        if not effort.clock.left:
            break
        answer = posed.solved(Effort(effort.clock.share(1 / left), effort.gap * share / 2), best, share * reward)
        if gain(answer) > 0 and (found := in_place_of_best(answer)):
            return found
    return best
