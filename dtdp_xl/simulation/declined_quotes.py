"""What a declined quote says about a retailer: it is one of those that would have declined."""

from collections.abc import Sequence

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.problem import Problem
from dtdp_xl.simulation.draws import Purpose, affordable, generator_for, lognormal_factors
from dtdp_xl.simulation.retailers import SPLIT_COST, TrueRetailers, answer_cost, answers_to

# In the search for retailers who refuse: the work for a whole book, and the batches that are tried for each order.
_WORK, _FEWEST_BATCHES, _MOST_BATCHES = 4e6, 4, 32
_LEAST_BATCH = 1024
# With fewer than this share of the draws found, copies of them take some random steps, each keeping this correlation.
_FEW, _STEPS, _CORRELATION = 0.25, 12, 0.8


def believe_refusals(
    problem: Problem, errors: Floats, generators: Sequence[np.random.Generator], factors: Floats
) -> None:
    """Draw again, in `factors`, each retailer that has declined a quote. `errors` are by error and order."""
    is_open = ~problem.arrays.is_firm & ~problem.arrays.is_lost & errors.any(axis=0)
    numbers = [number for number, order in enumerate(problem.orders) if order.declined and is_open[number]]
    refusals = [terms for number in numbers if len(terms := _declined_terms(problem, number))]
    if not refusals:
        return
    declined, draws = Menu.joined(refusals), factors.shape[2]
    cost = answer_cost(problem)[declined.order] @ np.where(declined.first_quantity > 0, SPLIT_COST, 1)
    batches = affordable(_WORK, cost * max(draws, _LEAST_BATCH), _FEWEST_BATCHES, _MOST_BATCHES)
    for terms in refusals:
        number = terms.order[0]
        own_errors, generator = errors[:, [number]], generators[number]
        # Choosing and judging must agree on which refusals can be explained, so one stream settles that for both.
        common = generator_for(problem.orders[number], Purpose.EXPLAINING)
        examples, explained = _refusers(problem, terms, own_errors, common, 1, batches)
        if not len(explained):
            continue
        found, refused = _refusers(problem, explained, own_errors, generator, draws, batches)
        found = found if len(refused) == len(explained) else examples
        factors[:, number] = found[:, np.arange(draws) % found.shape[1]]
        if found.shape[1] < _FEW * draws:
            factors[:, number] = _scattered(problem, explained, own_errors, generator, factors[:, number])


def _declined_terms(problem: Problem, number: int) -> Menu:
    """Only a split delivery's quantities matter, and then only their proportion."""
    order = problem.orders[number]
    declined = [terms for terms in order.declined if terms.price > order.salvage_value]
    usual = max(problem.arrays.market_quantity[number], *(terms.first_quantity + 1 for terms in order.declined))
    columns = [(terms.due, terms.quantity or usual, terms.price, terms.first_quantity) for terms in declined]
    route = np.repeat(problem.arrays.routes_of(np.array([number]))[1][0], len(declined))
    due, quantity, price, first = np.array(columns, dtype=float).reshape(-1, 4).T
    return Menu.of(problem, route, due, quantity, price, first, retailer_profit=0 * price)


def _refusers(
    problem: Problem, terms: Menu, errors: Floats, generator: np.random.Generator, wanted: int, batches: int
) -> tuple[Floats, Menu]:
    """The factors of retailers who refuse, and the terms that they do. A refusal that no draw explains is left out."""
    tried, refuses = np.empty((len(errors), 0)), np.empty((len(terms), 0), dtype=bool)
    for _ in range(batches):
        factors = lognormal_factors(errors, generator.random(errors.shape), max(wanted, _LEAST_BATCH))[:, 0]
        tried, refuses = np.hstack([tried, factors]), np.hstack([refuses, _refuses(problem, terms, factors)])
        if refuses.all(axis=0).sum() >= wanted:
            break
    fits, explained = np.ones(tried.shape[1], dtype=bool), []
    for row, refusal in enumerate(refuses):
        if (fits & refusal).any():
            fits &= refusal
            explained.append(row)
    return tried[:, fits], terms.take(np.array(explained, dtype=np.intp))


def _scattered(
    problem: Problem, terms: Menu, errors: Floats, generator: np.random.Generator, factors: Floats
) -> Floats:
    """Metropolis steps. Each proposal leaves the lognormal as it is, so it is taken if the retailer still refuses."""
    variance = np.log1p(errors**2)
    for _ in range(_STEPS):
        noise = np.sqrt((1 - _CORRELATION**2) * variance) * generator.standard_normal(factors.shape)
        proposed = np.exp(_CORRELATION * (np.log(factors) + variance / 2) + noise - variance / 2)
        factors = np.where(_refuses(problem, terms, proposed).all(axis=0), proposed, factors)
    return factors


def _refuses(problem: Problem, terms: Menu, factors: Floats) -> Bools:
    """By row of one order's `terms`, and by column of its `factors`."""
    retailers = TrueRetailers.of(problem, terms.order[:1], factors[:, None]).take(np.zeros(len(terms), dtype=np.intp))
    return ~answers_to(problem, retailers, terms, np.zeros(len(terms), dtype=bool)).accepts
