"""The machine time that a plan leaves for other work, line by line."""

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, least_from_here_on, rows_by_group
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import LotArrays
from dtdp_xl.model.problem import Problem


def lot_deadlines(problem: Problem, lots: LotArrays) -> Floats:
    """The machine time by which each lot must end, if none is to be late, or later than it is already."""
    return np.maximum(problem.plant.capacity(lots.line, problem.arrays.ready_by(lots.order, lots.due)), lots.load)


class Room:
    """How much more work can be due on a line at a date while every lot of the plan keeps its deadline.

    Work fits if, at its date and at each later one, all that is due by then is within the line's capacity.
    """

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._plant = problem.plant
        lots = LotArrays.of(problem, plan)
        deadline = lot_deadlines(problem, lots)
        by_deadline = np.argsort(deadline, kind="stable")
        self._lots, self._deadline = lots.take(by_deadline), deadline[by_deadline]

    def at(self, line: Ints, due: Floats, without: int | None = None) -> Floats:
        """`without` is the place in `plan.accepted` of an order that gives up its lots."""
        lots, wanted = self._lots, self._plant.capacity(line, due)
        work = np.where(lots.place == without, 0.0, lots.machine_time)
        room = np.empty(len(line))
        for number, rows in rows_by_group(line):
            is_here = lots.line == number
            deadline, load = self._deadline[is_here], np.cumsum(work[is_here])
            spare = least_from_here_on(np.append(deadline - load, np.inf))
            place = np.searchsorted(deadline, wanted[rows], side="right")
            room[rows] = np.minimum(wanted[rows] - np.append(0.0, load)[place], spare[place])
        return np.maximum(room, 0.0)
