"""The Delivery confidence: how a simulation can tell that it is met, and what to say where it is not."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import planned_terms
from dtdp_xl.model.printing import list_names
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.schedule import may_be_late

_STANDARD_ERRORS = 2.0


def sampling_margin(confidence: float, seasons: int) -> float:
    """How far a chance that is counted in so many seasons may lie from the true one."""
    return _STANDARD_ERRORS * math.sqrt(confidence * (1 - confidence) / seasons)


def confidence_warnings(problem: Problem, plans: Iterable[Plan]) -> Iterator[str]:
    """Names the commitments that are less sure than the Delivery confidence. Broken ones have their own warning."""
    confidence = problem.settings.delivery_confidence
    for plan in plans:
        if not plan.forecast:
            continue
        terms, chance = planned_terms(problem, plan), np.array(plan.forecast.chance_on_time)
        is_promise = problem.arrays.is_committed[terms.order] & ~may_be_late(problem, plan.contract, terms)
        is_broken = np.isin(terms.order, [promise.order for promise in plan.broken_promises])
        is_unsure = chance < confidence - sampling_margin(confidence, plan.forecast.seasons)
        if (named := is_promise & ~is_broken & is_unsure).any():
            yield (
                f"{list_names(problem, terms.order[named].tolist())}: under {plan.contract.name} the chance of being "
                f"on time is as low as {math.floor(1000 * chance[named].min()) / 10:g}%, and the Delivery confidence "
                f"is {100 * confidence:g}%. The commitments leave too little machine time in case retailers order "
                "more than forecast. The plan keeps them, and puts no other order ahead of them. "
                "Add capacity, or release or postpone one of them."
            )
