"""A finished plan, judged on simulated seasons."""

from collections.abc import Iterable

import numpy as np

from dtdp_xl.model.arrays import Floats
from dtdp_xl.model.forecast import ORDINARY_ERRORS, Forecast, StressTest
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import LotArrays, planned_terms
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.schedule import may_be_late
from dtdp_xl.model.settings import Contract
from dtdp_xl.model.split_offers import may_split
from dtdp_xl.simulation.draws import Purpose, Sample, affordable
from dtdp_xl.simulation.population import Population
from dtdp_xl.simulation.retailers import SPLIT_COST, Answers, answer_cost, is_certain
from dtdp_xl.simulation.seasons import PlannedLots, Seasons

# Each is the work for a whole book, and the fewest and the most to take. A large book's errors average out.
_DRAWS = 600_000, 128, 4096
_SEASONS = 2_000_000, 2048, 8192
_STRESS_SEASONS = 8_000, 32, 256
# About this share of the orders that may be split are.
_SPLIT_SHARE = 0.3


def sample_for(problem: Problem, purpose: Purpose) -> Sample:
    """It depends on the book alone, so both contracts meet the same seasons."""
    work, *limits = _DRAWS
    draws = affordable(work, answer_cost(problem) @ (1 + SPLIT_COST * _SPLIT_SHARE * may_split(problem)), *limits)
    work, *limits = _SEASONS
    return Sample(purpose, draws, max(affordable(work, len(problem.orders), *limits), draws))


def forecast(problem: Problem, plan: Plan) -> Forecast:
    """What the plan comes to under the book's errors, on draws that have had no part in choosing any plan."""
    return forecast_on(Population(problem, sample_for(problem, Purpose.JUDGING)), plan)


def stress_test(problem: Problem, plans: Iterable[Plan]) -> StressTest:
    """A quick, rough forecast of each plan under ordinary errors, whatever errors the book has."""
    work, *limits = _STRESS_SEASONS
    seasons = affordable(work, answer_cost(problem).sum(), *limits)
    population = Population(problem, Sample(Purpose.JUDGING, seasons, seasons), ORDINARY_ERRORS)
    forecasts = {plan.contract: forecast_on(population, plan) for plan in plans}
    return StressTest(forecasts.get(Contract.DTDP), forecasts.get(Contract.FWPT))


def forecast_on(population: Population, plan: Plan) -> Forecast:
    """What the plan comes to in the seasons of this population."""
    problem = population.problem
    terms, planned = planned_terms(problem, plan), LotArrays.of(problem, plan)
    is_first = (terms.first_quantity[planned.place] > 0) & (planned.due < terms.due[planned.place])
    lots = PlannedLots(planned.place, is_first, may_be_late(problem, plan.contract, terms)[planned.place])
    answers = population.answers(terms)
    seasons = Seasons(population, terms, answers, lots)

    accepted, late = answers.accepts.mean(axis=1), (seasons.worst_overrun() > 0).mean(axis=1)
    on_time = 1 - np.divide(late, accepted, out=np.zeros(len(terms)), where=accepted > 0)
    is_late_offer = (terms.due > problem.arrays.market_due[terms.order]) & ~is_certain(problem, terms)
    floors = population.retailers.floor[terms.order] * answers.accepts
    made = np.bincount(lots.place, seasons.sold.mean(axis=1), len(terms))
    wanted = (answers.quantity * answers.accepts).mean(axis=1)
    return Forecast(
        profits=tuple(seasons.profits.tolist()),
        chance_accepted=tuple(accepted.tolist()),
        chance_on_time=tuple(on_time.tolist()),
        order_profits=tuple(np.bincount(lots.place, seasons.lot_profits, len(terms)).tolist()),
        expected_profit=float(seasons.profits.mean()),
        late_offers=int(is_late_offer.sum()),
        refused_share=float(1 - accepted[is_late_offer].mean()) if is_late_offer.any() else 0.0,
        retailer_profit=_retailer_profit(population, terms, answers, lots, seasons),
        retailer_floor=float(floors.sum(axis=0).mean()),
        draws=population.sample.draws,
        expected_fill=float(made.sum() / wanted.sum()) if wanted.any() else 1.0,
        order_fills=tuple(np.divide(made, wanted, out=np.ones(len(terms)), where=wanted > 0).tolist()),
    )


def _retailer_profit(
    population: Population, terms: Menu, answers: Answers, lots: PlannedLots, seasons: Seasons
) -> float:
    """Over the first run of seasons. Goods sell from when they come; the first lot of two is taken to be in time."""
    problem, draws = population.problem, population.sample.draws
    on_terms: Floats = (population.retailers.floor[terms.order] + answers.surplus) * answers.accepts
    lot, season = np.nonzero((seasons.overrun[:, :draws] > 0) & ~lots.is_first[:, None])
    place = lots.place[lot]
    draw = population.draw_in_season[terms.order[place], season].astype(np.intp)
    arrival = np.maximum(
        problem.plant.time_at(seasons.line[lot], seasons.load[lot, season], "finish"), seasons.due[lot]
    )
    first = answers.first_quantity[place, draw][:, None]
    retailers = population.retailers.versions(terms.order[place], draw)
    when_late = retailers.profit(problem, arrival, terms.price[place], first + seasons.sold[lot, season, None], first)
    return float(on_terms.sum() + when_late.sum() - on_terms[place, draw].sum() + seasons.penalty.sum()) / draws
