"""The verdict in words, with whatever it rests on."""

import math
from collections.abc import Iterator

from dtdp_xl.advice.orders.outlook import gain_after_waiting
from dtdp_xl.advice.verdict.comparison import (
    SMALL_LEAD,
    Conclusion,
    Verdict,
    judged_profit,
    ran_out_of_time,
    verdict_of,
)
from dtdp_xl.advice.verdict.fairness import (
    closure_warning,
    finer_price_step,
    late_for_free,
    price_step_warning,
    rounding_loss,
)
from dtdp_xl.advice.verdict.warnings import why_nothing_is_accepted
from dtdp_xl.model.plan import Plan, Solution
from dtdp_xl.model.plan_arrays import planned_column
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.report.wording import say_count, say_money, say_percent

_SEE_WARNING = "see the warning"


def say_verdict(solution: Solution) -> str:
    """A few sentences, of which the first says which contract earns more."""
    gap = solution.problem.settings.gap
    cut_short = " and ".join(plan.contract.name for plan in solution.plans if ran_out_of_time(plan, gap))
    caution = f" The Time limit cut the search short under {cut_short}, so a longer one may find a better plan."
    return _say_outcome(solution) + caution * bool(cut_short)


def _say_outcome(solution: Solution) -> str:
    problem, dtdp, fwpt, first = solution.problem, solution.dtdp, solution.fwpt, solution.plans[0]
    if not any(plan.accepted for plan in solution.plans):
        contracts = "either contract" if dtdp and fwpt else first.contract.name
        why = why_nothing_is_accepted(problem, first, solution.menu)
        return f"No order is accepted under {contracts}. The book has {why}."
    if not (dtdp and fwpt):
        return f"The {first.contract.name} plan {_say_result(first)}. The other contract was not solved."
    verdict = verdict_of(dtdp, fwpt)
    ahead, behind = (dtdp, fwpt) if verdict.leader is Contract.DTDP else (fwpt, dtdp)
    sentences = [(_say_typed if verdict.noise is None else _say_expected)(verdict, ahead, behind)]
    if verdict.leader is Contract.FWPT and verdict.finding is not Conclusion.TIE:
        sentences += _say_who_waits(problem, dtdp, fwpt)
    if verdict.winner is not Contract.DTDP:
        sentences += _say_what_favours_fwpt(problem, dtdp, fwpt)
    elif split := say_split_gain(solution):
        sentences.append(split)
    if rests_on_stress_test(solution):
        sentences.append(
            "With ordinary errors in the figures, the FWPT plan would earn more: see the stress test on Summary."
        )
    return " ".join(sentences)


def side_warnings(solution: Solution) -> list[str]:
    """Those that concern only the contract that is not quoted, unless the verdict sends the reader to a warning."""
    other = next((plan for plan in solution.plans if plan is not solution.quoted), None)
    if not (other and solution.warnings) or _SEE_WARNING in say_verdict(solution):
        return []
    tilt = (price_step_warning if other.contract is Contract.DTDP else closure_warning)(solution.problem, other)
    return [text for text in solution.warnings if text == tilt or text.startswith(f"Under {other.contract.name},")]


def split_gain(solution: Solution) -> float | None:
    """What DTDP earns over its plan with whole deliveries only, if there is one that was judged in the same way."""
    dtdp, unsplit = solution.dtdp, solution.unsplit
    if not (dtdp and unsplit) or bool(dtdp.forecast) != bool(unsplit.forecast):
        return None
    return judged_profit(dtdp) - judged_profit(unsplit)


def say_split_gain(solution: Solution) -> str:
    """How much of DTDP's lead comes from split deliveries, which FWPT does not have."""
    gain = split_gain(solution)
    if gain is None or not (solution.dtdp and solution.fwpt):
        return ""
    lead = judged_profit(solution.dtdp) - judged_profit(solution.fwpt)
    if gain <= 0:
        return "Split deliveries add nothing here."
    if lead <= 0:
        return f"Split deliveries add {say_money(gain)} to DTDP."
    if gain > lead:
        return f"All of DTDP's lead comes from split deliveries: without them it is {say_money(gain - lead)} behind."
    return f"Of DTDP's lead, {say_money(gain)} ({gain / lead:.0%}) comes from split deliveries."


