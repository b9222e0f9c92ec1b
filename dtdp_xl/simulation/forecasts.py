"""A finished plan, judged on simulated seasons."""

from collections.abc import Iterable

import numpy as np

from dtdp_xl.model.arrays import Floats
from dtdp_xl.model.forecast import ORDINARY_ERRORS, Forecast, StressTest
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import planned_terms
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.simulation.draws import Purpose, affordable
from dtdp_xl.simulation.population import Population
from dtdp_xl.simulation.retailers import Answers, answer_cost, is_certain
from dtdp_xl.simulation.seasons import Seasons

# Each is the work for a whole book, and the fewest and the most seasons. A large book's errors average out.
_SEASONS = 300_000, 128, 4096
_STRESS_SEASONS = 8_000, 32, 256


def judging_population(problem: Problem) -> Population:
    """It depends on the orders' names and demand alone, so both contracts meet the same seasons, split or not."""
    work, *limits = _SEASONS
    return Population(problem, Purpose.JUDGING, affordable(work, answer_cost(problem).sum(), *limits))


def stress_test(problem: Problem, plans: Iterable[Plan]) -> StressTest:
    """A quick, rough forecast of each plan under ordinary errors, whatever errors the book has."""
    work, *limits = _STRESS_SEASONS
    seasons = affordable(work, answer_cost(problem).sum(), *limits)
    population = Population(problem, Purpose.JUDGING, seasons, ORDINARY_ERRORS)
    forecasts = {plan.contract: forecast(population, plan) for plan in plans}
    return StressTest(forecasts.get(Contract.DTDP), forecasts.get(Contract.FWPT))


def forecast(population: Population, plan: Plan) -> Forecast:
    """What the plan comes to in the seasons of this population."""
    problem = population.problem
    terms = planned_terms(problem, plan)
    answers = population.answers(terms)
    seasons = Seasons(problem, plan, terms, answers)

    profits, accepted = seasons.profit.sum(axis=0) + plan.left_out_profit, answers.accepts.mean(axis=1)
    supplied, wanted = seasons.supplied.sum(axis=1), (answers.quantity * answers.accepts).sum(axis=1)
    is_late_offer = (terms.due > problem.arrays.market_due[terms.order]) & ~is_certain(problem, terms)
    floor = float((population.retailers.floor[terms.order] * answers.accepts).sum()) / population.seasons
    return Forecast(
        profits=tuple(profits.tolist()),
        chance_accepted=tuple(accepted.tolist()),
        chance_on_time=tuple((1 - _share(seasons.is_late.mean(axis=1), accepted, 0.0)).tolist()),
        order_profits=tuple(seasons.profit.mean(axis=1).tolist()),
        expected_profit=float(profits.mean()),
        late_offers=int(is_late_offer.sum()),
        refused_share=float(1 - accepted[is_late_offer].mean()) if is_late_offer.any() else 0.0,
        retailer_profit=floor + _retailers_gain(population, terms, answers, seasons),
        retailer_floor=floor,
        draws=population.seasons,
        expected_fill=float(supplied.sum() / wanted.sum()) if wanted.any() else 1.0,
        order_fills=tuple(_share(supplied, wanted, 1.0).tolist()),
    )


def _share(part: Floats, whole: Floats, of_nothing: float) -> Floats:
    return np.asarray(np.divide(part, whole, out=np.full(len(part), of_nothing), where=whole > 0))


def _retailers_gain(population: Population, terms: Menu, answers: Answers, seasons: Seasons) -> float:
    """In a mean season. Late goods sell from when they come, but the first lot of two is taken to be in time."""
    gain = answers.surplus * answers.accepts
    late = place, season = np.nonzero(seasons.is_late)
    retailers = population.retailers.in_seasons(terms.order[place], season)
    units = answers.quantity[late][:, None], answers.first_quantity[late][:, None]
    profit = retailers.profit(population.problem, seasons.arrival[late], terms.price[place], *units)
    gain[late] = (profit - retailers.floor)[:, 0]
    return float(gain.sum() + seasons.penalty.sum()) / population.seasons
