"""What is left to make, and how long each lot can wait."""

from typing import NamedTuple

import numpy as np

from dtdp_xl.model.arrays import Floats, rows_by_group
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.planned_order import Lot, PlannedOrder
from dtdp_xl.model.problem import Problem


class Job(NamedTuple):
    """A lot with work left. It must be finished by `ready_by`, which allows for transit. Times are on the clock."""

    planned: PlannedOrder
    lot: Lot
    ready_by: float
    latest_start: float


def jobs_of(problem: Problem, plan: Plan) -> list[Job]:
    """By line and in production sequence.

    At its latest start, a lot and all that follow it on its line still meet their dates in the same sequence. One that
    is planned to be late is held to its planned finish.
    """
    plant = problem.plant
    lots = [(planned, lot) for planned in plan.accepted for lot in planned.lots if lot.machine_time]
    lots.sort(key=lambda pair: (plant.number_of(pair[1].line), pair[1].load))
    order = np.array([planned.order for planned, _ in lots], dtype=np.intp)
    line = np.array([plant.number_of(lot.line) for _, lot in lots], dtype=np.intp)
    due, load, work, start = (
        np.array([(lot.due, lot.load, lot.machine_time, lot.start) for _, lot in lots]).reshape(-1, 4).T
    )
    ready_by = problem.arrays.ready_by(order, due)
    spare = np.maximum(plant.capacity(line, ready_by) - load, 0.0)
    for _, rows in rows_by_group(line):
        spare[rows] = _spare_time(spare[rows], load[rows], work[rows])
    latest = np.maximum(plant.time_at(line, load - work + spare, "start"), start)
    return [Job(*pair, *times) for pair, *times in zip(lots, ready_by.tolist(), latest.tolist(), strict=True)]


def _spare_time(own: Floats, load: Floats, work: Floats) -> Floats:
    """The delay that each lot of one line can bear. Idle time before a later lot takes up some of it."""
    idle = load - np.cumsum(work)
    return np.asarray(np.minimum.accumulate((own + idle)[::-1])[::-1] - idle)