def _say_typed(verdict: Verdict, ahead: Plan, behind: Plan) -> str:
    first, second, margin = ahead.contract.name, behind.contract.name, _say_margin(verdict, behind)
    match verdict.finding:
        case Conclusion.TIE:
            return f"A tie: each contract {_say_result(ahead)}."
        case Conclusion.ABOUT_THE_SAME:
            text = f"the {first} plan is ahead by only {margin}" if verdict.lead else "the two plans earn the same"
            may_pull_ahead = max(ahead.bound - behind.profit, behind.bound - ahead.profit)
            is_open = may_pull_ahead > 2 * SMALL_LEAD * abs(ahead.profit)
            return f"About the same: {text}.{' A better plan than these may exist.' if is_open else ''}"
        case Conclusion.WIN if ahead.profit < 0:
            return f"{first} wins: both contracts lose money, and it loses {margin} less than {second}."
        case Conclusion.WIN:
            return f"{first} wins: its plan earns {margin} more than the {second} plan."
        case _:
            return (
                f"No winner is proven: the {first} plan is ahead by {margin}, "
                f"but the best {second} plan could earn up to {say_money(behind.bound)}."
            )


def _say_expected(verdict: Verdict, ahead: Plan, behind: Plan) -> str:
    figures = (
        f"the {ahead.contract.name} plan {_say_result(ahead)}, which is {_say_margin(verdict, behind)} "
        f"{'better' if judged_profit(ahead) < 0 else 'more'} than the {behind.contract.name} plan"
    )
    if not verdict.lead:
        return f"About the same: each plan {_say_result(ahead)}."
    if verdict.finding in (Conclusion.WIN, Conclusion.UNPROVEN):
        return f"{ahead.contract.name} {'wins' if verdict.winner else 'is ahead'} on expected profit: {figures}."
    opening = "About the same" if verdict.finding is Conclusion.ABOUT_THE_SAME else "Too close to call"
    noise = verdict.noise or 0.0
    caution = f" That is within the simulation's noise of {say_money(noise)}." if verdict.lead <= noise else ""
    return f"{opening}: {figures}.{caution}"


def _say_who_waits(problem: Problem, dtdp: Plan, fwpt: Plan) -> Iterator[str]:
    """FWPT may leave a retailer under its floor, and DTDP may not."""
    gain = gain_after_waiting(problem, fwpt)
    is_worse_off = (gain < 0) & (planned_column(fwpt, "lateness") > 0)
    if not is_worse_off.any():
        yield f"{'On the typed figures, ' if fwpt.forecast else ''}FWPT leaves no retailer worse off after waiting."
        return
    names = {problem.orders[int(number)].retailer for number in planned_column(fwpt, "order")[is_worse_off]}
    orders = f", on {say_count(int(is_worse_off.sum()), 'order')}," if is_worse_off.sum() > len(names) else ""
    yield (
        f"{'On the typed figures, ' if fwpt.forecast else 'But '}FWPT leaves {say_count(len(names), 'retailer')}"
        f"{orders} worse off after waiting than on market terms, by {say_money(-gain[is_worse_off].sum())} in all."
    )
    together = dtdp.profit + math.fsum(gain_after_waiting(problem, dtdp)) - fwpt.profit - math.fsum(gain)
    if together > 0 and not fwpt.forecast:
        yield f"For both parties together, DTDP is ahead by {say_money(together)}."


def _say_what_favours_fwpt(problem: Problem, dtdp: Plan, fwpt: Plan) -> Iterator[str]:
    if free := late_for_free(problem, fwpt):
        yield f"Lateness was free: FWPT makes {say_count(free, 'order')} late with a Tardiness cost of zero."
    if closure_warning(problem, fwpt):
        yield f"A closure makes FWPT's lateness cheap: {_SEE_WARNING} about Lateness."
    loss, behind_by = rounding_loss(problem, dtdp), judged_profit(fwpt) - judged_profit(dtdp)
    if finer_price_step(problem, dtdp):
        yield f"The Price step is too coarse for these prices, and holds DTDP back: {_SEE_WARNING}."
    elif loss > behind_by > SMALL_LEAD * abs(judged_profit(fwpt)):
        yield f"Rounding to the Price step costs DTDP about {say_money(loss)}, so a finer step may turn this verdict."


def rests_on_stress_test(solution: Solution) -> bool:
    """Whether DTDP is ahead only as long as the figures are exact."""
    dtdp, fwpt, test = solution.dtdp, solution.fwpt, solution.stress_test
    if not (dtdp and fwpt and test and test.dtdp and test.fwpt) or verdict_of(dtdp, fwpt).leader is Contract.FWPT:
        return False
    shortfall = test.fwpt.expected_profit - test.dtdp.expected_profit
    return shortfall > max(test.fwpt.noise_against(test.dtdp), SMALL_LEAD * abs(test.fwpt.expected_profit))


def _say_margin(verdict: Verdict, behind: Plan) -> str:
    base = judged_profit(behind)
    return say_money(verdict.lead) + (f" ({say_percent(verdict.lead / base)})" if base > 0 else "")


def _say_result(plan: Plan) -> str:
    profit = judged_profit(plan)
    verbs = ("is expected to earn", "is expected to lose") if plan.forecast else ("earns", "loses")
    return f"{verbs[bool(profit < 0)]} {say_money(abs(profit))}"
