"""Every retailer of a book, as it turns out in each simulated season."""

from collections.abc import Iterator

import numpy as np

from dtdp_xl.model.arrays import Ints
from dtdp_xl.model.forecast import Errors
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.problem import ERRORS, Problem
from dtdp_xl.simulation.declined_quotes import believe_refusals
from dtdp_xl.simulation.draws import Purpose, generator_for, lognormal_factors, lognormal_quantiles
from dtdp_xl.simulation.retailers import Answers, TrueRetailers, answers_to, is_certain

_CELLS_AT_ONCE = 100_000


def blocks(rows: int, columns: int) -> Iterator[slice]:
    """The rows of a table in parts that are small enough to stay in the processor's cache. There is at least one."""
    size = max(_CELLS_AT_ONCE // columns, 1)
    return (slice(start, start + size) for start in range(0, max(rows, 1), size))


class Population:
    """`retailers` has a row for each order and a column for each season. `errors` take the place of the book's own."""

    def __init__(self, problem: Problem, purpose: Purpose, seasons: int, errors: Errors | None = None) -> None:
        self.problem, self.seasons = problem, seasons
        count = len(problem.orders)
        own_errors = np.array([problem.arrays.column(name) for name in ERRORS])
        if errors:
            own_errors[:] = np.array(errors)[: len(ERRORS), None]
        season_error = (errors or problem.settings).season_error
        generators = [generator_for(order, purpose) for order in problem.orders]
        shifts = np.array([generator.random(len(own_errors)) for generator in generators]).T
        factors = lognormal_factors(own_errors, shifts, seasons)
        believe_refusals(problem, own_errors, generators, factors)
        # All orders share the same points, so each takes them in a sequence of its own.
        for number, generator in enumerate(generators):
            factors[:, number] = factors[:, number, generator.permutation(seasons)]
        factors[0] *= lognormal_quantiles(season_error, (np.arange(seasons) + 0.5) / seasons)
        self.retailers = TrueRetailers.joined(
            [TrueRetailers.of(problem, np.arange(count)[part], factors[:, part]) for part in blocks(count, seasons)]
        )

    def answers(self, terms: Menu) -> Answers:
        """By row of the terms and season."""
        place: slice | Ints = slice(None)
        if len(self.problem.plant) > 1:
            # The line makes no difference to a retailer.
            seen = np.array([terms.order, terms.due, terms.price, terms.quantity, terms.first_quantity])
            _, distinct, inverse = np.unique(seen, axis=1, return_index=True, return_inverse=True)
            terms, place = terms.take(distinct), inverse.ravel()
        certain = is_certain(self.problem, terms)
        parts = [
            answers_to(self.problem, self.retailers.take(terms.order[part]), terms.take(part), certain[part])
            for part in blocks(len(terms), self.seasons)
        ]
        return Answers.joined(parts).take(place)
