"""The versions of every retailer in a book that a simulation draws on."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dtdp_xl.model.arrays import Floats
from dtdp_xl.model.forecast import Errors
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.problem import ERRORS, Problem
from dtdp_xl.simulation.declined_quotes import believe_refusals
from dtdp_xl.simulation.draws import Sample, generator_for, lognormal_factors
from dtdp_xl.simulation.retailers import Answers, TrueRetailers, answers_to, is_certain

_CELLS_AT_ONCE = 100_000


def blocks(rows: int, columns: int) -> Iterator[slice]:
    """The rows of a table in parts that are small enough to stay in the processor's cache."""
    size = max(_CELLS_AT_ONCE // columns, 1)
    return (slice(start, start + size) for start in range(0, rows, size))


class Population:
    """`retailers` has a row for each order of the book. `errors` take the place of the book's own.

    `own_number` is a random number from 0 to 1 for each order, which tells orders apart without regard to their rows.
    """

    def __init__(self, problem: Problem, sample: Sample, errors: Errors | None = None) -> None:
        self.problem, self.sample = problem, sample
        count = len(problem.orders)
        errors_by_order = np.array([problem.arrays.column(name) for name in ERRORS])
        if errors:
            errors_by_order[:] = np.array(errors)[:, None]
        self._generators = [generator_for(order, sample.purpose) for order in problem.orders]
        shifts = np.array([generator.random(len(ERRORS)) for generator in self._generators]).T
        self.own_number: Floats = shifts[0]
        factors = lognormal_factors(errors_by_order, shifts, sample.draws)
        believe_refusals(problem, errors_by_order, self._generators, factors)
        parts = blocks(count, sample.draws)
        self.retailers = TrueRetailers.joined(
            [TrueRetailers.of(problem, np.arange(count)[part], factors[:, part]) for part in parts]
        )

    @cached_property
    def draw_in_season(self) -> NDArray[np.int16]:
        """By order and season: the version that turns up. Each run of `draws` seasons has every version once."""
        runs = np.arange(self.sample.seasons).reshape(-1, self.sample.draws) % self.sample.draws
        table = np.empty((len(self._generators), self.sample.seasons), dtype=np.int16)
        for row, generator in zip(table, self._generators, strict=True):
            row[:] = generator.permuted(runs, axis=1).ravel()
        return table

    def answers(self, terms: Menu, draws: int | None = None) -> Answers:
        """From the first `draws` versions of each row's retailer, or from all."""
        draws = draws or self.sample.draws
        place: slice | NDArray[np.intp] = slice(None)
        if len(self.problem.plant) > 1:
            # The line makes no difference to a retailer.
            seen = np.array([terms.order, terms.due, terms.price, terms.quantity, terms.first_quantity])
            _, distinct, inverse = np.unique(seen, axis=1, return_index=True, return_inverse=True)
            terms, place = terms.take(distinct), inverse.ravel()
        certain, parts = is_certain(self.problem, terms), []
        for part in blocks(max(len(terms), 1), draws):
            retailers = self.retailers.versions(terms.order[part], slice(draws))
            parts.append(answers_to(self.problem, retailers, terms.take(part), certain[part]))
        return Answers.joined(parts).take(place)
