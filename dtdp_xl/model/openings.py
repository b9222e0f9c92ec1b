"""Where one more lot could go on a line, between lots that keep their sequence and their deadlines."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dtdp_xl.model.arrays import Bools, Columns, Floats, Ints, least_from_here_on, rows_by_group
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.schedule import changeovers, line_loads


@dataclass(frozen=True, eq=False)
class Slots(Columns):
    """A place for each of some lots, in machine time. A lot `needs` its work and its changeover, if it has one there.

    `space` is the most that it could have by its deadline. It would run from `start` to `end`, which are infinite if
    it fits nowhere, change the line's changeovers by `cost`, and put off the next lot by no more than `delay`.
    """

    needs: Floats
    space: Floats
    start: Floats
    end: Floats
    cost: Floats
    delay: Floats


class Openings:
    """There is one before each of a line's lots, and one after the last. It is as wide as the later lots can wait."""

    def __init__(self, problem: Problem, line: int, route: Ints, work: Floats, deadline: Floats) -> None:
        """The lots are in production sequence, and their `work` leaves out changeovers."""
        book, tolerance = problem.arrays, problem.plant.tolerance
        self._book, self._tolerance = book, tolerance
        routes, family = book.routes, book.family[book.routes.order[route]]
        paid_time, paid_cost = changeovers(problem, route, work > 0)
        length = work + paid_time
        end, worked = line_loads(length, routes.release[route])[1], np.cumsum(length)
        latest_start = least_from_here_on(deadline - worked) + worked - length
        self._opens = np.append(0.0, end)
        self._closes = np.append(latest_start, problem.plant.total_capacity[line])
        # A run that has lost its first lot may no longer be in time, unless the new lot takes that one's place.
        late, stuck = end > deadline + 2 * tolerance, routes.release[route] > latest_start + 2 * tolerance
        self._closes[1:][np.logical_or.accumulate(late)] = -np.inf
        self._closes[: np.flatnonzero(stuck).max(initial=0)] = -np.inf
        self._before, self._after = np.append(book.set_up_family[line], family), np.append(family, -1)
        self._next_release = np.append(routes.release[route], 0.0)
        # What the next lot pays for its changeover now, and what it would pay after another family.
        self._paid = np.append(paid_time, 0.0), np.append(paid_cost, 0.0)
        self._full = np.append(routes.changeover_time[route], 0.0), np.append(routes.changeover_cost[route], 0.0)

    def slots(self, route: Ints, work: Floats, release: Floats, deadline: Floats) -> Iterator[tuple[Ints, Slots]]:
        """The earliest of each kind, with the places in `route` of the lots that it is for."""
        routes = self._book.routes
        for rows, is_open, pays, next_pays in self._kinds(self._book.family[routes.order[route]]):
            shift, next_cost = (full * next_pays - paid for full, paid in zip(self._full, self._paid, strict=True))
            closes = self._closes - shift
            openings = np.flatnonzero(is_open & (self._next_release <= closes + self._tolerance))
            if not len(openings):
                continue
            needs = work[rows] + routes.changeover_time[route[rows]] * pays
            space, place = _search(
                self._opens[openings], closes[openings], needs - self._tolerance, release[rows], deadline[rows]
            )
            opening = openings[np.minimum(place, len(openings) - 1)]
            start = np.where(place < len(openings), np.maximum(self._opens[opening], release[rows]), np.inf)
            cost = routes.changeover_cost[route[rows]] * pays + next_cost[opening]
            delay = np.maximum(release[rows] - self._opens[opening], 0.0) + needs + np.maximum(shift[opening], 0.0)
            yield rows, Slots(needs, space, start, start + needs, cost, delay)

    def _kinds(self, family: Ints) -> Iterator[tuple[Ints, Bools, bool, Bools]]:
        """Lots, openings that are alike for them, whether they pay a changeover there, and whether the next lots do."""
        always, is_in_run = np.ones(len(self._opens), dtype=bool), (self._before == self._after) & (self._after >= 0)
        for is_open in (~is_in_run, is_in_run):
            yield np.arange(len(family)), is_open, True, always
        for number, rows in rows_by_group(np.where(np.isin(family, self._before), family, -1)):
            if number >= 0:
                yield rows, self._before == number, False, self._after != number
                yield rows, (self._after == number) & ~is_in_run, True, ~always


def _search(opens: Floats, closes: Floats, needs: Floats, release: Floats, deadline: Floats) -> tuple[Floats, Ints]:
    """For each lot: the most time in any opening from its release to its deadline, and the first that holds it."""
    space, place = np.empty(len(needs)), np.empty(len(needs), dtype=np.intp)
    releases, group = np.unique(release, return_inverse=True)
    cut_short = np.searchsorted(np.maximum.accumulate(closes), deadline)
    for number, rows in rows_by_group(group):
        start = np.maximum(opens, releases[number])
        widest = np.maximum.accumulate(closes - start)
        place[rows], first_cut = np.searchsorted(widest, needs[rows]), cut_short[rows]
        up_to_deadline = deadline[rows] - np.append(start, np.inf)[first_cut]
        space[rows] = np.maximum(np.append(0.0, widest)[first_cut], up_to_deadline)
    return np.maximum(space, 0.0), place
